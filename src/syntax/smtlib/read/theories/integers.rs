//! The theory Ints.
//!
//! The term store has fewer operators than the language, so some are read as others:
//!
//! ```text
//! (- a b)               a + (-b)
//! (> a b)               b < a
//! ((_ divisible 3) a)   a mod 3 = 0
//! ```

use super::theory::{Arity, BuiltinSort, Theory, associative, binary, chainable, left_associative};
use crate::logic::{ArithOp, Op, Sort, Term, Terms};
use crate::syntax::smtlib::read::{call::Call, reader::Reader};
use crate::syntax::smtlib::sexp::{Expr, Kind};
use crate::syntax::{Read, read_integer};

pub struct Integers;

impl Theory for Integers {
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[BuiltinSort {
            name: "Int",
            arity: Arity::Exactly(0),
            make: |_, _| Sort::INT,
        }]
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        let args = call.args;
        Ok(Some(match call.name {
            "+" => {
                reader.expect_all(call, 1, Sort::INT)?;
                associative(reader.terms, Op::Arith(ArithOp::Add), args)
            }
            "*" => {
                reader.expect_all(call, 1, Sort::INT)?;
                associative(reader.terms, Op::Arith(ArithOp::Mul), args)
            }
            "-" => {
                reader.expect_all(call, 1, Sort::INT)?;
                difference(reader.terms, args)
            }
            "div" => {
                reader.expect_all(call, 2, Sort::INT)?;
                left_associative(reader.terms, args, binary(Op::Arith(ArithOp::Div)))
            }
            "mod" => {
                reader.expect_arguments(call, &[Sort::INT; 2])?;
                reader.terms.make(Op::Arith(ArithOp::Mod), args)
            }
            "abs" => {
                reader.expect_arguments(call, &[Sort::INT])?;
                reader.terms.absolute(args[0])
            }
            "<=" => ascending(reader, call, ArithOp::Le)?,
            "<" => ascending(reader, call, ArithOp::Lt)?,
            ">=" => descending(reader, call, ArithOp::Le)?,
            ">" => descending(reader, call, ArithOp::Lt)?,
            name if args.is_empty() && is_negative_numeral(name) => {
                reader.terms.numeral(read_integer(name, call.head.span())?)
            }
            _ => return Ok(None),
        }))
    }

    fn indexed_function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        match (call.name, call.indexes) {
            ("divisible", &[index]) => divisible(reader, call, index).map(Some),
            _ => Ok(None),
        }
    }

    fn literal(&self, reader: &mut Reader, atom: Expr) -> Read<Option<Term>> {
        if atom.kind() != Kind::Numeral {
            return Ok(None);
        }
        let value = read_integer(atom.text(), atom.span())?;
        Ok(Some(reader.terms.numeral(value)))
    }
}

/// By the standard `-1` is a symbol, but many generators write it for `(- 1)`.
fn is_negative_numeral(name: &str) -> bool {
    name.strip_prefix('-')
        .is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
}

fn difference(terms: &mut Terms, args: &[Term]) -> Term {
    if let &[only] = args {
        return terms.negative(only);
    }
    let mut summands = vec![args[0]];
    summands.extend(args[1..].iter().map(|&arg| terms.negative(arg)));
    terms.make(Op::Arith(ArithOp::Add), &summands)
}

fn ascending(reader: &mut Reader, call: &Call, order: ArithOp) -> Read<Term> {
    reader.expect_all(call, 2, Sort::INT)?;
    Ok(chainable(reader.terms, call.args, binary(Op::Arith(order))))
}

fn descending(reader: &mut Reader, call: &Call, order: ArithOp) -> Read<Term> {
    reader.expect_all(call, 2, Sort::INT)?;
    Ok(chainable(
        reader.terms,
        call.args,
        |terms, larger, smaller| terms.make(Op::Arith(order), &[smaller, larger]),
    ))
}

fn divisible(reader: &mut Reader, call: &Call, index: Expr) -> Read<Term> {
    let divisor = read_integer(index.text(), index.span())?;
    if !divisor.is_positive() {
        return Err(index.expected("a positive numeral"));
    }
    reader.expect_arguments(call, &[Sort::INT])?;
    let terms = &mut *reader.terms;
    let divisor = terms.numeral(divisor);
    let remainder = terms.make(Op::Arith(ArithOp::Mod), &[call.args[0], divisor]);
    let zero = terms.numeral(0);
    Ok(terms.make(Op::Eq, &[remainder, zero]))
}
