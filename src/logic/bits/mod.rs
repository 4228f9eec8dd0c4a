//! Bit-vectors, or *words*: their constructors, which rewrite at the level of whole words.
//!
//! ```text
//! ((x + 3) - 1) - x                      2
//! (x & 0xff00) >> 8                      0x00 ++ x[15:8]
//! x * (y + 1) = x * y + x                true
//! store(m, p + 1, v)[p + 4]              m[p + 4]
//! ```
//!
//! Every rule is an equivalence. Whatever they decide need not be turned into circuits, where the
//! third line would take hours at 32 bits. Rules that only move work about are left out: the graph
//! of gates finds those by itself, and a rewritten sum would no longer share its adders.
//!
//! | file | job |
//! | --- | --- |
//! | `fold` | operators on numerals |
//! | `slices`, `bitwise`, `sums`, `relations` | the rules |
//! | `polynomial` | sums and products multiplied out, to decide equations |
//! | `runs` | reads through long chains of writes |
//! | `derived` | the standard's other operators, spelt with these |

mod bitwise;
mod derived;
mod fold;
mod polynomial;
mod relations;
mod runs;
mod slices;
mod sums;

pub use derived::Overflow;
pub use fold::fold;
pub(super) use runs::Run;
pub use sums::Isolated;

use super::{BitOp, Budget, IdMap, Int, Limited, Op, Sort, SortKind, Term, Terms};
use smallvec::SmallVec;

/// The widest word that the input may have. Public benchmarks reach some tens of thousands of bits.
pub const GREATEST_WIDTH: u32 = 1 << 20;
/// A product or a quotient with a larger circuit than this, in full adders, is first left without
/// one. It is the size of a product of 16 bits, which the search takes in its stride.
const MOST_EAGER_ADDERS: u64 = 256;

/// Sorts and widths.
impl Terms {
    pub fn word_sort(&mut self, width: u32) -> Sort {
        debug_assert!(width > 0);
        self.intern_sort(SortKind::BitVector(width))
    }

    /// The width of a sort of bit-vectors.
    #[inline]
    pub fn width_of(&self, sort: Sort) -> Option<u32> {
        match self.sort_kind(sort) {
            SortKind::BitVector(width) => Some(width),
            _ => None,
        }
    }

    /// Whether any sort of bit-vectors has been made.
    pub fn has_words(&self) -> bool {
        self.sorts
            .iter()
            .any(|kind| matches!(kind, SortKind::BitVector(_)))
    }

    pub fn is_word_sort(&self, sort: Sort) -> bool {
        self.width_of(sort).is_some()
    }

    #[inline]
    pub fn is_word(&self, term: Term) -> bool {
        self.is_word_sort(self.sort(term))
    }

    /// The width of a term that is a bit-vector.
    pub fn width(&self, word: Term) -> u32 {
        self.width_of(self.sort(word)).expect("the term is a word")
    }

    pub(super) fn bits_result_sort(&mut self, op: BitOp, args: &[Term]) -> Sort {
        match op {
            BitOp::Numeral(sort, _) => sort,
            BitOp::Not | BitOp::And | BitOp::Or | BitOp::Xor => self.sort(args[0]),
            BitOp::Add | BitOp::Sub | BitOp::Mul | BitOp::Div | BitOp::Rem => self.sort(args[0]),
            BitOp::ShiftLeft | BitOp::ShiftRight | BitOp::ShiftRightSigned => self.sort(args[0]),
            BitOp::Concat => self.word_sort(args.iter().map(|&part| self.width(part)).sum()),
            BitOp::Extract { high, low } => self.word_sort(high - low + 1),
            BitOp::SignExtend(count) => self.word_sort(self.width(args[0]) + count),
            BitOp::AtMost | BitOp::SignedAtMost => Sort::BOOL,
            BitOp::ToInt => Sort::INT,
            BitOp::FromInt(width) => self.word_sort(width),
        }
    }

    /// Whether a term is a product or a quotient whose circuit is so large that its bits are
    /// unknowns of their own, to be tied to those of its operands only if that proves necessary.
    pub fn is_costly_word(&self, term: Term) -> bool {
        let Op::Bits(op @ (BitOp::Mul | BitOp::Div | BitOp::Rem)) = self.op(term) else {
            return false;
        };
        let width = u64::from(self.width(term));
        let rows = match self.as_word(self.args(term)[1]) {
            Some(factor) if op == BitOp::Mul => factor.set_bits().count() as u64,
            _ => width,
        };
        rows * width > MOST_EAGER_ADDERS
    }

