//! The state of a script, and the commands that change it.

use super::settings::Settings;
use crate::frontend::Report;
use crate::logic::{Budget, Term};
use crate::solver::{Answer, Limits, Options, Refutation, Role, Solver};
use crate::syntax::smtlib::{Environment, Expr, Mark, Reader};
use crate::syntax::{Cursor, Flaw, Read, Source};
use std::io::{self, Write};
use std::sync::atomic::Ordering;
use std::time::Duration;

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
    /// The formula, if it is the equation of a recursive definition: it lasts as long as the function's name.
    equation: Option<Term>,
}

pub struct Session {
    pub solver: Solver,
    pub environment: Environment,
    pub settings: Settings,
    pub limits: Limits,
    pub is_dialogue: bool,
    /// One for each assertion of the solver.
    pub asserted: Vec<Asserted>,
    /// The answer to the last query and the text of its assumptions, while the assertions are unchanged.
    pub last: Option<(Answer, Vec<String>)>,
    /// For each `push`: the names before it, and the depth after it.
    scopes: Vec<(Mark, usize)>,
    options: Options,
    /// Some names have outlived their scope.
    has_global_names: bool,
    /// The diagnostics of the present command.
    diagnostics: Vec<String>,
    /// Earlier diagnostics that are meant for standard error.
    remarks: Vec<String>,
    /// The last place whose line was worked out.
    pub cursor: Cursor,
}

