//! The eliminated variables, each with the clauses that went with it.
//!
//! Those clauses serve twice. They give the variable its value in a model of the others. And if a
//! later clause or an assumption mentions the variable, they are *restored* (Fazekas, Biere and
//! Scholl, 2019). So elimination is safe although lemmas and scopes bring new clauses at any time.

use super::literal::{Lit, Var};
use super::trail::Trail;

#[derive(Clone, Copy, Default)]
enum Status {
    #[default]
    Active,
    /// With its position on the stack, and its value in the last model.
    Eliminated { position: u32, value: bool },
    /// It was needed again, and is likely to be once more, so it stays.
    Restored,
}

struct Entry {
    variable: Var,
    /// Its clauses, each followed by `Lit::FALSE`.
    clauses: Box<[Lit]>,
}

impl Entry {
    fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.clauses.split_inclusive(|&lit| lit == Lit::FALSE)
    }
}

/// Invariant: the clauses of an entry mention no variable that was eliminated before it.
#[derive(Default)]
pub struct Eliminated {
    /// By variable. It is only as long as it has had to be.
    statuses: Vec<Status>,
    /// Oldest first. A restored variable leaves a gap.
    stack: Vec<Option<Entry>>,
    count: usize,
}

impl Eliminated {
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    fn status(&self, variable: Var) -> Status {
        self.statuses
            .get(variable.index())
            .copied()
            .unwrap_or_default()
    }

    #[inline]
    pub fn has(&self, variable: Var) -> bool {
        matches!(self.status(variable), Status::Eliminated { .. })
    }

    pub fn was_restored(&self, variable: Var) -> bool {
        matches!(self.status(variable), Status::Restored)
    }

    pub fn push<'a>(&mut self, variable: Var, clauses: impl Iterator<Item = &'a [Lit]>) {
        if self.statuses.len() <= variable.index() {
            self.statuses.resize(variable.index() + 1, Status::Active);
        }
        self.statuses[variable.index()] = Status::Eliminated {
            position: self.stack.len() as u32,
            value: false,
        };
        let clauses = clauses
            .flat_map(|clause| clause.iter().copied().chain([Lit::FALSE]))
            .collect();
        self.stack.push(Some(Entry { variable, clauses }));
        self.count += 1;
    }

    /// Makes a variable active again, and all that its clauses need. Shows `revived` each of them,
    /// and returns their clauses.
    pub fn restore(&mut self, variable: Var, mut revived: impl FnMut(Var)) -> Vec<Vec<Lit>> {
        let mut clauses = Vec::new();
        let mut pending = vec![variable];
        while let Some(variable) = pending.pop() {
            let Status::Eliminated { position, .. } = self.status(variable) else {
                continue;
            };
            let entry = self.stack[position as usize]
                .take()
                .expect("an eliminated variable has its entry");
            self.statuses[variable.index()] = Status::Restored;
            self.count -= 1;
            revived(variable);
            pending.extend(entry.clauses.iter().map(|lit| lit.var()));
            clauses.extend(
                entry
                    .clauses()
                    .map(|clause| clause[..clause.len() - 1].to_vec()),
            );
        }
        clauses
    }

    /// Whether a literal is true in the last model.
    #[inline]
    pub fn holds(&self, lit: Lit, trail: &Trail) -> bool {
        match self.status(lit.var()) {
            Status::Eliminated { value, .. } => value == lit.is_positive(),
            Status::Active | Status::Restored => trail.is_true(lit),
        }
    }

    /// Extends a model of the active variables, the last eliminated first. A variable is true if a
    /// clause needs that. None then needs it false, or their resolvent would fail. Returns the ticks.
    pub fn extend_model(&mut self, trail: &Trail) -> u64 {
        let mut ticks = 0;
        for (position, entry) in self.stack.iter().enumerate().rev() {
            let Some(entry) = entry else {
                continue;
            };
            ticks += entry.clauses.len() as u64;
            let own = entry.variable.lit(true);
            let needs_it = |clause: &[Lit]| {
                clause.contains(&own)
                    && clause
                        .iter()
                        .all(|&lit| lit == own || !self.holds(lit, trail))
            };
            let value = entry.clauses().any(needs_it);
            self.statuses[entry.variable.index()] = Status::Eliminated {
                position: position as u32,
                value,
            };
        }
        ticks
    }
}
