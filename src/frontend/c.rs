//! The C driver: one program, one verdict.

use super::programs::{counterexample_lines, loops_text};
use super::{Error, Report};
use crate::logic::Budget;
use crate::program::Site;
use crate::reach::classify_loops;
use crate::solver::{Answer, Limits, Options, Reason, Refutation, Solver};
use crate::syntax::c::{self, Translation};
use crate::syntax::{InputErrorKind, Source};
use std::io::Write;

/// Why there is no program to verify.
enum Unread {
    /// It is C, but not all of it is understood. The text says where and why.
    Unsupported(String),
    Limit(Reason),
}

fn read(solver: &mut Solver, source: &Source, budget: &Budget) -> Result<Result<Translation, Unread>, Error> {
    match c::read(&mut solver.terms, source, budget).map_err(|flaw| source.explain(flaw)) {
        Ok(translation) => Ok(Ok(translation)),
        Err(Ok(error)) if error.kind == InputErrorKind::Unsupported => {
            Ok(Err(Unread::Unsupported(error.to_string())))
        }
        Err(Ok(error)) => Err(error.into()),
        Err(Err(interrupt)) => Ok(Err(Unread::Limit(interrupt.into()))),
    }
}

fn locator(translation: &Translation) -> impl Fn(Site) -> (usize, String) {
    |site| (translation.sites[site.0].line, translation.sites[site.0].text.clone())
}

pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    let (mut solver, budget) = (Solver::new(options), Limits::starting_now(options).budget(None));
    let (lines, remark) = match read(&mut solver, source, &budget)? {
        Err(Unread::Unsupported(remark)) => (vec!["unknown".to_owned()], Some(remark)),
        Err(Unread::Limit(reason)) => {
            (vec!["unknown".to_owned()], Some(format!("{}: {reason}", source.name())))
        }
        Ok(translation) => match solver.check_program(&translation.program, &budget) {
            Answer::Safe => (vec!["safe".to_owned()], None),
            Answer::Refuted(Refutation { run: Some(run), .. }) => (
                [
                    vec!["unsafe".to_owned()],
                    counterexample_lines(&solver.terms, &run, &locator(&translation)),
                ]
                .concat(),
                None,
            ),
            Answer::Unknown(reason) => {
                let line = reason.site().map(|site| format!(":{}", translation.sites[site.0].line));
                (
                    vec!["unknown".to_owned()],
                    Some(format!("{}{}: {reason}", source.name(), line.unwrap_or_default())),
                )
            }
            _ => unreachable!("a program is safe, or has a run that fails"),
        },
    };
    writeln!(output, "{}{}", options.answer_mark, lines.join("\n"))?;
    let report = solver.report(remark.into_iter().collect());
    super::release(solver, options);
    Ok(report)
}

pub fn classify(source: &Source, options: &Options, output: &mut dyn Write) -> Result<(), Error> {
    let (mut solver, budget) = (Solver::new(options), Limits::starting_now(options).budget(None));
    let text = match read(&mut solver, source, &budget)? {
        Ok(translation) => {
            let loops = classify_loops(&mut solver.terms, &translation.program, &budget);
            loops_text(loops, source.name(), &locator(&translation))
        }
        Err(Unread::Unsupported(remark)) => format!("outside\n{remark}"),
        Err(Unread::Limit(_)) => "unknown".to_owned(),
    };
    Ok(writeln!(output, "{text}")?)
}
