//! Reads under a binder, made to go through an array that depends on the bound variable.
//!
//! Reasoning about `(select c i)` tends to assume that `c` is the same array for each `i`.

use super::Choices;
use super::names::{Meaning, Names, rewrite_terms};
use crate::common::Dice;
use crate::sexp::Sexp;

pub fn vary_arrays(script: Vec<Sexp>, choices: Choices) -> Vec<Sexp> {
    rewrite_terms(script, |term, names| {
        let ("select", [array, index]) = (term.head(), term.args()) else {
            return term;
        };
        let is_integer_variable =
            |name: &&String| matches!(&names[*name], Meaning::Variable(sort) if sort.is("Int"));
        let variable = names
            .keys()
            .filter(is_integer_variable)
            .find(|name| is_offset_of(index, name));
        // All reads of an array get one form, so that a chain of neighbours still looks like one.
        match variable {
            Some(variable) => {
                varying_read(array, index, variable, names, &mut choices.about(array))
            }
            None => term,
        }
    })
}

/// Whether the index is the variable, or a sum with it, and so an integer.
fn is_offset_of(index: &Sexp, variable: &str) -> bool {
    index.is(variable) || index.head() == "+" && index.args()[0].is(variable)
}

/// A term with the value of `(select array index)`.
fn varying_read(array: &Sexp, index: &Sexp, i: &str, names: &Names, dice: &mut Dice) -> Sexp {
    let bound = dice.pick(&["0", "1", "2"]);
    let guard = format!("(< {i} {bound})");
    let other = another_of_its_sort(array, names);
    Sexp::parse(&match dice.roll(5) {
        0 => format!("(select (store {array} {i} (select {array} {i})) {index})"),
        1 => format!("(select (store {array} (+ {index} 1) (select {other} {i})) {index})"),
        2 => {
            format!(
                "(select (ite {guard} {array} (store {array} {bound} (select {array} {bound}))) {index})"
            )
        }
        3 => format!(
            "(select (ite (< {index} {bound}) (store {array} {bound} (select {other} 0)) {array}) {index})"
        ),
        _ => format!(
            "(ite {guard} (select (ite {guard} {array} {other}) {index}) (select (ite {guard} {other} {array}) {index}))"
        ),
    })
}

/// Failing that, the array itself.
fn another_of_its_sort(array: &Sexp, names: &Names) -> Sexp {
    let Some(sort) = names.get(array.head()).and_then(Meaning::sort) else {
        return array.clone();
    };
    let other = names
        .iter()
        .find(|(name, meaning)| !array.is(name) && meaning.sort() == Some(sort));
    other.map_or(array.clone(), |(name, _)| Sexp::Atom(name.clone()))
}
