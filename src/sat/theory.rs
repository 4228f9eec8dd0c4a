//! The hook that turns CDCL into CDCL(T): a theory follows the assignment, and adds what it means.
//!
//! If `p` stands for `x <= 3` and `q` for `x <= 5`, then a theory of arithmetic that sees `p` on
//! the trail implies `q`, and one that sees `p` and `-q` reports a conflict.
//!
//! Explanations are lazy. A theory could hand over a clause with each literal that it implies, but
//! most such literals never take part in a conflict, so the solver asks only for those that do.

use super::literal::{Lit, Var};
use super::trail::Trail;
use crate::logic::{Budget, Interrupt};

/// Why a theory stopped propagating.
#[derive(Debug)]
pub enum Halt {
    /// These literals are true on the trail, and the theory does not allow them all to be.
    Conflict(Vec<Lit>),
    /// The budget ran out.
    Interrupted(Interrupt),
}

impl From<Interrupt> for Halt {
    fn from(interrupt: Interrupt) -> Halt {
        Halt::Interrupted(interrupt)
    }
}

/// What the search asks of a theory.
pub trait Theory {
    /// Reads the literals assigned since the last call, and implies others with [`Trail::imply`].
    ///
    /// It is called whenever unit propagation has nothing left to do, and again if it has implied
    /// something. The theory itself remembers how much of the trail it has read.
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt>;

    /// Appends to `reasons` the literals that made the theory imply `implied`. Each of them must
    /// have been true before `implied` was.
    fn explain(&mut self, implied: Lit, reasons: &mut Vec<Lit>);

    /// A new decision level begins, so the theory should note the state to come back to.
    fn open_level(&mut self);

    /// Undoes all decision levels above `level`. The trail keeps its first `assigned` literals.
    fn backtrack(&mut self, level: usize, assigned: usize);

    /// Whether the theory reads or implies this variable, which must then not be eliminated.
    fn has_atom(&self, _variable: Var) -> bool {
        false
    }

    /// The value to try for a variable that is about to be decided, usually the one that it has in
    /// the theory's current model. Without one, the variable gets the value that it had last.
    fn preferred_phase(&self, _variable: Var) -> Option<bool> {
        None
    }
}

/// The empty theory, for plain propositional logic.
impl Theory for () {
    fn propagate(&mut self, _: &mut Trail, _: &Budget) -> Result<(), Halt> {
        Ok(())
    }

    fn explain(&mut self, _: Lit, _: &mut Vec<Lit>) {}

    fn open_level(&mut self) {}

    fn backtrack(&mut self, _: usize, _: usize) {}
}
