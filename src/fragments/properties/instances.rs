//! The points at which properties are instantiated, and the instances that the model violates.

use crate::fragments::universals::analysis::{Base, Property, open_subterms};
use crate::fragments::universals::groups::{Group, LONGEST_PERIOD, Method};
use crate::logic::{ArrayOp, Int, Limited, Op, Sort, Term};
use crate::model::{Evaluator, Obstacle, Value};
use crate::smt::Candidate;

use std::collections::BTreeMap;

/// With several variables, more instances of one property in a round mostly repeat each other.
const MOST_INSTANCES: usize = 12;

/// Integer indexes, each with a term for it.
#[derive(Default)]
pub struct Points {
    pub named: BTreeMap<Int, Term>,
    /// No guard changes but between one of these and its successor, or with the residue.
    pub cuts: BTreeMap<Int, Term>,
    pub period: i64,
}

/// The indexes at which the group's arrays are read or written. For projection, also a point for each
/// residue in each segment that has none: these stand for all the indexes that no term names.
pub fn points(candidate: &mut Candidate, group: &Group) -> Limited<Points> {
    let mut points = Points {
        period: group
            .period
            .to_i64()
            .filter(|&period| period <= LONGEST_PERIOD)
            .unwrap_or(1),
        ..Points::default()
    };
    let mut cuts: Vec<Term> = group
        .properties
        .iter()
        .flat_map(|property| property.cuts.iter().copied())
        .collect();
    for term in candidate.members().collect::<Vec<_>>() {
        if let Some(index) = group
            .access(candidate.terms, term)
            .filter(|&index| candidate.terms.sort(index) == Sort::INT)
        {
            points
                .named
                .entry(candidate.value(index).as_int().clone())
                .or_insert(index);
            if candidate.terms.op(term) == Op::Array(ArrayOp::Store)
                && group.members.contains(&Base::Array(term))
            {
                cuts.extend([index, candidate.terms.offset(index, Int::MINUS_ONE)]);
            }
        }
    }
    if group.method == Method::Counting {
        // A guard that is an equation names its index.
        let points_only = group
            .properties
            .iter()
            .flat_map(|property| crate::fragments::counting::points_of(candidate.terms, property))
            .collect::<Vec<_>>();
        let mut evaluator = Evaluator::default();
        for point in points_only {
            if let Ok(Value::Int(position)) =
                evaluator.value(candidate.terms, &candidate.model, point, candidate.budget)
            {
                points.named.entry(position).or_insert(point);
            }
        }
    }
    if matches!(group.method, Method::Mono | Method::Counting) {
        return Ok(points);
    }
    let mut evaluator = Evaluator::default();
    for cut in cuts {
        match evaluator.value(candidate.terms, &candidate.model, cut, candidate.budget) {
            Ok(value) => drop(points.cuts.entry(value.as_int().clone()).or_insert(cut)),
            Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
            Err(_) => {}
        }
    }
    let (period, zero) = (Int::from(points.period), candidate.terms.numeral(0));
    let (least, least_term) = points
        .cuts
        .first_key_value()
        .map_or((Int::ZERO, zero), |(value, &term)| (value.clone(), term));
    let ends = points.cuts.keys().map(Some).chain([None]);
    for (start, end) in [None]
        .into_iter()
        .chain(points.cuts.iter().map(Some))
        .zip(ends)
    {
        let within = |position: &Int| {
            start.is_none_or(|start| position > start.0) && end.is_none_or(|end| position <= end)
        };
        let mut has_point = vec![false; points.period as usize];
        let slot = |position: &Int| position.rem_euclid(&period).to_i64().unwrap_or(0) as usize;
        points
            .named
            .keys()
            .filter(|position| within(position))
            .for_each(|position| has_point[slot(position)] = true);
        for step in 0..points.period {
            let (anchor, term, distance) = start
                .map_or((&least, least_term, Int::from(-step)), |(value, &term)| {
                    (value, term, Int::from(step + 1))
                });
            let position = anchor + &distance;
            if within(&position) && !has_point[slot(&position)] {
                points
                    .named
                    .insert(position, candidate.terms.offset(term, distance));
            }
        }
    }
    Ok(points)
}

