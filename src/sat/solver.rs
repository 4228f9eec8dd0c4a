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
use super::arena::Glue;
use super::graph::ImplicationGraph;
use super::literal::{Lit, Var};
use super::order::DecisionOrder;
use super::proof_log::ProofLog;
use super::propagate::Propagator;
use super::reduce::Reducer;
use super::restart::Restarts;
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

/// How well a literal suits as a watch of a new clause, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum WatchRank {
    /// Of two false literals, backtracking frees the one of the higher level first.
    False {
        level: usize,
    },
    Unassigned,
    True,
}

impl WatchRank {
    fn of(lit: Lit, trail: &Trail) -> WatchRank {
        if trail.is_false(lit) {
            let level = trail.level_of(lit);
            WatchRank::False { level }
        } else if trail.is_true(lit) {
            WatchRank::True
        } else {
            WatchRank::Unassigned
        }
    }
}

/// An incremental SAT solver. Make one with [`Solver::new`]: the default one lacks [`Lit::TRUE`].
///
/// The theory is not stored but passed in, and must be the same in every call.
#[derive(Default)]
pub struct Solver {
    /// The trail and the clauses.
    graph: ImplicationGraph,
    propagator: Propagator,
    analyzer: Analyzer,
    order: DecisionOrder,
    restarts: Restarts,
    reducer: Reducer,
    /// Present if refutations are to be written out.
    proof_log: Option<Box<ProofLog>>,
    /// By variable: the value to try first, which is the one that it had last (phase saving).
    phases: Vec<bool>,
    /// The literals of the clauses that wait for the next search, one clause after another. They
    /// wait because attaching a clause may backtrack, which needs the theory.
    queued_literals: VecDeque<Lit>,
    /// The length of each of those clauses.
    queued_lengths: VecDeque<usize>,
    /// How often [`Solver::add_clause`] has been called.
    added_clauses: usize,
    /// The assumptions of the last search, which may still be on the trail.
    assumptions: Vec<Lit>,
    /// The clauses are unsatisfiable without any assumption, so every further search fails.
    is_refuted: bool,
    /// The source of noise for the first activities, unless the seed is 0.
    random: Option<Random>,
    /// The conflicts of all searches.
    conflicts: u64,
    /// The work of decisions that has yet to be charged to the budget.
    ticks: u64,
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
        self.phases.push(false);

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
        self.phases[lit.var().index()] = lit.is_positive();
    }

    /// Adds a clause for good. It takes effect when the search resumes.
    pub fn add_clause(&mut self, literals: &[Lit]) {
        self.added_clauses += 1;
        self.queued_literals.extend(literals);
        self.queued_lengths.push_back(literals.len());
    }

    /// Undoes the decision levels above `level`, if there are any, here and in the theory.
    pub fn backtrack(&mut self, level: usize, theory: &mut impl Theory) {
        if level >= self.graph.trail.level() {
            return;
        }
        self.graph.trail.backtrack(level, |lit| {
            self.phases[lit.var().index()] = lit.is_positive();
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
        self.attach_queued_clauses(theory);

        while !self.is_refuted {
            // One more tick, so that even an idle round brings the limits nearer.
            budget.spend(self.take_ticks() + 1)?;

            if let Some(conflict) = self.propagate(theory, budget)? {
                self.handle_conflict(&conflict, theory);
            } else if let Some(&assumption) = assumptions.get(self.trail().level()) {
                if self.trail().is_false(assumption) {
                    return Ok(Some(self.refute_assumption(assumption, theory)));
                }
                self.decide(assumption, theory);
            } else if self.conflicts >= reach.pause_at {
                return Ok(None);
            } else if self.restarts.is_due() {
                self.restarts.record_restart();
                self.backtrack(assumptions.len(), theory);
            } else if let Some(lit) = self.next_decision(theory, reach.focus) {
                self.decide(lit, theory);
            } else {
                return Ok(Some(Outcome::Assigned));
            }
        }
        Ok(Some(Outcome::Refuted(Vec::new())))
    }

    /// The work that all parts have done since the last call.
    fn take_ticks(&mut self) -> u64 {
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
    fn replace_assumptions(&mut self, assumptions: &[Lit], theory: &mut impl Theory) {
        if self.assumptions == assumptions {
            return;
        }
        let pairs = self.assumptions.iter().zip(assumptions);
        let shared = pairs.take_while(|(old, new)| old == new).count();
        self.backtrack(shared, theory);
        self.assumptions = assumptions.to_vec();
    }

    /// Puts the clauses into effect that were added since the last search.
    fn attach_queued_clauses(&mut self, theory: &mut impl Theory) {
        let mut literals = Vec::new();
        while let Some(length) = self.queued_lengths.pop_front() {
            literals.clear();
            literals.extend(self.queued_literals.drain(..length));
            literals.sort_unstable();
            literals.dedup();
            if let Some(proof_log) = &mut self.proof_log {
                proof_log.record_added(&literals);
            }

            let is_tautology = literals.windows(2).any(|pair| pair[0] == !pair[1]);
            if is_tautology || literals.iter().any(|&lit| self.trail().is_fixed_true(lit)) {
                continue;
            }

            self.drop_fixed_literals(&mut literals, theory);
            match literals[..] {
                [] => self.is_refuted = true,
                [unit] => {
                    self.backtrack(0, theory);
                    self.graph.trail.assign(unit, Reason::Unit);
                }
                _ => self.attach_added_clause(&mut literals, theory),
            }
        }
    }

    /// Removes the literals that are false at level 0 from an added clause, and logs that step.
    fn drop_fixed_literals(&mut self, literals: &mut Vec<Lit>, theory: &mut impl Theory) {
        let original = self.proof_log.as_ref().map(|_| literals.clone());
        literals.retain(|&lit| !self.graph.trail.is_fixed_true(!lit));

        if let (Some(proof_log), Some(original)) = (&mut self.proof_log, original) {
            if literals.is_empty() {
                proof_log.record_refutation(&original, &[], &mut self.graph, theory);
            } else if literals.len() < original.len() {
                proof_log.record_derived(&original, literals, &mut self.graph, theory);
            }
        }
    }

    /// Watches a clause of two or more literals, none fixed, in the middle of a search. If it is
    /// false, the search goes back until it is not. If it then forces a literal, that is assigned.
    fn attach_added_clause(&mut self, literals: &mut [Lit], theory: &mut impl Theory) {
        let trail = &self.graph.trail;
        if trail.level() > 0 {
            literals.sort_by_key(|&lit| Reverse(WatchRank::of(lit, trail)));
        }
        let (first, second) = (literals[0], literals[1]);

        if trail.is_false(first) {
            // Even the best literal is false. Go back to where the clause forces it; or, if the two
            // best share a level, to just before that level.
            let level = trail.level_of(second).min(trail.level_of(first) - 1);
            self.backtrack(level, theory);
            // The clause was a conflict, so its variables count as active.
            for lit in literals.iter() {
                self.order.bump(lit.var());
            }
        }

        let ImplicationGraph { trail, arena, .. } = &mut self.graph;
        let reason = self.propagator.attach(arena, literals, Glue::NOT_LEARNED);
        if trail.is_false(second) && !trail.is_true(first) {
            trail.assign(first, reason);
        }
    }

    /// Propagates the clauses and the theory in turn, until neither has more to add. Returns a
    /// conflict, as a clause whose literals are all false, if either meets one.
    fn propagate(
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
    fn handle_conflict(&mut self, conflict: &[Lit], theory: &mut impl Theory) {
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
    fn refute_assumption(&mut self, failed: Lit, theory: &mut impl Theory) -> Outcome {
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
        if trail.literals().len() == trail.variable_count() {
            return None;
        }

        let is_unassigned = |variable: &Var| !trail.is_assigned(*variable);
        let variable = match focus {
            Some(focus) => {
                let candidates = focus.iter().copied().filter(is_unassigned);
                self.order.most_active(candidates)?
            }
            None => std::iter::from_fn(|| self.order.pop()).find(is_unassigned)?,
        };

        let saved_phase = self.phases[variable.index()];
        let phase = theory.preferred_phase(variable).unwrap_or(saved_phase);
        Some(variable.lit(phase))
    }

    /// Opens a level for `lit`. An assumption that is true already gets an empty level, so that
    /// levels and assumptions stay in step.
    fn decide(&mut self, lit: Lit, theory: &mut impl Theory) {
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
