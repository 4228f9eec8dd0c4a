//! `distinct` as a constraint of its own.
//!
//! Over n terms it says as much as n(n-1)/2 disequalities. A short one is written out, since the
//! search can propagate those. A long one stays whole, and the ground solver looks only at the
//! pairs that collide.

use super::{Budget, IdMap, Limited, Op, Sort, Term, Terms, walk};

/// Up to here there are at most 496 pairs, which cost less to encode than to find one by one.
const LONGEST_EXPANDED: usize = 32;
/// The cost of making a disequation.
const TICKS_FOR_A_PAIR: u64 = 20;

/// How often a term occurs among others.
#[derive(Clone, Copy)]
struct Occurrences {
    at_least_once: Term,
    at_least_twice: Term,
}

impl Terms {
    /// That all operands differ, simplified.
    pub fn distinct(&mut self, operands: &[Term]) -> Term {
        let mut sorted = operands.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let sort = self.sort(operands[0]);
        let has_known_size = sort == Sort::BOOL || self.is_word_sort(sort);
        let are_too_many = has_known_size && operands.len() > self.least_size(sort);
        if sorted.len() < operands.len() || are_too_many {
            Term::FALSE
        } else if sorted.iter().all(|&operand| self.is_value(operand)) {
            Term::TRUE
        } else {
            self.make(Op::Distinct, &sorted)
        }
    }

    /// As [`Terms::distinct`], but in pairs unless the ground solver can take it whole. The
    /// procedures for quantifiers and for arrays need to see each equation that they are concerned
    /// with.
    pub(super) fn distinct_or_pairs(
        &mut self,
        operands: &[Term],
        budget: &Budget,
    ) -> Limited<Term> {
        let stays_whole = operands.len() > LONGEST_EXPANDED
            && !self.is_array_sort(self.sort(operands[0]))
            && self.sort(operands[0]) != Sort::REAL
            && operands.iter().all(|&operand| self.is_closed(operand));
        if stays_whole {
            Ok(self.distinct(operands))
        } else {
            self.pairwise_distinct(operands, budget)
        }
    }

    fn pairwise_distinct(&mut self, operands: &[Term], budget: &Budget) -> Limited<Term> {
        let mut differences = Vec::new();
        for (position, &right) in operands.iter().enumerate() {
            budget.spend(TICKS_FOR_A_PAIR * position as u64)?;
            for &left in &operands[..position] {
                differences.push(self.ne(left, right));
            }
        }
        Ok(self.and(&differences))
    }

    /// Simplifies, and writes every `distinct` out, for an engine that knows only equations.
    pub fn simplify_to_pairs(
        &mut self,
        root: Term,
        memo: &mut IdMap<Term, Term>,
        budget: &Budget,
    ) -> Limited<Term> {
        let simplified = self.simplify(root, memo, budget)?;
        if !self.has_distinct(simplified) {
            return Ok(simplified);
        }
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| out.extend(terms.args(term));
        walk::try_fold(
            self,
            simplified,
            &mut IdMap::default(),
            children,
            |terms, term, args| match terms.op(term) {
                Op::Distinct => terms.pairwise_distinct(args, budget),
                _ if terms.args(term) == args => Ok(term),
                op => Ok(terms.build(op, args)),
            },
        )
    }

    /// That two of the operands equal `value`, in a formula of linear size.
    pub fn occurs_twice(&mut self, value: Term, operands: &[Term]) -> Term {
        self.occurrences(value, operands).at_least_twice
    }

    /// Halves the operands, so the recursion is only as deep as their logarithm.
    fn occurrences(&mut self, value: Term, operands: &[Term]) -> Occurrences {
        if let [only] = *operands {
            return Occurrences {
                at_least_once: self.eq(value, only),
                at_least_twice: Term::FALSE,
            };
        }
        let (first, second) = operands.split_at(operands.len() / 2);
        let first = self.occurrences(value, first);
        let second = self.occurrences(value, second);
        let in_both = self.and(&[first.at_least_once, second.at_least_once]);
        Occurrences {
            at_least_once: self.or(&[first.at_least_once, second.at_least_once]),
            at_least_twice: self.or(&[first.at_least_twice, second.at_least_twice, in_both]),
        }
    }
}
