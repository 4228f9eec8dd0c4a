//! The TPTP driver: one problem, one status.
//!
//! The *SZS* conventions fix the words for a status, and the lines around the evidence for it:
//!
//! ```text
//! % SZS status Theorem for socrates
//! % SZS output start CNFRefutation for socrates
//! ...
//! % SZS output end CNFRefutation for socrates
//! ```

use super::Error;
use super::classify::describe;
use crate::logic::{Budget, Interrupt, OrderedSet, Symbol, Term, Terms};
use crate::model::Model;
use crate::solver::{
    Answer, Limits, Options, ProofFormat, Reason, Refutation, Report, Role, Solver,
};
use crate::syntax::smtlib::{Environment, make_writable, model_text, steps_text};
use crate::syntax::tptp::{self, Dialect, Statement, Tstp};
use crate::syntax::{InputError, InputErrorKind, Source};
use std::io::Write;
use std::path::Path;

/// Reads a problem into the solver. Fails with an error in the input, or else with the limit that
/// was reached.
fn load(
    solver: &mut Solver,
    source: &Source,
    budget: &Budget,
) -> Result<Vec<Statement>, Result<InputError, Interrupt>> {
    let include_dirs = &solver.options.include_dirs;
    let mut statements = tptp::read(&mut solver.terms, source, include_dirs, budget)
        .map_err(|flaw| source.explain(flaw))?;
    for statement in &statements {
        let name = || statement.name.clone();
        solver.terms.name_quantifiers(statement.formula, name);
    }
    // A proof numbers its inputs in the order in which the solver got them.
    statements.sort_by_key(Statement::is_conjecture);
    let mut conjectures = Vec::new();
    for statement in &statements {
        if statement.is_conjecture() {
            conjectures.push(statement.formula);
        } else if statement.is_negated_conjecture() {
            solver.assert(statement.formula, Role::Goal);
        } else {
            solver.assert(statement.formula, Role::Axiom);
        }
    }
    if !conjectures.is_empty() {
        solver.deny(conjectures);
    }
    Ok(statements)
}

pub fn run(source: &Source, options: &Options, output: &mut dyn Write) -> Result<Report, Error> {
    let mut solver = Solver::new(options);
    let result = solve(&mut solver, source, options, output).map(|()| solver.report(Vec::new()));
    super::release(solver, options);
    result
}

pub fn classify(source: &Source, options: &Options, output: &mut dyn Write) -> Result<(), Error> {
    let mut solver = Solver::new(options);
    let limits = Limits::starting_now(options);
    let text = match load(&mut solver, source, &limits.budget(None)) {
        Ok(_) => describe(&mut solver, source, &[], &limits),
        Err(Ok(error)) => return Err(error.into()),
        Err(Err(_limit)) => "unknown".to_owned(),
    };
    Ok(writeln!(output, "{text}")?)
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
    let budget = Limits::starting_now(options).budget(None);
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
    let prints_steps = options.print_proof && options.proof_format == ProofFormat::Steps;
    if options.print_proof && !prints_steps {
        solver.seek_clausal_proof(&mut answer, &budget);
    }
    let status = status(&answer, &statements);
    writeln!(output, "{}", status_line(source, status))?;
    if let Answer::Refuted(refutation) = &answer
        && status == "Theorem"
        && !prints_steps
    {
        // The status does not wait for them.
        output.flush()?;
        for question in statements
            .iter()
            .filter(|statement| statement.role == "question")
        {
            if let Some(tuples) =
                solver.seek_answer(question.formula, &refutation.assertions, &budget)
            {
                let text = Tstp::new(&solver.terms, &statements).answer(&tuples);
                writeln!(
                    output,
                    "% SZS answers Tuple {text} for {}",
                    problem_name(source)
                )?;
            }
        }
    }
    if let Answer::Unknown(reason) = &answer
        && reason.is_defect()
    {
        writeln!(output, "% {reason}")?;
    }
    if prints_steps
        && let Answer::Refuted(Refutation {
            proof: Some(proof), ..
        }) = &answer
    {
        let script = steps_text(
            &mut solver.terms,
            &Environment::default(),
            &proof.derivation,
            proof.last,
        );
        return Ok(writeln!(output, "{script}")?);
    }
    let tables = finite_model(&mut solver.terms, &answer, &statements, options, &budget);
    let evidence = evidence(&mut solver.terms, &answer, &statements, options);
    for Evidence { form, text } in tables.into_iter().chain(evidence) {
        // In one piece, so that a limit leaves all of it or none.
        let title = format!("{form} for {}", problem_name(source));
        let block = format!("% SZS output start {title}\n{text}% SZS output end {title}\n");
        output.write_all(block.as_bytes())?;
    }
    Ok(())
}

