//! CDCL(T) for ground formulas: equality, arrays and integers, combined through the model.
//!
//! The SAT solver guesses truth values for the atoms, and the theories say which guesses cannot
//! hold together. Whatever else a formula contains, such as a quantifier, is uninterpreted here and
//! left to a [`Procedure`].
//!
//! The files, each of which uses only those above it:
//!
//! | files | job |
//! | --- | --- |
//! | `egraph`, `record`, `core`, `assignment` | what all theories share |
//! | `theories` | the `Theory` interface, and a file or a folder for each theory |
//! | `encode`, `propagation`, `state` | terms and literals, on their way to the theories |
//! | `combine`, `sweep`, `search` | the loop that looks for a candidate model |
//! | `passes`, `refine`, `refutation` | before the search; after a model; after a refutation |
//! | `matcher` | the same loop with E-matching inside it |
//! | `context` | scopes and queries: the entry point |
//! | `quantifiers` | triggers, and E-matching on whole models for the procedures |
//!
//! `docs/internals/core.md` follows one query through all of them.

mod assignment;
mod combine;
mod context;
mod core;
mod egraph;
mod encode;
mod matcher;
mod passes;
mod propagation;
pub mod quantifiers;
mod record;
mod refine;
mod refutation;
mod search;
mod state;
mod sweep;
#[cfg(test)]
mod tests;
pub mod theories;

pub use context::{Assertion, Context, Outcome, Recording};
pub use passes::Preprocessor;
pub use refine::{Candidate, Procedure, Verdict};
