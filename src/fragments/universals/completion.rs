//! Writing completed arrays into the model.
//!
//! A completed array is a formula, such as `lambda i. ite(i < 3, 0, 7)`, where the core's model has
//! a table. A declared function of arrays has to follow: the core gave it a value at the table.

use super::base::{Base, takes_arrays};
use crate::logic::{Args, ArrayOp, IdMap, Int, Op, OrderedMap, Sort, SortKind, Term, Terms, walk};
use crate::model::{Definition, Value};
use crate::smt::Candidate;

/// The value that the core's model gives to a cell, as a term.
pub fn cell(candidate: &mut Candidate, base: Base, position: &Int) -> Term {
    let sort = base.element_sort(candidate.terms);
    base.cell(candidate, position)
        .to_term(candidate.terms, sort)
}

/// Gives an array constant or a function the value `body` at the variable `index`.
pub fn define_cells(candidate: &mut Candidate, base: Base, index: Term, body: Term) {
    let terms = &mut *candidate.terms;
    match base {
        Base::Function(op) => {
            let parameters = vec![index];
            candidate
                .model
                .define_by_formula(op, Definition { parameters, body });
        }
        Base::Array(array) => {
            debug_assert!(terms.is_constant(array));
            let body = if terms.is_closed(body) {
                terms.make(Op::Array(ArrayOp::ConstArray(terms.sort(array))), &[body])
            } else {
                terms.make(Op::Lambda, &[index, body])
            };
            let parameters = Vec::new();
            candidate
                .model
                .define_by_formula(terms.op(array), Definition { parameters, body });
        }
    }
}

/// Gives a constant, or a function at closed arguments, another value.
pub fn define_at_arguments(candidate: &mut Candidate, application: Term, value: Term) {
    let terms = &mut *candidate.terms;
    let op = terms.op(application);
    let args = terms.owned_args(application);
    let mut definition = candidate.model.definition(op).cloned().unwrap_or_else(|| {
        let parameters = parameters_for(terms, &args);
        let sort = terms.sort(application);
        let body = match candidate.model.function(op) {
            Some(table) if !args.is_empty() => lookup(terms, table, &parameters, sort),
            _ => value,
        };
        Definition { parameters, body }
    });
    let values: Args = args
        .into_iter()
        .map(|arg| candidate.value_term(arg))
        .collect();
    add_case(candidate.terms, &mut definition, &values, value);
    candidate.model.define_by_formula(op, definition);
}

/// Makes each function of arrays keep its values at the arrays that completion has changed.
pub fn redefine_functions_of_arrays(candidate: &mut Candidate) {
    let mut applications: Vec<Term> = candidate.members().collect();
    applications.retain(|&term| takes_arrays(candidate.terms, term));

    let mut definitions: OrderedMap<Op, Definition> = OrderedMap::default();
    let mut memo = IdMap::default();
    for application in applications {
        let value = candidate.value_term(application);
        let mut args = candidate.terms.owned_args(application);
        for arg in &mut args {
            *arg = with_lasting_values(candidate, *arg, &mut memo);
        }
        let terms = &mut *candidate.terms;
        let constant = Definition {
            parameters: parameters_for(terms, &args),
            body: value,
        };
        let definition = definitions.entry(terms.op(application)).or_insert(constant);
        add_case(terms, definition, &args, value);
    }
    for (op, definition) in definitions {
        candidate.model.define_by_formula(op, definition);
    }
}

/// An argument with values for all that completion leaves as it is. So no function of arrays is
/// defined by way of itself.
fn with_lasting_values(
    candidate: &mut Candidate,
    argument: Term,
    memo: &mut IdMap<Term, Term>,
) -> Term {
    let may_change =
        |terms: &Terms, term| terms.is_array_sort(terms.sort(term)) && !takes_arrays(terms, term);
    let children = |candidate: &mut Candidate, term, out: &mut Vec<Term>| {
        let terms = &*candidate.terms;
        if may_change(terms, term) && !terms.op(term).is_binder() {
            out.extend(terms.args(term));
        }
    };
    let build = |candidate: &mut Candidate, term, args: &[Term]| {
        if !may_change(candidate.terms, term) {
            candidate.value_term(term)
        } else if args.is_empty() {
            term
        } else {
            candidate.terms.with_args(term, args)
        }
    };
    walk::fold(candidate, argument, memo, children, build)
}

/// A new variable in place of each argument.
fn parameters_for(terms: &mut Terms, args: &[Term]) -> Vec<Term> {
    args.iter()
        .map(|&arg| terms.variable("x", terms.sort(arg)))
        .collect()
}

/// Makes a definition give `value` at `args`, and elsewhere what it gave before.
fn add_case(terms: &mut Terms, definition: &mut Definition, args: &[Term], value: Term) {
    let pairs = std::iter::zip(&definition.parameters, args);
    let equations: Args = pairs
        .map(|(&parameter, &arg)| terms.eq(parameter, arg))
        .collect();
    let is_here = terms.and(&equations);
    definition.body = terms.ite(is_here, value, definition.body);
}

/// A function's table as cases on its arguments.
pub fn lookup(terms: &mut Terms, table: &Value, args: &[Term], result: Sort) -> Term {
    // The table is an array of arrays, with a level for each argument.
    let mut sort = result;
    for &arg in args.iter().rev() {
        sort = terms.intern_sort(SortKind::Array(terms.sort(arg), sort));
    }
    let curried = table.to_term(terms, sort);
    args.iter()
        .fold(curried, |array, &arg| terms.read_through(array, arg))
}
