//! TPTP: reading CNF, FOF and TFF0, and printing derivations in TSTP.

mod builtins;
mod formula;
mod lexer;
mod print;
mod reader;
mod signature;
mod types;

pub use print::{Tstp, word};
pub use reader::{read, read_in};
pub use signature::{Mark, Scope, Signature};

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
    pub fn is_conjecture(&self) -> bool {
        matches!(self.role.as_str(), "conjecture" | "question")
    }
}
