//! Models of problems with recursive definitions.
//!
//! ```text
//! forall n. sum(n) = if n <= 0 then 0 else n + sum(n - 1)          sum(k) = 6
//! ```
//!
//! No table and no linear formula is a model of the first axiom. But a definition that terminates
//! has exactly one solution, so the model can simply contain the definition. What is left is to
//! find `k`, for which the applications in the problem are unfolded as far as the candidate model
//! needs.
//!
//! A definition that may not terminate, such as `f(n) = f(n) + 1`, may have no solution. It stays
//! an ordinary axiom. Refutations are left to E-matching, with or without lemmas for induction.

mod induction;
mod recognise;
mod termination;
mod unfolding;

pub use induction::induction_lemmas;
pub use recognise::Definitions;
pub use termination::keep_well_founded;
pub use unfolding::Unfolding;
