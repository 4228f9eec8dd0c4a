//! What kinds of term a problem has. One scan finds them, and the plan goes by them.

use crate::logic::{ArithOp, ArrayOp, IdSet, Op, RealOp, Sort, SortKind, SymbolKind, Term, Terms};

/// Why nothing is said about a problem with an opaque set.
pub const UNCONFINED: &str =
    "the variables of a set.comprehension are not confined to sets or ranges";

/// Each flag says that the problem has such a thing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub quantifiers: bool,
    /// A quantifier with a `:pattern`.
    pub patterns: bool,
    /// A variable that ranges over a declared sort.
    pub quantified_sorts: bool,
    pub integers: bool,
    pub reals: bool,
    pub words: bool,
    pub datatypes: bool,
    /// A product of unknowns, or a division by one.
    pub products: bool,
    /// TPTP's distinct objects, such as `"apple"`.
    pub objects: bool,
    pub finite_arrays: bool,
    pub sets: bool,
    /// Arrays of any kind: `FinArray`s, sets and multisets too.
    pub arrays: bool,
    /// What is defined cell by cell: lambdas other than the functions of `fa.map`, and the algebra
    /// of sets and multisets.
    pub lambdas: bool,
    /// A function or predicate of several arguments, applied to a variable.
    pub relations: bool,
    /// Injectivity, sortedness, the order on elements, prefixes or maps.
    pub closures: bool,
    /// Arrays as arguments, indexes or elements, or plain constant arrays.
    pub needs_extensionality: bool,
    /// A sort of a theory that is not read, such as `String`.
    pub foreign_sorts: bool,
    /// A comprehension that may be infinite.
    pub opaque_set: Option<Term>,
}

impl Features {
    /// These features, and those of `formulas`.
    pub fn with(mut self, terms: &Terms, formulas: &[Term]) -> Features {
        let mut sorts = IdSet::default();
        for term in terms.subterms(formulas) {
            self.note_operator(terms, term);
            sorts.insert(terms.sort(term));
            self.objects |= is_object(terms, term);
            self.patterns |= terms.op(term).is_quantifier() && terms.has_own_patterns(term);
            self.lambdas |= terms.is_universe(term) || takes_lambda(terms, term);
            if terms.is_opaque(term) {
                self.opaque_set = Some(term);
            }
        }
        for sort in sorts {
            self.foreign_sorts |= !terms.foreign_sorts.is_empty()
                && terms
                    .sorts_within(sort)
                    .iter()
                    .any(|part| terms.foreign_sorts.contains(part));
            self.note_sort(terms, sort);
            // The search makes terms for the fields of a datatype, even if the input has none.
            if terms.stratum(sort) > 0 && terms.has_datatypes() {
                for part in terms.sorts_within(sort) {
                    self.note_sort(terms, part);
                }
            }
        }
        self
    }

    /// Whether the problem can be put into clauses for superposition.
    pub fn is_first_order(self) -> bool {
        !(self.words || self.finite_arrays || self.sets || self.closures || self.lambdas)
    }

    /// Whether it is first-order logic with equality and no other theory, as most of TPTP is.
    pub fn is_pure_logic(self) -> bool {
        self.is_first_order() && !self.has_numbers() && !self.arrays && !self.datatypes
    }

    pub fn has_numbers(self) -> bool {
        self.integers || self.reals
    }

    pub fn has_binders(self) -> bool {
        self.quantifiers || self.lambdas
    }

    /// Whether the core needs the instantiation closures, which know the operators of `FinArray`s.
    pub fn needs_closures(self) -> bool {
        self.finite_arrays || self.closures
    }

    /// Whether it has operators that the core alone knows nothing of.
    pub fn needs_procedures(self) -> bool {
        self.needs_closures() || self.lambdas || self.sets
    }

