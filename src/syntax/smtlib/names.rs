//! Writing names, so that those of the input and those of the prover stay apart.

use super::sexp::is_symbol_character;
use crate::logic::{Sort, Symbol, SymbolKind, Terms};
use crate::syntax::names::Names;
use std::borrow::Cow;

/// The reserved words of the standard, which include the names of commands, and `lambda`.
#[rustfmt::skip]
const RESERVED: [&str; 44] = [
    "_", "!", "as", "let", "exists", "forall", "match", "par", "lambda",
    "BINARY", "DECIMAL", "HEXADECIMAL", "NUMERAL", "STRING",
    "assert", "check-sat", "check-sat-assuming", "declare-const", "declare-datatype", "declare-datatypes",
    "declare-fun", "declare-sort", "define-fun", "define-fun-rec", "define-funs-rec", "define-sort", "echo",
    "exit", "get-assertions", "get-assignment", "get-info", "get-model", "get-option", "get-proof",
    "get-unsat-assumptions", "get-unsat-core", "get-value", "pop", "push", "reset", "reset-assertions",
    "set-info", "set-logic", "set-option",
];
const OPERATORS: [&str; 22] = [
    "true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite", "+", "-", "*", "div",
    "mod", "<=", "<", "select", "store", "const", "bag", "lambda",
];
const SORTS: [&str; 6] = ["Bool", "Int", "Array", "FinArray", "Set", "Bag"];

pub fn symbol_text(name: &str) -> Cow<'_, str> {
    let is_simple = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(is_symbol_character);
    if is_simple && !RESERVED.contains(&name) {
        name.into()
    } else {
        format!("|{}|", name.replace('|', "_")).into()
    }
}

/// Whether the printer may need this name for an operator or a value.
pub(super) fn is_own(name: &str) -> bool {
    OPERATORS.contains(&name)
        || ["@", "fa.", "set.", "bag."]
            .iter()
            .any(|prefix| name.starts_with(prefix))
}

/// Notes a name that the input gives a meaning.
pub(super) fn claim(terms: &mut Terms, name: &str) {
    if is_own(name) {
        terms.claimed_names.insert(name.into());
    }
}

/// The name of an operator or a value, after as many `@` as set it apart from the names of the input.
pub(super) fn own_name<'a>(terms: &Terms, name: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let mut name = name.into();
    while terms.claimed_names.contains(&*name) {
        name = format!("@{name}").into();
    }
    name
}

/// Renames the symbols from another language, and their sorts, that SMT-LIB cannot write or has a use for.
/// Returns a comment line for each.
pub fn make_writable(terms: &mut Terms, symbols: &[Symbol]) -> String {
    let signatures = symbols.iter().flat_map(|&symbol| {
        terms
            .parameters(symbol)
            .iter()
            .copied()
            .chain([terms.result(symbol)])
    });
    let sorts: crate::logic::OrderedSet<Sort> = signatures
        .filter(|&sort| terms.is_declared_sort(sort))
        .collect();
    // Where a distinct object and a symbol are spelt alike, the object keeps the name.
    let mut symbols = symbols.to_vec();
    symbols.sort_by_key(|&symbol| terms.kind(symbol) != SymbolKind::DistinctObject);
    let symbol_names = symbols
        .iter()
        .map(|&symbol| terms.name(symbol).to_owned())
        .collect();
    let sort_names = sorts
        .iter()
        .map(|&sort| terms.sort_outline(sort).0.to_owned())
        .collect();
    let mut comments = String::new();
    for (position, name) in replacements(symbol_names, is_own, &mut comments) {
        terms.rename(symbols[position], &name);
    }
    for (position, name) in replacements(sort_names, |name| SORTS.contains(&name), &mut comments) {
        terms.rename_sort(sorts[position], &name);
    }
    comments
}

fn replacements(
    all: Vec<String>,
    is_taken: fn(&str) -> bool,
    comments: &mut String,
) -> Vec<(usize, String)> {
    let mut names = Names::default();
    let is_unfit =
        |name: &String| name.contains(['|', '\\']) || is_taken(name) || names.unused(name) != *name;
    let unfit: Vec<bool> = all.iter().map(is_unfit).collect();
    let replace = |(position, old): (usize, &String)| {
        let new = names.unused(&format!("_{}", old.replace(['|', '\\'], "_")));
        *comments += &format!("; {} stands for {old}\n", symbol_text(&new));
        (position, new)
    };
    all.iter()
        .enumerate()
        .filter(|(position, _)| unfit[*position])
        .map(replace)
        .collect()
}
