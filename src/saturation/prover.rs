//! The given-clause loop, over clauses that may hold only under labels.
//!
//! Whoever drives the prover decides which labels hold. When one is retracted, the clauses that depend
//! on it leave, and those that they had made redundant return.

use super::active::Active;
use super::bank::{Bank, Expr, MOST_VARIABLES};
use super::clause::{
    Cause, Clause, ClauseId, Clauses, LabelSet, Lineage, Literal, RewriteStep, State,
};
use super::cost;
use super::index::{Features, Search};
use super::labels::Labels;
use super::order::Order;
use super::passive::Passive;
use super::rules::joinable::Joinability;
use super::strategy::Strategy;
use super::unify::{Matcher, Subsumer, Unifier};
use crate::logic::{Budget, Interrupt, Limited};
use crate::proof::Rule;
use crate::sat::Lit;
use bumpalo::Bump;

/// Derived terms with more symbols than this, and than twice any input term, are not kept.
const LARGEST_TERM: u32 = 5000;
const MOST_THEORY_USES: u8 = 4;

/// What the driver has to look at next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The next given clause, fully simplified. The driver activates it, or deals with it otherwise.
    Given(ClauseId),
    /// The empty clause, under labels that hold.
    Contradiction(ClauseId),
    Saturated,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub given: u64,
    pub generated: u64,
    pub kept: u64,
    pub frozen: u64,
}

pub struct Prover {
    pub bank: Bank,
    pub clauses: Clauses,
    pub labels: Labels,
    pub counts: Counts,
    /// The numbers of the axioms of order. They meet only other clauses, and what comes of them waits longer.
    pub order_axioms: std::ops::Range<u32>,
    pub(super) strategy: Strategy,
    pub(super) order: Order,
    pub(super) active: Active,
    passive: Passive,
    contradictions: Vec<ClauseId>,
    has_equations: bool,
    pub(super) largest_term: u32,
    pub(super) has_dropped_clauses: bool,
    pub(super) joinability: Joinability,
    // Scratch space, kept for its capacity.
    scratch: Bump,
    pub(super) unifier: Unifier,
    pub(super) matcher: Matcher,
    pub(super) subsumer: Subsumer,
    pub(super) search: Search,
    pub(super) rewriting: (Vec<(Expr, bool)>, Vec<Expr>),
    pub(super) draft: Vec<Literal>,
    /// The side premises of the simplification under way.
    pub(super) used: Vec<ClauseId>,
    /// The terms that it has rewritten, each with its result.
    pub(super) rewritten: Vec<RewriteStep>,
}

