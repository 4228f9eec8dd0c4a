//! Branch and cut: from a rational solution to an integer one, a step at a time.
//!
//! If the simplex has `x = 5/2`, the plainest step is to *branch*: the search gets the new atom
//! `x <= 2`, and either value of it excludes this solution. But branching alone may never end. On
//! `x - y = 1/2` it would walk along the line for ever. So each step tries, in this order:
//!
//! 1. to patch fractional values by moving single variables;
//! 2. the GCD test on each fractional row;
//! 3. the [`Technique`]s that are due, which solve equations over the integers;
//! 4. now and then, a Gomory cut;
//! 5. a branch on a fractional variable.
//!
//! # Why it ends
//!
//! After [`HEURISTIC_STEPS`], two kinds of branch remain: on a variable that has both bounds, and
//! on a form that is a combination of the directions in which the region is bounded. Each has
//! finitely many cases. Once the bounded directions have integer values, the rest of the region
//! holds a unit cube, whose centre rounds to a solution (Bromberger, 2018). That method alone would
//! be complete, but each of its steps takes several runs of a second simplex, so the heuristics go
//! first. While reals have bounds there is no cube, and so no such guarantee: see `mixed.rs`.

use super::cube::{bounded_variables, move_into_cube};
use super::cuts::{Cut, gcd_test, gomory_cut};
use super::lattice::{Lattice, Solvability};
use super::mixed::{box_branch, integer_equations, is_mixed};
use super::moves::patch;
use super::system::System;
use super::tableau::Row;
use super::variable::{Form, Side, Var, coefficient_bits};
use crate::logic::{Budget, Limited};

/// How many steps of a query may be of the kinds that could go on for ever. Any number gives
/// termination. A high one keeps the slow, complete method for queries that are stuck.
const HEURISTIC_STEPS: u64 = 10_000;
/// The ticks that one try of a technique may take at first. This cuts short a try whose numbers
/// explode, and is ample for an ordinary one.
const FIRST_ALLOWANCE: u64 = 2_000_000;
/// The factor by which the allowance grows when a try runs out of it, so that one succeeds in the
/// end.
const ALLOWANCE_GROWTH: u64 = 3;
/// After a try in vain, a technique rests for this many times the ticks that it took. A useless one
/// thus gets at most a sixth of the time.
const REST_FACTOR: u64 = 5;
/// A branch from [`Technique::TightBounds`] may have coefficients this many bits longer than the
/// constraints that it came from. Such branches feed on each other, and would grow without a limit.
const TOLERATED_GROWTH_BITS: usize = 4;
/// Constraints count as at most this long there, so that the growth ends well within a machine
/// word.
const MOST_COUNTED_BITS: usize = 32;

/// When something is tried: at step `first`, counting from 1, and at every `period`th after it.
///
/// The costlier a technique, the longer its period. The first steps below are chosen so that no two
/// of the periodic ones ever fall on the same step.
struct Cadence {
    first: u64,
    period: u64,
}

const EQUATIONS_CADENCE: Cadence = Cadence {
    first: 1,
    period: 1,
};
const CUBE_CADENCE: Cadence = Cadence {
    first: 2,
    period: 8,
};
const TIGHT_BOUNDS_CADENCE: Cadence = Cadence {
    first: 3,
    period: 4,
};
/// Cuts add dense rows for good, so a query that needs only a few branches gets none.
const GOMORY_CADENCE: Cadence = Cadence {
    first: 5,
    period: 4,
};
const BOUNDED_DIRECTIONS_CADENCE: Cadence = Cadence {
    first: 16,
    period: 16,
};

impl Cadence {
    fn includes(&self, step: u64) -> bool {
        step >= self.first && (step - self.first).is_multiple_of(self.period)
    }
}

/// What the search must do about the current solution.
#[derive(Debug)]
pub enum Step<R> {
    /// Nothing: every variable has an integer value.
    Integral,
    /// Decide whether this form is at most zero. Unless it is the side of a box, it is now strictly
    /// between 0 and 1.
    Branch(Form),
    /// Add this lemma, which the current solution violates.
    Cut(Cut<R>),
}

/// The costly techniques. Each *holds* some variables to their current values, and solves those
/// equations over the integers. If they have no solution, that gives a branch.
#[derive(Clone, Copy, Debug)]
enum Technique {
    /// Holds the variables whose two bounds are equal: the asserted equations.
    Equations,
    /// Holds the same, and then looks for a unit cube.
    Cube,
    /// Holds every variable that the constraints bound on both sides, if only implicitly, and then
    /// looks for a unit cube. It always finds a branch or a solution.
    BoundedDirections,
    /// Holds the variables that are at a bound, which define the current vertex ("cuts from
    /// proofs").
    TightBounds,
}

