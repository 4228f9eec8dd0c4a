//! Arrays that are indexed by a finite sort of arrays.
//!
//! `store(const 0, x, 1) = const 1` holds only if `x` is the one index that there is. A model has just the
//! members of a declared sort that terms name, but it has all arrays over those, named or not. So where
//! writes may cover such a sort, its values are given terms, and the constant arrays are read there.

use super::core::Core;
use crate::logic::{ArrayOp, Budget, Limited, Op, OrderedMap, Sort, Term, Terms};

impl Core {
    /// Reads constant arrays at more indexes than there are writes, or at all. Returns whether any read is new.
    pub(super) fn name_finite_indexes(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<bool> {
        let mut reads = Vec::new();
        for array in self.constant_arrays_in_dispute() {
            let Some((index_sort, _)) = terms.array_parts(terms.sort(array)) else {
                continue;
            };
            if terms.is_array_sort(index_sort) && self.writes_may_cover(terms, index_sort) {
                // The new terms are writes too, at other sorts. To count them would never end.
                let count = self.writes_at(terms, index_sort) + 1;
                for index in self.different_values(terms, index_sort, count) {
                    reads.push(terms.make(Op::Array(ArrayOp::Select), &[array, index]));
                }
            }
        }
        reads.retain(|&read| !self.knows(read));
        self.encode(terms, &reads, budget)?;
        Ok(!reads.is_empty())
    }

    /// One constant array from each component in which two of them hold different values.
    fn constant_arrays_in_dispute(&self) -> Vec<Term> {
        if self.arrays.reads.iter().all(|read| read.index.is_some()) {
            return Vec::new();
        }
        let mut arrays = Vec::new();
        for constants in self.write_graph(&self.arrays.scene()).constants.values() {
            let first = constants[0].1;
            let value = self.identity(first.value);
            if constants
                .iter()
                .any(|other| self.identity(other.1.value) != value)
            {
                arrays.push(self.member(first.array).term);
            }
        }
        arrays
    }

    /// Terms for `count` values of a sort that differ in the present assignment, or for all if it has fewer.
    fn different_values(&self, terms: &mut Terms, sort: Sort, count: usize) -> Vec<Term> {
        let Some((index_sort, element_sort)) = terms.array_parts(sort) else {
            return self.different_scalars(terms, sort, count);
        };
        let mut elements = self.different_values(terms, element_sort, count);
        if terms.has_finite_support(sort) {
            let blank = terms.blank(sort);
            let class = |term| {
                self.nodes
                    .get(&term)
                    .map(|&node| self.theories.graph.root(node))
            };
            elements.retain(|&element| element != blank && class(element) != class(blank));
            elements.insert(0, blank);
        }
        let mut arrays = vec![terms.make(Op::Array(ArrayOp::ConstArray(sort)), &elements[..1])];
        for index in self.different_values(terms, index_sort, count) {
            let unwritten = arrays.len();
            for &element in &elements[1..] {
                for position in 0..unwritten.min(count - arrays.len()) {
                    arrays.push(terms.make(
                        Op::Array(ArrayOp::Store),
                        &[arrays[position], index, element],
                    ));
                }
            }
        }
        arrays
    }

    fn different_scalars(&self, terms: &mut Terms, sort: Sort, count: usize) -> Vec<Term> {
        match sort {
            Sort::BOOL => vec![Term::FALSE, Term::TRUE],
            Sort::INT => (0..count as i64)
                .map(|value| terms.numeral(value))
                .collect(),
            _ => {
                // The oldest term of each class, so that the same classes give the same terms again.
                let mut oldest: OrderedMap<_, Term> = OrderedMap::default();
                for member in self
                    .members
                    .iter()
                    .filter(|member| terms.sort(member.term) == sort)
                {
                    oldest
                        .entry(self.theories.graph.root(member.node))
                        .or_insert(member.term);
                }
                if oldest.is_empty() {
                    return vec![terms.inhabitant(sort)];
                }
                oldest.into_values().take(count).collect()
            }
        }
    }
}