/// What is printed after a status.
struct Evidence {
    /// The SZS word for what `text` is.
    form: &'static str,
    text: String,
}

/// The evidence for `answer`, if the options ask for it.
fn evidence(
    terms: &mut Terms,
    answer: &Answer,
    statements: &[Statement],
    options: &Options,
) -> Option<Evidence> {
    let (form, text) = match answer {
        Answer::Refuted(refutation) if options.print_proof => {
            let proof = refutation.proof.as_ref()?;
            let (derivation, last) = tptp::in_own_words(terms, &proof.derivation, proof.last);
            let text = Tstp::new(terms, statements).derivation(&derivation, &[last]);
            ("CNFRefutation", text)
        }
        Answer::Saturated(clauses) if options.print_proof || options.print_model => {
            ("Saturation", Tstp::new(terms, statements).formulas(clauses))
        }
        Answer::Satisfied(model) if options.print_model => {
            let symbols = symbols_in(terms, statements);
            ("Model", model_in_smtlib(terms, model, &symbols))
        }
        Answer::Lifted(lifted) if options.print_model => {
            let remark =
                "; over inferred sorts, with the symbols of the array axioms as select and store";
            let text = model_in_smtlib(terms, &lifted.model, &lifted.symbols);
            ("Model", format!("{remark}\n{text}"))
        }
        _ => return None,
    };
    Some(Evidence { form, text })
}

/// A model in TPTP's own form, if it is asked for and has one.
fn finite_model(
    terms: &mut Terms,
    answer: &Answer,
    statements: &[Statement],
    options: &Options,
    budget: &Budget,
) -> Option<Evidence> {
    let (Answer::Satisfied(model), true) = (answer, options.print_model) else {
        return None;
    };
    let formulas: Vec<Term> = statements.iter().map(|input| input.formula).collect();
    let is_typed = statements.iter().any(|input| input.dialect == Dialect::Tff);
    let text = tptp::finite_model_text(terms, model, &formulas, is_typed, budget)?;
    Some(Evidence {
        form: "FiniteModel",
        text,
    })
}

fn symbols_in(terms: &Terms, statements: &[Statement]) -> Vec<Symbol> {
    let formulas: Vec<Term> = statements.iter().map(|input| input.formula).collect();
    let subterms = terms.subterms(&formulas).into_iter();
    let symbols: OrderedSet<Symbol> = subterms.filter_map(|term| terms.head(term)).collect();
    Vec::from_iter(symbols)
}

fn model_in_smtlib(terms: &mut Terms, model: &Model, symbols: &[Symbol]) -> String {
    let renamings = make_writable(terms, symbols);
    let definitions = model_text(terms, model, symbols.iter().copied());
    format!("{renamings}{definitions}\n")
}

/// The SZS word for an answer. A conjecture is proved by refuting its negation, so it changes the
/// words.
pub fn status(answer: &Answer, statements: &[Statement]) -> &'static str {
    let has_conjecture = statements.iter().any(Statement::is_conjecture);
    match answer {
        Answer::Satisfied(_) | Answer::Saturated(_) | Answer::Lifted(..) if has_conjecture => {
            "CounterSatisfiable"
        }
        Answer::Satisfied(_) | Answer::Saturated(_) | Answer::Lifted(..) | Answer::Safe(_) => {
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
