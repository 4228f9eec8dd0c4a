//! The procedures that refine the core's models.

mod axiomatised;
mod classifier;
mod counting;
mod dimension;
mod finite;
mod model_check;
mod normalise;
mod presburger;
mod products;
mod properties;
mod quantified;
mod recursion;
mod replay;
mod skolem;
mod universals;
mod universe;

pub use axiomatised::Axiomatised;
pub use classifier::{Fragment, Outside, classify};
pub use dimension::closures::Closures;
pub use dimension::rewriting::Rewriting;
pub use finite::over_small_sorts;
pub use model_check::{Checker, close_definitions};
pub use normalise::{Macros, Normalised, UnknownLength, has_count, with_short_counts};
pub use presburger::{is_presburger_operation, project};
pub use products::Products;
pub use quantified::Properties;
pub use recursion::{Definitions, Unfolding, induction_lemmas, keep_well_founded};
pub use replay::{Replay, Subject};
pub use skolem::Skolem;
pub use universe::with_universes;
