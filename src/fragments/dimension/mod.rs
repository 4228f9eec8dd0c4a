//! Arrays with dimension and domain (Ghilardi, Nicolini, Ranise and Zucchelli, 2007), by two procedures.

pub mod closures;
pub mod rewriting;
