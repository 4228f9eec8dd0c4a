//! `(labels)`: the labelled formulas that the last model or candidate rests on.
//!
//! ```text
//! (not (and (! p :lblneg first) (! q :lblneg second)))      with q false:  (labels second)
//! ```
//!
//! A `:lblpos` formula counts if it is true, and a `:lblneg` one if it is false. Of several parts
//! that would each account for the value of a junction, only the first does. Boogie reads the path
//! to a failing assertion off the result.

use super::session::Session;
use crate::fragments::Checker;
use crate::logic::{Budget, IdMap, Limited, Op, Term, Terms, walk};
use crate::solver::{Answer, Candidate};
use crate::syntax::smtlib::symbol_text;

impl Session {
    pub(super) fn labels(&mut self, budget: &Budget) -> Limited<String> {
        let formulas = self.solver.formulas(&[]);
        let (terms, candidate) = self.solver.terms_and_candidate();
        let grounds = match (self.last.as_ref().map(|last| &last.answer), candidate) {
            (Some(Answer::Satisfied(model)), _)
            | (Some(Answer::Unknown(_)), Some(Candidate { model, atoms: None })) => {
                let mut checker = Checker::new(model, budget);
                let truth = |terms: &mut Terms, formula| {
                    Ok(checker
                        .value(terms, formula)
                        .ok()
                        .map(|value| value.is_true()))
                };
                grounds(terms, formulas, truth)?
            }
            (
                Some(Answer::Unknown(_)),
                Some(Candidate {
                    atoms: Some(atoms), ..
                }),
            ) => {
                let mut partial = PartialTruth {
                    atoms,
                    budget,
                    simplified: IdMap::default(),
                    known: IdMap::default(),
                };
                grounds(terms, formulas, |terms, formula| partial.of(terms, formula))?
            }
            _ => IdMap::default(),
        };
        let mut text = "(labels".to_owned();
        for label in self.environment.labels() {
            if grounds.get(&label.formula) == Some(&Some(label.is_positive)) {
                text = text + " " + &symbol_text(&label.name);
            }
        }
        Ok(text + ")")
    }
}

/// The subformulas that account for the truth of `pending`, with their values where those are known.
fn grounds(
    terms: &mut Terms,
    mut pending: Vec<Term>,
    mut truth: impl FnMut(&mut Terms, Term) -> Limited<Option<bool>>,
) -> Limited<IdMap<Term, Option<bool>>> {
    let mut found = IdMap::default();
    while let Some(formula) = pending.pop() {
        if found.contains_key(&formula) {
            continue;
        }
        let value = truth(terms, formula)?;
        found.insert(formula, value);
        if !terms.is_truth_functional(formula) {
            continue;
        }
        let (op, parts) = (terms.op(formula), terms.owned_args(formula));
        match (op, value) {
            (Op::And, Some(false)) | (Op::Or | Op::Implies, Some(true)) => {
                for (position, &part) in parts.iter().enumerate() {
                    let deciding = op == Op::Or || op == Op::Implies && position + 1 == parts.len();
                    if truth(terms, part)? == Some(deciding) {
                        pending.push(part);
                        break;
                    }
                }
            }
            (Op::Ite, _) => {
                let taken =
                    truth(terms, parts[0])?.map(|holds| if holds { parts[1] } else { parts[2] });
                pending.extend(taken.into_iter().chain([parts[0]]));
            }
            _ => pending.extend(parts),
        }
    }
    Ok(found)
}

/// Truth in a candidate, which gives values to its relevant atoms only.
struct PartialTruth<'a> {
    atoms: &'a IdMap<Term, bool>,
    budget: &'a Budget,
    simplified: IdMap<Term, Term>,
    known: IdMap<Term, Option<bool>>,
}

impl PartialTruth<'_> {
    fn of(&mut self, terms: &mut Terms, formula: Term) -> Limited<Option<bool>> {
        let parts = |terms: &mut Terms, term: Term, out: &mut Vec<Term>| {
            if terms.is_truth_functional(term) {
                out.extend(terms.args(term));
            }
        };
        let mut inner = IdMap::default();
        walk::try_fold(
            terms,
            formula,
            &mut self.known,
            parts,
            |terms, term, values| {
                if !values.is_empty() {
                    return Ok(combine(terms.op(term), values));
                }
                // The search has seen the atom in this form.
                let sealed = terms.with_sealed_quantifiers(term, self.budget)?;
                let seen = terms.simplify(sealed, &mut self.simplified, self.budget)?;
                Ok(walk::fold(
                    terms,
                    seen,
                    &mut inner,
                    parts,
                    |terms, term, values| match term {
                        Term::TRUE | Term::FALSE => Some(term == Term::TRUE),
                        _ if values.is_empty() => self.atoms.get(&term).copied(),
                        _ => combine(terms.op(term), values),
                    },
                ))
            },
        )
    }
}

/// A connective in Kleene's logic of three values.
fn combine(op: Op, values: &[Option<bool>]) -> Option<bool> {
    let junction = |deciding: bool, values: &[Option<bool>]| match values.contains(&Some(deciding))
    {
        true => Some(deciding),
        false => (!values.contains(&None)).then_some(!deciding),
    };
    match (op, values) {
        (Op::And | Op::Or, _) => junction(op == Op::Or, values),
        (Op::Not, &[value]) => Some(!value?),
        (Op::Implies, &[premise, conclusion]) => {
            junction(true, &[premise.map(|holds| !holds), conclusion])
        }
        (Op::Ite, &[Some(holds), then, otherwise]) => {
            if holds {
                then
            } else {
                otherwise
            }
        }
        (Op::Ite, &[None, then, otherwise]) => then.filter(|_| then == otherwise),
        (Op::Eq, &[left, right]) => Some(left? == right?),
        _ => None,
    }
}
