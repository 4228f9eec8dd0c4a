//! Preprocessing: what is done to assertions before the search.
//!
//! ```text
//! x = y + 1  and  not (ite(p, 1, 2) > 1  or  f(x) = 0)       the assertion
//! x = y + 1,  ite(p, 1, 2) <= 1,  f(x) != 0                  Simplify
//! ite(p, 1, 2) <= 1,  f(y + 1) != 0       with x := y + 1    SolveEquations
//! p,  f(y + 1) != 0                                          LiftConditionals
//! ```
//!
//! Each step is a [`Pass`](problem::Pass). Symmetry breaking stands apart: its clauses do not
//! follow from the assertions and hold for one query only, so the context adds them under a guard,
//! and not at all if a proof is wanted.
//! So does the pigeonhole principle, whose clause is valid and is checked as a lemma.

mod conditionals;
mod diamonds;
mod equalities;
mod lineage;
mod pigeonhole;
mod problem;
mod sums;
mod symmetry;
mod unconstrained;

pub use lineage::{Lineage, Origin};
pub use pigeonhole::find_pigeonhole;
pub use symmetry::symmetry_breakers;

use crate::logic::{Budget, Limited, Term, Terms};
use crate::model::Model;
use crate::proof::Rule;
use conditionals::LiftConditionals;
use diamonds::LearnDiamonds;
use equalities::SolveEquations;
use problem::{Definitions, Problem, Simplify};
use sums::MergeSums;
use unconstrained::RemoveUnconstrained;

/// Runs the passes, and keeps what later assertions and the model need of them.
#[derive(Default)]
pub struct Preprocessor {
    definitions: Definitions,
    conditionals: LiftConditionals,
    pub lineage: Lineage,
    /// Whether unconstrained terms are removed. No proof step says why that is sound, and their
    /// definitions would weigh on later assertions.
    pub removes_unconstrained: bool,
}

impl Preprocessor {
    /// Clauses that say what the formulas do, together with the new definitions. A constant that
    /// `is_frozen` gets no definition, since earlier clauses mention it.
    pub fn run(
        &mut self,
        terms: &mut Terms,
        formulas: &[Term],
        is_frozen: &dyn Fn(Term) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<Term>> {
        let mut problem = Problem {
            terms,
            clauses: formulas.to_vec(),
            definitions: &mut self.definitions,
            is_frozen,
            budget,
            lineage: &mut self.lineage,
        };
        problem.run(&mut Simplify)?;
        problem.run(&mut LearnDiamonds)?;
        problem.run(&mut SolveEquations)?;
        problem.run(&mut self.conditionals)?;
        problem.run(&mut MergeSums::default())?;
        if self.removes_unconstrained {
            problem.run(&mut RemoveUnconstrained)?;
        }
        Ok(problem.clauses)
    }

    /// An equivalent formula, given the definitions so far. It adds none.
    pub fn rewrite(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        let simplified = self.simplify(terms, formula, budget)?;
        let lifted = self.conditionals.lift(terms, simplified, budget)?;
        self.lineage
            .derive(lifted, Rule::LiftConditionals, &[simplified]);
        Ok(lifted)
    }

    /// The same, with local rewriting only.
    pub fn simplify(&mut self, terms: &mut Terms, formula: Term, budget: &Budget) -> Limited<Term> {
        let simplified = self.definitions.simplify(terms, formula, budget)?;
        let equations = self.definitions.as_premise(terms, &mut self.lineage);
        let premises: Vec<Term> = [formula].into_iter().chain(equations).collect();
        self.lineage.derive(simplified, Rule::Rewriting, &premises);
        Ok(simplified)
    }

    /// The clauses of a formula that has been rewritten.
    pub fn split(&mut self, terms: &mut Terms, formula: Term) -> Vec<Term> {
        let clauses = terms.clauses(&[formula]);
        for &clause in &clauses {
            self.lineage.derive(clause, Rule::Rewriting, &[formula]);
        }
        clauses
    }

    /// How many constants have been eliminated.
    pub fn definition_count(&self) -> usize {
        self.definitions.count()
    }

    /// Forgets all but the first `count` definitions.
    pub fn truncate(&mut self, count: usize) {
        self.definitions.truncate(count);
    }

    /// Turns a model of the clauses into one of the assertions.
    pub fn extend_model(&self, terms: &Terms, model: &mut Model, budget: &Budget) -> Limited<()> {
        self.definitions.extend_model(terms, model, budget)
    }
}
