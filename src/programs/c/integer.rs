//! C's integer types, and the rules by which operands change their type (C11, 6.3.1).
//!
//! A type is known by its width and its sign alone. C also ranks types of equal width, such as
//! `long` and `long long`, but no value depends on that.

use super::range::{Range, power_of_two};
use crate::logic::Int;

/// The widths of C's types. In both, `int` has 32 bits and `long long` 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataModel {
    /// `long` and `size_t` have 64 bits.
    #[default]
    Lp64,
    /// `long` and `size_t` have 32 bits.
    Ilp32,
}

impl DataModel {
    /// The type `long`.
    pub(super) fn long(self) -> IntegerType {
        match self {
            DataModel::Lp64 => IntegerType::LONG_LONG,
            DataModel::Ilp32 => IntegerType::INT,
        }
    }

    /// The type `size_t`.
    pub(super) fn size_t(self) -> IntegerType {
        self.long().to_unsigned()
    }
}

/// An integer type. The signed ones are in two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntegerType {
    /// The bits that carry the value, with the sign. `_Bool` has one.
    pub bits: u32,
    pub is_signed: bool,
}

impl IntegerType {
    pub const BOOL: IntegerType = IntegerType::unsigned(1);
    /// Plain `char` is signed, as on x86.
    pub const CHAR: IntegerType = IntegerType::signed(8);
    pub const SHORT: IntegerType = IntegerType::signed(16);
    pub const INT: IntegerType = IntegerType::signed(32);
    pub const LONG_LONG: IntegerType = IntegerType::signed(64);
    pub const INT128: IntegerType = IntegerType::signed(128);

    const fn signed(bits: u32) -> IntegerType {
        IntegerType {
            bits,
            is_signed: true,
        }
    }

    const fn unsigned(bits: u32) -> IntegerType {
        IntegerType {
            bits,
            is_signed: false,
        }
    }

    /// The unsigned type of the same width.
    pub const fn to_unsigned(self) -> IntegerType {
        IntegerType::unsigned(self.bits)
    }

    /// The least value, such as `INT_MIN`.
    pub fn least(self) -> Int {
        if self.is_signed {
            -power_of_two(self.bits - 1)
        } else {
            Int::ZERO
        }
    }

    /// The greatest value, such as `INT_MAX`.
    pub fn greatest(self) -> Int {
        let magnitude_bits = self.bits - u32::from(self.is_signed);
        power_of_two(magnitude_bits) - Int::ONE
    }

    /// All values of the type.
    pub fn range(self) -> Range {
        Range {
            low: self.least(),
            high: self.greatest(),
        }
    }

    /// What `sizeof` gives.
    pub fn bytes(self) -> i64 {
        self.bits.div_ceil(8).into()
    }

    /// The integer promotions: an operand that is narrower than `int` becomes an `int`.
    pub fn promoted(self) -> IntegerType {
        if self.bits < IntegerType::INT.bits {
            IntegerType::INT
        } else {
            self
        }
    }

    /// The usual arithmetic conversions: the type in which a binary operator works. After
    /// promotion the wider type wins, and between equally wide ones the unsigned.
    pub fn common(self, other: IntegerType) -> IntegerType {
        let strength = |ty: &IntegerType| (ty.bits, !ty.is_signed);
        std::cmp::max_by_key(self.promoted(), other.promoted(), strength)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_type_of_long_and_unsigned_depends_on_the_model() {
        let unsigned = IntegerType::INT.to_unsigned();
        let long = DataModel::Lp64.long();
        assert_eq!(long.common(unsigned), long);
        assert_eq!(DataModel::Ilp32.long().common(unsigned), unsigned);
    }

    #[test]
    fn narrow_unsigned_operands_become_signed() {
        let narrow = IntegerType::SHORT.to_unsigned();
        assert_eq!(narrow.common(IntegerType::BOOL), IntegerType::INT);
    }
}
