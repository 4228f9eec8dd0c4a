//! The list of sorts and operators that first-order form axiomatises fully.
//!
//! First-order form replaces every operator of a theory by an uninterpreted symbol. That is always
//! sound for refutations. But a model of the clauses is a model of the input only if the axioms
//! that were added say everything about those symbols:
//!
//! ```text
//! select(store(a, i, e), j) != e      read-over-write says all there is: saturation means `sat`
//! x * x = 2                           `*` gets no axioms: saturation means nothing
//! ```
//!
//! So this is a list of what is allowed. A sort or an operator that is not on it, a new one too,
//! turns a saturation into `unknown`. Put one on the list only together with complete axioms for
//! it.

use crate::logic::{ArrayOp, Op, OrderedSet, Sort, SortKind, SymbolKind, Term, Terms};

/// Whether everything in these formulas is on the list. They must be simplified, with each
/// `distinct` written out as disequations.
pub fn is_fully_axiomatised(terms: &Terms, formulas: &[Term]) -> bool {
    let mut sorts = OrderedSet::default();
    for term in terms.subterms(formulas) {
        if !is_listed_operator(terms, term) {
            return false;
        }
        sorts.insert(terms.sort(term));
    }
    are_listed_sorts(terms, sorts)
}

/// Whether the sorts are on the list, and all the sorts that they are built from.
fn are_listed_sorts(terms: &Terms, mut sorts: OrderedSet<Sort>) -> bool {
    let mut next = 0;
    while let Some(&sort) = sorts.get_index(next) {
        next += 1;
        match terms.sort_kind(sort) {
            // Truth values that are used as terms get two constants, which are said to differ.
            SortKind::Bool => {}
            // An uninterpreted sort needs no axioms.
            SortKind::Declared(_) => {}
            SortKind::Array(index, element) => sorts.extend([index, element]),
            // A datatype's axioms also have models with infinite values.
            SortKind::Real | SortKind::BitVector(_) | SortKind::Data(_) => return false,
            // No first-order axioms pin down the integers, or say that a collection is finite.
            SortKind::Int | SortKind::FinArray(_) | SortKind::Set(_) | SortKind::Bag(_) => {
                return false;
            }
        }
    }
    true
}

/// Whether the operator at the top of `term` is on the list.
fn is_listed_operator(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        // First-order logic with equality itself. A conditional term gets a name and a definition.
        Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Implies => true,
        Op::Ite | Op::Eq | Op::Forall | Op::Exists => true,
        // `arrays::axioms` has the axioms for these.
        Op::Array(ArrayOp::Select | ArrayOp::Store | ArrayOp::ConstArray(_)) => true,
        Op::Apply(symbol) => is_listed_symbol(terms.kind(symbol)),
        Op::Variable(_) => is_listed_range(terms.sort_kind(terms.sort(term))),
        // Arithmetic and the operators of `FinArray`s get no axioms.
        Op::Arith(_) | Op::Real(_) | Op::Bits(_) | Op::Array(_) | Op::Data(_) => false,
        // Neither do the other binders, nor what only models and the core have.
        Op::Lambda | Op::Collection(_) | Op::Sum => false,
        Op::Distinct | Op::Triggered | Op::Member(..) | Op::Position => false,
    }
}

/// Whether symbols of this kind mean no more than the clauses say about them.
fn is_listed_symbol(kind: SymbolKind) -> bool {
    match kind {
        SymbolKind::Declared | SymbolKind::Fresh => true,
        // `distinct_objects::axioms` says that they differ.
        SymbolKind::DistinctObject => true,
        SymbolKind::Interpreted | SymbolKind::Opaque => false,
    }
}

