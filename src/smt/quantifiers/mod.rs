//! Universal statements, their instances, and E-matching.

mod index;
mod matching;
mod quantifier;
mod triggers;

pub use matching::Matching;
pub use quantifier::{Quantifier, open_subterms};
