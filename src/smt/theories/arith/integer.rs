//! From a rational solution to an integer one: which test, cut or branch comes next.

use super::lattice::Lattice;
use super::{Arithmetic, Cut, End, Form, Var};
use crate::logic::{Budget, Int, Limited};
use std::ops::Not;

/// How many steps of a query may be of the kinds that could go on for ever.
const HEURISTIC_STEPS: u64 = 10_000;
/// What a costly technique may spend before it has to earn its time.
const FREE_TICKS: u64 = 2_000_000;

/// What the search must do about the current solution.
#[derive(Debug)]
pub enum Step<R> {
    /// Nothing: every variable has an integer value.
    Integral,
    /// Decide whether this form, now strictly between 0 and 1, is at most zero.
    Branch(Form),
    Cut(Cut<R>),
}

/// The costly techniques, which each get a fixed part of the time.
#[derive(Clone, Copy)]
enum Technique {
    Equations,
    Cube,
    TightBounds,
    BoundedDirections,
}

#[derive(Default)]
pub struct Effort {
    steps: u64,
    heuristic_steps: u64,
    /// By technique: the tick before which it is not tried again, and what it may spend then.
    resting_until: [u64; 4],
    allowances: [u64; 4],
}

impl<R: Copy + Not<Output = R>> Arithmetic<R> {
    /// To be called when a new budget starts counting.
    pub fn start_query(&mut self) {
        self.effort = Effort::default();
    }

    /// Must follow a successful [`Arithmetic::check`].
    pub fn integer_step(&mut self, budget: &Budget) -> Limited<Step<R>> {
        budget.spend(self.simplex.tableau.rows.len() as u64)?;
        // The matrix of differences shows that there is a solution, and leaves finding one to the simplex.
        let conflict = self.simplex.check(budget)?;
        debug_assert!(conflict.is_none());
        self.patch();
        let rows = &self.simplex.tableau.rows;
        if let Some(cut) = rows
            .iter()
            .filter(|row| !row.is_integral())
            .find_map(|row| self.gcd_test(row))
        {
            return Ok(Step::Cut(cut));
        }
        let Some(variable) = self.branching_variable() else {
            return Ok(Step::Integral);
        };
        self.effort.steps += 1;
        if self.effort.heuristic_steps < HEURISTIC_STEPS {
            if let Some(step) = self.heuristic_step(variable, budget)? {
                self.effort.heuristic_steps += 1;
                return Ok(step);
            }
            self.effort.heuristic_steps += u64::from(self.simplex.width(variable).is_none());
        } else if self.simplex.width(variable).is_none()
            && let Some(step) = self.apply(Technique::BoundedDirections, budget)?
        {
            return Ok(step);
        }
        Ok(Step::Branch(Form {
            constant: -self.simplex.tableau.floor(variable),
            ..Form::of(variable)
        }))
    }

    fn heuristic_step(&mut self, variable: Var, budget: &Budget) -> Limited<Option<Step<R>>> {
        let steps = self.effort.steps;
        let techniques = [
            (Technique::Equations, true),
            (Technique::Cube, steps % 8 == 2),
            (Technique::BoundedDirections, steps.is_multiple_of(16)),
            (Technique::TightBounds, steps % 4 == 3),
        ];
        for (technique, _) in techniques.into_iter().filter(|entry| entry.1) {
            let (slot, start) = (technique as usize, budget.ticks());
            if start >= self.effort.resting_until[slot] {
                let allowance = FREE_TICKS + self.effort.allowances[slot];
                let outcome = budget.within(allowance, || self.apply(technique, budget))?;
                self.effort.allowances[slot] += if outcome.is_none() { 2 * allowance } else { 0 };
                let step = outcome.flatten();
                self.effort.resting_until[slot] =
                    budget.ticks() + (budget.ticks() - start) * if step.is_some() { 0 } else { 5 };
                if step.is_some() {
                    return Ok(step);
                }
            }
        }
        let row = self
            .simplex
            .tableau
            .row(variable)
            .filter(|_| steps % 4 == 1 && steps > 4);
        Ok(row.and_then(|row| self.gomory_cut(row)).map(Step::Cut))
    }

    fn apply(&mut self, technique: Technique, budget: &Budget) -> Limited<Option<Step<R>>> {
        let simplex = &self.simplex;
        let mut held: Vec<Var> = match technique {
            Technique::Equations | Technique::Cube => self
                .constrained()
                .filter(|&variable| simplex.is_fixed(variable))
                .collect(),
            Technique::TightBounds => self
                .constrained()
                .filter(|&variable| {
                    simplex.is_at(variable, End::Lower) || simplex.is_at(variable, End::Upper)
                })
                .collect(),
            Technique::BoundedDirections => self.bounded_variables(budget)?,
        };
        // A direction with a narrow range has few cases.
        held.sort_by_cached_key(|&variable| {
            simplex
                .width(variable)
                .map_or((true, Int::ZERO), |width| (false, width))
        });
        let mut lattice = Lattice::new(simplex.tableau.variable_count());
        if let Some(branch) = self.hold(&mut lattice, &held, budget)? {
            let largest = |form: &Form| {
                form.monomials
                    .iter()
                    .map(|monomial| monomial.1.bits())
                    .max()
                    .unwrap_or(0)
            };
            let is_modest = || {
                largest(&branch)
                    <= 4 + held
                        .iter()
                        .map(|&v| largest(&self.definition(v)))
                        .max()
                        .unwrap_or(0)
                        .min(32)
            };
            return Ok(
                (!matches!(technique, Technique::TightBounds) || is_modest())
                    .then_some(Step::Branch(branch)),
            );
        }
        let seeks_cube = matches!(technique, Technique::Cube | Technique::BoundedDirections);
        Ok((seeks_cube && self.find_cube(&lattice, budget)?).then_some(Step::Integral))
    }

