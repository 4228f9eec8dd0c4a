//! A count over an array that has been written to, in terms of the count before the writes.
//!
//! A write changes one cell, so `Σ f(store(a, i, e)[x]) = Σ f(a[x]) - f(a[i]) + f(e)`. The two
//! writes of a swap then cancel in linear arithmetic. Without this law the search must try every
//! way in which the written indexes may be equal.

use super::aids::{both_ways, plain_summand};
use crate::fragments::universals::open_subterms;
use crate::logic::{ArrayOp, Budget, IdMap, Int, Limited, Op, Term, Terms, walk};
use crate::proof::{Rule, Step};
use crate::smt::Candidate;

/// The cost of taking one write out of a sum, which copies its body several times.
const TICKS_FOR_A_WRITE: u64 = 500;

/// Proposes, once, what a sum is in terms of sums over arrays that are not written to.
pub fn relate_to_unwritten(candidate: &mut Candidate, sum: Term) -> Limited<()> {
    if candidate.has_lemma(sum, Rule::Cardinality) {
        return Ok(());
    }
    let mut aids = candidate.records_proof().then(Vec::new);
    let unwritten = without_writes(candidate.terms, sum, &mut aids, candidate.budget)?;
    let lemma = candidate.terms.eq(sum, unwritten);
    candidate.propose_aided(Rule::Cardinality, sum, lemma, aids.unwrap_or_default())?;
    Ok(())
}

/// If there is a list of `aids`, it gets a lemma for each write and each choice.
fn without_writes(
    terms: &mut Terms,
    sum: Term,
    aids: &mut Option<Vec<Step>>,
    budget: &Budget,
) -> Limited<Term> {
    let [variable, body] = terms.operands(sum);
    // The children of a body read the arrays from which one of its own is built.
    let children = |terms: &mut Terms, body, out: &mut Vec<Term>| {
        let Some(read) = built_read(terms, body, variable) else {
            return;
        };
        let array = terms.args(read)[0];
        let parts: [Term; 3] = terms.operands(array);
        let sources = if terms.op(array) == Op::Ite {
            &parts[1..]
        } else {
            &parts[..1]
        };
        for &source in sources {
            let source_read = terms.make(Op::Array(ArrayOp::Select), &[source, variable]);
            out.push(terms.replace(body, [(read, source_read)]));
        }
    };
    let sum_of = |terms: &mut Terms, body, sums: &[Term]| {
        budget.spend(TICKS_FOR_A_WRITE)?;
        let Some(read) = built_read(terms, body, variable) else {
            return Ok(terms.build(Op::Sum, &[variable, body]));
        };
        let array = terms.args(read)[0];
        let own = terms.make(Op::Sum, &[variable, body]);
        if terms.op(array) == Op::Ite {
            let condition = terms.args(array)[0];
            if let Some(aids) = aids {
                let [then, otherwise] = [1, 2].map(|branch| over_source(terms, own, read, branch));
                let choice = terms.make(Op::Ite, &[condition, then, otherwise]);
                aids.push(link(terms, own, choice, &[then, otherwise], &[], budget)?);
            }
            return Ok(terms.ite(condition, sums[0], sums[1]));
        }
        let [before, index, value] = terms.operands(array);
        let old_value = cell_after_one_write(terms, before, index);
        let weight = guards_outermost(terms, body, variable);
        let gained = terms.replace(weight, [(read, value), (variable, index)]);
        let lost = terms.replace(weight, [(read, old_value), (variable, index)]);
        let change = terms.minus(gained, lost);
        if let Some(aids) = aids {
            let earlier = over_source(terms, own, read, 0);
            let changed = terms.add(&[earlier, change]);
            aids.push(link(terms, own, changed, &[earlier], &[index], budget)?);
        }
        Ok(terms.add(&[sums[0], change]))
    };
    walk::try_fold(terms, body, &mut IdMap::default(), children, sum_of)
}

/// `sum`, with its `read` going to the operand at this position of the array that it reads.
fn over_source(terms: &mut Terms, sum: Term, read: Term, position: usize) -> Term {
    let [variable, body] = terms.operands(sum);
    let source = terms.args(terms.args(read)[0])[position];
    let source_read = terms.make(Op::Array(ArrayOp::Select), &[source, variable]);
    let body = terms.replace(body, [(read, source_read)]);
    terms.make(Op::Sum, &[variable, body])
}

/// The lemma `sum = value`, which holds since `sum` agrees with one of `others` except at the points.
fn link(
    terms: &mut Terms,
    sum: Term,
    value: Term,
    others: &[Term],
    points: &[Term],
    budget: &Budget,
) -> Limited<Step> {
    let index = terms.variable_like(terms.args(sum)[0]);
    let mut lemma = Step::lemma(
        terms.make(Op::Eq, &[sum, value]),
        Rule::Cardinality,
        Vec::new(),
    );
    for &other in others {
        let summands = [
            plain_summand(terms, Int::ONE, sum, index),
            plain_summand(terms, Int::MINUS_ONE, other, index),
        ];
        lemma
            .evidence
            .aids
            .extend(both_ways(terms, index, &summands, points, budget)?);
    }
    Ok(lemma)
}

/// A read, at the variable, of a write or of a choice between arrays.
fn built_read(terms: &Terms, body: Term, variable: Term) -> Option<Term> {
    if terms.has_binder(body) {
        return None;
    }
    let mut reads = open_subterms(terms, body);
    reads.retain(|&term| {
        let (Op::Array(ArrayOp::Select), &[array, index]) = (terms.op(term), terms.args(term))
        else {
            return false;
        };
        let sort = terms.sort(array);
        let is_built = matches!(terms.op(array), Op::Array(ArrayOp::Store) | Op::Ite);
        // The members that are inserted into a set are few, and seldom move.
        let is_set = terms.has_finite_support(sort) && terms.finite_array_element(sort).is_none();
        index == variable && terms.is_closed(array) && is_built && !is_set
    });
    if let [only] = reads[..] {
        return Some(only);
    }
    // Choices in several arrays would multiply.
    let is_of_write = |&read: &Term| terms.op(terms.args(read)[0]) == Op::Array(ArrayOp::Store);
    reads.into_iter().find(is_of_write)
}

/// A read that looks through one write. For the second write of a swap, both cases are one term.
fn cell_after_one_write(terms: &mut Terms, array: Term, index: Term) -> Term {
    if let (Op::Array(ArrayOp::Store), &[below, _, value]) = (terms.op(array), terms.args(array))
        && terms.select(below, index) == value
    {
        return value;
    }
    terms.select(array, index)
}

/// Writes `ite(guard and test, 1, 0)` as `ite(guard, ite(test, 1, 0), 0)`. An element then weighs
/// the same term wherever it is moved to.
fn guards_outermost(terms: &mut Terms, body: Term, variable: Term) -> Term {
    let (Op::Ite, &[condition, weight, otherwise]) = (terms.op(body), terms.args(body)) else {
        return body;
    };
    let is_guard = |&part: &Term| {
        let open = terms.subterms_where(&[part], |term| terms.has_free(term, variable));
        open.iter()
            .all(|&term| terms.op(term) != Op::Array(ArrayOp::Select) || terms.is_closed(term))
    };
    let (guards, tests): (Vec<Term>, Vec<Term>) = terms
        .flattened(Op::And, &[condition])
        .into_iter()
        .partition(is_guard);
    let guard = terms.and(&guards);
    let test = terms.and(&tests);
    let tested = terms.ite(test, weight, otherwise);
    terms.ite(guard, tested, otherwise)
}
