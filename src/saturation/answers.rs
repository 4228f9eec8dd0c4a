//! The values for which an existential follows, found with an *answer literal* (Green, 1969).
//!
//! ```text
//! question      exists X. p(X)
//! denied as     not p(X)  or  answer(X)
//! derived       answer(a)                       in place of the empty clause
//! ```

use super::clausify::{self, Formula, Shape};
use super::run::{GroundTheory, Progress, Run};
use super::strategy::{self, Strategy};
use crate::logic::{Budget, IdMap, Limited, Op, Sort, Term, Terms};
use crate::proof::{Derivation, Rule};

/// The active clauses are looked through after each turn. The first turn is about a millisecond.
const FIRST_TURN: u64 = 200_000;
/// A few of the schedule's strategies, since each keeps its clauses.
const MOST_STRATEGIES: usize = 4;

/// Tuples of which one satisfies the body of `question`, an existential, wherever the axioms hold. A variable
/// in them stands for any value. It goes on until a limit, unless every strategy runs out of inferences.
pub fn find_answer(
    terms: &mut Terms,
    axioms: &[Term],
    question: Term,
    theory: GroundTheory,
    budget: &Budget,
) -> Limited<Option<Vec<Vec<Term>>>> {
    let (variables, body) = terms.binder_parts(question);
    let answer = terms.fresh("answer", &variables, Sort::BOOL);
    let claim = terms.make(Op::Implies, &[body, answer]);
    let denial = terms.quantify(Op::Forall, &variables, claim);

    let mut derivation = Derivation::default();
    let numbered = (0..).zip(axioms.iter().copied().chain([denial]));
    let formulas: Vec<Formula> = numbered
        .map(|(number, term)| Formula {
            term,
            step: derivation.add(term, Rule::Input(number), []),
            is_goal: term == denial,
        })
        .collect();
    let set = clausify::clausify_in_full(terms, &mut derivation, &formulas, budget)?;

    let mut runs = Vec::new();
    for &strategy in strategy::schedule_for(terms, &set, formulas.len())
        .iter()
        .take(MOST_STRATEGIES)
    {
        // An answer literal must stay in its clause, and be the last that an inference may use.
        let strategy = Strategy {
            splits: false,
            ranks_predicates: true,
            shape: Shape::AsGiven,
            ..strategy
        };
        runs.extend(Run::new(terms, &derivation, &set, strategy, 0, budget)?);
    }
    for run in &mut runs {
        run.put_last(terms.head(answer).expect("it is an application"));
    }

    let mut turn = FIRST_TURN;
    while !runs.is_empty() {
        let mut paused = Vec::new();
        for mut run in runs {
            let progress = run.advance(turn, terms, theory, budget)?;
            let clauses = run.active_clauses(terms);
            let found = clauses
                .into_iter()
                .filter_map(|clause| tuples_in(terms, clause, answer))
                .min_by_key(Vec::len);
            if found.is_some() {
                return Ok(found);
            }
            paused.extend((progress == Progress::Paused).then_some(run));
        }
        runs = paused;
        turn += turn / 2;
    }
    Ok(None)
}

/// The arguments of the literals, if all are answer literals.
fn tuples_in(terms: &mut Terms, clause: Term, answer: Term) -> Option<Vec<Vec<Term>>> {
    let literals = terms.flattened(Op::Or, &[clause]);
    if literals.is_empty()
        || literals
            .iter()
            .any(|&literal| terms.op(literal) != terms.op(answer))
    {
        return None;
    }
    let mut interpreted = IdMap::default();
    let tuple = |literal| {
        terms
            .owned_args(literal)
            .into_iter()
            .map(|value| terms.with_arithmetic(value, &mut interpreted))
            .collect()
    };
    Some(literals.into_iter().map(tuple).collect())
}
