//! The core with E-matching inside its search. It outlives the query, so axioms are compiled once.

use super::interface::Engine;
use crate::logic::Limited;
use crate::logic::scheduler::{Status, Turn};
use crate::smt::{Context, Outcome};
use crate::solver::answer::{Answer, Candidate};
use crate::solver::query::{GroundProblem, Query};

/// It only refutes. When no instance is left, it leaves its candidate with the query.
pub struct Matcher;

impl Engine for Matcher {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        if query.kept.candidate.is_some() {
            return Ok(Status::Exhausted);
        }
        let new_context = || Context::matching(query.options.seed, query.recording);
        let mut context = query.kept.matching.take().unwrap_or_else(new_context);
        context.set_patience(query.patience);
        let budget = query.budget;
        let status = budget.within(turn.ticks, || refute(query, &mut context));
        query.kept.matching = Some(context);
        Ok(status?.unwrap_or(Status::Paused))
    }
}

fn refute(query: &mut Query, context: &mut Context) -> Limited<Status<Answer>> {
    let mut problem = GroundProblem::plain(&query.stack.assertions);
    problem.assumptions = query.assumptions;
    problem.features.products = query.features.products;
    match query.search(context, problem, None)? {
        Outcome::Model(model) => {
            query.kept.candidate = Some(Candidate {
                model,
                atoms: Some(context.relevant_atoms()),
            });
            Ok(Status::Exhausted)
        }
        refuted => query.answer(refuted, context).map(Status::Answered),
    }
}
