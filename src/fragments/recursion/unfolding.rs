//! Unfolding on demand: an application gets its definition once the candidate model has it wrong.
//!
//! If the candidate has `k = 3` and `sum(k) = 0`, running the definition gives 6. So the lemma
//! `sum(k) = if k <= 0 then 0 else k + sum(k - 1)` is added, and `sum(k - 1)` is looked at next
//! time, provided that its branch is taken.

use super::recognise::Definitions;
use crate::fragments::universals::completion::lookup;
use crate::logic::{IdSet, Limited, Op, Term};
use crate::model::{Definition, Evaluator, Obstacle};
use crate::proof::Rule;
use crate::smt::{Candidate, Procedure, Verdict};

/// What running the definitions may cost for one candidate. If it takes more, to unfold is the
/// better bet.
const TICKS_FOR_A_RUN: u64 = 3_000_000;

/// Goes after another procedure, which sees to the rest of the problem.
pub struct Unfolding<'a, P> {
    definitions: &'a Definitions,
    first: P,
    unfolded: IdSet<Term>,
}

impl<'a, P> Unfolding<'a, P> {
    /// Each definition must have exactly one solution.
    pub fn after(first: P, definitions: &'a Definitions) -> Self {
        Unfolding {
            definitions,
            first,
            unfolded: IdSet::default(),
        }
    }

    /// Where no case applies, a function keeps the value that the search gave it.
    fn put_into_model(&self, candidate: &mut Candidate) {
        let terms = &mut *candidate.terms;
        for (&op, function) in &self.definitions.functions {
            let sort = terms.sort(function.cases[0].value);
            let otherwise = match candidate.model.function(op) {
                Some(table) if function.cases[0].guard != Term::TRUE => {
                    lookup(terms, table, &function.parameters, sort)
                }
                _ => candidate
                    .model
                    .default_value(terms, sort)
                    .to_term(terms, sort),
            };
            let parameters = function.parameters.clone();
            candidate.model.define_recursively(
                op,
                Definition {
                    parameters,
                    body: function.body(terms, otherwise),
                },
            );
        }
    }

    /// The relevant applications that are not known to have their true values.
    fn doubtful_applications(&self, candidate: &Candidate) -> Limited<Vec<Term>> {
        let mut applications = candidate.relevant_terms();
        applications.retain(|&term| {
            self.definitions
                .functions
                .contains_key(&candidate.terms.op(term))
        });

        let mut evaluator = Evaluator::default();
        let mut confirmed = IdSet::default();
        candidate.budget.within(TICKS_FOR_A_RUN, || {
            for &application in &applications {
                match evaluator.value(
                    candidate.terms,
                    &candidate.model,
                    application,
                    candidate.budget,
                ) {
                    Ok(value) if value == candidate.value(application) => {
                        confirmed.insert(application);
                    }
                    Err(Obstacle::Interrupted(interrupt)) => return Err(interrupt),
                    _ => {}
                }
            }
            Ok(())
        })?;
        applications.retain(|application| !confirmed.contains(application));
        Ok(applications)
    }

    fn unfold(&self, candidate: &mut Candidate, application: Term) -> Limited<()> {
        let terms = &mut *candidate.terms;
        let function = &self.definitions.functions[&terms.op(application)];
        let body = function.body(terms, application);
        let args = terms.owned_args(application);
        let value = terms.substitute(body, &function.parameters, &args);
        let lemma = terms.make(Op::Eq, &[application, value]);
        candidate
            .propose(Rule::Unfolding, application, lemma)
            .map(drop)
    }
}

impl<P: Procedure> Procedure for Unfolding<'_, P> {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let verdict = self.first.refine(candidate)?;
        if verdict != Verdict::Accept {
            return Ok(verdict);
        }
        self.put_into_model(candidate);
        for application in self.doubtful_applications(candidate)? {
            if self.unfolded.insert(application) {
                self.unfold(candidate, application)?;
            }
        }
        Ok(candidate.verdict())
    }
}
