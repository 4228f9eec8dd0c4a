//! C's operators on integers, as terms over the mathematical integers.
//!
//! An operator converts its operands to their common type, computes the exact result, and brings
//! that into the type (`conversions`). What would make it undefined becomes a requirement on the
//! builder's open edge.
//!
//! ```text
//! x / y, signed      ite(0 <= x, x div y, -((-x) div y))
//!                    undefined unless y != 0, and x != INT_MIN or y != -1
//! ```
//!
//! Bit-vectors would express wrapping directly. Integers are used because loop acceleration and
//! the decision procedures for arrays need indices in linear arithmetic.

use super::bits::{self, Bitwise, Shift};
use super::builder::Builder;
use super::conversions::{convert, fit_result, tighten};
use super::value::Value;
use crate::logic::{ArithOp, Int, Op, Term};
use crate::programs::c::integer::IntegerType;
use crate::programs::c::range::Range;
use crate::programs::program::Undefined;
use lang_c::ast::BinaryOperator as Binary;

/// Applies a binary operator that evaluates both operands and assigns nothing.
pub fn apply(builder: &mut Builder, operator: &Binary, left: Value, right: Value) -> Value {
    match operator {
        Binary::ShiftLeft => return bits::shift(builder, Shift::Left, left, right),
        Binary::ShiftRight => return bits::shift(builder, Shift::Right, left, right),
        _ => {}
    }

    let ty = left.ty.common(right.ty);
    let left = convert(builder, left, ty);
    let right = convert(builder, right, ty);
    let x = builder.number(left);
    let y = builder.number(right);
    match operator {
        Binary::Less => Value::zero_or_one(builder.terms.lt(x, y)),
        Binary::Greater => Value::zero_or_one(builder.terms.lt(y, x)),
        Binary::LessOrEqual => Value::zero_or_one(builder.terms.le(x, y)),
        Binary::GreaterOrEqual => Value::zero_or_one(builder.terms.le(y, x)),
        Binary::Equals => Value::zero_or_one(equation(builder, left, right)),
        Binary::NotEquals => {
            let are_equal = equation(builder, left, right);
            Value::zero_or_one(builder.terms.not(are_equal))
        }
        Binary::Plus => {
            let sum = builder.terms.add(&[x, y]);
            fit_result(builder, sum, left.range().plus(&right.range()), ty)
        }
        Binary::Minus => {
            let combination = builder.terms.difference(x, y);
            let difference = builder.terms.sum(&combination);
            fit_result(builder, difference, left.range().minus(&right.range()), ty)
        }
        Binary::Multiply => {
            let product = builder.terms.mul(&[x, y]);
            fit_result(builder, product, left.range().times(&right.range()), ty)
        }
        Binary::Divide => divide(builder, Division::Quotient, left, right),
        Binary::Modulo => divide(builder, Division::Remainder, left, right),
        Binary::BitwiseAnd => bits::bitwise(builder, Bitwise::And, left, right),
        Binary::BitwiseOr => bits::bitwise(builder, Bitwise::Or, left, right),
        Binary::BitwiseXor => bits::bitwise(builder, Bitwise::Xor, left, right),
        _ => unreachable!("the other operators skip an operand, or assign"),
    }
}

/// `condition ? then : otherwise`, once both arms have been evaluated.
pub fn choose(builder: &mut Builder, condition: Term, then: Value, otherwise: Value) -> Value {
    let ty = then.ty.common(otherwise.ty);
    let then = convert(builder, then, ty);
    let otherwise = convert(builder, otherwise, ty);
    let range = then.range().hull(otherwise.range());
    // A choice between truth values stays a formula.
    let (then, otherwise) = if range.is_within(&IntegerType::BOOL.range()) {
        (builder.truth(then), builder.truth(otherwise))
    } else {
        (builder.number(then), builder.number(otherwise))
    };
    let choice = builder.terms.ite(condition, then, otherwise);
    tighten(builder, Value::within(choice, ty, range))
}

