//! Trading definitions for terms, in either direction. Which helps depends on the problem.

use super::definitions::defines;
use super::{Formula, terms_of};
use crate::logic::{Budget, IdMap, IdSet, Limited, Op, Sort, Symbol, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};

/// Each round unfolds the definitions whose bodies no longer mention a defined symbol.
const UNFOLDING_ROUNDS: usize = 6;
const LARGEST_UNFOLDED_BODY: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    AsGiven,
    /// Functions defined by a unit equation are replaced by their definitions.
    Unfolded,
    /// The ground subterms of the conjecture get names, which draws rewriting towards them.
    FlatGoals,
    /// All ground subterms get names.
    Flat,
}

pub fn reshape(
    terms: &mut Terms,
    derivation: &mut Derivation,
    clauses: &mut Vec<Formula>,
    shape: Shape,
    budget: &Budget,
) -> Limited<()> {
    match shape {
        Shape::AsGiven => {}
        Shape::Unfolded => {
            for _ in 0..UNFOLDING_ROUNDS {
                if !unfold(terms, derivation, clauses, budget)? {
                    break;
                }
            }
        }
        Shape::FlatGoals | Shape::Flat => {
            flatten(terms, derivation, clauses, shape == Shape::Flat, budget)?
        }
    }
    Ok(())
}

/// Eliminates some definitions that do not depend on each other. Returns whether there were any.
fn unfold(
    terms: &mut Terms,
    derivation: &mut Derivation,
    clauses: &mut Vec<Formula>,
    budget: &Budget,
) -> Limited<bool> {
    let mut definitions: IdMap<Symbol, (Term, Term, StepId)> = IdMap::default();
    let mut mentioned = IdSet::default();
    clauses.retain(|clause| {
        let (Op::Eq, &[left, right]) = (terms.op(clause.term), terms.args(clause.term)) else {
            return true;
        };
        for (head, body) in [(left, right), (right, left)]
            .into_iter()
            .filter(|&(head, body)| defines(terms, head, body))
        {
            let parts = terms.subterms(&[body]);
            let symbols: Vec<Symbol> = parts.iter().filter_map(|&part| terms.head(part)).collect();
            if let Some(symbol) = terms.head(head)
                && parts.len() <= LARGEST_UNFOLDED_BODY
                && !(mentioned.contains(&symbol) || definitions.contains_key(&symbol))
                && !symbols
                    .iter()
                    .any(|other| *other == symbol || definitions.contains_key(other))
            {
                definitions.insert(symbol, (head, body, clause.step));
                mentioned.extend(symbols);
                return false;
            }
        }
        true
    });
    for clause in clauses.iter_mut().filter(|_| !definitions.is_empty()) {
        let (mut used, mut memo) = (Vec::new(), IdMap::default());
        let unfolded = terms.transform(clause.term, &mut memo, |terms, term, args| {
            let Some(&(head, body, step)) =
                terms.head(term).and_then(|symbol| definitions.get(&symbol))
            else {
                return terms.with_args(term, args);
            };
            used.push(step);
            terms.substitute(body, &terms.owned_args(head), args)
        });
        budget.spend(20 * memo.len() as u64)?;
        used.sort_unstable();
        used.dedup();
        *clause = clause.becomes(unfolded, Rule::Unfolding, &used, derivation);
    }
    Ok(!definitions.is_empty())
}

fn flatten(
    terms: &mut Terms,
    derivation: &mut Derivation,
    clauses: &mut Vec<Formula>,
    everywhere: bool,
    budget: &Budget,
) -> Limited<()> {
    // An equation between a constant and an application is a definition already.
    let is_definition = |terms: &Terms, term: Term| {
        terms.op(term) == Op::Eq
            && terms.args(term).iter().any(|&side| terms.is_constant(side))
            && terms.args(term).iter().all(|&side| {
                !terms.is_variable(side)
                    && terms.args(side).iter().all(|&arg| terms.is_constant(arg))
            })
    };
    let is_chosen = |terms: &Terms, clause: &Formula| {
        (everywhere || clause.is_goal) && !is_definition(terms, clause.term)
    };
    let chosen: Vec<Formula> = clauses
        .iter()
        .copied()
        .filter(|clause| is_chosen(terms, clause))
        .collect();
    let (mut names, mut steps, mut definitions) = (IdMap::default(), IdMap::default(), Vec::new());
    for term in terms.subterms(&terms_of(&chosen)) {
        budget.spend(20)?;
        if terms.is_closed(term) && terms.sort(term) != Sort::BOOL && !terms.args(term).is_empty() {
            let sides = [
                terms.transform(term, &mut names, Terms::with_args),
                terms.fresh("c", &[], terms.sort(term)),
            ];
            let definition =
                Formula::introduced(terms.make(Op::Eq, &sides), Rule::Definition, derivation);
            names.insert(term, sides[1]);
            steps.insert(term, definition.step);
            definitions.push(Formula {
                is_goal: !everywhere,
                ..definition
            });
        }
    }
    for clause in clauses.iter_mut() {
        if is_chosen(terms, clause) {
            let used: Vec<StepId> = terms
                .subterms(&[clause.term])
                .iter()
                .filter_map(|term| steps.get(term).copied())
                .collect();
            budget.spend(20 * used.len() as u64)?;
            *clause = clause.becomes(
                terms.transform(clause.term, &mut names, Terms::with_args),
                Rule::Naming,
                &used,
                derivation,
            );
        }
    }
    clauses.splice(..0, definitions);
    Ok(())
}
