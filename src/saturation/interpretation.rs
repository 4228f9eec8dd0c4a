//! The model that a saturated set generates (Bachmair and Ganzinger), for clauses about flat terms.
//!
//! The model is a set of rewrite rules: two terms are equal in it if they have one normal form.
//! Ground instances are taken in ascending order. One that is false so far, and whose greatest
//! literal is an equation with an irreducible greater side, makes that equation a rule.
//!
//! ```text
//! with d > c > b > a:    b = a             false so far, and makes b -> a
//!                        d = c | b = a     true by now, and makes nothing
//! ```

use super::bank::{Bank, Expr};
use super::clause::Literal;
use super::order::Order;
use super::prover::Prover;
use crate::logic::{Budget, IdMap, Limited};
use smallvec::SmallVec;
use std::cmp::Ordering;

type GroundClause = Vec<Literal>;

#[derive(Default)]
pub struct Interpretation {
    /// From each left side to its right side, which is smaller.
    rules: IdMap<Expr, Expr>,
}

impl Interpretation {
    /// The model of the prover's active clauses, with their variables ranging over `indexes`.
    pub fn generate(
        prover: &mut Prover,
        indexes: &[Expr],
        budget: &Budget,
    ) -> Limited<Interpretation> {
        let mut instances = ground_instances(prover, indexes, budget)?;
        sort_ascending(&mut prover.bank, &mut prover.order, &mut instances);
        let mut model = Interpretation::default();
        for clause in instances {
            if model.is_productive(&mut prover.bank, &clause) {
                model.rules.insert(clause[0].left, clause[0].right);
            }
        }
        prover.report_work(budget)?;
        Ok(model)
    }

    /// Whether the clause's greatest literal, which is its first, becomes a rule.
    fn is_productive(&self, bank: &mut Bank, clause: &[Literal]) -> bool {
        let greatest = clause[0];
        greatest.positive
            && !clause.iter().any(|&literal| self.holds(bank, literal))
            && self.normal_form(bank, greatest.left) == greatest.left
    }

    fn holds(&self, bank: &mut Bank, literal: Literal) -> bool {
        let left = self.normal_form(bank, literal.left);
        let right = self.normal_form(bank, literal.right);
        (left == right) == literal.positive
    }

    /// The normal form of a flat ground term: one whose arguments are constants.
    pub fn normal_form(&self, bank: &mut Bank, mut term: Expr) -> Expr {
        loop {
            let args = bank.args(term).iter();
            let args: SmallVec<[Expr; 4]> = args.map(|&arg| self.normal_constant(arg)).collect();
            term = bank.make(bank.head(term), &args);
            match self.rules.get(&term) {
                Some(&smaller) => term = smaller,
                None => return term,
            }
        }
    }

    fn normal_constant(&self, mut constant: Expr) -> Expr {
        while let Some(&smaller) = self.rules.get(&constant) {
            constant = smaller;
        }
        constant
    }
}

/// The ground active clauses, and the instances of those with one variable. Those with more are
/// axioms about nested terms, which flat ones never rewrite to.
fn ground_instances(
    prover: &mut Prover,
    indexes: &[Expr],
    budget: &Budget,
) -> Limited<Vec<GroundClause>> {
    let mut instances = Vec::new();
    for id in prover.active_clauses() {
        let Prover {
            clauses,
            bank,
            matcher,
            ..
        } = prover;
        let literals = clauses.literals(id);
        let mut variables = Vec::new();
        for literal in literals {
            literal.for_each_variable(bank, |variable| variables.push(variable));
        }
        variables.dedup();

        if variables.is_empty() {
            instances.push(literals.to_vec());
        } else if let [variable] = variables[..] {
            for &index in indexes {
                if bank.sort(index) != bank.sort(variable) {
                    continue;
                }
                matcher.clear();
                matcher.bind(variable, index);
                let instantiate = |literal: &Literal| literal.map(|side| matcher.apply(bank, side));
                instances.push(literals.iter().map(instantiate).collect());
            }
        }
        prover.report_work(budget)?;
    }
    Ok(instances)
}

/// Puts the greater side first in each literal, the greatest literal first in each clause, and the
/// least clause first. Drops the clauses with a literal `t = t`.
fn sort_ascending(bank: &mut Bank, order: &mut Order, clauses: &mut Vec<GroundClause>) {
    for literal in clauses.iter_mut().flatten() {
        if order.is_greater(bank, literal.right, literal.left) {
            *literal = literal.flipped();
        }
    }
    let is_trivial = |literal: &Literal| literal.positive && literal.left == literal.right;
    clauses.retain(|clause| !clause.iter().any(is_trivial));

    // With the greater side first, this is the order on ground literals.
    let mut compare = |a: &Literal, b: &Literal| {
        let mut compare_terms = |s, t| order.compare(bank, s, t).unwrap_or(Ordering::Equal);
        let negative_is_greater = b.positive.cmp(&a.positive);
        compare_terms(a.left, b.left)
            .then(negative_is_greater)
            .then_with(|| compare_terms(a.right, b.right))
    };
    for clause in clauses.iter_mut() {
        clause.sort_by(|a, b| compare(b, a));
    }
    clauses.sort_by(|c, d| {
        let mut comparisons = c.iter().zip(d).map(|(a, b)| compare(a, b));
        let first_difference = comparisons.find(|comparison| comparison.is_ne());
        first_difference.unwrap_or(c.len().cmp(&d.len()))
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::{ORDERED, Workbench};

    #[test]
    fn only_the_greatest_literal_of_a_false_clause_comes_true() {
        let mut bench = Workbench::new(ORDERED, &["a = b | f(a) = c", "a = b", "f(a) = c"]);
        bench.activate(1);
        let model = Interpretation::generate(&mut bench.prover, &[], &Budget::default()).unwrap();
        assert!(!model.holds(&mut bench.prover.bank, bench.clauses[1][0]));
        assert!(model.holds(&mut bench.prover.bank, bench.clauses[2][0]));
    }
}
