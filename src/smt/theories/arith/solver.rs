//! The theory solver for linear arithmetic, as the CDCL(T) search sees it.
//!
//! The search registers each comparison, and gets a literal for it. A comparison is brought to the
//! form of an *atom*, `variable <= bound`, where the variable may be a *slack* one that names a
//! sum:
//!
//! ```text
//! 2x + 4y - 7 <= 0     is  s <= 3         for the slack variable s = x + 2y
//! -x - 2y + 4 <= 0     is  not (s <= 3)   so both comparisons share one atom
//! 2r - 1 <= 0          is  t <= 1         for a real r and t = 2r, so that each bound is whole
//! ```
//!
//! During the search it then calls, from cheap to costly:
//!
//! 1. [`Arithmetic::assert`], for each literal that it assigns;
//! 2. [`Arithmetic::propagate_bounds`], for what follows from single bounds;
//! 3. [`Arithmetic::check`], for a solution over the rationals;
//! 4. [`Arithmetic::propagate_rows`], for what follows from several bounds;
//! 5. [`Arithmetic::integer_step`], once all literals are assigned, for a solution over the
//!    integers.

use super::atoms::{AtomId, Atoms};
use super::differences::{Differences, limit_of, weight_of};
use super::integer::{IntegerSearch, Step};
use super::moves;
use super::propagate::{NewBound, RowPropagator};
use super::simplex::{Checkpoint, Feasibility, Tightening};
use super::system::System;
use super::variable::{Form, Inequality, Limit, Range, Side, Var};
use crate::logic::{Budget, Int, Limited, Rational};
use std::cell::OnceCell;
use std::ops::Not;

/// The matrix of differences is used only with more than this many atoms for each original
/// variable. It updates the distances of all pairs, which is wasted where few pairs have an atom.
const LEAST_ATOMS_PER_VARIABLE: usize = 4;

/// The solver for one search. `R` is the caller's type of literals, and `!` negates one.
///
/// Variables and atoms stay for good. Only asserted bounds are undone by backtracking.
pub struct Arithmetic<R> {
    /// The simplex with all asserted bounds, and the definitions of its slack variables.
    system: System<R>,
    atoms: Atoms<R>,
    /// The bounds that wait for [`Arithmetic::propagate_bounds`].
    new_bounds: Vec<NewBound>,
    /// The rows that wait for [`Arithmetic::propagate_rows`].
    rows: RowPropagator,
    /// If present, it finds conflicts and implied atoms in place of the simplex. It is dropped at
    /// the first variable or atom that it cannot represent.
    differences: Option<Differences<R>>,
    integer_search: IntegerSearch,
    /// The value of δ in the present solution, once a value has been asked for.
    delta: OnceCell<Rational>,
    /// For each open decision level, the simplex's bounds when it was opened.
    level_starts: Vec<Checkpoint>,
}

impl<R> Default for Arithmetic<R> {
    fn default() -> Self {
        Self {
            system: System::default(),
            atoms: Atoms::default(),
            new_bounds: Vec::new(),
            rows: RowPropagator::default(),
            differences: None,
            integer_search: IntegerSearch::default(),
            delta: OnceCell::new(),
            level_starts: Vec::new(),
        }
    }
}

impl<R: Copy + Not<Output = R>> Arithmetic<R> {
    /// A new unknown. The forms that are passed in must be over such variables.
    pub fn new_variable(&mut self, range: Range) -> Var {
        // The matrix has no room for another node.
        self.differences = None;
        self.atoms.add_variable();
        self.system.add_original(range)
    }

    /// The literal for `form <= 0`, where `form` is not constant. If that takes a new atom,
    /// `new_literal` is called to make the literal that says that the atom holds.
    pub fn at_most_zero(&mut self, mut form: Form, new_literal: impl FnOnce(AtomId) -> R) -> R {
        // Over the integers, `2x - 7 <= 0` is `x - 3 <= 0`. Over the reals nothing may be rounded.
        let range = self.system.range_of_sum(&form);
        form.divide_rounding_up(&match range {
            Range::Integers => form.content(),
            Range::Reals => form.content().gcd(&form.constant),
        });
        let constant = std::mem::take(&mut form.constant);

        let (_, first_coefficient) = &form.monomials[0];
        if first_coefficient.is_positive() {
            return self.atom_literal(form, (-constant).into(), new_literal);
        }
        // `-sum + constant <= 0` is the negation of `sum < constant`.
        let below = match range {
            Range::Integers => Limit::from(constant - Int::ONE),
            Range::Reals => Limit {
                value: constant,
                delta: -1,
            },
        };
        !self.atom_literal(form.scaled(&Int::MINUS_ONE), below, new_literal)
    }

