//! Models in the two forms that Z3's clients parse. The second is for `:model.v2`.
//!
//! ```text
//! (model                                                   "f -> {
//!   (declare-fun U!val!0 () U)                               3 U!val!0 -> 1
//!   (define-fun f ((x!1 Int) (x!2 U)) Int                    else -> 0
//!     (ite (and (= x!1 3) (= x!2 U!val!0)) 1 0))           }
//! )                                                        "
//! ```

use super::models::{defined_by_formula, named_symbols};
use super::spelling::{member_text, sort_text};
use super::values::value_text;
use crate::logic::{Op, Sort, Symbol, Terms};
use crate::model::{Model, Value};
use crate::syntax::smtlib::names::symbol_text;

/// A sort that a count has made huge has only its first members declared.
const MOST_DECLARED_MEMBERS: usize = 100_000;

pub fn z3_model_text(
    terms: &Terms,
    model: &Model,
    symbols: impl Iterator<Item = Symbol>,
) -> String {
    let mut text = "(model\n".to_owned();
    for (sort, size) in model
        .sizes()
        .filter(|&(sort, _)| terms.is_declared_sort(sort))
    {
        for position in
            (0..MOST_DECLARED_MEMBERS).take_while(|&position| *size > (position as i64).into())
        {
            text += &format!(
                "  (declare-fun {} () {})\n",
                member_text(terms, sort, position),
                sort_text(terms, sort)
            );
        }
    }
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
            let body =
                conditional_text(terms, cases(function, parameters.len()), parameters, result);
            text += &format!(
                "  (define-fun {name} ({variables}) {} {body})\n",
                sort_text(terms, result)
            );
        }
    }
    text + ")"
}

/// It has no place for a symbol that a formula defines.
pub fn z3_table_text(
    terms: &Terms,
    model: &Model,
    symbols: impl Iterator<Item = Symbol>,
) -> String {
    let mut text = String::new();
    for (symbol, name) in named_symbols(terms, model, symbols) {
        let Some(function) = model.function(Op::Apply(symbol)) else {
            continue;
        };
        let (parameters, result) = (terms.parameters(symbol), terms.result(symbol));
        if parameters.is_empty() {
            text += &format!("{name} -> {}\n", token(terms, function, result));
            continue;
        }
        text += &format!("{name} -> {{\n");
        for case in cases(function, parameters.len()) {
            let argument =
                |(value, &sort): (&Option<&Value>, _)| Some(token(terms, (*value)?, sort));
            match case
                .arguments
                .iter()
                .zip(parameters)
                .map(argument)
                .collect::<Option<Vec<_>>>()
            {
                Some(arguments) => {
                    text += &format!(
                        "  {} -> {}\n",
                        arguments.join(" "),
                        token(terms, case.value, result)
                    )
                }
                None if case.arguments.iter().all(Option::is_none) => {
                    text += &format!("  else -> {}\n", token(terms, case.value, result))
                }
                None => {}
            }
        }
        text += "}\n";
    }
    // Boogie knows this form by its arrows, so even an empty model needs one.
    format!(
        "\"{}\"",
        if text.is_empty() {
            "true -> true\n".into()
        } else {
            text.replace('"', "'")
        }
    )
}

/// A value as one word of a table.
fn token(terms: &Terms, value: &Value, sort: Sort) -> String {
    match terms.width_of(sort) {
        Some(width) => format!("bv{}[{width}]", value.as_int()),
        None if terms.is_array_sort(sort) => format!(
            "|{}|",
            value_text(terms, value, sort)
                .replace('|', "")
                .replace([' ', '(', ')'], "_")
        ),
        None => value_text(terms, value, sort),
    }
}

/// The value of a function at some arguments. Where there is `None`, any argument will do.
struct Case<'a> {
    arguments: Vec<Option<&'a Value>>,
    value: &'a Value,
}

/// The cases of a function, of which the first that fits counts. The last fits everything.
fn cases(function: &Value, arity: usize) -> Vec<Case<'_>> {
    let mut all = Vec::new();
    let mut pending = vec![Case {
        arguments: Vec::new(),
        value: function,
    }];
    while let Some(case) = pending.pop() {
        if case.arguments.len() == arity {
            all.push(case);
            continue;
        }
        let table = case.value.as_array();
        let rows = table
            .cells()
            .rev()
            .map(|(argument, value)| (Some(argument), value));
        for (argument, value) in [(None, table.default_value())].into_iter().chain(rows) {
            pending.push(Case {
                arguments: [&case.arguments[..], &[argument]].concat(),
                value,
            });
        }
    }
    // Clients read only cases that test every argument. Nearly always the others say nothing new.
    let last = all.pop().expect("a function has a default");
    let is_partial = |case: &Case| case.arguments.contains(&None);
    if all
        .iter()
        .all(|case| !is_partial(case) || case.value == last.value)
    {
        all.retain(|case| !is_partial(case));
    }
    all.push(last);
    all
}

fn conditional_text(terms: &Terms, cases: Vec<Case>, parameters: &[Sort], result: Sort) -> String {
    let mut text = String::new();
    for case in &cases {
        let test = |(number, (argument, &sort)): (usize, (&Option<&Value>, &Sort))| {
            Some(format!(
                "(= x!{number} {})",
                value_text(terms, (*argument)?, sort)
            ))
        };
        let tests = (1..)
            .zip(case.arguments.iter().zip(parameters))
            .filter_map(test);
        let value = value_text(terms, case.value, result);
        // Boogie reads only two operands of an `and`.
        text += &match tests.reduce(|earlier, test| format!("(and {earlier} {test})")) {
            Some(condition) => format!("(ite {condition} {value} "),
            None => value,
        };
    }
    text + &")".repeat(cases.len() - 1)
}
