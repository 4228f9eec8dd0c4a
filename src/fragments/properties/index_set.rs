//! The *index set*: the finitely many indexes at which a group's universals are instantiated.
//!
//! ```text
//! forall i. 0 <= i <= n => a[i] > 0,  with a read a[k], and n = 9, k = 4 in the model
//!
//! segments    ... -1  |  0 ... 9  |  10 ...       between the cuts -1 and n
//! points          -1        k        n + 1
//! ```
//!
//! No guard tells apart two indexes with the same segment and residue, so one point stands for them
//! all. It is a cut plus an offset, not a new constant, so no lemma has to say where it lies.

use crate::fragments::counting;
use crate::fragments::universals::{Group, LONGEST_PERIOD, Method};
use crate::logic::{ArrayOp, Int, Limited, Op, Sort, Term, Terms};
use crate::model::{Evaluator, Obstacle, Value};
use crate::smt::Candidate;
use std::collections::BTreeMap;

/// Terms by their values in the candidate model.
pub struct IndexSet {
    /// The integers, or a sort of words.
    pub sort: Sort,
    pub points: BTreeMap<Int, Term>,
    /// A guard changes only between a cut and its successor, or with the residue. Empty unless the
    /// group is completed by projection.
    pub cuts: BTreeMap<Int, Term>,
    /// Positive, and at most [`LONGEST_PERIOD`].
    pub period: i64,
}

impl IndexSet {
    /// The indexes at which the group's arrays are read or written, and what its method adds.
    pub fn of(candidate: &mut Candidate, group: &Group) -> Limited<IndexSet> {
        let period = group
            .period
            .to_i64()
            .filter(|&period| period <= LONGEST_PERIOD);
        let mut set = IndexSet {
            sort: group.index_sort(candidate.terms),
            points: BTreeMap::new(),
            cuts: BTreeMap::new(),
            period: period.unwrap_or(1),
        };
        let cuts_of_writes = set.add_accesses(candidate, group);
        match group.method {
            Method::Mono => {}
            Method::Counting => set.add_singled_out(candidate, group),
            Method::Projection | Method::Outside(_) => {
                let of_guards = group
                    .properties
                    .iter()
                    .flat_map(|property| &property.shape.cuts);
                set.add_cuts(candidate, of_guards.copied().chain(cuts_of_writes))?;
                match candidate.terms.width_of(set.sort) {
                    Some(width) => set.add_word_representatives(candidate.terms, width),
                    None => set.add_representatives(candidate.terms),
                }
            }
        }
        Ok(set)
    }

    pub fn residue(&self, position: &Int) -> usize {
        let residue = position.rem_euclid(&Int::from(self.period));
        residue.to_i64().expect("a residue is less than the period") as usize
    }

    /// Adds the indexes of reads and writes. Returns the cuts on either side of each write to a
    /// member, which is like a guard `i = index`.
    fn add_accesses(&mut self, candidate: &mut Candidate, group: &Group) -> Vec<Term> {
        let mut cuts = Vec::new();
        let known: Vec<Term> = candidate.members().collect();
        for term in known {
            let Some(index) = group.accessed_index(candidate.terms, term) else {
                continue;
            };
            if candidate.terms.sort(index) != self.sort {
                continue;
            }
            let position = candidate.value(index).as_int().clone();
            self.points.entry(position).or_insert(index);
            if candidate.terms.op(term) == Op::Array(ArrayOp::Store) && group.has_array(term) {
                cuts.extend([index, offset(candidate.terms, index, Int::MINUS_ONE)]);
            }
        }
        cuts
    }

    /// Adds each `t` of a guard `i = t`, which counting takes for a named index.
    fn add_singled_out(&mut self, candidate: &mut Candidate, group: &Group) {
        let terms = &mut *candidate.terms;
        let mut evaluator = Evaluator::default();
        for property in &group.properties {
            for point in counting::points_of(terms, property) {
                let value = evaluator.value(terms, &candidate.model, point, candidate.budget);
                if let Ok(Value::Int(position)) = value {
                    self.points.entry(position).or_insert(point);
                }
            }
        }
    }

