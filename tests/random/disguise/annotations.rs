//! Names with their sorts: `k` becomes `(as k Int)`.
//!
//! Definitions and `let` are added afterwards, and turn many of these names into bound ones.

use super::Choices;
use super::names::{Meaning, rewrite_terms};
use crate::sexp::Sexp;

pub fn annotate(script: Vec<Sexp>, choices: Choices) -> Vec<Sexp> {
    rewrite_terms(script, |term, names| {
        let Sexp::Atom(name) = &term else { return term };
        match names.get(name).and_then(Meaning::sort) {
            Some(sort) if choices.about(&term).roll(3) > 0 => {
                Sexp::call("as", [term, sort.clone()])
            }
            _ => term,
        }
    })
}
