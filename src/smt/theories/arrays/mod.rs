//! The theory of arrays, by lemmas on demand.
//!
//! During propagation, `select` and `store` are uninterpreted functions. Only when all literals are
//! assigned is the candidate model checked against the axioms, and a lemma added for each failure:
//!
//! - [`weak_equivalence`]: a write changes one cell and no other;
//! - [`extensionality`]: arrays with equal cells are equal;
//! - [`finite_indexes`]: writes cannot cover more indexes than there are writes;
//! - [`tables`]: a read from a long run of writes gets its lemmas at once.
//!
//! `FinArray`s, sets and multisets are arrays here too. Procedures see to their other operators.

mod accesses;
mod extensionality;
mod finite_indexes;
mod regions;
mod sampling;
mod tables;
mod values;
mod weak_equivalence;

pub use accesses::{Accesses, Read, Write};
pub use sampling::likely_equal;
pub use weak_equivalence::find_violations;

use super::interface::{Check, Classes, Request, Theory, Violations};
use crate::logic::{ArrayOp, Budget, Limited, Op, Term, Terms};
use crate::proof::Rule;
use crate::sat::Lit;
use crate::smt::assignment::{Assignment, View};
use crate::smt::core::Core;
use crate::smt::egraph::{Node, NodePair};
use extensionality::Extensionality;
use tables::Tables;

#[derive(Default)]
pub struct Arrays {
    pub accesses: Accesses,
    pub extensionality: Extensionality,
    pub tables: Tables,
    /// The encoded terms for the elements that `FinArray`s hold where they are undefined.
    pub undefined_elements: Vec<Term>,
}

impl Theory for Arrays {
    fn internalize(&mut self, core: &mut Core, terms: &mut Terms, term: Term) {
        let node = core.node(term);
        let arg = |position: usize| core.node(terms.args(term)[position]);
        let read = match terms.op(term) {
            Op::Array(ArrayOp::Select) => Read {
                array: arg(0),
                index: Some(arg(1)),
                value: node,
            },
            Op::Array(ArrayOp::Store) => {
                self.accesses.writes.push(Write {
                    result: node,
                    base: arg(0),
                    index: arg(1),
                });
                Read {
                    array: node,
                    index: Some(arg(1)),
                    value: arg(2),
                }
            }
            Op::Array(ArrayOp::ConstArray(_)) => Read {
                array: node,
                index: None,
                value: arg(0),
            },
            op => unreachable!("{op:?} is left to a procedure"),
        };
        self.accesses.reads.push(read);
    }

    fn new_unknown(&mut self, _: &mut Core, terms: &Terms, term: Term) {
        if let Op::Array(ArrayOp::Undefined(_)) = terms.op(term) {
            self.undefined_elements.push(term);
        }
    }

    /// Notes the arrays on whose identity the value of the new node depends.
    fn new_node(&mut self, core: &mut Core, terms: &Terms, node: Node) {
        let term = core.term(node);
        let arguments = match terms.op(term) {
            Op::Apply(_) | Op::Data(_) => terms.args(term),
            Op::Array(ArrayOp::Select | ArrayOp::Store) => &terms.args(term)[1..2],
            // A procedure checks its operators against values, so equal arrays need not be one
            // class.
            _ => &[],
        };
        for &argument in arguments {
            if terms.is_array_sort(terms.sort(argument)) {
                self.extensionality.add_argument(core.node(argument));
            }
        }
    }

    fn new_equation(&mut self, _: &mut Core, _: &Terms, sides: NodePair, lit: Lit) {
        self.extensionality.add_equation(sides, lit);
    }

    fn eager_lemmas(
        &mut self,
        _: &mut Core,
        terms: &mut Terms,
        requests: &mut Vec<Request>,
        budget: &Budget,
    ) -> Limited<()> {
        self.tables.request_lemmas(terms, requests, budget)
    }

    /// It has no atoms: its lemmas are clauses of equations, with rules of their own.
    fn conflict_rule(&self) -> Rule {
        Rule::Congruence
    }

    fn violations(&self, view: View, found: &mut Violations, budget: &Budget) -> Limited<()> {
        find_violations(view, &self.accesses, found, budget)
    }

    fn assign_values(
        &self,
        view: View,
        classes: &Classes,
        assignment: &mut Assignment,
        budget: &Budget,
    ) -> Limited<()> {
        values::assign(view, &self.accesses, classes, assignment, budget)
    }

    fn check_values(
        &mut self,
        core: &Core,
        terms: &mut Terms,
        assignment: &Assignment,
        budget: &Budget,
    ) -> Limited<Check> {
        let witnesses = self.extensionality.check(core, terms, assignment, budget)?;
        if !witnesses.is_empty() {
            return Ok(Check::Continue(witnesses));
        }

        let view = View {
            core,
            terms,
            number: &|node| assignment.number(node),
        };
        let covers = finite_indexes::covers(view, &self.accesses);
        let reads = finite_indexes::new_reads(core, terms, &covers);
        if reads.is_empty() {
            return Ok(Check::Passed);
        }
        Ok(Check::Continue(vec![Request::Terms(reads)]))
    }
}