    /// Adds the cuts that the model can evaluate.
    fn add_cuts(&mut self, candidate: &Candidate, cuts: impl Iterator<Item = Term>) -> Limited<()> {
        let mut evaluator = Evaluator::default();
        for cut in cuts.filter(|&cut| candidate.terms.sort(cut) == self.sort) {
            match evaluator.value(candidate.terms, &candidate.model, cut, candidate.budget) {
                Ok(value) => {
                    self.cuts.entry(value.as_int().clone()).or_insert(cut);
                }
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                Err(Obstacle::Binder(_) | Obstacle::IllFormed(_)) => {}
            }
        }
        Ok(())
    }

    /// Adds the first word of each segment that has no point. The lowest segment starts at zero.
    fn add_word_representatives(&mut self, terms: &mut Terms, width: u32) {
        let greatest = Int::ones(width);
        let mut start = Int::ZERO;
        let mut first = terms.word(width, 0);
        let last_cut = terms.all_ones(width);
        for (end, &cut) in self.cuts.range(..&greatest).chain([(&greatest, &last_cut)]) {
            if self.points.range(&start..=end).next().is_none() {
                self.points.insert(start, first);
            }
            start = end + &Int::ONE;
            first = terms.word_offset(cut, 1);
        }
    }

    /// Adds a point for each residue in each segment that has none.
    fn add_representatives(&mut self, terms: &mut Terms) {
        let zero = terms.numeral(0);
        let least_cut = self.cuts.first_key_value().unwrap_or((&Int::ZERO, &zero));
        // A segment lies above one cut, and reaches up to the next. The outer two lack one.
        let starts = std::iter::once(None).chain(self.cuts.iter().map(Some));
        let ends = self.cuts.keys().map(Some).chain([None]);
        for (start, end) in starts.zip(ends) {
            let is_within = |position: &Int| {
                start.is_none_or(|(cut, _)| position > cut) && end.is_none_or(|cut| position <= cut)
            };
            let mut has_point = vec![false; self.period as usize];
            for position in self.points.keys().filter(|position| is_within(position)) {
                has_point[self.residue(position)] = true;
            }
            // Upwards from the start, or in the lowest segment downwards from the end.
            let (anchor, &anchor_term) = start.unwrap_or(least_cut);
            for step in 0..self.period {
                let distance = Int::from(if start.is_some() { step + 1 } else { -step });
                let position = anchor + &distance;
                if is_within(&position) && !has_point[self.residue(&position)] {
                    self.points
                        .insert(position, terms.offset(anchor_term, distance));
                }
            }
        }
    }
}

fn offset(terms: &mut Terms, index: Term, amount: Int) -> Term {
    if terms.is_word(index) {
        terms.word_offset(index, amount)
    } else {
        terms.offset(index, amount)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points_for(cuts: &[i64], named: &[i64], period: i64) -> Vec<i64> {
        let mut terms = Terms::default();
        let mut by_value = |values: &[i64]| {
            values
                .iter()
                .map(|&value| (Int::from(value), terms.numeral(value)))
                .collect()
        };
        let mut set = IndexSet {
            sort: Sort::INT,
            points: by_value(named),
            cuts: by_value(cuts),
            period,
        };
        set.add_representatives(&mut terms);
        set.points.keys().filter_map(Int::to_i64).collect()
    }

    #[test]
    fn only_a_segment_without_a_point_gets_one() {
        assert_eq!(points_for(&[-1, 9], &[4], 1), [-1, 4, 10]);
        assert_eq!(points_for(&[], &[], 1), [0]);
    }

    #[test]
    fn a_segment_gets_the_residues_that_it_has_room_for() {
        assert_eq!(points_for(&[0, 1], &[], 2), [-1, 0, 1, 2, 3]);
    }
}
