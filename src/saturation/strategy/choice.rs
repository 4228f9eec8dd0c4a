//! Which strategies suit a problem, judged by the look of its clauses.
//!
//! ```text
//! unit equations only        unfolded, named goal, paths, ...
//! anything else              base, paths, backward, relevant axioms, ...
//! with many axioms           closest axioms comes second
//! with arrays                flat paths and flat weights come first, with most of the time
//! with integers              fewer strategies, which differ in how much arithmetic they know
//! ```

use super::catalogue::{
    BACKWARD, BASE, BROAD, CLOSEST, FLAT_PATHS, FLAT_WEIGHTS, INTEGERS, INTEGERS_UNSPLIT, LAYERED,
    NAMED_GOAL, PATHS, RELEVANT, SMALLEST_FIRST, UNARY_PATHS, UNFOLDED,
};
use super::settings::Strategy;
use crate::logic::{Op, Sort, Term, Terms};
use crate::saturation::clausify::{ClauseSet, Shape};

/// With fewer formulas than this, pruning them is not worth a strategy of its own.
const MANY_FORMULAS: usize = 100;
/// The share of a strategy that is only a long shot.
const SMALLEST_SHARE: u64 = 1;

const FOR_UNIT_EQUATIONS: &[Strategy] = &[
    UNFOLDED,
    NAMED_GOAL,
    PATHS,
    Strategy {
        queues: SMALLEST_FIRST,
        ..NAMED_GOAL
    },
    BASE,
    UNARY_PATHS,
];
const FOR_ANY_CLAUSES: &[Strategy] = &[
    BASE,
    PATHS,
    BACKWARD,
    RELEVANT,
    NAMED_GOAL,
    LAYERED,
    BROAD,
    UNFOLDED,
    UNARY_PATHS,
];
/// These drop no joinable equations, so that one strategy for each ordering stays complete.
const KEPT_COMPLETE: &[Strategy] = &[BASE, PATHS, FLAT_PATHS, FLAT_WEIGHTS];

/// What the choice goes by.
struct Profile {
    is_unit_equational: bool,
    /// No literal has a predicate.
    is_equational: bool,
    /// At least half of the different subterms are ground.
    is_mostly_ground: bool,
    has_goal: bool,
    has_arrays: bool,
    has_integers: bool,
}

impl Profile {
    fn of(terms: &Terms, set: &ClauseSet) -> Profile {
        let clauses: Vec<Term> = set.clauses.iter().map(|clause| clause.term).collect();
        let subterms = terms.subterms(&clauses);
        let ground = subterms
            .iter()
            .filter(|&&term| terms.is_closed(term))
            .count();
        let is_equation = |&literal: &Term| {
            let (atom, _) = terms.signed_atom(literal);
            terms.op(atom) == Op::Eq
        };
        Profile {
            is_unit_equational: clauses.iter().all(is_equation),
            is_equational: terms.flattened(Op::Or, &clauses).iter().all(is_equation),
            is_mostly_ground: 2 * ground >= subterms.len(),
            has_goal: set.clauses.iter().any(|clause| clause.is_goal),
            has_arrays: !set.sort_ranks.is_empty(),
            has_integers: subterms.iter().any(|&term| terms.sort(term) == Sort::INT),
        }
    }
}

/// The strategies for the clauses of this many formulas, in the order of their turns.
pub fn schedule_for(terms: &Terms, set: &ClauseSet, formulas: usize) -> Vec<Strategy> {
    let profile = Profile::of(terms, set);
    let mut schedule = if profile.is_unit_equational {
        FOR_UNIT_EQUATIONS.to_vec()
    } else {
        FOR_ANY_CLAUSES.to_vec()
    };
    if formulas >= MANY_FORMULAS && profile.has_goal && !profile.is_equational {
        schedule.insert(1, CLOSEST);
    }
    // A few axioms over many ground equations: what the rewriting approach is for.
    if profile.has_arrays || (profile.is_equational && profile.is_mostly_ground) {
        for strategy in &mut schedule {
            strategy.share = SMALLEST_SHARE;
        }
        schedule.splice(..0, [FLAT_PATHS, FLAT_WEIGHTS]);
    }
    for strategy in &mut schedule {
        strategy.drops_joinable = KEPT_COMPLETE.iter().all(|kept| kept.name != strategy.name);
    }
    if profile.has_integers {
        adapt_to_integers(&mut schedule);
    }
    schedule
}

/// How much a strategy knows of the integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Arithmetic {
    /// Nothing: numerals and operations are plain symbols. Many proofs need no more.
    Uninterpreted,
    /// It evaluates terms, and has the ground theory check ground literals.
    Evaluated,
    /// It also has the order axioms. They are needed to chain inequalities with variables, and
    /// flood the search where nothing needs them.
    WithOrderAxioms,
}

/// The arithmetic of the strategies, in the order of the schedule.
///
/// A problem does not show whether it needs the order axioms. So the strategies have them and lack
/// them by turns, and both kinds get an early start. The first that lacks them goes without any
/// arithmetic.
fn arithmetic_by_turns() -> impl Iterator<Item = Arithmetic> {
    let first_pair = [Arithmetic::WithOrderAxioms, Arithmetic::Uninterpreted];
    let later_pair = [Arithmetic::WithOrderAxioms, Arithmetic::Evaluated];
    first_pair.into_iter().chain(later_pair.into_iter().cycle())
}

/// Keeps the main strategies that leave terms as they are, and those that prune axioms. Adds two,
/// and gives each its arithmetic.
fn adapt_to_integers(schedule: &mut Vec<Strategy>) {
    schedule.retain(|strategy| {
        let is_plain_and_main = strategy.shape == Shape::AsGiven && strategy.share > SMALLEST_SHARE;
        is_plain_and_main || strategy.relevance.is_some()
    });
    schedule.extend([INTEGERS, INTEGERS_UNSPLIT]);
    for (strategy, arithmetic) in schedule.iter_mut().zip(arithmetic_by_turns()) {
        strategy.interprets_integers = match arithmetic {
            Arithmetic::Uninterpreted => false,
            Arithmetic::Evaluated | Arithmetic::WithOrderAxioms => true,
        };
        strategy.has_order_axioms = arithmetic == Arithmetic::WithOrderAxioms;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_integers_every_other_strategy_has_the_order_axioms() {
        let mut schedule = FOR_ANY_CLAUSES.to_vec();
        adapt_to_integers(&mut schedule);
        let names = |has: fn(&Strategy) -> bool| -> Vec<&str> {
            schedule
                .iter()
                .filter(|strategy| has(strategy))
                .map(|strategy| strategy.name)
                .collect()
        };
        assert_eq!(
            names(|strategy| strategy.has_order_axioms),
            ["base", "backward", "integers"]
        );
        assert_eq!(names(|strategy| !strategy.interprets_integers), ["paths"]);
    }
}
