//! Reads and writes of arrays, and the graph that the writes form.
//!
//! The classes of arrays are the vertices, and each write is an edge between the array that is
//! written to and the result, labelled with its index. Two arrays are *weakly equivalent* if a path
//! joins them: they can then differ only at the indexes on the path.
//!
//! ```text
//! b = store(a, i, v),  c = store(b, j, w)         a --i-- b --j-- c
//! ```
//!
//! A write also counts as a read of what it wrote, `b[i] = v`, and a constant array as a read at
//! every index.

use crate::logic::{IdMap, OrderedMap};
use crate::smt::assignment::{Identity, View};
use crate::smt::egraph::Node;

/// That `array` holds `value` at `index`.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub array: Node,
    /// None for a constant array, which holds the value at every index.
    pub index: Option<Node>,
    pub value: Node,
}

/// That `result` is `base` with a new element at `index`.
#[derive(Clone, Copy, Debug)]
pub struct Write {
    pub result: Node,
    pub base: Node,
    pub index: Node,
}

/// Some reads and writes, oldest first.
#[derive(Default)]
pub struct Accesses {
    pub reads: Vec<Read>,
    pub writes: Vec<Write>,
}

/// A class of arrays, by its position in a [`WriteGraph`].
pub type Vertex = usize;

/// A set of weakly equivalent arrays, by its first vertex.
pub type Component = Vertex;

/// A write, as a way from one of its two arrays to the other.
#[derive(Clone, Copy)]
pub struct Edge {
    /// The position of the write among the [`Accesses`].
    pub write: usize,
    pub from: End,
    pub to: End,
}

/// One of the two arrays of a write.
#[derive(Clone, Copy)]
pub struct End {
    pub array: Node,
    pub vertex: Vertex,
}

/// A read, with the vertex of its array.
#[derive(Clone, Copy)]
pub struct PlacedRead {
    pub vertex: Vertex,
    pub read: Read,
}

/// One index, in all the arrays of one component.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Column {
    pub component: Component,
    pub index: Identity,
}

/// The weak equivalence graph under the current classes.
pub struct WriteGraph {
    /// The edges that leave each class, by its root. The position of an entry is its vertex.
    edges: OrderedMap<Node, Vec<Edge>>,
    /// By write.
    written_indexes: Vec<Identity>,
    /// By vertex.
    components: Vec<Component>,
    /// The reads of constant arrays.
    pub constants: IdMap<Component, Vec<PlacedRead>>,
    /// The other reads.
    pub columns: OrderedMap<Column, Vec<PlacedRead>>,
}

impl WriteGraph {
    pub fn new(view: View, accesses: &Accesses) -> WriteGraph {
        let mut graph = WriteGraph {
            edges: OrderedMap::default(),
            written_indexes: Vec::with_capacity(accesses.writes.len()),
            components: Vec::new(),
            constants: IdMap::default(),
            columns: OrderedMap::default(),
        };
        for &write in &accesses.writes {
            graph.add_write(view, write);
        }
        let place = |&read: &Read| PlacedRead {
            vertex: graph.add_vertex(view, read.array),
            read,
        };
        let reads: Vec<PlacedRead> = accesses.reads.iter().map(place).collect();

        graph.find_components();
        for placed in reads {
            let component = graph.components[placed.vertex];
            let list = match placed.read.index {
                Some(index) => {
                    let index = view.identity(index);
                    graph
                        .columns
                        .entry(Column { component, index })
                        .or_default()
                }
                None => graph.constants.entry(component).or_default(),
            };
            list.push(placed);
        }
        graph
    }

    fn add_vertex(&mut self, view: View, array: Node) -> Vertex {
        let entry = self.edges.entry(view.core.graph.root(array));
        let vertex = entry.index();
        entry.or_default();
        vertex
    }

