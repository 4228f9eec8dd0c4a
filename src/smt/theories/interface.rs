//! The interface between the search and a theory.
//!
//! A theory takes part at four stages, and may ignore any that does not concern it.
//!
//! ```text
//! encoding      internalize, new_unknown, new_node, new_equation    terms arrive
//!               eager_lemmas
//! propagation   assert, propagate, check, explain                   literals arrive
//! final check   final_check, violations                             all literals are assigned
//! model         assign_values, check_values                         no theory objects
//! ```
//!
//! A theory may add clauses over its own atoms to the core directly. A lemma that needs new terms
//! or equations concerns the other theories too, so it is handed back as a [`Request`].

use crate::logic::{Budget, Limited, Sort, Term, Terms};
use crate::proof::Rule;
use crate::sat::{Halt, Lit, Trail};
use crate::smt::assignment::{Assignment, View};
use crate::smt::core::{Atom, Core};
use crate::smt::egraph::{EGraph, Node, NodePair};
use crate::smt::record::Record;

/// A decision procedure for conjunctions of literals, which runs inside the search.
pub trait Theory {
    /// Takes in a term whose operator is this theory's. Its arguments have been encoded. If the
    /// operator is one that congruence applies to, the term has its node already.
    fn internalize(&mut self, core: &mut Core, terms: &mut Terms, term: Term);

    /// Hears of a term of any sort whose value no theory's operator gives: a constant, a
    /// conditional, a binder or an application.
    fn new_unknown(&mut self, _core: &mut Core, _terms: &Terms, _term: Term) {}

    /// Hears that a term of any sort has got a node.
    fn new_node(&mut self, _core: &mut Core, _terms: &Terms, _node: Node) {}

    /// Hears of a new equation between nodes of a sort that is this theory's.
    fn new_equation(&mut self, _core: &mut Core, _terms: &Terms, _sides: NodePair, _lit: Lit) {}

    /// Literals whose conjunction says that two terms of this theory's sort are equal, if the
    /// e-graph need not know of the equation.
    fn own_equation(&mut self, _: &mut Core, _: &Terms, _sides: [Term; 2]) -> Option<Vec<Lit>> {
        None
    }

    /// Appends lemmas about the terms that have arrived since the last call, to be added before the
    /// search goes on.
    fn eager_lemmas(
        &mut self,
        _: &mut Core,
        _: &mut Terms,
        _: &mut Vec<Request>,
        _: &Budget,
    ) -> Limited<()> {
        Ok(())
    }

    /// Takes in that `lit`, the literal of `atom` or its negation, has become true.
    fn assert(&mut self, _: &mut EGraph, _: &Trail, _atom: Atom, _lit: Lit) -> Result<(), Halt> {
        Ok(())
    }

    /// Implies the literals that follow cheaply from those asserted.
    fn propagate(&mut self, _trail: &mut Trail) {}

    /// Does the costly part of propagation. It is called only when nobody has more to imply.
    fn check(&mut self, _trail: &mut Trail, _budget: &Budget) -> Result<(), Halt> {
        Ok(())
    }

    /// Appends the true literals from which the theory implied the literal of `atom`.
    fn explain(&mut self, _atom: Atom, _reasons: &mut Vec<Lit>) {
        unreachable!("this theory implies no literal")
    }

    /// The rule that justifies a conflict or an explanation with this theory's atoms in it.
    fn conflict_rule(&self) -> Rule;

    /// What `atom` says, for a proof.
    fn formula(&self, _terms: &mut Terms, _atom: Atom) -> Term {
        unreachable!("this theory has no atoms")
    }

    /// The truth value of `atom` in the theory's current solution, which the search then tries
    /// first.
    fn current_truth(&self, _atom: Atom) -> Option<bool> {
        None
    }

    fn open_level(&mut self) {}

    /// Forgets the literals that were asserted above this decision level.
    fn backtrack(&mut self, _level: usize) {}

    /// With every literal assigned, looks for what the theory on its own still lacks.
    fn final_check(&mut self, _: &mut Core, _: &mut Terms, _: &Budget) -> Limited<Check> {
        Ok(Check::Passed)
    }

    /// Looks for axioms that fail once numbers with equal values count as equal.
    fn violations(&self, _view: View, _found: &mut Violations, _budget: &Budget) -> Limited<()> {
        Ok(())
    }

    /// Gives values to the classes of a sort that is this theory's. The sorts that it is built
    /// from have theirs.
    fn assign_values(
        &self,
        view: View,
        classes: &Classes,
        assignment: &mut Assignment,
        budget: &Budget,
    ) -> Limited<()>;

    /// With all values known, looks for what only they can show.
    fn check_values(
        &mut self,
        _: &Core,
        _: &mut Terms,
        _: &Assignment,
        _: &Budget,
    ) -> Limited<Check> {
        Ok(Check::Passed)
    }
}

/// The classes of one sort.
pub struct Classes {
    pub sort: Sort,
    pub roots: Vec<Node>,
}

/// How a theory judges a total assignment.
pub enum Check {
    Passed,
    /// The search must go on, after it has served these requests. There are none if the theory has
    /// itself added a clause or a variable.
    Continue(Vec<Request>),
}

impl Check {
    /// To go on if anything is requested.
    pub fn requesting(requests: Vec<Request>) -> Check {
        if requests.is_empty() {
            Check::Passed
        } else {
            Check::Continue(requests)
        }
    }
}

/// Something that a theory wants encoded.
pub enum Request {
    /// These terms, with nothing asserted of them.
    Terms(Vec<Term>),
    /// A valid formula, as the clauses that [`Terms::clauses`] gives.
    Formula {
        clauses: Vec<Term>,
        record: Record,
    },
    Lemma(Lemma),
}

/// A valid clause of equations.
pub struct Lemma {
    /// Pairs that are in one class now. The clause begins with the negated reasons for that.
    pub given_equal: Vec<NodePair>,
    pub literals: Vec<Literal>,
    pub record: Record,
}

/// A literal of a [`Lemma`]. Its atom is made if it is new.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Encoded(Lit),
    Equal(NodePair),
    Unequal(NodePair),
    /// Between terms that may be new themselves.
    TermsEqual([Term; 2]),
    TermsUnequal([Term; 2]),
    /// Any simplified formula.
    Formula(Term),
}

/// The ways in which the candidate model breaks the axioms of the theories.
#[derive(Default)]
pub struct Violations {
    /// Numbers that are equal by value alone and must not be. The search has to decide whether they
    /// are equal, and congruence does the rest.
    pub undecided: Vec<NodePair>,
    /// Lemmas that are false in the candidate model.
    pub lemmas: Vec<Lemma>,
    /// Nodes that the lemmas are false for only because they have one value.
    pub coincidences: Vec<NodePair>,
    /// The reads from memories that the lemmas are about.
    pub failed_reads: Vec<Term>,
}
