//! The normal form of arithmetic terms and comparisons.
//!
//! ```text
//! y + 2 * (x + 1) + y        2*x + 2*y + 2        summands by id, the constant last
//! 2*x + 2*y + 2 <= 7         x + y <= 2           divided by the content, and rounded
//! x > 3                      not (x <= 3)         the first coefficient is positive
//! ```
//!
//! Comparisons that say the same, or the opposite, are thus one atom to the search.

use super::{ArithOp, Int, Linear, Op, Term, Terms};
use std::collections::BTreeMap;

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
        for (term, factor) in parts {
            add(term, factor, &mut nested);
        }
        while let Some((term, factor)) = nested.pop_last() {
            match self.as_multiple(term) {
                Some((coefficient, inner)) => add(inner, factor * coefficient, &mut nested),
                None => {
                    for &summand in self.args(term) {
                        add(summand, factor.clone(), &mut nested);
                    }
                }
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

    /// `linear <= 0`, as a possibly negated `sum <= numeral` with coprime coefficients, the first
    /// positive.
    pub fn at_most_zero(&mut self, mut linear: Linear) -> Term {
        if linear.is_constant() {
            return Term::truth(!linear.constant.is_positive());
        }
        linear.divide_rounding_up(&linear.content());
        let constant = std::mem::take(&mut linear.constant);
        let (_, first_coefficient) = &linear.monomials[0];
        if first_coefficient.is_positive() {
            let sides = [self.sum(&linear), self.numeral(-constant)];
            return self.make(Op::Arith(ArithOp::Le), &sides);
        }
        // `-s + c <= 0` is `c <= s`, which over the integers is `not (s <= c - 1)`.
        let sides = [
            self.sum(&linear.scaled(&Int::MINUS_ONE)),
            self.numeral(constant - Int::ONE),
        ];
        let opposite = self.make(Op::Arith(ArithOp::Le), &sides);
        self.not(opposite)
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

    /// `Div` or `Mod`. With a numeral for divisor, whole multiples of it leave the dividend:
    /// `(4x + y + 9) div 4` is `x + (y + 1) div 4 + 2`. What is left has a positive divisor.
    pub fn divide(&mut self, op: Op, dividend: Term, divisor: Term) -> Term {
        let value = match self.as_numeral(divisor) {
            Some(value) if !value.is_zero() => value.clone(),
            _ => return self.make(op, &[dividend, divisor]),
        };
        let modulus = value.abs();
        let Linear {
            monomials,
            constant,
        } = self.linear(dividend);
        let is_multiple = |(_, coefficient): &(Term, Int)| modulus.divides(coefficient);
        let (mut multiples, rest): (Vec<_>, Vec<_>) = monomials.into_iter().partition(is_multiple);
        let rest = Linear::new(rest, constant.rem_euclid(&modulus));
        let operands = [self.sum(&rest), self.numeral(modulus.clone())];
        if op == Op::Arith(ArithOp::Mod) {
            return if rest.is_constant() {
                operands[0]
            } else {
                self.make(op, &operands)
            };
        }

        for (_, coefficient) in &mut multiples {
            *coefficient = coefficient.div_euclid(&value);
        }
        if !rest.is_constant() {
            let sign = value.div_euclid(&modulus);
            multiples.push((self.make(op, &operands), sign));
        }
        self.sum(&Linear::new(multiples, constant.div_euclid(&value)))
    }
}
