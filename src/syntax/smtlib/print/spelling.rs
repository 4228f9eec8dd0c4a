//! How operators, sorts and constants are spelt.

use crate::logic::{
    ArithOp, ArrayOp, BitOp, DataOp, Int, Op, Rational, RealOp, Sort, SortKind, Terms,
};
use crate::syntax::smtlib::names::{own_name, symbol_text};

pub fn string_literal(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// The name of an operator that takes nothing but its arguments.
pub fn operator_name(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::True => "true",
        Op::False => "false",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Implies => "=>",
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Distinct => "distinct",
        Op::Arith(ArithOp::Add) => "+",
        Op::Arith(ArithOp::Mul) => "*",
        Op::Arith(ArithOp::Div) => "div",
        Op::Arith(ArithOp::Mod) => "mod",
        Op::Arith(ArithOp::Le) => "<=",
        Op::Arith(ArithOp::Lt) => "<",
        Op::Real(RealOp::Add) => "+",
        Op::Real(RealOp::Mul) => "*",
        Op::Real(RealOp::Divide) => "/",
        Op::Real(RealOp::Le) => "<=",
        Op::Real(RealOp::FromInt) => "to_real",
        Op::Real(RealOp::Floor) => "to_int",
        Op::Array(ArrayOp::Select) => "select",
        Op::Array(ArrayOp::Store) => "store",
        Op::Array(ArrayOp::Dimension) => "fa.dim",
        Op::Array(ArrayOp::Domain) => "fa.dom",
        Op::Array(ArrayOp::Injective) => "fa.inj",
        Op::Array(ArrayOp::Sorted) => "fa.sorted",
        Op::Array(ArrayOp::Precedes) => "fa.le",
        Op::Array(ArrayOp::Prefix) => "fa.prefix",
        Op::Arith(ArithOp::Numeral(_))
        | Op::Array(ArrayOp::ConstArray(_) | ArrayOp::Undefined(_) | ArrayOp::MapDefined)
        | Op::Real(RealOp::Numeral(_))
        | Op::Bits(_)
        | Op::Data(_)
        | Op::Member(..)
        | Op::Position
        | Op::Triggered
        | Op::Apply(_)
        | Op::Variable(_)
        | Op::Forall
        | Op::Exists
        | Op::Lambda
        | Op::Collection(_)
        | Op::Sum => return None,
    })
}

pub fn sort_text(terms: &Terms, sort: Sort) -> String {
    if let Some(width) = terms.width_of(sort) {
        return format!("(_ BitVec {width})");
    }
    if terms.prints_only_arrays
        && let Some((index, element)) = terms.array_parts(sort)
    {
        return format!(
            "(Array {} {})",
            sort_text(terms, index),
            sort_text(terms, element)
        );
    }
    let (mut name, args) = terms.sort_outline(sort);
    if matches!(terms.sort_kind(sort), SortKind::Set(_)) && terms.claimed_names.contains(name) {
        // The script means something else by `Set`.
        name = "FiniteSet";
    }
    let args: String = args
        .into_iter()
        .map(|arg| format!(" {}", sort_text(terms, arg)))
        .collect();
    if args.is_empty() {
        symbol_text(name).into()
    } else {
        format!("({}{args})", symbol_text(name))
    }
}

/// A built-in with the sort of its result: `(as name sort)`.
pub fn qualified_text(terms: &Terms, name: &str, sort: Sort) -> String {
    format!("(as {} {})", own_name(terms, name), sort_text(terms, sort))
}

/// The empty set, multiset or `FinArray`.
pub fn empty_text(terms: &Terms, sort: Sort) -> String {
    let name = match terms.sort_kind(sort) {
        SortKind::FinArray(_) => "fa.empty",
        SortKind::Bag(_) => "bag.empty",
        SortKind::Set(_) => "set.empty",
        SortKind::Bool
        | SortKind::Int
        | SortKind::Real
        | SortKind::BitVector(_)
        | SortKind::Data(_)
        | SortKind::Declared(_)
        | SortKind::Array(..) => {
            unreachable!("the sort has no empty value")
        }
    };
    qualified_text(terms, name, sort)
}

