//! The two engines for problems without binders.

use super::interface::Engine;
use crate::fragments::Rewriting;
use crate::logic::Limited;
use crate::logic::scheduler::{Status, Turn};
use crate::smt::{Assertion, Recording};
use crate::solver::answer::Answer;
use crate::solver::plan::Mode;
use crate::solver::query::{GroundProblem, Query};

/// CDCL(T) on the core that outlives the query, so that a query costs only what is new in it.
pub struct Incremental;

impl Engine for Incremental {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        budget
            .within(turn.ticks, || solve_incrementally(query))
            .map(Status::of)
    }
}

fn solve_incrementally(query: &mut Query) -> Limited<Answer> {
    let mut context = query
        .kept
        .ground
        .take()
        .unwrap_or_else(|| query.new_context());
    let problem = GroundProblem {
        assertions: &query.stack.assertions,
        assumptions: query.assumptions,
        features: query.features,
    };
    let outcome = query.search(&mut context, problem, None);
    let answer = outcome.and_then(|outcome| query.answer(outcome, &context));
    query.kept.ground = Some(context);
    answer
}

/// Superposition on arrays and sets, combined with CDCL(T) on Booleans and integers.
pub struct Rewrite;

impl Engine for Rewrite {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        let answer = budget.within(turn.ticks, || rewrite(query))?;

        // The steps inside its saturations are not kept, while those of the closures all are.
        let wants_steps = query.recording == Recording::On
            && Mode::of(query.options, query.features) == Mode::Automatic;
        if wants_steps && matches!(answer, Some(Answer::Refuted(_))) {
            let statistics = query.statistics.clone();
            let second = solve_incrementally(query);
            *query.statistics = statistics;
            if let Ok(refuted @ Answer::Refuted(_)) = second {
                return Ok(Status::Answered(refuted));
            }
        }
        Ok(Status::of(answer))
    }
}

fn rewrite(query: &mut Query) -> Limited<Answer> {
    let formulas = query.formulas();
    let Some((mut rewriting, skeletons)) = Rewriting::new(query.terms, &formulas, query.budget)?
    else {
        return Ok(Answer::incomplete("too many sorts for saturation"));
    };
    // Preprocessing leaves tracked assertions their constants, which the procedure speaks of.
    let track = |formula| Assertion {
        is_tracked: true,
        ..Assertion::plain(formula)
    };
    let assertions: Vec<Assertion> = skeletons.into_iter().map(track).collect();

    let mut context = query.new_context();
    context.mention(query.terms, &rewriting.shared_terms(), query.budget)?;
    let outcome = query.search(
        &mut context,
        GroundProblem::plain(&assertions),
        Some(&mut rewriting),
    )?;
    query.answer(query.with_assumptions_apart(outcome), &context)
}
