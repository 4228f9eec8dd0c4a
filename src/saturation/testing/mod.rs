//! What the unit tests share: clauses written as text, and random terms.

pub mod random;
mod workbench;

pub use workbench::Workbench;

use super::select::Selection;
use super::strategy::{BASE, Strategy};

/// Selects no literal, so that the ordering alone restricts the inferences.
pub const ORDERED: Strategy = Strategy {
    selection: Selection::Maximal,
    ..BASE
};

/// Selects a negative literal wherever there is one.
pub const SELECTING: Strategy = Strategy {
    selection: Selection::Largest,
    ..BASE
};
