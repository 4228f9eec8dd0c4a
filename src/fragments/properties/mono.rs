//! SAT-MONO (Alberti, Ghilardi and Sharygina, 2015): one variable, which atoms may relate to the
//! elements at it.
//!
//! ```text
//! property     forall i. i < a[i] < b[i]
//! lemma        forall i. exists d e. i < d < e        Presburger arithmetic
//! witnesses    d = i + 1,  e = i + 2                  the unnamed cells of a and b
//! ```
//!
//! No atom relates two cells of one array, so each index can be filled on its own. The property
//! therefore has a model exactly if the lemma and the instances at the named indexes do.

use super::index_set::IndexSet;
use crate::check::axioms_about;
use crate::fragments::presburger::{Player, project};
use crate::fragments::universals::completion::{cell, define_cells};
use crate::fragments::universals::{Base, Group, parameters_of};
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, Sort, Term, Terms};
use crate::proof::{Rule, Step};
use crate::smt::Candidate;
use std::iter::zip;

/// What the universals and the true array equations of a group say of one index.
struct Merged {
    /// Those universals and equations.
    premises: Vec<Term>,
    bases: Vec<Base>,
    index: Term,
    /// A variable in place of each base's read at `index`.
    elements: Vec<Term>,
    body: Term,
}

impl Merged {
    fn of(candidate: &mut Candidate, group: &Group) -> Limited<Merged> {
        let mut equations = group.equations.clone();
        equations.retain(|&equation| candidate.is_true(equation));
        let terms = &mut *candidate.terms;
        let index = group.properties[0].variables[0];
        let bases = group.to_complete(terms);

        let mut premises = Vec::new();
        let mut conjuncts = Vec::new();
        for property in &group.properties {
            premises.push(property.literal);
            conjuncts.push(terms.substitute(property.body, &property.variables, &[index]));
        }
        for equation in equations {
            let sides = terms.operands(equation);
            let [left, right] = sides.map(|array| terms.read_through(array, index));
            premises.push(equation);
            conjuncts.push(terms.eq(left, right));
        }
        let statement = terms.and(&conjuncts);

        let elements: Vec<Term> = bases
            .iter()
            .map(|base| terms.variable("d", base.element_sort(terms)))
            .collect();
        let reads: Vec<Term> = bases.iter().map(|base| base.read(terms, index)).collect();
        let body = terms.replace(statement, zip(reads, elements.iter().copied()));
        let body = terms.simplify(body, &mut IdMap::default(), candidate.budget)?;
        Ok(Merged {
            premises,
            bases,
            index,
            elements,
            body,
        })
    }
}

/// Proposes that every index has elements, unless `stated` has the same conjunction of premises.
pub fn require_elements(
    candidate: &mut Candidate,
    group: &Group,
    stated: &mut IdSet<Term>,
) -> Limited<()> {
    let merged = Merged::of(candidate, group)?;
    let terms = &mut *candidate.terms;
    let premise = terms.and(&merged.premises);
    if !stated.insert(premise) {
        return Ok(());
    }
    let parameters = parameters_of(terms, merged.body);
    let has_elements = terms.quantify(Op::Exists, &merged.elements, merged.body);
    let everywhere = terms.quantify(Op::Forall, &[merged.index], has_elements);
    let lemma = terms.implies(premise, everywhere);
    let aids = Vec::from_iter(own_elements(terms, &merged, has_elements));
    candidate.propose_aided(Rule::Elements, Term::TRUE, lemma, aids)?;
    candidate.require(Term::TRUE, &parameters);
    Ok(())
}

/// For a proof: the axiom that there are such elements if the arrays' own will do.
fn own_elements(terms: &mut Terms, merged: &Merged, has_elements: Term) -> Option<Step> {
    if terms.op(has_elements) != Op::Exists {
        return None;
    }
    let (variables, _) = terms.binder_parts(has_elements);
    let mut reads = Vec::new();
    for variable in variables {
        let position = merged
            .elements
            .iter()
            .position(|&element| element == variable)?;
        reads.push(merged.bases[position].read(terms, merged.index));
    }
    let axiom = *axioms_about(terms, has_elements, &reads).first()?;
    Some(Step::lemma(
        axiom,
        Rule::Instance,
        [&[has_elements], &reads[..]].concat(),
    ))
}

/// Defines the group's arrays: as the core has them at the points, and by witnesses elsewhere.
pub fn complete(candidate: &mut Candidate, group: &Group, index_set: &IndexSet) -> Limited<()> {
    let merged = Merged::of(candidate, group)?;
    let mut images = Vec::new();
    for parameter in parameters_of(candidate.terms, merged.body) {
        images.push((parameter, candidate.value_term(parameter)));
    }
    // The ground solver needs constants in place of the variables.
    let terms = &mut *candidate.terms;
    let mut constant_for = |variable: Term| {
        let constant = terms.fresh("x", &[], terms.sort(variable));
        images.push((variable, constant));
        constant
    };
    let some_index = constant_for(merged.index);
    let elements: Vec<Term> = merged.elements.iter().copied().map(constant_for).collect();
    let formula = terms.replace(merged.body, images);
    let pieces = cover_indexes(terms, formula, &elements, candidate.budget)?;

    let index = terms.variable("i", Sort::INT);
    let Some((last, earlier)) = pieces.split_last() else {
        return Ok(());
    };
    for (column, &base) in merged.bases.iter().enumerate() {
        let mut unnamed = last.witnesses[column];
        for piece in earlier.iter().rev() {
            unnamed = candidate
                .terms
                .ite(piece.guard, piece.witnesses[column], unnamed);
        }
        let mut body = candidate.terms.replace(unnamed, [(some_index, index)]);
        for position in index_set.points.keys().rev() {
            let value = cell(candidate, base, position);
            let terms = &mut *candidate.terms;
            let point = terms.numeral(position.clone());
            if terms.replace(unnamed, [(some_index, point)]) != value {
                let is_here = terms.eq(index, point);
                body = terms.ite(is_here, value, body);
            }
        }
        define_cells(candidate, base, index, body);
    }
    Ok(())
}

/// At the indexes that satisfy `guard`, these terms in the index will do for the elements.
struct Piece {
    guard: Term,
    witnesses: Vec<Term>,
}

/// Finds elements for an index that no piece covers, and generalises them by model-based
/// projection, until there is no such index.
fn cover_indexes(
    terms: &mut Terms,
    formula: Term,
    elements: &[Term],
    budget: &Budget,
) -> Limited<Vec<Piece>> {
    let mut uncovered = Player::new(formula);
    let mut pieces = Vec::new();
    while let Ok(model) = uncovered.choose(terms, &[], budget)? {
        let cube = project(terms, &[formula], elements, &model, true, budget)?;
        uncovered.avoid(terms, cube.formula);
        pieces.push(Piece {
            guard: cube.formula,
            witnesses: cube.witnesses,
        });
    }
    Ok(pieces)
}
