//! The unit cube test (Bromberger and Weidenbach, 2016), and the bounded directions of a region
//! (Bromberger, 2018).
//!
//! If the rational solutions contain a cube with edges of length 1, its centre rounds to an integer
//! solution. Rounding moves `Σ a · x` by at most `Σ |a| / 2`, so the test is one more run of the
//! simplex, with each bound moved inwards by that much:
//!
//! ```text
//! 1 <= 3x + 5y <= 12      becomes      5 <= 3x + 5y <= 8
//! x = 5/3, y = 0 solves that, and rounds to x = 2, y = 0, which solves the original
//! ```
//!
//! A region that is thin in some direction holds no cube. So the caller first holds the thin
//! directions to their current values, and the cube is sought in the lattice of those equations.
//!
//! That makes the test complete. If every direction in which the region is bounded is held, all
//! others have room without limit, and there is a cube.

use super::lattice::Lattice;
use super::simplex::{Checkpoint, Feasibility, Simplex, Tightening};
use super::system::System;
use super::variable::{Form, Side, Var};
use crate::logic::{Budget, IdMap, Int, Limited};

/// The cost of setting up the bounds of one constraint, in ticks of about one memory access.
const TICKS_PER_CONSTRAINT: u64 = 10;

/// A second simplex, for a variant of the main one's constraints. The reason of a bound is the main
/// variable that it was derived from.
#[derive(Default)]
struct Auxiliary {
    simplex: Simplex<Var>,
    /// For each variable of the forms that were added, its counterpart in this simplex.
    counterparts: IdMap<Var, Var>,
}

impl Auxiliary {
    /// A new slack variable that equals `form` without its constant.
    fn add_slack(&mut self, form: &Form) -> Var {
        let mut monomials = Vec::with_capacity(form.monomials.len());
        for (variable, coefficient) in &form.monomials {
            let entry = self.counterparts.entry(*variable);
            let counterpart = *entry.or_insert_with(|| self.simplex.add_variable());
            monomials.push((counterpart, coefficient.clone()));
        }
        self.simplex.add_slack(&Form::new(monomials, Int::ZERO))
    }
}

/// Looks for a unit cube in the free variables and parameters of `lattice`. If there is one, moves
/// the system to its rounded centre, which is an integer solution, and returns true.
pub fn move_into_cube<R: Copy>(
    system: &mut System<R>,
    lattice: &Lattice,
    budget: &Budget,
) -> Limited<bool> {
    let Some(mut values) = rounded_centre(system, lattice, budget)? else {
        return Ok(false);
    };
    lattice.complete(&mut values);

    // The basic variables follow from the non-basic ones.
    for variable in system.simplex.variables() {
        if system.simplex.tableau.row_id(variable).is_none() {
            let form = system.in_originals(variable);
            let value =
                form.evaluate(|original| values.get(&original).cloned().unwrap_or_default());
            system.simplex.assign(variable, value);
        }
    }
    Ok(true)
}

/// The rounded centre of a unit cube within the bounds, as values for the free variables and
/// parameters of the lattice. Those that no constraint mentions are left out.
fn rounded_centre<R: Copy>(
    system: &System<R>,
    lattice: &Lattice,
    budget: &Budget,
) -> Limited<Option<IdMap<Var, Int>>> {
    let mut shrunk = Auxiliary::default();
    for variable in system.constrained() {
        let form = lattice.reduce(&system.in_originals(variable), budget)?;
        let margin = rounding_margin(&form);
        let slack = shrunk.add_slack(&form);

        for side in Side::BOTH {
            let Some(bound) = system.simplex.bound(variable, side) else {
                continue;
            };
            let limit = &bound.limit.value - &form.constant + &margin * &inwards(side);
            if let Tightening::Crosses(_) = shrunk.simplex.tighten(slack, side, limit, variable) {
                return Ok(None);
            }
        }
    }
    if let Feasibility::Infeasible(_) = shrunk.simplex.check(budget)? {
        return Ok(None);
    }

    let mut centre = IdMap::default();
    for (&variable, &counterpart) in &shrunk.counterparts {
        centre.insert(variable, shrunk.simplex.tableau.value(counterpart).round());
    }
    Ok(Some(centre))
}

