//! The search in single steps, for a caller that adds clauses and chooses decisions in between.
//!
//! ```text
//! loop:  settle;  let the caller look, and add clauses;  step
//! ```
//!
//! There are no restarts, since the caller's order of decisions would only repeat itself.

use super::dormancy::Arrivals;
use super::literal::{Lit, Var};
use super::solver::{Outcome, Solver};
use super::theory::Theory;
use crate::logic::{Budget, Limited};

impl Solver {
    /// Propagates, and learns from conflicts, until nothing more follows. Returns whether the
    /// clauses can still hold.
    pub fn settle(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Limited<bool> {
        self.replace_assumptions(assumptions, theory);
        self.attach_queued_clauses(theory);
        while !self.is_refuted {
            budget.spend(self.take_ticks() + 1)?;
            match self.propagate(theory, budget)? {
                Some(conflict) => self.handle_conflict(&conflict, theory),
                None => return Ok(true),
            }
        }
        Ok(false)
    }

    /// Decides the next assumption, or else `wanted`, or else a variable that is awake. Returns how
    /// the search has ended, if it has.
    pub fn step(&mut self, theory: &mut impl Theory, wanted: Option<Lit>) -> Option<Outcome> {
        let assumption = self.assumptions.get(self.trail().level()).copied();
        if let Some(failed) = assumption.filter(|&lit| self.trail().is_false(lit)) {
            return Some(self.refute_assumption(failed, theory));
        }
        let Some(lit) = assumption.or(wanted).or_else(|| self.next_awake(theory)) else {
            return Some(Outcome::Assigned);
        };
        self.decide(lit, theory);
        None
    }

    fn next_awake(&mut self, theory: &impl Theory) -> Option<Lit> {
        let is_open = |&variable: &Var| {
            !self.graph.trail.is_assigned(variable) && !self.dormancy.has(variable)
        };
        let variable = std::iter::from_fn(|| self.order.pop()).find(is_open)?;
        let saved = self.preferred(variable.lit(true));
        Some(variable.lit(theory.preferred_phase(variable).unwrap_or(saved)))
    }

    /// Assigns `lit` if a clause forces it, and returns whether one does.
    ///
    /// A clause that is added at a high level forces its literal there. Backtracking frees that
    /// literal, and propagation does not come back to the clause if its other literals stay false.
    pub fn imply_if_forced(&mut self, lit: Lit) -> bool {
        let graph = &mut self.graph;
        let reason = self
            .propagator
            .find_reason(lit, &graph.trail, &mut graph.arena);
        reason
            .map(|reason| graph.trail.assign(lit, reason))
            .is_some()
    }

    /// How much `lit` has had to do with recent conflicts.
    pub fn activity(&self, lit: Lit) -> f64 {
        self.order.activity(lit.var())
    }
}

/// Dormant variables.
impl Solver {
    pub fn set_arrivals(&mut self, arrivals: Arrivals) {
        self.dormancy.arrivals = arrivals;
    }

    /// From now on, no assignment is complete without the variable of `lit`.
    pub fn wake(&mut self, lit: Lit) {
        if !self.dormancy.has(lit.var()) {
            return;
        }
        self.dormancy.is_dormant[lit.var().index()] = false;
        self.order.insert(lit.var());
        self.wake_companions(lit);
    }

    pub fn wake_companions(&mut self, lit: Lit) {
        for companion in self
            .dormancy
            .companions
            .remove(&lit.var())
            .unwrap_or_default()
        {
            self.wake(companion);
        }
    }

    /// Says that a value of `lit` means nothing unless its `companions` have theirs.
    pub fn accompany(&mut self, lit: Lit, companions: &[Lit]) {
        if self.dormancy.has(lit.var()) {
            self.dormancy
                .companions
                .insert(lit.var(), companions.to_vec());
        }
    }
}
