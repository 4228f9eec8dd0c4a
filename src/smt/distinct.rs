//! A long `distinct`, at a cost that is linear in its operands.
//!
//! While it is true, a hidden function takes each operand to a tag of its own, so congruence closure
//! finds a conflict as soon as two operands are merged. Integers may also be equal by value alone. The
//! final check moves those apart where the bounds allow it, and else adds the disequality of that one pair.
//! While it is false, a witness must equal two of the operands.

use super::core::Core;
use super::egraph::{Node, Shape};
use super::lemmas::Record;
use super::theories::Owner;
use crate::logic::{Budget, Int, Limited, Sort, Term, Terms};
use crate::proof::Rule;
use crate::sat::Lit;
use std::collections::BTreeMap;

pub struct Distinct {
    atom: Term,
    has_witness: bool,
}

/// The hidden function at one operand, and the value that it has while the constraint is true.
#[derive(Clone, Copy)]
pub struct Tag {
    pub application: Node,
    pub value: Node,
}

impl Core {
    pub(super) fn encode_distinct(&mut self, terms: &Terms, atom: Term) -> Lit {
        let operands = terms.args(atom);
        let mut tags = Vec::new();
        if terms.sort(operands[0]) != Sort::INT || self.shares_integers {
            let function = self.theories.graph.add(Shape::Leaf);
            for &operand in operands {
                let argument = self.node(terms, operand);
                let application = self.theories.graph.add(Shape::Apply(function, argument));
                tags.push(Tag {
                    application,
                    value: self.theories.graph.add(Shape::Value),
                });
            }
        }
        self.distincts.push(Distinct {
            atom,
            has_witness: false,
        });
        self.theories
            .owners
            .push(Owner::Distinct(self.theories.tags.len() as u32));
        self.theories.tags.push(tags);
        self.sat.new_variable()
    }

    /// The final check of each false `distinct`. Returns whether it added anything.
    pub(super) fn witness_collisions(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<bool> {
        let mut unwitnessed = Vec::new();
        for distinct in &mut self.distincts {
            if !distinct.has_witness && self.sat.trail().is_false(self.lits[&distinct.atom]) {
                distinct.has_witness = true;
                unwitnessed.push(distinct.atom);
            }
        }
        for &atom in &unwitnessed {
            self.add_collision_witness(terms, atom, budget)?;
        }
        Ok(!unwitnessed.is_empty())
    }

    /// Moves equal integers in each true `distinct` apart, where the bounds allow it.
    pub(super) fn spread_integers(&mut self, terms: &Terms, budget: &Budget) -> Limited<()> {
        for atom in self.true_over_integers(terms) {
            self.spread(terms, atom, budget)?;
        }
        Ok(())
    }

    /// The final check of each true `distinct`, once no integer will move. Returns whether it added anything.
    pub(super) fn forbid_collisions(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<bool> {
        let mut has_added = false;
        for atom in self.true_over_integers(terms) {
            has_added |= self.forbid_collisions_in(terms, atom, budget)?;
        }
        Ok(has_added)
    }

    fn true_over_integers(&self, terms: &Terms) -> Vec<Term> {
        let atoms = self.distincts.iter().map(|distinct| distinct.atom);
        let is_over_integers = |atom: &Term| terms.sort(terms.args(*atom)[0]) == Sort::INT;
        atoms
            .filter(is_over_integers)
            .filter(|atom| self.sat.trail().is_true(self.lits[atom]))
            .collect()
    }

    fn add_collision_witness(
        &mut self,
        terms: &mut Terms,
        atom: Term,
        budget: &Budget,
    ) -> Limited<()> {
        let operands = terms.owned_args(atom);
        let witness = terms.fresh("twice", &[], terms.sort(operands[0]));
        let collision = terms.occurs_twice(witness, &operands);
        let lemma = terms.or(&[atom, collision]);
        let clauses = terms.clauses(&[lemma]);
        self.assert(
            terms,
            &clauses,
            Lit::TRUE,
            &Record::new(Rule::Witness, vec![atom, witness]),
            budget,
        )
    }

    /// Tries to move each operand that has an earlier one's value to a free one.
    fn spread(&mut self, terms: &Terms, atom: Term, budget: &Budget) -> Limited<()> {
        let mut taken = TakenValues::default();
        let mut colliding = Vec::new();
        for &operand in terms.args(atom) {
            budget.spend(20)?;
            let form = self.form(terms, operand);
            if !taken.insert(self.theories.arithmetic.value(&form)) {
                colliding.push(form);
            }
        }
        for form in &colliding {
            budget.spend(100)?;
            let value = self.theories.arithmetic.value(form);
            for target in taken.free_neighbours(&value) {
                if self.theories.arithmetic.try_move(form, &(&target - &value)) {
                    taken.insert(self.theories.arithmetic.value(form));
                    break;
                }
            }
        }
        Ok(())
    }

    /// Adds that each operand differs from the last earlier one with its value.
    fn forbid_collisions_in(
        &mut self,
        terms: &mut Terms,
        atom: Term,
        budget: &Budget,
    ) -> Limited<bool> {
        let operands = terms.owned_args(atom);
        let mut holders: BTreeMap<Int, Term> = BTreeMap::new();
        let mut collisions = Vec::new();
        for operand in operands {
            let value = self.theories.arithmetic.value(&self.form(terms, operand));
            collisions.extend(
                holders
                    .insert(value, operand)
                    .map(|earlier| [earlier, operand]),
            );
        }
        for &[earlier, later] in &collisions {
            let differ = terms.ne(earlier, later);
            let lemma = terms.implies(atom, differ);
            let clauses = terms.clauses(&[lemma]);
            let record = Record::new(Rule::Instance, vec![atom, earlier, later]);
            self.assert(terms, &clauses, Lit::TRUE, &record, budget)?;
        }
        self.statistics.add("collisions", collisions.len() as u64);
        Ok(!collisions.is_empty())
    }
}

/// A set of integers as its longest runs, each by its first and its last member.
#[derive(Default)]
struct TakenValues(BTreeMap<Int, Int>);

impl TakenValues {
    fn run_with(&self, value: &Int) -> Option<(&Int, &Int)> {
        self.0
            .range(..=value)
            .next_back()
            .filter(|&(_, last)| last >= value)
    }

    /// Returns whether the value was free.
    fn insert(&mut self, value: Int) -> bool {
        if self.run_with(&value).is_some() {
            return false;
        }
        let last = self
            .0
            .remove(&(&value + &Int::ONE))
            .unwrap_or_else(|| value.clone());
        let first = self
            .run_with(&(&value - &Int::ONE))
            .map_or(value, |(first, _)| first.clone());
        self.0.insert(first, last);
        true
    }

    /// The nearest free values above and below a taken one.
    fn free_neighbours(&self, value: &Int) -> Vec<Int> {
        self.run_with(value).map_or(Vec::new(), |(first, last)| {
            vec![last + &Int::ONE, first - &Int::ONE]
        })
    }
}
