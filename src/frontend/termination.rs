//! Experiments on whether superposition stops on a theory, given in TPTP.
//!
//! ```
//! use saturay::termination::{Experiment, terminate};
//! use saturay::{Options, Source};
//!
//! let axioms = Source::from_text("keys.ax", "cnf(undo, axiom, open(K, seal(K, M)) = M).");
//! assert!(terminate(&axioms, &Experiment::default(), &Options::default())?.terminates());
//! # Ok::<(), saturay::termination::ExperimentError>(())
//! ```

use super::Language;
use crate::logic::{Budget, Interrupt, Op, Sort, Term, Terms};
pub use crate::saturation::termination::{
    Bound, Clause, Ending, Growth, Order, Ordering, Saturation, Selection, Termination,
};
use crate::saturation::termination::{Setup, analyse, is_schematic, observe};
use crate::solver::{Limits, Options};
use crate::syntax::tptp::{self, Statement};
use crate::syntax::{InputError, InputErrorKind, Source};

/// The settings of an experiment. Start from [`Experiment::default`] and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Experiment {
    /// The kind of ordering.
    pub order: Order,
    /// Symbols to put above all others, greatest first. Among the others, more arguments make a symbol
    /// greater, and then a later first mention.
    pub precedence: Vec<String>,
    /// The selection of literals. [`terminate`] allows only the default.
    pub selection: Selection,
    /// The most given clauses for [`saturate`], and the most schematic clauses for [`terminate`].
    pub clause_limit: usize,
}

impl Default for Experiment {
    fn default() -> Experiment {
        Experiment {
            order: Order::default(),
            precedence: Vec::new(),
            selection: Selection::default(),
            clause_limit: 500,
        }
    }
}

/// Why an experiment could not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExperimentError {
    /// The input was rejected.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The settings do not fit the input.
    #[error("{0}")]
    Settings(String),
}

/// Runs superposition alone. A schematic constant, `$$name`, ranges over the constants of the input.
///
/// # Errors
/// If the input or the settings are rejected. Reaching a limit is a result, not an error.
pub fn saturate(
    source: &Source,
    experiment: &Experiment,
    options: &Options,
) -> Result<Saturation, ExperimentError> {
    let budget = Limits::starting_now(options).budget(None);
    Ok(
        match prepare(source, experiment, options, false, &budget)? {
            Ok(setup) => observe(
                setup,
                experiment.selection,
                experiment.clause_limit,
                &budget,
            ),
            Err(interrupt) => {
                let (clauses, given, growth, family) = Default::default();
                Saturation {
                    ending: interrupt.into(),
                    ordering: requested(experiment),
                    clauses,
                    given,
                    growth,
                    family,
                }
            }
        },
    )
}

/// Tries to show that [`saturate`] stops on these axioms with any ground flat literals over their symbols.
///
/// # Errors
/// If the input or the settings are rejected. Reaching a limit is a result, not an error.
pub fn terminate(
    axioms: &Source,
    experiment: &Experiment,
    options: &Options,
) -> Result<Termination, ExperimentError> {
    if experiment.selection != Selection::None {
        return Err(ExperimentError::Settings(
            "schematic saturation selects no literals".to_owned(),
        ));
    }
    let budget = Limits::starting_now(options).budget(None);
    Ok(match prepare(axioms, experiment, options, true, &budget)? {
        Ok(setup) => analyse(setup, experiment.clause_limit, &budget),
        Err(interrupt) => {
            let (clauses, bound, variable_active, family) = Default::default();
            Termination {
                ending: interrupt.into(),
                ordering: requested(experiment),
                clauses,
                bound,
                variable_active,
                family,
            }
        }
    })
}

fn requested(experiment: &Experiment) -> Ordering {
    Ordering {
        order: experiment.order,
        least: Vec::new(),
        precedence: experiment.precedence.clone(),
    }
}

fn prepare(
    source: &Source,
    experiment: &Experiment,
    options: &Options,
    is_theory: bool,
    budget: &Budget,
) -> Result<Result<Setup, Interrupt>, ExperimentError> {
    let rejection = |kind, file: &str, message| InputError {
        kind,
        file: file.to_owned(),
        location: None,
        message,
    };
    let unsupported = |message: &str| {
        rejection(
            InputErrorKind::Unsupported,
            source.name(),
            message.to_owned(),
        )
    };
    if options.language_of(source) != Language::Tptp {
        return Err(unsupported("termination experiments read TPTP only").into());
    }
    let mut terms = Terms::default();
    let statements = match tptp::read(&mut terms, source, &options.include_dirs, budget) {
        Ok(statements) => statements,
        Err(flaw) => {
            return source
                .explain(flaw)
                .map_or_else(|limit| Ok(Err(limit)), |error| Err(error.into()));
        }
    };
    for statement in &statements {
        if let Some(fault) = fault(&terms, statement, is_theory) {
            let message = format!("the formula '{}' {fault}", statement.name);
            return Err(rejection(InputErrorKind::Invalid, &statement.file, message).into());
        }
    }
    let with_role = |is_conjecture| -> Vec<Term> {
        let chosen = statements
            .iter()
            .filter(|statement| statement.is_conjecture() == is_conjecture);
        chosen.map(|statement| statement.formula).collect()
    };
    let (mut formulas, claims) = (with_role(false), with_role(true));
    if !claims.is_empty() {
        let claim = terms.and(&claims);
        formulas.push(terms.not(claim));
    }
    let mut setup = match Setup::new(&mut terms, &formulas, experiment.order, budget) {
        Ok(setup) => setup.ok_or_else(|| unsupported("there are too many sorts"))?,
        Err(interrupt) => return Ok(Err(interrupt)),
    };
    setup
        .raise(&experiment.precedence, !is_theory)
        .map_err(ExperimentError::Settings)?;
    Ok(Ok(setup))
}

fn fault(terms: &Terms, statement: &Statement, is_theory: bool) -> Option<&'static str> {
    let mut schematic = terms.subterms(&[statement.formula]);
    schematic.retain(|&term| {
        terms
            .head(term)
            .is_some_and(|symbol| is_schematic(terms, symbol))
    });
    let mut body = statement.formula;
    while terms.op(body) == Op::Forall {
        body = terms.binder_parts(body).1;
    }
    // A Skolem symbol or a definition would have to differ from one instance to the next.
    let is_plain = |term: Term| {
        terms.is_variable(term) || terms.head(term).is_some() && terms.sort(term) != Sort::BOOL
    };
    let is_literal = |literal: Term| {
        let atom = terms.signed_atom(literal).0;
        !terms.is_connective(atom) && terms.subterms(terms.args(atom)).into_iter().all(is_plain)
    };
    if is_theory && statement.is_conjecture() {
        Some("is a conjecture, but a theory has only axioms")
    } else if schematic.is_empty() {
        None
    } else if schematic
        .iter()
        .any(|&term| !terms.args(term).is_empty() || terms.sort(term) == Sort::BOOL)
    {
        Some(
            "uses a name with $$ as a function or a predicate, but only constants can be schematic",
        )
    } else if statement.is_conjecture()
        || !terms.flattened(Op::Or, &[body]).into_iter().all(is_literal)
    {
        Some("has a schematic constant, so it must be an axiom in the form of a clause")
    } else {
        None
    }
}
