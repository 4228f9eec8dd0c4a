//! Runs unlike strategies in turns.
//!
//! No one strategy suits all problems, and one that suits a problem tends to solve it soon. So each
//! gets short turns at first. A paused strategy keeps its clauses, so no work is repeated, and the
//! schedule need not know the time limit.

use super::clausify::{self, ClauseSet, Formula};
use super::run::{GroundTheory, Progress, Run};
use super::strategy::{self, Strategy};
use crate::logic::scheduler::{Quota, Scheduler, Status};
use crate::logic::{Budget, Limited, Portion, Statistics, Term, Terms};
use crate::proof::{Derivation, StepId};

/// The first turn, for each share of a strategy: under a millisecond, which easy problems need.
const FIRST_TURN: u64 = 200_000;
/// Some hundredths of a second: long enough that refilling the caches after a switch costs little.
const LONGEST_TURN: u64 = 10_000_000;

/// What a strategy has shown.
#[derive(Debug)]
pub enum Conclusion {
    /// The step that derives `false`.
    Refuted(StepId),
    /// A complete strategy saturated these clauses, which stand for the whole problem.
    Saturated(Vec<Term>),
}

/// The strategies for one problem, paused between turns.
pub struct Schedule {
    problem: Problem,
    scheduler: Scheduler<Attempt>,
}

/// What all strategies start from.
struct Problem {
    formulas: Vec<Formula>,
    clauses: ClauseSet,
    seed: u64,
}

struct Attempt {
    strategy: Strategy,
    /// Started at its first turn.
    run: Option<Run>,
}

impl Schedule {
    /// Clausifies the formulas, and chooses this thread's strategies by what the clauses look like.
    pub fn new(
        terms: &mut Terms,
        derivation: &mut Derivation,
        formulas: Vec<Formula>,
        seed: u64,
        portion: Portion,
        budget: &Budget,
    ) -> Limited<Schedule> {
        let clauses = clausify::clausify(terms, derivation, &formulas, budget)?;
        let strategies = strategy::schedule_for(terms, &clauses, formulas.len());
        let mut scheduler = Scheduler::default();
        for (position, &strategy) in strategies.iter().enumerate() {
            if portion.includes(position, strategies.len()) {
                let quota = Quota {
                    longest: LONGEST_TURN * strategy.share,
                    ..Quota::doubling(FIRST_TURN * strategy.share)
                };
                scheduler.add(
                    Attempt {
                        strategy,
                        run: None,
                    },
                    quota,
                );
            }
        }
        Ok(Schedule {
            problem: Problem {
                formulas,
                clauses,
                seed,
            },
            scheduler,
        })
    }

    /// Gives the next strategy a turn. The schedule is exhausted once every strategy has run out of
    /// inferences, and none was complete.
    pub fn turn(
        &mut self,
        terms: &mut Terms,
        derivation: &mut Derivation,
        theory: GroundTheory,
        statistics: &mut Statistics,
        budget: &Budget,
    ) -> Limited<Status<Conclusion>> {
        self.scheduler.step(|Attempt { strategy, run }, turn| {
            if run.is_none() {
                log::info!("strategy {} starts", strategy.name);
                *run = self.problem.start(*strategy, terms, derivation, budget)?;
            }
            let Some(run) = run else {
                return Ok(Status::Exhausted);
            };

            let before = run.counts();
            let progress = run.advance(turn.ticks, terms, theory, budget);
            let after = run.counts();
            statistics.add("given clauses", after.given - before.given);
            statistics.add("generated clauses", after.generated - before.generated);
            statistics.add("clauses kept", after.kept - before.kept);
            log::debug!(
                "strategy {}, round {}: {} clauses given",
                strategy.name,
                turn.round,
                after.given
            );

            let conclusion = match progress? {
                Progress::Paused => return Ok(Status::Paused),
                Progress::Refuted(empty) => {
                    Conclusion::Refuted(run.refutation(empty, terms, derivation, budget)?)
                }
                Progress::Saturated if run.is_complete() => {
                    Conclusion::Saturated(run.active_clauses(terms))
                }
                Progress::Saturated => return Ok(Status::Exhausted),
            };
            statistics.note("strategy", strategy.name);
            Ok(Status::Answered(conclusion))
        })
    }
}

impl Problem {
    /// The clauses as a strategy wants them, ready for the loop. `None` if the prover cannot take
    /// them.
    fn start(
        &self,
        strategy: Strategy,
        terms: &mut Terms,
        derivation: &mut Derivation,
        budget: &Budget,
    ) -> Limited<Option<Run>> {
        let mut set = self.relevant_clauses(strategy, terms, derivation, budget)?;
        if strategy.has_order_axioms {
            clausify::add_order_axioms(terms, derivation, &mut set.clauses);
        }
        clausify::reshape(terms, derivation, &mut set.clauses, strategy.shape, budget)?;
        Run::new(terms, derivation, &set, strategy, self.seed, budget)
    }

    fn relevant_clauses(
        &self,
        strategy: Strategy,
        terms: &mut Terms,
        derivation: &mut Derivation,
        budget: &Budget,
    ) -> Limited<ClauseSet> {
        if let Some(reach) = strategy.relevance {
            let relevant = clausify::relevant(terms, &self.formulas, reach, budget)?;
            if relevant.len() < self.formulas.len() {
                let mut set = clausify::clausify(terms, derivation, &relevant, budget)?;
                // A model of some of the formulas says nothing of the rest.
                set.is_faithful = false;
                return Ok(set);
            }
        }
        Ok(self.clauses.clone())
    }
}
