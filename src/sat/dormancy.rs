//! Dormant variables, which propagation may assign but the solver never decides.
//!
//! Instances of quantifiers bring far more atoms than a refutation needs. A caller that knows which
//! of them matter makes them all dormant, and asks for the decisions that it wants.

use super::literal::{Lit, Var};
use crate::logic::IdMap;

/// What becomes of the variables that are made, and of those in the clauses that are added.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Arrivals {
    /// No variable is ever dormant.
    #[default]
    Plain,
    /// New variables are dormant.
    Dormant,
    /// New variables are awake, and a clause wakes all of its own.
    Awake,
}

#[derive(Default)]
pub struct Dormancy {
    pub arrivals: Arrivals,
    /// By variable, up to the last one that was made dormant.
    pub is_dormant: Vec<bool>,
    /// The literals that wake when a variable does.
    pub companions: IdMap<Var, Vec<Lit>>,
}

impl Dormancy {
    pub fn add_variable(&mut self, variable: Var) {
        if self.arrivals == Arrivals::Dormant {
            self.is_dormant.resize(variable.index(), false);
            self.is_dormant.push(true);
        }
    }

    pub fn has(&self, variable: Var) -> bool {
        self.is_dormant.get(variable.index()) == Some(&true)
    }
}
