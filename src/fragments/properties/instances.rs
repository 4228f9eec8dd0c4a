//! Index set instantiation: the instances of a property at tuples of points.
//!
//! With `n` points, `forall i j. i <= j => a[i] <= a[j]` has `n * n` instances, and the model
//! satisfies most of them already. So each is evaluated first, and only a violated one is made.

use super::index_set::IndexSet;
use crate::fragments::universals::{Base, Property, open_subterms};
use crate::logic::{Int, Limited, Op, Sort, SortKind, Term};
use crate::model::{Evaluator, Obstacle, Value};
use crate::smt::Candidate;
use std::collections::BTreeMap;

/// With several variables, more instances of one property in a round mostly repeat each other.
const MOST_INSTANCES: usize = 12;

/// Which instances are proposed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    /// Those that the candidate model does not satisfy.
    Violated,
    /// All whose guards hold, whatever is read there now.
    Guarded,
}

/// A term that a variable is tried at, with its value in the candidate model.
struct Point {
    term: Term,
    value: Value,
}

pub fn propose_at_points(
    candidate: &mut Candidate,
    property: &Property,
    index_set: &IndexSet,
    selection: Selection,
) -> Limited<()> {
    let mut evaluator = Evaluator::default();
    for &parameter in &property.parameters {
        evaluator.assume(parameter, candidate.value(parameter));
    }
    let domains = domains(candidate, &mut evaluator, property, index_set, selection)?;
    if domains.iter().any(Vec::is_empty) {
        return Ok(());
    }

    let open = open_subterms(candidate.terms, property.body);
    let mut choices = vec![0; domains.len()];
    let mut proposed = 0;
    while domains.len() == 1 || proposed < MOST_INSTANCES {
        let tuple = std::iter::zip(&domains, &choices).map(|(domain, &choice)| &domain[choice]);
        let is_wanted = selection == Selection::Guarded || {
            evaluator.forget(&open);
            for (&variable, point) in property.variables.iter().zip(tuple.clone()) {
                evaluator.assume(variable, point.value.clone());
            }
            !holds(candidate, &mut evaluator, property.body)?
        };
        if is_wanted {
            let values: Vec<Term> = tuple.map(|point| point.term).collect();
            if property.quantifier().propose_instance(candidate, &values)? {
                proposed += 1;
            }
        }
        if !next_tuple(&mut choices, &domains) {
            break;
        }
    }
    Ok(())
}

/// Counts up like an odometer. Returns false after the last tuple.
fn next_tuple(choices: &mut [usize], domains: &[Vec<Point>]) -> bool {
    let has_next = |&place: &usize| choices[place] + 1 < domains[place].len();
    let Some(place) = (0..domains.len()).rfind(has_next) else {
        return false;
    };
    choices[place] += 1;
    choices[place + 1..].fill(0);
    true
}

/// A formula that cannot be evaluated does not count as true.
fn holds(candidate: &Candidate, evaluator: &mut Evaluator, formula: Term) -> Limited<bool> {
    match evaluator.value(candidate.terms, &candidate.model, formula, candidate.budget) {
        Ok(value) => Ok(value.is_true()),
        Err(Obstacle::Interrupted(interrupt)) => Err(interrupt),
        Err(Obstacle::Binder(_) | Obstacle::IllFormed(_)) => Ok(false),
    }
}

/// The points to try for each variable. A point is *excused* if a disjunct about that variable
/// alone is true at it: then the body holds of every tuple that has the point.
fn domains(
    candidate: &mut Candidate,
    evaluator: &mut Evaluator,
    property: &Property,
    index_set: &IndexSet,
    selection: Selection,
) -> Limited<Vec<Vec<Point>>> {
    let terms = &*candidate.terms;
    let mut disjuncts = terms.flattened(Op::Or, &[property.body]);
    if selection == Selection::Guarded {
        // Only a guard may excuse a point: what is read there may change in the next model.
        let is_read = |term: Term| Base::of(terms, term).is_some();
        disjuncts.retain(|&part| !open_subterms(terms, part).into_iter().any(is_read));
    }

    let mut domains = Vec::new();
    for &variable in &property.variables {
        let mut excuses = disjuncts.clone();
        excuses.retain(|&part| candidate.terms.free_variables(part) == [variable]);
        let excuse = candidate.terms.or(&excuses);
        let open = open_subterms(candidate.terms, excuse);

        let sort = candidate.terms.sort(variable);
        let mut domain = Vec::new();
        for point in points_of_sort(candidate, property, sort, index_set) {
            evaluator.forget(&open);
            evaluator.assume(variable, point.value.clone());
            if !holds(candidate, evaluator, excuse)? {
                domain.push(point);
            }
        }
        domains.push(domain);
    }
    Ok(domains)
}

fn points_of_sort(
    candidate: &mut Candidate,
    property: &Property,
    sort: Sort,
    index_set: &IndexSet,
) -> Vec<Point> {
    match candidate.terms.sort_kind(sort) {
        SortKind::Int | SortKind::BitVector(_) if sort == index_set.sort => {
            let point = |(position, &term): (&Int, &Term)| Point {
                term,
                value: Value::Int(position.clone()),
            };
            index_set.points.iter().map(point).collect()
        }
        SortKind::Bool => {
            let point = |truth| Point {
                term: Term::truth(truth),
                value: Value::Bool(truth),
            };
            vec![point(false), point(true)]
        }
        // The model has just the members that terms name, so a declared sort may come out finite.
        SortKind::Declared(_) => named_members(candidate, property, sort),
        // These do not suffice, but such a variable puts its property outside the fragments.
        SortKind::Int
        | SortKind::BitVector(_)
        | SortKind::Real
        | SortKind::Data(_)
        | SortKind::Array(..)
        | SortKind::FinArray(_)
        | SortKind::Set(_)
        | SortKind::Bag(_) => named_members(candidate, property, sort),
    }
}

/// A term for each value of a sort that the problem names. No sort is empty, so if there is none,
/// one is asked for.
fn named_members(candidate: &mut Candidate, property: &Property, sort: Sort) -> Vec<Point> {
    let mut members = BTreeMap::new();
    for term in candidate.members() {
        if candidate.terms.sort(term) == sort {
            members.entry(candidate.value(term)).or_insert(term);
        }
    }
    if members.is_empty() {
        let inhabitant = candidate.terms.inhabitant(sort);
        candidate.require(property.atom, &[inhabitant]);
    }
    members
        .into_iter()
        .map(|(value, term)| Point { term, value })
        .collect()
}
