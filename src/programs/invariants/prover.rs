//! Showing that a cube is *blocked* at a level: no clause concludes a state in it from the frames below.
//!
//! The cube of an obligation is small, and a lemma that denies only that is of little use. So it is
//! widened for as long as it stays blocked:
//!
//! ```text
//! x >= 3,  y <= 2,  z = 0        without what the unsat cores lack, and then without any other literal
//! x >= 3,  y <= 2                with two bounds added up, as in a Farkas combination
//! x - y >= 1
//! ```

use super::cubes::{Cube, Indexes, as_bound, eliminated, normalised, read_indexes};
use super::frames::{ALWAYS, Knowledge, Lemma, Level};
use super::steps::{Question, Reply, Stepper};
use crate::logic::{Budget, Int, Limited, Linear, Term, Terms};
use crate::programs::clauses::{PredicateId, System};

/// In a longer cube, the pairs of bounds are too many to try.
const MOST_COMBINED_LITERALS: usize = 4;
/// After so many literals in a row that cannot be dropped, the others seldom can.
const MOST_FAILURES: usize = 10;

pub struct Prover {
    pub system: System,
    /// By predicate.
    pub producers: Vec<Vec<usize>>,
    pub knowledge: Vec<Knowledge>,
    /// By clause.
    pub steppers: Vec<Stepper>,
    pub indexes: Indexes,
}

/// A predicate at a level.
#[derive(Clone, Copy)]
pub struct Place {
    pub predicate: PredicateId,
    pub level: Level,
}

impl Prover {
    pub fn new(terms: &Terms, system: System, indexes: Indexes) -> Prover {
        Prover {
            producers: system.producers(),
            knowledge: system
                .predicates
                .iter()
                .map(|_| Knowledge::default())
                .collect(),
            steppers: system
                .clauses
                .iter()
                .map(|clause| Stepper::new(terms, &system, clause, indexes))
                .collect(),
            indexes,
            system,
        }
    }

    pub fn add_lemma(&mut self, terms: &mut Terms, place: Place, cube: Cube) {
        let lemma = Lemma::new(terms, self.indexes, cube, place.level);
        self.knowledge[place.predicate].add(lemma);
    }

    /// If the cube is blocked, a part of it that is.
    pub fn blocked_part(
        &mut self,
        terms: &mut Terms,
        place: Place,
        cube: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Cube>> {
        let level = if place.level == ALWAYS {
            ALWAYS
        } else {
            place.level - 1
        };
        let question = Question {
            cube,
            level,
            reached: 0,
        };
        let mut is_needed = vec![false; cube.len()];
        for position in 0..self.producers[place.predicate].len() {
            let clause = self.producers[place.predicate][position];
            let Reply::Impossible(needed) =
                self.steppers[clause].ask(terms, &self.knowledge, &question, budget)?
            else {
                // The next question is likely to fail at the same clause.
                self.producers[place.predicate][..=position].rotate_right(1);
                return Ok(None);
            };
            for literal in needed {
                is_needed[literal] = true;
            }
        }
        Ok(Some(
            cube.iter()
                .zip(is_needed)
                .filter(|&(_, is_needed)| is_needed)
                .map(|(&literal, _)| literal)
                .collect(),
        ))
    }

    /// A wider cube than `cube`, which is blocked, that is blocked too.
    pub fn generalise(
        &mut self,
        terms: &mut Terms,
        place: Place,
        mut cube: Cube,
        budget: &Budget,
    ) -> Limited<Cube> {
        let mut failures = 0;
        for literal in cube.clone().into_iter().rev() {
            let Ok(position) = cube.binary_search(&literal) else {
                continue;
            };
            let mut shorter = cube.clone();
            shorter.remove(position);
            match self.blocked_part(terms, place, &shorter, budget)? {
                Some(part) => (cube, failures) = (part, 0),
                None if failures == MOST_FAILURES => break,
                None => failures += 1,
            }
        }

        // An index that nothing is read at any more would never be matched.
        for index in self.indexes.within(terms, &cube) {
            let reads: Vec<Term> = read_indexes(terms, &cube).into_iter().collect();
            if !self.indexes.within(terms, &reads).contains(&index) {
                let wider = eliminated(terms, &cube, index);
                cube = self
                    .blocked_part(terms, place, &wider, budget)?
                    .unwrap_or(cube);
            }
        }
        while let Some(shorter) = self.combine_bounds(terms, place, &cube, budget)? {
            cube = shorter;
        }
        Ok(cube)
    }

    /// The cube with a weighted sum in place of two of its bounds, if some such cube is blocked.
    fn combine_bounds(
        &mut self,
        terms: &mut Terms,
        place: Place,
        cube: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Cube>> {
        if cube.len() > MOST_COMBINED_LITERALS || !self.indexes.within(terms, cube).is_empty() {
            return Ok(None);
        }
        let bounds: Vec<(Term, Linear)> = cube
            .iter()
            .filter_map(|&literal| Some((literal, as_bound(terms, literal)?)))
            .collect();
        for (position, (later, second)) in bounds.iter().enumerate() {
            for (earlier, first) in &bounds[..position] {
                for sum in weighted_sums(first, second) {
                    let mut literals = vec![terms.at_most_zero(sum)];
                    literals.extend(
                        cube.iter()
                            .filter(|&literal| literal != earlier && literal != later),
                    );
                    let wider = normalised(terms, &literals);
                    if let Some(part) = self.blocked_part(terms, place, &wider, budget)? {
                        return Ok(Some(part));
                    }
                }
            }
        }
        Ok(None)
    }
}

/// The sums in which a summand cancels, and the plain one.
fn weighted_sums(first: &Linear, second: &Linear) -> Vec<Linear> {
    let mut sums = Vec::new();
    for (summand, own) in &first.monomials {
        if let Some(other) = second
            .coefficient(*summand)
            .filter(|other| other.is_negative() != own.is_negative())
        {
            sums.push(first.scaled(&other.abs()).plus(second, &own.abs()));
        }
    }
    sums.push(first.clone().plus(second, &Int::ONE));
    sums.dedup();
    sums.retain(|sum| !sum.is_constant());
    sums
}
