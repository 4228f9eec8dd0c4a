//! Labels: propositional literals under which clauses hold, the "assertions" of AVATAR (Voronkov,
//! 2014).
//!
//! A clause `C` with the labels `{a, b}` means `a & b -> C`. A conclusion inherits the labels of
//! all its premises. Whoever drives the prover says which labels hold at the moment, and only
//! clauses whose labels all hold take part in the search.
//!
//! ```text
//! p(X) under {a}   subsumes   p(c) under {}
//! ```
//!
//! Here `p(c)` is redundant only while `a` holds. So it is not deleted but frozen on `a`, and it
//! returns when `a` is retracted.

use super::clause::{ClauseId, LabelSet};
use crate::logic::{IdMap, OrderedSet};
use crate::sat::Lit;

/// Whether one label holds, and which clauses its retraction would affect. Both lists may name
/// clauses that have left for another reason since.
#[derive(Default)]
pub struct LabelState {
    pub holds: bool,
    /// Clauses that have this label and became active.
    pub dependents: Vec<ClauseId>,
    /// Clauses that are redundant only while this label holds.
    pub frozen: Vec<ClauseId>,
}

/// The labels of one prover, and the sets of them that clauses carry.
pub struct Labels {
    /// Each set, sorted and without repeats. A [`LabelSet`] is a position here.
    sets: OrderedSet<Box<[Lit]>>,
    /// The results of [`Labels::union`], which every inference calls.
    unions: IdMap<(LabelSet, LabelSet), LabelSet>,
    /// By the label's index. A label beyond the end has never held.
    states: Vec<LabelState>,
    /// Scratch space for a union.
    merged: Vec<Lit>,
}

impl Default for Labels {
    fn default() -> Self {
        // The empty set comes first, to be `LabelSet::EMPTY`.
        let mut sets = OrderedSet::default();
        sets.insert(Box::default());
        Self {
            sets,
            unions: IdMap::default(),
            states: Vec::new(),
            merged: Vec::new(),
        }
    }
}

impl Labels {
    /// The labels in a set, in ascending order.
    pub fn members(&self, set: LabelSet) -> &[Lit] {
        &self.sets[set.0 as usize]
    }

    pub fn singleton(&mut self, label: Lit) -> LabelSet {
        let (position, _) = self.sets.insert_full([label].into());
        LabelSet(position as u32)
    }

    #[inline]
    pub fn union(&mut self, first: LabelSet, second: LabelSet) -> LabelSet {
        if first == second || second == LabelSet::EMPTY {
            return first;
        }
        if first == LabelSet::EMPTY {
            return second;
        }
        *self.unions.entry((first, second)).or_insert_with(|| {
            self.merged.clear();
            self.merged.extend_from_slice(&self.sets[first.0 as usize]);
            self.merged.extend_from_slice(&self.sets[second.0 as usize]);
            self.merged.sort();
            self.merged.dedup();

            // Looking first saves an allocation when the set is known.
            if let Some(known) = self.sets.get_index_of(&self.merged[..]) {
                return LabelSet(known as u32);
            }
            self.sets.insert(self.merged[..].into());
            LabelSet(self.sets.len() as u32 - 1)
        })
    }

    pub fn state_mut(&mut self, label: Lit) -> &mut LabelState {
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

    /// Notes that `clause`, which has the labels `set`, must leave when one of them is retracted.
    pub fn add_dependent(&mut self, set: LabelSet, clause: ClauseId) {
        debug_assert!(self.all_hold(set));
        for label in &self.sets[set.0 as usize] {
            self.states[label.index()].dependents.push(clause);
        }
    }

    /// Notes that `clause`, which has the labels `own`, is redundant under the labels `needed`. It
    /// must return when one of those is retracted, unless it has that label itself.
    pub fn freeze(&mut self, clause: ClauseId, own: LabelSet, needed: LabelSet) {
        let own = &self.sets[own.0 as usize];
        for label in &self.sets[needed.0 as usize] {
            if own.binary_search(label).is_err() {
                self.states[label.index()].frozen.push(clause);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sat::Var;

    #[test]
    fn equal_sets_have_one_number_and_hold_only_in_full() {
        let mut labels = Labels::default();
        let [a, b] = [0, 1].map(|number| Var::numbered(number).lit(true));
        let [only_a, only_b] = [a, b].map(|label| labels.singleton(label));
        let both = labels.union(only_a, only_b);
        assert_eq!(labels.union(only_b, only_a), both);
        assert_eq!(labels.union(both, only_a), both);

        labels.state_mut(a).holds = true;
        assert!(labels.all_hold(only_a));
        assert!(!labels.all_hold(both));
    }
}
