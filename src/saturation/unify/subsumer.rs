//! Matching one clause into another, for subsumption and subsumption resolution at once.
//!
//! The general clause `C` subsumes the special clause `D` if some instance `Cσ` is a submultiset of
//! `D`. If instead one literal of `Cσ` is the negation of a literal `L` of `D`, and the others are
//! in `D` without `L`, then `L` can be cut from `D`.
//!
//! ```text
//! C = p(X) | q(X)    D =  p(a) | q(a) | r    C subsumes D
//!                    D = ~p(a) | q(a) | r    ~p(a) is cut, which leaves q(a) | r
//! ```
//!
//! First each literal of `C` is matched alone, which lists its possible images in `D` and settles
//! most cases. Then a backtracking search picks one image for each literal, with one `σ` for all.
//! Two searches, one for each rule, would repeat most of this work.

use super::matcher::Matcher;
use crate::saturation::bank::Bank;
use crate::saturation::clause::{Direction, Literal};

/// The search gives up after this many steps beyond one for each literal. The problem is
/// NP-complete, and a missed simplification costs only time.
const MOST_STEPS: usize = 3000;

/// What the general clause does to the special one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subsumption {
    /// It makes it redundant.
    Subsumes,
    /// It cuts the literal at this position.
    Cuts(usize),
}

/// A literal of the special clause to which a literal of the general clause can be mapped.
#[derive(Clone, Copy)]
struct Image {
    /// The position in the special clause.
    target: usize,
    /// How the literal there is read.
    direction: Direction,
    /// The signs differ, so choosing this image cuts the target.
    is_cut: bool,
}

/// One literal of the general clause: a level of the search.
struct Level {
    literal: Literal,
    /// Its images are `first..end` in [`Subsumer::images`], those that cut last.
    first: usize,
    end: usize,
    /// The image to try next. While the search is at a deeper level, `next - 1` is the chosen one.
    next: usize,
    /// The matcher's mark from before the chosen image was matched.
    mark: usize,
}

/// The state of the search, kept from call to call for its capacity.
#[derive(Default)]
pub struct Subsumer {
    /// Has no bindings between calls. Its ticks count all the subsumer's work.
    pub matcher: Matcher,
    images: Vec<Image>,
    levels: Vec<Level>,
    /// For each literal of the special clause, whether it is a chosen image.
    is_taken: Vec<bool>,
}

impl Subsumer {
    /// The first way found in which `general` simplifies `special`.
    pub fn check(
        &mut self,
        bank: &Bank,
        general: &[Literal],
        special: &[Literal],
    ) -> Option<Subsumption> {
        debug_assert_eq!(self.matcher.mark(), 0);
        if general.len() > special.len() || !self.find_images(bank, general, special) {
            return None;
        }

        // Literals with few images go first, so that the search fails early.
        self.levels
            .sort_unstable_by_key(|level| level.end - level.first);
        self.is_taken.clear();
        self.is_taken.resize(special.len(), false);
        let outcome = self.search(bank, special);
        self.matcher.clear();
        outcome
    }

    /// Extends the substitution so that the sides of `literal` become those of `target`.
    #[inline]
    fn match_sides(&mut self, bank: &Bank, literal: Literal, target: Literal) -> bool {
        self.matcher.extend(bank, literal.left, target.left)
            && self.matcher.extend(bank, literal.right, target.right)
    }

    /// Lists the images of each literal alone. Fails if one has none, or if two can only cut.
    fn find_images(&mut self, bank: &Bank, general: &[Literal], special: &[Literal]) -> bool {
        self.images.clear();
        self.levels.clear();
        // An earlier literal can only cut, so no other may.
        let mut is_cut_reserved = false;
        for &literal in general {
            let first = self.images.len();
            self.matcher.ticks += special.len() as u64;
            for (target, &other) in special.iter().enumerate() {
                let is_cut = literal.positive != other.positive;
                if literal.is_equation() != other.is_equation() || is_cut && is_cut_reserved {
                    continue;
                }
                for direction in literal.symmetric_directions() {
                    if self.match_sides(bank, literal, other.read(direction)) {
                        self.images.push(Image {
                            target,
                            direction,
                            is_cut,
                        });
                    }
                    self.matcher.clear();
                }
            }

            // Deleting the clause is better than shortening it, so cuts are tried last.
            self.images[first..].sort_unstable_by_key(|image| image.is_cut);
            let Some(best) = self.images.get(first) else {
                return false;
            };
            is_cut_reserved |= best.is_cut;
            self.levels.push(Level {
                literal,
                first,
                end: self.images.len(),
                next: first,
                mark: 0,
            });
        }
        true
    }

    /// Chooses an image for each level: all with different targets, and at most one that cuts.
    fn search(&mut self, bank: &Bank, special: &[Literal]) -> Option<Subsumption> {
        let mut depth = 0;
        // What the images chosen so far amount to.
        let mut outcome = Subsumption::Subsumes;
        for _ in 0..MOST_STEPS + self.levels.len() {
            let Some(level) = self.levels.get_mut(depth) else {
                return Some(outcome);
            };

            if level.next == level.end {
                // No image is left here: take back the choice of the level above, if there is one.
                level.next = level.first;
                depth = depth.checked_sub(1)?;
                let above = &self.levels[depth];
                let undone = self.images[above.next - 1];
                self.matcher.undo(above.mark);
                self.is_taken[undone.target] = false;
                if undone.is_cut {
                    outcome = Subsumption::Subsumes;
                }
                continue;
            }

            let image = self.images[level.next];
            let literal = level.literal;
            let mark = self.matcher.mark();
            level.next += 1;
            level.mark = mark;

            let is_second_cut = image.is_cut && outcome != Subsumption::Subsumes;
            if !self.is_taken[image.target]
                && !is_second_cut
                && self.match_sides(bank, literal, special[image.target].read(image.direction))
            {
                self.is_taken[image.target] = true;
                if image.is_cut {
                    outcome = Subsumption::Cuts(image.target);
                }
                depth += 1;
            } else {
                self.matcher.undo(mark);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::{ORDERED, Workbench};

    fn check(general: &str, special: &str) -> Option<Subsumption> {
        let bench = Workbench::new(ORDERED, &[general, special]);
        Subsumer::default().check(&bench.prover.bank, &bench.clauses[0], &bench.clauses[1])
    }

    #[test]
    fn the_search_takes_back_a_wrong_choice() {
        let outcome = check("p(X) | q(X)", "p(a) | p(b) | q(b) | q(c)");
        assert_eq!(outcome, Some(Subsumption::Subsumes));
    }

    #[test]
    fn the_search_takes_back_a_wrong_cut() {
        let outcome = check("p(X) | q(X)", "~p(a) | ~p(b) | q(b) | q(c)");
        assert!(matches!(outcome, Some(Subsumption::Cuts(_))));
    }
}
