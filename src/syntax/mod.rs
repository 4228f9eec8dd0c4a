//! Text to terms and back, with positions. Nothing here knows a solver.
//!
//! A reader takes a [`Source`] and makes well-sorted terms. It fails with a [`Flaw`], which
//! [`Source::explain`] turns into an error with a line and a column. See
//! `docs/internals/syntax.md`.

mod compression;
mod error;
pub mod names;
pub mod smtlib;
mod source;
pub mod tptp;

pub use error::{Flaw, InputError, InputErrorKind, Location, Read, one_line};
pub use source::{Cursor, Source, Span, is_blank, is_utf16};

/// Every term records its free variables, which is quadratic in their number.
pub const MOST_VARIABLES_IN_SCOPE: usize = 10_000;
/// Converting a numeral takes more than linear time, and cannot be interrupted.
pub const LONGEST_NUMERAL: usize = 100_000;

fn read_integer(digits: &str, span: Span) -> Read<crate::logic::Int> {
    if digits.len() > LONGEST_NUMERAL {
        return Err(Flaw::invalid(
            span,
            format!("a numeral may have at most {LONGEST_NUMERAL} digits"),
        ));
    }
    crate::logic::Int::parse(digits).ok_or_else(|| Flaw::syntax(span, "malformed numeral"))
}

fn check_variable_count(count: usize, span: Span) -> Read<()> {
    if count > MOST_VARIABLES_IN_SCOPE {
        return Err(Flaw::invalid(
            span,
            format!("at most {MOST_VARIABLES_IN_SCOPE} variables may be in scope"),
        ));
    }
    Ok(())
}
