//! Strategies: the settings of one search.

mod catalogue;

pub use catalogue::{BASE, FLAT_PATHS, Strategy, schedule_for};
