//! What the procedures for quantified arrays share.

pub mod analysis;
pub mod completion;
pub mod groups;
