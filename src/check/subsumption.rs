//! Clause subsumption, by matching and backtracking.
//!
//! A clause *subsumes* another if some instance of it has only literals of the other. It then
//! implies the other. `p(x) or x = y` subsumes `p(a) or b = a or q`, with `a` for `x` and `b` for
//! `y`. Two literals may become the same one: the prover forbids that to stay complete, but it is
//! sound.

use super::clause::{Literal, orientations, sides};
use super::context::Context;
use crate::logic::{IdSet, Limited, OrderedMap, Term, Terms};

/// The price of one attempt to match a literal with another.
const TICKS_PER_MATCH: u64 = 30;

/// Terms for the variables of the general clause, in the order in which they were bound.
type Bindings = OrderedMap<Term, Term>;

/// A literal of the general clause, and those of the special one that it matches on its own. Each
/// is given by the two sides of its atom.
struct Choice {
    pattern: [Term; 2],
    targets: Vec<[Term; 2]>,
}

/// Where the search stands with one [`Choice`].
struct Frame {
    /// The position of the target to try next.
    next_target: usize,
    /// How many variables the earlier choices have bound.
    bound_before: usize,
}

/// Whether some instance of `general` has only literals that are in `special`.
pub fn subsumes(context: &Context, general: &[Literal], special: &[Literal]) -> Limited<bool> {
    let mut choices = Vec::new();
    for &literal in general {
        context
            .budget
            .spend(TICKS_PER_MATCH * special.len() as u64)?;
        let choice = choice_for(context.terms, literal, special);
        if choice.targets.is_empty() {
            return Ok(false);
        }
        choices.push(choice);
    }

    // The most constrained literal goes first, so that dead ends show early.
    choices.sort_by_key(|choice| choice.targets.len());
    can_match_all(context, &choices)
}

fn choice_for(terms: &Terms, literal: Literal, special: &[Literal]) -> Choice {
    let pattern = sides(terms, literal.atom);
    let targets = special
        .iter()
        .filter(|other| other.is_positive == literal.is_positive)
        .flat_map(|other| orientations(terms, other.atom))
        .filter(|&target| extend_match(terms, pattern, target, &mut Bindings::default()))
        .collect();
    Choice { pattern, targets }
}

/// Whether one substitution takes each pattern to one of its targets. The search is depth first,
/// with a frame on the stack for each choice that it has entered.
fn can_match_all(context: &Context, choices: &[Choice]) -> Limited<bool> {
    let mut bindings = Bindings::default();
    let mut stack = vec![Frame {
        next_target: 0,
        bound_before: 0,
    }];
    while let Some(frame) = stack.pop() {
        context.budget.spend(TICKS_PER_MATCH)?;
        let Some(choice) = choices.get(stack.len()) else {
            return Ok(true);
        };
        let Some(&target) = choice.targets.get(frame.next_target) else {
            continue;
        };

        bindings.truncate(frame.bound_before);
        stack.push(Frame {
            next_target: frame.next_target + 1,
            ..frame
        });
        if extend_match(context.terms, choice.pattern, target, &mut bindings) {
            stack.push(Frame {
                next_target: 0,
                bound_before: bindings.len(),
            });
        }
    }
    Ok(false)
}

/// Extends the bindings so that the patterns become the targets, whose own variables count as
/// constants. After a failure, the caller must undo what was bound.
fn extend_match(
    terms: &Terms,
    patterns: [Term; 2],
    targets: [Term; 2],
    bindings: &mut Bindings,
) -> bool {
    let mut pending: Vec<(Term, Term)> = patterns.into_iter().zip(targets).collect();
    // Terms share subterms, so a pair can be reached along exponentially many paths.
    let mut seen = IdSet::default();
    while let Some((pattern, target)) = pending.pop() {
        if terms.is_closed(pattern) {
            if pattern != target {
                return false;
            }
        } else if terms.is_variable(pattern) {
            let value = *bindings.entry(pattern).or_insert(target);
            if value != target || terms.sort(pattern) != terms.sort(target) {
                return false;
            }
        } else if !terms.have_same_head(pattern, target) {
            return false;
        } else if seen.insert((pattern, target)) {
            pending.extend(terms.argument_pairs(pattern, target));
        }
    }
    true
}
