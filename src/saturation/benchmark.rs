//! Workloads over the indexes, for the benchmarks.

use super::bank::{Bank, Expr, Functor};
use super::index::{DiscriminationTree, FingerprintIndex, Relation, Search};
use super::unify::{Matcher, Side, Unifier};
use crate::logic::Random;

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
        let (mut bank, mut random) = (Bank::default(), Random::new(1));
        let heads: Vec<u32> = (0..24)
            .map(|rank| {
                bank.add_functor(Functor {
                    symbol: None,
                    sort: 1,
                    weight: 1,
                    rank,
                    is_in_goal: false,
                })
            })
            .collect();
        let mut terms: Vec<Expr> = (0..3).map(|number| Expr::variable(number, 1)).collect();
        terms.extend(heads[..8].iter().map(|&head| bank.make(head, &[])));
        let mut pool = terms.clone();
        for _ in 0..3 {
            let apply = |_| {
                let position = 8 + random.below(16);
                let args: Vec<Expr> = (0..1 + position % 2)
                    .map(|_| [&terms, &pool][random.below(2)])
                    .collect::<Vec<_>>()
                    .iter()
                    .map(|from| from[random.below(from.len())])
                    .collect();
                bank.make(heads[position], &args)
            };
            pool = (0..count).map(apply).collect();
        }
        let (mut tree, mut fingerprints) =
            (DiscriminationTree::default(), FingerprintIndex::default());
        for (position, &term) in pool.iter().enumerate() {
            tree.insert(&bank, &[term], 1, |_| ());
            fingerprints.insert(&bank, term, position);
        }
        Self {
            bank,
            terms: pool,
            tree,
            fingerprints,
        }
    }

    /// Matches, by the discrimination tree.
    pub fn matches_by_index(&self) -> usize {
        let (mut search, mut count) = (Search::default(), 0);
        for &query in &self.terms {
            search.start(&[query]);
            count +=
                std::iter::from_fn(|| self.tree.next(&self.bank, &mut search).map(<[()]>::len))
                    .sum::<usize>();
        }
        count
    }

    /// Matches, by trying all pairs.
    pub fn matches_by_scan(&self) -> usize {
        let mut matcher = Matcher::default();
        let pairs = self
            .terms
            .iter()
            .flat_map(|&pattern| self.terms.iter().map(move |&query| (pattern, query)));
        let is_match = |&(pattern, query): &(Expr, Expr)| {
            matcher.clear();
            matcher.extend(&self.bank, pattern, query)
        };
        pairs.filter(is_match).count()
    }

    /// Unifiable pairs, by fingerprints.
    pub fn unifiers_by_index(&mut self) -> usize {
        let (mut unifier, mut found, mut count) = (Unifier::default(), Vec::new(), 0);
        for &query in &self.terms {
            self.fingerprints.candidates(
                &mut self.bank,
                query,
                Relation::Unifiable,
                |_| true,
                &mut found,
            );
            count += found
                .drain(..)
                .filter(|entry| {
                    unifier.unify(
                        &mut self.bank,
                        (query, Side::First),
                        (entry.term, Side::Second),
                    )
                })
                .count();
        }
        count
    }
}
