//! Programs: Horn clauses and C go to the verifier, which turns their paths into formulas.
//!
//! The verifier is in a lower layer and knows no solver. It is handed a function that decides a
//! formula, and each call of that starts a solver of its own, with a plan of its own.

use super::answer::{Answer, Reason, Refutation, Safe};
use super::options::{Engine, Options};
use super::stack::Role;
use super::state::Solver;
use crate::check::Tally;
use crate::logic::{Budget, Interrupt, Limited, Op, Term, Terms};
use crate::model::{Definition, Model};
use crate::programs::clauses::System;
use crate::programs::program::{Hazard, Program};
use crate::programs::{
    Finding, Hindrance, Invariants, Safety, Subject, automaton_of, find_undefined_behaviour,
    read_clauses, seek_invariants, verify,
};

/// What the search for undefined behaviour may spend after any verdict: some hundredths of a
/// second.
const TICKS_FOR_HAZARDS: u64 = 10_000_000;
/// It also gets one part in this many of what the verdict took, as a larger program has larger
/// formulas.
const HAZARD_SHARE: u64 = 8;

/// What the general solver may spend on a program that the verifier has tried. It is a fraction of
/// a second: enough for clauses without loops, while on a loop instantiation would seldom end.
const TICKS_AFTER_THE_VERIFIER: u64 = 20_000_000;

/// What the search for invariants may spend after a proof by acceleration: a few seconds.
const TICKS_FOR_INVARIANTS: u64 = 600_000_000;

impl Solver {
    /// The automaton that the assertions are the Horn clauses of. Its sites are their positions.
    pub fn horn_program(&mut self, budget: &Budget) -> Limited<Result<Program, Hindrance>> {
        let formulas = self.formulas(&[]);
        let system = read_clauses(&mut self.terms, &formulas, budget)?;
        Ok(system.and_then(|system| automaton_of(&mut self.terms, &system)))
    }

    /// Tries the verifier, and then the general solver.
    pub(super) fn solve_horn_clauses(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let formulas = self.formulas(assumptions);
        let system = match read_clauses(&mut self.terms, &formulas, budget)? {
            Ok(system) => system,
            Err(Hindrance { site, cause }) => {
                return self.solve_as_formulas(
                    Reason::At(site, cause.into()),
                    u64::MAX,
                    assumptions,
                    budget,
                );
            }
        };
        let program = automaton_of(&mut self.terms, &system).ok();
        match self.verify_program(Subject::Clauses(&system, program.as_ref()), budget)? {
            Answer::Safe(Safe {
                invariants: Some((system, invariants)),
                ..
            }) => Ok(Answer::Satisfied(model_of(
                &mut self.terms,
                &system,
                &invariants,
            ))),
            Answer::Safe(_) => Ok(Answer::Safe(Safe {
                clauses: Some(system),
                invariants: None,
            })),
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
        let answer = self.verify_program(Subject::Program(program), budget);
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

    /// The invariants of a program that is known to be safe, if they are found soon.
    pub fn seek_invariants(
        &mut self,
        subject: Subject,
        budget: &Budget,
    ) -> Option<(System, Invariants)> {
        let options = Options {
            check_proofs: self.options.check_proofs,
            ..self.options_for_paths()
        };
        let mut decide = |terms: &mut Terms, formulas: &[Term]| {
            decide_path(terms, formulas, &options, &mut self.tally, budget)
        };
        let search = || seek_invariants(&mut self.terms, subject, &mut decide, budget);
        // A limit that is reached here takes nothing from the verdict.
        budget
            .within(TICKS_FOR_INVARIANTS, search)
            .ok()
            .flatten()
            .flatten()
    }

    /// Replaces the bare answer that some clauses are safe by a model of them, if one is found.
    pub(super) fn seek_model_of_clauses(&mut self, answer: &mut Answer, budget: &Budget) {
        if let Answer::Safe(safe) = answer
            && let Some(system) = safe.clauses.take()
            && let Some((system, invariants)) =
                self.seek_invariants(Subject::Clauses(&system, None), budget)
        {
            *answer = Answer::Satisfied(model_of(&mut self.terms, &system, &invariants));
        }
    }

    fn verify_program(&mut self, subject: Subject, budget: &Budget) -> Limited<Answer> {
        let options = Options {
            check_proofs: self.options.check_proofs,
            ..self.options_for_paths()
        };
        let mut decide = |terms: &mut Terms, formulas: &[Term]| {
            decide_path(terms, formulas, &options, &mut self.tally, budget)
        };
        let statistics = &mut self.statistics;
        let safety = verify(&mut self.terms, subject, &mut decide, statistics, budget)?;
        Ok(match safety {
            Safety::Safe(invariants) => {
                // The summaries come with no proof, so they count as an unchecked step.
                if self.options.check_proofs {
                    self.tally.count(
                        if invariants.is_some() {
                            "invariants"
                        } else {
                            "acceleration"
                        },
                        invariants.is_some(),
                    );
                }
                Answer::Safe(Safe {
                    clauses: None,
                    invariants,
                })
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

/// The model in which each predicate is its invariant.
fn model_of(terms: &mut Terms, system: &System, invariants: &Invariants) -> Model {
    let mut model = Model::default();
    for (predicate, &invariant) in system.predicates.iter().zip(invariants) {
        let Some(symbol) = predicate.symbol else {
            continue;
        };
        let variable_for = |(position, &parameter): (usize, &Term)| {
            terms.variable(&format!("x{position}"), terms.sort(parameter))
        };
        let parameters: Vec<Term> = predicate
            .parameters
            .iter()
            .enumerate()
            .map(variable_for)
            .collect();
        let body = terms.replace(
            invariant,
            predicate
                .parameters
                .iter()
                .copied()
                .zip(parameters.iter().copied()),
        );
        model.define_by_formula(Op::Apply(symbol), Definition { parameters, body });
    }
    model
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
        Answer::Saturated(_) | Answer::Lifted(_) | Answer::Safe(_) => {
            unreachable!("instantiation builds models")
        }
    })
}
