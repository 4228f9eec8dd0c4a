//! What a user can set.

use crate::logic::Budget;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Which engine reasons about arrays, sets and equality.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Chooses by the problem.
    #[default]
    Auto,
    /// Saturation does all of that reasoning, and the answer is `unknown` where it cannot.
    Superposition,
    /// Never saturates.
    Instantiation,
}

/// Settings for a run. Start from [`Options::default`] and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Wall time for the whole run, reading included.
    pub time_limit: Option<Duration>,
    /// Resident memory of the whole process, in bytes.
    pub memory_limit: Option<usize>,
    /// Varies the search. The same seed gives the same output.
    pub seed: u64,
    /// Which engine to use.
    pub engine: Engine,
    /// Print a model after a satisfiable answer.
    pub print_model: bool,
    /// Print a refutation, or the saturated set, after the answer.
    pub print_proof: bool,
    /// Where to look for a TPTP include that is not beside the including file.
    pub include_dirs: Vec<PathBuf>,
    /// The language of the input, if its name and content are not to decide.
    pub language: Option<Language>,
}

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// SMT-LIB 2.6.
    SmtLib,
    /// TPTP: CNF, FOF and TFF0.
    Tptp,
    /// C, as SV-COMP writes it.
    C,
}

/// The limits of a run that has started.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    deadline: Option<Instant>,
    memory: Option<usize>,
}

impl Limits {
    pub fn starting_now(options: &Options) -> Limits {
        Limits { deadline: from_now(options.time_limit), memory: options.memory_limit }
    }

    /// Slightly later limits for reading, so that the queries after a timeout still get their `unknown`.
    pub fn with_grace(self) -> Limits {
        Limits { deadline: self.deadline.map(|deadline| deadline + Duration::from_millis(100)), ..self }
    }

    /// A budget for one task, which may have a time limit of its own.
    pub fn budget(self, timeout: Option<Duration>) -> Budget {
        Budget::new(self.deadline.into_iter().chain(from_now(timeout)).min(), self.memory)
    }
}

fn from_now(duration: Option<Duration>) -> Option<Instant> {
    Instant::now().checked_add(duration?)
}
