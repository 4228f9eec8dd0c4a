//! SMT-LIB 2.6: s-expressions, sorts, terms and declarations, and printing.

mod builtins;
mod declarations;
mod environment;
mod print;
mod sexp;
mod sorts;
mod terms;

pub use environment::Environment;
pub use print::{Printer, string_literal};
pub use sexp::{Expr, Tree};
pub use terms::Reader;
