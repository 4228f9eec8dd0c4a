//! Skolem arithmetic as a power of the naturals: a positive number is the multiset of its prime
//! factors.
//!
//! Products become sums of multiplicities, and divisibility becomes inclusion. The primes that
//! divide a numeral are named indexes, and any other index stands for a prime of its own.
//!
//! ```text
//! x * y = 12       forall p. X[p] + Y[p] = (if p = 2 then 2 else if p = 3 then 1 else 0)
//! x mod y = 0      forall p. Y[p] <= X[p]
//! ```

use crate::logic::{
    ArithOp, Budget, IdMap, IdSet, Int, Limited, Op, OrderedMap, Sort, SortKind, Term, Terms,
};
use crate::model::{Model, Value};
use std::collections::{BTreeMap, BTreeSet};

/// Numerals are factored by trial division up to this, so one with two larger factors is not
/// recognised.
const LARGEST_TRIAL_DIVISOR: i64 = 1_000_000;

/// A problem about products of positive numbers, translated.
pub struct Skolem {
    /// The formulas about multisets, one for each that was given.
    pub formulas: Vec<Term>,
    /// For each integer constant, the multiset of its prime factors.
    bags: OrderedMap<Term, Term>,
    /// The primes that divide a numeral. Each is its own index.
    primes: BTreeSet<Int>,
    /// The variable for a prime.
    index: Term,
}

/// Each prime factor with its multiplicity, unless trial division does not get that far.
fn factors(mut number: Int) -> Option<BTreeMap<Int, i64>> {
    let mut factors = BTreeMap::new();
    for divisor in (2..=LARGEST_TRIAL_DIVISOR).map(Int::from) {
        while divisor.divides(&number) {
            number = number.div_euclid(&divisor);
            *factors.entry(divisor.clone()).or_default() += 1;
        }
        if &divisor * &divisor > number {
            if !number.is_one() {
                factors.insert(number, 1);
            }
            return Some(factors);
        }
    }
    None
}

/// The terms `t` for which a clause is `not (t <= n)`, with a numeral `n >= 0`.
fn asserted_positive(terms: &mut Terms, formulas: &[Term]) -> IdSet<Term> {
    let mut positive = IdSet::default();
    for clause in terms.clauses(formulas) {
        if let (atom, false) = terms.signed_atom(clause)
            && let (Op::Arith(ArithOp::Le), &[term, bound]) = (terms.op(atom), terms.args(atom))
            && terms
                .as_numeral(bound)
                .is_some_and(|bound| !bound.is_negative())
        {
            positive.insert(term);
        }
    }
    positive
}

/// How often the prime at `index` occurs among these factors.
fn multiplicity_at(terms: &mut Terms, index: Term, factors: BTreeMap<Int, i64>) -> Term {
    let mut cases = terms.numeral(0);
    for (prime, multiplicity) in factors {
        let prime = terms.numeral(prime);
        let multiplicity = terms.numeral(multiplicity);
        let is_here = terms.eq(index, prime);
        cases = terms.ite(is_here, multiplicity, cases);
    }
    cases
}

