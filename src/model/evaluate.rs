//! The value of a closed term, by the definitions of its operators.

use super::{Model, Value};
use crate::logic::{Budget, IdMap, Int, Interrupt, Op, Sort, Term, Terms, walk};

/// Why a term has no value here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// This subterm binds a variable, so it needs a decision procedure.
    Binder(Term),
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
}

impl Evaluator {
    pub fn value(
        &mut self,
        terms: &Terms,
        model: &Model,
        root: Term,
        budget: &Budget,
    ) -> Result<Value, Obstacle> {
        let children = |_: &mut (), term, out: &mut Vec<Term>| {
            if !terms.op(term).is_binder() {
                out.extend(terms.args(term));
            }
        };
        walk::try_fold(&mut (), root, &mut self.values, children, |_, term, args| {
            let value = operate(terms, model, term, args).ok_or(Obstacle::Binder(term))?;
            budget.spend(10 + if let Value::Int(number) = &value { number.bits() as u64 / 8 } else { 0 })?;
            Ok(value)
        })
    }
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
        Op::Distinct => {
            Value::Bool(args.iter().collect::<std::collections::BTreeSet<_>>().len() == args.len())
        }
        Op::Numeral(_) => Value::Int(terms.as_numeral(term)?.clone()),
        Op::Add => Value::Int(args.iter().fold(Int::ZERO, |sum, arg| sum + arg.as_int())),
        Op::Mul => Value::Int(args.iter().fold(Int::ONE, |product, arg| product * arg.as_int())),
        Op::Div | Op::Mod if number(1).is_zero() => model.apply(terms, op, args, Sort::INT),
        Op::Div => Value::Int(number(0).div_euclid(number(1))),
        Op::Mod => Value::Int(number(0).rem_euclid(number(1))),
        Op::Le => Value::Bool(number(0) <= number(1)),
        Op::Lt => Value::Bool(number(0) < number(1)),
        Op::Select => args[0].as_array().get(&args[1]),
        Op::Store => {
            let mut array = args[0].as_array().clone();
            array.set(args[1].clone(), args[2].clone());
            array.into()
        }
        Op::ConstArray(sort) => {
            model.constant_array(terms, terms.array_parts(sort)?.0, args[0].clone()).into()
        }
        Op::Apply(_) => model.apply(terms, op, args, terms.sort(term)),
        Op::Variable(_) | Op::Forall | Op::Exists => return None,
    })
}
