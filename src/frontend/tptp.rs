//! The TPTP driver: one problem, one SZS status.

use super::Error;
use crate::logic::Statistics;
use crate::solver::{Answer, Limits, Options, Reason, Role, Solver};
use crate::syntax::tptp::{self, Statement, Tstp};
use crate::syntax::{InputErrorKind, Source};
use std::io::Write;
use std::path::Path;

pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Statistics, Error> {
    let budget = Limits::starting_now(options).budget(None);
    let stem = Path::new(source.name()).file_stem().unwrap_or_default();
    let name = stem.to_string_lossy().replace(char::is_control, " ");
    let mut solver = Solver::new(options);
    let read = tptp::read(&mut solver.terms, source, &options.include_dirs, &budget);
    let (statements, answer) = match read.map_err(|flaw| source.explain(flaw)) {
        Ok(statements) => {
            statements.iter().for_each(|statement| solver.assert(statement.formula, role(statement)));
            (statements, solver.check(&budget))
        }
        Err(Err(interrupt)) => (Vec::new(), Answer::Unknown(interrupt.into())),
        Err(Ok(error)) => {
            let status = match error.kind {
                InputErrorKind::Syntax => "SyntaxError",
                InputErrorKind::Invalid => "InputError",
                InputErrorKind::Unsupported => "Inappropriate",
            };
            writeln!(output, "% SZS status {status} for {name}")?;
            return Err(error.into());
        }
    };
    writeln!(output, "% SZS status {} for {name}", status(&answer, &statements))?;
    let printer = || Tstp::new(&solver.terms, &statements);
    let (form, text) = match &answer {
        Answer::Refuted(derivation, last) if options.print_proof => {
            ("CNFRefutation", printer().derivation(derivation, &[*last]))
        }
        Answer::Saturated(clauses) if options.print_proof || options.print_model => {
            ("Saturation", printer().formulas(clauses))
        }
        _ => return Ok(solver.statistics),
    };
    writeln!(output, "% SZS output start {form} for {name}\n{text}% SZS output end {form} for {name}")?;
    Ok(solver.statistics)
}

fn role(statement: &Statement) -> Role {
    match statement.role.as_str() {
        _ if statement.is_conjecture() => Role::Conjecture,
        "negated_conjecture" => Role::Goal,
        _ => Role::Axiom,
    }
}

fn status(answer: &Answer, statements: &[Statement]) -> &'static str {
    let has_conjecture = statements.iter().any(Statement::is_conjecture);
    match answer {
        Answer::Saturated(_) if has_conjecture => "CounterSatisfiable",
        Answer::Saturated(_) => "Satisfiable",
        Answer::Refuted(..) if !has_conjecture => "Unsatisfiable",
        Answer::Refuted(derivation, last) => {
            let uses_conjecture =
                derivation.inputs_of(*last).into_iter().any(|used| statements[used].is_conjecture());
            if uses_conjecture { "Theorem" } else { "ContradictoryAxioms" }
        }
        Answer::Unknown(Reason::Time) => "Timeout",
        Answer::Unknown(Reason::Memory) => "MemoryOut",
        Answer::Unknown(_) => "GaveUp",
    }
}
