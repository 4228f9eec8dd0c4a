//! The interface between the scheduler and an engine.

use crate::logic::Limited;
use crate::logic::scheduler::{Status, Turn};
use crate::solver::answer::Answer;
use crate::solver::query::Query;

/// Works on a whole query, a turn at a time.
pub trait Engine {
    /// Works for about the ticks of `turn`.
    ///
    /// An engine answers only what it can justify: a model has been checked against the input, and
    /// a refutation rests on nothing that the engine added to the problem. To answer `unknown` ends
    /// the query, so an engine that shares the query with others says that it is exhausted instead.
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>>;
}

/// The status of an engine that is one among several, and has nothing to add once it has ended.
/// A failed check is reported all the same.
pub fn unless_unknown(answer: Option<Answer>) -> Status<Answer> {
    match answer {
        Some(Answer::Unknown(reason)) if !reason.is_defect() => Status::Exhausted,
        other => Status::of(other),
    }
}
