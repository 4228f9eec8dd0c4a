//! Integers as strings of bits. A bit-vector's value is a natural number, and bit 0 is its lowest.

use super::Int;
use super::Int::{Big, Small};
use dashu_int::IBig;
use dashu_int::ops::BitTest;

/// Every natural number of so many bits is `Small`.
const SMALL_BITS: u32 = 63;

impl Int {
    pub fn power_of_two(exponent: u32) -> Int {
        Int::ONE.shifted_left(exponent)
    }

    /// The number whose lowest `count` bits are set.
    pub fn ones(count: u32) -> Int {
        if count <= SMALL_BITS {
            Small(((1u64 << count) - 1) as i64)
        } else {
            Int::power_of_two(count) - Int::ONE
        }
    }

    /// Reads digits without a sign.
    pub fn parse_radix(digits: &str, radix: u32) -> Option<Int> {
        if !digits.chars().all(|digit| digit.is_digit(radix)) {
            return None;
        }
        IBig::from_str_radix(digits, radix).ok().map(Int::from_big)
    }

    /// The digits of a natural number.
    pub fn digits(&self, radix: u8) -> String {
        self.to_big().in_radix(radix).to_string()
    }

    /// The natural number with these bits, the lowest first.
    pub fn from_bits(bits: impl ExactSizeIterator<Item = bool>) -> Int {
        if bits.len() <= SMALL_BITS as usize {
            let weighted = bits.enumerate().map(|(at, bit)| i64::from(bit) << at);
            return Small(weighted.sum());
        }
        // The spare byte keeps the number positive.
        let mut bytes = vec![0u8; bits.len() / 8 + 1];
        for (position, bit) in bits.enumerate() {
            bytes[position / 8] |= u8::from(bit) << (position % 8);
        }
        Int::from_big(IBig::from_le_bytes(&bytes))
    }

    /// A bit in two's complement.
    pub fn bit(&self, position: u32) -> bool {
        match self {
            Small(value) => value >> position.min(SMALL_BITS) & 1 == 1,
            Big(value) => value.bit(position as usize),
        }
    }

    /// The remainder modulo `2^width`.
    pub fn wrapped(&self, width: u32) -> Int {
        if !self.is_negative() && self.bits() <= width as usize {
            return self.clone();
        }
        self.bitwise_and(&Int::ones(width))
    }

    /// What a natural number of `width` bits means in two's complement.
    pub fn as_signed(&self, width: u32) -> Int {
        if self.bit(width - 1) {
            self - &Int::power_of_two(width)
        } else {
            self.clone()
        }
    }

    pub fn shifted_left(&self, distance: u32) -> Int {
        match self {
            Small(value) if self.bits() + (distance as usize) <= SMALL_BITS as usize => {
                Small(value << distance)
            }
            _ => Int::from_big(self.to_big() << distance as usize),
        }
    }

    /// The floor of the quotient by `2^distance`.
    pub fn shifted_right(&self, distance: u32) -> Int {
        match self {
            Small(value) => Small(value >> distance.min(SMALL_BITS)),
            Big(value) => Int::from_big(&**value >> distance as usize),
        }
    }

    pub fn bitwise_and(&self, other: &Int) -> Int {
        match (self, other) {
            (Small(a), Small(b)) => Small(a & b),
            _ => self.slowly(other, |a, b| a & b),
        }
    }

    pub fn bitwise_or(&self, other: &Int) -> Int {
        match (self, other) {
            (Small(a), Small(b)) => Small(a | b),
            _ => self.slowly(other, |a, b| a | b),
        }
    }

    pub fn bitwise_xor(&self, other: &Int) -> Int {
        match (self, other) {
            (Small(a), Small(b)) => Small(a ^ b),
            _ => self.slowly(other, |a, b| a ^ b),
        }
    }

    /// The positions of the bits that are set in a natural number, the lowest first.
    pub fn set_bits(&self) -> impl Iterator<Item = u32> {
        (0..self.bits() as u32).filter(|&position| self.bit(position))
    }

    /// The `k` for which a natural number is `2^k`.
    pub fn exact_logarithm(&self) -> Option<u32> {
        let highest = (self.bits() as u32).checked_sub(1)?;
        (*self == Int::power_of_two(highest)).then_some(highest)
    }

    /// A natural number, or `most` if that is less.
    pub fn capped(&self, most: u32) -> u32 {
        match self.to_i64() {
            Some(value) if value < i64::from(most) => value as u32,
            _ => most,
        }
    }

    fn to_big(&self) -> IBig {
        match self {
            Small(value) => IBig::from(*value),
            Big(value) => (**value).clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Random;

    fn int(value: i128) -> Int {
        Int::parse(&value.to_string()).unwrap()
    }

    #[test]
    fn operations_agree_with_machine_integers_on_both_sides_of_the_fast_path() {
        let mut random = Random::new(1);
        for _ in 0..3000 {
            let mut number = || (i128::from(random.word() as i64) << 16) >> random.below(80);
            let (a, b) = (number(), number());
            let count = random.below(100) as u32;
            let wrapped = a & ((1 << count) - 1);
            assert_eq!(int(a).wrapped(count), int(wrapped));
            assert_eq!(int(a).bit(count), a >> count & 1 == 1);
            assert_eq!(int(a).shifted_right(count), int(a >> count));
            assert_eq!(int(a).shifted_left(count % 40), int(a << (count % 40)));
            assert_eq!(int(a).bitwise_and(&int(b)), int(a & b));
            assert_eq!(int(a).bitwise_or(&int(b)), int(a | b));
            assert_eq!(int(a).bitwise_xor(&int(b)), int(a ^ b));
            let bits = (0..count).map(|position| int(a).bit(position));
            assert_eq!(Int::from_bits(bits), int(wrapped));
        }
    }
}
