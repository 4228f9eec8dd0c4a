//! The procedures that refine the core's models.

mod axiomatised;
mod dimension;
mod finite;
mod macros;
mod model_check;
mod power;
mod presburger;
mod products;
mod properties;
mod skolem;
mod universe;

pub use axiomatised::Axiomatised;
pub use dimension::closures::Closures;
pub use dimension::rewriting::Rewriting;
pub use finite::over_small_sorts;
pub use model_check::{Checker, close_definitions};
pub use presburger::is_presburger_operation;
pub use products::Products;
pub use properties::{Fragment, Normalised, Outside, Properties, classify};
pub use skolem::Skolem;
pub use universe::with_universes;
