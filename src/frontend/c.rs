//! The C driver: it reads one program, verifies it and prints the verdict.
//!
//! ```text
//! safe        no run without undefined behaviour reaches an error
//! unsafe      followed by the inputs and the failing line of a run that does
//! unknown     a limit was reached, or the program is outside what is read or decided
//! ```
//!
//! A *remark* goes into the report, and not to the output. It says why the verdict is `unknown`, or
//! where a run of a safe program was cut off.

use super::infix::infix;
use super::programs::{NO_INVARIANTS, counterexample_lines, loops_text};
use super::{Error, Report};
use crate::logic::{Budget, IdMap, Op, Term, Terms};
use crate::programs::c::{self, Semantics, Statement, Translation};
use crate::programs::clauses::{System, constants_in, name_of};
use crate::programs::program::{Hazard, Site, Trap};
use crate::programs::{Subject, classify_loops};
use crate::solver::{Answer, Limits, Options, Reason, Refutation, Safe, Solver};
use crate::syntax::{InputErrorKind, Source};
use std::collections::HashSet;
use std::io::{self, Write};

/// Why there is no program to verify.
enum Unread {
    /// It is C, but not all of it is understood. The text says where and why.
    Unsupported(String),
    /// A limit was reached while it was being read.
    Limit(Reason),
}

/// Translates the program. Text that is not C is an error, whereas [`Unread`] gets an answer.
fn read(
    solver: &mut Solver,
    source: &Source,
    budget: &Budget,
) -> Result<Result<Translation, Unread>, Error> {
    let semantics = Semantics {
        model: solver.options.data_model,
        checks_safety: solver.options.checks_safety,
    };
    let flaw = match c::read(&mut solver.terms, source, semantics, budget) {
        Ok(translation) => return Ok(Ok(translation)),
        Err(flaw) => flaw,
    };
    let unread = match source.explain(flaw) {
        Ok(error) if error.kind == InputErrorKind::Unsupported => {
            Unread::Unsupported(error.to_string())
        }
        Ok(error) => return Err(error.into()),
        Err(interrupt) => Unread::Limit(interrupt.into()),
    };
    Ok(Err(unread))
}

fn statement_at(translation: &Translation, Site(index): Site) -> &Statement {
    &translation.sites[index]
}

/// Gives the number and the text of a site's line.
fn locator(translation: &Translation) -> impl Fn(Site) -> (usize, String) {
    |site| {
        let Statement { line, text, trap } = statement_at(translation, site);
        match trap {
            Some(Trap::Undefined(kind)) => (*line, format!("{kind} in {text}")),
            _ => (*line, text.clone()),
        }
    }
}

/// Verifies the program in `source`, and writes the verdict to `output`.
pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    let mut solver = Solver::new(options);
    let budget = Limits::starting_now(options).budget(None);
    let mut answer = |text: &str| {
        writeln!(output, "{}{text}", options.answer_mark)?;
        output.flush()
    };
    let remark = match read(&mut solver, source, &budget)? {
        Ok(translation) => verify(&mut solver, source, &translation, &budget, answer)?,
        Err(Unread::Unsupported(remark)) => {
            answer("unknown")?;
            Some(remark)
        }
        Err(Unread::Limit(reason)) => {
            answer("unknown")?;
            Some(format!("{}: {reason}", source.name()))
        }
    };
    let report = solver.report(remark.into_iter().collect());
    super::release(solver, options);
    Ok(report)
}

