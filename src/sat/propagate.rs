//! Unit propagation by two watched literals, with blockers.
//!
//! A clause can force a literal only when all its others are false. So it is enough to *watch* two
//! of its literals, and to visit the clause when one of those becomes false:
//!
//! ```text
//! [a] [b]  c      a and b are watched
//! [b] [c]  a      a became false: its watch has moved to c
//! [b] [c]  a      c became false too, and there is nowhere to move: b is forced
//! ```
//!
//! Backtracking only unassigns literals, so it leaves the watches alone.
//!
//! Each watch also holds a *blocker*, some other literal of the clause. If that is true, the clause
//! is satisfied and need not be fetched from memory. The blocker of a binary clause is all the rest
//! of it, so binary clauses live in the watch lists alone.

use super::arena::{Arena, ClauseRef, Glue};
use super::literal::Lit;
use super::trail::{Reason, Trail};

/// The cost of fetching a watch list, in ticks of about one memory access. Each watch costs one
/// more.
const TICKS_PER_WATCH_LIST: u64 = 2;

/// An entry in the watch list of a literal.
#[derive(Clone, Copy)]
struct Watch {
    /// A literal of the clause other than the watched one.
    blocker: Lit,
    /// The clause, or [`ClauseRef::BINARY`] if it is just the watched literal and the blocker.
    clause: ClauseRef,
}

/// The watch lists, and how far propagation has come.
///
/// Invariant: a clause is in the lists of its first two literals, and in no others.
#[derive(Default)]
pub struct Propagator {
    /// By literal: the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    /// How many literals of the trail have been propagated.
    propagated: usize,
    /// Work that the solver has yet to charge to the budget.
    pub ticks: u64,
}

impl Propagator {
    /// Makes room for the two literals of a new variable.
    pub fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    /// Stores a clause of at least two literals, and watches the first two. Returns the clause in
    /// the form of a reason for its first literal, in case the caller is about to assign that.
    pub fn attach(&mut self, arena: &mut Arena, literals: &[Lit], glue: Glue) -> Reason {
        let (first, second) = (literals[0], literals[1]);
        if literals.len() == 2 {
            self.watch(first, second, ClauseRef::BINARY);
            Reason::Binary(second)
        } else {
            let clause = arena.add(literals, glue);
            self.watch(first, second, clause);
            Reason::Clause(clause)
        }
    }

    /// Watches the first two literals of a stored clause, each with the other as its blocker.
    pub fn watch(&mut self, first: Lit, second: Lit, clause: ClauseRef) {
        self.watches[first.index()].push(Watch {
            blocker: second,
            clause,
        });
        self.watches[second.index()].push(Watch {
            blocker: first,
            clause,
        });
    }

    /// Drops every watch that refers to the arena, which is about to be replaced.
    pub fn unwatch_long_clauses(&mut self) {
        for watches in &mut self.watches {
            watches.retain(|watch| watch.clause == ClauseRef::BINARY);
        }
    }

    pub fn unwatch_all(&mut self) {
        self.watches.iter_mut().for_each(Vec::clear);
    }

    /// Each clause of two literals, once.
    pub fn binary_clauses(&self) -> impl Iterator<Item = [Lit; 2]> {
        self.watches
            .iter()
            .enumerate()
            .flat_map(|(index, watches)| {
                let watched = Lit::from_bits(index as u32);
                let binary = watches.iter().filter(move |watch| {
                    watch.clause == ClauseRef::BINARY && watched < watch.blocker
                });
                binary.map(move |watch| [watched, watch.blocker])
            })
    }

    /// A clause that watches `lit` and has no other literal that is not false.
    pub fn find_reason(&mut self, lit: Lit, trail: &Trail, arena: &mut Arena) -> Option<Reason> {
        for watch in self.watches[lit.index()].iter().rev() {
            self.ticks += 1;
            if !trail.is_false(watch.blocker) {
                continue;
            }
            if watch.clause == ClauseRef::BINARY {
                return Some(Reason::Binary(watch.blocker));
            }
            let literals = arena.literals_mut(watch.clause);
            if literals
                .iter()
                .all(|&other| other == lit || trail.is_false(other))
            {
                // A reason has the forced literal first.
                if literals[0] != lit {
                    literals.swap(0, 1);
                }
                return Some(Reason::Clause(watch.clause));
            }
        }
        None
    }

