//! A long `distinct`, at a cost that is linear in its operands.
//!
//! While the constraint is true, a hidden function takes each operand to a value of its own, its
//! *tag*. Congruence closure then finds a conflict as soon as two operands are merged.
//!
//! ```text
//! distinct(a, b, c)      tag(a) = #1, tag(b) = #2, tag(c) = #3      a = c would give #1 = #3
//! ```
//!
//! Integers and words may also be equal by value alone. The final check moves integers apart where their bounds
//! allow it, and else adds the disequality of that one pair. While the constraint is false, a new
//! constant must equal two of the operands.

use super::arith::ArithmeticTheory;
use super::interface::{Check, Classes, Request, Theory};
use crate::logic::{Budget, Int, Limited, Sort, Term, Terms};
use crate::proof::Rule;
use crate::sat::{Halt, Lit, Trail};
use crate::smt::assignment::{Assignment, View};
use crate::smt::core::{Atom, Core, Owner, TheoryId};
use crate::smt::egraph::{EGraph, NodePair, Shape};
use crate::smt::record::Record;
use std::collections::BTreeMap;

/// The cost of evaluating an operand and noting its value.
const TICKS_FOR_A_VALUE: u64 = 20;
/// The cost of trying to move an operand, which reads a column of the tableau.
const TICKS_FOR_A_MOVE: u64 = 100;

/// All long `distinct`s, by [`Atom`].
#[derive(Default)]
pub struct Distincts {
    constraints: Vec<Constraint>,
}

struct Constraint {
    formula: Term,
    lit: Lit,
    /// For each operand, the hidden function at it and its tag. Empty if the operands are numbers
    /// that the e-graph does not know.
    tags: Vec<NodePair>,
    /// Whether the lemma for the case that it is false has been added.
    has_witness: bool,
}

impl Distincts {
    /// The constraints that are true now, and whose sort `is_wanted`.
    fn true_over(&self, core: &Core, terms: &Terms, is_wanted: impl Fn(Sort) -> bool) -> Vec<Term> {
        let mut formulas = Vec::new();
        for constraint in &self.constraints {
            let sort = terms.sort(terms.args(constraint.formula)[0]);
            if is_wanted(sort) && core.sat.trail().is_true(constraint.lit) {
                formulas.push(constraint.formula);
            }
        }
        formulas
    }

