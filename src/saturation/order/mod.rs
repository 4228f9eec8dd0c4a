//! Simplification orderings on terms, and their extension to literals.
//!
//! The ordering tells the calculus which way to use an equation, and which literals of a clause to
//! work on. It is total on ground terms, and `s > t` implies `sσ > tσ` for every substitution. So
//! terms with variables may be incomparable:
//!
//! ```text
//! f(g(X), X) > g(X)          a term is greater than its subterms
//! f(X, Y) ? f(Y, X)          some instances go one way, some the other
//! ```
//!
//! Both orderings start from a precedence, a total order on functors, which the bank holds.

mod kbo;
mod lpo;
mod precedence;

pub use precedence::{Precedence, SymbolProfile, Weights};

use super::bank::{Bank, Expr};
use super::clause::Literal;
use kbo::Kbo;
use lpo::Lpo;
use std::cmp::Ordering::{self, Equal, Greater, Less};

/// Larger terms count as incomparable, because comparing walks a shared term as a tree. That is
/// safe: it only allows more inferences, and their conclusions are dropped for their size.
const LARGEST_COMPARED: u32 = 1 << 20;

/// The two families of term orderings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderKind {
    /// The Knuth-Bendix ordering, in which weight decides first. Rewriting keeps terms small.
    Kbo,
    /// The lexicographic path ordering, in which the precedence decides first. Rewriting can unfold
    /// definitions and distribute.
    Lpo,
}

/// A term ordering, with the scratch space for comparing.
pub struct Order {
    kind: OrderKind,
    /// Atoms with different predicates are compared by the precedence alone.
    ranks_predicates: bool,
    kbo: Kbo,
    lpo: Lpo,
}

/// A member of the multiset that stands for an equational literal.
struct Member {
    term: Expr,
    multiplicity: u8,
}

impl Order {
    /// With `ranks_predicates`, atoms with different predicates are compared by the precedence
    /// alone, whatever their arguments are.
    pub fn new(kind: OrderKind, ranks_predicates: bool) -> Order {
        Order {
            kind,
            ranks_predicates,
            kbo: Kbo::default(),
            lpo: Lpo::default(),
        }
    }

    /// How `s` compares to `t`, or `None` if they are incomparable.
    pub fn compare(&mut self, bank: &mut Bank, s: Expr, t: Expr) -> Option<Ordering> {
        if s == t {
            return Some(Equal);
        }
        if are_too_large(bank, s, t) {
            return None;
        }
        match self.kind {
            OrderKind::Kbo => self.kbo.compare(bank, s, t),
            OrderKind::Lpo if self.lpo.is_greater(bank, s, t) => Some(Greater),
            OrderKind::Lpo if self.lpo.is_greater(bank, t, s) => Some(Less),
            OrderKind::Lpo => None,
        }
    }

    /// Whether `s > t`. Quicker than [`Order::compare`], since cached facts often refute it.
    #[inline]
    pub fn is_greater(&mut self, bank: &mut Bank, s: Expr, t: Expr) -> bool {
        if s == t || are_too_large(bank, s, t) || !bank.may_have_variables_of(s, t) {
            return false;
        }
        match self.kind {
            OrderKind::Kbo => {
                bank.weight(s) >= bank.weight(t) && self.kbo.compare(bank, s, t) == Some(Greater)
            }
            OrderKind::Lpo => self.lpo.is_greater(bank, s, t),
        }
    }

    /// Whether `s` is `t` or is greater.
    pub fn is_at_least(&mut self, bank: &mut Bank, s: Expr, t: Expr) -> bool {
        s == t || self.is_greater(bank, s, t)
    }

    /// Whether `a > b`. A negative literal is just above its positive twin, and predicate literals
    /// are above all equational ones.
    pub fn literal_is_greater(&mut self, bank: &mut Bank, a: Literal, b: Literal) -> bool {
        if a.atom() == b.atom() {
            return !a.positive && b.positive;
        }
        match (a.is_equation(), b.is_equation()) {
            (true, true) => self.equation_is_greater(bank, a, b),
            (false, false) => self.atom_is_greater(bank, a.left, b.left),
            (false, true) => true,
            (true, false) => false,
        }
    }

    fn atom_is_greater(&mut self, bank: &mut Bank, a: Expr, b: Expr) -> bool {
        if self.ranks_predicates && bank.head(a) != bank.head(b) {
            bank.precedes(bank.head(b), bank.head(a))
        } else {
            self.is_greater(bank, a, b)
        }
    }

