//! Arrays by weak equivalence (Christ and Hoenicke, 2015).
//!
//! Classes of arrays are vertices, and writes are edges. Two reads at the index `i` must agree if a path
//! joins their arrays on which no write is at `i`. A write counts as a read of what it wrote, and a
//! constant array as a read at every index. The lemma lists the path's conditions and makes no new read.

use super::combine::Identity;
use super::core::Core;
use super::egraph::Node;
use super::lemmas::Record;
use crate::logic::{ArrayOp, Budget, IdMap, IdSet, Limited, Op, OrderedMap, Sort, Term, Terms};
use crate::proof::Rule;
use crate::sat::Lit;

#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub array: Node,
    /// None for a constant array.
    pub index: Option<Node>,
    pub value: Node,
}

#[derive(Clone, Copy)]
pub struct Write {
    /// The result, and the array that is written to.
    pub ends: [Node; 2],
    pub index: Node,
}

/// The reads and writes to look at, and what tells indexes or elements apart.
pub struct Scene<'a> {
    pub reads: &'a [Read],
    pub writes: &'a [Write],
    pub identity: fn(&Core, Node) -> Identity,
}

#[derive(Default)]
pub struct Arrays {
    pub reads: Vec<Read>,
    pub writes: Vec<Write>,
    pub equations: Vec<(Lit, Node, Node)>,
    /// Arrays that are indexes or arguments, where two with one value must be one class.
    pub arguments: Vec<Node>,
    pub has_witness: IdSet<Lit>,
}

impl Arrays {
    pub fn scene(&self) -> Scene<'_> {
        Scene {
            reads: &self.reads,
            writes: &self.writes,
            identity: Core::identity,
        }
    }

    /// Notes an application. Returns whether it is an array operation.
    pub fn register(&mut self, terms: &Terms, term: Term, node: Node, args: &[Node]) -> bool {
        let (read, passed) = match (terms.op(term), args) {
            (Op::Array(ArrayOp::Select), &[array, index]) => (
                Some(Read {
                    array,
                    index: Some(index),
                    value: node,
                }),
                1..2,
            ),
            (Op::Array(ArrayOp::Store), &[below, index, value]) => {
                self.writes.push(Write {
                    ends: [node, below],
                    index,
                });
                (
                    Some(Read {
                        array: node,
                        index: Some(index),
                        value,
                    }),
                    1..2,
                )
            }
            (Op::Array(ArrayOp::ConstArray(_)), &[value]) => (
                Some(Read {
                    array: node,
                    index: None,
                    value,
                }),
                0..0,
            ),
            (Op::Apply(_), _) => (None, 0..args.len()),
            // A procedure checks its operators against the values, so equal arrays need not be one class.
            _ => (None, 0..0),
        };
        let is_array =
            |&position: &usize| terms.is_array_sort(terms.sort(terms.args(term)[position]));
        self.arguments
            .extend(passed.filter(is_array).map(|position| args[position]));
        self.reads.extend(read);
        read.is_some()
    }
}

/// Two reads that differ although they must agree.
pub struct Clash {
    /// The indexes of the reads, if neither is of a constant array.
    pub indexes: Option<(Node, Node)>,
    /// The index in question; none stands for one that no term names.
    index: Option<Node>,
    arrays: [Node; 2],
    values: (Node, Node),
    equal_arrays: Vec<(Node, Node)>,
    passed_indexes: Vec<Node>,
}

/// The weak equivalence graph under the current classes. Vertices are positions in `classes`.
pub struct WriteGraph {
    /// For each class, its writes: their positions, and which of their ends is in the class.
    pub classes: OrderedMap<Node, Vec<(usize, usize)>>,
    /// For each write, the vertices of its ends and the identity of its index.
    writes: Vec<([usize; 2], Identity)>,
    pub component_of: Vec<usize>,
    /// By component: the reads of constant arrays, and the other reads by index.
    pub constants: IdMap<usize, Vec<(usize, Read)>>,
    pub reads: OrderedMap<(usize, Identity), Vec<(usize, Read)>>,
    /// For each vertex: the flood that last reached it, and through which end of which write.
    reached: Vec<(u32, Option<(usize, usize)>)>,
    floods: u32,
}

