//! Shifts and bitwise operators, in linear integer arithmetic where that can be done.
//!
//! With a constant operand they come down to division and remainder by powers of two, where `div`
//! rounds down:
//!
//! ```text
//! x << 3         8 * x
//! x >> 3         x div 8
//! x & 0b1101     x mod 2  +  4 * ((x div 4) mod 4)       a summand for each run of ones
//! x | m          x + m - (x & m)
//! x ^ m          x + m - 2 * (x & m)
//! ```
//!
//! An unknown count is a choice among the constant ones. Two unknown operands are converted to
//! bit-vectors and back, unless both are 0 or 1.

use super::builder::Builder;
use super::conversions::{fit_result, low_bits, tighten, wrap};
use super::value::Value;
use crate::logic::{ArithOp, BitOp, Int, Op, Term};
use crate::programs::c::range::{Range, power_of_two};
use crate::programs::program::Undefined;

/// `<<` or `>>`.
#[derive(Clone, Copy)]
pub enum Shift {
    Left,
    Right,
}

/// `&`, `|` or `^`.
#[derive(Clone, Copy)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

/// Shifts `value` by `count` bits.
pub fn shift(builder: &mut Builder, shift: Shift, value: Value, count: Value) -> Value {
    // Unlike with other operators, the type of the right operand plays no part.
    let ty = value.ty.promoted();
    let number = builder.number(value);
    let count = tighten(builder, count);
    let count_term = builder.number(count);
    let allowed = Range::from_zero_to(i64::from(ty.bits - 1).into());
    if !count.range().is_within(&allowed) {
        let is_allowed = builder.lies_in(count_term, allowed);
        builder.require(is_allowed, Undefined::ShiftCount);
    }
    if matches!(shift, Shift::Left) && value.may_be_negative() {
        let zero = builder.terms.numeral(0);
        let is_not_negative = builder.terms.le(zero, number);
        builder.require(is_not_negative, Undefined::NegativeShifted);
    }

    let mut result: Option<(Term, Range)> = None;
    for bits in
        (0..ty.bits).filter(|&bits| Range::only(i64::from(bits).into()).is_within(&count.range()))
    {
        let (exact, range) = shift_by(builder, shift, value, bits);
        let numeral = builder.terms.numeral(i64::from(bits));
        let is_count = builder.terms.eq(count_term, numeral);
        result = Some(match result {
            None => (exact, range),
            Some((other, hull)) => (builder.terms.ite(is_count, exact, other), hull.hull(range)),
        });
    }
    match result {
        Some((exact, range)) => fit_result(builder, exact, range, ty),
        // No run that counts sees the result, so any value will do.
        None => builder.constant(0, ty),
    }
}

/// The exact result for one count, and its bounds.
fn shift_by(builder: &mut Builder, shift: Shift, value: Value, count: u32) -> (Term, Range) {
    let number = builder.number(value);
    let Range { low, high } = value.range();
    let power = power_of_two(count);
    match shift {
        Shift::Left => (
            shifted_left(builder, number, count),
            Range::from_zero_to(high.max(Int::ZERO) * power),
        ),
        // A negative number keeps its sign, as in GCC.
        Shift::Right => (
            shifted_right(builder, number, count),
            Range {
                low: low.div_euclid(&power),
                high: high.div_euclid(&power),
            },
        ),
    }
}

/// Applies `operator` to two values of the same type.
pub fn bitwise(builder: &mut Builder, operator: Bitwise, left: Value, right: Value) -> Value {
    debug_assert_eq!(left.ty, right.ty);
    if left.is_zero_or_one() && right.is_zero_or_one() {
        return on_truth_values(builder, operator, left, right);
    }
    match (builder.as_constant(left), builder.as_constant(right)) {
        (_, Some(mask)) => with_mask(builder, operator, left, mask),
        (Some(mask), None) => with_mask(builder, operator, right, mask),
        (None, None) => on_words(builder, operator, left, right),
    }
}

