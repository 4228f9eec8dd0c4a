//! Assertions, scopes and answers, and the choice of engine.
//!
//! ```text
//! stack of assertions -> query -> analysis -> plan -> scheduler -> engines -> checked answer
//! ```
//!
//! The files, each of which uses only those above it:
//!
//! | files | job |
//! | --- | --- |
//! | `options`, `answer`, `report` | what goes in and what comes out |
//! | `features`, `stack`, `query` | the problem |
//! | `plan`, `analysis` | who is to work on it |
//! | `engines`, `execute` | the work |
//! | `certify` | subproofs for the steps that no engine has spelled out |
//! | `state` | [`Solver`], with its scopes |
//! | `classification`, `evidence`, `programs`, `threads` | the things that a front end asks of it |

mod analysis;
mod answer;
mod certify;
mod classification;
mod engines;
mod evidence;
mod execute;
mod features;
mod options;
mod plan;
mod programs;
mod query;
mod report;
mod stack;
mod state;
#[cfg(test)]
mod tests;
mod threads;

pub use answer::{Answer, Candidate, Reason, Refutation, Safe};
pub use classification::{Classification, Standing};
pub use features::UNCONFINED;
pub use options::{Canceller, Engine, Language, Limits, Options, ProofFormat};
pub use report::Report;
pub use stack::Role;
pub use state::Solver;
