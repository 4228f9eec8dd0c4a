//! Sorts. Like terms they are hash-consed, so a sort is compared and hashed as one number.
//!
//! `FinArray`s, sets and multisets are arrays whose cells are *blank* almost everywhere: undefined,
//! false or zero. One theory of `select` and `store` thus serves all four.

/// A sort of a store. Equal sorts have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sort(pub(super) u32);

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const INT: Sort = Sort(1);
    pub const REAL: Sort = Sort(2);

    pub fn is_number(self) -> bool {
        self == Sort::INT || self == Sort::REAL
    }
}

/// What a sort is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    /// Words of so many bits, at least one.
    BitVector(u32),
    /// A datatype, with its position among the store's.
    Data(u32),
    /// An uninterpreted sort, with the position of its name. It is not empty, and may be finite.
    Declared(u32),
    /// Total functions from the first sort to the second.
    Array(Sort, Sort),
    /// Functions from the integers to this sort that are undefined below zero and from some index
    /// on.
    FinArray(Sort),
    /// Finite sets, as arrays of truth values.
    Set(Sort),
    /// Finite multisets, as arrays of multiplicities.
    Bag(Sort),
}

/// How the input names an uninterpreted sort or a datatype, such as `(List Int)`.
#[derive(Clone)]
pub struct SortName {
    pub constructor: Box<str>,
    pub arguments: Box<[Sort]>,
}
