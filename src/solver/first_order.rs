//! Handing a problem to superposition, and reading its conclusion.

use super::{Answer, Reason, Refutation, Role, Solver};
use crate::logic::{Budget, Limited, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};
use crate::saturation::{Conclusion, Formula, Schedule};
use crate::smt::{Context, Outcome};

/// What one check of the ground parts of split clauses may cost.
const TICKS_FOR_GROUND_PARTS: u64 = 2_000_000;

/// The schedule of strategies, paused between turns.
pub struct Saturation {
    derivation: Derivation,
    schedule: Schedule,
    /// Checks the ground parts that splitting has chosen against Presburger arithmetic.
    integers: Context,
}

impl Solver {
    /// A step for each assertion and assumption.
    pub(super) fn input_steps(
        &self,
        assumptions: &[Term],
        derivation: &mut Derivation,
    ) -> Vec<Formula> {
        let input = |(position, term): (usize, Term)| {
            let step = if position + 1 == self.assertions.len() && !self.conjectures.is_empty() {
                let claims = (position as u32..).zip(&self.conjectures);
                let premises: Vec<StepId> = claims
                    .map(|(number, &claim)| derivation.add(claim, Rule::Input(number), []))
                    .collect();
                derivation.add(term, Rule::NegateConjecture, premises)
            } else {
                derivation.add(term, Rule::Input(position as u32), [])
            };
            Formula {
                term,
                step,
                is_goal: self
                    .roles
                    .get(position)
                    .is_none_or(|&role| role == Role::Goal),
            }
        };
        self.formulas(assumptions)
            .into_iter()
            .enumerate()
            .map(input)
            .collect()
    }

    pub(super) fn saturation(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Box<Saturation>> {
        let mut derivation = Derivation::default();
        let formulas = self.input_steps(assumptions, &mut derivation);
        let schedule = Schedule::new(
            &mut self.terms,
            &mut derivation,
            formulas,
            self.options.seed,
            self.share,
            budget,
        )?;
        Ok(Box::new(Saturation {
            derivation,
            schedule,
            integers: Context::new(self.options.seed, crate::smt::Recording::Off),
        }))
    }

    /// Goes on for about `ticks`.
    pub(super) fn saturate_for(
        &mut self,
        saturation: &mut Saturation,
        ticks: u64,
        budget: &Budget,
    ) -> Limited<Option<Answer>> {
        let Saturation {
            derivation,
            schedule,
            integers,
        } = saturation;
        let mut theory = |terms: &mut Terms, literals: &[Term]| {
            let outcome = budget.within(TICKS_FOR_GROUND_PARTS, || {
                integers.check(terms, &[], literals, &mut [], budget)
            })?;
            Ok(
                if let Some(Outcome::Refuted { assumptions, .. }) = outcome {
                    Some(assumptions)
                } else {
                    None
                },
            )
        };
        let end = budget.ticks().saturating_add(ticks);
        while budget.ticks() < end {
            if let Some(conclusion) = schedule.turn(
                &mut self.terms,
                derivation,
                &mut theory,
                &mut self.statistics,
                budget,
            )? {
                return Ok(Some(self.conclude(conclusion, std::mem::take(derivation))));
            }
        }
        Ok(None)
    }

    pub(super) fn saturate(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        self.statistics.note("procedure", "superposition");
        let mut saturation = self.saturation(assumptions, budget)?;
        Ok(self
            .saturate_for(&mut saturation, u64::MAX, budget)?
            .expect("the ticks do not run out"))
    }

    fn conclude(&self, conclusion: Conclusion, derivation: Derivation) -> Answer {
        match conclusion {
            Conclusion::Refuted(step) => {
                let count = self.assertions.len();
                let inputs = derivation.inputs_of(step).into_iter().map(|input| {
                    if self.conjectures.is_empty() {
                        input
                    } else {
                        input.min(count - 1)
                    }
                });
                let (assertions, assumed): (Vec<usize>, Vec<usize>) =
                    inputs.partition(|&input| input < count);
                let assumptions = assumed.into_iter().map(|input| input - count).collect();
                Answer::Refuted(Refutation {
                    assertions,
                    assumptions,
                    proof: Some((derivation, step)),
                    run: None,
                })
            }
            Conclusion::Saturated(clauses) => Answer::Saturated(clauses),
            Conclusion::Exhausted => Answer::Unknown(Reason::Incomplete(
                "saturation ended, but its axioms do not capture the problem".into(),
            )),
        }
    }
}
