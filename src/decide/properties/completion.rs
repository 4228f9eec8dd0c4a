//! Writing completed arrays into the model.

use super::analysis::Base;
use crate::decide::check::lookup;
use crate::ground::Candidate;
use crate::logic::{Args, Int, Op, OrderedMap, Term, Terms};
use crate::model::Definition;

/// Completion has changed the arrays at which such functions have their values.
pub fn redefine_functions_of_arrays(candidate: &mut Candidate) {
    let takes_arrays = |terms: &Terms, term| {
        terms.head(term).is_some() && terms.args(term).iter().any(|&arg| terms.is_array_sort(terms.sort(arg)))
    };
    let mut definitions: OrderedMap<Op, Definition> = Default::default();
    for application in
        candidate.members().filter(|&term| takes_arrays(candidate.terms, term)).collect::<Vec<_>>()
    {
        let (value, args) = (candidate.value_term(application), candidate.terms.owned_args(application));
        let as_given = |arg: Term| {
            if candidate.terms.is_array_sort(candidate.terms.sort(arg)) {
                arg
            } else {
                candidate.value_term(arg)
            }
        };
        let (args, terms): (Args, _) = (args.into_iter().map(as_given).collect(), &mut *candidate.terms);
        let parameters = args.iter().map(|&arg| terms.variable("x", terms.sort(arg))).collect();
        let definition =
            definitions.entry(terms.op(application)).or_insert(Definition { parameters, body: value });
        let agree: Args = definition
            .parameters
            .iter()
            .zip(args)
            .map(|(&parameter, arg)| terms.eq(parameter, arg))
            .collect();
        let condition = terms.and(&agree);
        definition.body = terms.ite(condition, value, definition.body);
    }
    definitions.into_iter().for_each(|(op, definition)| candidate.model.define_by_formula(op, definition));
}

/// Gives an array, or a function of one argument, the value `body` at `index`.
pub fn define_cells(candidate: &mut Candidate, base: Base, index: Term, body: Term) {
    match base {
        Base::Function(op) => {
            candidate.model.define_by_formula(op, Definition { parameters: vec![index], body })
        }
        Base::Array(array) => {
            let terms = &mut *candidate.terms;
            let body = if terms.is_closed(body) {
                terms.make(Op::ConstArray(terms.sort(array)), &[body])
            } else {
                terms.make(Op::Lambda, &[index, body])
            };
            candidate.model.define_by_formula(terms.op(array), Definition { parameters: Vec::new(), body });
        }
    }
}

/// The value that the core's model gives to a cell, as a term.
pub fn cell(candidate: &mut Candidate, base: Base, position: &Int) -> Term {
    base.cell(candidate, position).to_term(candidate.terms, base.element_sort(candidate.terms))
}

/// Gives a constant, or a function at closed arguments, another value.
pub fn define_at_arguments(candidate: &mut Candidate, application: Term, value: Term) {
    let (op, args) = (candidate.terms.op(application), candidate.terms.owned_args(application));
    let definition = candidate.model.definition(op).cloned().unwrap_or_else(|| {
        let parameters: Vec<Term> =
            args.iter().map(|&arg| candidate.terms.variable("x", candidate.terms.sort(arg))).collect();
        let table = candidate.model.function(op).filter(|_| !args.is_empty());
        let sort = candidate.terms.sort(application);
        Definition {
            body: table.map_or(value, |table| lookup(candidate.terms, table, &parameters, sort)),
            parameters,
        }
    });
    let values: Args = args.into_iter().map(|arg| candidate.value_term(arg)).collect();
    let agree: Args = definition
        .parameters
        .iter()
        .zip(values)
        .map(|(&parameter, value)| candidate.terms.eq(parameter, value))
        .collect();
    let is_here = candidate.terms.and(&agree);
    let body = candidate.terms.ite(is_here, value, definition.body);
    candidate.model.define_by_formula(op, Definition { body, ..definition });
}
