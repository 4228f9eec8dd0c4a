//! Arrays that are indexed by narrow words, by a finite sort of arrays, or by a finite datatype.
//!
//! `store(const 0, x, 1) = const 1` holds only if `x` is the one index that there is. A model has
//! just the members of a declared sort that terms name, so for such a sort the search may make it
//! so. But it has *all* words, and all arrays over those members, named or not:
//!
//! ```text
//! x : Array U Bool         even with one member of U there are two such arrays, so the equation fails
//! ```
//!
//! Where writes may cover such a sort, its values are therefore given terms, and a constant
//! array is read at each. Read over weak equivalence then finds the index that no write is at.

use super::accesses::{Accesses, WriteGraph};
use super::weak_equivalence::{index_sort, writes_at, writes_may_cover};
use crate::logic::{ArrayOp, Int, Op, OrderedMap, Sort, Term, Terms};
use crate::smt::assignment::View;
use crate::smt::core::Core;
use crate::smt::egraph::{Node, NodePair};

/// A constant array that is weakly equivalent to one with another value, which is possible only if
/// the writes between them cover the sort of indexes.
pub struct Cover {
    array: Term,
    index_sort: Sort,
    /// One more than there are writes: among so many indexes, one is unwritten.
    indexes_to_name: usize,
}

/// The covers that the candidate model relies on, one for each component.
pub fn covers(view: View, accesses: &Accesses) -> Vec<Cover> {
    let mut covers = Vec::new();
    let has_unnamed_indexes = |array| {
        let sort = index_sort(view, array);
        view.terms.stratum(sort) > 0 || view.terms.is_word_sort(sort)
    };
    let mut reads = accesses.reads.iter();
    if !reads.any(|read| read.index.is_none() && has_unnamed_indexes(read.array)) {
        return covers;
    }

    for constants in WriteGraph::new(view, accesses).constants.values() {
        let first = constants[0].read;
        let mut values = constants.iter().map(|other| other.read.value);
        let all_agree = values.all(|value| view.agree(NodePair::new(first.value, value)));
        let sort = index_sort(view, first.array);
        if !all_agree && has_unnamed_indexes(first.array) && writes_may_cover(view, accesses, sort)
        {
            covers.push(Cover {
                array: view.core.term(first.array),
                index_sort: sort,
                // The new terms are writes too, but at other sorts. To count those would never end.
                indexes_to_name: writes_at(view, accesses, sort) + 1,
            });
        }
    }
    covers
}

/// The reads that put the covers to the test, less those that the search knows.
pub fn new_reads(core: &Core, terms: &mut Terms, covers: &[Cover]) -> Vec<Term> {
    let mut reads = Vec::new();
    for cover in covers {
        for index in different_values(core, terms, cover.index_sort, cover.indexes_to_name) {
            let read = terms.make(Op::Array(ArrayOp::Select), &[cover.array, index]);
            if core.find_node(read).is_none() {
                reads.push(read);
            }
        }
    }
    reads
}

/// Terms for `count` values of a sort that differ in the candidate model, or for all its values if
/// it has fewer.
fn different_values(core: &Core, terms: &mut Terms, sort: Sort, count: usize) -> Vec<Term> {
    if terms.datatype(sort).is_some() {
        return different_constructions(core, terms, sort, count);
    }
    let Some((index_sort, element_sort)) = terms.array_parts(sort) else {
        return different_scalars(core, terms, sort, count);
    };
    let mut elements = different_values(core, terms, element_sort, count);
    if terms.has_finite_support(sort) {
        // A set, a multiset or a `FinArray` is blank almost everywhere, so that must be the
        // default.
        let blank = terms.blank(sort);
        elements.retain(|&element| element != blank && core.class(element) != core.class(blank));
        elements.insert(0, blank);
    }

    // Each index multiplies the arrays so far by the number of elements.
    let mut arrays = vec![terms.make(Op::Array(ArrayOp::ConstArray(sort)), &elements[..1])];
    for index in different_values(core, terms, index_sort, count) {
        let unwritten = arrays.len();
        for &element in &elements[1..] {
            for position in 0..unwritten.min(count - arrays.len()) {
                let operands = [arrays[position], index, element];
                arrays.push(terms.make(Op::Array(ArrayOp::Store), &operands));
            }
        }
    }
    arrays
}

/// The datatype is finite, or the writes could not cover a sort that it is part of.
fn different_constructions(core: &Core, terms: &mut Terms, sort: Sort, count: usize) -> Vec<Term> {
    let mut all = Vec::new();
    for constructor in terms.constructors_of(sort).to_vec() {
        let mut tuples = vec![Vec::new()];
        for field in terms.constructor(constructor).fields.clone() {
            let choices = different_values(core, terms, terms.field(field).sort, count);
            for tuple in std::mem::take(&mut tuples) {
                tuples.extend(
                    choices
                        .iter()
                        .map(|&choice| [&tuple[..], &[choice]].concat()),
                );
            }
            tuples.truncate(count);
        }
        all.extend(
            tuples
                .iter()
                .map(|fields| terms.construct(constructor, fields)),
        );
    }
    all.truncate(count);
    all
}

fn different_scalars(core: &Core, terms: &mut Terms, sort: Sort, count: usize) -> Vec<Term> {
    if sort == Sort::BOOL {
        return vec![Term::FALSE, Term::TRUE];
    }
    if let Some(width) = terms.width_of(sort) {
        let count = count.min(terms.least_size(sort));
        return (0..count as i64)
            .map(|value| terms.word(width, value))
            .collect();
    }
    if sort.is_number() {
        return (0..count as i64)
            .map(|value| terms.number(Int::from(value).into(), sort))
            .collect();
    }

    // The oldest term of each class, so that the same classes give the same terms again.
    let mut oldest: OrderedMap<Node, Term> = OrderedMap::default();
    for member in core.members() {
        if terms.sort(member.term) == sort {
            oldest
                .entry(core.graph.root(member.node))
                .or_insert(member.term);
        }
    }
    if oldest.is_empty() {
        return vec![terms.inhabitant(sort)];
    }
    oldest.into_values().take(count).collect()
}
