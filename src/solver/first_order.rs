//! Handing a problem to superposition, and reading its conclusion.

use super::{Answer, Reason, Refutation, Role, Solver};
use crate::logic::{Budget, Limited, Term};
use crate::proof::{Derivation, Rule, StepId};
use crate::saturation::{Conclusion, Formula, Schedule};

impl Solver {
    /// A step for each assertion and assumption.
    pub(super) fn input_steps(&self, assumptions: &[Term], derivation: &mut Derivation) -> Vec<Formula> {
        let input = |(position, term): (usize, Term)| {
            let step = if position + 1 == self.assertions.len() && !self.conjectures.is_empty() {
                let claims = (position as u32..).zip(&self.conjectures);
                let premises: Vec<StepId> =
                    claims.map(|(number, &claim)| derivation.add(claim, Rule::Input(number), [])).collect();
                derivation.add(term, Rule::NegateConjecture, premises)
            } else {
                derivation.add(term, Rule::Input(position as u32), [])
            };
            Formula { term, step, is_goal: self.roles.get(position).is_none_or(|&role| role == Role::Goal) }
        };
        self.formulas(assumptions).into_iter().enumerate().map(input).collect()
    }

    pub(super) fn saturate(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        self.statistics.note("procedure", "superposition");
        let mut derivation = Derivation::default();
        let formulas = self.input_steps(assumptions, &mut derivation);
        let mut schedule =
            Schedule::new(&mut self.terms, &mut derivation, formulas, self.options.seed, budget)?;
        loop {
            if let Some(conclusion) =
                schedule.round(&mut self.terms, &mut derivation, &mut self.statistics, budget)?
            {
                return Ok(self.conclude(conclusion, derivation));
            }
        }
    }

    pub(super) fn conclude(&self, conclusion: Conclusion, derivation: Derivation) -> Answer {
        match conclusion {
            Conclusion::Refuted(step) => {
                let count = self.assertions.len();
                let inputs = derivation
                    .inputs_of(step)
                    .into_iter()
                    .map(|input| if self.conjectures.is_empty() { input } else { input.min(count - 1) });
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
