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

/// The number `value + delta · δ`, where δ is positive and smaller than anything that matters. The
/// strict bound `x < 3` is `x <= 3 - δ`.
///
/// Invariant: `delta` is -1, 0 or 1, and it is 0 in a limit on an integer.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    pub value: Int,
    pub delta: i8,
}

impl From<Int> for Limit {
    #[inline]
    fn from(value: Int) -> Limit {
        Limit { value, delta: 0 }
    }
}

impl Limit {
    /// The coefficient of δ.
    #[inline]
    pub fn drift(&self) -> &'static Int {
        const COEFFICIENTS: &[Int; 3] = &[Int::MINUS_ONE, Int::ZERO, Int::ONE];
        &COEFFICIENTS[(self.delta + 1) as usize]
    }

    /// The lower limit that says that this upper one is exceeded.
    #[inline]
    pub fn successor(&self, range: Range) -> Limit {
        match range {
            Range::Integers => Limit::from(&self.value + &Int::ONE),
            Range::Reals => Limit {
                value: self.value.clone(),
                delta: self.delta + 1,
            },
        }
    }
}

/// `form <= 0`, or `form < 0`.
pub struct Inequality<K> {
    pub form: Linear<K>,
    pub is_strict: bool,
}

/// What a variable ranges over. A sum ranges over the integers if all its variables do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    Integers,
    Reals,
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
    pub fn excludes<T: Ord>(self, limit: &T, value: &T) -> bool {
        match self {
            Side::Lower => value < limit,
            Side::Upper => value > limit,
        }
    }
}
