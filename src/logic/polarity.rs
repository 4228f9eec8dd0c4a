//! Whether subformulas occur under an even or an odd number of negations.
//!
//! In `p or not (q and r)`, `p` is positive and `q` and `r` are negative. The whole can only gain
//! from a positive part's being true, so an encoding need say only half of what such a part means.

use crate::logic::{IdMap, Op, Term, Terms};

/// A set of signs, as bits.
pub type Polarity = u8;
pub const POSITIVE: Polarity = 1;
pub const NEGATIVE: Polarity = 2;
pub const BOTH: Polarity = POSITIVE | NEGATIVE;

/// The signs under one more negation.
pub fn flipped(polarity: Polarity) -> Polarity {
    (polarity & POSITIVE) << 1 | (polarity & NEGATIVE) >> 1
}

/// The polarity of every subterm of simplified formulas. Inside an atom it is `BOTH`.
pub fn polarities(
    terms: &Terms,
    roots: impl IntoIterator<Item = (Term, Polarity)>,
) -> IdMap<Term, Polarity> {
    let mut found = IdMap::default();
    extend_polarities(terms, roots, &mut found, |_, _| {});
    found
}

/// Adds to polarities that are known, and tells `widened` of each that changes.
pub fn extend_polarities(
    terms: &Terms,
    roots: impl IntoIterator<Item = (Term, Polarity)>,
    found: &mut IdMap<Term, Polarity>,
    mut widened: impl FnMut(Term, Polarity),
) {
    let mut pending: Vec<(Term, Polarity)> = roots.into_iter().collect();
    while let Some((term, polarity)) = pending.pop() {
        let known = found.entry(term).or_default();
        if *known | polarity == *known {
            continue;
        }
        *known |= polarity;
        widened(term, polarity);
        for (position, &arg) in terms.args(term).iter().enumerate() {
            pending.push(match terms.op(term) {
                Op::Not => (arg, flipped(polarity)),
                Op::And | Op::Or | Op::Forall | Op::Exists => (arg, polarity),
                Op::Ite if position > 0 && terms.is_connective(term) => (arg, polarity),
                _ => (arg, BOTH),
            });
        }
    }
}