impl Technique {
    /// In the order in which they are tried.
    const ALL: [Technique; 4] = [
        Technique::Equations,
        Technique::Cube,
        Technique::BoundedDirections,
        Technique::TightBounds,
    ];

    fn cadence(self) -> Cadence {
        match self {
            Technique::Equations => EQUATIONS_CADENCE,
            Technique::Cube => CUBE_CADENCE,
            Technique::BoundedDirections => BOUNDED_DIRECTIONS_CADENCE,
            Technique::TightBounds => TIGHT_BOUNDS_CADENCE,
        }
    }

    /// The variables to hold, those of a narrow range first: a branch on them has few cases.
    fn held_variables<R: Copy>(self, system: &System<R>, budget: &Budget) -> Limited<Vec<Var>> {
        let simplex = &system.simplex;
        let is_fixed = |&variable: &Var| simplex.is_fixed(variable);
        let is_tight = |&variable: &Var| {
            simplex.is_at_bound(variable, Side::Lower) || simplex.is_at_bound(variable, Side::Upper)
        };
        let mut held = match self {
            Technique::Equations | Technique::Cube => {
                system.constrained().filter(is_fixed).collect()
            }
            Technique::TightBounds => system.constrained().filter(is_tight).collect(),
            Technique::BoundedDirections => bounded_variables(system, budget)?,
        };
        held.sort_by_cached_key(|&variable| Width::from(simplex.width(variable)));
        Ok(held)
    }

    /// The branch or the integer solution that the technique finds, if any.
    fn apply<R: Copy>(self, system: &mut System<R>, budget: &Budget) -> Limited<Option<Step<R>>> {
        let is_mixed = is_mixed(system);
        let seeks_cube =
            !is_mixed && matches!(self, Technique::Cube | Technique::BoundedDirections);
        let held = self.held_variables(system, budget)?;
        let equations = if is_mixed {
            integer_equations(system, &held, budget)?
        } else {
            held.iter()
                .map(|&variable| current_value_equation(system, variable))
                .collect()
        };

        let mut lattice = Lattice::new(system.simplex.tableau.variable_count());
        for equation in equations {
            if let Solvability::Fractional(branch) = lattice.add(&equation, budget)? {
                if matches!(self, Technique::TightBounds) && has_outgrown(&branch, &held, system) {
                    return Ok(None);
                }
                return Ok(Some(Step::Branch(branch)));
            }
        }

        if seeks_cube && move_into_cube(system, &lattice, budget)? {
            return Ok(Some(Step::Integral));
        }
        Ok(None)
    }
}

/// A measure of a variable's range, ordered so that narrow ranges come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Width<T> {
    Finite(T),
    Infinite,
}

impl<T> From<Option<T>> for Width<T> {
    fn from(width: Option<T>) -> Self {
        width.map_or(Width::Infinite, Width::Finite)
    }
}

/// How much time one technique may take.
struct Throttle {
    /// It is not tried again until the budget has counted this many ticks.
    resting_until: u64,
    /// The ticks that its next try may take.
    allowance: u64,
}

impl Default for Throttle {
    fn default() -> Self {
        Throttle {
            resting_until: 0,
            allowance: FIRST_ALLOWANCE,
        }
    }
}

impl Throttle {
    /// Runs `attempt` within the allowance, unless the technique is resting. Returns what it found.
    fn run<T>(
        &mut self,
        budget: &Budget,
        attempt: impl FnOnce() -> Limited<Option<T>>,
    ) -> Limited<Option<T>> {
        let start = budget.ticks();
        if start < self.resting_until {
            return Ok(None);
        }
        match budget.within(self.allowance, attempt)? {
            Some(Some(found)) => return Ok(Some(found)),
            Some(None) => {}
            // It ran out of its allowance.
            None => self.allowance *= ALLOWANCE_GROWTH,
        }
        let wasted = budget.ticks() - start;
        self.resting_until = budget.ticks() + REST_FACTOR * wasted;
        Ok(None)
    }
}

/// The schedule of the steps in one query.
#[derive(Default)]
pub struct IntegerSearch {
    /// The steps that patching and the GCD test did not settle.
    steps: u64,
    /// Those of them that count towards [`HEURISTIC_STEPS`].
    heuristic_steps: u64,
    /// By technique.
    throttles: [Throttle; Technique::ALL.len()],
}