/// The formula that two values are equal. `(a < b) == 1` becomes an equivalence of formulas, which
/// keeps `ite` out of guards.
fn equation(builder: &mut Builder, left: Value, right: Value) -> Term {
    let has_formula = builder.is_formula(left) || builder.is_formula(right);
    let (left, right) = if has_formula && left.is_zero_or_one() && right.is_zero_or_one() {
        (builder.truth(left), builder.truth(right))
    } else {
        (builder.number(left), builder.number(right))
    };
    builder.terms.eq(left, right)
}

/// Which result of a division is wanted.
#[derive(Clone, Copy)]
enum Division {
    Quotient,
    Remainder,
}

/// C's `/` or `%` on two values of the same type.
///
/// C rounds the quotient towards zero, whereas `div` and `mod` keep the remainder non-negative. The
/// two agree unless the dividend is negative. Then C's result is minus that for its negation.
fn divide(builder: &mut Builder, division: Division, dividend: Value, divisor: Value) -> Value {
    let ty = dividend.ty;
    let x = builder.number(dividend);
    let y = builder.number(divisor);
    let zero = builder.terms.numeral(0);

    let divisor_is_not_zero = builder.terms.ne(y, zero);
    builder.require(divisor_is_not_zero, Undefined::DivisionByZero);
    if divisor_is_not_zero == Term::FALSE {
        // No run that counts sees the result, so any value will do.
        return builder.constant(0, ty);
    }
    // `INT_MIN / -1` does not fit, and C makes `INT_MIN % -1` undefined along with it.
    if ty.is_signed && dividend.range().low == ty.least() && divisor.may_be_negative() {
        let least = builder.terms.numeral(ty.least());
        let minus_one = builder.terms.numeral(-1);
        let ways_out = [builder.terms.ne(x, least), builder.terms.ne(y, minus_one)];
        let does_not_overflow = builder.terms.or(&ways_out);
        builder.require(does_not_overflow, Undefined::Overflow);
    }

    let op = Op::Arith(match division {
        Division::Quotient => ArithOp::Div,
        Division::Remainder => ArithOp::Mod,
    });
    let mut result = builder.terms.divide(op, x, y);
    if dividend.may_be_negative() {
        let minus_one = builder.terms.numeral(-1);
        let negated = builder.terms.mul(&[minus_one, x]);
        let result_for_negated = builder.terms.divide(op, negated, y);
        let is_not_negative = builder.terms.le(zero, x);
        let mirrored = builder.terms.mul(&[minus_one, result_for_negated]);
        result = builder.terms.ite(is_not_negative, result, mirrored);
    }
    let range = division_range(division, dividend, divisor);
    tighten(builder, Value::within(result, ty, range))
}

/// Bounds on the result of [`divide`].
fn division_range(division: Division, dividend: Value, divisor: Value) -> Range {
    let high = match division {
        Division::Quotient => dividend.range().magnitude(),
        Division::Remainder => (divisor.range().magnitude() - Int::ONE).max(Int::ZERO),
    };
    let may_be_negative = match division {
        Division::Quotient => dividend.may_be_negative() || divisor.may_be_negative(),
        // A remainder has the sign of the dividend.
        Division::Remainder => dividend.may_be_negative(),
    };
    let low = if may_be_negative { -&high } else { Int::ZERO };
    Range { low, high }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Terms;

    #[test]
    fn overflow_is_a_requirement_only_where_the_bounds_allow_it() {
        for (ty, cannot_overflow) in [(IntegerType::SHORT, true), (IntegerType::INT, false)] {
            let builder = &mut Builder::new(Terms::default());
            let x = builder.new_variable("x", ty).value();
            apply(builder, &Binary::Plus, x, x);
            assert_eq!(builder.open_edge.is_always_defined(), cannot_overflow);
        }
    }
}
