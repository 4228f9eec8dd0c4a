//! The procedures that refine the core's models.

mod closures;
mod products;
mod rewriting;

pub use closures::Closures;
pub use products::Products;
pub use rewriting::Rewriting;
