//! Rules out a derivation that exists only because an operation outside linear arithmetic was taken for
//! any value. The operation is given its true results at the operands that the derivation has:
//!
//! ```text
//! x * y         becomes         if x = 3 and y = 2 then 6 else x * y
//! ```
//!
//! That changes no meaning, but the search now sees these cases. It settles programs that compute with few
//! different values.

use super::derivation::tree;
use crate::logic::{Budget, IdMap, Limited, OrderedMap, OrderedSet, Sort, Term, Terms};
use crate::model::Evaluator;
use crate::programs::clauses::{System, linear_form};
use crate::programs::{Decide, Finding, is_linear_operation};

/// Each round makes one more link of a chain of operations exact.
const MOST_ROUNDS: usize = 40;
/// An operation with more cases has operands that take any values.
const MOST_CASES: usize = 64;

/// An operation of a clause, in one node of the derivation.
struct Use {
    clause: usize,
    operation: Term,
    /// What it and its operands are in the linear formulas.
    result: Term,
    operands: Vec<Term>,
}

/// An equivalent system in which the derivation by `clauses` fails in linear arithmetic too, if one is found.
pub fn refined(
    terms: &mut Terms,
    system: &System,
    clauses: &[usize],
    decide: Decide,
    budget: &Budget,
) -> Limited<Option<System>> {
    let (nodes, exact) = tree(terms, system, clauses, budget)?;
    let mut images = IdMap::default();
    let mut formulas: Vec<Term> = exact
        .iter()
        .map(|&formula| linear_form(terms, formula, &mut images))
        .collect();
    let mut uses = Vec::new();
    for (&clause, node) in clauses.iter().zip(&nodes) {
        let original = &system.clauses[clause];
        // The copies of variables are made in ascending order.
        let mut copies = original
            .variables(terms)
            .into_iter()
            .zip(node.clause.variables(terms))
            .collect();
        for operation in terms.subterms(&original.roots()) {
            if terms.sort(operation) == Sort::INT && !is_linear_operation(terms, operation) {
                let operands = operands_of(terms, operation);
                let mut image = |term| {
                    let copy = terms.transform(term, &mut copies, Terms::with_args);
                    linear_form(terms, copy, &mut images)
                };
                uses.push(Use {
                    clause,
                    operation,
                    result: image(operation),
                    operands: operands.into_iter().map(image).collect(),
                });
            }
        }
    }

    let mut cases: OrderedMap<(usize, Term), OrderedSet<Vec<Term>>> = OrderedMap::default();
    for _ in 0..MOST_ROUNDS {
        let model = match decide(terms, &formulas)? {
            Finding::Model(model) => model,
            Finding::Refuted => return Ok(with_cases(terms, system, cases)),
            Finding::Unknown(_) => break,
        };
        let mut evaluator = Evaluator::default();
        for Use {
            clause,
            operation,
            result,
            operands,
        } in &uses
        {
            let mut values = Vec::new();
            for &operand in operands {
                values.push(
                    evaluator
                        .ground_value(terms, &model, operand, budget)?
                        .to_term(terms, Sort::INT),
                );
            }
            if let Some(value) = result_at(terms, *operation, &values) {
                let [is_case, is_right] = [
                    are_equal(terms, operands, &values),
                    terms.eq(*result, value),
                ];
                formulas.push(terms.implies(is_case, is_right));
                cases
                    .entry((*clause, *operation))
                    .or_default()
                    .insert(values);
            }
        }
    }
    Ok(None)
}

/// The integers that an operation takes, perhaps by way of bit-vectors.
fn operands_of(terms: &Terms, operation: Term) -> Vec<Term> {
    let mut parts = terms.subterms_where(&[operation], |part| {
        part == operation || terms.is_word(part)
    });
    parts.retain(|&part| part != operation && terms.sort(part) == Sort::INT);
    parts
}

/// Nothing for a division by zero.
fn result_at(terms: &mut Terms, operation: Term, values: &[Term]) -> Option<Term> {
    let result = terms.replace(
        operation,
        operands_of(terms, operation)
            .into_iter()
            .zip(values.iter().copied()),
    );
    terms.is_value(result).then_some(result)
}

fn are_equal(terms: &mut Terms, operands: &[Term], values: &[Term]) -> Term {
    let equations: Vec<Term> = operands
        .iter()
        .zip(values)
        .map(|(&operand, &value)| terms.eq(operand, value))
        .collect();
    terms.and(&equations)
}

fn with_cases(
    terms: &mut Terms,
    system: &System,
    mut cases: OrderedMap<(usize, Term), OrderedSet<Vec<Term>>>,
) -> Option<System> {
    if cases.is_empty() || cases.values().any(|own| own.len() > MOST_CASES) {
        return None;
    }
    let mut refined = system.clone();
    let mut images: IdMap<usize, IdMap<Term, Term>> = IdMap::default();
    // An inner operation has the smaller id, so the operands of each have their own cases by then.
    cases.sort_keys();
    for ((clause, operation), all_values) in cases {
        let images = images.entry(clause).or_default();
        let operands: Vec<Term> = operands_of(terms, operation)
            .into_iter()
            .map(|operand| terms.transform(operand, images, Terms::with_args))
            .collect();
        let mut choice = terms.transform(operation, images, Terms::with_args);
        for values in all_values {
            let [is_case, value] = [
                are_equal(terms, &operands, &values),
                result_at(terms, operation, &values)?,
            ];
            choice = terms.ite(is_case, value, choice);
        }
        images.insert(operation, choice);
    }
    for (position, clause) in refined.clauses.iter_mut().enumerate() {
        let images = images.entry(position).or_default();
        *clause = clause.map(|root| terms.transform(root, images, Terms::with_args));
    }
    Some(refined)
}
