//! A superposition prover: from formulas to clauses, and from clauses to a refutation or a
//! saturated set.
//!
//! The modules, from the bottom up:
//!
//! | modules | job |
//! | --- | --- |
//! | `clausify` | formulas to clauses |
//! | `bank`, `clause`, `labels` | the prover's own terms and clauses; the conditions of clauses |
//! | `unify`, `order`, `index` | unification and matching; term orderings; retrieval |
//! | `select`, `active`, `passive`, `ac` | eligible literals; the clause sets; known laws |
//! | `strategy`, `signature` | the settings of a search; translation into the bank and back |
//! | `state`, `rules`, `prover` | the prover's data; the calculus; the given-clause loop |
//! | `split`, `record`, `run` | clause splitting; writing out proofs; one strategy at work |
//! | `schedule` | several strategies in turns |
//! | `conditional`, `interpretation` | the prover as a decision procedure, and its models |
//! | `termination` | whether saturation stops on a theory |
//!
//! `docs/internals/superposition.md` follows one problem through them.

mod ac;
mod active;
mod answers;
mod bank;
#[cfg(feature = "internals")]
pub mod benchmark;
mod clause;
mod clausify;
mod conditional;
mod cost;
mod index;
mod interpretation;
mod labels;
mod order;
mod passive;
mod prover;
mod record;
mod rules;
mod run;
mod schedule;
mod select;
mod signature;
mod split;
mod state;
mod strategy;
pub mod termination;
#[cfg(test)]
mod testing;
mod unify;

pub use answers::find_answer;
pub use clausify::Formula;
pub use conditional::{Assumption, Conditional};
pub use schedule::{Conclusion, Schedule};
