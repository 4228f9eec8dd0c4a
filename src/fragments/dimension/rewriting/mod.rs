//! The rewriting procedure (Ghilardi, Nicolini, Ranise and Zucchelli, 2007, section 6.1).
//!
//! The core sees only Booleans and integers. Its model fixes the literals about arrays, sets and
//! elements, and an arrangement of the shared constants, closed under the axioms of dimension.
//! Superposition saturates those with the array axioms and the partial instances of the domain axiom.

mod model;
mod purify;

use crate::logic::{Budget, IdMap, IdSet, Limited, OrderedMap, Sort, Term, Terms};
use crate::model::Value;
use crate::proof::Rule;
use crate::saturation::{Assumption, Conditional};
use crate::smt::{Candidate, Procedure, Verdict};
use purify::{Purified, Use};
use std::collections::BTreeMap;

pub struct Rewriting {
    problem: Purified,
    saturation: Conditional,
    /// The disequalities that saturation has asked for, with the integers that they part.
    separations: IdMap<Assumption, [Term; 2]>,
}

impl Rewriting {
    /// Also returns what is left of each formula for the core, and then the closure conditions.
    pub fn new(
        terms: &mut Terms,
        formulas: &[Term],
        budget: &Budget,
    ) -> Limited<Option<(Rewriting, Vec<Term>)>> {
        let (problem, skeletons) = Purified::new(terms, formulas, budget)?;
        let saturation = Conditional::new(
            terms,
            &problem.clauses,
            &problem.constants,
            problem.ranks.clone(),
        );
        Ok(saturation.map(|saturation| {
            (
                Rewriting {
                    problem,
                    saturation,
                    separations: IdMap::default(),
                },
                skeletons,
            )
        }))
    }

    /// The terms that the core must give values, whether or not the skeletons mention them.
    pub fn shared_terms(&self) -> Vec<Term> {
        let shared = self.problem.shared.keys().map(|key| key.0);
        shared
            .chain(self.problem.equations.values().copied())
            .chain(self.problem.dimensions.iter().map(|entry| entry.1))
            .collect()
    }

    /// The literals that the model fixes, and the arrangement.
    fn assumptions(&mut self, candidate: &mut Candidate) -> Vec<Assumption> {
        let (problem, mut assumptions) = (&mut self.problem, Vec::new());
        let mut assume = |condition, clause| assumptions.push(Assumption { condition, clause });
        for (&equation, &proxy) in &problem.equations {
            let holds = candidate.is_true(proxy);
            // Arrays that differ have a witness in the skeleton instead.
            if holds || !problem.is_array(candidate.terms.sort(candidate.terms.args(equation)[0])) {
                assume(
                    candidate.terms.signed(proxy, holds),
                    candidate.terms.signed(equation, holds),
                );
            }
        }
        let mut leaders: BTreeMap<(Use, Value), (Term, Term)> = BTreeMap::new();
        for (&(outer, usage), &constant) in &problem.shared {
            let (value, terms) = (candidate.value(outer), &mut *candidate.terms);
            if let Value::Bool(truth) = value {
                assume(
                    terms.signed(outer, truth),
                    terms.eq(constant, problem.truth_values[usize::from(truth)]),
                );
                continue;
            }
            let leader = *leaders.entry((usage, value)).or_insert((outer, constant));
            if leader.1 != constant {
                assume(terms.eq(leader.0, outer), terms.eq(leader.1, constant));
            }
        }
        // Definition 4.2 (5), and its counterpart below zero.
        let zero = candidate.terms.numeral(0);
        for ((_, position), &(index, constant)) in
            leaders.iter().filter(|entry| entry.0.0 == Use::Index)
        {
            for &array in problem
                .finite_arrays
                .iter()
                .filter(|_| position.as_int().is_negative())
            {
                assume(
                    candidate.terms.lt(index, zero),
                    problem.is_undefined(candidate.terms, array, constant),
                );
            }
            for &(array, dimension) in problem
                .dimensions
                .iter()
                .filter(|_| !position.as_int().is_negative())
            {
                if candidate.value(dimension) <= *position {
                    assume(
                        candidate.terms.le(dimension, index),
                        problem.is_undefined(candidate.terms, array, constant),
                    );
                }
            }
        }
        assumptions
    }
}

impl Procedure for Rewriting {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        candidate.statistics.add("arrangements tried", 1);
        let assumptions = self.assumptions(candidate);
        candidate.budget.spend(100 * assumptions.len() as u64)?;
        let shared = self
            .problem
            .shared
            .iter()
            .filter(|entry| candidate.terms.sort(entry.0.0) == Sort::INT);
        let integers: OrderedMap<Term, (Term, Value)> = shared
            .map(|(&(outer, _), &constant)| (constant, (outer, candidate.value(outer))))
            .collect();
        let wanted: IdSet<Assumption> = assumptions.iter().copied().collect();
        let still_differ = |pair: &[Term; 2]| integers[&pair[0]].1 != integers[&pair[1]].1;
        self.saturation.retain(|held| {
            wanted.contains(&held) || self.separations.get(&held).is_some_and(still_differ)
        });
        for assumption in assumptions {
            self.saturation.assume(candidate.terms, assumption);
        }
        let separate = |terms: &mut Terms, left, right| {
            let (a, b) = (integers.get(&left)?, integers.get(&right)?);
            let assumption = (a.1 != b.1).then(|| Assumption {
                condition: terms.ne(a.0, b.0),
                clause: terms.ne(left, right),
            })?;
            self.separations.insert(assumption, [left, right]);
            Some(assumption)
        };
        let contradictions = self.saturation.saturate(
            candidate.terms,
            separate,
            &mut candidate.statistics,
            candidate.budget,
        )?;
        for conditions in &contradictions {
            let contradictory = candidate.terms.and(conditions);
            let lemma = candidate.terms.not(contradictory);
            candidate.propose(Rule::Saturation, Term::TRUE, lemma)?;
        }
        if contradictions.is_empty() {
            self.complete_model(candidate).map(|()| Verdict::Accept)
        } else {
            Ok(Verdict::Refine)
        }
    }
}
