//! Arrays for superposition, after Armando, Ranise and Rusinowitch (2003): axioms, and witnesses in
//! place of extensionality.
//!
//! ```text
//! select(store(A, I, E), I) = E                              read over write, same index
//! I = J | select(store(A, I, E), J) = select(A, J)           read over write, other index
//! select(const(E), I) = E                                    constant arrays
//! A = B | select(A, diff(A, B)) != select(B, diff(A, B))     extensionality
//! ```
//!
//! The last axiom makes saturation diverge. So a disequation between arrays is replaced by one
//! between their cells at a new index, its *witness*:
//!
//! ```text
//! a != b     becomes     select(a, diff) != select(b, diff)
//! ```
//!
//! That is enough for a problem without quantifiers in which arrays are only read, written and
//! compared. Other problems may need the axiom as well; see [`ArrayUse::needs_extensionality`].

use super::formula::{Formula, terms_of};
use crate::logic::polarity::{BOTH, NEGATIVE, POSITIVE, polarities};
use crate::logic::{ArrayOp, IdMap, Op, OrderedSet, Sort, Term, Terms};
use crate::proof::{Derivation, Rule};

/// How a problem uses arrays, which decides the axioms that it gets.
pub struct ArrayUse {
    /// The sorts of its arrays, and the array sorts among their indexes and elements.
    pub sorts: OrderedSet<Sort>,
    /// The sorts of its constant arrays.
    constant_sorts: OrderedSet<Sort>,
    /// Whether it may matter that two arrays are equal where no witness can be made beforehand.
    /// That is so if arrays are arguments of symbols, indexes or elements, or if they are compared
    /// in a problem with quantifiers.
    pub needs_extensionality: bool,
}

impl ArrayUse {
    /// Looks at every subterm of the formulas.
    pub fn of(terms: &Terms, formulas: &[Formula]) -> ArrayUse {
        let is_array = |term: Term| terms.is_array_sort(terms.sort(term));
        let mut sorts = OrderedSet::default();
        let mut constant_sorts = OrderedSet::default();
        let mut are_compared = false;
        let mut are_arguments = false;
        for term in terms.subterms(&terms_of(formulas)) {
            if is_array(term) {
                sorts.insert(terms.sort(term));
            }
            let has_array_operand = || terms.args(term).iter().any(|&arg| is_array(arg));
            match terms.op(term) {
                Op::Eq => are_compared |= has_array_operand(),
                Op::Apply(_) => are_arguments |= has_array_operand(),
                Op::Array(ArrayOp::ConstArray(sort)) => {
                    constant_sorts.insert(sort);
                }
                _ => {}
            }
        }

        let are_nested = add_nested_sorts(terms, &mut sorts);
        let has_quantifiers = formulas
            .iter()
            .any(|formula| terms.has_binder(formula.term));
        ArrayUse {
            sorts,
            constant_sorts,
            needs_extensionality: are_arguments || are_nested || (are_compared && has_quantifiers),
        }
    }
}

/// Adds the array sorts among the indexes and elements of `sorts`, at any depth. Returns whether
/// there are any, new or not.
fn add_nested_sorts(terms: &Terms, sorts: &mut OrderedSet<Sort>) -> bool {
    let mut has_nested = false;
    let mut next = 0;
    while let Some(&sort) = sorts.get_index(next) {
        next += 1;
        let (index, element) = parts_of(terms, sort);
        for part in [index, element] {
            if terms.is_array_sort(part) {
                sorts.insert(part);
                has_nested = true;
            }
        }
    }
    has_nested
}

/// The sorts of the indexes and of the elements.
fn parts_of(terms: &Terms, array_sort: Sort) -> (Sort, Sort) {
    terms
        .array_parts(array_sort)
        .expect("only sorts of arrays are collected")
}

/// `select(array, index)`, not simplified: an axiom would be rewritten to `true`.
fn select(terms: &mut Terms, array: Term, index: Term) -> Term {
    terms.make(Op::Array(ArrayOp::Select), &[array, index])
}

