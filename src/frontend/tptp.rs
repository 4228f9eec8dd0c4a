//! The TPTP driver: one problem, one SZS status.

use super::Error;
use crate::logic::{Budget, Interrupt, OrderedSet};
use crate::solver::{Answer, Limits, Options, Reason, Refutation, Report, Role, Solver};
use crate::syntax::smtlib::{make_writable, model_text};
use crate::syntax::tptp::{self, Statement, Tstp};
use crate::syntax::{InputError, InputErrorKind, Source};
use std::io::Write;
use std::path::Path;

/// Reads a problem into the solver. Fails with an error in the input, or else with the limit that was reached.
pub fn load(
    solver: &mut Solver,
    source: &Source,
    budget: &Budget,
) -> Result<Vec<Statement>, Result<InputError, Interrupt>> {
    let mut statements = tptp::read(
        &mut solver.terms,
        source,
        &solver.options.include_dirs,
        budget,
    )
    .map_err(|flaw| source.explain(flaw))?;
    statements.iter().for_each(|statement| {
        solver
            .terms
            .name_quantifiers(statement.formula, || statement.name.clone())
    });
    // A proof numbers its inputs in the order in which the solver got them.
    statements.sort_by_key(Statement::is_conjecture);
    let (axioms, conjectures) =
        statements.split_at(statements.partition_point(|statement| !statement.is_conjecture()));
    for axiom in axioms {
        solver.assert(
            axiom.formula,
            if axiom.role == "negated_conjecture" {
                Role::Goal
            } else {
                Role::Axiom
            },
        );
    }
    if !conjectures.is_empty() {
        solver.deny(
            conjectures
                .iter()
                .map(|conjecture| conjecture.formula)
                .collect(),
        );
    }
    Ok(statements)
}

pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    let mut solver = Solver::new(options);
    let result = solve(&mut solver, source, options, output).map(|()| solver.report(Vec::new()));
    super::release(solver, options);
    result
}

fn problem_name(source: &Source) -> String {
    Path::new(source.unpacked_name())
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(char::is_control, " ")
}

pub fn status_line(source: &Source, status: &str) -> String {
    format!("% SZS status {status} for {}", problem_name(source))
}

fn solve(
    solver: &mut Solver,
    source: &Source,
    options: &Options,
    output: &mut dyn Write,
) -> Result<(), Error> {
    let (budget, name) = (
        Limits::starting_now(options).budget(None),
        problem_name(source),
    );
    let (statements, mut answer) = match load(solver, source, &budget) {
        Ok(statements) => (statements, solver.check(&[], &budget)),
        Err(Err(interrupt)) => (Vec::new(), Answer::Unknown(interrupt.into())),
        Err(Ok(error)) => {
            let status = match error.kind {
                InputErrorKind::Syntax => "SyntaxError",
                InputErrorKind::Invalid => "InputError",
                InputErrorKind::Unsupported => "Inappropriate",
            };
            writeln!(output, "{}", status_line(source, status))?;
            return Err(error.into());
        }
    };
    if options.print_proof {
        solver.seek_clausal_proof(&mut answer, &budget);
    }
    writeln!(
        output,
        "{}",
        status_line(source, status(&answer, &statements))
    )?;
    let printer = || Tstp::new(&solver.terms, &statements);
    let (form, text) = match &answer {
        Answer::Refuted(Refutation {
            proof: Some(proof), ..
        }) if options.print_proof => (
            "CNFRefutation",
            printer().derivation(&proof.derivation, &[proof.last]),
        ),
        Answer::Saturated(clauses) if options.print_proof || options.print_model => {
            ("Saturation", printer().formulas(clauses))
        }
        Answer::Satisfied(model) if options.print_model => {
            let subterms = solver.terms.subterms(
                &statements
                    .iter()
                    .map(|statement| statement.formula)
                    .collect::<Vec<_>>(),
            );
            let symbols: OrderedSet<_> = subterms
                .into_iter()
                .filter_map(|term| solver.terms.head(term))
                .collect();
            let symbols = Vec::from_iter(symbols);
            let renamings = make_writable(&mut solver.terms, &symbols);
            (
                "Model",
                renamings + &model_text(&solver.terms, model, symbols.into_iter()) + "\n",
            )
        }
        Answer::Lifted(lifted) if options.print_model => {
            let (model, symbols) = (&lifted.model, &lifted.symbols);
            let renamings = make_writable(&mut solver.terms, symbols);
            let text = model_text(&solver.terms, model, symbols.iter().copied());
            (
                "Model",
                format!(
                    "; over inferred sorts, with the symbols of the array axioms as select and store\n{renamings}{text}\n"
                ),
            )
        }
        Answer::Unknown(reason) if reason.is_defect() => {
            return Ok(writeln!(output, "% {reason}")?);
        }
        _ => return Ok(()),
    };
    // In one piece, so that a limit leaves all of it or none.
    let block =
        format!("% SZS output start {form} for {name}\n{text}% SZS output end {form} for {name}\n");
    Ok(output.write_all(block.as_bytes())?)
}

pub fn status(answer: &Answer, statements: &[Statement]) -> &'static str {
    let has_conjecture = statements.iter().any(Statement::is_conjecture);
    match answer {
        Answer::Satisfied(_) | Answer::Saturated(_) | Answer::Lifted(..) if has_conjecture => {
            "CounterSatisfiable"
        }
        Answer::Satisfied(_) | Answer::Saturated(_) | Answer::Lifted(..) | Answer::Safe => {
            "Satisfiable"
        }
        Answer::Refuted(..) if !has_conjecture => "Unsatisfiable",
        Answer::Refuted(refutation) => {
            let uses_conjecture = refutation
                .assertions
                .iter()
                .any(|&used| statements[used].is_conjecture());
            if uses_conjecture {
                "Theorem"
            } else {
                "ContradictoryAxioms"
            }
        }
        Answer::Unknown(reason) => match reason.limit() {
            Reason::Time | Reason::Cancelled => "Timeout",
            Reason::Memory => "MemoryOut",
            _ => "GaveUp",
        },
    }
}
