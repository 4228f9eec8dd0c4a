//! Values, models, and the evaluation of terms in them.
//!
//! Every `sat` rests on this folder: the assertions are evaluated in the model, by the plain
//! definitions of their operators. No procedure shares code with the evaluator, so a fault in one
//! cannot hide itself.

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
        match self {
            Value::Bool(truth) => Term::truth(*truth),
            Value::Int(number) if sort == Sort::INT => terms.numeral(number.clone()),
            Value::Int(position) => terms.member(sort, position.clone()),
            Value::Array(array) => {
                let (index_sort, element_sort) =
                    terms.array_parts(sort).expect("values are well sorted");
                let default = array.default_value().to_term(terms, element_sort);
                let mut written = terms.make(Op::Array(ArrayOp::ConstArray(sort)), &[default]);
                for (index, element) in array.cells() {
                    let index = index.to_term(terms, index_sort);
                    let element = element.to_term(terms, element_sort);
                    written = terms.make(Op::Array(ArrayOp::Store), &[written, index, element]);
                }
                written
            }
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
