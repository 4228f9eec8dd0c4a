//! The meaning of terms, written from the standard and sharing nothing with the library.

use crate::common::Dice;
use crate::grammar::SYMBOLS;
use crate::sexp::Sexp;
use std::collections::BTreeMap;

/// Each constructor, with its selectors.
const CONSTRUCTORS: [(&str, &[&str]); 7] = [
    ("red", &[]),
    ("green", &[]),
    ("blue", &[]),
    ("nil", &[]),
    ("cons", &["head", "tail"]),
    ("pair", &["shade", "level"]),
    ("vec", &["cells", "size"]),
];
const COLOURS: [&str; 3] = ["red", "green", "blue"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    /// A number of either sort: a numerator and a positive denominator, in lowest terms.
    Number(i64, i64),
    Data(String, Vec<Value>),
    /// No cell holds the default. Over colours, the default is what `red` holds.
    Array(Box<Value>, BTreeMap<Value, Value>),
}

use Value::{Array, Bool, Data, Number};

/// `None` for a division by zero, or a number that is too large.
fn fraction(above: i128, below: i128) -> Option<Value> {
    let (mut common, mut rest) = (above.abs(), below.abs());
    while rest != 0 {
        (common, rest) = (rest, common % rest);
    }
    let divisor = common * below.signum();
    Some(Number(
        above.checked_div(divisor)?.try_into().ok()?,
        (below / divisor).try_into().ok()?,
    ))
}

fn arithmetic(name: &str, left: &Value, right: &Value) -> Option<Value> {
    let (&Number(a, b), &Number(c, d)) = (left, right) else {
        panic!("{name} on {left:?} and {right:?}");
    };
    let [a, b, c, d] = [a, b, c, d].map(i128::from);
    match name {
        "+" => fraction(a * d + c * b, b * d),
        "-" => fraction(a * d - c * b, b * d),
        "*" => fraction(a * c, b * d),
        "/" => fraction(a * d, b * c),
        "<" => Some(Bool(a * d < c * b)),
        _ => Some(Bool(a * d <= c * b)),
    }
}

fn constant(name: &str) -> Value {
    Data(name.to_owned(), Vec::new())
}

fn read(array: &Value, index: &Value) -> Value {
    let Array(default, cells) = array else {
        panic!("{array:?} is read")
    };
    cells.get(index).unwrap_or(default).clone()
}

fn write(array: &Value, index: &Value, value: &Value) -> Value {
    let Array(mut default, mut cells) = array.clone() else {
        panic!("{array:?} is written")
    };
    if *index == constant("red") {
        cells = COLOURS
            .map(|colour| (constant(colour), read(array, &constant(colour))))
            .into();
        *default = value.clone();
    }
    cells.insert(index.clone(), value.clone());
    cells.retain(|_, cell| *cell != *default);
    Array(default, cells)
}

fn apply(name: &str, values: &[Value]) -> Option<Value> {
    Some(match (name, values) {
        ("true" | "false", []) => Bool(name == "true"),
        ("not", [Bool(p)]) => Bool(!p),
        ("and", _) => Bool(!values.contains(&Bool(false))),
        ("or", _) => Bool(values.contains(&Bool(true))),
        ("=>", [Bool(p), Bool(q)]) => Bool(!p || *q),
        ("ite", [Bool(p), then, otherwise]) => if *p { then } else { otherwise }.clone(),
        ("=", [left, right]) => Bool(left == right),
        ("distinct", [a, b, c]) => Bool(a != b && b != c && a != c),
        ("-", [only]) => arithmetic("-", &Number(0, 1), only)?,
        ("+" | "-" | "*" | "/", [first, rest @ ..]) => rest
            .iter()
            .try_fold(first.clone(), |sum, next| arithmetic(name, &sum, next))?,
        ("<" | "<=", _) => {
            Bool(values.is_sorted_by(|a, b| arithmetic(name, a, b) == Some(Bool(true))))
        }
        ("to_real", [number]) => number.clone(),
        ("to_int", [Number(above, below)]) => Number(above.div_euclid(*below), 1),
        ("is_int", [Number(_, below)]) => Bool(*below == 1),
        ("select", [array, index]) => read(array, index),
        ("store", [array, index, value]) => write(array, index, value),
        _ if CONSTRUCTORS.iter().any(|&(own, _)| own == name) => {
            Data(name.to_owned(), values.to_vec())
        }
        // On another constructor, a selector may give anything.
        (_, [Data(constructor, fields)]) => fields[field_position(constructor, name)?].clone(),
        (_, []) => {
            let (whole, decimals) = name.split_once('.').unwrap_or((name, ""));
            fraction(
                format!("{whole}{decimals}").parse().ok()?,
                10i128.checked_pow(decimals.len() as u32)?,
            )?
        }
        _ => return None,
    })
}

fn field_position(constructor: &str, selector: &str) -> Option<usize> {
    let (_, selectors) = CONSTRUCTORS.iter().find(|&&(own, _)| own == constructor)?;
    selectors.iter().position(|&own| own == selector)
}

/// Trying values takes time exponential in this, and seldom settles deeper quantifiers.
const DEEPEST_NESTING: usize = 2;

/// How many quantifiers stand inside each other.
fn nesting(term: &Sexp) -> usize {
    let inner = term.items().iter().map(nesting).max().unwrap_or(0);
    let is_quantifier = |head: &Sexp| head.is("forall") || head.is("exists");
    inner + usize::from(term.items().first().is_some_and(is_quantifier))
}

/// Values for the constants. One that is missing leaves the terms with it open.
#[derive(Default)]
pub struct World(BTreeMap<String, Value>);

