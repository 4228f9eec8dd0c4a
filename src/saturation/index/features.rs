//! Feature vector indexing (after Schulz, 2013): finds the clauses that may subsume a clause, or
//! that it may subsume.
//!
//! A feature is a measure of a clause that can only grow when the clause is instantiated or gains
//! literals. So `C` can subsume `D` only if no feature of `C` exceeds that of `D`:
//!
//! ```text
//!                        literals   occurrences of f   f directly below p
//! C = p(f(X)) | q(X)     2          1                  yes
//! D = p(a) | q(f(a))     2          1                  no       so C does not subsume D
//! ```
//!
//! The same search serves subsumption resolution, in which one literal of `C` changes its sign.
//!
//! Schulz keeps the vectors in a trie. Here clauses are grouped by their predicates, and each group
//! that fits is scanned as packed words, which is faster than following pointers.

use crate::logic::{IdMap, OrderedMap, hash_ids};
use crate::saturation::bank::{Bank, Expr, FunctorId};
use crate::saturation::clause::{ClauseId, Literal};
use crate::saturation::cost;

/// Predicates are folded into this many classes. With one more class for equality, and two signs
/// for each class, they fill a 64-bit word.
const PREDICATE_CLASSES: u32 = 31;
/// The bit for the negative sign of each class. The bit above it is for the positive sign.
const NEGATIVE_BITS: u64 = 0x5555_5555_5555_5555;

/// Functors are folded into this many classes. With the number of literals, their counts fill 16
/// bytes, which one vector instruction compares.
const FUNCTOR_CLASSES: usize = 15;
/// The number of literals, then the occurrences of each class of functors. Each stops at 255.
type Counts = [u8; 1 + FUNCTOR_CLASSES];

/// An edge's bit is chosen by the seven bits of its hash from this one on. `hash_ids` rotates the
/// best-mixed seven bits to there.
const EDGE_HASH_SHIFT: u32 = 19;
/// Stands for the parent of a whole side. It is the head of `TRUE`, which has no arguments.
const NO_PARENT: FunctorId = 0;

/// The feature vector of a clause. Only `predicates` depends on signs.
#[derive(Clone, Copy)]
pub struct Features {
    /// The set of signed predicate classes that occur.
    predicates: u64,
    /// The hashed set of edges. An edge is a functor, with its parent and its position there.
    edges: u128,
    counts: Counts,
}

impl Features {
    pub fn of(bank: &Bank, literals: &[Literal]) -> Features {
        let mut features = Features {
            predicates: 0,
            edges: 0,
            counts: Counts::default(),
        };
        features.counts[0] = u8::try_from(literals.len()).unwrap_or(u8::MAX);
        for literal in literals {
            let class = if literal.is_equation() {
                0
            } else {
                1 + bank.head(literal.left) % PREDICATE_CLASSES
            };
            features.predicates |= 1 << (2 * class + u32::from(literal.positive));

            features.add_side(bank, literal.left);
            if literal.is_equation() {
                features.add_side(bank, literal.right);
            }
        }
        features
    }

    /// Adds the functors and edges of an atom, or of either side of an equation.
    fn add_side(&mut self, bank: &Bank, side: Expr) {
        if side.is_variable() {
            return;
        }
        self.add_edge(NO_PARENT, 0, bank.head(side));
        bank.walk(side, |term| {
            if term.is_variable() {
                return false;
            }
            let head = bank.head(term);
            let count = &mut self.counts[1 + head as usize % FUNCTOR_CLASSES];
            *count = count.saturating_add(1);
            for (position, &arg) in bank.args(term).iter().enumerate() {
                if !arg.is_variable() {
                    self.add_edge(head, position, bank.head(arg));
                }
            }
            true
        });
    }

    fn add_edge(&mut self, parent: FunctorId, position: usize, child: FunctorId) {
        let hash = hash_ids((parent, position, child)) >> EDGE_HASH_SHIFT;
        self.edges |= 1 << (hash % u64::from(u128::BITS));
    }

    fn is_unit(&self) -> bool {
        self.counts[0] == 1
    }
}

/// Whether `special` has all signed predicates of `general`, except that it may have one of them
/// only with the other sign.
#[inline]
fn predicates_fit(general: u64, special: u64) -> bool {
    let missing = general & !special;
    let at_most_one_is_missing = missing & missing.wrapping_sub(1) == 0;
    let special_negated = (special & NEGATIVE_BITS) << 1 | (special >> 1) & NEGATIVE_BITS;
    at_most_one_is_missing && missing & !special_negated == 0
}

#[inline]
fn edges_fit(general: u128, special: u128) -> bool {
    general & !special == 0
}

#[inline]
fn counts_fit(general: &Counts, special: &Counts) -> bool {
    // No early exit, so that the compiler can compare all counts at once.
    let mut fits = true;
    for (in_general, in_special) in general.iter().zip(special) {
        fits &= in_general <= in_special;
    }
    fits
}

/// What the clauses of a group have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GroupKey {
    predicates: u64,
    is_unit: bool,
}

struct Member {
    counts: Counts,
    clause: ClauseId,
}

/// Two parallel lists. The edges stand apart, because a scan reads nothing else of most clauses.
#[derive(Default)]
struct Group {
    edges: Vec<u128>,
    members: Vec<Member>,
}

