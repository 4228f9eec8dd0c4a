//! The theories Reals and Reals_Ints.
//!
//! Wherever a real is expected, an integer may stand for it: `(< x 1)` is `(< x 1.0)`, and
//! `(/ n 2)` is `(/ (to_real n) 2.0)`. So this theory is asked first. It converts the arguments of
//! the functions that take any sort, and passes those calls on.

use super::theory::{Arity, BuiltinSort, Theory, associative, binary, chainable, left_associative};
use crate::logic::{Args, Op, Rational, RealOp, Sort, Term, Terms};
use crate::syntax::smtlib::read::{call::Call, reader::Reader};
use crate::syntax::smtlib::sexp::{Expr, Kind};
use crate::syntax::{Flaw, Read, read_integer};

pub struct Reals;

impl Theory for Reals {
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[BuiltinSort {
            name: "Real",
            arity: Arity::Exactly(0),
            make: |_, _| Sort::REAL,
        }]
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        if let Some(converted) = converted_arguments(reader.terms, call) {
            if reader.environment.forbids_mixed_operands {
                refuse_mixed_operands(reader.terms, call)?;
            }
            return reader
                .builtin(&Call {
                    args: &converted,
                    ..*call
                })
                .map(Some);
        }
        let args = call.args;
        let has_real = args.iter().any(|&arg| reader.terms.sort(arg) == Sort::REAL);
        match call.name {
            "+" | "*" | "-" if has_real => reader.expect_all(call, 1, Sort::REAL)?,
            "<=" | "<" | ">=" | ">" if has_real => reader.expect_all(call, 2, Sort::REAL)?,
            "/" => reader.expect_all(call, 2, Sort::REAL)?,
            "abs" if has_real => reader.expect_arguments(call, &[Sort::REAL])?,
            "to_real" | "to_int" | "is_int" => reader.expect_arguments(call, &[Sort::REAL])?,
            // By the standard `-1.5` is a symbol, but many generators write it for `(- 1.5)`.
            name if args.is_empty() && name.strip_prefix('-').is_some_and(is_decimal) => {
                return decimal(reader.terms, call.head).map(Some);
            }
            _ => return Ok(None),
        }
        Ok(Some(operate(reader.terms, call.name, args)))
    }

    fn literal(&self, reader: &mut Reader, atom: Expr) -> Read<Option<Term>> {
        if atom.kind() != Kind::Decimal || !is_decimal(atom.text()) {
            return Ok(None);
        }
        decimal(reader.terms, atom).map(Some)
    }
}

/// The arguments have been checked.
fn operate(terms: &mut Terms, name: &str, args: &[Term]) -> Term {
    let at_most = binary(Op::Real(RealOp::Le));
    match (name, args) {
        ("+", _) => associative(terms, Op::Real(RealOp::Add), args),
        ("*", _) => associative(terms, Op::Real(RealOp::Mul), args),
        ("-", &[only]) => terms.negative(only),
        ("-", _) => left_associative(terms, args, Terms::minus),
        ("/", _) => left_associative(terms, args, quotient),
        ("<=", _) => chainable(terms, args, at_most),
        (">=", _) => chainable(terms, args, |terms, larger, smaller| {
            at_most(terms, smaller, larger)
        }),
        ("<", _) => chainable(terms, args, Terms::strictly_less),
        (">", _) => chainable(terms, args, |terms, larger, smaller| {
            terms.strictly_less(smaller, larger)
        }),
        ("abs", _) => terms.absolute(args[0]),
        ("to_int", _) => terms.make(Op::Real(RealOp::Floor), args),
        ("is_int", _) => terms.is_whole(args[0]),
        // The conversion of its argument was all that there is to `to_real`.
        _ => args[0],
    }
}

/// A quotient of numerals is how a fraction is written, so it is read as a numeral.
fn quotient(terms: &mut Terms, dividend: Term, divisor: Term) -> Term {
    match (
        terms.as_real_numeral(dividend),
        terms.as_real_numeral(divisor),
    ) {
        (Some(above), Some(below)) if !below.is_zero() => {
            terms.real_numeral(above * &below.reciprocal())
        }
        _ => terms.make(Op::Real(RealOp::Divide), &[dividend, divisor]),
    }
}

/// The arguments with reals for the integers that stand where reals are expected, if any does.
fn converted_arguments(terms: &mut Terms, call: &Call) -> Option<Args> {
    let sort_at = |position: usize| call.args.get(position).map(|&arg| terms.sort(arg));
    let parts_of = |sort: Option<Sort>| terms.array_parts(sort?);
    let has_real = call.args.iter().any(|&arg| terms.sort(arg) == Sort::REAL);
    let last = call.args.len().checked_sub(1)?;
    let expects_real = |position: usize| match (call.name, position) {
        ("/" | "to_real" | "to_int" | "is_int", _) => true,
        ("+" | "*" | "-" | "<=" | "<" | ">=" | ">" | "=" | "distinct" | "ite" | "fa.le", _) => {
            has_real
        }
        ("select" | "store", 1) => matches!(parts_of(sort_at(0)), Some((Sort::REAL, _))),
        ("store", 2) => matches!(parts_of(sort_at(0)), Some((_, Sort::REAL))),
        ("const", 0) => matches!(parts_of(call.qualifier), Some((_, Sort::REAL))),
        ("set.member" | "set.insert" | "bag.count", _) => {
            matches!(parts_of(sort_at(last)), Some((Sort::REAL, _)))
        }
        _ => false,
    };
    let needs_conversion =
        |&position: &usize| sort_at(position) == Some(Sort::INT) && expects_real(position);
    let positions: Vec<usize> = (0..=last).filter(needs_conversion).collect();
    if positions.is_empty() {
        return None;
    }
    let mut args = Args::from_slice(call.args);
    for position in positions {
        args[position] = terms.as_real(args[position]);
    }
    Some(args)
}

/// The error points at the first real.
fn refuse_mixed_operands(terms: &Terms, call: &Call) -> Read<()> {
    let is_integer_term = |&arg: &Term| terms.sort(arg) == Sort::INT && !terms.is_value(arg);
    let first_real = call
        .args
        .iter()
        .position(|&arg| terms.sort(arg) == Sort::REAL);
    match first_real {
        Some(position) if call.args.iter().any(is_integer_term) => Err(Flaw::unsupported(
            call.place(position).span(),
            "integer terms beside reals, without 'to_real',",
        )),
        _ => Ok(()),
    }
}

/// Digits, a point, and any more digits.
fn is_decimal(text: &str) -> bool {
    let are_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once('.')
        .is_some_and(|(whole, rest)| !whole.is_empty() && are_digits(whole) && are_digits(rest))
}

fn decimal(terms: &mut Terms, atom: Expr) -> Read<Term> {
    let text = atom.text().trim_matches('|');
    // This refuses a number that is too long.
    read_integer(&text.replace('.', ""), atom.span())?;
    let value = Rational::parse_decimal(text).ok_or_else(|| atom.expected("a decimal"))?;
    Ok(terms.real_numeral(value))
}
