//! Which engine gets a problem, and the check of the model that comes back.

use super::features::{Features, is_object};
use super::{Answer, Engine, Reason, Refutation, Solver};
use crate::decide::{Closures, Products, Rewriting};
use crate::ground::{Assertion, Context, Outcome, Procedure};
use crate::logic::{Budget, Limited, Term};
use crate::model::{Evaluator, Model, Obstacle};
use crate::proof::{Derivation, Rule};

/// What superposition may spend on a finer proof of what the ground core has refuted.
const TICKS_FOR_A_PROOF: u64 = 200_000_000;

/// What the rewriting procedure may spend before the closures take over.
const TICKS_FOR_REWRITING: u64 = 30_000_000;

impl Solver {
    pub(super) fn route(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        let (features, engine) = (self.features(assumptions), self.options.engine);
        let obstacle = features.obstacle_to_rewriting();
        match engine {
            Engine::Superposition
                if features.is_first_order() && !(features.integers && obstacle.is_none()) =>
            {
                return self.saturate(assumptions, budget);
            }
            Engine::Superposition => {
                return obstacle.map_or_else(
                    || self.rewrite(assumptions, budget),
                    |reason| Ok(Answer::Unknown(Reason::Incomplete(reason.into()))),
                );
            }
            Engine::Auto if features.quantifiers && features.is_first_order() => {
                return self.saturate(assumptions, budget);
            }
            _ if features.quantifiers => {
                return Ok(Answer::Unknown(Reason::Incomplete("quantifiers need saturation".into())));
            }
            Engine::Auto if features.sets && obstacle.is_none() => {
                if let Some(answer) =
                    budget.within(TICKS_FOR_REWRITING, || self.rewrite(assumptions, budget))?
                {
                    return Ok(answer);
                }
            }
            _ => {}
        }
        let answer = self.refine(features, assumptions, budget)?;
        if matches!(answer, Answer::Refuted(_))
            && self.options.print_proof
            && engine == Engine::Auto
            && !features.integers
            && features.is_first_order()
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
        let has_closures = features.finite_arrays || features.closures;
        self.statistics.note("procedure", if has_closures { "instantiation" } else { "cdcl(t)" });
        let (mut products, mut closures) = (Products::default(), Closures);
        let mut procedures: Vec<&mut dyn Procedure> = Vec::new();
        if has_closures {
            procedures.push(&mut closures);
        }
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
        self.answer(outcome?, assumptions, budget)
    }

    /// Superposition on arrays and sets, combined with CDCL(T) on Booleans and integers.
    fn rewrite(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        self.statistics.note("procedure", "rewriting");
        let formulas = self.formulas(assumptions);
        let Some((mut rewriting, skeletons)) = Rewriting::new(&mut self.terms, &formulas, budget)? else {
            return Ok(Answer::Unknown(Reason::Incomplete("too many sorts for saturation".into())));
        };
        // Tracked assertions keep their constants, which the arrangement speaks of.
        let tracked: Vec<Assertion> = skeletons
            .into_iter()
            .map(|formula| Assertion { is_tracked: true, ..Assertion::plain(formula) })
            .collect();
        let mut context = Context::new(self.options.seed, false);
        context.mention(&mut self.terms, &rewriting.shared_terms(), budget)?;
        let outcome = context.check(&mut self.terms, &tracked, &[], &mut [&mut rewriting], budget);
        self.statistics.absorb(context.take_statistics());
        let outcome = match outcome? {
            Outcome::Refuted { assertions: mut needed, .. } => {
                needed.retain(|&position| position < formulas.len());
                let assumed =
                    needed.split_off(needed.partition_point(|&position| position < self.assertions.len()));
                Outcome::Refuted {
                    assertions: needed,
                    assumptions: assumed
                        .into_iter()
                        .map(|position| position - self.assertions.len())
                        .collect(),
                }
            }
            other => other,
        };
        self.answer(outcome, assumptions, budget)
    }

    fn answer(&mut self, outcome: Outcome, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        match outcome {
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
                Err(Obstacle::Binder(_)) => {
                    return Ok(Answer::Unknown(Reason::Incomplete("the model could not be checked".into())));
                }
                _ => return Ok(Answer::Unknown(Reason::FailedCheck(position))),
            }
        }
        Ok(Answer::Satisfied(model))
    }
}
