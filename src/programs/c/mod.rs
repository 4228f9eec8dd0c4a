//! C programs, lowered to control-flow automata. What is not modelled exactly is refused.

mod arithmetic;
mod calls;
mod declarations;
mod effects;
mod expressions;
mod extensions;
mod flow;
mod lowering;
mod nesting;
mod preprocessor;
mod range;
mod statements;
#[cfg(test)]
mod tests;
mod text;
mod types;

use crate::logic::{Budget, Terms};
use crate::programs::program::Program;
use crate::syntax::{Read, Source};
use lang_c::driver::{Config, parse_preprocessed};
#[cfg(feature = "internals")]
pub use text::needs_preprocessor;

/// The widths of C's types. In both, `int` has 32 bits and `long long` 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataModel {
    /// `long` and `size_t` have 64 bits.
    #[default]
    Lp64,
    /// `long` and `size_t` have 32 bits.
    Ilp32,
}

/// A line of the user's own file.
#[derive(Clone, Debug)]
pub struct Statement {
    /// Counted from 1.
    pub line: usize,
    /// The line, trimmed and shortened.
    pub text: String,
}

#[derive(Debug)]
pub struct Translation {
    pub program: Program,
    /// Indexed by `Site`.
    pub sites: Vec<Statement>,
}

pub fn read(
    terms: &mut Terms,
    source: &Source,
    model: DataModel,
    budget: &Budget,
) -> Read<Translation> {
    let text = text::Text::prepare(source, model, budget)?;
    nesting::check(&text, budget)?;
    let parsed = parse_preprocessed(&Config::with_gcc(), text.code.clone())
        .map_err(|error| text.syntax_error(&error))?;
    lowering::lower(terms, &text, &parsed.unit, model, budget)
}
