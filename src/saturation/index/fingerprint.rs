//! Fingerprint indexing (Schulz, 2012): a trie over what terms have at a few fixed positions.
//!
//! It returns a superset of the terms that unify with a query, or that are its instances.

use crate::logic::IdMap;
use crate::saturation::bank::{Bank, Expr};
use smallvec::SmallVec;

/// Each sampled position, as an earlier one and an argument of it. The first is the root.
const POSITIONS: [(usize, usize); 9] = [
    (0, 0),
    (0, 0),
    (0, 1),
    (0, 2),
    (1, 0),
    (2, 0),
    (1, 1),
    (2, 1),
    (4, 0),
];

// What a position holds; a functor `f` is `FUNCTOR + f`.
const VARIABLE: u32 = 0;
const BELOW_VARIABLE: u32 = 1;
const ABSENT: u32 = 2;
const FUNCTOR: u32 = 3;

fn fingerprint(bank: &Bank, root: Expr) -> [u32; POSITIONS.len()] {
    let mut samples = [ABSENT; POSITIONS.len()];
    let mut terms = [root; POSITIONS.len()];
    for (index, &(parent, argument)) in POSITIONS.iter().enumerate() {
        let term = match samples[parent] {
            _ if index == 0 => Ok(root),
            VARIABLE | BELOW_VARIABLE => Err(BELOW_VARIABLE),
            ABSENT => Err(ABSENT),
            _ => bank
                .args(terms[parent])
                .get(argument)
                .copied()
                .ok_or(ABSENT),
        };
        samples[index] = term.map_or_else(
            |sample| sample,
            // Abstraction lets an integer below the top unify with any other.
            |t| {
                if t.is_variable() || index > 0 && bank.is_integer(t) {
                    VARIABLE
                } else {
                    FUNCTOR + bank.head(t)
                }
            },
        );
        terms[index] = term.unwrap_or(root);
    }
    samples
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Unifiable,
    Instance,
}

impl Relation {
    fn allows(self, query: u32, stored: u32) -> bool {
        let generalises = |general, special| match general {
            BELOW_VARIABLE => true,
            VARIABLE => special == VARIABLE || special >= FUNCTOR,
            _ => general == special,
        };
        generalises(query, stored) || self == Relation::Unifiable && generalises(stored, query)
    }
}

/// Maps terms to their occurrences. Stale ones are dropped when a search meets them.
pub struct FingerprintIndex<T> {
    /// For an inner node its edges, sorted by sample; for a leaf `(0, position in groups)`.
    nodes: Vec<SmallVec<[(u32, u32); 2]>>,
    groups: Vec<(Expr, SmallVec<[T; 2]>)>,
    /// For each term, its group and its leaf.
    places: IdMap<Expr, (u32, u32)>,
    pending: Vec<(u32, usize)>,
}

impl<T> Default for FingerprintIndex<T> {
    fn default() -> Self {
        Self {
            nodes: vec![SmallVec::new()],
            groups: Vec::new(),
            places: IdMap::default(),
            pending: Vec::new(),
        }
    }
}

impl<T: Copy + PartialEq> FingerprintIndex<T> {
    /// Returns false if this was the term's last occurrence already.
    pub fn insert(&mut self, bank: &Bank, term: Expr, occurrence: T) -> bool {
        let (group, leaf) = *self.places.entry(term).or_insert_with(|| {
            let mut node = 0;
            for sample in fingerprint(bank, term) {
                let unused = self.nodes.len() as u32;
                let edges = &mut self.nodes[node as usize];
                let position = edges.partition_point(|edge| edge.0 < sample);
                if edges.get(position).is_none_or(|edge| edge.0 != sample) {
                    edges.insert(position, (sample, unused));
                }
                node = edges[position].1;
                if node == unused {
                    self.nodes.push(SmallVec::new());
                }
            }
            self.groups.push((term, SmallVec::new()));
            (self.groups.len() as u32 - 1, node)
        });
        let occurrences = &mut self.groups[group as usize].1;
        if occurrences.is_empty() {
            self.nodes[leaf as usize].push((0, group));
        } else if occurrences.last() == Some(&occurrence) {
            return false;
        }
        occurrences.push(occurrence);
        true
    }

    /// Appends the live occurrences of the candidates for `relation`; those of one term are adjacent.
    pub fn candidates(
        &mut self,
        bank: &mut Bank,
        query: Expr,
        relation: Relation,
        is_live: impl Fn(T) -> bool,
        out: &mut Vec<(Expr, T)>,
    ) {
        let samples = fingerprint(bank, query);
        self.pending.push((0, 0));
        while let Some((node, depth)) = self.pending.pop() {
            let edges = &mut self.nodes[node as usize];
            bank.ticks += 3;
            let Some(&sample) = samples.get(depth) else {
                edges.retain(|&mut (_, group)| {
                    let (term, occurrences) = &mut self.groups[group as usize];
                    bank.ticks += 2 + occurrences.len() as u64;
                    occurrences.retain(|&mut occurrence| is_live(occurrence));
                    out.extend(occurrences.iter().map(|&occurrence| (*term, occurrence)));
                    !occurrences.is_empty()
                });
                continue;
            };
            let mut scanned = &edges[..];
            if sample >= ABSENT {
                let functors;
                (scanned, functors) =
                    edges.split_at(edges.iter().take_while(|edge| edge.0 < FUNCTOR).count());
                if let Ok(position) = functors.binary_search_by_key(&sample, |edge| edge.0) {
                    self.pending.push((functors[position].1, depth + 1));
                }
            }
            self.pending.extend(
                scanned
                    .iter()
                    .filter(|edge| relation.allows(sample, edge.0))
                    .map(|edge| (edge.1, depth + 1)),
            );
        }
    }
}
