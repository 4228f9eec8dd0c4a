//! The trail: the literals that are true now, in the order in which they were assigned.
//!
//! Each decision opens a *decision level*, which also holds all that is propagated from it. Level 0
//! holds what is true without any decision; such a literal is *fixed*, and is never unassigned.
//!
//! ```text
//! literals   TRUE  u | a  b  c | d  e       a and d are decisions
//! level      0       | 1       | 2          level_starts = [2, 5]
//! ```

use super::arena::ClauseRef;
use super::literal::{Lit, Var};

/// Why a literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The search chose it, or it is an assumption.
    Decision,
    /// It is a unit clause, or another fixed literal whose reason has been dropped.
    Unit,
    /// A binary clause forced it. This is the clause's other literal, which is false.
    Binary(Lit),
    /// This clause forced it. It is the clause's first literal, and all the others are false.
    Clause(ClauseRef),
    /// The theory implied it, and has not yet been asked why.
    Theory,
}

/// When and why a variable got its value.
#[derive(Clone, Copy)]
struct Origin {
    level: u32,
    reason: Reason,
}

/// The value of a literal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Unassigned,
    True,
    False,
}

/// A partial assignment with its history.
///
/// Invariant: a literal is in `literals` exactly if its value is true and its negation's is false,
/// and it stands after all the literals that its reason rests on.
#[derive(Default)]
pub struct Trail {
    /// By literal, not by variable, so that propagation reads a value without looking at a sign.
    values: Vec<Value>,
    /// By variable. The entry of an unassigned variable is stale.
    origins: Vec<Origin>,
    /// The true literals, oldest first.
    literals: Vec<Lit>,
    /// Entry `k` is the position in `literals` at which level `k + 1` starts.
    level_starts: Vec<usize>,
}

impl Trail {
    /// Whether the literal is assigned, and true.
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] == Value::True
    }

    /// Whether the literal is assigned, and false.
    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] == Value::False
    }

    /// Whether the variable has either value.
    #[inline]
    pub fn is_assigned(&self, variable: Var) -> bool {
        self.values[variable.lit(true).index()] != Value::Unassigned
    }

    /// The true literals, oldest first.
    #[inline]
    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    /// The current decision level.
    #[inline]
    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    /// Assigns a literal that the theory implies, and returns whether it did.
    ///
    /// Nothing happens if the variable has a value already, even the opposite one: the theory finds
    /// that conflict itself, when it reads the opposite literal.
    #[inline]
    pub fn imply(&mut self, lit: Lit) -> bool {
        let is_unassigned = !self.is_assigned(lit.var());
        if is_unassigned {
            self.assign(lit, Reason::Theory);
        }
        is_unassigned
    }

    /// Makes room for one more variable, which is unassigned.
    pub(super) fn add_variable(&mut self) -> Var {
        let variable = Var::numbered(self.origins.len());
        self.values.extend([Value::Unassigned; 2]);
        self.origins.push(Origin {
            level: 0,
            reason: Reason::Decision,
        });
        variable
    }

    /// How many variables there are, assigned or not.
    pub(super) fn variable_count(&self) -> usize {
        self.origins.len()
    }

    /// The level at which the literal's variable was assigned.
    #[inline]
    pub(super) fn level_of(&self, lit: Lit) -> usize {
        self.origins[lit.var().index()].level as usize
    }

    /// Why the literal's variable has its value.
    #[inline]
    pub(super) fn reason_of(&self, lit: Lit) -> Reason {
        self.origins[lit.var().index()].reason
    }

    /// Replaces the reason of a true literal by another form of the same reason.
    #[inline]
    pub(super) fn set_reason(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(self.is_true(lit));
        self.origins[lit.var().index()].reason = reason;
    }

    /// Whether the literal is true at level 0, and so for good.
    #[inline]
    pub(super) fn is_fixed_true(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.level_of(lit) == 0
    }

    /// How many literals were assigned at `level` or below.
    pub(super) fn assigned_up_to(&self, level: usize) -> usize {
        match self.level_starts.get(level) {
            Some(&next_level_start) => next_level_start,
            None => self.literals.len(),
        }
    }

    /// Makes an unassigned literal true at the current level.
    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(!self.is_assigned(lit.var()));
        self.values[lit.index()] = Value::True;
        self.values[(!lit).index()] = Value::False;
        self.origins[lit.var().index()] = Origin {
            level: self.level() as u32,
            reason,
        };
        self.literals.push(lit);
    }

    /// Starts the next decision level.
    pub(super) fn open_level(&mut self) {
        self.level_starts.push(self.literals.len());
    }

    /// Undoes the levels above `level`, and shows `unassigned` each of their literals, newest
    /// first.
    #[inline]
    pub(super) fn backtrack(&mut self, level: usize, mut unassigned: impl FnMut(Lit)) {
        let kept = self.assigned_up_to(level);
        for lit in self.literals.drain(kept..).rev() {
            self.values[lit.index()] = Value::Unassigned;
            self.values[(!lit).index()] = Value::Unassigned;
            unassigned(lit);
        }
        self.level_starts.truncate(level);
    }
}
