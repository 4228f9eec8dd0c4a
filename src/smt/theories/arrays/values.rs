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

use super::accesses::{Accesses, Vertex, WriteGraph};
use super::regions::{Region, Regions};
use crate::logic::{Budget, IdMap, Limited, Sort};
use crate::model::{ArrayValue, Value};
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

    let unconstrained = assignment.universe.default_value(terms, classes.sort);
    let mut arrays = values_of_vertices(view, &graph, classes.sort, assignment, budget)?;

    for &root in &classes.roots {
        let array = graph.vertex(root).and_then(|vertex| arrays.remove(&vertex));
        assignment.set(
            root,
            array.map_or_else(|| unconstrained.clone(), Into::into),
        );
    }
    Ok(())
}

/// Fills in the root of each component, and then copies it down the tree with one cell changed at
/// each write.
fn values_of_vertices(
    view: View,
    graph: &WriteGraph,
    sort: Sort,
    assignment: &Assignment,
    budget: &Budget,
) -> Limited<IdMap<Vertex, ArrayValue>> {
    let (terms, universe) = (view.terms, &assignment.universe);
    let (index_sort, _) = terms.array_parts(sort).expect("the sort is one of arrays");
    let blank = |root: Vertex| match graph.constants_in(root).first() {
        Some(constant) => universe.constant_array(
            terms,
            index_sort,
            assignment.of_node(view, constant.read.value),
        ),
        None => universe.default_value(terms, sort).as_array().clone(),
    };

    let mut regions = Regions::new(graph, budget)?;
    let contents: IdMap<Region, Node> = regions
        .contents
        .iter()
        .map(|content| (content.region, content.value))
        .collect();
    let indexes: Vec<Value> = graph
        .columns
        .keys()
        .map(|column| assignment.of_identity(column.index.clone()))
        .collect();
    let set = |array: &mut ArrayValue, column: usize, region: Region| {
        let element = match contents.get(&region) {
            Some(&value) => assignment.of_node(view, value),
            None => array.default_value().clone(),
        };
        array.set(indexes[column].clone(), element);
        budget.spend(TICKS_FOR_A_CELL)
    };

    let mut arrays: IdMap<Vertex, ArrayValue> = IdMap::default();
    for (position, column) in graph.columns.keys().enumerate() {
        let root = arrays
            .entry(column.component)
            .or_insert_with(|| blank(column.component));
        set(root, position, regions.representative(position))?;
    }
    for vertex in std::mem::take(&mut regions.order) {
        let Some(link) = regions.links[vertex] else {
            arrays.entry(vertex).or_insert_with(|| blank(vertex));
            continue;
        };
        let mut array = arrays[&link.parent].clone();
        set(&mut array, link.column, regions.below(vertex))?;
        arrays.insert(vertex, array);
    }
    Ok(arrays)
}
