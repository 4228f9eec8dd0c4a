//! Values of sets, multisets and `FinArray`s that a model gives by formulas.
//!
//! The evaluator cannot work out the size of `lambda i. 0 <= i < 1000000`. Here such a term is cut
//! into runs of equal cells, from which come its size, its dimension, or the list of its members.
//! All terms are specialised: they mention no symbol of the model.

use super::runs::{Run, index_at, runs};
use super::sums::closed_form;
use super::{Checker, Search};
use crate::logic::{Args, ArrayOp, Budget, IdMap, Int, Limited, Op, Sort, Term, Terms};
use crate::model::{Model, Obstacle, Value};

/// Mapped functions are checked by recursion, which this keeps within the stack.
const DEEPEST_MAP: usize = 32;
/// A longer range of members is better left as a formula than listed.
const LONGEST_LISTED_RUN: i64 = 256;

/// The specialised arguments of an operation. A collection that is put into an array, or indexes
/// one, is listed member by member if it can be, since only then does the outer array have a value.
pub fn with_listed_contents(
    terms: &mut Terms,
    model: &Model,
    op: Op,
    args: &[Term],
    budget: &Budget,
) -> Limited<Args> {
    let mut args = Args::from_slice(args);
    let first_content = match op {
        Op::Array(ArrayOp::Select | ArrayOp::Store) => 1,
        Op::Array(ArrayOp::ConstArray(_)) => 0,
        _ => return Ok(args),
    };
    for content in &mut args[first_content..] {
        let sort = terms.sort(*content);
        let is_formula = terms.has_binder(*content) && terms.is_closed(*content);
        if terms.has_finite_support(sort)
            && is_formula
            && let Some(value) = listed(terms, model, *content, budget)?
        {
            *content = value.to_term(terms, sort);
        }
    }
    Ok(args)
}

/// The value of a closed collection, if its runs are short.
fn listed(
    terms: &mut Terms,
    model: &Model,
    collection: Term,
    budget: &Budget,
) -> Limited<Option<Value>> {
    let sort = terms.sort(collection);
    let mut array = model.default_value(terms, sort).as_array().clone();
    let (index_sort, _) = terms.array_parts(sort).expect("a collection is an array");
    let cells = as_lambda(terms, collection, index_sort, budget)?;
    let Some(runs) = runs_of(terms, model, cells, array.default_value(), budget)? else {
        return Ok(None);
    };
    let is_long = |run: &Run| &run.last - &run.first > Int::from(LONGEST_LISTED_RUN);
    if runs.iter().any(is_long) {
        return Ok(None);
    }
    for run in runs {
        let mut position = run.first;
        while position <= run.last {
            array.set(index_at(index_sort, &position), run.value.clone());
            position += &Int::ONE;
        }
    }
    Ok(Some(array.into()))
}

fn as_lambda(terms: &mut Terms, array: Term, index_sort: Sort, budget: &Budget) -> Limited<Term> {
    let index = terms.variable("i", index_sort);
    let cell = terms.read_through(array, index);
    let cell = terms.simplify(cell, &mut IdMap::default(), budget)?;
    Ok(terms.make(Op::Lambda, &[index, cell]))
}

/// A sum as a term over its free variables, if it has such a form and is finite for all their
/// values.
pub fn symbolic_sum(
    terms: &mut Terms,
    model: &Model,
    sum: Term,
    budget: &Budget,
) -> Limited<Option<Term>> {
    if terms.op(sum) != Op::Sum {
        return Ok(None);
    }
    let Some(form) = closed_form(terms, model, sum, budget)? else {
        return Ok(None);
    };
    let variables = terms.free_variables(form.is_infinite).to_vec();
    let mut checker = Checker::new(model, budget);
    Ok(match checker.search(terms, &variables, form.is_infinite)? {
        Search::None => Some(form.value),
        Search::Found(_) | Search::Undecided(_) => None,
    })
}

