//! Handles to the prover's terms: one machine word for a variable or an application.
//!
//! ```text
//! variable      | 1 | sort (14 bits) | number (17 bits) |
//! application   | 0 | offset of its cells in the bank   |
//! ```
//!
//! Variables are not stored in the bank, so that unification and matching recognise one, and find
//! its binding, without a look at memory.

/// The number of a sort within one bank.
pub type SortId = u32;

/// The sort of atoms such as `p(a)`. No variable has it.
pub const ATOM_SORT: SortId = 0;

const VARIABLE_BIT: u32 = 1 << 31;
/// The bits for a variable's number. The rest go to its sort; real problems exhaust neither.
const NUMBER_BITS: u32 = 17;

/// How many sorts fit into a handle.
pub const MOST_SORTS: usize = 1 << (31 - NUMBER_BITS);
/// How many variables a clause may have. It is half of what fits into a handle, because the
/// conclusion of an inference needs room for the variables of two premises.
pub const MOST_VARIABLES: usize = 1 << (NUMBER_BITS - 1);
/// How many cells a handle can address.
pub(super) const MOST_CELLS: usize = VARIABLE_BIT as usize;

/// A first-order term of one bank. Terms are shared, so equal handles mean equal terms.
///
/// The derived order is by age, with variables last. It is not the term ordering of the calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Expr(pub(super) u32);

impl Expr {
    /// The right side of every literal that is not an equation. It is the first term of any bank.
    pub const TRUE: Expr = Expr(0);

    /// The variable with this number. Within a clause, one number has one sort.
    #[inline]
    pub fn variable(number: usize, sort: SortId) -> Expr {
        debug_assert!(number < 1 << NUMBER_BITS && (sort as usize) < MOST_SORTS);
        Expr(VARIABLE_BIT | sort << NUMBER_BITS | number as u32)
    }

    #[inline]
    pub fn is_variable(self) -> bool {
        self.0 & VARIABLE_BIT != 0
    }

    /// The number of a variable.
    #[inline]
    pub fn number(self) -> usize {
        (self.0 & ((1 << NUMBER_BITS) - 1)) as usize
    }

    /// The sort of a variable.
    #[inline]
    pub(super) fn variable_sort(self) -> SortId {
        (self.0 & !VARIABLE_BIT) >> NUMBER_BITS
    }

    /// Where the cells of an application start.
    #[inline]
    pub(super) fn offset(self) -> usize {
        self.0 as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_keeps_the_largest_number_and_sort() {
        let (number, sort) = (2 * MOST_VARIABLES - 1, MOST_SORTS as SortId - 1);
        let variable = Expr::variable(number, sort);
        assert!(variable.is_variable());
        assert_eq!(variable.number(), number);
        assert_eq!(variable.variable_sort(), sort);
        assert!(!Expr::TRUE.is_variable());
    }
}
