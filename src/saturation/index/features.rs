//! Feature vectors for subsumption and subsumption resolution (after Schulz, 2013).
//!
//! A feature can only grow under instantiation and under adding literals. Clauses are grouped by their
//! signed predicates, and a group is scanned as packed words, which is faster than following a trie.

use crate::logic::{IdMap, OrderedMap, hash_ids};
use crate::saturation::bank::Bank;
use crate::saturation::clause::{ClauseId, Literal};

const COUNTS: usize = 16;
const POSITIVE_BITS: u64 = 0x5555_5555_5555_5555;

/// All but `predicates` ignore signs, so that one search serves subsumption resolution too.
#[derive(Clone, Copy)]
pub struct Features {
    /// Two neighbouring bits for each class of predicates, one for each sign.
    predicates: u64,
    /// A hash of each functor with its parent and its position there.
    edges: u128,
    /// The number of literals, then of the occurrences of each class of functors.
    counts: [u8; COUNTS],
}

impl Features {
    pub fn of(bank: &Bank, literals: &[Literal]) -> Features {
        let mut features = Features {
            predicates: 0,
            edges: 0,
            counts: [0; COUNTS],
        };
        features.counts[0] = literals.len().min(255) as u8;
        for literal in literals {
            let class = if literal.is_equation() {
                0
            } else {
                1 + bank.head(literal.left) % 31
            };
            features.predicates |= 1 << (2 * class + u32::from(literal.positive));
            let sides = [literal.left, literal.right];
            for &side in sides[..1 + usize::from(literal.is_equation())]
                .iter()
                .filter(|side| !side.is_variable())
            {
                features.add_edge((0, 0, bank.head(side)));
                bank.walk(side, |term| {
                    if !term.is_variable() {
                        let count =
                            &mut features.counts[1 + bank.head(term) as usize % (COUNTS - 1)];
                        *count = count.saturating_add(1);
                        for (position, &arg) in bank
                            .args(term)
                            .iter()
                            .enumerate()
                            .filter(|arg| !arg.1.is_variable())
                        {
                            features.add_edge((bank.head(term), position, bank.head(arg)));
                        }
                    }
                    true
                });
            }
        }
        features
    }

    fn add_edge(&mut self, edge: (u32, usize, u32)) {
        self.edges |= 1 << (hash_ids(edge) >> 19 & 127);
    }
}

/// Whether `general` is within `special`, but for one sign.
#[inline]
fn predicates_fit(general: u64, special: u64) -> bool {
    let missing = general & !special;
    let opposite = (special & POSITIVE_BITS) << 1 | (special >> 1) & POSITIVE_BITS;
    missing & missing.wrapping_sub(1) == 0 && missing & !opposite == 0
}

#[derive(Default)]
struct Group {
    edges: Vec<u128>,
    members: Vec<([u8; COUNTS], ClauseId)>,
}

#[derive(Default)]
pub struct FeatureIndex {
    /// Keyed by the predicates, and by whether the clauses are units.
    groups: OrderedMap<(u64, bool), Group>,
    places: IdMap<ClauseId, (usize, usize)>,
    pub ticks: u64,
}

impl FeatureIndex {
    pub fn insert(&mut self, features: &Features, clause: ClauseId) {
        let entry = self
            .groups
            .entry((features.predicates, features.counts[0] == 1));
        let index = entry.index();
        let group = entry.or_default();
        self.places.insert(clause, (index, group.edges.len()));
        group.edges.push(features.edges);
        group.members.push((features.counts, clause));
    }

    pub fn remove(&mut self, clause: ClauseId) {
        let Some((index, position)) = self.places.remove(&clause) else {
            return;
        };
        let group = &mut self.groups[index];
        group.edges.swap_remove(position);
        group.members.swap_remove(position);
        if let Some(&(_, moved)) = group.members.get(position) {
            self.places.insert(moved, (index, position));
        }
    }

    /// The clauses of two or more literals that may subsume or shorten one with these features.
    pub fn generalisations(&mut self, query: &Features, out: &mut Vec<ClauseId>) {
        self.scan::<true>(query, out);
    }

    /// The clauses that one with these features may subsume or shorten.
    pub fn specialisations(&mut self, query: &Features, out: &mut Vec<ClauseId>) {
        self.scan::<false>(query, out);
    }

    fn scan<const STORED_IS_GENERAL: bool>(&mut self, query: &Features, out: &mut Vec<ClauseId>) {
        fn ranked<T, const KEEP: bool>(stored: T, query: T) -> (T, T) {
            if KEEP {
                (stored, query)
            } else {
                (query, stored)
            }
        }
        self.ticks += self.groups.len() as u64 / 2;
        for (&(predicates, is_unit), group) in &self.groups {
            let (general, special) = ranked::<_, STORED_IS_GENERAL>(predicates, query.predicates);
            if STORED_IS_GENERAL && is_unit || !predicates_fit(general, special) {
                continue;
            }
            self.ticks += 1 + group.edges.len() as u64 / 4;
            for (&edges, (counts, clause)) in group.edges.iter().zip(&group.members) {
                let (general, special) = ranked::<_, STORED_IS_GENERAL>(edges, query.edges);
                if general & !special == 0 {
                    let (general, special) = ranked::<_, STORED_IS_GENERAL>(counts, &query.counts);
                    if general
                        .iter()
                        .zip(special)
                        .fold(true, |fits, (a, b)| fits & (a <= b))
                    {
                        out.push(*clause);
                    }
                }
            }
        }
    }
}
