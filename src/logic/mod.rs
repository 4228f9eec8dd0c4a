//! Sorts, symbols, numbers and hash-consed terms, with the operations that every layer needs.
//!
//! One store, [`Terms`], owns every term, and a [`Term`] is an index into it. There are two ways to
//! make one. [`Terms::make`] builds exactly what it is told, as a reader of input must.
//! Constructors such as [`Terms::and`] and [`Terms::le`] simplify as they build.
//!
//! | files | job |
//! | --- | --- |
//! | `int`, `binary`, `rational`, `op`, `sort`, `datatype`, `term`, `sorts`, `annotation` | the store |
//! | `walk`, `substitute`, `polarity`, `display` | going over terms |
//! | `rewrite`, `linear`, `arithmetic`, `reals`, `bits`, `datatypes`, `distinct`, `derived` | constructors |
//! | `normal_form`, `pointwise`, `array_variables`, `data_elimination`, `witnesses`, `sealed`, `first_order`, `meanings` | whole formulas in other forms |
//! | `budget`, `scheduler`, `portion`, `statistics`, `random` | running a computation |

mod annotation;
mod arithmetic;
mod array_variables;
mod binary;
pub mod bits;
mod budget;
mod data_elimination;
mod datatype;
mod datatypes;
mod derived;
mod display;
mod distinct;
mod first_order;
mod int;
mod introductions;
mod linear;
mod meanings;
mod normal_form;
mod op;
mod pointwise;
pub mod polarity;
mod portion;
mod random;
mod rational;
mod reals;
mod rewrite;
pub mod scheduler;
mod sealed;
mod sort;
mod sorts;
mod statistics;
mod substitute;
mod term;
#[cfg(test)]
pub mod testing;
pub mod walk;
mod witnesses;

pub use annotation::Annotation;
pub use budget::{Budget, Interrupt, Limited};
pub use datatype::{Constructor, Datatype, Field};
pub use datatypes::DatatypeFlaw;
pub use first_order::ARITHMETIC_SYMBOLS;
pub use int::Int;
pub use introductions::Introduction;
pub use linear::Linear;
pub use op::{ArithOp, ArrayOp, BitOp, DataOp, Op, RealOp};
pub use portion::Portion;
pub use random::Random;
pub use rational::Rational;
pub use reals::Fractional;
pub use sort::{Sort, SortKind};
pub use statistics::Statistics;
pub use term::{Args, Extent, Symbol, SymbolKind, Term, Terms};
pub use witnesses::Witnesses;

/// The hasher for keys that we number ourselves. Names from the input use the standard hasher.
pub type IdHasher = fxhash::FxBuildHasher;
/// A table keyed by ids.
pub type IdMap<K, V> = std::collections::HashMap<K, V, IdHasher>;
/// A set of ids.
pub type IdSet<K> = std::collections::HashSet<K, IdHasher>;
/// A table keyed by ids that iterates in insertion order.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, IdHasher>;
/// A set of ids that iterates in insertion order.
pub type OrderedSet<K> = indexmap::IndexSet<K, IdHasher>;

/// Hashes a key made of ids, with good low bits.
#[inline]
pub fn hash_ids(key: impl std::hash::Hash) -> u64 {
    std::hash::BuildHasher::hash_one(&IdHasher::default(), key).rotate_left(26)
}
