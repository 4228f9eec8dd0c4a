//! Models, and the values in them.

use super::{ApiError, Inner, LastCheck, Solver, Term};
use crate::fragments::{Checker, with_universes};
use crate::logic::{self, Int, SortKind, Terms};
use crate::model::{self, Obstacle};
use crate::solver::{Answer, UNCONFINED};
use crate::syntax::smtlib::{Printer, model_text, word_text};
use std::fmt;

/// The model of a solver's last answer. It displays as SMT-LIB, with a `define-fun` for each
/// declared name.
#[derive(Clone, Copy, Debug)]
pub struct Model<'a> {
    pub(super) solver: &'a Solver,
}

/// An integer of any size.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Integer(Int);

/// What a term is in a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(Integer),
    /// A member of a declared sort, by its number.
    Member(Integer),
    /// An array. A set is an array of truth values, and a multiset one of counts.
    Array {
        /// What the cells that are not listed hold.
        default: Box<Value>,
        /// The other cells, by ascending index.
        cells: Vec<(Value, Value)>,
    },
    /// An array with too many cells to list, as a `lambda` of SMT-LIB. Ask for a `select` to get
    /// one cell.
    Formula(String),
    /// A real, as a fraction in lowest terms.
    Real {
        /// It carries the sign.
        numerator: Integer,
        /// It is positive.
        denominator: Integer,
    },
    /// A value of a datatype. One that is nested more than 100 deep is given as a
    /// [`Value::Formula`].
    Constructed {
        /// The name of its constructor.
        constructor: String,
        /// The values of that constructor's fields.
        fields: Vec<Value>,
    },
    /// A bit-vector.
    BitVector {
        /// Its unsigned value.
        value: Integer,
        /// How many bits it has.
        width: u32,
    },
}

/// A [`Value`] is compared, shown and dropped by recursion, which this bounds.
const DEEPEST_VALUE: usize = 100;

impl Integer {
    /// The value, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.0.to_i64()
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Value {
    /// The value, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        if let Value::Int(integer) = self {
            integer.to_i64()
        } else {
            None
        }
    }

    /// The unsigned value, if it is a bit-vector that fits.
    pub fn to_u64(&self) -> Option<u64> {
        match self {
            Value::BitVector { value, .. } => value.to_string().parse().ok(),
            _ => None,
        }
    }

    fn of(terms: &Terms, value: &model::Value, sort: logic::Sort) -> Value {
        match terms.sort_kind(sort) {
            SortKind::Bool => Value::Bool(value.is_true()),
            SortKind::Int => Value::Int(Integer(value.as_int().clone())),
            SortKind::Real => {
                let number = value.as_number();
                Value::Real {
                    numerator: Integer(number.numerator().clone()),
                    denominator: Integer(number.denominator().clone()),
                }
            }
            SortKind::BitVector(width) => Value::BitVector {
                value: Integer(value.as_int().clone()),
                width,
            },
            SortKind::Data(_) => Value::of_data(terms, value, sort),
            SortKind::Declared(_) => Value::Member(Integer(value.as_int().clone())),
            SortKind::Array(..) | SortKind::FinArray(_) | SortKind::Set(_) | SortKind::Bag(_) => {
                Value::of_array(terms, value, sort)
            }
        }
    }

    fn of_data(terms: &Terms, value: &model::Value, sort: logic::Sort) -> Value {
        let data = value.as_data();
        if data.height() > DEEPEST_VALUE {
            return Value::Formula(crate::syntax::smtlib::value_text(terms, value, sort));
        }
        let constructor = terms.constructor(data.constructor);
        let fields = data.fields.iter().zip(&constructor.fields);
        Value::Constructed {
            constructor: constructor.name.to_string(),
            fields: fields
                .map(|(value, &field)| Value::of(terms, value, terms.field(field).sort))
                .collect(),
        }
    }

    fn of_array(terms: &Terms, value: &model::Value, sort: logic::Sort) -> Value {
        let (index_sort, element_sort) = terms.array_parts(sort).expect("the sort has cells");
        let array = value.as_array();
        let default = Value::of(terms, array.default_value(), element_sort).into();
        let mut cells = Vec::new();
        for (index, element) in array.cells() {
            let index = Value::of(terms, index, index_sort);
            cells.push((index, Value::of(terms, element, element_sort)));
        }
        Value::Array { default, cells }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => truth.fmt(out),
            Value::Int(integer) => integer.fmt(out),
            Value::Member(position) => write!(out, "#{position}"),
            Value::Array { default, cells } => {
                out.write_str("[")?;
                for (index, element) in cells {
                    write!(out, "{index}: {element}, ")?;
                }
                write!(out, "else {default}]")
            }
            Value::Formula(text) => text.fmt(out),
            Value::BitVector { value, width } => word_text(&value.0, *width).fmt(out),
            Value::Real {
                numerator,
                denominator,
            } => write!(out, "{numerator}/{denominator}"),
            Value::Constructed {
                constructor,
                fields,
            } if fields.is_empty() => constructor.fmt(out),
            Value::Constructed {
                constructor,
                fields,
            } => {
                let fields: Vec<String> = fields.iter().map(Value::to_string).collect();
                write!(out, "{constructor}({})", fields.join(", "))
            }
        }
    }
}

fn model_in(last: &Option<LastCheck>) -> Result<&model::Model, ApiError> {
    last.as_ref()
        .map_or(Err(Answer::UNCHECKED), |last| last.answer.model())
        .map_err(ApiError::Unavailable)
}

impl Inner {
    pub(super) fn model(&self) -> Result<&model::Model, ApiError> {
        model_in(&self.last)
    }
}

impl Model<'_> {
    /// The value of any closed term, even one made after the check.
    ///
    /// # Errors
    /// If the term is no closed one of this solver, or has quantifiers that cannot be decided in
    /// the model.
    pub fn value(&self, term: Term) -> Result<Value, ApiError> {
        let inner = &mut *self.solver.inner.borrow_mut();
        let term = inner.closed(term)?;
        let budget = inner.budget();
        let model = model_in(&inner.last)?;
        let terms = &mut inner.solver.terms;
        let parts = terms.subterms(&[term]);
        if parts.into_iter().any(|part| terms.is_opaque(part)) {
            return Err(ApiError::Unavailable(UNCONFINED));
        }
        let model = with_universes(terms, model, inner.environment.symbols(), &[term], &budget)?;
        let mut checker = Checker::new(&model, &budget);
        match checker.value(terms, term) {
            Ok(value) => Ok(Value::of(terms, &value, terms.sort(term))),
            Err(Obstacle::Interrupted(interrupt)) => Err(interrupt.into()),
            Err(_) if terms.is_array_sort(terms.sort(term)) => {
                let array = checker.specialise(terms, term)?;
                Ok(Value::Formula(Printer::new(terms, &[]).term(array)))
            }
            Err(_) => Err(ApiError::Unavailable("the term could not be evaluated")),
        }
    }
}

impl fmt::Display for Model<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let inner = self.solver.inner.borrow();
        let text = model_text(
            &inner.solver.terms,
            inner.model().or(Err(fmt::Error))?,
            inner.environment.symbols(),
        );
        // The formatter runs the caller's code, which may use the solver.
        drop(inner);
        out.write_str(&text)
    }
}
