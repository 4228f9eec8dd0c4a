//! Exact fractions. Both parts are [`Int`]s, so small ones take the machine-word fast path.

use super::Int;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

/// Invariant: it is in lowest terms, with a positive denominator, so equality is structural.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: Int,
    denominator: Int,
}

impl Rational {
    pub const ZERO: Rational = Rational::whole(Int::ZERO);
    pub const ONE: Rational = Rational::whole(Int::ONE);
    pub const MINUS_ONE: Rational = Rational::whole(Int::MINUS_ONE);

    pub const fn whole(numerator: Int) -> Rational {
        Rational {
            numerator,
            denominator: Int::ONE,
        }
    }

    /// The denominator must not be zero.
    pub fn new(numerator: Int, denominator: Int) -> Rational {
        debug_assert!(!denominator.is_zero());
        if denominator.is_one() {
            return Rational::whole(numerator);
        }
        let common = numerator.gcd(&denominator);
        let divisor = if denominator.is_negative() {
            -common
        } else {
            common
        };
        Rational {
            numerator: numerator.div_euclid(&divisor),
            denominator: denominator.div_euclid(&divisor),
        }
    }

    /// Reads digits with an optional sign and an optional decimal point, such as `-1.25`.
    pub fn parse_decimal(text: &str) -> Option<Rational> {
        let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
        let numerator = Int::parse(&format!("{whole}{decimals}"))?;
        let denominator = Int::parse(&format!("1{}", "0".repeat(decimals.len())))?;
        Some(Rational::new(numerator, denominator))
    }

    pub fn numerator(&self) -> &Int {
        &self.numerator
    }

    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    pub fn is_whole(&self) -> bool {
        self.denominator.is_one()
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// The greatest integer that is not above it.
    pub fn floor(&self) -> Int {
        self.numerator.div_euclid(&self.denominator)
    }

    /// One divided by it. It must not be zero.
    pub fn reciprocal(&self) -> Rational {
        Rational::new(self.denominator.clone(), self.numerator.clone())
    }

    /// The length of both parts in binary.
    pub fn bits(&self) -> usize {
        self.numerator.bits() + self.denominator.bits()
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl From<Int> for Rational {
    fn from(value: Int) -> Rational {
        Rational::whole(value)
    }
}

impl Add for &Rational {
    type Output = Rational;

    fn add(self, other: &Rational) -> Rational {
        let numerator = &self.numerator * &other.denominator + &other.numerator * &self.denominator;
        Rational::new(numerator, &self.denominator * &other.denominator)
    }
}

impl Sub for &Rational {
    type Output = Rational;

    fn sub(self, other: &Rational) -> Rational {
        self + &-other
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: &Rational) -> Rational {
        Rational::new(
            &self.numerator * &other.numerator,
            &self.denominator * &other.denominator,
        )
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational {
            numerator: -&self.numerator,
            denominator: self.denominator.clone(),
        }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Rational) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// As `3` or `-1/2`.
impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_whole() {
            return self.numerator.fmt(out);
        }
        write!(out, "{}/{}", self.numerator, self.denominator)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact_and_in_lowest_terms() {
        let read = |text| Rational::parse_decimal(text).unwrap();
        assert_eq!(&read("0.1") + &read("0.2"), read("0.30"));
        assert_eq!(read("-1.25").to_string(), "-5/4");
        assert_eq!(read("-1.25").reciprocal().to_string(), "-4/5");
        assert_eq!(read("-0.5").floor(), Int::MINUS_ONE);
        assert!(read("-0.34") < read("-0.3"));
    }
}
