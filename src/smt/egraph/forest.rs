//! The proof forest: which merge joined which two nodes (Nieuwenhuis and Oliveras, 2007).
//!
//! Each class is a tree. Its edges join the nodes that were really found equal, not the roots of
//! their classes, so the path between two nodes lists just the merges that make them equal.
//!
//! ```text
//! merge a = b, then c = d, then b = d:      a - b - d - c
//! why is a = d?                             the edges a - b and b - d; c plays no part
//! ```

use super::node::{Cause, Node, NodePair};

/// The step from a node towards the root of its tree.
#[derive(Clone, Copy)]
struct Edge {
    parent: Node,
    cause: Cause,
}

/// A mark that is set on a node by writing the current stamp, so that no table has to be cleared.
type Stamp = u64;

/// Invariant: two nodes are in one tree exactly if they are in one class of the e-graph.
#[derive(Default)]
pub struct ProofForest {
    /// By node. The root of a tree has none.
    edges: Vec<Option<Edge>>,
    /// By node: the last search for a common ancestor that passed it.
    climbed: Vec<Stamp>,
    /// By node: the last explanation that has used its edge.
    explained: Vec<Stamp>,
    climb: Stamp,
    explanation: Stamp,
}

impl ProofForest {
    /// Makes room for the next node, as a tree of its own.
    pub fn add_node(&mut self) {
        self.edges.push(None);
    }

    /// The node that `node` was merged with, on the way to the root of its tree.
    pub fn parent(&self, node: Node) -> Option<Node> {
        self.edges[node.index()].map(|edge| edge.parent)
    }

    /// Hangs the tree of `child` under `parent`, which is in another tree.
    pub fn link(&mut self, child: Node, parent: Node, cause: Cause) {
        // A node has one edge only, so the edges from `child` to its old root are turned round.
        let mut node = child;
        let mut new_edge = Edge { parent, cause };
        while let Some(old_edge) = self.edges[node.index()].replace(new_edge) {
            new_edge = Edge {
                parent: node,
                cause: old_edge.cause,
            };
            node = old_edge.parent;
        }
    }

    /// Removes the edge between two nodes. Later links may have turned it round.
    pub fn unlink(&mut self, ends: NodePair) {
        if self.parent(ends.left) == Some(ends.right) {
            self.edges[ends.left.index()] = None;
        } else {
            debug_assert_eq!(self.parent(ends.right), Some(ends.left));
            self.edges[ends.right.index()] = None;
        }
    }

    /// Begins an explanation, in which [`ProofForest::visit_path`] reports each edge once.
    pub fn start_explanation(&mut self) {
        self.climbed.resize(self.edges.len(), 0);
        self.explained.resize(self.edges.len(), 0);
        self.explanation += 1;
    }

    /// Reports the edges between two equal nodes that this explanation has not used yet.
    #[inline]
    pub fn visit_path(
        &mut self,
        ends: NodePair,
        ticks: &mut u64,
        mut visit: impl FnMut(NodePair, Cause),
    ) {
        let ancestor = self.common_ancestor(ends, ticks);
        for mut node in [ends.left, ends.right] {
            while node != ancestor
                && let Some(edge) = self.edges[node.index()]
            {
                if self.explained[node.index()] != self.explanation {
                    self.explained[node.index()] = self.explanation;
                    visit(NodePair::new(node, edge.parent), edge.cause);
                }
                node = edge.parent;
            }
        }
    }

    /// Climbs from both nodes in turn, so that the work depends on the distance to the ancestor and
    /// not on the depth of the tree.
    fn common_ancestor(&mut self, ends: NodePair, ticks: &mut u64) -> Node {
        self.climb += 1;
        let mut climbers = [Some(ends.left), Some(ends.right)];
        while climbers != [None, None] {
            for climber in &mut climbers {
                let Some(node) = *climber else { continue };
                *ticks += 1;
                if self.climbed[node.index()] == self.climb {
                    return node;
                }
                self.climbed[node.index()] = self.climb;
                *climber = self.parent(node);
            }
        }
        unreachable!("equal nodes share a proof tree")
    }
}
