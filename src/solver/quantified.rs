//! Problems with quantifiers or lambdas: decided if they are in a fragment, and else attempted in turns.

use super::features::Features;
use super::{Answer, Engine, Reason, Solver};
use crate::fragments::{
    Checker, Normalised, Outside, Properties, Skolem, classify, close_definitions,
};
use crate::logic::{Budget, Interrupt, Limited, Term};
use crate::smt::{Assertion, Context, Outcome};
use crate::syntax::smtlib::Printer;

const MOST_MATCHED_AXIOMS: usize = 1000;

/// A run of the core with the procedures for quantifiers. It goes on where a limit has stopped it.
pub struct Instantiation {
    problem: Normalised,
    assertions: Vec<Assertion>,
    context: Context,
    properties: Properties,
    /// The problem is in a fragment, so a model that fails its check is a defect and no mere guess.
    is_decided: bool,
}

impl Instantiation {
    /// Lets preprocessing have all assertions, since no refutation will count.
    pub fn seek_only_models(&mut self, seed: u64) {
        self.assertions
            .iter_mut()
            .for_each(|assertion| assertion.is_tracked = false);
        self.context = Context::new(seed, crate::smt::Recording::Off);
    }
}

impl Solver {
    pub(super) fn normalised(
        &mut self,
        assumptions: &[Term],
        unfolds_macros: bool,
        budget: &Budget,
    ) -> Limited<Normalised> {
        let formulas = self.witnessed(assumptions, budget)?;
        self.normalise(&formulas, unfolds_macros, budget)
    }

    fn normalise(
        &mut self,
        formulas: &[Term],
        unfolds_macros: bool,
        budget: &Budget,
    ) -> Limited<Normalised> {
        let assertions = &self.assertions;
        Normalised::new(
            &mut self.terms,
            formulas,
            |position| assertions.get(position).is_some_and(|own| !own.is_tracked),
            unfolds_macros,
            budget,
        )
    }

    pub(super) fn quantified(
        &mut self,
        features: Features,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let is_plain = self.options.engine == Engine::Auto
            && features.is_first_order()
            && !features.integers
            && !features.arrays;
        if is_plain
            && features.relations
            && !features.objects
            && let Some(answer) = self.with_own_arrays(assumptions, budget)?
        {
            return Ok(self.with_finer_proof(answer, features, assumptions, budget));
        }
        if features.products
            && let Some(answer) = self.skolem(assumptions, budget)?
        {
            return Ok(answer);
        }
        let mut cause = "saturation ended, but its axioms do not capture the problem".to_owned();
        let mut normalised = None;
        // Relations are in no fragment, and a large theory of them is not worth a look.
        if !(is_plain
            && (features.relations || features.objects)
            && self.assertions.len() > MOST_MATCHED_AXIOMS)
        {
            let problem = self.normalised(assumptions, false, budget)?;
            match classify(&mut self.terms, &problem.formulas, budget)? {
                Ok(fragment) => {
                    self.statistics.note("procedure", fragment.procedure());
                    let mut run =
                        self.instantiation(problem, &[], assumptions, Properties::deciding());
                    run.is_decided = true;
                    let answer = self.instantiate(&mut run, features, assumptions, budget)?;
                    return Ok(self.with_finer_proof(answer, features, assumptions, budget));
                }
                Err(outside) => {
                    cause = self.describe(&outside);
                    self.statistics.note("outside", cause.clone());
                    normalised = Some((problem, outside));
                }
            }
        }
        Ok(
            match self.attempt(features, normalised, assumptions, budget) {
                Ok(answer) => answer.unwrap_or(Answer::Unknown(Reason::Incomplete(cause))),
                Err(interrupt) if is_plain || interrupt == Interrupt::Share => {
                    return Err(interrupt);
                }
                Err(interrupt) => {
                    Answer::Unknown(Reason::LimitOutside(Box::new(interrupt.into()), cause))
                }
            },
        )
    }

    /// Instantiates by triggers alone. In a fragment a model is still sought, and without patterns a refutation too.
    pub(super) fn by_triggers(
        &mut self,
        features: Features,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        if features.products
            && let Some(answer) = self.skolem(assumptions, budget)?
        {
            return Ok(answer);
        }
        let mut formulas = self.witnessed(assumptions, budget)?;
        let problem = self.normalise(&formulas, false, budget)?;
        if let Ok(fragment) = classify(&mut self.terms, &problem.formulas, budget)? {
            self.statistics.note("procedure", fragment.procedure());
            let mut run = self.instantiation(problem, &[], assumptions, Properties::deciding());
            run.is_decided = true;
            let answer = self.instantiate(&mut run, features, assumptions, budget)?;
            if !matches!(answer, Answer::Refuted(_)) || !self.terms.has_patterns(&formulas) {
                return Ok(answer);
            }
        }
        self.statistics.note("procedure", "e-matching");
        for formula in &mut formulas {
            *formula = self.terms.with_sealed_quantifiers(*formula, budget)?;
        }
        let problem = self.normalise(&formulas, false, budget)?;
        let mut run = self.instantiation(problem, &[], assumptions, Properties::by_matching());
        Ok(
            match self.instantiate(&mut run, features, assumptions, budget)? {
                Answer::Unknown(Reason::Incomplete(_)) => {
                    Answer::Unknown(Reason::TriggersExhausted)
                }
                answer => answer,
            },
        )
    }

