//! Completion by projection, for the array property fragment and SAT-MULTI.
//!
//! An index that no term names copies the nearest named index below it, or else above it, that has the
//! same type: the same segment between guards, and the same residue. No guard on one variable tells the
//! two apart, and without residues the copying keeps order. So the instances at named points imply the rest.

use super::instances::Points;
use crate::fragments::universals::completion::{cell, define_cells};
use crate::fragments::universals::groups::Group;
use crate::logic::{ArithOp, Int, Op, Sort, Term};
use crate::smt::Candidate;

pub fn complete(candidate: &mut Candidate, group: &Group, points: &Points) {
    let (index, period) = (
        candidate.terms.variable("i", Sort::INT),
        Int::from(points.period),
    );
    for base in group.completed(candidate.terms).collect::<Vec<_>>() {
        let mut strands: Vec<Vec<(Int, Term)>> = vec![Vec::new(); points.period as usize];
        let mut previous: Vec<Option<&Int>> = vec![None; strands.len()];
        for position in points.named.keys() {
            let residue = position.rem_euclid(&period).to_i64().unwrap_or(0) as usize;
            // The first point of a segment covers it from its start.
            let segment = points
                .cuts
                .range(..position)
                .next_back()
                .map(|cut| cut.0)
                .filter(|&cut| previous[residue].is_none_or(|last| last <= cut));
            let (start, value) = (
                segment.map_or(position.clone(), |cut| cut + &Int::ONE),
                cell(candidate, base, position),
            );
            if strands[residue].last().is_none_or(|last| last.1 != value) {
                strands[residue].push((start, value));
            }
            previous[residue] = Some(position);
        }
        let terms = &mut *candidate.terms;
        let divisor = terms.numeral(period.clone());
        let remainder = terms.divide(Op::Arith(ArithOp::Mod), index, divisor);
        let mut body = None;
        for (residue, strand) in strands.iter().enumerate().rev() {
            let pieces = strand
                .windows(2)
                .rev()
                .fold(strand[strand.len() - 1].1, |later, pair| {
                    let end = terms.numeral(pair[1].0.clone());
                    let is_before = terms.lt(index, end);
                    terms.ite(is_before, pair[0].1, later)
                });
            let residue = terms.numeral(residue as i64);
            let is_here = terms.eq(remainder, residue);
            body = Some(body.map_or(pieces, |others| terms.ite(is_here, pieces, others)));
        }
        body.into_iter()
            .for_each(|body| define_cells(candidate, base, index, body));
    }
}
