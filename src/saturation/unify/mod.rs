//! Finding substitutions.
//!
//! | type | finds `σ` such that | serves |
//! | --- | --- | --- |
//! | [`Unifier`] | `sσ = tσ` | generating inferences |
//! | [`Matcher`] | `sσ = t` | demodulation and other simplifications |
//! | [`Subsumer`] | the clause `Cσ` is part of the clause `D` | subsumption |
//!
//! Each keeps its bindings and stacks from call to call, so that it rarely allocates.

mod matcher;
mod subsumer;
mod unifier;

pub use matcher::Matcher;
pub use subsumer::{Subsumer, Subsumption};
pub use unifier::{Side, Unifier};
