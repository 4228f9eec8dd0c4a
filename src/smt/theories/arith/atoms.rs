//! The atoms of arithmetic, and the explanations of those that are implied.
//!
//! An *atom* is a comparison `variable <= bound` for which the search has a literal. Over the
//! integers its negation is `variable >= bound + 1`, so one kind of atom serves for both sides.
//! Over the reals it is `variable >= bound + δ`.
//!
//! The atoms of a variable are kept sorted, so that those which a bound decides are found by binary
//! search:
//!
//! ```text
//! atoms of x       x <= 0     x <= 3     x <= 5     x <= 9
//! given x <= 4                           true       true
//! given x >= 4     false      false
//! ```

use super::variable::{Limit, Side, Var};
use std::ops::{Not, Range};

/// An atom, by the order in which atoms were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AtomId(u32);

impl AtomId {
    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// The comparison `variable <= bound`.
pub struct Atom<R> {
    pub variable: Var,
    pub bound: Limit,
    /// The caller's literal that says that the comparison holds.
    pub literal: R,
    /// Where its reasons are in [`Atoms::reasons`]. It is stale unless the atom is implied now.
    explanation: Range<usize>,
}

impl<R: Copy + Not<Output = R>> Atom<R> {
    /// The literal that bounds the variable on this side: the atom's own, or its negation.
    #[inline]
    pub fn literal_on(&self, side: Side) -> R {
        match side {
            Side::Upper => self.literal,
            Side::Lower => !self.literal,
        }
    }
}

/// All atoms, no two of them the same. `R` is the caller's type of literals.
pub struct Atoms<R> {
    /// By id.
    atoms: Vec<Atom<R>>,
    /// By variable: its atoms, by ascending bound.
    by_variable: Vec<Vec<AtomId>>,
    /// The reasons of the implied atoms, back to back. They are written down at once, since the row
    /// that gave them may have been pivoted by the time that the search asks.
    reasons: Vec<R>,
    /// For each open decision level, the length of `reasons` when it was opened.
    level_starts: Vec<usize>,
}

impl<R> Default for Atoms<R> {
    fn default() -> Self {
        Self {
            atoms: Vec::new(),
            by_variable: Vec::new(),
            reasons: Vec::new(),
            level_starts: Vec::new(),
        }
    }
}

impl<R> std::ops::Index<AtomId> for Atoms<R> {
    type Output = Atom<R>;

    #[inline]
    fn index(&self, id: AtomId) -> &Atom<R> {
        &self.atoms[id.index()]
    }
}

impl<R: Copy + Not<Output = R>> Atoms<R> {
    /// Makes room for the atoms of a new variable.
    pub fn add_variable(&mut self) {
        self.by_variable.push(Vec::new());
    }

    /// All atoms, oldest first.
    pub fn all(&self) -> &[Atom<R>] {
        &self.atoms
    }

    /// Whether some atom compares this variable.
    #[inline]
    pub fn mention(&self, variable: Var) -> bool {
        !self.by_variable[variable.index()].is_empty()
    }

    /// The literal for `variable <= bound`. If the atom is new, `new_literal` is asked for one.
    pub fn literal_for(
        &mut self,
        variable: Var,
        bound: Limit,
        new_literal: impl FnOnce(AtomId) -> R,
    ) -> R {
        let position = self.count_below(variable, &bound);
        if let Some(&known) = self.by_variable[variable.index()].get(position)
            && self[known].bound == bound
        {
            return self[known].literal;
        }

        let id = AtomId(self.atoms.len() as u32);
        let literal = new_literal(id);
        self.by_variable[variable.index()].insert(position, id);
        self.atoms.push(Atom {
            variable,
            bound,
            literal,
            explanation: 0..0,
        });
        literal
    }

    /// The true literals that imply an atom or its negation, while that is implied.
    pub fn explanation(&self, id: AtomId) -> &[R] {
        &self.reasons[self[id].explanation.clone()]
    }

    /// Offers to `imply` each atom of `variable` that is decided by its bound `limit`, which has
    /// this `reason`, and was not by the looser bound `old_limit`.
    ///
    /// `imply` makes a literal true if it is unassigned, and returns whether it was.
    pub fn imply_all(
        &mut self,
        variable: Var,
        side: Side,
        limit: &Limit,
        old_limit: Option<&Limit>,
        reason: R,
        imply: &mut impl FnMut(R) -> bool,
    ) {
        let ids = &self.by_variable[variable.index()];
        let new_position = self.count_below(variable, limit);
        let old_position = old_limit.map(|old| self.count_below(variable, old));
        let decided = match side {
            Side::Upper => new_position..old_position.unwrap_or(ids.len()),
            Side::Lower => old_position.unwrap_or(0)..new_position,
        };

        // They all share one explanation.
        let start = self.reasons.len();
        self.reasons.push(reason);
        for id in &ids[decided] {
            let atom = &mut self.atoms[id.index()];
            if imply(atom.literal_on(side)) {
                atom.explanation = start..start + 1;
            }
        }
    }

    /// Offers to `imply` the tightest atom that follows from a bound of `limit` on `variable`. The
    /// looser ones follow from that atom, once it is asserted.
    ///
    /// Returns whether the atom was unassigned. Only then is `explain` asked to append the reasons.
    #[inline]
    pub fn imply_tightest(
        &mut self,
        variable: Var,
        side: Side,
        limit: &Limit,
        imply: &mut impl FnMut(R) -> bool,
        explain: impl FnOnce(&mut Vec<R>),
    ) -> bool {
        let ids = &self.by_variable[variable.index()];
        let (below, from_limit) = ids.split_at(self.count_below(variable, limit));
        let tightest = match side {
            Side::Upper => from_limit.first(),
            Side::Lower => below.last(),
        };
        let Some(id) = tightest else {
            return false;
        };

        let atom = &mut self.atoms[id.index()];
        if !imply(atom.literal_on(side)) {
            return false;
        }
        let start = self.reasons.len();
        explain(&mut self.reasons);
        atom.explanation = start..self.reasons.len();
        true
    }

    /// Starts a decision level.
    pub fn open_level(&mut self) {
        self.level_starts.push(self.reasons.len());
    }

    /// Drops the explanations of the decision levels above `level`. The atoms themselves stay.
    pub fn backtrack(&mut self, level: usize) {
        self.reasons.truncate(self.level_starts[level]);
        self.level_starts.truncate(level);
    }

    /// How many of a variable's atoms have a bound below `limit`.
    fn count_below(&self, variable: Var, limit: &Limit) -> usize {
        self.by_variable[variable.index()].partition_point(|&id| self[id].bound < *limit)
    }
}
