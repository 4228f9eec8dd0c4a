//! The solver's state and its search loop.

use super::analyze::Mark;
use super::arena::Arena;
use super::log::Log;
use super::order::Order;
use super::propagate::Watch;
use super::restart::Restarts;
use super::trail::{Origin, Reason, Trail};
use super::{Halt, Lit, Theory, Var};
use crate::logic::{Budget, Limited, Random};
use std::collections::VecDeque;

const FIRST_REDUCTION: u64 = 2000;

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Every variable has a value, and the theory has not objected. The trail is left as it is.
    Assigned,
    /// These assumptions cannot hold together.
    Refuted(Vec<Lit>),
}

/// How far one search goes.
#[derive(Clone, Copy)]
pub struct Reach<'a> {
    /// If given, no other variables are decided, and the search ends once these have values.
    pub focus: Option<&'a [Var]>,
    /// The count of conflicts at which it pauses.
    pub pause_at: u64,
}

#[derive(Default)]
pub struct Solver {
    pub(super) trail: Trail,
    /// How much of the trail unit propagation has seen.
    pub(super) propagated: usize,
    pub(super) arena: Arena,
    pub(super) explanation_words: usize,
    /// By literal: the clauses to visit when it becomes false.
    pub(super) watches: Vec<Vec<Watch>>,
    pub(super) order: Order,
    pub(super) restarts: Restarts,
    pub(super) marks: Vec<Mark>,
    pub(super) marked: Vec<Var>,
    pub(super) ticks: u64,
    pub(super) log: Option<Box<Log>>,
    added: usize,
    phases: Vec<bool>,
    /// Clauses that wait for the search to resume, as their literals and their lengths.
    arriving: VecDeque<Lit>,
    arriving_lengths: VecDeque<usize>,
    assumed: Vec<Lit>,
    is_refuted: bool,
    random: Option<Random>,
    conflicts: u64,
    reductions: u64,
    last_reduction: u64,
}

impl Solver {
    /// A seed other than 0 shuffles the first decisions.
    pub fn new(seed: u64) -> Solver {
        let mut solver = Solver {
            random: (seed != 0).then(|| Random::new(seed)),
            ..Solver::default()
        };
        let truth = solver.new_variable();
        solver.trail.assign(truth, Reason::Decision);
        solver
    }

    /// Has the solver record how each clause came about. No clause may have been added yet.
    pub fn start_log(&mut self) {
        self.log = Some(Box::default());
    }

    pub fn log(&self) -> Option<&Log> {
        self.log.as_deref()
    }

    /// The number that the next clause has in the log.
    pub fn added_clauses(&self) -> usize {
        self.added
    }

    /// The positive literal of a new variable, which is tried false first.
    pub fn new_variable(&mut self) -> Lit {
        let variable = Var(self.phases.len() as u32);
        self.trail.values.extend([0, 0]);
        self.trail.origins.push(Origin {
            level: 0,
            reason: Reason::Decision,
        });
        self.watches.extend([Vec::new(), Vec::new()]);
        self.marks.push(Mark::None);
        self.phases.push(false);
        let noise = self.random.as_mut().map_or(0, |random| random.below(1000));
        self.order.add_variable(variable, noise as f64 * 1e-6);
        variable.lit(true)
    }

