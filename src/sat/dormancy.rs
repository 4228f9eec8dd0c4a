//! Dormant variables, which propagation may assign but the solver never decides.
//!
//! Instances of quantifiers bring far more atoms than a refutation needs. A caller that knows which
//! of them matter makes them all dormant, and asks for the decisions that it wants.

use super::literal::{Lit, Var};
use super::solver::Solver;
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
    is_dormant: Vec<bool>,
    /// The literals that wake when a variable does.
    companions: IdMap<Var, Vec<Lit>>,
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

impl Solver {
    pub fn set_arrivals(&mut self, arrivals: Arrivals) {
        self.dormancy.arrivals = arrivals;
    }

    /// From now on, no assignment is complete without the variable of `lit`.
    pub fn wake(&mut self, lit: Lit) {
        if !self.dormancy.has(lit.var()) {
            return;
        }
        self.dormancy.is_dormant[lit.var().index()] = false;
        self.order.insert(lit.var());
        self.wake_companions(lit);
    }

    pub fn wake_companions(&mut self, lit: Lit) {
        for companion in self
            .dormancy
            .companions
            .remove(&lit.var())
            .unwrap_or_default()
        {
            self.wake(companion);
        }
    }

    /// Says that a value of `lit` means nothing unless its `companions` have theirs.
    pub fn accompany(&mut self, lit: Lit, companions: &[Lit]) {
        if self.dormancy.has(lit.var()) {
            self.dormancy
                .companions
                .insert(lit.var(), companions.to_vec());
        }
    }
}