    /// The literal for `sum <= bound`. The sum's first coefficient is positive.
    fn atom_literal(
        &mut self,
        sum: Form,
        bound: Limit,
        new_literal: impl FnOnce(AtomId) -> R,
    ) -> R {
        let variable = match self.system.variable_for(&sum) {
            Some(known) => known,
            None => self.add_slack(sum),
        };
        if weight_of(&bound, self.system.range(variable)).is_none() {
            self.differences = None;
        }
        self.atoms.literal_for(variable, bound, new_literal)
    }

    fn add_slack(&mut self, sum: Form) -> Var {
        if let Some(graph) = &mut self.differences {
            match graph.as_difference(&sum) {
                Some(difference) => graph.add_variable(difference),
                None => self.differences = None,
            }
        }
        self.atoms.add_variable();
        self.system.add_slack(sum)
    }

    /// Turns to the procedure for difference logic, if nothing is asserted yet, every atom is
    /// `x - y <= c` or `x <= c`, and there are many atoms over few variables.
    pub fn try_differences(&mut self) {
        let has_no_bounds = self.system.simplex.checkpoint() == Checkpoint::default();
        let atoms = self.atoms.all();
        let is_dense = atoms.len() > LEAST_ATOMS_PER_VARIABLE * self.system.original_count();
        if self.level_starts.is_empty()
            && has_no_bounds
            && is_dense
            && self.has_one_range()
            && atoms
                .iter()
                .all(|atom| weight_of(&atom.bound, self.system.range(atom.variable)).is_some())
        {
            self.differences = Differences::new(self.system.definitions());
        }
    }

    fn has_one_range(&self) -> bool {
        let mut ranges = self
            .system
            .simplex
            .variables()
            .map(|each| self.system.range(each));
        let first = ranges.next();
        ranges.all(|range| Some(range) == first)
    }

    /// What an atom says, over the caller's variables.
    pub fn meaning(&self, id: AtomId) -> Inequality<Var> {
        let atom = &self.atoms[id];
        Inequality {
            form: Form {
                constant: -&atom.bound.value,
                ..self.system.in_originals(atom.variable)
            },
            is_strict: atom.bound.delta != 0,
        }
    }

    /// The value of a form over integers, after [`Arithmetic::integer_step`] has found them
    /// integral.
    pub fn value(&self, form: &Form) -> Int {
        form.evaluate(|variable| self.system.simplex.tableau.value(variable).floor())
    }

    /// The value of any form, at the same time.
    pub fn real_value(&self, form: &Form) -> Rational {
        let simplex = &self.system.simplex;
        let mut sum = Rational::whole(form.constant.clone());
        for (variable, coefficient) in &form.monomials {
            let value = simplex.tableau.value(*variable);
            let scaled = |part: &Int| Rational::new(part * coefficient, value.denominator.clone());
            sum = &sum + &scaled(value.numerator);
            if !value.drift.is_zero() {
                let delta = self.delta.get_or_init(|| simplex.delta());
                sum = &sum + &(&scaled(value.drift) * delta);
            }
        }
        sum
    }

    /// The truth of an atom in the simplex's assignment, which is the cheapest value to decide.
    ///
    /// There is none for a value strictly between `bound` and `bound + 1`, nor under difference
    /// logic, where the assignment is not kept up.
    pub fn current_truth(&self, id: AtomId) -> Option<bool> {
        if self.differences.is_some() {
            return None;
        }
        let atom = &self.atoms[id];
        let value = self.system.simplex.tableau.value(atom.variable);
        if value.compare(&atom.bound).is_le() {
            return Some(true);
        }
        let beyond = atom.bound.successor(self.system.range(atom.variable));
        value.compare(&beyond).is_ge().then_some(false)
    }

    /// Takes note that the search has given an atom the value `truth`. Fails with true literals
    /// that contradict each other, if that shows without a pivot.
    pub fn assert(&mut self, id: AtomId, truth: bool) -> Result<(), Vec<R>> {
        let atom = &self.atoms[id];
        let variable = atom.variable;
        let range = self.system.range(variable);
        let (side, limit) = if truth {
            (Side::Upper, atom.bound.clone())
        } else {
            (Side::Lower, atom.bound.successor(range))
        };
        let reason = atom.literal_on(side);
        let weight = self
            .differences
            .as_ref()
            .and_then(|_| weight_of(&atom.bound, range));

        let simplex = &mut self.system.simplex;
        let old_limit = simplex.bound(variable, side).map(|old| old.limit.clone());
        match simplex.tighten(variable, side, limit, reason) {
            Tightening::Redundant => return Ok(()),
            Tightening::Crosses(opposite) => return Err(vec![reason, opposite]),
            Tightening::Tightened => {}
        }
        self.new_bounds.push(NewBound {
            variable,
            side,
            old_limit,
        });

        if let Some(graph) = &mut self.differences {
            let weight = weight.expect("a large bound would have dropped the matrix");
            graph.assert(variable, side, weight + i64::from(!truth), reason)?;
        }
        Ok(())
    }

