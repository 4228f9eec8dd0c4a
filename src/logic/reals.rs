//! The normal form of real terms and comparisons.
//!
//! ```text
//! (x + to_real(n + 1)) / 2        1/2 * x + 1/2 * to_real(n) + 1/2
//! 2*x + 4*y <= 1                  x + 2*y <= 1/2        coprime coefficients, the first positive
//! x < 3                           not (3 <= x)
//! to_real(n) <= 2.5               n <= 2                with only integers left, it is rounded
//! ```
//!
//! Reals have operators of their own, and share none with the integers. Code that rounds a bound,
//! or steps from a number to the next, thus cannot meet a real by mistake.

use super::{ArithOp, Int, Linear, Op, Rational, RealOp, Sort, Term, Terms};
use std::collections::BTreeMap;

/// A linear combination with rational coefficients, over a common denominator, which is positive.
///
/// A summand may be an integer term. It then stands for that integer as a real.
#[derive(Clone, Debug)]
pub struct Fractional {
    pub numerator: Linear,
    pub denominator: Int,
}

impl Fractional {
    fn of(monomials: Vec<(Term, Rational)>, constant: &Rational) -> Fractional {
        let mut denominator = constant.denominator().clone();
        for (_, coefficient) in &monomials {
            denominator = denominator.lcm(coefficient.denominator());
        }
        let cleared =
            |value: &Rational| denominator.div_euclid(value.denominator()) * value.numerator();
        let monomials = monomials
            .iter()
            .map(|(term, coefficient)| (*term, cleared(coefficient)));
        Fractional {
            numerator: Linear::new(monomials.collect(), cleared(constant)),
            denominator,
        }
    }

    /// One of the numerator's numbers, divided by the denominator.
    pub fn ratio(&self, number: &Int) -> Rational {
        Rational::new(number.clone(), self.denominator.clone())
    }
}

/// Reading.
impl Terms {
    /// The value of a numeral of either sort.
    pub fn as_number(&self, term: Term) -> Option<Rational> {
        match self.as_numeral(term) {
            Some(integer) => Some(integer.clone().into()),
            None => self.as_real_numeral(term).cloned(),
        }
    }

    /// The parts of the real term `numeral * term`.
    pub fn as_real_multiple(&self, term: Term) -> Option<(&Rational, Term)> {
        match (self.op(term), self.args(term)) {
            (Op::Real(RealOp::Mul), &[factor, inner]) => {
                Some((self.as_real_numeral(factor)?, inner))
            }
            _ => None,
        }
    }

    /// Reads `Σ factor · term`, over reals and integers, as a combination of terms that are neither
    /// sums nor multiples.
    pub fn real_combination(
        &self,
        parts: impl IntoIterator<Item = (Term, Rational)>,
    ) -> Fractional {
        // Terms are opened from the largest id down, so that a shared one is opened once.
        let mut pending: BTreeMap<Term, Rational> = BTreeMap::new();
        let add = |pending: &mut BTreeMap<Term, Rational>, term: Term, factor: &Rational| {
            let total = pending.entry(term).or_default();
            *total = &*total + factor;
        };
        for (term, factor) in parts {
            add(&mut pending, term, &factor);
        }

        let mut monomials = Vec::new();
        let mut constant = Rational::ZERO;
        while let Some((term, factor)) = pending.pop_last() {
            if let Some(value) = self.as_number(term) {
                constant = &constant + &(&factor * &value);
            } else if let Some((coefficient, inner)) = self.as_real_multiple(term) {
                add(&mut pending, inner, &(&factor * coefficient));
            } else if let Some((coefficient, inner)) = self.as_multiple(term) {
                add(
                    &mut pending,
                    inner,
                    &(&factor * &coefficient.clone().into()),
                );
            } else if matches!(
                self.op(term),
                Op::Real(RealOp::Add | RealOp::FromInt) | Op::Arith(ArithOp::Add)
            ) {
                for &summand in self.args(term) {
                    add(&mut pending, summand, &factor);
                }
            } else {
                monomials.push((term, factor));
            }
        }
        Fractional::of(monomials, &constant)
    }

    /// A number of either sort as a combination.
    pub fn fractional(&self, term: Term) -> Fractional {
        self.real_combination([(term, Rational::ONE)])
    }

    /// A positive multiple of `left - right`, for numbers of either sort. It has the same sign.
    pub fn cleared_difference(&self, left: Term, right: Term) -> Linear {
        if self.sort(left) == Sort::INT && self.sort(right) == Sort::INT {
            return self.difference(left, right);
        }
        let parts = [(left, Rational::ONE), (right, Rational::MINUS_ONE)];
        self.real_combination(parts).numerator
    }

    /// Whether every summand is an integer term.
    pub fn is_integral(&self, linear: &Linear) -> bool {
        linear
            .monomials
            .iter()
            .all(|&(summand, _)| self.sort(summand) == Sort::INT)
    }

    /// The sides of `left <= right`, in either sort.
    pub fn as_comparison(&self, atom: Term) -> Option<[Term; 2]> {
        let is_comparison = matches!(self.op(atom), Op::Arith(ArithOp::Le) | Op::Real(RealOp::Le));
        is_comparison.then(|| self.operands(atom))
    }
}

