//! A system of linear constraints: a simplex, together with what its slack variables stand for.
//!
//! The constraint `2x + 3y <= 7` is the bound `s <= 7` on a *slack* variable `s`, whose
//! *definition* is `2x + 3y`. Pivots soon mix slack variables with the *original* ones, here `x`
//! and `y`, so the rows no longer show the definitions. But a branch or a cut goes back to the
//! search as a new constraint on the original variables, and needs them.

use super::simplex::Simplex;
use super::variable::{Form, Range, Var};
use crate::logic::{IdMap, Int};

/// A simplex in which each sum has at most one slack variable. `R` is the type of a bound's reason.
pub struct System<R> {
    /// Variables must be added through the system, not here.
    pub simplex: Simplex<R>,
    /// By variable: for a slack one, its sum of original variables.
    definitions: Vec<Option<Form>>,
    /// By variable.
    ranges: Vec<Range>,
    /// The slack variable of each such sum, by its monomials.
    slacks: IdMap<Vec<(Var, Int)>, Var>,
}

impl<R> Default for System<R> {
    fn default() -> Self {
        Self {
            simplex: Simplex::default(),
            definitions: Vec::new(),
            ranges: Vec::new(),
            slacks: IdMap::default(),
        }
    }
}

impl<R: Copy> System<R> {
    #[inline]
    pub fn range(&self, variable: Var) -> Range {
        self.ranges[variable.index()]
    }

    #[inline]
    pub fn is_integer(&self, variable: Var) -> bool {
        self.range(variable) == Range::Integers
    }

    pub fn range_of_sum(&self, sum: &Form) -> Range {
        let is_integral = sum
            .monomials
            .iter()
            .all(|&(variable, _)| self.is_integer(variable));
        if is_integral {
            Range::Integers
        } else {
            Range::Reals
        }
    }

    /// A new original variable.
    pub fn add_original(&mut self, range: Range) -> Var {
        self.ranges.push(range);
        self.definitions.push(None);
        self.simplex.add_variable()
    }

    /// A new slack variable for a sum that [`System::variable_for`] does not know.
    pub fn add_slack(&mut self, sum: Form) -> Var {
        debug_assert!(self.variable_for(&sum).is_none());
        let slack = self.simplex.add_slack(&sum);
        self.slacks.insert(sum.monomials.clone(), slack);
        self.ranges.push(self.range_of_sum(&sum));
        self.definitions.push(Some(sum));
        slack
    }

    /// The variable that equals `sum`, if there is one. The sum has no constant, and its first
    /// coefficient is positive.
    pub fn variable_for(&self, sum: &Form) -> Option<Var> {
        match &sum.monomials[..] {
            [(variable, coefficient)] if coefficient.is_one() => Some(*variable),
            _ => self.slacks.get(&sum.monomials).copied(),
        }
    }

    /// Whether the variable is an unknown of the problem, and not a slack one.
    pub fn is_original(&self, variable: Var) -> bool {
        self.definitions[variable.index()].is_none()
    }

    /// The number of original variables.
    pub fn original_count(&self) -> usize {
        let variables = self.simplex.variables();
        variables.filter(|&each| self.is_original(each)).count()
    }

    /// By variable: its definition if it is a slack one, and `None` if it is original.
    pub fn definitions(&self) -> &[Option<Form>] {
        &self.definitions
    }

    /// Any variable as a sum of original ones: a slack variable's definition, or else itself.
    pub fn in_originals(&self, variable: Var) -> Form {
        match &self.definitions[variable.index()] {
            Some(sum) => sum.clone(),
            None => Form::of(variable),
        }
    }

    /// The variables that have a bound now, in ascending order. Each is a constraint in force.
    pub fn constrained(&self) -> impl Iterator<Item = Var> {
        let variables = self.simplex.variables();
        variables.filter(|&variable| self.simplex.has_bound(variable))
    }
}
