//! The numerals and the defined symbols of `$rat` and `$real`.
//!
//! Both are the store's sort of reals. That is sound either way: a refutation uses only the laws of
//! ordered fields, and a model is made of rationals and checked by linear arithmetic, which cannot
//! tell the two apart. So `? [X: $real] : $product(X, X) = 2.0` is never settled.

use super::lexer::Token;
use super::signature::{Fractions, Scope};
use crate::logic::{Int, Op, Rational, RealOp, Sort, Term, Terms};
use crate::syntax::{Flaw, Read, Span, read_integer};

/// A numeral is written out, and this is far beyond any floating-point format.
const GREATEST_EXPONENT: i64 = 10_000;

/// `1/3` is a `$rat`, and `0.5` or `5e-1` a `$real`.
pub fn numeral(terms: &mut Terms, scope: &mut Scope, token: Token) -> Read<Term> {
    let invalid = || Flaw::invalid(token.span, "the denominator must be a positive integer");
    if let Some((above, below)) = token.text.split_once('/') {
        scope.use_fractions(Fractions::Rational, token.span)?;
        let denominator = Int::parse(below)
            .filter(Int::is_positive)
            .ok_or_else(invalid)?;
        return Ok(terms.real_numeral(Rational::new(read_integer(above, token.span)?, denominator)));
    }

    scope.use_fractions(Fractions::Real, token.span)?;
    let (digits, exponent) = token
        .text
        .split_once(['e', 'E'])
        .unwrap_or((token.text, "0"));
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = read_integer(&format!("{whole}{decimals}"), token.span)?;
    let exponent = exponent
        .parse::<i64>()
        .ok()
        .filter(|exponent| (-GREATEST_EXPONENT..=GREATEST_EXPONENT).contains(exponent));
    let Some(exponent) = exponent else {
        return Err(Flaw::invalid(
            token.span,
            format!("an exponent may be at most {GREATEST_EXPONENT}"),
        ));
    };
    let power = |count: usize| read_integer(&format!("1{}", "0".repeat(count)), token.span);
    let shift = exponent - decimals.len() as i64;
    let numerator = mantissa * &power(shift.max(0) as usize)?;
    Ok(terms.real_numeral(Rational::new(numerator, power((-shift).max(0) as usize)?)))
}

/// A defined symbol on fractions, or one that makes a fraction. `None` if it is neither. The sorts
/// of the arguments have been checked.
pub fn apply(
    terms: &mut Terms,
    scope: &mut Scope,
    name: &str,
    span: Span,
    args: &[Term],
) -> Read<Option<Term>> {
    let has_fractions = args
        .first()
        .is_some_and(|&first| terms.sort(first) == Sort::REAL);
    match name {
        "$to_real" => drop(scope.use_fractions(Fractions::Real, span)?),
        "$to_rat" => drop(scope.use_fractions(Fractions::Rational, span)?),
        "$is_rat" if has_fractions => drop(scope.use_fractions(Fractions::Rational, span)?),
        "$quotient" if !has_fractions => drop(scope.use_fractions(Fractions::Rational, span)?),
        _ if has_fractions => {}
        _ => return Ok(None),
    }

    let at_most = Op::Real(RealOp::Le);
    Ok(Some(match (name, args) {
        ("$to_real" | "$to_rat", &[number]) => terms.as_real(number),
        ("$quotient", &[left, right]) => {
            let operands = [terms.as_real(left), terms.as_real(right)];
            terms.make(Op::Real(RealOp::Divide), &operands)
        }
        ("$sum", _) => terms.make(Op::Real(RealOp::Add), args),
        ("$product", _) => terms.make(Op::Real(RealOp::Mul), args),
        ("$lesseq", _) => terms.make(at_most, args),
        ("$greatereq", &[left, right]) => terms.make(at_most, &[right, left]),
        ("$less", &[left, right]) => terms.strictly_less(left, right),
        ("$greater", &[left, right]) => terms.strictly_less(right, left),
        ("$is_int", &[number]) => terms.is_whole(number),
        ("$to_int", _) => terms.make(Op::Real(RealOp::Floor), args),
        ("$floor", &[number]) => floor(terms, number),
        ("$ceiling", &[number]) => ceiling(terms, number),
        ("$truncate", &[number]) => truncate(terms, number),
        ("$round", &[number]) => round(terms, number),
        (_, &[dividend, divisor])
            if name.starts_with("$quotient_") || name.starts_with("$remainder_") =>
        {
            rounded_division(terms, name, dividend, divisor).ok_or_else(|| {
                Flaw::unsupported(
                    span,
                    format!("uses of {name} on fractions by zero or by an unknown"),
                )
            })?
        }
        // The rest is spelt alike in both sorts.
        _ => return Ok(None),
    }))
}

fn floor(terms: &mut Terms, number: Term) -> Term {
    let integer = terms.make(Op::Real(RealOp::Floor), &[number]);
    terms.as_real(integer)
}

fn ceiling(terms: &mut Terms, number: Term) -> Term {
    let negated = terms.negative(number);
    let rounded = floor(terms, negated);
    terms.negative(rounded)
}

fn truncate(terms: &mut Terms, number: Term) -> Term {
    let zero = terms.real_numeral(Rational::ZERO);
    let cases = [
        terms.make(Op::Real(RealOp::Le), &[zero, number]),
        floor(terms, number),
        ceiling(terms, number),
    ];
    terms.make(Op::Ite, &cases)
}

/// To the nearest integer, and from halfway to the even one.
fn round(terms: &mut Terms, number: Term) -> Term {
    let [half, one] = [2, 1].map(|below| terms.real_numeral(Rational::new(Int::ONE, below.into())));
    let raised = terms.make(Op::Real(RealOp::Add), &[number, half]);
    let above = floor(terms, raised);
    let below = terms.minus(above, one);

    let is_halfway = terms.is_whole(raised);
    let halved = terms.make(Op::Real(RealOp::Mul), &[half, above]);
    let is_even = terms.is_whole(halved);
    let even_one = terms.make(Op::Ite, &[is_even, above, below]);
    terms.make(Op::Ite, &[is_halfway, even_one, above])
}

/// A quotient or a remainder that rounds towards zero (`_t`), down (`_f`), or so that the remainder
/// is not negative (`_e`). `None` unless the divisor is a numeral other than zero.
fn rounded_division(terms: &mut Terms, name: &str, dividend: Term, divisor: Term) -> Option<Term> {
    let value = terms
        .as_number(divisor)
        .filter(|value| *value != Rational::ZERO)?;
    let exact = terms.make(Op::Real(RealOp::Divide), &[dividend, divisor]);
    let quotient = if name.ends_with("_t") {
        truncate(terms, exact)
    } else if name.ends_with("_f") || value > Rational::ZERO {
        floor(terms, exact)
    } else {
        ceiling(terms, exact)
    };
    if name.starts_with("$quotient") {
        return Some(quotient);
    }
    let multiple = terms.make(Op::Real(RealOp::Mul), &[divisor, quotient]);
    Some(terms.minus(dividend, multiple))
}
