//! Rules for arithmetic on words.
//!
//! ```text
//! (p + 4) + (i + 1)        (p + i) + 5        numerals move out of a sum, and meet at its top
//! x + (~y + 1)             x - y
//! x * 8,  x / 8            shifts
//! ```
//!
//! The first rule gives each word the form of an [`Address`], so that it is evident which of the
//! bytes around a pointer are the same. Beyond that a sum keeps the shape that it was written in.

use crate::logic::{BitOp, Int, Term, Terms};

/// How many operators an unknown may stand under, and still be solved for. The search is
/// exponential in this.
const DEEPEST_ISOLATION: usize = 4;

/// A word as `base + offset`. A numeral has no base.
pub struct Address {
    pub base: Option<Term>,
    pub offset: Int,
}

/// A word as `offset + base` or `offset - base`.
struct Summand {
    address: Address,
    is_subtracted: bool,
}

impl Summand {
    fn negated(mut self) -> Summand {
        self.address.offset = -self.address.offset;
        self.is_subtracted = !self.is_subtracted;
        self
    }
}

/// What an equation says that one of its subterms is.
#[derive(Clone, Copy)]
pub struct Isolated {
    pub unknown: Term,
    pub value: Term,
}

impl Terms {
    pub fn address(&self, word: Term) -> Address {
        let (base, offset) = match (self.bit_op(word), self.args(word)) {
            (Some(BitOp::Add), &[base, offset])
                if self.is_value(offset) && !self.is_value(base) =>
            {
                (Some(base), self.as_word(offset))
            }
            (Some(BitOp::Numeral(..)), _) => (None, self.as_word(word)),
            _ => (Some(word), None),
        };
        Address {
            base,
            offset: offset.cloned().unwrap_or_default(),
        }
    }

    fn summand(&self, word: Term) -> Summand {
        let mut address = self.address(word);
        let subtracted =
            address
                .base
                .and_then(|base| match (self.bit_op(base)?, self.args(base)) {
                    (BitOp::Sub, &[zero, inner]) if self.is_zero_word(zero) => Some(inner),
                    // In two's complement, `~x` is `-1 - x`.
                    (BitOp::Not, &[inner]) if !self.is_sum(inner) => {
                        address.offset -= &Int::ONE;
                        Some(inner)
                    }
                    _ => None,
                });
        address.base = subtracted.or(address.base);
        Summand {
            address,
            is_subtracted: subtracted.is_some(),
        }
    }

    /// Whether a word has an offset, or is negated.
    fn is_sum(&self, word: Term) -> bool {
        match (self.bit_op(word), self.args(word)) {
            (Some(BitOp::Add), &[_, offset]) => self.is_value(offset),
            (Some(BitOp::Sub), &[zero, _]) => self.is_value(zero),
            _ => false,
        }
    }

    pub fn word_sum(&mut self, left: Term, right: Term) -> Term {
        if self.width(left) == 1 {
            return self.bitwise(BitOp::Xor, left, right);
        }
        // A numeral stays an offset, even where it only fills in zeros.
        if !self.is_value(left)
            && !self.is_value(right)
            && let Some(joined) = self.by_slices(BitOp::Add, left, right)
        {
            return joined;
        }
        self.sum_of(self.summand(left), self.summand(right), self.width(left))
    }

    pub fn word_difference(&mut self, left: Term, right: Term) -> Term {
        if self.width(left) == 1 {
            return self.bitwise(BitOp::Xor, left, right);
        }
        self.sum_of(
            self.summand(left),
            self.summand(right).negated(),
            self.width(left),
        )
    }

    /// `word + amount`, which wraps.
    pub fn word_offset(&mut self, word: Term, amount: impl Into<Int>) -> Term {
        let amount = self.word(self.width(word), amount);
        self.word_sum(word, amount)
    }

    fn word_negation(&mut self, word: Term) -> Term {
        let zero = self.word(self.width(word), 0);
        self.word_difference(zero, word)
    }

    fn sum_of(&mut self, first: Summand, second: Summand, width: u32) -> Term {
        let bases_with_sign = |is_subtracted| {
            let summands = [&first, &second].into_iter();
            let chosen = summands.filter(|summand| summand.is_subtracted == is_subtracted);
            chosen
                .filter_map(|summand| summand.address.base)
                .collect::<Vec<Term>>()
        };
        let [added, subtracted] = [false, true]
            .map(bases_with_sign)
            .map(|bases| match bases[..] {
                [] => self.word(width, 0),
                [only] => only,
                _ => self.sum_of_bases(bases[0], bases[1]),
            });
        let varying = self.difference_of_bases(added, subtracted);

        let Address { base, offset } = self.address(varying);
        let offset = self.word(width, offset + first.address.offset + second.address.offset);
        match base {
            None => offset,
            Some(base) if self.is_zero_word(offset) => base,
            Some(base) => self.make_bits(BitOp::Add, &[base, offset]),
        }
    }

    fn sum_of_bases(&mut self, left: Term, right: Term) -> Term {
        if left == right {
            return self.shift_by(BitOp::ShiftLeft, left, 1);
        }
        for [first, second] in [[left, right], [right, left]] {
            if self.bit_op(first) == Some(BitOp::Sub) && self.args(first)[1] == second {
                return self.args(first)[0];
            }
        }
        self.make_bits(BitOp::Add, &[left.min(right), left.max(right)])
    }

