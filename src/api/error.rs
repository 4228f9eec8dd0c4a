//! What can be wrong with a call.

use super::Reason;
use crate::logic::Interrupt;
use crate::syntax::{Flaw, InputError};

/// A call that was refused. It has had no effect on the assertions.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ApiError {
    /// The arguments have the wrong sorts, or there are too many or too few.
    #[error("{0}")]
    IllSorted(String),
    /// A sort, a term or a function belongs to another solver.
    #[error("the handle belongs to another solver")]
    Foreign,
    /// A term or a function was made in a scope that has ended.
    #[error("the handle was made in a scope that has ended")]
    Expired,
    /// A variable is bound by no quantifier or lambda.
    #[error("the term has a free variable")]
    FreeVariable,
    /// The name is taken, or cannot be written in SMT-LIB.
    #[error("the name '{0}' is taken, or has a '|' or a '\\'")]
    BadName(String),
    /// `pop` was called more often than `push`.
    #[error("no scope is open")]
    NoScope,
    /// The last answer does not come with what was asked for.
    #[error("{0}")]
    Unavailable(&'static str),
    /// Text was rejected.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A limit was reached outside a check.
    #[error("the work was stopped: {0:?}")]
    Stopped(Reason),
}

impl From<Interrupt> for ApiError {
    fn from(interrupt: Interrupt) -> ApiError {
        ApiError::Stopped((&crate::solver::Reason::from(interrupt)).into())
    }
}

impl ApiError {
    /// For a flaw that the reader of SMT-LIB found in something that was never text.
    pub(super) fn ill_sorted(flaw: Flaw) -> ApiError {
        match flaw {
            Flaw::At(_, _, message) => ApiError::IllSorted(message),
            Flaw::Located(error) => error.into(),
            Flaw::Interrupted(interrupt) => interrupt.into(),
        }
    }
}
