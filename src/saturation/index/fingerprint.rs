//! Fingerprint indexing (Schulz, 2012): a trie over what terms have at a few fixed positions.
//!
//! The fingerprint of a term has one sample for each position. Two terms can unify only if their
//! samples are compatible at every position:
//!
//! ```text
//! position     top   1          2          3        1.1
//! f(X, a)      f     variable   a          absent   below a variable
//! f(g(b), Y)   f     g          variable   absent   b                  may unify with the first
//! f(c, b)      f     c          b          absent   absent             cannot: a against b
//! ```
//!
//! A search returns a superset of the terms that unify with the query, or that are its instances.
//! An exact index would return fewer, but this one has a fixed depth and is cheap to update, which
//! matters since every subterm of every active clause is entered.

use crate::logic::IdMap;
use crate::saturation::bank::{Bank, Expr};
use crate::saturation::cost;
use smallvec::SmallVec;

/// A position below the top of a term.
struct Position {
    /// The position above it, by its place in the fingerprint. The top has place 0.
    parent: usize,
    /// Which argument of the term there, counted from 0.
    argument: usize,
}

/// The positions that are sampled after the top. More would filter better, and deepen the trie.
const POSITIONS: [Position; 8] = [
    // Place 1: position 1.
    Position {
        parent: 0,
        argument: 0,
    },
    // Place 2: position 2.
    Position {
        parent: 0,
        argument: 1,
    },
    // Place 3: position 3.
    Position {
        parent: 0,
        argument: 2,
    },
    // Place 4: position 1.1.
    Position {
        parent: 1,
        argument: 0,
    },
    // Place 5: position 2.1.
    Position {
        parent: 2,
        argument: 0,
    },
    // Place 6: position 1.2.
    Position {
        parent: 1,
        argument: 1,
    },
    // Place 7: position 2.2.
    Position {
        parent: 2,
        argument: 1,
    },
    // Place 8: position 1.1.1.
    Position {
        parent: 4,
        argument: 0,
    },
];
const SAMPLES: usize = 1 + POSITIONS.len();

/// What a term has at a position. It is a plain number, so that edges are small and sort quickly.
type Sample = u32;
/// A variable is there.
const VARIABLE: Sample = 0;
/// The position lies below a variable, so an instance may have anything there, or nothing.
const BELOW_VARIABLE: Sample = 1;
/// Neither the term nor any instance has the position.
const ABSENT: Sample = 2;
/// The functor `f` is there if the sample is `FIRST_FUNCTOR + f`.
const FIRST_FUNCTOR: Sample = 3;

fn fingerprint(bank: &Bank, root: Expr) -> [Sample; SAMPLES] {
    let sample_of = |term: Expr| {
        if term.is_variable() {
            VARIABLE
        } else {
            FIRST_FUNCTOR + bank.head(term)
        }
    };
    let mut samples = [ABSENT; SAMPLES];
    // Meaningful only at the places that have a functor.
    let mut subterms = [root; SAMPLES];
    samples[0] = sample_of(root);

    for (place, position) in (1..).zip(&POSITIONS) {
        samples[place] = match samples[position.parent] {
            VARIABLE | BELOW_VARIABLE => BELOW_VARIABLE,
            ABSENT => ABSENT,
            _ => match bank.args(subterms[position.parent]).get(position.argument) {
                None => ABSENT,
                // With abstraction, an integer term below the top may unify with any other.
                Some(&arg) if bank.is_integer(arg) => VARIABLE,
                Some(&arg) => {
                    subterms[place] = arg;
                    sample_of(arg)
                }
            },
        };
    }
    samples
}

/// Whether instantiating a term can turn the sample `general` into `special`.
#[inline]
fn generalises(general: Sample, special: Sample) -> bool {
    match general {
        BELOW_VARIABLE => true,
        VARIABLE => special == VARIABLE || special >= FIRST_FUNCTOR,
        _ => general == special,
    }
}

