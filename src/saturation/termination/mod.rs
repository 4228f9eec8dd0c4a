//! Experiments on whether superposition stops on a theory. If it does, with any ground *flat*
//! literals such as `f(a, b) = c` or `a != b`, then it decides that theory.
//!
//! | experiment | what it does |
//! | --- | --- |
//! | [`observe()`] | runs the prover once, and records how the clauses grow |
//! | [`analyse`] | reasons about all runs at once, by [`schematic`] saturation |
//!
//! Both start from a [`Setup`]. If they reach a limit, they show a growing [`family`] of clauses.

mod constants;
mod family;
mod observe;
mod results;
mod schematic;
mod setup;
mod vocabulary;

pub use observe::observe;
pub use results::{
    Bound, Clause, Ending, Growth, Order, Ordering, Saturation, Selection, Termination,
};
pub use schematic::analyse;
pub use setup::{Runs, Setup};
pub use vocabulary::is_schematic;