    /// Takes note that the trail has been cut back to `assigned` literals.
    pub fn backtrack(&mut self, assigned: usize) {
        self.propagated = self.propagated.min(assigned);
    }

    /// Whether every literal on the trail has been propagated.
    pub fn is_up_to_date(&self, trail: &Trail) -> bool {
        self.propagated == trail.literals().len()
    }

    /// Assigns all that the clauses force. Stops at the first conflict, a clause whose literals are
    /// all false, and returns it.
    pub fn propagate(&mut self, trail: &mut Trail, arena: &mut Arena) -> Option<Vec<Lit>> {
        while let Some(&assigned) = trail.literals().get(self.propagated) {
            self.propagated += 1;
            let falsified = !assigned;

            // The list is taken out so that watches can be pushed to other lists meanwhile.
            let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
            self.ticks += TICKS_PER_WATCH_LIST + watches.len() as u64;
            let conflict = self.visit_clauses(falsified, &mut watches, trail, arena);
            self.watches[falsified.index()] = watches;

            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Visits the clauses in `watches`, the list of a literal that has become false, up to the
    /// first conflict. The watches that move to other literals are removed from the list.
    #[inline]
    fn visit_clauses(
        &mut self,
        falsified: Lit,
        watches: &mut Vec<Watch>,
        trail: &mut Trail,
        arena: &mut Arena,
    ) -> Option<Vec<Lit>> {
        // The list is compacted in place: `..kept` stay, and `next..` are still to be visited.
        let mut kept = 0;
        let mut next = 0;
        let mut conflict = None;
        while let Some(&watch) = watches.get(next) {
            next += 1;
            // Most watches stay, so each is kept first, and taken back below if it moves.
            watches[kept] = watch;
            kept += 1;

            if trail.is_true(watch.blocker) {
                continue;
            }
            if watch.clause == ClauseRef::BINARY {
                if trail.is_false(watch.blocker) {
                    conflict = Some(vec![watch.blocker, falsified]);
                    break;
                }
                trail.assign(watch.blocker, Reason::Binary(falsified));
                continue;
            }

            // One of the first two literals is `falsified`. XOR finds the other without a branch.
            let literals = arena.literals_mut(watch.clause);
            debug_assert!(literals[0] == falsified || literals[1] == falsified);
            let other = Lit::from_bits(literals[0].bits() ^ literals[1].bits() ^ falsified.bits());
            watches[kept - 1].blocker = other;
            if trail.is_true(other) {
                continue;
            }

            // `other` may be forced below, and a reason has the forced literal first.
            literals[0] = other;
            literals[1] = falsified;
            let replacement = literals[2..].iter().position(|&lit| !trail.is_false(lit));
            if let Some(offset) = replacement {
                literals.swap(1, 2 + offset);
                self.watches[literals[1].index()].push(Watch {
                    blocker: other,
                    clause: watch.clause,
                });
                kept -= 1;
            } else if trail.is_false(other) {
                conflict = Some(literals.to_vec());
                arena.mark_used(watch.clause);
                break;
            } else {
                trail.assign(other, Reason::Clause(watch.clause));
            }
        }
        watches.drain(kept..next);
        conflict
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clause_forces_its_last_literal_and_not_before() {
        let mut trail = Trail::default();
        let mut arena = Arena::default();
        let mut propagator = Propagator::default();
        let [a, b, c] = [(); 3].map(|()| {
            propagator.add_variable();
            trail.add_variable().lit(true)
        });
        propagator.attach(&mut arena, &[a, b, c], Glue::NOT_LEARNED);

        trail.assign(!a, Reason::Unit);
        assert_eq!(propagator.propagate(&mut trail, &mut arena), None);
        assert_eq!(trail.literals(), [!a]);

        trail.assign(!c, Reason::Unit);
        assert_eq!(propagator.propagate(&mut trail, &mut arena), None);
        assert_eq!(trail.literals(), [!a, !c, b]);
    }
}