    fn add_write(&mut self, view: View, write: Write) {
        let [result, base] = [write.result, write.base].map(|array| End {
            array,
            vertex: self.add_vertex(view, array),
        });
        let position = self.written_indexes.len();
        for (from, to) in [(result, base), (base, result)] {
            self.edges[from.vertex].push(Edge {
                write: position,
                from,
                to,
            });
        }
        self.written_indexes.push(view.identity(write.index));
    }

    fn find_components(&mut self) {
        let mut components = vec![0; self.edges.len()];
        let mut search = BreadthFirst::new(self);
        for start in 0..self.edges.len() {
            search.explore(self, start, None);
            for &vertex in search.found() {
                components[vertex] = start;
            }
        }
        self.components = components;
    }

    /// The vertex of the class with this root, unless none of its arrays is read or written.
    pub fn vertex(&self, root: Node) -> Option<Vertex> {
        self.edges.get_index_of(&root)
    }

    pub fn vertex_count(&self) -> usize {
        self.edges.len()
    }

    pub fn edges_from(&self, vertex: Vertex) -> &[Edge] {
        &self.edges[vertex]
    }

    /// The position of the column that an edge writes to.
    pub fn column_of(&self, edge: Edge) -> usize {
        let column = Column {
            component: self.component(edge.from.vertex),
            index: self.written_indexes[edge.write].clone(),
        };
        self.columns
            .get_index_of(&column)
            .expect("a write is a read too")
    }

    pub fn component(&self, vertex: Vertex) -> Component {
        self.components[vertex]
    }

    /// The reads of the constant arrays in a component.
    pub fn constants_in(&self, component: Component) -> &[PlacedRead] {
        self.constants.get(&component).map_or(&[], Vec::as_slice)
    }
}

/// Breadth-first search in a [`WriteGraph`]. It visits each vertex once until it is reset.
pub struct BreadthFirst {
    /// By vertex.
    visits: Vec<Visit>,
    /// A vertex has been visited if its visit is of this round, so a reset clears nothing.
    round: u32,
    found: Vec<Vertex>,
}

#[derive(Clone, Copy)]
struct Visit {
    round: u32,
    /// The vertex that it was reached from, and the position of the edge among that vertex's.
    /// A search starts at a vertex that has none.
    arrival: Option<(u32, u32)>,
}

impl BreadthFirst {
    pub fn new(graph: &WriteGraph) -> BreadthFirst {
        let unvisited = Visit {
            round: 0,
            arrival: None,
        };
        BreadthFirst {
            visits: vec![unvisited; graph.edges.len()],
            round: 1,
            found: Vec::new(),
        }
    }

    pub fn reset(&mut self) {
        self.round += 1;
    }

    /// Visits the vertices that `start` is joined to by writes at other indexes than `avoided`.
    pub fn explore(&mut self, graph: &WriteGraph, start: Vertex, avoided: Option<&Identity>) {
        self.found.clear();
        if !self.has_visited(start) {
            self.visit(start, None);
        }
        let mut next = 0;
        while let Some(&vertex) = self.found.get(next) {
            next += 1;
            for (position, edge) in graph.edges[vertex].iter().enumerate() {
                if !self.has_visited(edge.to.vertex)
                    && Some(&graph.written_indexes[edge.write]) != avoided
                {
                    self.visit(edge.to.vertex, Some((vertex as u32, position as u32)));
                }
            }
        }
    }

    /// The vertices that the last exploration visited, nearest first.
    pub fn found(&self) -> &[Vertex] {
        &self.found
    }

    /// The edge by which a vertex was reached, unless an exploration started there.
    pub fn arrival(&self, graph: &WriteGraph, vertex: Vertex) -> Option<Edge> {
        let (previous, position) = self.visits[vertex].arrival?;
        Some(graph.edges[previous as usize][position as usize])
    }

    #[inline]
    fn has_visited(&self, vertex: Vertex) -> bool {
        self.visits[vertex].round == self.round
    }

    #[inline]
    fn visit(&mut self, vertex: Vertex, arrival: Option<(u32, u32)>) {
        self.visits[vertex] = Visit {
            round: self.round,
            arrival,
        };
        self.found.push(vertex);
    }
}
