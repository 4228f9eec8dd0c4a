//! The symbolic value of a C expression: a term, a C type, and bounds.
//!
//! ```text
//! unsigned char c;    c + 1    is the term (+ c 1),  of type `int`, within [1, 256]
//!                     c < 9    is the term (<= c 8), of type `int`, within [0, 1]
//! ```
//!
//! In C a comparison is the number 0 or 1. Here it stays a formula until a number is needed, so
//! that the guard of `if (c < 9)` is `c < 9` and not `ite(c < 9, 1, 0) != 0`.

use crate::logic::{Int, Term};
use crate::programs::c::integer::IntegerType;
use crate::programs::c::range::Range;

/// A variable of the automaton that holds a C integer, or an array of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable {
    /// A constant of sort `Int`, or of an array sort.
    pub term: Term,
    pub ty: IntegerType,
}

impl Variable {
    /// What the variable holds at the start of an edge.
    pub fn value(self) -> Value {
        Value::of_type(self.term, self.ty)
    }
}

/// The value of an expression of integer type.
///
/// In every run without undefined behaviour, the term lies within the bounds, and they within the
/// type.
#[derive(Clone, Copy)]
pub struct Value {
    /// A term of sort `Int`, or a formula that stands for 1 where it holds and for 0 elsewhere.
    pub term: Term,
    pub ty: IntegerType,
    /// The bounds are machine words, which keeps values `Copy`. `None` is the type's own bound.
    low: Option<i64>,
    high: Option<i64>,
}

impl Value {
    /// A value of which no more is known than that it lies in its type.
    pub fn of_type(term: Term, ty: IntegerType) -> Value {
        Value {
            term,
            ty,
            low: None,
            high: None,
        }
    }

    /// The `int` 0 or 1, as comparisons and logical operators give it.
    pub fn zero_or_one(term: Term) -> Value {
        Value {
            term,
            ty: IntegerType::INT,
            low: Some(0),
            high: Some(1),
        }
    }

    /// A value that the caller knows to lie both in its type and in `range`.
    pub fn within(term: Term, ty: IntegerType, range: Range) -> Value {
        let Range { low, high } = range.intersection(ty.range());
        Value {
            term,
            ty,
            low: low.to_i64(),
            high: high.to_i64(),
        }
    }

    /// The bounds.
    pub fn range(self) -> Range {
        Range {
            low: self.low.map_or_else(|| self.ty.least(), Int::from),
            high: self.high.map_or_else(|| self.ty.greatest(), Int::from),
        }
    }

    /// Whether the bounds show that `ty` can hold the value.
    pub fn fits(self, ty: IntegerType) -> bool {
        self.range().is_within(&ty.range())
    }

    /// Whether the bounds show that the value is 0 or 1.
    pub fn is_zero_or_one(self) -> bool {
        self.fits(IntegerType::BOOL)
    }

    /// Whether the bounds allow a value below zero.
    pub fn may_be_negative(self) -> bool {
        self.range().low.is_negative()
    }
}