/// Which stored terms a search is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// Those that unify with the query.
    Unifiable,
    /// Those that are instances of the query.
    Instance,
}

impl Relation {
    #[inline]
    fn allows(self, query: Sample, stored: Sample) -> bool {
        generalises(query, stored) || self == Relation::Unifiable && generalises(stored, query)
    }
}

/// A stored term that a search has found, with one of the places where it occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Candidate<T> {
    pub term: Expr,
    pub occurrence: T,
}

/// A position in [`FingerprintIndex::nodes`].
type NodeId = u32;
const ROOT: NodeId = 0;

/// A way out of a node. Inner nodes and leaves have the same type, and only depth tells them apart.
#[derive(Clone, Copy)]
struct Edge {
    /// The edges of an inner node are sorted by this. In a leaf it is unused.
    sample: Sample,
    /// A child of an inner node. In a leaf, a position in [`FingerprintIndex::entries`].
    target: u32,
}

/// A stored term. Its leaf has an edge to it exactly if it has occurrences.
struct Entry<T> {
    term: Expr,
    occurrences: SmallVec<[T; 2]>,
}

/// Where a term is stored.
#[derive(Clone, Copy)]
struct Location {
    entry: u32,
    leaf: NodeId,
}

/// A node that a search has yet to visit.
struct PendingNode {
    node: NodeId,
    depth: usize,
}

/// Maps terms to their occurrences, of type `T`.
///
/// There is no removal, which would have to walk the whole clause again. A search drops the dead
/// occurrences that it meets.
pub struct FingerprintIndex<T> {
    nodes: Vec<SmallVec<[Edge; 2]>>,
    entries: Vec<Entry<T>>,
    locations: IdMap<Expr, Location>,
    /// Empty between searches.
    pending: Vec<PendingNode>,
}

impl<T> Default for FingerprintIndex<T> {
    fn default() -> Self {
        Self {
            nodes: vec![SmallVec::new()],
            entries: Vec::new(),
            locations: IdMap::default(),
            pending: Vec::new(),
        }
    }
}

/// The leaf for a fingerprint. The nodes on the way are made if need be.
fn make_leaf(nodes: &mut Vec<SmallVec<[Edge; 2]>>, samples: [Sample; SAMPLES]) -> NodeId {
    let mut node = ROOT;
    for sample in samples {
        let fresh = nodes.len() as NodeId;
        let edges = &mut nodes[node as usize];
        let position = edges.partition_point(|edge| edge.sample < sample);
        match edges.get(position) {
            Some(edge) if edge.sample == sample => node = edge.target,
            _ => {
                let target = fresh;
                edges.insert(position, Edge { sample, target });
                nodes.push(SmallVec::new());
                node = fresh;
            }
        }
    }
    node
}

impl<T: Copy + PartialEq> FingerprintIndex<T> {
    /// Adds an occurrence of a term. Returns false, and adds nothing, if it equals the one that was
    /// last added for this term: a caller that enters all subterms need not go below a repeat.
    pub fn insert(&mut self, bank: &Bank, term: Expr, occurrence: T) -> bool {
        let location = *self.locations.entry(term).or_insert_with(|| {
            let entry = self.entries.len() as u32;
            let occurrences = SmallVec::new();
            self.entries.push(Entry { term, occurrences });
            let leaf = make_leaf(&mut self.nodes, fingerprint(bank, term));
            Location { entry, leaf }
        });

        let occurrences = &mut self.entries[location.entry as usize].occurrences;
        if occurrences.last() == Some(&occurrence) {
            return false;
        }
        if occurrences.is_empty() {
            self.nodes[location.leaf as usize].push(Edge {
                sample: ABSENT,
                target: location.entry,
            });
        }
        occurrences.push(occurrence);
        true
    }