impl WriteGraph {
    pub fn vertex(&self, class: Node) -> Option<usize> {
        self.classes.get_index_of(&class)
    }

    pub fn start_floods(&mut self) {
        self.floods += 1;
    }

    /// Lists the vertices, not yet reached, that `start` is joined to without a write at `index`.
    pub fn flood(&mut self, start: usize, index: Option<&Identity>, found: &mut Vec<usize>) {
        found.clear();
        if self.reached[start].0 != self.floods {
            self.reached[start] = (self.floods, None);
            found.push(start);
        }
        let mut next = 0;
        while let Some(&vertex) = found.get(next) {
            next += 1;
            for &(write, end) in &self.classes[vertex] {
                let (ends, written) = &self.writes[write];
                if self.reached[ends[1 - end]].0 != self.floods && Some(written) != index {
                    self.reached[ends[1 - end]] = (self.floods, Some((write, 1 - end)));
                    found.push(ends[1 - end]);
                }
            }
        }
    }
}

impl Core {
    pub(super) fn write_graph(&self, scene: &Scene) -> WriteGraph {
        let mut classes: OrderedMap<Node, Vec<(usize, usize)>> = OrderedMap::default();
        let mut vertex = |array: Node, write: Option<(usize, usize)>| {
            let entry = classes.entry(self.theories.graph.root(array));
            let position = entry.index();
            entry.or_default().extend(write);
            position
        };
        let edge = |(position, write): (usize, &Write)| {
            (
                [0, 1].map(|end| vertex(write.ends[end], Some((position, end)))),
                (scene.identity)(self, write.index),
            )
        };
        let writes = scene.writes.iter().enumerate().map(edge).collect();
        let placed: Vec<(usize, Read)> = scene
            .reads
            .iter()
            .map(|&read| (vertex(read.array, None), read))
            .collect();
        let (count, (constants, reads)) = (classes.len(), Default::default());
        let mut graph = WriteGraph {
            classes,
            writes,
            component_of: vec![0; count],
            constants,
            reads,
            reached: vec![(0, None); count],
            floods: 1,
        };
        let mut found = Vec::new();
        for start in 0..count {
            graph.flood(start, None, &mut found);
            found
                .iter()
                .for_each(|&vertex| graph.component_of[vertex] = start);
        }
        for (vertex, read) in placed {
            let component = graph.component_of[vertex];
            match read.index {
                Some(index) => graph
                    .reads
                    .entry((component, (scene.identity)(self, index)))
                    .or_default()
                    .push((vertex, read)),
                None => graph
                    .constants
                    .entry(component)
                    .or_default()
                    .push((vertex, read)),
            }
        }
        graph
    }

    pub(super) fn read_clashes(
        &self,
        terms: &Terms,
        scene: &Scene,
        budget: &Budget,
    ) -> Limited<Vec<Clash>> {
        let (mut graph, mut clashes) = (self.write_graph(scene), Vec::new());
        budget.spend(20 * scene.reads.len() as u64)?;
        let constants = std::mem::take(&mut graph.constants);
        for ((component, _), mut reads) in std::mem::take(&mut graph.reads) {
            let index = reads[0].1.index;
            reads.extend(constants.get(&component).into_iter().flatten());
            self.compare_reads(scene, &mut graph, &reads, index, &mut clashes, budget)?;
        }
        for reads in constants.values().filter(|reads| reads.len() > 1) {
            let index_sort = terms
                .array_parts(terms.sort(self.member(reads[0].1.array).term))
                .map_or(Sort::INT, |parts| parts.0);
            for index in self.indexes_to_try(terms, index_sort) {
                self.compare_reads(scene, &mut graph, reads, index, &mut clashes, budget)?;
            }
        }
        Ok(clashes)
    }

    /// Whether there are enough writes at indexes of this sort to leave no cell unwritten.
    pub(super) fn writes_may_cover(&self, terms: &Terms, sort: Sort) -> bool {
        self.writes_at(terms, sort) >= terms.least_size(sort)
    }

