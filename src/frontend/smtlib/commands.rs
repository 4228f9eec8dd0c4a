//! Carrying out one command, and those commands that change the problem.
//!
//! A command is all or nothing. Its text is read in full before the solver hears of it, and if that
//! fails, the names that it has introduced on the way are taken back.

use super::answers::Question;
use super::session::{Asserted, Response, Session};
use crate::logic::{Budget, Term};
use crate::solver::Role;
use crate::syntax::smtlib::{Expr, Printer, is_declaration};
use crate::syntax::{Read, Source};

/// By prefix, so that an unknown command such as `assert-soft` is not taken for a harmless one.
fn changes_problem(name: &str) -> bool {
    let prefixes = ["push", "pop", "reset", "check-sat", "rule", "query"];
    is_declaration(name) || prefixes.iter().any(|prefix| name.starts_with(prefix))
}

impl Session {
    /// Fails if the command is rejected, and then it has had no effect.
    pub fn execute(&mut self, command: Expr, source: &Source, reading: &Budget) -> Read<Response> {
        let name = command.command_name()?;
        let names = self.environment.mark();
        let is_change = changes_problem(name);
        let response = if is_change {
            self.change(name, command, source, reading)
        } else {
            self.inquire(name, command, reading)
        };
        if self.environment.mark().is_beyond(names) {
            self.solver.keep_terms();
        }
        if response.is_err() {
            self.environment.restore(names);
        }
        match response {
            Err(flaw) if !is_change => Ok(Response::Unanswerable(flaw)),
            other => other,
        }
    }

    fn change(
        &mut self,
        name: &str,
        command: Expr,
        source: &Source,
        reading: &Budget,
    ) -> Read<Response> {
        self.solver.has_horn_clauses |= matches!(name, "rule" | "query");
        // Only what is said about Horn clauses cites lines.
        let line = if self.solver.has_horn_clauses {
            source.line(command.span().start, &mut self.cursor)
        } else {
            0
        };
        match name {
            "assert" => {
                let [_, formula] = command.exactly("(assert term)")?;
                self.assert(formula, source, line, reading)?;
            }
            "check-sat" => {
                let [_] = command.exactly("(check-sat)")?;
                return Ok(self.check(Question::Satisfiable, &[], Vec::new(), source, line));
            }
            "rule" => {
                let clause = self.reader(reading).rule(command)?;
                self.solver.assert(clause, Role::Axiom);
                self.asserted.push(Asserted {
                    text: command.text().to_owned(),
                    name: None,
                    line,
                    equation: None,
                });
            }
            "query" => {
                let denial = self.reader(reading).denied_query(command)?;
                return Ok(self.check(
                    Question::Reachable,
                    &[denial],
                    vec![command.text().to_owned()],
                    source,
                    line,
                ));
            }
            "check-sat-assuming" => return self.check_assuming(command, source, line, reading),
            "push" => self.push(command)?,
            "pop" => self.pop(command)?,
            "reset-assertions" => self.reset_assertions(),
            "reset" => {
                // The client that asked for acknowledgements is waiting for this one.
                let is_awaited = self.settings.print_success;
                self.reset();
                if is_awaited {
                    return Ok(Response::Text("success".into()));
                }
            }
            _ if is_declaration(name) => {
                let equations = self.reader(reading).declaration(name, command)?;

                if equations.is_empty() {
                    // A model is total, so it still is one.
                    return Ok(Response::Success);
                }
                for equation in equations {
                    self.assert_equation(equation, line);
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
        let name = assertion_name(expr);
        let is_tracked = name.is_some() && self.settings.produce_unsat_cores;
        let role = if is_tracked {
            Role::Tracked
        } else {
            Role::Axiom
        };
        self.solver.assert(formula, role);
        self.asserted.push(Asserted {
            text: expr.text().to_owned(),
            name,
            line,
            equation: None,
        });
        Ok(())
    }

    /// Asserts the equation of a recursive definition.
    fn assert_equation(&mut self, equation: Term, line: usize) {
        let text = Printer::new(&self.solver.terms, &[equation]).term(equation);
        self.solver.assert(equation, Role::Axiom);
        self.asserted.push(Asserted {
            text,
            name: None,
            line,
            equation: Some(equation),
        });
    }

    fn check_assuming(
        &mut self,
        command: Expr,
        source: &Source,
        line: usize,
        reading: &Budget,
    ) -> Read<Response> {
        let [_, literals] = command.exactly("(check-sat-assuming (literal ...))")?;
        let mut assumptions = Vec::new();
        let mut texts = Vec::new();
        for literal in literals.list("a list of literals")? {
            assumptions.push(self.reader(reading).formula(literal)?);
            texts.push(literal.text().to_owned());
        }
        Ok(self.check(Question::Satisfiable, &assumptions, texts, source, line))
    }
}

/// The name in `(! formula :named name)`, as it is written.
fn assertion_name(expr: Expr) -> Option<String> {
    let mut items = expr.items();
    if items.next()?.text() != "!" {
        return None;
    }
    items.find(|item| item.text() == ":named")?;
    Some(items.next()?.text().to_owned())
}
