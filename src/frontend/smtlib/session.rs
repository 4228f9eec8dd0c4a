//! The state of a script: a solver, and all that the script said which the solver does not keep.

use super::settings::{Settings, TICKS_PER_RESOURCE_UNIT};
use crate::frontend::Report;
use crate::logic::{Budget, Term};
use crate::solver::{Answer, Limits, Options, Solver};
use crate::syntax::smtlib::{Environment, Mark, Reader};
use crate::syntax::{Cursor, Flaw, InputError};
use std::io::{self, Write};
use std::sync::atomic::Ordering;
use std::time::Duration;

/// What a command that was not rejected has to say.
pub enum Response {
    Success,
    Text(String),
    /// An error that changes nothing, so it need not end a file.
    Unanswerable(Flaw),
    Exit,
}

impl Response {
    pub fn unsupported() -> Response {
        Response::Text("unsupported".into())
    }
}

/// An assertion as the script wrote it.
pub struct Asserted {
    pub text: String,
    pub name: Option<String>,
    /// Where it starts, if it is a Horn clause.
    pub line: usize,
    /// The formula, if it is the equation of a recursive definition: it lasts as long as the
    /// function's name.
    pub equation: Option<Term>,
}

/// A query that has been answered.
pub struct LastQuery {
    pub answer: Answer,
    /// As the script wrote them.
    pub assumptions: Vec<String>,
}

/// The levels that one `push` has opened. `(push 1000000)` is one entry.
#[derive(Clone, Copy)]
pub struct Scope {
    /// The names before the `push`.
    pub names: Mark,
    /// The depth after it.
    pub depth: usize,
}

pub struct Session {
    pub solver: Solver,
    pub environment: Environment,
    pub settings: Settings,
    pub limits: Limits,
    pub is_dialogue: bool,
    /// One for each assertion of the solver.
    pub asserted: Vec<Asserted>,

    /// Kept while the assertions are unchanged.
    pub last: Option<LastQuery>,
    /// By ascending depth.
    pub scopes: Vec<Scope>,
    /// As the run began, whatever the script has set since.
    pub options: Options,
    /// Some names have outlived their scope.
    pub has_global_names: bool,
    /// The diagnostics of the present command.
    pub diagnostics: Vec<String>,
    /// Earlier diagnostics that are meant for standard error.
    remarks: Vec<String>,
    /// The last place whose line was worked out.
    pub cursor: Cursor,
}

impl Session {
    /// Fails if one of the options for scripts has a value that it cannot take.
    pub fn start(options: &Options) -> Result<Session, InputError> {
        let mut session = Session::new(options);
        session.set_first_options()?;
        Ok(session)
    }

    fn new(options: &Options) -> Session {
        let mut solver = Solver::new(options);
        let limits = Limits::starting_now(options);
        solver.terms.has_z3_members = options.speaks_as_z3;
        let mut environment = Environment::default();
        if options.sets_are_arrays {
            environment.read_sets_as_arrays(&mut solver.terms);
        }
        Session {
            solver,
            environment,
            settings: Settings::default(),
            limits,
            is_dialogue: false,
            asserted: Vec::new(),

            last: None,
            scopes: Vec::new(),
            options: options.clone(),
            has_global_names: false,
            diagnostics: Vec::new(),
            remarks: Vec::new(),
            cursor: Cursor::default(),
        }
    }

    /// Ends the run. Its last diagnostics go where the script has asked for them.
    pub fn into_report(mut self, output: &mut dyn Write) -> io::Result<Report> {
        self.diagnostics = self.solver.closing_remarks();
        self.send_diagnostics(output)?;
        let report = Report::new(
            self.solver.statistics.clone(),
            std::mem::take(&mut self.remarks),
        );
        let options = self.options.clone();
        crate::frontend::release(self, &options);
        Ok(report)
    }

    pub fn send_diagnostics(&mut self, output: &mut dyn Write) -> io::Result<()> {
        let lines = std::mem::take(&mut self.diagnostics);
        let unsent = self.settings.diagnose(lines, output)?;
        self.remarks.extend(unsent);
        Ok(())
    }

    /// Tells whoever watches the run whether standard output is still to get an answer.
    pub fn announce(&self, has_query_ahead: bool) {
        if let Some(flag) = &self.options.answer_is_due {
            let is_due = has_query_ahead && !self.settings.is_redirected();
            flag.store(is_due, Ordering::Relaxed);
        }
    }

    /// An answer as it is printed. Only the reader of standard output asks for a mark.
    pub fn marked(&self, answer: &str) -> String {
        let mark = if self.settings.is_redirected() {
            ""
        } else {
            &self.options.answer_mark
        };
        format!("{mark}{answer}")
    }

    pub fn depth(&self) -> usize {
        self.scopes.last().map_or(0, |scope| scope.depth)
    }

    pub fn reader<'a>(&'a mut self, budget: &'a Budget) -> Reader<'a> {
        Reader {
            terms: &mut self.solver.terms,
            environment: &mut self.environment,
            budget,
        }
    }

    /// The limits of the run, and the script's own `:timeout` and `:rlimit`.
    pub fn query_budget(&self) -> Budget {
        let timeout = match self.settings.timeout {
            0 => None,
            milliseconds => Some(Duration::from_millis(milliseconds as u64)),
        };
        let budget = self.limits.query_budget(timeout);
        match self.settings.resource_limit as u64 {
            0 => budget,
            units => budget.with_tick_limit(units.saturating_mul(TICKS_PER_RESOURCE_UNIT)),
        }
    }

    /// Starts afresh, but for what belongs to the whole run: its limits, counters and remarks.
    pub fn reset(&mut self) {
        let new = Session::start(&self.options).expect("the options were good at the start");
        let old = std::mem::replace(self, new);
        self.limits = old.limits;
        self.is_dialogue = old.is_dialogue;
        self.remarks = old.remarks;
        self.solver.statistics = old.solver.statistics;
        self.solver.tally = old.solver.tally;
    }
}
