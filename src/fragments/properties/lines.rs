//! Completion by lines, as a guess for recurrences such as `a[i + 1] = a[i] + 3`.
//!
//! Between two cuts, an array follows the line through the first two cells that terms name there.
//! So `a[0] = 5` and `a[1] = 8` give `lambda i. 3 * i + 5`. Nothing guarantees that this satisfies
//! the universals, so the model is checked.

use super::index_set::IndexSet;
use crate::fragments::model_check::Checker;
use crate::fragments::universals::completion::{cell, define_cells, redefine_functions_of_arrays};
use crate::fragments::universals::{Group, Method};
use crate::logic::{Int, Limited, Linear, Op, Sort, Term, Terms};
use crate::smt::Candidate;
use std::collections::BTreeSet;

/// A formula, and the truth value that the search has given it.
struct Claim {
    formula: Term,
    truth: bool,
}

/// A named cell, with its value in the core's model.
struct Cell<'a> {
    position: &'a Int,
    value: Term,
}

/// Whether some group needs a guess, and lines can be drawn for all.
pub fn are_worth_trying(terms: &Terms, groups: &[Group]) -> bool {
    let suits_lines = |group: &Group| {
        group.method != Method::Counting
            && !group.members.is_empty()
            && group
                .members
                .iter()
                .all(|base| base.is_over_integers(terms))
    };
    groups.iter().any(Group::is_outside) && groups.iter().all(suits_lines)
}

/// Whether lines satisfy all universals. If so they are in the model; if not it is unchanged.
pub fn try_complete(candidate: &mut Candidate, groups: &[Group]) -> Limited<bool> {
    let original = candidate.model.clone();
    let mut claims = Vec::new();
    for group in groups {
        let index_set = IndexSet::of(candidate, group)?;
        complete(candidate, group, &index_set);
        for property in group.universals() {
            claims.push(Claim {
                formula: property.literal,
                truth: true,
            });
        }
        for &equation in &group.equations {
            claims.push(Claim {
                formula: equation,
                truth: candidate.is_true(equation),
            });
        }
    }

    let mut checker = Checker::new(&candidate.model, candidate.budget);
    let all_hold = claims.iter().all(|claim| {
        let value = checker.value(candidate.terms, claim.formula);
        value.is_ok_and(|value| value.is_true() == claim.truth)
    });
    if all_hold {
        redefine_functions_of_arrays(candidate);
    } else {
        candidate.model = original;
    }
    Ok(all_hold)
}

fn complete(candidate: &mut Candidate, group: &Group, index_set: &IndexSet) {
    let named: BTreeSet<Int> = candidate
        .members()
        .filter_map(|term| group.accessed_index(candidate.terms, term))
        .filter(|&index| candidate.terms.sort(index) == Sort::INT)
        .map(|index| candidate.value(index).as_int().clone())
        .collect();
    let index = candidate.terms.variable("i", Sort::INT);
    for base in group.to_complete(candidate.terms) {
        let cells: Vec<Cell> = named
            .iter()
            .map(|position| Cell {
                position,
                value: cell(candidate, base, position),
            })
            .collect();
        if let Some(body) = piecewise_lines(candidate.terms, index, &cells, index_set) {
            define_cells(candidate, base, index, body);
        }
    }
}

/// A line for each segment that has named cells, as one term in `index`. `cells` ascend.
fn piecewise_lines(
    terms: &mut Terms,
    index: Term,
    cells: &[Cell],
    index_set: &IndexSet,
) -> Option<Term> {
    let segment_end = |cell: &Cell| {
        index_set
            .cuts
            .range(cell.position..)
            .next()
            .map(|(cut, _)| cut)
    };
    let mut body = None;
    for stretch in cells
        .chunk_by(|a, b| segment_end(a) == segment_end(b))
        .rev()
    {
        let mut first = cells.partition_point(|other| other.position < stretch[0].position);
        // A recurrence reaches one cell beyond its guard, so a lone cell follows the one before.
        if stretch.len() == 1 {
            first = first.saturating_sub(1);
        }
        let line = line_through(terms, index, &cells[first..]).unwrap_or(stretch[0].value);
        let mut piece = with_exceptions(terms, index, line, stretch);
        if let Some(later) = body
            && let Some(end) = segment_end(&stretch[0])
        {
            let end = terms.numeral(end.clone());
            let is_inside = terms.le(index, end);
            piece = terms.ite(is_inside, piece, later);
        }
        body = Some(piece);
    }
    body
}

/// The line through the first two cells, if they hold integers. Its slope is rounded down.
fn line_through(terms: &mut Terms, index: Term, cells: &[Cell]) -> Option<Term> {
    let [first, second, ..] = cells else {
        return None;
    };
    let height = terms.as_numeral(first.value)?;
    let rise = terms.as_numeral(second.value)? - height;
    let slope = rise.div_euclid(&(second.position - first.position));
    let intercept = height - &(slope.clone() * first.position);
    Some(terms.sum(&Linear::new(vec![(index, slope)], intercept)))
}

/// `line`, except at the cells that are not on it.
fn with_exceptions(terms: &mut Terms, index: Term, line: Term, cells: &[Cell]) -> Term {
    let mut piece = line;
    for cell in cells {
        let position = terms.numeral(cell.position.clone());
        if terms.replace(line, [(index, position)]) != cell.value {
            let is_here = terms.make(Op::Eq, &[index, position]);
            piece = terms.ite(is_here, cell.value, piece);
        }
    }
    piece
}
