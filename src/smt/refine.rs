//! The interface between the search and a procedure: accept the candidate model, or refute it.
//!
//! The search takes a quantifier or an operator such as `fa.sorted` for an atom that may be true or
//! false at will. When it has a model on those terms, each procedure looks at what it knows better:
//!
//! ```text
//! assertions   forall i. a[i] >= 0      a[k] = -1
//! candidate    the universal is true, k = 3, a = [3 -> -1]
//! lemma        (forall i. a[i] >= 0) => a[k] >= 0        false in the candidate; the search goes on
//! ```
//!
//! This is counterexample-guided abstraction refinement. Each lemma has a *premise*, the term whose
//! meaning it spells out, and matters only while that term does.

use super::assignment::Assignment;
use super::record::{Record, Schema};
use super::state::State;
use crate::logic::{
    Args, Budget, IdMap, IdSet, Limited, Op, OrderedMap, Sort, Statistics, Term, Terms,
};
use crate::model::{Model, Value};
use crate::proof::{Rule, Step};
use std::collections::BTreeMap;

/// Gives a meaning to terms that the search leaves uninterpreted.
pub trait Procedure {
    /// Judges a candidate, and may complete its model or propose lemmas.
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict>;
}

/// What a procedure makes of a candidate.
#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The model, as the procedure has completed it, is right for all that the procedure
    /// interprets.
    Accept,
    /// The procedure has proposed lemmas that the model violates.
    Refine,
    /// It can do neither, for this reason.
    GiveUp(String),
}

/// Clauses that hold in a procedure's theory, for some meaning of the new symbols in them.
pub struct Lemma {
    pub premise: Term,
    pub clauses: Vec<Term>,
    pub record: Record,
}

/// A term that is to have a value, and to be relevant while `premise` is.
pub struct Requirement {
    pub premise: Term,
    pub term: Term,
}

/// What procedures have asked of the search in one round.
#[derive(Default)]
pub struct Proposals {
    pub lemmas: Vec<Lemma>,
    pub requirements: Vec<Requirement>,
}

impl Proposals {
    pub fn is_empty(&self) -> bool {
        self.lemmas.is_empty() && self.requirements.is_empty()
    }
}

/// What earlier rounds have added.
#[derive(Default)]
pub struct Learned {
    /// By premise: its clauses, each with its rule, and its required terms, which have none.
    dependents: IdMap<Term, OrderedMap<Term, Option<Rule>>>,
}

impl Learned {
    pub fn add_lemma(&mut self, lemma: &Lemma) {
        let rule = Some(lemma.record.rule());
        let dependents = self.dependents.entry(lemma.premise).or_default();
        dependents.extend(lemma.clauses.iter().map(|&clause| (clause, rule)));
    }

    pub fn add_requirement(&mut self, requirement: &Requirement) {
        let dependents = self.dependents.entry(requirement.premise).or_default();
        dependents.entry(requirement.term).or_insert(None);
    }

    fn entry(&self, premise: Term, dependent: Term) -> Option<Option<Rule>> {
        self.dependents.get(&premise)?.get(&dependent).copied()
    }

    fn has_clause(&self, premise: Term, clause: Term) -> bool {
        self.entry(premise, clause).flatten().is_some()
    }

    fn dependents(&self, premise: Term) -> impl Iterator<Item = Term> {
        let dependents = self.dependents.get(&premise).into_iter();
        dependents.flat_map(OrderedMap::keys).copied()
    }
}

/// A model of the assertions, if all that the core does not interpret may mean anything.
pub struct Candidate<'a> {
    pub terms: &'a mut Terms,
    /// A procedure may add what it interprets.
    pub model: Model,
    pub budget: &'a Budget,
    pub statistics: Statistics,
    pub(super) state: &'a State,
    pub(super) assignment: &'a Assignment,
    /// The preprocessed assertions and assumptions.
    pub(super) roots: &'a [Term],
    pub(super) learned: &'a Learned,
    pub(super) proposals: Proposals,
    /// The lemmas of one round share most of their subterms.
    pub(super) simplified: IdMap<Term, Term>,
}

