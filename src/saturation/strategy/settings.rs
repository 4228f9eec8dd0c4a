//! What a strategy decides.

use crate::saturation::clausify::{Reach, Shape};
use crate::saturation::order::{OrderKind, Precedence, Weights};
use crate::saturation::passive::QueuePlan;
use crate::saturation::select::Selection;

/// The settings of one search. They never affect whether a refutation is right.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// What `--stats` and the log call it.
    pub name: &'static str,
    /// Its part of the time, relative to the other strategies of a schedule.
    pub share: u64,
    /// How far from the conjecture axioms are kept, if not all are.
    pub relevance: Option<Reach>,
    /// How the clauses are reshaped before the search.
    pub shape: Shape,
    pub order: OrderKind,
    pub precedence: Precedence,
    pub weights: Weights,
    /// Atoms with different predicates are compared by the precedence alone.
    pub ranks_predicates: bool,
    pub selection: Selection,
    pub queues: &'static [QueuePlan],
    /// Clauses whose parts share no variable are split.
    pub splits: bool,
    /// Integer terms are evaluated, unified by abstraction, and checked by the ground theory.
    pub interprets_integers: bool,
    /// Axioms for `<=`, and for addition under it, are added to the clauses.
    pub has_order_axioms: bool,
    /// Equations whose instances join are dropped, which may cost completeness.
    pub drops_joinable: bool,
}
