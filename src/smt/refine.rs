//! The one step that every procedure implements: accept the proposed model, or say what it violates.

use super::assignment::Assignment;
use super::core::Core;
use super::lemmas::Record;
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, OrderedMap, Sort, Statistics, Term, Terms};
use crate::model::{Model, Value};
use crate::proof::Rule;
use std::collections::BTreeMap;

/// Clauses that hold in a procedure's theory, for some meaning of the new symbols in them.
pub struct Lemma {
    pub clauses: Vec<Term>,
    pub record: Record,
}

/// The clauses of the lemmas, by the term whose meaning they spell out. They are relevant while it is,
/// as are the terms that were only required, which have no rule.
pub type Lemmas = IdMap<Term, OrderedMap<Term, Option<Rule>>>;

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The model, as the procedure has completed it, is right for all that the procedure interprets.
    Accept,
    /// The procedure has proposed lemmas that the model violates.
    Refine,
    GiveUp(String),
}

pub trait Procedure {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict>;
}

/// A model of the assertions, if all that the core does not interpret may mean anything.
pub struct Candidate<'a> {
    pub terms: &'a mut Terms,
    pub model: Model,
    pub budget: &'a Budget,
    pub statistics: Statistics,
    pub(super) core: &'a Core,
    pub(super) assignment: &'a Assignment,
    /// The preprocessed assertions and assumptions, and the lemmas by premise.
    pub(super) roots: &'a [Term],
    pub(super) lemmas: &'a Lemmas,
    /// The new lemmas, each with its premise.
    pub(super) proposed: Vec<(Term, Lemma)>,
    /// Terms that are to have values, each with the term that they are relevant with.
    pub(super) required: Vec<(Term, Term)>,
    pub(super) simplified: IdMap<Term, Term>,
}

