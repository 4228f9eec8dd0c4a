//! Which reads must agree, for all indexes at once.
//!
//! At one index, the writes there cut a component into *regions*, and all arrays of a region hold
//! the same element.
//!
//! ```text
//! a --1-- b --2-- c --1-- d        at 1: {a} {b c} {d}        at 2: {a b} {c d}
//! ```
//!
//! A search for each index is quadratic on a long chain of writes. But on a spanning tree, an
//! array's region is named by the nearest write above it at that index, and one walk finds those
//! for all indexes. An edge outside the tree then joins regions only at the indexes on its cycle.

use super::accesses::{BreadthFirst, Edge, Read, Vertex, WriteGraph};
use crate::logic::{Budget, IdMap, Limited};
use crate::smt::egraph::Node;

/// The cost of a vertex or a read in the walk, and of an edge on a cycle.
const TICKS_FOR_A_STEP: u64 = 6;

/// The region of a tree's root has the position of its column. The one below a tree edge follows
/// those, by the vertex at its lower end.
pub type Region = usize;

/// How a vertex hangs from its parent.
#[derive(Clone, Copy)]
pub struct Link {
    pub parent: Vertex,
    write: usize,
    /// The column of the write's index.
    pub column: usize,
    /// The parent's region in that column.
    outer: Region,
    depth: usize,
}

/// That the arrays of a region hold `value` in a column.
pub struct Content {
    pub column: usize,
    pub region: Region,
    pub value: Node,
}

pub struct Regions {
    /// By vertex. A root has none.
    pub links: Vec<Option<Link>>,
    /// Parents come before their children.
    pub order: Vec<Vertex>,
    /// What the reads say. Their regions are representatives.
    pub contents: Vec<Content>,
    column_count: usize,
    /// A union-find forest.
    joined: Vec<Region>,
}

enum Step {
    Enter(Vertex, Option<Edge>),
    Leave(Link),
}

impl Regions {
    pub fn new(graph: &WriteGraph, budget: &Budget) -> Limited<Regions> {
        let column_count = graph.columns.len();
        let mut regions = Regions {
            links: vec![None; graph.vertex_count()],
            order: Vec::new(),
            contents: Vec::new(),
            column_count,
            joined: (0..column_count + graph.vertex_count()).collect(),
        };
        regions.walk(graph);
        budget.spend(TICKS_FOR_A_STEP * (regions.order.len() + regions.contents.len()) as u64)?;

        for vertex in 0..graph.vertex_count() {
            for &edge in graph.edges_from(vertex) {
                let is_link =
                    |end: Vertex| regions.links[end].is_some_and(|link| link.write == edge.write);
                if edge.from.vertex < edge.to.vertex
                    && !is_link(edge.from.vertex)
                    && !is_link(edge.to.vertex)
                {
                    regions.close_cycle(graph, edge, budget)?;
                }
            }
        }
        for position in 0..regions.contents.len() {
            regions.contents[position].region =
                regions.representative(regions.contents[position].region);
        }
        Ok(regions)
    }

    /// The region that a vertex with a link is in, in the column of that link.
    pub fn below(&mut self, vertex: Vertex) -> Region {
        self.representative(self.column_count + vertex)
    }

    pub fn representative(&mut self, mut region: Region) -> Region {
        while self.joined[region] != region {
            self.joined[region] = self.joined[self.joined[region]];
            region = self.joined[region];
        }
        region
    }

    /// Goes over a spanning forest, with the present region of each column.
    fn walk(&mut self, graph: &WriteGraph) {
        let mut reads: Vec<Vec<(usize, Read)>> = vec![Vec::new(); graph.vertex_count()];
        for (column, (key, placed)) in graph.columns.iter().enumerate() {
            for each in placed.iter().chain(graph.constants_in(key.component)) {
                reads[each.vertex].push((column, each.read));
            }
        }

        // Breadth first, since a shallow tree has short cycles.
        let mut search = BreadthFirst::new(graph);
        let mut present: Vec<Region> = (0..self.column_count).collect();
        let mut steps = Vec::new();
        for root in (0..graph.vertex_count()).filter(|&vertex| graph.component(vertex) == vertex) {
            search.explore(graph, root, None);
            steps.push(Step::Enter(root, None));
        }
        while let Some(step) = steps.pop() {
            let (vertex, arrival) = match step {
                Step::Enter(vertex, arrival) => (vertex, arrival),
                Step::Leave(link) => {
                    present[link.column] = link.outer;
                    continue;
                }
            };
            if let Some(edge) = arrival {
                let column = graph.column_of(edge);
                let outer = std::mem::replace(&mut present[column], self.column_count + vertex);
                let parent = edge.from.vertex;
                let link = Link {
                    parent,
                    write: edge.write,
                    column,
                    outer,
                    depth: self.depth(parent) + 1,
                };
                self.links[vertex] = Some(link);
                steps.push(Step::Leave(link));
            }
            self.order.push(vertex);
            self.contents
                .extend(reads[vertex].iter().map(|&(column, read)| Content {
                    column,
                    region: present[column],
                    value: read.value,
                }));
            for &edge in graph.edges_from(vertex) {
                let is_in_tree = search
                    .arrival(graph, edge.to.vertex)
                    .is_some_and(|own| own.write == edge.write);
                if is_in_tree {
                    steps.push(Step::Enter(edge.to.vertex, Some(edge)));
                }
            }
        }
    }

    fn depth(&self, vertex: Vertex) -> usize {
        self.links[vertex].map_or(0, |link| link.depth)
    }

    /// Joins the regions of the two ends of an edge that is not in the tree, in all other columns
    /// than its own.
    fn close_cycle(&mut self, graph: &WriteGraph, edge: Edge, budget: &Budget) -> Limited<()> {
        /// What the way up from the two ends has shown of one column.
        struct Crossing {
            /// The region of each end, if a write on its side has named that.
            ends: [Option<Region>; 2],
            /// The region above the highest such write.
            outer: Region,
        }
        let mut crossings: IdMap<usize, Crossing> = IdMap::default();
        let mut ends = [edge.from.vertex, edge.to.vertex];
        while ends[0] != ends[1] {
            budget.spend(TICKS_FOR_A_STEP)?;
            let side = usize::from(self.depth(ends[1]) > self.depth(ends[0]));
            let link = self.links[ends[side]].expect("the ends have one root");
            let crossing = crossings.entry(link.column).or_insert(Crossing {
                ends: [None; 2],
                outer: link.outer,
            });
            crossing.ends[side].get_or_insert(self.column_count + ends[side]);
            crossing.outer = link.outer;
            ends[side] = link.parent;
        }

        crossings.remove(&graph.column_of(edge));
        for crossing in crossings.into_values() {
            let [first, second] = crossing
                .ends
                .map(|end| self.representative(end.unwrap_or(crossing.outer)));
            self.joined[first] = second;
        }
        Ok(())
    }
}
