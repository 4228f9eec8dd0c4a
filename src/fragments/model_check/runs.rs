//! Sizes in a model, by ranges: a term in one variable is evaluated once for each stretch on which its guards stay as they are.

use crate::logic::{ArithOp, Budget, Int, Op, Sort, Term, Terms};
use crate::model::{Evaluator, Model, Obstacle, Value};
use std::collections::BTreeSet;

/// The first and the last index of each stretch on which `body` is not `blank`, and its value there.
///
/// `body` mentions no symbol. Fails if it depends on the variable other than through comparisons with
/// numerals, or is not blank on infinitely many indexes.
pub fn runs(
    terms: &Terms,
    model: &Model,
    variable: Term,
    body: Term,
    blank: &Value,
    budget: &Budget,
) -> Result<Vec<(Int, Int, Value)>, Obstacle> {
    let (sort, mut starts) = (terms.sort(variable), BTreeSet::from([Int::ZERO, Int::ONE]));
    let mut open = terms.subterms_where(&[body], |term| !terms.is_closed(term));
    open.retain(|&term| !terms.is_closed(term));
    let is_index = |term: Term| term == variable || terms.op(term) == Op::Position;
    let has_index = |term: Term| {
        is_index(term)
            || terms.sort(term) == Sort::INT
                && terms
                    .linear(term)
                    .monomials
                    .iter()
                    .any(|monomial| is_index(monomial.0))
    };
    for &term in open
        .iter()
        .filter(|&&term| sort != Sort::BOOL && terms.args(term).iter().any(|&arg| has_index(arg)))
    {
        match (terms.op(term), terms.args(term)) {
            _ if has_index(term) => {}
            (Op::Arith(ArithOp::Le) | Op::Eq, &[left, right]) if terms.sort(left) == Sort::INT => {
                let difference = terms.difference(left, right);
                let [(_, factor)] = &difference.monomials[..] else {
                    return Err(Obstacle::Binder(term));
                };
                let root = (-&difference.constant).div_euclid(factor);
                starts.extend([&root + &Int::ONE, &root - &Int::ONE, root]);
            }
            (Op::Eq, &[left, right]) => {
                let Some(position) = terms.as_member(if left == variable { right } else { left })
                else {
                    return Err(Obstacle::Binder(term));
                };
                starts.extend([position.clone(), position + &Int::ONE]);
            }
            _ => return Err(Obstacle::Binder(term)),
        }
    }
    if terms.is_array_sort(sort) || sort != Sort::BOOL && has_index(body) {
        return Err(Obstacle::Binder(body));
    }
    let mut evaluator = Evaluator::default();
    let mut at = |position: &Int| {
        evaluator.forget(&open);
        evaluator.assume(
            variable,
            if sort == Sort::BOOL {
                Value::Bool(position.is_one())
            } else {
                Value::Int(position.clone())
            },
        );
        evaluator.value(terms, model, body, budget)
    };
    if sort == Sort::INT {
        for beyond in [
            starts.first().map(|first| first - &Int::ONE),
            starts.last().cloned(),
        ]
        .iter()
        .flatten()
        {
            if at(beyond)? != *blank {
                return Err(Obstacle::IllFormed(body));
            }
        }
    } else {
        let size = if sort == Sort::BOOL {
            Int::from(2)
        } else {
            model.size(sort)
        };
        starts.retain(|start| !start.is_negative() && *start < size);
        starts.insert(size);
    }
    let mut runs = Vec::new();
    for (first, next) in starts.iter().zip(starts.iter().skip(1)) {
        runs.extend(
            Some(at(first)?)
                .filter(|value| value != blank)
                .map(|value| (first.clone(), next - &Int::ONE, value)),
        );
    }
    Ok(runs)
}
