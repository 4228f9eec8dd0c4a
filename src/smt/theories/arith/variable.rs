//! The words that all of arithmetic shares: variables, linear forms, and the two sides of a range.

use crate::logic::{Int, Linear};

/// A variable of a simplex, numbered from 0 without gaps.
///
/// An *original* variable is an unknown of the problem. A *slack* variable names a sum of original
/// ones, so that a constraint on the sum becomes a bound on one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    /// The variable whose [`Var::index`] is `number`.
    #[inline]
    pub(super) fn numbered(number: usize) -> Var {
        Var(number as u32)
    }

    /// The position in a table that has an entry for each variable.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A linear form: `constant + Σ coefficient · variable`, with integer coefficients.
pub type Form = Linear<Var>;

/// The length in binary of a form's largest coefficient, or 0 if the form is constant.
pub fn coefficient_bits(form: &Form) -> usize {
    let lengths = form.monomials.iter().map(|(_, factor)| factor.bits());
    lengths.max().unwrap_or(0)
}

/// Which of a variable's two bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    /// Both sides, the lower one first.
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    /// The other side.
    #[inline]
    pub fn opposite(self) -> Side {
        match self {
            Side::Lower => Side::Upper,
            Side::Upper => Side::Lower,
        }
    }

    /// The side of `x` that bounds `coefficient · x` on this side. For example, `-2x` is greatest
    /// where `x` is at its lower bound.
    #[inline]
    pub fn through(self, coefficient: &Int) -> Side {
        if coefficient.is_negative() {
            self.opposite()
        } else {
            self
        }
    }

    /// Whether a bound of `limit` on this side rules out `value`. A bound allows its own limit.
    #[inline]
    pub fn excludes(self, limit: &Int, value: &Int) -> bool {
        match self {
            Side::Lower => value < limit,
            Side::Upper => value > limit,
        }
    }
}
