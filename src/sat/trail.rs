//! The current assignment, in the order in which it was made.

use super::arena::ClauseRef;
use super::{Lit, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Decision,
    /// The other, false, literal of a binary clause.
    Binary(Lit),
    Clause(ClauseRef),
    /// The theory is asked only if a conflict needs the reason.
    Theory,
}

#[derive(Clone, Copy)]
pub struct Origin {
    pub level: u32,
    pub reason: Reason,
}

#[derive(Default)]
pub struct Trail {
    /// By literal: 1 for true, -1 for false, 0 for unassigned.
    pub(super) values: Vec<i8>,
    pub(super) origins: Vec<Origin>,
    pub(super) literals: Vec<Lit>,
    /// Where each decision level starts in `literals`.
    pub(super) level_starts: Vec<usize>,
}

impl Trail {
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    #[inline]
    pub fn is_assigned(&self, variable: Var) -> bool {
        self.values[variable.lit(true).index()] != 0
    }

    /// The true literals, oldest first.
    #[inline]
    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    #[inline]
    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    /// Assigns a literal that the theory implies, if it is open. Returns whether it was.
    #[inline]
    pub fn imply(&mut self, lit: Lit) -> bool {
        let is_open = !self.is_assigned(lit.var());
        if is_open {
            self.assign(lit, Reason::Theory);
        }
        is_open
    }

    #[inline]
    pub(super) fn level_of(&self, lit: Lit) -> usize {
        self.origins[lit.var().index()].level as usize
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(!self.is_assigned(lit.var()));
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.origins[lit.var().index()] = Origin {
            level: self.level() as u32,
            reason,
        };
        self.literals.push(lit);
    }
}
