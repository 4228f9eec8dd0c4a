//! Safety of programs over arrays, by loop acceleration (Alberti, Ghilardi and Sharygina, 2015) and by
//! invariants.
//!
//! The automaton is executed symbolically, which chains straight-line code and propagates
//! constants. Each loop is replaced by one formula for any number of its iterations, and paths that
//! meet are merged, so that one formula of linear size stands for all error paths. A model of it
//! gives inputs, on which an interpreter then runs the program.
//!
//! ```text
//! c, horn          source              ->  Program
//! automaton        Program             ->  simplified edges, with their loops in order
//! execute          automaton           ->  one formula; `accelerate` summarises each loop
//! counterexample   model of a formula  ->  inputs
//! interpret        inputs              ->  a run
//! encodings        tries one encoding for a turn
//! ```
//!
//! Where that fails, or a clause has several premises, `invariants` searches for an inductive invariant of
//! the program as `clauses`. The two take turns by the `plan`.

mod accelerate;
mod automaton;
pub mod c;
mod classify;
pub mod clauses;
mod counterexample;
mod encodings;
mod execute;
mod horn;
mod interpret;
mod invariants;
mod loops;
mod machine;
mod paths;
mod plan;
pub mod program;
mod simplify;
mod undefined;
mod unfold;

pub use classify::{LoopReport, classify_loops};
pub use counterexample::{Counterexample, Derived, Input, Piece};
pub use horn::{automaton_of, read_clauses};
pub use invariants::Invariants;
pub use plan::{Safety, Subject, seek_invariants, verify};
pub use undefined::find_undefined_behaviour;

use crate::fragments::is_presburger_operation;
use crate::logic::{ArrayOp, Budget, IdMap, Limited, Op, Term, Terms};
use crate::model::Model;
use crate::programs::program::Site;
use crate::smt::{Assertion, Context, Outcome};

/// A statement that stands in the way, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hindrance {
    pub site: Site,
    pub cause: &'static str,
}

/// The answer for a conjunction of formulas. A model has been checked.
#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
pub enum Finding {
    Model(Model),
    Refuted,
    Unknown(String),
}

/// Decides a conjunction of formulas. The solver is in a higher layer, and hands this in.
pub type Decide<'a> = &'a mut dyn FnMut(&mut Terms, &[Term]) -> Limited<Finding>;

/// Whether the operation at the top of a term is one of linear arithmetic or of arrays.
fn is_linear_operation(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Apply(_) | Op::Eq | Op::Distinct | Op::Ite | Op::Array(_) => true,
        _ => is_presburger_operation(terms, term),
    }
}

/// What a side condition may cost before it counts as not shown.
const TICKS_FOR_A_SIDE_CONDITION: u64 = 2_000_000;

/// Whether the ground core alone shows that the formulas cannot hold together.
fn are_contradictory(terms: &mut Terms, formulas: &[Term], budget: &Budget) -> Limited<bool> {
    let whole = terms.and(formulas);
    if whole == Term::FALSE {
        return Ok(true);
    }
    let check =
        || Context::auxiliary().check(terms, &[Assertion::plain(whole)], &[], &mut [], budget);
    Ok(matches!(
        budget.within(TICKS_FOR_A_SIDE_CONDITION, check)?,
        Some(Outcome::Refuted { .. })
    ))
}

/// Pushes every read through the writes, conditionals and lambdas below it.
fn open_reads(terms: &mut Terms, term: Term, budget: &Budget) -> Limited<Term> {
    terms.expand_reads(
        term,
        |terms, term| terms.op(term) == Op::Array(ArrayOp::Select),
        budget,
    )
}

/// Terms put for subterms, with the work shared between uses.
#[derive(Default)]
struct Substitution {
    /// The images that were given, and those of all the terms that have been visited since.
    images: IdMap<Term, Term>,
}

impl Substitution {
    fn new(images: impl IntoIterator<Item = (Term, Term)>) -> Substitution {
        Substitution {
            images: images.into_iter().collect(),
        }
    }

    fn apply(&mut self, terms: &mut Terms, term: Term) -> Term {
        terms.replace_with(term, &mut self.images)
    }

    fn apply_all(&mut self, terms: &mut Terms, roots: &[Term]) -> Vec<Term> {
        roots.iter().map(|&root| self.apply(terms, root)).collect()
    }
}
