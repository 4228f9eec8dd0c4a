//! Extensionality, needed only where two arrays that must differ come out with the same value.

use super::assignment::Assignment;
use super::core::Core;
use super::egraph::Node;
use super::lemmas::Record;
use crate::logic::{ArrayOp, Budget, Limited, Op, Term, Terms};
use crate::proof::Rule;
use crate::sat::Lit;
use std::collections::BTreeMap;

impl Core {
    /// Parts the classes of arrays that got the same value where that matters. Returns whether any did.
    pub(super) fn separate_arrays(
        &mut self,
        terms: &mut Terms,
        assignment: &Assignment,
        budget: &Budget,
    ) -> Limited<bool> {
        let value = |node: Node| assignment.class_value(self.theories.graph.root(node));
        // Procedures for quantifiers refill the cells that no term names, so a difference there may not last.
        let may_meet = |a: Node, b: Node| {
            self.has_binders
                && value(a).as_array().default_value() != value(b).as_array().default_value()
        };
        let is_violated = |&&(lit, a, b): &&(Lit, Node, Node)| {
            self.sat.trail().is_false(lit)
                && !self.arrays.has_witness.contains(&lit)
                && (value(a) == value(b) || may_meet(a, b))
        };
        let mut pairs: Vec<(Node, Node)> = self
            .arrays
            .equations
            .iter()
            .filter(is_violated)
            .map(|entry| (entry.1, entry.2))
            .collect();
        let mut holders = BTreeMap::new();
        for &argument in &self.arrays.arguments {
            let holder = *holders
                .entry((terms.sort(self.member(argument).term), value(argument)))
                .or_insert(argument);
            if self.theories.graph.root(holder) != self.theories.graph.root(argument) {
                pairs.push((holder, argument));
            }
        }
        let holders: Vec<_> = holders.into_iter().filter(|_| self.has_binders).collect();
        for alike in holders.chunk_by(|((left, _), _), ((right, _), _)| left == right) {
            for (position, &(_, a)) in alike.iter().enumerate() {
                budget.spend(position as u64)?;
                pairs.extend(
                    alike[..position]
                        .iter()
                        .map(|&(_, b)| (b, a))
                        .filter(|&(a, b)| may_meet(a, b)),
                );
            }
        }
        let mut has_added = false;
        for (a, b) in pairs {
            let equal = self.equation(terms, a, b);
            has_added |= self.add_witness(
                terms,
                equal,
                [a, b].map(|side| self.member(side).term),
                budget,
            )?;
        }
        Ok(has_added)
    }

    /// Adds that the arrays are `equal` or differ at a new index, unless that is known.
    pub(super) fn add_witness(
        &mut self,
        terms: &mut Terms,
        equal: Lit,
        arrays: [Term; 2],
        budget: &Budget,
    ) -> Limited<bool> {
        let Some((index, _)) = terms
            .array_parts(terms.sort(arrays[0]))
            .filter(|_| !self.arrays.has_witness.contains(&equal))
        else {
            return Ok(false);
        };
        let witness = terms.fresh("diff", &[], index);
        let cells = arrays.map(|array| terms.make(Op::Array(ArrayOp::Select), &[array, witness]));
        self.encode(terms, &cells, budget)?;
        let agree = self.equation(terms, self.nodes[&cells[0]], self.nodes[&cells[1]]);
        self.add_lemma(
            &[equal, !agree],
            &Record::new(Rule::Extensionality, Vec::new()),
        );
        if terms.is_array_sort(terms.sort(cells[0])) {
            self.add_witness(terms, agree, cells, budget)?;
        }
        Ok(self.arrays.has_witness.insert(equal))
    }
}