impl World {
    pub fn random(dice: &mut Dice) -> World {
        let entry =
            |(name, sort): (&str, &str)| (name.to_owned(), random_value(&Sexp::parse(sort), dice));
        World(SYMBOLS.map(entry).into())
    }

    /// Leaves out what a formula defines.
    pub fn of_model(model: &Sexp) -> World {
        let mut world = World::default();
        for definition in model.items() {
            if let [name, _, _, body] = definition.args()
                && let Some(value) = World::default().value(body)
            {
                world.0.insert(name.head().to_owned(), value);
            }
        }
        world
    }

    pub fn truth(&mut self, formula: &Sexp) -> Option<bool> {
        self.value(formula).map(|value| value == Bool(true))
    }

    /// `None` where the world leaves the value open, or only infinitely many cases would tell it.
    fn value(&mut self, term: &Sexp) -> Option<Value> {
        let Sexp::List(items) = term else {
            return self
                .0
                .get(term.head())
                .cloned()
                .or_else(|| apply(term.head(), &[]));
        };
        match (term.head(), term.args()) {
            ("let" | "lambda", _) => return None,
            ("forall" | "exists", _) if nesting(term) > DEEPEST_NESTING => return None,
            ("forall" | "exists", [variables, body]) => {
                return self
                    .quantified(term.head() == "forall", &variables.items()[0], body)
                    .map(Bool);
            }
            ("set.card", [filter]) => return self.count(filter),
            _ => {}
        }
        let values = term
            .args()
            .iter()
            .map(|arg| self.value(arg))
            .collect::<Option<Vec<_>>>()?;
        match (items[0].items(), &values[..]) {
            ([], _) => apply(term.head(), &values),
            ([_, name, _], [element]) if name.is("const") => {
                Some(Array(Box::new(element.clone()), BTreeMap::new()))
            }
            ([_, _, tested], [Data(constructor, _)]) => Some(Bool(tested.is(constructor))),
            ([_, _, selector], [Data(constructor, fields), new]) => {
                let mut fields = fields.clone();
                fields[field_position(constructor, selector.head())?] = new.clone();
                Some(Data(constructor.clone(), fields))
            }
            _ => panic!("{term} has no meaning"),
        }
    }

    fn truth_at(&mut self, variable: &str, value: Value, body: &Sexp) -> Option<bool> {
        let outer = self.0.insert(variable.to_owned(), value);
        let truth = self.truth(body);
        self.0
            .extend(outer.map(|outer| (variable.to_owned(), outer)));
        truth
    }

    /// Tries all colours, all integers of a guarded range, or else some numbers for an exception.
    fn quantified(&mut self, is_universal: bool, variable: &Sexp, body: &Sexp) -> Option<bool> {
        let guard = body.args().first().filter(|_| body.head() == "=>");
        let (values, is_exhaustive) = match (variable.args()[0].head(), guard.map(Sexp::args)) {
            ("Colour", _) => (COLOURS.map(constant).to_vec(), true),
            ("Int", Some([low, _, high])) => (self.range(low, high)?, true),
            ("Int", _) => ((-9..=9).map(|whole| Number(whole, 1)).collect(), false),
            _ => (
                (-36..=36)
                    .filter_map(|twelfths| fraction(twelfths, 12))
                    .collect(),
                false,
            ),
        };
        let truths: Vec<Option<bool>> = values
            .into_iter()
            .map(|value| self.truth_at(variable.head(), value, body))
            .collect();
        if truths.contains(&Some(!is_universal)) {
            return Some(!is_universal);
        }
        (is_exhaustive && !truths.contains(&None)).then_some(is_universal)
    }

    fn range(&mut self, low: &Sexp, high: &Sexp) -> Option<Vec<Value>> {
        let (Number(low, _), Number(high, _)) = (self.value(low)?, self.value(high)?) else {
            return None;
        };
        (high - low < 1000).then(|| (low..=high).map(|whole| Number(whole, 1)).collect())
    }

    /// The size of `(set.filter (lambda ((i Int)) test) (set.range low high))`.
    fn count(&mut self, filter: &Sexp) -> Option<Value> {
        let [lambda, range] = filter.args() else {
            return None;
        };
        let mut count = 0;
        for index in self.range(&range.args()[0], &range.args()[1])? {
            count += i64::from(self.truth_at("i", index, &lambda.args()[1])?);
        }
        Some(Number(count, 1))
    }
}

fn random_value(sort: &Sexp, dice: &mut Dice) -> Value {
    let fields = |sorts: [&str; 2], dice: &mut Dice| {
        sorts
            .map(|sort| random_value(&Sexp::parse(sort), dice))
            .to_vec()
    };
    match sort.head() {
        "Bool" => Bool(dice.roll(2) == 0),
        "Int" => Number(dice.roll(4) as i64 - 1, 1),
        "Real" => fraction(dice.roll(7) as i128 - 3, 1 + dice.roll(3) as i128).unwrap(),
        "Colour" => constant(dice.pick(&COLOURS)),
        "List" if dice.roll(3) == 0 => constant("nil"),
        "List" => Data("cons".into(), fields(["Int", "List"], dice)),
        "Pair" => Data("pair".into(), fields(["Colour", "Real"], dice)),
        "Vec" => Data("vec".into(), fields(["(Array Int Real)", "Int"], dice)),
        _ => {
            let [index, element] = sort.args() else {
                panic!("{sort} is no sort")
            };
            let mut array = Array(Box::new(random_value(element, dice)), BTreeMap::new());
            for _ in 0..3 {
                array = write(
                    &array,
                    &random_value(index, dice),
                    &random_value(element, dice),
                );
            }
            array
        }
    }
}