/// Whether a quantifier may range over a sort of this kind. That asks more than being a listed
/// sort: every model of the axioms must have all the values of the sort.
fn is_listed_range(kind: SortKind) -> bool {
    match kind {
        SortKind::Bool | SortKind::Declared(_) => true,
        // The array axioms also have models in which some functions are not arrays.
        SortKind::Array(..) | SortKind::Real | SortKind::BitVector(_) | SortKind::Data(_) => false,
        SortKind::Int | SortKind::FinArray(_) | SortKind::Set(_) | SortKind::Bag(_) => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a formula that compares `term` with a constant of its sort passes.
    fn accepts(terms: &mut Terms, term: Term) -> bool {
        let other = terms.fresh("other", &[], terms.sort(term));
        let equation = terms.make(Op::Eq, &[term, other]);
        let formula = terms.universal_closure(equation);
        is_fully_axiomatised(terms, &[formula])
    }

    fn accepts_constant(terms: &mut Terms, kind: SortKind) -> bool {
        let sort = terms.intern_sort(kind);
        let constant = terms.fresh("c", &[], sort);
        accepts(terms, constant)
    }

    #[test]
    fn truth_values_declared_sorts_and_arrays_of_them_are_listed() {
        let mut terms = Terms::default();
        let declared = terms.declare_sort("U", &[]);
        let array = terms.intern_sort(SortKind::Array(declared, Sort::BOOL));
        for kind in [
            SortKind::Bool,
            terms.sort_kind(declared),
            SortKind::Array(declared, declared),
            SortKind::Array(array, array),
        ] {
            assert!(accepts_constant(&mut terms, kind), "{kind:?}");
        }
    }

    #[test]
    fn integers_and_collections_are_not_listed_even_deep_inside_an_array_sort() {
        let mut terms = Terms::default();
        let declared = terms.declare_sort("U", &[]);
        for kind in [
            SortKind::Int,
            SortKind::FinArray(declared),
            SortKind::Set(declared),
            SortKind::Bag(declared),
        ] {
            let unlisted = terms.intern_sort(kind);
            let as_element = SortKind::Array(declared, unlisted);
            let as_index = SortKind::Array(unlisted, declared);
            let nested = SortKind::Array(declared, terms.intern_sort(as_index));
            for kind in [kind, as_element, as_index, nested] {
                assert!(!accepts_constant(&mut terms, kind), "{kind:?}");
            }
        }
    }

    #[test]
    fn logic_and_the_operators_of_plain_arrays_are_listed() {
        let mut terms = Terms::default();
        let sort = terms.declare_sort("U", &[]);
        let array_sort = terms.intern_sort(SortKind::Array(sort, sort));
        let array = terms.fresh("a", &[], array_sort);
        let value = terms.fresh("v", &[], sort);
        let atom = terms.fresh("p", &[array], Sort::BOOL);
        let variable = terms.variable("X", sort);
        let open_atom = terms.fresh("q", &[variable], Sort::BOOL);
        let object = terms.declare("object", &[], sort, SymbolKind::DistinctObject);

        let cases: &[(Op, &[Term])] = &[
            (Op::Not, &[atom]),
            (Op::And, &[atom, Term::TRUE]),
            (Op::Or, &[atom, Term::FALSE]),
            (Op::Implies, &[atom, atom]),
            (Op::Ite, &[atom, value, value]),
            (Op::Forall, &[variable, open_atom]),
            (Op::Exists, &[variable, open_atom]),
            (Op::Apply(object), &[]),
            (Op::Array(ArrayOp::Select), &[array, value]),
            (Op::Array(ArrayOp::Store), &[array, value, value]),
            (Op::Array(ArrayOp::ConstArray(array_sort)), &[value]),
        ];
        for &(op, args) in cases {
            let term = terms.make(op, args);
            assert!(accepts(&mut terms, term), "{op:?}");
        }
    }

    #[test]
    fn other_operators_are_refused_even_on_listed_sorts() {
        let mut terms = Terms::default();
        let sort = terms.declare_sort("U", &[]);
        let [a, b] = ["a", "b"].map(|name| terms.fresh(name, &[], sort));
        let variable = terms.variable("X", sort);
        let opaque = terms.declare("opaque", &[], sort, SymbolKind::Opaque);
        let interpreted = terms.declare("$builtin", &[], sort, SymbolKind::Interpreted);

        let cases: &[(Op, &[Term])] = &[
            (Op::Array(ArrayOp::Precedes), &[a, b]),
            (Op::Array(ArrayOp::Undefined(sort)), &[]),
            (Op::Lambda, &[variable, a]),
            (Op::Distinct, &[a, b]),
            (Op::Triggered, &[Term::TRUE, a]),
            (Op::Member(sort, 0), &[]),
            (Op::Apply(opaque), &[]),
            (Op::Apply(interpreted), &[]),
        ];
        for &(op, args) in cases {
            let term = terms.make(op, args);
            assert!(!accepts(&mut terms, term), "{op:?}");
        }
    }

    #[test]
    fn quantifiers_may_range_over_truth_values_but_not_over_arrays() {
        let mut terms = Terms::default();
        let truth_value = terms.variable("P", Sort::BOOL);
        assert!(accepts(&mut terms, truth_value));

        let sort = terms.intern_sort(SortKind::Array(Sort::BOOL, Sort::BOOL));
        let array = terms.variable("A", sort);
        assert!(!accepts(&mut terms, array));
    }
}
