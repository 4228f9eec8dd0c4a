//! The asserted literals that make two nodes equal, read off the proof forest.

use super::egraph::{Cause, EGraph, Node, Shape};
use crate::sat::Lit;

/// Stamps by node, so that nothing has to be cleared.
#[derive(Default)]
pub struct Marks {
    on_path: Vec<u64>,
    explained: Vec<u64>,
    stamp: u64,
}

impl EGraph {
    /// Appends the reasons why each pair is equal.
    pub fn explain(&mut self, mut pairs: Vec<(Node, Node)>, reasons: &mut Vec<Lit>) {
        self.marks.on_path.resize(self.nodes.len(), 0);
        self.marks.explained.resize(self.nodes.len(), 0);
        self.marks.stamp += 1;
        let explanation = self.marks.stamp;
        while let Some((a, b)) = pairs.pop() {
            let ancestor = self.common_ancestor(a, b);
            for mut node in [a, b] {
                while let Some((next, cause)) =
                    self.edges[node.index()].filter(|_| node != ancestor)
                {
                    if std::mem::replace(&mut self.marks.explained[node.index()], explanation)
                        != explanation
                    {
                        self.unfold((node, next), cause, &mut pairs, reasons);
                    }
                    node = next;
                }
            }
        }
    }

    /// Why `cause` cannot join two nodes, each given with the value that it equals.
    pub(super) fn explain_clash(
        &mut self,
        a: (Node, Node),
        b: (Node, Node),
        cause: Cause,
    ) -> Vec<Lit> {
        let (mut pairs, mut reasons) = (vec![a, b], Vec::new());
        self.unfold((a.0, b.0), cause, &mut pairs, &mut reasons);
        self.explain(pairs, &mut reasons);
        reasons
    }

    fn unfold(
        &self,
        (a, b): (Node, Node),
        cause: Cause,
        pairs: &mut Vec<(Node, Node)>,
        reasons: &mut Vec<Lit>,
    ) {
        match (cause, self.shape(a), self.shape(b)) {
            (Cause::Asserted(lit), ..) => reasons.push(lit),
            (Cause::SidesEqual(left, right), ..) => pairs.push((left, right)),
            (Cause::SidesDiffer(left, right), ..) => {
                pairs.extend([left, right].map(|side| (side, self.root(side))))
            }
            (
                Cause::Congruence(is_crossed),
                Shape::Apply(p, q) | Shape::Equation(p, q),
                Shape::Apply(r, s) | Shape::Equation(r, s),
            ) => {
                pairs.extend(if is_crossed {
                    [(p, s), (q, r)]
                } else {
                    [(p, r), (q, s)]
                });
            }
            _ => unreachable!("only compound nodes are congruent"),
        }
    }

    /// Climbs from both nodes in turn, so the work is bounded by the longer way to the ancestor.
    fn common_ancestor(&mut self, a: Node, b: Node) -> Node {
        self.marks.stamp += 1;
        let mut climbers = [Some(a), Some(b)];
        while climbers != [None, None] {
            for climber in &mut climbers {
                let Some(node) = *climber else { continue };
                self.ticks += 1;
                if std::mem::replace(&mut self.marks.on_path[node.index()], self.marks.stamp)
                    == self.marks.stamp
                {
                    return node;
                }
                *climber = self.edges[node.index()].map(|edge| edge.0);
            }
        }
        unreachable!("equal nodes share a proof tree")
    }
}
