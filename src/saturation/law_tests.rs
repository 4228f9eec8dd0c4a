//! The orderings against their laws, and each index against a linear scan, on random terms.

use super::bank::{Bank, Expr, Functor};
use super::clause::{ClauseId, Literal};
use super::index::{
    DiscriminationTree, FeatureIndex, Features, FingerprintIndex, Relation, Search,
};
use super::order::{Order, OrderKind};
use super::subsume::Subsumer;
use super::unify::{Matcher, Side, Unifier};
use proptest::collection::vec;
use proptest::prelude::*;
use std::cmp::Ordering::{Equal, Greater};

const ARITIES: [usize; 6] = [0, 0, 1, 1, 2, 3];

/// Choices that [`term`] reads in prefix order.
fn shape() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 1..7)
}

fn new_bank() -> Bank {
    let mut bank = Bank::default();
    for (rank, weight) in [(3, 1), (1, 2), (6, 1), (2, 2), (5, 1), (4, 1)] {
        bank.add_functor(Functor {
            symbol: None,
            sort: 1,
            weight,
            rank,
            is_in_goal: false,
        });
    }
    bank
}

fn build(bank: &mut Bank, choices: &mut dyn Iterator<Item = u8>, variables: usize) -> Expr {
    let choice = usize::from(choices.next().unwrap_or(0)) % (ARITIES.len() + variables);
    let Some(&arity) = ARITIES.get(choice) else {
        return Expr::variable(choice - ARITIES.len(), 1);
    };
    let args: Vec<Expr> = (0..arity)
        .map(|_| build(bank, choices, variables))
        .collect();
    bank.make(1 + choice as u32, &args)
}

fn term(bank: &mut Bank, shape: &[u8], variables: usize) -> Expr {
    build(bank, &mut shape.iter().copied(), variables)
}

fn matches(bank: &Bank, pattern: Expr, target: Expr) -> bool {
    Matcher::default().extend(bank, pattern, target)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    #[test]
    fn orderings_obey_their_laws(shapes in [shape(), shape(), shape()], values in [shape(), shape(), shape()]) {
        let bank = &mut new_bank();
        let [s, t, u] = shapes.map(|shape| term(bank, &shape, 3));
        let mut grounding = Matcher::default();
        (0..3).for_each(|number| grounding.bind(number, term(bank, &values[number], 0)));
        let [ground_s, ground_t] = [s, t].map(|term| grounding.apply(bank, term));
        let [s_in_context, t_in_context] = [s, t].map(|term| bank.make(5, &[u, term]));
        for kind in [OrderKind::Kbo, OrderKind::Lpo] {
            let mut order = Order::new(kind, false);
            let comparison = order.compare(bank, s, t);
            prop_assert_eq!(comparison.map(|c| c.reverse()), order.compare(bank, t, s), "antisymmetric");
            prop_assert_eq!(comparison == Some(Equal), s == t);
            prop_assert_eq!(comparison == Some(Greater), order.is_greater(bank, s, t));
            prop_assert!(order.compare(bank, ground_s, ground_t).is_some(), "total on ground terms");
            prop_assert!(order.is_greater(bank, s_in_context, s), "above subterms");
            if comparison == Some(Greater) {
                prop_assert!(order.is_greater(bank, ground_s, ground_t), "stable");
                prop_assert!(order.is_greater(bank, s_in_context, t_in_context), "monotonic");
                prop_assert!(!order.is_greater(bank, t, u) || order.is_greater(bank, s, u), "transitive");
            }
        }
    }

    #[test]
    fn a_unifier_unifies_and_exists_for_instances(s in shape(), t in shape()) {
        let (bank, mut unifier) = (&mut new_bank(), Unifier::default());
        let (s, t) = (term(bank, &s, 3), term(bank, &t, 3));
        if unifier.unify(bank, (s, Side::First), (t, Side::Second)) {
            prop_assert_eq!(unifier.apply(bank, s, Side::First), unifier.apply(bank, t, Side::Second));
        } else {
            prop_assert!(!matches(bank, s, t) && !matches(bank, t, s));
        }
    }

    #[test]
    fn the_discrimination_tree_finds_exactly_the_generalisations(stored in vec(shape(), 30), query in shape()) {
        let (bank, mut tree, mut search) = (&mut new_bank(), DiscriminationTree::default(), Search::default());
        let stored: Vec<Expr> = stored.iter().map(|shape| term(bank, shape, 3)).collect();
        let query = term(bank, &query, 3);
        (0..30).for_each(|n| tree.insert(bank, &[stored[n]], n as u32 + 1, |_| n));
        (0..30).step_by(3).for_each(|n| tree.remove(bank, &[stored[n]], |&entry| entry == n));
        let mut found = Vec::new();
        search.start(&[query], 0);
        while let Some(entries) = tree.next(bank, &mut search) {
            found.extend_from_slice(entries);
        }
        found.sort_unstable();
        prop_assert_eq!(found, (0..30).filter(|&n| n % 3 != 0 && matches(bank, stored[n], query)).collect::<Vec<_>>());
    }

    #[test]
    fn fingerprints_miss_nothing(stored in vec(shape(), 30), query in shape()) {
        let (bank, mut index) = (&mut new_bank(), FingerprintIndex::default());
        let stored: Vec<Expr> = stored.iter().map(|shape| term(bank, shape, 3)).collect();
        let query = term(bank, &query, 3);
        (0..30).for_each(|n| assert!(index.insert(bank, stored[n], n)));
        for relation in [Relation::Unifiable, Relation::Instance] {
            let mut found = Vec::new();
            index.candidates(bank, query, relation, |n| n % 3 != 0, &mut found);
            prop_assert!(found.iter().all(|entry| entry.1 % 3 != 0));
            for n in (0..30).filter(|n| n % 3 != 0) {
                let is_related = match relation {
                    Relation::Unifiable => Unifier::default().unify(bank, (query, Side::First), (stored[n], Side::Second)),
                    Relation::Instance => matches(bank, query, stored[n]),
                };
                prop_assert!(!is_related || found.contains(&(stored[n], n)));
            }
        }
    }

    #[test]
    fn feature_vectors_miss_nothing(shapes in vec(vec((vec(any::<u8>(), 1..3), any::<bool>(), 3..6u32), 1..4), 20)) {
        let (bank, mut index) = (&mut new_bank(), FeatureIndex::default());
        let mut literal = |(shape, positive, head): &(Vec<u8>, bool, u32)| {
            let arg = term(bank, shape, 6);
            let (left, right) = if *head == 5 { (arg, Expr::variable(0, 1)) } else { (bank.make(*head, &[arg]), Expr::TRUE) };
            Literal::new(left, right, *positive)
        };
        let clauses: Vec<Vec<Literal>> = shapes.iter().map(|clause| clause.iter().map(&mut literal).collect()).collect();
        (0..).zip(&clauses).for_each(|(n, clause)| index.insert(&Features::of(bank, clause), ClauseId(n)));
        index.remove(ClauseId(0));
        let (query, mut general, mut special) = (&clauses[0], Vec::new(), Vec::new());
        index.generalisations(&Features::of(bank, query), &mut general);
        index.specialisations(&Features::of(bank, query), &mut special);
        prop_assert!(!special.contains(&ClauseId(0)));
        for (n, clause) in (0..).zip(&clauses).skip(1) {
            let simplifies = |a, b| Subsumer::default().check(bank, a, b).is_some();
            prop_assert!(!simplifies(clause, query) || clause.len() == 1 || general.contains(&ClauseId(n)));
            prop_assert!(!simplifies(query, clause) || special.contains(&ClauseId(n)));
        }
    }
}
