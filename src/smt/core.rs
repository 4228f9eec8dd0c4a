//! The search: propagate until all is assigned, then ask integers, arrays and the combination in turn.

use super::arrays::Arrays;
use super::assignment::Assignment;
use super::distinct::Distinct;
use super::egraph::Node;
use super::lemmas::Record;

use super::theories::{Owner, Theories};
use crate::logic::polarity::Polarity;
use crate::logic::{Budget, IdMap, IdSet, Int, Limited, Op, Sort, Statistics, Term, Terms};
use crate::proof::Rule;
use crate::sat::{self, Lit};
use crate::smt::theories::arith::{self, Cut, Form, Step};

/// From this many conflicts on, a query about arrays tries equations false. Saved phases keep the indexes equal that
/// once were, and each such pair costs lemmas; but they serve easy queries and the rounds of a procedure better.
const CONFLICTS_WITH_SAVED_EQUATIONS: u64 = 1000;

/// A term that has a node.
pub struct Member {
    pub term: Term,
    pub node: Node,
    /// For an integer, what arithmetic knows it as.
    pub form: Option<Form>,
}

/// Counts of conflicts.
#[derive(Default)]
pub struct Query {
    /// Of all earlier queries.
    pub start: u64,
    /// Of this one, at the end of its last sweep.
    pub swept: u64,
}

/// How a search ended.
pub enum Found {
    /// These assumptions cannot hold together.
    Refutation(Vec<Lit>),
    Assignment(Assignment),
}

#[derive(Default)]
pub struct Core {
    pub(super) sat: sat::Solver,
    pub(super) theories: Theories,
    pub(super) arrays: Arrays,
    pub(super) query: Query,
    pub(super) forgoes_sweeps: bool,
    pub(super) lits: IdMap<Term, Lit>,
    pub(super) variables: IdMap<Term, arith::Var>,
    pub(super) nodes: IdMap<Term, Node>,
    /// The leaves that stand for function symbols.
    pub(super) functions: IdMap<(Op, Sort), Node>,
    pub(super) members: Vec<Member>,
    /// By node: its position in `members`. Function symbols, partial applications and equations have none.
    pub(super) member_of: Vec<Option<u32>>,
    /// The applications of functions that only congruence constrains.
    pub(super) applications: Vec<Term>,
    /// The undefined elements, which arrays hold by default.
    pub(super) undefined: Vec<Term>,
    pub(super) distincts: Vec<Distinct>,
    pub(super) has_binders: bool,
    /// The constants inside binders, which nothing else may have encoded.
    pub(super) hidden: IdSet<Term>,
    /// Integers are arguments or results of functions, so their equations concern congruence too.
    pub(super) shares_integers: bool,
    /// By the number of a clause, if the search keeps a log.
    pub(super) records: IdMap<usize, Record>,
    pub(super) polarities: IdMap<Term, Polarity>,
    pub(super) statistics: Statistics,
}

impl Core {
    pub fn new(seed: u64, records_lemmas: bool) -> Core {
        let lits = IdMap::from_iter([(Term::TRUE, Lit::TRUE), (Term::FALSE, Lit::FALSE)]);
        let mut core = Core {
            sat: sat::Solver::new(seed),
            lits,
            ..Core::default()
        };
        if records_lemmas {
            core.sat.start_log();
        }
        core.enrol(Term::TRUE, Node::TRUE, None);
        core.enrol(Term::FALSE, Node::FALSE, None);
        core
    }

    /// A measure of what every search has to assign.
    pub fn size(&self) -> usize {
        self.sat.variable_count() + self.members.len() + self.variables.len()
    }

    pub fn knows(&self, term: Term) -> bool {
        self.lits.contains_key(&term)
            || self.variables.contains_key(&term)
            || self.nodes.contains_key(&term)
    }

    /// Whether some clause says something of a constant.
    pub fn uses(&self, constant: Term) -> bool {
        self.knows(constant) || self.hidden.contains(&constant)
    }

