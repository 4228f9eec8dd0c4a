//! Phases: the value that a decision gives to its variable.
//!
//! A variable gets the value that it had last (phase saving), so the search returns to where it
//! was. On circuits two things are added, as in CaDiCaL (Biere and Fleury, 2020):
//!
//! - The stable mode aims at a *target*: the longest assignment without a conflict so far.
//! - Now and then all phases are set anew (*rephasing*), in turn to the best such assignment, to
//!   the first phases, to the best again, and to the opposite of the present ones.

use super::literal::{Lit, Var};

/// The conflicts before the first rephasing. Each interval is this much longer than the last.
const REPHASE_INTERVAL: u64 = 1000;

/// The values of the longest assignment that has been offered.
#[derive(Default)]
struct Longest {
    /// By variable. One that the assignment lacks keeps its value from a shorter one.
    values: Vec<Option<bool>>,
    length: usize,
}

impl Longest {
    fn offer(&mut self, assignment: &[Lit], variable_count: usize) {
        if assignment.len() > self.length {
            self.length = assignment.len();
            self.values.resize(variable_count, None);
            for lit in assignment {
                self.values[lit.var().index()] = Some(lit.is_positive());
            }
        }
    }

    fn get(&self, variable: usize) -> Option<bool> {
        self.values.get(variable).copied().flatten()
    }
}

#[derive(Default)]
pub struct Phases {
    /// By variable.
    saved: Vec<bool>,
    /// By variable: what the caller has preferred.
    first: Vec<bool>,
    /// Since the last restart in focused mode, or the last model.
    target: Longest,
    /// Since it was last used.
    best: Longest,
    rephasings: u64,
    conflicts_at_last: u64,
}

impl Phases {
    /// Makes room for a new variable, which is tried false first.
    pub fn add_variable(&mut self) {
        self.saved.push(false);
        self.first.push(false);
    }

    pub fn prefer(&mut self, lit: Lit) {
        self.save(lit);
        self.first[lit.var().index()] = lit.is_positive();
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.saved[lit.var().index()] = lit.is_positive();
    }

    pub fn saved(&self, variable: Var) -> bool {
        self.saved[variable.index()]
    }

    /// The value to try for a variable.
    #[inline]
    pub fn choose(&self, variable: Var) -> bool {
        self.target
            .get(variable.index())
            .unwrap_or(self.saved[variable.index()])
    }

    /// Notes an assignment that propagation has found no fault with.
    pub fn aim_at(&mut self, consistent: &[Lit]) {
        self.target.offer(consistent, self.saved.len());
        self.best.offer(consistent, self.saved.len());
    }

    /// Goes back to the saved phases.
    pub fn drop_target(&mut self) {
        self.target.values.clear();
        self.target.length = 0;
    }

    /// Sets all phases anew, if that is due now that the solver has had this many `conflicts`.
    pub fn rephase_if_due(&mut self, conflicts: u64) {
        if conflicts - self.conflicts_at_last < REPHASE_INTERVAL * (self.rephasings + 1) {
            return;
        }
        self.conflicts_at_last = conflicts;
        for (variable, phase) in self.saved.iter_mut().enumerate() {
            *phase = match self.rephasings % 4 {
                1 => self.first[variable],
                3 => !*phase,
                _ => self.best.get(variable).unwrap_or(*phase),
            };
        }
        if self.rephasings.is_multiple_of(2) {
            self.best.length = 0;
        }
        self.rephasings += 1;
        self.drop_target();
    }
}
