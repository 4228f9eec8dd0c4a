//! Reduction of the learned clauses by their glue, and garbage collection of the arena.
//!
//! Every clause slows propagation, so from time to time most of the learned clauses that no recent
//! conflict has used are deleted. As in Glucose (Audemard and Simon, 2009), those of high *glue* go
//! first: the number of decision levels that the clause spanned when it was learned.
//!
//! Most solvers must spare a clause while it is the reason of a literal on the trail. Here garbage
//! collection gives each reason a copy of its own, so any clause can go at any decision level.

use super::arena::{Arena, ClauseRef, Glue};
use super::graph::ImplicationGraph;
use super::propagate::Propagator;
use super::trail::Reason;
use std::cmp::Reverse;

/// The conflicts before the first reduction. Fewer keep propagation fast, and more keep clauses
/// that may still be needed.
const FIRST_INTERVAL: u64 = 2000;
/// Each interval is this much longer than the last, so that a hard problem can keep more clauses.
const INTERVAL_GROWTH: u64 = 300;
/// No reduction deletes a clause of at most this glue. These are Glucose's "glue clauses".
const PERMANENT_GLUE: Glue = Glue(2);
/// How many of the unused clauses a reduction deletes. It can be most, as used ones are all spared.
const DELETED_PERCENT: usize = 75;
/// Explanations may take this many words (4 MB) before they are worth a collection of their own.
const TOLERATED_EXPLANATION_WORDS: usize = 1 << 20;
/// They must also fill this much of the arena, so that a collection frees more than it copies.
const TOLERATED_EXPLANATION_PERCENT: usize = 75;

/// The schedule of reductions.
#[derive(Default)]
pub struct Reducer {
    /// How many reductions there have been.
    reductions: u64,
    /// The solver's count of conflicts at the last one.
    conflicts_at_last: u64,
    /// Work that the solver has yet to charge to the budget.
    pub ticks: u64,
}

impl Reducer {
    /// Reduces the clauses or collects garbage, if either is due now that the solver has had this
    /// many `conflicts` in all. The fixed literals may lose their reasons.
    pub fn run_if_due(
        &mut self,
        conflicts: u64,
        graph: &mut ImplicationGraph,
        propagator: &mut Propagator,
    ) {
        let interval = FIRST_INTERVAL + INTERVAL_GROWTH * self.reductions;
        if conflicts - self.conflicts_at_last > interval {
            self.reductions += 1;
            self.conflicts_at_last = conflicts;
            delete_unused_clauses(&mut graph.arena);
        } else if !has_too_many_explanations(graph) {
            return;
        }
        self.ticks += graph.arena.size() as u64;
        collect_garbage(graph, propagator);
    }
}

/// Whether the theory's explanations, which are garbage once their literals are unassigned, have
/// piled up.
fn has_too_many_explanations(graph: &ImplicationGraph) -> bool {
    let share_of_arena = graph.arena.size() * TOLERATED_EXPLANATION_PERCENT / 100;
    graph.explanation_words > TOLERATED_EXPLANATION_WORDS.max(share_of_arena)
}

/// Deletes the worst of the learned clauses that no conflict has used since the last reduction.
fn delete_unused_clauses(arena: &mut Arena) {
    let mut candidates: Vec<ClauseRef> = arena
        .clauses()
        .filter(|&clause| arena.glue(clause) > PERMANENT_GLUE)
        .collect();

    // A used clause is spared this time, and has to be used again before the next.
    candidates.retain(|&clause| {
        let was_used = arena.is_used(clause);
        arena.mark_unused(clause);
        !was_used
    });

    candidates.sort_by_key(|&clause| Reverse((arena.glue(clause), arena.literals(clause).len())));
    let count = candidates.len() * DELETED_PERCENT / 100;
    for &clause in &candidates[..count] {
        arena.delete(clause);
    }
}

/// Moves to a new arena, without the clauses that are deleted or satisfied at level 0.
fn collect_garbage(graph: &mut ImplicationGraph, propagator: &mut Propagator) {
    let old_arena = std::mem::take(&mut graph.arena);
    graph.explanation_words = 0;
    propagator.unwatch_long_clauses();

    for clause in old_arena.clauses() {
        let literals = old_arena.literals(clause);
        if literals.iter().any(|&lit| graph.trail.is_fixed_true(lit)) {
            continue;
        }
        let copy = graph.arena.copy_from(&old_arena, clause);
        propagator.watch(literals[0], literals[1], copy);
    }

    for position in 0..graph.trail.literals().len() {
        let lit = graph.trail.literals()[position];
        if graph.trail.level_of(lit) == 0 {
            // Conflict analysis never looks behind a fixed literal.
            graph.trail.set_reason(lit, Reason::Unit);
        } else if let Reason::Clause(clause) = graph.trail.reason_of(lit) {
            let copy = graph.arena.add_reason(old_arena.literals(clause));
            graph.trail.set_reason(lit, Reason::Clause(copy));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sat::Var;

    #[test]
    fn only_unused_clauses_of_high_glue_are_deleted() {
        let literals = [1, 2, 3].map(|number| Var::numbered(number).lit(true));
        let mut arena = Arena::default();
        for glue in [0, 2, 3, 4, 5, 6] {
            let clause = arena.add(&literals, Glue(glue));
            arena.mark_unused(clause);
        }
        let used = arena.add(&literals, Glue(9));

        delete_unused_clauses(&mut arena);

        let kept: Vec<Glue> = arena.clauses().map(|clause| arena.glue(clause)).collect();
        assert_eq!(kept, [0, 2, 3, 9].map(Glue));
        assert!(!arena.is_used(used));
    }
}
