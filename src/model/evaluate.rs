//! The value of a closed term, by the definitions of its operators.
//!
//! Evaluation goes from the leaves up. It stops at a binder, since a quantifier over the integers
//! cannot be tried out: `fragments::Checker` decides those, and comes back here for the rest.

use super::{ArrayValue, Model, Value};
use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, Int, Interrupt, Limited, Op, Sort, SortKind, Term, Terms, walk,
};
use std::collections::BTreeSet;

/// A function that is mapped over an array is evaluated by recursion, which this bounds.
const DEEPEST_FUNCTION: usize = 32;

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

/// Remembers the values of subterms, so it serves one model only.
#[derive(Default)]
pub struct Evaluator {
    values: IdMap<Term, Value>,
    /// How many function bodies are being evaluated around this one.
    depth: usize,
}

impl Evaluator {
    /// Fixes the value of a term, such as a variable.
    pub fn assume(&mut self, term: Term, value: Value) {
        self.values.insert(term, value);
    }

    /// Drops what is remembered of these terms, since something that they depend on has changed.
    pub fn forget(&mut self, terms: &[Term]) {
        for term in terms {
            self.values.remove(term);
        }
    }

    /// For a term over Booleans and numbers without binders, which only a limit can keep from
    /// having a value.
    pub fn ground_value(
        &mut self,
        terms: &Terms,
        model: &Model,
        term: Term,
        budget: &Budget,
    ) -> Limited<Value> {
        self.value(terms, model, term, budget)
            .map_err(|obstacle| match obstacle {
                Obstacle::Interrupted(interrupt) => interrupt,
                _ => unreachable!("the term is ground"),
            })
    }

    /// The value of `root`. Each of its free variables must have been assumed to have one.
    pub fn value(
        &mut self,
        terms: &Terms,
        model: &Model,
        root: Term,
        budget: &Budget,
    ) -> Result<Value, Obstacle> {
        let children = |_: &mut (), term, out: &mut Vec<Term>| match terms.op(term) {
            Op::Array(ArrayOp::MapDefined) => out.push(terms.args(term)[1]),
            op if op.is_binder() => {}
            _ => out.extend(terms.args(term)),
        };
        let evaluate = |_: &mut (), term, args: &[Value]| {
            let value = if terms.op(term) == Op::Array(ArrayOp::MapDefined) {
                let function = terms.args(term)[0];
                map_defined(
                    terms,
                    model,
                    function,
                    args[0].as_array(),
                    self.depth,
                    budget,
                )?
            } else {
                operate(terms, model, term, args).ok_or(Obstacle::Binder(term))?
            };
            if !is_well_formed(terms, model, &value, terms.sort(term)) {
                return Err(Obstacle::IllFormed(term));
            }
            let bytes = match &value {
                Value::Int(number) => number.bits() as u64 / 8,
                _ => 0,
            };
            budget.spend(TICKS_FOR_AN_OPERATION + bytes)?;
            Ok(value)
        };
        walk::try_fold(&mut (), root, &mut self.values, children, evaluate)
    }
}

/// Whether a value is one of its sort. Not every array is a `FinArray`, a set or a multiset.
fn is_well_formed(terms: &Terms, model: &Model, value: &Value, sort: Sort) -> bool {
    let is_blank_by_default = || {
        let empty = model.default_value(terms, sort);
        value.as_array().default_value() == empty.as_array().default_value()
    };
    let is_natural = |number: &Value| !number.as_int().is_negative();
    match terms.sort_kind(sort) {
        SortKind::Bool | SortKind::Int | SortKind::Declared(_) | SortKind::Array(..) => true,
        SortKind::Set(_) => is_blank_by_default(),
        SortKind::FinArray(_) => {
            let lowest = value.as_array().cells().next();
            is_blank_by_default() && lowest.is_none_or(|(index, _)| is_natural(index))
        }
        SortKind::Bag(_) => {
            let mut cells = value.as_array().cells();
            is_blank_by_default() && cells.all(|(_, count)| is_natural(count))
        }
    }
}

/// Applies the lambda `function` to each defined element of a `FinArray`.
fn map_defined(
    terms: &Terms,
    model: &Model,
    function: Term,
    array: &ArrayValue,
    depth: usize,
    budget: &Budget,
) -> Result<Value, Obstacle> {
    if depth >= DEEPEST_FUNCTION {
        return Err(Obstacle::Binder(function));
    }
    let [variable, body] = terms.operands(function);
    let mut mapped = array.clone();
    for (index, element) in array.cells() {
        let mut inner = Evaluator {
            values: IdMap::from_iter([(variable, element.clone())]),
            depth: depth + 1,
        };
        mapped.set(index.clone(), inner.value(terms, model, body, budget)?);
    }
    Ok(mapped.into())
}

/// Applies the operator of `term` to values. `None` if that needs a decision procedure.
fn operate(terms: &Terms, model: &Model, term: Term, args: &[Value]) -> Option<Value> {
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
        Op::Position | Op::Triggered => args[0].clone(),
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
