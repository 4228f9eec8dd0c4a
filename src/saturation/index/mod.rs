//! Term and clause indexes.

mod discrimination;
mod features;
mod fingerprint;

pub use discrimination::{DiscriminationTree, Search};
pub use features::{FeatureIndex, Features};
pub use fingerprint::{FingerprintIndex, Relation};
