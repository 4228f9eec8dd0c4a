//! Model-based theory combination (after de Moura and Bjørner, 2008).
//!
//! Arithmetic and the e-graph must agree on which shared numbers are equal. Nelson and Oppen's
//! method would have the search decide an equation for every pair of them. Here such an *interface
//! equality* becomes an atom only when the two disagree about it in a way that matters:
//!
//! ```text
//! congruence has merged f(a) and f(b), but their values are 1 and 2     tell arithmetic: f(a) = f(b)
//! x and y both have the value 0, but f(x) and f(y) differ               decide x = y
//! x and y both have the value 0, and no function tells them apart       nothing
//! ```
//!
//! The simplex leaves many variables at zero, so most equal values are accidents. Before an atom is
//! spent on them, the values are moved apart where the bounds allow it.

use super::egraph::NodePair;
use super::state::State;
use super::theories::{Check, Request, Theory, Violations, for_each_theory};
use crate::logic::{Budget, Limited, Terms};

/// How often equal values are moved apart in one final check. A move can make other values equal,
/// so more tries seldom end sooner than an atom does.
const MOST_PERTURBATIONS: usize = 2;
/// How far a value may be moved is `LEAST_REACH + REACH_PER_PAIR * pairs`: wide enough that the
/// moved values rarely meet again, and no wider, so that models keep small numbers.
const LEAST_REACH: usize = 2;
const REACH_PER_PAIR: usize = 4;

/// Checks all theories against the values of the numbers, which must be integral.
pub fn check(state: &mut State, terms: &mut Terms, budget: &Budget) -> Limited<Check> {
    let theories = &mut state.theories;
    theories
        .distinct
        .spread_integers(&state.core, terms, &mut theories.arithmetic, budget)?;

    let mut perturbations = 0;
    let violations = loop {
        if tell_numbers_of_merges(state, terms, budget) {
            return Ok(Check::Continue(Vec::new()));
        }
        let violations = find_violations(state, terms, budget)?;
        if perturbations == MOST_PERTURBATIONS || !move_apart(state, &violations) {
            break violations;
        }
        perturbations += 1;
    };

    if violations.undecided.is_empty() && violations.lemmas.is_empty() {
        let theories = &state.theories;
        let value = |terms: &Terms, term| theories.whole_value(terms, term);
        return Ok(theories
            .distinct
            .forbid_collisions(&mut state.core, terms, value));
    }
    for &pair in &violations.undecided {
        // True first, since the values of arithmetic satisfy it already.
        let equation = state.encoder(terms, budget).equation(pair);
        state.core.sat.prefer(equation);
    }
    count_interface_equalities(state, &violations.undecided);
    for read in violations.failed_reads {
        state.theories.arrays.tables.note_failure(read);
    }
    let lemmas = violations.lemmas.into_iter().map(Request::Lemma);
    Ok(Check::Continue(lemmas.collect()))
}

/// Makes an atom for each merge of numbers whose values differ. The e-graph will imply it, and so
/// assert its bounds or its circuit. Returns whether there was any.
fn tell_numbers_of_merges(state: &mut State, terms: &mut Terms, budget: &Budget) -> bool {
    let theories = &state.theories;
    let mut violated = Vec::new();
    for member in state.core.members() {
        if let Some(other) = state.core.graph.merged_with(member.node)
            && theories.number(member.node) != theories.number(other)
        {
            violated.push(NodePair::new(member.node, other));
        }
    }

    for &pair in &violated {
        state.encoder(terms, budget).equation(pair);
    }
    count_interface_equalities(state, &violated);
    !violated.is_empty()
}

fn count_interface_equalities(state: &mut State, pairs: &[NodePair]) {
    state
        .core
        .statistics
        .add("interface equalities", pairs.len() as u64);
}

fn find_violations(state: &State, terms: &Terms, budget: &Budget) -> Limited<Violations> {
    state.view(terms, |view| {
        let mut found = Violations::default();
        for_each_theory!(&state.theories, |theory| theory
            .violations(view, &mut found, budget)?);
        Ok(found)
    })
}

/// Tries to part the numbers that cause violations by being equal in value alone. Returns whether
/// any value has changed.
fn move_apart(state: &mut State, violations: &Violations) -> bool {
    let mut accidents = [&violations.coincidences[..], &violations.undecided].concat();
    accidents.retain(|&pair| !state.core.graph.are_equal(pair));
    let reach = LEAST_REACH + REACH_PER_PAIR * accidents.len();

    let arithmetic = &mut state.theories.arithmetic;
    let mut has_moved = false;
    for pair in accidents {
        for node in [pair.right, pair.left] {
            if arithmetic.number(pair.left) == arithmetic.number(pair.right) {
                has_moved |= arithmetic.perturb(node, reach);
            }
        }
    }
    has_moved
}