impl Prover {
    /// `has_equations` must be set if any clause will have a positive equation.
    pub fn new(bank: Bank, strategy: Strategy, has_equations: bool) -> Prover {
        Prover {
            bank,
            clauses: Clauses::default(),
            labels: Labels::default(),
            counts: Counts::default(),
            order_axioms: 0..0,
            order: Order::new(strategy.order, strategy.ranks_predicates),
            active: Active::default(),
            passive: Passive::new(strategy.queues),
            strategy,
            contradictions: Vec::new(),
            has_equations,
            largest_term: LARGEST_TERM,
            has_dropped_clauses: false,
            joinability: Joinability::default(),
            scratch: Bump::new(),
            unifier: Unifier::default(),
            matcher: Matcher::default(),
            subsumer: Subsumer::default(),
            search: Search::default(),
            rewriting: Default::default(),
            draft: Vec::new(),
            used: Vec::new(),
            rewritten: Vec::new(),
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

    /// Adds a clause from outside, known there as `number`. `like` lends it an age and a lineage.
    pub fn add(
        &mut self,
        literals: &[Literal],
        number: u32,
        label: Option<Lit>,
        like: (u32, bool),
    ) -> ClauseId {
        let largest = literals
            .iter()
            .map(|literal| literal.size(&self.bank))
            .max()
            .unwrap_or(0);
        if label.is_none() {
            self.largest_term = self.largest_term.max(2 * largest.min(LARGEST_TERM * 50));
        }
        let labels = label.map_or(LabelSet::EMPTY, |label| self.labels.singleton(label));
        let clause = Clause {
            cause: Cause::Given(number),
            labels,
            lineage: Lineage {
                depth: like.0,
                order_axiom_uses: u8::from(self.order_axioms.contains(&number)),
                ..Lineage::input(like.1)
            },
            parents: None,
        };
        let id = self.clauses.add(clause, literals, []);
        self.enqueue(id);
        id
    }

    pub fn assume(&mut self, label: Lit) {
        self.labels.state_mut(label).holds = true;
    }

    /// Withdraws labels, all at once so that nothing returns only to leave again.
    pub fn retract(&mut self, labels: &[Lit]) {
        labels
            .iter()
            .for_each(|&label| self.labels.state_mut(label).holds = false);
        for &label in labels {
            for clause in std::mem::take(&mut self.labels.state_mut(label).dependents) {
                self.set_aside(clause, State::Retired);
            }
            for clause in std::mem::take(&mut self.labels.state_mut(label).frozen) {
                if self.clauses.state(clause) == State::Frozen {
                    self.clauses.set_state(clause, State::Retired);
                    if self.labels.all_hold(self.clauses[clause].labels) {
                        let copy = self.copy(clause);
                        self.enqueue(copy);
                    }
                }
            }
        }
    }

    pub fn next_event(&mut self, budget: &Budget) -> Limited<Event> {
        loop {
            self.bank.ticks += cost::DEQUEUED_CLAUSE;
            self.report_work(budget)?;
            if let Some(empty) = self.contradictions.pop() {
                if self.labels.all_hold(self.clauses[empty].labels) {
                    return Ok(Event::Contradiction(empty));
                }
                continue;
            }
            let Some(id) = self.passive.pop() else {
                return Ok(Event::Saturated);
            };
            if self.clauses.state(id) != State::Passive {
                continue;
            }
            let clause = self.clauses[id];
            let is_orphan = clause.parents.is_some_and(|parents| {
                parents
                    .iter()
                    .any(|&parent| !self.clauses.is_active(parent))
            });
            if is_orphan || !self.labels.all_hold(clause.labels) {
                self.clauses.set_state(id, State::Retired);
            } else if let Some(given) = self.simplify(id, true, budget)? {
                self.clauses.set_state(given, State::Retired);
                if self.clauses.literals(given).is_empty() {
                    return Ok(Event::Contradiction(given));
                }
                self.passive.end_turn();
                return Ok(Event::Given(given));
            }
        }
    }

    /// Simplifies the active clauses with the given one, adds it to them, and draws its inferences.
    pub fn activate(&mut self, given: ClauseId, budget: &Budget) -> Limited<()> {
        if self.bank.is_full() {
            return Err(Interrupt::Memory);
        }
        self.counts.given += 1;
        self.strategy.selection.mark(
            &mut self.bank,
            &mut self.order,
            self.clauses.literals_mut(given),
        );
        if self.strategy.drops_joinable && self.clauses[given].labels == LabelSet::EMPTY {
            self.joinability
                .note(&self.bank, self.clauses.literals(given));
        }
        let features = Features::of(&self.bank, self.clauses.literals(given));
        self.subsume_backward(given, &features, budget)?;
        self.clauses.set_state(given, State::Active);
        self.labels.add_dependent(self.clauses[given].labels, given);
        self.active.insert(
            &self.bank,
            given,
            self.clauses.literals(given),
            &features,
            self.has_equations,
        );
        self.bank.ticks += self
            .clauses
            .literals(given)
            .iter()
            .map(|literal| cost::INDEXED_SYMBOL * u64::from(literal.size(&self.bank)))
            .sum::<u64>();
        self.demodulate_backward(given, budget)?;
        let mut scratch = std::mem::take(&mut self.scratch);
        let outcome = self.generate(given, &scratch, budget);
        scratch.reset();
        self.scratch = scratch;
        outcome
    }

    #[inline]
    pub(super) fn report_work(&mut self, budget: &Budget) -> Limited<()> {
        use std::mem::take;
        let matching = take(&mut self.matcher.ticks) + take(&mut self.subsumer.matcher.ticks);
        budget.spend(
            take(&mut self.bank.ticks)
                + matching
                + take(&mut self.search.ticks)
                + take(&mut self.active.features.ticks),
        )
    }

    /// Whether a clause is too large to keep. Dropping it makes the run incomplete.
    pub(super) fn is_oversized(&mut self, literals: &[Literal]) -> bool {
        let (mut largest, mut variables) = (0, 0);
        for literal in literals {
            largest = largest.max(literal.size(&self.bank));
            variables += literal.variable_occurrences(&self.bank);
        }
        let is_oversized = largest > self.largest_term || variables > MOST_VARIABLES;
        self.has_dropped_clauses |= is_oversized;
        is_oversized
    }

    pub(super) fn is_order_axiom(&self, clause: &Clause) -> bool {
        clause.lineage.is_order_axiom()
    }

    pub(super) fn add_inferred(
        &mut self,
        literals: &[Literal],
        rule: Rule,
        parents: [ClauseId; 2],
        budget: &Budget,
    ) -> Limited<()> {
        self.counts.generated += 1;
        self.bank.ticks += cost::GENERATED_CLAUSE;
        let [first, second] = parents.map(|parent| self.clauses[parent]);
        let theory_uses = first.lineage.order_axiom_uses
            + if parents[0] == parents[1] {
                0
            } else {
                second.lineage.order_axiom_uses
            };
        if theory_uses > MOST_THEORY_USES
            || self.is_order_axiom(&first) && self.is_order_axiom(&second)
        {
            return Ok(());
        }
        let clause = Clause {
            cause: Cause::Inferred(rule),
            labels: self.labels.union(first.labels, second.labels),
            lineage: Lineage {
                depth: first.lineage.depth.max(second.lineage.depth) + 1,
                descends_from_goal: first.lineage.descends_from_goal
                    || second.lineage.descends_from_goal,
                order_axiom_uses: theory_uses,
            },
            parents: Some(parents),
        };
        let id = self.clauses.add(
            clause,
            literals,
            parents
                .into_iter()
                .take(1 + usize::from(parents[0] != parents[1])),
        );
        self.admit(id, budget)
    }

    /// Simplifies the newest clause cheaply, and queues what is left of it.
    fn admit(&mut self, newest: ClauseId, budget: &Budget) -> Limited<()> {
        let frozen_before = self.counts.frozen;
        match self.simplify(newest, false, budget)? {
            Some(kept) => self.enqueue(kept),
            None if self.counts.frozen == frozen_before => self.clauses.truncate(newest),
            None => {}
        }
        self.report_work(budget)
    }

    pub(super) fn enqueue(&mut self, id: ClauseId) {
        self.counts.kept += 1;
        self.bank.ticks += cost::QUEUED_CLAUSE;
        match self.clauses.literals(id) {
            [] => self.contradictions.push(id),
            literals => self
                .passive
                .push(&self.bank, id, &self.clauses[id], literals),
        }
    }

    fn copy(&mut self, id: ClauseId) -> ClauseId {
        let literals = self.clauses.literals(id).to_vec();
        self.clauses.add(
            Clause {
                cause: Cause::Copy,
                parents: None,
                ..self.clauses[id]
            },
            &literals,
            [id],
        )
    }

    /// Takes an active clause through simplification again.
    pub(super) fn reconsider(&mut self, id: ClauseId, budget: &Budget) -> Limited<()> {
        self.set_aside(id, State::Retired);
        let copy = self.copy(id);
        self.admit(copy, budget)
    }

    fn set_aside(&mut self, id: ClauseId, state: State) {
        if self.clauses.is_active(id) {
            self.active
                .remove(&self.bank, id, self.clauses.literals(id));
        }
        self.clauses.set_state(id, state);
    }

    /// Removes a clause that those in `self.used` make redundant, and returns all their labels.
    fn remove_redundant(&mut self, id: ClauseId) -> LabelSet {
        let own = self.clauses[id].labels;
        let needed = self.used.iter().fold(own, |labels, &other| {
            self.labels.union(labels, self.clauses[other].labels)
        });
        self.set_aside(
            id,
            if needed == own {
                State::Retired
            } else {
                State::Frozen
            },
        );
        if needed != own {
            self.counts.frozen += 1;
            self.labels.freeze(id, own, needed);
        }
        needed
    }

    pub(super) fn dismiss(&mut self, id: ClauseId) {
        self.remove_redundant(id);
    }

    /// Replaces a clause by what `rule` makes of it with the clauses in `self.used`.
    pub(super) fn replace(&mut self, id: ClauseId, literals: &[Literal], rule: Rule) -> ClauseId {
        self.used.sort_unstable();
        self.used.dedup();
        let parents = self.clauses[id]
            .parents
            .filter(|_| !self.clauses.is_active(id));
        let clause = Clause {
            cause: Cause::Inferred(rule),
            labels: self.remove_redundant(id),
            parents,
            ..self.clauses[id]
        };
        self.clauses.add(
            clause,
            literals,
            std::iter::once(id).chain(self.used.iter().copied()),
        )
    }
}
