//! Linear arithmetic over integers and reals, exact at any size: a simplex for the rational
//! relaxation, with branching and cuts on top.
//!
//! For an integer, `x < 3` is `x <= 2`. For a real it is `x <= 3 - δ`, with an infinitesimal δ.
//! Each bound carries a *reason* of the caller's type `R`, usually the literal that asserted it,
//! and a conflict is a list of reasons.
//!
//! The files, each of which uses only those above it:
//!
//! | files | job |
//! | --- | --- |
//! | `variable`, `tableau`, `simplex` | rational solutions of bounds on linear sums |
//! | `system` | the simplex, with the sum that each slack variable stands for |
//! | `atoms`, `differences`, `propagate` | comparisons as literals, and which of them are implied |
//! | `moves`, `cuts`, `lattice`, `cube`, `mixed`, `integer` | from a rational solution to an integer one |
//! | `solver` | [`Arithmetic`], which puts these together and knows no terms |
//! | `relevancy`, `theory` | the theory that the search talks to |
//!
//! Two tools for other procedures stand apart: `farkas` finds certificates of infeasibility, and
//! `projection` eliminates variables. `docs/internals/arithmetic.md` has a worked example.

mod atoms;
mod cube;
mod cuts;
mod differences;
mod farkas;
mod integer;
mod lattice;
mod mixed;
mod moves;
mod projection;
mod propagate;
mod relevancy;
mod simplex;
mod solver;
mod system;
mod tableau;
mod theory;
mod variable;

#[cfg(test)]
mod tests;

pub use atoms::AtomId;
pub use cuts::Cut;
pub use farkas::{Separator, farkas_coefficients};
pub use integer::Step;
pub use projection::{Constraint, Projection, Relation};
pub(in crate::smt) use relevancy::Filter;
pub use solver::Arithmetic;
pub(in crate::smt) use theory::{ArithmeticTheory, is_linear};
pub use variable::{Form, Inequality, Var};
