//! Linear arithmetic, by adding up inequalities. A false `s <= t` is `t + 1 <= s`: that is the only rounding.

use super::{Literal, disjuncts};
use crate::logic::{Int, Linear, Op, Term, Terms};

/// A form that is at most zero exactly where the comparison is false.
fn denial(terms: &Terms, (atom, positive): Literal) -> Option<Linear> {
    let (Op::Le, &[left, right]) = (terms.op(atom), terms.args(atom)) else { return None };
    let one = Linear::new(Vec::new(), Int::ONE);
    Some(if positive {
        terms.difference(right, left).plus(&one, &Int::ONE)
    } else {
        terms.difference(left, right)
    })
}

/// Whether the denials of the clause's literals, weighted by the coefficients, sum to a positive number.
pub fn sums_to_contradiction(terms: &Terms, clause: Term, coefficients: &[Int]) -> bool {
    let (mut monomials, mut constant) = (Vec::new(), Int::ZERO);
    for (literal, coefficient) in disjuncts(terms, clause).into_iter().zip(coefficients) {
        let Some(form) = denial(terms, terms.signed_atom(literal)).filter(|_| !coefficient.is_negative())
        else {
            return false;
        };
        let form = form.scaled(coefficient);
        monomials.extend(form.monomials);
        constant += &form.constant;
    }
    constant_truth(Op::Le, &Linear::new(monomials, constant)) == Some(false)
}

/// The truth of `form = 0` or `form <= 0`, if the form is a number.
pub fn constant_truth(op: Op, form: &Linear) -> Option<bool> {
    form.is_constant().then(|| form.constant.is_zero() || op == Op::Le && form.constant.is_negative())
}

/// Whether the literal is a bound of a remainder, or a half of `x = k * (div x k) + (mod x k)`.
pub fn defines_division(terms: &mut Terms, literal: Literal) -> bool {
    let Some(denied) = denial(terms, literal) else { return false };
    denied.monomials.iter().any(|&(remainder, _)| {
        let (Op::Mod, &[dividend, divisor]) = (terms.op(remainder), terms.args(remainder)) else {
            return false;
        };
        let Some(size) = terms.as_numeral(divisor).filter(|size| size.is_positive()).cloned() else {
            return false;
        };
        let quotient = Linear::of(terms.make(Op::Div, &[dividend, divisor]));
        let values = [terms.linear(dividend).plus(&quotient, &-&size)];
        let ends = [Int::ZERO, size - Int::ONE].map(|end| Linear::new(Vec::new(), end));
        [&values[..], &ends].iter().any(|cases| {
            cases.iter().all(|value| {
                constant_truth(Op::Le, &denied.clone().substituted(remainder, value)) == Some(false)
            })
        })
    })
}
