//! What is done to assertions before the search.

mod conditionals;
mod diamonds;
mod equalities;
mod symmetry;

pub use symmetry::symmetry_breakers;

use crate::logic::{Budget, IdMap, Limited, Term, Terms};
use crate::model::{Definition, Evaluator, Model, Obstacle};

/// Solving equations can reveal others. Past this many rounds, the search does it as cheaply.
const ROUNDS: usize = 8;

#[derive(Default)]
pub struct Preprocessor {
    definitions: IdMap<Term, Term>,
    /// The eliminated constants. A definition mentions only those that come later.
    eliminated: Vec<Term>,
    /// Valid until the definitions change.
    simplified: IdMap<Term, Term>,
    conditionals: conditionals::Lifter,
}

impl Preprocessor {
    pub fn definition_count(&self) -> usize {
        self.eliminated.len()
    }

    pub fn truncate(&mut self, count: usize) {
        if count < self.eliminated.len() {
            self.simplified = IdMap::default();
        }
        for constant in self.eliminated.drain(count..) {
            self.definitions.remove(&constant);
        }
    }

    /// An equivalent formula, given the definitions.
    pub fn rewrite(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        let simplified =
            terms.simplify_under(&self.definitions, formula, &mut self.simplified, budget)?;
        self.conditionals.lift(terms, simplified, budget)
    }

    /// Clauses that say what the formulas do, together with new definitions of constants that are not `in_use`.
    pub fn clauses(
        &mut self,
        terms: &mut Terms,
        formulas: &[Term],
        in_use: &dyn Fn(Term) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<Term>> {
        let mut clauses = formulas.to_vec();
        for round in 0.. {
            for clause in &mut clauses {
                *clause = terms.simplify_under(
                    &self.definitions,
                    *clause,
                    &mut self.simplified,
                    budget,
                )?;
            }
            clauses = terms.clauses(&clauses);
            if round == 0 {
                clauses.extend(diamonds::implied_equations(terms, &clauses));
            }
            let solved = if round < ROUNDS {
                equalities::solve(terms, &mut clauses, in_use, budget)?
            } else {
                Vec::new()
            };
            if solved.is_empty() {
                break;
            }
            self.definitions.extend(solved.iter().copied());
            self.eliminated
                .extend(solved.iter().rev().map(|definition| definition.0));
            self.simplified = IdMap::default();
        }
        for clause in &mut clauses {
            *clause = self.conditionals.lift(terms, *clause, budget)?;
        }
        Ok(terms.clauses(&clauses))
    }

    /// Gives the eliminated constants their values.
    pub fn extend_model(&self, terms: &Terms, model: &mut Model, budget: &Budget) -> Limited<()> {
        let mut evaluator = Evaluator::default();
        for constant in self.eliminated.iter().rev() {
            match evaluator.value(terms, model, self.definitions[constant], budget) {
                Ok(value) => model.define(terms.op(*constant), value),
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                Err(_) => {
                    let definition = Definition {
                        parameters: Vec::new(),
                        body: self.definitions[constant],
                    };
                    model.define_by_formula(terms.op(*constant), definition);
                }
            }
        }
        Ok(())
    }
}
