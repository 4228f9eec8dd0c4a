//! What kinds of term a problem has, which decides who solves it.

use crate::logic::{ArithOp, ArrayOp, Op, Sort, SortKind, SymbolKind, Term, Terms};

#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub quantifiers: bool,
    /// Some variable ranges over a declared sort.
    pub quantified_sorts: bool,
    pub integers: bool,
    pub products: bool,
    pub objects: bool,
    pub finite_arrays: bool,
    pub sets: bool,
    pub arrays: bool,
    /// What is defined cell by cell: lambdas other than the functions of `fa.map`, and the algebra of sets and multisets.
    pub lambdas: bool,
    /// Functions or predicates of several arguments, applied to a variable.
    pub relations: bool,
    /// Injectivity, sortedness, the order on elements, prefixes or maps.
    pub closures: bool,
    /// Arrays as arguments, indexes or elements, or plain constant arrays.
    pub needs_extensionality: bool,
    /// A comprehension that may be infinite.
    pub opaque_set: Option<Term>,
}

/// Why nothing is said about a problem with an opaque set.
pub const UNCONFINED: &str =
    "the variables of a set.comprehension are not confined to sets or ranges";

pub fn is_object(terms: &Terms, term: Term) -> bool {
    terms
        .head(term)
        .is_some_and(|symbol| terms.kind(symbol) == SymbolKind::DistinctObject)
}

impl Features {
    /// Whether the problem can be put into clauses for superposition.
    pub fn is_first_order(self) -> bool {
        !(self.finite_arrays || self.sets || self.closures || self.lambdas)
    }

    pub fn needs_closures(self) -> bool {
        self.finite_arrays || self.closures
    }

    pub fn leads_with_rewriting(self) -> bool {
        self.sets && self.obstacle_to_rewriting().is_none()
    }

    /// Why the rewriting procedure does not apply, if it does not.
    pub fn obstacle_to_rewriting(self) -> Option<&'static str> {
        [
            (self.closures, "fa.inj, fa.sorted, fa.le, fa.prefix and fa.map need the instantiation closures"),
            (
                self.quantifiers || self.lambdas,
                "lambdas, set algebra, and quantifiers beside finite arrays or sets need instantiation",
            ),
            (self.needs_extensionality, "constant arrays, and arrays inside other terms, need instantiation"),
            (self.products || self.objects, "non-linear terms and distinct objects need instantiation"),
        ]
        .into_iter()
        .find_map(|(is_present, reason)| is_present.then_some(reason))
    }

    /// These features, and those of `formulas`.
    pub fn with(mut self, terms: &Terms, formulas: &[Term]) -> Features {
        for term in terms.subterms(formulas) {
            let is_unknown = |arg: &&Term| terms.as_numeral(**arg).is_none();
            match terms.op(term) {
                Op::Forall | Op::Exists => self.quantifiers = true,
                Op::Arith(ArithOp::Mul) => {
                    self.products |= terms.args(term).iter().filter(is_unknown).count() > 1
                }
                Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod) => {
                    self.products |= is_unknown(&&terms.args(term)[1])
                }
                Op::Array(ArrayOp::Injective)
                | Op::Array(ArrayOp::Sorted)
                | Op::Array(ArrayOp::Precedes)
                | Op::Array(ArrayOp::Prefix)
                | Op::Array(ArrayOp::MapDefined) => self.closures = true,
                Op::Array(ArrayOp::ConstArray(sort)) => {
                    self.needs_extensionality |= !terms.has_finite_support(sort)
                }
                Op::Variable(_) => {
                    self.quantified_sorts |= terms.is_declared_sort(terms.sort(term))
                }
                Op::Array(ArrayOp::Undefined(_)) => self.finite_arrays = true,
                Op::Apply(symbol) if !terms.args(term).is_empty() => {
                    self.relations |= terms.args(term).len() > 1
                        && terms.args(term).iter().any(|&arg| terms.is_variable(arg));
                    self.needs_extensionality |= terms
                        .parameters(symbol)
                        .iter()
                        .any(|&sort| terms.is_array_sort(sort));
                }
                _ => self.objects |= is_object(terms, term),
            }
            self.lambdas |= matches!(terms.op(term), Op::Collection(_) | Op::Sum)
                || terms.is_universe(term)
                || matches!(terms.sort_kind(terms.sort(term)), SortKind::Bag(_));
            self.lambdas |= terms.op(term) != Op::Array(ArrayOp::MapDefined)
                && terms
                    .args(term)
                    .iter()
                    .any(|&arg| terms.op(arg) == Op::Lambda);
            if terms.is_opaque(term) {
                self.opaque_set = Some(term);
            }
            let sort = terms.sort(term);
            self.integers |= sort == Sort::INT;
            if let Some((index, element)) = terms.array_parts(sort) {
                self.arrays = true;
                self.integers |= index == Sort::INT || element == Sort::INT;
                self.finite_arrays |= matches!(terms.sort_kind(sort), SortKind::FinArray(_));
                self.sets |= matches!(terms.sort_kind(sort), SortKind::Set(_));
                self.needs_extensionality |=
                    terms.is_array_sort(index) || terms.is_array_sort(element);
            }
        }
        self
    }
}
