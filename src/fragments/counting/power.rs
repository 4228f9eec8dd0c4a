//! Power structures (Raya and Kunčak, 2022): can some indexes, each with elements that satisfy one
//! formula, make given totals of the weights that their elements have?
//!
//! A region is one solution of the formula. Regions are found on demand: when those known cannot make the
//! totals, Farkas' lemma gives a direction in which they fall short, and the component theory is asked for
//! one that does better. Nothing here knows what the elements are.

use crate::fragments::presburger::Player;
use crate::logic::{Budget, Int, Limited, Sort, Term, Terms};
use crate::model::{Model, Value};
use crate::smt::theories::arith::Separator;

pub struct Region {
    pub weights: Vec<Int>,
    pub elements: Vec<Value>,
}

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

pub struct Power {
    formula: Term,
    component: Player,
    elements: Vec<Term>,
    weights: Vec<Term>,
    pub regions: Vec<Region>,
}

/// `Σ multiplier · term`.
pub fn combination(terms: &mut Terms, multipliers: &[Int], summands: &[Term]) -> Term {
    terms.sum(&terms.combination(summands.iter().copied().zip(multipliers.iter().cloned())))
}

impl Power {
    /// `formula` is ground, and the elements and weights are constants in it.
    pub fn new(formula: Term, elements: Vec<Term>, weights: Vec<Term>) -> Power {
        Power {
            formula,
            component: Player::new(formula),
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
        Ok(self
            .component
            .choose(terms, conditions, budget)?
            .ok()
            .map(|model| self.region(terms, &model)))
    }

    /// Lists at most `most_regions` regions in order to close a gap between rational and whole sizes.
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
        self.regions
            .iter()
            .for_each(|region| separator.add(&region.weights));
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
            } else if self.regions.len() >= most_regions {
                return Ok(Outcome::Unsettled);
            }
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
        let conditions: Vec<Term> = self
            .regions
            .iter()
            .map(|region| &region.weights)
            .chain([&zeros])
            .map(differs)
            .collect();
        terms.and(&conditions)
    }

    /// New constants for the sizes of the known regions, and the formula that they make the totals.
    pub fn sizes_make(&self, terms: &mut Terms, totals: &[Term]) -> (Vec<Term>, Term) {
        let (sizes, zero): (Vec<Term>, _) = (
            self.regions
                .iter()
                .map(|_| terms.fresh("size", &[], Sort::INT))
                .collect(),
            terms.numeral(0),
        );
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

    /// For each weight, a region with it and little else, and one with much else but not it. Such regions
    /// keep the multipliers small, where arbitrary ones make their length grow with each that is added.
    fn seed(&mut self, terms: &mut Terms, budget: &Budget) -> Limited<()> {
        let count = self.weights.len();
        for (special, sign) in (0..count).flat_map(|special| [(special, 1), (special, -1)]) {
            let multipliers: Vec<Int> = (0..count)
                .map(|position| Int::from(if position == special { sign } else { -sign }))
                .collect();
            let order: Vec<usize> = (special..count).chain(0..special).collect();

            let found = self.greedy(terms, &order, &multipliers, budget)?;
            self.regions.extend(found.filter(|region| {
                self.regions
                    .iter()
                    .all(|known| known.weights != region.weights)
            }));
        }
        Ok(())
    }

    /// A region in which as many weights as can be, taken in order, are present or absent as their multipliers prefer.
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
            match self.component.choose(terms, &wishes, budget)? {
                Ok(model) => return Ok(Some(self.region(terms, &model))),
                Err(clashing) => match wishes.iter().rposition(|wish| clashing.contains(wish)) {
                    Some(least_important) => drop(wishes.remove(least_important)),
                    None => return Ok(None),
                },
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
            region
                .weights
                .iter()
                .zip(multipliers)
                .fold(Int::ZERO, |sum, (weight, multiplier)| {
                    sum + weight * multiplier
                })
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
        if best
            .as_ref()
            .is_none_or(|region| gain(region).is_positive())
        {
            return Ok(best);
        }
        let zero = terms.numeral(0);
        // A solver of its own, since the dense row of each such question would slow all later ones.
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
