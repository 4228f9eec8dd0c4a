//! Programs: Horn clauses and C go to the verifier, which turns their paths into formulas.
//!
//! The verifier is in a lower layer and knows no solver. It is handed a function that decides a
//! formula, and each call of that starts a solver of its own, with a plan of its own.

use super::answer::{Answer, Reason, Refutation};
use super::options::{Engine, Options};
use super::stack::Role;
use super::state::Solver;
use crate::check::Tally;
use crate::logic::{Budget, Interrupt, Limited, Term, Terms};
use crate::programs::program::{Hazard, Program};
use crate::programs::{Finding, Hindrance, Safety, find_undefined_behaviour, from_clauses, verify};

/// What the search for undefined behaviour may spend after any verdict: some hundredths of a
/// second.
const TICKS_FOR_HAZARDS: u64 = 10_000_000;
/// It also gets one part in this many of what the verdict took, as a larger program has larger
/// formulas.
const HAZARD_SHARE: u64 = 8;

/// What the general solver may spend on a program that the verifier has tried. It is a fraction of
/// a second: enough for clauses without loops, while on a loop instantiation would seldom end.
const TICKS_AFTER_THE_VERIFIER: u64 = 20_000_000;

impl Solver {
    /// The program that the assertions and assumptions are the Horn clauses of. Its sites are their
    /// positions.
    pub fn horn_program(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Result<Program, Hindrance>> {
        let formulas = self.formulas(assumptions);
        from_clauses(&mut self.terms, &formulas, budget)
    }

    /// Tries the verifier, and then the general solver.
    pub(super) fn solve_horn_clauses(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let program = match self.horn_program(assumptions, budget)? {
            Ok(program) => program,
            Err(Hindrance { site, cause }) => {
                return self.solve_as_formulas(
                    Reason::At(site, cause.into()),
                    u64::MAX,
                    assumptions,
                    budget,
                );
            }
        };
        match self.verify_program(&program, budget)? {
            Answer::Refuted(mut refutation) => {
                // The run does not say which clauses it used, so the core is all of them.
                refutation.assertions = (0..self.assertion_count()).collect();
                refutation.assumptions = (0..assumptions.len()).collect();
                Ok(Answer::Refuted(refutation))
            }
            Answer::Unknown(reason) => {
                self.solve_as_formulas(reason, TICKS_AFTER_THE_VERIFIER, assumptions, budget)
            }
            answer => Ok(answer),
        }
    }

    /// Gives the clauses to the general solver. If that fails too, the verifier's `reason` says
    /// more to their author.
    fn solve_as_formulas(
        &mut self,
        reason: Reason,
        ticks: u64,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let limit = match budget.within(ticks, || self.solve(assumptions, budget)) {
            Ok(Some(Answer::Unknown(Reason::LimitOutside(limit, _)))) => *limit,
            Ok(Some(Answer::Unknown(own))) if !own.is_defect() => {
                return Ok(Answer::Unknown(reason));
            }
            Ok(None) => return Ok(Answer::Unknown(reason)),
            Ok(Some(answer)) => return Ok(answer),
            Err(Interrupt::Share) => return Err(Interrupt::Share),
            Err(interrupt) => interrupt.into(),
        };
        Ok(Answer::Unknown(Reason::LimitOutside(
            Box::new(limit),
            reason.to_string(),
        )))
    }

    /// Whether the program can reach its error. A refutation carries the run that does.
    pub fn check_program(&mut self, program: &Program, budget: &Budget) -> Answer {
        let answer = self.verify_program(program, budget);
        self.finish(answer, budget)
    }

    /// Looks briefly for a run that is cut off by undefined behaviour. `budget` is the one that the
    /// verdict has used.
    pub fn find_undefined_behaviour<'a>(
        &mut self,
        program: &'a Program,
        budget: &Budget,
    ) -> Option<&'a Hazard> {
        if program.hazards.is_empty() {
            return None;
        }
        let options = self.options_for_paths();
        let mut decide = |terms: &mut Terms, formulas: &[Term]| {
            decide_path(terms, formulas, &options, &mut Tally::default(), budget)
        };
        let ticks = TICKS_FOR_HAZARDS + budget.ticks() / HAZARD_SHARE;
        let search = || find_undefined_behaviour(&mut self.terms, program, &mut decide, budget);
        // A limit that is reached here takes nothing from the verdict.
        budget.within(ticks, search).ok().flatten().flatten()
    }

    fn options_for_paths(&self) -> Options {
        Options {
            engine: Engine::Instantiation,
            seed: self.options.seed,
            ..Options::default()
        }
    }

    fn verify_program(&mut self, program: &Program, budget: &Budget) -> Limited<Answer> {
        self.statistics.note("procedure", "loop acceleration");
        let options = Options {
            check_proofs: self.options.check_proofs,
            ..self.options_for_paths()
        };
        let mut decide = |terms: &mut Terms, formulas: &[Term]| {
            decide_path(terms, formulas, &options, &mut self.tally, budget)
        };
        let statistics = &mut self.statistics;
        let safety = verify(&mut self.terms, program, &mut decide, statistics, budget)?;
        Ok(match safety {
            Safety::Safe => {
                // The summaries come with no proof, so they count as an unchecked step.
                if self.options.check_proofs {
                    self.tally.count("acceleration", false);
                }
                Answer::Safe
            }
            Safety::Unsafe(run) => Answer::Refuted(Refutation {
                run: Some(run),
                ..Default::default()
            }),
            Safety::Unknown(Some(site), cause) => Answer::Unknown(Reason::At(site, cause)),
            Safety::Unknown(None, cause) => Answer::Unknown(Reason::Incomplete(cause)),
        })
    }
}

/// Hands the formulas of a path to a solver of their own.
fn decide_path(
    terms: &mut Terms,
    formulas: &[Term],
    options: &Options,
    tally: &mut Tally,
    budget: &Budget,
) -> Limited<Finding> {
    let mut inner = Solver::new(options);
    inner.is_for_paths = true;
    for &formula in formulas {
        inner.assert(formula, Role::Axiom);
    }
    // The inner solver borrows the terms and the tally.
    std::mem::swap(terms, &mut inner.terms);
    std::mem::swap(tally, &mut inner.tally);
    let answer = inner.solve(&[], budget);
    std::mem::swap(tally, &mut inner.tally);
    std::mem::swap(terms, &mut inner.terms);
    Ok(match answer? {
        Answer::Satisfied(model) => Finding::Model(model),
        Answer::Refuted(_) => Finding::Refuted,
        Answer::Unknown(reason) => {
            debug_assert!(!reason.is_defect(), "{reason}");
            // A limit may have been turned into a reason.
            budget.check()?;
            Finding::Unknown(format!("an error path is undecided: {reason}"))
        }
        Answer::Saturated(_) | Answer::Lifted(_) | Answer::Safe => {
            unreachable!("instantiation builds models")
        }
    })
}