/// A new function of `variables`, for an index at which the arrays differ if there is one.
fn difference(terms: &mut Terms, arrays: [Term; 2], variables: &[Term], index_sort: Sort) -> Term {
    let index = terms.variable("I", index_sort);
    let cells = arrays.map(|array| select(terms, array, index));
    let cells_agree = terms.make(Op::Eq, &cells);
    let all_agree = terms.make(Op::Forall, &[index, cells_agree]);
    let witness = terms.fresh("diff", variables, index_sort);
    terms.note_witnesses(all_agree, &[witness]);
    witness
}

/// Gives a witness to each equation between arrays that has no variables and occurs negatively.
///
/// If `a = b` occurs only negatively, the equation between the cells replaces it. If it occurs with
/// both signs it must stay, and `select(a, diff) = select(b, diff) => a = b` is appended.
pub fn add_witnesses(terms: &mut Terms, derivation: &mut Derivation, formulas: &mut Vec<Formula>) {
    let asserted = formulas.iter().map(|formula| (formula.term, POSITIVE));
    let polarity_of = polarities(terms, asserted);

    let mut replacements = IdMap::default();
    let mut definitions = Vec::new();
    for equation in terms.subterms(&terms_of(formulas)) {
        let (Op::Eq, &[left, right]) = (terms.op(equation), terms.args(equation)) else {
            continue;
        };
        let Some((index_sort, _)) = terms.array_parts(terms.sort(left)) else {
            continue;
        };
        let polarity = polarity_of[&equation];
        if polarity & NEGATIVE == 0 || !terms.is_closed(equation) {
            continue;
        }

        let witness = difference(terms, [left, right], &[], index_sort);
        let left_cell = select(terms, left, witness);
        let right_cell = select(terms, right, witness);
        let cells_agree = terms.eq(left_cell, right_cell);
        if polarity == BOTH {
            let definition = terms.implies(cells_agree, equation);
            definitions.push(Formula::introduce(definition, Rule::Definition, derivation));
        } else {
            replacements.insert(equation, cells_agree);
        }
    }

    for formula in formulas.iter_mut() {
        // What is in the memo of `transform` beforehand acts as a substitution.
        let replaced = terms.transform(formula.term, &mut replacements, Terms::with_args);
        if replaced != formula.term {
            *formula = formula.derive(replaced, Rule::FirstOrderForm, derivation);
            // A refutation must show that the arrays are equal, so the search should start here.
            formula.is_goal = true;
        }
    }
    formulas.extend(definitions);
}

/// The axioms for the array sorts in use. They are clauses with free variables, and still have the
/// built-in operators, so the caller must bring them into first-order form.
pub fn axioms(terms: &mut Terms, usage: &ArrayUse) -> Vec<Term> {
    let mut axioms = Vec::new();
    for &sort in &usage.sorts {
        let variables = AxiomVariables::new(terms, sort);
        axioms.extend(variables.read_over_write(terms));
        if usage.constant_sorts.contains(&sort) {
            axioms.push(variables.constant_array(terms));
        }
        if usage.needs_extensionality {
            axioms.push(variables.extensionality(terms));
        }
    }
    axioms
}

/// The variables of the axioms for one sort: arrays `a` and `b`, indexes `i` and `j`, an element
/// `e`.
#[derive(Clone, Copy)]
struct AxiomVariables {
    a: Term,
    b: Term,
    i: Term,
    j: Term,
    e: Term,
}

impl AxiomVariables {
    fn new(terms: &mut Terms, array_sort: Sort) -> AxiomVariables {
        let (index, element) = parts_of(terms, array_sort);
        AxiomVariables {
            a: terms.variable("A", array_sort),
            b: terms.variable("B", array_sort),
            i: terms.variable("I", index),
            j: terms.variable("J", index),
            e: terms.variable("E", element),
        }
    }

