//! The clause store: every clause that a prover has kept, with its derivation.
//!
//! What a clause says never changes. A simplification adds a new clause whose first premise is the
//! old one, so the store is also the proof. The literals of all clauses lie in one array, and their
//! premises in another; a vector for each clause would cost two allocations for each inference.

mod literal;

pub use literal::{Direction, Literal};

use super::bank::Expr;
use crate::proof::Rule;
use std::ops::Range;

/// The position of a clause in the store. A later clause has a greater one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClauseId(pub u32);

impl ClauseId {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of labels, as a number that `Labels` gives out. A label is a propositional literal, and a
/// clause with labels is claimed only while they are all true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LabelSet(pub u32);

impl LabelSet {
    /// The labels of a clause that holds unconditionally.
    pub const EMPTY: LabelSet = LabelSet(0);
}

/// What part a clause takes in the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Waits to be chosen as the given clause.
    Passive,
    /// Is in the indexes, and takes part in inferences.
    Active,
    /// Is redundant only while certain labels of other clauses hold, and returns if one goes.
    Frozen,
    /// Is kept only as a premise in proofs. A clause that returns does so as a copy.
    Retired,
}

/// How a clause came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It was added from outside, under a number by which the caller knows it.
    Given(u32),
    /// The rule derives it from its premises.
    Inferred(Rule),
    /// It is the same as its one premise.
    Copy,
}

/// What the search heuristics know of a clause's ancestry. Simplification leaves it unchanged.
#[derive(Clone, Copy, Debug)]
pub struct Lineage {
    /// The depth of the derivation, counting only generating inferences.
    pub depth: u32,
    /// Some ancestor comes from the conjecture.
    pub descends_from_goal: bool,
    /// How often the derivation uses an order axiom: one of the axioms for `<=` on the integers,
    /// which some strategies add to the input.
    pub order_axiom_uses: u8,
}

impl Lineage {
    /// The lineage of an input clause that is no order axiom.
    pub fn input(is_goal: bool) -> Lineage {
        Lineage {
            depth: 0,
            descends_from_goal: is_goal,
            order_axiom_uses: 0,
        }
    }

    /// Whether the clause is an order axiom, or a simplified form of one.
    pub fn is_order_axiom(self) -> bool {
        self.depth == 0 && self.order_axiom_uses > 0
    }
}

/// All that is known of a clause, apart from its literals, premises and state.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub cause: Cause,
    /// The clause holds while all these labels do.
    pub labels: LabelSet,
    pub lineage: Lineage,
    /// The active clauses that generated it; the same one twice for a rule with one premise. If one
    /// is deleted while this clause is still passive, this clause is an orphan and is not needed.
    pub parents: Option<[ClauseId; 2]>,
}

/// One step of demodulation, kept so that the proof checker need not search for it.
#[derive(Clone, Copy, Debug)]
pub struct RewriteStep {
    pub from: Expr,
    pub to: Expr,
}

/// Where the literals and the premises of a clause start in their arrays.
#[derive(Clone, Copy, Default)]
struct Start {
    literals: u32,
    premises: u32,
}

/// All clauses of a prover. Indexing by a [`ClauseId`] gives the [`Clause`].
pub struct Clauses {
    records: Vec<Clause>,
    /// Apart from `records`, because retrieval from an index reads nothing else of most clauses.
    states: Vec<State>,
    /// One more than there are clauses: a clause ends where the next starts.
    starts: Vec<Start>,
    literals: Vec<Literal>,
    premises: Vec<ClauseId>,
    rewrite_steps: Vec<RewriteStep>,
    /// For each rewrite step, the clause that it led to. Sorted.
    rewrite_owners: Vec<ClauseId>,
}

impl Default for Clauses {
    fn default() -> Self {
        Self {
            records: Vec::new(),
            states: Vec::new(),
            starts: vec![Start::default()],
            literals: Vec::new(),
            premises: Vec::new(),
            rewrite_steps: Vec::new(),
            rewrite_owners: Vec::new(),
        }
    }
}

