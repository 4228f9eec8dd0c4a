//! The SMT-LIB interpreter, over a file or a stream.
//!
//! A [`Session`] carries out one command at a time, and gives a [`Response`] to each. What an error
//! does depends on where the commands come from:
//!
//! | the command | in a file | in a dialogue |
//! | --- | --- | --- |
//! | would change the problem, like `assert` | ends the run | is *rejected*, and has no effect |
//! | only asks, like `get-model` | is reported | is reported |

mod answers;
mod commands;
mod horn;
mod labels;
mod options;
mod queries;
mod scopes;
mod session;
mod settings;

use super::{Error, Report};
use crate::logic::Budget;
use crate::solver::Options;
use crate::syntax::smtlib::{Tree, next_command, string_literal};
use crate::syntax::{InputError, Read, Source, is_utf16};
use session::{Response, Session};
use std::io::{self, BufRead, Write};

/// A rejected command ends a file, so that no answer is about half a problem.
pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    let mut session = Session::start(options)?;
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
        let decoded = Source::from_bytes("", bytes);
        return converse_in_utf8(&mut decoded.text().as_bytes(), options, output);
    }
    converse_in_utf8(input, options, output)
}

fn converse_in_utf8(
    input: &mut dyn BufRead,
    options: &Options,
    output: &mut dyn Write,
) -> Result<Report, Error> {
    let mut session = Session::start(options)?;
    let mut source = Source::from_text("<stdin>", "");
    let mut first_error = None;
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
    let mut session = Session::start(options)?;
    let mut tree = Tree::new(source.text());
    let reading = session.limits.budget(None);
    let mut has_query = false;
    loop {
        let flow = match run_to_query(&mut session, &mut tree, source, &reading) {
            Ok(flow) => flow,
            Err(flaw) => match source.explain(flaw) {
                Ok(error) => return Err(error.into()),
                Err(_limit) => return Ok(writeln!(output, "unknown")?),
            },
        };
        if flow == Flow::Continue || !has_query {
            writeln!(output, "{}", classification(&mut session, source))?;
        }
        if flow == Flow::Exit {
            return Ok(());
        }
        has_query = true;
    }
}

/// Carries out commands in silence, up to the next query or the end of the script.
fn run_to_query(
    session: &mut Session,
    tree: &mut Tree,
    source: &Source,
    reading: &Budget,
) -> Read<Flow> {
    loop {
        // Each time, since a `reset` ends the recording of places.
        session.environment.places.get_or_insert_default();
        let Some(command) = tree.read(reading)? else {
            return Ok(Flow::Exit);
        };
        let name = command.items().next();
        if name.is_some_and(|name| name.text().starts_with("check-sat") || name.text() == "query") {
            return Ok(Flow::Continue);
        }
        if let Response::Exit = session.execute(command, source, reading)? {
            return Ok(Flow::Exit);
        }
    }
}

fn classification(session: &mut Session, source: &Source) -> String {
    if session.solver.has_horn_clauses {
        return session.classify_loops(source);
    }
    let places = session.environment.places.as_deref().unwrap_or_default();
    super::classify::describe(&mut session.solver, source, places, &session.limits)
}

/// Whether more commands may follow.
#[derive(PartialEq, Eq)]
enum Flow {
    Continue,
    Exit,
}

/// Carries out the commands of `source` and writes their responses, until one is rejected.
fn carry_out(
    session: &mut Session,
    source: &Source,
    reading: &Budget,
    output: &mut dyn Write,
) -> Result<Flow, Error> {
    let mut tree = Tree::new(source.text());
    let last_query = last_query(source.text());
    loop {
        let has_query_ahead = last_query.is_some_and(|query| tree.offset() <= query);
        session.announce(has_query_ahead);
        let response = match tree.read(reading) {
            Ok(Some(command)) => session.execute(command, source, reading),
            Ok(None) => return Ok(Flow::Continue),
            Err(flaw) => Err(flaw),
        };
        let is_rejected = response.is_err();
        let flaw = match response {
            Ok(Response::Text(text)) => {
                session.settings.respond(&text, output)?;
                session.send_diagnostics(output)?;
                continue;
            }
            Ok(Response::Success) => {
                session.settings.acknowledge(output)?;
                continue;
            }
            Ok(Response::Exit) => {
                session.settings.acknowledge(output)?;
                return Ok(Flow::Exit);
            }
            Ok(Response::Unanswerable(flaw)) | Err(flaw) => flaw,
        };
        let Ok(error) = source.explain(flaw) else {
            // A limit was reached while reading, so no later query can be answered.
            let is_answer_owed = has_query_ahead || (session.is_dialogue && is_rejected);
            let text = if is_answer_owed {
                &session.marked("unknown")
            } else {
                "(error \"a limit was reached\")"
            };
            session.settings.respond(text, output)?;
            return Ok(Flow::Exit);
        };
        report(session, &error, output)?;
        if is_rejected {
            return Err(error.into());
        }
    }
}

fn report(session: &mut Session, error: &InputError, output: &mut dyn Write) -> io::Result<()> {
    let text = format!("(error {})", string_literal(&error.to_string()));
    session.settings.respond(&text, output)
}

/// Where the last query seems to be, as far as that shows without reading the script.
fn last_query(text: &str) -> Option<usize> {
    let opens_command = |&start: &usize| {
        let before = text[..start].trim_end().strip_suffix('(');
        before.is_some_and(|before| !before.trim_end_matches([' ', '\t']).ends_with(';'))
    };
    let last = |word| {
        text.rmatch_indices(word)
            .map(|(start, _)| start)
            .find(opens_command)
    };
    last("check-sat").or_else(|| last("query"))
}
