//! Which engine gets a problem, and the check of the model that comes back.

use super::features::{Features, is_object};
use super::{Answer, Engine, Reason, Refutation, Solver};
use crate::fragments::{Checker, Closures, Products, Rewriting};
use crate::logic::{Budget, Limited, Term};
use crate::model::{Model, Obstacle};
use crate::proof::Derivation;
use crate::smt::{Assertion, Context, Outcome, Procedure};

/// What the rewriting procedure may spend before the closures take over.
const TICKS_FOR_REWRITING: u64 = 30_000_000;

impl Solver {
    pub(super) fn route(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        let features = self.features(assumptions);
        match (self.options.engine, features.obstacle_to_rewriting()) {
            _ if self.options.triggers_only && features.quantifiers => {
                self.by_triggers(features, assumptions, budget)
            }
            (Engine::Superposition, None) if features.integers || !features.is_first_order() => {
                self.rewrite(assumptions, budget)
            }
            (Engine::Superposition, Some(reason)) if !features.is_first_order() => {
                Ok(Answer::Unknown(Reason::Incomplete(reason.into())))
            }
            (Engine::Superposition, _) => self.saturate(assumptions, budget),
            _ if features.quantifiers || features.lambdas => {
                self.quantified(features, assumptions, budget)
            }
            _ if features.products
                && let Some(answer) = self.skolem(assumptions, budget)? =>
            {
                Ok(answer)
            }
            (Engine::Auto, _) if features.leads_with_rewriting() && self.share.position == 0 => {
                let answer =
                    budget.within(TICKS_FOR_REWRITING, || self.rewrite(assumptions, budget))?;
                match answer {
                    // The steps inside its saturations are not kept, while those of the closures all are.
                    Some(answer) if self.records_proofs => Ok(self.reproved(answer, |solver| {
                        solver.refine(features, assumptions, budget).ok()
                    })),
                    Some(answer) => Ok(answer),
                    None => self.refine(features, assumptions, budget),
                }
            }
            _ => self
                .refine(features, assumptions, budget)
                .map(|answer| self.with_finer_proof(answer, features, assumptions, budget)),
        }
    }

    /// CDCL(T), incrementally.
    fn refine(
        &mut self,
        features: Features,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        self.statistics.note(
            "procedure",
            if features.needs_closures() {
                "instantiation"
            } else {
                "cdcl(t)"
            },
        );
        let mut context = self.context.take().unwrap_or_else(|| {
            Context::new(
                self.options.seed,
                if self.records_proofs {
                    crate::smt::Recording::On
                } else {
                    crate::smt::Recording::Off
                },
            )
        });
        let outcome = self.search(
            &mut context,
            features,
            &self.assertions.clone(),
            assumptions,
            None,
            budget,
        );
        let answer =
            outcome.and_then(|outcome| self.answer(outcome, &context, assumptions, budget));
        self.context = Some(context);
        answer
    }

    /// Runs the core with the procedures that the features call for, and then `last`.
    pub(super) fn search(
        &mut self,
        context: &mut Context,
        features: Features,
        assertions: &[Assertion],
        assumptions: &[Term],
        last: Option<&mut dyn Procedure>,
        budget: &Budget,
    ) -> Limited<Outcome> {
        let (mut products, mut closures) = (Products::default(), Closures);
        let mut procedures: Vec<&mut dyn Procedure> = Vec::new();
        if features.needs_closures() {
            procedures.push(&mut closures);
        }
        if features.products {
            procedures.push(&mut products);
        }
        if let Some(last) = last {
            procedures.push(last);
        }
        let mut objects = if features.objects {
            self.terms.subterms(&self.formulas(assumptions))
        } else {
            Vec::new()
        };
        objects.retain(|&term| is_object(&self.terms, term));
        context.mention(&mut self.terms, &objects, budget)?;
        let outcome = context.check(
            &mut self.terms,
            assertions,
            assumptions,
            &mut procedures,
            budget,
        );
        self.statistics.absorb(context.take_statistics());
        outcome
    }

