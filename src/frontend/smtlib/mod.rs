//! The SMT-LIB interpreter.

use super::Error;
use crate::logic::Statistics;
use crate::solver::{Answer, Limits, Options, Role, Solver};
use crate::syntax::smtlib::{Environment, Expr, Printer, Reader, Tree, string_literal};
use crate::syntax::{Flaw, Read, Source};
use std::io::Write;

pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Statistics, Error> {
    let limits = Limits::starting_now(options);
    let (mut solver, mut environment, mut tree) =
        (Solver::new(options), Environment::default(), Tree::new(source.text()));
    loop {
        let response = tree.read(&limits.budget(None)).and_then(|command| {
            command.map_or(Ok(None), |command| execute(command, &mut solver, &mut environment, limits))
        });
        match response.map_err(|flaw| source.explain(flaw)) {
            Ok(Some(text)) => output.write_all(text.as_bytes())?,
            Ok(None) => return Ok(solver.statistics),
            Err(Ok(error)) => {
                writeln!(output, "(error {})", string_literal(&error.to_string()))?;
                return Err(error.into());
            }
            Err(Err(_)) => {
                writeln!(output, "unknown")?;
                return Ok(solver.statistics);
            }
        }
    }
}

/// The response to a command; none if the script ends here.
fn execute(
    command: Expr,
    solver: &mut Solver,
    environment: &mut Environment,
    limits: Limits,
) -> Read<Option<String>> {
    let name = command.items().next().ok_or_else(|| command.expected("a command"))?.symbol()?;
    let budget = limits.budget(None);
    let mut reader = Reader { terms: &mut solver.terms, environment, budget: &budget };
    let formulas = match name {
        "assert" => vec![reader.formula(command.exactly::<2>("(assert term)")?[1])?],
        "set-logic" | "set-info" | "set-option" => Vec::new(),
        "exit" => return Ok(None),
        "check-sat" => {
            return Ok(Some(match solver.check(&budget) {
                Answer::Refuted(derivation, last) if solver.options.print_proof => {
                    format!("unsat\n{}", Printer::derivation(&solver.terms, &derivation, last))
                }
                Answer::Refuted(..) => "unsat\n".into(),
                Answer::Saturated(_) => "sat\n".into(),
                Answer::Unknown(_) => "unknown\n".into(),
            }));
        }
        _ if name.starts_with("get-") => return Ok(Some("unsupported\n".into())),
        _ if name.starts_with("declare-") || name.starts_with("define-") => {
            reader.declaration(name, command)?
        }
        _ => return Err(Flaw::unsupported(command.span(), format_args!("'{name}' commands"))),
    };
    formulas.into_iter().for_each(|formula| solver.assert(formula, Role::Axiom));
    Ok(Some(String::new()))
}
