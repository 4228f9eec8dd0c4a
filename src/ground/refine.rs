//! The one step that every procedure implements: accept the proposed model, or say what it violates.

use super::assignment::Assignment;
use super::core::Core;
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, Term, Terms};
use crate::model::{Model, Value};
use crate::proof::Rule;

/// A formula that holds in the procedure's theory, for some meaning of the new symbols in it.
#[derive(Clone, Copy, Debug)]
pub struct Lemma {
    pub formula: Term,
    pub rule: Rule,
    /// The term whose meaning it spells out. The lemma is relevant while that term is.
    pub premise: Term,
}

#[derive(Debug)]
pub enum Verdict {
    /// The model, as the procedure has completed it, is right for all that the procedure interprets.
    Accept,
    /// Lemmas that the model violates. There is at least one.
    Refine(Vec<Lemma>),
    GiveUp(String),
}

impl From<Vec<Lemma>> for Verdict {
    fn from(lemmas: Vec<Lemma>) -> Verdict {
        if lemmas.is_empty() { Verdict::Accept } else { Verdict::Refine(lemmas) }
    }
}

pub trait Procedure {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict>;
}

/// A model of the assertions, if all that the core does not interpret may mean anything.
pub struct Candidate<'a> {
    pub terms: &'a mut Terms,
    pub model: Model,
    pub budget: &'a Budget,
    pub(super) core: &'a Core,
    pub(super) assignment: &'a Assignment,
    /// The preprocessed assertions and assumptions, and the lemmas by premise.
    pub(super) roots: &'a [Term],
    pub(super) lemmas: &'a IdMap<Term, Vec<Term>>,
}

impl Candidate<'_> {
    /// The value that the core gave to a term that it knows.
    pub fn value(&self, term: Term) -> Value {
        self.core.value(self.terms, self.assignment, term).expect("procedures ask only about encoded terms")
    }

    pub fn is_true(&self, formula: Term) -> bool {
        self.value(formula).is_true()
    }

    /// The terms whose values make the assertions true, arguments first. The others may be wrong.
    pub fn relevant_terms(&self) -> Vec<Term> {
        let terms = &*self.terms;
        let (mut seen, mut pending) = (IdSet::default(), self.roots.to_vec());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) {
                continue;
            }
            pending.extend(self.lemmas.get(&term).into_iter().flatten());
            match (terms.op(term), terms.args(term)) {
                (op, _) if op.is_binder() => {}
                (Op::Ite, &[condition, then, otherwise]) => {
                    pending.extend([condition, if self.is_true(condition) { then } else { otherwise }])
                }
                (op @ (Op::And | Op::Or), parts) => {
                    let decides = |part: &&Term| self.is_true(**part) == (op == Op::Or);
                    let cost = |part: &&Term| {
                        (!seen.contains(&terms.signed_atom(**part).0), terms.has_binder(**part))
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
