//! Terms and whole problems from text.
//!
//! A source is read to its end before any of it is asserted, so one that is rejected leaves
//! nothing.

use super::{ApiError, Inner, Solver, Sort, Term};
use crate::logic::{self, Budget, Terms};
use crate::solver::{Language, Role};
use crate::syntax::smtlib::{Expr, Reader, Tree, is_declaration};
use crate::syntax::tptp::{self, Dialect, Statement};
use crate::syntax::{Flaw, Read, Source, Span};

impl Solver {
    /// Reads one term of SMT-LIB, which may use every name that this solver has declared or loaded.
    ///
    /// This is stricter than a script: beside a real, an integer that is no numeral needs `to_real`.
    ///
    /// # Errors
    /// If the text is not one well-sorted term.
    pub fn parse_term(&self, text: &str) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        // Callers may rely on `(+ n 1.5)` being an error here.
        inner.environment.forbids_mixed_operands = true;
        let term = inner.read_one("term", text, |reader, expr| reader.term(expr));
        inner.environment.forbids_mixed_operands = false;
        Ok(inner.export(term?))
    }

    /// Reads one sort of SMT-LIB, such as `(Tuple Int Real)` or a datatype that has been loaded.
    ///
    /// # Errors
    /// If the text is not one sort.
    pub fn parse_sort(&self, text: &str) -> Result<Sort, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let sort = inner.read_one("sort", text, |reader, expr| reader.sort(expr))?;
        Ok(inner.handles.sort(sort))
    }

    /// Applies what an identifier of SMT-LIB names: a constructor, a selector, `(_ is cons)`,
    /// `(_ update head)`, `(as nil (List Int))`, or a function that has been loaded.
    ///
    /// # Errors
    /// If the identifier is unknown, or the arguments do not fit it.
    pub fn call_named(&self, identifier: &str, args: &[Term]) -> Result<Term, ApiError> {
        let inner = &mut *self.inner.borrow_mut();
        let args = inner.handles.resolve_all(args)?;
        let term = inner.read_one("identifier", identifier, |reader, expr| {
            reader.application(expr, &args)
        })?;
        Ok(inner.export(term))
    }

    /// Takes in the declarations and the formulas of a problem in SMT-LIB or TPTP.
    ///
    /// A name means one thing in all that is loaded or declared, until its scope ends. In SMT-LIB,
    /// TPTP's individuals have the sort `$i`.
    ///
    /// The conjectures of a source are asserted not to hold together, so a theorem is `Unsat`. That
    /// assertion stays like any other: load each goal between [`Solver::push`] and [`Solver::pop`],
    /// or `Unsat` says only that the goals cannot all fail.
    ///
    /// The queries and options of a script are skipped. [`run`](crate::run) carries out whole
    /// scripts, and verifies C.
    ///
    /// # Errors
    /// If the input is rejected, opens or closes a scope, or declares a name again (TPTP may, with
    /// the same type). Then nothing is taken in.
    pub fn load(&mut self, source: &Source) -> Result<(), ApiError> {
        let inner = self.inner.get_mut();
        match inner.solver.options.language_of(source) {
            Language::SmtLib => inner.load_script(source)?,
            Language::Tptp => inner.load_problem(source)?,
            Language::C => {
                return Err(ApiError::Unavailable(
                    "a C program is no set of formulas: pass it to run",
                ));
            }
        }
        inner.solver.keep_terms();
        inner.last = None;
        Ok(())
    }
}

/// What is taken in from a script of SMT-LIB.
#[derive(Default)]
struct Script {
    formulas: Vec<logic::Term>,
    has_horn_clauses: bool,
}

impl Inner {
    fn load_script(&mut self, source: &Source) -> Result<(), ApiError> {
        let script = self.read(source, |inner, budget| inner.script(source, budget))?;
        for formula in script.formulas {
            self.solver.assert(formula, Role::Axiom);
        }
        self.solver.has_horn_clauses |= script.has_horn_clauses;
        Ok(())
    }

