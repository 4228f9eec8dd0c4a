//! Intervals of integers. Knowing that a value fits a type saves a remainder, or a test for overflow.

use crate::logic::Int;

pub fn power_of_two(exponent: u32) -> Int {
    /// The largest exponent whose power is a machine word.
    const WORD: u32 = 62;
    (0..exponent / WORD).fold(Int::from(1 << (exponent % WORD)), |power, _| {
        power * Int::from(1 << WORD)
    })
}

/// Both ends belong to it.
#[derive(Clone)]
pub struct Range {
    pub low: Int,
    pub high: Int,
}

impl Range {
    pub fn only(number: Int) -> Range {
        Range {
            low: number.clone(),
            high: number,
        }
    }

    pub fn up_to(high: Int) -> Range {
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

    pub fn magnitude(&self) -> Int {
        self.high.abs().max(self.low.abs())
    }

    pub fn intersection(self, other: Range) -> Range {
        Range {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    pub fn hull(self, other: Range) -> Range {
        Range {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub fn plus(&self, other: &Range) -> Range {
        Range {
            low: &self.low + &other.low,
            high: &self.high + &other.high,
        }
    }

    pub fn minus(&self, other: &Range) -> Range {
        Range {
            low: &self.low - &other.high,
            high: &self.high - &other.low,
        }
    }

    pub fn times(&self, other: &Range) -> Range {
        let scaled =
            |factor: &Int| Range::only(factor * &other.low).hull(Range::only(factor * &other.high));
        scaled(&self.low).hull(scaled(&self.high))
    }
}
