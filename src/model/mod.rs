//! Values, models, and the evaluation of terms in them. No procedure shares code with the evaluator.

mod array;
mod evaluate;
mod interpretation;

pub use array::{ArrayValue, Domain};
pub use evaluate::{Evaluator, Obstacle};
pub use interpretation::{Definition, Model};

use crate::logic::{ArrayOp, Int, Op, Sort, Term, Terms};
use std::sync::Arc;

/// A value. Its sort is known from where it stands.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    /// An integer, or the position of a member of a declared sort.
    Int(Int),
    Array(Arc<ArrayValue>),
}

impl Value {
    /// A term without symbols that has this value.
    pub fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        match (self, terms.array_parts(sort)) {
            (Value::Array(array), Some((index_sort, element_sort))) => {
                let default = array.default_value().to_term(terms, element_sort);
                let constant = terms.make(Op::Array(ArrayOp::ConstArray(sort)), &[default]);
                array.cells().fold(constant, |below, (index, element)| {
                    let operands = [
                        below,
                        index.to_term(terms, index_sort),
                        element.to_term(terms, element_sort),
                    ];
                    terms.make(Op::Array(ArrayOp::Store), &operands)
                })
            }
            (Value::Int(number), _) if sort == Sort::INT => terms.numeral(number.clone()),
            (Value::Int(position), _) => terms.member(sort, position.clone()),
            _ => Term::truth(self.is_true()),
        }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    pub fn as_int(&self) -> &Int {
        let Value::Int(value) = self else {
            unreachable!("terms are well sorted")
        };
        value
    }

    pub fn as_array(&self) -> &ArrayValue {
        let Value::Array(array) = self else {
            unreachable!("terms are well sorted")
        };
        array
    }
}

impl From<ArrayValue> for Value {
    fn from(array: ArrayValue) -> Value {
        Value::Array(Arc::new(array))
    }
}
