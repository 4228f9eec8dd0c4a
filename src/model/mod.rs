//! Values, models, and the evaluation of terms in them.
//!
//! Every `sat` rests on this folder: the assertions are evaluated in the model, by the plain
//! definitions of their operators. No procedure shares code with the evaluator, so a fault in one
//! cannot hide itself.

mod array;
mod data;
mod denial;
mod evaluate;
mod interpretation;
mod operators;
mod unfold;
mod words;

pub use array::{ArrayValue, Domain};
pub use data::DataValue;
pub use denial::{denial, in_model};
pub use evaluate::Evaluator;
pub use interpretation::{Definition, Model};
pub use operators::Obstacle;

use crate::logic::{ArrayOp, IdMap, Int, Op, Rational, Sort, Term, Terms};
use std::sync::Arc;

/// A value. Its sort is known from where it stands.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    /// An integer, the unsigned value of a bit-vector, or the position of a member of a declared sort.
    Int(Int),
    Real(Arc<Rational>),
    Array(Arc<ArrayValue>),
    Data(Arc<DataValue>),
}

impl Value {
    /// A term without symbols that has this value.
    pub fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        match self {
            Value::Bool(truth) => Term::truth(*truth),
            Value::Int(position) if terms.is_declared_sort(sort) => {
                terms.member(sort, position.clone())
            }
            Value::Int(number) => terms.natural(number.clone(), sort),
            Value::Real(number) => terms.real_numeral((**number).clone()),
            Value::Data(data) => data_to_term(data, terms),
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

    /// A number of either sort.
    pub fn as_number(&self) -> Rational {
        match self {
            Value::Real(number) => (**number).clone(),
            _ => self.as_int().clone().into(),
        }
    }

    pub fn as_data(&self) -> &DataValue {
        let Value::Data(data) = self else {
            unreachable!("terms are well sorted")
        };
        data
    }

    pub fn as_array(&self) -> &ArrayValue {
        let Value::Array(array) = self else {
            unreachable!("terms are well sorted")
        };
        array
    }
}

/// Builds each shared part once, from the leaves up.
fn data_to_term(root: &DataValue, terms: &mut Terms) -> Term {
    let mut built: IdMap<*const DataValue, Term> = IdMap::default();
    let mut pending = vec![root];
    while let Some(&data) = pending.last() {
        let waiting = pending.len();
        for field in &data.fields {
            if let Value::Data(inner) = field
                && !built.contains_key(&Arc::as_ptr(inner))
            {
                pending.push(inner);
            }
        }
        if pending.len() > waiting {
            continue;
        }

        let mut args = Vec::new();
        for (position, value) in data.fields.iter().enumerate() {
            let field = terms.constructor(data.constructor).fields[position];
            args.push(match value {
                Value::Data(inner) => built[&Arc::as_ptr(inner)],
                other => other.to_term(terms, terms.field(field).sort),
            });
        }
        built.insert(data, terms.construct(data.constructor, &args));
        pending.pop();
    }
    built[&std::ptr::from_ref(root)]
}

impl From<Rational> for Value {
    fn from(number: Rational) -> Value {
        Value::Real(Arc::new(number))
    }
}

impl From<ArrayValue> for Value {
    fn from(array: ArrayValue) -> Value {
        Value::Array(Arc::new(array))
    }
}
