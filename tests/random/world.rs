//! Small values, and random interpretations of the vocabulary by them.

use crate::common::Dice;
use crate::problem::Problem;
use crate::sexp::{Sexp, joined};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The integers that worlds are made of.
pub const SMALL: RangeInclusive<i64> = -1..=3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Array(Table),
    Finite(Table),
    /// A set or a multiset, by its positive counts.
    Counts(BTreeMap<Value, i64>),
}

/// Equal functions are equal tables: no cell holds the default, which over Booleans is the value at `false`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Table {
    pub default: Box<Value>,
    pub cells: BTreeMap<Value, Value>,
}

impl Table {
    pub fn constant(value: Value) -> Table {
        Table {
            default: Box::new(value),
            cells: BTreeMap::new(),
        }
    }

    pub fn get(&self, index: &Value) -> Value {
        self.cells.get(index).unwrap_or(&self.default).clone()
    }

    pub fn with(&self, index: Value, value: Value) -> Table {
        if index == Value::Bool(false) {
            return Table::constant(value).with(Value::Bool(true), self.get(&Value::Bool(true)));
        }
        let mut table = self.clone();
        table.cells.insert(index, value);
        table.cells.retain(|_, value| *value != *self.default);
        table
    }

    pub fn map(&self, change: impl Fn(&Value) -> Value) -> Table {
        let start = Table::constant(change(&self.default));
        self.cells.iter().fold(start, |table, (index, value)| {
            table.with(index.clone(), change(value))
        })
    }
}

#[derive(Clone)]
pub struct World {
    /// What stands for `I` and for `E`, even where these are declared sorts.
    pub sorts: [&'static str; 2],
    pub undefined: Value,
    /// A function is a table for its first argument, of functions of the others.
    pub symbols: BTreeMap<String, Value>,
    /// Symbols that a term gives instead of a table: a `lambda`, for a function or an array.
    pub definitions: BTreeMap<String, Sexp>,
}

impl World {
    pub fn empty(sorts: [&'static str; 2]) -> World {
        World {
            sorts,
            undefined: Value::Int(0),
            symbols: BTreeMap::new(),
            definitions: BTreeMap::new(),
        }
    }

    pub fn random(problem: &Problem, dice: &mut Dice) -> World {
        let sorts = problem
            .sorts
            .map(|sort| sort.unwrap_or(dice.pick(&["Int", "Bool"])));
        let mut world = World::empty(sorts);
        world.undefined = world.function(&[], &Sexp::parse("E"), dice);
        for symbol in problem.symbols() {
            let value = world.function(symbol.args()[0].items(), &symbol.args()[1], dice);
            world.symbols.insert(symbol.head().into(), value);
        }
        world
    }

    pub fn kind<'a>(&self, sort: &'a Sexp) -> &'a str {
        match sort.head() {
            "I" => self.sorts[0],
            "E" => self.sorts[1],
            other => other,
        }
    }

    /// Both Booleans, or the small integers.
    pub fn small_values(&self, sort: &Sexp) -> Vec<Value> {
        if self.kind(sort) == "Bool" {
            [false, true].map(Value::Bool).into()
        } else {
            SMALL.map(Value::Int).collect()
        }
    }

    fn function(&self, parameters: &[Sexp], result: &Sexp, dice: &mut Dice) -> Value {
        let any = |sort, dice: &mut Dice| self.function(&[], sort, dice);
        if let [first, rest @ ..] = parameters {
            let start = Table::constant(self.function(rest, result, dice));
            let write =
                |table: Table, _| table.with(any(first, dice), self.function(rest, result, dice));
            return Value::Array((0..3).fold(start, write));
        }
        match (self.kind(result), result.args()) {
            ("Array", [index, element]) => {
                self.function(std::slice::from_ref(index), element, dice)
            }
            ("FinArray", [element]) => {
                let (writes, start) = (dice.roll(4), Table::constant(self.undefined.clone()));
                let write = |table: Table, _| {
                    table.with(Value::Int(dice.roll(4) as i64), any(element, dice))
                };
                Value::Finite((0..writes).fold(start, write))
            }
            (kind, [member]) => {
                let most = if kind == "Set" { 1 } else { 3 };
                Value::Counts(
                    (0..dice.roll(4))
                        .map(|_| (any(member, dice), 1 + dice.roll(most) as i64))
                        .collect(),
                )
            }
            _ => {
                let values = self.small_values(result);
                values[dice.roll(values.len())].clone()
            }
        }
    }

    /// A `define-fun` that gives a symbol its value in this world.
    pub fn definition(&self, symbol: &Sexp) -> String {
        let (parameters, result) = (symbol.args()[0].items(), &symbol.args()[1]);
        let declared =
            (0..parameters.len()).map(|n| format!("(x{} {})", parameters.len() - n, parameters[n]));
        let body = cases(&self.symbols[symbol.head()], parameters, result);
        format!(
            "(define-fun {} ({}) {result} {body})\n",
            symbol.head(),
            joined(declared, " ")
        )
    }
}

fn cases(function: &Value, parameters: &[Sexp], result: &Sexp) -> String {
    let (Value::Array(table), [first, rest @ ..]) = (function, parameters) else {
        return text(function, result);
    };
    table.cells.iter().fold(
        cases(&table.default, rest, result),
        |others, (argument, value)| {
            format!(
                "(ite (= x{} {}) {} {others})",
                parameters.len(),
                text(argument, first),
                cases(value, rest, result)
            )
        },
    )
}

pub fn text(value: &Value, sort: &Sexp) -> String {
    let writes = |table: &Table, start: String| {
        table.cells.iter().fold(start, |array, (index, element)| {
            let sorts = sort.args();
            format!(
                "(store {array} {} {})",
                text(index, &sorts[0]),
                text(element, &sorts[sorts.len() - 1])
            )
        })
    };
    match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Int(number) if *number < 0 => format!("(- {})", -number),
        Value::Int(number) => number.to_string(),
        Value::Array(table) => writes(
            table,
            format!(
                "((as const {sort}) {})",
                text(&table.default, &sort.args()[1])
            ),
        ),
        Value::Finite(table) => writes(table, format!("(as fa.empty {sort})")),
        Value::Counts(counts) => {
            let start = format!("(as {}.empty {sort})", sort.head().to_lowercase());
            counts.iter().fold(start, |rest, (member, count)| {
                match (sort.head(), text(member, &sort.args()[0])) {
                    ("Set", member) => format!("(set.insert {member} {rest})"),
                    (_, member) => format!("(bag.union_disjoint (bag {member} {count}) {rest})"),
                }
            })
        }
    }
}
