//! What a run did, for its caller.

use crate::logic::Statistics;
use std::fmt;

/// What a run or a solver did. It displays as one `name: value` a line.
#[derive(Clone, Debug)]
pub struct Report {
    statistics: Statistics,
    remarks: Vec<String>,
}

impl Report {
    pub(crate) fn new(statistics: Statistics, remarks: Vec<String>) -> Report {
        Report {
            statistics,
            remarks,
        }
    }

    /// The procedure that gave the last answer.
    pub fn procedure(&self) -> Option<&str> {
        self.statistics.noted("procedure")
    }

    /// The counters that are not zero. Their names may change between versions.
    pub fn counters(&self) -> impl Iterator<Item = (&str, u64)> {
        self.statistics
            .counts()
            .map(|(name, count)| (name as &str, count))
    }

    /// What is meant for standard error, a line each: why the answer on a program was `unknown`,
    /// where a run of a `safe` one was cut off by undefined behaviour, and
    /// under [`Options::check_proofs`](crate::Options::check_proofs) how many steps of each rule
    /// were checked and trusted. What a script has sent to another `:diagnostic-output-channel` is
    /// not among them.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.statistics.fmt(out)
    }
}
