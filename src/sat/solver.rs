//! The search loop of conflict-driven clause learning (CDCL), modulo a theory and under
//! assumptions.
//!
//! ```text
//! loop:
//!     propagate the clauses and the theory
//!     on a conflict:                    learn a clause and jump back; at level 0, answer Refuted
//!     else if an assumption is left:    decide it; if it is false, answer Refuted
//!     else if a restart is due:         go back to the last assumption
//!     else if a variable is unassigned: decide it
//!     else:                             answer Assigned
//! ```
//!
//! An *assumption* is a literal that holds for one search only. As in MiniSat, assumptions are the
//! first decisions: number `k` is decided at level `k + 1`. A learned clause therefore names the
//! assumptions that it depends on, and stays valid when they change.
//!
//! Unlike MiniSat, the solver does not go back to level 0 between searches, or to add a clause. A
//! theory often adds one lemma to a full assignment, and most of that assignment can stay.

use super::analyze::{Analyzer, glue_of};
use super::dormancy::{Arrivals, Dormancy};
use super::extension::Eliminated;
use super::graph::ImplicationGraph;
use super::literal::{Lit, Var};
use super::order::DecisionOrder;
use super::phases::Phases;
use super::proof_log::ProofLog;
use super::propagate::Propagator;
use super::reduce::Reducer;
use super::restart::Restarts;
use super::schedule::Schedule;
use super::theory::{Halt, Theory};
use super::trail::{Reason, Trail};
use crate::logic::{Budget, Limited, Random};
use std::cmp::Reverse;
use std::collections::VecDeque;
use std::mem::take;

/// The cost of choosing a variable and opening a level, in ticks of about one memory access.
const TICKS_PER_DECISION: u64 = 10;
/// With a seed, a variable starts with an activity of fewer than this many [`NOISE_UNIT`]s.
const NOISE_STEPS: usize = 1000;
/// It is so small that noise only breaks ties: one conflict adds at least 1 to an activity.
const NOISE_UNIT: f64 = 1e-6;

/// How a search ended.
#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Every variable in focus has a value, and neither the clauses nor the theory have a conflict.
    /// The assignment stays on the trail.
    Assigned,
    /// These assumptions cannot hold together. If there are none, the clauses themselves cannot.
    Refuted(Vec<Lit>),
}

/// How far one search goes.
#[derive(Clone, Copy)]
pub struct Reach<'a> {
    /// If given, no other variables are decided, and the search ends once these have values.
    pub focus: Option<&'a [Var]>,
    /// The search pauses once [`Solver::conflicts`], which counts earlier searches too, is this
    /// high.
    pub pause_at: u64,
}

/// An incremental SAT solver. Make one with [`Solver::new`]: the default one lacks [`Lit::TRUE`].
///
/// The theory is not stored but passed in, and must be the same in every call.
#[derive(Default)]
pub struct Solver {
    /// The trail and the clauses.
    pub(super) graph: ImplicationGraph,
    pub(super) propagator: Propagator,
    pub(super) analyzer: Analyzer,
    pub(super) order: DecisionOrder,
    restarts: Restarts,
    reducer: Reducer,
    /// Present if refutations are to be written out.
    pub(super) proof_log: Option<Box<ProofLog>>,
    phases: Phases,
    pub(super) dormancy: Dormancy,
    /// Whether the clauses describe circuits, for which inprocessing and rephasing pay.
    has_circuits: bool,
    pub(super) schedule: Schedule,
    pub(super) eliminated: Eliminated,
    /// The literals of the clauses that wait for the next search, one clause after another. They
    /// wait because attaching a clause may backtrack, which needs the theory.
    pub(super) queued_literals: VecDeque<Lit>,
    /// The length of each of those clauses.
    pub(super) queued_lengths: VecDeque<usize>,
    /// How often [`Solver::add_clause`] has been called.
    added_clauses: usize,
    /// The assumptions of the last search, which may still be on the trail.
    pub(super) assumptions: Vec<Lit>,
    /// The clauses are unsatisfiable without any assumption, so every further search fails.
    pub(super) is_refuted: bool,
    /// The source of noise for the first activities, unless the seed is 0.
    random: Option<Random>,
    /// The conflicts of all searches.
    conflicts: u64,
    /// The work of decisions that has yet to be charged to the budget.
    pub(super) ticks: u64,
}