/// Building, with simplification.
impl Terms {
    /// A numeral of a sort of numbers. For the integers, the value must be whole.
    pub fn number(&mut self, value: Rational, sort: Sort) -> Term {
        if sort == Sort::INT {
            debug_assert!(value.is_whole());
            self.numeral(value.floor())
        } else {
            self.real_numeral(value)
        }
    }

    /// The normal real term for a combination.
    pub fn real_sum(&mut self, sum: &Fractional) -> Term {
        let mut summands = Vec::new();
        for (term, coefficient) in &sum.numerator.monomials {
            let mut summand = *term;
            if self.sort(summand) == Sort::INT {
                summand = self.make(Op::Real(RealOp::FromInt), &[summand]);
            }
            if *coefficient != sum.denominator {
                let factor = self.real_numeral(sum.ratio(coefficient));
                summand = self.make(Op::Real(RealOp::Mul), &[factor, summand]);
            }
            summands.push(summand);
        }
        if summands.is_empty() || !sum.numerator.constant.is_zero() {
            summands.push(self.real_numeral(sum.ratio(&sum.numerator.constant)));
        }
        match summands[..] {
            [only] => only,
            _ => self.make(Op::Real(RealOp::Add), &summands),
        }
    }

    /// The normal term for `Σ factor · term`, in a sort of numbers. For the integers, the terms
    /// must be integers and the factors whole.
    pub fn weighted_sum(
        &mut self,
        parts: impl IntoIterator<Item = (Term, Rational)>,
        sort: Sort,
    ) -> Term {
        let sum = self.real_combination(parts);
        if sort == Sort::INT {
            debug_assert!(sum.denominator.is_one());
            self.sum(&sum.numerator)
        } else {
            self.real_sum(&sum)
        }
    }

    /// `linear <= 0`, for summands of either sort.
    pub fn nonpositive(&mut self, mut linear: Linear) -> Term {
        if self.is_integral(&linear) {
            return self.at_most_zero(linear);
        }
        let (_, first_coefficient) = &linear.monomials[0];
        let is_upper_bound = first_coefficient.is_positive();
        if !is_upper_bound {
            linear = linear.scaled(&Int::MINUS_ONE);
        }
        let constant = std::mem::take(&mut linear.constant);
        let sum = Fractional {
            denominator: linear.content(),
            numerator: linear,
        };
        let bound = sum.ratio(&-constant);

        let mut sides = [self.real_sum(&sum), self.real_numeral(bound)];
        if !is_upper_bound {
            sides.reverse();
        }
        self.make(Op::Real(RealOp::Le), &sides)
    }

    /// `left <= right`, for numbers of either sort.
    pub fn at_most(&mut self, left: Term, right: Term) -> Term {
        self.nonpositive(self.cleared_difference(left, right))
    }

    /// `left < right`, for numbers of either sort.
    pub fn below(&mut self, left: Term, right: Term) -> Term {
        let at_least = self.at_most(right, left);
        self.not(at_least)
    }

    /// `op(args)`, simplified at the top.
    pub(super) fn build_real(&mut self, op: RealOp, args: &[Term]) -> Term {
        match op {
            RealOp::Numeral(_) => self.make(Op::Real(op), args),
            RealOp::Add | RealOp::FromInt => {
                self.weighted_sum(args.iter().map(|&arg| (arg, Rational::ONE)), Sort::REAL)
            }
            RealOp::Mul => self.real_product(args),
            RealOp::Divide => match self.as_real_numeral(args[1]) {
                Some(divisor) if !divisor.is_zero() => {
                    self.weighted_sum([(args[0], divisor.reciprocal())], Sort::REAL)
                }
                _ => self.make(Op::Real(op), args),
            },
            RealOp::Le => self.at_most(args[0], args[1]),
            RealOp::Floor => self.floor(args[0]),
        }
    }

    /// A product, with its numerals gathered in front.
    fn real_product(&mut self, factors: &[Term]) -> Term {
        let mut coefficient = Rational::ONE;
        let mut others = Vec::new();
        for &factor in factors {
            if let Some(value) = self.as_real_numeral(factor) {
                coefficient = &coefficient * value;
            } else if let Some((value, inner)) = self.as_real_multiple(factor) {
                coefficient = &coefficient * value;
                others.push(inner);
            } else {
                others.push(factor);
            }
        }
        others.sort_unstable();
        let product = match others[..] {
            [] => return self.real_numeral(coefficient),
            [only] => only,
            _ => self.make(Op::Real(RealOp::Mul), &others),
        };
        self.weighted_sum([(product, coefficient)], Sort::REAL)
    }

    /// The floor of a fraction of integers is their quotient.
    fn floor(&mut self, real: Term) -> Term {
        let Fractional {
            numerator,
            denominator,
        } = self.fractional(real);
        if !self.is_integral(&numerator) {
            return self.make(Op::Real(RealOp::Floor), &[real]);
        }
        let dividend = self.sum(&numerator);
        let divisor = self.numeral(denominator);
        self.divide(Op::Arith(ArithOp::Div), dividend, divisor)
    }
}