    /// Why the rewriting procedure does not apply, if it does not.
    pub fn obstacle_to_rewriting(self) -> Option<&'static str> {
        if self.closures {
            Some("fa.inj, fa.sorted, fa.le, fa.prefix and fa.map need the instantiation closures")
        } else if self.has_binders() {
            Some(
                "lambdas, set algebra, and quantifiers beside finite arrays or sets need instantiation",
            )
        } else if self.needs_extensionality {
            Some("constant arrays, and arrays inside other terms, need instantiation")
        } else if self.products || self.objects {
            Some("non-linear terms and distinct objects need instantiation")
        } else if self.reals || self.words || self.datatypes {
            Some("reals, bit-vectors and datatypes need instantiation")
        } else {
            None
        }
    }

    fn note_operator(&mut self, terms: &Terms, term: Term) {
        let args = terms.args(term);
        match terms.op(term) {
            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Implies => {}
            Op::Ite | Op::Eq | Op::Distinct => {}
            // These occur only beside a binder, which is what counts.
            Op::Lambda | Op::Member(..) | Op::Position | Op::Triggered => {}
            Op::Forall | Op::Exists => self.quantifiers = true,
            Op::Collection(_) | Op::Sum => self.lambdas = true,
            Op::Variable(_) => self.quantified_sorts |= terms.is_declared_sort(terms.sort(term)),
            Op::Apply(_) => {
                self.relations |= args.len() > 1 && args.iter().any(|&arg| terms.is_variable(arg));
                self.needs_extensionality |=
                    args.iter().any(|&arg| terms.is_array_sort(terms.sort(arg)));
            }
            Op::Bits(_) | Op::Data(_) => {}
            Op::Arith(_) | Op::Real(_) => self.products |= is_non_linear(terms, term),
            Op::Array(op) => self.note_array_operator(terms, op),
        }
    }

    fn note_array_operator(&mut self, terms: &Terms, op: ArrayOp) {
        match op {
            ArrayOp::Injective
            | ArrayOp::Sorted
            | ArrayOp::Precedes
            | ArrayOp::Prefix
            | ArrayOp::MapDefined => self.closures = true,
            ArrayOp::ConstArray(sort) => {
                self.needs_extensionality |= !terms.has_finite_support(sort)
            }
            ArrayOp::Undefined(_) => self.finite_arrays = true,
            // The sorts of their operands tell all.
            ArrayOp::Select | ArrayOp::Store | ArrayOp::Dimension | ArrayOp::Domain => {}
        }
    }

    fn note_sort(&mut self, terms: &Terms, sort: Sort) {
        match terms.sort_kind(sort) {
            SortKind::Bool | SortKind::Declared(_) | SortKind::Array(..) => {}
            SortKind::Int => self.integers = true,
            SortKind::Real => self.reals = true,
            SortKind::BitVector(_) => self.words = true,
            SortKind::Data(_) => self.datatypes = true,
            SortKind::FinArray(_) => self.finite_arrays = true,
            SortKind::Set(_) => self.sets = true,
            SortKind::Bag(_) => self.lambdas = true,
        }
        if let Some((index, element)) = terms.array_parts(sort) {
            self.arrays = true;
            self.integers |= index == Sort::INT || element == Sort::INT;
            self.words |= terms.is_word_sort(index) || terms.is_word_sort(element);
            self.reals |= index == Sort::REAL || element == Sort::REAL;
            self.needs_extensionality |= terms.is_array_sort(index) || terms.is_array_sort(element);
        }
    }
}

pub fn is_object(terms: &Terms, term: Term) -> bool {
    let kind = terms.head(term).map(|symbol| terms.kind(symbol));
    kind == Some(SymbolKind::DistinctObject)
}

/// Whether a term is a product of unknowns, or a division by one.
pub fn is_non_linear(terms: &Terms, term: Term) -> bool {
    let args = terms.args(term);
    let is_unknown = |arg: Term| terms.as_number(arg).is_none();
    match terms.op(term) {
        Op::Arith(ArithOp::Mul) | Op::Real(RealOp::Mul) => {
            args.iter().filter(|&&arg| is_unknown(arg)).count() > 1
        }
        Op::Arith(ArithOp::Div | ArithOp::Mod) | Op::Real(RealOp::Divide) => is_unknown(args[1]),
        _ => false,
    }
}

/// Whether a lambda is an argument. That of `fa.map` does not count: the closures see to it.
fn takes_lambda(terms: &Terms, term: Term) -> bool {
    let is_lambda = |&arg: &Term| terms.op(arg) == Op::Lambda;
    terms.op(term) != Op::Array(ArrayOp::MapDefined) && terms.args(term).iter().any(is_lambda)
}