    fn load_problem(&mut self, source: &Source) -> Result<(), ApiError> {
        let statements = self.read(source, |inner, budget| inner.problem(source, budget))?;
        for statement in statements {
            let role = if statement.is_negated_conjecture() {
                Role::Goal
            } else {
                Role::Axiom
            };
            self.solver.assert(statement.formula, role);
            let position = self.solver.assertion_count() - 1;
            self.statements.insert(position, statement);
        }
        Ok(())
    }

    /// Reads within the limits, and forgets the new names if that fails.
    fn read<T>(
        &mut self,
        source: &Source,
        read: impl FnOnce(&mut Inner, &Budget) -> Read<T>,
    ) -> Result<T, ApiError> {
        let names = self.names();
        let budget = self.budget();
        read(self, &budget).map_err(|flaw| {
            self.restore(names);
            source
                .explain(flaw)
                .map_or_else(ApiError::from, ApiError::from)
        })
    }

    /// Reads a text that is to be exactly one s-expression: a `noun`.
    fn read_one<T>(
        &mut self,
        noun: &str,
        text: &str,
        read: impl FnOnce(&mut Reader, Expr) -> Read<T>,
    ) -> Result<T, ApiError> {
        let source = Source::from_text(format!("<{noun}>"), text);
        self.read(&source, |inner, budget| {
            let mut tree = Tree::new(text);
            let expr = tree
                .read(budget)?
                .ok_or_else(|| Flaw::syntax(Span::default(), format!("expected one {noun}")))?;
            let item = read(&mut inner.reader(budget), expr)?;
            match tree.read(budget)? {
                Some(extra) => Err(extra.expected(&format!("only one {noun}"))),
                None => Ok(item),
            }
        })
    }

    fn script(&mut self, source: &Source, budget: &Budget) -> Read<Script> {
        let mut tree = Tree::new(source.text());
        let mut reader = self.reader(budget);
        let mut script = Script::default();
        while let Some(command) = tree.read(budget)? {
            match command.command_name()? {
                "assert" => {
                    let [_, formula] = command.exactly("(assert term)")?;
                    script.formulas.push(reader.formula(formula)?);
                }
                "rule" | "query" => {
                    script.has_horn_clauses = true;
                    let is_rule = command.command_name()? == "rule";
                    script.formulas.push(if is_rule {
                        reader.rule(command)?
                    } else {
                        reader.denied_query(command)?
                    });
                }
                "set-logic" => script.has_horn_clauses = command.names_horn_logic(),
                "push" | "pop" | "reset" | "reset-assertions" => {
                    let what = "scopes and resets in a script that is loaded";
                    return Err(Flaw::unsupported(command.span(), what));
                }
                "exit" => break,
                name if is_declaration(name) => {
                    script.formulas.extend(reader.declaration(name, command)?)
                }
                _ => {}
            }
        }
        Ok(script)
    }

    /// The statements of a TPTP problem, with its conjectures denied in one.
    fn problem(&mut self, source: &Source, budget: &Budget) -> Read<Vec<Statement>> {
        let terms = &mut self.solver.terms;
        let include_dirs = &self.solver.options.include_dirs;
        let known = self.signature.mark();
        let scope = tptp::Scope::new(terms, &mut self.signature, &mut self.environment);
        let statements = tptp::read_in(terms, scope, source, include_dirs, budget)?;
        self.signature.publish(known, terms, &mut self.environment);
        let (conjectures, mut statements): (Vec<Statement>, _) =
            statements.into_iter().partition(Statement::is_conjecture);
        if !conjectures.is_empty() {
            statements.push(denial(terms, &conjectures));
        }
        Ok(statements)
    }
}

/// That the conjectures do not all hold, under the name of the first.
fn denial(terms: &mut Terms, conjectures: &[Statement]) -> Statement {
    let formulas: Vec<logic::Term> = conjectures.iter().map(|each| each.formula).collect();
    let claim = terms.and(&formulas);
    let first = conjectures[0].clone();
    Statement {
        role: "negated_conjecture".into(),
        // The negation of a clause is no clause.
        dialect: match first.dialect {
            Dialect::Cnf | Dialect::Fof => Dialect::Fof,
            Dialect::Tff => Dialect::Tff,
        },
        formula: terms.not(claim),
        ..first
    }
}
