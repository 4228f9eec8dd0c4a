//! The values of arrays in the candidate model.
//!
//! An array starts out constant. Each read then gives its value to all the arrays that it must
//! agree with: those that writes at other indexes join to its own.
//!
//! ```text
//! a --i-- b --j-- c,  with i = 1, j = 2, and the reads a[2] = 7, b[1] = 8, c[2] = 9
//!
//! a = [2 -> 7]      b = [1 -> 8, 2 -> 7]      c = [1 -> 8, 2 -> 9]
//! ```

use super::accesses::{Accesses, BreadthFirst, Vertex, WriteGraph};
use crate::logic::{Budget, IdMap, Limited};
use crate::model::ArrayValue;
use crate::smt::assignment::{Assignment, View};
use crate::smt::egraph::Node;
use crate::smt::theories::interface::Classes;

/// The cost of setting a cell, which copies a path in a persistent tree.
const TICKS_FOR_A_CELL: u64 = 30;

/// Gives values to the classes of one sort of arrays. No two reads may violate weak equivalence.
pub fn assign(
    view: View,
    accesses: &Accesses,
    classes: &Classes,
    assignment: &mut Assignment,
    budget: &Budget,
) -> Limited<()> {
    let terms = view.terms;
    let is_of_sort = |array: Node| terms.sort(view.core.term(array)) == classes.sort;
    let mut own = Accesses::default();
    own.reads
        .extend(accesses.reads.iter().filter(|read| is_of_sort(read.array)));
    own.writes.extend(
        accesses
            .writes
            .iter()
            .filter(|write| is_of_sort(write.base)),
    );
    let graph = WriteGraph::new(view, &own);

    let (index_sort, _) = terms
        .array_parts(classes.sort)
        .expect("the sort is one of arrays");
    let unconstrained = assignment.universe.default_value(terms, classes.sort);
    let mut arrays: IdMap<Vertex, ArrayValue> = IdMap::default();
    for vertex in classes.roots.iter().filter_map(|&root| graph.vertex(root)) {
        let array = match graph.constants_in(graph.component(vertex)).first() {
            Some(constant) => {
                let element = assignment.of_node(view, constant.read.value);
                assignment
                    .universe
                    .constant_array(terms, index_sort, element)
            }
            None => unconstrained.as_array().clone(),
        };
        arrays.insert(vertex, array);
    }

    let mut search = BreadthFirst::new(&graph);
    for (column, reads) in &graph.columns {
        let index = assignment.of_identity(column.index.clone());
        search.reset();
        for placed in reads.iter().chain(graph.constants_in(column.component)) {
            let element = assignment.of_node(view, placed.read.value);
            search.explore(&graph, placed.vertex, Some(&column.index));
            budget.spend(TICKS_FOR_A_CELL * search.found().len() as u64)?;
            for vertex in search.found() {
                let array = arrays.get_mut(vertex).expect("each vertex is a class");
                array.set(index.clone(), element.clone());
            }
        }
    }

    for &root in &classes.roots {
        let array = graph.vertex(root).and_then(|vertex| arrays.remove(&vertex));
        assignment.set(
            root,
            array.map_or_else(|| unconstrained.clone(), Into::into),
        );
    }
    Ok(())
}
