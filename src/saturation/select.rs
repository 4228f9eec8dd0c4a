//! Literal selection: which literals of a clause the generating rules may use.
//!
//! Those literals are called eligible. If a literal is selected, it alone is; otherwise all maximal
//! ones are, which are those that no other literal exceeds in the ordering.
//!
//! ```text
//! ~p(X) | p(f(X))     nothing selected:  p(f(X)) is eligible, and the clause waits for a ~p(..)
//!                     ~p(X) selected:    with p(a) it yields p(f(a)), p(f(f(a))), ...
//! ```
//!
//! Any choice among the negative literals keeps the calculus complete. None is best for all
//! problems, so strategies differ in it.

use super::bank::Bank;
use super::clause::Literal;
use super::order::Order;
use std::cmp::Ordering::{Greater, Less};

/// A way to select a literal. Below, "symbols" are functors: variables do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// Never selects.
    Maximal,
    /// The largest negative literal.
    Largest,
    /// The smallest ground negative literal, else the one with the most unequal sides.
    GroundFirst,
    /// A negative literal: a maximal one if possible, avoiding the predicates of the positive ones.
    MaximalNegative,
    /// The negative literal with the most symbols, unless the only maximal literal is positive.
    UnlessPositiveLeads,
    /// The literal with the most symbols, of either sign. Refutes quickly, but is not complete.
    MostSpecific,
}

/// How much a selection wants a literal: scores in descending order of importance.
type Merit = [i64; 3];

impl Selection {
    /// Whether it selects only negative literals, as completeness requires.
    pub fn is_complete(self) -> bool {
        match self {
            Selection::Maximal
            | Selection::Largest
            | Selection::GroundFirst
            | Selection::MaximalNegative
            | Selection::UnlessPositiveLeads => true,
            Selection::MostSpecific => false,
        }
    }

    /// Orients the literals and marks the eligible ones.
    pub fn mark(self, bank: &mut Bank, order: &mut Order, literals: &mut [Literal]) {
        for literal in literals.iter_mut() {
            orient(bank, order, literal);
        }
        mark_maximal(bank, order, literals);
        if let Some(selected) = self.select(bank, literals) {
            for (position, literal) in literals.iter_mut().enumerate() {
                literal.eligible = position == selected;
            }
        }
    }

    /// The position of the selected literal. On entry, `eligible` marks the maximal ones.
    fn select(self, bank: &Bank, literals: &[Literal]) -> Option<usize> {
        if self == Selection::UnlessPositiveLeads && positive_leads(literals) {
            return None;
        }
        let rated = literals
            .iter()
            .enumerate()
            .filter_map(|(position, &literal)| {
                Some((position, self.merit(bank, literal, literals)?))
            });
        // Reversed, so that a tie goes to the earlier literal.
        let (position, _) = rated.rev().max_by_key(|&(_, merit)| merit)?;
        Some(position)
    }

    /// The merit of one literal of `clause`, if it may be selected at all.
    fn merit(self, bank: &Bank, literal: Literal, clause: &[Literal]) -> Option<Merit> {
        if literal.positive && self.is_complete() {
            return None;
        }
        let size = i64::from(literal.size(bank));
        let symbols = size - literal.variable_occurrences(bank) as i64;
        let imbalance = i64::from(bank.size(literal.left).abs_diff(bank.size(literal.right)));
        let is_ground = literal.is_ground(bank);
        Some(match self {
            Selection::Maximal => return None,
            Selection::Largest => [size, symbols, 0],
            Selection::GroundFirst if is_ground => [1, -size, 0],
            Selection::GroundFirst => [0, imbalance, size],
            Selection::MaximalNegative => {
                let class = match (literal.eligible, is_recursive(bank, literal, clause)) {
                    (true, false) => 3,
                    (true, true) => 2,
                    (false, false) => 1,
                    (false, true) => 0,
                };
                [class, i64::from(is_ground), imbalance + symbols]
            }
            Selection::UnlessPositiveLeads => [symbols, -size, 0],
            Selection::MostSpecific => {
                // An equation with a variable for a side could be superposed into every term.
                let has_variable_side = literal.left.is_variable() || literal.right.is_variable();
                let is_prolific = literal.positive && has_variable_side;
                [
                    i64::from(!is_prolific),
                    symbols,
                    i64::from(!literal.positive),
                ]
            }
        })
    }
}

/// Puts the greater side on the left, if one side is the greater in every instance.
fn orient(bank: &mut Bank, order: &mut Order, literal: &mut Literal) {
    let comparison = if literal.is_equation() {
        order.compare(bank, literal.left, literal.right)
    } else {
        Some(Greater)
    };
    if comparison == Some(Less) {
        *literal = literal.flipped();
    }
    literal.oriented = comparison.is_some();
}

fn mark_maximal(bank: &mut Bank, order: &mut Order, literals: &mut [Literal]) {
    for position in 0..literals.len() {
        let literal = literals[position];
        bank.ticks += literals.len() as u64;
        let is_exceeded = literals
            .iter()
            .any(|&other| order.literal_is_greater(bank, other, literal));
        literals[position].eligible = !is_exceeded;
    }
}

/// Whether there is just one maximal literal, and it is positive.
fn positive_leads(literals: &[Literal]) -> bool {
    let mut maximal = literals.iter().filter(|literal| literal.eligible);
    maximal.next().is_some_and(|first| first.positive) && maximal.next().is_none()
}

/// Whether the literal's predicate also occurs positively. Resolving on it can feed itself.
fn is_recursive(bank: &Bank, literal: Literal, clause: &[Literal]) -> bool {
    let concludes_it = |other: &Literal| {
        other.positive && !other.is_equation() && bank.head(other.left) == bank.head(literal.left)
    };
    !literal.is_equation() && clause.iter().any(concludes_it)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::{ORDERED, Workbench};

    /// The signs of the eligible literals.
    fn eligible_signs(selection: Selection, clause: &str) -> Vec<bool> {
        let Workbench {
            mut prover,
            mut clauses,
        } = Workbench::new(ORDERED, &[clause]);
        selection.mark(&mut prover.bank, &mut prover.order, &mut clauses[0]);
        let eligible = clauses[0].iter().filter(|literal| literal.eligible);
        eligible.map(|literal| literal.positive).collect()
    }

    #[test]
    fn a_selected_literal_hides_the_maximal_one() {
        let clause = "~p(X) | p(f(X))";
        assert_eq!(eligible_signs(Selection::Maximal, clause), [true]);
        assert_eq!(
            eligible_signs(Selection::UnlessPositiveLeads, clause),
            [true]
        );
        assert_eq!(eligible_signs(Selection::Largest, clause), [false]);
    }

    #[test]
    fn only_an_incomplete_selection_picks_among_positive_literals() {
        let clause = "p(f(X)) | p(Y)";
        assert_eq!(eligible_signs(Selection::Largest, clause), [true, true]);
        assert_eq!(eligible_signs(Selection::MostSpecific, clause), [true]);
    }
}
