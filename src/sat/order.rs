//! Decision order: a heap of variables by activity (VSIDS).

use super::Var;

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;

pub struct Order {
    heap: Vec<Var>,
    positions: Vec<u32>,
    activities: Vec<f64>,
    increment: f64,
}

impl Default for Order {
    fn default() -> Self {
        Self {
            heap: Vec::new(),
            positions: Vec::new(),
            activities: Vec::new(),
            increment: 1.0,
        }
    }
}

impl Order {
    pub fn add_variable(&mut self, variable: Var, activity: f64) {
        self.positions.push(ABSENT);
        self.activities.push(activity);
        self.insert(variable);
    }

    #[inline]
    pub fn insert(&mut self, variable: Var) {
        if self.positions[variable.index()] == ABSENT {
            self.heap.push(variable);
            self.rise(self.heap.len() - 1);
        }
    }

    pub fn pop(&mut self) -> Option<Var> {
        let last = self.heap.pop()?;
        let top = self.heap.first().copied().unwrap_or(last);
        self.positions[top.index()] = ABSENT;
        if top != last {
            self.sink(last);
        }
        Some(top)
    }

    pub fn most_active(&self, variables: impl Iterator<Item = Var>) -> Option<Var> {
        variables.max_by(|a, b| self.activities[a.index()].total_cmp(&self.activities[b.index()]))
    }

    pub fn bump(&mut self, variable: Var) {
        self.activities[variable.index()] += self.increment;
        if self.positions[variable.index()] != ABSENT {
            self.rise(self.positions[variable.index()] as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.activities
                .iter_mut()
                .for_each(|activity| *activity *= 1e-100);
            self.increment *= 1e-100;
        }
    }

    #[inline]
    fn place(&mut self, variable: Var, position: usize) {
        self.heap[position] = variable;
        self.positions[variable.index()] = position as u32;
    }

    fn rise(&mut self, mut position: usize) {
        let variable = self.heap[position];
        let activity = self.activities[variable.index()];
        while position > 0 && self.activities[self.heap[(position - 1) / 2].index()] < activity {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(variable, position);
    }

    /// Puts `variable` at the root and lets it sink.
    fn sink(&mut self, variable: Var) {
        let mut position = 0;
        loop {
            let activity = |position: usize| self.activities[self.heap[position].index()];
            let mut child = 2 * position + 1;
            if child + 1 < self.heap.len() && activity(child + 1) > activity(child) {
                child += 1;
            }
            if child >= self.heap.len() || activity(child) <= self.activities[variable.index()] {
                return self.place(variable, position);
            }
            self.place(self.heap[child], position);
            position = child;
        }
    }
}