    pub fn new_lit(&mut self) -> Lit {
        self.theories.owners.push(Owner::Nobody);
        self.sat.new_variable()
    }

    pub(super) fn enrol(&mut self, term: Term, node: Node, form: Option<Form>) -> Node {
        self.nodes.insert(term, node);
        self.member_of.resize(self.theories.graph.count(), None);
        self.member_of[node.index()] = Some(self.members.len() as u32);
        self.members.push(Member { term, node, form });
        node
    }

    pub(super) fn member(&self, node: Node) -> &Member {
        &self.members[self.member_of[node.index()].expect("the node stands for a term") as usize]
    }

    /// The value of an integer's node in the current solution; nothing for other sorts.
    pub(super) fn number(&self, node: Node) -> Option<Int> {
        self.member(node)
            .form
            .as_ref()
            .map(|form| self.theories.arithmetic.value(form))
    }

    pub fn start_query(&mut self) {
        self.query = Query {
            start: self.sat.conflicts(),
            swept: 0,
        };
        self.theories.arithmetic.start_query();
    }

    /// Goes on from where the last search stopped.
    pub fn search(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Limited<Found> {
        loop {
            if std::mem::take(&mut self.theories.has_missed) {
                self.sat.backtrack(0, &mut self.theories);
            }
            self.theories.avoids_equations = self.theories.filters
                && !self.arrays.writes.is_empty()
                && self.sat.conflicts() >= self.query.start + CONFLICTS_WITH_SAVED_EQUATIONS;
            match self.decide(
                assumptions,
                sat::Reach {
                    focus: None,
                    pause_at: self.next_sweep(),
                },
                budget,
            )? {
                Some(sat::Outcome::Refuted(core)) => return Ok(Found::Refutation(core)),
                Some(sat::Outcome::Assigned) => {}
                None => {
                    self.sweep(terms, assumptions, budget)?;
                    continue;
                }
            }
            self.statistics.add("final checks", 1);
            budget.spend(4 * self.members.len() as u64)?;
            if self.refine_integers(budget)? || self.witness_collisions(terms, budget)? {
                continue;
            }
            self.spread_integers(terms, budget)?;
            if self.share_equalities(terms)
                || self.reconcile(terms, budget)?
                || self.forbid_collisions(terms, budget)?
            {
                continue;
            }
            let assignment = self.assignment(terms, budget)?;
            if !self.separate_arrays(terms, &assignment, budget)?
                && !self.name_finite_indexes(terms, budget)?
            {
                return Ok(Found::Assignment(assignment));
            }
        }
    }

    /// Runs the propositional search, and counts its conflicts.
    pub(super) fn decide(
        &mut self,
        assumptions: &[Lit],
        reach: sat::Reach,
        budget: &Budget,
    ) -> Limited<Option<sat::Outcome>> {
        let conflicts = self.sat.conflicts();
        let outcome = self
            .sat
            .search_within(&mut self.theories, assumptions, reach, budget);
        self.statistics
            .add("conflicts", self.sat.conflicts() - conflicts);
        outcome
    }

    /// Returns whether the search has more to do.
    fn refine_integers(&mut self, budget: &Budget) -> Limited<bool> {
        match self.theories.arithmetic.integer_step(budget)? {
            Step::Integral => return Ok(false),
            Step::Branch(form) => {
                self.statistics.add("branches", 1);
                let is_value_positive = form.constant.is_negative() || form.constant.is_zero();
                let lower = self.at_most_zero(form);
                // Towards zero, where a solution is likelier and reads better.
                self.sat.prefer(lower.signed(is_value_positive));
            }
            Step::Cut(Cut {
                reasons,
                form,
                split,
            }) => {
                let clause: Vec<Lit> = reasons
                    .into_iter()
                    .map(|reason| !reason)
                    .chain([self.at_most_zero(form)])
                    .collect();
                self.add_lemma(
                    &clause,
                    &Record {
                        split: Some(split),
                        ..Record::new(Rule::IntegerCut, Vec::new())
                    },
                );
            }
        }
        Ok(true)
    }
}
