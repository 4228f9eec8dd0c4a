//! SMT-LIB 2.6: s-expressions, sorts, terms and declarations, and printing.

mod builtins;
mod comprehension;
mod declarations;
mod environment;
mod finite_arrays;
mod locals;
mod names;
mod print;
mod sets;
mod sexp;
mod sharing;
mod sorts;
mod stream;
mod terms;
mod values;

pub use environment::{Environment, Mark};
pub use names::{make_writable, symbol_text};
pub use print::{
    LARGEST_REPEATED_TERM, Printer, numeral_text, operator_name, sort_text, string_literal,
};
pub use sexp::{Expr, Tree};
pub use sharing::Meaning;
pub use sorts::LARGEST_SORT;
pub use stream::next_command;
pub use terms::Reader;
pub use values::{model_text, value_text};
