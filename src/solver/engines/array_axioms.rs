//! First-order problems that bring their own axioms for arrays go to the core.
//!
//! ```text
//! forall A, I, E. read(write(A, I, E), I) = E    and its twin    so read is select, write is store
//! ```
//!
//! A refutation of the ground formulas is one of the problem. A model of them counts only if the
//! problem has no other axioms than the laws of arrays.

use super::interface::Engine;
use crate::fragments::{Axiomatised, Checker};
use crate::logic::scheduler::{Status, Turn};
use crate::logic::{Limited, Term};
use crate::model::{Model, Obstacle};
use crate::proof::Rule;
use crate::smt::{Assertion, Context, Outcome};
use crate::solver::answer::{Answer, Lifted, Reason};
use crate::solver::query::{GroundProblem, Query, Translation};

pub struct ArrayAxioms(pub Axiomatised);

impl Engine for ArrayAxioms {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        let status = budget.within(turn.ticks, || self.solve(query))?;
        Ok(status.unwrap_or(Status::Paused))
    }
}

impl ArrayAxioms {
    fn solve(&self, query: &mut Query) -> Limited<Status<Answer>> {
        let problem = &self.0;
        // The checker cannot follow this translation of integers, so other engines must refute.
        if query.features.integers {
            return self.seek_model(query, None);
        }
        let mut context = query.new_context();
        if !problem.is_extensional {
            context.forgo_sweeps();
        }
        let outcome = search(query, &mut context, &problem.weakened)?;
        if matches!(outcome, Outcome::Refuted { .. }) {
            let translation = Translation {
                rule: Rule::ArrayAxioms,
                originals: query.formulas(),
                formulas: &problem.weakened,
                evidence: problem.evidence.clone(),
            };
            return query
                .answer_translated(query.refuted_by_all(), &context, Some(translation))
                .map(Status::Answered);
        }

        self.seek_model(
            query,
            Some(outcome).filter(|_| problem.weakened == problem.ground),
        )
    }

    /// `known` is the outcome for the ground formulas, if they have been searched.
    fn seek_model(&self, query: &mut Query, known: Option<Outcome>) -> Limited<Status<Answer>> {
        let problem = &self.0;
        if !problem.has_only_array_laws(query.terms, query.budget)? {
            return Ok(Status::Exhausted);
        }
        // A refutation might now use extensionality, which the axioms lack. Only a model counts.
        let outcome = match known {
            Some(outcome) => outcome,
            None => search(query, &mut query.new_context(), &problem.ground)?,
        };
        match outcome {
            Outcome::Model(model) => self.check(query, model).map(Status::Answered),
            Outcome::Refuted { .. } | Outcome::GaveUp(_) => Ok(Status::Exhausted),
        }
    }

    fn check(&self, query: &mut Query, model: Model) -> Limited<Answer> {
        let mut checker = Checker::new(&model, query.budget);
        for (position, &formula) in self.0.ground.iter().enumerate() {
            match checker.value(query.terms, formula) {
                Ok(value) if value.is_true() => {}
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                _ => return Ok(Answer::Unknown(Reason::FailedCheck(position))),
            }
        }
        Ok(Answer::Lifted(Lifted {
            model,
            symbols: self.0.symbols.clone(),
            assumptions: query.assumptions.to_vec(),
        }))
    }
}

fn search(query: &mut Query, context: &mut Context, formulas: &[Term]) -> Limited<Outcome> {
    let assertions: Vec<Assertion> = formulas.iter().copied().map(Assertion::plain).collect();
    query.search(context, GroundProblem::plain(&assertions), None)
}