    /// The operator at the head of a term, if it is one of bit-vectors.
    fn bit_op(&self, term: Term) -> Option<BitOp> {
        match self.op(term) {
            Op::Bits(op) => Some(op),
            _ => None,
        }
    }

    /// `op(args)`, exactly as given.
    pub fn make_bits(&mut self, op: BitOp, args: &[Term]) -> Term {
        self.make(Op::Bits(op), args)
    }

    pub fn all_ones(&mut self, width: u32) -> Term {
        self.word(width, Int::ones(width))
    }

    /// The word with only its highest bit set: the least in two's complement.
    pub fn least_signed(&mut self, width: u32) -> Term {
        self.word(width, Int::power_of_two(width - 1))
    }

    fn is_zero_word(&self, word: Term) -> bool {
        self.as_word(word).is_some_and(Int::is_zero)
    }
}

/// Building, with simplification.
impl Terms {
    /// `op(args)`, simplified at the top.
    pub fn build_bits(&mut self, op: BitOp, args: &[Term]) -> Term {
        if let Some(folded) = self.folded(op, args) {
            return folded;
        }
        match op {
            BitOp::Numeral(..) => self.make_bits(op, args),
            BitOp::Not => self.complement(args[0]),
            BitOp::And | BitOp::Or | BitOp::Xor => self.bitwise(op, args[0], args[1]),
            BitOp::Add => self.word_sum(args[0], args[1]),
            BitOp::Sub => self.word_difference(args[0], args[1]),
            BitOp::Mul => self.word_product(args[0], args[1]),
            BitOp::Div | BitOp::Rem => self.word_division(op, args[0], args[1]),
            BitOp::ShiftLeft | BitOp::ShiftRight | BitOp::ShiftRightSigned => {
                self.shift(op, args[0], args[1])
            }
            BitOp::Concat => self.concat(args),
            BitOp::Extract { high, low } => self.extract(args[0], low..high + 1),
            BitOp::SignExtend(count) => self.sign_extend(args[0], count),
            BitOp::AtMost | BitOp::SignedAtMost => self.compare_words(op, args[0], args[1]),
            BitOp::ToInt => self.unsigned_value(args[0]),
            BitOp::FromInt(width) => self.word_of_integer(args[0], width),
        }
    }

    /// Simplifies a law about `subject`. Rules look only so deep, and a second pass may take a word
    /// further. The law must stay about the very terms that it was stated of, so those are kept.
    pub fn simplify_around(&mut self, subject: Term, law: Term, budget: &Budget) -> Limited<Term> {
        let mut kept = self.args(subject).to_vec();
        if self.sort(subject) != Sort::BOOL {
            kept.push(subject);
        }
        let mut memo: IdMap<Term, Term> = kept.into_iter().map(|term| (term, term)).collect();
        self.simplify(law, &mut memo, budget)
    }

    /// The result as a numeral or a truth value, if all operands are numerals.
    fn folded(&mut self, op: BitOp, args: &[Term]) -> Option<Term> {
        let number = |&arg: &Term| self.as_word(arg).or_else(|| self.as_numeral(arg));
        let values: SmallVec<[&Int; 2]> = args.iter().map(number).collect::<Option<_>>()?;
        let value = fold(self, op, args, &values)?;
        drop(values);
        Some(match self.bits_result_sort(op, args) {
            Sort::BOOL => Term::truth(value.is_one()),
            sort => self.natural(value, sort),
        })
    }

    /// A numeral of the integers, or of a sort of words.
    pub fn natural(&mut self, value: Int, sort: Sort) -> Term {
        match self.width_of(sort) {
            Some(width) => self.word(width, value),
            None => self.numeral(value),
        }
    }

    /// Zeros in front add nothing to the value.
    fn unsigned_value(&mut self, mut word: Term) -> Term {
        if self.bit_op(word) == Some(BitOp::Concat) && self.is_zero_word(self.args(word)[0]) {
            word = self.concat(&self.owned_args(word)[1..]);
        }
        self.make_bits(BitOp::ToInt, &[word])
    }

    fn word_of_integer(&mut self, integer: Term, width: u32) -> Term {
        if self.bit_op(integer) != Some(BitOp::ToInt) {
            return self.make_bits(BitOp::FromInt(width), &[integer]);
        }
        let word = self.args(integer)[0];
        if width <= self.width(word) {
            return self.extract(word, 0..width);
        }
        let zeros = self.word(width - self.width(word), 0);
        self.concat(&[zeros, word])
    }
}
