//! The solver itself: its terms and scopes, and the way of one query from analysis to checked
//! answer.

use super::answer::{Answer, Candidate, Reason, Refutation};
use super::certify::{certify, replay_model};
use super::execute::open_and_execute;
use super::features::UNCONFINED;
use super::options::{Options, ProofFormat};
use super::query::{Kept, Query, Witnessed};
use super::report::Report;
use super::stack::{Role, Stack};
use crate::check::{CheckError, Tally, verify};
use crate::logic::{Budget, Extent, Limited, Portion, Statistics, Term, Terms};
use crate::smt::Recording;

/// Reclaiming fewer terms is not worth starting the core afresh.
const TOLERATED_TERMS: usize = 2048;

/// The terms that the front end may hold while a scope is open.
struct Held {
    depth: usize,
    extent: Extent,
}

/// What a front end talks to.
#[derive(Default)]
pub struct Solver {
    pub terms: Terms,
    pub statistics: Statistics,
    pub options: Options,
    /// Refutations by the core come with their steps.
    pub records_proofs: bool,
    /// What the proof checker has seen so far.
    pub tally: Tally,
    /// It decides the paths of a program. A model is then checked by running the program.
    pub(super) is_for_paths: bool,
    /// The assertions are Horn clauses, to be verified as a program.
    pub has_horn_clauses: bool,
    pub(super) stack: Stack,
    pub(super) kept: Kept,
    /// The last generation of instances that the script wants, if it has named one.
    pub patience: Option<u32>,
    /// The part of the lanes and strategies that this thread tries.
    pub(super) portion: Portion,
    /// How many scopes are open.
    depth: usize,
    /// By ascending depth.
    held: Vec<Held>,
}

/// Assertions and scopes.
impl Solver {
    pub fn new(options: &Options) -> Solver {
        Solver {
            options: options.clone(),
            records_proofs: options.print_proof || options.check_proofs,
            ..Solver::default()
        }
    }

    /// The terms, and what the last query has left in place of a model, if anything.
    pub fn terms_and_candidate(&mut self) -> (&mut Terms, Option<&Candidate>) {
        (
            &mut self.terms,
            self.kept
                .candidate
                .as_ref()
                .filter(|_| !self.has_horn_clauses),
        )
    }

    pub fn assertion_count(&self) -> usize {
        self.stack.assertions.len()
    }

    /// The assertions, and then these assumptions.
    pub fn formulas(&self, assumptions: &[Term]) -> Vec<Term> {
        self.stack.formulas(assumptions)
    }

    pub fn assert(&mut self, formula: Term, role: Role) {
        self.stack.push(formula, self.depth, role);
        self.keep_terms();
    }

    /// Asserts, last of all, that not all conjectures hold. A proof has each as an input of its
    /// own.
    pub fn deny(&mut self, conjectures: Vec<Term>) {
        let claim = self.terms.and(&conjectures);
        let denial = self.terms.not(claim);
        self.assert(denial, Role::Goal);
        self.stack.conjectures = conjectures;
    }

    /// Opens or closes scopes until `depth` are open. Closing one withdraws its assertions.
    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
        while self.held.pop_if(|held| held.depth > depth).is_some() {}
        let assertions = &self.stack.assertions;
        self.truncate(assertions.partition_point(|assertion| assertion.depth <= depth));
    }

    pub fn reset_assertions(&mut self) {
        self.depth = 0;
        self.held.clear();
        self.truncate(0);
    }

    fn truncate(&mut self, count: usize) {
        self.stack.truncate(count);
        for context in [&mut self.kept.ground, &mut self.kept.matching]
            .into_iter()
            .flatten()
        {
            context.truncate(count);
        }
    }

    /// Says that the front end may hold any term made so far, until the present scope ends.
    pub fn keep_terms(&mut self) {
        self.held.pop_if(|held| held.depth == self.depth);
        self.held.push(Held {
            depth: self.depth,
            extent: self.terms.extent(),
        });
    }

    /// Frees the terms that were not kept, once they outweigh the rest. The front end must hold
    /// none of them.
    pub fn reclaim_terms(&mut self) {
        let held = self.held.last().map_or(Extent::EMPTY, |held| held.extent);
        let size = self.terms.extent().size();
        // The first query has made sealed copies of the axioms, which the next would make again.
        let needed = match self.kept.matching {
            Some(_) => held
                .size()
                .max(*self.kept.terms_after_first_query.get_or_insert(size)),
            None => held.size(),
        };
        if size > 2 * needed + TOLERATED_TERMS {
            self.kept = Kept::default();
            self.terms.truncate(held);
        }
    }
}