    /// How many writes there are at indexes of this sort.
    pub(super) fn writes_at(&self, terms: &Terms, sort: Sort) -> usize {
        let is_of_sort = |write: &&Write| terms.sort(self.member(write.index).term) == sort;
        self.arrays.writes.iter().filter(is_of_sort).count()
    }

    /// Where two constant arrays must agree: at some index that no write is at, or else at each that terms name.
    fn indexes_to_try(&self, terms: &Terms, sort: Sort) -> Vec<Option<Node>> {
        if !self.writes_may_cover(terms, sort) {
            return vec![None];
        }
        let members = self
            .members
            .iter()
            .filter(|member| terms.sort(member.term) == sort);
        members
            .filter(|member| self.theories.graph.root(member.node) == member.node)
            .map(|member| Some(member.node))
            .collect()
    }

    /// Finds the clashes among reads at one index, each with the nearest read before it.
    fn compare_reads(
        &self,
        scene: &Scene,
        graph: &mut WriteGraph,
        reads: &[(usize, Read)],
        index: Option<Node>,
        clashes: &mut Vec<Clash>,
        budget: &Budget,
    ) -> Limited<()> {
        let first_value = (scene.identity)(self, reads[0].1.value);
        if reads[1..]
            .iter()
            .all(|(_, read)| (scene.identity)(self, read.value) == first_value)
        {
            return Ok(());
        }
        let mut first_read: IdMap<usize, Read> = IdMap::default();
        let mut compare =
            |a: Read, b: Read, mut equal_arrays: Vec<(Node, Node)>, passed_indexes| {
                if (scene.identity)(self, a.value) != (scene.identity)(self, b.value) {
                    equal_arrays.retain(|pair| pair.0 != pair.1);
                    let (indexes, index) = (a.index.zip(b.index), a.index.or(b.index).or(index));
                    clashes.push(Clash {
                        indexes,
                        index,
                        arrays: [a.array, b.array],
                        values: (a.value, b.value),
                        equal_arrays,
                        passed_indexes,
                    });
                }
            };
        for &(vertex, read) in reads {
            let first = *first_read.entry(vertex).or_insert(read);
            compare(read, first, vec![(read.array, first.array)], Vec::new());
        }
        let (identity, mut found) = (index.map(|index| (scene.identity)(self, index)), Vec::new());
        graph.start_floods();
        for &(start, _) in reads {
            graph.flood(start, identity.as_ref(), &mut found);
            budget.spend(4 * found.len() as u64)?;
            for (&vertex, &read) in found
                .iter()
                .skip(1)
                .filter_map(|vertex| first_read.get_key_value(vertex))
            {
                let (mut vertex, mut array, mut equal_arrays, mut passed) =
                    (vertex, read.array, Vec::new(), Vec::new());
                while let Some((position, end)) = graph.reached[vertex].1 {
                    let write = scene.writes[position];
                    equal_arrays.push((array, write.ends[end]));
                    passed.push(write.index);
                    (vertex, array) = (graph.writes[position].0[1 - end], write.ends[1 - end]);
                    if let Some(&earlier) = first_read.get(&vertex) {
                        equal_arrays.push((array, earlier.array));
                        compare(read, earlier, equal_arrays, passed);
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns the clause.
    pub(super) fn learn_read_lemma(&mut self, terms: &Terms, clash: &Clash) -> Vec<Lit> {
        let mut clause = Vec::new();
        self.theories
            .graph
            .explain(clash.equal_arrays.clone(), &mut clause);
        clause.extend(clash.indexes.map(|(a, b)| self.equation(terms, a, b)));
        clause.iter_mut().for_each(|lit| *lit = !*lit);
        if let Some(index) = clash.index {
            clause.extend(
                clash
                    .passed_indexes
                    .iter()
                    .map(|&written| self.equation(terms, index, written)),
            );
        }
        clause.push(self.equation(terms, clash.values.0, clash.values.1));
        let evidence = clash
            .index
            .into_iter()
            .chain(clash.equal_arrays.iter().flat_map(|&(a, b)| [a, b]))
            .chain(clash.arrays)
            .map(|node| self.member(node).term);
        self.add_lemma(
            &clause,
            &Record::new(Rule::ReadOverWrite, evidence.collect()),
        );
        clause
    }
}
