//! Bound propagation: finding the atoms that the asserted bounds imply, so that the search need not
//! guess them.
//!
//! A bound decides the looser atoms of its own variable. It may also bound other variables, through
//! a row of the tableau:
//!
//! ```text
//! s = x + 2y    with  s <= 7 and x >= 2      gives  2y <= 5, so y <= 2, so the atom y <= 3 is true
//! ```
//!
//! A bound that a row gives is used only to imply an atom, and is not asserted itself. Otherwise
//! rows could tighten each other's bounds without end.
//!
//! Rows pay off on some problems and are pure cost on others. So examining a row takes a *credit*,
//! and an implied atom earns some back.

use super::atoms::Atoms;
use super::system::System;
use super::tableau::{Entry, Row, RowId, Tableau};
use super::variable::{Limit, Range, Side, Var};
use crate::logic::Int;
use std::ops::Not;

/// Longer rows are not examined. They rarely imply a bound, and make long explanations.
const LONGEST_ROW: usize = 24;
/// The credit that an implied atom earns. Propagation keeps going if one row in so many yields one.
const CREDIT_PER_IMPLICATION: usize = 8;
/// The credit that each round brings in any case, so that propagation can recover from a dry spell.
const CREDIT_PER_ROUND: usize = 2;
/// The credit at the start, and the most that can be saved. It bounds the waste in one dry spell.
const MOST_CREDIT: usize = 2000;
/// The cost of examining a row, in ticks of about one memory access. Just queueing it costs one.
const TICKS_PER_EXAMINED_ROW: u64 = 10;

/// A bound that has been tightened, and not yet propagated.
pub struct NewBound {
    pub variable: Var,
    pub side: Side,
    /// The limit that it replaced. What that one implies has been dealt with, or is queued.
    pub old_limit: Option<Limit>,
}

/// The rows that are waiting to be examined, and the credit for doing so.
pub struct RowPropagator {
    /// Rows in which a variable has a new bound.
    queue: Vec<RowId>,
    /// By row: whether it is in `queue`.
    is_queued: Vec<bool>,
    /// How many rows may still be examined.
    credit: usize,
}

impl Default for RowPropagator {
    fn default() -> Self {
        Self {
            queue: Vec::new(),
            is_queued: Vec::new(),
            credit: MOST_CREDIT,
        }
    }
}

impl RowPropagator {
    /// Queues the rows of a variable that has a new bound, as far as the next round can afford
    /// them.
    pub fn queue_rows_of(&mut self, variable: Var, tableau: &Tableau) {
        let affordable = self.credit + CREDIT_PER_ROUND;
        if self.queue.len() > affordable {
            return;
        }
        self.is_queued.resize(tableau.rows().len(), false);

        let own_row = tableau.row_id(variable);
        let rows = own_row.iter().chain(tableau.column(variable));
        for &row in rows.take(affordable) {
            if !self.is_queued[row.index()] {
                self.is_queued[row.index()] = true;
                self.queue.push(row);
            }
        }
    }

    /// Empties the queue without examining it.
    pub fn clear(&mut self) {
        for row in self.queue.drain(..) {
            self.is_queued[row.index()] = false;
        }
    }

    /// One round: empties the queue, and offers to `imply` the atoms that its rows decide. `imply`
    /// makes a literal true if it is unassigned, and returns whether it was.
    pub fn propagate<R: Copy + Not<Output = R>>(
        &mut self,
        system: &mut System<R>,
        atoms: &mut Atoms<R>,
        imply: &mut impl FnMut(R) -> bool,
    ) {
        let examined = self.credit.min(self.queue.len()) as u64;
        system.simplex.tableau.ticks += self.queue.len() as u64 + TICKS_PER_EXAMINED_ROW * examined;
        self.credit = (self.credit + CREDIT_PER_ROUND).min(MOST_CREDIT);

        for id in self.queue.drain(..) {
            self.is_queued[id.index()] = false;
            let row = &system.simplex.tableau[id];
            if self.credit == 0 || row.entries.len() > LONGEST_ROW {
                continue;
            }
            self.credit -= 1;
            for extreme in Side::BOTH {
                let implied = propagate_row(row, extreme, system, atoms, imply);
                self.credit += CREDIT_PER_IMPLICATION * implied;
            }
        }
    }
}

