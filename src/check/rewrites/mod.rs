//! The record of what the simplifier has done for the checker, and the check of that record.
//!
//! To compare a conclusion with what its rule gives, the checker must bring both into the solver's
//! normal form, so it calls the same simplifier. But it does not take the result on trust. It notes
//! each *local rewrite*, which changes a term only at its top, and confirms that on its own.
//!
//! ```text
//! select(store(a, i, 5), i) < 3      select(store(a, i, 5), i)  ->  5          a law of arrays
//!                                    5 < 3                      ->  false      by linear forms
//! ```
//!
//! - [`laws`]: connectives, equations, arrays and binders;
//! - [`linear`]: sums and comparisons of numbers;
//! - [`samples`]: words, datatypes and divisions. These rewrites are tested, which is no proof.

mod laws;
mod linear;
mod samples;

use super::error::{Checked, Flaw, require};
use crate::logic::{ArithOp, Budget, IdMap, Limited, Op, RealOp, Term, Terms, walk};
use samples::Samples;

/// That the simplifier has made `after` of `before`.
#[derive(Clone, Copy)]
pub struct Rewrite {
    pub before: Term,
    pub after: Term,
}

/// The rewrites that are still to be confirmed.
#[derive(Default)]
pub struct Journal {
    pending: Vec<Rewrite>,
    samples: Samples,
}

impl Journal {
    /// Notes a rewrite, and returns its result.
    pub fn note(&mut self, before: Term, after: Term) -> Term {
        if before != after {
            self.pending.push(Rewrite { before, after });
        }
        after
    }

    pub fn confirm(&mut self, terms: &mut Terms, budget: &Budget) -> Checked {
        while let Some(rewrite) = self.pending.pop() {
            let is_right =
                match linear::verdict(terms, rewrite).or_else(|| laws::verdict(terms, rewrite)) {
                    Some(verdict) => verdict,
                    None => self.samples.agree(terms, rewrite, budget)?,
                };
            require(
                is_right,
                Flaw::WrongRewrite {
                    before: rewrite.before,
                    after: rewrite.after,
                },
            )?;
        }
        Ok(())
    }
}

/// Simplifies under one set of definitions.
#[derive(Default)]
pub struct Simplifier {
    /// The terms that replace some constants.
    pub definitions: IdMap<Term, Term>,
    /// The memo of the term store's simplifier.
    results: IdMap<Term, Term>,
    /// Those of its results whose rewrites have been noted.
    noted: IdMap<Term, Term>,
}

impl Simplifier {
    /// Leaves a term as it is, wherever it occurs.
    pub fn keep(&mut self, term: Term) {
        self.results.insert(term, term);
        self.noted.insert(term, term);
    }

    pub fn run(
        &mut self,
        terms: &mut Terms,
        root: Term,
        journal: &mut Journal,
        budget: &Budget,
    ) -> Limited<Term> {
        let Simplifier {
            definitions,
            results,
            noted,
        } = self;
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| match definitions.get(&term) {
            Some(&value) if terms.is_constant(term) => out.push(value),
            _ => out.extend(parts(terms, term)),
        };
        walk::try_fold(terms, root, noted, children, |terms, term, images| {
            let after = terms.simplify_under(definitions, term, results, budget)?;
            let before = match images {
                [value] if terms.is_constant(term) => *value,
                _ if is_sum(terms, term) => {
                    let mut memo = parts(terms, term)
                        .into_iter()
                        .zip(images.iter().copied())
                        .collect();
                    terms.transform(term, &mut memo, Terms::with_args)
                }
                _ => terms.with_args(term, images),
            };
            Ok(journal.note(before, after))
        })
    }
}

fn is_sum(terms: &Terms, term: Term) -> bool {
    matches!(
        terms.op(term),
        Op::Arith(ArithOp::Add) | Op::Real(RealOp::Add)
    )
}

/// The arguments of a term. Nested sums are simplified at once, so they count as one.
fn parts(terms: &Terms, term: Term) -> Vec<Term> {
    if !is_sum(terms, term) {
        return terms.args(term).to_vec();
    }
    let is_linear = |part: Term| {
        is_sum(terms, part)
            || terms.as_multiple(part).is_some()
            || terms.as_real_multiple(part).is_some()
    };
    let mut summands = terms.subterms_where(&[term], is_linear);
    summands.retain(|&part| !is_linear(part));
    summands
}
