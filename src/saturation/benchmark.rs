//! Workloads over the indexes, for the benchmarks.

use super::bank::{Bank, Expr, Functor, FunctorId, SortId};
use super::index::{DiscriminationTree, FIRST_DATE, FingerprintIndex, Relation, Search};
use super::unify::{Matcher, Side, Unifier};
use crate::logic::Random;

const SORT: SortId = 1;
const VARIABLES: usize = 3;
const CONSTANTS: usize = 8;
/// They are unary and binary by turns.
const FUNCTIONS: usize = 16;
/// How many layers of functions lie above the constants and variables.
const LAYERS: usize = 3;

/// Terms in which each argument is a leaf or comes from the layer below, with equal chances.
fn random_terms(bank: &mut Bank, count: usize) -> Vec<Expr> {
    let mut random = Random::new(1);
    let ranks = 0..(CONSTANTS + FUNCTIONS) as u64;
    let heads: Vec<FunctorId> = ranks
        .map(|rank| bank.add_functor(Functor::auxiliary(SORT, rank)))
        .collect();
    let (constants, functions) = heads.split_at(CONSTANTS);
    let mut leaves: Vec<Expr> = (0..VARIABLES)
        .map(|number| Expr::variable(number, SORT))
        .collect();
    leaves.extend(constants.iter().map(|&head| bank.make(head, &[])));

    let mut layer = leaves.clone();
    for _ in 0..LAYERS {
        let application = |_| {
            let function = random.below(FUNCTIONS);
            let arity = 1 + function % 2;
            let pools: Vec<_> = (0..arity)
                .map(|_| [&leaves, &layer][random.below(2)])
                .collect();
            let args: Vec<Expr> = pools
                .iter()
                .map(|pool| pool[random.below(pool.len())])
                .collect();
            bank.make(functions[function], &args)
        };
        layer = (0..count).map(application).collect();
    }
    layer
}

/// Random terms, in both term indexes. Each method counts the related pairs among them.
pub struct IndexedTerms {
    bank: Bank,
    terms: Vec<Expr>,
    tree: DiscriminationTree<()>,
    fingerprints: FingerprintIndex<usize>,
}

impl IndexedTerms {
    /// Indexes `count` terms of depth at most four.
    pub fn new(count: usize) -> Self {
        let mut bank = Bank::default();
        let terms = random_terms(&mut bank, count);
        let mut tree = DiscriminationTree::default();
        let mut fingerprints = FingerprintIndex::default();
        for (position, &term) in terms.iter().enumerate() {
            tree.insert(&bank, &[term], FIRST_DATE, |_| ());
            fingerprints.insert(&bank, term, position);
        }
        Self {
            bank,
            terms,
            tree,
            fingerprints,
        }
    }

    /// Matches, by the discrimination tree.
    pub fn matches_by_index(&self) -> usize {
        let mut search = Search::default();
        let mut count = 0;
        for &query in &self.terms {
            search.start(&[query]);
            while let Some(entries) = self.tree.next(&self.bank, &mut search) {
                count += entries.len();
            }
        }
        count
    }

    /// Matches, by trying all pairs.
    pub fn matches_by_scan(&self) -> usize {
        let mut matcher = Matcher::default();
        let mut count = 0;
        for &pattern in &self.terms {
            for &query in &self.terms {
                matcher.clear();
                count += usize::from(matcher.extend(&self.bank, pattern, query));
            }
        }
        count
    }

    /// Unifiable pairs, by fingerprints.
    pub fn unifiers_by_index(&mut self) -> usize {
        let mut unifier = Unifier::default();
        let mut candidates = Vec::new();
        let mut count = 0;
        for &query in &self.terms {
            self.fingerprints.candidates(
                &mut self.bank,
                query,
                Relation::Unifiable,
                |_| true,
                &mut candidates,
            );
            for candidate in candidates.drain(..) {
                let partner = (candidate.term, Side::Second);
                count += usize::from(unifier.unify(&mut self.bank, (query, Side::First), partner));
            }
        }
        count
    }
}
