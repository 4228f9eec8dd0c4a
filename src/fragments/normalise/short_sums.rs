//! Counts over a short range, written out.
//!
//! ```text
//! |{ i : k <= i <= k + 1, a[i] = 7 }|        ite(a[k] = 7, 1, 0) + ite(a[k + 1] = 7, 1, 0)
//! ```
//!
//! Counting moves elements between indexes, which an order or injectivity forbids. Once the count
//! is written out, the other procedures can take the array. A range of unknown length is
//! assumed to be short, in the search for a model, or else is written out for the case that it is.

use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Linear, Op, Sort, Term, Terms, walk};
use crate::model::Evaluator;
use crate::smt::Candidate;

/// The search tries the cells of a count one by one, and is lost among more than these.
const LONGEST_RANGE: i64 = 64;

/// What to do with a count whose range has no constant length.
#[derive(Clone, Copy)]
pub enum UnknownLength {
    Keep,
    /// Assume that it has at most so many cells. The result implies the formula, but is stronger.
    Assume(i64),
    /// Write it out for the case of at most so many cells. The result is equivalent.
    Split(i64),
}

/// `root` is simplified, and its reads go through to arrays that are not lambdas.
pub fn write_out(
    terms: &mut Terms,
    root: Term,
    unknown: UnknownLength,
    budget: &Budget,
) -> Limited<Term> {
    let mut conjuncts = Vec::new();
    let written = walk::try_fold(
        terms,
        root,
        &mut IdMap::default(),
        walk::towards_binders,
        |terms, term, args| {
            let is_unchanged = args.is_empty() || terms.args(term) == args;
            let term = if is_unchanged {
                term
            } else {
                terms.build(terms.op(term), args)
            };
            let Some(range) = Range::of(terms, term) else {
                return Ok(term);
            };
            let total = match (range.constant_length(), unknown) {
                (Some(length @ ..=LONGEST_RANGE), _) => range.total(terms, term, length),
                (None, UnknownLength::Assume(most)) if terms.is_closed(term) => {
                    let most = most.min(LONGEST_RANGE);
                    conjuncts.push(range.is_within(terms, most));
                    range.total(terms, term, most)
                }
                (None, UnknownLength::Split(most)) if terms.is_closed(term) => {
                    let cases = [
                        range.is_within(terms, most),
                        range.total(terms, term, most),
                        term,
                    ];
                    terms.make(Op::Ite, &cases)
                }
                _ => return Ok(term),
            };
            terms.simplify(total, &mut IdMap::default(), budget)
        },
    )?;
    if conjuncts.is_empty() {
        return Ok(written);
    }
    conjuncts.push(written);
    Ok(terms.and(&conjuncts))
}

/// The indexes of a count whose range is short in the candidate model.
pub fn points_of_range(candidate: &mut Candidate, sum: Term) -> Option<Vec<Term>> {
    let terms = &mut *candidate.terms;
    let range = Range::of(terms, sum)?;
    let length = terms.sum(&range.length);
    let length = Evaluator::default()
        .value(terms, &candidate.model, length, candidate.budget)
        .ok()?;
    let length = length
        .as_int()
        .to_i64()
        .filter(|&length| length <= LONGEST_RANGE)?;
    let first = terms.sum(&range.first);
    Some((0..length).map(|step| terms.offset(first, step)).collect())
}

/// Indexes outside which the weight of a sum is zero.
struct Range {
    first: Linear,
    length: Linear,
}

impl Range {
    /// The shortest of a constant length, or else any.
    fn of(terms: &Terms, sum: Term) -> Option<Range> {
        let key = |range: &Range| range.constant_length().unwrap_or(i64::MAX);
        ranges(terms, sum)?.into_iter().min_by_key(key)
    }

    fn constant_length(&self) -> Option<i64> {
        self.length
            .constant
            .to_i64()
            .filter(|_| self.length.is_constant())
    }

    fn is_within(&self, terms: &mut Terms, most: i64) -> Term {
        let length = terms.sum(&self.length);
        let most = terms.numeral(most);
        terms.le(length, most)
    }

    /// The weights of the first `count` indexes, added up.
    fn total(&self, terms: &mut Terms, sum: Term, count: i64) -> Term {
        let first = terms.sum(&self.first);
        let mut weights = Vec::new();
        for step in 0..count {
            let index = terms.offset(first, step);
            weights.push(terms.instantiate(sum, &[index]));
        }
        terms.add(&weights)
    }
}

/// One for each lower and upper bound in the condition of a count.
fn ranges(terms: &Terms, sum: Term) -> Option<Vec<Range>> {
    let (Op::Sum, &[variable, weight]) = (terms.op(sum), terms.args(sum)) else {
        return None;
    };
    let (Op::Ite, &[condition, _, otherwise]) = (terms.op(weight), terms.args(weight)) else {
        return None;
    };
    if terms.sort(variable) != Sort::INT || !terms.as_numeral(otherwise).is_some_and(Int::is_zero) {
        return None;
    }

    let mut lower_bounds = Vec::new();
    let mut upper_bounds = Vec::new();
    for literal in terms.flattened(Op::And, &[condition]) {
        let Some(form) = at_most_zero(terms, literal) else {
            continue;
        };
        let rest = form.clone().substituted(variable, &Linear::default());
        if rest
            .monomials
            .iter()
            .any(|&(summand, _)| terms.has_free(summand, variable))
        {
            continue;
        }
        match form.coefficient(variable) {
            Some(factor) if factor.is_one() => upper_bounds.push(rest.scaled(&Int::MINUS_ONE)),
            Some(factor) if factor.is_unit() => lower_bounds.push(rest),
            _ => {}
        }
    }

    let mut ranges = Vec::new();
    for lower in &lower_bounds {
        for upper in &upper_bounds {
            let mut length = upper.clone().plus(lower, &Int::MINUS_ONE);
            length.constant += &Int::ONE;
            ranges.push(Range {
                first: lower.clone(),
                length,
            });
        }
    }
    Some(ranges)
}

/// What a comparison of integers, or its negation, says is at most zero.
fn at_most_zero(terms: &Terms, literal: Term) -> Option<Linear> {
    let (atom, is_positive) = terms.signed_atom(literal);
    let (Op::Arith(ArithOp::Le), &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    if is_positive {
        return Some(terms.difference(left, right));
    }
    let mut form = terms.difference(right, left);
    form.constant += &Int::ONE;
    Some(form)
}