impl Candidate<'_> {
    /// The value that the core gave to a term that it knows.
    pub fn value(&self, term: Term) -> Value {
        self.core
            .value(self.terms, self.assignment, term)
            .expect("procedures ask only about encoded terms")
    }

    pub fn knows(&self, term: Term) -> bool {
        self.core.knows(term) || self.terms.as_numeral(term).is_some()
    }

    /// The clauses of the newest lemma.
    pub fn last_proposed(&self) -> &[Term] {
        self.proposed.last().map_or(&[], |lemma| &lemma.1.clauses)
    }

    pub fn is_true(&self, formula: Term) -> bool {
        self.value(formula).is_true()
    }

    /// Proposes a lemma about `premise`, unless it is known. Returns whether it is new.
    pub fn propose(&mut self, rule: Rule, premise: Term, formula: Term) -> Limited<bool> {
        self.propose_at(rule, premise, &[], formula)
    }

    /// Proposes what the axiom for `premise` says at these indexes or witnesses.
    pub fn propose_at(
        &mut self,
        rule: Rule,
        premise: Term,
        indexes: &[Term],
        formula: Term,
    ) -> Limited<bool> {
        self.propose_recorded(
            Record::new(rule, [&[premise], indexes].concat()),
            premise,
            formula,
        )
    }

    /// Proposes that the universal `literal` implies `body`, which is its own or a rewritten form of it, at these values.
    pub fn propose_instance(
        &mut self,
        literal: Term,
        body: Term,
        variables: &[Term],
        values: &[Term],
    ) -> Limited<bool> {
        let ((atom, positive), terms) = (self.terms.signed_atom(literal), &mut *self.terms);
        let is_own = terms.signed(terms.binder_parts(atom).1, positive) == body;
        let schema = terms.make(Op::Implies, &[literal, body]);
        let value = |free: &Term| {
            values[variables
                .iter()
                .position(|variable| variable == free)
                .expect("each variable has a value")]
        };
        let record = Record::new(
            Rule::Instance,
            terms.free_variables(schema).iter().map(value).collect(),
        );
        let formula = terms.substitute(schema, variables, values);
        self.propose_recorded(
            Record {
                schema: Some((
                    schema,
                    if is_own {
                        Rule::Universal
                    } else {
                        Rule::NormalForm
                    },
                )),
                ..record
            },
            atom,
            formula,
        )
    }

    fn propose_recorded(&mut self, record: Record, premise: Term, formula: Term) -> Limited<bool> {
        let formula = self
            .terms
            .simplify(formula, &mut self.simplified, self.budget)?;
        let mut clauses = self.terms.clauses(&[formula]);
        clauses.retain(|clause| {
            self.lemmas
                .get(&premise)
                .is_none_or(|known| known.get(clause).is_none_or(Option::is_none))
        });
        let is_new = !clauses.is_empty();
        self.proposed
            .extend(is_new.then_some((premise, Lemma { clauses, record })));
        Ok(is_new)
    }

    /// Whether a lemma about `premise` has been learned by this rule.
    pub fn has_lemma(&self, premise: Term, rule: Rule) -> bool {
        self.lemmas
            .get(&premise)
            .is_some_and(|known| known.values().any(|&other| other == Some(rule)))
    }

    /// Asks that closed terms get values, and be relevant while `premise` is.
    pub fn require(&mut self, premise: Term, needed: &[Term]) {
        let is_new = |term: &&Term| {
            self.lemmas
                .get(&premise)
                .is_none_or(|known| !known.contains_key(*term))
        };
        self.required
            .extend(needed.iter().filter(is_new).map(|&term| (premise, term)));
    }

    /// The value of a term that the core knows, as a term.
    pub fn value_term(&mut self, term: Term) -> Term {
        self.value(term).to_term(self.terms, self.terms.sort(term))
    }

    /// To refine if anything has been proposed, else to accept.
    pub fn verdict(&self) -> Verdict {
        if self.proposed.is_empty() && self.required.is_empty() {
            Verdict::Accept
        } else {
            Verdict::Refine
        }
    }

    /// The same term for all of one class.
    pub fn representative(&self, term: Term) -> Term {
        self.core.nodes.get(&term).map_or(term, |&node| {
            self.core.member(self.core.theories.graph.root(node)).term
        })
    }

    /// Every term with a class, relevant or not.
    pub fn members(&self) -> impl Iterator<Item = Term> {
        self.core.members.iter().map(|member| member.term)
    }

    /// For each value at which some array is read or written, the oldest term for it.
    pub fn index_terms(&self) -> BTreeMap<(Sort, Value), Term> {
        let indexes = self
            .core
            .arrays
            .reads
            .iter()
            .rev()
            .filter_map(|read| read.index)
            .map(|index| self.core.member(index).term);
        let mut names = BTreeMap::new();
        names.extend(indexes.map(|index| ((self.terms.sort(index), self.value(index)), index)));
        names
    }

    /// The terms whose values make the assertions true, arguments first. The others may be wrong.
    pub fn relevant_terms(&self) -> Vec<Term> {
        let terms = &*self.terms;
        let (mut seen, mut pending) = (IdSet::default(), [self.roots, &[Term::TRUE]].concat());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            pending.extend(
                self.lemmas
                    .get(&term)
                    .into_iter()
                    .flat_map(OrderedMap::keys),
            );
            match (terms.op(term), terms.args(term)) {
                (op, _) if op.is_binder() => {}
                (Op::Ite, &[condition, then, otherwise]) => pending.extend([
                    condition,
                    if self.is_true(condition) {
                        then
                    } else {
                        otherwise
                    },
                ]),
                (op @ (Op::And | Op::Or), parts) => {
                    let decides = |part: &&Term| self.is_true(**part) == (op == Op::Or);
                    let cost = |part: &&Term| {
                        (
                            !seen.contains(&terms.signed_atom(**part).0),
                            terms.has_binder(**part),
                        )
                    };
                    match parts.iter().filter(decides).min_by_key(cost) {
                        Some(&part) => pending.push(part),
                        None => pending.extend(parts),
                    }
                }
                (_, args) => pending.extend(args),
            }
        }
        let mut relevant: Vec<Term> = seen.into_iter().collect();
        relevant.sort_unstable();
        relevant
    }
}
