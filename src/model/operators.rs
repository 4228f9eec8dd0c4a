//! What each operator means: its value, given those of its arguments.

use super::{Model, Value};
use crate::logic::{
    ArithOp, ArrayOp, DataOp, Int, Interrupt, Op, Rational, RealOp, Sort, Term, Terms,
};
use std::collections::BTreeSet;

/// The cost of one operation, apart from a tick for each byte of a number that it makes.
const TICKS_FOR_AN_OPERATION: u64 = 10;

/// Why a term has no value here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// This subterm binds a variable or is defined by a formula, so it needs a decision procedure.
    Binder(Term),
    /// The model gives this term a value outside its sort, such as a set with infinitely many
    /// members.
    IllFormed(Term),
    Interrupted(Interrupt),
}

impl From<Interrupt> for Obstacle {
    fn from(interrupt: Interrupt) -> Obstacle {
        Obstacle::Interrupted(interrupt)
    }
}

/// The ticks that it took to make a value.
pub fn cost(value: &Value) -> u64 {
    let bits = match value {
        Value::Int(number) => number.bits(),
        Value::Real(number) => number.bits(),
        Value::Bool(_) | Value::Array(_) | Value::Data(_) => 0,
    };
    TICKS_FOR_AN_OPERATION + bits as u64 / 8
}

/// Applies the operator of `term` to values. `None` if that needs a decision procedure.
pub fn operate(terms: &Terms, model: &Model, term: Term, args: &[Value]) -> Option<Value> {
    let op = terms.op(term);
    Some(match op {
        Op::True | Op::False => Value::Bool(op == Op::True),
        Op::Not => Value::Bool(!args[0].is_true()),
        Op::And => Value::Bool(args.iter().all(Value::is_true)),
        Op::Or => Value::Bool(args.iter().any(Value::is_true)),
        Op::Implies => Value::Bool(!args[0].is_true() || args[1].is_true()),
        Op::Ite => args[if args[0].is_true() { 1 } else { 2 }].clone(),
        Op::Eq => Value::Bool(args[0] == args[1]),
        Op::Distinct => Value::Bool(args.iter().collect::<BTreeSet<_>>().len() == args.len()),
        Op::Arith(op) => operate_on_numbers(terms, model, op, term, args)?,
        Op::Array(op) => operate_on_arrays(terms, model, op, term, args)?,
        Op::Real(op) => operate_on_reals(terms, model, op, term, args)?,
        Op::Bits(op) => super::words::operate(terms, op, term, args)?,
        Op::Data(op) => operate_on_data(terms, model, op, args),
        // The value of a member of a declared sort is its position already.
        Op::Position => args[0].clone(),
        Op::Triggered => args[0].clone(),
        Op::Member(..) => Value::Int(terms.as_member(term)?.clone()),
        Op::Apply(_) if model.definition(op).is_some() => return None,
        Op::Apply(_) => model.apply(terms, op, args, terms.sort(term)),
        Op::Variable(_) | Op::Forall | Op::Exists => return None,
        Op::Lambda | Op::Collection(_) | Op::Sum => return None,
    })
}

fn operate_on_numbers(
    terms: &Terms,
    model: &Model,
    op: ArithOp,
    term: Term,
    args: &[Value],
) -> Option<Value> {
    let number = |position: usize| args[position].as_int();
    let numbers = args.iter().map(Value::as_int);
    Some(match op {
        ArithOp::Numeral(_) => Value::Int(terms.as_numeral(term)?.clone()),
        ArithOp::Add => Value::Int(numbers.fold(Int::ZERO, |sum, next| sum + next)),
        ArithOp::Mul => Value::Int(numbers.fold(Int::ONE, |product, next| product * next)),
        ArithOp::Div | ArithOp::Mod if number(1).is_zero() => {
            model.apply(terms, Op::Arith(op), args, Sort::INT)
        }
        ArithOp::Div => Value::Int(number(0).div_euclid(number(1))),
        ArithOp::Mod => Value::Int(number(0).rem_euclid(number(1))),
        ArithOp::Le => Value::Bool(number(0) <= number(1)),
        ArithOp::Lt => Value::Bool(number(0) < number(1)),
    })
}

fn operate_on_reals(
    terms: &Terms,
    model: &Model,
    op: RealOp,
    term: Term,
    args: &[Value],
) -> Option<Value> {
    let number = |position: usize| args[position].as_number();
    let numbers = args.iter().map(Value::as_number);
    Some(match op {
        RealOp::Numeral(_) => terms.as_real_numeral(term)?.clone().into(),
        RealOp::Add => numbers
            .fold(Rational::ZERO, |sum, next| &sum + &next)
            .into(),
        RealOp::Mul => numbers
            .fold(Rational::ONE, |product, next| &product * &next)
            .into(),
        RealOp::Divide if number(1).is_zero() => model.apply(terms, Op::Real(op), args, Sort::REAL),
        RealOp::Divide => (&number(0) * &number(1).reciprocal()).into(),
        RealOp::Le => Value::Bool(number(0) <= number(1)),
        RealOp::FromInt => number(0).into(),
        RealOp::Floor => Value::Int(number(0).floor()),
    })
}

fn operate_on_data(terms: &Terms, model: &Model, op: DataOp, args: &[Value]) -> Value {
    match op {
        DataOp::Construct(constructor) => Value::construct(constructor, args.to_vec()),
        DataOp::Test(constructor) => Value::Bool(args[0].as_data().constructor == constructor),
        DataOp::Select(field) => {
            let field = terms.field(field);
            let data = args[0].as_data();
            if data.constructor == field.constructor {
                data.fields[field.position].clone()
            } else {
                model.apply(terms, Op::Data(op), args, field.sort)
            }
        }
    }
}

/// The listed cells of a `FinArray` are just those that are defined, in ascending order.
fn operate_on_arrays(
    terms: &Terms,
    model: &Model,
    op: ArrayOp,
    term: Term,
    args: &[Value],
) -> Option<Value> {
    let array = || args[0].as_array();
    let elements = || array().cells().map(|(_, element)| element);
    let operand_sort = || terms.sort(terms.args(term)[0]);
    Some(match op {
        ArrayOp::Select => array().get(&args[1]),
        ArrayOp::Store => {
            let mut written = array().clone();
            written.set(args[1].clone(), args[2].clone());
            written.into()
        }
        ArrayOp::ConstArray(sort) => {
            let (index_sort, _) = terms.array_parts(sort)?;
            model
                .constant_array(terms, index_sort, args[0].clone())
                .into()
        }
        ArrayOp::Undefined(sort) => model.apply(terms, Op::Array(op), args, sort),
        ArrayOp::Dimension => Value::Int(array().dimension()),
        ArrayOp::Domain => {
            let mut set = model.constant_array(terms, Sort::INT, Value::Bool(false));
            for (index, _) in array().cells() {
                set.set(index.clone(), Value::Bool(true));
            }
            set.into()
        }
        ArrayOp::Injective => {
            let mut seen = BTreeSet::new();
            Value::Bool(elements().all(|element| seen.insert(element)))
        }
        ArrayOp::Sorted => {
            let sort = terms.finite_array_element(operand_sort())?;
            Value::Bool(
                elements().is_sorted_by(|earlier, later| model.precedes(sort, earlier, later)),
            )
        }
        ArrayOp::Precedes => Value::Bool(model.precedes(operand_sort(), &args[0], &args[1])),
        ArrayOp::Prefix => {
            let difference = array().first_difference(args[1].as_array());
            Value::Bool(difference.is_none_or(|index| *index.as_int() >= array().dimension()))
        }
        ArrayOp::MapDefined => return None,
    })
}
