//! From an input to the text of its answers.

mod c;
mod classify;
mod programs;
mod smtlib;
mod tptp;

use crate::logic::Statistics;
pub use crate::solver::Language;
use crate::solver::Options;
use crate::syntax::{InputError, Source};
pub use classify::classify;
use std::fmt;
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

/// What a run did. It displays as one `name: value` a line.
#[derive(Clone, Debug)]
pub struct Report {
    statistics: Statistics,
    remarks: Vec<String>,
}

impl Report {
    /// Why the answer on a program was `unknown`, as `FILE:LINE: reason`.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.statistics.fmt(out)
    }
}

/// Solves the problem or carries out the script in `source`, and writes the answers to `output`.
///
/// # Errors
/// If the input is rejected, or `output` fails. Reaching a limit is an answer, not an error.
pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    match options.language.unwrap_or_else(|| language_of(source)) {
        Language::SmtLib => smtlib::run(source, options, output),
        Language::Tptp => {
            tptp::run(source, options, output).map(|statistics| Report { statistics, remarks: Vec::new() })
        }
        Language::C => c::run(source, options, output),
    }
}

/// Holds an SMT-LIB dialogue: answers and flushes each command as soon as `input` has delivered it.
///
/// # Errors
/// If a stream fails. Also, once the dialogue is over, with the first command that was rejected.
pub fn converse(input: &mut dyn BufRead, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    smtlib::converse(input, options, output)
}

/// Goes by the extension, and else by the content.
fn language_of(source: &Source) -> Language {
    let extension = source.name().rsplit_once('.').map(|(_, extension)| extension.to_ascii_lowercase());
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
        match text.strip_prefix("/*").and_then(|rest| rest.split_once("*/")) {
            Some((_, rest)) => text = rest,
            None => break,
        }
    }
    let rest = text.trim_start_matches(|character: char| character.is_alphanumeric() || character == '_');
    let (word, is_applied) = (&text[..text.len() - rest.len()], rest.trim_start().starts_with('('));
    match word {
        "" if text.starts_with(['(', ';']) => Language::SmtLib,
        "" if text.starts_with('#') || text.starts_with("//") => Language::C,
        "" => Language::Tptp,
        _ if is_applied && word != "main" => Language::Tptp,
        _ => Language::C,
    }
}
