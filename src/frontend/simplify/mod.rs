//! `(simplify t)`: equality saturation over the operators of the input language.
//!
//! An *e-graph* stores many equal terms at once: a *class* is a set of equal *nodes*, and a node is
//! an operator applied to classes. A rule adds its right side to the class of its left side and
//! removes nothing. So the order of the rules does not matter, and a term may grow on its way:
//!
//! ```text
//! (- (+ x y) x)   =   (- (+ y x) x)   =   y
//! ```
//!
//! | step | what it does |
//! | --- | --- |
//! | [`lift`] | turns the stored term into an [`Expression`] over the script's own operators |
//! | [`saturate`] | grows the e-graph with the [`rules`], while [`constants`] folds values |
//! | [`extract`] | chooses a smallest term of the root's class |
//! | [`print`](mod@print) | writes it, with a `let` for each large part of its [`sharing`] |

mod constants;
mod extract;
mod language;
mod lift;
mod print;
mod rules;
mod saturate;
mod sharing;
#[cfg(test)]
mod tests;

use crate::logic::{Limited, Sort};
use crate::syntax::smtlib::{Expr, Reader, Tree};
use crate::syntax::{Flaw, Read};
use extract::Extracted;
use language::Expression;

/// Each pass starts afresh from the best term so far, which frees the nodes spent on detours.
const MOST_PASSES: usize = 8;

/// The text of a smallest term found equal to `expr`, whatever is asserted.
pub fn simplify(reader: &mut Reader, expr: Expr) -> Read<String> {
    let term = reader.term(expr)?;
    if let Some(lifted) = lift::lift(reader, term)?
        && let Some(text) = smallest_text(reader, lifted)?
        && reads_back(reader, &text, reader.terms.sort(term))?
    {
        return Ok(text);
    }
    Ok(expr.text().to_owned())
}

/// Whether `text` is a term of this sort. It is not if the script has taken the name of a sort
/// in it.
fn reads_back(reader: &mut Reader, text: &str, sort: Sort) -> Read<bool> {
    let mut tree = Tree::new(text);
    let Some(expr) = tree.read(reader.budget)? else {
        return Ok(false);
    };
    match reader.term(expr) {
        Ok(term) => Ok(reader.terms.sort(term) == sort),
        Err(stop @ Flaw::Interrupted(_)) => Err(stop),
        Err(_) => Ok(false),
    }
}

/// Saturates and extracts until the term stops shrinking. Nothing, if every term found needs a
/// built-in whose name the script has taken.
fn smallest_text(reader: &Reader, input: Expression) -> Limited<Option<String>> {
    let rules: Vec<_> = rules::all().map(saturate::Rewrite::new).collect();
    let mut best: Option<Extracted> = None;
    for _ in 0..MOST_PASSES {
        let start = best.as_ref().map_or(&input, |best| &best.expression);
        let (graph, root) = saturate::saturate(start, &rules, reader.budget)?;
        let Some(found) = extract::smallest(&graph, root, reader)? else {
            break;
        };
        if best.as_ref().is_some_and(|best| best.size <= found.size) {
            break;
        }
        best = Some(found);
    }
    match best {
        Some(best) => print::text(&best.expression, reader),
        None => Ok(None),
    }
}
