//! Problems with quantifiers or lambdas: decided if they are in a fragment, and else attempted in turns.

use super::features::Features;
use super::{Answer, Engine, Reason, Solver};
use crate::decide::{Checker, Normalised, Outside, Properties, Skolem, classify, close_definitions};
use crate::ground::{Assertion, Context, Outcome};
use crate::logic::{Budget, Limited, Term};
use crate::model::Definition;
use crate::proof::Derivation;
use crate::saturation::Schedule;
use crate::syntax::smtlib::Printer;

/// Outside the fragments, each attempt may take twice the ticks and the rounds of the last.
const FIRST_TICKS: u64 = 2_000_000;
const FIRST_ROUNDS: usize = 16;
const ATTEMPTS: u32 = 7;

impl Solver {
    pub(super) fn normalised(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Normalised> {
        let (formulas, assertions) = (self.formulas(assumptions), &self.assertions);
        Normalised::new(
            &mut self.terms,
            &formulas,
            |position| assertions.get(position).is_some_and(|own| !own.is_tracked),
            budget,
        )
    }

    pub(super) fn quantified(
        &mut self,
        features: Features,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let may_saturate = self.options.engine == Engine::Auto && features.is_first_order();
        if may_saturate && !features.integers && !features.arrays && (features.relations || features.objects)
        {
            return self.saturate(assumptions, budget);
        }
        let problem = self.normalised(assumptions, budget)?;
        match classify(&mut self.terms, &problem.formulas, budget)? {
            Ok(fragment) => {
                self.statistics.note("procedure", fragment.procedure());
                let answer = self.instantiate(features, &problem, assumptions, &[], usize::MAX, budget)?;
                Ok(self.with_finer_proof(answer, features, assumptions, budget))
            }
            Err(_) if may_saturate && !features.integers && !features.arrays => {
                self.saturate(assumptions, budget)
            }
            Err(outside) => {
                let cause = self.describe(&outside);
                self.statistics.note("outside", cause.clone());
                match self.attempt(features, &problem, assumptions, &outside, may_saturate, budget) {
                    Ok(answer) => Ok(answer.unwrap_or(Answer::Unknown(Reason::Incomplete(cause)))),
                    Err(interrupt) => {
                        Ok(Answer::Unknown(Reason::LimitOutside(Box::new(interrupt.into()), cause)))
                    }
                }
            }
        }
    }

    pub(super) fn describe(&self, outside: &Outside) -> String {
        let culprit: String =
            Printer::new(&self.terms, &[outside.culprit]).term(outside.culprit).chars().take(200).collect();
        format!(
            "at {culprit}, {}{}",
            outside.cause,
            outside.hint.map(|hint| format!(" (hint: {hint})")).unwrap_or_default()
        )
    }

    /// Instantiation, instantiation over short ranges, and saturation, in turns that grow.
    fn attempt(
        &mut self,
        features: Features,
        problem: &Normalised,
        assumptions: &[Term],
        outside: &Outside,
        may_saturate: bool,
        budget: &Budget,
    ) -> Limited<Option<Answer>> {
        let (mut derivation, mut schedule) = (Derivation::default(), None);
        if may_saturate {
            let formulas = self.input_steps(assumptions, &mut derivation);
            schedule =
                Some(Schedule::new(&mut self.terms, &mut derivation, formulas, self.options.seed, budget)?);
        }
        for attempt in 0.. {
            if attempt < ATTEMPTS {
                self.statistics.note("procedure", "model-based instantiation");
                let longest = self.terms.numeral(1i64 << attempt);
                let short: Vec<Term> =
                    outside.lengths.iter().map(|&length| self.terms.le(length, longest)).collect();
                for bounds in [&short[..], &[]].into_iter().skip(usize::from(short.is_empty())) {
                    let work = || {
                        self.instantiate(
                            features,
                            problem,
                            assumptions,
                            bounds,
                            FIRST_ROUNDS << attempt,
                            budget,
                        )
                    };
                    match budget.within(FIRST_TICKS << attempt, work)? {
                        Some(answer @ Answer::Satisfied(_)) => return Ok(Some(answer)),
                        Some(answer @ Answer::Refuted(_)) if bounds.is_empty() => {
                            return Ok(Some(self.with_finer_proof(answer, features, assumptions, budget)));
                        }
                        _ => {}
                    }
                }
            } else if schedule.is_none() {
                break;
            }
            let Some(running) = &mut schedule else { continue };
            self.statistics.note("procedure", "superposition");
            if let Some(conclusion) =
                running.round(&mut self.terms, &mut derivation, &mut self.statistics, budget)?
            {
                match self.conclude(conclusion, std::mem::take(&mut derivation)) {
                    Answer::Unknown(_) => schedule = None,
                    answer => return Ok(Some(answer)),
                }
            }
        }
        Ok(None)
    }

    /// Solves a problem of Skolem arithmetic as one about multisets.
    pub(super) fn skolem(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Option<Answer>> {
        // Positivity is what makes the translation right, so a core must keep it: nothing is tracked.
        let formulas = self.formulas(assumptions);
        let Some(skolem) = Skolem::recognise(&mut self.terms, &formulas, budget)? else { return Ok(None) };
        self.statistics.note("procedure", "power structures");
        let problem = Normalised::new(&mut self.terms, &skolem.formulas, |_| false, budget)?;
        let assertions: Vec<Assertion> = problem.formulas.iter().copied().map(Assertion::plain).collect();
        let mut context = Context::new(self.options.seed, self.records_proofs);
        let outcome = match self.search(
            &mut context,
            Features::default(),
            &assertions,
            &[],
            Some(&mut Properties::new(0)),
            budget,
        )? {
            Outcome::Model(mut model) => {
                skolem.complete(&self.terms, &mut model, budget).map(|()| Outcome::Model(model))?
            }
            Outcome::Refuted { .. } => self.with_assumptions_apart(
                Outcome::Refuted { assertions: (0..formulas.len()).collect(), assumptions: Vec::new() },
                assumptions,
            ),
            gave_up => gave_up,
        };
        self.answer(outcome, &context, assumptions, budget).map(Some)
    }

    /// One run of the core with the procedures for quantifiers. `bounds` are asserted as well.
    fn instantiate(
        &mut self,
        features: Features,
        problem: &Normalised,
        assumptions: &[Term],
        bounds: &[Term],
        rounds: usize,
        budget: &Budget,
    ) -> Limited<Answer> {
        let given = self.assertions.len() + assumptions.len();
        let is_tracked =
            |position: usize| self.assertions.get(position).map_or(position < given, |own| own.is_tracked);
        let formulas = problem.formulas.iter().chain(bounds).enumerate();
        let assertions: Vec<Assertion> = formulas
            .map(|(position, &formula)| Assertion { formula, depth: 0, is_tracked: is_tracked(position) })
            .collect();
        let mut context = Context::new(self.options.seed, self.records_proofs);
        let outcome = self.search(
            &mut context,
            features,
            &assertions,
            &[],
            Some(&mut Properties::new(rounds)),
            budget,
        )?;
        let outcome = match outcome {
            Outcome::Model(mut model) => {
                for (&array, &body) in &problem.inlined {
                    model
                        .define_by_formula(self.terms.op(array), Definition { parameters: Vec::new(), body });
                }
                close_definitions(&mut self.terms, &mut model, budget)?;
                let mut checker = Checker::new(&model, budget);
                if !problem
                    .axioms
                    .iter()
                    .all(|&axiom| checker.value(&mut self.terms, axiom).is_ok_and(|value| value.is_true()))
                {
                    return Ok(Answer::Unknown(Reason::Incomplete(
                        "no model was found in which set.universe holds every set".into(),
                    )));
                }
                Outcome::Model(model)
            }
            other => self.with_assumptions_apart(other, assumptions),
        };
        match self.answer(outcome, &context, assumptions, budget)? {
            // Outside the fragments a completed model is only a guess, and a wrong one no defect.
            Answer::Unknown(Reason::FailedCheck(_)) if rounds < usize::MAX => {
                Ok(Answer::Unknown(Reason::Incomplete(String::new())))
            }
            answer => Ok(answer),
        }
    }
}
