//! Terms and whole problems from text.

use super::{ApiError, Inner, Solver, Term};
use crate::logic::{self, Budget};
use crate::solver::{Language, Role};
use crate::syntax::smtlib::Tree;
use crate::syntax::tptp::{self, Dialect, Statement};
use crate::syntax::{Flaw, Read, Source, Span};

impl Solver {
    /// Reads one term of SMT-LIB, which may use every name that this solver has declared or loaded.
    ///
    /// # Errors
    /// If the text is not one well-sorted term.
    pub fn parse_term(&self, text: &str) -> Result<Term, ApiError> {
        let (inner, source) = (
            &mut *self.inner.borrow_mut(),
            Source::from_text("<term>", text),
        );
        let term = inner.read(&source, |inner, budget| {
            let mut tree = Tree::new(text);
            let expr = tree
                .read(budget)?
                .ok_or_else(|| Flaw::syntax(Span::default(), "expected a term"))?;
            let term = inner.reader(budget).term(expr)?;
            tree.read(budget)?
                .map_or(Ok(term), |extra| Err(extra.expected("only one term")))
        })?;
        Ok(inner.export(term))
    }

    /// Takes in the declarations and the formulas of a problem in SMT-LIB or TPTP.
    ///
    /// A name means one thing in all that is loaded or declared, until its scope ends. In SMT-LIB, TPTP's
    /// individuals have the sort `$i`.
    ///
    /// The conjectures of a source are asserted not to hold together, so a theorem is `Unsat`. That assertion
    /// stays like any other: load each goal between [`Solver::push`] and [`Solver::pop`], or `Unsat` says only
    /// that the goals cannot all fail.
    ///
    /// The queries and options of a script are skipped. [`run`](crate::run) carries out whole scripts, and verifies C.
    ///
    /// # Errors
    /// If the input is rejected, opens or closes a scope, or declares a name again (TPTP may, with the same
    /// type). Then nothing is taken in.
    pub fn load(&mut self, source: &Source) -> Result<(), ApiError> {
        let inner = self.inner.get_mut();
        match inner.solver.options.language_of(source) {
            Language::SmtLib => {
                let (formulas, is_horn) =
                    inner.read(source, |inner, budget| inner.script(source, budget))?;
                formulas
                    .into_iter()
                    .for_each(|formula| inner.solver.assert(formula, Role::Axiom));
                inner.solver.has_horn_clauses |= is_horn;
            }
            Language::Tptp => {
                for statement in
                    inner.read(source, |inner, budget| inner.problem(source, budget))?
                {
                    let role = if statement.role == "negated_conjecture" {
                        Role::Goal
                    } else {
                        Role::Axiom
                    };
                    inner.solver.assert(statement.formula, role);
                    inner
                        .statements
                        .push((inner.solver.assertion_count() - 1, statement));
                }
            }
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

impl Inner {
    /// Reads within the limits, and forgets the new names if that fails.
    fn read<T>(
        &mut self,
        source: &Source,
        read: impl FnOnce(&mut Inner, &Budget) -> Read<T>,
    ) -> Result<T, ApiError> {
        let (names, budget) = (self.names(), self.budget());
        read(self, &budget).map_err(|flaw| {
            self.restore(names);
            source
                .explain(flaw)
                .map_or_else(ApiError::from, ApiError::from)
        })
    }

    /// The formulas of a script, and whether they are Horn clauses.
    fn script(&mut self, source: &Source, budget: &Budget) -> Read<(Vec<logic::Term>, bool)> {
        let (mut tree, mut formulas, mut is_horn) = (Tree::new(source.text()), Vec::new(), false);
        while let Some(command) = tree.read(budget)? {
            match command
                .items()
                .next()
                .ok_or_else(|| command.expected("a command"))?
                .symbol()?
            {
                "assert" => formulas.push(
                    self.reader(budget)
                        .formula(command.exactly::<2>("(assert term)")?[1])?,
                ),
                "set-logic" => is_horn = command.names_horn_logic(),
                "push" | "pop" | "reset" | "reset-assertions" => {
                    return Err(Flaw::unsupported(
                        command.span(),
                        "scopes and resets in a script that is loaded",
                    ));
                }
                "exit" => break,
                name if ["assert", "declare-", "define-"]
                    .iter()
                    .any(|prefix| name.starts_with(prefix)) =>
                {
                    formulas.extend(self.reader(budget).declaration(name, command)?)
                }
                _ => {}
            }
        }
        Ok((formulas, is_horn))
    }

    /// The statements of a TPTP problem, with its conjectures denied in one.
    fn problem(&mut self, source: &Source, budget: &Budget) -> Read<Vec<Statement>> {
        let terms = &mut self.solver.terms;
        let known = self.signature.mark();
        let scope = tptp::Scope::new(terms, &mut self.signature, &mut self.environment);
        let statements = tptp::read_in(
            terms,
            scope,
            source,
            &self.solver.options.include_dirs,
            budget,
        )?;
        self.signature.publish(known, terms, &mut self.environment);
        let (conjectures, mut statements): (Vec<Statement>, _) =
            statements.into_iter().partition(Statement::is_conjecture);
        let claim = terms.and(
            &conjectures
                .iter()
                .map(|conjecture| conjecture.formula)
                .collect::<Vec<_>>(),
        );
        statements.extend(conjectures.into_iter().next().map(|first| Statement {
            role: "negated_conjecture".into(),
            dialect: if first.dialect == Dialect::Cnf {
                Dialect::Fof
            } else {
                first.dialect
            },
            formula: terms.not(claim),
            ..first
        }));
        Ok(statements)
    }
}
