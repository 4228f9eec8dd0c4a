//! Walking the terms of a script while knowing what each name stands for.

use crate::sexp::Sexp;
use std::collections::BTreeMap;

#[derive(Clone)]
pub enum Meaning {
    /// Declared or defined by the script, with this sort.
    Constant(Sexp),
    /// Bound by a quantifier or a `lambda`, with this sort.
    Variable(Sexp),
    /// Bound by a `let`, which does not tell the sort.
    Abbreviation,
}

impl Meaning {
    pub fn sort(&self) -> Option<&Sexp> {
        match self {
            Meaning::Constant(sort) | Meaning::Variable(sort) => Some(sort),
            Meaning::Abbreviation => None,
        }
    }
}

/// The names in scope that take no arguments.
pub type Names = BTreeMap<String, Meaning>;

/// The name and the sort of the constant that a command declares or defines.
pub fn constant(command: &Sexp) -> Option<(&str, &Sexp)> {
    match (command.head(), command.args()) {
        ("declare-fun" | "define-fun", [name, parameters, sort, ..])
            if parameters.items().is_empty() =>
        {
            Some((name.head(), sort))
        }
        _ => None,
    }
}

/// Changes each term of each assertion, innermost first. Sorts, patterns and operators are not terms.
pub fn rewrite_terms(script: Vec<Sexp>, mut change: impl FnMut(Sexp, &Names) -> Sexp) -> Vec<Sexp> {
    let mut names = Names::new();
    let rewrite_command = |command: Sexp| {
        if let Some((name, sort)) = constant(&command) {
            names.insert(name.into(), Meaning::Constant(sort.clone()));
        }
        match (command.head(), command.args()) {
            ("assert", [formula]) => Sexp::call("assert", [rewrite(formula, &names, &mut change)]),
            _ => command,
        }
    };
    script.into_iter().map(rewrite_command).collect()
}

fn rewrite(term: &Sexp, names: &Names, change: &mut impl FnMut(Sexp, &Names) -> Sexp) -> Sexp {
    let mut items = term.items().to_vec();
    let operator = match items.first() {
        None => return change(term.clone(), names),
        Some(Sexp::Atom(operator)) => operator.clone(),
        Some(Sexp::List(_)) => String::new(),
    };
    match operator.as_str() {
        "as" => {}
        "!" => items[1] = rewrite(&items[1], names, change),
        "forall" | "exists" | "lambda" => {
            let mut inner = names.clone();
            for variable in items[1].items() {
                inner.insert(
                    variable.head().into(),
                    Meaning::Variable(variable.args()[0].clone()),
                );
            }
            items[2] = rewrite(&items[2], &inner, change);
        }
        "let" => {
            let mut inner = names.clone();
            let mut bindings = Vec::new();
            for binding in items[1].items() {
                inner.insert(binding.head().into(), Meaning::Abbreviation);
                bindings.push(Sexp::call(
                    binding.head(),
                    [rewrite(&binding.args()[0], names, change)],
                ));
            }
            items[1] = Sexp::List(bindings);
            items[2] = rewrite(&items[2], &inner, change);
        }
        _ => items[1..]
            .iter_mut()
            .for_each(|arg| *arg = rewrite(arg, names, change)),
    }
    // A pattern must stay right under its quantifier, and a `lambda` right under its `set.filter`.
    let must_stay = ["!", "lambda"].contains(&operator.as_str());
    if must_stay {
        Sexp::List(items)
    } else {
        change(Sexp::List(items), names)
    }
}

/// Replaces each name of `old` by the one at its position in `new`, in binders too.
/// If `new` is a permutation of `old`, no name is captured.
pub fn renamed(term: &Sexp, old: &[&str], new: &[&str]) -> Sexp {
    term.rewrite(
        &mut |part| match old.iter().position(|name| part.is(name)) {
            Some(position) => Sexp::Atom(new[position].into()),
            None => part,
        },
    )
}
