//! Linear Diophantine equations, solved by unimodular changes of variable (Griggio, 2012).
//!
//! The integer solutions of a set of equations form a *lattice*. It is described by *parameters*:
//! new variables that can take any integer values. An equation with a coefficient of 1 or -1 is
//! solved for that variable. Any other is shrunk until it has one, as in Euclid's algorithm:
//!
//! ```text
//! 3x + 7y = 1     let p = x + 2y, so x = p - 2y
//! 3p +  y = 1     so y = 1 - 3p, and x = 7p - 2 for any integer p
//! ```
//!
//! Each parameter is an integer form in the original variables. If the equations have a rational
//! solution but no integer one, some such form is fractional on all their solutions. A branch on it
//! excludes them all at once, where branches on single variables might never end. These are the
//! "cuts from proofs" of Dillig, Dillig and Aiken (2009), who find them by a Hermite normal form
//! instead.

use super::variable::{Form, Var};
use crate::logic::{Budget, IdMap, Int, Limited};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The cost of rebuilding a form, apart from its monomials, in ticks of about one memory access.
const TICKS_PER_FORM: u64 = 20;
/// The cost of a monomial with a short coefficient.
const TICKS_PER_MONOMIAL: u64 = 4;
/// A coefficient costs one more tick for this many bits. They can grow quickly here, and the budget
/// has to notice.
const BITS_PER_TICK: u64 = 4;

/// What an equation does to the integer solutions.
#[derive(Debug, PartialEq, Eq)]
pub enum Solvability {
    /// Some are left, and the lattice now describes those.
    Solvable,
    /// None is left. This form, over the original variables, is strictly between 0 and 1 on every
    /// rational solution.
    Fractional(Form),
}

/// The substitution `variable = value`.
struct Elimination {
    variable: Var,
    /// It mentions only variables and parameters that are eliminated later, or never.
    value: Form,
}

/// The integer solutions of the equations added so far.
///
/// A variable or parameter that has not been eliminated is *free*. Any integer values of the free
/// ones give a solution, and every solution arises that way.
pub struct Lattice {
    /// Oldest first.
    eliminations: Vec<Elimination>,
    /// For each eliminated variable or parameter, its position in `eliminations`.
    position_of: IdMap<Var, usize>,
    /// What each parameter stands for, as a form in the original variables.
    parameters: IdMap<Var, Form>,
    /// Parameters are numbered from here on, so that they differ from all original variables.
    first_parameter: usize,
}

impl Lattice {
    /// The lattice of all integer points, for equations over the first `variable_count` variables.
    pub fn new(variable_count: usize) -> Lattice {
        Lattice {
            eliminations: Vec::new(),
            position_of: IdMap::default(),
            parameters: IdMap::default(),
            first_parameter: variable_count,
        }
    }

    /// A form over the free variables and parameters that equals `form` on the lattice.
    pub fn reduce(&self, form: &Form, budget: &Budget) -> Limited<Form> {
        // A substitution brings in only later ones. So, oldest first, each is applied at most once.
        let mut pending: BinaryHeap<Reverse<usize>> = self.eliminations_in(form).collect();
        let mut reduced = form.clone();
        while let Some(Reverse(position)) = pending.pop() {
            let Elimination { variable, value } = &self.eliminations[position];
            if reduced.coefficient(*variable).is_some() {
                reduced = reduced.substituted(*variable, value);
                pending.extend(self.eliminations_in(value));
                budget.spend(ticks_for(&reduced))?;
            }
        }
        Ok(reduced)
    }

    /// Adds the equation `form = 0`, which must have a rational solution with the earlier ones.
    pub fn add(&mut self, form: &Form, budget: &Budget) -> Limited<Solvability> {
        let mut equation = self.reduce(form, budget)?;
        if equation.is_constant() {
            // It follows from the earlier equations.
            return Ok(Solvability::Solvable);
        }

        // `2x + 4y - 1 = 0` has no integer solution, and rounding makes it `x + 2y`, which is 1/2.
        let divisor = equation.content();
        let is_solvable = divisor.divides(&equation.constant);
        equation.divide_rounding_up(&divisor);
        if !is_solvable {
            return Ok(Solvability::Fractional(self.in_originals(&equation)));
        }

        // The coefficients stay coprime and shrink, so one becomes a unit, which ends the equation.
        while let Some((variable, coefficient)) = least_monomial(&equation) {
            budget.spend(ticks_for(&equation))?;
            let value = if coefficient.is_unit() {
                Form::of(variable).plus(&equation, &-coefficient)
            } else {
                self.change_variable(&equation, variable, &coefficient)
            };
            equation = equation.substituted(variable, &value);
            self.position_of.insert(variable, self.eliminations.len());
            self.eliminations.push(Elimination { variable, value });
        }
        Ok(Solvability::Solvable)
    }

