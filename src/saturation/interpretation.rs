//! The model that a saturated set generates (Bachmair and Ganzinger), for clauses about flat terms.
//!
//! Ground instances are taken in ascending order. One that is false so far, and whose greatest literal is
//! an equation with an irreducible greater side, makes that equation a rewrite rule.

use super::bank::{Bank, Expr};
use super::clause::Literal;
use super::prover::Prover;
use crate::logic::{Budget, IdMap, Limited};
use std::cmp::Ordering;

#[derive(Default)]
pub struct Interpretation {
    rules: IdMap<Expr, Expr>,
}

impl Interpretation {
    /// Instantiates the clauses that have one variable with `indexes`. Those with more are axioms about
    /// nested terms, which flat ones never rewrite to.
    pub fn generate(
        prover: &mut Prover,
        indexes: &[Expr],
        budget: &Budget,
    ) -> Limited<Interpretation> {
        let mut instances: Vec<Vec<Literal>> = Vec::new();
        for id in prover.active_clauses() {
            let Prover {
                clauses,
                bank,
                matcher,
                ..
            } = prover;
            let mut variables = Vec::new();
            for side in clauses
                .literals(id)
                .iter()
                .flat_map(|literal| [literal.left, literal.right])
            {
                bank.for_each_variable(side, |variable| variables.push(variable));
            }
            variables.dedup();
            match variables[..] {
                [] => instances.push(clauses.literals(id).to_vec()),
                [variable] => {
                    for &index in indexes {
                        if bank.sort(index) == bank.sort(variable) {
                            matcher.clear();
                            matcher.bind(variable, index);
                            instances.push(
                                clauses
                                    .literals(id)
                                    .iter()
                                    .map(|literal| literal.map(|side| matcher.apply(bank, side)))
                                    .collect(),
                            );
                        }
                    }
                }
                _ => {}
            }
            prover.report_work(budget)?;
        }
        let Prover { bank, order, .. } = prover;
        for literal in instances.iter_mut().flatten() {
            (literal.left, literal.right) =
                literal.sides(order.is_greater(bank, literal.right, literal.left));
        }
        // With the greater side first, this is the order on ground literals.
        let mut compare = |a: &Literal, b: &Literal| {
            let mut terms = |s, t| order.compare(bank, s, t).unwrap_or(Ordering::Equal);
            terms(a.left, b.left)
                .then(b.positive.cmp(&a.positive))
                .then_with(|| terms(a.right, b.right))
        };
        instances.retain(|clause| {
            clause
                .iter()
                .all(|literal| literal.left != literal.right || !literal.positive)
        });
        instances
            .iter_mut()
            .for_each(|clause| clause.sort_by(|a, b| compare(b, a)));
        instances.sort_by(|c, d| {
            c.iter()
                .zip(d)
                .map(|(a, b)| compare(a, b))
                .find(|step| step.is_ne())
                .unwrap_or(c.len().cmp(&d.len()))
        });
        let mut model = Interpretation::default();
        for clause in instances {
            let greatest = clause[0];
            let mut holds = |literal: &Literal| {
                (model.normal_form(bank, literal.left) == model.normal_form(bank, literal.right))
                    == literal.positive
            };
            if greatest.positive
                && !clause.iter().any(&mut holds)
                && model.normal_form(bank, greatest.left) == greatest.left
            {
                model.rules.insert(greatest.left, greatest.right);
            }
        }
        prover.report_work(budget)?;
        Ok(model)
    }

    pub fn normal_form(&self, bank: &mut Bank, mut term: Expr) -> Expr {
        let follow = |constant| {
            std::iter::successors(Some(constant), |term| self.rules.get(term).copied())
                .last()
                .unwrap_or(constant)
        };
        loop {
            let args: smallvec::SmallVec<[Expr; 4]> =
                bank.args(term).iter().map(|&arg| follow(arg)).collect();
            term = bank.make(bank.head(term), &args);
            match self.rules.get(&term) {
                Some(&smaller) => term = smaller,
                None => return term,
            }
        }
    }
}
