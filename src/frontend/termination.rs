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
use crate::logic::{Budget, Limited, Op, Sort, Term, Terms};
pub use crate::saturation::termination::{
    Bound, Clause, Ending, Growth, Order, Ordering, Saturation, Selection, Termination,
};
use crate::saturation::termination::{Runs, Setup, analyse, is_schematic, observe};
use crate::solver::{Limits, Options};
use crate::syntax::tptp::{self, Statement};
use crate::syntax::{InputError, InputErrorKind, Source};

/// Each further ordering gets this part of the clause limit. One that works seldom needs more.
const SHARE_OF_ANOTHER_ORDERING: usize = 4;
/// For each kind of ordering. So many failures take some seconds.
const MOST_PRECEDENCES: usize = 16;

/// The settings of an experiment. Start from [`Experiment::default`] and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Experiment {
    /// The kind of ordering.
    pub order: Order,
    /// Symbols to put above all others, greatest first. Among the others, more arguments make a
    /// symbol greater, and then a later first mention.
    pub precedence: Vec<String>,
    /// The selection of literals. [`terminate`] allows only the default.
    pub selection: Selection,
    /// The most given clauses for [`saturate`], and the most schematic clauses for [`terminate`].
    pub clause_limit: usize,
    /// If [`terminate`] fails under these settings, it tries other precedences and kinds of ordering. The
    /// result says which one has worked.
    pub searches_orderings: bool,
}

impl Default for Experiment {
    fn default() -> Experiment {
        Experiment {
            order: Order::default(),
            precedence: Vec::new(),
            selection: Selection::default(),
            clause_limit: 500,
            searches_orderings: false,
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

/// Runs superposition alone. A schematic constant, `$$name`, ranges over the constants of the
/// input.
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
        match prepare(source, experiment, options, Runs::One, &budget)? {
            Ok(setup) => observe(
                setup,
                experiment.selection,
                experiment.clause_limit,
                &budget,
            ),
            Err(interrupt) => Saturation {
                ending: interrupt.into(),
                ordering: requested(experiment),
                clauses: Vec::new(),
                given: Vec::new(),
                growth: Vec::new(),
                family: Vec::new(),
            },
        },
    )
}

/// Tries to show that [`saturate`] stops on these axioms with any ground flat literals over their
/// symbols.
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
    let first = attempt(axioms, experiment, options, &budget)?;
    if first.ending != Ending::ClauseLimit || !experiment.searches_orderings {
        return Ok(first);
    }
    for order in [Order::Lpo, Order::Kbo] {
        for precedence in precedences(&first.ordering.precedence) {
            let clause_limit = experiment.clause_limit.div_ceil(SHARE_OF_ANOTHER_ORDERING);
            let other = attempt(
                axioms,
                &Experiment {
                    order,
                    precedence,
                    clause_limit,
                    ..experiment.clone()
                },
                options,
                &budget,
            )?;
            if other.terminates() {
                return Ok(other);
            }
            if budget.check().is_err() {
                return Ok(first);
            }
        }
    }
    Ok(first)
}

fn attempt(
    axioms: &Source,
    experiment: &Experiment,
    options: &Options,
    budget: &Budget,
) -> Result<Termination, ExperimentError> {
    Ok(
        match prepare(axioms, experiment, options, Runs::All, budget)? {
            Ok(setup) => analyse(setup, experiment.clause_limit, budget),
            Err(interrupt) => Termination {
                ending: interrupt.into(),
                ordering: requested(experiment),
                clauses: Vec::new(),
                bound: None,
                variable_active: None,
                family: Vec::new(),
            },
        },
    )
}

/// Lists of symbols to put on top: each one alone, and then each pair. That gives all the orders of up to three.
fn precedences(symbols: &[String]) -> Vec<Vec<String>> {
    let singles = symbols.iter().map(|symbol| vec![symbol.clone()]);
    let pairs = symbols.iter().flat_map(|first| {
        symbols
            .iter()
            .filter(move |&second| second != first)
            .map(|second| vec![first.clone(), second.clone()])
    });
    singles
        .chain(pairs.filter(|_| symbols.len() > 2))
        .take(MOST_PRECEDENCES)
        .collect()
}

