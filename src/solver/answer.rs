//! Answers, each with its reason.

use crate::logic::{Interrupt, Term};
use crate::proof::{Derivation, StepId};
use std::fmt;

#[derive(Debug)]
pub enum Answer {
    /// A complete strategy saturated these clauses.
    Saturated(Vec<Term>),
    /// Superposition derived `false` at this step. Input steps are numbered as the assertions are.
    Refuted(Derivation, StepId),
    Unknown(Reason),
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Time,
    Memory,
    /// No complete procedure applies, for this reason.
    Incomplete(String),
}

impl From<Interrupt> for Reason {
    fn from(interrupt: Interrupt) -> Reason {
        if interrupt == Interrupt::Memory { Reason::Memory } else { Reason::Time }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Time => out.write_str("timeout"),
            Reason::Memory => out.write_str("memout"),
            Reason::Incomplete(cause) => write!(out, "incomplete: {cause}"),
        }
    }
}
