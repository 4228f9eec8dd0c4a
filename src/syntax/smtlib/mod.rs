//! SMT-LIB 2.6, from text to terms and back.
//!
//! ```text
//! bytes --stream--> one command --sexp--> Expr --read--> Term --print--> text
//! ```
//!
//! The [`Environment`] holds the names that a script has introduced. What a command such as
//! `check-sat` does is left to the front end. To add a theory, start at `read/theories/mod.rs`.

mod environment;
mod names;
mod overloads;
mod print;
mod read;
mod sexp;
mod sharing;
mod stream;
#[cfg(test)]
mod tests;

pub use environment::{Environment, Mark};
pub use names::{make_writable, symbol_text};
pub use print::{
    LARGEST_REPEATED_TERM, Printer, data_operator_text, model_text, numeral_text, operator_name,
    sort_text, steps_text, string_literal, value_text, word_text, z3_model_text, z3_table_text,
};
pub use read::{LARGEST_SORT, Reader, is_declaration};
pub use sexp::{Expr, Tree};
pub use sharing::Meaning;
pub use stream::next_command;
