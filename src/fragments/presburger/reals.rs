//! Model-based projection of real variables (after Loos and Weispfenning, 1993).
//!
//! A variable that is in no equation can be moved down to its greatest lower bound, or just above
//! that. The model says which bound is the greatest:
//!
//! ```text
//! a < x,  b <= x,  x <= c        with a = 2, b = 1, c = 5
//! without x                      b <= a,  a < c
//! ```
//!
//! To compare each lower bound with each upper one (Fourier and Motzkin) would be exact, but
//! squares the number of constraints. This keeps it, and covers only a region around the model.

use crate::logic::{Fractional, IdMap, Int, Linear, Rational, Sort, Term, Terms};
use std::cmp::Ordering;

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Zero,
    AtMostZero,
    Negative,
}

/// Its summands may be reals and integers.
#[derive(Clone)]
pub struct RealConstraint {
    pub sum: Linear,
    pub sign: Sign,
}

/// Invariant: each constraint holds under `values`, which has all its summands.
#[derive(Default)]
pub struct RealProjection {
    pub constraints: Vec<RealConstraint>,
    pub values: IdMap<Term, Rational>,
}

impl RealProjection {
    pub fn evaluate(&self, sum: &Linear) -> Rational {
        let mut total = Rational::whole(sum.constant.clone());
        for (summand, coefficient) in &sum.monomials {
            total = &total + &(&self.values[summand] * &coefficient.clone().into());
        }
        total
    }

    /// Leaves constraints without `variable`, which imply that it has a suitable value.
    pub fn eliminate(&mut self, variable: Term) {
        let own = self.take_constraints_on(variable);
        if let Some(equation) = own.iter().find(|each| each.sign == Sign::Zero) {
            return self.substitute(&own, variable, &root(&equation.sum, variable));
        }
        // Without a bound on one side, the variable can get past all those on the other.
        let (Some(lower), Some(_)) = (
            self.tightest(&own, variable, Ordering::Greater),
            self.tightest(&own, variable, Ordering::Less),
        ) else {
            return;
        };

        let bound = root(&lower.sum, variable);
        for other in &own {
            // Just above a strict bound, each upper bound must leave room, and no lower one need.
            let sign = match lower.sign {
                Sign::Negative if is_upper_bound(other, variable) => Sign::Negative,
                Sign::Negative => Sign::AtMostZero,
                Sign::Zero | Sign::AtMostZero => other.sign,
            };
            self.add(with_value(&other.sum, variable, &bound), sign);
        }
    }

    /// As [`RealProjection::eliminate`], with a term for that value. The region may be smaller.
    pub fn eliminate_by_witness(&mut self, terms: &mut Terms, variable: Term) -> Term {
        let own = self.take_constraints_on(variable);
        let mut bound_term =
            |constraint: &RealConstraint| terms.real_sum(&root(&constraint.sum, variable));
        let equation = own
            .iter()
            .find(|each| each.sign == Sign::Zero)
            .map(&mut bound_term);
        let lower = self
            .tightest(&own, variable, Ordering::Greater)
            .map(&mut bound_term);
        let upper = self
            .tightest(&own, variable, Ordering::Less)
            .map(&mut bound_term);

        let one = terms.real_numeral(Rational::ONE);
        let half = Rational::new(Int::ONE, Int::from(2));
        let parts = match (equation, lower, upper) {
            (Some(solution), ..) => vec![(solution, Rational::ONE)],
            (_, Some(lower), Some(upper)) => vec![(lower, half.clone()), (upper, half)],
            (_, Some(lower), None) => vec![(lower, Rational::ONE), (one, Rational::ONE)],
            (_, None, Some(upper)) => vec![(upper, Rational::ONE), (one, Rational::MINUS_ONE)],
            (_, None, None) => Vec::new(),
        };
        let witness = terms.weighted_sum(parts, Sort::REAL);
        self.substitute(&own, variable, &terms.fractional(witness));
        witness
    }

    fn take_constraints_on(&mut self, variable: Term) -> Vec<RealConstraint> {
        self.constraints
            .extract_if(.., |each| each.sum.coefficient(variable).is_some())
            .collect()
    }

    /// The greatest lower bound or the least upper one, as `direction` says. In a tie, a strict
    /// one.
    fn tightest<'a>(
        &self,
        constraints: &'a [RealConstraint],
        variable: Term,
        direction: Ordering,
    ) -> Option<&'a RealConstraint> {
        let wants_upper = direction == Ordering::Less;
        let bounds = constraints
            .iter()
            .filter(|each| is_upper_bound(each, variable) == wants_upper);
        bounds.max_by_key(|each| {
            let bound = root(&each.sum, variable);
            let value = &self.evaluate(&bound.numerator) * &bound.ratio(&Int::ONE);
            (
                if wants_upper { -&value } else { value },
                each.sign == Sign::Negative,
            )
        })
    }

    fn substitute(&mut self, constraints: &[RealConstraint], variable: Term, value: &Fractional) {
        for constraint in constraints {
            self.add(
                with_value(&constraint.sum, variable, value),
                constraint.sign,
            );
        }
    }

    fn add(&mut self, mut sum: Linear, sign: Sign) {
        debug_assert!(match self.evaluate(&sum).cmp(&Rational::ZERO) {
            Ordering::Less => sign != Sign::Zero,
            Ordering::Equal => sign != Sign::Negative,
            Ordering::Greater => false,
        });
        if !sum.is_constant() {
            sum.divide_rounding_up(&sum.content().gcd(&sum.constant));
            self.constraints.push(RealConstraint { sum, sign });
        }
    }
}

fn is_upper_bound(constraint: &RealConstraint, variable: Term) -> bool {
    constraint
        .sum
        .coefficient(variable)
        .is_some_and(Int::is_positive)
}

/// The value of `variable` at which `sum` is zero.
fn root(sum: &Linear, variable: Term) -> Fractional {
    let coefficient = sum.coefficient(variable).expect("the sum has the variable");
    let rest = sum.clone().substituted(variable, &Linear::default());
    let sign = if coefficient.is_positive() {
        Int::MINUS_ONE
    } else {
        Int::ONE
    };
    Fractional {
        numerator: rest.scaled(&sign),
        denominator: coefficient.abs(),
    }
}

/// A positive multiple of `sum` with `value` for `variable`.
fn with_value(sum: &Linear, variable: Term, value: &Fractional) -> Linear {
    let coefficient = sum.coefficient(variable).expect("the sum has the variable");
    let rest = sum.clone().substituted(variable, &Linear::default());
    rest.scaled(&value.denominator)
        .plus(&value.numerator, coefficient)
}
