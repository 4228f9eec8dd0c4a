//! Linear combinations with integer coefficients, such as `2x - 3y + 1`.
//!
//! The keys are terms where formulas are rewritten, and variables of the simplex where they are
//! solved.

use super::{Int, Term};

/// `constant + Σ coefficient · key`, with keys ascending and no zero coefficient.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear<K = Term> {
    pub monomials: Vec<(K, Int)>,
    pub constant: Int,
}

impl<K> Default for Linear<K> {
    fn default() -> Self {
        Self {
            monomials: Vec::new(),
            constant: Int::ZERO,
        }
    }
}

impl<K: Copy + Ord> Linear<K> {
    /// Sums monomials given in any order.
    pub fn new(mut monomials: Vec<(K, Int)>, constant: Int) -> Self {
        monomials.sort_by_key(|&(key, _)| key);
        monomials.dedup_by(|(next_key, next_coefficient), (key, coefficient)| {
            let is_same = next_key == key;
            if is_same {
                *coefficient += next_coefficient;
            }
            is_same
        });
        monomials.retain(|(_, coefficient)| !coefficient.is_zero());
        Self {
            monomials,
            constant,
        }
    }

    pub fn of(key: K) -> Self {
        Self {
            monomials: vec![(key, Int::ONE)],
            constant: Int::ZERO,
        }
    }

    /// `None` stands for zero.
    pub fn coefficient(&self, key: K) -> Option<&Int> {
        let (_, coefficient) = &self.monomials[self.position(key)?];
        Some(coefficient)
    }

    fn position(&self, key: K) -> Option<usize> {
        self.monomials
            .binary_search_by_key(&key, |&(own, _)| own)
            .ok()
    }

    /// `self + factor · other`.
    pub fn plus(mut self, other: &Self, factor: &Int) -> Self {
        let added = other
            .monomials
            .iter()
            .map(|(key, coefficient)| (*key, coefficient * factor));
        self.monomials.extend(added);
        Self::new(self.monomials, &other.constant * factor + self.constant)
    }

    /// With `value` in the place of `key`.
    pub fn substituted(mut self, key: K, value: &Self) -> Self {
        let Some(position) = self.position(key) else {
            return self;
        };
        let (_, factor) = self.monomials.remove(position);
        self.plus(value, &factor)
    }

    pub fn evaluate(&self, mut value: impl FnMut(K) -> Int) -> Int {
        let mut sum = self.constant.clone();
        for (key, coefficient) in &self.monomials {
            sum += &(value(*key) * coefficient);
        }
        sum
    }

    pub fn is_constant(&self) -> bool {
        self.monomials.is_empty()
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        let monomials = self
            .monomials
            .iter()
            .map(|(key, coefficient)| (*key, coefficient * factor));
        Self::new(monomials.collect(), &self.constant * factor)
    }

    /// The greatest common divisor of the coefficients; zero if there are none.
    pub fn content(&self) -> Int {
        let mut content = Int::ZERO;
        for (_, coefficient) in &self.monomials {
            content = content.gcd(coefficient);
            if content.is_one() {
                break;
            }
        }
        content
    }

    /// Divides by a positive divisor of the coefficients. `self <= 0` keeps its integer solutions.
    pub fn divide_rounding_up(&mut self, divisor: &Int) {
        if !divisor.is_one() {
            for (_, coefficient) in &mut self.monomials {
                *coefficient = coefficient.div_euclid(divisor);
            }
            self.constant = self.constant.div_ceil(divisor);
        }
    }
}
