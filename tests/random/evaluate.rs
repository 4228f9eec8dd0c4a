//! The meaning of terms, written from the manual and sharing nothing with the library.

use crate::sexp::Sexp;
use crate::world::Value::{self, Array, Bool, Counts, Finite, Int};
use crate::world::{Table, World};
use std::collections::BTreeSet;

impl World {
    pub fn truth(&mut self, formula: &Sexp) -> Option<bool> {
        self.value(formula).map(|value| value == Bool(true))
    }

    /// `None` where the world leaves the value open, or only infinitely many cases would tell it.
    pub fn value(&mut self, term: &Sexp) -> Option<Value> {
        let (name, args) = (term.head(), term.args());
        let Sexp::List(items) = term else {
            let literal = name.parse().map(Int).ok().or(name.parse().map(Bool).ok());
            return literal.or_else(|| self.symbols.get(name).cloned());
        };
        match (name, args) {
            ("!", [body, ..]) => return self.value(body),
            ("lambda", _) => return None,
            ("select", [Sexp::Atom(array), _]) if self.definitions.contains_key(array) => {
                return self.call(array, &args[1..]);
            }
            _ if self.definitions.contains_key(name) => return self.call(name, args),
            ("let", [bindings, body]) => {
                let [binding] = bindings.items() else {
                    return None;
                };
                let value = self.value(&binding.args()[0])?;
                return self.binding(binding.head(), value, |world| world.value(body));
            }
            ("forall" | "exists", [variables, body]) => {
                return self
                    .quantified(name == "forall", variables.items(), body)
                    .map(Bool);
            }
            ("set.filter", [lambda, set]) => {
                let (Counts(members), mut kept) = (self.value(set)?, Vec::new()) else {
                    return None;
                };
                for member in members.into_keys() {
                    let is_kept =
                        self.binding("i", member.clone(), |world| world.truth(&lambda.args()[1]))?;
                    kept.extend(is_kept.then_some((member, 1)));
                }
                return Some(Counts(kept.into_iter().collect()));
            }
            ("as", [constant, _]) => {
                return Some(match constant.head() {
                    "fa.undef" => self.undefined.clone(),
                    "fa.empty" => Finite(Table::constant(self.undefined.clone())),
                    "set.universe" => self.universe(),
                    _ => Counts(Default::default()),
                });
            }
            _ => {}
        }
        let values = args
            .iter()
            .map(|arg| self.value(arg))
            .collect::<Option<Vec<_>>>()?;
        match (name, &values[..]) {
            ("as", [value]) => Some(Array(Table::constant(value.clone()))),
            ("_", [array]) => {
                let Array(function) = self.symbols.get(items[0].items()[2].head())? else {
                    return None;
                };
                Some(match array {
                    Array(table) => Array(table.map(|value| function.get(value))),
                    Finite(table) => Finite(table.map(|value| {
                        if *value == self.undefined {
                            value.clone()
                        } else {
                            function.get(value)
                        }
                    })),
                    _ => return None,
                })
            }
            ("set.complement", [set]) => apply("set.minus", &[self.universe(), set.clone()]),
            _ => match self.symbols.get(name) {
                Some(function) => values
                    .into_iter()
                    .try_fold(function.clone(), |f, arg| apply("select", &[f, arg])),
                None => apply(name, &values),
            },
        }
    }

    fn call(&mut self, name: &str, args: &[Sexp]) -> Option<Value> {
        let definition = self.definitions[name].clone();
        let ("lambda", [parameters, body]) = (definition.head(), definition.args()) else {
            return None;
        };
        let mut inner = World {
            undefined: self.undefined.clone(),
            ..World::empty(self.sorts)
        };
        for (parameter, arg) in parameters.items().iter().zip(args) {
            inner
                .symbols
                .insert(parameter.head().into(), self.value(arg)?);
        }
        inner.value(body)
    }

    /// It holds every set that a world gives to a symbol.
    pub fn universe(&self) -> Value {
        Counts(
            self.small_values(&Sexp::parse("I"))
                .into_iter()
                .map(|member| (member, 1))
                .collect(),
        )
    }

    fn binding<T>(&mut self, name: &str, value: Value, work: impl FnOnce(&mut World) -> T) -> T {
        let outer = self.symbols.insert(name.into(), value);
        let result = work(self);
        self.symbols
            .extend(outer.map(|outer| (name.to_owned(), outer)));
        result
    }

    fn quantified(&mut self, is_universal: bool, variables: &[Sexp], body: &Sexp) -> Option<bool> {
        let [variable, rest @ ..] = variables else {
            return self.truth(body);
        };
        let (sort, range) = (&variable.args()[0], self.range(variable.head(), body));
        if sort.head() == "Array" {
            return None;
        }
        let mut is_exhausted = range.is_some() || self.kind(sort) == "Bool";
        for value in range.unwrap_or_else(|| self.small_values(sort)) {
            match self.binding(variable.head(), value, |world| {
                world.quantified(is_universal, rest, body)
            }) {
                Some(truth) if truth != is_universal => return Some(truth),
                truth => is_exhausted &= truth.is_some(),
            }
        }
        is_exhausted.then_some(is_universal)
    }

