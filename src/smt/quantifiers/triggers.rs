//! The triggers of a universal: those that the input gives, and those that are inferred from its body.

use super::quantifier::{Quantifier, Trigger, open_subterms};
use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, IdSet, Limited, Op, OrderedSet, Sort, Term, Terms,
};

const MOST_INFERRED: usize = 8;
const MOST_MULTI_TRIGGERS: usize = 3;

pub fn is_application(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Apply(_) => !terms.args(term).is_empty(),
        Op::Arith(ArithOp::Mul) => terms.as_multiple(term).is_none(),
        op => matches!(
            op,
            Op::Array(ArrayOp::Select)
                | Op::Array(ArrayOp::Store)
                | Op::Array(ArrayOp::Dimension)
                | Op::Array(ArrayOp::Domain)
        ),
    }
}

/// The open applications, each with a variable, through which a match can find all its variables.
fn matchable(terms: &Terms, body: Term) -> Vec<Term> {
    let (mut usable, mut found) = (IdSet::default(), Vec::new());
    for term in open_subterms(terms, body) {
        let is_usable = |part: &Term| terms.is_closed(*part) || usable.contains(part);
        let is_offset = || {
            let open: Vec<_> = terms
                .linear(term)
                .monomials
                .into_iter()
                .filter(|monomial| !terms.is_closed(monomial.0))
                .collect();
            matches!(&open[..], [(only, factor)] if terms.is_variable(*only) && factor.is_unit())
        };
        if is_application(terms, term) && terms.args(term).iter().all(is_usable) {
            found.push(term);
            usable.insert(term);
        } else if terms.is_variable(term) || terms.sort(term) == Sort::INT && is_offset() {
            usable.insert(term);
        }
    }
    found
}

/// The patterns of the input, over the variables that the property has now.
pub fn given(terms: &mut Terms, property: &Quantifier, budget: &Budget) -> Limited<Vec<Trigger>> {
    let origins: Vec<Term> = property
        .variables
        .iter()
        .map(|&variable| terms.origin(variable))
        .collect();
    let annotations = property
        .variables
        .iter()
        .filter_map(|&variable| terms.annotation(variable));
    let patterns: OrderedSet<Trigger> = annotations
        .flat_map(|annotation| annotation.patterns.clone())
        .collect();
    let (mut triggers, mut memo) = (Vec::new(), IdMap::default());
    for pattern in patterns {
        let mut trigger = Vec::new();
        for part in pattern {
            let renamed = terms.substitute(part, &origins, &property.variables);
            trigger.push(terms.simplify(renamed, &mut memo, budget)?);
        }
        let is_sound = trigger
            .iter()
            .all(|&part| is_application(terms, part) && !terms.has_binder(part));
        // Where nested quantifiers have been merged, the pattern of one has only some of the variables.
        let own = candidates(terms, property);
        triggers.extend(
            is_sound
                .then(|| completed(terms, trigger, &own, &property.variables))
                .flatten(),
        );
    }
    Ok(triggers)
}

/// The only triggers of a sealed universal: its patterns, or else inferred ones.
pub fn of_sealed(terms: &Terms, property: &Quantifier, patterns: &[Trigger]) -> Vec<Trigger> {
    if !terms.has_own_patterns(property.atom) {
        return inferred(terms, property);
    }
    let is_usable = |pattern: &&Trigger| {
        let is_matched =
            |variable: &Term| pattern.iter().any(|&part| terms.has_free(part, *variable));
        let is_matchable = |&part: &Term| is_application(terms, part) && !terms.has_binder(part);
        property.variables.iter().all(is_matched) && pattern.iter().all(is_matchable)
    };
    patterns.iter().filter(is_usable).cloned().collect()
}

fn candidates(terms: &Terms, property: &Quantifier) -> Vec<Term> {
    let excluded = property
        .variables
        .iter()
        .filter_map(|&variable| terms.annotation(variable))
        .flat_map(|annotation| &annotation.excluded);
    let excluded: Vec<Term> = excluded.copied().collect();
    let is_excluded = |term: Term| {
        excluded.iter().any(|&other| {
            terms.is_instance(other, term, &[]) && terms.is_instance(term, other, &[])
        })
    };
    let mut found = matchable(terms, property.body);
    found.retain(|&term| {
        !is_excluded(term)
            && property
                .variables
                .iter()
                .any(|&variable| terms.has_free(term, variable))
    });
    found
}

/// Adds the candidates that bring the most variables, until all are there.
fn completed(
    terms: &Terms,
    mut trigger: Trigger,
    candidates: &[Term],
    variables: &[Term],
) -> Option<Trigger> {
    loop {
        let is_missing =
            |variable: &&Term| !trigger.iter().any(|&part| terms.has_free(part, **variable));
        let missing: Vec<Term> = variables.iter().filter(is_missing).copied().collect();
        if missing.is_empty() {
            return Some(trigger);
        }
        let gain = |term: Term| {
            missing
                .iter()
                .filter(|&&variable| terms.has_free(term, variable))
                .count()
        };
        let merit = |&term: &Term| {
            (
                gain(term),
                terms.free_variables(term).len(),
                std::cmp::Reverse(term),
            )
        };
        trigger.push(
            candidates
                .iter()
                .copied()
                .filter(|&term| gain(term) > 0)
                .max_by_key(merit)?,
        );
    }
}

/// The smallest terms that have all variables, without those that would feed themselves; else sets of terms.
pub fn inferred(terms: &Terms, property: &Quantifier) -> Vec<Trigger> {
    let candidates = candidates(terms, property);
    let covers = |&term: &Term| {
        property
            .variables
            .iter()
            .all(|&variable| terms.has_free(term, variable))
    };
    let whole: Vec<Term> = candidates
        .iter()
        .copied()
        .filter(covers)
        .take(8 * MOST_INFERRED)
        .collect();
    let applications: Vec<Term> = open_subterms(terms, property.body)
        .into_iter()
        .filter(|&term| is_application(terms, term))
        .collect();
    let loops = |&term: &Term| {
        applications.iter().any(|&other| {
            terms.is_instance(term, other, &[]) && !terms.is_instance(other, term, &[])
        })
    };
    let calm: Vec<Term> = whole.iter().copied().filter(|term| !loops(term)).collect();
    let chosen = if calm.is_empty() { whole } else { calm };
    let is_least = |&term: &Term| {
        !terms
            .subterms(terms.args(term))
            .iter()
            .any(|part| chosen.contains(part))
    };
    let mut triggers: Vec<Trigger> = chosen
        .iter()
        .copied()
        .filter(is_least)
        .take(MOST_INFERRED)
        .map(|term| vec![term])
        .collect();
    if triggers.is_empty() {
        let mut starts = candidates.clone();
        starts.sort_by_key(|&term| std::cmp::Reverse(terms.free_variables(term).len()));
        let sorted = |mut trigger: Trigger| {
            trigger
                .sort_by_key(|&part| (std::cmp::Reverse(terms.free_variables(part).len()), part));
            trigger
        };
        let sets = starts
            .into_iter()
            .take(MOST_INFERRED)
            .filter_map(|start| completed(terms, vec![start], &candidates, &property.variables));
        triggers.extend(
            sets.map(sorted)
                .collect::<OrderedSet<Trigger>>()
                .into_iter()
                .take(MOST_MULTI_TRIGGERS),
        );
    }
    triggers
}
