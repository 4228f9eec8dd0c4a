//! Equations that add nothing although their sides cannot be rewritten to one term (Avenhaus, Hillenbrand and Löchner, 2003).
//!
//! Beside associativity and commutativity, all permutations of a sum are such equations, and they flood a
//! search. More generally an equation is dropped if its instances join, with constants for its variables in
//! every order. Constants stand for larger terms only roughly, so a run that drops anything is not complete.

use crate::logic::{Budget, IdMap, Limited, hash_ids};
use crate::saturation::bank::{Bank, Expr, Functor};
use crate::saturation::clause::Literal;
use crate::saturation::prover::Prover;

const MOST_VARIABLES: usize = 4;
/// Comparing recurses, so larger equations are kept.
const LARGEST_EQUATION: u32 = 120;
/// The laws themselves, and `x(yz) = y(xz)`, are what joins the others.
const LARGEST_LAW: u32 = 10;

const COMMUTATIVE: u8 = 1;
const ASSOCIATIVE: u8 = 2;

#[derive(Default)]
pub struct Joinability {
    /// By functor, the laws that active clauses have stated.
    laws: IdMap<u32, u8>,
    has_both_laws: bool,
    has_unoriented_rules: bool,
    /// By sort and ascending rank.
    constants: IdMap<(u32, usize), Expr>,
}

impl Joinability {
    /// Takes note of a clause that becomes active without labels.
    pub fn note(&mut self, bank: &Bank, literals: &[Literal]) {
        let &[
            literal @ Literal {
                positive: true,
                left,
                right,
                ..
            },
        ] = literals
        else {
            return;
        };
        self.has_unoriented_rules |= !literal.oriented;
        let pair = |term: Expr| {
            (!term.is_variable() && bank.head(term) == bank.head(left))
                .then(|| <[Expr; 2]>::try_from(bank.args(term)).ok())?
        };
        let (false, true) = (left.is_variable(), literal.is_equation()) else {
            return;
        };
        let (Some(first), Some(second)) = (pair(left), pair(right)) else {
            return;
        };
        let are_variables = |list: &[Expr]| {
            list.iter()
                .enumerate()
                .all(|(position, term)| term.is_variable() && !list[..position].contains(term))
        };
        let associates = |[xy, z]: [Expr; 2], [x, yz]: [Expr; 2]| {
            pair(xy).is_some_and(|[own, y]| {
                own == x && pair(yz) == Some([y, z]) && are_variables(&[x, y, z])
            })
        };
        let laws = self.laws.entry(bank.head(left)).or_default();
        *laws |= if are_variables(&first) && first == [second[1], second[0]] {
            COMMUTATIVE
        } else {
            0
        };
        *laws |= if associates(first, second) || associates(second, first) {
            ASSOCIATIVE
        } else {
            0
        };
        self.has_both_laws |= *laws == COMMUTATIVE | ASSOCIATIVE;
    }

    /// The same for terms that differ only by the order and the grouping of sums. A collision only drops a clause.
    fn digest(&self, bank: &Bank, term: Expr, within: Option<u32>) -> u64 {
        if term.is_variable() {
            return mixed(hash_ids(term));
        }
        let head = bank.head(term);
        if self.laws.get(&head) != Some(&(COMMUTATIVE | ASSOCIATIVE)) {
            return mixed(bank.args(term).iter().fold(hash_ids(head), |digest, &arg| {
                hash_ids((digest, self.digest(bank, arg, None)))
            }));
        }
        let sum = bank.args(term).iter().fold(0u64, |sum, &arg| {
            sum.wrapping_add(self.digest(bank, arg, Some(head)))
        });
        if within == Some(head) {
            sum
        } else {
            mixed(hash_ids((head, sum)))
        }
    }
}

fn mixed(digest: u64) -> u64 {
    crate::logic::Random::new(digest).word()
}

impl Prover {
    /// Whether the clause has an equation that is not needed. The test by instances is made only if `thoroughly`.
    pub fn is_joinable(
        &mut self,
        literals: &[Literal],
        thoroughly: bool,
        budget: &Budget,
    ) -> Limited<bool> {
        let is_tested = |literal: &&Literal| {
            literal.positive
                && literal.is_equation()
                && (LARGEST_LAW + 1..=LARGEST_EQUATION).contains(&literal.size(&self.bank))
        };
        let (known, bank) = (&self.joinability, &self.bank);
        let is_permutation = |literal: &Literal| {
            bank.size(literal.left) == bank.size(literal.right)
                && known.digest(bank, literal.left, None) == known.digest(bank, literal.right, None)
        };
        if known.has_both_laws && literals.iter().filter(is_tested).any(is_permutation) {
            return Ok(true);
        }
        match literals {
            [unit] if thoroughly && known.has_unoriented_rules && is_tested(&unit) => {
                self.joins_in_every_order(*unit, budget)
            }
            _ => Ok(false),
        }
    }

    fn joins_in_every_order(&mut self, equation: Literal, budget: &Budget) -> Limited<bool> {
        let mut variables = Vec::new();
        equation.for_each_variable(&self.bank, |variable| variables.push(variable));
        variables.sort_unstable();
        variables.dedup();
        let count = variables.len();
        if !(2..=MOST_VARIABLES).contains(&count) {
            return Ok(false);
        }
        // Each order gives a rank to each variable, and leaves no rank out.
        for code in (0..count.pow(count as u32)).rev() {
            let rank = |position: usize| code / count.pow(position as u32) % count;
            if !(0..count)
                .fold(1u32, |used, position| {
                    used + (1 << rank(position) & !(used - 1))
                })
                .is_power_of_two()
            {
                continue;
            }
            self.matcher.clear();
            for (position, &variable) in variables.iter().enumerate() {
                let constant = self.constant(self.bank.sort(variable), rank(position));
                self.matcher.bind(variable, constant);
            }
            let instance = equation.map(|side| self.matcher.apply(&mut self.bank, side));
            if self.normal_form(instance.left, true, budget)?
                != self.normal_form(instance.right, true, budget)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn constant(&mut self, sort: u32, rank: usize) -> Expr {
        *self
            .joinability
            .constants
            .entry((sort, rank))
            .or_insert_with(|| {
                let head = self.bank.add_functor(Functor {
                    symbol: None,
                    sort,
                    weight: 1,
                    rank: u64::from(u32::MAX) - 8 + rank as u64,
                    is_in_goal: false,
                });
                self.bank.make(head, &[])
            })
    }
}
