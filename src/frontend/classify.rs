//! The `classify` command: names the fragment of a problem, or points at the term that is in none.
//!
//! ```text
//! array property fragment                  outside
//! procedure: index set instantiation       f.smt2:3:26: at (select a (+ i 1)), ...
//! plan: index set instantiation            ...
//! ```

use crate::logic::{Budget, IdMap, Term, Terms};
use crate::solver::{Classification, Limits, Solver, Standing};
use crate::syntax::smtlib::Printer;
use crate::syntax::{Source, Span, one_line};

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

/// Where the culprit was most likely written. It is a normalised term, with renamed variables, so
/// it is recognised by how it prints, or else by its operator.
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
