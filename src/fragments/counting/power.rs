//! Power structures (Raya and Kunčak, 2022): can some indexes, each with elements that satisfy one
//! formula, make given totals of the weights that their elements have?
//!
//! A *region* is one solution of the formula. With the weights "in `s`" and "in `s ∩ t`":
//!
//! ```text
//! regions   (1, 0)  and  (1, 1)
//! totals    (5, 2)      3 indexes of the first region and 2 of the second
//! totals    (2, 5)      impossible: the multipliers (-1, 1) give them 3, and no region more than 0
//! ```
//!
//! There can be exponentially many regions, so they are found on demand. When those known cannot
//! make the totals, Farkas' lemma gives such multipliers, and the ground solver is asked for a
//! region that they make positive. Nothing here knows what the elements are.

use crate::fragments::presburger::Player;
use crate::logic::{Budget, Int, Limited, Sort, Term, Terms};
use crate::model::{Model, Value};
use crate::smt::theories::arith::Separator;

/// One solution of the formula: the values of its constants.
pub struct Region {
    pub weights: Vec<Int>,
    pub elements: Vec<Value>,
}

/// Whether the totals can be made.
pub enum Outcome {
    /// How many indexes each known region gets.
    Sizes(Vec<Int>),
    /// No region makes this combination of the weights positive, but the totals do.
    Inequality(Vec<Int>),
    /// All regions are known, and no whole numbers of them make the totals.
    Exhausted,
    /// There are too many regions to settle that.
    Unsettled,
}

/// A formula for one index, with those of its regions that have been found.
pub struct Power {
    formula: Term,
    /// A ground solver that has the formula.
    solver: Player,
    elements: Vec<Term>,
    weights: Vec<Term>,
    pub regions: Vec<Region>,
}

/// `Σ multiplier · term`.
pub fn combination(terms: &mut Terms, multipliers: &[Int], summands: &[Term]) -> Term {
    let monomials = summands.iter().copied().zip(multipliers.iter().cloned());
    terms.sum(&terms.combination(monomials))
}

impl Power {
    /// `formula` is ground, and the elements and weights are constants in it.
    pub fn new(formula: Term, elements: Vec<Term>, weights: Vec<Term>) -> Power {
        Power {
            formula,
            solver: Player::new(formula),
            elements,
            weights,
            regions: Vec::new(),
        }
    }

