//! Entry points for the benchmarks and the fuzzers. No part of the API.

pub mod reading;

pub use crate::saturation::benchmark::IndexedTerms;

use crate::logic::{Budget, Terms};
use crate::syntax::{Source, tptp};

/// Reads a TPTP problem, and counts its formulas.
pub fn read_tptp(source: &Source) -> Option<usize> {
    tptp::read(&mut Terms::default(), source, &[], &Budget::default())
        .ok()
        .map(|statements| statements.len())
}
