//! `let` that shadows constants and variables, so that a name looked up in the wrong place changes the meaning.

use super::Choices;
use super::names::{Names, renamed, rewrite_terms};
use crate::common::Dice;
use crate::sexp::Sexp;

pub fn add_lets(script: Vec<Sexp>, choices: Choices) -> Vec<Sexp> {
    rewrite_terms(script, |term, names| {
        let dice = &mut choices.about(&term);
        // A quarter of the terms: enough for `let` to nest, and few enough to read a report.
        let changed = match dice.roll(8) {
            0 => trade_names(&term, names, dice),
            1 => name_argument(&term, names, dice),
            _ => None,
        };
        changed.unwrap_or(term)
    })
}

/// `(< k m)` becomes `(let ((k m) (m k)) (< m k))`. The two may differ in sort.
fn trade_names(term: &Sexp, names: &Names, dice: &mut Dice) -> Option<Sexp> {
    let first = any_name(names, |name| term.mentions(name), dice)?;
    let second = any_name(names, |name| name != first, dice)?;
    let body = renamed(term, &[first, second], &[second, first]);
    Some(Sexp::parse(&format!(
        "(let (({first} {second}) ({second} {first})) {body})"
    )))
}

/// `(< (+ k 1) m)` becomes `(let ((n (+ k 1))) (< n m))`, with an `n` that means something else outside.
fn name_argument(term: &Sexp, names: &Names, dice: &mut Dice) -> Option<Sexp> {
    let takes_terms = !["as", "forall", "exists", "let", "set.filter"].contains(&term.head());
    if !takes_terms || term.args().is_empty() {
        return None;
    }
    let mut items = term.items().to_vec();
    let argument = items.remove(1 + dice.roll(term.args().len()));
    let name = any_name(
        names,
        |name| !items.iter().any(|other| other.mentions(name)),
        dice,
    )?;
    let abbreviate = |arg: &Sexp| {
        if *arg == argument {
            Sexp::Atom(name.into())
        } else {
            arg.clone()
        }
    };
    let body = Sexp::List(term.items().iter().map(abbreviate).collect());
    Some(Sexp::parse(&format!("(let (({name} {argument})) {body})")))
}

fn any_name<'a>(
    names: &'a Names,
    is_fit: impl Fn(&str) -> bool,
    dice: &mut Dice,
) -> Option<&'a str> {
    let fit: Vec<&str> = names
        .keys()
        .map(String::as_str)
        .filter(|name| is_fit(name))
        .collect();
    (!fit.is_empty()).then(|| dice.pick(&fit))
}
