//! Unit propagation by two watched literals, each watch with a blocker.

use super::arena::ClauseRef;
use super::trail::Reason;
use super::{Lit, Solver};

#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause: if it is true, the clause need not be fetched.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

impl Solver {
    /// Watches the first two literals, and returns the reason that the clause gives for its first.
    pub(super) fn attach(&mut self, literals: &[Lit], glue: u32) -> Reason {
        let clause = if literals.len() == 2 {
            ClauseRef::BINARY
        } else {
            self.arena.add(literals, glue)
        };
        self.watch(literals[0], literals[1], clause);
        if literals.len() == 2 {
            Reason::Binary(literals[1])
        } else {
            Reason::Clause(clause)
        }
    }

    pub(super) fn watch(&mut self, first: Lit, second: Lit, clause: ClauseRef) {
        self.watches[first.index()].push(Watch {
            blocker: second,
            clause,
        });
        self.watches[second.index()].push(Watch {
            blocker: first,
            clause,
        });
    }

    /// Returns a clause whose literals are all false, if propagation meets one.
    pub(super) fn propagate_units(&mut self) -> Option<Vec<Lit>> {
        while let Some(&assigned) = self.trail.literals.get(self.propagated) {
            self.propagated += 1;
            let falsified = !assigned;
            let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
            self.ticks += 2 + watches.len() as u64;
            let conflict = self.visit(falsified, &mut watches);
            self.watches[falsified.index()] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    #[inline]
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> Option<Vec<Lit>> {
        let (mut next, mut kept) = (0, 0);
        let mut conflict = None;
        while let Some(&watch) = watches.get(next) {
            next += 1;
            watches[kept] = watch;
            kept += 1;
            if self.trail.is_true(watch.blocker) {
                continue;
            }
            if watch.clause == ClauseRef::BINARY {
                if self.trail.is_false(watch.blocker) {
                    conflict = Some(vec![watch.blocker, falsified]);
                    break;
                }
                self.trail.assign(watch.blocker, Reason::Binary(falsified));
                continue;
            }
            let literals = self.arena.literals_mut(watch.clause);
            let other = Lit(literals[0].0 ^ literals[1].0 ^ falsified.0);
            watches[kept - 1].blocker = other;
            if self.trail.is_true(other) {
                continue;
            }
            (literals[0], literals[1]) = (other, falsified);
            if let Some(offset) = literals[2..]
                .iter()
                .position(|&lit| !self.trail.is_false(lit))
            {
                literals.swap(1, offset + 2);
                self.watches[literals[1].index()].push(Watch {
                    blocker: other,
                    clause: watch.clause,
                });
                kept -= 1;
            } else if self.trail.is_false(other) {
                conflict = Some(literals.to_vec());
                self.arena.mark_used(watch.clause);
                break;
            } else {
                self.trail.assign(other, Reason::Clause(watch.clause));
            }
        }
        watches.drain(kept..next);
        conflict
    }
}
