//! A count over an array that has been written to, in terms of the count before the writes.
//!
//! A write changes one cell, so `Σ f(store(a, i, e)[x]) = Σ f(a[x]) - f(a[i]) + f(e)`. The two writes of a
//! swap then cancel in linear arithmetic. Without this law the search must try every way in which the
//! written indexes may be equal.

use crate::fragments::universals::analysis::open_subterms;
use crate::logic::{ArrayOp, Budget, IdMap, Limited, Op, Term, Terms, walk};
use crate::proof::Rule;
use crate::smt::Candidate;

/// Proposes, once, what a sum is in terms of sums over arrays that are not written to.
pub fn relate_to_unwritten(candidate: &mut Candidate, sum: Term) -> Limited<()> {
    if candidate.has_lemma(sum, Rule::Cardinality) {
        return Ok(());
    }
    let unwritten = without_writes(candidate.terms, sum, candidate.budget)?;
    let lemma = candidate.terms.eq(sum, unwritten);
    candidate.propose(Rule::Cardinality, sum, lemma)?;
    Ok(())
}

fn without_writes(terms: &mut Terms, sum: Term, budget: &Budget) -> Limited<Term> {
    let [variable, body] = terms.operands(sum);
    let children = |terms: &mut Terms, body, out: &mut Vec<Term>| {
        let Some(read) = built_read(terms, body, variable) else {
            return;
        };
        let array = terms.args(read)[0];
        let sources = if terms.op(array) == Op::Array(ArrayOp::Store) {
            0..1
        } else {
            1..3
        };
        for position in sources {
            let source_read = terms.make(
                Op::Array(ArrayOp::Select),
                &[terms.args(array)[position], variable],
            );
            out.push(terms.replace(body, [(read, source_read)]));
        }
    };
    walk::try_fold(
        terms,
        body,
        &mut IdMap::default(),
        children,
        |terms, body, sums: &[Term]| {
            budget.spend(500)?;
            let Some(read) = built_read(terms, body, variable) else {
                return Ok(terms.build(Op::Sum, &[variable, body]));
            };
            let array = terms.args(read)[0];
            let [first, index, value] = terms.operands(array);
            if terms.op(array) == Op::Ite {
                return Ok(terms.ite(first, sums[0], sums[1]));
            }
            let old_value = cell_after_one_write(terms, first, index);
            let guarded = guards_outermost(terms, body, variable);
            let [gained, lost] = [value, old_value]
                .map(|cell| terms.replace(guarded, [(read, cell), (variable, index)]));
            let change = terms.minus(gained, lost);
            Ok(terms.add(&[sums[0], change]))
        },
    )
}

/// A read, at the variable, of a write or of a choice between arrays.
fn built_read(terms: &Terms, body: Term, variable: Term) -> Option<Term> {
    let reads: Vec<Term> = open_subterms(terms, body)
        .into_iter()
        .filter(|&term| {
            let (Op::Array(ArrayOp::Select), &[array, index]) = (terms.op(term), terms.args(term))
            else {
                return false;
            };
            // The members that are inserted into a set are few, and seldom move.
            let is_collection = terms.has_finite_support(terms.sort(array))
                && terms.finite_array_element(terms.sort(array)).is_none();
            index == variable
                && terms.is_closed(array)
                && matches!(terms.op(array), Op::Array(ArrayOp::Store) | Op::Ite)
                && !is_collection
        })
        .collect();
    // Choices in several arrays would multiply.
    let is_cheap = |read: &Term| {
        reads.len() == 1 || terms.op(terms.args(*read)[0]) == Op::Array(ArrayOp::Store)
    };
    reads
        .iter()
        .copied()
        .find(is_cheap)
        .filter(|_| !terms.has_binder(body))
}

/// A read that looks through one write. For the second write of a swap, both cases are the same term.
fn cell_after_one_write(terms: &mut Terms, array: Term, index: Term) -> Term {
    if let (Op::Array(ArrayOp::Store), &[below, _, value]) = (terms.op(array), terms.args(array))
        && terms.select(below, index) == value
    {
        return value;
    }
    terms.select(array, index)
}

/// Writes `ite(guard and test, 1, 0)` as `ite(guard, ite(test, 1, 0), 0)`. An element then weighs the same
/// term wherever it is moved to.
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
    let (guard, test) = (terms.and(&guards), terms.and(&tests));
    let tested = terms.ite(test, weight, otherwise);
    terms.ite(guard, tested, otherwise)
}
