//! The clauses that wait to be given: several queues over the same clauses, served in turn.
//!
//! Small clauses are the likeliest to help, but a queue by size alone could starve a large clause
//! for ever. So a strategy mixes queues, such as five clauses by size and then one by depth. Every
//! clause is in every queue, and leaves through the first that reaches it.

use super::bank::{Bank, Expr};
use super::clause::{ClauseId, Lineage, Literal};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A factor of 1, in the halves in which factors are given so that they stay integers.
pub const WHOLE: u64 = 2;
/// The low bits of a key by depth, which hold the size. Larger clauses tie.
const SIZE_BITS: u32 = 10;

/// What a clause is charged for each of its parts. The sum is its weight.
#[derive(Clone, Copy, Debug)]
pub struct Prices {
    pub symbol: u64,
    /// For a symbol that occurs in the conjecture.
    pub goal_symbol: u64,
    pub variable: u64,
    /// Positive literals cost this many halves of their price.
    pub positive_halves: u64,
    /// Clauses that do not descend from the conjecture cost this many halves of their price.
    pub axiom_halves: u64,
}

impl Prices {
    fn of_term(&self, bank: &Bank, term: Expr) -> u64 {
        let variables = u64::from(bank.variable_occurrences(term));
        let goal_symbols = u64::from(bank.goal_symbols(term));
        let other_symbols = u64::from(bank.size(term)) - variables - goal_symbols;
        other_symbols * self.symbol + goal_symbols * self.goal_symbol + variables * self.variable
    }

    fn of_literal(&self, bank: &Bank, literal: Literal) -> u64 {
        let mut price = self.of_term(bank, literal.left);
        if literal.is_equation() {
            price += self.of_term(bank, literal.right);
        }
        let halves = if literal.positive {
            self.positive_halves
        } else {
            WHOLE
        };
        price * halves
    }

    fn of_clause(&self, bank: &Bank, lineage: Lineage, literals: &[Literal]) -> u64 {
        let price: u64 = literals
            .iter()
            .map(|&literal| self.of_literal(bank, literal))
            .sum();
        let halves = if lineage.descends_from_goal {
            WHOLE
        } else {
            self.axiom_halves
        };
        price * halves
    }
}

/// The order of one queue. A tie goes to the older clause.
#[derive(Clone, Copy, Debug)]
pub enum Priority {
    /// First in, first out.
    Arrival,
    /// Shallow derivations first, and among those small clauses.
    Depth,
    /// Light clauses first.
    Weight(Prices),
}

impl Priority {
    /// The clause with the least key is given first.
    fn key(self, bank: &Bank, lineage: Lineage, literals: &[Literal]) -> u32 {
        let key = match self {
            Priority::Arrival => 0,
            Priority::Depth => {
                let size: u64 = literals
                    .iter()
                    .map(|literal| u64::from(literal.size(bank)))
                    .sum();
                u64::from(lineage.depth) << SIZE_BITS | size.min((1 << SIZE_BITS) - 1)
            }
            Priority::Weight(prices) => prices.of_clause(bank, lineage, literals),
        };
        // The order axioms apply nearly everywhere, so what comes of them waits longer.
        let penalised = key.saturating_mul(1 + u64::from(lineage.order_axiom_uses));
        u32::try_from(penalised).unwrap_or(u32::MAX)
    }
}

/// One queue of a strategy.
#[derive(Clone, Copy, Debug)]
pub struct QueuePlan {
    /// How many clauses it gives in a row.
    pub turns: u32,
    pub priority: Priority,
}

/// A key in the high half and a clause in the low, so that the heap compares single words.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    fn new(key: u32, clause: ClauseId) -> Entry {
        Entry(u64::from(key) << 32 | u64::from(clause.0))
    }

    fn clause(self) -> ClauseId {
        ClauseId(self.0 as u32)
    }
}

struct Queue {
    plan: QueuePlan,
    heap: BinaryHeap<Reverse<Entry>>,
}

/// Each queue holds every waiting clause. So when one is empty, no clause is waiting.
pub struct Passive {
    queues: Vec<Queue>,
    /// The position of the queue whose turn it is.
    current: usize,
    /// How many clauses that queue has given in a row.
    served: u32,
}

impl Passive {
    pub fn new(plans: &[QueuePlan]) -> Passive {
        let queues = plans.iter().map(|&plan| Queue {
            plan,
            heap: BinaryHeap::new(),
        });
        Passive {
            queues: queues.collect(),
            current: 0,
            served: 0,
        }
    }

    pub fn push(&mut self, bank: &Bank, id: ClauseId, lineage: Lineage, literals: &[Literal]) {
        for queue in &mut self.queues {
            let key = queue.plan.priority.key(bank, lineage, literals);
            queue.heap.push(Reverse(Entry::new(key, id)));
        }
    }

    /// The best clause of the current queue. It may have left through another queue already.
    pub fn pop(&mut self) -> Option<ClauseId> {
        let Reverse(entry) = self.queues[self.current].heap.pop()?;
        Some(entry.clause())
    }

    /// Counts a turn. Only a clause that proved to be new does, or duplicates would use up their
    /// queue's share.
    pub fn end_turn(&mut self) {
        self.served += 1;
        if self.served >= self.queues[self.current].plan.turns {
            self.current = (self.current + 1) % self.queues.len();
            self.served = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::{ORDERED, Workbench};

    #[test]
    fn the_queues_take_turns() {
        let bench = Workbench::new(ORDERED, &["p(f(f(a)))", "p(f(a))", "p(a)"]);
        let plans =
            [Priority::Depth, Priority::Arrival].map(|priority| QueuePlan { turns: 1, priority });
        let mut passive = Passive::new(&plans);
        for (number, literals) in (0..).zip(&bench.clauses) {
            passive.push(
                &bench.prover.bank,
                ClauseId(number),
                Lineage::input(false),
                literals,
            );
        }

        for expected in [2, 0, 1] {
            assert_eq!(passive.pop(), Some(ClauseId(expected)));
            passive.end_turn();
        }
    }
}
