//! The freshness condition on witnesses (Skolem constants).
//!
//! A lemma such as `a = b or a[k] != b[k]` is not valid. It is harmless only because any model can
//! be made to satisfy it, by choosing the value of `k`. That choice must be free, so:
//!
//! - `k` does not occur in the problem;
//! - `k` is the witness for one formula only, here `a = b`;
//! - `k` was made after the terms that its value depends on, here `a` and `b`. So no two witnesses
//!   depend on each other, and their values can be chosen in the order in which they were made.

use super::error::{Checked, Flaw, require};
use crate::logic::{IdMap, IdSet, SymbolKind, Term, Terms};

/// The witnesses that the steps of one proof have introduced.
pub struct WitnessRegistry {
    /// All subterms of the problem.
    in_problem: IdSet<Term>,
    /// For each witness, the formula that it is a witness for.
    formula_of: IdMap<Term, Term>,
}

impl WitnessRegistry {
    /// No witnesses yet, for a proof about the formulas `problem`.
    pub fn new(terms: &Terms, problem: &[Term]) -> WitnessRegistry {
        WitnessRegistry {
            in_problem: terms.subterms(problem).into_iter().collect(),
            formula_of: IdMap::default(),
        }
    }

    /// Records `constants` as the witnesses for `formula`, if they meet the freshness condition.
    /// Their values depend on the terms `dependencies`.
    pub fn register(
        &mut self,
        terms: &Terms,
        constants: &[Term],
        formula: Term,
        dependencies: &[Term],
    ) -> Checked {
        for (position, &constant) in constants.iter().enumerate() {
            let flaw = Flaw::WitnessIsNotNew(constant);
            require(is_generated_constant(terms, constant), flaw)?;
            require(!self.in_problem.contains(&constant), flaw)?;
            require(!constants[..position].contains(&constant), flaw)?;
            // Terms are numbered in the order in which they are made.
            require(dependencies.iter().all(|&term| term < constant), flaw)?;

            let first_use = *self.formula_of.entry(constant).or_insert(formula);
            require(first_use == formula, flaw)?;
        }
        Ok(())
    }
}

/// Whether the term is a constant that the solver made up, as opposed to one of the input.
fn is_generated_constant(terms: &Terms, term: Term) -> bool {
    let kind = terms.head(term).map(|symbol| terms.kind(symbol));
    terms.is_constant(term) && kind == Some(SymbolKind::Fresh)
}
