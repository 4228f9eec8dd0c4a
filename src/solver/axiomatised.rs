//! First-order problems that bring their own array axioms go to the ground core.

use super::{Answer, Reason, Solver};
use crate::fragments::{Axiomatised, Checker};
use crate::logic::{Budget, Limited, Term};
use crate::model::Obstacle;
use crate::smt::{Assertion, Context, Outcome};

impl Solver {
    /// Nothing, unless the axioms are there and the ground formulas settle the problem.
    pub(super) fn with_own_arrays(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Answer>> {
        let formulas = self.formulas(assumptions);
        let Some(problem) = Axiomatised::recognise(&mut self.terms, &formulas, budget)? else {
            return Ok(None);
        };
        self.statistics
            .note("procedure", "cdcl(t) over the input's array axioms");
        let (mut outcome, context) =
            self.solve_ground(&problem.weakened, problem.is_extensional, budget)?;
        if matches!(outcome, Outcome::Refuted { .. }) {
            let everything = Outcome::Refuted {
                assertions: (0..formulas.len()).collect(),
                assumptions: Vec::new(),
            };
            let answer = self.answer(
                self.with_assumptions_apart(everything, assumptions),
                &context,
                assumptions,
                budget,
            )?;
            return Ok(Some(answer));
        } else if !self.reads_tptp || !problem.has_only_array_laws(&mut self.terms, budget)? {
            return Ok(None);
        } else if problem.weakened != problem.ground {
            (outcome, _) = self.solve_ground(&problem.ground, true, budget)?;
        }
        let Outcome::Model(model) = outcome else {
            return Ok(None);
        };
        let mut checker = Checker::new(&model, budget);
        for &formula in &problem.ground {
            match checker.value(&mut self.terms, formula) {
                Ok(value) if value.is_true() => {}
                Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                _ => return Ok(Some(Answer::Unknown(Reason::FailedCheck(0)))),
            }
        }
        Ok(Some(Answer::Lifted(model, problem.symbols)))
    }

    fn solve_ground(
        &mut self,
        formulas: &[Term],
        is_extensional: bool,
        budget: &Budget,
    ) -> Limited<(Outcome, Context)> {
        let assertions: Vec<Assertion> = formulas.iter().copied().map(Assertion::plain).collect();
        let mut context = Context::new(
            self.options.seed,
            if self.records_proofs {
                crate::smt::Recording::On
            } else {
                crate::smt::Recording::Off
            },
        );
        if !is_extensional {
            context.forgo_sweeps();
        }
        let outcome = self.search(
            &mut context,
            Default::default(),
            &assertions,
            &[],
            None,
            budget,
        )?;
        Ok((outcome, context))
    }
}
