//! Completion by projection, for the array property fragment and SAT-MULTI.
//!
//! An index that is no point of the index set copies the nearest point below it, or else above it,
//! that has the same segment and the same residue:
//!
//! ```text
//! index     ... -1  |  0  1  2  3  4  5  |  6 ...
//! points         9  |        3     7     |  0
//! completed  9   9  |  3  3  3  3  7  7  |  0  0
//! ```
//!
//! No guard on one variable tells an index from the point that it copies, and without residues the
//! copying keeps order. So the instances at the points imply all others.

use super::index_set::IndexSet;
use crate::fragments::universals::completion::{cell, define_cells};
use crate::fragments::universals::{Base, Group};
use crate::logic::{ArithOp, Int, Op, Term, Terms};
use crate::smt::Candidate;

/// From `start` up to the next step, the cells with one residue hold `value`.
struct Step {
    start: Int,
    value: Term,
}

/// The cells of an array that have one residue.
#[derive(Default)]
struct Staircase<'a> {
    /// Ascending. The first also covers all that lies below its start.
    steps: Vec<Step>,
    last_point: Option<&'a Int>,
}

pub fn complete(candidate: &mut Candidate, group: &Group, index_set: &IndexSet) {
    let index = candidate.terms.variable("i", index_set.sort);
    for base in group.to_complete(candidate.terms) {
        let staircases = staircases(candidate, base, index_set);
        let terms = &mut *candidate.terms;
        if let [only] = &staircases[..] {
            let body = only.to_term(terms, index);
            define_cells(candidate, base, index, body);
            continue;
        }
        let period = terms.numeral(index_set.period);
        let remainder = terms.divide(Op::Arith(ArithOp::Mod), index, period);
        let mut body = None;
        for (residue, staircase) in staircases.iter().enumerate().rev() {
            let cells = staircase.to_term(terms, index);
            let residue = terms.numeral(residue as i64);
            let has_residue = terms.eq(remainder, residue);
            body = Some(body.map_or(cells, |others| terms.ite(has_residue, cells, others)));
        }
        define_cells(
            candidate,
            base,
            index,
            body.expect("the period is positive"),
        );
    }
}

/// One for each residue.
fn staircases<'a>(
    candidate: &mut Candidate,
    base: Base,
    index_set: &'a IndexSet,
) -> Vec<Staircase<'a>> {
    let mut staircases: Vec<_> = (0..index_set.period)
        .map(|_| Staircase::default())
        .collect();
    for point in index_set.points.keys() {
        let staircase = &mut staircases[index_set.residue(point)];
        let start = match index_set.cuts.range(..point).next_back() {
            // The first point of a segment covers it from its start.
            Some((cut, _)) if staircase.last_point.is_none_or(|last| last <= cut) => {
                cut + &Int::ONE
            }
            _ => point.clone(),
        };
        let value = cell(candidate, base, point);
        if staircase
            .steps
            .last()
            .is_none_or(|last| last.value != value)
        {
            staircase.steps.push(Step { start, value });
        }
        staircase.last_point = Some(point);
    }
    staircases
}

impl Staircase<'_> {
    fn to_term(&self, terms: &mut Terms, index: Term) -> Term {
        let mut cells = self.steps.last().expect("every residue has a point").value;
        for (step, next) in self.steps.iter().zip(&self.steps[1..]).rev() {
            let end = terms.natural(next.start.clone(), terms.sort(index));
            let order = terms.element_order(end, index);
            let is_past_end = terms.build(terms.op(order), &[end, index]);
            let is_before_end = terms.not(is_past_end);
            cells = terms.ite(is_before_end, step.value, cells);
        }
        cells
    }
}
