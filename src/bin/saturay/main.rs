//! The `saturay` command: arguments, printing and the exit status.

mod arguments;
mod batch;
mod experiments;
mod watchdog;

use annotate_snippets::{Level, Renderer, Snippet};
use arguments::{Arguments, Command};

use saturay::{Error, InputError, Language, Options, Report, Source};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use watchdog::{LastWords, Watchdog};

const STANDARD_INPUT: &str = "<stdin>";

enum Done {
    Solved(Box<Report>),
    Status(ExitCode),
}

fn main() -> ExitCode {
    let arguments = Arguments::from_command_line();
    let (message, status) = match carry_out(&arguments) {
        Ok(Done::Solved(report)) => {
            let remarks = report.remarks().iter().map(|remark| format!("{remark}\n"));
            (remarks.collect(), ExitCode::SUCCESS)
        }
        Ok(Done::Status(status)) => return status,
        // The reader has all that it wanted.
        Err(Error::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            return ExitCode::SUCCESS;
        }
        Err(Error::Input(error)) => (with_excerpt(&error), ExitCode::FAILURE),
        Err(error) => (format!("error: {error}\n"), ExitCode::FAILURE),
    };
    // If standard error fails too, only the status is left to tell.
    let _ = io::stderr().write_all(message.as_bytes());
    status
}

fn carry_out(arguments: &Arguments) -> Result<Done, Error> {
    match &arguments.command {
        Some(Command::Classify { file }) => {
            classify(file, arguments.options()).map(|()| Done::Status(ExitCode::SUCCESS))
        }
        Some(Command::Batch(batch)) => Ok(Done::Status(
            batch.run(&arguments.solving_flags, arguments.options().time_limit)?,
        )),
        Some(Command::Completions { shell }) => {
            // The generator would panic on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(
                *shell,
                &mut Arguments::grammar(),
                env!("CARGO_BIN_NAME"),
                &mut script,
            );
            Ok(io::stdout()
                .write_all(&script)
                .map(|()| Done::Status(ExitCode::SUCCESS))?)
        }
        Some(Command::Saturate(run)) => experiments::saturate(run, arguments.options())
            .map(|()| Done::Status(ExitCode::SUCCESS)),
        Some(Command::Terminate(theory)) => experiments::terminate(theory, arguments.options())
            .map(|()| Done::Status(ExitCode::SUCCESS)),
        None => solve(arguments).map(|report| Done::Solved(report.into())),
    }
}

fn classify(file: &Path, options: Options) -> Result<(), Error> {
    Watchdog::guard(
        LastWords::always("unknown"),
        file,
        options,
        |source, options, output| saturay::classify(source, options, output),
    )
}

fn solve(arguments: &Arguments) -> Result<Report, Error> {
    let (mut options, file) = (arguments.options(), arguments.file());
    options.skips_cleanup = true;
    let batch_mark = file.and_then(|_| std::env::var(batch::MARK_VARIABLE).ok());
    options.answer_mark = batch_mark.clone().unwrap_or_default();
    if file.is_none() {
        options.language.get_or_insert(Language::SmtLib);
    }
    let name = file.map_or(STANDARD_INPUT.into(), Path::to_string_lossy);
    // The name stands for the input until that has been read.
    let watchdog = Watchdog::start(
        LastWords::for_problem(&Source::from_text(name, ""), &options),
        &mut options,
    )?;
    if batch_mark.is_some() {
        watchdog.end_with_input()?;
    }
    let result = if file.is_none() && options.language == Some(Language::SmtLib) {
        watchdog.attend_to_dialogue();
        saturay::converse(&mut io::stdin().lock(), &options, &mut watchdog.output())
    } else {
        read(file, &watchdog).and_then(|source| {
            watchdog.attend_to(&source, &options);
            watchdog.deduct_time(&mut options);
            saturay::run(&source, &options, &mut watchdog.output())
        })
    };
    watchdog.dismiss();
    result
}

fn read(file: Option<&Path>, watchdog: &Watchdog) -> Result<Source, Error> {
    if let Some(path) = file {
        watchdog.admit(path);
        return Ok(Source::from_file(path)?);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(Source::from_bytes(STANDARD_INPUT, bytes))
}

/// The error, and under it the line at fault.
fn with_excerpt(error: &InputError) -> String {
    let title = error.to_string();
    let excerpt = error.location.as_ref().map(|place| {
        Snippet::source(&place.excerpt)
            .line_start(place.line)
            .annotation(Level::Error.span(place.highlight.clone()))
    });
    format!(
        "{}\n",
        Renderer::plain().render(Level::Error.title(&title).snippets(excerpt))
    )
}
