//! Runs unlike strategies in turns, counted in ticks so that the outcome never depends on the clock.
//!
//! A paused strategy keeps its state, so no work is repeated, whatever the time limit is.

use super::clausify::{self, ClauseSet, Formula};
use super::run::{GroundTheory, Progress, Run};
use super::strategy::{self, Strategy};
use crate::logic::{Budget, Limited, Share, Statistics, Term, Terms};
use crate::proof::{Derivation, StepId};

const FIRST_TURN: u64 = 200_000;
const LONGEST_TURN: u64 = 10_000_000;

#[derive(Debug)]
pub enum Conclusion {
    /// The step that derives `false`.
    Refuted(StepId),
    /// A complete strategy saturated these clauses, which stand for the whole problem.
    Saturated(Vec<Term>),
    /// Every strategy ran out of inferences, and none was complete.
    Exhausted,
}

struct Entry {
    strategy: Strategy,
    /// Started at its first turn.
    run: Option<Run>,
    is_finished: bool,
}

pub struct Schedule {
    formulas: Vec<Formula>,
    all_clauses: ClauseSet,
    entries: Vec<Entry>,
    seed: u64,
    turn: u64,
    /// The entry whose turn it is.
    next: usize,
}

impl Schedule {
    pub fn new(
        terms: &mut Terms,
        derivation: &mut Derivation,
        formulas: Vec<Formula>,
        seed: u64,
        share: Share,
        budget: &Budget,
    ) -> Limited<Schedule> {
        let all_clauses = clausify::clausify(terms, derivation, &formulas, budget)?;
        let strategies = share.of(strategy::schedule_for(terms, &all_clauses, formulas.len()));
        let entries = strategies
            .into_iter()
            .map(|strategy| Entry {
                strategy,
                run: None,
                is_finished: false,
            })
            .collect();
        Ok(Schedule {
            formulas,
            all_clauses,
            entries,
            seed,
            turn: FIRST_TURN,
            next: 0,
        })
    }

    /// Gives the next strategy a turn, a longer one than its last.
    pub fn turn(
        &mut self,
        terms: &mut Terms,
        derivation: &mut Derivation,
        theory: GroundTheory,
        statistics: &mut Statistics,
        budget: &Budget,
    ) -> Limited<Option<Conclusion>> {
        let (position, ticks) = (
            self.next,
            self.turn * self.entries[self.next].strategy.share,
        );
        self.next = (position + 1) % self.entries.len();
        if self.next == 0 {
            self.turn = (2 * self.turn).min(LONGEST_TURN);
        }
        if self.entries[position].run.is_none() && !self.entries[position].is_finished {
            let run = self.start(self.entries[position].strategy, terms, derivation, budget)?;
            (
                self.entries[position].is_finished,
                self.entries[position].run,
            ) = (run.is_none(), run);
        }
        let entry = &mut self.entries[position];
        let Some(run) = &mut entry.run else {
            return Ok(self
                .entries
                .iter()
                .all(|entry| entry.is_finished)
                .then_some(Conclusion::Exhausted));
        };
        let before = run.counts();
        let progress = run.advance(ticks, terms, theory, budget);
        statistics.add("given clauses", run.counts().given - before.given);
        statistics.add(
            "generated clauses",
            run.counts().generated - before.generated,
        );
        statistics.add("clauses kept", run.counts().kept - before.kept);
        let conclusion = match progress? {
            Progress::Paused => return Ok(None),
            Progress::Refuted(empty) => {
                Conclusion::Refuted(run.refutation(empty, terms, derivation, budget)?)
            }
            Progress::Saturated if run.is_complete() => {
                Conclusion::Saturated(run.active_clauses(terms))
            }
            Progress::Saturated => {
                (entry.run, entry.is_finished) = (None, true);
                return Ok(None);
            }
        };
        statistics.note("strategy", entry.strategy.name);
        Ok(Some(conclusion))
    }

    fn start(
        &self,
        strategy: Strategy,
        terms: &mut Terms,
        derivation: &mut Derivation,
        budget: &Budget,
    ) -> Limited<Option<Run>> {
        let relevant = strategy
            .relevance
            .map(|reach| clausify::relevant(terms, &self.formulas, reach, budget))
            .transpose()?;
        let mut clauses = match relevant.filter(|relevant| relevant.len() < self.formulas.len()) {
            Some(relevant) => ClauseSet {
                is_faithful: false,
                ..clausify::clausify(terms, derivation, &relevant, budget)?
            },
            None => self.all_clauses.clone(),
        };
        if strategy.has_order_axioms {
            clausify::add_order_axioms(terms, derivation, &mut clauses.clauses);
        }
        clausify::reshape(
            terms,
            derivation,
            &mut clauses.clauses,
            strategy.shape,
            budget,
        )?;
        Run::new(terms, derivation, &clauses, strategy, self.seed, budget)
    }
}
