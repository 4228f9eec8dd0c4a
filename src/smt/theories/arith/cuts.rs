//! What a single row shows about integer solutions: the GCD test, and Gomory's mixed-integer cut.

use super::tableau::Row;
use super::{Arithmetic, End, Form, Var};
use crate::logic::Int;
use std::ops::Not;

/// A cut with larger coefficients slows the simplex more than it helps.
const MOST_CUT_BITS: usize = 40;

/// The reasons make the form at most zero, over the integers.
#[derive(Debug)]
pub struct Cut<R> {
    pub reasons: Vec<R>,
    pub form: Form,
    /// They do so over the rationals both where this is at most zero and where it is at least one.
    pub split: Form,
}

impl<R: Copy + Not<Output = R>> Arithmetic<R> {
    /// The reasons why the row has no integer solution, if divisibility shows that.
    ///
    /// The terms with narrow bounds must be able to sum to a multiple of the other coefficients' divisor.
    pub(super) fn gcd_test(&self, row: &Row) -> Option<Cut<R>> {
        let own = (row.basic, -&row.scale);
        let entries = || row.entries.iter().chain([&own]);
        let least = entries()
            .filter(|entry| !self.simplex.is_fixed(entry.0))
            .map(|entry| entry.1.abs())
            .min()?;
        [None, Some(least)].into_iter().find_map(|ranged| {
            let is_narrow = |(variable, coefficient): &&(Var, Int)| {
                self.simplex
                    .width(*variable)
                    .is_some_and(|width| width.is_zero() || Some(coefficient.abs()) == ranged)
            };
            let divisor = entries()
                .filter(|entry| !is_narrow(entry))
                .fold(Int::ZERO, |divisor, entry| divisor.gcd(&entry.1));
            if divisor <= Int::ONE {
                return None;
            }
            let [low, high] = [End::Lower, End::Upper].map(|extreme| {
                let bound = |(variable, coefficient): &(Var, Int)| {
                    let end = if coefficient.is_negative() {
                        extreme.opposite()
                    } else {
                        extreme
                    };
                    self.simplex
                        .bound(*variable, end)
                        .map(|bound| &bound.value * coefficient)
                };
                entries()
                    .filter(is_narrow)
                    .filter_map(bound)
                    .fold(Int::ZERO, |sum, term| sum + term)
            });
            (low.div_ceil(&divisor) > high.div_euclid(&divisor)).then(|| {
                let wide = entries().filter(|entry| !is_narrow(entry));
                let split = wide.fold(
                    Form::new(Vec::new(), -high.div_euclid(&divisor)),
                    |split, (variable, coefficient)| {
                        split.plus(
                            &self.definition(*variable),
                            &-coefficient.div_euclid(&divisor),
                        )
                    },
                );
                let reasons = entries()
                    .filter(is_narrow)
                    .flat_map(|entry| self.simplex.reasons(entry.0))
                    .collect();
                Cut {
                    reasons,
                    form: Form::new(Vec::new(), Int::ONE),
                    split,
                }
            })
        })
    }

    /// For a row with a fractional value: bounds, and a form that they make at most zero but that is
    /// positive now. There is none unless the variables that matter rest on their bounds.
    pub(super) fn gomory_cut(&self, row: &Row) -> Option<Cut<R>> {
        // With `y >= 0` for each distance from a bound, `Σ residue · y ≡ missing` modulo the scale.
        let missing = (-&row.total).rem_euclid(&row.scale);
        let surplus = &row.scale - &missing;
        let (mut reasons, mut monomials, mut constant) =
            (Vec::new(), Vec::new(), &missing * &surplus);
        let mut split = Form {
            constant: -row.total.div_euclid(&row.scale),
            ..self.definition(row.basic)
        };
        // The split is the basic variable, less a whole multiple of how far each other one has moved.
        let mut shift = |variable: Var, multiple: Int| {
            split.constant += &(self.simplex.tableau.floor(variable) * &multiple);
            split
                .monomials
                .extend(self.definition(variable).scaled(&-multiple).monomials);
        };
        for (variable, coefficient) in &row.entries {
            if row.scale.divides(coefficient) {
                shift(*variable, coefficient.div_euclid(&row.scale));
                continue;
            } else if self.simplex.is_fixed(*variable) {
                reasons.extend(self.simplex.reasons(*variable));
                continue;
            }
            let end = [End::Lower, End::Upper]
                .into_iter()
                .find(|&end| self.simplex.is_at(*variable, end))?;
            let (bound, direction) = (
                self.simplex.bound(*variable, end)?,
                Int::from(if end == End::Lower { 1 } else { -1 }),
            );
            let residue = (coefficient * &direction).rem_euclid(&row.scale);
            shift(
                *variable,
                ((coefficient * &direction).div_euclid(&row.scale)
                    + Int::from(i64::from(residue > missing)))
                    * &direction,
            );
            let weight = if residue <= missing {
                residue * &surplus
            } else {
                (&row.scale - &residue) * &missing
            } * direction;
            constant += &(&weight * &bound.value);
            monomials.extend(self.definition(*variable).scaled(&-weight).monomials);
            reasons.push(bound.reason);
        }
        let mut cut = Form::new(monomials, constant);
        if !cut.is_constant() {
            cut.divide_rounding_up(&cut.content());
        }
        let is_modest = cut
            .monomials
            .iter()
            .all(|monomial| monomial.1.bits() <= MOST_CUT_BITS);
        is_modest.then(|| Cut {
            reasons,
            form: cut,
            split: Form::new(split.monomials, split.constant),
        })
    }
}
