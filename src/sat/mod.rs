//! Incremental CDCL with assumptions and a theory hook.
//!
//! The search can be left and resumed at any decision level, and clauses can be added in between:
//! that is how lemmas and case splits arrive without a restart.

mod analyze;
mod arena;
mod log;
mod order;
mod propagate;
mod reduce;
mod restart;
mod solver;
#[cfg(test)]
mod tests;
mod trail;

pub use log::Source;
pub use solver::{Outcome, Reach, Solver};
pub use trail::Trail;

/// A propositional variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    pub fn numbered(number: usize) -> Var {
        Var(number as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn lit(self, positive: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!positive))
    }
}

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    /// True in every solver.
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// This literal, or its negation.
    #[inline]
    pub fn signed(self, positive: bool) -> Lit {
        Lit(self.0 ^ u32::from(!positive))
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Why a theory stopped propagating.
#[derive(Debug)]
pub enum Halt {
    /// These literals are true, and cannot all be.
    Conflict(Vec<Lit>),
    Interrupted(crate::logic::Interrupt),
}

impl From<crate::logic::Interrupt> for Halt {
    fn from(interrupt: crate::logic::Interrupt) -> Halt {
        Halt::Interrupted(interrupt)
    }
}

/// What the search asks of a theory.
pub trait Theory {
    /// Takes in the literals assigned since the last call, and implies others with [`Trail::imply`].
    fn propagate(&mut self, trail: &mut Trail, budget: &crate::logic::Budget) -> Result<(), Halt>;

    /// Adds to `reasons` the literals, true before `implied` was, that imply it.
    fn explain(&mut self, implied: Lit, reasons: &mut Vec<Lit>);

    fn open_level(&mut self);

    /// Undoes all above `level`. The trail keeps its first `assigned` literals.
    fn backtrack(&mut self, level: usize, assigned: usize);

    /// The value that the theory's current model gives to a variable that is about to be decided.
    fn preferred_phase(&self, _variable: Var) -> Option<bool> {
        None
    }
}

/// Plain propositional logic.
impl Theory for () {
    fn propagate(&mut self, _: &mut Trail, _: &crate::logic::Budget) -> Result<(), Halt> {
        Ok(())
    }

    fn explain(&mut self, _: Lit, _: &mut Vec<Lit>) {}

    fn open_level(&mut self) {}

    fn backtrack(&mut self, _: usize, _: usize) {}
}
