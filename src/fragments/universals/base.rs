//! Arrays and functions of one argument under one name: `a[i]` and `f(i)` are both *reads*.

use crate::logic::{ArrayOp, Int, Op, Sort, Term, Terms};
use crate::model::Value;
use crate::smt::Candidate;

/// What a read is of. Sets and multisets are arrays here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Base {
    Array(Term),
    /// Always an [`Op::Apply`] with one parameter.
    Function(Op),
}

impl Base {
    /// The base and the index of a read.
    pub fn of(terms: &Terms, read: Term) -> Option<(Base, Term)> {
        match (terms.op(read), terms.args(read)) {
            (Op::Array(ArrayOp::Select), &[array, index]) => Some((Base::Array(array), index)),
            (op @ Op::Apply(_), &[index]) => Some((Base::Function(op), index)),
            _ => None,
        }
    }

    pub fn as_array(self) -> Option<Term> {
        match self {
            Base::Array(array) => Some(array),
            Base::Function(_) => None,
        }
    }

    pub fn read(self, terms: &mut Terms, index: Term) -> Term {
        match self {
            Base::Array(array) => terms.select(array, index),
            Base::Function(op) => terms.make(op, &[index]),
        }
    }

    fn sorts(self, terms: &Terms) -> (Sort, Sort) {
        match self {
            Base::Array(array) => terms
                .array_parts(terms.sort(array))
                .expect("a base is read"),
            Base::Function(Op::Apply(symbol)) => {
                (terms.parameters(symbol)[0], terms.result(symbol))
            }
            Base::Function(_) => unreachable!("only declared functions are bases"),
        }
    }

    pub fn index_sort(self, terms: &Terms) -> Sort {
        let (index, _) = self.sorts(terms);
        index
    }

    pub fn element_sort(self, terms: &Terms) -> Sort {
        let (_, element) = self.sorts(terms);
        element
    }

    /// The value of a cell in the core's model.
    pub fn cell(self, candidate: &Candidate, position: &Int) -> Value {
        let terms = &*candidate.terms;
        let index = Value::Int(position.clone());
        match self {
            Base::Array(array) => candidate.value(array).as_array().get(&index),
            Base::Function(op) => {
                candidate
                    .model
                    .apply(terms, op, &[index], self.element_sort(terms))
            }
        }
    }

    /// Whether it is the same array at all values of the variables.
    pub fn is_closed(self, terms: &Terms) -> bool {
        self.as_array().is_none_or(|array| terms.is_closed(array))
    }

    /// Whether it is a constant or a function, which a model can define.
    pub fn is_symbol(self, terms: &Terms) -> bool {
        self.as_array().is_none_or(|array| terms.is_constant(array))
    }

    /// Whether all but finitely many cells are blank.
    pub fn is_finite(self, terms: &Terms) -> bool {
        self.as_array()
            .is_some_and(|array| terms.has_finite_support(terms.sort(array)))
    }

    pub fn is_over_integers(self, terms: &Terms) -> bool {
        self.index_sort(terms) == Sort::INT
    }

    pub fn is_infinite_over_integers(self, terms: &Terms) -> bool {
        !self.is_finite(terms) && self.is_over_integers(terms)
    }
}

/// Whether a term applies a declared function to an array.
pub fn takes_arrays(terms: &Terms, term: Term) -> bool {
    let is_array = |&arg: &Term| terms.is_array_sort(terms.sort(arg));
    terms.head(term).is_some() && terms.args(term).iter().any(is_array)
}
