//! Values, models, and the evaluation of terms in them. No procedure shares code with the evaluator.

mod array;
mod evaluate;
mod interpretation;

pub use array::{ArrayValue, Domain};
pub use evaluate::{Evaluator, Obstacle};
pub use interpretation::Model;

use crate::logic::Int;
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
    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    pub fn as_int(&self) -> &Int {
        let Value::Int(value) = self else { unreachable!("terms are well sorted") };
        value
    }

    pub fn as_array(&self) -> &ArrayValue {
        let Value::Array(array) = self else { unreachable!("terms are well sorted") };
        array
    }
}

impl From<ArrayValue> for Value {
    fn from(array: ArrayValue) -> Value {
        Value::Array(Arc::new(array))
    }
}
