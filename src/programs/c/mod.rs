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
//! The translation is exact. Whatever it cannot model exactly, such as unions or floating point,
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

use crate::logic::{Budget, Interrupt, Terms};
use crate::syntax::{Read, Source};
pub use integer::DataModel;
pub use lowering::Translation;
pub use parsing::Statement;
#[cfg(feature = "internals")]
pub use parsing::needs_preprocessor;
use std::thread;

/// The parser and the translation recurse on the nesting of the program, within their limits. Only
/// the part of the stack that they touch takes memory.
const STACK_BYTES: usize = 128 << 20;

/// What a program is taken to mean.
#[derive(Clone, Copy, Default)]
pub struct Semantics {
    pub model: DataModel,
    /// Whether undefined behaviour is an error.
    pub checks_safety: bool,
}

/// Translates the C program in `source`. A file with directives is handed to the system's
/// preprocessor first.
pub fn read(
    terms: &mut Terms,
    source: &Source,
    semantics: Semantics,
    budget: &Budget,
) -> Read<Translation> {
    let text = parsing::Text::prepare(source, semantics.model, budget)?;
    let (text, own_budget) = (&text, budget.clone());
    let translate = move || {
        let tree = parsing::parse(text, &own_budget)?;
        let translation = lowering::lower(terms, text, &tree, semantics, &own_budget)?;
        Read::Ok((translation, own_budget.ticks()))
    };
    let (translation, ticks) = thread::scope(|scope| {
        let reader = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, translate);
        let reader = reader.map_err(|_| Interrupt::Memory)?;
        reader
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    budget.spend(ticks - budget.ticks())?;
    log::info!(
        "the program has {} control points and {} edges",
        translation.program.points,
        translation.program.edges.len()
    );
    Ok(translation)
}
