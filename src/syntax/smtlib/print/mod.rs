//! Sorts, terms, derivations and models as SMT-LIB text.
//!
//! The matches on operators and sorts are exhaustive, so the compiler points at each place where a
//! new theory needs a spelling. Its names also belong in the lists of `names.rs`.

mod derivations;
mod models;
mod portable;
mod spelling;
mod steps;
mod terms;
mod values;
mod z3_models;

pub use models::model_text;
pub use spelling::{
    data_operator_text, numeral_text, operator_name, sort_text, string_literal, word_text,
};
pub use steps::steps_text;
pub use terms::{LARGEST_REPEATED_TERM, Printer};
pub use values::value_text;
pub use z3_models::{z3_model_text, z3_table_text};
