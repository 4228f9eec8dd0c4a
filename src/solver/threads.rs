//! Answering a query on one thread or several.
//!
//! Each thread takes a portion of the lanes and strategies, and has a seed of its own. The first
//! answer stops the rest. Threads share nothing: each works on a copy of the terms. Copies only
//! grow, so the winner's can take the place of the original.

use super::answer::{Answer, Candidate};
use super::query::Kept;
use super::state::Solver;
use crate::logic::{Budget, Limited, Portion, Term};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Most queries end within this, before threads would have started.
const TICKS_ALONE: u64 = 3_000_000;
/// More threads than this would only repeat each other's lanes, each with a copy of the terms.
const MOST_THREADS: usize = 64;
/// As large as the usual stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// How one thread of a race ended.
struct Finish {
    answer: Limited<Answer>,
    is_winner: bool,
}

impl Solver {
    /// Whether the assertions and these assumptions can hold together.
    pub fn check(&mut self, assumptions: &[Term], budget: &Budget) -> Answer {
        self.kept.candidate = None;
        let answer = if self.options.threads > 1 {
            self.race(assumptions, budget)
        } else {
            self.check_alone(assumptions, budget)
        };
        let answer = answer.map(|answer| self.without_foreign_model(answer, assumptions));
        self.finish(answer, budget)
    }

    /// A declared sort may have any size, so a model over it need not be one over strings, say.
    fn without_foreign_model(&mut self, answer: Answer, assumptions: &[Term]) -> Answer {
        if matches!(answer, Answer::Refuted(_) | Answer::Unknown(_))
            || self.terms.foreign_sorts.is_empty()
            || !self.stack.features(&self.terms, assumptions).foreign_sorts
        {
            return answer;
        }
        if let (Answer::Satisfied(model), None) = (answer, &self.kept.candidate) {
            self.kept.candidate = Some(Candidate { model, atoms: None });
        }
        Answer::incomplete(
            "the sorts of strings and floating-point numbers are read as declared sorts",
        )
    }

    fn check_alone(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        if self.has_horn_clauses {
            self.solve_horn_clauses(assumptions, budget)
        } else {
            self.solve(assumptions, budget)
        }
    }

    fn race(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        if let Some(answer) =
            budget.within(TICKS_ALONE, || self.check_alone(assumptions, budget))?
        {
            return Ok(answer);
        }
        let count = self.options.threads.min(MOST_THREADS);
        let is_won = &Arc::new(AtomicBool::new(false));
        log::info!("{count} threads start");

        std::thread::scope(|scope| {
            let mut rivals = Vec::new();
            for position in 1..count {
                let mut rival = self.rival(Portion { position, count });
                let budget = budget.beside(is_won);
                let run = move || (rival.compete(assumptions, &budget, is_won), rival);
                let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
                rivals.extend(builder.spawn_scoped(scope, run));
            }

            // If the system has refused a thread, this one keeps all the work.
            if rivals.len() + 1 == count {
                self.portion = Portion { position: 0, count };
            }
            let own = self.compete(assumptions, &budget.beside(is_won), is_won);
            self.portion = Portion::default();

            for rival in rivals {
                let (finish, rival) = rival
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                if finish.is_winner {
                    self.adopt(rival);
                    return finish.answer;
                }
            }
            own.answer
        })
    }

    fn compete(&mut self, assumptions: &[Term], budget: &Budget, is_won: &AtomicBool) -> Finish {
        let answer = self.check_alone(assumptions, budget);
        let is_definite = !matches!(answer, Ok(Answer::Unknown(_)) | Err(_));
        let is_winner = is_definite && !is_won.swap(true, Ordering::Relaxed);
        Finish { answer, is_winner }
    }

    fn rival(&self, portion: Portion) -> Solver {
        let mut rival = Solver::new(&self.options);
        rival.options.seed = self.options.seed.wrapping_add(portion.position as u64);
        rival.terms = self.terms.clone();
        rival.tally = self.tally.clone();
        rival.stack = self.stack.clone();
        rival.portion = portion;
        rival.patience = self.patience;
        rival.records_proofs = self.records_proofs;
        rival.has_horn_clauses = self.has_horn_clauses;
        rival
    }

    /// Takes over the terms that the winner's answer speaks of. This thread's core speaks of
    /// others.
    fn adopt(&mut self, winner: Solver) {
        self.terms = winner.terms;
        self.tally = winner.tally;
        self.kept = Kept::default();
        self.statistics.absorb(winner.statistics);
    }
}