    /// The axioms for reading a write at the same index, and at another one.
    fn read_over_write(self, terms: &mut Terms) -> [Term; 2] {
        let AxiomVariables { a, i, j, e, .. } = self;
        let old_at_j = select(terms, a, j);
        let written = terms.make(Op::Array(ArrayOp::Store), &[a, i, e]);
        let new_at_i = select(terms, written, i);
        let new_at_j = select(terms, written, j);

        let holds_written_value = terms.make(Op::Eq, &[new_at_i, e]);
        let is_same_index = terms.make(Op::Eq, &[i, j]);
        let is_unchanged = terms.make(Op::Eq, &[new_at_j, old_at_j]);
        let keeps_other_cells = terms.make(Op::Or, &[is_same_index, is_unchanged]);
        [holds_written_value, keeps_other_cells]
    }

    /// A constant array holds its value at every index.
    fn constant_array(self, terms: &mut Terms) -> Term {
        let AxiomVariables { a, i, e, .. } = self;
        let constant = terms.make(Op::Array(ArrayOp::ConstArray(terms.sort(a))), &[e]);
        let cell = select(terms, constant, i);
        terms.make(Op::Eq, &[cell, e])
    }

    /// Two arrays are equal, or else differ at the index that a new function gives for them.
    fn extensionality(self, terms: &mut Terms) -> Term {
        let AxiomVariables { a, b, i, .. } = self;
        let witness = difference(terms, [a, b], &[a, b], terms.sort(i));
        let cells = [select(terms, a, witness), select(terms, b, witness)];
        let cells_agree = terms.make(Op::Eq, &cells);

        let arrays_are_equal = terms.make(Op::Eq, &[a, b]);
        let cells_differ = terms.not(cells_agree);
        terms.make(Op::Or, &[arrays_are_equal, cells_differ])
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::Problem;
    use super::*;
    use crate::logic::SortKind;
    use pretty_assertions::assert_eq;

    /// The problem with the one formula that `build` makes of the equation between two arrays.
    fn about_two_arrays(build: impl FnOnce(&mut Terms, Term) -> Term) -> Problem {
        let mut problem = Problem::default();
        let terms = &mut problem.terms;
        let declared = terms.declare_sort("U", &[]);
        let sort = terms.intern_sort(SortKind::Array(declared, declared));
        let arrays = ["a", "b"].map(|name| terms.fresh(name, &[], sort));
        let equation = terms.make(Op::Eq, &arrays);
        let formula = build(terms, equation);
        problem.assert(formula);
        problem
    }

    fn with_witnesses(build: impl FnOnce(&mut Terms, Term) -> Term) -> Vec<String> {
        let mut problem = about_two_arrays(build);
        let mut formulas = problem.formulas.clone();
        add_witnesses(&mut problem.terms, &mut problem.derivation, &mut formulas);
        problem.texts(&formulas)
    }

    #[test]
    fn a_disequation_is_replaced_and_an_equation_is_not() {
        let cells_differ = "~(select(a, diff) = select(b, diff))";
        assert_eq!(with_witnesses(Terms::not), [cells_differ]);
        assert_eq!(with_witnesses(|_, equation| equation), ["a = b"]);
    }

    #[test]
    fn an_equation_with_both_signs_stays_and_gets_a_definition() {
        let formulas = with_witnesses(|terms, equation| terms.fresh("p", &[equation], Sort::BOOL));
        let definition = "(a = b) | ~(select(a, diff) = select(b, diff))";
        assert_eq!(formulas, ["p(a = b)", definition]);
    }

    #[test]
    fn extensionality_is_needed_for_an_argument_but_not_for_a_ground_comparison() {
        let compared = about_two_arrays(Terms::not);
        assert!(!ArrayUse::of(&compared.terms, &compared.formulas).needs_extensionality);

        let passed = about_two_arrays(|terms, equation| {
            terms.fresh("p", &terms.owned_args(equation), Sort::BOOL)
        });
        assert!(ArrayUse::of(&passed.terms, &passed.formulas).needs_extensionality);
    }
}
