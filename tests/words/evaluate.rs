//! The meaning of terms over words of up to 60 bits, written from the standard and sharing nothing
//! with the library. Signed operations and overflows go by whole numbers, and not by their
//! definitions as other operators.

use crate::sexp::Sexp;
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Bool(bool),
    Int(i128),
    /// The unsigned value, and the width.
    Word(i128, u32),
    /// The cells of an array from words to single bits.
    Memory(Vec<bool>),
}

use Value::{Bool, Int, Memory, Word};

impl Value {
    pub fn word(value: i128, width: u32) -> Value {
        Word(value & ((1 << width) - 1), width)
    }

    fn bit(is_set: bool) -> Value {
        Word(is_set.into(), 1)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bool(truth) => truth.fmt(out),
            Int(value) if *value < 0 => write!(out, "(- {})", -value),
            Int(value) => value.fmt(out),
            Word(value, width) => write!(out, "(_ bv{value} {width})"),
            Memory(_) => unreachable!("no test writes a memory down"),
        }
    }
}

fn signed(value: i128, width: u32) -> i128 {
    value - (value >> (width - 1) << width)
}

fn rotated_left(value: i128, distance: i128, width: u32) -> Value {
    let distance = distance.rem_euclid(width.into()) as u32;
    Value::word(value << distance | value >> (width - distance), width)
}

fn binary(name: &str, a: i128, b: i128, width: u32) -> Value {
    let (s, t) = (signed(a, width), signed(b, width));
    let (least, greatest) = (-1 << (width - 1), (1 << (width - 1)) - 1);
    let is_too_wide = |value: i128| Bool(value < least || value > greatest);
    let distance = b.min(width.into());
    let unbounded = match name {
        "bvand" => a & b,
        "bvor" => a | b,
        "bvxor" => a ^ b,
        "bvnand" => !(a & b),
        "bvnor" => !(a | b),
        "bvxnor" => !(a ^ b),
        "bvadd" => a + b,
        "bvsub" => a - b,
        "bvmul" => a * b,
        "bvudiv" => a.checked_div(b).unwrap_or(-1),
        "bvurem" => a.checked_rem(b).unwrap_or(a),
        "bvsdiv" => s.checked_div(t).unwrap_or(if s < 0 { 1 } else { -1 }),
        "bvsrem" => s.checked_rem(t).unwrap_or(s),
        "bvsmod" => s.checked_rem(t).map_or(s, |rest| (rest + t) % t),
        "bvshl" => a << distance,
        "bvlshr" => a >> distance,
        "bvashr" => s >> distance,
        "ext_rotate_left" => return rotated_left(a, b, width),
        "ext_rotate_right" => return rotated_left(a, -b, width),
        "bvcomp" => return Value::bit(a == b),
        "bvult" => return Bool(a < b),
        "bvule" => return Bool(a <= b),
        "bvugt" => return Bool(a > b),
        "bvuge" => return Bool(a >= b),
        "bvslt" => return Bool(s < t),
        "bvsle" => return Bool(s <= t),
        "bvsgt" => return Bool(s > t),
        "bvsge" => return Bool(s >= t),
        "bvuaddo" => return Bool((a + b) >> width != 0),
        "bvusubo" => return Bool(a - b < 0),
        "bvumulo" => return Bool((a * b) >> width != 0),
        "bvsaddo" => return is_too_wide(s + t),
        "bvssubo" => return is_too_wide(s - t),
        "bvsmulo" => return is_too_wide(s * t),
        "bvsdivo" => return is_too_wide(s.checked_div(t).unwrap_or(0)),
        "bvumul_noovfl" => return Bool((a * b) >> width == 0),
        "bvsmul_noovfl" => return Bool(s * t <= greatest),
        "bvsmul_noudfl" => return Bool(s * t >= least),
        _ => panic!("{name} has no meaning"),
    };
    Value::word(unbounded, width)
}

