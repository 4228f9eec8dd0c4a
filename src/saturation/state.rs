//! The prover's data, and the moves of a clause between its states.
//!
//! ```text
//! new --> Passive --given--> Active
//!            |                  |
//!            +---> Retired <----+    redundant for good, or one of its own labels is retracted
//!            +---> Frozen  <----+    redundant only under labels that it does not have itself
//! ```
//!
//! The rules in `rules` and the loop in `prover` are further methods of [`Prover`].

use super::ac::AcLaws;
use super::active::Active;
use super::bank::{Bank, Expr, MOST_VARIABLES, SortId, Visit};
use super::clause::{Cause, Clause, ClauseId, Clauses, LabelSet, Literal, RewriteStep, State};
use super::cost;
use super::index::Search;
use super::labels::Labels;
use super::order::Order;
use super::passive::Passive;
use super::strategy::Strategy;
use super::unify::{Matcher, Subsumer, Unifier};
use crate::logic::{Budget, IdMap, Limited};
use crate::proof::Rule;
use bumpalo::Bump;
use std::mem::take;

/// A derived literal with more symbols than this is not kept, unless the input has large ones too.
/// It would hardly ever be given, and every step on it is slow.
const LARGEST_LITERAL: u32 = 5000;
/// An input literal raises the limit to this many times its size, so that it can be worked on.
const GROWTH_OVER_INPUT: u32 = 2;
/// Larger input literals raise the limit no further: sharing can make their size exponential.
const LARGEST_INPUT_LITERAL: u32 = 50 * LARGEST_LITERAL;

/// How many clauses have passed each point of the loop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub given: u64,
    pub generated: u64,
    /// Those that survived the cheap simplifications, and were queued.
    pub kept: u64,
    pub frozen: u64,
}

/// The stacks of the walk that rewrites a term. Empty between walks.
#[derive(Default)]
pub struct RewriteStacks {
    pub visits: Vec<Visit>,
    pub values: Vec<Expr>,
}

/// One saturation in progress.
///
/// A clause is in the state [`State::Active`] only while all its labels hold. Every inference among
/// the active clauses has been drawn.
pub struct Prover {
    pub bank: Bank,
    pub clauses: Clauses,
    pub labels: Labels,
    pub counts: Counts,
    pub(super) strategy: Strategy,
    pub(super) order: Order,
    pub(super) active: Active,
    pub(super) passive: Passive,
    /// Empty clauses that have not been reported yet. They bypass the passive queues.
    pub(super) contradictions: Vec<ClauseId>,
    /// The size beyond which a clause is dropped.
    pub(super) largest_literal: u32,
    /// A clause was deleted that may not have been redundant, so saturation proves nothing.
    pub(super) has_dropped_clauses: bool,

    // What the test for joinable equations knows.
    pub(super) ac_laws: AcLaws,
    /// Some unit equation has become active that the ordering cannot orient.
    pub(super) has_unoriented_rules: bool,
    /// The constants that stand for variables, by sort and level.
    pub(super) placeholders: IdMap<(SortId, usize), Expr>,

    // The simplification under way.
    /// The clauses that justify it, other than the simplified one.
    pub(super) side_premises: Vec<ClauseId>,
    pub(super) rewrite_steps: Vec<RewriteStep>,

    // Scratch space, kept for its capacity.
    pub(super) arena: Bump,
    pub(super) unifier: Unifier,
    pub(super) matcher: Matcher,
    pub(super) subsumer: Subsumer,
    pub(super) search: Search,
    pub(super) rewrite_stacks: RewriteStacks,
    pub(super) draft: Vec<Literal>,
}

impl Prover {
    /// `has_equations` must be set if any clause will have a positive equation.
    pub fn new(bank: Bank, strategy: Strategy, has_equations: bool) -> Prover {
        Prover {
            bank,
            clauses: Clauses::default(),
            labels: Labels::default(),
            counts: Counts::default(),
            strategy,
            order: Order::new(strategy.order, strategy.ranks_predicates),
            active: Active {
                indexes_subterms: has_equations,
                ..Active::default()
            },
            passive: Passive::new(strategy.queues),
            contradictions: Vec::new(),
            largest_literal: LARGEST_LITERAL,
            has_dropped_clauses: false,
            ac_laws: AcLaws::default(),
            has_unoriented_rules: false,
            placeholders: IdMap::default(),
            side_premises: Vec::new(),
            rewrite_steps: Vec::new(),
            arena: Bump::new(),
            unifier: Unifier::default(),
            matcher: Matcher::default(),
            subsumer: Subsumer::default(),
            search: Search::default(),
            rewrite_stacks: RewriteStacks::default(),
            draft: Vec::new(),
        }
    }

