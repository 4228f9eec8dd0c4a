//! The value of a closed term, by the definitions of its operators.
//!
//! Evaluation goes from the leaves up. It stops at a binder, since a quantifier over the integers
//! cannot be tried out: `fragments::Checker` decides those, and comes back here for the rest.

use super::operators::{Obstacle, cost, operate};
use super::unfold::Unfolder;
use super::{ArrayValue, Model, Value};
use crate::logic::{ArrayOp, Budget, IdMap, Limited, Op, Sort, SortKind, Term, Terms, walk};

/// A function that is mapped over an array is evaluated by recursion, which this bounds.
const DEEPEST_FUNCTION: usize = 32;

/// Remembers the values of subterms, so it serves one model only.
#[derive(Default)]
pub struct Evaluator {
    values: IdMap<Term, Value>,
    /// How many function bodies are being evaluated around this one.
    depth: usize,
    unfolder: Unfolder,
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
            } else if model.recursion(terms.op(term)).is_some() {
                self.unfolder.call(terms, model, term, args, budget)?
            } else {
                operate(terms, model, term, args).ok_or(Obstacle::Binder(term))?
            };
            if !is_well_formed(terms, model, &value, terms.sort(term)) {
                return Err(Obstacle::IllFormed(term));
            }
            budget.spend(cost(&value))?;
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
        SortKind::Bool | SortKind::Int | SortKind::Real => true,
        SortKind::Declared(_) | SortKind::Data(_) | SortKind::Array(..) => true,
        SortKind::BitVector(width) => is_natural(value) && value.as_int().bits() <= width as usize,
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
            unfolder: Unfolder::default(),
        };
        mapped.set(index.clone(), inner.value(terms, model, body, budget)?);
    }
    Ok(mapped.into())
}
