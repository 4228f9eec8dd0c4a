//! What the operators of bit-vectors mean, in the standard's own terms: a word is a natural number
//! below `2^width`, and a function from positions to bits.

use super::Value;
use crate::logic::{BitOp, Int, Term, Terms};

/// An operand.
struct Word<'a> {
    value: &'a Int,
    width: u32,
}

impl Word<'_> {
    /// Its value in two's complement.
    fn signed(&self) -> Int {
        let modulus = Int::power_of_two(self.width);
        if self.value + self.value < modulus {
            self.value.clone()
        } else {
            self.value - &modulus
        }
    }

    /// Two to the power of its value. From the width on, all powers have the same effect.
    fn as_exponent(&self) -> Int {
        Int::power_of_two(self.value.capped(self.width))
    }
}

/// The value of `term`, whose operator is `op` and whose arguments have the values `args`.
pub fn operate(terms: &Terms, op: BitOp, term: Term, args: &[Value]) -> Option<Value> {
    let word = |position: usize| Word {
        value: args[position].as_int(),
        width: terms.width(terms.args(term)[position]),
    };
    let number = |position: usize| args[position].as_int();
    let bit_by_bit = |combine: fn(bool, bool) -> bool| {
        let positions = 0..terms.width(term);
        Int::from_bits(positions.map(|at| combine(number(0).bit(at), number(1).bit(at))))
    };

    let unbounded = match op {
        BitOp::AtMost => return Some(Value::Bool(number(0) <= number(1))),
        BitOp::SignedAtMost => return Some(Value::Bool(word(0).signed() <= word(1).signed())),
        BitOp::ToInt => return Some(args[0].clone()),
        BitOp::Numeral(..) => return terms.as_word(term).cloned().map(Value::Int),
        BitOp::FromInt(_) => number(0).clone(),
        BitOp::Not => Int::MINUS_ONE - number(0),
        BitOp::And => bit_by_bit(|left, right| left && right),
        BitOp::Or => bit_by_bit(|left, right| left || right),
        BitOp::Xor => bit_by_bit(|left, right| left != right),
        BitOp::Add => number(0) + number(1),
        BitOp::Sub => number(0) - number(1),
        BitOp::Mul => number(0) * number(1),
        BitOp::Div if number(1).is_zero() => Int::MINUS_ONE,
        BitOp::Rem if number(1).is_zero() => number(0).clone(),
        BitOp::Div => number(0).div_euclid(number(1)),
        BitOp::Rem => number(0).rem_euclid(number(1)),
        BitOp::ShiftLeft => word(1).as_exponent() * number(0),
        BitOp::ShiftRight => number(0).div_euclid(&word(1).as_exponent()),
        BitOp::ShiftRightSigned => word(0).signed().div_euclid(&word(1).as_exponent()),
        BitOp::Concat => (0..args.len()).map(word).fold(Int::ZERO, |above, part| {
            above.shifted_left(part.width) + part.value
        }),
        BitOp::Extract { low, .. } => number(0).shifted_right(low),
        BitOp::SignExtend(_) => word(0).signed(),
    };
    let modulus = Int::power_of_two(terms.width(term));
    Some(Value::Int(unbounded.rem_euclid(&modulus)))
}
