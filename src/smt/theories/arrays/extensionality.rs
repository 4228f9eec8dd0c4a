//! Extensionality: arrays that differ do so at some index.
//!
//! ```text
//! a = b  or  a[diff] != b[diff]         where diff is a new constant, the witness
//! ```
//!
//! Each witness is an index that every later final check must deal with. So the lemma is not added
//! for each false equation, but only where arrays that must differ have come out with one value.

use crate::logic::{ArrayOp, Budget, IdSet, Limited, Op, Sort, Term, Terms};
use crate::model::Value;
use crate::proof::Rule;
use crate::sat::Lit;
use crate::smt::assignment::Assignment;
use crate::smt::core::Core;
use crate::smt::egraph::{Node, NodePair};
use crate::smt::record::Record;
use crate::smt::theories::interface::{Lemma, Literal, Request};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Extensionality {
    equations: Vec<Equation>,
    /// The arrays that are indexes, or arguments of declared functions. Two classes of them must
    /// not have one value, or the function would have two results there.
    arguments: Vec<Node>,
    /// The pairs that have a witness, each with its older term first.
    witnessed: IdSet<[Term; 2]>,
}

struct Equation {
    lit: Lit,
    sides: NodePair,
}

fn older_first([left, right]: [Term; 2]) -> [Term; 2] {
    [left.min(right), left.max(right)]
}

/// The values of the arrays in the candidate model.
struct Values<'a> {
    core: &'a Core,
    assignment: &'a Assignment,
}

impl<'a> Values<'a> {
    fn of(&self, array: Node) -> &'a Value {
        self.assignment.of_class(self.core.graph.root(array))
    }

    /// Whether the arrays may differ only in cells that no term names. The procedures for
    /// quantifiers fill those cells anew, so such a difference need not last.
    fn may_become_equal(&self, pair: NodePair) -> bool {
        let default = |array| self.of(array).as_array().default_value();
        self.core.has_binders && default(pair.left) != default(pair.right)
    }
}

impl Extensionality {
    pub fn add_equation(&mut self, sides: NodePair, lit: Lit) {
        self.equations.push(Equation { lit, sides });
    }

    pub fn add_argument(&mut self, array: Node) {
        self.arguments.push(array);
    }

    /// The lemmas for the arrays that must differ and have one value.
    pub fn check(
        &mut self,
        core: &Core,
        terms: &mut Terms,
        assignment: &Assignment,
        budget: &Budget,
    ) -> Limited<Vec<Request>> {
        let values = Values { core, assignment };
        let mut pairs = self.violated_disequalities(&values);
        pairs.extend(self.confused_arguments(&values, terms, budget)?);

        let mut requests = Vec::new();
        for pair in pairs {
            let arrays = [core.term(pair.left), core.term(pair.right)];
            self.request_witness(terms, arrays, &mut requests);
        }
        Ok(requests)
    }

    fn violated_disequalities(&self, values: &Values) -> Vec<NodePair> {
        let core = values.core;
        let mut pairs = Vec::new();
        for &Equation { lit, sides } in &self.equations {
            let arrays = older_first([core.term(sides.left), core.term(sides.right)]);
            if !core.sat.trail().is_false(lit) || self.witnessed.contains(&arrays) {
                continue;
            }
            if values.of(sides.left) == values.of(sides.right) || values.may_become_equal(sides) {
                pairs.push(sides);
            }
        }
        pairs
    }

    /// Arguments in different classes that have one value, or may come to.
    fn confused_arguments(
        &self,
        values: &Values,
        terms: &Terms,
        budget: &Budget,
    ) -> Limited<Vec<NodePair>> {
        let core = values.core;
        let mut pairs = Vec::new();
        let mut first_with: BTreeMap<Sort, BTreeMap<&Value, Node>> = BTreeMap::new();
        for &argument in &self.arguments {
            let of_sort = first_with
                .entry(terms.sort(core.term(argument)))
                .or_default();
            let first = *of_sort.entry(values.of(argument)).or_insert(argument);
            let pair = NodePair::new(first, argument);
            if !core.graph.are_equal(pair) {
                pairs.push(pair);
            }
        }
        if !core.has_binders {
            return Ok(pairs);
        }

        for of_sort in first_with.into_values() {
            let arrays: Vec<Node> = of_sort.into_values().collect();
            for (position, &later) in arrays.iter().enumerate() {
                budget.spend(position as u64)?;
                let with_earlier = arrays[..position]
                    .iter()
                    .map(|&earlier| NodePair::new(earlier, later));
                pairs.extend(with_earlier.filter(|&pair| values.may_become_equal(pair)));
            }
        }
        Ok(pairs)
    }

    /// Requests that the arrays be equal or differ at a new index, unless that has been done. Cells
    /// that are arrays get their own witness at once.
    pub fn request_witness(
        &mut self,
        terms: &mut Terms,
        mut arrays: [Term; 2],
        requests: &mut Vec<Request>,
    ) {
        while let Some((index_sort, _)) = terms.array_parts(terms.sort(arrays[0]))
            && self.witnessed.insert(older_first(arrays))
        {
            let witness = terms.fresh("diff", &[], index_sort);
            let cells =
                arrays.map(|array| terms.make(Op::Array(ArrayOp::Select), &[array, witness]));
            requests.push(Request::Lemma(Lemma {
                given_equal: Vec::new(),
                literals: vec![Literal::TermsEqual(arrays), Literal::TermsUnequal(cells)],
                record: Record::lemma(Rule::Extensionality, Vec::new()),
            }));
            arrays = cells;
        }
    }
}
