//! The typed API: handles that know their solver and their scope, over the terms and the solver
//! inside.
//!
//! The solver inside takes sorts and term numbers on trust. So each call here checks its handles
//! and their sorts first, and a mistake is an [`ApiError`], never a panic or a wrong answer.

mod build;
mod error;
mod handles;
mod model;
mod operator;
mod parse;

pub use error::ApiError;
pub use handles::{Function, Sort, Term};
pub use model::{Integer, Model, Value};
pub use operator::{IndexedOperator, Operator};

use crate::logic::{self, Budget};
use crate::solver::{self, Canceller, Language, Limits, Options, Refutation, Report, Role};
use crate::syntax::smtlib::{Environment, Mark, Printer, Reader};
use crate::syntax::tptp::{self, Dialect, Statement, Tstp};
use handles::Handles;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Duration;

/// The result of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The formulas can hold together.
    Sat,
    /// They cannot.
    Unsat,
    /// Neither was shown.
    Unknown(Reason),
}

/// Why a check has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit was reached.
    Time,
    /// The memory limit was reached.
    Memory,
    /// A [`Canceller`] stopped it.
    Cancelled,
    /// No complete procedure applies. The text says why.
    Incomplete(String),
}

/// Sorts, terms, assertions in scopes, and checks.
///
/// Terms are built through `&self`, so that calls can be nested. A term or a function that is first
/// made inside a scope ends with that scope, which is what keeps the memory of a long run flat. A
/// solver can move to another thread, and shares nothing with other solvers.
pub struct Solver {
    inner: RefCell<Inner>,
}

/// All the state. It is in a cell so that terms can be built through `&self`.
struct Inner {
    solver: solver::Solver,
    environment: Environment,
    /// The names of TPTP. Those that SMT-LIB can use are in `environment` too.
    signature: tptp::Signature,
    handles: Handles,
    /// For each scope, the names before it.
    scopes: Vec<Names>,
    /// The formulas that came from TPTP, by their position among the assertions.
    statements: BTreeMap<usize, Statement>,
    /// Kept while the assertions are unchanged.
    last: Option<LastCheck>,
}

struct LastCheck {
    answer: solver::Answer,
    assumptions: Vec<Term>,
}

/// The extent of the names of both languages at some moment.
#[derive(Clone, Copy)]
struct Names {
    smtlib: Mark,
    tptp: tptp::Mark,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Solver").finish_non_exhaustive()
    }
}

impl Inner {
    fn reader<'a>(&'a mut self, budget: &'a Budget) -> Reader<'a> {
        Reader {
            terms: &mut self.solver.terms,
            environment: &mut self.environment,
            budget,
        }
    }

    fn names(&self) -> Names {
        Names {
            smtlib: self.environment.mark(),
            tptp: self.signature.mark(),
        }
    }

    fn restore(&mut self, names: Names) {
        self.environment.restore(names.smtlib);
        self.signature.restore(names.tptp);
    }

    fn budget(&self) -> Budget {
        Limits::starting_now(&self.solver.options).budget(None)
    }

    /// Hands out a term, which must then outlast the next check.
    fn export(&mut self, term: logic::Term) -> Term {
        self.solver.keep_terms();
        self.handles.term(term)
    }

    /// The term behind a handle, if it has no free variables.
    fn closed(&self, term: Term) -> Result<logic::Term, ApiError> {
        let term = self.handles.resolve(term)?;
        if self.solver.terms.is_closed(term) {
            Ok(term)
        } else {
            Err(ApiError::FreeVariable)
        }
    }

    fn formula(&self, term: Term) -> Result<logic::Term, ApiError> {
        let formula = self.closed(term)?;
        self.expect_sort(formula, logic::Sort::BOOL)?;
        Ok(formula)
    }

    fn refutation(&self) -> Result<(&Refutation, &[Term]), ApiError> {
        match &self.last {
            Some(LastCheck {
                answer: solver::Answer::Refuted(refutation),
                assumptions,
            }) => Ok((refutation, assumptions)),
            _ => Err(ApiError::Unavailable("the last answer was not unsat")),
        }
    }
}

impl Solver {
    /// A solver without limits.
    pub fn new() -> Solver {
        Solver::with_options(&Options::default())
    }

    /// The time limit holds for each check on its own. [`Options::print_proof`] has proofs
    /// recorded.
    pub fn with_options(options: &Options) -> Solver {
        let mut inner = Inner {
            solver: solver::Solver::new(options),
            environment: Environment::default(),
            signature: tptp::Signature::default(),
            handles: Handles::default(),
            scopes: Vec::new(),
            statements: BTreeMap::new(),
            last: None,
        };
        if options.sets_are_arrays {
            inner
                .environment
                .read_sets_as_arrays(&mut inner.solver.terms);
        }
        Solver {
            inner: RefCell::new(inner),
        }
    }

