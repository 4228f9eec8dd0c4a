//! Handing a problem to superposition, and reading its conclusion.

use super::interface::Engine;
use crate::logic::scheduler::{Status, Turn};
use crate::logic::{Budget, Limited, Term, Terms};
use crate::proof::Derivation;
use crate::saturation::{Conclusion, Schedule};
use crate::smt::{Context, Outcome, Recording};
use crate::solver::answer::{Answer, Proof, Refutation};
use crate::solver::query::Query;

/// What one check of the ground parts of split clauses may cost. It is asked often, and to give up
/// only costs superposition a shortcut.
const TICKS_FOR_GROUND_PARTS: u64 = 2_000_000;

#[derive(Default)]
pub struct Superposition {
    derivation: Derivation,
    /// Made in the first turn.
    started: Option<Started>,
}

struct Started {
    schedule: Schedule,
    /// Checks the ground parts that splitting has chosen against Presburger arithmetic.
    arithmetic: Context,
}

impl Engine for Superposition {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let (budget, seed) = (query.budget, query.options.seed);
        let derivation = &mut self.derivation;
        let Started {
            schedule,
            arithmetic,
        } = match &mut self.started {
            Some(started) => started,
            None => {
                let formulas = query.input_steps(derivation);
                self.started.insert(Started {
                    schedule: Schedule::new(
                        query.terms,
                        derivation,
                        formulas,
                        seed,
                        query.portion,
                        budget,
                    )?,
                    arithmetic: Context::new(seed, Recording::Off),
                })
            }
        };
        let mut theory = |terms: &mut Terms, literals: &[Term]| {
            contradictory_subset(arithmetic, terms, literals, budget)
        };

        // A strategy can stop only between given clauses, so its turn is never cut short.
        let end = budget.ticks().saturating_add(turn.ticks);
        while budget.ticks() < end {
            match schedule.turn(
                query.terms,
                derivation,
                &mut theory,
                query.statistics,
                budget,
            )? {
                Status::Paused => {}
                Status::Exhausted => return Ok(Status::Exhausted),
                Status::Answered(conclusion) => {
                    let derivation = std::mem::take(derivation);
                    return Ok(Status::Answered(answer(query, conclusion, derivation)));
                }
            }
        }
        Ok(Status::Paused)
    }
}

/// The positions of some literals that cannot hold together, if the core finds such.
fn contradictory_subset(
    context: &mut Context,
    terms: &mut Terms,
    literals: &[Term],
    budget: &Budget,
) -> Limited<Option<Vec<usize>>> {
    let check = || context.check(terms, &[], literals, &mut [], budget);
    Ok(match budget.within(TICKS_FOR_GROUND_PARTS, check)? {
        Some(Outcome::Refuted { assumptions, .. }) => Some(assumptions),
        Some(Outcome::Model(_) | Outcome::GaveUp(_)) | None => None,
    })
}

fn answer(query: &Query, conclusion: Conclusion, derivation: Derivation) -> Answer {
    let last = match conclusion {
        Conclusion::Saturated(clauses) => return Answer::Saturated(clauses),
        Conclusion::Refuted(last) => last,
    };
    let mut inputs = derivation.inputs_of(last);
    // Each conjecture is an input of the proof, but all are in the last assertion.
    if !query.stack.conjectures.is_empty() {
        for input in &mut inputs {
            *input = (*input).min(query.stack.assertions.len() - 1);
        }
    }
    let (assertions, assumptions) = query.split_positions(inputs);
    Answer::Refuted(Refutation {
        assertions,
        assumptions,
        proof: Some(Proof {
            derivation,
            last,
            is_clausal: true,
        }),
        run: None,
    })
}
