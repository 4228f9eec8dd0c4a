//! The general simplex of Dutertre and de Moura (2006): do bounds on sums have a rational solution?
//!
//! Each sum is named by a variable, so that every constraint is a bound on one variable. The rows
//! of the tableau define the *basic* variables by the *non-basic* ones. Non-basic variables are
//! always within their bounds, and [`Simplex::check`] repairs the basic ones that are not:
//!
//! ```text
//! s = x + y    with  s >= 4, x <= 1, y <= 2, all at 0
//! s is too low. x has room to rise, so pivot:      x = s - y    s = 4, x = 4
//! x is too high. y has room to rise, so pivot:     y = s - x    x = 1, y = 3
//! y is too high, but s cannot fall nor x rise:     conflict {s >= 4, x <= 1, y <= 2}
//! ```
//!
//! The textbook simplex has a row for each constraint, and would have to change its tableau
//! whenever the search asserts or retracts one. Here only bounds come and go. Retracting a bound
//! widens a range, so backtracking leaves both the rows and the assignment alone.

use super::tableau::{Row, RowId, Tableau};
use super::variable::{Form, Limit, Side, Var};
use crate::logic::{Budget, Int, Limited, Random, Rational};
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

/// After this many pivots in one check, plus one for each row, Bland's rule takes over. That rule
/// cannot cycle, but takes many more pivots, so it is kept for checks that seem stuck.
const SPARSE_PIVOTS: usize = 1000;
/// The cost of taking a variable from the queue and comparing it with its bounds, in ticks of about
/// one memory access.
const TICKS_PER_SUSPECT: u64 = 5;

/// A limit on one side of a variable. The limit itself is allowed.
#[derive(Clone, Debug)]
pub struct Bound<R> {
    pub limit: Limit,
    /// What the caller gave with the bound, and gets back if it takes part in a conflict.
    pub reason: R,
}

/// What came of asserting a bound.
#[derive(Debug, PartialEq, Eq)]
pub enum Tightening<R> {
    /// The variable has a bound that is as tight already. Nothing has changed.
    Redundant,
    /// The bound is in force.
    Tightened,
    /// It crosses the variable's opposite bound, which has this reason. Nothing has changed.
    Crosses(R),
}

/// Whether the bounds have a rational solution.
#[derive(Debug, PartialEq, Eq)]
pub enum Feasibility<R> {
    /// The tableau's assignment is one.
    Feasible,
    /// The bounds with these reasons have none.
    Infeasible(Vec<R>),
}

/// A state of the bounds to which [`Simplex::restore`] can go back. The default has no bounds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Checkpoint {
    /// The length of the undo log.
    replaced: usize,
}

/// An entry of the undo log: what a variable's bound was before it was tightened.
struct ReplacedBound<R> {
    variable: Var,
    side: Side,
    bound: Option<Bound<R>>,
}

/// How to choose the variable that becomes basic in a pivot.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PivotRule {
    /// One of the least [`PivotCost`], at random.
    Sparse,
    /// The one with the least number. As the least violated variable is repaired first, this is
    /// Bland's rule, under which a check always ends.
    Bland,
}

/// The drawbacks of making a variable basic, the worse one first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PivotCost {
    /// A variable without bounds can never need a repair in its turn.
    has_bound: bool,
    /// The rows that the pivot has to rewrite, and makes denser.
    column_length: usize,
}

/// A tableau with bounds on its variables. `R` is the type of a bound's reason.
///
/// Invariants: no lower bound is above its upper bound; every non-basic variable is within its
/// bounds; and every basic variable that is not is among the suspects.
pub struct Simplex<R> {
    /// Values must be changed through [`Simplex::assign`], which keeps track of the suspects.
    pub tableau: Tableau,
    /// By variable, then by [`Side`].
    bounds: Vec<[Option<Bound<R>>; 2]>,
    /// The undo log, oldest first.
    replaced: Vec<ReplacedBound<R>>,
    /// The variables that may be out of bounds, the least first.
    suspects: BinaryHeap<Reverse<Var>>,
    /// By variable: whether it is in `suspects`.
    is_suspect: Vec<bool>,
    /// Breaks ties, here and in the search for integers. It always starts from the same seed.
    pub random: Random,
}

