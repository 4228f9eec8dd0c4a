//! One query, as an engine sees it, and the way from the core's outcome to a checked answer.

use super::answer::{Answer, Candidate, Proof, Reason, Refutation};
use super::features::{Features, is_object};
use super::options::Options;
use super::stack::{Role, Stack};
use crate::fragments::{Checker, Closures, Macros, Normalised, Products};
use crate::logic::{Budget, Limited, Op, Portion, Statistics, Term, Terms, Witnesses};
use crate::model::{Model, Obstacle};
use crate::proof::{Derivation, Rule, Step, StepId};
use crate::saturation::Formula;
use crate::smt::{Assertion, Context, Outcome, Procedure, Recording};

/// The assertions and assumptions, with constants for their outer existentials: `exists x. p(x)` is
/// `p(x)` here, so that a model can show the witness.
#[derive(Default)]
pub struct Witnessed {
    witnesses: Witnesses,
    /// Made when they are first asked for.
    formulas: Option<Vec<Term>>,
}

/// What outlives a query.
#[derive(Default)]
pub struct Kept {
    /// The core for ground queries, with all that it has learned.
    pub ground: Option<Context>,
    /// The core for E-matching, with its compiled axioms.
    pub matching: Option<Context>,
    /// How many terms there were when the first scope with a query on that core was closed.
    pub terms_after_first_query: Option<usize>,
    /// That of the last query, if E-matching ran out of instances.
    pub candidate: Option<Candidate>,
}

/// The question whether some assertions and assumptions can hold together.
pub struct Query<'a> {
    pub terms: &'a mut Terms,
    pub statistics: &'a mut Statistics,
    pub kept: &'a mut Kept,
    /// The last generation of instances that the script wants, if it has named one.
    pub patience: Option<u32>,
    pub stack: &'a Stack,
    pub assumptions: &'a [Term],
    pub features: Features,
    pub options: &'a Options,
    pub recording: Recording,
    pub portion: Portion,
    pub budget: &'a Budget,
    pub witnessed: Witnessed,
    /// Valid formulas that the engine at work has added to the problem, for its proof.
    pub lemmas: Vec<Step>,
}

/// Formulas over new symbols that have a model if the query does.
pub struct Translation<'a> {
    pub rule: Rule,
    /// What was translated: the query's formulas, perhaps with witnesses for their outer existentials.
    pub originals: Vec<Term>,
    pub formulas: &'a [Term],
    pub evidence: Vec<Term>,
}

impl Translation<'_> {
    /// Adds a step for each formula. `inputs` are the steps for the query's own.
    fn steps(
        self,
        terms: &mut Terms,
        derivation: &mut Derivation,
        mut inputs: Vec<StepId>,
    ) -> Vec<StepId> {
        for (input, &original) in inputs.iter_mut().zip(&self.originals) {
            if derivation[*input].formula != original {
                *input = derivation.add(original, Rule::Preprocessing, [*input]);
            }
        }
        let conjunction = terms.make(Op::And, &[self.formulas, &[Term::TRUE]].concat());
        let whole = derivation.add(conjunction, self.rule, inputs);
        derivation[whole].evidence.terms = self.evidence;
        self.formulas
            .iter()
            .map(|&formula| derivation.add(formula, Rule::Conjunct, [whole]))
            .collect()
    }
}

/// What the core is asked, which may be a translation of the query.
#[derive(Clone, Copy)]
pub struct GroundProblem<'a> {
    pub assertions: &'a [Assertion],
    pub assumptions: &'a [Term],
    /// These choose the procedures for `FinArray`s and for products.
    pub features: Features,
}

impl GroundProblem<'_> {
    /// Assertions that need no procedure but the caller's own.
    pub fn plain(assertions: &[Assertion]) -> GroundProblem<'_> {
        GroundProblem {
            assertions,
            assumptions: &[],
            features: Features::default(),
        }
    }
}

