//! Interval arithmetic on integers.
//!
//! Knowing that a result fits its type saves the remainder that would wrap it, or the test for
//! overflow:
//!
//! ```text
//! unsigned char c;     c + 1 lies in [0, 255] + [1, 1] = [1, 256], so it cannot overflow `int`
//! ```

use crate::logic::Int;

/// Two to the power of `exponent`, however large.
pub fn power_of_two(exponent: u32) -> Int {
    /// The largest exponent whose power fits an `i64`.
    const WORD_EXPONENT: u32 = 62;
    let mut power = Int::from(1_i64 << (exponent % WORD_EXPONENT));
    for _ in 0..exponent / WORD_EXPONENT {
        power = power * Int::from(1_i64 << WORD_EXPONENT);
    }
    power
}

/// The integers from `low` to `high`, both included. It is empty if `low` is the greater.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: Int,
    pub high: Int,
}

impl Range {
    /// The range that holds `number` alone.
    pub fn only(number: Int) -> Range {
        Range {
            low: number.clone(),
            high: number,
        }
    }

    pub fn from_zero_to(high: Int) -> Range {
        Range {
            low: Int::ZERO,
            high,
        }
    }

    pub fn is_within(&self, other: &Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn is_empty(&self) -> bool {
        self.low > self.high
    }

    /// The greatest absolute value of a member.
    pub fn magnitude(&self) -> Int {
        self.high.abs().max(self.low.abs())
    }

    pub fn intersection(self, other: Range) -> Range {
        Range {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    /// The smallest range that holds both.
    pub fn hull(self, other: Range) -> Range {
        Range {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    /// Where the sum of a member of each lies.
    pub fn plus(&self, other: &Range) -> Range {
        Range {
            low: &self.low + &other.low,
            high: &self.high + &other.high,
        }
    }

    /// Where a member of this range less one of `other` lies.
    pub fn minus(&self, other: &Range) -> Range {
        Range {
            low: &self.low - &other.high,
            high: &self.high - &other.low,
        }
    }

    /// Where the product of a member of each lies. Whatever the signs, its extremes are among the
    /// four products of the ends.
    pub fn times(&self, other: &Range) -> Range {
        other.scaled(&self.low).hull(other.scaled(&self.high))
    }

    fn scaled(&self, factor: &Int) -> Range {
        Range::only(factor * &self.low).hull(Range::only(factor * &self.high))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(low: i64, high: i64) -> Range {
        let (low, high) = (low.into(), high.into());
        Range { low, high }
    }

    #[test]
    fn operations_allow_for_signs() {
        assert_eq!(range(-3, 2).times(&range(-5, 4)), range(-12, 15));
        assert_eq!(range(-3, 2).minus(&range(-5, 4)), range(-7, 7));
        assert!(range(0, 1).intersection(range(2, 3)).is_empty());
    }

    #[test]
    fn powers_outgrow_a_word() {
        assert_eq!(power_of_two(64).to_string(), "18446744073709551616");
    }
}
