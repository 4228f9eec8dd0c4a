//! Lazy expansion of wide products and quotients (after Niemetz, Preiner and Zohar, 2024).
//!
//! A product of 64 bits has ten thousand gates, and most problems need little of what they say. So
//! its bits start as unknowns, and each time that a model gets them wrong, it is told more:
//!
//! ```text
//! first          cheap laws       y = 0 => x * y = 0,   x % y <= x,   ...
//! a few times    one value        x = 6 and y = 7 => x * y = 42
//! last           the circuit
//! ```

use crate::logic::{BitOp, Op, Term, Terms};

/// How many values are stated before the circuit is built. They find a model if the result hardly
/// matters, and otherwise no number of them would.
pub const MOST_VALUE_LEMMAS: usize = 4;

/// Laws about a product, a quotient or a remainder. Nothing is simplified.
pub fn cheap_laws(terms: &mut Terms, result: Term) -> Vec<Term> {
    let [left, right] = terms.operands(result);
    let width = terms.width(result);
    let [zero, one, ones] = [
        terms.word(width, 0),
        terms.word(width, 1),
        terms.all_ones(width),
    ];
    let at_most = Op::Bits(BitOp::AtMost);
    let mut laws = Vec::new();
    let mut either = |terms: &mut Terms, excuse: Term, relation: Op, sides: [Term; 2]| {
        let cases = [excuse, terms.make(relation, &sides)];
        laws.push(terms.make(Op::Or, &cases));
    };

    let is_zero = terms.make(Op::Eq, &[right, zero]);
    let is_not_zero = terms.make(Op::Distinct, &[right, zero]);
    let fits = terms.make(at_most, &[right, left]);
    match terms.op(result) {
        Op::Bits(BitOp::Mul) => {
            for [factor, other] in [[left, right], [right, left]] {
                let is_not_one = terms.make(Op::Distinct, &[factor, one]);
                either(terms, is_not_one, Op::Eq, [result, other]);
                // A product ends in as many zeros as a factor does. `x | -x` masks off just those.
                let negated = terms.negated_word(factor);
                let mask = terms.make_bits(BitOp::Or, &[factor, negated]);
                let masked = terms.make_bits(BitOp::And, &[result, mask]);
                either(terms, Term::FALSE, Op::Eq, [masked, result]);
            }
            let [left_is_odd, right_is_odd, is_odd] =
                [left, right, result].map(|word| terms.has_bit(word, 0));
            let both_are_odd = terms.make(Op::And, &[left_is_odd, right_is_odd]);
            either(terms, Term::FALSE, Op::Eq, [is_odd, both_are_odd]);
        }
        Op::Bits(BitOp::Div) => {
            let is_not_one = terms.make(Op::Distinct, &[right, one]);
            let is_positive = terms.make(Op::Distinct, &[result, zero]);
            either(terms, is_not_zero, Op::Eq, [result, ones]);
            either(terms, is_not_one, Op::Eq, [result, left]);
            either(terms, is_zero, at_most, [result, left]);
            either(terms, Term::FALSE, Op::Eq, [is_positive, fits]);
        }
        _ => {
            let is_small = terms.word_less(BitOp::AtMost, result, right);
            either(terms, is_not_zero, Op::Eq, [result, left]);
            either(terms, is_small, Op::Eq, [right, zero]);
            either(terms, fits, Op::Eq, [result, left]);
            either(terms, Term::FALSE, at_most, [result, left]);
        }
    }
    laws
}

/// `x % y = x - (x / y) * y`, which no SAT solver finds from circuits of 32 bits. It is stated only
/// if the quotient `is_known`, since it brings a product with it.
pub fn division_law(
    terms: &mut Terms,
    result: Term,
    is_known: impl Fn(Term) -> bool,
) -> Option<Term> {
    if terms.op(result) != Op::Bits(BitOp::Rem) {
        return None;
    }
    let [dividend, divisor] = terms.operands(result);
    let quotient = terms.make_bits(BitOp::Div, &[dividend, divisor]);
    let product = terms.build_bits(BitOp::Mul, &[quotient, divisor]);
    if !is_known(quotient) || !is_known(product) {
        return None;
    }
    let whole = terms.make_bits(BitOp::Add, &[product, result]);
    Some(terms.make(Op::Eq, &[dividend, whole]))
}

/// What the result is if the operands are these numerals.
pub fn value_law(terms: &mut Terms, result: Term, values: [Term; 2]) -> Term {
    let operands: [Term; 2] = terms.operands(result);
    let value = terms.make(terms.op(result), &values);
    let cases = [
        terms.make(Op::Distinct, &[operands[0], values[0]]),
        terms.make(Op::Distinct, &[operands[1], values[1]]),
        terms.make(Op::Eq, &[result, value]),
    ];
    terms.make(Op::Or, &cases)
}
