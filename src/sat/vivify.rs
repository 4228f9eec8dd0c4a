//! Vivification (Luo, Li, Xiao, Manyà and Lü, 2017): a learned clause is shortened by propagation.
//!
//! ```text
//! clause     (a b c d)
//! assume     -a, then -b        and suppose that propagation now makes d true
//! result     (a b d)            or less, if the reasons for d do not go back to both
//! ```
//!
//! Conflict analysis sees only the reasons that happened to be used. This tries all clauses, which
//! costs enough that only those that will be kept for long are tried, each once.

use super::arena::{ClauseRef, Glue};
use super::literal::Lit;
use super::solver::Solver;
use super::theory::Theory;
use super::trail::Reason;
use crate::logic::{Budget, Limited};

/// Clauses of higher glue are mostly deleted before they could repay the work.
const HIGHEST_GLUE: Glue = Glue(8);

impl Solver {
    /// Vivifies the best clauses that have not been tried, for about so many ticks. The search must
    /// be at level 0. The theory takes no part in the trials, and never hears of them.
    pub(super) fn vivify(
        &mut self,
        theory: &mut impl Theory,
        ticks: u64,
        budget: &Budget,
    ) -> Limited<()> {
        let arena = &self.graph.arena;
        let is_candidate = |&clause: &ClauseRef| {
            let glue = arena.glue(clause);
            glue != Glue::NOT_LEARNED && glue <= HIGHEST_GLUE && !arena.is_vivified(clause)
        };
        let mut candidates: Vec<ClauseRef> = arena.clauses().filter(is_candidate).collect();
        candidates.sort_by_key(|&clause| (!arena.is_used(clause), arena.glue(clause)));

        let last_tick = budget.ticks() + ticks;
        for clause in candidates {
            budget.spend(self.take_ticks())?;
            if budget.ticks() >= last_tick {
                break;
            }
            // A new unit may have consequences, even a refutation.
            if let Some(conflict) = self
                .propagator
                .propagate(&mut self.graph.trail, &mut self.graph.arena)
            {
                self.handle_conflict(&conflict, theory);
                break;
            }
            self.graph.arena.mark_vivified(clause);
            self.vivify_clause(clause, theory);
        }
        Ok(())
    }

    fn vivify_clause(&mut self, clause: ClauseRef, theory: &mut impl Theory) {
        let mut literals = self.graph.arena.literals(clause).to_vec();
        if literals.iter().any(|&lit| self.trail().is_true(lit)) {
            return;
        }
        self.order.sort_by_activity(&mut literals);

        let last_clause = self.refute(&literals, theory);
        let mut shorter = self
            .analyzer
            .decisions_behind(&last_clause, &mut self.graph, theory);
        let is_shorter = shorter.len() < literals.len();
        if is_shorter && let Some(proof_log) = &mut self.proof_log {
            proof_log.record_derived(&last_clause, &shorter, &mut self.graph, theory);
        }

        // These assignments say nothing of a model, so no phase is saved.
        self.graph.trail.backtrack(0, |_| {});
        self.propagator.backtrack(self.graph.trail.literals().len());
        if is_shorter {
            let glue = self
                .graph
                .arena
                .glue(clause)
                .min(Glue(shorter.len() as u32));
            self.graph.arena.delete(clause);
            if let Some(replacement) = self.attach_clause(&mut shorter, glue, theory) {
                self.graph.arena.mark_vivified(replacement);
            }
        }
    }

    /// Assumes the literals false, one by one, until that fails. Returns the clause at which it
    /// did: a conflict, or the reason of one of the literals.
    fn refute(&mut self, literals: &[Lit], theory: &mut impl Theory) -> Vec<Lit> {
        for &lit in literals {
            if self.trail().is_true(lit) {
                let mut reason = vec![lit];
                self.graph.antecedents(lit, theory, &mut reason);
                return reason;
            }
            if self.trail().is_false(lit) {
                continue;
            }
            self.graph.trail.open_level();
            self.graph.trail.assign(!lit, Reason::Decision);
            if let Some(conflict) = self
                .propagator
                .propagate(&mut self.graph.trail, &mut self.graph.arena)
            {
                return conflict;
            }
        }
        literals.to_vec()
    }
}