/// A value of a declared sort, such as `(as @U_0 U)`.
pub fn member_text(terms: &Terms, sort: Sort, position: impl std::fmt::Display) -> String {
    let (sort_name, _) = terms.sort_outline(sort);
    if terms.has_z3_members {
        return symbol_text(&format!("{sort_name}!val!{position}")).into_owned();
    }
    let name = own_name(terms, format!("@{sort_name}_{position}"));
    format!("(as {} {})", symbol_text(&name), sort_text(terms, sort))
}

pub fn numeral_text(value: &Int) -> String {
    if value.is_negative() {
        format!("(- {})", -value)
    } else {
        value.to_string()
    }
}

/// As [`numeral_text`], even if the input has taken the name `-`.
pub fn integer_text(terms: &Terms, value: &Int) -> String {
    if value.is_negative() {
        format!("({} {})", own_name(terms, "-"), -value)
    } else {
        value.to_string()
    }
}

/// As `2.0`, `(- 2.0)` or `(/ 1.0 3.0)`.
pub fn real_text(terms: &Terms, value: &Rational) -> String {
    let mut text = format!("{}.0", value.numerator().abs());
    if !value.is_whole() {
        text = format!(
            "({} {text} {}.0)",
            own_name(terms, "/"),
            value.denominator()
        );
    }
    if value.is_negative() {
        text = format!("({} {text})", own_name(terms, "-"));
    }
    text
}

/// In hexadecimal where the width allows, as `#x1f`, and else as `#b11111`.
pub fn word_text(value: &Int, width: u32) -> String {
    let (prefix, bits_per_digit) = if width.is_multiple_of(4) {
        ("#x", 4)
    } else {
        ("#b", 1)
    };
    let digits = value.digits(1 << bits_per_digit);
    let zeros = "0".repeat((width / bits_per_digit) as usize - digits.len());
    format!("{prefix}{zeros}{digits}")
}

/// An operator of bit-vectors, other than a numeral.
pub fn bit_operator_text(terms: &Terms, op: BitOp) -> String {
    let name = match op {
        BitOp::Numeral(..) => unreachable!("a numeral is written as its value"),
        BitOp::Extract { high, low } => return format!("(_ extract {high} {low})"),
        BitOp::SignExtend(count) => return format!("(_ sign_extend {count})"),
        BitOp::FromInt(width) => return format!("(_ int2bv {width})"),
        BitOp::Not => "bvnot",
        BitOp::And => "bvand",
        BitOp::Or => "bvor",
        BitOp::Xor => "bvxor",
        BitOp::Add => "bvadd",
        BitOp::Sub => "bvsub",
        BitOp::Mul => "bvmul",
        BitOp::Div => "bvudiv",
        BitOp::Rem => "bvurem",
        BitOp::ShiftLeft => "bvshl",
        BitOp::ShiftRight => "bvlshr",
        BitOp::ShiftRightSigned => "bvashr",
        BitOp::Concat => "concat",
        BitOp::AtMost => "bvule",
        BitOp::SignedAtMost => "bvsle",
        BitOp::ToInt => "bv2nat",
    };
    own_name(terms, name).into_owned()
}

/// A constructor, a selector or a tester.
pub fn data_operator_text(terms: &Terms, op: DataOp) -> String {
    match op {
        DataOp::Test(constructor) => format!(
            "(_ is {})",
            symbol_text(&terms.constructor(constructor).name)
        ),
        DataOp::Select(field) => {
            let field = terms.field(field);
            if terms.is_tuple(terms.constructor(field.constructor).datatype) {
                return format!("(_ tuple.select {})", field.position);
            }
            symbol_text(&field.name).into_owned()
        }
        DataOp::Construct(constructor) => {
            let constructor = terms.constructor(constructor);
            let name = symbol_text(&constructor.name);
            let (_, parameters) = terms.sort_outline(constructor.datatype);
            let is_shown = |parameter: &Sort| {
                constructor
                    .fields
                    .iter()
                    .any(|&field| terms.field(field).sort == *parameter)
            };
            if parameters.iter().all(is_shown) {
                return name.into_owned();
            }
            format!("(as {name} {})", sort_text(terms, constructor.datatype))
        }
    }
}
