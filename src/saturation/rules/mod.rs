//! The rules of the calculus, each as methods of the prover.
//!
//! A generating rule adds a conclusion to its premises. A simplifying rule replaces a clause by a
//! smaller one, or deletes it as redundant: implied by smaller clauses that stay.
//!
//! | module | rules |
//! | --- | --- |
//! | `generate` | superposition, resolution, factoring, equality resolution and factoring |
//! | `simplify` | the order of the simplifications; clean-up, units and subsumption |
//! | `demodulate` | rewriting with unit equations |
//! | `joinable` | deleting equations whose instances rewrite to one term |
//! | `arithmetic` | evaluating integer terms, and eliminating integer variables |

mod arithmetic;
mod demodulate;
mod generate;
mod joinable;
mod simplify;
#[cfg(test)]
mod tests;

pub use simplify::Effort;
