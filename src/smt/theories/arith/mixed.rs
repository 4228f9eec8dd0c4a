//! What the search for integers needs when reals have bounds too.
//!
//! Equations may tie integers together by way of reals. With the reals eliminated, the methods for
//! integers apply:
//!
//! ```text
//! m - r = -1/2,   n - r = -1/4        gives        4m - 4n = -1,  so branch on m - n
//! ```
//!
//! The unit cube does not carry over, since its centre is rounded in every direction. Without it,
//! branching could walk along the edge of an unbounded region for ever. So an integer is first put
//! in a box around zero, and gets a larger one only if that holds no solution.

use super::system::System;
use super::variable::{Form, Side, Var};
use crate::logic::{Budget, Int, Limited, Rational};

/// A box reaches this far beyond twice the present value. Each unit can cost a branch.
const BOX_MARGIN: i64 = 8;
/// δ is made so much smaller than it need be, lest its multiples add up to a whole number.
const DELTA_DIVISOR: i64 = 1 << 20;
/// The cost of an entry in a sum of two equations.
const TICKS_PER_ENTRY: u64 = 10;

/// Whether some real has a bound.
pub fn is_mixed<R: Copy>(system: &System<R>) -> bool {
    system
        .constrained()
        .any(|variable| !system.is_integer(variable))
}

/// A branch that bounds an integer on a side where it has no bound. The search tries the inside
/// first.
pub fn box_branch<R: Copy>(system: &System<R>, variable: Var) -> Option<Form> {
    let side = Side::BOTH
        .into_iter()
        .find(|&side| system.simplex.bound(variable, side).is_none())?;
    let size = system.simplex.tableau.value(variable).floor().abs();
    let reach = size * Int::from(2) + Int::from(BOX_MARGIN);
    let constant = if side == Side::Upper { -reach } else { reach };
    Some(Form {
        constant,
        ..Form::of(variable)
    })
}

/// The equations over the original integers that follow if each `held` variable has its present
/// value.
pub fn integer_equations<R: Copy>(
    system: &System<R>,
    held: &[Var],
    budget: &Budget,
) -> Limited<Vec<Form>> {
    let delta = &system.simplex.delta() * &Rational::new(Int::ONE, DELTA_DIVISOR.into());
    // Gaussian elimination: each real that has been solved for, with its equation.
    let mut pivots: Vec<(Var, Form)> = Vec::new();
    let mut equations = Vec::new();
    for &variable in held {
        let fraction = system.simplex.tableau.value(variable);
        let part = |number: &Int| Rational::new(number.clone(), fraction.denominator.clone());
        let value = &part(fraction.numerator) + &(&part(fraction.drift) * &delta);
        let mut equation = Form {
            constant: -value.numerator(),
            ..system.in_originals(variable).scaled(value.denominator())
        };

        budget.spend(pivots.len() as u64)?;
        for (real, pivot) in &pivots {
            if let (Some(own), Some(theirs)) =
                (equation.coefficient(*real), pivot.coefficient(*real))
            {
                equation = equation.scaled(theirs).plus(pivot, &-own);
                if !equation.is_constant() {
                    equation.divide_rounding_up(&equation.content().gcd(&equation.constant));
                }
                budget.spend(TICKS_PER_ENTRY * equation.monomials.len() as u64)?;
            }
        }
        match equation
            .monomials
            .iter()
            .find(|&&(each, _)| !system.is_integer(each))
        {
            Some(&(real, _)) => pivots.push((real, equation)),
            None if equation.is_constant() => {}
            None => equations.push(equation),
        }
    }
    Ok(equations)
}
