//! The standard's operators on words that are spelt with those of the store. Nothing is simplified.
//!
//! ```text
//! -x               0 - x
//! x /s y           the unsigned quotient of the magnitudes, negated if the signs differ
//! x + y wraps      x + y < x
//! ```

use crate::logic::{ArithOp, BitOp, Int, Op, Term, Terms};

/// An operation on two words whose true result may not fit their width.
#[derive(Clone, Copy)]
pub enum Overflow {
    UnsignedSum,
    SignedSum,
    UnsignedDifference,
    SignedDifference,
    UnsignedProduct,
    SignedProduct,
    SignedQuotient,
}

impl Terms {
    pub fn negated_word(&mut self, word: Term) -> Term {
        let zero = self.word(self.width(word), 0);
        self.make_bits(BitOp::Sub, &[zero, word])
    }

    /// `left < right`, where `order` is `AtMost` or `SignedAtMost`.
    pub fn word_less(&mut self, order: BitOp, left: Term, right: Term) -> Term {
        let at_least = self.make_bits(order, &[right, left]);
        self.make(Op::Not, &[at_least])
    }

    /// That the bit at `position` is set. Proofs speak of bits in this form.
    pub fn has_bit(&mut self, word: Term, position: u32) -> Term {
        let bit = if self.width(word) == 1 {
            word
        } else {
            self.make_bits(
                BitOp::Extract {
                    high: position,
                    low: position,
                },
                &[word],
            )
        };
        let one = self.word(1, 1);
        self.make(Op::Eq, &[bit.min(one), bit.max(one)])
    }

    /// The word of one bit that is 1 where `formula` is true.
    pub fn bit_of(&mut self, formula: Term) -> Term {
        let cases = [formula, self.word(1, 1), self.word(1, 0)];
        self.make(Op::Ite, &cases)
    }

    pub fn zero_extended(&mut self, word: Term, count: u32) -> Term {
        if count == 0 {
            return word;
        }
        let zeros = self.word(count, 0);
        self.make_bits(BitOp::Concat, &[zeros, word])
    }

    /// A rotation by less than the width.
    pub fn rotated_left(&mut self, word: Term, distance: u32) -> Term {
        if distance == 0 {
            return word;
        }
        let width = self.width(word);
        let kept = width - distance;
        let parts = [
            self.make_bits(
                BitOp::Extract {
                    high: kept - 1,
                    low: 0,
                },
                &[word],
            ),
            self.make_bits(
                BitOp::Extract {
                    high: width - 1,
                    low: kept,
                },
                &[word],
            ),
        ];
        self.make_bits(BitOp::Concat, &parts)
    }

    /// A rotation by a word. `shifts` are the shift in its direction, and the opposite one.
    pub fn rotated_by(&mut self, word: Term, distance: Term, shifts: [BitOp; 2]) -> Term {
        let width = self.word(self.width(word), i64::from(self.width(word)));
        let forwards = self.make_bits(BitOp::Rem, &[distance, width]);
        let backwards = self.make_bits(BitOp::Sub, &[width, forwards]);
        let halves = [
            self.make_bits(shifts[0], &[word, forwards]),
            self.make_bits(shifts[1], &[word, backwards]),
        ];
        self.make_bits(BitOp::Or, &halves)
    }

    /// The integer that a word is in two's complement.
    pub fn signed_value(&mut self, word: Term) -> Term {
        let unsigned = self.make_bits(BitOp::ToInt, &[word]);
        let correction = self.numeral(-Int::power_of_two(self.width(word)));
        let cases = [
            self.is_negative_word(word),
            self.make(Op::Arith(ArithOp::Add), &[unsigned, correction]),
            unsigned,
        ];
        self.make(Op::Ite, &cases)
    }

    pub fn is_negative_word(&mut self, word: Term) -> Term {
        let zero = self.word(self.width(word), 0);
        self.word_less(BitOp::SignedAtMost, word, zero)
    }

    fn negated_if(&mut self, condition: Term, word: Term) -> Term {
        let negated = self.negated_word(word);
        self.make(Op::Ite, &[condition, negated, word])
    }

