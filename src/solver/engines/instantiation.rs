//! The core with the procedures for quantifiers. Several engines are this, on different forms of
//! the problem and with different trust in what comes out.

use super::interface::{Engine, unless_unknown};
use crate::fragments::{Checker, Macros, Normalised, Properties, close_definitions};
use crate::logic::scheduler::{Status, Turn};
use crate::logic::{Limited, Term};
use crate::model::Model;
use crate::proof::{Rule, Step};
use crate::smt::{Assertion, Context, Outcome, Recording};
use crate::solver::answer::{Answer, Reason};
use crate::solver::query::{GroundProblem, Query};

/// What a run is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The problem is in a fragment, so a model that fails its check is a defect.
    Decide,
    /// The same, but a refutation may defy the triggers.
    DecideForModel,
    /// A part of the problem is in a fragment. A model of it may well fail the rest.
    DecidePart,
    Match,
    /// Model-based instantiation, for so many rounds.
    Attempt {
        rounds: usize,
    },
}

/// A run that goes on where a limit has stopped it.
pub struct Instantiation {
    purpose: Purpose,
    problem: Normalised,
    assertions: Vec<Assertion>,
    context: Context,
    procedure: Properties,
}

impl Instantiation {
    pub fn new(query: &Query, problem: Normalised, purpose: Purpose) -> Instantiation {
        // The assumptions follow the assertions, and are tracked. What normalisation added is not.
        let own = &query.stack.assertions;
        let is_tracked = |position: usize| match own.get(position) {
            Some(assertion) => assertion.is_tracked,
            None => position < own.len() + query.assumptions.len(),
        };
        let formulas = problem.formulas.iter().enumerate();
        let assertions = formulas
            .map(|(position, &formula)| Assertion {
                is_tracked: is_tracked(position),
                ..Assertion::plain(formula)
            })
            .collect();
        let procedure = match purpose {
            Purpose::Decide | Purpose::DecideForModel | Purpose::DecidePart => {
                Properties::deciding()
            }
            Purpose::Match => Properties::by_matching(),
            Purpose::Attempt { rounds } => Properties::attempting(rounds),
        };
        Instantiation {
            purpose,
            problem,
            assertions,
            context: query.new_context(),
            procedure,
        }
    }

    /// Asserts more than the problem does. A refutation then says nothing of the problem.
    pub fn restrict(&mut self, formula: Term) {
        self.assertions.push(Assertion::plain(formula));
    }

    /// Lets preprocessing have all assertions, and keeps no proof, since no refutation will count.
    pub fn seek_only_models(&mut self, seed: u64) {
        for assertion in &mut self.assertions {
            assertion.is_tracked = false;
        }
        self.context = Context::new(seed, Recording::Off);
    }

    pub fn solve(&mut self, query: &mut Query) -> Limited<Answer> {
        let problem = GroundProblem {
            features: query.features,
            ..GroundProblem::plain(&self.assertions)
        };
        let mut outcome = query.search(&mut self.context, problem, Some(&mut self.procedure))?;
        if let Outcome::Model(model) = &mut outcome {
            self.restore_inlined(query, model)?;
            if !self.satisfies_axioms(query, model) {
                return Ok(Answer::incomplete(
                    "no model was found in which set.universe holds every set",
                ));
            }
        }

        let axioms = self
            .problem
            .axioms
            .iter()
            .map(|&axiom| Step::lemma(axiom, Rule::Universe, Vec::new()));
        let known = query.lemmas.len();
        query.lemmas.extend(axioms);
        let answer = query.answer(query.with_assumptions_apart(outcome), &self.context);
        query.lemmas.truncate(known);
        Ok(match answer? {
            Answer::Unknown(Reason::FailedCheck(_))
                if self.purpose == Purpose::DecidePart || self.procedure.has_guessed =>
            {
                query
                    .statistics
                    .add("guessed models that failed the check", 1);
                Answer::incomplete("a guess at a model failed its check")
            }
            answer => answer,
        })
    }

    /// Defines the symbols that normalisation has replaced by their definitions.
    fn restore_inlined(&self, query: &mut Query, model: &mut Model) -> Limited<()> {
        for (&op, definition) in &self.problem.inlined {
            model.define_by_formula(op, definition.clone());
        }
        close_definitions(query.terms, model, query.budget)
    }

    /// These axioms are no assertions, so the check of the model would not see them.
    fn satisfies_axioms(&self, query: &mut Query, model: &Model) -> bool {
        let mut checker = Checker::new(model, query.budget);
        let holds = |&axiom: &Term| {
            checker
                .value(query.terms, axiom)
                .is_ok_and(|value| value.is_true())
        };
        self.problem.axioms.iter().all(holds)
    }
}

impl Engine for Instantiation {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        let answer = budget.within(turn.ticks, || self.solve(query))?;
        Ok(match self.purpose {
            Purpose::DecideForModel if matches!(answer, Some(Answer::Refuted(_))) => {
                Status::Exhausted
            }
            Purpose::Decide | Purpose::DecideForModel => Status::of(answer),
            Purpose::DecidePart | Purpose::Match | Purpose::Attempt { .. } => {
                unless_unknown(answer)
            }
        })
    }
}

/// Instantiates each quantifier where its triggers match, and nowhere else.
pub struct Triggers;

impl Engine for Triggers {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        budget
            .within(turn.ticks, || obey_triggers(query))
            .map(Status::of)
    }
}

fn obey_triggers(query: &mut Query) -> Limited<Answer> {
    // Neither normalisation nor a decision procedure looks into a sealed quantifier.
    let mut formulas = query.witnessed()?;
    for formula in &mut formulas {
        *formula = query
            .terms
            .with_sealed_quantifiers(*formula, query.budget)?;
    }
    let problem = query.normalise(&formulas, Macros::Keep)?;
    Ok(
        match Instantiation::new(query, problem, Purpose::Match).solve(query)? {
            Answer::Unknown(Reason::Incomplete(_)) => Answer::Unknown(Reason::TriggersExhausted),
            answer => answer,
        },
    )
}
