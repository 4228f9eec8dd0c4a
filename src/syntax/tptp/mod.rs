//! TPTP: reading CNF, FOF and TFF0, and printing derivations in TSTP.
//!
//! A problem is a list of *annotated formulas*, each with a dialect, a name and a role:
//!
//! ```text
//! fof(mortal, axiom, ![X]: (human(X) => mortal(X))).
//! ```
//!
//! CNF has clauses, FOF has untyped formulas, and TFF0 has simple types. What is untyped gets the
//! sort `$i` of individuals. TSTP is the same language, with a source for each formula.

mod builtins;
mod expectation;
mod formula;
mod fractions;
mod includes;
mod lexer;
mod models;
mod own_words;
mod print;
mod reader;
mod signature;
#[cfg(test)]
mod tests;
mod types;
mod words;
mod writer;

pub use models::finite_model_text;
pub use own_words::in_own_words;
pub use print::Tstp;
pub use reader::{read, read_in};
pub use signature::{Mark, Scope, Signature};
pub use words::word;

use crate::logic::Term;

/// The sublanguage of an annotated formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Cnf,
    Fof,
    Tff,
}

/// An annotated formula.
#[derive(Clone, Debug)]
pub struct Statement {
    pub name: String,
    pub role: String,
    pub dialect: Dialect,
    pub file: std::sync::Arc<str>,
    /// Closed: the variables of a clause are quantified.
    pub formula: Term,
}

impl Statement {
    /// Whether it comes from a conjecture that is negated already.
    pub fn is_negated_conjecture(&self) -> bool {
        self.role == "negated_conjecture"
    }

    /// Whether it is to be proved, and not assumed.
    pub fn is_conjecture(&self) -> bool {
        matches!(self.role.as_str(), "conjecture" | "question")
    }
}
