//! Skolem arithmetic, in which positive integers are multiplied but never added. A number is the
//! multiset of its prime factors, so the procedure for multisets decides it.

use super::interface::Engine;
use crate::fragments::{Macros, Normalised, Properties, Skolem};
use crate::logic::Limited;
use crate::logic::scheduler::{Status, Turn};
use crate::proof::Rule;
use crate::smt::{Assertion, Outcome};
use crate::solver::answer::Answer;
use crate::solver::query::{GroundProblem, Query, Translation};

pub struct SkolemArithmetic(pub Skolem);

impl Engine for SkolemArithmetic {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        budget
            .within(turn.ticks, || solve(query, &self.0))
            .map(Status::of)
    }
}

fn solve(query: &mut Query, skolem: &Skolem) -> Limited<Answer> {
    let problem = Normalised::new(
        query.terms,
        &skolem.formulas,
        |_| false,
        Macros::Keep,
        query.budget,
    )?;
    let assertions: Vec<Assertion> = problem
        .formulas
        .iter()
        .copied()
        .map(Assertion::plain)
        .collect();
    let mut context = query.new_context();
    let mut procedure = Properties::attempting(0);

    let outcome = match query.search(
        &mut context,
        GroundProblem::plain(&assertions),
        Some(&mut procedure),
    )? {
        Outcome::Model(mut model) => {
            skolem.complete(query.terms, &mut model, query.budget)?;
            Outcome::Model(model)
        }
        // That the numbers are positive is what makes the translation right, so a core must keep
        // it.
        Outcome::Refuted { .. } => query.refuted_by_all(),
        gave_up @ Outcome::GaveUp(_) => gave_up,
    };
    let translation = Translation {
        rule: Rule::PrimeFactors,
        originals: query.witnessed()?,
        formulas: &skolem.formulas,
        evidence: skolem.evidence(),
    };
    query.answer_translated(outcome, &context, Some(translation))
}
