//! Congruence closure that can backtrack and explain (Nieuwenhuis and Oliveras, 2007).
//!
//! The e-graph keeps nodes in classes of equal ones. When two classes are merged, the parents of
//! the smaller one are looked up in a table under their *signature*, the roots of their children.
//! Two parents with one signature are congruent, and are merged in turn.
//!
//! ```text
//! nodes  a, b, f(a), f(b), (f(a) = f(b))
//! merge  a with b      f(a) and f(b) now have the signature (f, b), and are merged
//!                      the equation has equal sides, joins the class of true, and its literal is implied
//! ```
//!
//! Applications are curried, so a signature is always two nodes. An equation is a commutative
//! application whose value is true or false, so disequalities propagate by congruence too.
//!
//! Parent lists belong to nodes, and never change on a merge. One list for each class would save
//! a walk round the class, but a node could then not be added in the middle of a search.

mod forest;
mod node;
#[cfg(test)]
mod tests;

pub use node::{Node, NodePair, Shape};

use crate::logic::IdMap;
use crate::sat::{Lit, Trail};
use forest::ProofForest;
use node::Cause;
use smallvec::SmallVec;
use std::collections::VecDeque;

/// The cost of giving one node a new root.
const TICKS_FOR_A_NEW_ROOT: u64 = 2;
/// The cost of looking one node up in the table of signatures.
const TICKS_FOR_A_LOOKUP: u64 = 3;

struct NodeData {
    shape: Shape,
    /// The members of a class form a ring.
    next: Node,
    /// For a root: about how many members and parents its class has, which is what moving it costs.
    weight: u32,
    /// For a formula: the literal that is true when the node is in the class of true.
    lit: Option<Lit>,
    /// The applications and equations that have this very node as a child.
    parents: SmallVec<[Node; 4]>,
}

/// The key of an application or an equation in a hash table: its two children, or their roots.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Signature(u32, u32);

impl Signature {
    /// Set in the first half of an equation's signature, to keep it apart from an application's.
    const EQUATION: u32 = 1 << 31;

    #[inline]
    fn of(shape: Shape, representative: impl Fn(Node) -> Node) -> Signature {
        match shape {
            Shape::Apply(function, argument) => {
                Signature(representative(function).0, representative(argument).0)
            }
            Shape::Equation(left, right) => {
                // Sorted, since `a = b` and `b = a` are one equation.
                let (left, right) = (representative(left).0, representative(right).0);
                Signature(left.min(right) | Signature::EQUATION, left.max(right))
            }
            Shape::Leaf | Shape::Value => unreachable!("a leaf has no signature"),
        }
    }
}

/// A merge that is known to be due.
struct PendingMerge {
    pair: NodePair,
    cause: Cause,
}

/// What backtracking has to undo.
enum Change {
    /// The class with the root `absorbed` joined another, by this edge of the proof forest.
    Merged { absorbed: Node, edge: NodePair },
    /// The table of signatures got this key.
    Signed(Signature),
    /// A node had its first lookup. The node outlives the level, so it will need another.
    FirstLookup(Node),
}

/// The merges that E-matching has not seen yet.
#[derive(Default)]
pub struct News {
    /// The nodes that have got a new root.
    pub moved: Vec<Node>,
    /// The pairs that were merged for being congruent.
    pub congruences: Vec<NodePair>,
}

/// Invariant: after [`EGraph::propagate`] succeeds, nodes with one signature are in one class, and
/// no class has two values.
#[derive(Default)]
pub struct EGraph {
    nodes: Vec<NodeData>,
    /// By node. Kept apart from `nodes`, since it is read far more often.
    roots: Vec<Node>,
    forest: ProofForest,
    /// A node for each signature. Entries over former roots stay: nothing looks them up until
    /// backtracking makes them roots again.
    signatures: IdMap<Signature, Node>,
    /// Each application and equation by its own children, so that it is made only once.
    compounds: IdMap<Signature, Node>,
    /// Nodes that are not in `signatures` yet.
    awaiting_lookup: Vec<Node>,
    pending: VecDeque<PendingMerge>,
    changes: Vec<Change>,
    /// By decision level: how many changes were made before it.
    level_starts: Vec<usize>,
    /// The members of the class that last got a new root. A field only to reuse its memory.
    moved: Vec<Node>,
    /// Kept once somebody has asked for them.
    news: Option<News>,
    /// Work that has not been charged to a budget yet.
    pub ticks: u64,
}

