//! Linear arithmetic: Farkas certificates, and the axioms of `div`, `mod` and `to_int`.
//!
//! By Farkas' lemma, inequalities without a rational solution have non-negative multiples that sum
//! to a false inequality between numbers. The solver supplies the coefficients, and the checker
//! only adds up:
//!
//! ```text
//! literal        its negation      coefficient
//! not x <= 0     x <= 0            1
//! x <= 1         2 - x <= 0        1
//!                2 <= 0            the sum, which is false
//! ```
//!
//! The negation of `s <= t` is `t + 1 <= s`. That is the only use of integrality in a certificate.
//! Between reals it is `t < s`, and a sum with such a summand is false already if it comes to
//! `0 < 0`.

use super::clause::{Literal, disjuncts};
use super::error::{Checked, Flaw, require};
use crate::logic::{ArithOp, Int, Linear, Op, RealOp, Sort, Term, Terms};

/// Checks that the negated literals of `clause`, weighted by `coefficients`, sum to a
/// contradiction.
pub fn check_farkas(terms: &Terms, clause: Term, coefficients: &[Int]) -> Checked {
    let mut monomials = Vec::new();
    let mut constant = Int::ZERO;
    let mut is_strict = false;
    for (disjunct, coefficient) in disjuncts(terms, clause).into_iter().zip(coefficients) {
        let flaw = Flaw::UnusableInequality(disjunct);
        require(!coefficient.is_negative(), flaw)?;
        let literal = Literal::of(terms, disjunct);
        let negation = match (terms.op(literal.atom), terms.args(literal.atom)) {
            (Op::Real(RealOp::Le), &[left, right]) if literal.is_positive => {
                is_strict |= coefficient.is_positive();
                terms.cleared_difference(right, left)
            }
            (Op::Real(RealOp::Le), &[left, right]) => terms.cleared_difference(left, right),
            _ => negated_inequality(terms, literal).ok_or(flaw)?,
        };

        let weighted = negation.scaled(coefficient);
        monomials.extend(weighted.monomials);
        constant += &weighted.constant;
    }

    let sum = Linear::new(monomials, constant);
    let is_zero = sum == Linear::default();
    require(
        is_positive_number(&sum) || (is_strict && is_zero),
        Flaw::NoContradiction,
    )
}

/// If the literal is an inequality between integers, the `e` for which its negation is `e <= 0`.
pub fn negated_inequality(terms: &Terms, literal: Literal) -> Option<Linear> {
    if terms.op(literal.atom) != Op::Arith(ArithOp::Le) {
        return None;
    }
    let [left, right] = terms.operands(literal.atom);
    if terms.sort(left) != Sort::INT {
        return None;
    }

    if literal.is_positive {
        let mut negation = terms.difference(right, left);
        negation.constant += &Int::ONE;
        Some(negation)
    } else {
        Some(terms.difference(left, right))
    }
}

/// Whether `value <= 0` is false outright.
fn is_positive_number(value: &Linear) -> bool {
    value.is_constant() && value.constant.is_positive()
}

/// The truth of `value = 0` or `value <= 0`, as `relation` says, if `value` is a number.
pub fn constant_truth(relation: Op, value: &Linear) -> Option<bool> {
    if !value.is_constant() {
        return None;
    }
    match relation {
        Op::Eq => Some(value.constant.is_zero()),
        Op::Arith(ArithOp::Le) | Op::Real(RealOp::Le) => Some(!value.constant.is_positive()),
        _ => None,
    }
}

/// Whether the literal is an inequality that follows, for a positive numeral `k`, from one of
///
/// ```text
/// mod(x, k) = x - k * div(x, k)          0 <= mod(x, k) <= k - 1
/// ```
pub fn is_division_axiom(terms: &mut Terms, literal: Literal) -> bool {
    let Some(negation) = negated_inequality(terms, literal) else {
        return false;
    };
    let mut summands = negation.monomials.iter();
    summands.any(|&(summand, _)| is_refuted_by_remainder(terms, &negation, summand))
}

/// Whether the literal, in normal form, is `to_int(r) <= r` or `r < to_int(r) + 1`.
pub fn is_floor_axiom(terms: &mut Terms, literal: Literal) -> bool {
    let Some([left, right]) = terms.as_comparison(literal.atom) else {
        return false;
    };
    let stated = terms.signed(literal.atom, literal.is_positive);
    for (floor, _) in terms.cleared_difference(left, right).monomials {
        if let (Op::Real(RealOp::Floor), &[real]) = (terms.op(floor), terms.args(floor)) {
            let next = terms.offset(floor, 1);
            if stated == terms.at_most(floor, real) || stated == terms.below(real, next) {
                return true;
            }
        }
    }
    false
}

/// Whether `remainder` is a `mod` whose axioms contradict `negation <= 0`.
fn is_refuted_by_remainder(terms: &mut Terms, negation: &Linear, remainder: Term) -> bool {
    if terms.op(remainder) != Op::Arith(ArithOp::Mod) {
        return false;
    }
    let [dividend, divisor] = terms.operands(remainder);
    let modulus = match terms.as_numeral(divisor) {
        Some(modulus) if modulus.is_positive() => modulus.clone(),
        _ => return false,
    };
    let is_false_at =
        |value: &Linear| is_positive_number(&negation.clone().substituted(remainder, value));

    let quotient = terms.make(Op::Arith(ArithOp::Div), &[dividend, divisor]);
    let by_definition = terms
        .linear(dividend)
        .plus(&Linear::of(quotient), &-&modulus);

    // A linear inequality that is false at both ends of a range is false throughout.
    let least = Linear::new(Vec::new(), Int::ZERO);
    let greatest = Linear::new(Vec::new(), modulus - Int::ONE);
    is_false_at(&by_definition) || (is_false_at(&least) && is_false_at(&greatest))
}