impl<R> Default for Simplex<R> {
    fn default() -> Self {
        Self {
            tableau: Tableau::default(),
            bounds: Vec::new(),
            replaced: Vec::new(),
            suspects: BinaryHeap::new(),
            is_suspect: Vec::new(),
            random: Random::default(),
        }
    }
}

impl<R: Copy> Simplex<R> {
    /// All variables, in ascending order. The simplex may be changed while they are listed.
    pub fn variables(&self) -> impl Iterator<Item = Var> + use<R> {
        (0..self.bounds.len()).map(Var::numbered)
    }

    /// A new variable, without bounds.
    pub fn add_variable(&mut self) -> Var {
        self.grow_tables();
        self.tableau.add_variable()
    }

    /// A new variable, without bounds, that always equals `sum`. The sum has no constant.
    pub fn add_slack(&mut self, sum: &Form) -> Var {
        self.grow_tables();
        self.tableau.add_row(sum)
    }

    fn grow_tables(&mut self) {
        self.bounds.push([None, None]);
        self.is_suspect.push(false);
    }

    /// The tightest bound in force on one side of a variable.
    #[inline]
    pub fn bound(&self, variable: Var, side: Side) -> Option<&Bound<R>> {
        self.bounds[variable.index()][side as usize].as_ref()
    }

    /// Whether the variable has a bound on at least one side.
    #[inline]
    pub fn has_bound(&self, variable: Var) -> bool {
        self.bounds[variable.index()].iter().any(Option::is_some)
    }

    /// The upper bound less the lower one, if the variable has both.
    pub fn width(&self, variable: Var) -> Option<Int> {
        let upper = self.bound(variable, Side::Upper)?;
        let lower = self.bound(variable, Side::Lower)?;
        Some(&upper.limit.value - &lower.limit.value)
    }

    /// Whether the variable's bounds allow just one value.
    pub fn is_fixed(&self, variable: Var) -> bool {
        self.width(variable).is_some_and(|width| width.is_zero())
    }

    /// Whether the variable has a bound on this side, and its value is right on it.
    #[inline]
    pub fn is_at_bound(&self, variable: Var, side: Side) -> bool {
        self.bound(variable, side)
            .is_some_and(|bound| self.tableau.value(variable).equals(&bound.limit))
    }

    /// Whether a bound of `limit` would be tighter than the one that the variable has on this side.
    #[inline]
    pub fn is_tighter(&self, variable: Var, side: Side, limit: &Limit) -> bool {
        self.bound(variable, side)
            .is_none_or(|old| side.excludes(limit, &old.limit))
    }

    /// The reasons of the variable's bounds: none, one or two.
    pub fn reasons(&self, variable: Var) -> impl Iterator<Item = R> {
        let bounds = self.bounds[variable.index()].iter().flatten();
        bounds.map(|bound| bound.reason)
    }

    /// Asserts a bound. A conflict that involves other variables is left for [`Simplex::check`].
    pub fn tighten(
        &mut self,
        variable: Var,
        side: Side,
        limit: impl Into<Limit>,
        reason: R,
    ) -> Tightening<R> {
        let limit = limit.into();
        if !self.is_tighter(variable, side, &limit) {
            return Tightening::Redundant;
        }
        if let Some(opposite) = self.bound(variable, side.opposite())
            && side.excludes(&limit, &opposite.limit)
        {
            return Tightening::Crosses(opposite.reason);
        }

        let new_bound = Bound {
            limit: limit.clone(),
            reason,
        };
        let bound = self.bounds[variable.index()][side as usize].replace(new_bound);
        self.replaced.push(ReplacedBound {
            variable,
            side,
            bound,
        });

        // A basic variable may stay out of bounds until the next check. A non-basic one may not.
        if let Some(row) = self.tableau.row_id(variable) {
            self.suspect_if_violated(row);
        } else if side.excludes(&limit, self.tableau.position(variable)) {
            self.assign(variable, limit);
        }
        Tightening::Tightened
    }

