//! Which engine gets a problem, and the check of the model that comes back.

use super::features::{Features, is_object};
use super::{Answer, Engine, Reason, Refutation, Solver};
use crate::decide::Products;
use crate::ground::{Context, Outcome, Procedure};
use crate::logic::{Budget, Limited, Term};
use crate::model::{Evaluator, Model, Obstacle};
use crate::proof::{Derivation, Rule};

/// What superposition may spend on a finer proof of what the ground core has refuted.
const TICKS_FOR_A_PROOF: u64 = 200_000_000;

impl Solver {
    pub(super) fn route(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        let (features, engine) = (self.features(assumptions), self.options.engine);
        if engine == Engine::Superposition || engine == Engine::Auto && features.quantifiers {
            return self.saturate(assumptions, budget);
        } else if features.quantifiers {
            return Ok(Answer::Unknown(Reason::Incomplete("quantifiers need saturation".into())));
        }
        let answer = self.refine(features, assumptions, budget)?;
        if matches!(answer, Answer::Refuted(_))
            && self.options.print_proof
            && engine == Engine::Auto
            && !features.integers
        {
            let statistics = self.statistics.clone();
            match budget.within(TICKS_FOR_A_PROOF, || self.saturate(assumptions, budget)) {
                Ok(Some(proved @ Answer::Refuted(_))) => return Ok(proved),
                _ => self.statistics = statistics,
            }
        }
        Ok(answer)
    }

    /// CDCL(T), with the procedures that the features call for.
    fn refine(&mut self, features: Features, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        self.statistics.note("procedure", "cdcl(t)");
        let mut products = Products::default();
        let mut procedures: Vec<&mut dyn Procedure> = Vec::new();
        if features.products {
            procedures.push(&mut products);
        }
        let mut objects =
            if features.objects { self.terms.subterms(&self.formulas(assumptions)) } else { Vec::new() };
        objects.retain(|&term| is_object(&self.terms, term));
        let context =
            self.context.get_or_insert_with(|| Context::new(self.options.seed, self.records_proofs));
        context.mention(&mut self.terms, &objects, budget)?;
        let outcome = context.check(&mut self.terms, &self.assertions, assumptions, &mut procedures, budget);
        self.statistics.absorb(context.take_statistics());
        match outcome? {
            Outcome::Model(model) => self.verify(model, assumptions, budget),
            Outcome::GaveUp(cause) => Ok(Answer::Unknown(Reason::Incomplete(cause))),
            Outcome::Refuted { assertions: tracked, assumptions: needed } => {
                Ok(self.ground_refutation(&tracked, needed, assumptions))
            }
        }
    }

    fn ground_refutation(&mut self, tracked: &[usize], needed: Vec<usize>, assumptions: &[Term]) -> Answer {
        let may_be_needed = |position: &usize| {
            !self.assertions[*position].is_tracked || tracked.binary_search(position).is_ok()
        };
        let assertions = (0..self.assertions.len()).filter(may_be_needed).collect();
        let proof = self.records_proofs.then(|| {
            let mut derivation = Derivation::default();
            let mut premises: Vec<_> =
                self.input_steps(assumptions, &mut derivation).iter().map(|input| input.step).collect();
            premises.extend(
                self.context.iter().flat_map(|context| context.lemma_steps(&mut self.terms, &mut derivation)),
            );
            let last = derivation.add(Term::FALSE, Rule::GroundRefutation, premises);
            (derivation, last)
        });
        Answer::Refuted(Refutation { assertions, assumptions: needed, proof })
    }

    /// Evaluates the assertions as they were given.
    fn verify(&mut self, model: Model, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        let mut evaluator = Evaluator::default();
        for (position, formula) in self.formulas(assumptions).into_iter().enumerate() {
            match evaluator.value(&self.terms, &model, formula, budget) {
                Ok(value) if value.is_true() => {}
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                _ => return Ok(Answer::Unknown(Reason::FailedCheck(position))),
            }
        }
        Ok(Answer::Satisfied(model))
    }
}