/// Reading the candidate.
impl Candidate<'_> {
    /// Whether the search has given this term a value.
    pub fn knows(&self, term: Term) -> bool {
        self.state.is_encoded(term) || self.terms.as_number(term).is_some()
    }

    /// Whether a refutation will be written out.
    pub fn records_proof(&self) -> bool {
        self.state.core.records_proof()
    }

    /// The value of a term that the search knows.
    pub fn value(&self, term: Term) -> Value {
        self.state.value(self.terms, self.assignment, term)
    }

    pub fn is_true(&self, formula: Term) -> bool {
        self.value(formula).is_true()
    }

    /// The value of a term that the search knows, as a term.
    pub fn value_term(&mut self, term: Term) -> Term {
        self.value(term).to_term(self.terms, self.terms.sort(term))
    }

    /// The same term for all of one class.
    pub fn representative(&self, term: Term) -> Term {
        let core = &self.state.core;
        core.class(term).map_or(term, |root| core.term(root))
    }

    /// Every term with a class, relevant or not.
    pub fn members(&self) -> impl Iterator<Item = Term> {
        self.state.core.members().iter().map(|member| member.term)
    }

    /// For each value at which some array is read or written, the oldest term for it.
    pub fn index_terms(&self) -> BTreeMap<(Sort, Value), Term> {
        let mut oldest = BTreeMap::new();
        let reads = &self.state.theories.arrays.accesses.reads;
        for node in reads.iter().filter_map(|read| read.index) {
            let index = self.state.core.term(node);
            oldest
                .entry((self.terms.sort(index), self.value(index)))
                .or_insert(index);
        }
        oldest
    }

    /// The terms whose values make the assertions true, arguments first. The others may be wrong,
    /// so procedures need not look at them: in `p or q` with `p` true, `q` is irrelevant.
    pub fn relevant_terms(&self) -> Vec<Term> {
        let mut seen = IdSet::default();
        // Lemmas that hold outright have the premise `true`.
        let roots = self.state.core.relevant.as_deref().unwrap_or(self.roots);
        let mut pending = [roots, &[Term::TRUE]].concat();
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            pending.extend(self.learned.dependents(term));
            match (self.terms.op(term), self.terms.args(term)) {
                (op, _) if op.is_binder() => {}
                (Op::Ite, &[condition, then, otherwise]) => {
                    let taken = if self.is_true(condition) {
                        then
                    } else {
                        otherwise
                    };
                    pending.extend([condition, taken]);
                }
                (Op::And | Op::Or, parts) => match self.deciding_part(term, &seen) {
                    Some(part) => pending.push(part),
                    None => pending.extend(parts),
                },
                (_, args) => pending.extend(args),
            }
        }
        let mut relevant: Vec<Term> = seen.into_iter().collect();
        relevant.sort_unstable();
        relevant
    }

    /// A true disjunct or a false conjunct. It is best if that is relevant anyway, and next best if
    /// it has no binder for a procedure to work on.
    fn deciding_part(&self, junction: Term, relevant: &IdSet<Term>) -> Option<Term> {
        let deciding_value = self.terms.op(junction) == Op::Or;
        let parts = self.terms.args(junction).iter().copied();
        parts
            .filter(|&part| self.is_true(part) == deciding_value)
            .min_by_key(|&part| {
                let (atom, _) = self.terms.signed_atom(part);
                let is_new = !relevant.contains(&atom);
                (is_new, self.terms.has_binder(part))
            })
    }
}