    /// The present state of the bounds.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            replaced: self.replaced.len(),
        }
    }

    /// Retracts the bounds that were asserted since the checkpoint.
    pub fn restore(&mut self, checkpoint: Checkpoint) {
        for old in self.replaced.drain(checkpoint.replaced..).rev() {
            self.bounds[old.variable.index()][old.side as usize] = old.bound;
        }
    }

    /// Moves a non-basic variable to a value within its bounds.
    pub fn assign(&mut self, variable: Var, value: impl Into<Limit>) {
        let value = value.into();
        debug_assert!(Side::BOTH.into_iter().all(|side| {
            self.bound(variable, side)
                .is_none_or(|bound| !side.excludes(&bound.limit, &value))
        }));
        self.tableau.assign(variable, value);
        self.suspect_column(variable);
    }

    /// Pivots until every variable is within its bounds, or a row shows that this cannot be.
    pub fn check(&mut self, budget: &Budget) -> Limited<Feasibility<R>> {
        let mut pivots = 0;
        // A suspect stays queued until it is dealt with, since a conflict or an interrupt leaves it
        // out of bounds.
        while let Some(&Reverse(suspect)) = self.suspects.peek() {
            budget.spend(std::mem::take(&mut self.tableau.ticks) + TICKS_PER_SUSPECT)?;

            let Some(row) = self.tableau.row_id(suspect) else {
                self.dismiss_least_suspect();
                continue;
            };
            let Some((violated, bound)) = self.violated_bound(&self.tableau[row]) else {
                self.dismiss_least_suspect();
                continue;
            };
            let limit = bound.limit.clone();

            let rule = if pivots > SPARSE_PIVOTS + self.tableau.rows().len() {
                PivotRule::Bland
            } else {
                PivotRule::Sparse
            };
            let Some(entering) = self.choose_entering(row, violated, rule) else {
                return Ok(Feasibility::Infeasible(self.explain_row(row, violated)));
            };

            self.dismiss_least_suspect();
            self.tableau.pivot(row, entering, limit);
            self.suspect_column(suspect);
            pivots += 1;
        }
        Ok(Feasibility::Feasible)
    }

    /// A value for δ under which the present solution keeps within all bounds: a power of one half.
    pub fn delta(&self) -> Rational {
        let half = Rational::new(Int::ONE, Int::from(2));
        let mut delta = Rational::ONE;
        for variable in self.variables() {
            let value = self.tableau.value(variable);
            for bound in self.bounds[variable.index()].iter().flatten() {
                // The distance to the bound is `gap + closing · δ`, which must keep the sign of
                // `gap`.
                let gap = value.numerator - &(&bound.limit.value * value.denominator);
                let closing = value.drift - &(bound.limit.drift() * value.denominator);
                if (&gap * &closing).is_negative() {
                    let greatest = Rational::new(gap, -closing);
                    while delta > greatest {
                        delta = &delta * &half;
                    }
                }
            }
        }
        delta
    }

    /// The bound that a row's basic variable violates, if any, with its side.
    #[inline]
    fn violated_bound(&self, row: &Row) -> Option<(Side, &Bound<R>)> {
        for side in Side::BOTH {
            if let Some(bound) = self.bound(row.basic, side)
                && row.value().violates(side, &bound.limit)
            {
                return Some((side, bound));
            }
        }
        None
    }

    /// Queues the basic variable of a row if it is out of bounds.
    #[inline]
    fn suspect_if_violated(&mut self, id: RowId) {
        let row = &self.tableau[id];
        if !self.is_suspect[row.basic.index()] && self.violated_bound(row).is_some() {
            self.is_suspect[row.basic.index()] = true;
            self.suspects.push(Reverse(row.basic));
        }
    }

    /// Queues the basic variables that a change of the non-basic `moved` has put out of bounds.
    fn suspect_column(&mut self, moved: Var) {
        for position in 0..self.tableau.column(moved).len() {
            self.suspect_if_violated(self.tableau.column(moved)[position]);
        }
    }

    #[inline]
    fn dismiss_least_suspect(&mut self) {
        if let Some(Reverse(variable)) = self.suspects.pop() {
            self.is_suspect[variable.index()] = false;
        }
    }

    /// A non-basic variable with room to move the row's basic variable back towards its `violated`
    /// bound. If there is none, the row is a conflict.
    fn choose_entering(&mut self, row: RowId, violated: Side, rule: PivotRule) -> Option<Var> {
        let mut chosen = None;
        let mut least_cost = None;
        let mut ties = 0;
        for entry in &self.tableau[row].entries {
            let helpful_side = violated.opposite().through(&entry.coefficient);
            if self.is_at_bound(entry.variable, helpful_side) {
                continue;
            }
            if rule == PivotRule::Bland {
                return Some(entry.variable);
            }

            let cost = PivotCost {
                has_bound: self.has_bound(entry.variable),
                column_length: self.tableau.column(entry.variable).len(),
            };
            match least_cost.map_or(Ordering::Less, |least| cost.cmp(&least)) {
                Ordering::Less => {
                    least_cost = Some(cost);
                    chosen = Some(entry.variable);
                    ties = 1;
                }
                Ordering::Equal => {
                    // Reservoir sampling: each of the ties ends up chosen with the same chance.
                    ties += 1;
                    if self.random.below(ties) == 0 {
                        chosen = Some(entry.variable);
                    }
                }
                Ordering::Greater => {}
            }
        }
        chosen
    }

    /// The reasons of a row that cannot be repaired: those of the bounds that hold its non-basic
    /// variables back, and that of the `violated` bound.
    fn explain_row(&self, id: RowId, violated: Side) -> Vec<R> {
        let row = &self.tableau[id];
        let reason_of = |variable: Var, side: Side| {
            let bound = self.bound(variable, side);
            bound.expect("each variable is at or past a bound").reason
        };

        let mut reasons = Vec::with_capacity(row.entries.len() + 1);
        for entry in &row.entries {
            let helpful_side = violated.opposite().through(&entry.coefficient);
            reasons.push(reason_of(entry.variable, helpful_side));
        }
        reasons.push(reason_of(row.basic, violated));
        reasons
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smt::theories::arith::tests::form;

    #[test]
    fn a_conflict_names_its_bounds_and_ends_with_them() {
        let budget = Budget::default();
        let mut simplex = Simplex::default();
        let [x, y, unrelated] = [(); 3].map(|()| simplex.add_variable());
        let sum = simplex.add_slack(&form(&[(1, x), (1, y)], 0));
        simplex.tighten(unrelated, Side::Lower, Int::ONE, "unrelated");
        simplex.tighten(sum, Side::Lower, Int::from(4), "sum >= 4");
        simplex.tighten(x, Side::Upper, Int::ONE, "x <= 1");
        let checkpoint = simplex.checkpoint();
        simplex.tighten(y, Side::Upper, Int::from(2), "y <= 2");

        let Ok(Feasibility::Infeasible(mut reasons)) = simplex.check(&budget) else {
            panic!("1 + 2 is less than 4");
        };
        reasons.sort_unstable();
        assert_eq!(reasons, ["sum >= 4", "x <= 1", "y <= 2"]);

        simplex.restore(checkpoint);
        assert_eq!(simplex.check(&budget), Ok(Feasibility::Feasible));
        assert!(simplex.tableau.value(y).floor() >= Int::from(3));
    }

    #[test]
    fn bounds_may_meet_but_not_cross() {
        let mut simplex = Simplex::default();
        let x = simplex.add_variable();
        let mut assert =
            |side, limit: i64, reason| simplex.tighten(x, side, Int::from(limit), reason);
        assert_eq!(assert(Side::Lower, 3, 'a'), Tightening::Tightened);
        assert_eq!(assert(Side::Lower, 3, 'b'), Tightening::Redundant);
        assert_eq!(assert(Side::Upper, 2, 'c'), Tightening::Crosses('a'));
        assert_eq!(assert(Side::Upper, 3, 'd'), Tightening::Tightened);
    }
}