    /// Tries to move each operand that has an earlier one's value to the nearest free value.
    pub fn spread_integers(
        &self,
        core: &Core,
        terms: &Terms,
        arithmetic: &mut ArithmeticTheory,
        budget: &Budget,
    ) -> Limited<()> {
        for formula in self.true_over(core, terms, |sort| sort == Sort::INT) {
            let mut taken = TakenValues::default();
            let mut colliding = Vec::new();
            for &operand in terms.args(formula) {
                budget.spend(TICKS_FOR_A_VALUE)?;
                let form = arithmetic.form(terms, operand);
                let is_free = taken.insert(arithmetic.solver.value(&form));
                if !is_free {
                    colliding.push(form);
                }
            }

            for form in &colliding {
                budget.spend(TICKS_FOR_A_MOVE)?;
                let value = arithmetic.solver.value(form);
                for target in taken.free_neighbours(&value) {
                    if arithmetic.solver.try_move(form, &(&target - &value)) {
                        taken.insert(arithmetic.solver.value(form));
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Once no integer will move: requests that each integer or word differ from the last earlier one with
    /// its value.
    pub fn forbid_collisions(
        &self,
        core: &mut Core,
        terms: &mut Terms,
        value_of: impl Fn(&Terms, Term) -> Int,
    ) -> Check {
        let mut requests = Vec::new();
        for formula in self.true_over(core, terms, |sort| {
            sort == Sort::INT || terms.is_word_sort(sort)
        }) {
            let mut last_with: BTreeMap<Int, Term> = BTreeMap::new();
            let requests_before = requests.len();
            for operand in terms.owned_args(formula) {
                let value = value_of(terms, operand);
                let Some(earlier) = last_with.insert(value, operand) else {
                    continue;
                };
                let differ = terms.ne(earlier, operand);
                let lemma = terms.implies(formula, differ);
                requests.push(Request::Formula {
                    clauses: terms.clauses(&[lemma]),
                    record: Record::lemma(Rule::Instance, vec![formula, earlier, operand]),
                });
            }
            let collisions = requests.len() - requests_before;
            core.statistics.add("collisions", collisions as u64);
        }
        Check::requesting(requests)
    }
}

impl Theory for Distincts {
    fn internalize(&mut self, core: &mut Core, terms: &mut Terms, formula: Term) {
        let operands = terms.args(formula).iter().map(|&arg| core.find_node(arg));
        let mut tags = Vec::new();
        if let Some(operands) = operands.collect::<Option<Vec<_>>>() {
            let function = core.graph.add(Shape::Leaf);
            for operand in operands {
                let application = core.graph.add(Shape::Apply(function, operand));
                tags.push(NodePair::new(application, core.graph.add(Shape::Value)));
            }
        }

        let atom = Atom::numbered(self.constraints.len());
        let lit = core.new_lit(Owner::Theory(TheoryId::Distinct, atom));
        core.lits.insert(formula, lit);
        self.constraints.push(Constraint {
            formula,
            lit,
            tags,
            has_witness: false,
        });
    }

    fn assert(&mut self, graph: &mut EGraph, _: &Trail, atom: Atom, lit: Lit) -> Result<(), Halt> {
        if lit.is_positive() {
            for &tag in &self.constraints[atom.index()].tags {
                graph.assert_equal(tag, lit);
            }
        }
        Ok(())
    }

    /// Its atoms act only through the e-graph.
    fn conflict_rule(&self) -> Rule {
        Rule::Congruence
    }

    fn formula(&self, _: &mut Terms, atom: Atom) -> Term {
        self.constraints[atom.index()].formula
    }

    /// Says of each false constraint that some value occurs twice among its operands.
    fn final_check(&mut self, core: &mut Core, terms: &mut Terms, _: &Budget) -> Limited<Check> {
        let mut requests = Vec::new();
        for constraint in &mut self.constraints {
            if constraint.has_witness || !core.sat.trail().is_false(constraint.lit) {
                continue;
            }
            constraint.has_witness = true;

            let operands = terms.owned_args(constraint.formula);
            let witness = terms.fresh("twice", &[], terms.sort(operands[0]));
            let collision = terms.occurs_twice(witness, &operands);
            let lemma = terms.or(&[constraint.formula, collision]);
            requests.push(Request::Formula {
                clauses: terms.clauses(&[lemma]),
                record: Record::lemma(Rule::Witness, vec![constraint.formula, witness]),
            });
        }
        Ok(Check::requesting(requests))
    }

    fn assign_values(&self, _: View, _: &Classes, _: &mut Assignment, _: &Budget) -> Limited<()> {
        unreachable!("no sort belongs to this theory")
    }
}

/// A set of integers, kept as its longest runs so that the nearest free value is found at once.
#[derive(Default)]
struct TakenValues {
    /// The last member of each run, by its first.
    runs: BTreeMap<Int, Int>,
}

/// Consecutive integers, both ends included.
struct Run<'a> {
    first: &'a Int,
    last: &'a Int,
}

impl TakenValues {
    fn run_with(&self, value: &Int) -> Option<Run<'_>> {
        let (first, last) = self.runs.range(..=value).next_back()?;
        (value <= last).then_some(Run { first, last })
    }

    /// Returns whether the value was free.
    fn insert(&mut self, value: Int) -> bool {
        if self.run_with(&value).is_some() {
            return false;
        }
        // The value may join the run above it, the run below it, or both.
        let end_of_run_above = self.runs.remove(&(&value + &Int::ONE));
        let last = end_of_run_above.unwrap_or_else(|| value.clone());
        let first = match self.run_with(&(&value - &Int::ONE)) {
            Some(run_below) => run_below.first.clone(),
            None => value,
        };
        self.runs.insert(first, last);
        true
    }

    /// The nearest free values above and below a taken one.
    fn free_neighbours(&self, value: &Int) -> Vec<Int> {
        match self.run_with(value) {
            Some(run) => vec![run.last + &Int::ONE, run.first - &Int::ONE],
            None => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pretty_assertions::assert_eq;

    #[test]
    fn a_value_between_two_runs_joins_them() {
        let mut taken = TakenValues::default();
        for value in [1, 2, 4, 5, 9] {
            assert!(taken.insert(Int::from(value)));
        }
        assert_eq!(taken.free_neighbours(&Int::ONE), [3, 0].map(Int::from));

        assert!(taken.insert(Int::from(3)));
        assert!(!taken.insert(Int::from(4)));
        assert_eq!(taken.free_neighbours(&Int::ONE), [6, 0].map(Int::from));
    }
}
