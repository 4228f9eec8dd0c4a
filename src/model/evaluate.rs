//! The value of a closed term, by the definitions of its operators.

use super::{ArrayValue, Model, Value};
use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, Int, Interrupt, Limited, Op, Sort, SortKind, Term, Terms, walk,
};
use std::collections::BTreeSet;

/// A function that is mapped over an array is evaluated by recursion, which this bounds.
const DEEPEST_FUNCTION: usize = 32;

/// Why a term has no value here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// This subterm binds a variable or is defined by a formula, so it needs a decision procedure.
    Binder(Term),
    /// The model gives this term a value outside its sort, such as a set with infinitely many members.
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

    pub fn forget(&mut self, terms: &[Term]) {
        terms.iter().for_each(|term| drop(self.values.remove(term)));
    }

    /// For a term over Booleans and integers without binders, which only a limit can keep from having a value.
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
        walk::try_fold(
            &mut (),
            root,
            &mut self.values,
            children,
            |_, term, args| {
                let value = match terms.op(term) {
                    Op::Array(ArrayOp::MapDefined) => map_defined(
                        terms,
                        model,
                        terms.args(term)[0],
                        args[0].as_array(),
                        self.depth,
                        budget,
                    )?,
                    _ => operate(terms, model, term, args).ok_or(Obstacle::Binder(term))?,
                };
                if !is_well_formed(terms, model, &value, terms.sort(term)) {
                    return Err(Obstacle::IllFormed(term));
                }
                budget.spend(
                    10 + if let Value::Int(number) = &value {
                        number.bits() as u64 / 8
                    } else {
                        0
                    },
                )?;
                Ok(value)
            },
        )
    }
}

fn is_well_formed(terms: &Terms, model: &Model, value: &Value, sort: Sort) -> bool {
    !terms.has_finite_support(sort) || {
        let is_negative = |cell: (&Value, &Value)| {
            terms.finite_array_element(sort).is_some() && cell.0.as_int().is_negative()
        };
        value.as_array().default_value()
            == model.default_value(terms, sort).as_array().default_value()
            && !value.as_array().cells().next().is_some_and(is_negative)
            && !(matches!(terms.sort_kind(sort), SortKind::Bag(_))
                && value
                    .as_array()
                    .cells()
                    .any(|cell| cell.1.as_int().is_negative()))
    }
}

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
    let ([variable, body], mut mapped) = (terms.operands(function), array.clone());
    for (index, element) in array.cells() {
        let mut inner = Evaluator {
            values: IdMap::from_iter([(variable, element.clone())]),
            depth: depth + 1,
        };
        mapped.set(index.clone(), inner.value(terms, model, body, budget)?);
    }
    Ok(mapped.into())
}

fn operate(terms: &Terms, model: &Model, term: Term, args: &[Value]) -> Option<Value> {
    let (op, number) = (terms.op(term), |position: usize| args[position].as_int());
    Some(match op {
        Op::True | Op::False => Value::Bool(op == Op::True),
        Op::Not => Value::Bool(!args[0].is_true()),
        Op::And => Value::Bool(args.iter().all(Value::is_true)),
        Op::Or => Value::Bool(args.iter().any(Value::is_true)),
        Op::Implies => Value::Bool(!args[0].is_true() || args[1].is_true()),
        Op::Ite => args[if args[0].is_true() { 1 } else { 2 }].clone(),
        Op::Eq => Value::Bool(args[0] == args[1]),
        Op::Distinct => Value::Bool(args.iter().collect::<BTreeSet<_>>().len() == args.len()),
        Op::Arith(ArithOp::Numeral(_)) => Value::Int(terms.as_numeral(term)?.clone()),
        Op::Arith(ArithOp::Add) => {
            Value::Int(args.iter().fold(Int::ZERO, |sum, arg| sum + arg.as_int()))
        }
        Op::Arith(ArithOp::Mul) => Value::Int(
            args.iter()
                .fold(Int::ONE, |product, arg| product * arg.as_int()),
        ),
        Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod) if number(1).is_zero() => {
            model.apply(terms, op, args, Sort::INT)
        }
        Op::Arith(ArithOp::Div) => Value::Int(number(0).div_euclid(number(1))),
        Op::Arith(ArithOp::Mod) => Value::Int(number(0).rem_euclid(number(1))),
        Op::Arith(ArithOp::Le) => Value::Bool(number(0) <= number(1)),
        Op::Arith(ArithOp::Lt) => Value::Bool(number(0) < number(1)),
        Op::Array(ArrayOp::Select) => args[0].as_array().get(&args[1]),
        Op::Array(ArrayOp::Store) => {
            let mut array = args[0].as_array().clone();
            array.set(args[1].clone(), args[2].clone());
            array.into()
        }
        Op::Array(ArrayOp::ConstArray(sort)) => model
            .constant_array(terms, terms.array_parts(sort)?.0, args[0].clone())
            .into(),
        Op::Position | Op::Triggered => args[0].clone(),
        Op::Member(..) => Value::Int(terms.as_member(term)?.clone()),
        Op::Apply(_) if model.definition(op).is_some() => return None,
        Op::Apply(_) | Op::Array(ArrayOp::Undefined(_)) => {
            model.apply(terms, op, args, terms.sort(term))
        }
        Op::Array(ArrayOp::Dimension) => Value::Int(args[0].as_array().dimension()),
        Op::Array(ArrayOp::Domain) => {
            let mut set = model.constant_array(terms, Sort::INT, Value::Bool(false));
            args[0]
                .as_array()
                .cells()
                .for_each(|cell| set.set(cell.0.clone(), Value::Bool(true)));
            set.into()
        }
        Op::Array(ArrayOp::Injective) => {
            let mut seen = BTreeSet::new();
            Value::Bool(args[0].as_array().cells().all(|cell| seen.insert(cell.1)))
        }
        Op::Array(ArrayOp::Sorted) => {
            let element = terms.finite_array_element(terms.sort(terms.args(term)[0]))?;
            Value::Bool(
                args[0]
                    .as_array()
                    .cells()
                    .is_sorted_by(|a, b| model.precedes(element, a.1, b.1)),
            )
        }
        Op::Array(ArrayOp::Precedes) => {
            Value::Bool(model.precedes(terms.sort(terms.args(term)[0]), &args[0], &args[1]))
        }
        Op::Array(ArrayOp::Prefix) => {
            let (prefix, whole) = (args[0].as_array(), args[1].as_array());
            Value::Bool(
                prefix
                    .first_difference(whole)
                    .is_none_or(|index| *index.as_int() >= prefix.dimension()),
            )
        }
        Op::Variable(_)
        | Op::Forall
        | Op::Exists
        | Op::Lambda
        | Op::Collection(_)
        | Op::Sum
        | Op::Array(ArrayOp::MapDefined) => return None,
    })
}
