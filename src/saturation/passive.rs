//! The clauses that wait to be given: several queues over the same clauses, served in turn.

use super::bank::Bank;
use super::clause::{Clause, ClauseId, Literal};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What a clause is charged for each of its parts.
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

#[derive(Clone, Copy, Debug)]
pub enum Priority {
    /// First in, first out.
    Arrival,
    /// Shallow derivations first, and among those small clauses.
    Depth,
    Weight(Prices),
}

impl Priority {
    fn key(self, bank: &Bank, clause: &Clause, literals: &[Literal]) -> u32 {
        let cost = match self {
            Priority::Arrival => 0,
            Priority::Depth => {
                let size: u64 = literals
                    .iter()
                    .map(|literal| u64::from(literal.size(bank)))
                    .sum();
                u64::from(clause.lineage.depth) << 10 | size.min(1023)
            }
            Priority::Weight(prices) => {
                let price = |term| {
                    let [size, variables, goal] = [
                        bank.size(term),
                        bank.variable_occurrences(term),
                        bank.goal_symbols(term),
                    ]
                    .map(u64::from);
                    (size - variables - goal) * prices.symbol
                        + goal * prices.goal_symbol
                        + variables * prices.variable
                };
                let literal_price = |literal: &Literal| {
                    let both = price(literal.left)
                        + if literal.is_equation() {
                            price(literal.right)
                        } else {
                            0
                        };
                    both * if literal.positive {
                        prices.positive_halves
                    } else {
                        2
                    }
                };
                literals.iter().map(literal_price).sum::<u64>()
                    * if clause.lineage.descends_from_goal {
                        2
                    } else {
                        prices.axiom_halves
                    }
            }
        };
        cost.saturating_mul(1 + u64::from(clause.lineage.order_axiom_uses))
            .min(u32::MAX.into()) as u32
    }
}

struct Queue {
    priority: Priority,
    /// How many clauses it gives in a row.
    turns: u32,
    /// The key in the high half, the clause in the low.
    heap: BinaryHeap<Reverse<u64>>,
}

pub struct Passive {
    queues: Vec<Queue>,
    current: usize,
    served: u32,
}

impl Passive {
    pub fn new(queues: &[(u32, Priority)]) -> Passive {
        let queues = queues.iter().map(|&(turns, priority)| Queue {
            priority,
            turns,
            heap: BinaryHeap::new(),
        });
        Passive {
            queues: queues.collect(),
            current: 0,
            served: 0,
        }
    }

    pub fn push(&mut self, bank: &Bank, id: ClauseId, clause: &Clause, literals: &[Literal]) {
        for queue in &mut self.queues {
            queue.heap.push(Reverse(
                u64::from(queue.priority.key(bank, clause, literals)) << 32 | u64::from(id.0),
            ));
        }
    }

    /// The best clause of the queue whose turn it is. It may have left through another queue already.
    pub fn pop(&mut self) -> Option<ClauseId> {
        self.queues[self.current]
            .heap
            .pop()
            .map(|Reverse(entry)| ClauseId(entry as u32))
    }

    /// Counts a turn. Only a clause that proved to be new does, or duplicates would use up their queue's share.
    pub fn end_turn(&mut self) {
        self.served += 1;
        if self.served >= self.queues[self.current].turns {
            (self.current, self.served) = ((self.current + 1) % self.queues.len(), 0);
        }
    }
}
