//! The theory of datatypes.
//!
//! Constructors, selectors and testers are functions in the e-graph. A few lemmas for each term let
//! congruence do the rest, so the theory itself does nothing during propagation:
//!
//! ```text
//! cons(x, l) = cons(y, m)      head of the one is x, and of the other y, so x = y      injectivity
//! cons(x, l) = nil             the one is a cons, and the other is not                 a clash
//! ```
//!
//! - [`axioms`]: those lemmas, and the case split on a term's constructor;
//! - [`cycles`]: no value is part of itself, which the final check sees to;
//! - [`values`]: the model.

mod axioms;
mod cycles;
mod values;

use super::interface::{Classes, Request, Theory, Violations};
use crate::logic::{Budget, DataOp, IdMap, IdSet, Limited, Op, Term, Terms};
use crate::proof::Rule;
use crate::smt::assignment::{Assignment, View};
use crate::smt::core::Core;
use crate::smt::egraph::Node;

#[derive(Default)]
pub struct Datatypes {
    /// The terms with a constructor at their head, oldest first.
    constructions: Vec<Term>,
    /// The terms that have their lemmas, or are waiting for them.
    axiomatised: IdSet<Term>,
    waiting: Vec<Term>,
}

impl Datatypes {
    fn axiomatise(&mut self, term: Term) {
        if self.axiomatised.insert(term) {
            self.waiting.push(term);
        }
    }

    /// By root, a construction in the class. All those of a class are equal field by field.
    fn constructions_by_class(&self, core: &Core) -> IdMap<Node, Term> {
        let mut by_class = IdMap::default();
        for &term in &self.constructions {
            by_class
                .entry(core.graph.root(core.node(term)))
                .or_insert(term);
        }
        by_class
    }
}

impl Theory for Datatypes {
    fn internalize(&mut self, _: &mut Core, _: &mut Terms, _: Term) {
        unreachable!("its operators are encoded as functions")
    }

    /// A term of a recursive sort is split only if something looks inside it, or the splitting
    /// would never end. If nothing does, it can have a value of its own, since the sort is
    /// infinite.
    fn new_node(&mut self, core: &mut Core, terms: &Terms, node: Node) {
        let term = core.term(node);
        match terms.op(term) {
            Op::Data(DataOp::Construct(_)) => {
                self.constructions.push(term);
                self.axiomatise(term);
            }
            Op::Data(DataOp::Select(_) | DataOp::Test(_)) => self.axiomatise(terms.args(term)[0]),
            _ => {}
        }
        // A conditional always equals one of its branches, which are split.
        let is_split = terms
            .datatype(terms.sort(term))
            .is_some_and(|datatype| !datatype.is_recursive());
        if is_split && terms.op(term) != Op::Ite {
            self.axiomatise(term);
        }
    }

    fn eager_lemmas(
        &mut self,
        _: &mut Core,
        terms: &mut Terms,
        requests: &mut Vec<Request>,
        _: &Budget,
    ) -> Limited<()> {
        requests.extend(
            self.waiting
                .drain(..)
                .map(|term| axioms::about(terms, term)),
        );
        Ok(())
    }

    /// It has no atoms: its lemmas are clauses, with rules of their own.
    fn conflict_rule(&self) -> Rule {
        Rule::Congruence
    }

    fn violations(&self, view: View, found: &mut Violations, budget: &Budget) -> Limited<()> {
        if self.constructions.is_empty() {
            return Ok(());
        }
        let by_class = self.constructions_by_class(view.core);
        cycles::find(view, &self.constructions, &by_class, found, budget)
    }

    fn assign_values(
        &self,
        view: View,
        classes: &Classes,
        assignment: &mut Assignment,
        budget: &Budget,
    ) -> Limited<()> {
        // The datatypes of a stratum may hold each other, so the call for the first does them all.
        if assignment.has_class(classes.roots[0]) {
            return Ok(());
        }
        let by_class = self.constructions_by_class(view.core);
        values::assign(
            view,
            view.terms.stratum(classes.sort),
            &by_class,
            assignment,
            budget,
        )
    }
}
