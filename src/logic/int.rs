//! Integers of any size, with a machine-word fast path.
//!
//! Nearly all numbers in a problem are small, but a few pivots of the simplex can overflow any
//! fixed width. Each operation therefore tries checked 64-bit arithmetic, and falls back on
//! `dashu`.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRemEuclid, Gcd, UnsignedAbs};
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

/// An integer. `Big` never holds a value that fits `Small`, so equality is structural.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Int {
    Small(i64),
    Big(Box<IBig>),
}

use Int::{Big, Small};

impl Int {
    pub const ZERO: Int = Small(0);
    pub const ONE: Int = Small(1);
    pub const MINUS_ONE: Int = Small(-1);

    /// Reads decimal digits with an optional sign.
    pub fn parse(digits: &str) -> Option<Int> {
        match digits.parse() {
            Ok(small) => Some(Small(small)),
            Err(_) => digits.parse().ok().map(Int::from_big),
        }
    }

    pub(super) fn from_big(value: IBig) -> Int {
        i64::try_from(&value).map_or_else(|_| Big(Box::new(value)), Small)
    }

    /// Does an operation in big numbers.
    #[cold]
    pub(super) fn slowly(&self, other: &Int, operation: impl FnOnce(&IBig, &IBig) -> IBig) -> Int {
        Int::from_big(match (self, other) {
            (Big(a), Big(b)) => operation(a, b),
            (Big(a), Small(b)) => operation(a, &IBig::from(*b)),
            (Small(a), Big(b)) => operation(&IBig::from(*a), b),
            (Small(a), Small(b)) => operation(&IBig::from(*a), &IBig::from(*b)),
        })
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self {
            Small(value) => Some(*value),
            Big(_) => None,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    /// Whether it is 1 or -1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Big(value) => **value < IBig::ZERO,
        }
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    #[inline]
    pub fn abs(&self) -> Int {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// The length of the absolute value in binary.
    pub fn bits(&self) -> usize {
        match self {
            Small(value) => 64 - value.unsigned_abs().leading_zeros() as usize,
            Big(value) => (&**value).unsigned_abs().bit_len(),
        }
    }

    /// The quotient that leaves a non-negative remainder: the floor, for a positive divisor.
    #[inline]
    pub fn div_euclid(&self, divisor: &Int) -> Int {
        if let (Small(a), Small(b)) = (self, divisor)
            && let Some(quotient) = a.checked_div_euclid(*b)
        {
            return Small(quotient);
        }
        self.slowly(divisor, |a, b| a.div_rem_euclid(b).0)
    }

    #[inline]
    pub fn rem_euclid(&self, divisor: &Int) -> Int {
        if let (Small(a), Small(b)) = (self, divisor)
            && let Some(remainder) = a.checked_rem_euclid(*b)
        {
            return Small(remainder);
        }
        self.slowly(divisor, |a, b| a.div_rem_euclid(b).1.into())
    }

    /// The ceiling of the quotient, for a positive divisor.
    pub fn div_ceil(&self, divisor: &Int) -> Int {
        -(-self).div_euclid(divisor)
    }

    pub fn divides(&self, multiple: &Int) -> bool {
        if self.is_zero() {
            multiple.is_zero()
        } else {
            multiple.rem_euclid(self).is_zero()
        }
    }

    /// The non-negative greatest common divisor.
    pub fn gcd(&self, other: &Int) -> Int {
        if let (Small(a), Small(b)) = (self, other) {
            let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
            while b != 0 {
                (a, b) = (b, a % b);
            }
            if let Ok(divisor) = i64::try_from(a) {
                return Small(divisor);
            }
        }
        self.slowly(other, |a, b| a.gcd(b).into())
    }

    /// The least common multiple of two numbers that are not zero.
    pub fn lcm(&self, other: &Int) -> Int {
        (self.div_euclid(&self.gcd(other)) * other).abs()
    }
}

/// Implements an operator for owned and borrowed operands, and its assigning form.
macro_rules! operator {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident, $checked:ident) => {
        impl $trait<&Int> for &Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Small(a), Small(b)) = (self, other)
                    && let Some(result) = a.$checked(*b)
                {
                    return Small(result);
                }
                self.slowly(other, |a, b| a.$method(b))
            }
        }
        impl $trait<&Int> for Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: &Int) -> Int {
                (&self).$method(other)
            }
        }
        impl $trait<Int> for Int {
            type Output = Int;
            #[inline]
            fn $method(self, other: Int) -> Int {
                (&self).$method(&other)
            }
        }
        impl $assign_trait<&Int> for Int {
            #[inline]
            fn $assign(&mut self, other: &Int) {
                *self = (&*self).$method(other);
            }
        }
    };
}

operator!(Add, add, AddAssign, add_assign, checked_add);
operator!(Sub, sub, SubAssign, sub_assign, checked_sub);
operator!(Mul, mul, MulAssign, mul_assign, checked_mul);

impl Neg for &Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Neg for Int {
    type Output = Int;
    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Big(b)) => a.cmp(b),
            // A big number lies beyond all small ones, so its sign decides.
            (Big(a), Small(_)) => (**a).cmp(&IBig::ZERO),
            (Small(_), Big(b)) => IBig::ZERO.cmp(b),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Int {
    fn default() -> Int {
        Int::ZERO
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Int {
        Small(value)
    }
}

impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Small(value) => value.fmt(out),
            Big(value) => value.fmt(out),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn word() -> impl Strategy<Value = i64> {
        prop_oneof![any::<i64>(), -9..9i64, Just(i64::MIN), Just(i64::MAX)]
    }

    fn wide(value: i128) -> Int {
        Int::parse(&value.to_string()).unwrap()
    }

    #[test]
    fn gcd_of_long_numbers_that_leave_a_much_shorter_remainder() {
        let power = |base: u8, exponent| Int::from_big(IBig::from(base).pow(exponent));
        let (smaller, remainder) = (
            power(3, 12_000) * &power(7, 9),
            power(5, 4000) * &power(7, 4),
        );
        assert_eq!((&smaller + &remainder).gcd(&smaller), power(7, 4));
    }

    proptest! {
        #[test]
        fn agrees_with_wide_arithmetic(a in word(), b in word(), c in word()) {
            let (x, y, z) = (Int::from(a), Int::from(b), Int::from(c));
            let (a, b, c) = (i128::from(a), i128::from(b), i128::from(c));
            let sum = &x * &y + &z;
            prop_assert_eq!(&sum, &wide(a * b + c));
            prop_assert_eq!(&x - &y, wide(a - b));
            prop_assert_eq!(sum.cmp(&x), (a * b + c).cmp(&a));
            prop_assert!(x.gcd(&y).divides(&x) && x.gcd(&y).divides(&y));
            if b != 0 {
                prop_assert_eq!(sum.div_euclid(&y), wide((a * b + c).div_euclid(b)));
                prop_assert_eq!(sum.rem_euclid(&y), wide((a * b + c).rem_euclid(b)));
            }
        }
    }
}
