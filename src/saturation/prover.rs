//! The given-clause loop, over clauses that may hold only under labels.
//!
//! ```text
//! repeat:  take the best passive clause, and simplify it       next_event
//!          simplify the active clauses with it                 activate
//!          add it to them, and queue all its inferences        activate
//! ```
//!
//! This is the DISCOUNT loop: passive clauses simplify nothing, and so need no index. They far
//! outnumber the active ones, and most are never given.
//!
//! The loop itself is left to a driver, which may split a given clause instead of activating it.
//! The driver also decides which labels hold. When one is retracted, the clauses that depend on it
//! leave, and those that they had made redundant return.

pub use super::state::{Counts, Prover};

use super::clause::{Cause, Clause, ClauseId, LabelSet, Lineage, Literal, State};
use super::cost;
use super::index::Features;
use super::rules::Effort;
use crate::logic::{Budget, Interrupt, Limited};
use crate::sat::Lit;
use std::mem::take;

/// What the driver has to look at next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The next given clause, fully simplified. It is lost unless the driver activates it, or deals
    /// with it otherwise.
    Given(ClauseId),
    /// The empty clause, under labels that hold.
    Contradiction(ClauseId),
    /// No clause is waiting.
    Saturated,
}

impl Prover {
    /// Queues a clause from outside, which is known there as `number`.
    pub fn add(
        &mut self,
        literals: &[Literal],
        number: u32,
        label: Option<Lit>,
        lineage: Lineage,
    ) -> ClauseId {
        let labels = match label {
            Some(label) => self.labels.singleton(label),
            None => {
                self.make_room_for(literals);
                LabelSet::EMPTY
            }
        };
        let clause = Clause {
            cause: Cause::Given(number),
            labels,
            lineage,
            parents: None,
        };
        let id = self.clauses.add(clause, literals, []);
        self.enqueue(id);
        id
    }

    /// Lets a label hold. The driver then adds the clauses that it stands for.
    pub fn assume(&mut self, label: Lit) {
        self.labels.state_mut(label).holds = true;
    }

    /// Withdraws labels, all at once so that nothing returns only to leave again.
    pub fn retract(&mut self, labels: &[Lit]) {
        for &label in labels {
            self.labels.state_mut(label).holds = false;
        }
        for &label in labels {
            let state = self.labels.state_mut(label);
            let dependents = take(&mut state.dependents);
            let frozen = take(&mut state.frozen);
            for clause in dependents {
                self.set_aside(clause, State::Retired);
            }
            for clause in frozen {
                self.unfreeze(clause);
            }
        }
    }

    /// Queues a clause again, if it is still frozen and its own labels hold.
    fn unfreeze(&mut self, id: ClauseId) {
        if self.clauses.state(id) != State::Frozen {
            return;
        }
        self.clauses.set_state(id, State::Retired);
        if self.labels.all_hold(self.clauses[id].labels) {
            let copy = self.copy(id);
            self.enqueue(copy);
        }
    }

    /// Takes clauses off the queues until one is not redundant.
    pub fn next_event(&mut self, budget: &Budget) -> Limited<Event> {
        loop {
            self.bank.ticks += cost::DEQUEUED_CLAUSE;
            self.report_work(budget)?;
            if let Some(empty) = self.contradictions.pop() {
                if self.labels.all_hold(self.clauses[empty].labels) {
                    return Ok(Event::Contradiction(empty));
                }
                continue;
            }

            let Some(id) = self.passive.pop() else {
                return Ok(Event::Saturated);
            };
            if self.clauses.state(id) != State::Passive {
                // It has left through another queue.
                continue;
            }
            if self.is_orphan(id) || !self.labels.all_hold(self.clauses[id].labels) {
                self.clauses.set_state(id, State::Retired);
                continue;
            }
            let Some(given) = self.simplify_with(id, Effort::Thorough, budget)? else {
                continue;
            };

            // The other queues must not give it again, even if the driver does not activate it.
            self.clauses.set_state(given, State::Retired);
            if self.clauses.literals(given).is_empty() {
                return Ok(Event::Contradiction(given));
            }
            self.passive.end_turn();
            return Ok(Event::Given(given));
        }
    }

    /// Whether a parent has left the active clauses. The inference is then no longer needed: what
    /// took the parent's place draws its own.
    fn is_orphan(&self, id: ClauseId) -> bool {
        let mut parents = self.clauses[id].parents.iter().flatten();
        parents.any(|&parent| !self.clauses.is_active(parent))
    }

    /// Simplifies the active clauses with the given one, adds it to them, and draws its inferences.
    pub fn activate(&mut self, given: ClauseId, budget: &Budget) -> Limited<()> {
        if self.bank.is_full() {
            return Err(Interrupt::Memory);
        }
        self.counts.given += 1;
        let literals = self.clauses.literals_mut(given);
        self.strategy
            .selection
            .mark(&mut self.bank, &mut self.order, literals);
        self.note_laws(given);

        // Subsumption comes before indexing, or the clause would subsume itself. Demodulation comes
        // after, because the clauses that it sends back must find the new rule.
        let features = Features::of(&self.bank, self.clauses.literals(given));
        self.subsume_backward(given, &features, budget)?;
        self.index(given, &features);
        self.demodulate_backward(given, budget)?;
        self.generate(given, budget)
    }

    fn index(&mut self, given: ClauseId, features: &Features) {
        self.clauses.set_state(given, State::Active);
        self.labels.add_dependent(self.clauses[given].labels, given);
        let literals = self.clauses.literals(given);
        self.active.insert(&self.bank, given, literals, features);
        for literal in literals {
            self.bank.ticks += cost::INDEXED_SYMBOL * u64::from(literal.size(&self.bank));
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::sat::Var;
    use crate::saturation::testing::{ORDERED, Workbench};

    #[test]
    fn a_clause_returns_when_the_label_that_subsumed_it_goes() {
        let mut bench = Workbench::new(ORDERED, &["p(X)", "p(a)", "~p(a)"]);
        let label = Var::numbered(0).lit(true);
        bench.prover.assume(label);
        bench.add(0, Some(label));
        bench.add(1, None);
        assert!(bench.saturates());
        assert_eq!(bench.active_count(), 1);

        bench.prover.retract(&[label]);
        bench.add(2, None);
        assert!(!bench.saturates());
    }

    #[test]
    fn a_clause_leaves_with_its_label() {
        let mut bench = Workbench::new(ORDERED, &["p(X)", "~p(a)"]);
        let label = Var::numbered(0).lit(true);
        bench.prover.assume(label);
        bench.add(0, Some(label));
        assert!(bench.saturates());

        bench.prover.retract(&[label]);
        bench.add(1, None);
        assert!(bench.saturates());
    }
}
