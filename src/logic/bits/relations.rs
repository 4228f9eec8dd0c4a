//! Rules for equations and comparisons between words.
//!
//! ```text
//! p + 1 = q + 3              p - q = 2
//! a ++ b = 0x12              a = 0x1  and  b = 0x2
//! ite(c, 1, 2) = 2           not c
//! x <= 0                     x = 0
//! ```
//!
//! The first form suits memories. The bytes around two pointers meet in many equations, and all of
//! them then compare the output of one subtractor with a numeral.

use super::polynomial::Polynomial;
use crate::logic::{Args, BitOp, Int, Op, Term, Terms};

/// How often an equation is taken apart, one step below the other. It bounds the recursion.
const DEEPEST_DECOMPOSITION: usize = 6;

impl Terms {
    /// The equation between two words whose offsets do not decide it.
    pub(in crate::logic) fn equal_words(&mut self, left: Term, right: Term) -> Term {
        self.equal_within(left, right, DEEPEST_DECOMPOSITION)
    }

    fn equal_within(&mut self, left: Term, right: Term, depth: usize) -> Term {
        if let Some(truth) = self.evident_equality(left, right) {
            return Term::truth(truth);
        }
        if self.width(left) == 1 && (self.is_formula_bit(left) || self.is_formula_bit(right)) {
            let [left, right] = [left, right].map(|bit| self.is_set(bit));
            return self.eq(left, right);
        }
        if depth > 0 {
            if let Some(formula) = self.by_polynomial(left, right, depth - 1) {
                return formula;
            }
            for [first, second] in [[left, right], [right, left]] {
                if let Some(formula) = self.decomposed(first, second, depth - 1) {
                    return formula;
                }
            }
        }
        self.plain_equation(left, right)
    }

    fn plain_equation(&mut self, left: Term, right: Term) -> Term {
        self.make(Op::Eq, &[left.min(right), left.max(right)])
    }

    /// Whether a word of one bit is a numeral, or a choice between numerals.
    fn is_formula_bit(&self, bit: Term) -> bool {
        self.is_value(bit)
            || self.op(bit) == Op::Ite
                && self.args(bit)[1..]
                    .iter()
                    .all(|&branch| self.is_value(branch))
    }

    /// A simpler equation, if all but one or two variables cancel.
    fn by_polynomial(&mut self, left: Term, right: Term, depth: usize) -> Option<Term> {
        let is_arithmetic = |side| {
            matches!(
                self.bit_op(side),
                Some(BitOp::Add | BitOp::Sub | BitOp::Mul | BitOp::Not)
            )
        };
        if !is_arithmetic(left) && !is_arithmetic(right) {
            return None;
        }
        let width = self.width(left);
        let mut difference = Polynomial::of_difference(self, left, right);
        let constant = difference.take_constant();

        // Where all coefficients are even, so is their sum.
        let coefficients = difference.monomials.values();
        let evenness = coefficients
            .filter_map(|each| each.set_bits().next())
            .min()
            .unwrap_or(width);
        if !constant.wrapped(evenness).is_zero() {
            return Some(Term::FALSE);
        }

        let mut units = Vec::new();
        for (factors, coefficient) in &difference.monomials {
            let is_unit = coefficient.is_one() || *coefficient == Int::ones(width);
            match factors[..] {
                [only] if is_unit => units.push((only, coefficient.is_one())),
                _ => return None,
            }
        }
        let Some(&(first, is_first_added)) = units.first() else {
            return Some(Term::TRUE);
        };
        let target = self.word(width, if is_first_added { -constant } else { constant });
        let sides = match units[1..] {
            [] => [first, target],
            [(second, is_added)] if is_added == is_first_added => {
                [self.word_sum(first, second), target]
            }
            [(second, _)] if self.is_zero_word(target) => [first, second],
            [(second, _)] => [self.word_difference(first, second), target],
            _ => return None,
        };
        let is_unchanged = sides == [left, right] || sides == [right, left];
        (!is_unchanged).then(|| self.equal_within(sides[0], sides[1], depth))
    }

    /// The equation as a formula over the operands of `first`, where that is simpler.
    fn decomposed(&mut self, first: Term, second: Term, depth: usize) -> Option<Term> {
        let is_against_numeral = self.is_value(second);
        match (self.op(first), self.args(first)) {
            (Op::Bits(BitOp::Concat), _)
                if is_against_numeral || self.are_aligned(first, second) =>
            {
                Some(self.equal_parts(first, second, depth))
            }
            (Op::Bits(BitOp::Xor), &[left, right]) if self.is_zero_word(second) => {
                Some(self.equal_within(left, right, depth))
            }
            (Op::Bits(BitOp::Xor), &[same, other] | &[other, same]) if same == second => {
                let zero = self.word(self.width(first), 0);
                Some(self.equal_within(other, zero, depth))
            }
            (Op::Bits(BitOp::SignExtend(count)), &[inner])
                if is_against_numeral || self.op(second) == self.op(first) =>
            {
                let low = self.extract(second, 0..self.width(inner));
                let fits = self.sign_extend(low, count) == second;
                match (fits, is_against_numeral) {
                    (true, _) => Some(self.equal_within(inner, low, depth)),
                    (false, true) => Some(Term::FALSE),
                    (false, false) => None,
                }
            }
            (Op::Ite, &[condition, then, otherwise])
                if is_against_numeral && (self.is_value(then) || self.is_value(otherwise)) =>
            {
                let [then, otherwise] =
                    [then, otherwise].map(|branch| self.equal_within(branch, second, depth));
                Some(self.ite(condition, then, otherwise))
            }
            _ => None,
        }
    }

    /// Whether two words are concatenations of parts with the same widths.
    fn are_aligned(&self, first: Term, second: Term) -> bool {
        let have_one_sort = |(own, other)| self.sort(own) == self.sort(other);
        self.have_same_head(first, second) && self.argument_pairs(first, second).all(have_one_sort)
    }

    fn equal_parts(&mut self, concat: Term, other: Term, depth: usize) -> Term {
        let mut equations = Args::new();
        let mut end = self.width(concat);
        for (position, part) in self.owned_args(concat).into_iter().enumerate() {
            let start = end - self.width(part);
            let counterpart = match self.args(other).get(position) {
                Some(&aligned) => aligned,
                None => self.extract(other, start..end),
            };
            equations.push(self.equal_within(part, counterpart, depth));
            end = start;
        }
        self.and(&equations)
    }

    /// `op` is `AtMost` or `SignedAtMost`.
    pub(super) fn compare_words(&mut self, op: BitOp, left: Term, right: Term) -> Term {
        let width = self.width(left);
        let least = if op == BitOp::AtMost {
            self.word(width, 0)
        } else {
            self.least_signed(width)
        };
        let greatest = self.complement(least);
        if left == right || left == least || right == greatest {
            return Term::TRUE;
        }
        if right == least || left == greatest {
            return self.eq(left, right);
        }
        self.make_bits(op, &[left, right])
    }
}
