//! Rules for the operators that treat each bit on its own.
//!
//! ```text
//! x & 0x0f                     0x0 ++ x[3:0]      a mask selects slices
//! (a ++ 0x0) | (0x0 ++ b)      a ++ b             so does any operand with constant parts
//! a & ~b,  of one bit          ite(a = 1 and not b = 1, 1, 0)
//! ```
//!
//! Hardware tools write their formulas as words of one bit. The last rule makes formulas of those
//! again, in which preprocessing can find conjuncts and equations.

use crate::logic::{Args, BitOp, Int, Op, Term, Terms};
use std::ops::Range;

/// An operation is done slice by slice only if there are no more slices than this, which is enough
/// for the bytes of 64 bits. A mask such as `0x5555` would give a slice for each bit.
const MOST_SLICES: usize = 9;

/// What is evident of the bits in a stretch of a word.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Zeros,
    Ones,
    Unknown,
}

/// A word is a list of these, the lowest first.
struct Stretch {
    /// The position just above it.
    end: u32,
    content: Content,
}

impl Terms {
    /// That a word of one bit is 1.
    pub fn is_set(&mut self, bit: Term) -> Term {
        if let Some(value) = self.as_word(bit) {
            return Term::truth(value.is_one());
        }
        if let (Op::Ite, &[condition, then, otherwise]) = (self.op(bit), self.args(bit))
            && self.is_value(then)
            && self.is_value(otherwise)
        {
            let branches = [then, otherwise].map(|branch| self.is_set(branch));
            return self.ite(condition, branches[0], branches[1]);
        }
        let one = self.word(1, 1);
        self.make(Op::Eq, &[bit.min(one), bit.max(one)])
    }

    /// The word of one bit that is 1 where `formula` is true.
    pub fn indicator(&mut self, formula: Term) -> Term {
        let [zero, one] = [0, 1].map(|value| self.word(1, value));
        self.tested_bit(formula)
            .unwrap_or_else(|| self.ite(formula, one, zero))
    }

    /// The `x` of a formula `x = 1` about one bit.
    pub fn tested_bit(&self, formula: Term) -> Option<Term> {
        let is_one = |word| self.as_word(word).is_some_and(Int::is_one) && self.width(word) == 1;
        match (self.op(formula), self.args(formula)) {
            (Op::Eq, &[bit, one] | &[one, bit]) if is_one(one) => Some(bit),
            _ => None,
        }
    }

    pub(super) fn complement(&mut self, word: Term) -> Term {
        if let Some(numeral) = self.folded(BitOp::Not, &[word]) {
            return numeral;
        }
        if self.width(word) == 1 {
            let is_set = self.is_set(word);
            let is_clear = self.not(is_set);
            return self.indicator(is_clear);
        }
        match self.bit_op(word) {
            Some(BitOp::Not) => self.args(word)[0],
            _ => self.make_bits(BitOp::Not, &[word]),
        }
    }

    /// `op` is `And`, `Or` or `Xor`.
    pub(super) fn bitwise(&mut self, op: BitOp, left: Term, right: Term) -> Term {
        if let Some(numeral) = self.folded(op, &[left, right]) {
            return numeral;
        }
        if self.width(left) == 1 {
            let [left, right] = [left, right].map(|bit| self.is_set(bit));
            let formula = match op {
                BitOp::And => self.and(&[left, right]),
                BitOp::Or => self.or(&[left, right]),
                _ => self.ne(left, right),
            };
            return self.indicator(formula);
        }
        for [first, second] in [[left, right], [right, left]] {
            if let Some(result) = self.by_identity(op, first, second) {
                return result;
            }
        }
        if let Some(result) = self.by_slices(op, left, right) {
            return result;
        }
        self.make_bits(op, &[left.min(right), left.max(right)])
    }

