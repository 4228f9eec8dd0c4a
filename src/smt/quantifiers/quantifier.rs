//! A universal statement, in the form in which it is instantiated.
//!
//! An *instance* of `forall x. p(x)` at the term `t` is the lemma `(forall x. p(x)) => p(t)`. It is
//! valid, so it stays learned whatever truth value the search later gives to the quantifier.

use crate::logic::{Limited, Term, Terms};
use crate::smt::Candidate;
use std::sync::Arc;

/// Terms that must all be matched before an instance is made. Together they have every variable of
/// their quantifier, and perhaps others, which match anything.
pub type Trigger = Vec<Term>;

/// A quantified formula that says "for all": a true `forall` or a false `exists`.
///
/// `literal` implies `body` at all values of `variables`, and `body` has no other free variable.
pub struct Quantifier {
    /// The quantified formula, which the core treats as a Boolean atom.
    pub atom: Term,
    /// The atom or its negation, whichever says "for all".
    pub literal: Term,
    /// What the statistics call it.
    pub name: Arc<str>,
    /// The atom's variables, and those of inner universals that have been pulled out.
    pub variables: Vec<Term>,
    /// The atom's body with the literal's sign, or a rewritten form of that.
    pub body: Term,
    /// The patterns of a sealed quantifier, which nothing but a match may instantiate.
    pub sealed_patterns: Option<Vec<Trigger>>,
}

impl Quantifier {
    /// The statement of `literal`, with its own variables and body.
    pub fn as_it_stands(terms: &mut Terms, literal: Term) -> Quantifier {
        let (atom, is_positive) = terms.signed_atom(literal);
        let (variables, body) = terms.binder_parts(atom);
        let name = terms
            .annotation(variables[0])
            .and_then(|annotation| annotation.name.as_deref());
        let name = name.unwrap_or("unnamed").into();
        Quantifier {
            atom,
            literal,
            name,
            variables: variables.to_vec(),
            body: terms.signed(body, is_positive),
            sealed_patterns: None,
        }
    }

    /// Whether only its triggers may instantiate it.
    pub fn is_sealed(&self) -> bool {
        self.sealed_patterns.is_some()
    }

    /// Proposes the instance with `values` for the variables. Returns whether it is new.
    pub fn propose_instance(&self, candidate: &mut Candidate, values: &[Term]) -> Limited<bool> {
        debug_assert_eq!(values.len(), self.variables.len());
        let body = if self.is_sealed() {
            // A proof instantiates the body as it stands. Without variables it loses its seal.
            let (_, sealed_body) = candidate.terms.binder_parts(self.atom);
            let is_positive = self.literal == self.atom;
            candidate.terms.signed(sealed_body, is_positive)
        } else {
            self.body
        };
        let is_new = candidate.propose_instance(self.literal, body, &self.variables, values)?;
        let counts = &mut candidate.statistics.instances;
        *counts.entry(self.name.clone()).or_default() += u64::from(is_new);
        if cfg!(debug_assertions) && is_new {
            log::trace!("instance of {} at {values:?}", self.name);
        }
        Ok(is_new)
    }
}

/// The subterms that have a free variable, arguments first.
pub fn open_subterms(terms: &Terms, body: Term) -> Vec<Term> {
    let mut open = terms.subterms_where(&[body], |term| !terms.is_closed(term));
    open.retain(|&term| !terms.is_closed(term));
    open
}
