//! The indexes over the active clauses: one for each question that a rule asks about them.
//!
//! The unit `f(g(X)) = a` is entered as follows.
//!
//! | index | under | so that |
//! | --- | --- | --- |
//! | `sources` | `f(g(X))` | superposition can use it on later clauses |
//! | `targets` | `f(g(X))`, `g(X)` | later equations can be superposed into it |
//! | `subterms` | `f(g(X))`, `g(X)`, `a` | later rewrite rules find it |
//! | `rules` | `f(g(X))` | it rewrites later clauses |
//! | `units` | both sides, both ways round | it deletes or shortens later clauses |
//! | `features` | its feature vector | later clauses can subsume it |

use super::bank::{Bank, Date, Expr};
use super::clause::{ClauseId, Direction, Literal};
use super::index::{DiscriminationTree, FIRST_DATE, FeatureIndex, Features, FingerprintIndex};
use smallvec::SmallVec;

/// One side of one literal: that which `direction` reads first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub clause: ClauseId,
    /// The position of the literal in its clause.
    pub literal: u32,
    pub direction: Direction,
}

/// One direction of a unit equation. Its left side is the key under which it is stored.
pub struct RewriteRule {
    pub clause: ClauseId,
    pub right: Expr,
    /// Every instance decreases, so none needs a comparison.
    pub oriented: bool,
    /// The variables of the left side, in the tree's order.
    pub variables: Box<[Expr]>,
}

/// One index for the positive literals and one for the negative.
#[derive(Default)]
pub struct BySign<T> {
    positive: T,
    negative: T,
}

impl<T> BySign<T> {
    #[inline]
    pub fn get(&self, positive: bool) -> &T {
        if positive {
            &self.positive
        } else {
            &self.negative
        }
    }

    #[inline]
    pub fn get_mut(&mut self, positive: bool) -> &mut T {
        if positive {
            &mut self.positive
        } else {
            &mut self.negative
        }
    }
}

/// The fingerprint indexes may hold clauses that are no longer active; the others are exact.
#[derive(Default)]
pub struct Active {
    /// The atoms of eligible predicate literals.
    pub atoms: BySign<FingerprintIndex<Occurrence>>,
    /// The sides of eligible positive equations that may be the greater.
    pub sources: FingerprintIndex<Occurrence>,
    /// The subterms that superposition may replace.
    pub targets: FingerprintIndex<Occurrence>,
    /// All subterms, for backward demodulation.
    pub subterms: FingerprintIndex<ClauseId>,
    /// Whether `targets` and `subterms` are filled. Only a positive equation ever searches them.
    pub indexes_subterms: bool,
    pub rules: DiscriminationTree<RewriteRule>,
    /// The number of rules ever added.
    pub date: Date,
    pub units: BySign<DiscriminationTree<ClauseId>>,
    pub features: FeatureIndex,
}

impl Active {
    /// Enters a clause whose literals are oriented and marked.
    pub fn insert(
        &mut self,
        bank: &Bank,
        clause: ClauseId,
        literals: &[Literal],
        features: &Features,
    ) {
        self.features.insert(features, clause);
        for (position, &literal) in (0..).zip(literals) {
            if literal.eligible {
                for direction in literal.decreasing_directions() {
                    let occurrence = Occurrence {
                        clause,
                        literal: position,
                        direction,
                    };
                    self.insert_eligible_side(bank, literal, occurrence);
                }
            }
            if self.indexes_subterms {
                for side in [literal.left, literal.right] {
                    for_each_target(bank, literal, side, |term| {
                        self.subterms.insert(bank, term, clause)
                    });
                }
            }
        }

        if let &[unit] = literals {
            let units = self.units.get_mut(unit.positive);
            for key in unit_keys(unit) {
                units.insert(bank, &key, FIRST_DATE, |_| clause);
            }
        }
        for equation in rewrite_directions(bank, literals) {
            self.date += 1;
            let rule = |variables: Vec<Expr>| RewriteRule {
                clause,
                right: equation.right,
                oriented: equation.oriented,
                variables: variables.into(),
            };
            self.rules.insert(bank, &[equation.left], self.date, rule);
        }
    }

    fn insert_eligible_side(&mut self, bank: &Bank, literal: Literal, occurrence: Occurrence) {
        let side = literal.read(occurrence.direction).left;
        if !literal.is_equation() {
            self.atoms
                .get_mut(literal.positive)
                .insert(bank, side, occurrence);
        } else if literal.positive {
            self.sources.insert(bank, side, occurrence);
        }
        if self.indexes_subterms {
            for_each_target(bank, literal, side, |term| {
                self.targets.insert(bank, term, occurrence)
            });
        }
    }

    /// Removes a clause from the exact indexes. The others drop it when they next meet it.
    pub fn remove(&mut self, bank: &Bank, clause: ClauseId, literals: &[Literal]) {
        self.features.remove(clause);
        if let &[unit] = literals {
            let units = self.units.get_mut(unit.positive);
            for key in unit_keys(unit) {
                units.remove(bank, &key, |&entry| entry == clause);
            }
        }
        for equation in rewrite_directions(bank, literals) {
            self.rules
                .remove(bank, &[equation.left], |rule| rule.clause == clause);
        }
    }
}

/// The rewrite rules that a clause gives, each read from left to right. Only a unit equation gives
/// any: its directions that may decrease, start from no variable, and bring no new variable.
pub fn rewrite_directions(bank: &Bank, literals: &[Literal]) -> SmallVec<[Literal; 2]> {
    let mut rules = SmallVec::new();
    if let &[unit] = literals
        && unit.is_positive_equation()
    {
        for direction in unit.decreasing_directions() {
            let rule = unit.read(direction);
            // A smaller side has no variables of its own.
            if !rule.left.is_variable() && (rule.oriented || !brings_new_variable(bank, rule)) {
                rules.push(rule);
            }
        }
    }
    rules
}

fn brings_new_variable(bank: &Bank, rule: Literal) -> bool {
    let mut has_new = false;
    bank.for_each_variable(rule.right, |variable| {
        has_new |= !bank.contains_variable(rule.left, variable)
    });
    has_new
}

/// Calls `visit` on the subterms of one side of `literal` that an equation could replace: those
/// that are neither variables nor atoms. The walk goes below a subterm if `visit` returns true.
pub fn for_each_target(
    bank: &Bank,
    literal: Literal,
    side: Expr,
    mut visit: impl FnMut(Expr) -> bool,
) {
    bank.walk(side, |term| {
        let is_atom = term == side && !literal.is_equation();
        !term.is_variable() && (is_atom || visit(term))
    });
}

/// An equation is stored both ways round, since it is stored once and looked up millions of times.
fn unit_keys(unit: Literal) -> impl Iterator<Item = [Expr; 2]> {
    unit.symmetric_directions().map(move |direction| {
        let Literal { left, right, .. } = unit.read(direction);
        [left, right]
    })
}