    /// Extends values of the free variables and parameters to the eliminated ones. A free one
    /// without a value counts as zero.
    pub fn complete(&self, values: &mut IdMap<Var, Int>) {
        for Elimination { variable, value } in self.eliminations.iter().rev() {
            let number = value.evaluate(|other| values.get(&other).cloned().unwrap_or_default());
            values.insert(*variable, number);
        }
    }

    /// A step of Euclid's algorithm on all coefficients at once. Makes a parameter to replace
    /// `variable`, whose coefficient `least` is the smallest, and returns the variable's value.
    /// Substituting that leaves each other coefficient as its remainder by `least`.
    fn change_variable(&mut self, equation: &Form, variable: Var, least: &Int) -> Form {
        // Rounding to the nearest quotient makes the remainders at most half of `least`.
        let half = least.abs().div_euclid(&Int::from(2));
        let mut quotients = Vec::with_capacity(equation.monomials.len());
        for (other, coefficient) in &equation.monomials {
            quotients.push((*other, (coefficient + &half).div_euclid(least)));
        }
        let meaning = Form::new(quotients, Int::ZERO);
        debug_assert_eq!(meaning.coefficient(variable), Some(&Int::ONE));

        let parameter = Var::numbered(self.first_parameter + self.parameters.len());
        self.parameters
            .insert(parameter, self.in_originals(&meaning));

        // `parameter = meaning`, solved for the variable.
        Form::of(variable)
            .plus(&Form::of(parameter), &Int::ONE)
            .plus(&meaning, &Int::MINUS_ONE)
    }

    /// `form` with each parameter replaced by what it stands for.
    fn in_originals(&self, form: &Form) -> Form {
        let mut expanded = form.clone();
        for (variable, _) in &form.monomials {
            if let Some(meaning) = self.parameters.get(variable) {
                expanded = expanded.substituted(*variable, meaning);
            }
        }
        expanded
    }

    /// The positions of the eliminations that apply to a form, as keys for a heap of the least.
    fn eliminations_in(&self, form: &Form) -> impl Iterator<Item = Reverse<usize>> {
        let monomials = form.monomials.iter();
        let positions = monomials.filter_map(|(variable, _)| self.position_of.get(variable));
        positions.copied().map(Reverse)
    }
}

/// The monomial with the least absolute coefficient, and the one of the newest variable in a tie.
fn least_monomial(form: &Form) -> Option<(Var, Int)> {
    let newest_first = form.monomials.iter().rev();
    newest_first
        .min_by_key(|(_, coefficient)| coefficient.abs())
        .cloned()
}

/// The cost of a substitution that reads or makes this form.
fn ticks_for(form: &Form) -> u64 {
    let mut ticks = TICKS_PER_FORM;
    for (_, coefficient) in &form.monomials {
        ticks += TICKS_PER_MONOMIAL + coefficient.bits() as u64 / BITS_PER_TICK;
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Random;
    use crate::smt::theories::arith::tests::{form, points_near_zero, random_form};

    #[test]
    fn an_even_sum_cannot_be_odd() {
        let [x, y] = [0, 1].map(Var::numbered);
        let result = Lattice::new(2).add(&form(&[(2, x), (4, y)], -1), &Budget::default());
        let half = form(&[(1, x), (2, y)], 0);
        assert_eq!(result, Ok(Solvability::Fractional(half)));
    }

    #[test]
    fn equations_are_solved_or_have_no_integer_solution() {
        let variables = [0, 1, 2].map(Var::numbered);
        for seed in 0..300 {
            let mut random = Random::new(seed);
            let equations = [(); 2].map(|()| random_form(&mut random, &variables));
            let is_solution = |point: &dyn Fn(Var) -> Int| {
                equations.iter().all(|form| form.evaluate(point).is_zero())
            };

            let mut lattice = Lattice::new(variables.len());
            let is_solvable = equations.iter().all(|equation| {
                lattice.add(equation, &Budget::default()) == Ok(Solvability::Solvable)
            });

            if is_solvable {
                let mut values = IdMap::default();
                lattice.complete(&mut values);
                let point = |variable| values.get(&variable).cloned().unwrap_or_default();
                assert!(is_solution(&point), "seed {seed}");
            } else {
                let mut points = points_near_zero(variables.len());
                assert!(!points.any(|point| is_solution(&point)), "seed {seed}");
            }
        }
    }
}
