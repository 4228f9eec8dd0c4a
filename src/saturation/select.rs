//! Which literals of a clause inferences may use: one selected negative literal, or all maximal ones.

use super::bank::Bank;
use super::clause::Literal;
use super::order::Order;
use std::cmp::Ordering::{Greater, Less};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// Never selects.
    Maximal,
    /// The largest negative literal.
    Largest,
    /// The smallest ground negative literal, else the one with the most unequal sides.
    GroundFirst,
    /// A maximal negative literal if there is one, avoiding the predicates of the positive literals.
    MaximalNegative,
    /// The negative literal with the most symbols, unless one positive literal is the only maximal one.
    UnlessPositiveLeads,
    /// The literal with the most symbols, of either sign. Refutes quickly, but is not complete.
    MostSpecific,
}

impl Selection {
    pub fn is_complete(self) -> bool {
        self != Selection::MostSpecific
    }

    /// Orients the literals and marks the eligible ones.
    pub fn mark(self, bank: &mut Bank, order: &mut Order, literals: &mut [Literal]) {
        for literal in literals.iter_mut() {
            let comparison = if literal.is_equation() {
                order.compare(bank, literal.left, literal.right)
            } else {
                Some(Greater)
            };
            (literal.left, literal.right) = literal.sides(comparison == Some(Less));
            literal.oriented = comparison.is_some();
        }
        for position in 0..literals.len() {
            let literal = literals[position];
            bank.ticks += literals.len() as u64;
            literals[position].eligible = !literals
                .iter()
                .any(|&other| order.literal_is_greater(bank, other, literal));
        }
        if let Some(chosen) = self.choose(bank, literals) {
            literals
                .iter_mut()
                .enumerate()
                .for_each(|(position, literal)| literal.eligible = position == chosen);
        }
    }

    /// On entry, `eligible` marks the maximal literals.
    fn choose(self, bank: &Bank, literals: &[Literal]) -> Option<usize> {
        let size = |literal: Literal| i64::from(literal.size(bank));
        let symbols = |literal: Literal| {
            size(literal)
                - i64::from(
                    bank.variable_occurrences(literal.left)
                        + bank.variable_occurrences(literal.right),
                )
        };
        let imbalance = |literal: Literal| {
            (i64::from(bank.size(literal.left)) - i64::from(bank.size(literal.right))).abs()
        };
        let recurs = |literal: Literal| {
            let has_same_predicate = |other: &Literal| {
                !other.is_equation() && bank.head(other.left) == bank.head(literal.left)
            };
            !literal.is_equation()
                && literals
                    .iter()
                    .any(|other| other.positive && has_same_predicate(other))
        };
        let mut maximal = literals.iter().filter(|literal| literal.eligible);
        let positive_leads =
            maximal.next().is_some_and(|first| first.positive) && maximal.next().is_none();
        if self == Selection::Maximal || self == Selection::UnlessPositiveLeads && positive_leads {
            return None;
        }
        let merit = |literal: Literal| match self {
            Selection::GroundFirst if literal.is_ground(bank) => (1, -size(literal), 0),
            Selection::GroundFirst => (0, imbalance(literal), size(literal)),
            Selection::MaximalNegative => {
                let class = 2 * i64::from(literal.eligible) + i64::from(!recurs(literal));
                (
                    class,
                    i64::from(literal.is_ground(bank)),
                    imbalance(literal) + symbols(literal),
                )
            }
            Selection::UnlessPositiveLeads => (symbols(literal), -size(literal), 0),
            Selection::MostSpecific => {
                let is_wild =
                    literal.positive && (literal.left.is_variable() || literal.right.is_variable());
                (
                    i64::from(!is_wild),
                    symbols(literal),
                    i64::from(!literal.positive),
                )
            }
            _ => (size(literal), symbols(literal), 0),
        };
        let candidates = (0..literals.len())
            .filter(|&position| !self.is_complete() || !literals[position].positive);
        candidates
            .rev()
            .max_by_key(|&position| merit(literals[position]))
    }
}
