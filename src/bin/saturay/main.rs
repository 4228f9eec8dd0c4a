//! The `saturay` command: arguments, printing and the exit status.

mod arguments;
mod batch;
mod experiments;

use annotate_snippets::{Level, Renderer, Snippet};
use arguments::{Arguments, Command};

use saturay::{Error, InputError, Language, Report, Source};
use std::io::{self, Write};
use std::process::ExitCode;

enum Done {
    Solved(Report),
    Status(ExitCode),
}

fn main() -> ExitCode {
    let arguments = Arguments::from_command_line();
    let (message, status) = match carry_out(&arguments) {
        Ok(Done::Solved(report)) => {
            let remarks = report.remarks().iter().map(|remark| format!("{remark}\n"));
            (remarks.chain(arguments.stats.then(|| report.to_string())).collect(), ExitCode::SUCCESS)
        }
        Ok(Done::Status(status)) => return status,
        // The reader has all that it wanted.
        Err(Error::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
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
            saturay::classify(&Source::from_file(file)?, &arguments.options(), &mut io::stdout().lock())
                .map(|()| Done::Status(ExitCode::SUCCESS))
        }
        Some(Command::Batch(batch)) => {
            Ok(Done::Status(batch.run(&arguments.solving_flags, arguments.options().time_limit)?))
        }
        Some(Command::Completions { shell }) => {
            // The generator would panic on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::grammar(), env!("CARGO_BIN_NAME"), &mut script);
            Ok(io::stdout().write_all(&script).map(|()| Done::Status(ExitCode::SUCCESS))?)
        }
        Some(Command::Saturate(run)) => {
            experiments::saturate(run, &arguments.options()).map(|()| Done::Status(ExitCode::SUCCESS))
        }
        Some(Command::Terminate(theory)) => {
            experiments::terminate(theory, &arguments.options()).map(|()| Done::Status(ExitCode::SUCCESS))
        }
        None => solve(arguments).map(Done::Solved),
    }
}

fn solve(arguments: &Arguments) -> Result<Report, Error> {
    let (options, output) = (arguments.options(), &mut io::stdout().lock());
    match (arguments.file(), options.language) {
        (Some(path), _) => saturay::run(&Source::from_file(path)?, &options, output),
        (None, None | Some(Language::SmtLib)) => saturay::converse(&mut io::stdin().lock(), &options, output),
        (None, Some(_)) => {
            saturay::run(&Source::from_text("<stdin>", io::read_to_string(io::stdin())?), &options, output)
        }
    }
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