/// Where a clause is stored.
#[derive(Clone, Copy)]
struct Location {
    group: usize,
    member: usize,
}

/// The feature vectors of a set of clauses.
#[derive(Default)]
pub struct FeatureIndex {
    /// Groups are never removed, so their positions stay valid.
    groups: OrderedMap<GroupKey, Group>,
    locations: IdMap<ClauseId, Location>,
    /// Work that has not yet been charged to a budget.
    pub ticks: u64,
}

impl FeatureIndex {
    pub fn insert(&mut self, features: &Features, clause: ClauseId) {
        let entry = self.groups.entry(GroupKey {
            predicates: features.predicates,
            is_unit: features.is_unit(),
        });
        let position = entry.index();
        let group = entry.or_default();
        let location = Location {
            group: position,
            member: group.members.len(),
        };
        self.locations.insert(clause, location);
        group.edges.push(features.edges);
        let counts = features.counts;
        group.members.push(Member { counts, clause });
    }

    /// Does nothing if the clause is not stored.
    pub fn remove(&mut self, clause: ClauseId) {
        let Some(location) = self.locations.remove(&clause) else {
            return;
        };
        let group = &mut self.groups[location.group];
        group.edges.swap_remove(location.member);
        group.members.swap_remove(location.member);
        if let Some(moved) = group.members.get(location.member) {
            self.locations.insert(moved.clause, location);
        }
    }

    /// Appends the clauses that may subsume or shorten a clause with the features `query`. Unit
    /// clauses are left out, since unit simplification has an exact index of its own.
    pub fn generalisations(&mut self, query: &Features, out: &mut Vec<ClauseId>) {
        self.scan(
            |key| !key.is_unit && predicates_fit(key.predicates, query.predicates),
            |edges| edges_fit(edges, query.edges),
            |counts| counts_fit(counts, &query.counts),
            out,
        );
    }

    /// Appends the clauses that a clause with the features `query` may subsume or shorten.
    pub fn specialisations(&mut self, query: &Features, out: &mut Vec<ClauseId>) {
        self.scan(
            |key| predicates_fit(query.predicates, key.predicates),
            |edges| edges_fit(query.edges, edges),
            |counts| counts_fit(&query.counts, counts),
            out,
        );
    }

    /// Appends the clauses that pass all three tests.
    fn scan(
        &mut self,
        accepts_group: impl Fn(GroupKey) -> bool,
        accepts_edges: impl Fn(u128) -> bool,
        accepts_counts: impl Fn(&Counts) -> bool,
        out: &mut Vec<ClauseId>,
    ) {
        self.ticks += self.groups.len() as u64 / cost::FEATURE_GROUPS_PER_TICK;
        for (&key, group) in &self.groups {
            if !accepts_group(key) {
                continue;
            }
            self.ticks += 1 + group.edges.len() as u64 / cost::FEATURE_VECTORS_PER_TICK;
            for (&edges, member) in group.edges.iter().zip(&group.members) {
                if accepts_edges(edges) && accepts_counts(&member.counts) {
                    out.push(member.clause);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::random;
    use crate::saturation::unify::Subsumer;
    use proptest::collection::vec;
    use proptest::prelude::*;

    /// The choices for a small term, a sign, and one of two predicates or else equality.
    type LiteralShape = (Vec<u8>, bool, usize);

    fn clause_shape() -> impl Strategy<Value = Vec<LiteralShape>> {
        vec((vec(any::<u8>(), 1..3), any::<bool>(), 0..3usize), 1..4)
    }

    fn literal(bank: &mut Bank, (shape, positive, predicate): &LiteralShape) -> Literal {
        let term = random::term(bank, shape, 6);
        match random::UNARY.get(*predicate) {
            Some(&head) => Literal::new(bank.make(head, &[term]), Expr::TRUE, *positive),
            None => Literal::new(term, Expr::variable(0, random::SORT), *positive),
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(random::CASES))]

        #[test]
        fn misses_nothing(shapes in vec(clause_shape(), 20)) {
            let (bank, mut index) = (&mut random::bank(), FeatureIndex::default());
            let mut clauses: Vec<Vec<Literal>> = Vec::new();
            for (number, shape) in (0..).zip(&shapes) {
                let clause: Vec<Literal> = shape.iter().map(|shape| literal(bank, shape)).collect();
                index.insert(&Features::of(bank, &clause), ClauseId(number));
                clauses.push(clause);
            }
            let query = &clauses[0];
            index.remove(ClauseId(0));

            let (mut general, mut special) = (Vec::new(), Vec::new());
            index.generalisations(&Features::of(bank, query), &mut general);
            index.specialisations(&Features::of(bank, query), &mut special);
            prop_assert!(!special.contains(&ClauseId(0)));
            let simplifies = |a, b| Subsumer::default().check(bank, a, b).is_some();
            for (number, clause) in (0..).zip(&clauses).skip(1) {
                if clause.len() > 1 && simplifies(clause, query) {
                    prop_assert!(general.contains(&ClauseId(number)));
                }
                if simplifies(query, clause) {
                    prop_assert!(special.contains(&ClauseId(number)));
                }
            }
        }
    }
}