impl EGraph {
    /// An e-graph with the nodes for true and false.
    pub fn new() -> EGraph {
        let mut graph = EGraph::default();
        for expected in [Node::TRUE, Node::FALSE] {
            let node = graph.add(Shape::Value);
            debug_assert_eq!(node, expected);
        }
        graph
    }

    /// How many nodes there are.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The node of this shape. A leaf or a value is always new.
    pub fn add(&mut self, shape: Shape) -> Node {
        let node = Node(self.nodes.len() as u32);
        if let Shape::Apply(left, right) | Shape::Equation(left, right) = shape {
            let key = Signature::of(shape, |child| child);
            let known = *self.compounds.entry(key).or_insert(node);
            if known != node {
                return known;
            }
            for child in [left, right] {
                self.nodes[child.index()].parents.push(node);
                self.nodes[child.index()].weight += 1;
            }
            self.awaiting_lookup.push(node);
        }
        self.nodes.push(NodeData {
            shape,
            next: node,
            weight: 1,
            lit: None,
            parents: SmallVec::new(),
        });
        self.roots.push(node);
        self.forest.add_node();
        node
    }

    pub fn shape(&self, node: Node) -> Shape {
        self.nodes[node.index()].shape
    }

    /// The literal that is tied to the node of a formula.
    pub fn lit(&self, node: Node) -> Option<Lit> {
        self.nodes[node.index()].lit
    }

    /// Ties a new node to a new literal.
    pub fn set_lit(&mut self, node: Node, lit: Lit) {
        debug_assert!(self.lit(node).is_none() && lit.is_positive());
        self.nodes[node.index()].lit = Some(lit);
    }

    /// The node that stands for the class of `node`.
    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    /// The members of the class of `first`.
    pub fn class(&self, first: Node) -> impl Iterator<Item = Node> {
        let next = move |member: &Node| {
            Some(self.nodes[member.index()].next).filter(|&next| next != first)
        };
        std::iter::successors(Some(first), next)
    }

    /// About how many members and parents the class with this root has.
    pub fn weight(&self, root: Node) -> usize {
        self.nodes[root.index()].weight as usize
    }

    /// The merges of this decision level since the last call.
    pub fn take_news(&mut self) -> News {
        self.news.replace(News::default()).unwrap_or_default()
    }

    /// Whether the two nodes are in one class.
    #[inline]
    pub fn are_equal(&self, pair: NodePair) -> bool {
        self.root(pair.left) == self.root(pair.right)
    }

    /// A node that `node` was directly merged with. These links span each class, and one node of
    /// the class has none.
    pub fn merged_with(&self, node: Node) -> Option<Node> {
        self.forest.parent(node)
    }

    /// Takes in that `lit`, the literal of `node` or its negation, is true.
    pub fn assert(&mut self, node: Node, lit: Lit) {
        self.assert_equal(NodePair::new(node, Node::truth(lit.is_positive())), lit);
        if let Shape::Equation(left, right) = self.shape(node)
            && lit.is_positive()
        {
            self.assert_equal(NodePair::new(left, right), lit);
        }
    }

    /// Takes in that two nodes are equal because `reason` is true.
    #[inline]
    pub fn assert_equal(&mut self, pair: NodePair, reason: Lit) {
        self.schedule(pair, Cause::Asserted(reason));
    }

    #[inline]
    fn schedule(&mut self, pair: NodePair, cause: Cause) {
        self.pending.push_back(PendingMerge { pair, cause });
    }

