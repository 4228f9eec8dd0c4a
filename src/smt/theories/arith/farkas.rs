//! Farkas' lemma: a vector is a non-negative combination of some others, or else a hyperplane
//! separates it from them. The simplex finds that hyperplane.
//!
//! The best-known use is to certify that inequalities have no rational solution, by weights under
//! which they add up to an absurdity:
//!
//! ```text
//! 1 ·  (2x - 1 <= 0)
//! 2 ·  (-x + 1 <= 0)
//!      -------------
//!            1 <= 0
//! ```
//!
//! The search's own simplex has such weights in the row of each conflict. They are computed again
//! here instead of being recorded, since only the few conflicts that end up in a proof need them.

use super::simplex::{Feasibility, Simplex, Tightening};
use super::variable::{Form, Inequality, Side, Var};
use crate::logic::{Budget, Int, Limited, OrderedMap, Term};

/// The search for a hyperplane between a target and a growing list of vectors: for multipliers `m`
/// with `m · target > 0`, and `m · vector <= 0` for each vector.
pub struct Separator {
    /// Its bounds need no reasons, since no conflict is ever explained.
    simplex: Simplex<()>,
    /// The unknown multipliers, one for each coordinate. They are the hyperplane's normal.
    normal: Vec<Var>,
}

impl Separator {
    /// A search with no vectors yet.
    pub fn new(target: &[Int]) -> Separator {
        let mut simplex = Simplex::default();
        let normal = target.iter().map(|_| simplex.add_variable()).collect();
        let mut separator = Separator { simplex, normal };

        // Multipliers can be scaled at will, so "at least 1" is as good as "positive".
        let product = separator.product_with(target);
        separator.require(product, Side::Lower, Int::ONE);
        separator
    }

    /// Adds a vector, of the target's length, to those on the other side of the hyperplane.
    pub fn add(&mut self, vector: &[Int]) {
        let product = self.product_with(vector);
        self.require(product, Side::Upper, Int::ZERO);
    }

    /// Coprime integer multipliers that separate the target from the vectors so far. If there are
    /// none, the target is a non-negative rational combination of those vectors.
    pub fn multipliers(&mut self, budget: &Budget) -> Limited<Option<Vec<Int>>> {
        if let Feasibility::Infeasible(_) = self.simplex.check(budget)? {
            return Ok(None);
        }
        let tableau = &self.simplex.tableau;
        let values = self.normal.iter().map(|&unknown| tableau.value(unknown));

        let mut common_denominator = Int::ONE;
        for value in values.clone() {
            common_denominator = common_denominator.lcm(value.denominator);
        }
        let mut multipliers: Vec<Int> = values
            .map(|value| common_denominator.div_euclid(value.denominator) * value.numerator)
            .collect();

        let mut common_factor = Int::ZERO;
        for multiplier in &multipliers {
            common_factor = common_factor.gcd(multiplier);
        }
        for multiplier in &mut multipliers {
            *multiplier = multiplier.div_euclid(&common_factor);
        }
        Ok(Some(multipliers))
    }

    /// A new variable for the scalar product of the normal with `vector`.
    fn product_with(&mut self, vector: &[Int]) -> Var {
        let monomials = self.normal.iter().copied().zip(vector.iter().cloned());
        let product = Form::new(monomials.collect(), Int::ZERO);
        self.simplex.add_slack(&product)
    }

    /// Gives a variable its first bound on this side, which does not cross the other.
    fn require(&mut self, variable: Var, side: Side, limit: Int) {
        let tightening = self.simplex.tighten(variable, side, limit, ());
        debug_assert_eq!(tightening, Tightening::Tightened);
    }
}

/// A weight for each inequality, none negative, under which they sum to a false one between
/// numbers. The list is empty if they have a rational solution.
pub fn farkas_coefficients(
    inequalities: &[Inequality<Term>],
    budget: &Budget,
) -> Limited<Vec<Int>> {
    // The weights are the multipliers. They must make the sum of the constants positive; or zero,
    // with some weight on a strict inequality.
    let strengthened =
        |each: &Inequality<Term>| &each.form.constant + &Int::from(i64::from(each.is_strict));
    let mut separator = Separator::new(&inequalities.iter().map(strengthened).collect::<Vec<_>>());
    if inequalities.iter().any(|each| each.is_strict) {
        separator.add(
            &inequalities
                .iter()
                .map(|each| -&each.form.constant)
                .collect::<Vec<_>>(),
        );
    }
    let weights = separator.normal.clone();

    // For each term, its coefficient in the weighted sum, as a form in the weights.
    let mut coefficients: OrderedMap<Term, Vec<(Var, Int)>> = OrderedMap::default();
    for (Inequality { form, .. }, &weight) in inequalities.iter().zip(&weights) {
        for (term, factor) in &form.monomials {
            let monomials = coefficients.entry(*term).or_default();
            monomials.push((weight, factor.clone()));
        }
    }

    for weight in weights {
        separator.require(weight, Side::Lower, Int::ZERO);
    }
    // Every term must cancel.
    for monomials in coefficients.into_values() {
        let coefficient = Form::new(monomials, Int::ZERO);
        let slack = separator.simplex.add_slack(&coefficient);
        for side in Side::BOTH {
            separator.require(slack, side, Int::ZERO);
        }
    }
    Ok(separator.multipliers(budget)?.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Linear, Sort, Terms};

    #[test]
    fn only_infeasible_constraints_have_weights() {
        let x = Terms::default().fresh("x", &[], Sort::INT);
        let form = |factor: i64, constant: i64| Inequality {
            form: Linear::new(vec![(x, factor.into())], constant.into()),
            is_strict: false,
        };
        let weights =
            |forms: &[Inequality<Term>]| farkas_coefficients(forms, &Budget::default()).unwrap();

        assert_eq!(weights(&[form(2, -1), form(-1, 1)]), [1, 2].map(Int::from));
        assert!(weights(&[form(2, -2), form(-1, 1)]).is_empty());
    }

    #[test]
    fn a_combination_of_the_vectors_cannot_be_separated() {
        let budget = Budget::default();
        let mut separator = Separator::new(&[1, 1].map(Int::from));
        separator.add(&[1, 0].map(Int::from));
        assert!(separator.multipliers(&budget).unwrap().is_some());
        separator.add(&[0, 2].map(Int::from));
        assert_eq!(separator.multipliers(&budget), Ok(None));
    }
}
