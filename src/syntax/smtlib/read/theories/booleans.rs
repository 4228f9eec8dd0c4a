//! The theory Core: connectives, equality and `ite`.
//!
//! There is no operator for `xor`, so `(xor p q)` is read as `(not (= p q))`.

use super::theory::{Arity, BuiltinSort, Theory, associative, binary, chainable, left_associative};
use crate::logic::{Op, Sort, Term, Terms};
use crate::syntax::Read;
use crate::syntax::smtlib::read::{call::Call, reader::Reader};

pub struct Booleans;

impl Theory for Booleans {
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[BuiltinSort {
            name: "Bool",
            arity: Arity::Exactly(0),
            make: |_, _| Sort::BOOL,
        }]
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        let args = call.args;
        Ok(Some(match call.name {
            "true" | "false" => {
                reader.expect_arguments(call, &[])?;
                Term::truth(call.name == "true")
            }
            "not" => {
                reader.expect_arguments(call, &[Sort::BOOL])?;
                reader.terms.make(Op::Not, args)
            }
            "and" => junction(reader, call, Op::And, Term::TRUE)?,
            "or" => junction(reader, call, Op::Or, Term::FALSE)?,
            "=>" | "implies" => {
                reader.expect_all(call, 2, Sort::BOOL)?;
                implication(reader.terms, args)
            }
            "xor" => {
                reader.expect_all(call, 2, Sort::BOOL)?;
                left_associative(reader.terms, args, exclusive_or)
            }
            "=" => {
                reader.expect_alike(call)?;
                chainable(reader.terms, args, binary(Op::Eq))
            }
            "distinct" => {
                reader.expect_alike(call)?;
                reader.terms.make(Op::Distinct, args)
            }
            "ite" => {
                let [_, then, _] = call.operands()?;
                let sort = reader.terms.sort(then);
                reader.expect_arguments(call, &[Sort::BOOL, sort, sort])?;
                reader.terms.make(Op::Ite, args)
            }
            _ => return Ok(None),
        }))
    }
}

/// A conjunction or a disjunction, which is `neutral` if it has no arguments.
fn junction(reader: &mut Reader, call: &Call, op: Op, neutral: Term) -> Read<Term> {
    if call.args.is_empty() {
        return Ok(neutral);
    }
    reader.expect_all(call, 1, Sort::BOOL)?;
    Ok(associative(reader.terms, op, call.args))
}

/// `(=> p q r)` is `(=> p (=> q r))`.
fn implication(terms: &mut Terms, args: &[Term]) -> Term {
    let (&conclusion, premises) = args.split_last().expect("there are two or more");
    let assume = |rest, &premise| terms.make(Op::Implies, &[premise, rest]);
    premises.iter().rev().fold(conclusion, assume)
}

fn exclusive_or(terms: &mut Terms, left: Term, right: Term) -> Term {
    let same = terms.make(Op::Eq, &[left, right]);
    terms.not(same)
}