impl IntegerSearch {
    /// The next step, for a system whose assignment is a rational solution.
    pub fn step<R: Copy>(&mut self, system: &mut System<R>, budget: &Budget) -> Limited<Step<R>> {
        patch(system);
        for row in system.simplex.tableau.rows() {
            if !row.is_integral()
                && is_over_integers(system, row)
                && let Some(conflict) = gcd_test(system, row)
            {
                return Ok(Step::Cut(conflict));
            }
        }

        let Some(fractional) = branching_variable(system) else {
            return Ok(Step::Integral);
        };
        self.steps += 1;

        // Branches on a variable with both bounds come to an end, so they are always allowed.
        let may_branch_for_ever = system.simplex.width(fractional).is_none();
        if self.heuristic_steps < HEURISTIC_STEPS {
            if let Some(step) = self.heuristic_step(system, fractional, budget)? {
                self.heuristic_steps += 1;
                return Ok(step);
            }
            if may_branch_for_ever {
                self.heuristic_steps += 1;
            }
        } else if may_branch_for_ever
            && let Some(step) = Technique::BoundedDirections.apply(system, budget)?
        {
            return Ok(step);
        }

        if may_branch_for_ever
            && is_mixed(system)
            && let Some(bound) = box_branch(system, fractional)
        {
            return Ok(Step::Branch(bound));
        }
        Ok(Step::Branch(Form {
            constant: -system.simplex.tableau.value(fractional).floor(),
            ..Form::of(fractional)
        }))
    }

    /// What the techniques that are due find, or else a Gomory cut for `fractional` if one is due.
    fn heuristic_step<R: Copy>(
        &mut self,
        system: &mut System<R>,
        fractional: Var,
        budget: &Budget,
    ) -> Limited<Option<Step<R>>> {
        for technique in Technique::ALL {
            if !technique.cadence().includes(self.steps) {
                continue;
            }
            let throttle = &mut self.throttles[technique as usize];
            if let Some(step) = throttle.run(budget, || technique.apply(system, budget))? {
                log::debug!("integer step {} is by {technique:?}", self.steps);
                return Ok(Some(step));
            }
        }

        if GOMORY_CADENCE.includes(self.steps)
            && let Some(row) = system.simplex.tableau.row(fractional)
            && is_over_integers(system, row)
        {
            return Ok(gomory_cut(system, row).map(Step::Cut));
        }
        Ok(None)
    }
}

fn is_over_integers<R: Copy>(system: &System<R>, row: &Row) -> bool {
    system.is_integer(row.basic)
        && row
            .entries
            .iter()
            .all(|entry| system.is_integer(entry.variable))
}

/// An original integer variable with a fractional value, at random among those of about the
/// narrowest range. If there is none, the slack variables are integral too, as they are sums of
/// original ones.
fn branching_variable<R: Copy>(system: &mut System<R>) -> Option<Var> {
    let mut narrowest = Vec::new();
    let mut least_bits = Width::Infinite;
    for row in system.simplex.tableau.rows() {
        if row.is_integral() || !system.is_original(row.basic) || !system.is_integer(row.basic) {
            continue;
        }
        let bits = Width::from(system.simplex.width(row.basic).map(|width| width.bits()));
        if bits < least_bits {
            least_bits = bits;
            narrowest.clear();
        }
        if bits == least_bits {
            narrowest.push(row.basic);
        }
    }

    if narrowest.is_empty() {
        return None;
    }
    Some(narrowest[system.simplex.random.below(narrowest.len())])
}

/// The form, over the original variables, that is zero where `variable` has its current value.
fn current_value_equation<R: Copy>(system: &System<R>, variable: Var) -> Form {
    let value = system.simplex.tableau.value(variable);
    Form {
        constant: -value.numerator,
        ..system.in_originals(variable).scaled(value.denominator)
    }
}

/// Whether a branch has much longer coefficients than the `held` constraints that it came from.
fn has_outgrown<R: Copy>(branch: &Form, held: &[Var], system: &System<R>) -> bool {
    let bits_of = |&variable: &Var| coefficient_bits(&system.in_originals(variable));
    let held_bits = held.iter().map(bits_of).max().unwrap_or(0);
    coefficient_bits(branch) > held_bits.min(MOST_COUNTED_BITS) + TOLERATED_GROWTH_BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_periodic_techniques_share_a_step() {
        let cadences = [
            CUBE_CADENCE,
            TIGHT_BOUNDS_CADENCE,
            GOMORY_CADENCE,
            BOUNDED_DIRECTIONS_CADENCE,
        ];
        for step in 1..100 {
            let due = cadences.iter().filter(|cadence| cadence.includes(step));
            assert!(due.count() <= 1, "step {step}");
        }
    }

    #[test]
    fn a_technique_rests_after_a_try_in_vain() {
        let budget = Budget::default();
        let mut throttle = Throttle::default();
        let in_vain = || budget.spend(100).map(|()| None::<()>);
        assert_eq!(throttle.run(&budget, in_vain), Ok(None));
        assert_eq!(throttle.run(&budget, || Ok(Some(()))), Ok(None));

        budget.spend(100 * REST_FACTOR).unwrap();
        assert_eq!(throttle.run(&budget, || Ok(Some(()))), Ok(Some(())));
    }
}