    pub fn variable_count(&self) -> usize {
        self.phases.len()
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    pub fn trail(&self) -> &Trail {
        &self.trail
    }

    /// Makes `lit` the value that is tried first for its variable.
    pub fn prefer(&mut self, lit: Lit) {
        self.phases[lit.var().index()] = lit.is_positive();
    }

    /// Adds a clause, which takes effect when the search resumes.
    pub fn add_clause(&mut self, literals: &[Lit]) {
        self.added += 1;
        self.arriving.extend(literals);
        self.arriving_lengths.push_back(literals.len());
    }

    pub fn backtrack(&mut self, level: usize, theory: &mut impl Theory) {
        let Some(&kept) = self.trail.level_starts.get(level) else {
            return;
        };
        for lit in self.trail.literals.drain(kept..).rev() {
            self.trail.values[lit.index()] = 0;
            self.trail.values[(!lit).index()] = 0;
            self.phases[lit.var().index()] = lit.is_positive();
            self.order.insert(lit.var());
        }
        self.trail.level_starts.truncate(level);
        self.propagated = self.propagated.min(kept);
        theory.backtrack(level, kept);
    }

    /// Continues from the current assignment until it is total, or the assumptions are refuted.
    pub fn search(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Limited<Outcome> {
        let outcome = self.search_within(
            theory,
            assumptions,
            Reach {
                focus: None,
                pause_at: u64::MAX,
            },
            budget,
        )?;
        Ok(outcome.expect("no search has that many conflicts"))
    }

    /// Returns nothing if it has paused.
    pub fn search_within(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        reach: Reach,
        budget: &Budget,
    ) -> Limited<Option<Outcome>> {
        if self.assumed != assumptions {
            self.backtrack(
                self.assumed
                    .iter()
                    .zip(assumptions)
                    .take_while(|(old, new)| old == new)
                    .count(),
                theory,
            );
            self.assumed = assumptions.to_vec();
        }
        let mut literals = Vec::new();
        while let Some(length) = self.arriving_lengths.pop_front() {
            literals.clear();
            literals.extend(self.arriving.drain(..length));
            self.take_in(&mut literals, theory);
        }
        while !self.is_refuted {
            budget.spend(std::mem::take(&mut self.ticks) + 1)?;
            if let Some(conflict) = self.propagate(theory, budget)? {
                self.resolve(conflict, theory);
            } else if let Some(&assumption) = assumptions.get(self.trail.level()) {
                if self.trail.is_false(assumption) {
                    let core = self.assumptions_against(assumption, theory);
                    if self.log.is_some() {
                        let (mut reason, unmet) = (
                            vec![!assumption],
                            core.iter().map(|&lit| !lit).collect::<Vec<Lit>>(),
                        );
                        if core.contains(&!assumption) {
                            reason.push(assumption);
                        } else if self.trail.level_of(assumption) > 0 {
                            self.antecedents(!assumption, theory, &mut reason);
                        }
                        self.log_refutation(&reason, &unmet, theory);
                    }
                    return Ok(Some(Outcome::Refuted(core)));
                }
                self.decide(assumption, theory);
            } else if self.conflicts >= reach.pause_at {
                return Ok(None);
            } else if self.restarts.take_due() {
                self.backtrack(assumptions.len(), theory);
            } else if let Some(lit) = self.next_decision(theory, reach.focus) {
                self.decide(lit, theory);
            } else {
                return Ok(Some(Outcome::Assigned));
            }
        }
        Ok(Some(Outcome::Refuted(Vec::new())))
    }

    /// Watches a new clause, going back just far enough that it is not false.
    fn take_in(&mut self, literals: &mut Vec<Lit>, theory: &mut impl Theory) {
        literals.sort_unstable();
        literals.dedup();
        let whole = self.log.as_mut().map(|log| {
            log.take_in(literals);
            literals.clone()
        });
        let trail = &self.trail;
        let holds_for_good = |lit: Lit| trail.is_true(lit) && trail.level_of(lit) == 0;
        if literals.windows(2).any(|pair| pair[0] == !pair[1])
            || literals.iter().any(|&lit| holds_for_good(lit))
        {
            return;
        }
        literals.retain(|&lit| !holds_for_good(!lit));
        match whole {
            Some(whole) if literals.is_empty() => self.log_refutation(&whole, &[], theory),
            Some(whole) if whole.len() > literals.len() => {
                self.log_derivation(&whole, literals, theory);
            }
            _ => {}
        }
        let trail = &self.trail;
        let false_since = |trail: &Trail, lit: Lit| {
            if trail.is_false(lit) {
                trail.level_of(lit)
            } else {
                usize::MAX
            }
        };
        if trail.level() > 0 {
            literals.sort_by_key(|&lit| {
                std::cmp::Reverse((false_since(trail, lit), trail.is_true(lit)))
            });
        }
        match literals[..] {
            [] => self.is_refuted = true,
            [unit] => {
                self.backtrack(0, theory);
                self.trail.assign(unit, Reason::Decision);
            }
            [first, second, ..] => {
                let (first_level, second_level) =
                    (false_since(trail, first), false_since(trail, second));
                if first_level != usize::MAX {
                    self.backtrack(second_level.min(first_level - 1), theory);
                    literals.iter().for_each(|lit| self.order.bump(lit.var()));
                }
                let reason = self.attach(literals, 0);
                if self.trail.is_false(second) && !self.trail.is_true(first) {
                    self.trail.assign(first, reason);
                }
            }
        }
    }

    /// Runs clauses and theory to a fixed point. Returns the false literals of a conflict.
    fn propagate(
        &mut self,
        theory: &mut impl Theory,
        budget: &Budget,
    ) -> Limited<Option<Vec<Lit>>> {
        loop {
            if let Some(conflict) = self.propagate_units() {
                return Ok(Some(conflict));
            }
            match theory.propagate(&mut self.trail, budget) {
                Err(Halt::Conflict(reasons)) => {
                    return Ok(Some(reasons.into_iter().map(|lit| !lit).collect()));
                }
                Err(Halt::Interrupted(interrupt)) => return Err(interrupt),
                Ok(()) if self.propagated == self.trail.literals.len() => return Ok(None),
                Ok(()) => {}
            }
        }
    }

    fn resolve(&mut self, conflict: Vec<Lit>, theory: &mut impl Theory) {
        self.conflicts += 1;
        let level = conflict
            .iter()
            .map(|&lit| self.trail.level_of(lit))
            .max()
            .unwrap_or(0);
        if level == 0 {
            self.log_refutation(&conflict, &[], theory);
            self.is_refuted = true;
            return;
        }
        self.backtrack(level, theory);
        self.learn(conflict, theory);
        self.log_units(theory);
        if self.conflicts - self.last_reduction > FIRST_REDUCTION + 300 * self.reductions {
            (self.reductions, self.last_reduction) = (self.reductions + 1, self.conflicts);
            self.reduce();
        } else if self.explanation_words > (1 << 20).max(self.arena.size() * 3 / 4) {
            self.collect_garbage();
        }
    }

    fn next_decision(&mut self, theory: &impl Theory, focus: Option<&[Var]>) -> Option<Lit> {
        if self.trail.literals.len() == self.phases.len() {
            return None;
        }
        let is_open = |&variable: &Var| !self.trail.is_assigned(variable);
        let variable = match focus {
            Some(focus) => self
                .order
                .most_active(focus.iter().copied().filter(is_open))?,
            None => std::iter::from_fn(|| self.order.pop()).find(is_open)?,
        };
        Some(
            variable.lit(
                theory
                    .preferred_phase(variable)
                    .unwrap_or(self.phases[variable.index()]),
            ),
        )
    }

    fn decide(&mut self, lit: Lit, theory: &mut impl Theory) {
        self.trail.level_starts.push(self.trail.literals.len());
        theory.open_level();
        self.ticks += 10;
        if !self.trail.is_true(lit) {
            self.trail.assign(lit, Reason::Decision);
        }
    }
}
