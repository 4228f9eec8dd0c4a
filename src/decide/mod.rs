//! The procedures that refine the core's models.

mod products;

pub use products::Products;