    /// Sets the wall time that each later check may take.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.inner.get_mut().solver.options.time_limit = limit;
    }

    /// A handle with which another thread can stop this solver's checks.
    pub fn canceller(&mut self) -> Canceller {
        let options = &mut self.inner.get_mut().solver.options;
        options.canceller.get_or_insert_default().clone()
    }

    /// Adds a formula until the present scope ends.
    ///
    /// # Errors
    /// If the term is no closed formula of this solver.
    pub fn assert(&mut self, formula: Term) -> Result<(), ApiError> {
        let inner = self.inner.get_mut();
        inner.solver.assert(inner.formula(formula)?, Role::Axiom);
        inner.last = None;
        Ok(())
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        let inner = self.inner.get_mut();
        inner.scopes.push(inner.names());
        inner.handles.open_scope();
        inner.solver.set_depth(inner.scopes.len());
    }

    /// Ends the innermost scope, with its assertions, names, functions and terms.
    ///
    /// # Errors
    /// If no scope is open.
    pub fn pop(&mut self) -> Result<(), ApiError> {
        let inner = self.inner.get_mut();
        let names = inner.scopes.pop().ok_or(ApiError::NoScope)?;
        inner.restore(names);
        inner.handles.close_scope();
        inner.last = None;
        inner.solver.set_depth(inner.scopes.len());
        let first_withdrawn = inner.solver.assertion_count();
        inner.statements.split_off(&first_withdrawn);
        inner.solver.reclaim_terms();
        Ok(())
    }

    /// Whether the assertions can hold together.
    pub fn check(&mut self) -> Answer {
        self.inner.get_mut().check(&[], Vec::new())
    }

    /// Whether the assertions and these formulas can hold together. The formulas are not kept.
    ///
    /// # Errors
    /// If an assumption is no closed formula of this solver.
    pub fn check_assuming(&mut self, assumptions: &[Term]) -> Result<Answer, ApiError> {
        let inner = self.inner.get_mut();
        let formulas = assumptions
            .iter()
            .map(|&assumption| inner.formula(assumption))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(inner.check(&formulas, assumptions.to_vec()))
    }

    /// The model behind the last answer, in which every assertion has been evaluated.
    ///
    /// # Errors
    /// If that answer was not `Sat` or the assertions have changed since; or if the answer came
    /// from a saturation or is about a program, which build no model.
    pub fn model(&self) -> Result<Model<'_>, ApiError> {
        let mut inner = self.inner.borrow_mut();
        inner.seek_own_model();
        inner.model().map(|_| Model { solver: self })
    }

    /// Assumptions of the last check that, with the assertions, cannot hold. Not necessarily the
    /// fewest.
    ///
    /// # Errors
    /// If the last answer was not `Unsat`, or the assertions have changed since.
    pub fn core(&self) -> Result<Vec<Term>, ApiError> {
        let inner = self.inner.borrow();
        let (refutation, assumptions) = inner.refutation()?;
        Ok(refutation
            .assumptions
            .iter()
            .map(|&position| assumptions[position])
            .collect())
    }

    /// The refutation behind the last answer: in TSTP for [`Language::Tptp`], and else as
    /// s-expressions.
    ///
    /// # Errors
    /// If the last answer was not `Unsat`, or proofs are not being recorded.
    pub fn proof(&self, language: Language) -> Result<String, ApiError> {
        let inner = self.inner.borrow();
        let (refutation, assumptions) = inner.refutation()?;
        let terms = &inner.solver.terms;
        let proof = refutation
            .proof
            .as_ref()
            .ok_or(ApiError::Unavailable("no proof was recorded"))?;
        if language != Language::Tptp {
            return Ok(Printer::derivation(terms, &proof.derivation, proof.last));
        }
        let statements = inner.inputs(assumptions)?;
        Ok(Tstp::new(terms, &statements).derivation(&proof.derivation, &[proof.last]))
    }

    /// The procedure of the last check, and counters over all checks so far.
    pub fn statistics(&self) -> Report {
        self.inner.borrow().solver.report(Vec::new())
    }
}

impl Inner {
    /// The inputs of a proof, in order. One that did not come from TPTP is named by its position.
    fn inputs(&self, assumptions: &[Term]) -> Result<Vec<Statement>, ApiError> {
        let assumed = self.handles.resolve_all(assumptions)?;
        let formulas = self.solver.formulas(&assumed);
        let mut inputs = Vec::new();
        for (position, formula) in formulas.into_iter().enumerate() {
            inputs.push(match self.statements.get(&position) {
                Some(loaded) => loaded.clone(),
                None => Statement {
                    name: format!("assertion{}", position + 1),
                    role: "axiom".into(),
                    dialect: Dialect::Tff,
                    file: "api".into(),
                    formula,
                },
            });
        }
        Ok(inputs)
    }

    fn seek_own_model(&mut self) {
        let budget = self.budget();
        if let Some(last) = &mut self.last {
            self.solver.seek_own_model(&mut last.answer, &budget);
        }
    }

    fn check(&mut self, formulas: &[logic::Term], assumptions: Vec<Term>) -> Answer {
        let found = self.solver.check(formulas, &self.budget());
        let answer = match &found {
            solver::Answer::Satisfied(_)
            | solver::Answer::Saturated(_)
            | solver::Answer::Lifted(..)
            | solver::Answer::Safe(_) => Answer::Sat,
            solver::Answer::Refuted(_) => Answer::Unsat,
            solver::Answer::Unknown(reason) => Answer::Unknown(reason.into()),
        };
        self.last = Some(LastCheck {
            answer: found,
            assumptions,
        });
        answer
    }
}

impl From<&solver::Reason> for Reason {
    fn from(reason: &solver::Reason) -> Reason {
        match reason.limit() {
            solver::Reason::Time => Reason::Time,
            solver::Reason::Memory => Reason::Memory,
            solver::Reason::Cancelled => Reason::Cancelled,
            _ => Reason::Incomplete(reason.to_string()),
        }
    }
}