/// The value of `fa.map` over an array that can be listed. The function may have quantifiers.
pub fn mapped_cells(
    terms: &mut Terms,
    model: &Model,
    map: Term,
    depth: usize,
    budget: &Budget,
) -> Limited<Option<Term>> {
    let is_map = terms.op(map) == Op::Array(ArrayOp::MapDefined);
    if !is_map || !terms.is_closed(map) || depth >= DEEPEST_MAP {
        return Ok(None);
    }
    let mut checker = Checker {
        depth: depth + 1,
        ..Checker::new(model, budget)
    };
    match map_each_cell(terms, &mut checker, map) {
        Ok(mapped) => Ok(Some(mapped.to_term(terms, terms.sort(map)))),
        Err(Obstacle::Interrupted(interrupt)) => Err(interrupt),
        Err(_) => Ok(None),
    }
}

fn map_each_cell(terms: &mut Terms, checker: &mut Checker, map: Term) -> Result<Value, Obstacle> {
    let [function, array] = terms.operands(map);
    let element_sort = terms.sort(terms.args(function)[0]);
    let given = checker
        .evaluator
        .value(terms, checker.model, array, checker.budget)?;
    let mut mapped = given.as_array().clone();
    for (index, element) in given.as_array().cells() {
        let element = element.to_term(terms, element_sort);
        let image = terms.instantiate(function, &[element]);
        mapped.set(index.clone(), checker.value(terms, image)?);
    }
    Ok(mapped.into())
}

/// Puts truth values for the closed quantified conditions of a term, which evaluation cannot work
/// out.
pub fn decide_conditions(
    terms: &mut Terms,
    model: &Model,
    root: Term,
    budget: &Budget,
) -> Limited<Term> {
    let mut decided = Vec::new();
    for term in terms.subterms_where(&[root], |term| terms.has_binder(term)) {
        let is_sentence = terms.op(term).is_quantifier() && terms.is_closed(term);
        // Without sizes inside, the check of a condition does not come back here.
        let is_size =
            |&part: &Term| matches!(terms.op(part), Op::Sum | Op::Array(ArrayOp::Dimension));
        if !is_sentence || terms.subterms(&[term]).iter().any(is_size) {
            continue;
        }
        match Checker::new(model, budget).search(terms, &[], term)? {
            Search::Found(_) => decided.push((term, Term::TRUE)),
            Search::None => decided.push((term, Term::FALSE)),
            Search::Undecided(_) => {}
        }
    }
    Ok(if decided.is_empty() {
        root
    } else {
        terms.replace(root, decided)
    })
}

/// The runs of a closed lambda or sum, if they can be listed.
pub fn runs_of(
    terms: &mut Terms,
    model: &Model,
    binder: Term,
    blank: &Value,
    budget: &Budget,
) -> Limited<Option<Vec<Run>>> {
    let [variable, body] = terms.operands(binder);
    let body = decide_conditions(terms, model, body, budget)?;
    match runs(terms, model, variable, body, blank, budget) {
        Err(Obstacle::Interrupted(interrupt)) => Err(interrupt),
        runs => Ok(runs.ok()),
    }
}

/// The value of a closed sum, or of the dimension of an array that is given by a formula.
pub fn size_by_runs(
    terms: &mut Terms,
    model: &Model,
    term: Term,
    budget: &Budget,
) -> Limited<Option<Int>> {
    if !terms.is_closed(term) {
        return Ok(None);
    }
    Ok(match (terms.op(term), terms.args(term)) {
        (Op::Sum, _) => {
            let runs = runs_of(terms, model, term, &Value::Int(Int::ZERO), budget)?;
            let add = |sum, run: Run| sum + run.length() * run.value.as_int();
            runs.map(|runs| runs.into_iter().fold(Int::ZERO, add))
        }
        (Op::Array(ArrayOp::Dimension), &[array]) if terms.has_binder(array) => {
            let empty = model.default_value(terms, terms.sort(array));
            let undefined = empty.as_array().default_value();
            let lambda = as_lambda(terms, array, Sort::INT, budget)?;
            let runs = runs_of(terms, model, lambda, undefined, budget)?;
            runs.map(|runs| runs.last().map_or(Int::ZERO, |run| &run.last + &Int::ONE))
        }
        _ => None,
    })
}
