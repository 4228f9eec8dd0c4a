//! What one row of the tableau shows about integer solutions: the GCD test, and Gomory's cut.
//!
//! A *cut* is an inequality that every integer solution satisfies, and the current rational one
//! does not.
//!
//! ```text
//! GCD test      3b = 6x + s   with 1 <= s <= 2
//!               s must be a multiple of 3, and none is in its range: a conflict
//!
//! Gomory cut    3b = x + 2y   with x >= 1 and y >= 0, both at their bounds, so b = 1/3
//!               x + 2y cannot fall, so it must rise to the next multiple of 3: x + 2y >= 3
//! ```
//!
//! Both are *split cuts*: they follow over the rationals from either case of `t <= 0 or t >= 1`,
//! for some integer form `t`. That form comes with the cut, so a proof checker needs no rule for
//! either.

use super::simplex::Simplex;
use super::system::System;
use super::tableau::{Entry, Row};
use super::variable::{Form, Side, coefficient_bits};
use crate::logic::Int;

/// A cut with longer coefficients is dropped. Its row would soon push the tableau beyond machine
/// words, which slows the simplex more than the cut helps.
const MOST_CUT_BITS: usize = 40;

/// The lemma that the bounds with these reasons imply `form <= 0` over the integers.
#[derive(Debug)]
pub struct Cut<R> {
    /// The reasons of the bounds that the cut rests on. They are all true now.
    pub reasons: Vec<R>,
    /// Over the original variables. It is a positive constant if the bounds have no integer
    /// solution.
    pub form: Form,
    /// The cut follows over the rationals both from `split <= 0` and from `split >= 1`.
    pub split: Form,
}

/// A conflict, if divisibility shows that the row has no integer solution.
///
/// The plain test takes the fixed variables as constants. The extended test also takes the ranges
/// of the variables with the least coefficient, as those are the likeliest to spoil a common
/// divisor.
pub fn gcd_test<R: Copy>(system: &System<R>, row: &Row) -> Option<Cut<R>> {
    let simplex = &system.simplex;
    let basic_entry = row.basic_entry();
    let entries = row.entries.iter().chain([&basic_entry]);

    let is_fixed = |entry: &Entry| simplex.is_fixed(entry.variable);
    let unfixed = entries.clone().filter(|entry| !is_fixed(entry));
    let least_coefficient = unfixed.map(|entry| entry.coefficient.abs()).min()?;
    let is_fixed_or_least = |entry: &Entry| {
        let width = simplex.width(entry.variable);
        width.is_some_and(|width| width.is_zero() || entry.coefficient.abs() == least_coefficient)
    };

    divisibility_conflict(system, entries.clone(), is_fixed)
        .or_else(|| divisibility_conflict(system, entries, is_fixed_or_least))
}

/// A conflict for `entries`, which sum to zero, if those that `is_ranged` picks cannot sum to a
/// multiple of the gcd of the others' coefficients. The picked variables must have both bounds.
fn divisibility_conflict<'a, R: Copy>(
    system: &System<R>,
    entries: impl Iterator<Item = &'a Entry> + Clone,
    is_ranged: impl Fn(&Entry) -> bool,
) -> Option<Cut<R>> {
    let ranged = || entries.clone().filter(|entry| is_ranged(entry));
    let others = || entries.clone().filter(|entry| !is_ranged(entry));

    let mut divisor = Int::ZERO;
    for entry in others() {
        divisor = divisor.gcd(&entry.coefficient);
    }
    if divisor <= Int::ONE {
        return None;
    }

    // The ranged entries sum to `divisor · k`, for an integer `k` between these two.
    let least_k = extreme_sum(&system.simplex, ranged(), Side::Lower).div_ceil(&divisor);
    let greatest_k = extreme_sum(&system.simplex, ranged(), Side::Upper).div_euclid(&divisor);
    if least_k <= greatest_k {
        return None;
    }

    // The bounds put `k - greatest_k` strictly between 0 and 1, and the other entries sum to
    // `-divisor · k`.
    let mut split = Form::new(Vec::new(), -greatest_k);
    for entry in others() {
        let factor = -entry.coefficient.div_euclid(&divisor);
        split = split.plus(&system.in_originals(entry.variable), &factor);
    }
    let reasons = ranged().flat_map(|entry| system.simplex.reasons(entry.variable));
    Some(Cut {
        reasons: reasons.collect(),
        form: Form::new(Vec::new(), Int::ONE),
        split,
    })
}

/// The least or the greatest value of a sum of entries, whose variables have both bounds.
fn extreme_sum<'a, R: Copy>(
    simplex: &Simplex<R>,
    entries: impl Iterator<Item = &'a Entry>,
    extreme: Side,
) -> Int {
    let mut sum = Int::ZERO;
    for entry in entries {
        let bound = simplex.bound(entry.variable, extreme.through(&entry.coefficient));
        let bound = bound.expect("the variable has both bounds");
        sum += &(&bound.limit.value * &entry.coefficient);
    }
    sum
}

