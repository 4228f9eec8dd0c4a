//! SAT-MONO (Alberti, Ghilardi and Sharygina, 2015): one variable, which atoms may relate to its elements.
//!
//! The universals and array equations of a group say `forall i. psi(i, a[i], ...)`. That holds for some
//! arrays exactly when it holds at the named indexes, and `forall i exists d. psi(i, d)` does, which is
//! Presburger arithmetic. The witnesses for `d` are the pieces of the model.

use super::instances::Points;
use crate::fragments::presburger::{Player, project};
use crate::fragments::universals::analysis::{Base, parameters_of};
use crate::fragments::universals::completion::{cell, define_cells};
use crate::fragments::universals::groups::Group;
use crate::logic::{Limited, Op, Sort, Term};
use crate::proof::Rule;
use crate::smt::Candidate;

/// What the group says of one index.
struct Merged {
    premises: Vec<Term>,
    bases: Vec<Base>,
    /// A variable for the index, then one for each base's element.
    variables: Vec<Term>,
    body: Term,
}

fn merge(candidate: &mut Candidate, group: &Group) -> Limited<Merged> {
    let equations: Vec<Term> = group
        .equations
        .iter()
        .copied()
        .filter(|&equation| candidate.is_true(equation))
        .collect();
    let (terms, first) = (&mut *candidate.terms, &group.properties[0]);
    let (index, bases): (Term, Vec<Base>) = (first.variables[0], group.completed(terms).collect());
    let mut parts: Vec<Term> = group
        .properties
        .iter()
        .map(|property| terms.substitute(property.body, &property.variables, &[index]))
        .collect();
    for &equation in &equations {
        let cells = terms
            .operands::<2>(equation)
            .map(|array| terms.read_through(array, index));
        parts.push(terms.eq(cells[0], cells[1]));
    }
    let whole = terms.and(&parts);
    let mut variables = vec![index];
    variables.extend(
        bases
            .iter()
            .map(|base| terms.variable("d", base.element_sort(terms))),
    );
    let reads: Vec<Term> = bases.iter().map(|base| base.read(terms, index)).collect();
    let body = terms.replace(whole, reads.into_iter().zip(variables[1..].iter().copied()));
    let premises = group
        .properties
        .iter()
        .map(|property| property.literal)
        .chain(equations)
        .collect();
    Ok(Merged {
        premises,
        bases,
        variables,
        body: terms.simplify(body, &mut Default::default(), candidate.budget)?,
    })
}

/// Proposes, once for each set of premises, that every index has elements.
pub fn require_elements(
    candidate: &mut Candidate,
    group: &Group,
    known: &mut crate::logic::IdSet<Term>,
) -> Limited<()> {
    let merged = merge(candidate, group)?;
    let terms = &mut *candidate.terms;
    let (premise, parameters) = (
        terms.and(&merged.premises),
        parameters_of(terms, merged.body),
    );
    if known.insert(premise) {
        let some = terms.quantify(Op::Exists, &merged.variables[1..], merged.body);
        let always = terms.quantify(Op::Forall, &merged.variables[..1], some);
        let lemma = terms.implies(premise, always);
        candidate.propose(Rule::Elements, Term::TRUE, lemma)?;
        candidate.require(Term::TRUE, &parameters);
    }
    Ok(())
}

pub fn complete(candidate: &mut Candidate, group: &Group, points: &Points) -> Limited<()> {
    let Merged {
        bases,
        variables,
        body,
        ..
    } = merge(candidate, group)?;
    let values: Vec<(Term, Term)> = parameters_of(candidate.terms, body)
        .into_iter()
        .map(|parameter| (parameter, candidate.value_term(parameter)))
        .collect();
    let (terms, budget) = (&mut *candidate.terms, candidate.budget);
    let constants: Vec<Term> = variables
        .iter()
        .map(|&variable| terms.fresh("x", &[], terms.sort(variable)))
        .collect();
    let formula = terms.replace(
        body,
        values
            .into_iter()
            .chain(variables.iter().copied().zip(constants.iter().copied())),
    );
    let (mut uncovered, mut pieces) = (Player::new(formula), Vec::new());
    while let Ok(model) = uncovered.choose(terms, &[], budget)? {
        pieces.push(project(
            terms,
            &[formula],
            &constants[1..],
            &model,
            true,
            budget,
        )?);
        uncovered.avoid(terms, pieces[pieces.len() - 1].formula);
    }
    let index = terms.variable("i", Sort::INT);
    for (position, &base) in bases.iter().enumerate() {
        let terms = &mut *candidate.terms;
        let cases = pieces
            .iter()
            .rev()
            .map(|piece| (piece.formula, piece.witnesses[position]));
        let Some((_, unnamed)) =
            cases.reduce(|later, (guard, value)| (guard, terms.ite(guard, value, later.1)))
        else {
            continue;
        };
        let mut body = terms.replace(unnamed, [(constants[0], index)]);
        for point in points.named.keys().rev() {
            let (value, terms) = (cell(candidate, base, point), &mut *candidate.terms);
            let point = terms.numeral(point.clone());
            if terms.replace(unnamed, [(constants[0], point)]) != value {
                let is_here = terms.eq(index, point);
                body = terms.ite(is_here, value, body);
            }
        }
        define_cells(candidate, base, index, body);
    }
    Ok(())
}
