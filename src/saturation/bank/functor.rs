//! Functors: the function, constant and predicate symbols of a bank.
//!
//! A functor carries what the term orderings need to know of a symbol. Most are uninterpreted. In
//! a run that interprets the integers, some also have a [`Meaning`].

use super::expr::SortId;
use crate::logic::{Int, Symbol};

/// The number of a functor within one bank. The functor at the top of a term is called its head.
pub type FunctorId = u32;

/// A function, constant or predicate symbol.
#[derive(Clone, Debug)]
pub struct Functor {
    /// The symbol of the global term store that it stands for, unless the prover made it up.
    pub symbol: Option<Symbol>,
    /// The sort of its applications.
    pub sort: SortId,
    /// Its weight in the Knuth-Bendix ordering. At least 1, as the ordering's laws require.
    pub weight: u32,
    /// Its place in the precedence: a higher rank is greater. Of equal ranks the later functor is.
    pub rank: u64,
    /// It occurs in the conjecture, so some clause queues charge less for it.
    pub is_in_goal: bool,
}

impl Functor {
    /// A functor of weight 1 that stands for no symbol of the input.
    pub fn auxiliary(sort: SortId, rank: u64) -> Functor {
        Functor {
            symbol: None,
            sort,
            weight: 1,
            rank,
            is_in_goal: false,
        }
    }
}

/// What an interpreted functor stands for in integer arithmetic. All but numerals are binary.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    Numeral(Int),
    Sum,
    Product,
    /// Euclidean division, as in SMT-LIB.
    Quotient,
    /// The remainder of Euclidean division, which is never negative.
    Remainder,
    /// The predicate `<=`.
    AtMost,
}

impl Meaning {
    /// Whether its applications are integers rather than atoms.
    #[inline]
    pub fn is_integer_valued(&self) -> bool {
        match self {
            Meaning::Numeral(_) => true,
            Meaning::Sum | Meaning::Product | Meaning::Quotient | Meaning::Remainder => true,
            Meaning::AtMost => false,
        }
    }

    /// Whether it computes an integer from two others.
    #[inline]
    pub fn is_operation(&self) -> bool {
        match self {
            Meaning::Sum | Meaning::Product | Meaning::Quotient | Meaning::Remainder => true,
            Meaning::Numeral(_) | Meaning::AtMost => false,
        }
    }
}