    /// Closes the classes under congruence, and implies the literals that follow. Fails with true
    /// literals that cannot all hold.
    pub fn propagate(&mut self, trail: &mut Trail) -> Result<(), Vec<Lit>> {
        while let Some(node) = self.awaiting_lookup.pop() {
            self.changes.push(Change::FirstLookup(node));
            self.look_up(node);
        }
        while let Some(PendingMerge { pair, cause }) = self.pending.pop_front() {
            if !self.are_equal(pair) {
                self.merge(pair, cause, trail)?;
            }
        }
        Ok(())
    }

    fn has_value(&self, node: Node) -> bool {
        self.shape(self.root(node)) == Shape::Value
    }

    /// Orders a pair so that the class of its left node is the one to move: a class with a value
    /// stays, and else the heavier one.
    fn lighter_first(&self, pair: NodePair) -> NodePair {
        let inertia = |node| {
            (
                self.has_value(node),
                self.nodes[self.root(node).index()].weight,
            )
        };
        if inertia(pair.left) > inertia(pair.right) {
            NodePair::new(pair.right, pair.left)
        } else {
            pair
        }
    }

    fn merge(&mut self, pair: NodePair, cause: Cause, trail: &mut Trail) -> Result<(), Vec<Lit>> {
        let edge = self.lighter_first(pair);
        if self.has_value(edge.left) {
            return Err(self.explain_clash(edge, cause));
        }

        let absorbed = self.root(edge.left);
        let kept = self.root(edge.right);
        self.forest.link(edge.left, edge.right, cause);
        self.changes.push(Change::Merged { absorbed, edge });
        self.set_roots(absorbed, kept);
        self.splice_rings(absorbed, kept);
        let added_weight = self.nodes[absorbed.index()].weight;
        let weight = &mut self.nodes[kept.index()].weight;
        *weight = weight.wrapping_add(added_weight);

        if let Some(news) = &mut self.news {
            news.moved.extend(&self.moved);
            news.congruences
                .extend(matches!(cause, Cause::Congruence).then_some(edge));
        }
        let is_truth_value = kept <= Node::FALSE;
        for position in 0..self.moved.len() {
            let member = self.moved[position].index();
            if is_truth_value && let Some(lit) = self.nodes[member].lit {
                trail.imply(lit.signed(kept == Node::TRUE));
            }
            for parent in 0..self.nodes[member].parents.len() {
                self.look_up(self.nodes[member].parents[parent]);
            }
        }
        Ok(())
    }

    /// Gives a root to each node in the ring of `first`, and lists that ring in `moved`.
    fn set_roots(&mut self, first: Node, root: Node) {
        self.moved.clear();
        let mut member = first;
        loop {
            self.roots[member.index()] = root;
            self.moved.push(member);
            member = self.nodes[member.index()].next;
            if member == first {
                break;
            }
        }
        self.ticks += TICKS_FOR_A_NEW_ROOT * self.moved.len() as u64;
    }

    /// Joins the rings of two nodes. Done again, it parts them as they were.
    fn splice_rings(&mut self, first: Node, second: Node) {
        let after_first = self.nodes[first.index()].next;
        self.nodes[first.index()].next = self.nodes[second.index()].next;
        self.nodes[second.index()].next = after_first;
    }

    /// Schedules what follows for an application or an equation from the classes of its children.
    #[inline]
    fn look_up(&mut self, node: Node) {
        self.ticks += TICKS_FOR_A_LOOKUP;
        let shape = self.shape(node);
        if let Shape::Equation(left, right) = shape {
            let sides = NodePair::new(left, right);
            if self.root(node) == Node::TRUE {
                return;
            }
            if self.are_equal(sides) {
                self.schedule(NodePair::new(node, Node::TRUE), Cause::SidesEqual(sides));
                return;
            }
            if self.has_value(left) && self.has_value(right) {
                self.schedule(NodePair::new(node, Node::FALSE), Cause::SidesDiffer(sides));
                return;
            }
        }

        let key = Signature::of(shape, |child| self.root(child));
        let congruent = *self.signatures.entry(key).or_insert_with(|| {
            self.changes.push(Change::Signed(key));
            node
        });
        if self.root(congruent) != self.root(node) {
            let cause = match (shape, self.shape(congruent)) {
                (Shape::Equation(own, _), Shape::Equation(other, _))
                    if self.root(own) != self.root(other) =>
                {
                    Cause::CrossedCongruence
                }
                _ => Cause::Congruence,
            };
            self.schedule(NodePair::new(node, congruent), cause);
        }
    }

