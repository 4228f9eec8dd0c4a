//! The `saturay` command: arguments, printing and the exit status.

mod arguments;

use annotate_snippets::{Level, Renderer, Snippet};
use arguments::Arguments;
use clap::Parser;
use saturay::{Error, InputError, Report, Source};
use std::io::{self, Write};
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let (message, status) = match solve(&arguments) {
        Ok(report) if arguments.stats => (report.to_string(), ExitCode::SUCCESS),
        Ok(_) => return ExitCode::SUCCESS,
        // The reader has all that it wanted.
        Err(Error::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(Error::Input(error)) => (with_excerpt(&error), ExitCode::FAILURE),
        Err(error) => (format!("error: {error}\n"), ExitCode::FAILURE),
    };
    // If standard error fails too, only the status is left to tell.
    let _ = io::stderr().write_all(message.as_bytes());
    status
}

fn solve(arguments: &Arguments) -> Result<Report, Error> {
    saturay::run(&Source::from_file(&arguments.file)?, &arguments.options(), &mut io::stdout().lock())
}

/// The error, and under it the line at fault.
fn with_excerpt(error: &InputError) -> String {
    let title = error.to_string();
    let excerpt = error.location.as_ref().map(|place| {
        Snippet::source(&place.excerpt)
            .line_start(place.line)
            .annotation(Level::Error.span(place.highlight.clone()))
    });
    format!("{}\n", Renderer::plain().render(Level::Error.title(&title).snippets(excerpt)))
}
