//! Proofs of refutations: finding one whose steps can be followed, and having it checked.

use super::features::Features;
use super::{Answer, Engine, Reason, Refutation, Solver};
use crate::check::check;
use crate::logic::{Budget, Limited, Term};

/// What superposition may spend on a finer proof of what the ground core has refuted.
const TICKS_FOR_A_PROOF: u64 = 200_000_000;

impl Solver {
    /// Readers of TSTP expect clausification and inferences, so superposition looks for a proof of its own.
    pub(super) fn with_finer_proof(
        &mut self,
        answer: Answer,
        features: Features,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Answer {
        let is_wanted = self.reads_tptp
            && self.options.print_proof
            && !self.options.triggers_only
            && self.options.engine == Engine::Auto
            && !features.integers
            && features.is_first_order();
        if !is_wanted {
            return answer;
        }
        self.reproved(answer, |solver| {
            budget
                .within(TICKS_FOR_A_PROOF, || solver.saturate(assumptions, budget))
                .ok()
                .flatten()
        })
    }

    /// Another refutation in place of the one in `answer`, if `prove` finds any. The statistics stay those of the first.
    pub(super) fn reproved(
        &mut self,
        answer: Answer,
        prove: impl FnOnce(&mut Solver) -> Option<Answer>,
    ) -> Answer {
        if !matches!(answer, Answer::Refuted(_)) {
            return answer;
        }
        let (statistics, other) = (self.statistics.clone(), prove(self));
        self.statistics = statistics;
        other
            .filter(|other| matches!(other, Answer::Refuted(_)))
            .unwrap_or(answer)
    }

    /// The answer, unless it is a refutation that the checker is to see and rejects.
    pub(super) fn audited(
        &mut self,
        answer: Answer,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let (
            Answer::Refuted(Refutation {
                proof: Some((derivation, last)),
                ..
            }),
            true,
        ) = (&answer, self.options.check_proofs)
        else {
            return Ok(answer);
        };
        let mut inputs = self.formulas(assumptions);
        if !self.conjectures.is_empty() {
            inputs.splice(
                self.assertions.len() - 1..,
                self.conjectures.iter().copied(),
            );
        }
        Ok(
            match check(
                &mut self.terms,
                derivation,
                *last,
                &inputs,
                &mut self.tally,
                budget,
            )? {
                Some(step) => Answer::Unknown(Reason::FailedProof(derivation[step].rule.name())),
                None => answer,
            },
        )
    }
}

#[cfg(test)]
mod tests;
