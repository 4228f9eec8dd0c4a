//! What a user can set.

use crate::logic::Budget;
use crate::programs::c::DataModel;
use crate::syntax::Source;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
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

/// The form of a printed refutation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// A list of steps, each with its rule and its premises.
    #[default]
    Native,
    /// A script with a query for each step, which any SMT solver should answer `unsat`.
    Steps,
}

/// Settings for a run. Start from [`Options::default`] and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Wall time for the whole run, reading included.
    pub time_limit: Option<Duration>,
    /// Resident memory of the whole process, in bytes.
    pub memory_limit: Option<usize>,
    /// The most threads for one query. With more than one, the proof or the model may differ
    /// between runs. Zero counts as one.
    pub threads: usize,
    /// Varies the search. The same seed gives the same output.
    pub seed: u64,
    /// Which engine to use.
    pub engine: Engine,
    /// Instantiate a quantifier only where its triggers match. Axioms that Boogie and Dafny write
    /// are contradictory under any stronger reading.
    pub triggers_only: bool,
    /// Print a model after a satisfiable answer.
    pub print_model: bool,
    /// Print a refutation, or the saturated set, after the answer.
    pub print_proof: bool,
    /// The form in which a refutation is printed.
    pub proof_format: ProofFormat,
    /// End the [remarks](crate::Report::remarks) with the statistics, so that they go where a
    /// script sends its diagnostics.
    pub print_statistics: bool,
    /// Have an independent checker replay each refutation before it counts as an answer.
    pub check_proofs: bool,
    /// Where to look for a TPTP include that is not beside the including file.
    pub include_dirs: Vec<PathBuf>,
    /// The language of the input, if its name and content are not to decide.
    pub language: Option<Language>,
    /// Read `(Set T)` in SMT-LIB as Z3 does: as `(Array T Bool)`, which may be infinite.
    /// `(FiniteSet T)` stays finite.
    pub sets_are_arrays: bool,
    /// Print models and reasons in the forms that Z3's clients parse, and accept any option in
    /// silence.
    pub speaks_as_z3: bool,
    /// Options that are set before an SMT-LIB script starts, and again after each `reset`: a name
    /// without its colon, such as `smt.mbqi`, and a value. Unknown names are skipped.
    pub script_options: Vec<(String, String)>,
    /// The widths of the types of a C program.
    pub data_model: DataModel,
    /// In a C program, undefined behaviour is an error too.
    pub checks_safety: bool,
    /// Lets another thread stop the work, which then ends as at a time limit.
    pub canceller: Option<Canceller>,
    /// For a thread that may have to end the process: a script keeps this raised while a query is
    /// ahead or under way. The owner of the output lowers it with each line.
    pub answer_is_due: Option<Arc<AtomicBool>>,
    /// Written before each answer that is a bare word, such as `sat` or `safe`. A script can print
    /// such words in other ways, so a reader of the output needs a mark to be sure.
    pub answer_mark: String,
    /// Leave the memory of a run unfreed, which saves time if the process is about to end.
    pub skips_cleanup: bool,
}

/// Stops work from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Canceller {
    all_work: Arc<AtomicBool>,
    /// Only the budget of a query keeps this flag alive, so it is gone between queries.
    query: Arc<Mutex<Weak<AtomicBool>>>,
}

impl Canceller {
    /// Stops the work that is under way, and all later work until [`Canceller::reset`].
    pub fn cancel(&self) {
        self.all_work.store(true, Ordering::Relaxed);
    }

    /// Lets later work run.
    pub fn reset(&self) {
        self.all_work.store(false, Ordering::Relaxed);
    }

    /// Stops the query of a script or dialogue that is under way, and lets later commands run.
    /// Returns `false` if there is none, or if it has been told to stop already.
    pub fn cancel_query(&self) -> bool {
        self.query()
            .upgrade()
            .is_some_and(|flag| !flag.swap(true, Ordering::Relaxed))
    }

    fn query(&self) -> MutexGuard<'_, Weak<AtomicBool>> {
        self.query.lock().unwrap_or_else(PoisonError::into_inner)
    }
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
#[derive(Clone, Debug)]
pub struct Limits {
    deadline: Option<Instant>,
    memory: Option<usize>,
    canceller: Option<Canceller>,
}

impl Limits {
    pub fn starting_now(options: &Options) -> Limits {
        Limits {
            deadline: from_now(options.time_limit),
            memory: options.memory_limit,
            canceller: options.canceller.clone(),
        }
    }

    /// Slightly later limits for reading, so that the queries after a timeout still get their
    /// `unknown`.
    pub fn with_grace(&self) -> Limits {
        Limits {
            deadline: self
                .deadline
                .map(|deadline| deadline + Duration::from_millis(100)),
            ..self.clone()
        }
    }

    /// A budget for one task, which may have a time limit of its own.
    pub fn budget(&self, timeout: Option<Duration>) -> Budget {
        Budget::new(
            self.deadline.into_iter().chain(from_now(timeout)).min(),
            self.memory,
        )
        .stopped_by(
            self.canceller
                .iter()
                .map(|canceller| canceller.all_work.clone()),
        )
    }

    /// A budget that [`Canceller::cancel_query`] stops too.
    pub fn query_budget(&self, timeout: Option<Duration>) -> Budget {
        let flag = Arc::default();
        if let Some(canceller) = &self.canceller {
            *canceller.query() = Arc::downgrade(&flag);
        }
        self.budget(timeout).stopped_by([flag])
    }
}

fn from_now(duration: Option<Duration>) -> Option<Instant> {
    Instant::now().checked_add(duration?)
}

impl Options {
    pub(crate) fn language_of(&self, source: &Source) -> Language {
        self.language.unwrap_or_else(|| evident_language(source))
    }
}

/// Goes by the extension, and else by the content.
fn evident_language(source: &Source) -> Language {
    let extension = source
        .unpacked_name()
        .rsplit_once('.')
        .map(|(_, extension)| extension.to_ascii_lowercase());
    match extension.as_deref() {
        Some("smt2" | "smt") => Language::SmtLib,
        Some("p" | "ax" | "tptp") => Language::Tptp,
        Some("c" | "i") => Language::C,
        _ => language_by_content(source.text()),
    }
}

/// Goes by the first word after the block comments, which TPTP and C share.
fn language_by_content(mut text: &str) -> Language {
    loop {
        text = text.trim_start_matches(crate::syntax::is_blank);
        match text
            .strip_prefix("/*")
            .and_then(|rest| rest.split_once("*/"))
        {
            Some((_, rest)) => text = rest,
            None => break,
        }
    }
    let rest =
        text.trim_start_matches(|character: char| character.is_alphanumeric() || character == '_');
    let (word, is_applied) = (
        &text[..text.len() - rest.len()],
        rest.trim_start().starts_with('('),
    );
    match word {
        "" if text.starts_with(['(', ';']) => Language::SmtLib,
        "" if text.starts_with('#') || text.starts_with("//") => Language::C,
        "" => Language::Tptp,
        _ if is_applied && word != "main" => Language::Tptp,
        _ => Language::C,
    }
}
