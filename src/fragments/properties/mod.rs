//! The array property fragment, and flat array properties.

pub mod counterexamples;
pub mod instances;
pub mod lines;
pub mod mono;
pub mod projection;