/// The ordering as far as the settings give it, for an experiment that a limit stops early.
fn requested(experiment: &Experiment) -> Ordering {
    Ordering {
        order: experiment.order,
        least: Vec::new(),
        precedence: experiment.precedence.clone(),
    }
}

/// Reads and checks the input, and sets the experiment up. The inner error is a limit.
fn prepare(
    source: &Source,
    experiment: &Experiment,
    options: &Options,
    runs: Runs,
    budget: &Budget,
) -> Result<Limited<Setup>, ExperimentError> {
    let unsupported =
        |message: &str| rejection(InputErrorKind::Unsupported, source.name(), message);
    if options.language_of(source) != Language::Tptp {
        return Err(unsupported("termination experiments read TPTP only"));
    }
    let mut terms = Terms::default();
    let statements = match tptp::read(&mut terms, source, &options.include_dirs, budget) {
        Ok(statements) => statements,
        Err(flaw) => match source.explain(flaw) {
            Ok(error) => return Err(error.into()),
            Err(interrupt) => return Ok(Err(interrupt)),
        },
    };
    for statement in &statements {
        if let Some(fault) = fault(&terms, statement, runs) {
            let message = format!("the formula '{}' {fault}", statement.name);
            return Err(rejection(
                InputErrorKind::Invalid,
                &statement.file,
                &message,
            ));
        }
    }

    let formulas = formulas_to_refute(&mut terms, &statements);
    let mut setup = match Setup::new(&mut terms, &formulas, experiment.order, budget) {
        Ok(Some(setup)) => setup,
        Ok(None) => return Err(unsupported("there are too many sorts")),
        Err(interrupt) => return Ok(Err(interrupt)),
    };
    setup
        .raise(&experiment.precedence, runs)
        .map_err(ExperimentError::Settings)?;
    Ok(Ok(setup))
}

fn rejection(kind: InputErrorKind, file: &str, message: &str) -> ExperimentError {
    ExperimentError::Input(InputError {
        kind,
        file: file.to_owned(),
        location: None,
        message: message.to_owned(),
    })
}

/// The axioms, and the negation of the conjunction of the conjectures if there are any.
fn formulas_to_refute(terms: &mut Terms, statements: &[Statement]) -> Vec<Term> {
    let mut formulas = Vec::new();
    let mut conjectures = Vec::new();
    for statement in statements {
        if statement.is_conjecture() {
            conjectures.push(statement.formula);
        } else {
            formulas.push(statement.formula);
        }
    }
    if !conjectures.is_empty() {
        let conjecture = terms.and(&conjectures);
        formulas.push(terms.not(conjecture));
    }
    formulas
}

/// Why an experiment cannot take this statement, as the end of a sentence about it.
fn fault(terms: &Terms, statement: &Statement, runs: Runs) -> Option<&'static str> {
    if runs == Runs::All && statement.is_conjecture() {
        return Some("is a conjecture, but a theory has only axioms");
    }
    let mut schematic = terms.subterms(&[statement.formula]);
    schematic.retain(|&term| {
        terms
            .head(term)
            .is_some_and(|head| is_schematic(terms, head))
    });
    if schematic.is_empty() {
        return None;
    }
    let is_constant = |&term: &Term| terms.args(term).is_empty() && terms.sort(term) != Sort::BOOL;
    if !schematic.iter().all(is_constant) {
        return Some(
            "uses a name with $$ as a function or a predicate, but only constants can be schematic",
        );
    }
    // A Skolem symbol or a definition would have to differ from one instance to the next.
    if statement.is_conjecture() || !is_clause(terms, statement.formula) {
        return Some("has a schematic constant, so it must be an axiom in the form of a clause");
    }
    None
}

/// Whether a formula is a clause as it stands, so that clausification makes no symbol for it.
fn is_clause(terms: &Terms, formula: Term) -> bool {
    let mut body = formula;
    while terms.op(body) == Op::Forall {
        (_, body) = terms.binder_parts(body);
    }
    let is_plain = |term: Term| {
        terms.is_variable(term) || (terms.head(term).is_some() && terms.sort(term) != Sort::BOOL)
    };
    let is_literal = |literal: Term| {
        let (atom, _) = terms.signed_atom(literal);
        !terms.is_connective(atom) && terms.subterms(terms.args(atom)).into_iter().all(is_plain)
    };
    terms.flattened(Op::Or, &[body]).into_iter().all(is_literal)
}
