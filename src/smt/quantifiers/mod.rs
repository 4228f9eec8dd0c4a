//! Universal statements, their instances, and E-matching.
//!
//! `triggers` chooses the terms to look for, `index` finds them among the terms of the problem, and
//! `matching` decides which matches become instances in this round. It asks `evaluation` what the
//! model already says of each.

mod evaluation;
mod index;
mod matching;
mod quantifier;
pub(super) mod triggers;

pub use matching::Matching;
pub use quantifier::{Quantifier, Trigger, open_subterms};
