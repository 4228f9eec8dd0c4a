//! Answers, each with its reason.

use crate::logic::{IdMap, Interrupt, Symbol, Term};
use crate::model::Model;
use crate::programs::clauses::System;
use crate::programs::program::Site;
use crate::programs::{Counterexample, Invariants};
use crate::proof::{Derivation, StepId};
use std::fmt;

/// What has been found out about a query.
#[derive(Debug)]
pub enum Answer {
    /// Every assertion has been evaluated in this model.
    Satisfied(Model),
    /// A complete strategy saturated these clauses.
    Saturated(Vec<Term>),
    Lifted(Lifted),
    /// No run of a program reaches its error.
    Safe(Safe),
    Refuted(Refutation),
    Unknown(Reason),
}

impl Answer {
    /// Why there is no model before any answer.
    pub const UNCHECKED: &str = "there is no model: the assertions have not been checked";

    /// `unknown`, since no complete procedure applies.
    pub fn incomplete(cause: impl Into<String>) -> Answer {
        Answer::Unknown(Reason::Incomplete(cause.into()))
    }

    /// The model, or why there is none.
    pub fn model(&self) -> Result<&Model, &'static str> {
        Err(match self {
            Answer::Satisfied(model) => return Ok(model),
            Answer::Saturated(_) => {
                "there is no model: saturation showed that one exists, without building it"
            }
            Answer::Safe(_) => {
                "there is no model: every error path was refuted, but no invariants were found"
            }
            Answer::Lifted(_) => {
                "there is no model over the problem's own sorts: one of its array axioms was checked"
            }
            Answer::Refuted(_) | Answer::Unknown(_) => {
                "there is no model: the last answer was not sat"
            }
        })
    }
}

/// What is kept of a proof that a program is safe.
#[derive(Debug)]
pub struct Safe {
    /// If they are the input, and no search for their invariants has been made since the proof.
    pub clauses: Option<System>,
    /// The program as clauses, with invariants that have been checked against those.
    pub invariants: Option<(System, Invariants)>,
}

/// A checked model of a problem that has its own axioms for arrays. Its sorts are inferred ones,
/// with true arrays among them, so it gives no values to the problem's terms.
#[derive(Debug)]
pub struct Lifted {
    pub model: Model,
    /// The copies, over the inferred sorts, of the problem's symbols.
    pub symbols: Vec<Symbol>,
    /// Those of the query, in case a model of its own symbols is asked for.
    pub assumptions: Vec<Term>,
}

/// What E-matching ended with when no instance was left. It satisfies the instances that were made,
/// and may well violate others.
#[derive(Debug)]
pub struct Candidate {
    pub model: Model,
    /// The atoms that make the assertions true, sealed and simplified, with their values.
    /// There are none if the model is one of all the assertions, as they were read.
    pub atoms: Option<IdMap<Term, bool>>,
}

/// The steps of a refutation. Inputs are numbered as the assertions, then the assumptions.
#[derive(Debug)]
pub struct Proof {
    pub derivation: Derivation,
    /// The step that derives `false`.
    pub last: StepId,
    /// It is made of clausification and the inferences of superposition.
    pub is_clausal: bool,
}

/// Why the assertions and assumptions cannot hold together.
#[derive(Debug, Default)]
pub struct Refutation {
    /// The positions of the assertions that it may need, and of the assumptions.
    pub assertions: Vec<usize>,
    pub assumptions: Vec<usize>,
    pub proof: Option<Proof>,
    /// For a program, the run that fails.
    pub run: Option<Counterexample>,
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Time,
    Memory,
    Cancelled,
    /// The ticks that `:rlimit` allows are used up.
    Resources,
    /// No complete procedure applies, for this reason.
    Incomplete(String),
    /// Only triggers may instantiate quantifiers, and they match nothing new.
    TriggersExhausted,
    /// This statement of a program stands in the way, for this reason.
    At(Site, String),
    /// A limit was reached on a problem that, for this reason, is in no fragment.
    LimitOutside(Box<Reason>, String),
    /// A procedure proposed a model in which the assertion at this position is false.
    FailedCheck(usize),
    /// The checker rejected a step of this rule.
    FailedProof(&'static str),
}

impl Reason {
    /// Whether one of our own checks has caught one of our own procedures.
    pub fn is_defect(&self) -> bool {
        matches!(self, Reason::FailedCheck(_) | Reason::FailedProof(_))
    }

    pub fn site(&self) -> Option<Site> {
        if let Reason::At(site, _) = self {
            Some(*site)
        } else {
            None
        }
    }

    /// The limit that was reached, if one was; else the reason itself.
    pub fn limit(&self) -> &Reason {
        if let Reason::LimitOutside(limit, _) = self {
            limit
        } else {
            self
        }
    }
}

impl From<Interrupt> for Reason {
    fn from(interrupt: Interrupt) -> Reason {
        match interrupt {
            Interrupt::Memory => Reason::Memory,
            Interrupt::Cancelled => Reason::Cancelled,
            Interrupt::Time | Interrupt::Share => Reason::Time,
            Interrupt::Ticks => Reason::Resources,
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Reason::Time => out.write_str("timeout"),
            Reason::Memory => out.write_str("memout"),
            Reason::Resources => out.write_str("max. resource limit exceeded"),
            Reason::Cancelled => out.write_str("cancelled"),
            Reason::Incomplete(cause) => write!(out, "incomplete: {cause}"),
            Reason::TriggersExhausted => out.write_str("incomplete quantifiers"),
            Reason::At(_, cause) => out.write_str(cause),
            Reason::LimitOutside(limit, cause) => write!(out, "{limit}, and incomplete: {cause}"),
            Reason::FailedProof(rule) => {
                write!(
                    out,
                    "internal error: a step by {rule} does not follow; please report this input"
                )
            }
            Reason::FailedCheck(position) => {
                write!(
                    out,
                    "internal error: assertion {} is false in the model found; please report this input",
                    position + 1
                )
            }
        }
    }
}