fn apply(name: &str, indexes: &[u32], values: &[Value]) -> Value {
    match (name, indexes, values) {
        ("not", _, [Bool(p)]) => Bool(!p),
        ("and", ..) => Bool(!values.contains(&Bool(false))),
        ("or", ..) => Bool(values.contains(&Bool(true))),
        ("=>", _, [Bool(p), Bool(q)]) => Bool(!p || *q),
        ("=", _, [left, right]) => Bool(left == right),
        ("ite", _, [Bool(p), then, otherwise]) => if *p { then } else { otherwise }.clone(),
        ("-", _, [Int(a), Int(b)]) => Int(a - b),
        ("<", _, [Int(a), Int(b)]) => Bool(a < b),
        ("select", _, [Memory(cells), Word(index, _)]) => Value::bit(cells[*index as usize]),
        ("store", _, [Memory(cells), Word(index, _), Word(bit, _)]) => {
            let mut cells = cells.clone();
            cells[*index as usize] = *bit == 1;
            Memory(cells)
        }
        ("int_to_bv", &[width], &[Int(value)]) => Value::word(value, width),
        ("concat", _, &[Word(a, above), Word(b, below)]) => Word(a << below | b, above + below),
        (_, _, &[Word(a, width), Word(b, _)]) => binary(name, a, b, width),
        (_, _, &[Word(a, width)]) => match (name, indexes) {
            ("bvnot", _) => Value::word(!a, width),
            ("bvneg", _) => Value::word(-a, width),
            ("bvnego", _) => Bool(-signed(a, width) == 1 << (width - 1)),
            ("bvredor", _) => Value::bit(a != 0),
            ("bvredand", _) => Value::bit(a.count_ones() == width),
            ("ubv_to_int" | "bv2nat", _) => Int(a),
            ("sbv_to_int", _) => Int(signed(a, width)),
            ("extract", &[high, low]) => Value::word(a >> low, high - low + 1),
            ("zero_extend", &[count]) => Word(a, width + count),
            ("sign_extend", &[count]) => Value::word(signed(a, width), width + count),
            ("repeat", &[count]) => Word(
                (0..count).fold(0, |above, _| above << width | a),
                width * count,
            ),
            ("rotate_left", &[distance]) => rotated_left(a, distance.into(), width),
            ("rotate_right", &[distance]) => rotated_left(a, -i128::from(distance), width),
            _ => panic!("{name} has no meaning"),
        },
        _ => panic!("{name} has no meaning at {values:?}"),
    }
}

fn number(text: &Sexp) -> u32 {
    text.head().parse().unwrap()
}

/// The width in `(_ BitVec width)`.
fn width_of(sort: &Sexp) -> u32 {
    number(&sort.args()[1])
}

/// Values for names, the innermost last.
#[derive(Clone, Default)]
pub struct World(pub Vec<(String, Value)>);

impl<const N: usize> From<[(&str, Value); N]> for World {
    fn from(values: [(&str, Value); N]) -> World {
        World(values.map(|(name, value)| (name.to_owned(), value)).into())
    }
}

impl World {
    pub fn value(&mut self, term: &Sexp) -> Value {
        let Sexp::List(items) = term else {
            return self.atom(term.head());
        };
        match (term.head(), term.args()) {
            ("_", [name, width]) => return Word(name.head()[2..].parse().unwrap(), number(width)),
            ("forall" | "exists", [variables, body]) => {
                return Bool(self.quantified(term.head() == "forall", variables.items(), body));
            }
            _ => {}
        }
        let values: Vec<Value> = term.args().iter().map(|arg| self.value(arg)).collect();
        match items[0].items() {
            [] => apply(term.head(), &[], &values),
            [_, name, sort] if name.is("const") => Memory(vec![
                values[0] == Value::bit(true);
                1 << width_of(&sort.args()[0])
            ]),
            head => apply(
                head[1].head(),
                &head[2..].iter().map(number).collect::<Vec<_>>(),
                &values,
            ),
        }
    }

    fn atom(&self, text: &str) -> Value {
        for (prefix, bits) in [("#b", 1), ("#x", 4)] {
            if let Some(digits) = text.strip_prefix(prefix) {
                return Word(
                    i128::from_str_radix(digits, 1 << bits).unwrap(),
                    bits * digits.len() as u32,
                );
            }
        }
        match self.0.iter().rfind(|(name, _)| name == text) {
            Some((_, value)) => value.clone(),
            None => text.parse().map_or(Bool(text == "true"), Int),
        }
    }

    fn quantified(&mut self, is_universal: bool, variables: &[Sexp], body: &Sexp) -> bool {
        let Some((first, others)) = variables.split_first() else {
            return self.value(body) == Bool(true);
        };
        let width = width_of(&first.args()[0]);
        let has_exception = (0..1 << width).any(|value| {
            self.0.push((first.head().to_owned(), Word(value, width)));
            let holds = self.quantified(is_universal, others, body);
            self.0.pop();
            holds != is_universal
        });
        has_exception != is_universal
    }
}
