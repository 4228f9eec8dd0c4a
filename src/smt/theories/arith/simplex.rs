//! The general simplex of Dutertre and de Moura (2006): bounds come and go, and the rows stay.
//!
//! A variable that is not basic is always within its bounds. Backtracking only widens them, so it
//! leaves the assignment alone.

use super::tableau::{Row, Tableau};
use super::{End, Var};
use crate::logic::{Budget, Int, Limited, Random};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// After this many pivots in one check, and one for each row, Bland's rule takes over so that it ends.
const GREEDY_PIVOTS: usize = 1000;

#[derive(Clone, Debug)]
pub struct Bound<R> {
    pub value: Int,
    pub reason: R,
}

pub struct Simplex<R> {
    pub tableau: Tableau,
    bounds: Vec<[Option<Bound<R>>; 2]>,
    replaced: Vec<(Var, End, Option<Bound<R>>)>,
    /// Includes every basic variable that is out of bounds.
    suspects: BinaryHeap<Reverse<Var>>,
    is_suspect: Vec<bool>,
    pub random: Random,
}

impl<R> Default for Simplex<R> {
    fn default() -> Self {
        let (tableau, bounds, replaced, suspects, is_suspect, random) = Default::default();
        Self {
            tableau,
            bounds,
            replaced,
            suspects,
            is_suspect,
            random,
        }
    }
}

impl<R: Copy> Simplex<R> {
    pub fn variables(&self) -> impl Iterator<Item = Var> + use<R> {
        (0..self.bounds.len() as u32).map(Var)
    }

    /// A new variable: free, or equal to a sum.
    pub fn add_variable(&mut self, sum: Option<&super::Form>) -> Var {
        self.bounds.push([None, None]);
        self.is_suspect.push(false);
        match sum {
            Some(sum) => self.tableau.add_row(sum),
            None => self.tableau.add_variable(),
        }
    }

    #[inline]
    pub fn bound(&self, variable: Var, end: End) -> Option<&Bound<R>> {
        self.bounds[variable.index()][end as usize].as_ref()
    }

    /// The distance between the bounds, if there are two.
    pub fn width(&self, variable: Var) -> Option<Int> {
        Some(&self.bound(variable, End::Upper)?.value - &self.bound(variable, End::Lower)?.value)
    }

    pub fn is_fixed(&self, variable: Var) -> bool {
        self.width(variable).is_some_and(|width| width.is_zero())
    }

    /// Whether the variable's value is its bound at this end.
    #[inline]
    pub fn is_at(&self, variable: Var, end: End) -> bool {
        let (numerator, denominator) = self.tableau.fraction(variable);
        self.bound(variable, end)
            .is_some_and(|bound| &bound.value * denominator == *numerator)
    }

    pub fn reasons(&self, variable: Var) -> impl Iterator<Item = R> {
        self.bounds[variable.index()]
            .iter()
            .flatten()
            .map(|bound| bound.reason)
    }

    /// Returns whether the bound is tighter than the last one, or else the reason of the bound that it crosses.
    pub fn tighten(&mut self, variable: Var, end: End, value: Int, reason: R) -> Result<bool, R> {
        if self
            .bound(variable, end)
            .is_some_and(|old| !end.excludes(&value, &old.value))
        {
            return Ok(false);
        } else if let Some(other) = self
            .bound(variable, end.opposite())
            .filter(|other| end.excludes(&value, &other.value))
        {
            return Err(other.reason);
        }
        let must_move = self.tableau.position(variable).is_none()
            && end.excludes(&value, self.tableau.fraction(variable).0);
        let old = self.bounds[variable.index()][end as usize].replace(Bound {
            value: value.clone(),
            reason,
        });
        self.replaced.push((variable, end, old));
        if must_move {
            self.assign(variable, value);
        } else if let Some(position) = self.tableau.position(variable) {
            self.inspect(position);
        }
        Ok(true)
    }

    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (variable, end, old) in self.replaced.drain(mark..).rev() {
            self.bounds[variable.index()][end as usize] = old;
        }
    }

    /// Moves a variable that is not basic to a value within its bounds.
    pub fn assign(&mut self, variable: Var, value: Int) {
        self.tableau.assign(variable, value);
        self.inspect_column(variable);
    }

    fn inspect_column(&mut self, variable: Var) {
        (0..self.tableau.column_length(variable))
            .for_each(|index| self.inspect(self.tableau.column(variable)[index]));
    }

    #[inline]
    fn inspect(&mut self, position: u32) {
        let row = &self.tableau.rows[position as usize];
        if !self.is_suspect[row.basic.index()] && self.violation(row).is_some() {
            self.is_suspect[row.basic.index()] = true;
            self.suspects.push(Reverse(row.basic));
        }
    }

    #[inline]
    fn violation(&self, row: &Row) -> Option<(End, &Bound<R>)> {
        [End::Lower, End::Upper].into_iter().find_map(|end| {
            self.bound(row.basic, end)
                .filter(|bound| end.excludes(&(&bound.value * &row.scale), &row.total))
                .map(|bound| (end, bound))
        })
    }

    /// Finds a rational solution, or else returns the reasons of bounds that have none.
    pub fn check(&mut self, budget: &Budget) -> Limited<Option<Vec<R>>> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            budget.spend(std::mem::take(&mut self.tableau.ticks) + 5)?;
            let row = self.tableau.row(basic);
            let violated = row
                .and_then(|row| self.violation(row))
                .map(|(end, bound)| (end, bound.clone()));
            let mut repair = None;
            if let (Some((end, bound)), Some(position)) = (violated, self.tableau.position(basic)) {
                let Some(entering) = self.entering(
                    position,
                    end,
                    pivots > GREEDY_PIVOTS + self.tableau.rows.len(),
                ) else {
                    let blocking = |(variable, coefficient): &(Var, Int)| {
                        self.bound(*variable, helpful_end(end, coefficient))
                    };
                    let entries = self.tableau.rows[position as usize].entries.iter();
                    return Ok(Some(
                        entries
                            .filter_map(blocking)
                            .chain([&bound])
                            .map(|bound| bound.reason)
                            .collect(),
                    ));
                };
                repair = Some((position, entering, bound.value));
            }
            self.suspects.pop();
            self.is_suspect[basic.index()] = false;
            if let Some((position, entering, value)) = repair {
                self.tableau.pivot(position, entering, value);
                self.inspect_column(basic);
                pivots += 1;
            }
        }
        Ok(None)
    }

    /// A variable with room to repair the row: the least one under Bland's rule, else one in few rows.
    fn entering(&mut self, position: u32, violated: End, use_bland: bool) -> Option<Var> {
        let (mut best, mut ties) = (None, 0);
        let mut random = self.random.clone();
        for (variable, coefficient) in &self.tableau.rows[position as usize].entries {
            if self.is_at(*variable, helpful_end(violated, coefficient)) {
                continue;
            } else if use_bland {
                return Some(*variable);
            }
            let is_bounded = self.bounds[variable.index()].iter().any(Option::is_some);
            let cost = (is_bounded, self.tableau.column_length(*variable));
            match best {
                Some((_, least)) if cost > least => continue,
                Some((_, least)) if cost == least => ties += 1,
                _ => ties = 1,
            }
            if ties == 1 || random.below(ties) == 0 {
                best = Some((*variable, cost));
            }
        }
        self.random = random;
        best.map(|best| best.0)
    }
}

/// The end towards which a variable must move to bring its row back across the `violated` bound.
#[inline]
fn helpful_end(violated: End, coefficient: &Int) -> End {
    End::upper_if((violated == End::Lower) != coefficient.is_negative())
}