/// Offers the atoms that a row decides in one direction, and returns how many were unassigned.
///
/// The row is read as products `coefficient · variable` that sum to zero. If `extreme` is the lower
/// side, each product is at most minus the sum of the least values of the others; if it is the
/// upper side, at least minus the sum of their greatest values.
fn propagate_row<R: Copy + Not<Output = R>>(
    row: &Row,
    extreme: Side,
    system: &System<R>,
    atoms: &mut Atoms<R>,
    imply: &mut impl FnMut(R) -> bool,
) -> usize {
    let simplex = &system.simplex;
    let basic_entry = row.basic_entry();
    let entries = || row.entries.iter().chain([&basic_entry]);
    let bound_of =
        |entry: &Entry| simplex.bound(entry.variable, extreme.through(&entry.coefficient));

    // With two unbounded products, nothing follows. With one, only that one gets a bound.
    let mut unbounded = entries().filter(|entry| bound_of(entry).is_none());
    let only_target = unbounded.next().map(|entry| entry.variable);
    if unbounded.next().is_some() || only_target.is_some_and(|target| !atoms.mention(target)) {
        return 0;
    }

    let extreme_value = |entry: &Entry| match bound_of(entry) {
        Some(bound) => &bound.limit.value * &entry.coefficient,
        None => Int::ZERO,
    };
    let is_strict = |entry: &Entry| bound_of(entry).is_some_and(|bound| bound.limit.delta != 0);
    let mut total = Int::ZERO;
    let mut strict_bounds = 0;
    for entry in entries() {
        strict_bounds += usize::from(is_strict(entry));
        total += &extreme_value(entry);
    }

    let mut implied = 0;
    for entry in entries() {
        let variable = entry.variable;
        if only_target.is_some_and(|target| target != variable) {
            continue;
        }
        let others = &total - &extreme_value(entry);
        let side = extreme.opposite().through(&entry.coefficient);
        let implied_bound = ImpliedBound {
            coefficient: &entry.coefficient,
            others,
            side,
            is_strict: strict_bounds > usize::from(is_strict(entry)),
        };
        let limit = implied_bound.limit(system.range(variable));
        if !simplex.is_tighter(variable, side, &limit) {
            continue;
        }

        let explain = |reasons: &mut Vec<R>| {
            let other_entries = entries().filter(|other| other.variable != variable);
            reasons.extend(other_entries.filter_map(bound_of).map(|bound| bound.reason));
        };
        if atoms.imply_tightest(variable, side, &limit, imply, explain) {
            implied += 1;
        }
    }
    implied
}

/// A bound on `x`, on this side, at the solution of `coefficient · x + others = 0`.
struct ImpliedBound<'a> {
    coefficient: &'a Int,
    others: Int,
    side: Side,
    is_strict: bool,
}

impl ImpliedBound<'_> {
    /// The tightest limit that follows. From `x <= 5/2` that is `2` for an integer, and `3 - δ` for
    /// a real: atoms compare only with whole numbers.
    #[inline]
    fn limit(self, range: Range) -> Limit {
        let divisor = self.coefficient.abs();
        let numerator = if self.coefficient.is_negative() {
            self.others
        } else {
            -self.others
        };
        let is_attained = || !self.is_strict && divisor.divides(&numerator);
        // Over the integers, a strict bound is one that is closer by the least step.
        let step = Int::from(i64::from(self.is_strict));
        match (range, self.side) {
            (Range::Integers, Side::Upper) => (&numerator - &step).div_euclid(&divisor).into(),
            (Range::Integers, Side::Lower) => (&numerator + &step).div_ceil(&divisor).into(),
            (Range::Reals, Side::Upper) => Limit {
                value: numerator.div_ceil(&divisor),
                delta: -i8::from(!is_attained()),
            },
            (Range::Reals, Side::Lower) => Limit {
                value: numerator.div_euclid(&divisor),
                delta: i8::from(!is_attained()),
            },
        }
    }
}
