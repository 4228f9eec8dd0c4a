//! Farkas' lemma: a vector is a non-negative combination of some others, or a hyperplane separates it from them.

use super::simplex::Simplex;
use super::{End, Form, Var};
use crate::logic::{Budget, Int, Limited, Linear, OrderedMap, Term};

/// The search for a hyperplane between a target and a growing list of vectors.
pub struct Separator {
    /// Its first variables are the coordinates of the hyperplane's normal.
    simplex: Simplex<()>,
    normal: Vec<Var>,
}

impl Separator {
    pub fn new(target: &[Int]) -> Separator {
        let mut simplex = Simplex::default();
        let normal = target.iter().map(|_| simplex.add_variable(None)).collect();
        let mut separator = Separator { simplex, normal };
        separator.bound_product(target, End::Lower, Int::ONE);
        separator
    }

    pub fn add(&mut self, vector: &[Int]) {
        self.bound_product(vector, End::Upper, Int::ZERO);
    }

    fn bound_product(&mut self, vector: &[Int], end: End, value: Int) {
        let product = self.simplex.add_variable(Some(&Form::new(
            self.normal
                .iter()
                .copied()
                .zip(vector.iter().cloned())
                .collect(),
            Int::ZERO,
        )));
        let is_first_bound = self.simplex.tighten(product, end, value, ()).is_ok();
        debug_assert!(is_first_bound);
    }

    /// Coprime multipliers that make the target positive and no vector so, if there are any.
    pub fn multipliers(&mut self, budget: &Budget) -> Limited<Option<Vec<Int>>> {
        if self.simplex.check(budget)?.is_some() {
            return Ok(None);
        }
        let fractions = || {
            self.normal
                .iter()
                .map(|&coordinate| self.simplex.tableau.fraction(coordinate))
        };
        let scale = fractions().fold(Int::ONE, |scale, fraction| scale.lcm(fraction.1));
        let scaled: Vec<Int> = fractions()
            .map(|(numerator, denominator)| scale.div_euclid(denominator) * numerator)
            .collect();
        let content = scaled
            .iter()
            .fold(Int::ZERO, |content, multiplier| content.gcd(multiplier));
        Ok(Some(
            scaled
                .iter()
                .map(|multiplier| multiplier.div_euclid(&content))
                .collect(),
        ))
    }
}

/// Weights, none negative, under which the forms sum to a positive number. Empty if there are none.
pub fn farkas_coefficients(forms: &[Linear], budget: &Budget) -> Limited<Vec<Int>> {
    let mut separator = Separator::new(
        &forms
            .iter()
            .map(|form| form.constant.clone())
            .collect::<Vec<Int>>(),
    );
    let mut columns: OrderedMap<Term, Vec<(Var, Int)>> = OrderedMap::default();
    for (form, &weight) in forms.iter().zip(&separator.normal) {
        form.monomials.iter().for_each(|(term, factor)| {
            columns
                .entry(*term)
                .or_default()
                .push((weight, factor.clone()))
        });
    }
    let mut bounds: Vec<(Var, End)> = separator
        .normal
        .iter()
        .map(|&weight| (weight, End::Lower))
        .collect();
    for column in columns.into_values() {
        let sum = separator
            .simplex
            .add_variable(Some(&Form::new(column, Int::ZERO)));
        bounds.extend([(sum, End::Lower), (sum, End::Upper)]);
    }
    for (variable, end) in bounds {
        let is_consistent = separator
            .simplex
            .tighten(variable, end, Int::ZERO, ())
            .is_ok();
        debug_assert!(is_consistent);
    }
    Ok(separator.multipliers(budget)?.unwrap_or_default())
}
