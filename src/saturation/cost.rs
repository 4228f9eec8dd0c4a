//! What the prover's operations cost, in ticks.
//!
//! A tick is the unit in which work is counted instead of time, so that a run is repeatable. One
//! step of a walk over a term costs one tick. The prices here are estimates relative to that step.
//! They decide only how fairly strategies share the time, never whether an answer is right.

/// Hashing a term and probing the bank's table for it.
pub const TERM_LOOKUP: u64 = 4;
/// Storing a term that the lookup did not find.
pub const NEW_TERM: u64 = 8;
/// One visit to a subterm during demodulation, which also reads the term's caches.
pub const REWRITE_VISIT: u64 = 2;
/// Bringing one subterm into arithmetic normal form.
pub const NORMALISED_TERM: u64 = 2;
/// Counting a variable occurrence for the Knuth-Bendix ordering, and clearing the count again.
pub const COUNTED_VARIABLE: u64 = 2;

/// Visiting a node of a discrimination tree.
pub const TREE_NODE: u64 = 2;
/// Visiting a node of a fingerprint trie.
pub const FINGERPRINT_NODE: u64 = 3;
/// Fetching a term from a fingerprint leaf, on top of one tick for each of its occurrences.
pub const FINGERPRINT_TERM: u64 = 2;
/// How many groups of the feature index one tick tests. A test is a few operations on one word.
pub const FEATURE_GROUPS_PER_TICK: u64 = 2;
/// How many feature vectors one tick scans. They lie side by side in memory.
pub const FEATURE_VECTORS_PER_TICK: u64 = 4;
/// Entering a new active clause in all indexes, for each of its symbols.
pub const INDEXED_SYMBOL: u64 = 20;

/// Translating an input clause into the bank, on top of making its terms.
pub const IMPORTED_CLAUSE: u64 = 100;
/// Storing the conclusion of a generating inference.
pub const GENERATED_CLAUSE: u64 = 20;
/// Sorting and comparing a literal while its clause is cleaned up.
pub const CLEANED_LITERAL: u64 = 3;
/// Weighing a clause and pushing it on the passive queues.
pub const QUEUED_CLAUSE: u64 = 20;
/// Taking a clause off a passive queue.
pub const DEQUEUED_CLAUSE: u64 = 10;

/// How many labels one tick passes over where a new model of the splitter agrees with the last.
pub const UNCHANGED_LABELS_PER_TICK: u64 = 8;
/// Looking at a label after the point where the two models part.
pub const CHANGED_LABEL: u64 = 4;

/// Writing out one step of the splitter's propositional refutation.
pub const PROOF_STEP: u64 = 100;
/// Writing out one literal of such a step.
pub const PROOF_LITERAL: u64 = 20;