    /// The unsigned `op` on the magnitudes of two words.
    fn on_magnitudes(&mut self, op: BitOp, operands: [Term; 2]) -> Term {
        let magnitudes = operands.map(|word| {
            let is_negative = self.is_negative_word(word);
            self.negated_if(is_negative, word)
        });
        self.make_bits(op, &magnitudes)
    }

    pub fn signs_differ(&mut self, words: [Term; 2]) -> Term {
        let signs = words.map(|word| self.is_negative_word(word));
        self.make(Op::Distinct, &signs)
    }

    /// It is rounded towards zero.
    pub fn signed_quotient(&mut self, dividend: Term, divisor: Term) -> Term {
        let magnitude = self.on_magnitudes(BitOp::Div, [dividend, divisor]);
        let is_negative = self.signs_differ([dividend, divisor]);
        self.negated_if(is_negative, magnitude)
    }

    /// It has the sign of the dividend.
    pub fn signed_remainder(&mut self, dividend: Term, divisor: Term) -> Term {
        let magnitude = self.on_magnitudes(BitOp::Rem, [dividend, divisor]);
        let is_negative = self.is_negative_word(dividend);
        self.negated_if(is_negative, magnitude)
    }

    /// The remainder that has the sign of the divisor.
    pub fn signed_modulus(&mut self, dividend: Term, divisor: Term) -> Term {
        let remainder = self.signed_remainder(dividend, divisor);
        let zero = self.word(self.width(dividend), 0);
        let has_wrong_sign = [
            self.make(Op::Distinct, &[remainder, zero]),
            self.signs_differ([dividend, divisor]),
        ];
        let cases = [
            self.make(Op::And, &has_wrong_sign),
            self.make_bits(BitOp::Add, &[remainder, divisor]),
            remainder,
        ];
        self.make(Op::Ite, &cases)
    }

    /// That the true result of an operation does not fit the width.
    pub fn overflows(&mut self, operation: Overflow, left: Term, right: Term) -> Term {
        let width = self.width(left);
        match operation {
            Overflow::UnsignedSum => {
                let sum = self.make_bits(BitOp::Add, &[left, right]);
                self.word_less(BitOp::AtMost, sum, left)
            }
            Overflow::UnsignedDifference => self.word_less(BitOp::AtMost, left, right),
            Overflow::SignedSum => {
                let sum = self.make_bits(BitOp::Add, &[left, right]);
                let changes = [
                    self.signs_differ([left, sum]),
                    self.signs_differ([right, sum]),
                ];
                self.make(Op::And, &changes)
            }
            Overflow::SignedDifference => {
                let difference = self.make_bits(BitOp::Sub, &[left, right]);
                let changes = [
                    self.signs_differ([left, right]),
                    self.signs_differ([left, difference]),
                ];
                self.make(Op::And, &changes)
            }
            Overflow::UnsignedProduct => {
                let factors = [left, right].map(|word| self.zero_extended(word, width));
                let product = self.make_bits(BitOp::Mul, &factors);
                let greatest = self.word(2 * width, Int::ones(width));
                self.word_less(BitOp::AtMost, greatest, product)
            }
            Overflow::SignedProduct => {
                let factors =
                    [left, right].map(|word| self.make_bits(BitOp::SignExtend(width), &[word]));
                let product = self.make_bits(BitOp::Mul, &factors);
                let kept = self.make_bits(
                    BitOp::Extract {
                        high: width - 1,
                        low: 0,
                    },
                    &[product],
                );
                let extended = self.make_bits(BitOp::SignExtend(width), &[kept]);
                self.make(Op::Distinct, &[product, extended])
            }
            Overflow::SignedQuotient => {
                let [least, minus_one] = [self.least_signed(width), self.all_ones(width)];
                let conditions = [
                    self.make(Op::Eq, &[left, least]),
                    self.make(Op::Eq, &[right, minus_one]),
                ];
                self.make(Op::And, &conditions)
            }
        }
    }
}
