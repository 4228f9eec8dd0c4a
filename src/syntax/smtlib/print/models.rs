//! Models, as the answer to `get-model`:
//!
//! ```text
//! (
//!   (define-fun n () Int 3)
//!   (define-fun f ((x0 Int)) Int (ite (= x0 3) 1 0))
//!   ; (as fa.undef Int) is 7
//! )
//! ```
//!
//! A model also chooses what some built-ins mean. They cannot be defined, so they get comments.

use super::spelling::sort_text;
use super::terms::Printer;
use super::values::{ranges_text, value_text};
use crate::logic::{ArrayOp, Op, OrderedSet, Sort, Symbol, Terms};
use crate::model::{Definition, Model, Value};
use crate::syntax::one_line;
use crate::syntax::smtlib::names::symbol_text;
use std::collections::{HashMap, HashSet};

/// Each symbol with its name, and then the witnesses. That of a variable `a` is `a!0`, or the first
/// of `a!1`, `a!2` and so on that is free.
pub(super) fn named_symbols(
    terms: &Terms,
    model: &Model,
    symbols: impl Iterator<Item = Symbol>,
) -> Vec<(Symbol, String)> {
    let mut named: Vec<(Symbol, String)> = symbols
        .map(|symbol| (symbol, terms.name(symbol).to_owned()))
        .collect();
    let declared: HashSet<String> = named.iter().map(|(_, name)| name.clone()).collect();
    let mut next_number: HashMap<&str, usize> = HashMap::new();
    for &witness in &model.witnesses {
        let variable = terms.name(witness);
        let number = next_number.entry(variable).or_default();
        while declared.contains(&format!("{variable}!{number}")) {
            *number += 1;
        }
        named.push((witness, format!("{variable}!{number}")));
        *number += 1;
    }
    named
}

/// A `define-fun` for each symbol and each witness, one a line.
pub fn model_text(terms: &Terms, model: &Model, symbols: impl Iterator<Item = Symbol>) -> String {
    let mut text = "(\n".to_owned();
    // The element sorts of the `FinArray`s that are printed as values.
    let mut elements = OrderedSet::default();
    for (symbol, name) in named_symbols(terms, model, symbols) {
        let name = symbol_text(&name);
        if let Some(definition) = model.recursion(Op::Apply(symbol)) {
            let line = defined_by_formula(terms, model, symbol, &name, definition);
            text += &line.replacen("define-fun", "define-fun-rec", 1);
            continue;
        }
        if let Some(definition) = model.definition(Op::Apply(symbol)) {
            text += &defined_by_formula(terms, model, symbol, &name, definition);
            continue;
        }
        text += &defined_by_table(terms, model, symbol, &name);
        if let Some(element) = terms.finite_array_element(terms.result(symbol)) {
            elements.insert(element);
        }
    }
    text += &universe_comments(terms, model);
    for sort in elements {
        text += &undefined_comment(terms, model, sort);
    }
    text += &order_comments(terms, model);
    text + ")"
}

pub(super) fn defined_by_formula(
    terms: &Terms,
    model: &Model,
    symbol: Symbol,
    name: &str,
    definition: &Definition,
) -> String {
    let mut printer = Printer::new(terms, &[definition.body]);
    let variables = printer.sorted_variables(&definition.parameters);
    let sort = sort_text(terms, terms.result(symbol));
    let body = body_text(terms, model, Op::Apply(symbol), definition, &mut printer);
    format!("  (define-fun {name} {variables} {sort} {body})\n")
}

/// A set of integers reads better as ranges than as the formula that defines it.
fn body_text(
    terms: &Terms,
    model: &Model,
    op: Op,
    definition: &Definition,
    printer: &mut Printer,
) -> String {
    match model.ranges(op) {
        Some(ranges) => ranges_text(terms, ranges),
        None => printer.term(definition.body),
    }
}

fn defined_by_table(terms: &Terms, model: &Model, symbol: Symbol, name: &str) -> String {
    let parameters = terms.parameters(symbol);
    let result = terms.result(symbol);
    let mut variables = Vec::new();
    for (position, &sort) in parameters.iter().enumerate() {
        variables.push(format!("(x{position} {})", sort_text(terms, sort)));
    }
    let variables = variables.join(" ");
    let sort = sort_text(terms, result);
    let body = match model.function(Op::Apply(symbol)) {
        Some(function) => function_text(terms, function, parameters, result),
        None => value_text(terms, &model.default_value(terms, result), result),
    };
    let mut line = format!("  (define-fun {name} ({variables}) {sort} {body})");
    if parameters.is_empty() && terms.finite_array_element(result).is_some() {
        let array = model.apply(terms, Op::Apply(symbol), &[], result);
        line += &format!(" ; dimension {}", array.as_array().dimension());
    }
    line + "\n"
}

fn universe_comments(terms: &Terms, model: &Model) -> String {
    let mut text = String::new();
    for universe in terms.universes() {
        let op = terms.op(universe);
        let sort = terms.sort(universe);
        let value = if let Some(definition) = model.definition(op) {
            let mut printer = Printer::new(terms, &[definition.body]);
            body_text(terms, model, op, definition, &mut printer)
        } else if model.function(op).is_some() {
            value_text(terms, &model.apply(terms, op, &[], sort), sort)
        } else {
            continue;
        };
        let sort = sort_text(terms, sort);
        text += &comment(&format!("(as set.universe {sort}) is {value}"));
    }
    text
}

fn undefined_comment(terms: &Terms, model: &Model, sort: Sort) -> String {
    let value = model.apply(terms, Op::Array(ArrayOp::Undefined(sort)), &[], sort);
    let value = value_text(terms, &value, sort);
    let sort = sort_text(terms, sort);
    comment(&format!("(as fa.undef {sort}) is {value}"))
}

fn order_comments(terms: &Terms, model: &Model) -> String {
    let mut text = String::new();
    for (sort, ascending) in model.orders() {
        let members = ascending.map(|member| value_text(terms, member, sort));
        let members = members.collect::<Vec<String>>().join(" ");
        text += &comment(&format!(
            "fa.le ascends along {members}, then any others by number"
        ));
    }
    text
}

/// A name may hold a line end, which would end the comment.
fn comment(text: &str) -> String {
    format!("  ; {}\n", one_line(text))
}

/// Cases on the parameters `x0`, `x1` and so on.
fn function_text(terms: &Terms, function: &Value, parameters: &[Sort], result: Sort) -> String {
    enum Piece<'a> {
        /// A function of the parameters from this one on.
        Cases(&'a Value, usize),
        Text(String),
    }
    let mut text = String::new();
    let mut pending = vec![Piece::Cases(function, 0)];
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Text(part) => text += &part,
            Piece::Cases(value, position) if position == parameters.len() => {
                text += &value_text(terms, value, result)
            }
            Piece::Cases(value, position) => {
                let table = value.as_array();
                pending.extend([
                    Piece::Text(")".repeat(table.cells().count())),
                    Piece::Cases(table.default_value(), position + 1),
                ]);
                for (argument, rest) in table.cells().rev() {
                    let argument = value_text(terms, argument, parameters[position]);
                    let test = format!("(ite (= x{position} {argument}) ");
                    pending.extend([
                        Piece::Text(" ".into()),
                        Piece::Cases(rest, position + 1),
                        Piece::Text(test),
                    ]);
                }
            }
        }
    }
    text
}
