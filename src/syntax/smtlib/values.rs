//! Values and models as SMT-LIB.

use super::names::{own_name, symbol_text};
use super::print::{Printer, empty_text, integer_text, member_text, sort_text};
use crate::logic::{ArrayOp, Int, Op, OrderedSet, Sort, SortKind, Symbol, Terms};
use crate::model::{Definition, Model, Value};
use crate::syntax::one_line;
use std::collections::{HashMap, HashSet};

pub fn value_text(terms: &Terms, value: &Value, sort: Sort) -> String {
    match (value, terms.array_parts(sort)) {
        (Value::Array(set), Some((member_sort, _)))
            if matches!(terms.sort_kind(sort), SortKind::Set(_)) =>
        {
            let members: String = set
                .cells()
                .map(|cell| value_text(terms, cell.0, member_sort) + " ")
                .collect();
            if members.is_empty() {
                empty_text(terms, sort)
            } else {
                format!(
                    "({} {members}{})",
                    own_name(terms, "set.insert"),
                    empty_text(terms, sort)
                )
            }
        }
        (Value::Array(bag), Some((member_sort, _)))
            if matches!(terms.sort_kind(sort), SortKind::Bag(_)) =>
        {
            let parts = bag.cells().map(|(member, count)| {
                format!(
                    "({} {} {})",
                    own_name(terms, "bag"),
                    value_text(terms, member, member_sort),
                    count.as_int()
                )
            });
            union_text(
                &own_name(terms, "bag.union_disjoint"),
                parts.collect(),
                || empty_text(terms, sort),
            )
        }
        (Value::Array(array), Some((index_sort, element_sort))) => {
            let constant = || {
                format!(
                    "((as {} {}) {})",
                    own_name(terms, "const"),
                    sort_text(terms, sort),
                    value_text(terms, array.default_value(), element_sort)
                )
            };
            let mut text = format!("({} ", own_name(terms, "store")).repeat(array.cells().count())
                + &if terms.has_finite_support(sort) {
                    empty_text(terms, sort)
                } else {
                    constant()
                };
            for (index, element) in array.cells() {
                text += &format!(
                    " {} {})",
                    value_text(terms, index, index_sort),
                    value_text(terms, element, element_sort)
                );
            }
            text
        }
        (Value::Int(number), _) if sort == Sort::INT => integer_text(terms, number),
        (Value::Int(position), _) => member_text(terms, sort, position),
        _ => value.is_true().to_string(),
    }
}

fn union_text(operator: &str, parts: Vec<String>, empty: impl FnOnce() -> String) -> String {
    let opening = format!("({operator} ").repeat(parts.len().saturating_sub(1));
    parts
        .into_iter()
        .reduce(|left, right| left + " " + &right + ")")
        .map_or_else(empty, |text| opening + &text)
}

fn body_text(
    terms: &Terms,
    model: &Model,
    op: Op,
    definition: &Definition,
    printer: &mut Printer,
) -> String {
    model.ranges(op).map_or_else(
        || printer.term(definition.body),
        |ranges| ranges_text(terms, ranges),
    )
}

/// A set of integers that is given by a formula, as a union of ranges.
fn ranges_text(terms: &Terms, ranges: &[(Int, Int)]) -> String {
    let parts = ranges.iter().map(|(first, last)| {
        format!(
            "({} {} {})",
            own_name(terms, "set.range"),
            integer_text(terms, first),
            integer_text(terms, last)
        )
    });
    let empty = || format!("(as {} (Set Int))", own_name(terms, "set.empty"));
    union_text(&own_name(terms, "set.union"), parts.collect(), empty)
}

/// Each symbol with its name, and then the witnesses. That of a variable `a` is `a!0`, or the first of
/// `a!1`, `a!2` and so on that is free.
fn named_symbols(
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
    let (mut text, mut elements) = ("(\n".to_owned(), OrderedSet::default());
    for (symbol, name) in named_symbols(terms, model, symbols) {
        let name = symbol_text(&name);
        let (parameters, result) = (terms.parameters(symbol), terms.result(symbol));
        if let Some(definition) = model.definition(Op::Apply(symbol)) {
            let mut printer = Printer::new(terms, &[definition.body]);
            let variables = printer.sorted_variables(&definition.parameters);
            text += &format!(
                "  (define-fun {name} {variables} {} {})\n",
                sort_text(terms, result),
                body_text(terms, model, Op::Apply(symbol), definition, &mut printer)
            );
            continue;
        }
        let declared: Vec<String> = parameters
            .iter()
            .enumerate()
            .map(|(n, &sort)| format!("(x{n} {})", sort_text(terms, sort)))
            .collect();
        let body = match model.function(Op::Apply(symbol)) {
            Some(function) => function_text(terms, function, parameters, result),
            None => value_text(terms, &model.default_value(terms, result), result),
        };
        elements.extend(terms.finite_array_element(result));
        let remark = match (terms.finite_array_element(result), parameters) {
            (Some(_), []) => format!(
                " ; dimension {}",
                model
                    .apply(terms, Op::Apply(symbol), &[], result)
                    .as_array()
                    .dimension()
            ),
            _ => String::new(),
        };
        text += &format!(
            "  (define-fun {name} ({}) {} {body}){remark}\n",
            declared.join(" "),
            sort_text(terms, result)
        );
    }
    for universe in terms.universes().filter(|&universe| {
        model.function(terms.op(universe)).is_some()
            || model.definition(terms.op(universe)).is_some()
    }) {
        let (op, sort) = (terms.op(universe), terms.sort(universe));
        let value = model.definition(op).map_or_else(
            || value_text(terms, &model.apply(terms, op, &[], sort), sort),
            |definition| {
                body_text(
                    terms,
                    model,
                    op,
                    definition,
                    &mut Printer::new(terms, &[definition.body]),
                )
            },
        );
        text += &comment(&format!(
            "(as set.universe {}) is {value}",
            sort_text(terms, sort)
        ));
    }
    for sort in elements {
        let undefined = value_text(
            terms,
            &model.apply(terms, Op::Array(ArrayOp::Undefined(sort)), &[], sort),
            sort,
        );
        text += &comment(&format!(
            "(as fa.undef {}) is {undefined}",
            sort_text(terms, sort)
        ));
    }
    for (sort, ascending) in model.orders() {
        let members: Vec<String> = ascending
            .map(|member| value_text(terms, member, sort))
            .collect();
        text += &comment(&format!(
            "fa.le ascends along {}, then any others by number",
            members.join(" ")
        ));
    }
    text + ")"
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
    let (mut text, mut pending) = (String::new(), vec![Piece::Cases(function, 0)]);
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
                    let test = format!(
                        "(ite (= x{position} {}) ",
                        value_text(terms, argument, parameters[position])
                    );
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
