//! Read over weak equivalence (Christ and Hoenicke, 2015): two reads at one index must agree if a
//! path of writes at other indexes joins their arrays.
//!
//! ```text
//! b = store(a, i, v),  c = store(b, j, w),  a[k] != c[l]
//!
//! candidate    k and l are equal, and differ from i and j
//! lemma        k != l  or  k = i  or  k = j  or  a[k] = c[l]
//! ```
//!
//! The lemma lists the conditions of the whole path. The usual axiom would go one write at a time
//! and make a read such as `b[k]` at each, which is quadratic on a long chain of writes.

use super::accesses::{Accesses, BreadthFirst, PlacedRead, Read, Vertex, WriteGraph};
use super::regions::{Region, Regions};
use crate::logic::{ArrayOp, Budget, IdMap, Limited, Op, Sort, Term};
use crate::proof::Rule;
use crate::smt::assignment::View;
use crate::smt::egraph::{Node, NodePair};
use crate::smt::record::Record;
use crate::smt::theories::interface::{Lemma, Literal, Violations};

/// Up to here, to search the graph for each column costs less than to work out its regions.
const MOST_SEARCHED_VERTICES: usize = 200;
/// The cost of placing a read in the graph.
const TICKS_FOR_A_READ: u64 = 20;
/// The cost of visiting a vertex.
const TICKS_FOR_A_VISIT: u64 = 4;

/// Adds a lemma for each read among `accesses` that differs from one that it must agree with.
pub fn find_violations(
    view: View,
    accesses: &Accesses,
    found: &mut Violations,
    budget: &Budget,
) -> Limited<()> {
    let graph = WriteGraph::new(view, accesses);
    budget.spend(TICKS_FOR_A_READ * accesses.reads.len() as u64)?;
    let mut comparison = Comparison {
        view,
        accesses,
        graph: &graph,
        search: BreadthFirst::new(&graph),
        found,
        budget,
    };

    for position in suspect_columns(view, &graph, budget)? {
        let (column, reads) = graph.columns.get_index(position).expect("it is a position");
        let index = reads[0].read.index;
        match graph.constants_in(column.component) {
            [] => comparison.compare_all(reads, index)?,
            constants => comparison.compare_all(&[reads, constants].concat(), index)?,
        }
    }

    // Constant arrays must also agree at indexes where nothing is read.
    for constants in graph.constants.values() {
        if constants.len() > 1 {
            let sort = index_sort(view, constants[0].read.array);
            for index in indexes_to_try(view, accesses, sort) {
                comparison.compare_all(constants, index)?;
            }
        }
    }
    Ok(())
}

/// The positions of columns, among which are all in which two reads differ that must agree.
fn suspect_columns(view: View, graph: &WriteGraph, budget: &Budget) -> Limited<Vec<usize>> {
    if graph.vertex_count() <= MOST_SEARCHED_VERTICES {
        return Ok((0..graph.columns.len()).collect());
    }
    let mut first_in: IdMap<Region, Node> = IdMap::default();
    let mut suspects = Vec::new();
    for content in Regions::new(graph, budget)?.contents {
        let first = *first_in.entry(content.region).or_insert(content.value);
        if first != content.value && !view.agree(NodePair::new(first, content.value)) {
            suspects.push(content.column);
        }
    }
    suspects.sort_unstable();
    suspects.dedup();
    Ok(suspects)
}

/// The sort of the indexes of an array.
pub fn index_sort(view: View, array: Node) -> Sort {
    let sort = view.terms.sort(view.core.term(array));
    let (index, _) = view.terms.array_parts(sort).expect("the node is an array");
    index
}

/// How many writes there are at indexes of this sort.
pub fn writes_at(view: View, accesses: &Accesses, sort: Sort) -> usize {
    let indexes = accesses
        .writes
        .iter()
        .map(|write| view.core.term(write.index));
    indexes
        .filter(|&index| view.terms.sort(index) == sort)
        .count()
}

/// Whether there are enough writes at indexes of this sort to leave no cell unwritten.
pub fn writes_may_cover(view: View, accesses: &Accesses, sort: Sort) -> bool {
    writes_at(view, accesses, sort) >= view.terms.least_size(sort)
}

/// Where two constant arrays must agree. `None` stands for an index that no write is at. If there
/// may be no such index, each class of the sort is tried.
fn indexes_to_try(view: View, accesses: &Accesses, sort: Sort) -> Vec<Option<Node>> {
    if !writes_may_cover(view, accesses, sort) {
        return vec![None];
    }
    let classes = view.core.roots();
    let indexes = classes.filter(|root| view.terms.sort(root.term) == sort);
    indexes.map(|root| Some(root.node)).collect()
}

/// The way from one read's array to another's.
#[derive(Default)]
struct Path {
    /// Where one write ends and the next begins, the two arrays are in one class.
    joints: Vec<NodePair>,
    /// The indexes of the writes.
    indexes: Vec<Node>,
}

