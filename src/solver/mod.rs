//! Assertions, scopes and answers, and the choice of engine.

mod answer;
mod attempts;
mod axiomatised;
mod classification;
mod features;
mod first_order;
mod options;
mod portfolio;
mod programs;
mod proofs;
mod quantified;
mod report;
mod route;

pub use answer::{Answer, Reason, Refutation};
pub use classification::Classification;
pub use features::UNCONFINED;
pub use options::{Canceller, Engine, Language, Limits, Options};
pub use report::Report;

use crate::check::Tally;
use crate::logic::{Budget, Extent, Limited, Share, Statistics, Term, Terms, Witnesses};
use crate::smt::{Assertion, Context};
use features::Features;

/// Reclaiming fewer terms is not worth starting the core afresh.
const TOLERATED_TERMS: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Axiom,
    /// An axiom of which a refutation says whether it is needed.
    Tracked,
    /// An assertion that the search should start from.
    Goal,
}

#[derive(Default)]
pub struct Solver {
    pub terms: Terms,
    pub statistics: Statistics,
    pub options: Options,
    /// Refutations by the ground core come with their steps.
    pub records_proofs: bool,
    /// The problem is in TPTP, where proofs are TSTP and no query asks for values.
    pub reads_tptp: bool,
    /// What the checker has seen so far.
    pub tally: Tally,
    /// The assertions are Horn clauses, to be verified as a program.
    pub has_horn_clauses: bool,
    assertions: Vec<Assertion>,
    roles: Vec<Role>,
    /// The conjectures whose negated conjunction is the last assertion.
    conjectures: Vec<Term>,
    /// The features of the first so many assertions, each time that they were looked at.
    features: Vec<(usize, Features)>,
    depth: usize,
    /// For the outer existentials of the present query.
    witnesses: Witnesses,
    /// The assertions and assumptions of the present query with those witnesses, once they are asked for.
    witnessed: Option<Vec<Term>>,
    context: Option<Context>,
    /// The part of the strategies that this thread tries.
    share: Share,
    /// For ascending depths, the extent of the terms that the front end holds at that depth.
    kept: Vec<(usize, Extent)>,
}

impl Solver {
    pub fn new(options: &Options) -> Solver {
        Solver {
            options: options.clone(),
            records_proofs: options.print_proof || options.check_proofs,
            ..Solver::default()
        }
    }

    pub fn assertion_count(&self) -> usize {
        self.assertions.len()
    }

    pub fn assert(&mut self, formula: Term, role: Role) {
        self.assertions.push(Assertion {
            formula,
            depth: self.depth,
            is_tracked: role == Role::Tracked,
        });
        self.roles.push(role);
        self.keep_terms();
    }

    /// Asserts, last of all, that not all conjectures hold. A proof has each as an input of its own.
    pub fn deny(&mut self, conjectures: Vec<Term>) {
        let claim = self.terms.and(&conjectures);
        let denial = self.terms.not(claim);
        self.assert(denial, Role::Goal);
        self.conjectures = conjectures;
    }

