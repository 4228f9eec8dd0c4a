//! Linear equations over the integers, solved by unimodular changes of variable (Griggio, 2012).
//!
//! The solutions are described by parameters, each an integer form in the original variables. When the
//! equations have a rational solution but no integer one, such a form takes a fractional value, and
//! branching on it excludes their whole solution space (cuts from proofs; Dillig, Dillig and Aiken, 2009).

use super::{Form, Var};
use crate::logic::{Budget, IdMap, Int, Limited};
use std::collections::BinaryHeap;

pub struct Lattice {
    /// Each eliminated variable with its value, which mentions only variables eliminated later or never.
    solved: Vec<(Var, Form)>,
    position_of: IdMap<Var, usize>,
    /// The parameters that were introduced, as forms in the original variables.
    parameters: IdMap<Var, Form>,
    next_parameter: u32,
}

impl Lattice {
    /// Parameters are numbered after the `variables` that equations may mention.
    pub fn new(variables: usize) -> Lattice {
        Lattice {
            solved: Vec::new(),
            position_of: IdMap::default(),
            parameters: IdMap::default(),
            next_parameter: variables as u32,
        }
    }

    /// A form in terms of the variables and parameters that are still free.
    pub fn reduce(&self, form: &Form, budget: &Budget) -> Limited<Form> {
        let mut form = form.clone();
        let earliest = |form: &Form| -> Vec<_> {
            form.monomials
                .iter()
                .filter_map(|monomial| self.position_of.get(&monomial.0))
                .map(|&at| std::cmp::Reverse(at))
                .collect()
        };
        let mut pending = BinaryHeap::from(earliest(&form));
        while let Some(std::cmp::Reverse(position)) = pending.pop() {
            let (variable, value) = &self.solved[position];
            if form.coefficient(*variable).is_some() {
                form = form.substituted(*variable, value);
                pending.extend(earliest(value));
                budget.spend(cost(&form))?;
            }
        }
        Ok(form)
    }

    /// Adds `form = 0`, which has a rational solution with the earlier equations. If it has no integer
    /// one, returns a form that is strictly between 0 and 1 on all rational solutions.
    pub fn add(&mut self, form: &Form, budget: &Budget) -> Limited<Option<Form>> {
        let mut equation = self.reduce(form, budget)?;
        let content = equation.content();
        let is_solvable = content.divides(&equation.constant);
        if equation.is_constant() {
            return Ok(None);
        }
        equation.divide_rounding_up(&content);
        if !is_solvable {
            return Ok(Some(self.in_originals(&equation)));
        }
        while let Some((variable, least)) = equation
            .monomials
            .iter()
            .rev()
            .min_by_key(|monomial| monomial.1.abs())
            .cloned()
        {
            budget.spend(cost(&equation))?;
            let value = if least.is_unit() {
                Form::of(variable).plus(&equation, &-least)
            } else {
                // A step of Euclid's algorithm on all coefficients at once.
                let half = least.abs().div_euclid(&Int::from(2));
                let quotients = equation
                    .monomials
                    .iter()
                    .map(|(other, coefficient)| (*other, (coefficient + &half).div_euclid(&least)));
                let (parameter, meaning) = (
                    Var(self.next_parameter),
                    Form::new(quotients.collect(), Int::ZERO),
                );
                self.next_parameter += 1;
                self.parameters
                    .insert(parameter, self.in_originals(&meaning));
                Form::of(variable)
                    .plus(&Form::of(parameter), &Int::ONE)
                    .plus(&meaning, &Int::MINUS_ONE)
            };
            equation = equation.substituted(variable, &value);
            self.position_of.insert(variable, self.solved.len());
            self.solved.push((variable, value));
        }
        Ok(None)
    }

    fn in_originals(&self, form: &Form) -> Form {
        let expand = |form: Form, monomial: &(Var, Int)| match self.parameters.get(&monomial.0) {
            Some(meaning) => form.substituted(monomial.0, meaning),
            None => form,
        };
        form.monomials.iter().fold(form.clone(), expand)
    }

    /// Extends values of the free variables and parameters to all. Those without one count as zero.
    pub fn complete(&self, values: &mut IdMap<Var, Int>) {
        for (variable, form) in self.solved.iter().rev() {
            values.insert(
                *variable,
                form.evaluate(|other| values.get(&other).cloned().unwrap_or_default()),
            );
        }
    }
}

fn cost(form: &Form) -> u64 {
    20 + form
        .monomials
        .iter()
        .map(|monomial| 4 + monomial.1.bits() as u64 / 4)
        .sum::<u64>()
}
