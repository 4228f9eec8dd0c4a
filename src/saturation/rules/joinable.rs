//! Deleting equations that add nothing, although their sides cannot be rewritten to one term
//! (Avenhaus, Hillenbrand and Löchner, 2003).
//!
//! Commutativity rewrites only instances that it makes smaller, so it cannot touch a sum of
//! variables. Yet each ground instance of the following equation joins: both sides rewrite to the
//! same sorted sum.
//!
//! ```text
//! W + (X + (Y + Z))  =  Z + (Y + (X + W))
//! ```
//!
//! Two tests find such equations. The cheap one looks for rearranged sums (see `ac`). The thorough
//! one puts constants for the variables, in every order, and rewrites. Constants stand for larger
//! terms only roughly, so a run that drops anything is not complete.

use super::simplify::Effort;
use crate::logic::{Budget, Limited};
use crate::saturation::bank::{Expr, Functor, SortId};
use crate::saturation::clause::{ClauseId, LabelSet, Literal};
use crate::saturation::state::Prover;

/// Four variables can be ordered in 75 ways, ties included, and five in 541.
const MOST_VARIABLES: usize = 4;
/// Comparing recurses, so larger equations are kept.
const LARGEST_EQUATION: u32 = 120;
/// Equations up to this size are kept: the laws themselves, and `x(yz) = y(xz)`, join the others.
const LARGEST_LAW: u32 = 10;
/// Placeholders rank above all other constants, and below functions, which start at `2^32`.
const LOWEST_PLACEHOLDER_RANK: u64 = u32::MAX as u64 - 8;

impl Prover {
    /// Learns what the tests need from a clause that becomes active. One with labels may be
    /// withdrawn, and is passed over.
    pub fn note_laws(&mut self, given: ClauseId) {
        if self.strategy.drops_joinable
            && self.clauses[given].labels == LabelSet::EMPTY
            && let &[unit] = self.clauses.literals(given)
            && unit.is_positive_equation()
        {
            self.has_unoriented_rules |= !unit.oriented;
            self.ac_laws.note(&self.bank, unit);
        }
    }

    /// Whether the clause has an equation that is not needed.
    pub(super) fn is_joinable(
        &mut self,
        literals: &[Literal],
        effort: Effort,
        budget: &Budget,
    ) -> Limited<bool> {
        let is_tested = |literal: Literal| {
            let size = literal.size(&self.bank);
            literal.is_positive_equation() && LARGEST_LAW < size && size <= LARGEST_EQUATION
        };
        let is_rearrangement = |&literal: &Literal| {
            is_tested(literal) && self.ac_laws.is_rearrangement(&self.bank, literal)
        };
        if self.ac_laws.has_ac_functor() && literals.iter().any(is_rearrangement) {
            return Ok(true);
        }

        // Oriented rules alone do no more on instances than demodulation has done already.
        let tries_instances = effort == Effort::Thorough && self.has_unoriented_rules;
        match *literals {
            [unit] if tries_instances && is_tested(unit) => self.joins_in_every_order(unit, budget),
            _ => Ok(false),
        }
    }

    fn joins_in_every_order(&mut self, equation: Literal, budget: &Budget) -> Limited<bool> {
        let mut variables = Vec::new();
        equation.for_each_variable(&self.bank, |variable| variables.push(variable));
        variables.sort_unstable();
        variables.dedup();
        if !(2..=MOST_VARIABLES).contains(&variables.len()) {
            return Ok(false);
        }

        for levels in weak_orders(variables.len()) {
            self.matcher.clear();
            for (&variable, level) in variables.iter().zip(levels) {
                let placeholder = self.placeholder(self.bank.sort(variable), level);
                self.matcher.bind(variable, placeholder);
            }
            let instance = equation.map(|side| self.matcher.apply(&mut self.bank, side));
            let left = self.normal_form(instance.left, budget)?;
            let right = self.normal_form(instance.right, budget)?;
            if left != right {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The constant that stands for variables of this sort and level. A higher level is greater.
    fn placeholder(&mut self, sort: SortId, level: usize) -> Expr {
        *self.placeholders.entry((sort, level)).or_insert_with(|| {
            let rank = LOWEST_PLACEHOLDER_RANK + level as u64;
            let head = self.bank.add_functor(Functor::auxiliary(sort, rank));
            self.bank.make(head, &[])
        })
    }
}

/// Every way to order `count` variables with ties: a level for each, with no level left out. Only
/// the first `count` entries of each array have a meaning.
fn weak_orders(count: usize) -> impl Iterator<Item = [usize; MOST_VARIABLES]> {
    // The levels are the digits of a number in base `count`.
    let power = move |exponent: usize| count.pow(exponent as u32);
    let digits = move |number: usize| std::array::from_fn(|place| number / power(place) % count);
    let has_no_gap = move |levels: &[usize; MOST_VARIABLES]| {
        let levels = &levels[..count];
        levels
            .iter()
            .all(|&level| level == 0 || levels.contains(&(level - 1)))
    };
    (0..power(count)).rev().map(digits).filter(has_no_gap)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weak_orders_are_counted_by_the_ordered_bell_numbers() {
        assert_eq!(
            [2, 3, 4].map(|count| weak_orders(count).count()),
            [3, 13, 75]
        );
    }
}