/// The problem, in its several forms.
impl Query<'_> {
    /// The assertions and then the assumptions, as they were given.
    pub fn formulas(&self) -> Vec<Term> {
        self.stack.formulas(self.assumptions)
    }

    /// The formulas with constants for their outer existentials.
    pub fn witnessed(&mut self) -> Limited<Vec<Term>> {
        if let Some(known) = &self.witnessed.formulas {
            return Ok(known.clone());
        }
        let mut formulas = self.formulas();
        for formula in &mut formulas {
            if self.terms.has_binder(*formula) {
                *formula = self
                    .witnessed
                    .witnesses
                    .put_into(self.terms, *formula, self.budget)?;
            }
        }
        self.witnessed.formulas = Some(formulas.clone());
        Ok(formulas)
    }

    /// The normal form of `formulas`, which stand for the query's own, one for one.
    pub fn normalise(&mut self, formulas: &[Term], macros: Macros) -> Limited<Normalised> {
        // What a tracked assertion or an assumption is used for must stay visible.
        let assertions = &self.stack.assertions;
        let may_be_inlined =
            |position: usize| assertions.get(position).is_some_and(|own| !own.is_tracked);
        Normalised::new(self.terms, formulas, may_be_inlined, macros, self.budget)
    }

    /// Adds a step for each assertion and assumption.
    pub fn input_steps(&self, derivation: &mut Derivation) -> Vec<Formula> {
        let Stack {
            assertions,
            roles,
            conjectures,
            ..
        } = self.stack;
        let mut inputs = Vec::new();
        for (position, term) in self.formulas().into_iter().enumerate() {
            let denies_conjectures = position + 1 == assertions.len() && !conjectures.is_empty();
            let step = if denies_conjectures {
                let numbered = (position as u32..).zip(conjectures);
                let claims =
                    numbered.map(|(number, &claim)| derivation.add(claim, Rule::Input(number), []));
                let premises: Vec<_> = claims.collect();
                derivation.add(term, Rule::NegateConjecture, premises)
            } else {
                derivation.add(term, Rule::Input(position as u32), [])
            };
            let is_goal = roles.get(position).is_none_or(|&role| role == Role::Goal);
            inputs.push(Formula {
                term,
                step,
                is_goal,
            });
        }
        inputs
    }
}

