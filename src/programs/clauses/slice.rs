//! Dropping the parameters that have only one value, and those that nothing depends on.
//!
//! ```text
//! P(0, 100, s),   P(i, n, s) and i < n => P(i + 1, n, s + i)          become         P(0),   P(i) and i < 100 => P(i + 1)
//! ```

use super::{System, constants_in};
use crate::logic::{Budget, IdSet, Limited, Term, Terms};
use crate::programs::Substitution;

/// The cost of a term that is rebuilt.
const TICKS_FOR_A_TERM: u64 = 20;

/// Puts in the values that parameters have in all derivations. Returns, by predicate, their equations,
/// or `false` if nothing derives it.
pub fn propagate_constants(
    terms: &mut Terms,
    system: &mut System,
    budget: &Budget,
) -> Limited<Vec<Term>> {
    // By predicate, once something concludes it: the value of each parameter, if it has had only one.
    let mut values: Vec<Option<Vec<Option<Term>>>> = vec![None; system.predicates.len()];
    let consumers = system.consumers();
    let mut pending: Vec<usize> = (0..system.clauses.len()).rev().collect();
    while let Some(position) = pending.pop() {
        let clause = &system.clauses[position];
        if clause
            .premises
            .iter()
            .any(|premise| values[premise.predicate].is_none())
        {
            continue;
        }
        let mut known = known_arguments(clause, &values);
        let value_of =
            |&arg: &Term| Some(known.apply(terms, arg)).filter(|&value| terms.is_value(value));
        let mut concluded: Vec<Option<Term>> = clause.head.args.iter().map(value_of).collect();
        budget.spend(TICKS_FOR_A_TERM * known.images.len() as u64)?;

        let earlier = &mut values[clause.head.predicate];
        for (value, before) in concluded.iter_mut().zip(earlier.iter().flatten()) {
            value.take_if(|value| Some(*value) != *before);
        }
        if earlier.as_ref() != Some(&concluded) {
            *earlier = Some(concluded);
            pending.extend(&consumers[clause.head.predicate]);
        }
    }

    for clause in &mut system.clauses {
        let mut known = known_arguments(clause, &values);
        *clause = clause.map(|term| known.apply(terms, term));
    }
    let mut equations = Vec::new();
    for (predicate, own) in system.predicates.iter().zip(&values) {
        let pairs = predicate.parameters.iter().zip(own.iter().flatten());
        let conjuncts: Vec<Term> = pairs
            .filter_map(|(&parameter, &value)| Some(terms.eq(parameter, value?)))
            .collect();
        equations.push(if own.is_some() {
            terms.and(&conjuncts)
        } else {
            Term::FALSE
        });
    }
    keep_parameters(system, |predicate, position| {
        values[predicate]
            .as_ref()
            .is_none_or(|own| own[position].is_none())
    });
    Ok(equations)
}

/// The arguments of premises are variables.
fn known_arguments(clause: &super::Clause, values: &[Option<Vec<Option<Term>>>]) -> Substitution {
    let pairs = clause.premises.iter().flat_map(|premise| {
        premise
            .args
            .iter()
            .zip(values[premise.predicate].iter().flatten())
    });
    Substitution::new(pairs.filter_map(|(&variable, &value)| Some((variable, value?))))
}

/// A parameter is used if a constraint depends on it, if only by way of other parameters.
pub fn drop_unused_parameters(terms: &Terms, system: &mut System) {
    let mut used: Vec<IdSet<usize>> = vec![IdSet::default(); system.predicates.len()];
    let producers = system.producers();
    let mut pending: Vec<usize> = (0..system.clauses.len()).collect();
    while let Some(position) = pending.pop() {
        let clause = &system.clauses[position];
        let mut roots = vec![clause.constraint];
        roots.extend(
            used[clause.head.predicate]
                .iter()
                .map(|&position| clause.head.args[position]),
        );
        let needed = constants_in(terms, &roots);
        for premise in &clause.premises {
            let known = used[premise.predicate].len();
            let positions = (0..premise.args.len())
                .filter(|&position| needed.binary_search(&premise.args[position]).is_ok());
            used[premise.predicate].extend(positions);
            if used[premise.predicate].len() > known {
                pending.extend(&producers[premise.predicate]);
            }
        }
    }
    keep_parameters(system, |predicate, position| {
        used[predicate].contains(&position)
    });
}

fn keep_parameters(system: &mut System, is_kept: impl Fn(usize, usize) -> bool) {
    let keep = |predicate: usize, list: &mut Vec<Term>| {
        let mut positions = 0..;
        list.retain(|_| {
            positions
                .next()
                .is_some_and(|position| is_kept(predicate, position))
        });
    };
    for (position, predicate) in system.predicates.iter_mut().enumerate() {
        keep(position, &mut predicate.parameters);
    }
    for clause in &mut system.clauses {
        for application in clause.premises.iter_mut().chain([&mut clause.head]) {
            keep(application.predicate, &mut application.args);
        }
    }
}
