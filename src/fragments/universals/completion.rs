//! Writing completed arrays into the model.

use super::analysis::Base;
use crate::fragments::model_check::lookup;
use crate::logic::{Args, ArrayOp, IdMap, Int, Op, OrderedMap, Term, Terms, walk};
use crate::model::Definition;
use crate::smt::Candidate;

pub fn takes_arrays(terms: &Terms, term: Term) -> bool {
    terms.head(term).is_some()
        && terms
            .args(term)
            .iter()
            .any(|&arg| terms.is_array_sort(terms.sort(arg)))
}

/// An argument with values for all that completion leaves as it is. So no function of arrays is defined by way of itself.
fn with_lasting_values(
    candidate: &mut Candidate,
    argument: Term,
    memo: &mut IdMap<Term, Term>,
) -> Term {
    let may_change =
        |terms: &Terms, term| terms.is_array_sort(terms.sort(term)) && !takes_arrays(terms, term);
    let children = |candidate: &mut Candidate, term, out: &mut Vec<Term>| {
        let terms = &*candidate.terms;
        out.extend(
            terms
                .args(term)
                .iter()
                .filter(|_| may_change(terms, term) && !terms.op(term).is_binder()),
        )
    };
    walk::fold(
        candidate,
        argument,
        memo,
        children,
        |candidate, term, args| match args {
            _ if !may_change(candidate.terms, term) => candidate.value_term(term),
            [] => term,
            _ => candidate.terms.with_args(term, args),
        },
    )
}

/// Completion changes the arrays at which such functions have their values.
pub fn redefine_functions_of_arrays(candidate: &mut Candidate) {
    let (mut definitions, mut memo): (OrderedMap<Op, Definition>, _) = Default::default();
    for application in candidate
        .members()
        .filter(|&term| takes_arrays(candidate.terms, term))
        .collect::<Vec<_>>()
    {
        let (value, args) = (
            candidate.value_term(application),
            candidate.terms.owned_args(application),
        );
        let args: Args = args
            .into_iter()
            .map(|arg| with_lasting_values(candidate, arg, &mut memo))
            .collect();
        let terms = &mut *candidate.terms;
        let parameters = args
            .iter()
            .map(|&arg| terms.variable("x", terms.sort(arg)))
            .collect();
        let definition = definitions
            .entry(terms.op(application))
            .or_insert(Definition {
                parameters,
                body: value,
            });
        let agree: Args = definition
            .parameters
            .iter()
            .zip(args)
            .map(|(&parameter, arg)| terms.eq(parameter, arg))
            .collect();
        let condition = terms.and(&agree);
        definition.body = terms.ite(condition, value, definition.body);
    }
    definitions
        .into_iter()
        .for_each(|(op, definition)| candidate.model.define_by_formula(op, definition));
}

/// Gives an array, or a function of one argument, the value `body` at `index`.
pub fn define_cells(candidate: &mut Candidate, base: Base, index: Term, body: Term) {
    match base {
        Base::Function(op) => candidate.model.define_by_formula(
            op,
            Definition {
                parameters: vec![index],
                body,
            },
        ),
        Base::Array(array) => {
            let terms = &mut *candidate.terms;
            let body = if terms.is_closed(body) {
                terms.make(Op::Array(ArrayOp::ConstArray(terms.sort(array))), &[body])
            } else {
                terms.make(Op::Lambda, &[index, body])
            };
            candidate.model.define_by_formula(
                terms.op(array),
                Definition {
                    parameters: Vec::new(),
                    body,
                },
            );
        }
    }
}

/// The value that the core's model gives to a cell, as a term.
pub fn cell(candidate: &mut Candidate, base: Base, position: &Int) -> Term {
    base.cell(candidate, position)
        .to_term(candidate.terms, base.element_sort(candidate.terms))
}

/// Gives a constant, or a function at closed arguments, another value.
pub fn define_at_arguments(candidate: &mut Candidate, application: Term, value: Term) {
    let (op, args) = (
        candidate.terms.op(application),
        candidate.terms.owned_args(application),
    );
    let definition = candidate.model.definition(op).cloned().unwrap_or_else(|| {
        let parameters: Vec<Term> = args
            .iter()
            .map(|&arg| candidate.terms.variable("x", candidate.terms.sort(arg)))
            .collect();
        let table = candidate.model.function(op).filter(|_| !args.is_empty());
        let sort = candidate.terms.sort(application);
        Definition {
            body: table.map_or(value, |table| {
                lookup(candidate.terms, table, &parameters, sort)
            }),
            parameters,
        }
    });
    let values: Args = args
        .into_iter()
        .map(|arg| candidate.value_term(arg))
        .collect();
    let agree: Args = definition
        .parameters
        .iter()
        .zip(values)
        .map(|(&parameter, value)| candidate.terms.eq(parameter, value))
        .collect();
    let is_here = candidate.terms.and(&agree);
    let body = candidate.terms.ite(is_here, value, definition.body);
    candidate
        .model
        .define_by_formula(op, Definition { body, ..definition });
}
