//! Writing names, so that those of the input and those of the prover stay apart.
//!
//! A script may declare its own `select`. It then *claims* that name, and the built-in is printed
//! as `@select`, which the reader accepts. A name from another language that SMT-LIB cannot write,
//! or has a use for, is replaced instead.

use super::sexp::is_symbol_character;
use crate::logic::{OrderedSet, Sort, Symbol, SymbolKind, Terms};
use crate::syntax::names::Names;
use std::borrow::Cow;

/// The reserved words of the standard, which include the names of commands, and `lambda`.
#[rustfmt::skip]
const RESERVED: [&str; 44] = [
    "_", "!", "as", "let", "exists", "forall", "match", "par", "lambda",
    "BINARY", "DECIMAL", "HEXADECIMAL", "NUMERAL", "STRING",
    "assert", "check-sat", "check-sat-assuming", "declare-const", "declare-datatype",
    "declare-datatypes", "declare-fun", "declare-sort", "define-fun", "define-fun-rec",
    "define-funs-rec", "define-sort", "echo", "exit", "get-assertions", "get-assignment",
    "get-info", "get-model", "get-option", "get-proof", "get-unsat-assumptions", "get-unsat-core",
    "get-value", "pop", "push", "reset", "reset-assertions", "set-info", "set-logic", "set-option",
];
/// Each built-in function or value that is ever printed is here, or starts with one of `PREFIXES`.
const OPERATORS: &[&str] = &[
    "/", "to_real", "to_int", "true", "false", "not", "and", "or", "xor", "=>", "=", "distinct",
    "ite", "+", "-", "*", "div", "mod", "<=", "<", "select", "store", "const", "bag", "lambda",
    "concat", "bvnot", "bvand", "bvor", "bvxor", "bvadd", "bvsub", "bvmul", "bvudiv", "bvurem",
    "bvshl", "bvlshr", "bvashr", "bvule", "bvsle", "bv2nat",
];
const PREFIXES: &[&str] = &["@", "fa.", "set.", "bag."];
/// The built-in sorts, as they are printed.
const SORTS: &[&str] = &["Bool", "Int", "Array", "FinArray", "Set", "Bag"];

/// The characters that no symbol may hold, even between bars.
const UNWRITABLE: [char; 2] = ['|', '\\'];

pub(super) fn is_writable(name: &str) -> bool {
    !name.contains(UNWRITABLE)
}

/// A name as a symbol: between bars, if it needs them.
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
    OPERATORS.contains(&name) || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// Notes a name that the input gives a meaning.
pub(super) fn claim(terms: &mut Terms, name: &str) {
    if is_own(name) {
        terms.claimed_names.insert(name.into());
    }
}

/// The name of an operator or a value, after as many `@` as set it apart from the claimed names.
pub(super) fn own_name<'a>(terms: &Terms, name: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let mut name = name.into();
    while terms.claimed_names.contains(&*name) {
        name = format!("@{name}").into();
    }
    name
}

/// Renames the symbols from another language, and their sorts, that SMT-LIB cannot write or has a
/// use for. Returns a comment line for each.
pub fn make_writable(terms: &mut Terms, symbols: &[Symbol]) -> String {
    let sorts = declared_sorts(terms, symbols);
    // Where a distinct object and a symbol are spelt alike, the object keeps the name.
    let mut symbols = symbols.to_vec();
    symbols.sort_by_key(|&symbol| terms.kind(symbol) != SymbolKind::DistinctObject);
    let mut comments = String::new();

    let names: Vec<&str> = symbols.iter().map(|&symbol| terms.name(symbol)).collect();
    for (position, name) in replacements(&names, is_own, &mut comments) {
        terms.rename(symbols[position], &name);
    }

    let name_of = |&sort: &Sort| {
        let (name, _) = terms.sort_outline(sort);
        name
    };
    let names: Vec<&str> = sorts.iter().map(name_of).collect();
    for (position, name) in replacements(&names, |name| SORTS.contains(&name), &mut comments) {
        terms.rename_sort(sorts[position], &name);
    }
    comments
}

/// Those in the signatures of `symbols`.
fn declared_sorts(terms: &Terms, symbols: &[Symbol]) -> OrderedSet<Sort> {
    let mut sorts = OrderedSet::default();
    for &symbol in symbols {
        sorts.extend(terms.parameters(symbol).iter().copied());
        sorts.insert(terms.result(symbol));
    }
    sorts.retain(|&sort| terms.is_declared_sort(sort));
    sorts
}

/// The position of each name that is unwritable, built in or repeated, with a new name for it.
fn replacements(
    all: &[&str],
    is_builtin: fn(&str) -> bool,
    comments: &mut String,
) -> Vec<(usize, String)> {
    // The names that stay are all reserved before a new one is chosen.
    let mut names = Names::default();
    let mut unfit = Vec::new();
    for (position, &name) in all.iter().enumerate() {
        if !is_writable(name) || is_builtin(name) || names.unused(name) != name {
            unfit.push(position);
        }
    }
    let mut replacements = Vec::new();
    for position in unfit {
        let old = all[position];
        let new = names.unused(&format!("_{}", old.replace(UNWRITABLE, "_")));
        *comments += &format!("; {} stands for {old}\n", symbol_text(&new));
        replacements.push((position, new));
    }
    replacements
}