    pub(super) fn describe(&self, outside: &Outside) -> String {
        let culprit: String = Printer::new(&self.terms, &[outside.culprit])
            .term(outside.culprit)
            .chars()
            .take(200)
            .collect();
        format!(
            "at {culprit}, {}{}",
            outside.cause,
            outside
                .hint
                .map(|hint| format!(" (hint: {hint})"))
                .unwrap_or_default()
        )
    }

    /// Solves a problem of Skolem arithmetic as one about multisets.
    pub(super) fn skolem(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Answer>> {
        // Positivity is what makes the translation right, so a core must keep it: nothing is tracked.
        let formulas = self.witnessed(assumptions, budget)?;
        let Some(skolem) = Skolem::recognise(&mut self.terms, &formulas, budget)? else {
            return Ok(None);
        };
        self.statistics.note("procedure", "power structures");
        let problem = Normalised::new(&mut self.terms, &skolem.formulas, |_| false, false, budget)?;
        let assertions: Vec<Assertion> = problem
            .formulas
            .iter()
            .copied()
            .map(Assertion::plain)
            .collect();
        let mut context = Context::new(
            self.options.seed,
            if self.records_proofs {
                crate::smt::Recording::On
            } else {
                crate::smt::Recording::Off
            },
        );
        let outcome = match self.search(
            &mut context,
            Features::default(),
            &assertions,
            &[],
            Some(&mut Properties::attempting(0)),
            budget,
        )? {
            Outcome::Model(mut model) => skolem
                .complete(&self.terms, &mut model, budget)
                .map(|()| Outcome::Model(model))?,
            Outcome::Refuted { .. } => self.with_assumptions_apart(
                Outcome::Refuted {
                    assertions: (0..formulas.len()).collect(),
                    assumptions: Vec::new(),
                },
                assumptions,
            ),
            gave_up => gave_up,
        };
        self.answer(outcome, &context, assumptions, budget)
            .map(Some)
    }

    /// `bounds` are asserted as well.
    pub(super) fn instantiation(
        &self,
        problem: Normalised,
        bounds: &[Term],
        assumptions: &[Term],
        properties: Properties,
    ) -> Box<Instantiation> {
        let given = self.assertions.len() + assumptions.len();
        let is_tracked = |position: usize| {
            self.assertions
                .get(position)
                .map_or(position < given, |own| own.is_tracked)
        };
        let formulas = problem.formulas.iter().chain(bounds).enumerate();
        let assertions = formulas
            .map(|(position, &formula)| Assertion {
                formula,
                depth: 0,
                is_tracked: is_tracked(position),
            })
            .collect();
        let context = Context::new(
            self.options.seed,
            if self.records_proofs {
                crate::smt::Recording::On
            } else {
                crate::smt::Recording::Off
            },
        );
        Box::new(Instantiation {
            problem,
            assertions,
            context,
            properties,
            is_decided: false,
        })
    }

    pub(super) fn instantiate(
        &mut self,
        run: &mut Instantiation,
        features: Features,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let Instantiation {
            problem,
            assertions,
            context,
            properties,
            is_decided,
        } = run;
        let outcome = self.search(context, features, assertions, &[], Some(properties), budget)?;
        let outcome = match outcome {
            Outcome::Model(mut model) => {
                problem
                    .inlined
                    .iter()
                    .for_each(|(&op, definition)| model.define_by_formula(op, definition.clone()));
                close_definitions(&mut self.terms, &mut model, budget)?;
                let mut checker = Checker::new(&model, budget);
                if !problem.axioms.iter().all(|&axiom| {
                    checker
                        .value(&mut self.terms, axiom)
                        .is_ok_and(|value| value.is_true())
                }) {
                    return Ok(Answer::Unknown(Reason::Incomplete(
                        "no model was found in which set.universe holds every set".into(),
                    )));
                }
                Outcome::Model(model)
            }
            other => self.with_assumptions_apart(other, assumptions),
        };
        match self.answer(outcome, context, assumptions, budget)? {
            Answer::Unknown(Reason::FailedCheck(_)) if !*is_decided => {
                Ok(Answer::Unknown(Reason::Incomplete(String::new())))
            }
            answer => Ok(answer),
        }
    }
}
