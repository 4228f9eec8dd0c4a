//! The cube test, and a step that makes branching end on unbounded problems (Bromberger, 2018).
//!
//! The constraints that are bounded from both sides, if only implicitly, span a space with a lattice
//! basis. Branching on that basis has finitely many cases. Once it has integer values, all other
//! directions have room without limit, so the rest holds a unit cube, whose centre rounds to a solution.

use super::lattice::Lattice;
use super::simplex::Simplex;
use super::{Arithmetic, End, Form, Var};
use crate::logic::{Budget, IdMap, Int, Limited};
use std::ops::Not;

/// A simplex of its own for constraints on forms, whose reasons are variables of the main one.
#[derive(Default)]
struct Auxiliary {
    simplex: Simplex<Var>,
    variables: IdMap<Var, Var>,
}

impl Auxiliary {
    /// A new variable for a form, less its constant.
    fn name(&mut self, form: &Form) -> Var {
        let rename = |(variable, coefficient): &(Var, Int)| {
            (
                *self
                    .variables
                    .entry(*variable)
                    .or_insert_with(|| self.simplex.add_variable(None)),
                coefficient.clone(),
            )
        };
        let sum = Form::new(form.monomials.iter().map(rename).collect(), Int::ZERO);
        self.simplex.add_variable(Some(&sum))
    }
}

impl<R: Copy + Not<Output = R>> Arithmetic<R> {
    pub(super) fn constrained(&self) -> impl Iterator<Item = Var> {
        self.simplex
            .variables()
            .filter(|&variable| self.simplex.reasons(variable).next().is_some())
    }

    /// Holds each variable to its present value, until that has no integer solution; then returns a branch.
    pub(super) fn hold(
        &self,
        lattice: &mut Lattice,
        variables: &[Var],
        budget: &Budget,
    ) -> Limited<Option<Form>> {
        for &variable in variables {
            let (numerator, denominator) = self.simplex.tableau.fraction(variable);
            let equation = Form {
                constant: -numerator,
                ..self.definition(variable).scaled(denominator)
            };
            if let Some(branch) = lattice.add(&equation, budget)? {
                return Ok(Some(branch));
            }
        }
        Ok(None)
    }

    /// Looks for a unit cube in the lattice's parameters, and moves to its rounded centre if there is one.
    pub(super) fn find_cube(&mut self, lattice: &Lattice, budget: &Budget) -> Limited<bool> {
        let (mut shrunk, two) = (Auxiliary::default(), Int::from(2));
        for variable in self.constrained() {
            let form = lattice.reduce(&self.definition(variable), budget)?;
            // Rounding moves the form by at most half of this, and leaves it an integer.
            let margin = form
                .monomials
                .iter()
                .fold(Int::ZERO, |sum, monomial| sum + monomial.1.abs())
                .div_euclid(&two);
            let name = shrunk.name(&form);
            for (end, margin) in [(End::Lower, margin.clone()), (End::Upper, -margin)] {
                if let Some(bound) = self.simplex.bound(variable, end)
                    && shrunk
                        .simplex
                        .tighten(name, end, &bound.value - &form.constant + margin, variable)
                        .is_err()
                {
                    return Ok(false);
                }
            }
        }
        if shrunk.simplex.check(budget)?.is_some() {
            return Ok(false);
        }
        let rounded = |(&parameter, &name): (&Var, &Var)| {
            let (numerator, denominator) = shrunk.simplex.tableau.fraction(name);
            (
                parameter,
                (numerator * &two + denominator).div_euclid(&(denominator * &two)),
            )
        };
        let mut values: IdMap<Var, Int> = shrunk.variables.iter().map(rounded).collect();
        lattice.complete(&mut values);
        for variable in self.simplex.variables() {
            if self.simplex.tableau.position(variable).is_none() {
                let value = self
                    .definition(variable)
                    .evaluate(|free| values.get(&free).cloned().unwrap_or_default());
                self.simplex.assign(variable, value);
            }
        }
        Ok(true)
    }

    /// The constrained variables that cannot grow or fall without limit, in ascending order.
    ///
    /// They are the equalities of the recession cone. All others can move off zero together, so each
    /// conflict among those that are asked to names some more.
    pub(super) fn bounded_variables(&self, budget: &Budget) -> Limited<Vec<Var>> {
        let mut cone = Auxiliary::default();
        let names: Vec<(Var, Var)> = self
            .constrained()
            .map(|variable| (variable, cone.name(&self.definition(variable))))
            .collect();
        let mut is_bounded: Vec<bool> = self
            .simplex
            .variables()
            .map(|variable| self.simplex.width(variable).is_some())
            .collect();
        loop {
            cone.simplex.undo(0);
            budget.spend(10 * names.len() as u64)?;
            for &(variable, name) in &names {
                for (end, inwards) in [(End::Lower, 1), (End::Upper, -1)] {
                    if is_bounded[variable.index()] || self.simplex.bound(variable, end).is_some() {
                        let limit = Int::from(if is_bounded[variable.index()] {
                            0
                        } else {
                            inwards
                        });
                        let is_consistent =
                            cone.simplex.tighten(name, end, limit, variable).is_ok();
                        debug_assert!(is_consistent);
                    }
                }
            }
            let Some(conflict) = cone.simplex.check(budget)? else {
                break;
            };
            conflict
                .iter()
                .for_each(|variable| is_bounded[variable.index()] = true);
        }
        Ok(self
            .constrained()
            .filter(|variable| is_bounded[variable.index()])
            .collect())
    }
}
