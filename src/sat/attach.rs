//! Putting a clause into effect at any point of a search, with as little backtracking as it allows.

use super::arena::{ClauseRef, Glue};
use super::graph::ImplicationGraph;
use super::literal::Lit;
use super::solver::Solver;
use super::theory::Theory;
use super::trail::{Reason, Trail};
use std::cmp::Reverse;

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

impl Solver {
    /// Puts the clauses into effect that were added since the last search.
    pub(super) fn attach_queued_clauses(&mut self, theory: &mut impl Theory) {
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
            if !is_tautology {
                self.restore(&literals, theory);
                self.attach_clause(&mut literals, Glue::NOT_LEARNED, theory);
            }
        }
    }

    /// Puts a clause into effect that the proof log has. Returns its place, if it has got one in
    /// the arena.
    pub(super) fn attach_clause(
        &mut self,
        literals: &mut Vec<Lit>,
        glue: Glue,
        theory: &mut impl Theory,
    ) -> Option<ClauseRef> {
        if self.is_refuted || literals.iter().any(|&lit| self.trail().is_fixed_true(lit)) {
            return None;
        }
        self.drop_fixed_literals(literals, theory);
        match literals[..] {
            [] => self.is_refuted = true,
            [unit] => {
                self.backtrack(0, theory);
                self.graph.trail.assign(unit, Reason::Unit);
            }
            _ => {
                if let Reason::Clause(clause) = self.attach_added_clause(literals, glue, theory) {
                    return Some(clause);
                }
            }
        }
        None
    }

    /// Removes the literals that are false at level 0 from an added clause, and logs that step.
    pub(super) fn drop_fixed_literals(
        &mut self,
        literals: &mut Vec<Lit>,
        theory: &mut impl Theory,
    ) {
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
    fn attach_added_clause(
        &mut self,
        literals: &mut [Lit],
        glue: Glue,
        theory: &mut impl Theory,
    ) -> Reason {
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
        let reason = self.propagator.attach(arena, literals, glue);
        if trail.is_false(second) && !trail.is_true(first) {
            trail.assign(first, reason);
        }
        reason
    }
}
