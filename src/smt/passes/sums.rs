//! Merging sums of words that differ only in how they are bracketed.
//!
//! ```text
//! f((a + b) + c) != f(a + (c + b))        becomes        f((a + b) + c) != f((a + b) + c)
//! ```
//!
//! An optimised routine and its specification differ in this way at every step, and the SAT solver
//! would have to prove each pair of adders equal. Bringing all sums into one flat form would do as
//! well here, but elsewhere it makes each sum add up its parts anew. So the flat form only serves
//! as a key, and the first sum with that key stands for all.

use super::problem::{Pass, Problem};
use crate::logic::{BitOp, Budget, IdMap, Int, Limited, Linear, Op, Sort, Term, Terms, walk};
use crate::proof::Rule;
use std::collections::HashMap;
use std::rc::Rc;

/// A sum of more different words than this counts as one word in those above it. It is enough for
/// the eighty rounds of a hash function.
const MOST_SUMMANDS: usize = 1024;
/// The cost of visiting a term, and of each summand in its flat form.
const TICKS_FOR_A_TERM: u64 = 10;
const TICKS_FOR_A_SUMMAND: u64 = 8;

#[derive(Default)]
pub struct MergeSums {
    flat_forms: IdMap<Term, Rc<Linear>>,
    first_with: HashMap<(Sort, Rc<Linear>), Term>,
}

impl Pass for MergeSums {
    const RULE: Rule = Rule::MergeSums;

    fn apply(&mut self, problem: &mut Problem) -> Limited<()> {
        if !problem.terms.has_words() {
            return Ok(());
        }
        let mut images = IdMap::default();
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
            if !terms.op(term).is_binder() {
                out.extend(terms.args(term));
            }
        };
        problem.rewrite_each(Self::RULE, None, |problem, clause| {
            walk::try_fold(
                problem.terms,
                clause,
                &mut images,
                children,
                |terms, term, args| {
                    problem.budget.spend(TICKS_FOR_A_TERM)?;
                    let is_unchanged = args.is_empty() || terms.args(term) == args;
                    let term = if is_unchanged {
                        term
                    } else {
                        terms.build(terms.op(term), args)
                    };
                    self.representative(terms, term, problem.budget)
                },
            )
        })
    }
}

fn is_sum(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Bits(BitOp::Add | BitOp::Sub))
}

impl MergeSums {
    fn representative(&mut self, terms: &Terms, term: Term, budget: &Budget) -> Limited<Term> {
        // An offset stays where it is, so that the word keeps the form of an address.
        if !is_sum(terms, term) || terms.address(term).base != Some(term) {
            return Ok(term);
        }
        let operands = |_: &mut (), term, out: &mut Vec<Term>| {
            if is_sum(terms, term) {
                out.extend(terms.args(term));
            }
        };
        let flat = walk::try_fold(
            &mut (),
            term,
            &mut self.flat_forms,
            operands,
            |_, term, parts| {
                let flat = flat_form(terms, term, parts);
                budget.spend(TICKS_FOR_A_SUMMAND * flat.monomials.len() as u64)?;
                Limited::Ok(Rc::new(flat))
            },
        )?;
        Ok(*self
            .first_with
            .entry((terms.sort(term), flat))
            .or_insert(term))
    }
}

/// `parts` are the flat forms of the operands, if the word is a sum.
fn flat_form(terms: &Terms, word: Term, parts: &[Rc<Linear>]) -> Linear {
    if let Some(value) = terms.as_word(word) {
        return Linear::new(Vec::new(), value.clone());
    }
    let [left, right] = parts else {
        return Linear::of(word);
    };
    let sign = if terms.op(word) == Op::Bits(BitOp::Add) {
        Int::ONE
    } else {
        Int::MINUS_ONE
    };
    let sum = Linear::clone(left).plus(right, &sign);
    if sum.monomials.len() > MOST_SUMMANDS {
        return Linear::of(word);
    }
    let width = terms.width(word);
    let monomials = sum
        .monomials
        .into_iter()
        .map(|(summand, factor)| (summand, factor.wrapped(width)));
    Linear::new(monomials.collect(), sum.constant.wrapped(width))
}
