//! Theory combination through the model (after de Moura and Bjørner, 2008).
//!
//! An equation between shared integers becomes an atom only when the theories disagree about it in a way
//! that matters: congruence makes them equal and their values differ, or their values are equal and
//! some function or array tells them apart.

use super::core::Core;
use super::egraph::Node;
use crate::logic::{Budget, IdMap, Int, Limited, Terms};
use smallvec::SmallVec;

/// What a node is in the candidate model: integers go by their values, all else by class.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Identity {
    Number(Int),
    Class(Node),
}

/// Attempts to part integers that are equal by accident, before an atom is spent on them.
const PERTURBATIONS: usize = 2;

impl Core {
    pub(super) fn identity(&self, node: Node) -> Identity {
        self.number(node).map_or_else(
            || Identity::Class(self.theories.graph.root(node)),
            Identity::Number,
        )
    }

    /// Tells arithmetic of the equalities that congruence found and its solution violates.
    pub(super) fn share_equalities(&mut self, terms: &Terms) -> bool {
        let integers = self.members.iter().filter(|member| member.form.is_some());
        let edges = integers.filter_map(|member| {
            Some((
                member.node,
                self.theories.graph.edges[member.node.index()]?.0,
            ))
        });
        let violated: Vec<(Node, Node)> = edges
            .filter(|&(a, b)| self.number(a) != self.number(b))
            .collect();
        for &(a, b) in &violated {
            self.equation(terms, a, b);
        }
        self.statistics
            .add("interface equalities", violated.len() as u64);
        !violated.is_empty()
    }

    /// Checks functions and arrays against the values of the integers. Returns whether it added anything.
    pub(super) fn reconcile(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<bool> {
        for attempt in 0.. {
            let (pairs, clashes) = (
                self.congruence_gaps(terms),
                self.read_clashes(terms, &self.arrays.scene(), budget)?,
            );
            let graph = &self.theories.graph;
            let coincidences = clashes
                .iter()
                .filter_map(|clash| clash.indexes)
                .chain(pairs.iter().copied());
            let movable: Vec<(Node, Node)> = coincidences
                .filter(|&(a, b)| graph.root(a) != graph.root(b))
                .collect();
            if attempt < PERTURBATIONS && self.perturb(&movable) {
                if self.share_equalities(terms) {
                    break;
                }
                continue;
            }
            for &(a, b) in &pairs {
                let equation = self.equation(terms, a, b);
                self.sat.prefer(equation);
            }
            self.statistics
                .add("interface equalities", pairs.len() as u64);
            clashes
                .iter()
                .for_each(|clash| drop(self.learn_read_lemma(terms, clash)));
            return Ok(!(pairs.is_empty() && clashes.is_empty()));
        }
        Ok(true)
    }

    fn perturb(&mut self, pairs: &[(Node, Node)]) -> bool {
        let mut has_moved = false;
        for &(a, b) in pairs {
            for node in [b, a] {
                if self.number(a) == self.number(b)
                    && let Some(form) = self.member(node).form.clone()
                {
                    has_moved |= self.theories.arithmetic.perturb(&form, 2 + 4 * pairs.len());
                }
            }
        }
        has_moved
    }

    /// Arguments in different classes, of applications that agree on all arguments but not in value.
    fn congruence_gaps(&self, terms: &Terms) -> Vec<(Node, Node)> {
        let (mut table, mut gaps) = (IdMap::default(), Vec::new());
        for &application in self.applications.iter().filter(|_| self.shares_integers) {
            let args = |term| terms.args(term).iter().map(|arg| self.nodes[arg]);
            let key: SmallVec<[Identity; 2]> =
                args(application).map(|arg| self.identity(arg)).collect();
            let first = *table
                .entry((terms.op(application), key))
                .or_insert(application);
            if first != application
                && self.identity(self.nodes[&first]) != self.identity(self.nodes[&application])
            {
                let graph = &self.theories.graph;
                gaps.extend(
                    args(first)
                        .zip(args(application))
                        .filter(|&(a, b)| graph.root(a) != graph.root(b)),
                );
            }
        }
        gaps
    }
}
