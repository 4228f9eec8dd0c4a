//! Constant folding: the operators of bit-vectors, on numbers.
//!
//! The evaluator of models has definitions of its own, so that it can catch a fault in these.

use crate::logic::{BitOp, Int, Term, Terms};

/// The value of `op(operands)` if the operands have these values. A truth value is 0 or 1. A
/// numeral has nothing to fold.
pub fn fold(terms: &Terms, op: BitOp, operands: &[Term], values: &[&Int]) -> Option<Int> {
    let left = *values.first()?;
    let right = *values.last()?;
    let width = match op {
        BitOp::FromInt(width) => width,
        _ => terms.width(operands[0]),
    };
    let truth = |holds: bool| Int::from(i64::from(holds));

    Some(match op {
        BitOp::Numeral(..) => return None,
        BitOp::Not => left.bitwise_xor(&Int::ones(width)),
        BitOp::And => left.bitwise_and(right),
        BitOp::Or => left.bitwise_or(right),
        BitOp::Xor => left.bitwise_xor(right),
        BitOp::Add => (left + right).wrapped(width),
        BitOp::Sub => (left - right).wrapped(width),
        BitOp::Mul => (left * right).wrapped(width),
        BitOp::Div if right.is_zero() => Int::ones(width),
        BitOp::Rem if right.is_zero() => left.clone(),
        BitOp::Div => left.div_euclid(right),
        BitOp::Rem => left.rem_euclid(right),
        BitOp::ShiftLeft => left.shifted_left(right.capped(width)).wrapped(width),
        BitOp::ShiftRight => left.shifted_right(right.capped(width)),
        BitOp::ShiftRightSigned => {
            let shifted = left.as_signed(width).shifted_right(right.capped(width));
            shifted.wrapped(width)
        }
        BitOp::Concat => operands
            .iter()
            .zip(values)
            .fold(Int::ZERO, |above, (&part, value)| {
                above.shifted_left(terms.width(part)).bitwise_or(value)
            }),
        BitOp::Extract { high, low } => left.shifted_right(low).wrapped(high - low + 1),
        BitOp::SignExtend(count) => left.as_signed(width).wrapped(width + count),
        BitOp::AtMost => truth(left <= right),
        BitOp::SignedAtMost => truth(left.as_signed(width) <= right.as_signed(width)),
        BitOp::ToInt => left.clone(),
        BitOp::FromInt(_) => left.wrapped(width),
    })
}
