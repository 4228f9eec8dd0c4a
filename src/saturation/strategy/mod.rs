//! Strategies: the settings of one search, the named ones, and which of them suit a problem.

mod catalogue;
mod choice;
mod settings;

pub use catalogue::{BASE, FLAT_PATHS};
pub use choice::schedule_for;
pub use settings::Strategy;