impl Session {
    pub fn new(options: &Options) -> Session {
        let (settings, asserted, scopes) = Default::default();
        let (mut solver, limits) = (Solver::new(options), Limits::starting_now(options));
        let mut environment = Environment::default();
        if options.sets_are_arrays {
            environment.read_sets_as_arrays(&mut solver.terms);
        }
        Session {
            solver,
            environment,
            settings,
            limits,
            is_dialogue: false,
            asserted,
            last: None,
            scopes,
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
        let unsent = self
            .settings
            .diagnose(std::mem::take(&mut self.diagnostics), output)?;
        self.remarks.extend(unsent);
        Ok(())
    }

    /// Tells whoever watches the run whether standard output is still to get an answer.
    pub fn announce(&self, has_query_ahead: bool) {
        if let Some(flag) = &self.options.answer_is_due {
            flag.store(
                has_query_ahead && !self.settings.is_redirected(),
                Ordering::Relaxed,
            );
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
        self.scopes.last().map_or(0, |scope| scope.1)
    }

    pub fn reader<'a>(&'a mut self, budget: &'a Budget) -> Reader<'a> {
        Reader {
            terms: &mut self.solver.terms,
            environment: &mut self.environment,
            budget,
        }
    }

    /// Fails if the command is rejected, and then it has had no effect.
    pub fn execute(&mut self, command: Expr, source: &Source, reading: &Budget) -> Read<Response> {
        let name = command
            .items()
            .next()
            .ok_or_else(|| command.expected("a command"))?
            .symbol()?;
        let names = self.environment.mark();
        let changes_problem = [
            "assert",
            "declare-",
            "define-",
            "push",
            "pop",
            "reset",
            "check-sat",
        ]
        .iter()
        .any(|prefix| name.starts_with(prefix));
        let response = if changes_problem {
            self.change(name, command, source, reading)
        } else {
            self.inquire(name, command, reading)
        };
        if self.environment.mark().is_beyond(names) {
            self.solver.keep_terms();
        }
        response.or_else(|flaw| {
            self.environment.restore(names);
            if changes_problem {
                Err(flaw)
            } else {
                Ok(Response::Unanswerable(flaw))
            }
        })
    }

    fn change(
        &mut self,
        name: &str,
        command: Expr,
        source: &Source,
        reading: &Budget,
    ) -> Read<Response> {
        let line = if self.solver.has_horn_clauses {
            source.line(command.span().start, &mut self.cursor)
        } else {
            0
        };
        match name {
            "assert" => self.assert(
                command.exactly::<2>("(assert term)")?[1],
                source,
                line,
                reading,
            )?,
            "check-sat" => {
                return command
                    .exactly::<1>("(check-sat)")
                    .map(|_| self.check(&[], Vec::new(), source, line));
            }
            "check-sat-assuming" => {
                let list = command.exactly::<2>("(check-sat-assuming (literal ...))")?[1]
                    .list("a list of literals")?;
                let assumptions = list
                    .clone()
                    .map(|literal| self.reader(reading).formula(literal))
                    .collect::<Read<Vec<Term>>>()?;
                return Ok(self.check(
                    &assumptions,
                    list.map(|literal| literal.text().to_owned()).collect(),
                    source,
                    line,
                ));
            }
            "push" | "pop" => self.move_scope(name == "push", command)?,
            "reset-assertions" => {
                self.close_scopes(0, Mark::default());
                self.solver.reset_assertions();
                self.forget_withdrawn();
            }
            "reset" => {
                // The client that asked for acknowledgements is waiting for this one.
                let response = if self.settings.print_success {
                    Response::Text("success".into())
                } else {
                    Response::Success
                };
                let totals = (
                    std::mem::take(&mut self.solver.statistics),
                    std::mem::take(&mut self.solver.tally),
                );
                *self = Session {
                    limits: self.limits.clone(),
                    is_dialogue: self.is_dialogue,
                    remarks: std::mem::take(&mut self.remarks),
                    ..Session::new(&self.options)
                };
                (self.solver.statistics, self.solver.tally) = totals;
                return Ok(response);
            }
            _ if ["assert", "declare-", "define-"]
                .iter()
                .any(|prefix| name.starts_with(prefix)) =>
            {
                let axioms = self.reader(reading).declaration(name, command)?;
                if axioms.is_empty() {
                    // A model is total, so it still is one.
                    return Ok(Response::Success);
                }
                for axiom in axioms {
                    let text = crate::syntax::smtlib::Printer::new(&self.solver.terms, &[axiom])
                        .term(axiom);
                    self.solver.assert(axiom, Role::Axiom);
                    self.asserted.push(Asserted {
                        text,
                        name: None,
                        line,
                        equation: Some(axiom),
                    });
                }
            }
            _ => return Ok(Response::unsupported()),
        }
        self.last = None;
        Ok(Response::Success)
    }

    fn assert(&mut self, expr: Expr, source: &Source, line: usize, reading: &Budget) -> Read<()> {
        let formula = self.reader(reading).formula(expr)?;
        self.solver.terms.name_quantifiers(formula, || {
            format!("line {}", source.line(expr.span().start, &mut self.cursor))
        });
        let is_annotated = expr.items().next().is_some_and(|head| head.text() == "!");
        let name = expr
            .items()
            .skip_while(|item| item.text() != ":named")
            .nth(1)
            .filter(|_| is_annotated);
        let is_tracked = name.is_some() && self.settings.produce_unsat_cores;
        self.solver.assert(
            formula,
            if is_tracked {
                Role::Tracked
            } else {
                Role::Axiom
            },
        );
        self.asserted.push(Asserted {
            text: expr.text().to_owned(),
            name: name.map(|name| name.text().to_owned()),
            line,
            equation: None,
        });
        Ok(())
    }

    fn move_scope(&mut self, is_push: bool, command: Expr) -> Read<()> {
        let count = match command.items().collect::<Vec<_>>()[1..] {
            [] => 1,
            [count] => count.count()?,
            _ => return Err(command.expected("one numeral")),
        };
        let depth = if is_push {
            self.depth().checked_add(count)
        } else {
            self.depth().checked_sub(count)
        };
        let depth = depth.ok_or_else(|| {
            Flaw::invalid(
                command.span(),
                format!("{} scope(s) are open", self.depth()),
            )
        })?;
        let was_deeper = depth < self.depth();
        if depth > self.depth() {
            self.scopes.push((self.environment.mark(), depth));
        } else if let Some(&(names, _)) = self
            .scopes
            .get(self.scopes.partition_point(|scope| scope.1 <= depth))
        {
            self.close_scopes(depth, names);
        }
        self.solver.set_depth(depth);
        self.forget_withdrawn();
        // Only where the names of the scope are gone, and with them all that was remembered of their terms.
        if was_deeper && !self.has_global_names && self.environment.places.is_none() {
            self.solver.reclaim_terms();
        }
        Ok(())
    }

    /// Drops what the solver has withdrawn. A recursive function whose name stays gets its equation back.
    fn forget_withdrawn(&mut self) {
        for withdrawn in self.asserted.split_off(self.solver.assertion_count()) {
            if let Some(equation) = withdrawn.equation
                && self.settings.global_declarations
            {
                self.solver.assert(equation, Role::Axiom);
                self.asserted.push(withdrawn);
            }
        }
    }

    fn close_scopes(&mut self, depth: usize, names: Mark) {
        self.scopes
            .truncate(self.scopes.partition_point(|scope| scope.1 <= depth));
        if self.depth() < depth {
            // Some levels of one `push` remain.
            self.scopes.push((names, depth));
        }
        self.has_global_names |= self.settings.global_declarations;
        if !self.settings.global_declarations {
            self.environment.restore(names);
        }
    }

    /// The limits of the run, and the script's own `:timeout`, of which zero means none.
    pub(super) fn query_budget(&self) -> Budget {
        let timeout = Duration::from_millis(self.settings.timeout as u64);
        self.limits
            .query_budget((!timeout.is_zero()).then_some(timeout))
    }

    fn check(
        &mut self,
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
        let (word, evidence) = match &answer {
            Answer::Satisfied(_) | Answer::Saturated(_) => ("sat", self.evidence_for_sat(&answer)),
            Answer::Safe | Answer::Lifted(..) => ("sat", None),
            Answer::Refuted(Refutation { run: Some(run), .. }) => {
                ("unsat", self.run_text(run, line))
            }
            Answer::Refuted(_) => (
                "unsat",
                self.options
                    .print_proof
                    .then(|| self.proof_text(&answer))
                    .flatten(),
            ),
            Answer::Unknown(reason) if reason.is_defect() => {
                ("unknown", Some(format!("; {reason}")))
            }
            Answer::Unknown(_) => ("unknown", None),
        };
        if let Answer::Unknown(reason) = &answer
            && self.solver.has_horn_clauses
        {
            let line = reason.site().map_or(line, |site| self.clause(site, line).0);
            self.diagnostics
                .push(format!("{}:{line}: {reason}", source.name()));
        }
        self.last = Some((answer, texts));
        let word = self.marked(word);
        Response::Text(
            evidence.map_or_else(|| word.clone(), |evidence| format!("{word}\n{evidence}")),
        )
    }
}
