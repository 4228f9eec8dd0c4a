//! A SAT solver by conflict-driven clause learning (CDCL), incremental, with assumptions and a hook
//! for a theory.
//!
//! The solver *decides* a value for a variable and *propagates* what the clauses then force. When a
//! clause becomes false, it *learns* a clause that rules out the cause of that conflict, and jumps
//! back to where the new clause forces a literal.
//!
//! The search can be left and resumed at any decision level, and clauses can be added in between.
//! That is how the lemmas and case splits of a theory arrive without a restart. On circuits, the
//! clauses are also simplified from time to time (`inprocess`).
//!
//! `solver` holds the search loop and is the place to start. `docs/internals/sat.md` follows one
//! conflict through the other files.

mod analyze;
mod arena;
mod attach;
mod dormancy;
mod eliminate;
mod extension;
mod graph;
mod inprocess;
mod literal;
mod occurrences;
mod order;
mod phases;
mod proof_log;
mod propagate;
mod reduce;
mod restart;
mod schedule;
mod solver;
mod steps;
#[cfg(test)]
mod tests;
mod theory;
mod trail;
mod vivify;

pub use dormancy::Arrivals;
pub use literal::{Lit, Var};
pub use proof_log::Source;
pub use solver::{Outcome, Reach, Solver};
pub use theory::{Halt, Theory};
pub use trail::Trail;
