//! Rules for the operators that only move bits: extraction, concatenation, extension and shifts.
//!
//! ```text
//! (x ++ y)[3:0]            y[3:0]            an extraction goes down to the parts that it covers
//! x[7:4] ++ x[3:0]         x                 neighbouring slices are joined
//! x << 2                   x[5:0] ++ 00      a shift by a numeral is no operator at all
//! ```
//!
//! So a word that a program writes to memory byte by byte, and reads back, is that word again.

use crate::logic::{Args, BitOp, Op, Term, Terms};
use std::ops::Range;

/// Longer concatenations are not merged into their parents: to merge each level of a deep one is
/// quadratic.
const LONGEST_MERGED_CONCAT: usize = 64;

/// Some neighbouring bits of a word.
pub(super) struct Slice {
    pub word: Term,
    pub bits: Range<u32>,
}

impl Terms {
    /// A word as a slice: of another word if it is an extraction, and else of itself.
    pub(super) fn as_slice(&self, word: Term) -> Slice {
        match self.bit_op(word) {
            Some(BitOp::Extract { high, low }) => Slice {
                word: self.args(word)[0],
                bits: low..high + 1,
            },
            _ => Slice {
                word,
                bits: 0..self.width(word),
            },
        }
    }

    /// The operands of a concatenation, the highest first. Any other word is its own only part.
    pub(super) fn parts(&self, word: Term) -> Args {
        if self.bit_op(word) == Some(BitOp::Concat) {
            self.owned_args(word)
        } else {
            Args::from_slice(&[word])
        }
    }

    /// These bits of a word. There is at least one.
    pub fn extract(&mut self, word: Term, bits: Range<u32>) -> Term {
        let mut pieces = Args::new();
        // The highest is last, and so is taken first.
        let mut pending = vec![Slice { word, bits }];
        while let Some(Slice { word, bits }) = pending.pop() {
            match self.bit_op(word) {
                _ if bits == (0..self.width(word)) => pieces.push(word),
                Some(BitOp::Extract { low, .. }) => pending.push(Slice {
                    word: self.args(word)[0],
                    bits: bits.start + low..bits.end + low,
                }),
                Some(BitOp::Concat) => self.covered_parts(word, &bits, &mut pending),
                _ => pieces.push(self.extract_from_whole(word, bits)),
            }
        }
        self.concat(&pieces)
    }

    /// Appends the slices of a concatenation's parts that make up these bits, the lowest first.
    fn covered_parts(&self, concat: Term, bits: &Range<u32>, out: &mut Vec<Slice>) {
        let mut start = 0;
        for &word in self.args(concat).iter().rev() {
            let end = start + self.width(word);
            if start < bits.end && bits.start < end {
                let bits = bits.start.max(start) - start..bits.end.min(end) - start;
                out.push(Slice { word, bits });
            }
            start = end;
        }
    }

    /// Some, but not all, bits of a word that is no extraction and no concatenation.
    fn extract_from_whole(&mut self, word: Term, bits: Range<u32>) -> Term {
        match (self.op(word), self.args(word)) {
            (Op::Bits(BitOp::SignExtend(_)), &[inner]) => {
                let width = self.width(inner);
                let kept = bits.start.min(width - 1)..bits.end.min(width);
                let copies = (bits.len() - kept.len()) as u32;
                let slice = self.plain_slice(inner, kept);
                self.sign_extend(slice, copies)
            }
            (Op::Bits(BitOp::Not), &[inner]) => {
                let slice = self.plain_slice(inner, bits);
                self.complement(slice)
            }
            (Op::Ite, &[condition, then, otherwise])
                if self.is_value(then) && self.is_value(otherwise) =>
            {
                let then = self.plain_slice(then, bits.clone());
                let otherwise = self.plain_slice(otherwise, bits);
                self.ite(condition, then, otherwise)
            }
            _ => self.plain_slice(word, bits),
        }
    }

    /// An extraction that does not look into the operators of a word, and so does not recurse.
    fn plain_slice(&mut self, word: Term, bits: Range<u32>) -> Term {
        let width = bits.len() as u32;
        if let Some(value) = self.as_word(word) {
            return self.word(width, value.shifted_right(bits.start));
        }
        let outer = self.as_slice(word);
        if width == self.width(outer.word) {
            return outer.word;
        }
        let low = outer.bits.start + bits.start;
        let high = low + width - 1;
        self.make_bits(BitOp::Extract { high, low }, &[outer.word])
    }

    /// One or more words side by side, the highest first.
    pub fn concat(&mut self, words: &[Term]) -> Term {
        if let [only] = *words {
            return only;
        }
        let mut joined = Args::new();
        for &word in words {
            let parts = if self.args(word).len() <= LONGEST_MERGED_CONCAT {
                self.parts(word)
            } else {
                Args::from_slice(&[word])
            };
            for part in parts {
                match joined.last().and_then(|&above| self.joined(above, part)) {
                    Some(both) => *joined.last_mut().expect("there is a part above") = both,
                    None => joined.push(part),
                }
            }
        }
        match joined[..] {
            [only] => only,
            _ => self.make_bits(BitOp::Concat, &joined),
        }
    }

    /// Two neighbours as one part, if both are numerals or one continues the other.
    fn joined(&mut self, above: Term, below: Term) -> Option<Term> {
        if let Some(numeral) = self.folded(BitOp::Concat, &[above, below]) {
            return Some(numeral);
        }
        let [above, below] = [above, below].map(|part| self.as_slice(part));
        let continues = above.word == below.word && above.bits.start == below.bits.end;
        continues.then(|| self.plain_slice(below.word, below.bits.start..above.bits.end))
    }

    pub(super) fn sign_extend(&mut self, word: Term, count: u32) -> Term {
        if count == 0 {
            return word;
        }
        if let Some(numeral) = self.folded(BitOp::SignExtend(count), &[word]) {
            return numeral;
        }
        match (self.bit_op(word), self.args(word)) {
            (Some(BitOp::SignExtend(earlier)), &[inner]) => {
                self.make_bits(BitOp::SignExtend(count + earlier), &[inner])
            }
            (Some(BitOp::Concat), &[highest, ..]) if self.is_value(highest) => {
                let mut parts = self.owned_args(word);
                parts[0] = self.sign_extend(highest, count);
                self.concat(&parts)
            }
            _ => self.make_bits(BitOp::SignExtend(count), &[word]),
        }
    }

    /// `op` is one of the three shifts.
    pub(super) fn shift(&mut self, op: BitOp, word: Term, distance: Term) -> Term {
        match self.as_word(distance) {
            Some(distance) => self.shift_by(op, word, distance.capped(self.width(word))),
            None if self.is_zero_word(word) => word,
            None => self.make_bits(op, &[word, distance]),
        }
    }

    /// A shift by at most the width.
    pub(super) fn shift_by(&mut self, op: BitOp, word: Term, distance: u32) -> Term {
        let width = self.width(word);
        if op == BitOp::ShiftRightSigned {
            let distance = distance.min(width - 1);
            let kept = self.extract(word, distance..width);
            return self.sign_extend(kept, distance);
        }
        if distance == 0 {
            return word;
        }
        let zeros = self.word(distance, 0);
        if distance == width {
            return zeros;
        }
        let parts = if op == BitOp::ShiftLeft {
            [self.extract(word, 0..width - distance), zeros]
        } else {
            [zeros, self.extract(word, distance..width)]
        };
        self.concat(&parts)
    }
}
