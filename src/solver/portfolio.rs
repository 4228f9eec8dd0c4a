//! Several threads: each takes a part of the strategies and lanes, or another seed, and the first answer stops the rest.
//!
//! A thread works on a copy of the terms. Copies only grow, so the winner's can take the place of the original.

use super::{Answer, Solver};
use crate::logic::{Budget, Limited, Share, Term};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Most queries end before threads would have started.
const TICKS_ALONE: u64 = 3_000_000;
const MOST_THREADS: usize = 64;
const STACK_BYTES: usize = 8 << 20;

impl Solver {
    pub(super) fn race(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        if let Some(answer) = budget.within(TICKS_ALONE, || self.decide(assumptions, budget))? {
            return Ok(answer);
        }
        let (count, is_won) = (
            self.options.threads.min(MOST_THREADS),
            Arc::new(AtomicBool::new(false)),
        );
        let work = |solver: &mut Solver, budget: &Budget| {
            let answer = solver.decide(assumptions, budget);
            let is_first = answer
                .as_ref()
                .is_ok_and(|answer| !matches!(answer, Answer::Unknown(_)))
                && !is_won.swap(true, Ordering::Relaxed);
            (answer, is_first)
        };
        std::thread::scope(|scope| {
            let mut rivals = Vec::new();
            for position in 1..count {
                let (mut rival, budget, work) = (
                    self.rival(Share { position, count }),
                    budget.beside(&is_won),
                    &work,
                );
                let run = move || {
                    let (answer, is_first) = work(&mut rival, &budget);
                    is_first.then_some((answer, rival))
                };
                rivals.extend(
                    std::thread::Builder::new()
                        .stack_size(STACK_BYTES)
                        .spawn_scoped(scope, run),
                );
            }
            // Without all of its rivals, this thread keeps all the work.
            self.share = if rivals.len() + 1 == count {
                Share { position: 0, count }
            } else {
                Share::default()
            };
            let (own, _) = work(self, &budget.beside(&is_won));
            self.share = Share::default();
            let mut results = rivals.into_iter().map(|rival| {
                rival
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            let Some((answer, winner)) = results.find_map(|result| result) else {
                return own;
            };
            (self.terms, self.tally, self.context) = (winner.terms, winner.tally, None);
            self.statistics.absorb(winner.statistics);
            answer
        })
    }

    fn rival(&self, share: Share) -> Solver {
        let mut options = self.options.clone();
        options.seed = options.seed.wrapping_add(share.position as u64);
        Solver {
            terms: self.terms.clone(),
            tally: self.tally.clone(),
            assertions: self.assertions.clone(),
            roles: self.roles.clone(),
            conjectures: self.conjectures.clone(),
            options,
            share,
            records_proofs: self.records_proofs,
            reads_tptp: self.reads_tptp,
            has_horn_clauses: self.has_horn_clauses,
            ..Solver::default()
        }
    }
}
