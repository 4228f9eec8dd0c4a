//! What is known of each predicate: lemmas that bound it from above, and facts that bound it from below.
//!
//! A lemma of *level* `n` holds of all that has a derivation of height `n` or less. The *frame* of a level
//! is the conjunction of the lemmas of that level and above. The frame of level 0 is `false`.

use super::cubes::{Cube, Indexes, denial};
use crate::logic::{Term, Terms};

pub type Level = usize;
/// The level of an invariant.
pub const ALWAYS: Level = Level::MAX;

#[derive(Clone)]
pub struct Lemma {
    /// No state that the lemma is about is in it.
    pub cube: Cube,
    /// The negation of the cube, for all values of `indexes`.
    pub formula: Term,
    pub indexes: Vec<Term>,
    /// It is 0 once a stronger lemma has taken its place.
    pub level: Level,
}

impl Lemma {
    pub fn new(terms: &mut Terms, indexes: Indexes, cube: Cube, level: Level) -> Lemma {
        Lemma {
            formula: denial(terms, &cube),
            indexes: indexes.within(terms, &cube),
            level,
            cube,
        }
    }
}

/// A set of states that all have derivations.
pub struct Fact {
    /// It holds for some values of `leftovers`.
    pub formula: Term,
    pub leftovers: Vec<Term>,
    /// The clause that concludes it, and for each of its premises the position of a fact.
    pub clause: usize,
    pub premises: Vec<usize>,
}

/// Both lists only grow.
#[derive(Default)]
pub struct Knowledge {
    pub lemmas: Vec<Lemma>,
    pub facts: Vec<Fact>,
    /// It changes whenever a lemma is added or raised.
    pub version: usize,
}

impl Knowledge {
    /// The highest level of a lemma that denies a part of the cube.
    pub fn level_of(&self, cube: &[Term]) -> Level {
        let denying = self
            .lemmas
            .iter()
            .filter(|lemma| is_part(&lemma.cube, cube));
        denying.map(|lemma| lemma.level).max().unwrap_or(0)
    }

    /// Adds a lemma, or raises the one with its cube.
    pub fn add(&mut self, new: Lemma) {
        match self.lemmas.iter().position(|old| old.cube == new.cube) {
            Some(position) => self.raise(position, new.level),
            None => {
                let level = new.level;
                self.lemmas.push(new);
                self.raise(self.lemmas.len() - 1, level);
            }
        }
    }

    pub fn raise(&mut self, position: usize, level: Level) {
        self.version += 1;
        let level = level.max(self.lemmas[position].level);
        let cube = self.lemmas[position].cube.clone();
        for weaker in &mut self.lemmas {
            if weaker.level <= level && is_part(&cube, &weaker.cube) {
                weaker.level = 0;
            }
        }
        self.lemmas[position].level = level;
    }
}

fn is_part(part: &[Term], whole: &[Term]) -> bool {
    part.len() <= whole.len()
        && part
            .iter()
            .all(|literal| whole.binary_search(literal).is_ok())
}
