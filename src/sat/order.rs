//! The order of decisions: variables by their activity in recent conflicts (VSIDS).
//!
//! Each conflict *bumps* the activity of the variables that it involves, and then all activities
//! *decay*. To decay them one by one would take a pass over all variables, so, as in MiniSat, the
//! amount of a bump grows instead, which gives the same order.

use super::literal::{Lit, Var};

/// What an activity is worth after one more conflict. A lower value follows the latest conflicts
/// more closely, and forgets sooner. This is MiniSat's.
const DECAY: f64 = 0.95;
/// Once a bump is larger than this, all activities are scaled down, long before they overflow.
const LARGEST_BUMP: f64 = 1e100;
/// The factor of that scaling, which brings the bump back to about 1.
const RESCALE: f64 = 1e-100;
/// The position of a variable that is not in the heap. An `Option` would double the table.
const NOT_IN_HEAP: u32 = u32::MAX;

/// A priority queue of variables, the most active first.
///
/// The solver keeps every unassigned variable in it. Assigned ones may stay until they are popped.
pub struct DecisionOrder {
    /// A binary heap: the variable at `i` is at least as active as those at `2i + 1` and `2i + 2`.
    heap: Vec<Var>,
    /// By variable: its position in `heap`, or [`NOT_IN_HEAP`].
    positions: Vec<u32>,
    /// By variable, whether it is in the heap or not.
    activities: Vec<f64>,
    /// What the next bump adds to an activity.
    bump: f64,
}

impl Default for DecisionOrder {
    fn default() -> Self {
        Self {
            heap: Vec::new(),
            positions: Vec::new(),
            activities: Vec::new(),
            bump: 1.0,
        }
    }
}

impl DecisionOrder {
    /// Queues the solver's newest variable, with the activity that it starts from.
    pub fn add_variable(&mut self, variable: Var, activity: f64) {
        debug_assert_eq!(variable.index(), self.positions.len());
        self.positions.push(NOT_IN_HEAP);
        self.activities.push(activity);
        self.insert(variable);
    }

    /// Queues a variable again, unless it is still queued.
    #[inline]
    pub fn insert(&mut self, variable: Var) {
        if self.positions[variable.index()] == NOT_IN_HEAP {
            self.heap.push(variable);
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// Removes the most active variable from the queue.
    pub fn pop(&mut self) -> Option<Var> {
        let last = self.heap.pop()?;
        let most_active = self.heap.first().copied().unwrap_or(last);
        self.positions[most_active.index()] = NOT_IN_HEAP;
        if most_active != last {
            self.sift_down_from_root(last);
        }
        Some(most_active)
    }

    /// The most active of `variables`, and the last of them in a tie. The queue stays as it is.
    pub fn most_active(&self, variables: impl Iterator<Item = Var>) -> Option<Var> {
        variables.max_by(|&a, &b| self.activity(a).total_cmp(&self.activity(b)))
    }

    /// Puts the literals of the most active variables first.
    pub fn sort_by_activity(&self, literals: &mut [Lit]) {
        literals.sort_by(|a, b| self.activity(b.var()).total_cmp(&self.activity(a.var())));
    }

    /// Raises the activity of a variable that takes part in a conflict.
    pub fn bump(&mut self, variable: Var) {
        self.activities[variable.index()] += self.bump;
        let position = self.positions[variable.index()];
        if position != NOT_IN_HEAP {
            self.sift_up(position as usize);
        }
    }

    /// Makes all bumps so far count for less than the ones to come.
    pub fn decay(&mut self) {
        self.bump /= DECAY;
        if self.bump > LARGEST_BUMP {
            for activity in &mut self.activities {
                *activity *= RESCALE;
            }
            self.bump *= RESCALE;
        }
    }

    #[inline]
    pub fn activity(&self, variable: Var) -> f64 {
        self.activities[variable.index()]
    }

    #[inline]
    fn place(&mut self, variable: Var, position: usize) {
        self.heap[position] = variable;
        self.positions[variable.index()] = position as u32;
    }

    /// Moves the variable at `position` above all its less active ancestors.
    fn sift_up(&mut self, mut position: usize) {
        let variable = self.heap[position];
        let activity = self.activity(variable);
        while position > 0 {
            let parent = (position - 1) / 2;
            if self.activity(self.heap[parent]) >= activity {
                break;
            }
            self.place(self.heap[parent], position);
            position = parent;
        }
        self.place(variable, position);
    }

    /// Replaces the root by `variable`, and moves that below all its more active descendants.
    fn sift_down_from_root(&mut self, variable: Var) {
        let activity = self.activity(variable);
        let mut position = 0;
        while let Some(child) = self.more_active_child(position) {
            if self.activity(self.heap[child]) <= activity {
                break;
            }
            self.place(self.heap[child], position);
            position = child;
        }
        self.place(variable, position);
    }

    /// The position of the more active child, or of the left one in a tie. A leaf has none.
    #[inline]
    fn more_active_child(&self, position: usize) -> Option<usize> {
        let left = 2 * position + 1;
        let right = left + 1;
        let left_variable = *self.heap.get(left)?;
        match self.heap.get(right) {
            Some(&variable) if self.activity(variable) > self.activity(left_variable) => {
                Some(right)
            }
            _ => Some(left),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_bump_outweighs_an_earlier_one() {
        let [idle, early, late] = [0, 1, 2].map(Var::numbered);
        let mut order = DecisionOrder::default();
        for variable in [idle, early, late] {
            order.add_variable(variable, 0.0);
        }
        order.bump(early);
        order.decay();
        order.bump(late);

        let popped: Vec<Var> = std::iter::from_fn(|| order.pop()).collect();
        assert_eq!(popped, [late, early, idle]);
    }
}
