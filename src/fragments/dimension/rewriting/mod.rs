//! The rewriting procedure (Ghilardi, Nicolini, Ranise and Zucchelli, 2007, section 6.1).
//!
//! The core sees only Booleans and integers. Its model fixes the literals about arrays, sets and
//! elements, and an arrangement of the shared constants, closed under the axioms of dimension.
//! Superposition saturates those with the array axioms and the partial instances of the domain
//! axiom.
//!
//! An arrangement says which of the shared constants are equal. Each literal is assumed under a
//! condition in the core's terms, so a contradiction becomes a lemma over those conditions.

mod model;
mod purify;

use crate::logic::{Budget, IdMap, IdSet, Limited, OrderedMap, Sort, Term, Terms};
use crate::model::Value;
use crate::proof::Rule;
use crate::saturation::{Assumption, Conditional};
use crate::smt::{Candidate, Procedure, Verdict};
use purify::{Dimension, Purified, Use};
use std::collections::BTreeMap;

/// The procedure. What saturation derives is kept for as long as its assumptions stay.
pub struct Rewriting {
    problem: Purified,
    saturation: Conditional,
    /// The disequalities that saturation has asked for, with the integers that they part.
    separations: IdMap<Assumption, [Term; 2]>,
}

/// A term of the skeleton, and the constant that stands for it in the clauses.
#[derive(Clone, Copy)]
struct Shared {
    outer: Term,
    constant: Term,
}

/// For each value that shared integers have in one use, the first that has it.
type Leaders = BTreeMap<(Use, Value), Shared>;

/// A shared integer's term in the skeleton, and its value in the model.
struct Integer {
    outer: Term,
    value: Value,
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
        let Some(saturation) = saturation else {
            return Ok(None);
        };
        let rewriting = Rewriting {
            problem,
            saturation,
            separations: IdMap::default(),
        };
        Ok(Some((rewriting, skeletons)))
    }

    /// The terms that the core must give values, whether or not the skeletons mention them.
    pub fn shared_terms(&self) -> Vec<Term> {
        let problem = &self.problem;
        let mut terms: Vec<Term> = problem.shared.keys().map(|&(outer, _)| outer).collect();
        terms.extend(problem.equations.values());
        terms.extend(problem.dimensions.iter().map(|dimension| dimension.length));
        terms
    }

    /// The literals that the model fixes, and the arrangement.
    fn assumptions(&self, candidate: &mut Candidate) -> Vec<Assumption> {
        let mut assumptions = Vec::new();
        self.assume_equations(candidate, &mut assumptions);
        let leaders = self.assume_arrangement(candidate, &mut assumptions);
        self.assume_undefined_cells(candidate, &leaders, &mut assumptions);
        assumptions
    }

    fn assume_equations(&self, candidate: &mut Candidate, out: &mut Vec<Assumption>) {
        for (&equation, &proxy) in &self.problem.equations {
            let holds = candidate.is_true(proxy);
            let terms = &mut *candidate.terms;
            // Arrays that differ have a witness in the skeleton instead.
            if holds || !self.problem.is_array(terms.sort(terms.args(equation)[0])) {
                out.push(Assumption {
                    condition: terms.signed(proxy, holds),
                    clause: terms.signed(equation, holds),
                });
            }
        }
    }

    /// Equates each shared constant with its truth value, or with the leader of its integer value.
    fn assume_arrangement(&self, candidate: &mut Candidate, out: &mut Vec<Assumption>) -> Leaders {
        let mut leaders = Leaders::new();
        for (&(outer, usage), &constant) in &self.problem.shared {
            let value = candidate.value(outer);
            let terms = &mut *candidate.terms;
            if let Value::Bool(truth) = value {
                let truth_value = self.problem.truth_values[usize::from(truth)];
                out.push(Assumption {
                    condition: terms.signed(outer, truth),
                    clause: terms.eq(constant, truth_value),
                });
                continue;
            }
            let shared = Shared { outer, constant };
            let leader = *leaders.entry((usage, value)).or_insert(shared);
            if leader.constant != constant {
                out.push(Assumption {
                    condition: terms.eq(leader.outer, outer),
                    clause: terms.eq(leader.constant, constant),
                });
            }
        }
        leaders
    }

    /// Cells are undefined from the dimension on (Definition 4.2 (5)), and below zero.
    fn assume_undefined_cells(
        &self,
        candidate: &mut Candidate,
        leaders: &Leaders,
        out: &mut Vec<Assumption>,
    ) {
        let problem = &self.problem;
        let zero = candidate.terms.numeral(0);
        for ((usage, position), index) in leaders {
            if *usage != Use::Index {
                continue;
            }
            if position.as_int().is_negative() {
                for &array in &problem.finite_arrays {
                    out.push(Assumption {
                        condition: candidate.terms.lt(index.outer, zero),
                        clause: problem.is_undefined(candidate.terms, array, index.constant),
                    });
                }
                continue;
            }
            for &Dimension { array, length } in &problem.dimensions {
                if candidate.value(length) <= *position {
                    out.push(Assumption {
                        condition: candidate.terms.le(length, index.outer),
                        clause: problem.is_undefined(candidate.terms, array, index.constant),
                    });
                }
            }
        }
    }

    /// The shared integers, by their constants.
    fn integers(&self, candidate: &Candidate) -> OrderedMap<Term, Integer> {
        let mut integers = OrderedMap::default();
        for (&(outer, _), &constant) in &self.problem.shared {
            if candidate.terms.sort(outer) == Sort::INT {
                let value = candidate.value(outer);
                integers.insert(constant, Integer { outer, value });
            }
        }
        integers
    }
}

impl Procedure for Rewriting {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        candidate.statistics.add("arrangements tried", 1);
        let assumptions = self.assumptions(candidate);
        candidate.budget.spend(100 * assumptions.len() as u64)?;
        let integers = self.integers(candidate);
        let wanted: IdSet<Assumption> = assumptions.iter().copied().collect();
        let still_differ =
            |[left, right]: &[Term; 2]| integers[left].value != integers[right].value;
        self.saturation.retain(|held| {
            wanted.contains(&held) || self.separations.get(&held).is_some_and(still_differ)
        });
        for assumption in assumptions {
            self.saturation.assume(candidate.terms, assumption);
        }
        // There are quadratically many disequalities, so each is assumed only when it is asked for.
        let separate = |terms: &mut Terms, left, right| {
            let first = integers.get(&left)?;
            let second = integers.get(&right)?;
            if first.value == second.value {
                return None;
            }
            let assumption = Assumption {
                condition: terms.ne(first.outer, second.outer),
                clause: terms.ne(left, right),
            };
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
            self.complete_model(candidate)?;
            Ok(Verdict::Accept)
        } else {
            Ok(Verdict::Refine)
        }
    }
}
