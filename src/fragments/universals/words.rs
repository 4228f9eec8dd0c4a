//! Guards on an index that is a word.
//!
//! ```text
//! guard            changes its truth just after
//! i <= n           n
//! i - p < n        p - 1, where the difference wraps, and p + n - 1
//! i <=s n          n, and the greatest word whose sign is clear
//! ```
//!
//! A cut is a word too, and wraps. The one before zero is the greatest word, after which nothing
//! comes, so it does no harm.

use crate::logic::{BitOp, Op, Term, Terms};

/// Whether the operator at the top of a term gives or compares words, and has a fixed meaning.
pub fn is_word_operation(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Bits(_) => true,
        Op::Variable(_) | Op::Ite => terms.is_word(term),
        _ => compares_words(terms, term),
    }
}

/// Whether a word is its one variable, or that with closed words added and subtracted. It then goes
/// up or down by one with each step of the variable.
pub fn is_shifted_variable(terms: &Terms, mut word: Term) -> bool {
    loop {
        word = match (terms.op(word), terms.args(word)) {
            (Op::Variable(_), _) => return true,
            (Op::Bits(BitOp::Not), &[inner]) => inner,
            (Op::Bits(BitOp::Add | BitOp::Sub), &[open, other] | &[other, open])
                if terms.is_closed(other) =>
            {
                open
            }
            _ => return false,
        };
    }
}

/// Whether an atom is an equation or a comparison between words.
pub fn compares_words(terms: &Terms, atom: Term) -> bool {
    match terms.op(atom) {
        Op::Eq => terms.is_word(terms.args(atom)[0]),
        op => matches!(op, Op::Bits(BitOp::AtMost | BitOp::SignedAtMost)),
    }
}

/// The cuts of a comparison of a shifted variable with a closed word. `None` for any other atom.
pub fn cuts_of(terms: &mut Terms, atom: Term) -> Option<Vec<Term>> {
    let [left, right] = terms.operands(atom);
    let [side, bound] = if terms.is_closed(right) {
        [left, right]
    } else {
        [right, left]
    };
    if !terms.is_closed(bound) || !is_shifted_variable(terms, side) {
        return None;
    }
    let op = terms.op(atom);
    if op == Op::Bits(BitOp::AtMost) && terms.is_variable(side) {
        return Some(vec![if side == left {
            bound
        } else {
            terms.word_offset(bound, -1)
        }]);
    }

    // Whichever way the side goes, it passes a value between the index there and a neighbour.
    let width = terms.width(side);
    let least = match op {
        Op::Bits(BitOp::AtMost) => Some(terms.word(width, 0)),
        Op::Bits(_) => Some(terms.least_signed(width)),
        _ => None,
    };
    let mut cuts = Vec::new();
    for value in least.into_iter().chain([bound]) {
        let index = terms.isolate(side, value, &Terms::is_variable)?.value;
        cuts.extend([terms.word_offset(index, -1), index]);
    }
    Some(cuts)
}

/// The greatest word whose sign is clear. Up to it and after it, signed and unsigned order agree.
pub fn sign_cut(terms: &mut Terms, width: u32) -> Term {
    let least = terms.least_signed(width);
    terms.word_offset(least, -1)
}