    /// The multiset extension of the ordering: once common members are cancelled, each member of
    /// `b` must be below some member of `a`. The literals have different atoms.
    fn equation_is_greater(&mut self, bank: &mut Bank, a: Literal, b: Literal) -> bool {
        let (mut above, mut below) = (multiset(a), multiset(b));
        for s in &mut above {
            for t in &mut below {
                if s.term == t.term {
                    let common = s.multiplicity.min(t.multiplicity);
                    s.multiplicity -= common;
                    t.multiplicity -= common;
                }
            }
        }

        let remains = |member: &&Member| member.multiplicity > 0;
        below.iter().filter(remains).all(|t| {
            let mut candidates = above.iter().filter(remains);
            candidates.any(|s| self.is_greater(bank, s.term, t.term))
        })
    }
}

/// `s = t` stands for the multiset `{s, t}`, and `s != t` for `{s, s, t, t}`.
fn multiset(literal: Literal) -> [Member; 2] {
    let multiplicity = if literal.positive { 1 } else { 2 };
    [literal.left, literal.right].map(|term| Member { term, multiplicity })
}

#[inline]
fn are_too_large(bank: &Bank, s: Expr, t: Expr) -> bool {
    bank.size(s).max(bank.size(t)) > LARGEST_COMPARED
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::random::{self, shape};
    use crate::saturation::testing::{ORDERED, Workbench};
    use crate::saturation::unify::Matcher;
    use proptest::prelude::*;

    /// Whether the first of two ground literals is the greater.
    fn is_above(mut order: Order, a: &str, b: &str) -> bool {
        let mut bench = Workbench::new(ORDERED, &[a, b]);
        let (a, b) = (bench.clauses[0][0], bench.clauses[1][0]);
        order.literal_is_greater(&mut bench.prover.bank, a, b)
    }

    #[test]
    fn literals_are_ordered_by_kind_then_terms_then_sign() {
        let kbo = || Order::new(OrderKind::Kbo, false);
        assert!(is_above(kbo(), "p", "f(f(a)) != a"));
        assert!(is_above(kbo(), "f(f(a)) = a", "f(a) != a"));
        assert!(is_above(kbo(), "f(f(a)) != a", "f(f(a)) = f(a)"));
        assert!(is_above(kbo(), "~p", "p"));
        assert!(!is_above(kbo(), "p", "~p"));
    }

    #[test]
    fn ranked_predicates_ignore_their_arguments() {
        let (light, heavy) = ("q(a, a)", "p(f(f(a)))");
        assert!(is_above(Order::new(OrderKind::Kbo, true), light, heavy));
        assert!(!is_above(Order::new(OrderKind::Kbo, false), light, heavy));
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(random::CASES))]

        #[test]
        fn orderings_obey_their_laws(
            shapes in [shape(), shape(), shape()],
            values in [shape(), shape(), shape()],
        ) {
            let bank = &mut random::bank();
            let [s, t, u] = shapes.map(|shape| random::term(bank, &shape, 3));
            let mut grounding = Matcher::default();
            for (number, value) in values.iter().enumerate() {
                grounding.bind(Expr::variable(number, random::SORT), random::term(bank, value, 0));
            }
            let [ground_s, ground_t] = [s, t].map(|term| grounding.apply(bank, term));
            let [around_s, around_t] = [s, t].map(|term| bank.make(random::BINARY, &[u, term]));

            for kind in [OrderKind::Kbo, OrderKind::Lpo] {
                let mut order = Order::new(kind, false);
                let comparison = order.compare(bank, s, t);
                prop_assert_eq!(comparison.map(Ordering::reverse), order.compare(bank, t, s));
                prop_assert_eq!(comparison == Some(Equal), s == t);
                prop_assert_eq!(comparison == Some(Greater), order.is_greater(bank, s, t));
                prop_assert!(order.compare(bank, ground_s, ground_t).is_some(), "total if ground");
                prop_assert!(order.is_greater(bank, around_s, s), "above subterms");
                if comparison == Some(Greater) {
                    prop_assert!(order.is_greater(bank, ground_s, ground_t), "stable");
                    prop_assert!(order.is_greater(bank, around_s, around_t), "monotonic");
                    if order.is_greater(bank, t, u) {
                        prop_assert!(order.is_greater(bank, s, u), "transitive");
                    }
                }
            }
        }
    }
}