    /// The laws that give a result without the operator: `x & x`, `x & ~x`, `x ^ (x ^ y)`.
    fn by_identity(&mut self, op: BitOp, first: Term, second: Term) -> Option<Term> {
        let width = self.width(first);
        if first == second {
            return Some(if op == BitOp::Xor {
                self.word(width, 0)
            } else {
                first
            });
        }
        match (self.bit_op(second)?, self.args(second)) {
            (BitOp::Not, &[inner]) if inner == first && op == BitOp::And => {
                Some(self.word(width, 0))
            }
            (BitOp::Not, &[inner]) if inner == first => Some(self.all_ones(width)),
            (inner_op, &[same, other] | &[other, same]) if inner_op == op && same == first => {
                Some(if op == BitOp::Xor { other } else { second })
            }
            _ => None,
        }
    }

    /// The result slice by slice, if at each bit some operand is constant. `op` may also be `Add`,
    /// which needs a zero there, so that nothing is carried.
    pub(super) fn by_slices(&mut self, op: BitOp, left: Term, right: Term) -> Option<Term> {
        let has_parts = |word| self.is_value(word) || self.bit_op(word) == Some(BitOp::Concat);
        if !has_parts(left) && !has_parts(right) {
            return None;
        }
        let [of_left, of_right] = [self.stretches(left)?, self.stretches(right)?];
        let mut ends: Vec<u32> = of_left
            .iter()
            .chain(&of_right)
            .map(|stretch| stretch.end)
            .collect();
        ends.sort_unstable();
        ends.dedup();

        let is_constant =
            |content| content == Content::Zeros || content == Content::Ones && op != BitOp::Add;
        let mut plan = Vec::new();
        let mut start = 0;
        for end in ends {
            let sides = [
                (content_at(&of_left, start), right),
                (content_at(&of_right, start), left),
            ];
            let (content, other) = sides
                .into_iter()
                .find(|&(content, _)| is_constant(content))?;
            plan.push((content, other, start..end));
            start = end;
        }

        let slices = plan.into_iter().rev();
        let parts: Args = slices
            .map(|(content, other, bits)| self.with_constant(op, content, other, bits))
            .collect();
        Some(self.concat(&parts))
    }

    /// `op` on some bits of `word`, and as many zeros or ones.
    fn with_constant(
        &mut self,
        op: BitOp,
        constant: Content,
        word: Term,
        bits: Range<u32>,
    ) -> Term {
        let width = bits.len() as u32;
        match (op, constant) {
            (BitOp::And, Content::Zeros) => self.word(width, 0),
            (BitOp::Or, Content::Ones) => self.all_ones(width),
            (BitOp::Xor, Content::Ones) => {
                let slice = self.extract(word, bits);
                self.complement(slice)
            }
            _ => self.extract(word, bits),
        }
    }

    /// `None` if there are too many.
    fn stretches(&self, word: Term) -> Option<Vec<Stretch>> {
        let mut stretches = Vec::new();
        let mut start = 0;
        for part in self.parts(word).into_iter().rev() {
            let width = self.width(part);
            match self.as_word(part) {
                Some(value) => stretches
                    .extend(stretches_of_numeral(value, width, start).take(MOST_SLICES + 1)),
                None => stretches.push(Stretch {
                    end: start + width,
                    content: Content::Unknown,
                }),
            }
            if stretches.len() > MOST_SLICES {
                return None;
            }
            start += width;
        }
        Some(stretches)
    }
}

/// The runs of equal bits in a numeral whose lowest bit is at `start`.
fn stretches_of_numeral(value: &Int, width: u32, start: u32) -> impl Iterator<Item = Stretch> {
    let ends = (1..=width).filter(move |&end| end == width || value.bit(end) != value.bit(end - 1));
    ends.map(move |end| Stretch {
        end: start + end,
        content: if value.bit(end - 1) {
            Content::Ones
        } else {
            Content::Zeros
        },
    })
}

fn content_at(stretches: &[Stretch], position: u32) -> Content {
    stretches[stretches.partition_point(|stretch| stretch.end <= position)].content
}