impl Solver {
    /// A solver without clauses. A seed other than 0 shuffles the first decisions.
    pub fn new(seed: u64) -> Solver {
        let mut solver = Solver::default();
        if seed != 0 {
            solver.random = Some(Random::new(seed));
        }
        let truth = solver.new_variable();
        debug_assert_eq!(truth, Lit::TRUE);
        solver.graph.trail.assign(truth, Reason::Unit);
        solver
    }

    /// Has the solver record how each clause came about. No clause may have been added yet.
    pub fn start_log(&mut self) {
        debug_assert_eq!(self.added_clauses, 0);
        self.proof_log = Some(Box::default());
    }

    /// The proof log, if [`Solver::start_log`] was called.
    pub fn log(&self) -> Option<&ProofLog> {
        self.proof_log.as_deref()
    }

    /// How many clauses have been added, which is the number that the log gives to the next one.
    pub fn added_clauses(&self) -> usize {
        self.added_clauses
    }

    /// The positive literal of a new variable, which is tried false first.
    pub fn new_variable(&mut self) -> Lit {
        let variable = self.graph.trail.add_variable();
        self.propagator.add_variable();
        self.analyzer.add_variable();
        self.phases.add_variable();
        self.dormancy.add_variable(variable);

        let noise = match &mut self.random {
            Some(random) => random.below(NOISE_STEPS) as f64 * NOISE_UNIT,
            None => 0.0,
        };
        self.order.add_variable(variable, noise);
        variable.lit(true)
    }

    /// The number of variables, that of [`Lit::TRUE`] included.
    pub fn variable_count(&self) -> usize {
        self.graph.trail.variable_count()
    }

    /// The number of conflicts in all searches so far.
    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// The current assignment.
    pub fn trail(&self) -> &Trail {
        &self.graph.trail
    }

    /// Makes `lit` the saved phase of its variable: the value that a decision tries, unless the
    /// theory prefers one.
    pub fn prefer(&mut self, lit: Lit) {
        self.phases.prefer(lit);
        self.wake(lit);
    }

    /// The value of a literal, or if it has none, its saved phase.
    pub fn preferred(&self, lit: Lit) -> bool {
        if self.trail().is_assigned(lit.var()) {
            return self.trail().is_true(lit);
        }
        self.phases.saved(lit.var()) == lit.is_positive()
    }