    /// Superposition on arrays and sets, combined with CDCL(T) on Booleans and integers.
    fn rewrite(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        self.statistics.note("procedure", "rewriting");
        let formulas = self.formulas(assumptions);
        let Some((mut rewriting, skeletons)) = Rewriting::new(&mut self.terms, &formulas, budget)?
        else {
            return Ok(Answer::Unknown(Reason::Incomplete(
                "too many sorts for saturation".into(),
            )));
        };
        // Tracked assertions keep their constants, which the arrangement speaks of.
        let tracked: Vec<Assertion> = skeletons
            .into_iter()
            .map(|formula| Assertion {
                is_tracked: true,
                ..Assertion::plain(formula)
            })
            .collect();
        let mut context = Context::new(
            self.options.seed,
            if self.records_proofs {
                crate::smt::Recording::On
            } else {
                crate::smt::Recording::Off
            },
        );
        context.mention(&mut self.terms, &rewriting.shared_terms(), budget)?;
        let outcome = self.search(
            &mut context,
            Features::default(),
            &tracked,
            &[],
            Some(&mut rewriting),
            budget,
        )?;
        self.answer(
            self.with_assumptions_apart(outcome, assumptions),
            &context,
            assumptions,
            budget,
        )
    }

    /// For a core that got the assumptions as tracked assertions after the others.
    pub(super) fn with_assumptions_apart(&self, outcome: Outcome, assumptions: &[Term]) -> Outcome {
        let Outcome::Refuted {
            assertions: mut needed,
            ..
        } = outcome
        else {
            return outcome;
        };
        let count = self.assertions.len();
        needed.retain(|&position| position < count + assumptions.len());
        let assumed = needed.split_off(needed.partition_point(|&position| position < count));
        Outcome::Refuted {
            assertions: needed,
            assumptions: assumed
                .into_iter()
                .map(|position| position - count)
                .collect(),
        }
    }

    pub(super) fn answer(
        &mut self,
        outcome: Outcome,
        context: &Context,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let (tracked, needed) = match outcome {
            Outcome::Model(model) => return self.verify(model, assumptions, budget),
            Outcome::GaveUp(cause) => return Ok(Answer::Unknown(Reason::Incomplete(cause))),
            Outcome::Refuted {
                assertions,
                assumptions,
            } => (assertions, assumptions),
        };
        let may_be_needed = |position: &usize| {
            !self.assertions[*position].is_tracked || tracked.binary_search(position).is_ok()
        };
        let assertions = (0..self.assertions.len()).filter(may_be_needed).collect();
        let (mut derivation, mut last) = (Derivation::default(), None);
        if self.records_proofs {
            let inputs = self
                .input_steps(assumptions, &mut derivation)
                .iter()
                .map(|input| input.step)
                .collect();
            last = context.refutation(&mut self.terms, &mut derivation, inputs, budget)?;
        }
        let proof = last.map(|last| (derivation, last));
        Ok(Answer::Refuted(Refutation {
            assertions,
            assumptions: needed,
            proof,
            run: None,
        }))
    }

    /// Evaluates the assertions as they were given, with the witnesses for their outer existentials.
    fn verify(
        &mut self,
        mut model: Model,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let formulas = self.witnessed(assumptions, budget)?;
        model.witnesses.clone_from(&self.witnesses.symbols);
        let mut checker = Checker::new(&model, budget);
        for (position, formula) in formulas.into_iter().enumerate() {
            match checker.value(&mut self.terms, formula) {
                Ok(value) if value.is_true() => {}
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                Err(Obstacle::Binder(_)) => {
                    return Ok(Answer::Unknown(Reason::Incomplete(
                        "the model could not be checked".into(),
                    )));
                }
                _ => return Ok(Answer::Unknown(Reason::FailedCheck(position))),
            }
        }
        Ok(Answer::Satisfied(model))
    }
}
