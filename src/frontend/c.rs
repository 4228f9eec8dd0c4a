//! The C driver: one program, one verdict.

use super::programs::{counterexample_lines, loops_text};
use super::{Error, Report};
use crate::logic::Budget;
use crate::programs::c::{self, Statement, Translation};
use crate::programs::classify_loops;
use crate::programs::program::{Hazard, Site};
use crate::solver::{Answer, Limits, Options, Reason, Refutation, Solver};
use crate::syntax::{InputErrorKind, Source};
use std::io::Write;

/// Why there is no program to verify.
enum Unread {
    /// It is C, but not all of it is understood. The text says where and why.
    Unsupported(String),
    Limit(Reason),
}

fn read(
    solver: &mut Solver,
    source: &Source,
    budget: &Budget,
) -> Result<Result<Translation, Unread>, Error> {
    match c::read(&mut solver.terms, source, solver.options.data_model, budget)
        .map_err(|flaw| source.explain(flaw))
    {
        Ok(translation) => Ok(Ok(translation)),
        Err(Ok(error)) if error.kind == InputErrorKind::Unsupported => {
            Ok(Err(Unread::Unsupported(error.to_string())))
        }
        Err(Ok(error)) => Err(error.into()),
        Err(Err(interrupt)) => Ok(Err(Unread::Limit(interrupt.into()))),
    }
}

fn locator(translation: &Translation) -> impl Fn(Site) -> (usize, String) {
    |site| {
        (
            translation.sites[site.0].line,
            translation.sites[site.0].text.clone(),
        )
    }
}

pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    let (mut solver, budget) = (
        Solver::new(options),
        Limits::starting_now(options).budget(None),
    );
    let mut answer = |text: &str| {
        writeln!(output, "{}{text}", options.answer_mark).and_then(|()| output.flush())
    };
    let remark = match read(&mut solver, source, &budget)? {
        Err(unread) => {
            answer("unknown")?;
            Some(match unread {
                Unread::Unsupported(remark) => remark,
                Unread::Limit(reason) => format!("{}: {reason}", source.name()),
            })
        }
        Ok(translation) => match solver.check_program(&translation.program, &budget) {
            Answer::Safe => {
                // The verdict does not wait for the remark.
                answer("safe")?;
                let hazard = solver.find_undefined_behaviour(&translation.program, &budget);
                hazard.map(|hazard| cut_off_remark(source, &translation, hazard))
            }
            Answer::Refuted(Refutation { run: Some(run), .. }) => {
                let lines = counterexample_lines(&solver.terms, &run, &locator(&translation));
                answer(&format!("unsafe\n{}", lines.join("\n")))?;
                None
            }
            Answer::Unknown(reason) => {
                answer("unknown")?;
                let line = reason
                    .site()
                    .map(|site| format!(":{}", translation.sites[site.0].line));
                Some(format!(
                    "{}{}: {reason}",
                    source.name(),
                    line.unwrap_or_default()
                ))
            }
            _ => unreachable!("a program is safe, or has a run that fails"),
        },
    };
    let report = solver.report(remark.into_iter().collect());
    super::release(solver, options);
    Ok(report)
}

fn cut_off_remark(source: &Source, translation: &Translation, hazard: &Hazard) -> String {
    let Statement { line, text } = &translation.sites[hazard.site.0];
    let (file, kind) = (source.name(), hazard.kind);
    format!(
        "{file}:{line}: a run was cut off at undefined behaviour ({kind}), and does not count: {text}"
    )
}

pub fn classify(source: &Source, options: &Options, output: &mut dyn Write) -> Result<(), Error> {
    let (mut solver, budget) = (
        Solver::new(options),
        Limits::starting_now(options).budget(None),
    );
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