    /// Whether a literal is true in the assignment that a search has just completed. The trail lacks
    /// the variables that have been eliminated.
    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.eliminated.holds(lit, self.trail())
    }

    /// Says that the clauses will describe circuits.
    pub fn expect_circuits(&mut self) {
        self.has_circuits = true;
    }

    /// Adds a clause for good. It takes effect when the search resumes.
    pub fn add_clause(&mut self, literals: &[Lit]) {
        self.added_clauses += 1;
        if self.dormancy.arrivals == Arrivals::Awake {
            literals.iter().for_each(|&lit| self.wake(lit));
        }
        self.queued_literals.extend(literals);
        self.queued_lengths.push_back(literals.len());
    }

    /// Undoes the decision levels above `level`, if there are any, here and in the theory.
    pub fn backtrack(&mut self, level: usize, theory: &mut impl Theory) {
        if level >= self.graph.trail.level() {
            return;
        }
        self.graph.trail.backtrack(level, |lit| {
            self.phases.save(lit);
            self.order.insert(lit.var());
        });
        let assigned = self.graph.trail.literals().len();
        self.propagator.backtrack(assigned);
        theory.backtrack(level, assigned);
    }

    /// Continues from the current assignment until it is total, or the assumptions are refuted.
    pub fn search(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Limited<Outcome> {
        let unlimited = Reach {
            focus: None,
            pause_at: u64::MAX,
        };
        let outcome = self.search_within(theory, assumptions, unlimited, budget)?;
        Ok(outcome.expect("no search has that many conflicts"))
    }

    /// Like [`Solver::search`], but only as far as `reach` allows. Returns `None` if it has paused.
    /// After a pause or an interrupt, another call goes on from the same point.
    pub fn search_within(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        reach: Reach,
        budget: &Budget,
    ) -> Limited<Option<Outcome>> {
        self.replace_assumptions(assumptions, theory);
        self.restore(assumptions, theory);
        self.attach_queued_clauses(theory);

        while !self.is_refuted {
            // One more tick, so that even an idle round brings the limits nearer.
            let ticks = self.take_ticks() + 1;
            self.schedule.search_ticks += ticks;
            budget.spend(ticks)?;

            if let Some(conflict) = self.propagate(theory, budget)? {
                self.handle_conflict(&conflict, theory);
            } else if self.has_circuits && self.schedule.is_due(self.conflicts) {
                self.pause_for_inprocessing(theory, budget)?;
            } else if let Some(&assumption) = assumptions.get(self.trail().level()) {
                if self.trail().is_false(assumption) {
                    return Ok(Some(self.refute_assumption(assumption, theory)));
                }
                self.decide(assumption, theory);
            } else if self.conflicts >= reach.pause_at {
                return Ok(None);
            } else if self.restarts.is_due() {
                self.restart(theory);
            } else if let Some(lit) = self.next_decision(theory, reach.focus) {
                self.decide(lit, theory);
            } else {
                self.phases.drop_target();
                self.ticks += self.eliminated.extend_model(&self.graph.trail);
                return Ok(Some(Outcome::Assigned));
            }
        }
        Ok(Some(Outcome::Refuted(Vec::new())))
    }

    /// Goes back to level 0, where the next round of the loop propagates, and the one after that
    /// simplifies.
    fn pause_for_inprocessing(&mut self, theory: &mut impl Theory, budget: &Budget) -> Limited<()> {
        if self.trail().level() == 0 {
            return self.inprocess(theory, budget);
        }
        self.backtrack(0, theory);
        Ok(())
    }

    fn restart(&mut self, theory: &mut impl Theory) {
        self.restarts.record_restart();
        self.backtrack(self.assumptions.len(), theory);
        if self.has_circuits {
            self.phases.rephase_if_due(self.conflicts);
        }
        if !self.restarts.is_stable() {
            self.phases.drop_target();
        }
    }

    /// The work that all parts have done since the last call.
    pub(super) fn take_ticks(&mut self) -> u64 {
        let logging = match &mut self.proof_log {
            Some(proof_log) => take(&mut proof_log.ticks),
            None => 0,
        };
        take(&mut self.ticks)
            + take(&mut self.propagator.ticks)
            + take(&mut self.analyzer.ticks)
            + take(&mut self.reducer.ticks)
            + logging
    }

    /// Keeps the levels of the assumptions that the last search began with too, and undoes the
    /// rest.
    pub(super) fn replace_assumptions(&mut self, assumptions: &[Lit], theory: &mut impl Theory) {
        if self.assumptions == assumptions {
            return;
        }
        let pairs = self.assumptions.iter().zip(assumptions);
        let shared = pairs.take_while(|(old, new)| old == new).count();
        self.backtrack(shared, theory);
        self.assumptions = assumptions.to_vec();
    }

    /// Propagates the clauses and the theory in turn, until neither has more to add. Returns a
    /// conflict, as a clause whose literals are all false, if either meets one.
    pub(super) fn propagate(
        &mut self,
        theory: &mut impl Theory,
        budget: &Budget,
    ) -> Limited<Option<Vec<Lit>>> {
        let ImplicationGraph { trail, arena, .. } = &mut self.graph;
        loop {
            if let Some(conflict) = self.propagator.propagate(trail, arena) {
                return Ok(Some(conflict));
            }
            match theory.propagate(trail, budget) {
                Ok(()) if self.propagator.is_up_to_date(trail) => return Ok(None),
                Ok(()) => {}
                Err(Halt::Conflict(true_literals)) => {
                    return Ok(Some(true_literals.into_iter().map(|lit| !lit).collect()));
                }
                Err(Halt::Interrupted(interrupt)) => return Err(interrupt),
            }
        }
    }

    /// Learns from a false clause, or finds that no decision is to blame for it.
    pub(super) fn handle_conflict(&mut self, conflict: &[Lit], theory: &mut impl Theory) {
        self.conflicts += 1;
        let levels = conflict.iter().map(|&lit| self.trail().level_of(lit));
        let conflict_level = levels.max().unwrap_or(0);
        if conflict_level == 0 {
            if let Some(proof_log) = &mut self.proof_log {
                proof_log.record_refutation(conflict, &[], &mut self.graph, theory);
            }
            self.is_refuted = true;
            return;
        }

        // A theory may notice a conflict late, and analysis needs a literal of the current level.
        self.backtrack(conflict_level, theory);
        if self.has_circuits && self.restarts.is_stable() {
            let trail = &self.graph.trail;
            self.phases
                .aim_at(&trail.literals()[..trail.assigned_up_to(conflict_level - 1)]);
        }
        let learned = self
            .analyzer
            .analyze(conflict, &mut self.graph, &mut self.order, theory);
        self.order.decay();
        if let Some(proof_log) = &mut self.proof_log {
            proof_log.record_derived(conflict, &learned, &mut self.graph, theory);
        }
        self.backjump(learned, theory);

        // The reducer may drop the reasons of level 0, so the log reads them first.
        if let Some(proof_log) = &mut self.proof_log {
            proof_log.record_units(&mut self.graph, theory);
        }
        self.reducer
            .run_if_due(self.conflicts, &mut self.graph, &mut self.propagator);
    }

    /// Adds a learned clause, whose first literal is its only one of the current level. Goes back
    /// to the lowest level at which the clause forces that literal, and assigns it there.
    fn backjump(&mut self, mut learned: Vec<Lit>, theory: &mut impl Theory) {
        // The second watch must be the literal that backtracking frees next.
        let trail = &self.graph.trail;
        learned[1..].sort_unstable_by_key(|&lit| Reverse(trail.level_of(lit)));
        let level = learned.get(1).map_or(0, |&lit| trail.level_of(lit));
        debug_assert!(level < trail.level_of(learned[0]));

        let glue = glue_of(&learned, trail);
        self.restarts.record_conflict(glue);
        if cfg!(debug_assertions) {
            log::trace!("learn {learned:?} of {glue:?}, and jump to level {level}");
        }

        self.backtrack(level, theory);
        let reason = if learned.len() == 1 {
            Reason::Unit
        } else {
            self.propagator
                .attach(&mut self.graph.arena, &learned, glue)
        };
        self.graph.trail.assign(learned[0], reason);
    }

    /// The outcome for an assumption that is false when its turn comes.
    pub(super) fn refute_assumption(&mut self, failed: Lit, theory: &mut impl Theory) -> Outcome {
        let core = self
            .analyzer
            .failed_assumptions(failed, &mut self.graph, theory);

        if let Some(proof_log) = &mut self.proof_log {
            // The derivation starts from the clause that made the assumption false. That is a
            // tautology if its negation is assumed too, and a unit clause at level 0.
            let mut reason = vec![!failed];
            if core.contains(&!failed) {
                reason.push(failed);
            } else if self.graph.trail.level_of(failed) > 0 {
                self.graph.antecedents(!failed, theory, &mut reason);
            }
            let negated_core: Vec<Lit> = core.iter().map(|&lit| !lit).collect();
            proof_log.record_refutation(&reason, &negated_core, &mut self.graph, theory);
        }
        Outcome::Refuted(core)
    }

    /// The most active unassigned variable, among `focus` if that is given, with the value to try.
    fn next_decision(&mut self, theory: &impl Theory, focus: Option<&[Var]>) -> Option<Lit> {
        // Without this test, a total assignment would empty the whole queue.
        let trail = &self.graph.trail;
        if trail.literals().len() + self.eliminated.count() == trail.variable_count() {
            return None;
        }

        let is_unassigned =
            |variable: &Var| !trail.is_assigned(*variable) && !self.eliminated.has(*variable);
        let variable = match focus {
            Some(focus) => {
                let candidates = focus.iter().copied().filter(is_unassigned);
                self.order.most_active(candidates)?
            }
            None => std::iter::from_fn(|| self.order.pop()).find(is_unassigned)?,
        };

        let phase = theory
            .preferred_phase(variable)
            .unwrap_or(self.phases.choose(variable));
        Some(variable.lit(phase))
    }

    /// Opens a level for `lit`. An assumption that is true already gets an empty level, so that
    /// levels and assumptions stay in step.
    pub(super) fn decide(&mut self, lit: Lit, theory: &mut impl Theory) {
        self.ticks += TICKS_PER_DECISION;
        self.graph.trail.open_level();
        theory.open_level();
        if !self.graph.trail.is_true(lit) {
            self.graph.trail.assign(lit, Reason::Decision);
        }
        if cfg!(debug_assertions) {
            log::trace!("decide {lit:?} at level {}", self.trail().level());
        }
    }
}