    /// Offers to `imply` the atoms that a new bound on their own variable decides. `imply` makes a
    /// literal true if it is unassigned, and returns whether it was.
    pub fn propagate_bounds(&mut self, imply: &mut impl FnMut(R) -> bool) {
        let simplex = &self.system.simplex;
        while let Some(new) = self.new_bounds.pop() {
            let bound = simplex.bound(new.variable, new.side);
            let bound = bound.expect("backtracking clears the new bounds");
            self.atoms.imply_all(
                new.variable,
                new.side,
                &bound.limit,
                new.old_limit.as_ref(),
                bound.reason,
                imply,
            );
            if self.differences.is_none() {
                self.rows.queue_rows_of(new.variable, &simplex.tableau);
            }
        }
    }

    /// Returns a conflict, as true literals that have no rational solution, or `None` if the
    /// asserted atoms have one.
    pub fn check(&mut self, budget: &Budget) -> Limited<Option<Vec<R>>> {
        if let Some(graph) = &mut self.differences {
            // The matrix has reported any conflict when the atom was asserted.
            budget.spend(std::mem::take(&mut graph.ticks))?;
            return Ok(None);
        }
        Ok(match self.system.simplex.check(budget)? {
            Feasibility::Feasible => None,
            Feasibility::Infeasible(reasons) => Some(reasons),
        })
    }

    /// Offers to `imply` atoms that several bounds decide together, through a row of the tableau or
    /// a path of differences. `imply` is as for [`Arithmetic::propagate_bounds`].
    pub fn propagate_rows(&mut self, imply: &mut impl FnMut(R) -> bool) {
        if let Some(graph) = &mut self.differences {
            while let Some(bound) = graph.next_bound() {
                let limit = limit_of(bound.limit, self.system.range(bound.variable));
                let explain = |reasons: &mut Vec<R>| graph.explain(bound.path, reasons);
                self.atoms
                    .imply_tightest(bound.variable, bound.side, &limit, imply, explain);
            }
        }
        self.rows
            .propagate(&mut self.system, &mut self.atoms, imply);
    }

    /// The true literals that imply an atom's literal, after `imply` has accepted that.
    pub fn explanation(&self, id: AtomId) -> &[R] {
        self.atoms.explanation(id)
    }

    /// Starts a decision level.
    pub fn open_level(&mut self) {
        self.level_starts.push(self.system.simplex.checkpoint());
        self.atoms.open_level();
        if let Some(graph) = &mut self.differences {
            graph.open_level();
        }
    }

    /// Retracts what was asserted at the decision levels above `level`, of which there must be
    /// some.
    pub fn backtrack(&mut self, level: usize) {
        self.system.simplex.restore(self.level_starts[level]);
        self.level_starts.truncate(level);
        self.atoms.backtrack(level);
        if let Some(graph) = &mut self.differences {
            graph.backtrack(level);
        }
        self.new_bounds.clear();
        self.rows.clear();
    }

    /// Starts the schedule of the integer techniques afresh. It counts in the ticks of a budget, so
    /// this must be called whenever there is a new one.
    pub fn start_query(&mut self) {
        self.integer_search = IntegerSearch::default();
    }

    /// Makes the solution integral, or says which branch or cut should come next. It must follow an
    /// [`Arithmetic::check`] that found no conflict.
    pub fn integer_step(&mut self, budget: &Budget) -> Limited<Step<R>> {
        // For the passes over the rows that look for fractional values.
        budget.spend(self.system.simplex.tableau.rows().len() as u64)?;

        // The matrix of differences only shows that there is a solution. The simplex has to find
        // one.
        let feasibility = self.system.simplex.check(budget)?;
        debug_assert!(matches!(feasibility, Feasibility::Feasible));

        self.delta.take();
        self.integer_search.step(&mut self.system, budget)
    }

    /// Tries to change the value of a form by exactly `change`, and returns whether it did. The
    /// solution stays integral and within all bounds, but other forms may change too.
    pub fn try_move(&mut self, form: &Form, change: &Int) -> bool {
        self.delta.take();
        moves::try_move(&mut self.system.simplex, form, change)
    }

    /// Tries to move to another integral solution, by a random number of steps up to `reach`, in
    /// the hope of changing the value of `form`. Returns whether it moved.
    pub fn perturb(&mut self, form: &Form, reach: usize) -> bool {
        self.delta.take();
        moves::perturb(&mut self.system.simplex, form, reach)
    }
}