    /// Opens or closes scopes until `depth` are open. Closing one withdraws its assertions.
    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
        self.kept
            .truncate(self.kept.partition_point(|kept| kept.0 <= depth));
        self.truncate(
            self.assertions
                .partition_point(|assertion| assertion.depth <= depth),
        );
    }

    /// Says that the front end may hold any term made so far, until the present scope ends.
    pub fn keep_terms(&mut self) {
        self.kept.pop_if(|kept| kept.0 == self.depth);
        self.kept.push((self.depth, self.terms.extent()));
    }

    /// Frees the terms that were not kept, once they outweigh the rest. The front end must hold none of them.
    pub fn reclaim_terms(&mut self) {
        let kept = self.kept.last().map_or(Extent::EMPTY, |kept| kept.1);
        if self.terms.extent().size() > 2 * kept.size() + TOLERATED_TERMS {
            self.context = None;
            self.terms.truncate(kept);
        }
    }

    pub fn reset_assertions(&mut self) {
        self.depth = 0;
        self.kept.clear();
        self.truncate(0);
    }

    fn truncate(&mut self, count: usize) {
        self.assertions.truncate(count);
        self.roles.truncate(count);
        self.features
            .truncate(self.features.partition_point(|known| known.0 <= count));
        self.context
            .iter_mut()
            .for_each(|context| context.truncate(count));
    }

    pub fn check(&mut self, assumptions: &[Term], budget: &Budget) -> Answer {
        let answer = if self.options.threads > 1 {
            self.race(assumptions, budget)
        } else {
            self.decide(assumptions, budget)
        };
        self.finish(answer, budget)
    }

    fn decide(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        if self.has_horn_clauses {
            self.solve_horn_clauses(assumptions, budget)
        } else {
            self.checked_route(assumptions, budget)
        }
    }

    fn checked_route(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Answer> {
        if self.features(assumptions).opaque_set.is_some() {
            return Ok(Answer::Unknown(Reason::Incomplete(UNCONFINED.into())));
        }
        // A script may turn recording off, but not checking.
        self.records_proofs |= self.options.check_proofs;
        self.forget_witnesses();
        let answer = self.route(assumptions, budget)?;
        self.audited(answer, assumptions, budget)
    }

    /// The statistics, and for standard error the remarks and what the checker has seen.
    pub fn report(&self, remarks: Vec<String>) -> Report {
        Report::new(
            self.statistics.clone(),
            [remarks, self.closing_remarks()].concat(),
        )
    }

    /// The diagnostics that end a run.
    pub fn closing_remarks(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(self.tally.lines());
        if self.options.print_statistics {
            lines.extend(self.statistics.to_string().lines().map(str::to_owned));
        }
        lines
    }

    fn finish(&mut self, answer: Limited<Answer>, budget: &Budget) -> Answer {
        let answer = answer.unwrap_or_else(|interrupt| Answer::Unknown(interrupt.into()));
        self.statistics.add("ticks", budget.ticks());
        if let Answer::Unknown(reason) = &answer {
            debug_assert!(!reason.is_defect(), "{reason}");
            self.statistics.note("reason", reason.to_string());
            self.context.take_if(|_| *reason.limit() == Reason::Memory);
        } else {
            self.statistics.instances.clear();
        }
        answer
    }

    pub fn formulas(&self, assumptions: &[Term]) -> Vec<Term> {
        self.assertions
            .iter()
            .map(|assertion| assertion.formula)
            .chain(assumptions.iter().copied())
            .collect()
    }

    fn forget_witnesses(&mut self) {
        self.witnesses = Witnesses::default();
        self.witnessed = None;
    }

    /// The assertions and assumptions with constants for their outer existentials.
    fn witnessed(&mut self, assumptions: &[Term], budget: &Budget) -> Limited<Vec<Term>> {
        if let Some(known) = &self.witnessed {
            return Ok(known.clone());
        }
        let mut formulas = self.formulas(assumptions);
        for formula in &mut formulas {
            if self.terms.has_binder(*formula) {
                *formula = self.witnesses.put_into(&mut self.terms, *formula, budget)?;
            }
        }
        self.witnessed = Some(formulas.clone());
        Ok(formulas)
    }

    fn features(&mut self, assumptions: &[Term]) -> Features {
        let (mut count, mut features) = self.features.last().copied().unwrap_or_default();
        for batch in self.assertions[count..].chunk_by(|a, b| a.depth == b.depth) {
            features = features.with(
                &self.terms,
                &batch
                    .iter()
                    .map(|assertion| assertion.formula)
                    .collect::<Vec<_>>(),
            );
            count += batch.len();
            self.features.push((count, features));
        }
        features.with(&self.terms, assumptions)
    }
}
