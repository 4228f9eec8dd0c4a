//! Sweeping, as in the equivalence checking of circuits: arrays that look equal are proved so, from
//! the bottom up.
//!
//! Two chains of writes that are equal often meet at many points on the way.
//!
//! ```text
//! a0 - swap - a1 - swap - a2 - ... - a9        goal: a9 = b9
//!  =           ?           ?          ?
//! b0 - swap - b1 - swap - b2 - ... - b9
//! ```
//!
//! The search alone would follow one index down both chains, through every case at every write.
//! A sweep proves `a1 = b1` first, then `a2 = b2` from that, and so on. Each of these proofs looks
//! at a few writes only. What a sweep leaves behind is learned clauses and valid lemmas, so a wrong
//! guess costs only time.

use super::assignment::View;
use super::egraph::Node;
use super::state::State;
use super::theories::Violations;
use super::theories::arrays::{Accesses, Read, Write, find_violations, likely_equal};
use crate::logic::{ArrayOp, Budget, IdMap, Limited, Op, OrderedSet, Term, Terms};
use crate::sat::{Lit, Outcome, Reach, Var};

/// The most writes, on either side, between two meeting points. The cases grow exponentially with
/// it.
const LONGEST_WINDOW: usize = 8;
/// The proof of one pair is given up after so many rounds of lemmas, or so many conflicts. A true
/// guess over one window needs far fewer.
const MOST_ROUNDS_FOR_A_PAIR: usize = 100;
const MOST_CONFLICTS_FOR_A_PAIR: u64 = 1000;
/// By how many the failed pairs may outnumber the proved ones. Each leaves a witness index behind,
/// which the main search must deal with.
const TOLERATED_FAILURES: usize = 3;

/// Tries to prove, under the assumptions, each pair of arrays equal that a sample suggests.
pub fn sweep(
    state: &mut State,
    terms: &mut Terms,
    assumptions: &[Lit],
    budget: &Budget,
) -> Limited<()> {
    // Each assumption has a decision level of its own.
    state.backtrack(assumptions.len());
    let accesses = &state.theories.arrays.accesses;
    let pairs = likely_equal(&state.core, terms, &accesses.writes, budget)?;
    log::debug!("sweeping {} pairs of arrays", pairs.len());
    let mut reads_of: IdMap<Node, Vec<Read>> = IdMap::default();
    for &read in &accesses.reads {
        reads_of.entry(read.array).or_default().push(read);
    }

    let mut failures_left = TOLERATED_FAILURES;
    for pair in pairs {
        state.backtrack(assumptions.len());
        let Some(window) = window(state, terms, pair, &reads_of) else {
            continue;
        };
        if prove_equal(state, terms, pair, window, assumptions, budget)? {
            failures_left += 1;
        } else if failures_left == 0 {
            break;
        } else {
            failures_left -= 1;
        }
    }
    Ok(())
}

/// An array and those that it is built on, as far down as a window goes.
fn chain(terms: &Terms, top: Term) -> Vec<Term> {
    let base = |&array: &Term| {
        let is_write = terms.op(array) == Op::Array(ArrayOp::Store);
        is_write.then(|| terms.args(array)[0])
    };
    let arrays = std::iter::successors(Some(top), base);
    arrays.take(LONGEST_WINDOW + 1).collect()
}

/// The writes that lead to two arrays from the nearest class that both are built on, with the reads
/// of the arrays on the way. There is none if that class is too far down, or the two are in it.
fn window(
    state: &State,
    terms: &Terms,
    pair: [Term; 2],
    reads_of: &IdMap<Node, Vec<Read>>,
) -> Option<Accesses> {
    let core = &state.core;
    let [left, right] = pair.map(|top| chain(terms, top));
    let depth_in_right = |array| {
        right
            .iter()
            .position(|&other| core.class(other) == core.class(array))
    };
    let left_depth = left
        .iter()
        .position(|&array| depth_in_right(array).is_some())?;
    let right_depth = depth_in_right(left[left_depth])?;

    let mut window = Accesses::default();
    for &result in left[..left_depth].iter().chain(&right[..right_depth]) {
        let [base, index, _] = terms.operands(result);
        window.writes.push(Write {
            result: core.node(result),
            base: core.node(base),
            index: core.node(index),
        });
    }
    let arrays = window
        .writes
        .iter()
        .flat_map(|write| [write.result, write.base]);
    for array in arrays.collect::<OrderedSet<Node>>() {
        window
            .reads
            .extend(reads_of.get(&array).into_iter().flatten());
    }
    (!window.writes.is_empty()).then_some(window)
}

/// Assumes that two arrays differ, and seeks a contradiction inside their window. The search
/// decides only the atoms of the lemmas about that window.
fn prove_equal(
    state: &mut State,
    terms: &mut Terms,
    pair: [Term; 2],
    mut window: Accesses,
    assumptions: &[Lit],
    budget: &Budget,
) -> Limited<bool> {
    let equal = state.encoder(terms, budget).equation_of_terms(pair);
    let assumptions = [assumptions, &[!equal]].concat();

    let known_reads = state.theories.arrays.accesses.reads.len();
    let mut witness = Vec::new();
    state
        .theories
        .arrays
        .extensionality
        .request_witness(terms, pair, &mut witness);
    state.serve(witness, terms, budget)?;
    window
        .reads
        .extend(&state.theories.arrays.accesses.reads[known_reads..]);

    let pause_at = state.core.sat.conflicts() + MOST_CONFLICTS_FOR_A_PAIR;
    let mut atoms: OrderedSet<Var> = OrderedSet::default();
    for _ in 0..MOST_ROUNDS_FOR_A_PAIR {
        let focus: Vec<Var> = atoms.iter().copied().collect();
        let reach = Reach {
            focus: Some(&focus),
            pause_at,
        };
        match state.assign_literals(&assumptions, reach, budget)? {
            Some(Outcome::Refuted(_)) => return Ok(true),
            Some(Outcome::Assigned) => {}
            None => break,
        }

        // Arithmetic has no solution for a partial assignment, so numbers too go by their classes.
        let view = View {
            core: &state.core,
            terms,
            number: &|_| None,
        };
        let mut found = Violations::default();
        find_violations(view, &window, &mut found, budget)?;
        if found.lemmas.is_empty() {
            break;
        }
        for lemma in found.lemmas {
            let clause = state.learn(lemma, terms, budget)?;
            atoms.extend(clause.into_iter().map(Lit::var));
        }
    }
    Ok(false)
}
