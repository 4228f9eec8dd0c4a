//! The `saturay` command: arguments, printing and the exit status.
//!
//! All reasoning is in the library. The binary adds what a library must not do: it reads the
//! command line (`arguments`), logs (`logger`), handles signals and ends the process at a limit
//! (`watchdog`), starts other processes (`batch`), stands in for Z3 (`z3`, `setup`),
//! and draws plots (`experiments`).
//!
//! Answers go to standard output and diagnostics to standard error. The status is 0 when the input
//! was processed, even if the answer is `unknown`; 1 when the input was rejected; and 2 when the
//! command line was.

mod arguments;
mod batch;
mod experiments;
mod logger;
mod setup;
mod watchdog;
mod z3;

use annotate_snippets::{Level, Renderer, Snippet};
use arguments::{Arguments, Command};
use saturay::{Error, InputError, Language, Options, Report, Source};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use watchdog::{LastWords, Watchdog};

/// What messages call standard input.
const STANDARD_INPUT: &str = "<stdin>";

fn main() -> ExitCode {
    if let Some(line) = z3::version_line() {
        // If nobody reads it, nothing is lost.
        let _ = writeln!(io::stdout(), "{line}");
        return ExitCode::SUCCESS;
    }
    let arguments = Arguments::from_command_line();
    logger::install(arguments.verbose);
    let message = match carry_out(&arguments) {
        Ok(status) => return status,
        // The reader has all that it wanted.
        Err(Error::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Error::Input(error)) => with_excerpt(&error),
        Err(error) => format!("error: {error}\n"),
    };
    print_diagnostic(&message);
    ExitCode::FAILURE
}

/// Writes to standard error. If that fails, only the exit status is left to tell.
fn print_diagnostic(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn carry_out(arguments: &Arguments) -> Result<ExitCode, Error> {
    let options = arguments.options();
    match &arguments.command {
        Some(Command::Batch(batch)) => {
            return Ok(batch.run(&arguments.solving_flags, options.time_limit)?);
        }
        Some(Command::Classify { file }) => classify(file, options)?,
        Some(Command::Completions { shell }) => print_completions(*shell)?,
        Some(Command::Setup(setup)) => writeln!(
            io::stdout(),
            "Ready. To verify a program:\n  {}",
            setup.run()?
        )?,
        Some(Command::Saturate(saturate)) => experiments::saturate(saturate, options)?,
        Some(Command::Terminate(theory)) => experiments::terminate(theory, options)?,
        None => {
            let report = solve(arguments.file(), options)?;
            for remark in report.remarks() {
                print_diagnostic(&format!("{remark}\n"));
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn print_completions(shell: clap_complete::Shell) -> io::Result<()> {
    // The generator would panic on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    let mut grammar = Arguments::grammar();
    clap_complete::generate(shell, &mut grammar, env!("CARGO_BIN_NAME"), &mut script);
    io::stdout().write_all(&script)
}

fn classify(file: &Path, options: Options) -> Result<(), Error> {
    let last_words = LastWords::always("unknown");
    Watchdog::guard(last_words, file, options, |source, options, output| {
        saturay::classify(source, options, output)
    })
}

/// Solves the problem in `file`, or else the one on standard input.
fn solve(file: Option<&Path>, mut options: Options) -> Result<Report, Error> {
    // The process is about to end, which frees its memory faster than dropping would.
    options.skips_cleanup = true;
    let batch_mark = file.and_then(|_| std::env::var(batch::MARK_VARIABLE).ok());
    options.answer_mark = batch_mark.clone().unwrap_or_default();
    if file.is_none() {
        options.language.get_or_insert(Language::SmtLib);
    }

    // The name stands for the input until that has been read.
    let name = file.map_or(STANDARD_INPUT.into(), Path::to_string_lossy);
    log::info!("reading {name}");
    let last_words = LastWords::for_problem(&Source::from_text(name, ""), &options);
    let watchdog = Watchdog::start(last_words, &mut options)?;
    if batch_mark.is_some() {
        watchdog.end_with_input()?;
    }

    let is_dialogue = file.is_none() && options.language == Some(Language::SmtLib);
    let result = if is_dialogue {
        watchdog.attend_to_dialogue();
        saturay::converse(&mut io::stdin().lock(), &options, &mut watchdog.output())
    } else {
        read_and_run(file, options, &watchdog)
    };
    watchdog.dismiss();
    result
}

/// Reads the whole input, and solves it in the time that is left.
fn read_and_run(
    file: Option<&Path>,
    mut options: Options,
    watchdog: &Watchdog,
) -> Result<Report, Error> {
    let source = if let Some(path) = file {
        watchdog.admit(path);
        Source::from_file(path)?
    } else {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes)?;
        Source::from_bytes(STANDARD_INPUT, bytes)
    };
    watchdog.attend_to(&source, &options);
    watchdog.deduct_time(&mut options);
    saturay::run(&source, &options, &mut watchdog.output())
}

/// The error, and under it the line at fault.
fn with_excerpt(error: &InputError) -> String {
    let title = error.to_string();
    let excerpt = error.location.as_ref().map(|place| {
        Snippet::source(&place.excerpt)
            .line_start(place.line)
            .annotation(Level::Error.span(place.highlight.clone()))
    });
    let message = Level::Error.title(&title).snippets(excerpt);
    format!("{}\n", Renderer::plain().render(message))
}
