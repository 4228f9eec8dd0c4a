//! What the procedures for quantified arrays share: the analysis of universals, and their groups.
//!
//! ```text
//! forall i. 0 <= i < n  =>  a[i] <= b[i] + k
//! ```
//!
//! This is a *property*. It *reads* the *bases* `a` and `b` at its variable. Its *guards* are
//! `0 <= i` and `i < n`, which change their truth just after the *cuts* `-1` and `n - 1`. Its
//! *parameters* are `n` and `k`.
//!
//! The core's model has values only for the cells that terms name. To *complete* an array is to
//! give values to all other cells, so that the properties hold there too. Properties that share a
//! base form a *group*, and one *method* completes all arrays of a group.

mod base;
mod body;
pub mod completion;
mod group;
mod grouping;
mod method;
mod property;
mod shape;
pub mod words;

pub use crate::smt::quantifiers::open_subterms;
pub use base::Base;
pub use body::{cuts_of, is_arithmetic, is_guard, parameters_of, pull_universals};
pub use group::{Group, Method};
pub use grouping::groups;
pub use method::LONGEST_PERIOD;
pub use property::Property;
pub use shape::{Class, Departure};
