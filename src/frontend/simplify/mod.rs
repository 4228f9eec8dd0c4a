//! `(simplify t)`: equality saturation over the operators of the input language.

mod constants;
mod extract;
mod language;
mod lift;
mod print;
mod rules;
mod saturate;
#[cfg(test)]
mod tests;

use crate::logic::Limited;
use crate::syntax::smtlib::{Expr, Reader, Tree};
use crate::syntax::{Flaw, Read};
use language::Expression;

/// Each pass starts afresh from the best term so far, which frees the nodes spent on detours.
const MOST_PASSES: usize = 8;

/// The text of a smallest term found equal to `expr`, whatever is asserted.
pub fn simplify(reader: &mut Reader, expr: Expr) -> Read<String> {
    let term = reader.term(expr)?;
    if let Some(text) =
        lift::lift(reader, term)?.map_or(Ok(None), |lifted| smallest_text(reader, lifted))?
    {
        // Reading it back fails if the script has taken the name of a sort in it.
        match Tree::new(&text)
            .read(reader.budget)?
            .map(|printed| reader.term(printed))
        {
            Some(Ok(printed)) if reader.terms.sort(printed) == reader.terms.sort(term) => {
                return Ok(text);
            }
            Some(Err(stop @ Flaw::Interrupted(_))) => return Err(stop),
            _ => {}
        }
    }
    Ok(expr.text().to_owned())
}

/// Nothing, if every term found needs a built-in whose name the script has taken.
fn smallest_text(reader: &Reader, input: Expression) -> Limited<Option<String>> {
    let rules: Vec<_> = rules::all().map(saturate::Rewrite::new).collect();
    let mut best: Option<(u128, Expression)> = None;
    for _ in 0..MOST_PASSES {
        let start = best.as_ref().map_or(&input, |best| &best.1);
        let (graph, root) = saturate::saturate(start, &rules, reader.budget)?;
        match extract::smallest(&graph, root, reader)? {
            Some(found) if best.as_ref().is_none_or(|best| found.0 < best.0) => best = Some(found),
            _ => break,
        }
    }
    best.map_or(Ok(None), |(_, expression)| print::text(&expression, reader))
}
