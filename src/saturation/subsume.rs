//! Subsumption and subsumption resolution, in one search.
//!
//! `C` subsumes `D` if `Cσ` is a submultiset of `D`. If instead one literal of `Cσ` is the negation of
//! a literal `L` of `D`, and the others are in `D` without `L`, then `L` can be cut from `D`.

use super::bank::Bank;
use super::clause::Literal;
use super::unify::Matcher;

/// The problem is NP-complete, and a missed simplification costs only time.
const MOST_STEPS: u32 = 3000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subsumption {
    Subsumes,
    /// The literal at this position can be cut.
    Cuts(usize),
}

/// A way to map one literal of the general clause.
#[derive(Clone, Copy)]
struct Image {
    target: usize,
    flipped: bool,
    is_negated: bool,
}

/// One literal of the general clause, with its images in `first..end`.
struct Choice {
    literal: Literal,
    first: usize,
    end: usize,
    next: usize,
    mark: usize,
}

#[derive(Default)]
pub struct Subsumer {
    pub matcher: Matcher,
    images: Vec<Image>,
    choices: Vec<Choice>,
    is_taken: Vec<bool>,
}

impl Subsumer {
    pub fn check(
        &mut self,
        bank: &Bank,
        general: &[Literal],
        special: &[Literal],
    ) -> Option<Subsumption> {
        if general.len() > special.len() || !self.find_images(bank, general, special) {
            return None;
        }
        self.choices
            .sort_unstable_by_key(|choice| choice.end - choice.first);
        self.is_taken.clear();
        self.is_taken.resize(special.len(), false);
        let outcome = self.search(bank, special);
        self.matcher.undo(0);
        outcome
    }

    #[inline]
    fn maps(&mut self, bank: &Bank, literal: Literal, target: Literal, flipped: bool) -> bool {
        let (left, right) = target.sides(flipped);
        self.matcher.extend(bank, literal.left, left)
            && self.matcher.extend(bank, literal.right, right)
    }

    /// Matches each literal alone. Fails early if one has no image, or two have only negated ones.
    fn find_images(&mut self, bank: &Bank, general: &[Literal], special: &[Literal]) -> bool {
        self.images.clear();
        self.choices.clear();
        let mut must_cut = false;
        for &literal in general {
            let first = self.images.len();
            self.matcher.ticks += special.len() as u64;
            for (target, &other) in special.iter().enumerate() {
                let is_negated = literal.positive != other.positive;
                if literal.is_equation() != other.is_equation() || is_negated && must_cut {
                    continue;
                }
                for &flipped in &[false, true][..1 + usize::from(literal.is_equation())] {
                    if self.maps(bank, literal, other, flipped) {
                        self.images.push(Image {
                            target,
                            flipped,
                            is_negated,
                        });
                    }
                    self.matcher.undo(0);
                }
            }
            self.images[first..].sort_unstable_by_key(|image| image.is_negated);
            let Some(best) = self.images.get(first) else {
                return false;
            };
            must_cut |= best.is_negated;
            self.choices.push(Choice {
                literal,
                first,
                end: self.images.len(),
                next: first,
                mark: 0,
            });
        }
        true
    }

    fn search(&mut self, bank: &Bank, special: &[Literal]) -> Option<Subsumption> {
        let (mut depth, mut cut) = (0, None);
        for _ in 0..MOST_STEPS as usize + self.choices.len() {
            let Some(choice) = self.choices.get_mut(depth) else {
                return Some(cut.map_or(Subsumption::Subsumes, Subsumption::Cuts));
            };
            if choice.next == choice.end {
                choice.next = choice.first;
                depth = depth.checked_sub(1)?;
                let Choice { next, mark, .. } = self.choices[depth];
                let undone = self.images[next - 1];
                self.is_taken[undone.target] = false;
                cut = cut.filter(|_| !undone.is_negated);
                self.matcher.undo(mark);
                continue;
            }
            let (image, literal, mark) = (
                self.images[choice.next],
                choice.literal,
                self.matcher.mark(),
            );
            (choice.next, choice.mark) = (choice.next + 1, mark);
            let is_free = !(self.is_taken[image.target] || image.is_negated && cut.is_some());
            if is_free && self.maps(bank, literal, special[image.target], image.flipped) {
                self.is_taken[image.target] = true;
                cut = cut.or(image.is_negated.then_some(image.target));
                depth += 1;
            } else {
                self.matcher.undo(mark);
            }
        }
        None
    }
}
