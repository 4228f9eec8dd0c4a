//! From an input to the text of its answers.
//!
//! Each language has a driver, which reads the input into a solver and words what that finds: `sat`
//! for SMT-LIB, `% SZS status Theorem` for TPTP. The functions here pick the driver.
//!
//! Besides the drivers, `termination` tests whether superposition stops on a theory, `bridge`
//! serves checkers built on egg, `simplify` is the command of that name, and `programs` words the
//! verdicts on C and Horn clauses.

pub mod bridge;
mod c;
mod classify;
mod infix;
mod programs;
mod simplify;
mod smtlib;
pub mod termination;
mod tptp;

use crate::solver::{Answer, Language, Options, Reason, Report};
use crate::syntax::{InputError, Source};
use std::io::{BufRead, Write};

/// Why a run ended early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input was rejected. The output has already said so, in the way of its language.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A stream could not be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// Solves the problem or carries out the script in `source`, and writes the answers to `output`.
///
/// # Errors
/// If the input is rejected, or `output` fails. Reaching a limit is an answer, not an error.
pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    match options.language_of(source) {
        Language::SmtLib => smtlib::run(source, options, output),
        Language::Tptp => tptp::run(source, options, output),
        Language::C => c::run(source, options, output),
    }
}

/// Writes the decidable fragment that a problem is in and, on a second line, its procedure. Or else
/// writes `outside`, and points at the subterm that leaves every fragment. The last line is the
/// plan: the engines that would work on the problem.
///
/// Each query of a script is classified in turn, and nothing is solved.
///
/// # Errors
/// If the input is rejected, or `output` fails.
pub fn classify(source: &Source, options: &Options, output: &mut dyn Write) -> Result<(), Error> {
    match options.language_of(source) {
        Language::SmtLib => smtlib::classify(source, options, output),
        Language::Tptp => tptp::classify(source, options, output),
        Language::C => c::classify(source, options, output),
    }
}

/// The line with which [`run`] would answer at a limit, for a caller that cannot wait for it.
pub fn answer_at_limit(source: &Source, options: &Options, is_out_of_memory: bool) -> String {
    let answer = Answer::Unknown(if is_out_of_memory {
        Reason::Memory
    } else {
        Reason::Time
    });
    match options.language_of(source) {
        Language::SmtLib | Language::C => format!("{}unknown", options.answer_mark),
        Language::Tptp => tptp::status_line(source, tptp::status(&answer, &[])),
    }
}

/// Gives up what a run has built. A process that is about to end need not free it piece by piece.
fn release<T>(state: T, options: &Options) {
    if options.skips_cleanup {
        std::mem::forget(state);
    }
}

/// Holds an SMT-LIB dialogue: answers and flushes each command as soon as `input` has delivered it.
///
/// # Errors
/// If a stream fails. Also, once the dialogue is over, with the first command that was rejected.
pub fn converse(
    input: &mut dyn BufRead,
    options: &Options,
    output: &mut dyn Write,
) -> Result<Report, Error> {
    smtlib::converse(input, options, output)
}
