//! The interface of a preprocessing pass, and the problem that it works on.

use crate::logic::{Budget, IdMap, Limited, Term, Terms};
use crate::model::{Definition, Evaluator, Model, Obstacle};
use crate::proof::Rule;

/// A rewriting of the whole problem.
///
/// Invariant: each new clause follows from the assertions, and each model of the clauses becomes
/// one of the assertions when the [`Definitions`] are added to it.
pub trait Pass {
    /// The rule of the proof step that concludes the clauses which this pass makes.
    const RULE: Rule;

    fn apply(&mut self, problem: &mut Problem) -> Limited<()>;
}

/// The new assertions of one scope, on their way through the passes.
pub struct Problem<'a> {
    pub terms: &'a mut Terms,
    pub clauses: Vec<Term>,
    pub definitions: &'a mut Definitions,
    /// Whether a constant occurs in clauses that are out of reach, so that it must stay.
    pub is_frozen: &'a dyn Fn(Term) -> bool,
    pub budget: &'a Budget,
    stages: Vec<Stage>,
}

/// The clauses as one pass left them.
struct Stage {
    rule: Rule,
    clauses: Vec<Term>,
}

impl<'a> Problem<'a> {
    pub fn new(
        terms: &'a mut Terms,
        formulas: &[Term],
        definitions: &'a mut Definitions,
        is_frozen: &'a dyn Fn(Term) -> bool,
        budget: &'a Budget,
    ) -> Problem<'a> {
        Problem {
            terms,
            clauses: formulas.to_vec(),
            definitions,
            is_frozen,
            budget,
            stages: Vec::new(),
        }
    }

    /// Applies a pass, and notes which clauses are its work.
    pub fn run<P: Pass>(&mut self, pass: &mut P) -> Limited<()> {
        pass.apply(self)?;
        if self
            .stages
            .last()
            .is_none_or(|stage| stage.clauses != self.clauses)
        {
            log::debug!("{} leaves {} clauses", P::RULE.name(), self.clauses.len());
            self.stages.push(Stage {
                rule: P::RULE,
                clauses: self.clauses.clone(),
            });
        }
        Ok(())
    }

    pub fn finish(self) -> Preprocessed {
        Preprocessed {
            clauses: self.clauses,
            stages: self.stages,
            origins: Default::default(),
        }
    }
}

/// What the passes have made of some assertions.
pub struct Preprocessed {
    pub clauses: Vec<Term>,
    stages: Vec<Stage>,
    /// Worked out only if a proof is wanted.
    origins: std::cell::OnceCell<IdMap<Term, Rule>>,
}

impl Preprocessed {
    /// The rule of the pass that made one of the clauses.
    pub fn origin(&self, clause: Term) -> Rule {
        let origins = self.origins.get_or_init(|| {
            let mut origins = IdMap::default();
            for stage in &self.stages {
                for &clause in &stage.clauses {
                    origins.entry(clause).or_insert(stage.rule);
                }
            }
            origins
        });
        origins[&clause]
    }
}

/// Substitutes the definitions, rewrites locally, and splits conjunctions into clauses.
pub struct Simplify;

impl Pass for Simplify {
    const RULE: Rule = Rule::Preprocessing;

    fn apply(&mut self, problem: &mut Problem) -> Limited<()> {
        for clause in &mut problem.clauses {
            *clause = problem
                .definitions
                .simplify(problem.terms, *clause, problem.budget)?;
        }
        problem.clauses = problem.terms.clauses(&problem.clauses);
        Ok(())
    }
}

/// The constants that have been eliminated, each with the term that took its place.
///
/// Invariant: a constant's value mentions only constants that come later in `eliminated`, or not at
/// all.
#[derive(Default)]
pub struct Definitions {
    values: IdMap<Term, Term>,
    eliminated: Vec<Term>,
    /// Results of [`Definitions::simplify`], which hold until the definitions change.
    simplified: IdMap<Term, Term>,
}

impl Definitions {
    pub fn count(&self) -> usize {
        self.eliminated.len()
    }

    pub fn add(&mut self, constant: Term, value: Term) {
        let earlier = self.values.insert(constant, value);
        debug_assert!(
            earlier.is_none(),
            "an eliminated constant occurs in no clause"
        );
        self.eliminated.push(constant);
        if !self.simplified.is_empty() {
            self.simplified = IdMap::default();
        }
    }

    pub fn truncate(&mut self, count: usize) {
        if count < self.eliminated.len() {
            self.simplified = IdMap::default();
        }
        for constant in self.eliminated.drain(count..) {
            self.values.remove(&constant);
        }
    }

    /// The formula without the eliminated constants, simplified.
    pub fn simplify(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        terms.simplify_under(&self.values, formula, &mut self.simplified, budget)
    }

    /// Gives the eliminated constants their values, the last one first.
    pub fn extend_model(&self, terms: &Terms, model: &mut Model, budget: &Budget) -> Limited<()> {
        let mut evaluator = Evaluator::default();
        for constant in self.eliminated.iter().rev() {
            let body = self.values[constant];
            match evaluator.value(terms, model, body, budget) {
                Ok(value) => model.define(terms.op(*constant), value),
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                // The body needs the model check, as a read of an array that a formula defines
                // does.
                Err(_) => {
                    let definition = Definition {
                        parameters: Vec::new(),
                        body,
                    };
                    model.define_by_formula(terms.op(*constant), definition);
                }
            }
        }
        Ok(())
    }
}
