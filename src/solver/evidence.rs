//! Second looks at an answered query, for a caller who needs another kind of evidence than the
//! quickest engine gave. Neither can change whether the problem is satisfiable.

use super::analysis::Analysis;
use super::answer::{Answer, Refutation};
use super::execute::execute;
use super::options::Engine;
use super::plan::{Lane, Method, Plan, Share};
use super::state::Solver;
use crate::logic::{Budget, Limited, Op, Term};
use crate::saturation::find_answer;

/// What superposition may spend on a proof of what another engine has refuted: about a second.
const TICKS_FOR_A_PROOF: u64 = 200_000_000;

/// The search for an answer gets as much, and this many times what the proof took.
const EFFORT_FOR_AN_ANSWER: u64 = 4;

impl Solver {
    /// Replaces a refutation by one of superposition, if that finds one soon. Readers of TSTP
    /// expect clausification and inferences.
    pub fn seek_clausal_proof(&mut self, answer: &mut Answer, budget: &Budget) {
        let is_coarse = matches!(answer, Answer::Refuted(Refutation { proof: Some(proof), .. }) if !proof.is_clausal);
        let features = self.stack.features(&self.terms, &[]);
        let may_saturate = self.options.engine == Engine::Auto && !self.options.triggers_only;
        if !is_coarse
            || !may_saturate
            || features.has_numbers()
            || features.datatypes
            || !features.is_first_order()
        {
            return;
        }

        let plan = Plan {
            lanes: vec![Lane {
                method: Method::Superposition,
                share: Share::Whole,
            }],
        };
        // The count of checked and trusted steps must describe only the proof that is kept.
        let first_tally = std::mem::take(&mut self.tally);
        let second = self.look_again(|solver| {
            let prove = || execute(&mut solver.query(&[], budget), Analysis::default(), plan);
            let found = budget.within(TICKS_FOR_A_PROOF, prove)?;
            found
                .map(|answer| solver.audited(answer, &[], budget))
                .transpose()
        });
        match second {
            Ok(Some(refuted @ Answer::Refuted(_))) => *answer = refuted,
            Ok(Some(Answer::Unknown(reason))) if reason.is_defect() => {
                *answer = Answer::Unknown(reason)
            }
            _ => self.tally = first_tally,
        }
    }

    /// Values for the variables of an existential conjecture that has been proved from the assertions at
    /// these positions: tuples of which one is right.
    pub fn seek_answer(
        &mut self,
        question: Term,
        used: &[usize],
        budget: &Budget,
    ) -> Option<Vec<Vec<Term>>> {
        if self.terms.op(question) != Op::Exists
            || !self.stack.features(&self.terms, &[]).is_first_order()
        {
            return None;
        }
        let formulas = self.formulas(&[]);
        // The last is the denial of the conjectures.
        let axioms: Vec<Term> = used
            .iter()
            .filter(|&&position| position + 1 < formulas.len())
            .map(|&position| formulas[position])
            .collect();
        let search = || {
            find_answer(
                &mut self.terms,
                &axioms,
                question,
                &mut |_, _| Ok(None),
                budget,
            )
        };
        // A limit that is reached here takes nothing from the status.
        budget
            .within(
                TICKS_FOR_A_PROOF + EFFORT_FOR_AN_ANSWER * budget.ticks(),
                search,
            )
            .ok()
            .flatten()
            .flatten()
    }

    /// Replaces a lifted model by one of the problem's own symbols, if the other engines find one.
    /// Only in that can a caller's terms be evaluated.
    pub fn seek_own_model(&mut self, answer: &mut Answer, budget: &Budget) {
        self.seek_model_of_clauses(answer, budget);
        let Answer::Lifted(lifted) = answer else {
            return;
        };
        let second = self
            .look_again(|solver| solver.solve_without_array_axioms(&lifted.assumptions, budget));
        if let Ok(model @ (Answer::Satisfied(_) | Answer::Saturated(_))) = second {
            *answer = model;
        }
    }

    fn solve_without_array_axioms(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let mut query = self.query(assumptions, budget);
        let mut analysis = Analysis::of(&mut query)?;
        analysis.shape.has_array_axioms = false;
        let plan = Plan::of(&analysis.shape);
        execute(&mut query, analysis, plan)
    }

    /// The statistics stay those of the first answer.
    fn look_again<T>(&mut self, look: impl FnOnce(&mut Solver) -> T) -> T {
        let statistics = self.statistics.clone();
        let result = look(self);
        self.statistics = statistics;
        result
    }
}
