//! Conversions between words and integers. `N(x)` is the unsigned value of `x`.
//!
//! `N(x)` starts as an integer in its range, of which nothing else is known. Each time that a model
//! gives it another value than the bits of `x` spell, it is told more:
//!
//! ```text
//! each time      one value           x = 5  <=>  N(x) = 5
//! then           its operator        N(a + b) = (N(a) + N(b)) mod 2^width
//!                its comparisons     x <= y  <=>  N(x) <= N(y)
//! last           its bits            N(x) = ite(x[0], 1, 0) + ite(x[1], 2, 0) + ...
//! ```
//!
//! The last alone would be complete. But verifiers use conversions to reason about sums and bounds,
//! which the simplex does at once on whole numbers, and by a long search on their bits.

use crate::logic::{ArithOp, BitOp, Int, Op, Term, Terms};

/// After how many wrong values a conversion gets the laws of its operator and its comparisons. One
/// that hardly matters is put right by the first value.
pub const FAULTS_BEFORE_LAWS: usize = 1;
/// After how many it gets its bits. The laws reach one operator further down with each.
pub const FAULTS_BEFORE_BITS: usize = 12;

/// What is stated of a conversion as soon as it arrives.
pub fn first_law(terms: &mut Terms, conversion: Term) -> Term {
    let [operand] = terms.operands(conversion);
    if terms.op(conversion) == Op::Bits(BitOp::ToInt) {
        let [least, greatest] =
            [Int::ZERO, Int::ones(terms.width(operand))].map(|bound| terms.numeral(bound));
        let bounds = [[least, conversion], [conversion, greatest]]
            .map(|sides| terms.make(Op::Arith(ArithOp::Le), &sides));
        return terms.make(Op::And, &bounds);
    }
    let sides = [
        unsigned(terms, conversion),
        wrapped(terms, operand, terms.width(conversion)),
    ];
    terms.make(Op::Eq, &sides)
}

/// That an equation or a comparison between words holds exactly if it does between their values.
pub fn comparison_law(terms: &mut Terms, atom: Term) -> Term {
    let sides: [Term; 2] = terms.operands(atom);
    let op = terms.op(atom);
    let values = sides.map(|side| {
        if op == Op::Bits(BitOp::SignedAtMost) {
            signed(terms, side)
        } else {
            unsigned(terms, side)
        }
    });
    let relation = if op == Op::Eq {
        Op::Eq
    } else {
        Op::Arith(ArithOp::Le)
    };
    let between_values = terms.make(relation, &values);
    terms.make(Op::Eq, &[atom, between_values])
}

/// The value of a word from those of its operands, if linear arithmetic can say that.
pub fn operator_law(terms: &mut Terms, conversion: Term) -> Option<Term> {
    let [word] = terms.operands(conversion);
    let args = terms.owned_args(word);
    let is_by_numeral = args
        .get(1)
        .and_then(|&second| terms.as_word(second))
        .is_some_and(Int::is_positive);
    let on_values = |terms: &mut Terms, op| {
        let values = [unsigned(terms, args[0]), unsigned(terms, args[1])];
        terms.make(Op::Arith(op), &values)
    };
    let unbounded = match terms.op(word) {
        Op::Bits(BitOp::Add) => on_values(terms, ArithOp::Add),
        Op::Bits(BitOp::Mul) if is_by_numeral => on_values(terms, ArithOp::Mul),
        Op::Bits(BitOp::Div) if is_by_numeral => on_values(terms, ArithOp::Div),
        Op::Bits(BitOp::Rem) if is_by_numeral => on_values(terms, ArithOp::Mod),
        Op::Bits(BitOp::Sub) => {
            let [left, right] = [args[0], args[1]].map(|arg| unsigned(terms, arg));
            terms.minus(left, right)
        }
        Op::Bits(BitOp::Not) => {
            let [minus_one, inner] = [terms.numeral(-1), unsigned(terms, args[0])];
            terms.minus(minus_one, inner)
        }
        Op::Bits(BitOp::SignExtend(_)) => signed(terms, args[0]),
        Op::Bits(BitOp::Extract { low, .. }) => {
            let operands = [
                unsigned(terms, args[0]),
                terms.numeral(Int::power_of_two(low)),
            ];
            terms.make(Op::Arith(ArithOp::Div), &operands)
        }
        Op::Bits(BitOp::Concat) => {
            let value = concatenated(terms, &args);
            return Some(terms.make(Op::Eq, &[conversion, value]));
        }
        Op::Ite => {
            let cases = [args[0], unsigned(terms, args[1]), unsigned(terms, args[2])];
            let value = terms.make(Op::Ite, &cases);
            return Some(terms.make(Op::Eq, &[conversion, value]));
        }
        _ => return None,
    };
    let value = wrapped(terms, unbounded, terms.width(word));
    Some(terms.make(Op::Eq, &[conversion, value]))
}

/// The value of a word from its bits.
pub fn bits_law(terms: &mut Terms, conversion: Term) -> Term {
    let [word] = terms.operands(conversion);
    let mut summands = Vec::new();
    for position in 0..terms.width(word) {
        let cases = [
            terms.has_bit(word, position),
            terms.numeral(1),
            terms.numeral(0),
        ];
        let factors = [
            terms.numeral(Int::power_of_two(position)),
            terms.make(Op::Ite, &cases),
        ];
        summands.push(terms.make(Op::Arith(ArithOp::Mul), &factors));
    }
    let sum = terms.make(Op::Arith(ArithOp::Add), &summands);
    terms.make(Op::Eq, &[conversion, sum])
}

fn concatenated(terms: &mut Terms, parts: &[Term]) -> Term {
    let mut summands = Vec::new();
    let mut bits_below = 0;
    for &part in parts.iter().rev() {
        let factors = [
            terms.numeral(Int::power_of_two(bits_below)),
            unsigned(terms, part),
        ];
        summands.push(terms.make(Op::Arith(ArithOp::Mul), &factors));
        bits_below += terms.width(part);
    }
    terms.make(Op::Arith(ArithOp::Add), &summands)
}

fn unsigned(terms: &mut Terms, word: Term) -> Term {
    terms.make_bits(BitOp::ToInt, &[word])
}

/// The value in two's complement, with the sign read off the unsigned value.
fn signed(terms: &mut Terms, word: Term) -> Term {
    let width = terms.width(word);
    let value = unsigned(terms, word);
    let [half, modulus] =
        [width - 1, width].map(|exponent| terms.numeral(Int::power_of_two(exponent)));
    let cases = [
        terms.make(Op::Arith(ArithOp::Lt), &[value, half]),
        value,
        terms.minus(value, modulus),
    ];
    terms.make(Op::Ite, &cases)
}

fn wrapped(terms: &mut Terms, integer: Term, width: u32) -> Term {
    let modulus = terms.numeral(Int::power_of_two(width));
    terms.make(Op::Arith(ArithOp::Mod), &[integer, modulus])
}