impl Clauses {
    /// Stores a clause, in the state [`State::Passive`].
    pub fn add(
        &mut self,
        clause: Clause,
        literals: &[Literal],
        premises: impl IntoIterator<Item = ClauseId>,
    ) -> ClauseId {
        let id = ClauseId(self.records.len() as u32);
        self.records.push(clause);
        self.states.push(State::Passive);
        self.literals.extend_from_slice(literals);
        self.premises.extend(premises);
        self.starts.push(Start {
            literals: self.literals.len() as u32,
            premises: self.premises.len() as u32,
        });
        id
    }

    /// Forgets `first` and all later clauses. Nothing may refer to them any more.
    pub fn truncate(&mut self, first: ClauseId) {
        while self.rewrite_owners.last() >= Some(&first) {
            self.rewrite_owners.pop();
            self.rewrite_steps.pop();
        }

        let count = first.index();
        let end = self.starts[count];
        self.records.truncate(count);
        self.states.truncate(count);
        self.starts.truncate(count + 1);
        self.literals.truncate(end.literals as usize);
        self.premises.truncate(end.premises as usize);
    }

    #[inline]
    fn literal_range(&self, id: ClauseId) -> Range<usize> {
        let start = self.starts[id.index()].literals;
        let end = self.starts[id.index() + 1].literals;
        start as usize..end as usize
    }

    #[inline]
    pub fn literals(&self, id: ClauseId) -> &[Literal] {
        &self.literals[self.literal_range(id)]
    }

    /// The literals, in order to orient and mark them. What they say must stay the same.
    pub fn literals_mut(&mut self, id: ClauseId) -> &mut [Literal] {
        let range = self.literal_range(id);
        &mut self.literals[range]
    }

    /// The clauses that it was derived from. For a simplification, the simplified one is first.
    pub fn premises(&self, id: ClauseId) -> &[ClauseId] {
        let start = self.starts[id.index()].premises;
        let end = self.starts[id.index() + 1].premises;
        &self.premises[start as usize..end as usize]
    }

    /// Records the demodulation steps that led to the newest clause.
    pub fn record_rewrite_steps(&mut self, newest: ClauseId, steps: &[RewriteStep]) {
        debug_assert_eq!(newest.index() + 1, self.records.len());
        self.rewrite_steps.extend_from_slice(steps);
        self.rewrite_owners.resize(self.rewrite_steps.len(), newest);
    }

    /// The steps that led to the clause, if demodulation made it.
    pub fn rewrite_steps(&self, id: ClauseId) -> &[RewriteStep] {
        let start = self.rewrite_owners.partition_point(|&owner| owner < id);
        let end = self.rewrite_owners.partition_point(|&owner| owner <= id);
        &self.rewrite_steps[start..end]
    }

    #[inline]
    pub fn state(&self, id: ClauseId) -> State {
        self.states[id.index()]
    }

    #[inline]
    pub fn is_active(&self, id: ClauseId) -> bool {
        self.state(id) == State::Active
    }

    pub fn set_state(&mut self, id: ClauseId, state: State) {
        self.states[id.index()] = state;
    }

    /// All clauses, oldest first.
    pub fn ids(&self) -> impl Iterator<Item = ClauseId> + use<> {
        (0..self.records.len() as u32).map(ClauseId)
    }
}

impl std::ops::Index<ClauseId> for Clauses {
    type Output = Clause;

    #[inline]
    fn index(&self, id: ClauseId) -> &Clause {
        &self.records[id.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn truncation_forgets_all_parts_of_later_clauses() {
        let clause = Clause {
            cause: Cause::Copy,
            labels: LabelSet::EMPTY,
            lineage: Lineage::input(false),
            parents: None,
        };
        let [x, y] = [0, 1].map(|number| Expr::variable(number, 1));
        let literal = Literal::new(x, y, true);
        let mut clauses = Clauses::default();
        let kept = clauses.add(clause, &[literal], []);
        let dropped = clauses.add(clause, &[literal, literal], [kept]);
        clauses.record_rewrite_steps(dropped, &[RewriteStep { from: x, to: y }]);

        clauses.truncate(dropped);
        let empty = clauses.add(clause, &[], []);

        assert_eq!(empty, dropped);
        assert_eq!(clauses.literals(kept), [literal]);
        assert!(clauses.literals(empty).is_empty());
        assert!(clauses.premises(empty).is_empty());
        assert!(clauses.rewrite_steps(empty).is_empty());
    }
}
