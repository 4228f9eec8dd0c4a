//! Propositional variables and literals, as small numbers that index tables.
//!
//! As in MiniSat, variable `v` has the literals `2v` (positive) and `2v + 1` (negative), so that
//! negation flips the lowest bit. Variable 0 is the constant true.

use std::fmt;

/// A propositional variable. A solver numbers its variables from 0 without gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    /// The variable whose [`Var::index`] is `number`.
    pub fn numbered(number: usize) -> Var {
        Var(number as u32)
    }

    /// The position in a table that has an entry for each variable.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that says that this variable has the value `positive`.
    #[inline]
    pub fn lit(self, positive: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!positive))
    }
}

/// A variable or its negation. In sorted order, the two literals of a variable are neighbours.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    /// True in every solver, from the start.
    pub const TRUE: Lit = Lit(0);
    /// False in every solver, from the start.
    pub const FALSE: Lit = Lit(1);

    /// The variable, without the sign.
    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// Whether this is the variable itself, and not its negation.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// The position in a table that has an entry for each literal, and so two for each variable.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// This literal if `positive` is true, and otherwise its negation.
    #[inline]
    pub fn signed(self, positive: bool) -> Lit {
        Lit(self.0 ^ u32::from(!positive))
    }

    /// The number that represents this literal.
    #[inline]
    pub(super) fn bits(self) -> u32 {
        self.0
    }

    /// The inverse of [`Lit::bits`].
    #[inline]
    pub(super) fn from_bits(bits: u32) -> Lit {
        Lit(bits)
    }
}

impl std::ops::Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Writes `p3` or `-p3`, which keeps the clauses in a trace short.
impl fmt::Debug for Lit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_positive() { "" } else { "-" };
        write!(out, "{sign}p{}", self.var().index())
    }
}
