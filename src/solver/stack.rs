//! The assertions of the open scopes, oldest first, with what is known of each.

use super::features::Features;
use crate::logic::{Term, Terms};
use crate::smt::Assertion;

/// What an assertion is there for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Axiom,
    /// An axiom of which a refutation says whether it is needed.
    Tracked,
    /// An assertion that the search should start from.
    Goal,
}

/// The features of the first `count` assertions.
#[derive(Clone, Copy, Default)]
struct Scanned {
    count: usize,
    features: Features,
}

/// Invariant: `assertions` and `roles` have one length, and depths never decrease.
#[derive(Clone, Default)]
pub struct Stack {
    pub assertions: Vec<Assertion>,
    pub roles: Vec<Role>,
    /// If there are any, the last assertion is the negation of their conjunction.
    pub conjectures: Vec<Term>,
    /// One entry for each scope and query, so that neither a query nor a `pop` scans an assertion
    /// again.
    scanned: Vec<Scanned>,
}

impl Stack {
    pub fn push(&mut self, formula: Term, depth: usize, role: Role) {
        debug_assert!(
            self.assertions
                .last()
                .is_none_or(|last| last.depth <= depth)
        );
        self.assertions.push(Assertion {
            formula,
            depth,
            is_tracked: role == Role::Tracked,
        });
        self.roles.push(role);
    }

    pub fn truncate(&mut self, count: usize) {
        self.assertions.truncate(count);
        self.roles.truncate(count);
        while self
            .scanned
            .pop_if(|scanned| scanned.count > count)
            .is_some()
        {}
    }

    /// The assertions, and then the assumptions. Positions in this list number the inputs of a
    /// proof.
    pub fn formulas(&self, assumptions: &[Term]) -> Vec<Term> {
        let asserted = self.assertions.iter().map(|assertion| assertion.formula);
        asserted.chain(assumptions.iter().copied()).collect()
    }

    pub fn features(&mut self, terms: &Terms, assumptions: &[Term]) -> Features {
        let mut scanned = self.scanned.last().copied().unwrap_or_default();
        let new = &self.assertions[scanned.count..];
        for scope in new.chunk_by(|earlier, later| earlier.depth == later.depth) {
            let formulas: Vec<Term> = scope.iter().map(|assertion| assertion.formula).collect();
            scanned.features = scanned.features.with(terms, &formulas);
            scanned.count += scope.len();
            self.scanned.push(scanned);
        }
        scanned.features.with(terms, assumptions)
    }
}