/// The values that a variable is tried at, with their terms.
fn domain(
    candidate: &mut Candidate,
    property: &Property,
    sort: Sort,
    points: &Points,
) -> Vec<(Value, Term)> {
    match sort {
        Sort::INT => points
            .named
            .iter()
            .map(|(position, &term)| (Value::Int(position.clone()), term))
            .collect(),
        Sort::BOOL => vec![
            (Value::Bool(false), Term::FALSE),
            (Value::Bool(true), Term::TRUE),
        ],
        _ => {
            // The model has just the members that terms name, so a declared sort may come out finite.
            let mut members = BTreeMap::new();
            for term in candidate
                .members()
                .filter(|&term| candidate.terms.sort(term) == sort)
            {
                members.entry(candidate.value(term)).or_insert(term);
            }
            if members.is_empty() {
                let some = candidate.terms.inhabitant(sort);
                candidate.require(property.atom, &[some]);
            }
            members.into_iter().collect()
        }
    }
}

pub fn propose(candidate: &mut Candidate, property: &Property, values: &[Term]) -> Limited<bool> {
    property.quantifier().propose_instance(candidate, values)
}

/// Proposes instances, at tuples of points, that the core's model does not satisfy; if `is_eager`, all whose guards hold.
pub fn at_points(
    candidate: &mut Candidate,
    property: &Property,
    points: &Points,
    is_eager: bool,
) -> Limited<()> {
    let mut evaluator = Evaluator::default();
    property
        .parameters
        .iter()
        .for_each(|&parameter| evaluator.assume(parameter, candidate.value(parameter)));
    let mut holds = |candidate: &Candidate,
                     formula: Term,
                     open: &[Term],
                     bindings: &mut dyn Iterator<Item = (Term, &Value)>| {
        evaluator.forget(open);
        bindings.for_each(|(variable, value)| evaluator.assume(variable, value.clone()));
        match evaluator.value(candidate.terms, &candidate.model, formula, candidate.budget) {
            Err(Obstacle::Interrupted(interrupt)) => Err(interrupt),
            value => Ok(value.is_ok_and(|value| value.is_true())),
        }
    };
    let mut disjuncts = candidate.terms.flattened(Op::Or, &[property.body]);
    if is_eager {
        // Only a guard may excuse a point: what is read there may change in the next model.
        let terms = &*candidate.terms;
        disjuncts.retain(|&part| {
            open_subterms(terms, part)
                .iter()
                .all(|&term| Base::of(terms, term).is_none())
        });
    }
    let mut domains = Vec::new();
    for &variable in &property.variables {
        let own: Vec<Term> = disjuncts
            .iter()
            .copied()
            .filter(|&part| candidate.terms.free_variables(part) == [variable])
            .collect();
        let (excuse, mut kept) = (candidate.terms.or(&own), Vec::new());
        let open = open_subterms(candidate.terms, excuse);
        for point in domain(candidate, property, candidate.terms.sort(variable), points) {
            if !holds(
                candidate,
                excuse,
                &open,
                &mut [(variable, &point.0)].into_iter(),
            )? {
                kept.push(point);
            }
        }
        domains.push(kept);
    }
    let (open, mut choices, mut proposed) = (
        open_subterms(candidate.terms, property.body),
        vec![0; domains.len()],
        0,
    );
    while domains.iter().all(|domain| !domain.is_empty())
        && (domains.len() == 1 || proposed < MOST_INSTANCES)
    {
        let tuple = || {
            domains
                .iter()
                .zip(&choices)
                .map(|(domain, &choice)| &domain[choice])
        };
        if is_eager
            || !holds(
                candidate,
                property.body,
                &open,
                &mut property
                    .variables
                    .iter()
                    .copied()
                    .zip(tuple().map(|point| &point.0)),
            )?
        {
            proposed += usize::from(propose(
                candidate,
                property,
                &tuple().map(|point| point.1).collect::<Vec<_>>(),
            )?);
        }
        let Some(place) =
            (0..domains.len()).rfind(|&place| choices[place] + 1 < domains[place].len())
        else {
            break;
        };
        choices[place] += 1;
        choices[place + 1..].fill(0);
    }
    Ok(())
}
