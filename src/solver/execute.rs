//! Carries out a plan: starts an engine for each lane, and has the scheduler deal out the ticks.

use super::analysis::{Analysis, describe};
use super::answer::{Answer, Reason};
use super::engines;
use super::plan::{Mode, Plan};
use super::query::Query;
use crate::logic::scheduler::Scheduler;
use crate::logic::{Interrupt, Limited};

const SATURATION_ENDED: &str = "saturation ended, but its axioms do not capture the problem";

/// Tries the opening, if the query has one, and then analyses it and carries out its plan.
pub fn open_and_execute(query: &mut Query) -> Limited<Answer> {
    let mode = Mode::of(query.options, query.features);
    let opening = Plan::opening(mode, query.features);
    if !opening.lanes.is_empty() {
        let answer = execute(query, Analysis::default(), opening)?;
        if !matches!(answer, Answer::Unknown(_)) {
            return Ok(answer);
        }
        // Relations are in no fragment, so the analysis would only delay the answer.
        if mode == Mode::TriggersOnly
            && query.features.relations
            && !query.features.needs_procedures()
        {
            return Ok(Answer::Unknown(Reason::TriggersExhausted));
        }
    }
    let analysis = Analysis::of(query)?;
    let plan = Plan::of(&analysis.shape);
    execute(query, analysis, plan)
}

/// The first answer that a lane gives, or else `unknown` with the best reason that is known.
pub fn execute(query: &mut Query, mut analysis: Analysis, plan: Plan) -> Limited<Answer> {
    let shape = analysis.shape;
    let outside = match &analysis.outside {
        Some(outside) if shape.mode != Mode::TriggersOnly => Some(describe(query.terms, outside)),
        _ => None,
    };
    log::info!("plan: {plan}");
    query.statistics.note("plan", plan.to_string());
    if let Some(cause) = &outside {
        query.statistics.note("outside", cause.clone());
    }
    if plan.lanes.is_empty() {
        let obstacle = shape.features.obstacle_to_rewriting();
        return Ok(Answer::incomplete(obstacle.unwrap_or("no engine applies")));
    }

    let mut scheduler = Scheduler::default();
    for lane in plan.for_thread(query.portion).lanes {
        let engine = engines::start(lane.method, &mut analysis, query);
        scheduler.add((lane.method, engine), lane.share.quota());
    }
    let result = scheduler.run(|(method, engine), turn| {
        log::info!(
            "{}, round {}, after {} ticks",
            method.name(),
            turn.round,
            query.budget.ticks()
        );
        query.statistics.note("procedure", method.name());
        engine.resume(query, turn)
    });

    match (result, outside) {
        (Ok(Some(answer)), _) => Ok(answer),
        (Ok(None), _) if shape.mode == Mode::TriggersOnly => {
            Ok(Answer::Unknown(Reason::TriggersExhausted))
        }
        (Ok(None), cause) => Ok(Answer::incomplete(
            cause.unwrap_or_else(|| SATURATION_ENDED.to_owned()),
        )),
        // The user may be able to rewrite the culprit. In pure logic, no fragment was expected.
        (Err(limit), Some(cause)) if limit != Interrupt::Share && !shape.suits_superposition() => {
            Ok(Answer::Unknown(Reason::LimitOutside(
                Box::new(limit.into()),
                cause,
            )))
        }
        (Err(interrupt), _) => Err(interrupt),
    }
}
