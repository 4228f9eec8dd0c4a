//! Terms for the words of a counterexample, found by solving the atoms of the universal.
//!
//! `forall x. x + a != b` fails at some value in every model, and the instances at values would be
//! `2^width`. Its atom, solved for `x`, gives `b - a`, and one instance there ends the search.

use super::Checker;
use crate::fragments::universals::words::compares_words;
use crate::fragments::universals::{Property, open_subterms};
use crate::logic::{Limited, Op, OrderedSet, Term, Terms};
use crate::model::{Obstacle, Value};
use crate::smt::Candidate;

/// Each solution costs an evaluation of the body, and the first few are the likely ones.
const MOST_SOLUTIONS: usize = 24;

/// For the variables that are words: closed terms at which the body still fails, as it does at
/// `values`.
pub fn terms_for(
    candidate: &mut Candidate,
    property: &Property,
    values: &[Value],
) -> Limited<Vec<(Term, Term)>> {
    let terms = &mut *candidate.terms;
    let variables = &property.variables;
    let mut checker = Checker::new(&candidate.model, candidate.budget);
    let mut point: Vec<Term> = variables
        .iter()
        .zip(values)
        .map(|(&variable, value)| value.to_term(terms, terms.sort(variable)))
        .collect();

    let mut found = Vec::new();
    for (position, &variable) in variables.iter().enumerate() {
        if !terms.is_word(variable) {
            continue;
        }
        for solution in solutions(terms, property.body, variable)
            .into_iter()
            .take(MOST_SOLUTIONS)
        {
            let mut trial = point.clone();
            trial[position] = terms.substitute(solution, variables, &point);
            let instance = terms.substitute(property.body, variables, &trial);
            match checker.value(terms, instance) {
                Ok(Value::Bool(false)) => {
                    found.push((variable, trial[position]));
                    point = trial;
                    break;
                }
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                _ => {}
            }
        }
    }
    Ok(found)
}

/// The terms for `variable` that make the sides of some atom equal, or for a comparison, neighbours.
fn solutions(terms: &mut Terms, body: Term, variable: Term) -> OrderedSet<Term> {
    let mut solutions = OrderedSet::default();
    for atom in open_subterms(terms, body) {
        if !compares_words(terms, atom) {
            continue;
        }
        let [left, right] = terms.operands(atom);
        let distances: &[i64] = if terms.op(atom) == Op::Eq {
            &[0]
        } else {
            &[0, 1, -1]
        };
        for [side, other] in [[left, right], [right, left]] {
            for &distance in distances {
                let target = terms.word_offset(other, distance);
                let solved = terms.isolate(side, target, &|_, term| term == variable);
                solutions.extend(solved.map(|solved| solved.value));
            }
        }
    }
    // A variable of an inner quantifier would be free in the instance.
    let is_usable = |free: &Term| *free != variable && terms.has_free(body, *free);
    solutions.retain(|&solution| {
        terms.free_variables(solution).iter().all(is_usable) && !terms.has_binder(solution)
    });
    solutions
}