/// Queries.
impl Solver {
    pub(super) fn query<'a>(
        &'a mut self,
        assumptions: &'a [Term],
        budget: &'a Budget,
    ) -> Query<'a> {
        // A script may turn recording off, but not checking.
        let records = self.records_proofs || self.options.check_proofs;
        Query {
            features: self.stack.features(&self.terms, assumptions),
            terms: &mut self.terms,
            statistics: &mut self.statistics,
            kept: &mut self.kept,
            patience: self.patience,
            stack: &self.stack,
            assumptions,
            options: &self.options,
            recording: if records {
                Recording::On
            } else {
                Recording::Off
            },
            portion: self.portion,
            budget,
            witnessed: Witnessed::default(),
            lemmas: Vec::new(),
        }
    }

    /// Analyses the query, makes a plan, and carries it out.
    pub(super) fn solve(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        let mut query = self.query(assumptions, budget);
        if query.features.opaque_set.is_some() {
            return Ok(Answer::incomplete(UNCONFINED));
        }
        let answer = open_and_execute(&mut query)?;
        self.audited(answer, assumptions, budget)
    }

    /// The answer, unless the checker is to see it and rejects it.
    pub(super) fn audited(
        &mut self,
        mut answer: Answer,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let proof = match &mut answer {
            Answer::Refuted(Refutation {
                proof: Some(proof), ..
            }) if self.options.check_proofs || self.options.proof_format == ProofFormat::Steps => {
                proof
            }
            Answer::Satisfied(model) if self.options.check_proofs && !self.is_for_paths => {
                let formulas = self.formulas(assumptions);
                let verdict =
                    replay_model(&mut self.terms, model, &formulas, &mut self.tally, budget)?;
                return Ok(self.unless_rejected(answer, verdict));
            }
            _ => return Ok(answer),
        };
        let wrong_rule = certify(&mut self.terms, proof, budget)?;
        if !self.options.check_proofs {
            return Ok(answer);
        }
        if let Some(rule) = wrong_rule {
            return Ok(Answer::Unknown(Reason::FailedProof(rule.name())));
        }
        let mut inputs = self.formulas(assumptions);
        if !self.stack.conjectures.is_empty() {
            inputs.truncate(self.assertion_count() - 1);
            inputs.extend(&self.stack.conjectures);
        }

        let verdict = verify(
            &mut self.terms,
            &proof.derivation,
            proof.last,
            &inputs,
            &mut self.tally,
            budget,
        )?;
        Ok(self.unless_rejected(answer, verdict))
    }

    fn unless_rejected(&self, answer: Answer, verdict: Result<(), CheckError>) -> Answer {
        let Err(error) = verdict else {
            return answer;
        };
        log::info!("{}", error.describe(&self.terms));
        Answer::Unknown(Reason::FailedProof(error.rule.name()))
    }

    /// Turns a limit into `unknown`, and completes the statistics.
    pub(super) fn finish(&mut self, answer: Limited<Answer>, budget: &Budget) -> Answer {
        let answer = answer.unwrap_or_else(|interrupt| Answer::Unknown(interrupt.into()));
        self.statistics.add("ticks", budget.ticks());
        if let Answer::Unknown(reason) = &answer {
            debug_assert!(!reason.is_defect(), "{reason}");
            self.statistics.note("reason", reason.to_string());
            if *reason.limit() == Reason::Memory {
                self.kept = Kept::default();
            }
        } else {
            // The counts of instances are there to show a matching loop.
            self.statistics.instances.clear();
        }
        answer
    }

    /// The statistics, and for standard error the remarks and what the checker has seen.
    pub fn report(&self, mut remarks: Vec<String>) -> Report {
        remarks.extend(self.closing_remarks());
        Report::new(self.statistics.clone(), remarks)
    }

    /// The diagnostics that end a run.
    pub fn closing_remarks(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(self.tally.lines());
        if self.options.print_statistics {
            lines.extend(self.statistics.to_string().lines().map(str::to_owned));
        }
        lines
    }
}
