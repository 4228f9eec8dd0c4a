//! CDCL(T) for ground formulas: equality, arrays and integers, combined through the model.
//!
//! Whatever else a formula contains is uninterpreted here, and is left to a [`Procedure`].

mod arrays;
mod assignment;
mod combine;
mod context;
mod core;
mod distinct;
mod egraph;
mod encode;
mod explain;
mod extensionality;
mod finite_indexes;
mod lemmas;
mod passes;
pub mod quantifiers;
mod refine;
mod relevancy;
mod sweep;
pub mod theories;

pub use context::{Assertion, Context, Outcome};
pub use passes::Preprocessor;
pub use refine::{Candidate, Procedure, Verdict};
