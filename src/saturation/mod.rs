//! Superposition: from formulas to clauses, and from clauses to a refutation or a saturated set.

mod active;
mod arithmetic;
mod bank;
#[cfg(feature = "internals")]
pub mod benchmark;
mod clause;
mod clausify;
mod conditional;
mod demodulate;
mod generate;
mod index;
mod interpretation;
mod joinable;
mod labels;
mod order;
mod passive;
mod prover;
mod run;
mod schedule;
mod select;
mod signature;
mod simplify;
mod split;
mod strategy;
mod subsume;
pub mod termination;
mod unify;

#[cfg(test)]
mod law_tests;
#[cfg(test)]
mod rule_tests;
#[cfg(test)]
mod testing;

pub use clausify::Formula;
pub use conditional::{Assumption, Conditional};
pub use schedule::{Conclusion, Schedule};
