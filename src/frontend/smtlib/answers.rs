//! The answer to a query: `sat`, `unsat` or `unknown`, and the evidence that the options ask for.

use super::session::{LastQuery, Response, Session};
use super::settings::TICKS_PER_RESOURCE_UNIT;
use crate::frontend::programs::NO_INVARIANTS;
use crate::logic::{Term, Terms};
use crate::solver::{Answer, Options, ProofFormat, Refutation};
use crate::syntax::Source;
use crate::syntax::smtlib::{Environment, Printer, model_text, steps_text};

/// What `sat` would mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Question {
    Satisfiable,
    /// Z3's `query`: that the rules derive a goal, and so contradict its denial.
    Reachable,
}

impl Session {
    /// Answers the query on `line`. `texts` are the assumptions as they were written.
    pub(super) fn check(
        &mut self,
        question: Question,
        assumptions: &[Term],
        texts: Vec<String>,
        source: &Source,
        line: usize,
    ) -> Response {
        let budget = self.query_budget();
        let mut answer = self.solver.check(assumptions, &budget);
        if self.options.print_model {
            self.solver.seek_own_model(&mut answer, &budget);
        }
        self.settings.ticks += budget.ticks();
        if self.settings.resource_limit > 0 {
            self.solver
                .statistics
                .add("rlimit", budget.ticks().div_ceil(TICKS_PER_RESOURCE_UNIT));
        }
        let mut text = self.marked(word(question, &answer));
        if let Some(evidence) = self.evidence(&answer, line) {
            text = format!("{text}\n{evidence}");
        }
        if let Answer::Unknown(reason) = &answer
            && self.solver.has_horn_clauses
        {
            let line = reason
                .site()
                .map_or(line, |site| self.clause_line(site, line));
            let diagnostic = format!("{}:{line}: {reason}", source.name());
            self.diagnostics.push(diagnostic);
        }
        self.last = Some(LastQuery {
            answer,
            assumptions: texts,
        });
        Response::Text(text)
    }

    /// What is printed after the answer's word.
    fn evidence(&mut self, answer: &Answer, line: usize) -> Option<String> {
        let options = &self.options;
        match answer {
            Answer::Satisfied(model) if options.print_model => Some(model_text(
                &self.solver.terms,
                model,
                self.environment.symbols(),
            )),
            Answer::Safe(_) if options.print_model => Some(format!("; {NO_INVARIANTS}")),
            Answer::Saturated(clauses) if options.print_model || options.print_proof => {
                Some(self.saturation_text(clauses))
            }
            Answer::Refuted(Refutation { run: Some(run), .. }) => self.run_text(run, line),
            Answer::Refuted(refutation) if options.print_proof => proof_text(
                &mut self.solver.terms,
                &self.environment,
                options,
                refutation,
            ),
            Answer::Unknown(reason) if reason.is_defect() => Some(format!("; {reason}")),
            _ => None,
        }
    }

    fn saturation_text(&self, clauses: &[Term]) -> String {
        let mut printer = Printer::new(&self.solver.terms, clauses);
        let mut text = "(saturated".to_owned();
        for &clause in clauses {
            text += "\n  ";
            text += &printer.closed_formula(clause);
        }
        text + ")"
    }
}

/// Nothing, if no proof was recorded.
pub(super) fn proof_text(
    terms: &mut Terms,
    environment: &Environment,
    options: &Options,
    refutation: &Refutation,
) -> Option<String> {
    let proof = refutation.proof.as_ref()?;
    if options.proof_format == ProofFormat::Steps {
        return Some(steps_text(
            terms,
            environment,
            &proof.derivation,
            proof.last,
        ));
    }
    let steps = Printer::derivation(terms, &proof.derivation, proof.last);
    Some(format!("(proof\n{steps})"))
}

fn word(question: Question, answer: &Answer) -> &'static str {
    let is_satisfiable = match answer {
        Answer::Satisfied(_) | Answer::Saturated(_) | Answer::Safe(_) | Answer::Lifted(..) => true,
        Answer::Refuted(_) => false,
        Answer::Unknown(_) => return "unknown",
    };
    if is_satisfiable == (question == Question::Satisfiable) {
        "sat"
    } else {
        "unsat"
    }
}
