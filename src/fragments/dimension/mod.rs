//! Arrays with dimension and domain (Ghilardi, Nicolini, Ranise and Zucchelli, 2007).
//!
//! A `FinArray` is undefined below zero and from some index on. Its dimension is that index, and
//! its domain is the set of indexes at which it is defined. There are two procedures: `closures`
//! instantiates the axioms where the core's model breaks them, and `rewriting` saturates them.
//! Numbers of axioms and definitions are those of the paper.

pub mod closures;
pub mod rewriting;