    /// The values that a guard `(<= low variable high)` with ground ends lets through.
    fn range(&mut self, variable: &str, body: &Sexp) -> Option<Vec<Value>> {
        let guard = body
            .args()
            .first()
            .filter(|_| ["=>", "and"].contains(&body.head()))?;
        let ("<=", [low, middle, high]) = (guard.head(), guard.args()) else {
            return None;
        };
        let (Int(low), Int(high)) = (self.value(low)?, self.value(high)?) else {
            return None;
        };
        (middle.head() == variable).then(|| (low..=high).map(Int).collect())
    }
}

fn dimension(array: &Table) -> i64 {
    if let Some((Int(last), _)) = array.cells.last_key_value() {
        last + 1
    } else {
        0
    }
}

fn apply(name: &str, values: &[Value]) -> Option<Value> {
    let are_different =
        |values: Vec<&Value>| values.iter().collect::<BTreeSet<_>>().len() == values.len();
    let chain = |holds: fn(&Value, &Value) -> bool| Bool(values.is_sorted_by(holds));
    let arithmetic = |start, step: fn(i64, i64) -> Option<i64>| {
        values
            .iter()
            .try_fold(start, |total, value| {
                if let Int(n) = value {
                    step(total, *n)
                } else {
                    None
                }
            })
            .map(Int)
    };
    Some(match (name, values) {
        ("not", [Bool(p)]) => Bool(!p),
        ("and", _) => Bool(!values.contains(&Bool(false))),
        ("or", _) => Bool(values.contains(&Bool(true))),
        ("ite", [Bool(p), then, otherwise]) => if *p { then } else { otherwise }.clone(),
        ("=", _) => chain(Value::eq),
        ("distinct" | "xor", _) => Bool(are_different(values.iter().collect())),
        ("<=" | "=>" | "fa.le", _) => chain(Value::le),
        ("<", _) => chain(Value::lt),
        (">=", _) => chain(Value::ge),
        (">", _) => chain(Value::gt),
        ("+", _) => arithmetic(0, i64::checked_add)?,
        ("*", _) => arithmetic(1, i64::checked_mul)?,
        ("-", [Int(m)]) => Int(-m),
        ("-", [Int(m), Int(n)]) => Int(m - n),
        ("abs", [Int(m)]) => Int(m.abs()),
        ("div", [Int(m), Int(n)]) => Int(m.checked_div_euclid(*n)?),
        ("mod", [Int(m), Int(n)]) => Int(m.checked_rem_euclid(*n)?),
        ("select", [Array(array) | Finite(array), index]) => array.get(index),
        ("store", [Array(array), index, value]) => Array(array.with(index.clone(), value.clone())),
        ("store", [array @ Finite(_), Int(..0), _]) => array.clone(),
        ("store", [Finite(array), index, value]) => {
            Finite(array.with(index.clone(), value.clone()))
        }
        ("fa.dim", [Finite(array)]) => Int(dimension(array)),
        ("fa.dom", [Finite(array)]) => {
            Counts(array.cells.keys().map(|index| (index.clone(), 1)).collect())
        }
        ("fa.inj", [Finite(array)]) => Bool(are_different(array.cells.values().collect())),
        ("fa.sorted", [Finite(array)]) => Bool(array.cells.values().is_sorted()),
        ("fa.prefix", [Finite(a), Finite(b)]) => {
            Bool((0..dimension(a)).all(|i| a.get(&Int(i)) == b.get(&Int(i))))
        }
        ("set.singleton", [member]) => Counts([(member.clone(), 1)].into()),
        ("set.insert", [members @ .., set]) => apply(
            "set.union",
            &[
                Counts(members.iter().map(|member| (member.clone(), 1)).collect()),
                set.clone(),
            ],
        )?,
        ("set.range", [Int(low), Int(high)]) => {
            Counts((*low..=*high).map(|member| (Int(member), 1)).collect())
        }
        ("bag", [member, Int(count)]) => Counts(
            (*count > 0)
                .then(|| (member.clone(), *count))
                .into_iter()
                .collect(),
        ),
        ("set.member" | "bag.member", [member, Counts(counts)]) => {
            Bool(counts.contains_key(member))
        }
        ("bag.count", [member, Counts(counts)]) => Int(*counts.get(member).unwrap_or(&0)),
        ("set.card" | "bag.card", [Counts(counts)]) => Int(counts.values().sum()),
        ("bag.setof", [Counts(counts)]) => {
            Counts(counts.keys().map(|member| (member.clone(), 1)).collect())
        }
        ("set.subset" | "bag.subbag", [left, _]) => Bool(apply("set.inter", values)? == *left),
        (_, [Counts(left), Counts(right)]) => {
            let combine = |m: i64, n: i64| match name {
                "set.union" | "bag.union_max" => m.max(n),
                "set.inter" | "bag.inter_min" => m.min(n),
                "set.minus" | "bag.difference_subtract" => m - n,
                "bag.difference_remove" => m * i64::from(n == 0),
                "bag.union_disjoint" => m + n,
                _ => panic!("{name} has no meaning here"),
            };
            let count = |key: &Value| {
                (
                    key.clone(),
                    combine(*left.get(key).unwrap_or(&0), *right.get(key).unwrap_or(&0)),
                )
            };
            Counts(
                left.keys()
                    .chain(right.keys())
                    .map(count)
                    .filter(|entry| entry.1 > 0)
                    .collect(),
            )
        }
        _ => panic!("{name} has no meaning on {values:?}"),
    })
}
