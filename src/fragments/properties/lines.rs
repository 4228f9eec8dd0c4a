//! Completion by lines, as a guess for recurrences such as `a[i + 1] = a[i] + 3`.
//!
//! Between two guards, an array follows the line through the first two cells that terms name there.

use super::instances::Points;
use crate::fragments::universals::completion::{cell, define_cells};
use crate::fragments::universals::groups::Group;
use crate::logic::{Int, Linear, Op, Sort, Term};
use crate::smt::Candidate;
use std::collections::BTreeSet;

pub fn complete(candidate: &mut Candidate, group: &Group, points: &Points) {
    let accesses = candidate
        .members()
        .filter_map(|term| group.access(candidate.terms, term));
    let named: BTreeSet<Int> = accesses
        .filter(|&index| candidate.terms.sort(index) == Sort::INT)
        .map(|index| candidate.value(index).as_int().clone())
        .collect();
    let index = candidate.terms.variable("i", Sort::INT);
    for base in group.completed(candidate.terms).collect::<Vec<_>>() {
        let cells: Vec<(&Int, Term)> = named
            .iter()
            .map(|position| (position, cell(candidate, base, position)))
            .collect();
        let (terms, mut body) = (&mut *candidate.terms, None);
        let segment = |position: &Int| points.cuts.range(position..).next().map(|cut| cut.0);
        for stretch in cells.chunk_by(|a, b| segment(a.0) == segment(b.0)).rev() {
            // A recurrence reaches one cell beyond its guard, so a lone cell takes its slope from the one before.
            let first = cells
                .partition_point(|other| other.0 < stretch[0].0)
                .saturating_sub(usize::from(stretch.len() == 1));
            let line = match cells[first..] {
                [(x, a), (y, b), ..]
                    if let (Some(a), Some(b)) = (terms.as_numeral(a), terms.as_numeral(b)) =>
                {
                    let slope = (b - a).div_euclid(&(y - x));
                    terms.sum(&Linear::new(vec![(index, slope.clone())], a - &(slope * x)))
                }
                _ => stretch[0].1,
            };
            let mut piece = line;
            for &(position, value) in stretch {
                let position = terms.numeral(position.clone());
                if terms.replace(line, [(index, position)]) != value {
                    let is_here = terms.make(Op::Eq, &[index, position]);
                    piece = terms.ite(is_here, value, piece);
                }
            }
            body = Some(match (body, segment(stretch[0].0)) {
                (Some(later), Some(end)) => {
                    let end = terms.numeral(end.clone());
                    let is_inside = terms.le(index, end);
                    terms.ite(is_inside, piece, later)
                }
                _ => piece,
            });
        }
        body.into_iter()
            .for_each(|body| define_cells(candidate, base, index, body));
    }
}