    fn difference_of_bases(&mut self, left: Term, right: Term) -> Term {
        if left == right {
            return self.word(self.width(left), 0);
        }
        if self.is_zero_word(right) {
            return left;
        }
        if let (Some(BitOp::Add), &[first, second]) = (self.bit_op(left), self.args(left))
            && (first == right || second == right)
        {
            return if first == right { second } else { first };
        }
        if self.bit_op(right) == Some(BitOp::Sub) && self.args(right)[0] == left {
            return self.args(right)[1];
        }
        self.make_bits(BitOp::Sub, &[left, right])
    }

    /// A numeral is the second factor, and stands outside all others.
    pub(super) fn word_product(&mut self, left: Term, right: Term) -> Term {
        let width = self.width(left);
        if width == 1 {
            return self.bitwise(BitOp::And, left, right);
        }
        let mut coefficient = Int::ONE;
        let mut factors = Vec::new();
        for factor in [left, right] {
            let (inner, numeral) = match (self.bit_op(factor), self.args(factor)) {
                (Some(BitOp::Mul), &[inner, numeral]) if self.is_value(numeral) => {
                    (Some(inner), numeral)
                }
                _ => (None, factor),
            };
            factors.extend(inner);
            match self.as_word(numeral) {
                Some(value) => coefficient *= value,
                None => factors.push(factor),
            }
        }
        factors.sort_unstable();
        let product = match factors[..] {
            [] => return self.word(width, coefficient),
            [only] => only,
            _ => self.make_bits(BitOp::Mul, &factors),
        };
        self.word_multiple(product, &coefficient)
    }

    /// Each set bit of the coefficient costs an adder, so `-3 * x` is `0 - 3 * x`.
    fn word_multiple(&mut self, word: Term, coefficient: &Int) -> Term {
        let width = self.width(word);
        let opposite = (-coefficient).wrapped(width);
        let coefficient = coefficient.wrapped(width);
        if opposite.set_bits().count() + 1 < coefficient.set_bits().count() {
            let multiple = self.word_multiple(word, &opposite);
            return self.word_negation(multiple);
        }
        if let Some(exponent) = coefficient.exact_logarithm() {
            return self.shift_by(BitOp::ShiftLeft, word, exponent);
        }
        let numeral = self.word(width, coefficient);
        if self.is_zero_word(numeral) {
            return numeral;
        }
        self.make_bits(BitOp::Mul, &[word, numeral])
    }

    /// `op` is `Div` or `Rem`.
    pub(super) fn word_division(&mut self, op: BitOp, dividend: Term, divisor: Term) -> Term {
        let width = self.width(dividend);
        let exponent = self.as_word(divisor).and_then(Int::exact_logarithm);
        match (op, exponent) {
            (BitOp::Div, _) if self.is_zero_word(divisor) => self.all_ones(width),
            (BitOp::Rem, _) if self.is_zero_word(divisor) || self.is_zero_word(dividend) => {
                dividend
            }
            (BitOp::Rem, _) if dividend == divisor => self.word(width, 0),
            (BitOp::Div, Some(exponent)) => self.shift_by(BitOp::ShiftRight, dividend, exponent),
            (BitOp::Rem, Some(exponent)) => {
                let mask = self.word(width, Int::ones(exponent));
                self.bitwise(BitOp::And, dividend, mask)
            }
            _ => self.make_bits(op, &[dividend, divisor]),
        }
    }

    /// Solves `side = value` for a subterm of `side` that `is_wanted`, by undoing the operators
    /// above it. The result may mention the unknown, if that occurs twice.
    pub fn isolate(
        &mut self,
        side: Term,
        value: Term,
        is_wanted: &dyn Fn(&Terms, Term) -> bool,
    ) -> Option<Isolated> {
        let path = self.invertible_path(side, is_wanted, DEEPEST_ISOLATION)?;
        let mut isolated = Isolated {
            unknown: side,
            value,
        };
        for position in path.into_iter().rev() {
            isolated = self.undo(isolated, position);
        }
        Some(isolated)
    }

    /// The positions of the operands that lead to a wanted subterm, the last step first.
    fn invertible_path(
        &self,
        word: Term,
        is_wanted: &dyn Fn(&Terms, Term) -> bool,
        depth: usize,
    ) -> Option<Vec<usize>> {
        if is_wanted(self, word) {
            return Some(Vec::new());
        }
        if depth == 0 || !self.is_invertible(word) {
            return None;
        }
        self.args(word)
            .iter()
            .enumerate()
            .find_map(|(position, &operand)| {
                let mut path = self.invertible_path(operand, is_wanted, depth - 1)?;
                path.push(position);
                Some(path)
            })
    }

    /// Whether any one operand can be worked out from the result and the other operand.
    pub fn is_invertible(&self, word: Term) -> bool {
        matches!(
            self.bit_op(word),
            Some(BitOp::Not | BitOp::Xor | BitOp::Add | BitOp::Sub)
        )
    }

    /// What the operand at `position` is, given what an invertible word is.
    pub fn undo(&mut self, whole: Isolated, position: usize) -> Isolated {
        let operands = self.owned_args(whole.unknown);
        let other = operands[operands.len() - 1 - position];
        let value = match (self.bit_op(whole.unknown), position) {
            (Some(BitOp::Not), _) => self.complement(whole.value),
            (Some(BitOp::Xor), _) => self.bitwise(BitOp::Xor, whole.value, other),
            (Some(BitOp::Add), _) => self.word_difference(whole.value, other),
            (Some(BitOp::Sub), 0) => self.word_sum(whole.value, other),
            (Some(BitOp::Sub), _) => self.word_difference(other, whole.value),
            _ => unreachable!("the word is invertible"),
        };
        Isolated {
            unknown: operands[position],
            value,
        }
    }
}
