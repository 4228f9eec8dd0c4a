//! The `classify` command.

use super::{Error, Language, smtlib, tptp};
use crate::logic::{IdMap, Term};
use crate::solver::{Classification, Limits, Options, Solver};
use crate::syntax::smtlib::Printer;
use crate::syntax::{Source, Span, one_line};
use std::io::Write;

/// Writes the decidable fragment that a problem is in and, on a second line, its procedure. Or else
/// writes `outside`, and points at the subterm that leaves every fragment.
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

/// `places` says where terms were written, as far as the reader knows.
pub fn describe(
    solver: &mut Solver,
    source: &Source,
    places: &[(Term, Span)],
    limits: &Limits,
) -> String {
    let budget = limits.budget(None);
    let (culprit, cause) = match solver.classify(&budget) {
        Ok(Classification::Inside {
            fragment,
            procedure,
        }) => {
            return format!("{fragment}\nprocedure: {procedure}");
        }
        Ok(Classification::Outside(culprit, cause)) => (culprit, cause),
        Err(_) => return "unknown".to_owned(),
    };
    // Normalisation renames variables, so the culprit is recognised by how it prints, or else by its operator.
    let (terms, mut memo) = (&mut solver.terms, IdMap::default());
    let simplified = places
        .iter()
        .filter_map(|&(term, span)| Some((terms.simplify(term, &mut memo, &budget).ok()?, span)))
        .collect::<Vec<_>>();
    let alike = simplified
        .into_iter()
        .map(|(term, span)| (terms.signed_atom(term).0, span))
        .filter(|place| terms.op(place.0) == terms.op(culprit));
    let text = |term| Printer::new(terms, &[term]).term(term);
    let (wanted, is_plain) = (text(culprit), |term| {
        terms
            .args(term)
            .iter()
            .all(|&arg| terms.args(arg).is_empty())
    });
    let Some((_, span)) = alike.min_by_key(|place| {
        (
            text(place.0) != wanted,
            terms.is_closed(place.0),
            is_plain(place.0),
        )
    }) else {
        return format!(
            "outside\n{}",
            one_line(&format!("{}: {cause}", source.name()))
        );
    };
    let place = source.locate(span);
    let [before, marked] = [0..place.highlight.start, place.highlight]
        .map(|bytes| place.excerpt[bytes].chars().count());
    format!(
        "outside\n{}\n{}\n{}{}",
        one_line(&format!(
            "{}:{}:{}: {cause}",
            source.name(),
            place.line,
            place.column
        )),
        place.excerpt,
        " ".repeat(before),
        "^".repeat(marked)
    )
}
