//! Literals and clauses. Clauses never change; a simplification makes a new one.

use super::bank::{Bank, Expr};
use super::labels::LabelSet;
use crate::proof::Rule;

/// An equation or its negation. An atom `p` is `p = TRUE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub left: Expr,
    pub right: Expr,
    pub positive: bool,
    /// `left` is known to be the greater side. Set when the clause becomes active.
    pub oriented: bool,
    /// Inferences may use it. Set when the clause becomes active.
    pub eligible: bool,
}

impl Literal {
    #[inline]
    pub fn new(left: Expr, right: Expr, positive: bool) -> Literal {
        Literal {
            left,
            right,
            positive,
            oriented: false,
            eligible: false,
        }
    }

    #[inline]
    pub fn is_equation(self) -> bool {
        self.right != Expr::TRUE
    }

    /// The left side and the right one, or the other way round.
    #[inline]
    pub fn sides(self, flipped: bool) -> (Expr, Expr) {
        if flipped {
            (self.right, self.left)
        } else {
            (self.left, self.right)
        }
    }

    /// The values of `flipped` that put first a side which can be the greater one.
    #[inline]
    pub fn directions(self) -> impl Iterator<Item = bool> {
        [false, true]
            .into_iter()
            .take(if self.oriented { 1 } else { 2 })
    }

    /// The same for both ways to write the literal, and for its negation.
    #[inline]
    pub fn atom(self) -> (Expr, Expr) {
        (self.left.max(self.right), self.left.min(self.right))
    }

    #[inline]
    pub fn map(self, mut change: impl FnMut(Expr) -> Expr) -> Literal {
        Literal::new(change(self.left), change(self.right), self.positive)
    }

    #[inline]
    pub fn size(self, bank: &Bank) -> u32 {
        bank.size(self.left).saturating_add(if self.is_equation() {
            bank.size(self.right)
        } else {
            0
        })
    }

    pub fn is_ground(self, bank: &Bank) -> bool {
        bank.is_ground(self.left) && bank.is_ground(self.right)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClauseId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Passive,
    Active,
    /// Redundant only while certain labels hold.
    Frozen,
    /// Kept only as a premise. A clause that returns does so as a copy.
    Retired,
}

/// How a clause came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Given from outside, under a number of the giver's choice.
    Given(u32),
    Inferred(Rule),
    /// The same as its one premise.
    Copy,
}

#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub cause: Cause,
    /// The clause holds while all these labels do.
    pub labels: LabelSet,
    /// The depth of its derivation, counting generating inferences.
    pub age: u32,
    pub descends_from_goal: bool,
    /// How many uses of the axioms of order went into it.
    pub theory_uses: u8,
    /// The active clauses that generated it. If one of them goes, this one is not needed.
    pub parents: Option<[ClauseId; 2]>,
}

/// All clauses of a prover. A clause's literals and premises end where those of the next start.
pub struct Clauses {
    records: Vec<Clause>,
    states: Vec<State>,
    starts: Vec<(u32, u32)>,
    literals: Vec<Literal>,
    premises: Vec<ClauseId>,
    /// What demodulation has replaced by what, and the clause that came of it. Sorted by clause.
    rewrites: (Vec<[Expr; 2]>, Vec<ClauseId>),
}

impl Default for Clauses {
    fn default() -> Self {
        Self {
            records: Vec::new(),
            states: Vec::new(),
            starts: vec![(0, 0)],
            literals: Vec::new(),
            premises: Vec::new(),
            rewrites: Default::default(),
        }
    }
}

impl Clauses {
    pub fn add(
        &mut self,
        clause: Clause,
        literals: &[Literal],
        premises: impl IntoIterator<Item = ClauseId>,
    ) -> ClauseId {
        self.records.push(clause);
        self.states.push(State::Passive);
        self.literals.extend_from_slice(literals);
        self.premises.extend(premises);
        self.starts
            .push((self.literals.len() as u32, self.premises.len() as u32));
        ClauseId(self.records.len() as u32 - 1)
    }

    /// Forgets `first` and all later clauses, to which nothing refers.
    pub fn truncate(&mut self, first: ClauseId) {
        let count = first.0 as usize;
        while self.rewrites.1.pop_if(|owner| *owner >= first).is_some() {
            self.rewrites.0.pop();
        }
        self.records.truncate(count);
        self.states.truncate(count);
        self.starts.truncate(count + 1);
        self.literals.truncate(self.starts[count].0 as usize);
        self.premises.truncate(self.starts[count].1 as usize);
    }

    #[inline]
    pub fn literals(&self, id: ClauseId) -> &[Literal] {
        &self.literals
            [self.starts[id.0 as usize].0 as usize..self.starts[id.0 as usize + 1].0 as usize]
    }

    pub fn literals_mut(&mut self, id: ClauseId) -> &mut [Literal] {
        &mut self.literals
            [self.starts[id.0 as usize].0 as usize..self.starts[id.0 as usize + 1].0 as usize]
    }

    /// Notes the steps that led to the newest clause.
    pub fn note_rewrites(&mut self, newest: ClauseId, rewrites: &[[Expr; 2]]) {
        self.rewrites.0.extend_from_slice(rewrites);
        self.rewrites.1.resize(self.rewrites.0.len(), newest);
    }

    pub fn rewrites(&self, id: ClauseId) -> &[[Expr; 2]] {
        let owners = &self.rewrites.1;
        &self.rewrites.0[owners.partition_point(|&owner| owner < id)
            ..owners.partition_point(|&owner| owner <= id)]
    }

    pub fn premises(&self, id: ClauseId) -> &[ClauseId] {
        &self.premises
            [self.starts[id.0 as usize].1 as usize..self.starts[id.0 as usize + 1].1 as usize]
    }

    #[inline]
    pub fn state(&self, id: ClauseId) -> State {
        self.states[id.0 as usize]
    }

    #[inline]
    pub fn is_active(&self, id: ClauseId) -> bool {
        self.state(id) == State::Active
    }

    pub fn set_state(&mut self, id: ClauseId, state: State) {
        self.states[id.0 as usize] = state;
    }

    pub fn ids(&self) -> impl Iterator<Item = ClauseId> + use<> {
        (0..self.records.len() as u32).map(ClauseId)
    }
}

impl std::ops::Index<ClauseId> for Clauses {
    type Output = Clause;

    #[inline]
    fn index(&self, id: ClauseId) -> &Clause {
        &self.records[id.0 as usize]
    }
}
