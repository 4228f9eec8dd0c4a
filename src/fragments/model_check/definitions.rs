//! Making a model fit to print: no definition may refer to another symbol.
//!
//! With `n = 3`, the definition `s = lambda i. 0 <= i < n` becomes `lambda i. 0 <= i < 3`, and the
//! set is noted as the range from 0 to 2.

use super::Checker;
use super::collections::runs_of;
use crate::logic::{Budget, Int, Limited, Sort, SortKind, Term, Terms};
use crate::model::{Definition, Model, Value};

/// Makes each definition by a formula independent of the other symbols, and a plain value where it
/// can be.
pub fn close_definitions(terms: &mut Terms, model: &mut Model, budget: &Budget) -> Limited<()> {
    let mut checker = Checker::new(model, budget);
    let mut closed = Vec::new();
    for (op, definition) in model.definitions() {
        let body = checker.specialise(terms, definition.body)?;
        let parameters = definition.parameters.clone();
        let is_array_formula = terms.is_array_sort(terms.sort(body)) && terms.has_binder(body);
        let value = if parameters.is_empty() && !is_array_formula {
            checker.value(terms, body).ok()
        } else {
            None
        };
        closed.push((op, value, Definition { parameters, body }));
    }
    for (op, value, definition) in closed {
        if let Some(value) = value {
            model.define(op, value);
            continue;
        }
        if definition.parameters.is_empty()
            && let Some(ranges) = ranges_of_set(terms, model, definition.body, budget)?
        {
            model.set_ranges(op, ranges);
        }
        model.define_by_formula(op, definition);
    }
    Ok(())
}

/// The first and the last member of each maximal range, if the term is a lambda for a set of
/// integers.
fn ranges_of_set(
    terms: &mut Terms,
    model: &Model,
    set: Term,
    budget: &Budget,
) -> Limited<Option<Vec<(Int, Int)>>> {
    let is_integer_set = terms.sort_kind(terms.sort(set)) == SortKind::Set(Sort::INT);
    if !is_integer_set || !terms.op(set).is_lambda() {
        return Ok(None);
    }
    let Some(runs) = runs_of(terms, model, set, &Value::Bool(false), budget)? else {
        return Ok(None);
    };
    let mut ranges: Vec<(Int, Int)> = Vec::new();
    for run in runs {
        match ranges.last_mut() {
            Some((_, last)) if &*last + &Int::ONE == run.first => *last = run.last,
            _ => ranges.push((run.first, run.last)),
        }
    }
    Ok(Some(ranges))
}
