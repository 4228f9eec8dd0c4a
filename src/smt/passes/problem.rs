//! The interface of a preprocessing pass, and the problem that it works on.

use super::lineage::Lineage;
use crate::logic::{Budget, IdMap, Limited, Op, Term, Terms};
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
    pub lineage: &'a mut Lineage,
}

impl Problem<'_> {
    pub fn run<P: Pass>(&mut self, pass: &mut P) -> Limited<()> {
        pass.apply(self)?;
        log::debug!("{} leaves {} clauses", P::RULE.name(), self.clauses.len());
        Ok(())
    }

    /// Replaces each clause by the clauses of its image, which follow by `rule` from it and from the
    /// `side_premise`.
    pub fn rewrite_each(
        &mut self,
        rule: Rule,
        side_premise: Option<Term>,
        mut image_of: impl FnMut(&mut Self, Term) -> Limited<Term>,
    ) -> Limited<()> {
        for position in 0..self.clauses.len() {
            let clause = self.clauses[position];
            let image = image_of(self, clause)?;
            self.clauses[position] = image;
            if self.lineage.is_kept && clause != Term::TRUE {
                let premises: Vec<Term> = [clause].into_iter().chain(side_premise).collect();
                for part in self.terms.clauses(&[image]) {
                    self.lineage.derive(part, rule, &premises);
                }
            }
        }
        self.clauses = self.terms.clauses(&self.clauses);
        Ok(())
    }
}

/// Substitutes the definitions, rewrites locally, and splits conjunctions into clauses.
pub struct Simplify;

impl Pass for Simplify {
    const RULE: Rule = Rule::Rewriting;

    fn apply(&mut self, problem: &mut Problem) -> Limited<()> {
        let equations = problem
            .definitions
            .as_premise(problem.terms, problem.lineage);
        problem.rewrite_each(Self::RULE, equations, |problem, clause| {
            problem
                .definitions
                .simplify(problem.terms, clause, problem.budget)
        })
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

    /// For a proof: the conjunction of the equations that define the constants, if there are any.
    pub fn as_premise(&self, terms: &mut Terms, lineage: &mut Lineage) -> Option<Term> {
        if !lineage.is_kept || self.eliminated.is_empty() {
            return None;
        }
        let equation = |constant: &Term| terms.make(Op::Eq, &[*constant, self.values[constant]]);
        let equations: Vec<Term> = self.eliminated.iter().map(equation).collect();
        let conjunction = terms.make(Op::And, &[&equations[..], &[Term::TRUE]].concat());
        lineage.derive(conjunction, Rule::Conjunction, &equations);
        Some(conjunction)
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
