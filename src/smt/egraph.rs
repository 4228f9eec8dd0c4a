//! Congruence closure with a trail and a proof forest (Nieuwenhuis and Oliveras, 2007).
//!
//! Applications are curried, so a signature is two nodes. An equation is a commutative application whose
//! value is true or false, so disequalities propagate by congruence too. Parent lists belong to nodes, not
//! classes, and never change on a merge; that is what lets nodes be added in the middle of a search.

use crate::logic::IdMap;
use crate::sat::{Lit, Trail};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(u32);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Leaf,
    /// A leaf that differs from all others of this shape, and is always the root of its class.
    Value,
    Apply(Node, Node),
    Equation(Node, Node),
}

/// Why two nodes are joined in the proof forest.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    Asserted(Lit),
    /// Their children are equal, crosswise if this is set.
    Congruence(bool),
    /// An equation is true, since these, its sides, are equal.
    SidesEqual(Node, Node),
    /// An equation is false, since these, its sides, are different values.
    SidesDiffer(Node, Node),
}

pub(super) struct NodeData {
    pub shape: Shape,
    /// The class is a ring.
    next: Node,
    /// For a root: the members of its class and their parents, which is what moving it costs.
    weight: u32,
    lit: Option<Lit>,
    parents: SmallVec<[Node; 4]>,
}

type Signature = (u32, u32);

enum Change {
    Merged {
        absorbed: Node,
        edge: (Node, Node),
    },
    Signed(Signature),
    /// A node was first entered at this level, and must be entered again.
    Entered(Node),
}

#[derive(Default)]
pub struct EGraph {
    pub(super) nodes: Vec<NodeData>,
    roots: Vec<Node>,
    /// The way towards the root of each node's proof tree.
    pub(super) edges: Vec<Option<(Node, Cause)>>,
    pub(super) marks: super::explain::Marks,
    /// Entries over former roots stay: nothing looks them up until they are roots again.
    signatures: IdMap<Signature, Node>,
    compounds: IdMap<Signature, Node>,
    unentered: Vec<Node>,
    pending: std::collections::VecDeque<(Node, Node, Cause)>,
    changes: Vec<Change>,
    levels: Vec<usize>,
    members: Vec<Node>,
    pub ticks: u64,
}

#[inline]
fn signature(shape: Shape, root: impl Fn(Node) -> Node) -> Signature {
    match shape {
        Shape::Equation(left, right) => (
            root(left).min(root(right)).0 | 1 << 31,
            root(left).max(root(right)).0,
        ),
        Shape::Apply(function, argument) => (root(function).0, root(argument).0),
        _ => unreachable!("a leaf has no signature"),
    }
}

