//! Assertions, limits and answers, and the choice of engine.

mod answer;
mod options;

pub use answer::{Answer, Reason};
pub use options::{Engine, Language, Limits, Options};

use crate::logic::{Budget, Limited, Statistics, Term, Terms};
use crate::proof::{Derivation, Rule};
use crate::saturation::{Conclusion, Formula, Schedule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Axiom,
    /// An assertion that the search should start from.
    Goal,
    /// To be proved, together with the other conjectures.
    Conjecture,
}

#[derive(Default)]
pub struct Solver {
    pub terms: Terms,
    pub statistics: Statistics,
    pub options: Options,
    assertions: Vec<(Term, Role)>,
}

impl Solver {
    pub fn new(options: &Options) -> Solver {
        Solver { options: options.clone(), ..Solver::default() }
    }

    pub fn assert(&mut self, formula: Term, role: Role) {
        self.assertions.push((formula, role));
    }

    pub fn check(&mut self, budget: &Budget) -> Answer {
        let answer = self.saturate(budget).unwrap_or_else(|interrupt| Answer::Unknown(interrupt.into()));
        self.statistics.add("ticks", budget.ticks());
        if let Answer::Unknown(reason) = &answer {
            self.statistics.note("reason", reason.to_string());
        }
        answer
    }

    fn saturate(&mut self, budget: &Budget) -> Limited<Answer> {
        if self.options.engine == Engine::Instantiation {
            return Ok(Answer::Unknown(Reason::Incomplete("this problem needs saturation".into())));
        }
        self.statistics.note("procedure", "superposition");
        let mut derivation = Derivation::default();
        let (mut formulas, mut conjectures, mut premises) = (Vec::new(), Vec::new(), Vec::new());
        for (position, &(term, role)) in (0..).zip(&self.assertions) {
            let step = derivation.add(term, Rule::Input(position), []);
            if role == Role::Conjecture {
                conjectures.push(term);
                premises.push(step);
            } else {
                formulas.push(Formula { term, step, is_goal: role == Role::Goal });
            }
        }
        if !conjectures.is_empty() {
            let claim = self.terms.and(&conjectures);
            let term = self.terms.not(claim);
            formulas.push(Formula {
                term,
                step: derivation.add(term, Rule::NegateConjecture, premises),
                is_goal: true,
            });
        }
        let mut schedule =
            Schedule::new(&mut self.terms, &mut derivation, formulas, self.options.seed, budget)?;
        loop {
            return Ok(
                match schedule.round(&mut self.terms, &mut derivation, &mut self.statistics, budget)? {
                    None => continue,
                    Some(Conclusion::Refuted(step)) => Answer::Refuted(derivation, step),
                    Some(Conclusion::Saturated(clauses)) => Answer::Saturated(clauses),
                    Some(Conclusion::Exhausted) => Answer::Unknown(Reason::Incomplete(
                        "saturation ended, but its axioms do not capture the problem".into(),
                    )),
                },
            );
        }
    }
}