/// Objecting to the candidate. Each method that proposes returns whether the lemma is new.
impl Candidate<'_> {
    /// Proposes a lemma about `premise`.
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
        let evidence = [&[premise], indexes].concat();
        self.propose_recorded(Record::lemma(rule, evidence), premise, formula)
    }

    /// Proposes, once, that new constants bear out a `literal` that says "there is". Returns them.
    pub fn propose_witnesses(&mut self, literal: Term) -> Limited<Args> {
        let (atom, is_positive) = self.terms.signed_atom(literal);
        if self.has_lemma(atom, Rule::Witness) {
            return Ok(Args::new());
        }
        let terms = &mut *self.terms;
        let (variables, _) = terms.binder_parts(atom);
        let witness_for = |variable| terms.fresh("sk", &[], terms.sort(variable));
        let witnesses: Args = variables.into_iter().map(witness_for).collect();
        let body = terms.instantiate(atom, &witnesses);
        let claim = terms.signed(body, is_positive);
        let lemma = terms.implies(literal, claim);
        self.propose_at(Rule::Witness, atom, &witnesses, lemma)?;
        Ok(witnesses)
    }

    /// Proposes a lemma about `premise`, whose rule takes this evidence.
    pub fn propose_with(
        &mut self,
        rule: Rule,
        premise: Term,
        evidence: Vec<Term>,
        formula: Term,
    ) -> Limited<bool> {
        self.propose_recorded(Record::lemma(rule, evidence), premise, formula)
    }

    /// Proposes a lemma that gets a subproof, which may use the `aids`.
    pub fn propose_aided(
        &mut self,
        rule: Rule,
        premise: Term,
        formula: Term,
        aids: Vec<Step>,
    ) -> Limited<bool> {
        self.propose_recorded(
            Record::Aided {
                rule,
                aids: aids.into(),
            },
            premise,
            formula,
        )
    }

    /// Proposes a lemma that comes with its own justification.
    pub fn propose_law(&mut self, premise: Term, law: Step) -> Limited<bool> {
        let formula = law.formula;
        self.propose_recorded(Record::Law(law.into()), premise, formula)
    }

    /// Proposes that the universal `literal` implies `body` at these values. The body is its own,
    /// or a normal form of that.
    pub fn propose_instance(
        &mut self,
        literal: Term,
        body: Term,
        variables: &[Term],
        values: &[Term],
    ) -> Limited<bool> {
        let terms = &mut *self.terms;
        let (quantifier, is_positive) = terms.signed_atom(literal);
        let (_, own_body) = terms.binder_parts(quantifier);
        let is_own = terms.signed(own_body, is_positive) == body;
        let schema = Schema {
            formula: terms.make(Op::Implies, &[literal, body]),
            rule: if is_own {
                Rule::Universal
            } else {
                Rule::NormalForm
            },
        };

        let record = Record::instance(terms, schema, variables, values);
        let instance = terms.substitute(schema.formula, variables, values);
        self.propose_recorded(record, quantifier, instance)
    }

    fn propose_recorded(&mut self, record: Record, premise: Term, formula: Term) -> Limited<bool> {
        let formula = self
            .terms
            .simplify(formula, &mut self.simplified, self.budget)?;
        let mut clauses = self.terms.clauses(&[formula]);
        clauses.retain(|&clause| !self.learned.has_clause(premise, clause));
        if clauses.is_empty() {
            return Ok(false);
        }
        self.proposals.lemmas.push(Lemma {
            premise,
            clauses,
            record,
        });
        Ok(true)
    }

    /// The clauses of the newest lemma.
    pub fn last_proposed(&self) -> &[Term] {
        self.proposals
            .lemmas
            .last()
            .map_or(&[], |lemma| &lemma.clauses)
    }

    /// Whether an earlier round has learned a lemma about `premise` by this rule.
    pub fn has_lemma(&self, premise: Term, rule: Rule) -> bool {
        let dependents = self.learned.dependents.get(&premise);
        dependents.is_some_and(|known| known.values().any(|&other| other == Some(rule)))
    }

    /// Asks that closed terms get values, and be relevant while `premise` is.
    pub fn require(&mut self, premise: Term, needed: &[Term]) {
        for &term in needed {
            if self.learned.entry(premise, term).is_none() {
                self.proposals
                    .requirements
                    .push(Requirement { premise, term });
            }
        }
    }

    /// To refine if anything has been proposed, else to accept.
    pub fn verdict(&self) -> Verdict {
        if self.proposals.is_empty() {
            Verdict::Accept
        } else {
            Verdict::Refine
        }
    }
}
