//! From the user's file to a syntax tree.
//!
//! The parser is the `lang_c` crate. It reads preprocessed C11 with some GNU extensions, so the
//! text is prepared for it in three steps, which [`Text::prepare`] runs:
//!
//! 1. `scan` blanks comments, and finds out whether the file needs a preprocessor.
//! 2. `preprocessor` runs the system's, if so.
//! 3. `extensions` respells the GNU forms that the parser does not know.
//!
//! [`parse`] then refuses text that is nested too deeply for the parser (`nesting`), and puts the
//! parser's complaints in a user's terms (`syntax_error`).

mod extensions;
mod ilp32;
mod nesting;
mod preprocessor;
mod scan;
mod syntax_error;
mod text;
mod tokens;

use crate::logic::Budget;
use crate::syntax::Read;
pub use extensions::RespelledType;
use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, parse_preprocessed};
#[cfg(feature = "internals")]
pub use scan::needs_preprocessor;
pub use text::{Statement, Text};

/// The syntax tree of `text`. Its spans are offsets in `text.code`.
pub fn parse(text: &Text, budget: &Budget) -> Read<TranslationUnit> {
    nesting::check(text, budget)?;
    match parse_preprocessed(&Config::with_gcc(), text.code.clone()) {
        Ok(parsed) => Ok(parsed.unit),
        Err(error) => Err(syntax_error::explain(text, &error)),
    }
}