    /// Appends to `out` the occurrences of all terms that may stand in `relation` to `query`. Those
    /// of one term are adjacent. An occurrence that fails `is_live` is dropped for good.
    pub fn candidates(
        &mut self,
        bank: &mut Bank,
        query: Expr,
        relation: Relation,
        is_live: impl Fn(T) -> bool,
        out: &mut Vec<Candidate<T>>,
    ) {
        let samples = fingerprint(bank, query);
        self.pending.push(PendingNode {
            node: ROOT,
            depth: 0,
        });
        while let Some(PendingNode { node, depth }) = self.pending.pop() {
            bank.ticks += cost::FINGERPRINT_NODE;
            match samples.get(depth) {
                Some(&sample) => self.push_children(node, depth, sample, relation),
                None => self.collect_leaf(bank, node, &is_live, out),
            }
        }
    }

    /// Schedules the children of an inner node that are compatible with the query's `sample`.
    #[inline]
    fn push_children(&mut self, node: NodeId, depth: usize, sample: Sample, relation: Relation) {
        let child = |edge: &Edge| PendingNode {
            node: edge.target,
            depth: depth + 1,
        };
        let mut edges = &self.nodes[node as usize][..];

        // Unless the query has a variable here or above, at most one functor edge is compatible.
        // There may be very many, so that one is looked up, and only the other edges are scanned.
        if !matches!(sample, VARIABLE | BELOW_VARIABLE) {
            let others = edges.iter().take_while(|edge| edge.sample < FIRST_FUNCTOR);
            let (other_edges, functor_edges) = edges.split_at(others.count());
            if let Ok(found) = functor_edges.binary_search_by_key(&sample, |edge| edge.sample) {
                self.pending.push(child(&functor_edges[found]));
            }
            edges = other_edges;
        }
        for edge in edges {
            if relation.allows(sample, edge.sample) {
                self.pending.push(child(edge));
            }
        }
    }

    /// Appends the live occurrences of a leaf's terms, and unlinks the terms that have none.
    #[inline]
    fn collect_leaf(
        &mut self,
        bank: &mut Bank,
        leaf: NodeId,
        is_live: &impl Fn(T) -> bool,
        out: &mut Vec<Candidate<T>>,
    ) {
        self.nodes[leaf as usize].retain(|edge| {
            let Entry { term, occurrences } = &mut self.entries[edge.target as usize];
            bank.ticks += cost::FINGERPRINT_TERM + occurrences.len() as u64;
            occurrences.retain(|&mut occurrence| is_live(occurrence));
            out.extend(occurrences.iter().map(|&occurrence| Candidate {
                term: *term,
                occurrence,
            }));
            !occurrences.is_empty()
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::random::{self, is_instance, shape};
    use crate::saturation::unify::Side::{First, Second};
    use crate::saturation::unify::Unifier;
    use proptest::collection::vec;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(random::CASES))]

        #[test]
        fn misses_nothing_that_is_live(terms in vec(shape(), 30), query in shape()) {
            let (bank, mut unifier) = (&mut random::bank(), Unifier::default());
            let terms: Vec<Expr> = terms.iter().map(|shape| random::term(bank, shape, 3)).collect();
            let query = random::term(bank, &query, 3);
            let mut index = FingerprintIndex::default();
            for (occurrence, &term) in terms.iter().enumerate() {
                prop_assert!(index.insert(bank, term, occurrence));
                prop_assert!(!index.insert(bank, term, occurrence));
            }

            let is_live = |occurrence: usize| !occurrence.is_multiple_of(3);
            for relation in [Relation::Unifiable, Relation::Instance] {
                let mut found = Vec::new();
                index.candidates(bank, query, relation, is_live, &mut found);
                prop_assert!(found.iter().all(|candidate| is_live(candidate.occurrence)));
                for (occurrence, &term) in terms.iter().enumerate() {
                    let is_related = match relation {
                        Relation::Unifiable => unifier.unify(bank, (query, First), (term, Second)),
                        Relation::Instance => is_instance(bank, term, query),
                    };
                    let is_found = found.contains(&Candidate { term, occurrence });
                    prop_assert!(is_found || !is_related || !is_live(occurrence));
                }
            }
        }
    }
}