impl EGraph {
    pub fn new() -> EGraph {
        let mut graph = EGraph::default();
        graph.add(Shape::Value);
        graph.add(Shape::Value);
        graph
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The node of this shape. A leaf is always new.
    pub fn add(&mut self, shape: Shape) -> Node {
        let node = Node(self.nodes.len() as u32);
        if let Shape::Apply(left, right) | Shape::Equation(left, right) = shape {
            let known = *self
                .compounds
                .entry(signature(shape, |child| child))
                .or_insert(node);
            if known != node {
                return known;
            }
            for child in [left, right] {
                self.nodes[child.index()].parents.push(node);
                self.nodes[child.index()].weight += 1;
            }
            self.unentered.push(node);
        }
        self.nodes.push(NodeData {
            shape,
            next: node,
            weight: 1,
            lit: None,
            parents: SmallVec::new(),
        });
        self.roots.push(node);
        self.edges.push(None);
        node
    }

    pub fn lit(&self, node: Node) -> Option<Lit> {
        self.nodes[node.index()].lit
    }

    /// Ties a new node to a new literal.
    pub fn set_lit(&mut self, node: Node, lit: Lit) {
        self.nodes[node.index()].lit = Some(lit);
    }

    pub fn shape(&self, node: Node) -> Shape {
        self.nodes[node.index()].shape
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    /// Takes in that `lit`, the literal of `node` or its negation, is true.
    pub fn assert(&mut self, node: Node, lit: Lit) {
        self.pending.push_back((
            node,
            if lit.is_positive() {
                Node::TRUE
            } else {
                Node::FALSE
            },
            Cause::Asserted(lit),
        ));
        if let (Shape::Equation(left, right), true) = (self.shape(node), lit.is_positive()) {
            self.pending.push_back((left, right, Cause::Asserted(lit)));
        }
    }

    /// Takes in that two nodes are equal because `reason` is true.
    pub fn assert_equal(&mut self, a: Node, b: Node, reason: Lit) {
        self.pending.push_back((a, b, Cause::Asserted(reason)));
    }

    /// Closes under congruence and implies the literals that follow. Fails with contradictory literals.
    pub fn propagate(&mut self, trail: &mut Trail) -> Result<(), Vec<Lit>> {
        while let Some(node) = self.unentered.pop() {
            self.changes.push(Change::Entered(node));
            self.enter(node);
        }
        while let Some((a, b, cause)) = self.pending.pop_front() {
            if self.root(a) != self.root(b) {
                self.merge(a, b, cause, trail)?;
            }
        }
        Ok(())
    }

    fn is_value(&self, node: Node) -> bool {
        self.shape(node) == Shape::Value
    }

    fn merge(
        &mut self,
        mut a: Node,
        mut b: Node,
        cause: Cause,
        trail: &mut Trail,
    ) -> Result<(), Vec<Lit>> {
        let rank = |node| {
            (
                self.is_value(self.root(node)),
                self.nodes[self.root(node).index()].weight,
            )
        };
        if rank(a) > rank(b) {
            (a, b) = (b, a);
        }
        let (absorbed, root) = (self.root(a), self.root(b));
        if self.is_value(absorbed) {
            return Err(self.explain_clash((a, absorbed), (b, root), cause));
        }
        // `a` becomes the root of its proof tree, and then a child of `b`.
        let (mut node, mut edge) = (a, Some((b, cause)));
        while let Some((next, cause)) = std::mem::replace(&mut self.edges[node.index()], edge) {
            (node, edge) = (next, Some((node, cause)));
        }
        self.changes.push(Change::Merged {
            absorbed,
            edge: (a, b),
        });
        self.set_roots(absorbed, root);
        self.swap_rings(absorbed, root);
        self.nodes[root.index()].weight = self.nodes[root.index()]
            .weight
            .wrapping_add(self.nodes[absorbed.index()].weight);
        for position in 0..self.members.len() {
            let member = self.members[position].index();
            if let Some(lit) = self.nodes[member].lit.filter(|_| root <= Node::FALSE) {
                trail.imply(lit.signed(root == Node::TRUE));
            }
            (0..self.nodes[member].parents.len())
                .for_each(|index| self.enter(self.nodes[member].parents[index]));
        }
        Ok(())
    }

    /// Gives a root to the ring of `first`, and lists that ring in `members`.
    fn set_roots(&mut self, first: Node, root: Node) {
        self.members.clear();
        let mut member = first;
        loop {
            self.roots[member.index()] = root;
            self.members.push(member);
            member = self.nodes[member.index()].next;
            if member == first {
                return self.ticks += 2 * self.members.len() as u64;
            }
        }
    }

    /// Joins two rings, or parts them again.
    fn swap_rings(&mut self, a: Node, b: Node) {
        (self.nodes[a.index()].next, self.nodes[b.index()].next) =
            (self.nodes[b.index()].next, self.nodes[a.index()].next);
    }

    /// Looks up a compound node under the present roots of its children.
    #[inline]
    fn enter(&mut self, node: Node) {
        self.ticks += 3;
        let shape = self.shape(node);
        if let Shape::Equation(left, right) = shape {
            if self.root(node) == Node::TRUE {
                return;
            } else if self.root(left) == self.root(right) {
                return self
                    .pending
                    .push_back((node, Node::TRUE, Cause::SidesEqual(left, right)));
            } else if self.is_value(self.root(left)) && self.is_value(self.root(right)) {
                return self.pending.push_back((
                    node,
                    Node::FALSE,
                    Cause::SidesDiffer(left, right),
                ));
            }
        }
        let key = signature(shape, |child| self.root(child));
        let twin = *self.signatures.entry(key).or_insert_with(|| {
            self.changes.push(Change::Signed(key));
            node
        });
        if self.root(twin) != self.root(node) {
            let is_crossed = matches!((shape, self.shape(twin)), (Shape::Equation(a, _), Shape::Equation(b, _)) if self.root(a) != self.root(b));
            self.pending
                .push_back((node, twin, Cause::Congruence(is_crossed)));
        }
    }

    pub fn open_level(&mut self) {
        self.levels.push(self.changes.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        self.pending.clear();
        while self.changes.len() > self.levels[level] {
            match self.changes.pop() {
                Some(Change::Signed(key)) => drop(self.signatures.remove(&key)),
                Some(Change::Entered(node)) => self.unentered.push(node),
                Some(Change::Merged {
                    absorbed,
                    edge: (a, b),
                }) => {
                    let root = self.root(absorbed);
                    self.swap_rings(absorbed, root);
                    self.set_roots(absorbed, absorbed);
                    // Parents added since the merge make this inexact, so it must not go below one.
                    let weight = self.nodes[root.index()]
                        .weight
                        .saturating_sub(self.nodes[absorbed.index()].weight);
                    self.nodes[root.index()].weight = weight.max(1);
                    let child = if self.edges[a.index()].is_some_and(|edge| edge.0 == b) {
                        a
                    } else {
                        b
                    };
                    self.edges[child.index()] = None;
                }
                None => break,
            }
        }
        self.levels.truncate(level);
    }
}
