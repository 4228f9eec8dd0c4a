//! Clausification: from formulas to the clauses that superposition works on.
//!
//! [`clausify`] runs these passes. Each keeps a satisfiable problem satisfiable, and records what
//! it derives in the [`Derivation`], so that a refutation of the clauses is one of the input.
//!
//! | pass | what it does |
//! | --- | --- |
//! | [`first_order`] | replaces the operators of theories by uninterpreted symbols and axioms |
//! | [`definitions`] | drops the directions of predicate definitions that nothing uses |
//! | [`naming`] | names the subformulas that distribution would multiply |
//! | [`cnf`] | miniscoping, Skolemisation and distribution |
//! | [`pure`] | drops the clauses with a predicate that has only one sign |
//!
//! ```text
//! ![X]: (p(X) => ?[Y]: (q(X, Y) & r(Y)))     becomes     ~p(X) | q(X, sk(X))
//!                                                        ~p(X) | r(sk(X))
//! ```
//!
//! Three more passes run only for the strategies that ask for them: [`relevant`] before
//! clausification, and [`add_order_axioms`] and [`reshape()`] after it.

mod arrays;
mod axiomatised;
mod cnf;
mod datatypes;
mod definitions;
mod distinct_objects;
mod first_order;
mod formula;
mod integer_order;
mod naming;
mod pure;
mod reshape;
mod sine;
mod stand_ins;
#[cfg(test)]
mod testing;

pub use formula::{ClauseSet, Formula};
pub use integer_order::add_order_axioms;
pub use reshape::{Shape, reshape};
pub use sine::{Reach, relevant};

use crate::logic::{Budget, Limited, Terms};
use crate::proof::Derivation;

/// The clauses of a whole problem.
///
/// Clauses that cannot take part in a refutation are left out, so no other clause over the same
/// predicates may be added afterwards. For that, use [`clausify_in_full`].
pub fn clausify(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<ClauseSet> {
    let mut problem = first_order::first_order_form(terms, derivation, input, budget)?;
    definitions::weaken_predicate_definitions(terms, derivation, &mut problem.formulas, budget)?;

    let mut set = clause_form(terms, derivation, problem, budget)?;
    pure::remove_pure_predicates(terms, &mut set.clauses);

    log::debug!(
        "clausified {} formulas into {} clauses (faithful: {})",
        input.len(),
        set.clauses.len(),
        set.is_faithful
    );
    Ok(set)
}

/// The clauses of a part of a problem: nothing is dropped that further clauses could need.
pub fn clausify_in_full(
    terms: &mut Terms,
    derivation: &mut Derivation,
    input: &[Formula],
    budget: &Budget,
) -> Limited<ClauseSet> {
    let problem = first_order::first_order_form(terms, derivation, input, budget)?;
    clause_form(terms, derivation, problem, budget)
}

/// Names subformulas, and then converts every formula to clauses.
fn clause_form(
    terms: &mut Terms,
    derivation: &mut Derivation,
    problem: first_order::FirstOrderProblem,
    budget: &Budget,
) -> Limited<ClauseSet> {
    let named = naming::name_subformulas(terms, derivation, &problem.formulas, budget)?;
    Ok(ClauseSet {
        clauses: cnf::clauses(terms, derivation, &named, budget)?,
        is_faithful: problem.is_fully_axiomatised,
        sort_ranks: problem.sort_ranks,
    })
}

#[cfg(test)]
mod tests {
    use super::testing::Problem;
    use super::*;
    use pretty_assertions::assert_eq;

    #[test]
    fn only_a_whole_problem_loses_its_pure_clauses() {
        let mut problem = Problem::of_axioms(&["p | q", "r", "~r"]);
        let whole = problem.run(clausify);
        assert_eq!(problem.texts(&whole.clauses), ["r", "~r"]);

        let part = problem.run(clausify_in_full);
        assert_eq!(problem.texts(&part.clauses), ["p | q", "r", "~r"]);
    }

    #[test]
    fn clauses_are_faithful_only_if_their_theories_are_axiomatised() {
        assert!(Problem::of_axioms(&["f(a) = b"]).run(clausify).is_faithful);

        let mut integers = Problem::read("tff(a, axiom, ?[X: $int]: $less(X, 2)).");
        assert!(!integers.run(clausify).is_faithful);
    }
}
