//! Indexes, which find the few terms or clauses that a rule may apply to without trying all.
//!
//! | index | finds | exact | serves |
//! | --- | --- | --- | --- |
//! | [`DiscriminationTree`] | generalisations of a term | yes | forward demodulation, units |
//! | [`FingerprintIndex`] | unifiable terms, instances | no | generation, backward demodulation |
//! | [`FeatureIndex`] | more and less general clauses | no | subsumption, both ways |
//!
//! An index that is not exact misses nothing, but its candidates must still be checked.

mod discrimination;
mod features;
mod fingerprint;

pub use discrimination::{DiscriminationTree, FIRST_DATE, Search};
pub use features::{FeatureIndex, Features};
pub use fingerprint::{Candidate, FingerprintIndex, Relation};
