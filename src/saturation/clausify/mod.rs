//! From formulas to clauses. Each pass keeps satisfiability and records what it derives.

mod arrays;
mod cnf;
mod definitions;
mod lower;
mod naming;
mod polarity;
mod reshape;
mod sine;

pub use polarity::{NEGATIVE, POSITIVE, polarities};
pub use reshape::{Shape, reshape};
pub use sine::{Reach, relevant};

use crate::logic::{Budget, IdMap, Limited, Sort, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};

/// A formula or a clause, with the step that derives it.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    pub term: Term,
    pub step: StepId,
    /// It comes from the conjecture, which the search favours.
    pub is_goal: bool,
}

impl Formula {
    /// A formula that needs no premise.
    fn introduced(term: Term, rule: Rule, derivation: &mut Derivation) -> Formula {
        Formula { term, step: derivation.add(term, rule, []), is_goal: false }
    }

    /// What `rule` makes of this formula with the help of `others`.
    fn becomes(self, term: Term, rule: Rule, others: &[StepId], derivation: &mut Derivation) -> Formula {
        if term == self.term {
            return self;
        }
        Formula { term, step: derivation.add(term, rule, [&[self.step], others].concat()), ..self }
    }
}

/// Disjunctions of literals over plain symbols and equality, with free variables.
#[derive(Clone, Debug)]
pub struct ClauseSet {
    pub clauses: Vec<Formula>,
    /// A model of the clauses gives one of the whole input: nothing is pruned, and every built-in is axiomatised.
    pub is_faithful: bool,
    /// Higher for arrays than for their elements, and for those than for indexes. Empty without arrays.
    pub sort_ranks: IdMap<Sort, u64>,
}

pub fn clausify(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<ClauseSet> {
    let mut lowered = lower::first_order_form(terms, derivation, input, budget)?;
    definitions::weaken_predicate_definitions(terms, derivation, &mut lowered.clauses, budget)?;
    let named = naming::name_subformulas(terms, derivation, &lowered.clauses, budget)?;
    let mut clauses = cnf::clauses(terms, derivation, &named, budget)?;
    definitions::remove_pure_predicates(terms, &mut clauses);
    Ok(ClauseSet { clauses, ..lowered })
}

/// Drops nothing that further clauses over the same symbols could need.
pub fn clausify_in_full(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<ClauseSet> {
    let lowered = lower::first_order_form(terms, derivation, input, budget)?;
    let named = naming::name_subformulas(terms, derivation, &lowered.clauses, budget)?;
    Ok(ClauseSet { clauses: cnf::clauses(terms, derivation, &named, budget)?, ..lowered })
}

fn terms_of(formulas: &[Formula]) -> Vec<Term> {
    formulas.iter().map(|formula| formula.term).collect()
}
