//! Simplification orderings on terms, and their extension to literals.

mod kbo;
mod lpo;

use super::bank::{Bank, Expr};
use super::clause::Literal;
use std::cmp::Ordering::{self, Equal, Greater, Less};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderKind {
    Kbo,
    Lpo,
}

pub struct Order {
    kind: OrderKind,
    /// Atoms with different predicates are compared by the precedence alone.
    ranks_predicates: bool,
    kbo: kbo::Kbo,
    lpo: lpo::Lpo,
}

/// Comparing walks terms as trees. Leaving two unordered only allows more inferences, whose results are dropped for their size.
#[inline]
fn is_huge(bank: &Bank, s: Expr, t: Expr) -> bool {
    bank.size(s).max(bank.size(t)) > 1 << 20
}

impl Order {
    pub fn new(kind: OrderKind, ranks_predicates: bool) -> Order {
        Order {
            kind,
            ranks_predicates,
            kbo: kbo::Kbo::default(),
            lpo: lpo::Lpo::default(),
        }
    }

    /// `None` if neither term is the greater in every instance.
    pub fn compare(&mut self, bank: &mut Bank, s: Expr, t: Expr) -> Option<Ordering> {
        match self.kind {
            _ if s == t => Some(Equal),
            _ if is_huge(bank, s, t) => None,
            OrderKind::Kbo => self.kbo.compare(bank, s, t),
            OrderKind::Lpo if self.lpo.is_greater(bank, s, t) => Some(Greater),
            OrderKind::Lpo => self.lpo.is_greater(bank, t, s).then_some(Less),
        }
    }

    #[inline]
    pub fn is_greater(&mut self, bank: &mut Bank, s: Expr, t: Expr) -> bool {
        s != t
            && !is_huge(bank, s, t)
            && bank.variable_mask(t) & !bank.variable_mask(s) == 0
            && match self.kind {
                OrderKind::Kbo => {
                    bank.weight(s) >= bank.weight(t)
                        && self.kbo.compare(bank, s, t) == Some(Greater)
                }
                OrderKind::Lpo => self.lpo.is_greater(bank, s, t),
            }
    }

    pub fn is_at_least(&mut self, bank: &mut Bank, s: Expr, t: Expr) -> bool {
        s == t || self.is_greater(bank, s, t)
    }

    /// Atoms lie above equations. `s = t` counts as the multiset `{s, t}`, and `s != t` as `{s, s, t, t}`.
    pub fn literal_is_greater(&mut self, bank: &mut Bank, a: Literal, b: Literal) -> bool {
        if a.atom() == b.atom() {
            return !a.positive && b.positive;
        }
        match (a.is_equation(), b.is_equation()) {
            (false, false) if self.ranks_predicates && bank.head(a.left) != bank.head(b.left) => {
                bank.precedes(bank.head(b.left), bank.head(a.left))
            }
            (false, false) => self.is_greater(bank, a.left, b.left),
            (true, true) => self.equation_is_greater(bank, a, b),
            (_, b_is_equation) => b_is_equation,
        }
    }

    fn equation_is_greater(&mut self, bank: &mut Bank, a: Literal, b: Literal) -> bool {
        let multiset = |literal: Literal| {
            [literal.left, literal.right].map(|side| (side, 2 - u8::from(literal.positive)))
        };
        let (mut above, mut below) = (multiset(a), multiset(b));
        for (s, s_count) in &mut above {
            for (_, t_count) in below.iter_mut().filter(|(t, _)| t == s) {
                let common = (*s_count).min(*t_count);
                (*s_count, *t_count) = (*s_count - common, *t_count - common);
            }
        }
        let left = |side: &&(Expr, u8)| side.1 > 0;
        below.iter().filter(left).all(|t| {
            above
                .iter()
                .filter(left)
                .any(|s| self.is_greater(bank, s.0, t.0))
        })
    }
}