/// Running the core.
impl Query<'_> {
    pub fn new_context(&self) -> Context {
        Context::new(self.options.seed, self.recording)
    }

    /// Runs the core with the procedures that the problem's features call for, and then `last`.
    pub fn search(
        &mut self,
        context: &mut Context,
        problem: GroundProblem,
        last: Option<&mut dyn Procedure>,
    ) -> Limited<Outcome> {
        let mut closures = Closures;
        let mut products = Products::default();
        products.multiplies_equations = context.is_matching();
        let mut procedures: Vec<&mut dyn Procedure> = Vec::new();
        if problem.features.needs_closures() {
            procedures.push(&mut closures);
        }
        if problem.features.products {
            procedures.push(&mut products);
        }
        if let Some(last) = last {
            procedures.push(last);
        }

        // Distinct objects need different values even where preprocessing drops them.
        if problem.features.objects {
            let mut objects = self.terms.subterms(&self.formulas());
            objects.retain(|&term| is_object(self.terms, term));
            context.mention(self.terms, &objects, self.budget)?;
        }
        let outcome = context.check(
            self.terms,
            problem.assertions,
            problem.assumptions,
            &mut procedures,
            self.budget,
        );
        self.statistics.absorb(context.take_statistics());
        outcome
    }

    /// Sorts out the core of a refutation for which the assumptions were tracked assertions, after
    /// the others.
    pub fn with_assumptions_apart(&self, outcome: Outcome) -> Outcome {
        let Outcome::Refuted {
            assertions: needed, ..
        } = outcome
        else {
            return outcome;
        };
        let (assertions, assumptions) = self.split_positions(needed);
        Outcome::Refuted {
            assertions,
            assumptions,
        }
    }

    /// Positions in [`Query::formulas`], as those of assertions and those of assumptions.
    pub fn split_positions(&self, positions: Vec<usize>) -> (Vec<usize>, Vec<usize>) {
        let count = self.stack.assertions.len();
        let (asserted, assumed): (Vec<usize>, Vec<usize>) = positions
            .into_iter()
            .partition(|&position| position < count);
        let assumed = assumed.into_iter().map(|position| position - count);
        (
            asserted,
            assumed
                .filter(|&position| position < self.assumptions.len())
                .collect(),
        )
    }

    /// The outcome of a refutation that cannot tell which formulas it needs.
    pub fn refuted_by_all(&self) -> Outcome {
        Outcome::Refuted {
            assertions: (0..self.stack.assertions.len()).collect(),
            assumptions: (0..self.assumptions.len()).collect(),
        }
    }

    /// Checks the model that `context` has found, or writes out its refutation.
    pub fn answer(&mut self, outcome: Outcome, context: &Context) -> Limited<Answer> {
        self.answer_translated(outcome, context, None)
    }

    /// The same, where the core may have been given a translation of the query.
    pub fn answer_translated(
        &mut self,
        outcome: Outcome,
        context: &Context,
        translation: Option<Translation>,
    ) -> Limited<Answer> {
        match outcome {
            Outcome::Model(model) => self.check_model(model),
            Outcome::GaveUp(cause) => Ok(Answer::incomplete(cause)),
            Outcome::Refuted {
                assertions: tracked,
                assumptions,
            } => {
                let assertions = &self.stack.assertions;
                let may_be_needed = |position: &usize| {
                    !assertions[*position].is_tracked || tracked.binary_search(position).is_ok()
                };
                Ok(Answer::Refuted(Refutation {
                    assertions: (0..assertions.len()).filter(may_be_needed).collect(),
                    assumptions,
                    proof: self.proof(context, translation)?,
                    run: None,
                }))
            }
        }
    }

    fn proof(
        &mut self,
        context: &Context,
        translation: Option<Translation>,
    ) -> Limited<Option<Proof>> {
        if self.recording == Recording::Off {
            return Ok(None);
        }
        let mut derivation = Derivation::default();
        let mut inputs: Vec<_> = self
            .input_steps(&mut derivation)
            .iter()
            .map(|input| input.step)
            .collect();
        if let Some(translation) = translation {
            inputs = translation.steps(self.terms, &mut derivation, inputs);
        }
        inputs.extend(self.lemmas.iter().map(|lemma| derivation.add_lemma(lemma)));
        let last = context.refutation(self.terms, &mut derivation, inputs, self.budget)?;
        Ok(last.map(|last| Proof {
            derivation,
            last,
            is_clausal: false,
        }))
    }

    /// Evaluates the assertions as they were given. Nothing that an engine did is trusted here.
    fn check_model(&mut self, model: Model) -> Limited<Answer> {
        let formulas = self.witnessed()?;
        self.check_model_of(model, &formulas)
    }

    /// For an engine that has shown the other formulas to hold in another way.
    pub fn check_model_of(&mut self, mut model: Model, formulas: &[Term]) -> Limited<Answer> {
        model
            .witnesses
            .clone_from(&self.witnessed.witnesses.symbols);
        let mut checker = Checker::new(&model, self.budget);
        for (position, &formula) in formulas.iter().enumerate() {
            match checker.value(self.terms, formula) {
                Ok(value) if value.is_true() => {}
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                Err(Obstacle::Binder(_)) => {
                    return Ok(Answer::incomplete("the model could not be checked"));
                }
                _ => return Ok(Answer::Unknown(Reason::FailedCheck(position))),
            }
        }
        Ok(Answer::Satisfied(model))
    }
}
