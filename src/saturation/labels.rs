//! Labels: propositional literals under which clauses hold, as in AVATAR (Voronkov, 2014).

use super::clause::ClauseId;
use crate::logic::{IdMap, OrderedSet};
use crate::sat::Lit;

/// An interned set of labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LabelSet(u32);

impl LabelSet {
    pub const EMPTY: LabelSet = LabelSet(0);
}

#[derive(Default)]
pub struct LabelState {
    pub holds: bool,
    /// Clauses that became active under this label.
    pub dependents: Vec<ClauseId>,
    /// Clauses that are redundant only while this label holds.
    pub frozen: Vec<ClauseId>,
}

pub struct Labels {
    sets: OrderedSet<Box<[Lit]>>,
    unions: IdMap<(LabelSet, LabelSet), LabelSet>,
    states: Vec<LabelState>,
    scratch: Vec<Lit>,
}

impl Default for Labels {
    fn default() -> Self {
        let sets = [Box::default()].into_iter().collect();
        Self {
            sets,
            unions: IdMap::default(),
            states: Vec::new(),
            scratch: Vec::new(),
        }
    }
}

impl Labels {
    pub fn members(&self, set: LabelSet) -> &[Lit] {
        &self.sets[set.0 as usize]
    }

    pub fn singleton(&mut self, label: Lit) -> LabelSet {
        LabelSet(self.sets.insert_full([label].into()).0 as u32)
    }

    #[inline]
    pub fn union(&mut self, first: LabelSet, second: LabelSet) -> LabelSet {
        if first == second || second == LabelSet::EMPTY {
            return first;
        } else if first == LabelSet::EMPTY {
            return second;
        }
        *self.unions.entry((first, second)).or_insert_with(|| {
            self.scratch.clear();
            self.scratch.extend(
                self.sets[first.0 as usize]
                    .iter()
                    .chain(&self.sets[second.0 as usize]),
            );
            self.scratch.sort();
            self.scratch.dedup();
            let known = self.sets.get_index_of(&self.scratch[..]);
            LabelSet(
                known.unwrap_or_else(|| self.sets.insert_full(self.scratch[..].into()).0) as u32,
            )
        })
    }

    pub fn state(&mut self, label: Lit) -> &mut LabelState {
        if self.states.len() <= label.index() {
            self.states
                .resize_with(label.index() + 1, LabelState::default);
        }
        &mut self.states[label.index()]
    }

    pub fn holds(&self, label: Lit) -> bool {
        self.states
            .get(label.index())
            .is_some_and(|state| state.holds)
    }

    pub fn all_hold(&self, set: LabelSet) -> bool {
        self.members(set).iter().all(|&label| self.holds(label))
    }

    pub fn add_dependent(&mut self, set: LabelSet, clause: ClauseId) {
        self.sets[set.0 as usize]
            .iter()
            .for_each(|label| self.states[label.index()].dependents.push(clause));
    }

    /// Notes that `clause`, which has the labels `own`, must return when another one of `needed` goes.
    pub fn freeze(&mut self, clause: ClauseId, own: LabelSet, needed: LabelSet) {
        for label in &self.sets[needed.0 as usize] {
            if self.sets[own.0 as usize].binary_search(label).is_err() {
                self.states[label.index()].frozen.push(clause);
            }
        }
    }
}
