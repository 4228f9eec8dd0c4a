//! Models in the form that Z3's clients parse:
//!
//! ```text
//! (model
//!   (define-fun f ((x!1 Int) (x!2 U)) Int (ite (and (= x!1 3) (= x!2 U!val!0)) 1 0))
//! )
//! ```
//!
//! A table is one chain of cases, each of which tests every parameter.

use super::models::{defined_by_formula, named_symbols};
use super::spelling::sort_text;
use super::values::value_text;
use crate::logic::{Op, Sort, Symbol, Terms};
use crate::model::{Model, Value};
use crate::syntax::smtlib::names::symbol_text;

pub fn z3_model_text(
    terms: &Terms,
    model: &Model,
    symbols: impl Iterator<Item = Symbol>,
) -> String {
    let mut text = "(model\n".to_owned();
    for (symbol, name) in named_symbols(terms, model, symbols) {
        let name = symbol_text(&name);
        let (parameters, result) = (terms.parameters(symbol), terms.result(symbol));
        if let Some(definition) = model.definition(Op::Apply(symbol)) {
            text += &defined_by_formula(terms, model, symbol, &name, definition);
        } else if let Some(function) = model.function(Op::Apply(symbol)) {
            let variable = |(number, &sort): (usize, &Sort)| {
                format!("(x!{number} {})", sort_text(terms, sort))
            };
            let variables = (1..)
                .zip(parameters)
                .map(variable)
                .collect::<Vec<_>>()
                .join(" ");
            let body = cases_text(terms, function, parameters, result);
            text += &format!(
                "  (define-fun {name} ({variables}) {} {body})\n",
                sort_text(terms, result)
            );
        }
    }
    text + ")"
}

/// A function of the remaining parameters, and the tests on the earlier ones that lead to it.
struct Branch<'a> {
    function: &'a Value,
    position: usize,
    tests: Vec<String>,
    /// Arguments that pass these tests, and no case of this branch, get the last value of the chain.
    falls_through: bool,
}

fn cases_text(terms: &Terms, function: &Value, parameters: &[Sort], result: Sort) -> String {
    let mut text = String::new();
    let mut unclosed = 0;
    let last_value = fallback(function, parameters.len());
    let mut pending = vec![Branch {
        function,
        position: 0,
        tests: Vec::new(),
        falls_through: true,
    }];
    while let Some(Branch {
        function,
        position,
        tests,
        falls_through,
    }) = pending.pop()
    {
        let Some(&sort) = parameters.get(position) else {
            let value = value_text(terms, function, result);
            text += &match &tests[..] {
                [] => value,
                [only] => format!("(ite {only} {value} "),
                all => format!("(ite (and {}) {value} ", all.join(" ")),
            };
            unclosed += usize::from(!tests.is_empty());
            continue;
        };
        let table = function.as_array();
        let position = position + 1;
        let remaining = parameters.len() - position;
        let otherwise = table.default_value();
        let falls_through = falls_through
            && !has_cases(otherwise, remaining)
            && fallback(otherwise, remaining) == last_value;
        if tests.is_empty() || !falls_through {
            pending.push(Branch {
                function: otherwise,
                position,
                tests: tests.clone(),
                falls_through,
            });
        }
        for (argument, function) in table.cells().rev() {
            let test = format!("(= x!{position} {})", value_text(terms, argument, sort));
            pending.push(Branch {
                function,
                position,
                tests: [&tests[..], &[test]].concat(),
                falls_through,
            });
        }
    }
    text + &")".repeat(unclosed)
}

/// The value of a function of so many parameters where no case applies.
fn fallback(function: &Value, parameters: usize) -> &Value {
    (0..parameters).fold(function, |value, _| value.as_array().default_value())
}

fn has_cases(function: &Value, parameters: usize) -> bool {
    (0..parameters).any(|depth| {
        fallback(function, depth)
            .as_array()
            .cells()
            .next()
            .is_some()
    })
}