    /// A region in which `conditions` hold.
    pub fn find(
        &mut self,
        terms: &mut Terms,
        conditions: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Region>> {
        let model = self.solver.choose(terms, conditions, budget)?.ok();
        Ok(model.map(|model| self.region(terms, &model)))
    }

    /// First finds regions with which rational sizes make the totals. If whole sizes then do not,
    /// lists further regions, and gives up once there are `most_regions`.
    pub fn realise(
        &mut self,
        terms: &mut Terms,
        totals: &[Int],
        most_regions: usize,
        budget: &Budget,
    ) -> Limited<Outcome> {
        if self.regions.is_empty() && totals.iter().any(|total| !total.is_zero()) {
            self.seed(terms, budget)?;
        }
        let mut separator = Separator::new(totals);
        for region in &self.regions {
            separator.add(&region.weights);
        }
        while let Some(multipliers) = separator.multipliers(budget)? {
            let Some(region) = self.best_along(terms, &multipliers, budget)? else {
                return Ok(Outcome::Inequality(multipliers));
            };
            separator.add(&region.weights);
            self.regions.push(region);
        }
        loop {
            if let Some(sizes) = self.whole_sizes(terms, totals, budget)? {
                return Ok(Outcome::Sizes(sizes));
            }
            if self.regions.len() >= most_regions {
                return Ok(Outcome::Unsettled);
            }
            // Doubling keeps the number of searches for whole sizes logarithmic.
            let known = self.regions.len();
            while self.regions.len() <= 2 * known {
                let is_new = self.is_unknown_region(terms, &self.weights);
                let Some(region) = self.find(terms, &[is_new], budget)? else {
                    break;
                };
                self.regions.push(region);
            }
            if self.regions.len() == known {
                return Ok(Outcome::Exhausted);
            }
        }
    }

    /// That `weights` are not all zero, and not those of any known region.
    pub fn is_unknown_region(&self, terms: &mut Terms, weights: &[Term]) -> Term {
        let zeros = vec![Int::ZERO; weights.len()];
        let differs = |known: &Vec<Int>| {
            let differences = weights.iter().zip(known).map(|(&weight, value)| {
                let value = terms.numeral(value.clone());
                terms.ne(weight, value)
            });
            let differences: Vec<Term> = differences.collect();
            terms.or(&differences)
        };
        let known = self.regions.iter().map(|region| &region.weights);
        let conditions: Vec<Term> = known.chain([&zeros]).map(differs).collect();
        terms.and(&conditions)
    }

    /// New constants for the sizes of the known regions, and the formula that they make the totals.
    pub fn sizes_make(&self, terms: &mut Terms, totals: &[Term]) -> (Vec<Term>, Term) {
        let new_size = |_| terms.fresh("size", &[], Sort::INT);
        let sizes: Vec<Term> = self.regions.iter().map(new_size).collect();
        let zero = terms.numeral(0);
        let mut conditions: Vec<Term> = sizes.iter().map(|&size| terms.le(zero, size)).collect();
        for (position, &total) in totals.iter().enumerate() {
            let multipliers: Vec<Int> = self
                .regions
                .iter()
                .map(|region| region.weights[position].clone())
                .collect();
            let sum = combination(terms, &multipliers, &sizes);
            conditions.extend([terms.le(sum, total), terms.le(total, sum)]);
        }
        let formula = terms.and(&conditions);
        (sizes, formula)
    }

    /// Natural numbers of the known regions that make the totals.
    fn whole_sizes(
        &self,
        terms: &mut Terms,
        totals: &[Int],
        budget: &Budget,
    ) -> Limited<Option<Vec<Int>>> {
        let totals: Vec<Term> = totals
            .iter()
            .map(|total| terms.numeral(total.clone()))
            .collect();
        let (sizes, formula) = self.sizes_make(terms, &totals);
        let model = Player::new(formula).choose(terms, &[], budget)?.ok();
        Ok(model.map(|model| {
            sizes
                .iter()
                .map(|&size| model.constant(terms, size).as_int().clone())
                .collect()
        }))
    }

    /// For each weight, finds a region with it and little else, and one with much else but not it.
    /// Such regions keep the multipliers small, where arbitrary ones make them ever longer.
    fn seed(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<()> {
        let count = self.weights.len();
        for special in 0..count {
            let order: Vec<usize> = (special..count).chain(0..special).collect();
            for sign in [1, -1] {
                let mut multipliers = vec![Int::from(-sign); count];
                multipliers[special] = Int::from(sign);
                if let Some(region) = self.greedy(terms, &order, &multipliers, budget)?
                    && self
                        .regions
                        .iter()
                        .all(|known| known.weights != region.weights)
                {
                    self.regions.push(region);
                }
            }
        }
        Ok(())
    }

    /// A region in which a weight is present if its multiplier is positive, and absent if that is
    /// negative. Where these wishes clash, the one that comes last in `order` is dropped.
    fn greedy(
        &mut self,
        terms: &mut Terms,
        order: &[usize],
        multipliers: &[Int],
        budget: &Budget,
    ) -> Limited<Option<Region>> {
        let zero = terms.numeral(0);
        let wish = |&position: &usize| {
            let is_absent = terms.le(self.weights[position], zero);
            terms.signed(is_absent, multipliers[position].is_negative())
        };
        let mut wishes: Vec<Term> = order.iter().map(wish).collect();
        loop {
            match self.solver.choose(terms, &wishes, budget)? {
                Ok(model) => return Ok(Some(self.region(terms, &model))),
                Err(clashing) => {
                    let Some(last) = wishes.iter().rposition(|wish| clashing.contains(wish)) else {
                        return Ok(None);
                    };
                    wishes.remove(last);
                }
            }
        }
    }

    /// A region that makes the combination positive: a greedy choice if that does, and else any.
    fn best_along(
        &mut self,
        terms: &mut Terms,
        multipliers: &[Int],
        budget: &Budget,
    ) -> Limited<Option<Region>> {
        let gain = |region: &Region| {
            let pairs = region.weights.iter().zip(multipliers);
            pairs.fold(Int::ZERO, |sum, (weight, factor)| sum + weight * factor)
        };
        let mut order: Vec<usize> = (0..multipliers.len())
            .filter(|&position| !multipliers[position].is_zero())
            .collect();
        order.sort_by_key(|&position| std::cmp::Reverse(multipliers[position].abs()));
        let largest_first = self.greedy(terms, &order, multipliers, budget)?;
        order.sort_by_key(|&position| multipliers[position].is_negative());
        let gains_first = self.greedy(terms, &order, multipliers, budget)?;
        let best = largest_first
            .into_iter()
            .chain(gains_first)
            .max_by_key(gain);
        match best {
            // The formula has no solution at all.
            None => return Ok(None),
            Some(region) if gain(&region).is_positive() => return Ok(Some(region)),
            Some(_) => {}
        }
        let zero = terms.numeral(0);
        // A solver of its own, since the dense row of such a question would slow all later ones.
        let sum = combination(terms, multipliers, &self.weights);
        let parts = [self.formula, terms.lt(zero, sum)];
        let model = Player::new(terms.and(&parts)).choose(terms, &[], budget)?;
        Ok(model.ok().map(|model| self.region(terms, &model)))
    }

    fn region(&self, terms: &Terms, model: &Model) -> Region {
        let value = |&constant: &Term| model.constant(terms, constant);
        Region {
            weights: self
                .weights
                .iter()
                .map(|weight| value(weight).as_int().clone())
                .collect(),
            elements: self.elements.iter().map(value).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    /// The weights are `i` and `j`.
    fn realise(formula: &str, totals: [i64; 2]) -> (Outcome, Vec<Region>) {
        let mut terms = Fixture::default();
        let budget = Budget::new(None, None);
        let formula = terms.read(formula);
        let formula = terms
            .simplify(formula, &mut Default::default(), &budget)
            .unwrap();
        let mut power = Power::new(formula, Vec::new(), vec![terms.read("i"), terms.read("j")]);
        let outcome = power.realise(&mut terms, &totals.map(Int::from), usize::MAX, &budget);
        (outcome.unwrap(), power.regions)
    }

    fn dot(left: &[Int], right: impl IntoIterator<Item = Int>) -> Int {
        left.iter()
            .zip(right)
            .fold(Int::ZERO, |sum, (a, b)| sum + a * &b)
    }

    const SUBSET: &str = "(and (<= 0 j) (<= j i) (<= i 1))";

    #[test]
    fn sizes_make_the_totals() {
        let (Outcome::Sizes(sizes), regions) = realise(SUBSET, [5, 2]) else {
            panic!("a set of 5 has a subset of 2");
        };
        let total = |sum: usize| dot(&sizes, regions.iter().map(|own| own.weights[sum].clone()));
        assert_eq!([total(0), total(1)], [5, 2].map(Int::from));
    }

    #[test]
    fn an_inequality_separates_the_totals_from_every_region() {
        let (Outcome::Inequality(multipliers), _) = realise(SUBSET, [2, 5]) else {
            panic!("a set of 2 has no subset of 5");
        };
        let is_positive =
            |weights: [i64; 2]| dot(&multipliers, weights.map(Int::from)).is_positive();
        assert!(is_positive([2, 5]));
        assert!(!is_positive([1, 0]) && !is_positive([1, 1]));
    }

    #[test]
    fn rational_sizes_are_not_enough() {
        let (outcome, _) = realise("(and (= i 2) (= j 0))", [3, 0]);
        assert!(matches!(outcome, Outcome::Exhausted));
    }
}