    pub fn active_clauses(&self) -> Vec<ClauseId> {
        self.clauses
            .ids()
            .filter(|&id| self.clauses.is_active(id))
            .collect()
    }

    /// Whether saturation would show that the clauses are satisfiable.
    pub fn is_complete(&self) -> bool {
        self.strategy.selection.is_complete() && !self.has_dropped_clauses && !self.unifier.gave_up
    }

    /// Charges the budget with the ticks that the prover's parts have counted since the last call.
    #[inline]
    pub(super) fn report_work(&mut self, budget: &Budget) -> Limited<()> {
        let on_terms = take(&mut self.bank.ticks);
        let matching = take(&mut self.matcher.ticks) + take(&mut self.subsumer.matcher.ticks);
        let retrieval = take(&mut self.search.ticks) + take(&mut self.active.features.ticks);
        budget.spend(on_terms + matching + retrieval)
    }

    /// Raises the limit on the size of literals, if these from the input come close to it.
    pub(super) fn make_room_for(&mut self, input: &[Literal]) {
        for literal in input {
            let size = literal.size(&self.bank).min(LARGEST_INPUT_LITERAL);
            self.largest_literal = self.largest_literal.max(GROWTH_OVER_INPUT * size);
        }
    }

    /// Whether a clause is too large to keep.
    pub(super) fn is_oversized(&self, literals: &[Literal]) -> bool {
        let mut largest = 0;
        let mut variables = 0;
        for literal in literals {
            largest = largest.max(literal.size(&self.bank));
            variables += literal.variable_occurrences(&self.bank);
        }
        largest > self.largest_literal || variables > MOST_VARIABLES
    }

    /// Lets a new clause wait for its turn.
    pub(super) fn enqueue(&mut self, id: ClauseId) {
        self.counts.kept += 1;
        self.bank.ticks += cost::QUEUED_CLAUSE;
        match self.clauses.literals(id) {
            [] => self.contradictions.push(id),
            literals => self
                .passive
                .push(&self.bank, id, self.clauses[id].lineage, literals),
        }
    }

    /// A new clause that says the same. A clause returns as a copy, because the indexes may still
    /// hold entries for the original, which must stay dead.
    pub(super) fn copy(&mut self, id: ClauseId) -> ClauseId {
        let literals = self.clauses.literals(id).to_vec();
        let copy = Clause {
            cause: Cause::Copy,
            parents: None,
            ..self.clauses[id]
        };
        self.clauses.add(copy, &literals, [id])
    }

    /// Takes a clause out of the search.
    pub(super) fn set_aside(&mut self, id: ClauseId, state: State) {
        debug_assert!(matches!(state, State::Retired | State::Frozen));
        if self.clauses.is_active(id) {
            self.active
                .remove(&self.bank, id, self.clauses.literals(id));
        }
        self.clauses.set_state(id, state);
    }

    /// Removes a clause that the side premises make redundant. Returns the labels under which they
    /// do: its own and theirs.
    pub(super) fn remove_redundant(&mut self, id: ClauseId) -> LabelSet {
        let own = self.clauses[id].labels;
        let mut needed = own;
        for &premise in &self.side_premises {
            needed = self.labels.union(needed, self.clauses[premise].labels);
        }
        if needed == own {
            self.set_aside(id, State::Retired);
        } else {
            self.set_aside(id, State::Frozen);
            self.counts.frozen += 1;
            self.labels.freeze(id, own, needed);
        }
        needed
    }

    /// Replaces a clause by the `literals` that `rule` makes of it with the side premises.
    pub(super) fn replace(&mut self, id: ClauseId, literals: &[Literal], rule: Rule) -> ClauseId {
        self.side_premises.sort_unstable();
        self.side_premises.dedup();
        let old = self.clauses[id];
        // An active clause may have made others redundant, so its successor must never be dropped
        // as an orphan.
        let parents = if self.clauses.is_active(id) {
            None
        } else {
            old.parents
        };
        let new = Clause {
            cause: Cause::Inferred(rule),
            labels: self.remove_redundant(id),
            lineage: old.lineage,
            parents,
        };
        let premises = std::iter::once(id).chain(self.side_premises.iter().copied());
        self.clauses.add(new, literals, premises)
    }
}
