//! How names, types and operators are spelt in TPTP.
//!
//! A word that starts with `$` is defined by TPTP, and one that starts with `$$` by a prover.

use super::types::type_name;
use crate::logic::{ArithOp, ArrayOp, Op, RealOp, Sort, SortKind, Terms};
use crate::syntax::one_line;
use std::borrow::Cow;

/// A name as an atomic word, quoted if need be.
pub fn word(name: &str) -> Cow<'_, str> {
    let bare = name.strip_prefix("$$").unwrap_or(name);
    let is_plain = bare.starts_with(|c: char| c.is_ascii_lowercase())
        && bare.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain {
        name.into()
    } else {
        format!(
            "'{}'",
            one_line(name).replace('\\', "\\\\").replace('\'', "\\'")
        )
        .into()
    }
}

/// A sort with parts that TPTP does not have is named by its text in SMT-LIB.
pub fn sort_word(terms: &Terms, sort: Sort) -> String {
    let name = type_name(terms, sort);
    match terms.sort_kind(sort) {
        SortKind::Array(index, element) => {
            format!(
                "$array({}, {})",
                sort_word(terms, index),
                sort_word(terms, element)
            )
        }
        SortKind::Bool | SortKind::Int | SortKind::Real => name,
        SortKind::Declared(_) if name == "$i" => name,
        SortKind::Declared(_)
        | SortKind::BitVector(_)
        | SortKind::Data(_)
        | SortKind::FinArray(_)
        | SortKind::Set(_)
        | SortKind::Bag(_) => word(&name).into(),
    }
}

/// The type of a symbol, such as `($int * $i) > $o`.
pub fn type_text(terms: &Terms, parameters: &[Sort], result: Sort) -> String {
    let parameters: Vec<_> = parameters
        .iter()
        .map(|&sort| sort_word(terms, sort))
        .collect();
    let domain = match &parameters[..] {
        [] => String::new(),
        [only] => format!("{only} > "),
        _ => format!("({}) > ", parameters.join(" * ")),
    };
    domain + &sort_word(terms, result)
}

/// The name of an operator that is written as a function.
pub fn function_name(op: Op) -> &'static str {
    match op {
        Op::Arith(ArithOp::Add) => "$sum",
        Op::Arith(ArithOp::Mul) => "$product",
        Op::Arith(ArithOp::Div) => "$quotient_e",
        Op::Arith(ArithOp::Mod) => "$remainder_e",
        Op::Arith(ArithOp::Le) => "$lesseq",
        Op::Arith(ArithOp::Lt) => "$less",
        Op::Real(RealOp::Add) => "$sum",
        Op::Real(RealOp::Mul) => "$product",
        Op::Real(RealOp::Divide) => "$quotient",
        Op::Real(RealOp::Le) => "$lesseq",
        Op::Real(RealOp::FromInt) => "$to_real",
        Op::Real(RealOp::Floor) => "$to_int",
        Op::Ite => "$ite",
        Op::Distinct => "$distinct",
        // TPTP has no names for the rest, which only the API can bring here, nor for reading and
        // writing finite arrays, sets and multisets.
        Op::Array(ArrayOp::Select) => "$$select",
        Op::Array(ArrayOp::Store) => "$$store",
        Op::Array(ArrayOp::ConstArray(_)) => "$$const",
        Op::Array(ArrayOp::Undefined(_)) => "$$undef",
        Op::Array(ArrayOp::Dimension) => "$$dim",
        Op::Array(ArrayOp::Domain) => "$$dom",
        Op::Array(ArrayOp::Injective) => "$$inj",
        Op::Array(ArrayOp::Sorted) => "$$sorted",
        Op::Array(ArrayOp::Precedes) => "$$le",
        Op::Array(ArrayOp::Prefix) => "$$prefix",
        Op::Array(ArrayOp::MapDefined) => "$$map",
        Op::Triggered => "$$triggered",
        Op::Bits(_) => unreachable!("bit-vectors come from SMT-LIB, and never reach superposition"),
        Op::Member(..) | Op::Position => unreachable!("{op:?} occurs in models only"),
        Op::True
        | Op::False
        | Op::Not
        | Op::And
        | Op::Or
        | Op::Implies
        | Op::Eq
        | Op::Arith(ArithOp::Numeral(_))
        | Op::Real(RealOp::Numeral(_))
        | Op::Data(_)
        | Op::Apply(_)
        | Op::Variable(_)
        | Op::Forall
        | Op::Exists
        | Op::Lambda
        | Op::Collection(_)
        | Op::Sum => unreachable!("{op:?} has a notation of its own"),
    }
}
