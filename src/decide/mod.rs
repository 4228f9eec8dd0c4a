//! The procedures that refine the core's models.

mod axiomatised;
mod check;
mod closures;
mod finite;
mod macros;
mod power;
mod presburger;
mod products;
mod properties;
mod rewriting;
mod runs;
mod skolem;
mod sums;
mod universe;

pub use axiomatised::Axiomatised;
pub use check::{Checker, close_definitions};
pub use closures::Closures;
pub use finite::over_small_sorts;
pub use presburger::is_presburger_operation;
pub use products::Products;
pub use properties::{Fragment, Normalised, Outside, Properties, classify};
pub use rewriting::Rewriting;
pub use skolem::Skolem;
pub use universe::with_universes;
