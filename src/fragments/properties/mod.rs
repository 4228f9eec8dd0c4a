//! The array property fragment, and flat array properties.
//!
//! A universal is first made to hold at the finitely many points of an `index_set`, by `instances`.
//! Then `projection` or `mono` completes the arrays, so that it holds everywhere.
//!
//! Outside the fragments completion may fail. `lines` is another guess at it, and `counterexamples`
//! turns an index at which the completed model fails into one more instance.

pub mod counterexamples;
pub mod index_set;
pub mod instances;
pub mod lines;
pub mod mono;
pub mod projection;
