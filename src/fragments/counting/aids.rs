//! What a subproof of a lemma about sizes needs: instances of the checker's laws of sums.
//!
//! ```text
//! lemma   |s ∩ t| - |s| <= 0
//! aid     |s ∩ t| - |s| <= 0   or   exists x. ite(s[x] and t[x], 1, 0) - ite(s[x], 1, 0) > 0
//! ```
//!
//! The subproof then shows that there is no such `x`. None of this is built unless a proof is wanted.

use super::power::Power;
use super::problem::{Problem, Total};
use crate::check::{Summand, axioms_about, finiteness, interval, summation};
use crate::logic::{Budget, IdSet, Int, Limited, Op, Term, Terms};
use crate::proof::{Rule, Step};

/// Both directions.
pub const SIGNS: [Int; 2] = [Int::ONE, Int::MINUS_ONE];

/// Collects the aids for one lemma.
pub struct Aids<'a> {
    terms: &'a mut Terms,
    problem: &'a Problem,
    budget: &'a Budget,
    pub steps: Vec<Step>,
}

/// The size of the interval `low < index <= high` as a sum, and the axiom that says what it is.
pub fn interval_with_length(terms: &mut Terms, index: Term, low: Term, high: Term) -> (Term, Step) {
    let sum = interval(terms, index, low, high);
    let axioms = axioms_about(terms, sum, &[low, high]);
    (
        sum,
        Step::lemma(axioms[0], Rule::Instance, vec![sum, low, high]),
    )
}

/// The two laws which say that a combination of sums is zero, but for its shares at the points.
pub fn both_ways(
    terms: &mut Terms,
    index: Term,
    summands: &[Summand],
    points: &[Term],
    budget: &Budget,
) -> Limited<Vec<Step>> {
    let law = |sign: Int| {
        let signed = |summand: &Summand| Summand {
            factor: &summand.factor * &sign,
            ..summand.clone()
        };
        summation(
            terms,
            index,
            &summands.iter().map(signed).collect::<Vec<_>>(),
            points,
            budget,
        )
    };
    SIGNS.into_iter().map(law).collect()
}

/// `factor` times a sum, whose weight is its own body.
pub fn plain_summand(terms: &mut Terms, factor: Int, sum: Term, index: Term) -> Summand {
    Summand {
        factor,
        sum,
        weight: terms.instantiate_with_witnesses(sum, &[index]),
    }
}

impl<'a> Aids<'a> {
    pub fn new(terms: &'a mut Terms, problem: &'a Problem, budget: &'a Budget) -> Aids<'a> {
        Aids {
            terms,
            problem,
            budget,
            steps: Vec::new(),
        }
    }

    /// For the law that a combination of the totals is not positive, with and without the named indexes.
    pub fn inequality(&mut self, multipliers: &[Int]) -> Limited<()> {
        let used = multipliers
            .iter()
            .enumerate()
            .filter(|(_, factor)| !factor.is_zero());
        let summands: Vec<Summand> = used
            .map(|(position, factor)| self.summand(position, factor.clone()))
            .collect();
        for points in [&self.problem.named, &self.problem.exceptions] {
            let points: Vec<Term> = points.iter().copied().collect();
            self.steps.push(summation(
                self.terms,
                self.problem.index(),
                &summands,
                &points,
                self.budget,
            )?);
        }
        Ok(())
    }

    /// For the law that the unnamed indexes give one total this sign only if one of them has it.
    pub fn sign_of_total(&mut self, position: usize, sign: Int) -> Limited<()> {
        let summand = self.summand(position, sign);
        self.at_unnamed_indexes(&[summand])
    }

    /// Says that each of `sizes` is the number of unnamed indexes in its region, and adds the laws by
    /// which these make the totals.
    pub fn regions(&mut self, power: &Power, sizes: &[Term]) -> Limited<()> {
        let mut counts = Vec::new();
        let mut seen = IdSet::default();
        for (region, &size) in power.regions.iter().zip(sizes) {
            // Indexes without any weight are infinitely many, and add nothing.
            if region.weights.iter().all(Int::is_zero) || !seen.insert(&region.weights) {
                let zero = self.terms.numeral(0);
                self.terms.note_name(size, zero);
                continue;
            }
            let count = self.count_with(&region.weights);
            let unnamed = self
                .problem
                .unnamed_part(self.terms, count.sum, count.weight);
            self.terms.note_name(size, unnamed);
            self.at_unnamed_indexes(std::slice::from_ref(&count))?;
            counts.push((region, count));
        }

        for position in 0..self.problem.weights.len() {
            let mut summands = vec![self.summand(position, Int::ONE)];
            let contributing = counts
                .iter()
                .filter(|(region, _)| !region.weights[position].is_zero());
            summands.extend(contributing.map(|(region, count)| Summand {
                factor: -&region.weights[position],
                ..count.clone()
            }));
            let named: Vec<Term> = self.problem.named.iter().copied().collect();
            self.steps.extend(both_ways(
                self.terms,
                self.problem.index(),
                &summands,
                &named,
                self.budget,
            )?);
        }
        Ok(())
    }

    /// For the claim that the tails can be filled.
    pub fn tails(&mut self) {
        let bases = self
            .problem
            .classes
            .iter()
            .flatten()
            .filter(|base| base.is_finite(self.terms));
        let mut subjects: Vec<Term> = bases.filter_map(|base| base.as_array()).collect();
        subjects.extend(
            self.problem
                .cut_terms
                .iter()
                .chain(&self.problem.exceptions),
        );
        for direction in SIGNS {
            self.steps.push(finiteness(
                self.terms,
                self.problem.index(),
                direction,
                &subjects,
            ));
        }
    }

    /// Minus the number of indexes that have just these weights.
    fn count_with(&mut self, weights: &[Int]) -> Summand {
        let terms = &mut *self.terms;
        let mut equations = Vec::new();
        for (total, value) in self.problem.totals.iter().zip(weights) {
            let value = terms.numeral(value.clone());
            equations.push(terms.eq(total.weight, value));
        }
        let cases = [terms.and(&equations), terms.numeral(1), terms.numeral(0)];
        let weight = terms.build(Op::Ite, &cases);
        Summand {
            factor: Int::MINUS_ONE,
            sum: terms.make(Op::Sum, &[self.problem.index(), weight]),
            weight,
        }
    }

    fn at_unnamed_indexes(&mut self, summands: &[Summand]) -> Limited<()> {
        let named: Vec<Term> = self.problem.named.iter().copied().collect();
        self.steps.push(summation(
            self.terms,
            self.problem.index(),
            summands,
            &named,
            self.budget,
        )?);
        Ok(())
    }

    fn summand(&mut self, position: usize, factor: Int) -> Summand {
        let Total {
            mut whole,
            weight,
            segment,
        } = self.problem.totals[position];
        if let Some([low, high]) = segment {
            let (sum, length) = interval_with_length(self.terms, self.problem.index(), low, high);
            self.steps.push(length);
            whole = sum;
        }
        Summand {
            factor,
            sum: whole,
            weight,
        }
    }
}
