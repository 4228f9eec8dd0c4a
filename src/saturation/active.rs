//! The indexes over the active clauses. Passive clauses are in none (the DISCOUNT loop).

use super::bank::{Bank, Expr};
use super::clause::{ClauseId, Direction, Literal};
use super::index::{DiscriminationTree, FIRST_DATE, FeatureIndex, Features, FingerprintIndex};

/// One side of one literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub clause: ClauseId,
    pub literal: u32,
    pub flipped: bool,
}

/// One direction of a unit equation.
pub struct RewriteRule {
    pub clause: ClauseId,
    pub right: Expr,
    /// Every instance decreases, so none needs a comparison.
    pub oriented: bool,
    /// The variables of the left side, in the tree's order.
    pub variables: Box<[Expr]>,
}

#[derive(Default)]
pub struct Active {
    /// Eligible atoms, negative ones first.
    pub atoms: [FingerprintIndex<Occurrence>; 2],
    /// The sides of eligible positive equations that may be the greater.
    pub sources: FingerprintIndex<Occurrence>,
    /// The subterms that superposition may replace.
    pub targets: FingerprintIndex<Occurrence>,
    /// All subterms, for backward demodulation.
    pub subterms: FingerprintIndex<ClauseId>,
    pub rules: DiscriminationTree<RewriteRule>,
    /// The number of rules ever added.
    pub date: u32,
    /// Unit clauses, negative ones first.
    pub units: [DiscriminationTree<ClauseId>; 2],
    pub features: FeatureIndex,
}

/// The directions in which a clause rewrites: those of a unit equation that bring no new variable.
pub fn rewrite_directions(
    bank: &Bank,
    literals: &[Literal],
) -> impl Iterator<Item = (Expr, Expr)> + use<> {
    let mut directions = smallvec::SmallVec::<[(Expr, Expr); 2]>::new();
    if let &[literal] = literals
        && literal.positive
        && literal.is_equation()
    {
        for direction in literal.decreasing_directions() {
            let Literal { left, right, .. } = literal.read(direction);
            let mut is_rule = !left.is_variable();
            if !literal.oriented {
                bank.for_each_variable(right, |variable| {
                    is_rule &= bank.contains_variable(left, variable)
                });
            }
            directions.extend(is_rule.then_some((left, right)));
        }
    }
    directions.into_iter()
}

/// Calls `visit` on the subterms of `side` that are neither variables nor atoms, going below if told so.
pub fn for_each_target(
    bank: &Bank,
    literal: Literal,
    side: Expr,
    mut visit: impl FnMut(Expr) -> bool,
) {
    bank.walk(side, |term| {
        !term.is_variable() && (term == side && !literal.is_equation() || visit(term))
    });
}

/// An equation is stored both ways round, since it is stored once and looked up millions of times.
fn unit_keys(unit: Literal) -> impl Iterator<Item = [Expr; 2]> {
    [[unit.left, unit.right], [unit.right, unit.left]]
        .into_iter()
        .take(1 + usize::from(unit.is_equation()))
}

impl Active {
    /// `has_equations` is false if no clause will ever need the indexes of subterms.
    pub fn insert(
        &mut self,
        bank: &Bank,
        clause: ClauseId,
        literals: &[Literal],
        features: &Features,
        has_equations: bool,
    ) {
        self.features.insert(features, clause);
        for (position, &literal) in literals.iter().enumerate() {
            for direction in literal.decreasing_directions().filter(|_| literal.eligible) {
                let flipped = direction == Direction::RightToLeft;
                let (occurrence, side) = (
                    Occurrence {
                        clause,
                        literal: position as u32,
                        flipped,
                    },
                    literal.sides(flipped).0,
                );
                if !literal.is_equation() {
                    self.atoms[usize::from(literal.positive)].insert(bank, side, occurrence);
                } else if literal.positive {
                    self.sources.insert(bank, side, occurrence);
                }
                if has_equations {
                    for_each_target(bank, literal, side, |term| {
                        self.targets.insert(bank, term, occurrence)
                    });
                }
            }
            for side in [literal.left, literal.right]
                .into_iter()
                .filter(|_| has_equations)
            {
                for_each_target(bank, literal, side, |term| {
                    self.subterms.insert(bank, term, clause)
                });
            }
        }
        if let &[unit] = literals {
            unit_keys(unit).for_each(|key| {
                self.units[usize::from(unit.positive)].insert(bank, &key, FIRST_DATE, |_| clause)
            });
        }
        for (left, right) in rewrite_directions(bank, literals) {
            self.date += 1;
            let rule = |variables: Vec<Expr>| RewriteRule {
                clause,
                right,
                oriented: literals[0].oriented,
                variables: variables.into(),
            };
            self.rules.insert(bank, &[left], self.date, rule);
        }
    }

    /// The fingerprint indexes drop the clause when they next meet it.
    pub fn remove(&mut self, bank: &Bank, clause: ClauseId, literals: &[Literal]) {
        self.features.remove(clause);
        if let &[unit] = literals {
            let units = &mut self.units[usize::from(unit.positive)];
            unit_keys(unit).for_each(|key| units.remove(bank, &key, |&entry| entry == clause));
        }
        for (left, _) in rewrite_directions(bank, literals) {
            self.rules
                .remove(bank, &[left], |rule| rule.clause == clause);
        }
    }
}