impl Skolem {
    /// Nothing, unless all atoms are equations and divisibilities between products of constants
    /// that are asserted positive.
    pub fn recognise(
        terms: &mut Terms,
        input: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Skolem>> {
        let mut memo = IdMap::default();
        let formulas = input
            .iter()
            .map(|&formula| terms.simplify(formula, &mut memo, budget))
            .collect::<Limited<Vec<Term>>>()?;
        let positive = asserted_positive(terms, &formulas);
        let index = terms.variable("p", Sort::INT);
        let mut skolem = Skolem {
            index,
            formulas: Vec::new(),
            bags: OrderedMap::default(),
            primes: BTreeSet::new(),
        };
        let mut images = IdMap::default();
        for term in terms.subterms(&formulas) {
            budget.spend(100)?;
            let Some(image) = skolem.translate(terms, term, index, &positive, &images) else {
                return Ok(None);
            };
            images.insert(term, image);
        }
        skolem.formulas = formulas.iter().map(|formula| images[formula]).collect();
        Ok(Some(skolem))
    }

    /// For a product, its multiplicity at `index`; for a formula, its meaning. Zero and remainders
    /// only get a placeholder.
    fn translate(
        &mut self,
        terms: &mut Terms,
        term: Term,
        index: Term,
        positive: &IdSet<Term>,
        images: &IdMap<Term, Term>,
    ) -> Option<Term> {
        let op = terms.op(term);
        let args = terms.owned_args(term);
        let parts: Vec<Term> = args.iter().map(|arg| images[arg]).collect();
        let is_product = |terms: &Terms, term: Term| {
            terms.op(term) != Op::Arith(ArithOp::Mod)
                && terms.as_numeral(term).is_none_or(Int::is_positive)
        };
        let are_products = args.iter().all(|&arg| is_product(terms, arg));
        let always = |terms: &mut Terms, relation: Op, left: Term, right: Term| {
            let holds = terms.build(relation, &[left, right]);
            Some(terms.quantify(Op::Forall, &[index], holds))
        };
        match op {
            Op::Forall | Op::Exists => None,
            _ if terms.is_connective(term) => Some(terms.build(op, &parts)),
            Op::Apply(_) if terms.is_constant(term) && terms.sort(term) == Sort::BOOL => Some(term),
            Op::Apply(_) if terms.is_constant(term) && positive.contains(&term) => {
                let sort = terms.intern_sort(SortKind::Bag(Sort::INT));
                let bag = *self
                    .bags
                    .entry(term)
                    .or_insert_with(|| terms.fresh("factors", &[], sort));
                Some(terms.select(bag, index))
            }
            Op::Arith(ArithOp::Numeral(_)) if is_product(terms, term) => {
                let factors = factors(terms.as_numeral(term)?.clone())?;
                self.primes.extend(factors.keys().cloned());
                Some(multiplicity_at(terms, index, factors))
            }
            Op::Arith(ArithOp::Numeral(_)) => Some(term),
            Op::Arith(ArithOp::Mul) if are_products => Some(terms.add(&parts)),
            Op::Arith(ArithOp::Mod) if are_products => Some(term),
            Op::Eq if are_products => always(terms, Op::Eq, parts[0], parts[1]),
            Op::Eq => {
                let is_remainder = |side: &Term| terms.op(*side) == Op::Arith(ArithOp::Mod);
                let is_zero = |&side: &Term| terms.as_numeral(side).is_some_and(Int::is_zero);
                let remainder = args.iter().copied().find(is_remainder)?;
                if !args.iter().any(is_zero) {
                    return None;
                }
                let [dividend, divisor] = terms.operands(remainder);
                always(
                    terms,
                    Op::Arith(ArithOp::Le),
                    images[&divisor],
                    images[&dividend],
                )
            }
            // Of bounds, only those that say "is not positive" or "is one" can be put in factors.
            Op::Arith(ArithOp::Le) if is_product(terms, args[0]) => {
                match terms.as_numeral(args[1])?.to_i64()? {
                    ..=0 => Some(Term::FALSE),
                    1 => always(terms, Op::Eq, parts[0], parts[1]),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// What the checker needs to follow the translation.
    pub fn evidence(&self) -> Vec<Term> {
        let pairs = self
            .bags
            .iter()
            .flat_map(|(&constant, &bag)| [constant, bag]);
        std::iter::once(self.index).chain(pairs).collect()
    }

    /// Gives the constants the numbers that their multisets stand for.
    pub fn complete(&self, terms: &Terms, model: &mut Model, budget: &Budget) -> Limited<()> {
        let is_spare = |number: &Int| {
            !self.primes.contains(number)
                && factors(number.clone()).is_some_and(|own| own.contains_key(number))
        };
        let mut spare = (2..).map(Int::from).filter(is_spare);
        let mut prime_at: BTreeMap<Int, Int> = self
            .primes
            .iter()
            .map(|prime| (prime.clone(), prime.clone()))
            .collect();
        for (&constant, &bag) in &self.bags {
            let mut number = Int::ONE;
            for (index, multiplicity) in model.constant(terms, bag).as_array().cells() {
                let prime = prime_at
                    .entry(index.as_int().clone())
                    .or_insert_with(|| spare.next().unwrap_or_default());
                for _ in 0..multiplicity.as_int().to_i64().unwrap_or(i64::MAX) {
                    budget.spend(number.bits() as u64)?;
                    number *= prime;
                }
            }
            model.define(terms.op(constant), Value::Int(number));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    fn is_recognised(text: &str) -> bool {
        let mut terms = Fixture::default();
        let formula = terms.read(text);
        let skolem = Skolem::recognise(&mut terms, &[formula], &Budget::default());
        skolem.unwrap().is_some()
    }

    #[test]
    fn only_products_of_positive_constants_are_recognised() {
        assert!(is_recognised(
            "(and (< 0 i) (< 0 j) (= (* i j) 12) (= (mod i j) 0))"
        ));
        assert!(!is_recognised("(and (< 0 i) (= (* i j) 12))"));
        assert!(!is_recognised("(and (< 0 i) (< 0 j) (= (+ (* i j) i) 12))"));
        assert!(!is_recognised("(and (< 0 i) (< 0 j) (= (mod i j) 1))"));
    }
}
