//! The C front end: it translates a program into a control-flow automaton, a graph whose edges
//! carry a guard and assignments over the mathematical integers and arrays of them.
//!
//! ```text
//! int x = __VERIFIER_nondet_int();    p -> q      input n; x := n
//! if (x + 1 < 0)                      q -> r      guard x + 1 < 0;    defined if x + 1 <= INT_MAX
//!     reach_error();                  r -> ERROR
//!                                     q -> s      guard x + 1 >= 0;   defined if x + 1 <= INT_MAX
//! ```
//!
//! The translation is exact. Whatever it cannot model exactly, such as pointers or floating point,
//! it *refuses*: the error has the kind `Unsupported`, and the user gets `unknown` with the line.
//! Approximating would accept more programs, but then only one verdict of the two could be trusted.
//!
//! | folder | job |
//! | --- | --- |
//! | `parsing` | from the user's file to a syntax tree, and from positions in that back to lines |
//! | `lowering` | walks the tree from `main`, and inlines calls |
//! | `automaton` | builds the edges, and the terms for C's operators |

mod attributes;
mod automaton;
mod integer;
mod lowering;
mod parsing;
mod range;
#[cfg(test)]
mod tests;

use crate::logic::{Budget, Terms};
use crate::syntax::{Read, Source};
pub use integer::DataModel;
pub use lowering::Translation;
pub use parsing::Statement;
#[cfg(feature = "internals")]
pub use parsing::needs_preprocessor;

/// Translates the C program in `source`. A file with directives is handed to the system's
/// preprocessor first.
pub fn read(
    terms: &mut Terms,
    source: &Source,
    model: DataModel,
    budget: &Budget,
) -> Read<Translation> {
    let text = parsing::Text::prepare(source, model, budget)?;
    let tree = parsing::parse(&text, budget)?;
    let translation = lowering::lower(terms, &text, &tree, model, budget)?;
    log::info!(
        "the program has {} control points and {} edges",
        translation.program.points,
        translation.program.edges.len()
    );
    Ok(translation)
}