/// How far within its bounds a form must be to stay there when its variables are rounded: half the
/// sum of its absolute coefficients. An odd half can be dropped, since the result is an integer.
fn rounding_margin(form: &Form) -> Int {
    let mut sum = Int::ZERO;
    for (_, coefficient) in &form.monomials {
        sum += &coefficient.abs();
    }
    sum.div_euclid(&Int::from(2))
}

/// The step from a bound on this side into the allowed range.
fn inwards(side: Side) -> Int {
    match side {
        Side::Lower => Int::ONE,
        Side::Upper => Int::MINUS_ONE,
    }
}

/// The variables with a bound that can neither rise nor fall without limit, in ascending order.
/// With `x >= 0`, `y >= 0` and `x + y <= 5`, all three are bounded, though none has two bounds.
///
/// The *recession cone* holds the directions in which the region goes on for ever. It is described
/// by the same constraints with all limits 0, and a variable is bounded if it is 0 throughout the
/// cone. One direction moves all the unbounded variables off 0 together. So the simplex is asked
/// for a direction that moves all not yet known to be bounded, and each conflict names more bounded
/// ones.
pub fn bounded_variables<R: Copy>(system: &System<R>, budget: &Budget) -> Limited<Vec<Var>> {
    let simplex = &system.simplex;
    let mut constrained: Vec<Var> = system.constrained().collect();
    let mut cone = Auxiliary::default();
    let mut slacks = Vec::with_capacity(constrained.len());
    for &variable in &constrained {
        slacks.push(cone.add_slack(&system.in_originals(variable)));
    }

    let has_both_bounds = |variable| simplex.width(variable).is_some();
    let mut is_bounded: Vec<bool> = simplex.variables().map(has_both_bounds).collect();
    loop {
        budget.spend(TICKS_PER_CONSTRAINT * constrained.len() as u64)?;
        cone.simplex.restore(Checkpoint::default());
        for (&variable, &slack) in constrained.iter().zip(&slacks) {
            for side in Side::BOTH {
                let limit = if is_bounded[variable.index()] {
                    Int::ZERO
                } else if simplex.bound(variable, side).is_some() {
                    inwards(side)
                } else {
                    continue;
                };
                let tightening = cone.simplex.tighten(slack, side, limit, variable);
                debug_assert_eq!(tightening, Tightening::Tightened);
            }
        }

        let Feasibility::Infeasible(conflict) = cone.simplex.check(budget)? else {
            constrained.retain(|variable| is_bounded[variable.index()]);
            return Ok(constrained);
        };
        for variable in conflict {
            is_bounded[variable.index()] = true;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smt::theories::arith::tests::form;
    use crate::smt::theories::arith::variable::Range;

    /// Whether the test finds a cube in `1 <= 3x + 5y <= upper`.
    fn has_cube_up_to(upper: i64) -> bool {
        let mut system = System::default();
        let [x, y] = [(); 2].map(|()| system.add_original(Range::Integers));
        let sum = system.add_slack(form(&[(3, x), (5, y)], 0));
        system.simplex.tighten(sum, Side::Lower, Int::ONE, ());
        system
            .simplex
            .tighten(sum, Side::Upper, Int::from(upper), ());

        let is_found = move_into_cube(&mut system, &Lattice::new(3), &Budget::default()).unwrap();
        let value = system.simplex.tableau.value(sum).floor();
        assert!(!is_found || (Int::ONE..=upper.into()).contains(&value));
        is_found
    }

    #[test]
    fn only_a_wide_strip_holds_a_cube() {
        assert!(has_cube_up_to(9));
        assert!(!has_cube_up_to(8));
    }

    #[test]
    fn a_triangle_is_bounded_and_a_half_line_is_not() {
        let mut system = System::default();
        let [x, y, z] = [(); 3].map(|()| system.add_original(Range::Integers));
        let sum = system.add_slack(form(&[(1, x), (1, y)], 0));
        for variable in [x, y, z] {
            system.simplex.tighten(variable, Side::Lower, Int::ZERO, ());
        }
        system.simplex.tighten(sum, Side::Upper, Int::from(5), ());

        let bounded = bounded_variables(&system, &Budget::default());
        assert_eq!(bounded, Ok(vec![x, y, sum]));
    }
}
