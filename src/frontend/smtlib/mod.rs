//! The SMT-LIB interpreter, over a file or a stream.

mod horn;
mod queries;
mod session;
mod settings;

use super::{Error, Report};
use crate::logic::Budget;
use crate::solver::Options;
use crate::syntax::smtlib::{Tree, next_command, string_literal};
use crate::syntax::{Source, is_utf16};
use session::{Response, Session};
use std::io::{BufRead, Write};

/// A rejected command ends a file, so that no answer is about half a problem.
pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    let mut session = Session::new(options);
    let reading = session.limits.with_grace().budget(None);
    carry_out(&mut session, source, &reading, output)?;
    Ok(session.into_report(output)?)
}

/// In a dialogue a rejected command has no effect, and the next one is read.
pub fn converse(
    input: &mut dyn BufRead,
    options: &Options,
    output: &mut dyn Write,
) -> Result<Report, Error> {
    if input.fill_buf().is_ok_and(is_utf16) {
        // No client talks in UTF-16, so this is a file, which can be read to its end.
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        return converse_in_utf8(
            &mut Source::from_bytes("", bytes).text().as_bytes(),
            options,
            output,
        );
    }
    converse_in_utf8(input, options, output)
}

fn converse_in_utf8(
    input: &mut dyn BufRead,
    options: &Options,
    output: &mut dyn Write,
) -> Result<Report, Error> {
    let (mut session, mut source, mut first_error) = (
        Session::new(options),
        Source::from_text("<stdin>", ""),
        None,
    );
    session.is_dialogue = true;
    let reading = session.limits.with_grace().budget(None);
    loop {
        let command = next_command(input)?;
        if command.is_empty() {
            break;
        }
        source.continue_with(command);
        match carry_out(&mut session, &source, &reading, output) {
            Ok(Flow::Continue) => {}
            Ok(Flow::Exit) => break,
            Err(Error::Input(error)) => first_error = first_error.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    let report = session.into_report(output)?;
    first_error.map_or(Ok(report), |error| Err(error.into()))
}

/// Classifies the assertions at each query, or at the end of a script that has none.
pub fn classify(source: &Source, options: &Options, output: &mut dyn Write) -> Result<(), Error> {
    let (mut session, mut tree, mut has_query) =
        (Session::new(options), Tree::new(source.text()), false);
    let reading = session.limits.budget(None);
    loop {
        session.environment.places.get_or_insert_default();
        let step = tree.read(&reading).and_then(|command| match command {
            Some(command)
                if command
                    .items()
                    .next()
                    .is_some_and(|name| name.text().starts_with("check-sat")) =>
            {
                Ok(Some(Flow::Continue))
            }
            Some(command) => session
                .execute(command, source, &reading)
                .map(|response| matches!(response, Response::Exit).then_some(Flow::Exit)),
            None => Ok(Some(Flow::Exit)),
        });
        let flow = match step.map_err(|flaw| source.explain(flaw)) {
            Ok(None) => continue,
            Ok(Some(Flow::Exit)) if has_query => return Ok(()),
            Ok(Some(flow)) => flow,
            Err(Ok(error)) => return Err(error.into()),
            Err(Err(_)) => return Ok(writeln!(output, "unknown")?),
        };
        let places = session.environment.places.as_deref().unwrap_or_default();
        let text = if session.solver.has_horn_clauses {
            session.classify_loops(source)
        } else {
            super::classify::describe(&mut session.solver, source, places, &session.limits)
        };
        writeln!(output, "{text}")?;
        has_query = true;
        if matches!(flow, Flow::Exit) {
            return Ok(());
        }
    }
}

enum Flow {
    Continue,
    Exit,
}

fn carry_out(
    session: &mut Session,
    source: &Source,
    reading: &Budget,
    output: &mut dyn Write,
) -> Result<Flow, Error> {
    let mut tree = Tree::new(source.text());
    let error_text = |error: &crate::syntax::InputError| {
        format!("(error {})", string_literal(&error.to_string()))
    };
    let last_query = last_query(source.text());
    loop {
        let has_query_ahead = last_query.is_some_and(|query| tree.offset() <= query);
        session.announce(has_query_ahead);
        let response = match tree.read(reading) {
            Ok(Some(command)) => session.execute(command, source, reading),
            Ok(None) => return Ok(Flow::Continue),
            Err(flaw) => Err(flaw),
        };
        let (flaw, is_rejection) = match response {
            Ok(Response::Text(text)) => {
                session.settings.respond(&text, output)?;
                session.send_diagnostics(output)?;
                continue;
            }
            Ok(done @ (Response::Success | Response::Exit)) => {
                if session.settings.print_success {
                    session.settings.respond("success", output)?;
                }
                if matches!(done, Response::Exit) {
                    return Ok(Flow::Exit);
                }
                continue;
            }
            Ok(Response::Unanswerable(flaw)) => (flaw, false),
            Err(flaw) => (flaw, true),
        };
        match source.explain(flaw) {
            Ok(error) => {
                session.settings.respond(&error_text(&error), output)?;
                if is_rejection {
                    return Err(error.into());
                }
            }
            // A limit was reached while reading, so no later query can be answered.
            Err(_) => {
                let is_owed = has_query_ahead || session.is_dialogue && is_rejection;
                let text = if is_owed {
                    &session.marked("unknown")
                } else {
                    "(error \"a limit was reached\")"
                };
                return Ok(session
                    .settings
                    .respond(text, output)
                    .map(|()| Flow::Exit)?);
            }
        }
    }
}

/// Where the last query seems to be, as far as that shows without reading the script.
fn last_query(text: &str) -> Option<usize> {
    let opens_command = |&start: &usize| {
        let before = text[..start].trim_end().strip_suffix('(');
        before.is_some_and(|before| !before.trim_end_matches([' ', '\t']).ends_with(';'))
    };
    text.rmatch_indices("check-sat")
        .map(|found| found.0)
        .find(opens_command)
}
