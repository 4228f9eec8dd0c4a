//! Linear combinations, and the normal form of integer terms and comparisons.

use super::{ArithOp, Int, Op, Term, Terms};
use std::collections::BTreeMap;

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
        monomials.sort_by_key(|monomial| monomial.0);
        monomials.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        monomials.retain(|monomial| !monomial.1.is_zero());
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

    pub fn coefficient(&self, key: K) -> Option<&Int> {
        self.monomials
            .binary_search_by_key(&key, |monomial| monomial.0)
            .ok()
            .map(|position| &self.monomials[position].1)
    }

    /// `self + factor · other`.
    pub fn plus(mut self, other: &Self, factor: &Int) -> Self {
        self.monomials.extend(
            other
                .monomials
                .iter()
                .map(|(key, coefficient)| (*key, coefficient * factor)),
        );
        Self::new(self.monomials, &other.constant * factor + self.constant)
    }

    pub fn substituted(mut self, key: K, value: &Self) -> Self {
        let Ok(position) = self
            .monomials
            .binary_search_by_key(&key, |monomial| monomial.0)
        else {
            return self;
        };
        let factor = self.monomials.remove(position).1;
        self.plus(value, &factor)
    }

    pub fn evaluate(&self, mut value: impl FnMut(K) -> Int) -> Int {
        self.monomials
            .iter()
            .fold(self.constant.clone(), |sum, (key, coefficient)| {
                sum + value(*key) * coefficient
            })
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
            self.monomials
                .iter_mut()
                .for_each(|monomial| monomial.1 = monomial.1.div_euclid(divisor));
            self.constant = self.constant.div_ceil(divisor);
        }
    }
}

impl Terms {
    /// Reads `Σ factor · term` as a combination of terms that are neither sums nor multiples.
    pub fn combination(&self, parts: impl IntoIterator<Item = (Term, Int)>) -> Linear {
        let mut sum = Linear::default();
        // Sums are opened from the largest id down, so that a shared one is opened once.
        let mut nested: BTreeMap<Term, Int> = BTreeMap::new();
        let mut add = |term: Term, factor: Int, nested: &mut BTreeMap<Term, Int>| {
            if let Some(value) = self.as_numeral(term) {
                sum.constant += &(factor * value);
            } else if self.op(term) == Op::Arith(ArithOp::Add) || self.as_multiple(term).is_some() {
                *nested.entry(term).or_default() += &factor;
            } else {
                sum.monomials.push((term, factor));
            }
        };
        parts
            .into_iter()
            .for_each(|(term, factor)| add(term, factor, &mut nested));
        while let Some((term, factor)) = nested.pop_last() {
            match self.as_multiple(term) {
                Some((coefficient, inner)) => add(inner, factor * coefficient, &mut nested),
                None => self
                    .args(term)
                    .iter()
                    .for_each(|&arg| add(arg, factor.clone(), &mut nested)),
            }
        }
        Linear::new(sum.monomials, sum.constant)
    }

    /// The parts of `numeral * term`.
    pub fn as_multiple(&self, term: Term) -> Option<(&Int, Term)> {
        match (self.op(term), self.args(term)) {
            (Op::Arith(ArithOp::Mul), &[factor, inner]) => Some((self.as_numeral(factor)?, inner)),
            _ => None,
        }
    }

    pub fn linear(&self, term: Term) -> Linear {
        self.combination([(term, Int::ONE)])
    }

    pub fn difference(&self, left: Term, right: Term) -> Linear {
        self.combination([(left, Int::ONE), (right, Int::MINUS_ONE)])
    }

