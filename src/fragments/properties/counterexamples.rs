//! From values at which a universal fails in the completed model to terms that it is instantiated at.

use super::instances::propose;
use crate::fragments::model_check::Checker;
use crate::fragments::presburger::{is_presburger_operation, project};
use crate::fragments::universals::analysis::{Property, open_subterms};
use crate::logic::{IdMap, Limited, Sort, Term};
use crate::model::{Model, Obstacle, Value};
use crate::smt::Candidate;

/// Proposes an instance that fails too. A term of the problem is preferred to a value, since the next model may move it.
pub fn instantiate(
    candidate: &mut Candidate,
    property: &Property,
    values: &[Value],
) -> Limited<()> {
    let (projected, mut chosen) = (projected(candidate, property, values)?, Vec::new());
    for (variable, value) in property.variables.iter().zip(values) {
        let (sort, terms) = (candidate.terms.sort(*variable), &*candidate.terms);
        let bound = projected
            .get(variable)
            .copied()
            .filter(|&term| terms.as_numeral(term).is_none());
        let named = || {
            candidate
                .members()
                .filter(|&term| {
                    terms.sort(term) == sort
                        && sort != Sort::BOOL
                        && candidate.value(term) == *value
                })
                .min()
        };
        chosen.push(match bound.or_else(named) {
            Some(term) => term,
            None if terms.is_declared_sort(sort) => {
                let some = candidate.terms.fresh("some", &[], sort);
                candidate.require(property.atom, &[some]);
                return Ok(());
            }
            None => value.to_term(candidate.terms, sort),
        });
    }
    let are_integers = property
        .variables
        .iter()
        .all(|&variable| matches!(candidate.terms.sort(variable), Sort::INT | Sort::BOOL));
    if !propose(candidate, property, &chosen)? && are_integers {
        let exact = property
            .variables
            .iter()
            .zip(values)
            .map(|(&variable, value)| {
                value.to_term(candidate.terms, candidate.terms.sort(variable))
            });
        let exact: Vec<Term> = exact.collect();
        propose(candidate, property, &exact)?;
    }
    Ok(())
}

/// Terms for the integer variables, by model-based projection of the failure with all that is not arithmetic held fixed.
fn projected(
    candidate: &mut Candidate,
    property: &Property,
    values: &[Value],
) -> Limited<IdMap<Term, Term>> {
    let (terms, budget) = (&mut *candidate.terms, candidate.budget);
    let (mut checker, mut model) = (Checker::new(&candidate.model, budget), Model::default());
    let point: Vec<Term> = property
        .variables
        .iter()
        .zip(values)
        .map(|(&variable, value)| value.to_term(terms, terms.sort(variable)))
        .collect();
    let is_arithmetic = |term| {
        is_presburger_operation(terms, term)
            && !terms.is_variable(term)
            && !terms.op(term).is_binder()
    };
    let mut leaves = terms.subterms_where(&[property.body], is_arithmetic);
    leaves.retain(|&term| !is_arithmetic(term));
    let (mut images, mut back, mut eliminated) = (IdMap::default(), IdMap::default(), Vec::new());
    for leaf in leaves {
        let instance = terms.substitute(leaf, &property.variables, &point);
        let value = match checker.value(terms, instance) {
            Ok(value) => value,
            Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
            Err(_) => return Ok(IdMap::default()),
        };
        if !terms.is_closed(leaf) && !terms.is_variable(leaf) {
            images.insert(leaf, value.to_term(terms, terms.sort(leaf)));
            continue;
        }
        let constant = terms.fresh("x", &[], terms.sort(leaf));
        model.define(terms.op(constant), value);
        images.insert(leaf, constant);
        back.insert(constant, leaf);
        eliminated.extend(terms.is_variable(leaf).then_some(constant));
    }
    // What is read at a variable would change with it.
    let opaque = open_subterms(terms, property.body)
        .into_iter()
        .filter(|&term| !is_presburger_operation(terms, term));
    let read: Vec<Term> = opaque
        .flat_map(|term| terms.free_variables(term).to_vec())
        .collect();
    let negated = terms.not(property.body);
    let failure = terms.replace_with(negated, &mut images);
    let witnesses = project(terms, &[failure], &eliminated, &model, true, budget)?.witnesses;
    let mut found = IdMap::default();
    for (constant, mut witness) in eliminated.into_iter().zip(witnesses) {
        if read.contains(&back[&constant]) {
            // So the variable keeps its value, and is written as an offset from the bound that projection chose.
            let at =
                crate::model::Evaluator::default().ground_value(terms, &model, witness, budget)?;
            if let (Value::Int(at), Value::Int(wanted)) = (at, model.constant(terms, constant)) {
                witness = terms.offset(witness, wanted - at);
            }
        }
        found.insert(
            back[&constant],
            terms.replace_with(witness, &mut back.clone()),
        );
    }
    Ok(found)
}
