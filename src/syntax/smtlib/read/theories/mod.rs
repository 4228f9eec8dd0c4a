//! The built-in sorts, functions and literals: one file for each theory.
//!
//! To read a new theory, implement [`Theory`] in a file of its own, list it in [`THEORIES`], and
//! take its names out of `unsupported.rs`. `integers.rs` is a short one to copy from.

mod arrays;
mod bags;
mod bit_vectors;
mod booleans;
mod collections;
mod comprehension;
mod datatypes;
mod finite_arrays;
mod integers;
mod reals;
mod sets;
mod theory;
mod unsupported;

pub use bit_vectors::{width_defect, word_sort};
pub use comprehension::comprehension;
pub use sets::SET_AS_ARRAY;
pub use theory::{Arity, BuiltinSort};
pub use unsupported::unknown;

use super::call::Call;
use super::reader::Reader;
use crate::logic::{Sort, Term, Terms};
use crate::syntax::Read;
use crate::syntax::smtlib::sexp::Expr;
use theory::Theory;

/// They are asked in this order, and the first to know a name decides. So a theory that shares a
/// name with another comes before it, and declines the calls whose sorts are not its own.
const THEORIES: &[&dyn Theory] = &[
    &reals::Reals,
    &booleans::Booleans,
    &integers::Integers,
    &arrays::Arrays,
    &bit_vectors::BitVectors,
    &finite_arrays::FiniteArrays,
    &sets::Sets,
    &bags::Bags,
    &datatypes::Datatypes,
];

pub fn builtin_sort(name: &str) -> Option<&'static BuiltinSort> {
    let mut sorts = THEORIES.iter().flat_map(|theory| theory.sorts());
    sorts.find(|sort| sort.name == name)
}

/// Why some theory forbids `sort` or a part of it, if one does.
pub fn sort_defect(terms: &Terms, sort: Sort) -> Option<&'static str> {
    let own = THEORIES
        .iter()
        .find_map(|theory| theory.sort_defect(terms, sort));
    let (_, parts) = terms.sort_outline(sort);
    own.or_else(|| parts.into_iter().find_map(|part| sort_defect(terms, part)))
}

impl Reader<'_> {
    /// Applies a function of some theory.
    pub(super) fn builtin(&mut self, call: &Call) -> Read<Term> {
        for theory in THEORIES {
            let term = match call.indexes {
                [] => theory.function(self, call)?,
                _ => theory.indexed_function(self, call)?,
            };
            if let Some(term) = term {
                return Ok(term);
            }
        }
        let what = match (call.indexes, call.args) {
            ([], []) => "constant",
            ([], _) => "function",
            _ => "indexed function",
        };
        Err(unknown(what, call.name, call.head))
    }

    /// Reads an atom that is not a symbol.
    pub(super) fn literal(&mut self, atom: Expr) -> Read<Term> {
        for theory in THEORIES {
            if let Some(term) = theory.literal(self, atom)? {
                return Ok(term);
            }
        }
        Err(unsupported::unknown_literal(atom))
    }
}
