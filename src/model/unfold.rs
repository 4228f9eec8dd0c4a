//! The value of a recursive function, by running its definition.
//!
//! ```text
//! sum(n) = if n <= 0 then 0 else n + sum(n - 1)        sum(2) = 2 + sum(1) = 2 + 1 + sum(0) = 3
//! ```
//!
//! Only the branch that a conditional takes is evaluated, or the run would not end. Calls wait on a
//! stack on the heap, and their results are remembered, so that the Fibonacci numbers take linear
//! time.

use super::operators::{Obstacle, cost, operate};
use super::{Model, Value};
use crate::logic::{Budget, IdMap, Op, Term, Terms};
use std::collections::BTreeMap;

/// A run with more calls open than this is given up. They take about a hundred megabytes.
const DEEPEST_RECURSION: usize = 200_000;
/// The cost of a call: a table for its values, and an entry among the results.
const TICKS_FOR_A_CALL: u64 = 200;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Call {
    function: Op,
    args: Vec<Value>,
}

/// A call that is under way.
struct Frame {
    call: Call,
    body: Term,
    /// Of the parameters, and of the subterms of the body so far.
    values: IdMap<Term, Value>,
    /// Each waits for the one after it.
    pending: Vec<Term>,
}

/// What the evaluation of a term needs next.
enum Next {
    Subterm(Term),
    Call(Call),
    Done(Value),
}

/// Remembers results, so it serves one model only.
#[derive(Default)]
pub struct Unfolder {
    results: BTreeMap<Call, Value>,
}

impl Unfolder {
    /// The value of `application`, whose function is recursive and whose arguments have these
    /// values.
    pub fn call(
        &mut self,
        terms: &Terms,
        model: &Model,
        application: Term,
        args: &[Value],
        budget: &Budget,
    ) -> Result<Value, Obstacle> {
        let root = Call {
            function: terms.op(application),
            args: args.to_vec(),
        };
        let mut frames = vec![Frame::new(model, root.clone())];
        while let Some(frame) = frames.last_mut() {
            let Some(&term) = frame.pending.last() else {
                self.results
                    .insert(frame.call.clone(), frame.values[&frame.body].clone());
                frames.pop();
                continue;
            };
            match self.next(terms, model, term, &frame.values)? {
                Next::Subterm(needed) => frame.pending.push(needed),
                Next::Done(value) => {
                    budget.spend(cost(&value))?;
                    frame.values.insert(term, value);
                    frame.pending.pop();
                }
                Next::Call(_) if frames.len() >= DEEPEST_RECURSION => {
                    return Err(Obstacle::Binder(application));
                }
                Next::Call(call) => {
                    budget.spend(TICKS_FOR_A_CALL)?;
                    frames.push(Frame::new(model, call));
                }
            }
        }
        Ok(self.results[&root].clone())
    }

    fn next(
        &self,
        terms: &Terms,
        model: &Model,
        term: Term,
        values: &IdMap<Term, Value>,
    ) -> Result<Next, Obstacle> {
        let op = terms.op(term);
        if let Some(known) = values.get(&term) {
            return Ok(Next::Done(known.clone()));
        }
        let mut args = Vec::new();
        for (position, arg) in terms.args(term).iter().enumerate() {
            let Some(value) = values.get(arg) else {
                return Ok(Next::Subterm(*arg));
            };
            match op {
                Op::Ite => {
                    let branch = terms.args(term)[if value.is_true() { 1 } else { 2 }];
                    return Ok(values
                        .get(&branch)
                        .cloned()
                        .map_or(Next::Subterm(branch), Next::Done));
                }
                Op::And | Op::Or if value.is_true() == (op == Op::Or) => {
                    return Ok(Next::Done(value.clone()));
                }
                Op::Implies if position == 0 && !value.is_true() => {
                    return Ok(Next::Done(Value::Bool(true)));
                }
                _ => args.push(value.clone()),
            }
        }

        if model.recursion(op).is_none() {
            return operate(terms, model, term, &args)
                .map(Next::Done)
                .ok_or(Obstacle::Binder(term));
        }
        let call = Call { function: op, args };
        Ok(self
            .results
            .get(&call)
            .cloned()
            .map_or(Next::Call(call), Next::Done))
    }
}

impl Frame {
    fn new(model: &Model, call: Call) -> Frame {
        let definition = model
            .recursion(call.function)
            .expect("only recursive functions are called");
        let parameters = definition.parameters.iter().copied();
        Frame {
            body: definition.body,
            values: parameters.zip(call.args.iter().cloned()).collect(),
            pending: vec![definition.body],
            call,
        }
    }
}
