//! Forgetting learned clauses by glue, and compacting the arena.

use super::Solver;
use super::arena::ClauseRef;
use super::trail::Reason;

/// Learned clauses with at most this glue are kept for good.
const PRECIOUS_GLUE: u32 = 2;

impl Solver {
    /// Deletes the worse half of the learned clauses that no conflict has used since the last time.
    pub(super) fn reduce(&mut self) {
        let mut idle: Vec<ClauseRef> = self
            .arena
            .clauses()
            .filter(|&c| self.arena.glue(c) > PRECIOUS_GLUE)
            .collect();
        idle.retain(|&clause| !self.arena.take_used(clause));
        idle.sort_by_key(|&clause| {
            std::cmp::Reverse((self.arena.glue(clause), self.arena.literals(clause).len()))
        });
        idle[..idle.len() * 3 / 4]
            .iter()
            .for_each(|&clause| self.arena.delete(clause));
        self.collect_garbage();
    }

    /// Copies what is still needed to a new arena, and drops clauses that are satisfied for good.
    pub(super) fn collect_garbage(&mut self) {
        let mut old = std::mem::take(&mut self.arena);
        self.ticks += old.size() as u64;
        self.explanation_words = 0;
        self.watches
            .iter_mut()
            .for_each(|watches| watches.retain(|watch| watch.clause == ClauseRef::BINARY));
        for clause in old.clauses().collect::<Vec<_>>() {
            let was_used = old.take_used(clause);
            let literals = old.literals(clause);
            if !literals
                .iter()
                .any(|&lit| self.trail.is_true(lit) && self.trail.level_of(lit) == 0)
            {
                let copy = self.arena.add(literals, old.glue(clause));
                if !was_used {
                    self.arena.take_used(copy);
                }
                self.watch(literals[0], literals[1], copy);
            }
        }
        // A reason gets an unwatched copy of its own, so no clause is ever locked.
        for lit in &self.trail.literals {
            let origin = &mut self.trail.origins[lit.var().index()];
            if origin.level == 0 {
                origin.reason = Reason::Decision;
            } else if let Reason::Clause(clause) = origin.reason {
                let copy = self.arena.add(old.literals(clause), 0);
                self.arena.delete(copy);
                origin.reason = Reason::Clause(copy);
            }
        }
    }
}
