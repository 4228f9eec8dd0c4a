//! The engines that look for models outside the decidable fragments.

use super::instantiation::{Instantiation, Purpose};
use super::interface::Engine;
use crate::fragments::{
    Macros, Normalised, UnknownLength, has_count, over_small_sorts, with_short_counts,
};
use crate::logic::scheduler::{Status, Turn};
use crate::logic::{Limited, Term};
use crate::solver::answer::{Answer, Reason};
use crate::solver::plan::MOST_RESTARTS;
use crate::solver::query::Query;

/// Rounds of model-based instantiation in the first turn. They double with the ticks.
const FIRST_ROUNDS: usize = 8;
/// A refutation goes through the cells of a count case by case, which is hopeless beyond this.
const MOST_CELLS_IN_A_CASE: i64 = 16;
/// Rounds for each size of the sorts. Only quantifiers over integers are left, and need few.
const ROUNDS_FOR_A_SIZE: usize = 64;
/// A clause with three variables has 14,000 instances at this size, and the search seldom gets
/// here.
const LARGEST_SORT: usize = 24;

/// Model-based instantiation (Ge and de Moura, 2009): guess a model, and instantiate where it
/// fails.
///
/// Each turn starts afresh. Early instances steer all later guesses, and bad ones would never go.
pub struct ModelBased {
    /// The lengths of ranges. They are bounded by 1, 1, 2, 4, ... in successive turns.
    lengths: Vec<Term>,
    /// The problem with its macros unfolded, since a guess rarely meets a definition.
    unfolded: Option<Normalised>,
}

impl ModelBased {
    pub fn bounding(lengths: Vec<Term>) -> ModelBased {
        ModelBased {
            lengths,
            unfolded: None,
        }
    }

    /// The problem in normal form. It is the same in each turn, unless it has counts.
    fn problem(&mut self, query: &mut Query, most_cells: i64) -> Limited<Normalised> {
        if let Some(problem) = &self.unfolded {
            return Ok(problem.clone());
        }
        let mut formulas = query.witnessed()?;
        let has_counts = formulas
            .iter()
            .any(|&formula| has_count(query.terms, formula));
        // With bounded lengths only a model is an answer, so more may be assumed.
        let unknown = if self.lengths.is_empty() {
            UnknownLength::Split(most_cells.min(MOST_CELLS_IN_A_CASE))
        } else {
            UnknownLength::Assume(most_cells)
        };
        for formula in &mut formulas {
            *formula = with_short_counts(query.terms, *formula, unknown, query.budget)?;
        }
        let problem = query.normalise(&formulas, Macros::Unfold)?;
        if !has_counts {
            self.unfolded = Some(problem.clone());
        }
        Ok(problem)
    }

    fn attempt(&mut self, query: &mut Query, round: u32) -> Limited<Answer> {
        let most_cells = 1i64 << round.saturating_sub(1);
        let problem = self.problem(query, most_cells)?;
        let purpose = Purpose::Attempt {
            rounds: FIRST_ROUNDS << round,
        };
        let mut run = Instantiation::new(query, problem, purpose);
        let longest = query.terms.numeral(most_cells);
        for &length in &self.lengths {
            run.restrict(query.terms.le(length, longest));
        }
        run.solve(query)
    }
}

impl Engine for ModelBased {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        Ok(
            match budget.within(turn.ticks, || self.attempt(query, turn.round))? {
                Some(model @ Answer::Satisfied(_)) => Status::Answered(model),
                Some(Answer::Unknown(reason)) if reason.is_defect() => {
                    Status::Answered(Answer::Unknown(reason))
                }
                Some(refuted @ Answer::Refuted(_)) if self.lengths.is_empty() => {
                    Status::Answered(refuted)
                }
                _ => Status::Paused,
            },
        )
    }
}

/// Tries models in which each declared sort has one member, then two, and so on. A quantifier over
/// such a sort is written out as a conjunction.
#[derive(Default)]
pub struct FiniteModels {
    /// No model was found up to this size.
    sizes_tried: usize,
    /// For the next size, once its formulas have been written out.
    run: Option<Instantiation>,
}

impl FiniteModels {
    fn try_sizes(&mut self, query: &mut Query) -> Limited<Status<Answer>> {
        while self.sizes_tried < LARGEST_SORT {
            let run = match &mut self.run {
                Some(run) => run,
                None => self.run.insert(run_at_size(query, self.sizes_tried + 1)?),
            };
            if let answer @ (Answer::Satisfied(_) | Answer::Unknown(Reason::FailedCheck(_))) =
                run.solve(query)?
            {
                return Ok(Status::Answered(answer));
            }
            self.sizes_tried += 1;
            self.run = None;
        }
        Ok(Status::Exhausted)
    }
}

fn run_at_size(query: &mut Query, size: usize) -> Limited<Instantiation> {
    log::info!("finite models: size {size}");
    let formulas = query.witnessed()?;
    let expanded = over_small_sorts(query.terms, &formulas, size, query.budget)?;
    let problem = Normalised::new(
        query.terms,
        &expanded,
        |_| false,
        Macros::Keep,
        query.budget,
    )?;
    let mut run = Instantiation::new(
        query,
        problem,
        Purpose::Attempt {
            rounds: ROUNDS_FOR_A_SIZE,
        },
    );
    run.seek_only_models(query.options.seed);
    Ok(run)
}

impl Engine for FiniteModels {
    fn resume(&mut self, query: &mut Query, turn: Turn) -> Limited<Status<Answer>> {
        let budget = query.budget;
        Ok(match budget.within(turn.ticks, || self.try_sizes(query))? {
            Some(status) => status,
            // Writing out starts afresh in each turn, and by now the turns have stopped growing.
            None if self.run.is_none() && turn.round >= MOST_RESTARTS => Status::Exhausted,
            None => Status::Paused,
        })
    }
}
