//! A term in one variable as runs: stretches of indexes on which it has one value.
//!
//! `if 0 <= i < 1000000 then 2 else 0` can change only near the roots of its comparisons. So it is
//! evaluated once for each stretch between those, however long that is. Truth values and members of
//! declared sorts count by their positions.

use crate::logic::{ArithOp, Budget, Int, Op, Sort, SortKind, Term, Terms};
use crate::model::{Evaluator, Model, Obstacle, Value};
use std::collections::BTreeSet;

/// The positions from `first` to `last`, inclusive. The next run may have the same value.
pub struct Run {
    pub first: Int,
    pub last: Int,
    pub value: Value,
}

impl Run {
    pub fn length(&self) -> Int {
        &self.last - &self.first + Int::ONE
    }
}

/// The value of `sort` that has this position.
pub fn index_at(sort: Sort, position: &Int) -> Value {
    if sort == Sort::BOOL {
        Value::Bool(position.is_one())
    } else {
        Value::Int(position.clone())
    }
}

/// The runs on which `body` is not `blank`, in ascending order.
///
/// `body` mentions no symbol. Fails if it depends on the variable other than through comparisons
/// with numerals, or is not blank on infinitely many indexes.
pub fn runs(
    terms: &Terms,
    model: &Model,
    variable: Term,
    body: Term,
    blank: &Value,
    budget: &Budget,
) -> Result<Vec<Run>, Obstacle> {
    let sort = terms.sort(variable);
    let mut open = terms.subterms_where(&[body], |term| !terms.is_closed(term));
    open.retain(|&term| !terms.is_closed(term));
    let mut starts = BTreeSet::from([Int::ZERO, Int::ONE]);
    if sort != Sort::BOOL {
        for &term in &open {
            starts.extend(changes(terms, variable, term)?);
        }
        if follows_index(terms, variable, body) {
            return Err(Obstacle::Binder(body));
        }
    }

    let mut evaluator = Evaluator::default();
    let mut value_at = |position: &Int| {
        evaluator.forget(&open);
        evaluator.assume(variable, index_at(sort, position));
        evaluator.value(terms, model, body, budget)
    };
    match terms.sort_kind(sort) {
        SortKind::Int => {
            // The two stretches that have no end.
            let below = starts.first().map(|first| first - &Int::ONE);
            for position in below.iter().chain(starts.last()) {
                if value_at(position)? != *blank {
                    return Err(Obstacle::IllFormed(body));
                }
            }
        }
        SortKind::Bool => {
            starts.insert(Int::from(2));
        }
        SortKind::Declared(_) => {
            let size = model.size(sort);
            starts.retain(|start| !start.is_negative() && *start < size);
            starts.insert(size);
        }
        SortKind::Real
        | SortKind::BitVector(_)
        | SortKind::Data(_)
        | SortKind::Array(..)
        | SortKind::FinArray(_)
        | SortKind::Set(_)
        | SortKind::Bag(_) => {
            return Err(Obstacle::Binder(body));
        }
    }
    let mut runs = Vec::new();
    for (first, next) in starts.iter().zip(starts.iter().skip(1)) {
        let value = value_at(first)?;
        if value != *blank {
            runs.push(Run {
                first: first.clone(),
                last: next - &Int::ONE,
                value,
            });
        }
    }
    Ok(runs)
}

/// Whether a term is the variable or its position, or a linear combination with one of these.
fn follows_index(terms: &Terms, variable: Term, term: Term) -> bool {
    let is_index = |term: Term| term == variable || terms.op(term) == Op::Position;
    let has_index_summand = || {
        terms
            .linear(term)
            .monomials
            .iter()
            .any(|&(summand, _)| is_index(summand))
    };
    is_index(term) || terms.sort(term) == Sort::INT && has_index_summand()
}

/// The positions at which `term` may differ from what it is just below, while its other arguments
/// stay as they are. Fails unless the index is used in a combination, or compared with a constant.
fn changes(terms: &Terms, variable: Term, term: Term) -> Result<Vec<Int>, Obstacle> {
    let follows = |&part: &Term| follows_index(terms, variable, part);
    if !terms.args(term).iter().any(follows) || follows(&term) {
        return Ok(Vec::new());
    }
    match (terms.op(term), terms.args(term)) {
        (Op::Arith(ArithOp::Le) | Op::Eq, &[left, right]) if terms.sort(left) == Sort::INT => {
            let difference = terms.difference(left, right);
            let [(_, factor)] = &difference.monomials[..] else {
                return Err(Obstacle::Binder(term));
            };
            let root = (-&difference.constant).div_euclid(factor);
            Ok(vec![&root + &Int::ONE, &root - &Int::ONE, root])
        }
        (Op::Eq, &[left, right]) => {
            let other = if left == variable { right } else { left };
            let position = terms.as_member(other).ok_or(Obstacle::Binder(term))?;
            Ok(vec![position.clone(), position + &Int::ONE])
        }
        _ => Err(Obstacle::Binder(term)),
    }
}