/// Hands the verdict to `answer`, and returns the remark that goes with it, if there is one.
fn verify(
    solver: &mut Solver,
    source: &Source,
    translation: &Translation,
    budget: &Budget,
    answer: impl FnOnce(&str) -> io::Result<()>,
) -> io::Result<Option<String>> {
    match solver.check_program(&translation.program, budget) {
        Answer::Safe(Safe { invariants, .. }) => {
            let mut lines = vec!["safe".to_owned()];
            if solver.options.print_model {
                match invariants.or_else(|| {
                    solver.seek_invariants(Subject::Program(&translation.program), budget)
                }) {
                    Some((system, invariants)) => lines.extend(invariant_lines(
                        &solver.terms,
                        translation,
                        &system,
                        &invariants,
                    )),
                    None => lines.push(NO_INVARIANTS.to_owned()),
                }
            }
            // The verdict does not wait for the remark.
            answer(&lines.join("\n"))?;
            let hazard = solver.find_undefined_behaviour(&translation.program, budget);
            Ok(hazard.map(|hazard| cut_off_remark(source, translation, hazard)))
        }
        Answer::Refuted(Refutation { run: Some(run), .. }) => {
            if let Statement {
                line,
                trap: Some(Trap::Unsupported(what)),
                ..
            } = statement_at(translation, run.site)
            {
                answer("unknown")?;
                return Ok(Some(format!(
                    "{}:{line}: {what} are not supported",
                    source.name()
                )));
            }
            let lines = counterexample_lines(&solver.terms, &run, &locator(translation));
            answer(&format!("unsafe\n{}", lines.join("\n")))?;
            Ok(None)
        }
        Answer::Unknown(reason) => {
            answer("unknown")?;
            let file = source.name();
            let statement = reason.site().map(|site| statement_at(translation, site));
            Ok(Some(match statement {
                Some(Statement { line, .. }) => format!("{file}:{line}: {reason}"),
                None => format!("{file}: {reason}"),
            }))
        }
        _ => unreachable!("a program is safe, or has a run that fails"),
    }
}

/// For each loop, a line for each conjunct of its invariant.
fn invariant_lines(
    terms: &Terms,
    translation: &Translation,
    system: &System,
    invariants: &[Term],
) -> Vec<String> {
    let heads = system
        .predicates
        .iter()
        .zip(invariants)
        .filter_map(|(predicate, &invariant)| Some((predicate.head_of?, invariant)));
    let mut heads: Vec<(usize, Term)> = heads
        .map(|(site, invariant)| (statement_at(translation, site).line, invariant))
        .collect();
    heads.sort_by_key(|&(line, _)| line);
    let mut lines = Vec::new();
    for (line, invariant) in heads {
        lines.push(format!("invariant at line {line}:"));
        let names = names_at(terms, translation, invariant, line);
        let conjuncts = if terms.op(invariant) == Op::And {
            terms.args(invariant)
        } else {
            &[invariant][..]
        };
        lines.extend(
            conjuncts
                .iter()
                .map(|&conjunct| format!("  {}", infix(terms, conjunct, &names))),
        );
    }
    lines
}

/// Names for the variables of an invariant that would be taken for others at this line: `i@3` for the
/// one that line 3 declares, and primes where that is not enough.
fn names_at(
    terms: &Terms,
    translation: &Translation,
    invariant: Term,
    line: usize,
) -> IdMap<Term, String> {
    let mut names = IdMap::default();
    let mut taken = HashSet::new();
    for variable in constants_in(terms, &[invariant]).into_iter().rev() {
        let mut name = name_of(terms, variable);
        if let Some(&own) = translation.declared_at.get(&variable) {
            let hides = |(&other, &at): (&Term, &usize)| {
                at != own && at <= line && (own < at || line < own) && name_of(terms, other) == name
            };
            if translation.declared_at.iter().any(hides) {
                name = format!("{name}@{own}");
            }
        }
        while !taken.insert(name.clone()) {
            name.push('\'');
        }
        names.insert(variable, name);
    }
    names
}

fn cut_off_remark(source: &Source, translation: &Translation, hazard: &Hazard) -> String {
    let Statement { line, text, .. } = statement_at(translation, hazard.site);
    let file = source.name();
    let kind = hazard.kind;
    format!(
        "{file}:{line}: a run was cut off at undefined behaviour ({kind}), \
         and does not count: {text}"
    )
}

/// Writes how the loops of the program would be treated, without verifying it.
pub fn classify(source: &Source, options: &Options, output: &mut dyn Write) -> Result<(), Error> {
    let mut solver = Solver::new(options);
    let budget = Limits::starting_now(options).budget(None);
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