    /// Appends to `reasons` the asserted literals that make the nodes of each pair equal.
    pub fn explain(&mut self, mut pairs: Vec<NodePair>, reasons: &mut Vec<Lit>) {
        self.forest.start_explanation();
        let causes = Causes {
            nodes: &self.nodes,
            roots: &self.roots,
        };
        while let Some(pair) = pairs.pop() {
            self.forest
                .visit_path(pair, &mut self.ticks, |edge, cause| {
                    causes.unfold(edge, cause, &mut pairs, reasons);
                });
        }
    }

    /// The literals that make two nodes equal, by `cause`, although they have different values.
    fn explain_clash(&mut self, pair: NodePair, cause: Cause) -> Vec<Lit> {
        let causes = Causes {
            nodes: &self.nodes,
            roots: &self.roots,
        };
        let mut pairs = causes.with_their_values(pair).to_vec();
        let mut reasons = Vec::new();
        causes.unfold(pair, cause, &mut pairs, &mut reasons);
        self.explain(pairs, &mut reasons);
        reasons
    }

    pub fn open_level(&mut self) {
        self.level_starts.push(self.changes.len());
    }

    /// Undoes every merge above this decision level. Nodes stay.
    pub fn backtrack(&mut self, level: usize) {
        self.pending.clear();
        if self.news.is_some() {
            self.take_news();
        }
        while self.changes.len() > self.level_starts[level]
            && let Some(change) = self.changes.pop()
        {
            match change {
                Change::Signed(key) => {
                    self.signatures.remove(&key);
                }
                Change::FirstLookup(node) => self.awaiting_lookup.push(node),
                Change::Merged { absorbed, edge } => self.undo_merge(absorbed, edge),
            }
        }
        self.level_starts.truncate(level);
    }

    fn undo_merge(&mut self, absorbed: Node, edge: NodePair) {
        let kept = self.root(absorbed);
        self.splice_rings(absorbed, kept);
        self.set_roots(absorbed, absorbed);
        self.forest.unlink(edge);

        // Parents that were added since the merge make the difference inexact. It is a heuristic
        // only.
        let lost_weight = self.nodes[absorbed.index()].weight;
        let weight = &mut self.nodes[kept.index()].weight;
        *weight = weight.saturating_sub(lost_weight).max(1);
    }
}

/// What an explanation reads of the e-graph while it marks the proof forest.
struct Causes<'a> {
    nodes: &'a [NodeData],
    roots: &'a [Node],
}

impl Causes<'_> {
    /// Each of two nodes, paired with the value that is the root of its class.
    fn with_their_values(&self, pair: NodePair) -> [NodePair; 2] {
        [pair.left, pair.right].map(|node| NodePair::new(node, self.roots[node.index()]))
    }

    fn children(&self, node: Node) -> [Node; 2] {
        match self.nodes[node.index()].shape {
            Shape::Apply(first, second) | Shape::Equation(first, second) => [first, second],
            Shape::Leaf | Shape::Value => unreachable!("leaves are never congruent"),
        }
    }

    /// Replaces one merge by its literal, or by the equalities that caused it.
    #[inline]
    fn unfold(
        &self,
        edge: NodePair,
        cause: Cause,
        pairs: &mut Vec<NodePair>,
        reasons: &mut Vec<Lit>,
    ) {
        match cause {
            Cause::Asserted(lit) => reasons.push(lit),
            Cause::SidesEqual(sides) => pairs.push(sides),
            Cause::SidesDiffer(sides) => pairs.extend(self.with_their_values(sides)),
            Cause::Congruence | Cause::CrossedCongruence => {
                let own = self.children(edge.left);
                let mut other = self.children(edge.right);
                if matches!(cause, Cause::CrossedCongruence) {
                    other.reverse();
                }
                pairs.push(NodePair::new(own[0], other[0]));
                pairs.push(NodePair::new(own[1], other[1]));
            }
        }
    }
}