/// Gomory's mixed-integer cut for a row whose basic variable is fractional.
///
/// There is none if a variable that matters is not at a bound, or if the coefficients are too long.
///
/// Let `y >= 0` be the distance of a non-basic variable from its bound, and `r` the coefficient of
/// `y` modulo the scale. The row's total must rise by `up` or fall by `down` to reach a multiple of
/// the scale. Each variable is counted towards the direction in which it is weaker:
///
/// ```text
///   Σ  r / up · y    +    Σ  (scale - r) / down · y    >=  1
/// r <= up               r > up
/// ```
pub fn gomory_cut<R: Copy>(system: &System<R>, row: &Row) -> Option<Cut<R>> {
    debug_assert!(!row.is_integral());
    let simplex = &system.simplex;
    let up = (-&row.total).rem_euclid(&row.scale);
    let down = &row.scale - &up;

    // The cut is multiplied by `up · down`, and built as `up · down - Σ weight · y <= 0`. The split
    // is `basic - floor(basic) - Σ quotient · y`, with the whole parts of the coefficients. Both
    // are sorted only at the end.
    let mut reasons = Vec::new();
    let mut cut = Form::new(Vec::new(), &up * &down);
    let mut split = Form {
        constant: -row.total.div_euclid(&row.scale),
        ..system.in_originals(row.basic)
    };

    for entry in &row.entries {
        let variable = entry.variable;
        // Subtracts `factor · (variable - its current value)` from a form.
        let subtract_offset = |form: &mut Form, factor: Int| {
            form.constant += &(simplex.tableau.value(variable).floor() * &factor);
            let scaled = system.in_originals(variable).scaled(&-factor);
            form.monomials.extend(scaled.monomials);
        };

        // Two kinds of variable cannot change the total's remainder, and stay out of the cut.
        if row.scale.divides(&entry.coefficient) {
            subtract_offset(&mut split, entry.coefficient.div_euclid(&row.scale));
            continue;
        }
        if simplex.is_fixed(variable) {
            reasons.extend(simplex.reasons(variable));
            continue;
        }

        // The distance from the bound is `y = direction · (variable - its current value)`.
        let mut sides = Side::BOTH.into_iter();
        let side = sides.find(|&side| simplex.is_at_bound(variable, side))?;
        reasons.push(simplex.bound(variable, side)?.reason);
        let direction = match side {
            Side::Lower => Int::ONE,
            Side::Upper => Int::MINUS_ONE,
        };

        let coefficient = &entry.coefficient * &direction;
        let residue = coefficient.rem_euclid(&row.scale);
        let rounded_down = coefficient.div_euclid(&row.scale);
        let (weight, quotient) = if residue <= up {
            (residue * &down, rounded_down)
        } else {
            ((&row.scale - &residue) * &up, rounded_down + Int::ONE)
        };
        subtract_offset(&mut cut, weight * &direction);
        subtract_offset(&mut split, quotient * &direction);
    }

    let mut form = Form::new(cut.monomials, cut.constant);
    if !form.is_constant() {
        form.divide_rounding_up(&form.content());
    }
    if coefficient_bits(&form) > MOST_CUT_BITS {
        return None;
    }
    Some(Cut {
        reasons,
        form,
        split: Form::new(split.monomials, split.constant),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Budget, Random};
    use crate::smt::theories::arith::simplex::Feasibility;
    use crate::smt::theories::arith::tests::{form, points_near_zero, random_form};
    use crate::smt::theories::arith::variable::Range;

    /// The GCD test on `3x + 6y`, with that sum between 1 and `upper`.
    fn gcd_test_up_to(upper: i64) -> Option<Cut<&'static str>> {
        let mut system = System::default();
        let [x, y] = [(); 2].map(|()| system.add_original(Range::Integers));
        let sum = system.add_slack(form(&[(3, x), (6, y)], 0));
        system.simplex.tighten(sum, Side::Lower, Int::ONE, "lower");
        system
            .simplex
            .tighten(sum, Side::Upper, Int::from(upper), "upper");
        system.simplex.check(&Budget::default()).unwrap();
        gcd_test(&system, &system.simplex.tableau.rows()[0])
    }

    #[test]
    fn the_gcd_test_fires_only_without_a_multiple_in_range() {
        assert_eq!(gcd_test_up_to(2).unwrap().reasons, ["lower", "upper"]);
        assert!(gcd_test_up_to(3).is_none());
    }

    /// A constraint's reason is its position in the list.
    #[test]
    fn conflicts_and_gomory_cuts_exclude_no_integer_solution() {
        let mut lemma_count = 0;
        for seed in 0..400 {
            let mut random = Random::new(seed);
            let mut system = System::default();
            let variables = [(); 3].map(|()| system.add_original(Range::Integers));
            let constraints = [(); 6].map(|()| random_form(&mut random, &variables));
            for (position, constraint) in constraints.iter().enumerate() {
                let sum = Form::new(constraint.monomials.clone(), Int::ZERO);
                if sum.monomials.len() > 1 && system.variable_for(&sum).is_none() {
                    let slack = system.add_slack(sum);
                    let limit = -&constraint.constant;
                    system.simplex.tighten(slack, Side::Upper, limit, position);
                }
            }

            let mut lemmas = Vec::new();
            match system.simplex.check(&Budget::default()).unwrap() {
                Feasibility::Infeasible(reasons) => lemmas.push((reasons, form(&[], 1))),
                Feasibility::Feasible => {
                    let rows = system.simplex.tableau.rows().iter();
                    let fractional = rows.filter(|row| !row.is_integral());
                    let cuts = fractional.filter_map(|row| gomory_cut(&system, row));
                    lemmas.extend(cuts.map(|cut| (cut.reasons, cut.form)));
                }
            }

            lemma_count += lemmas.len();
            for (reasons, conclusion) in lemmas {
                for point in points_near_zero(variables.len()) {
                    let holds = |form: &Form| !form.evaluate(&point).is_positive();
                    let has_premises = reasons.iter().all(|&reason| holds(&constraints[reason]));
                    assert!(!has_premises || holds(&conclusion), "seed {seed}");
                }
            }
        }
        assert!(lemma_count > 400);
    }
}
