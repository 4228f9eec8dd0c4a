//! Models, and the values in them.

use super::{ApiError, Inner, Solver, Term};
use crate::fragments::{Checker, with_universes};
use crate::logic::{self, Int, Terms};
use crate::model::{self, Obstacle};
use crate::solver::{Answer, UNCONFINED};
use crate::syntax::smtlib::{Printer, model_text};
use std::fmt;

/// The model of a solver's last answer. It displays as SMT-LIB, with a `define-fun` for each declared name.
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
    /// An array with too many cells to list, as a `lambda` of SMT-LIB. Ask for a `select` to get one cell.
    Formula(String),
}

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

    fn of(terms: &Terms, value: &model::Value, sort: logic::Sort) -> Value {
        match (value, terms.array_parts(sort)) {
            (model::Value::Array(array), Some((index, element))) => Value::Array {
                default: Value::of(terms, array.default_value(), element).into(),
                cells: array
                    .cells()
                    .map(|cell| {
                        (
                            Value::of(terms, cell.0, index),
                            Value::of(terms, cell.1, element),
                        )
                    })
                    .collect(),
            },
            (model::Value::Int(number), _) if sort == logic::Sort::INT => {
                Value::Int(Integer(number.clone()))
            }
            (model::Value::Int(position), _) => Value::Member(Integer(position.clone())),
            _ => Value::Bool(value.is_true()),
        }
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
                cells
                    .iter()
                    .try_for_each(|(index, element)| write!(out, "{index}: {element}, "))?;
                write!(out, "else {default}]")
            }
            Value::Formula(text) => text.fmt(out),
        }
    }
}

fn model_in(last: &Option<(Answer, Vec<Term>)>) -> Result<&model::Model, ApiError> {
    last.as_ref()
        .map_or(Err(Answer::UNCHECKED), |last| last.0.model())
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
    /// If the term is no closed one of this solver, or has quantifiers that cannot be decided in the model.
    pub fn value(&self, term: Term) -> Result<Value, ApiError> {
        let inner = &mut *self.solver.inner.borrow_mut();
        let (term, budget) = (inner.closed(term)?, inner.budget());
        let (terms, model) = (&mut inner.solver.terms, model_in(&inner.last)?);
        if terms
            .subterms(&[term])
            .into_iter()
            .any(|part| terms.is_opaque(part))
        {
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
        drop(inner);
        out.write_str(&text)
    }
}