    /// The normal term for a combination.
    pub fn sum(&mut self, linear: &Linear) -> Term {
        let mut summands = Vec::with_capacity(linear.monomials.len() + 1);
        for (term, coefficient) in &linear.monomials {
            summands.push(if coefficient.is_one() {
                *term
            } else {
                let factor = self.numeral(coefficient.clone());
                self.make(Op::Arith(ArithOp::Mul), &[factor, *term])
            });
        }
        if summands.is_empty() || !linear.constant.is_zero() {
            summands.push(self.numeral(linear.constant.clone()));
        }
        if let [only] = summands[..] {
            only
        } else {
            self.make(Op::Arith(ArithOp::Add), &summands)
        }
    }

    /// `linear <= 0`, as a possibly negated `sum <= numeral` with coprime coefficients, the first positive.
    pub fn at_most_zero(&mut self, mut linear: Linear) -> Term {
        if linear.is_constant() {
            return Term::truth(!linear.constant.is_positive());
        }
        linear.divide_rounding_up(&linear.content());
        let constant = std::mem::take(&mut linear.constant);
        let flipped = linear.monomials[0].1.is_negative();
        let sides = if flipped {
            [
                self.sum(&linear.scaled(&Int::MINUS_ONE)),
                self.numeral(constant - Int::ONE),
            ]
        } else {
            [self.sum(&linear), self.numeral(-constant)]
        };
        let atom = self.make(Op::Arith(ArithOp::Le), &sides);
        if flipped { self.not(atom) } else { atom }
    }

    pub fn le(&mut self, left: Term, right: Term) -> Term {
        self.at_most_zero(self.difference(left, right))
    }

    pub fn lt(&mut self, left: Term, right: Term) -> Term {
        let at_least = self.le(right, left);
        self.not(at_least)
    }

    pub fn add(&mut self, summands: &[Term]) -> Term {
        self.sum(&self.combination(summands.iter().map(|&term| (term, Int::ONE))))
    }

    /// `term + amount`, in normal form.
    pub fn offset(&mut self, term: Term, amount: impl Into<Int>) -> Term {
        let mut linear = self.linear(term);
        linear.constant += &amount.into();
        self.sum(&linear)
    }

    /// A product, with its numerals gathered in front.
    pub fn mul(&mut self, factors: &[Term]) -> Term {
        let mut coefficient = Int::ONE;
        let mut others = Vec::new();
        for &factor in factors {
            match (self.as_numeral(factor), self.as_multiple(factor)) {
                (Some(value), _) => coefficient *= value,
                (_, Some((value, inner))) => {
                    coefficient *= value;
                    others.push(inner);
                }
                _ => others.push(factor),
            }
        }
        others.sort_unstable();
        let product = match others[..] {
            [] => return self.numeral(coefficient),
            [only] => only,
            _ => self.make(Op::Arith(ArithOp::Mul), &others),
        };
        self.sum(&self.combination([(product, coefficient)]))
    }

    /// `Div` or `Mod`. With a numeral for divisor, whole multiples of it leave the dividend.
    pub fn divide(&mut self, op: Op, dividend: Term, divisor: Term) -> Term {
        let Some(value) = self
            .as_numeral(divisor)
            .filter(|value| !value.is_zero())
            .cloned()
        else {
            return self.make(op, &[dividend, divisor]);
        };
        let modulus = value.abs();
        let linear = self.linear(dividend);
        let (whole, rest): (Vec<_>, Vec<_>) = linear
            .monomials
            .into_iter()
            .partition(|m| modulus.divides(&m.1));
        let rest = Linear::new(rest, linear.constant.rem_euclid(&modulus));
        let operands = [self.sum(&rest), self.numeral(modulus.clone())];
        if op == Op::Arith(ArithOp::Mod) {
            return if rest.is_constant() {
                operands[0]
            } else {
                self.make(op, &operands)
            };
        }
        let mut quotient: Vec<_> = whole
            .into_iter()
            .map(|(term, c)| (term, c.div_euclid(&value)))
            .collect();
        if !rest.is_constant() {
            quotient.push((self.make(op, &operands), value.div_euclid(&modulus)));
        }
        self.sum(&Linear::new(quotient, linear.constant.div_euclid(&value)))
    }
}
