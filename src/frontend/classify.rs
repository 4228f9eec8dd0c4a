//! The `classify` command: names the fragment of a problem, or points at the term that is in none.
//!
//! ```text
//! array property fragment                  outside
//! procedure: index set instantiation       f.smt2:3:26: at (select a (+ i 1)), ...
//! plan: index set instantiation            ...
//! ```

use super::{Error, Language, smtlib, tptp};
use crate::logic::{Budget, IdMap, Term, Terms};
use crate::solver::{Classification, Limits, Options, Solver, Standing};
use crate::syntax::smtlib::Printer;
use crate::syntax::{Source, Span, one_line};
use std::io::Write;

/// Writes the decidable fragment that a problem is in and, on a second line, its procedure. Or else
/// writes `outside`, and points at the subterm that leaves every fragment. The last line is the plan:
/// the engines that would work on the problem.
///
/// Each query of a script is classified in turn, and nothing is solved.
///
/// # Errors
/// If the input is rejected, or `output` fails.
pub fn classify(source: &Source, options: &Options, output: &mut dyn Write) -> Result<(), Error> {
    match options.language_of(source) {
        Language::SmtLib => smtlib::classify(source, options, output),
        Language::C => super::c::classify(source, options, output),
        Language::Tptp => {
            let (mut solver, limits) = (Solver::new(options), Limits::starting_now(options));
            let text = match tptp::load(&mut solver, source, &limits.budget(None)) {
                Ok(_) => describe(&mut solver, source, &[], &limits),
                Err(Ok(error)) => return Err(error.into()),
                Err(Err(_)) => "unknown".to_owned(),
            };
            Ok(writeln!(output, "{text}")?)
        }
    }
}

/// The lines for the solver's present assertions. `places` says where terms were written, as far as
/// the reader knows.
pub fn describe(
    solver: &mut Solver,
    source: &Source,
    places: &[(Term, Span)],
    limits: &Limits,
) -> String {
    let budget = limits.budget(None);
    let Ok(Classification { standing, plan }) = solver.classify(&budget) else {
        return "unknown".to_owned();
    };
    let verdict = match standing {
        Standing::Inside {
            fragment,
            procedure,
        } => format!("{fragment}\nprocedure: {procedure}"),
        Standing::Outside { culprit, cause } => {
            let message = match place_of(&mut solver.terms, culprit, places, &budget) {
                Some(span) => underlined(source, span, &cause),
                None => one_line(&format!("{}: {cause}", source.name())).to_string(),
            };
            format!("outside\n{message}")
        }
    };
    format!("{verdict}\nplan: {plan}")
}

/// Where the culprit was most likely written. It is a normalised term, with renamed variables, so it
/// is recognised by how it prints, or else by its operator.
fn place_of(
    terms: &mut Terms,
    culprit: Term,
    places: &[(Term, Span)],
    budget: &Budget,
) -> Option<Span> {
    let mut memo = IdMap::default();
    let mut alike = Vec::new();
    for &(written, span) in places {
        let simplified = terms.simplify(written, &mut memo, budget).ok()?;
        let (atom, _) = terms.signed_atom(simplified);
        if terms.op(atom) == terms.op(culprit) {
            alike.push((atom, span));
        }
    }

    let text = |term| Printer::new(terms, &[term]).term(term);
    let wanted = text(culprit);
    // A culprit has a bound variable, and most often a compound argument.
    let unlikeness = |term: Term| {
        let has_plain_arguments = terms
            .args(term)
            .iter()
            .all(|&arg| terms.args(arg).is_empty());
        [
            text(term) != wanted,
            terms.is_closed(term),
            has_plain_arguments,
        ]
    };
    let (_, span) = alike
        .into_iter()
        .min_by_key(|&(term, _)| unlikeness(term))?;
    Some(span)
}

/// A message with its place, the line of the input, and carets under the span.
fn underlined(source: &Source, span: Span, message: &str) -> String {
    let place = source.locate(span);
    let heading = format!(
        "{}:{}:{}: {message}",
        source.name(),
        place.line,
        place.column
    );
    let indent = " ".repeat(place.excerpt[..place.highlight.start].chars().count());
    let carets = "^".repeat(place.excerpt[place.highlight].chars().count());
    format!(
        "{}\n{}\n{indent}{carets}",
        one_line(&heading),
        place.excerpt
    )
}