fn on_words(builder: &mut Builder, operator: Bitwise, left: Value, right: Value) -> Value {
    let ty = left.ty;
    let hull = left.range().hull(right.range());
    let width = if hull.low.is_negative() {
        ty.bits
    } else {
        hull.high.bits() as u32
    };
    let words = [left, right].map(|value| {
        let number = builder.number(value);
        builder.terms.build_bits(BitOp::FromInt(width), &[number])
    });
    let op = match operator {
        Bitwise::And => BitOp::And,
        Bitwise::Or => BitOp::Or,
        Bitwise::Xor => BitOp::Xor,
    };
    let word = builder.terms.build_bits(op, &words);
    let number = builder.terms.build_bits(BitOp::ToInt, &[word]);
    wrap(
        builder,
        number,
        Range::from_zero_to(power_of_two(width) - Int::ONE),
        ty,
    )
}

/// On single bits, the operators are the logical connectives.
fn on_truth_values(builder: &mut Builder, operator: Bitwise, left: Value, right: Value) -> Value {
    let left_holds = builder.truth(left);
    let right_holds = builder.truth(right);
    let formula = match operator {
        Bitwise::And => builder.terms.and(&[left_holds, right_holds]),
        Bitwise::Or => builder.terms.or(&[left_holds, right_holds]),
        Bitwise::Xor => builder.terms.ne(left_holds, right_holds),
    };
    Value::within(formula, left.ty, Range::from_zero_to(Int::ONE))
}

/// Applies `operator` to `value` and a constant of the same type.
fn with_mask(builder: &mut Builder, operator: Bitwise, value: Value, mask: Int) -> Value {
    let number = builder.number(value);
    let common_bits = masked(builder, number, mask.clone());
    // `number + mask` counts the common bits twice. `|` wants them once, and `^` not at all.
    let correction = match operator {
        Bitwise::And if mask.is_negative() => {
            return tighten(builder, Value::of_type(common_bits, value.ty));
        }
        Bitwise::And => {
            return fit_result(builder, common_bits, Range::from_zero_to(mask), value.ty);
        }
        Bitwise::Or => builder.terms.numeral(-1),
        Bitwise::Xor => builder.terms.numeral(-2),
    };
    let mask = builder.terms.numeral(mask);
    let excess = builder.terms.mul(&[correction, common_bits]);
    let result = builder.terms.add(&[number, mask, excess]);
    tighten(builder, Value::of_type(result, value.ty))
}

/// `number & mask`, in two's complement.
fn masked(builder: &mut Builder, number: Term, mask: Int) -> Term {
    let mut summands = vec![builder.terms.numeral(0)];
    for run in runs_of_ones(mask) {
        let mut field = shifted_right(builder, number, run.start);
        if let Some(length) = run.length {
            field = low_bits(builder, field, length);
        }
        summands.push(shifted_left(builder, field, run.start));
    }
    builder.terms.add(&summands)
}

/// Neighbouring bits that are all set.
#[derive(Debug, PartialEq, Eq)]
struct Run {
    /// The position of the lowest.
    start: u32,
    /// `None` for the ones at the top of a negative number, which go on for ever.
    length: Option<u32>,
}

/// The maximal runs of ones in `mask`, lowest first.
fn runs_of_ones(mut mask: Int) -> Vec<Run> {
    let two = Int::from(2);
    let mut runs = Vec::new();
    // The bits below this position have been shifted out of `mask`.
    let mut position = 0;
    while !mask.is_zero() {
        while two.divides(&mask) {
            mask = mask.div_euclid(&two);
            position += 1;
        }
        let start = position;
        if mask == Int::MINUS_ONE {
            let length = None;
            runs.push(Run { start, length });
            break;
        }
        while !two.divides(&mask) {
            mask = mask.div_euclid(&two);
            position += 1;
        }
        let length = Some(position - start);
        runs.push(Run { start, length });
    }
    runs
}

/// `2^count * number`.
fn shifted_left(builder: &mut Builder, number: Term, count: u32) -> Term {
    let power = builder.terms.numeral(power_of_two(count));
    builder.terms.mul(&[power, number])
}

/// `number div 2^count`.
fn shifted_right(builder: &mut Builder, number: Term, count: u32) -> Term {
    let power = builder.terms.numeral(power_of_two(count));
    builder.terms.divide(Op::Arith(ArithOp::Div), number, power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_fall_into_runs() {
        let run = |start, length| Run { start, length };
        assert_eq!(runs_of_ones(Int::ZERO), []);
        assert_eq!(
            runs_of_ones(0b1101.into()),
            [run(0, Some(1)), run(2, Some(2))]
        );
        assert_eq!(
            runs_of_ones((!0b101).into()),
            [run(1, Some(1)), run(3, None)]
        );
    }
}