impl Path {
    fn join(&mut self, left: Node, right: Node) {
        if left != right {
            self.joints.push(NodePair::new(left, right));
        }
    }
}

/// Compares the reads of one graph.
struct Comparison<'a> {
    view: View<'a>,
    accesses: &'a Accesses,
    graph: &'a WriteGraph,
    search: BreadthFirst,
    found: &'a mut Violations,
    budget: &'a Budget,
}

impl Comparison<'_> {
    /// Compares reads of one component at one index. Each is compared only with the nearest one
    /// before it, which keeps the lemmas short; transitivity does the rest.
    fn compare_all(&mut self, reads: &[PlacedRead], index: Option<Node>) -> Limited<()> {
        let first_value = self.view.identity(reads[0].read.value);
        let mut values = reads[1..].iter().map(|placed| placed.read.value);
        if values.all(|value| self.view.identity(value) == first_value) {
            return Ok(());
        }

        let mut first_read_at: IdMap<Vertex, Read> = IdMap::default();
        for &PlacedRead { vertex, read } in reads {
            let first = *first_read_at.entry(vertex).or_insert(read);
            if self.differ(read, first) {
                let mut path = Path::default();
                path.join(read.array, first.array);
                self.add_lemma(read, first, index, path);
            }
        }

        let avoided = index.map(|index| self.view.identity(index));
        self.search.reset();
        for start in reads {
            self.search
                .explore(self.graph, start.vertex, avoided.as_ref());
            let visited = self.search.found().len();
            self.budget.spend(TICKS_FOR_A_VISIT * visited as u64)?;

            // The first vertex is the start, which has no read before it.
            for position in 1..visited {
                let vertex = self.search.found()[position];
                if let Some(&read) = first_read_at.get(&vertex) {
                    let (earlier, path) = self.nearest_earlier_read(vertex, &first_read_at);
                    if self.differ(read, earlier) {
                        self.add_lemma(read, earlier, index, path);
                    }
                }
            }
        }
        Ok(())
    }

    fn differ(&self, first: Read, second: Read) -> bool {
        !self.view.agree(NodePair::new(first.value, second.value))
    }

    /// Walks from a vertex with a read back towards the start of the search, up to the next read.
    fn nearest_earlier_read(
        &self,
        mut vertex: Vertex,
        reads: &IdMap<Vertex, Read>,
    ) -> (Read, Path) {
        let mut array = reads[&vertex].array;
        let mut path = Path::default();
        loop {
            let arrival = self.search.arrival(self.graph, vertex);
            let edge = arrival.expect("a search starts at a read");
            path.join(array, edge.to.array);
            path.indexes.push(self.accesses.writes[edge.write].index);
            vertex = edge.from.vertex;
            array = edge.from.array;

            if let Some(&earlier) = reads.get(&vertex) {
                path.join(array, earlier.array);
                return (earlier, path);
            }
        }
    }

    /// Says that two reads agree, unless their indexes differ or a write on the path is at theirs.
    /// `fallback` is the index in question if both reads are of constant arrays.
    fn add_lemma(&mut self, first: Read, second: Read, fallback: Option<Node>, path: Path) {
        let mut literals = Vec::with_capacity(path.indexes.len() + 2);
        if let (Some(left), Some(right)) = (first.index, second.index) {
            let indexes = NodePair::new(left, right);
            literals.push(Literal::Unequal(indexes));
            self.found.coincidences.push(indexes);
        }
        let index = first.index.or(second.index).or(fallback);
        if let Some(index) = index {
            for &written in &path.indexes {
                literals.push(Literal::Equal(NodePair::new(index, written)));
            }
        }
        literals.push(Literal::Equal(NodePair::new(first.value, second.value)));

        let (core, terms) = (self.view.core, self.view.terms);
        let is_memory_read = |&value: &Term| {
            terms.op(value) == Op::Array(ArrayOp::Select) && terms.is_word(terms.args(value)[1])
        };
        let values = [first.value, second.value].map(|node| core.term(node));
        self.found
            .failed_reads
            .extend(values.into_iter().filter(is_memory_read));

        let evidence = self.evidence(index, &path, [first.array, second.array]);
        self.found.lemmas.push(Lemma {
            given_equal: path.joints,
            literals,
            record: Record::lemma(Rule::ReadOverWrite, evidence),
        });
    }

    /// What the proof checker needs to follow the path: the index, then the arrays on the way.
    fn evidence(&self, index: Option<Node>, path: &Path, ends: [Node; 2]) -> Vec<Term> {
        let core = self.view.core;
        if !core.records_proof() {
            return Vec::new();
        }
        let joints = path.joints.iter().flat_map(|pair| [pair.left, pair.right]);
        let nodes = index.into_iter().chain(joints).chain(ends);
        nodes.map(|node| core.term(node)).collect()
    }
}