    /// A free variable with a fractional value: one with a narrow range if there is any.
    fn branching_variable(&mut self) -> Option<Var> {
        let rows = self.simplex.tableau.rows.iter();
        let fractional =
            rows.filter(|row| !row.is_integral() && self.definitions[row.basic.index()].is_none());
        let cost = |variable| {
            self.simplex
                .width(variable)
                .map_or(usize::MAX, |width| width.bits())
        };
        let candidates: Vec<(usize, Var)> =
            fractional.map(|row| (cost(row.basic), row.basic)).collect();
        let least = candidates.iter().map(|candidate| candidate.0).min()?;
        let best: Vec<Var> = candidates
            .into_iter()
            .filter(|candidate| candidate.0 == least)
            .map(|candidate| candidate.1)
            .collect();
        Some(best[self.simplex.random.below(best.len())])
    }

    /// Whether moving a variable that is not basic keeps all within bounds, and integers integers.
    fn can_shift(&mut self, variable: Var, change: &Int) -> bool {
        self.simplex.tableau.tidy_column(variable);
        let simplex = &self.simplex;
        let fits = |moved: Var, numerator: Int, denominator: &Int| {
            [End::Lower, End::Upper].iter().all(|&end| {
                simplex
                    .bound(moved, end)
                    .is_none_or(|b| !end.excludes(&(&b.value * denominator), &numerator))
            })
        };
        fits(
            variable,
            simplex.tableau.floor(variable) + change,
            &Int::ONE,
        ) && simplex.tableau.column(variable).iter().all(|&position| {
            let row = &simplex.tableau.rows[position as usize];
            let total = row
                .coefficient(variable)
                .map_or(Int::ZERO, |coefficient| coefficient * change)
                + &row.total;
            (!row.is_integral() || row.scale.divides(&total)) && fits(row.basic, total, &row.scale)
        })
    }

    fn try_shift(&mut self, variable: Var, change: Int) -> bool {
        let can_shift = self.can_shift(variable, &change);
        if can_shift {
            self.simplex
                .assign(variable, self.simplex.tableau.floor(variable) + change);
        }
        can_shift
    }

    /// Mends fractional rows where a small move of one variable with a unit coefficient is enough.
    fn patch(&mut self) {
        for position in 0..self.simplex.tableau.rows.len() {
            let row = &self.simplex.tableau.rows[position];
            if row.is_integral() || self.definitions[row.basic.index()].is_some() {
                continue;
            }
            let excess = row.total.rem_euclid(&row.scale);
            let moves = [-&excess, &row.scale - &excess];
            let entries = row
                .entries
                .iter()
                .filter(|entry| entry.1.is_unit() && !self.simplex.is_fixed(entry.0));
            let options: Vec<(Var, Int)> = entries
                .flat_map(|(variable, sign)| moves.iter().map(move |step| (*variable, step * sign)))
                .collect();
            options
                .into_iter()
                .any(|(variable, change)| self.try_shift(variable, change));
        }
    }

    /// Tries to change the value of a form by exactly `change`, moving one variable and keeping all constraints.
    pub fn try_move(&mut self, form: &Form, change: &Int) -> bool {
        let (scale, influences) = self.simplex.tableau.without_basic_variables(form);
        let scaled = change * &scale;
        influences.into_iter().any(|(variable, influence)| {
            influence.divides(&scaled) && self.try_shift(variable, scaled.div_euclid(&influence))
        })
    }

    /// Tries to give a form another integer value within `reach`, keeping all constraints.
    pub fn perturb(&mut self, form: &Form, reach: usize) -> bool {
        let Some(&(first, _)) = form.monomials.first() else {
            return false;
        };
        let (mut movable, step) = match self.simplex.tableau.row(first) {
            Some(row) => (
                row.entries.iter().map(|entry| entry.0).collect(),
                row.scale.clone(),
            ),
            None => (vec![first], Int::ONE),
        };
        movable.retain(|&variable| !self.simplex.is_fixed(variable));
        self.simplex.random.shuffle(&mut movable);
        let distance = Int::from(1 + self.simplex.random.below(reach) as i64) * step;
        movable.into_iter().take(3).any(|variable| {
            self.try_shift(variable, distance.clone()) || self.try_shift(variable, -&distance)
        })
    }
}
