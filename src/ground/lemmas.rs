//! The record of the lemmas that the search was given, each with its rule and premises.

use super::core::Core;
use super::egraph::Shape;
use super::theories::Owner;
use crate::logic::{IdMap, Linear, Op, Term, Terms};
use crate::proof::{Derivation, Rule, StepId};
use crate::sat::Lit;

pub enum Record {
    /// Its negative literals are the premises.
    Clause(Rule, Vec<Lit>),
    Formula(Rule, Term),
}

impl Core {
    pub(super) fn add_lemma(&mut self, rule: Rule, clause: Vec<Lit>) {
        self.sat.add_clause(&clause);
        self.record(Record::Clause(rule, clause));
    }

    pub(super) fn record(&mut self, record: Record) {
        let (Record::Clause(rule, _) | Record::Formula(rule, _)) = record;
        self.statistics.add(rule.name(), 1);
        if let Some(records) = &mut self.records {
            records.push(record);
        }
    }

    /// Adds a step for each recorded lemma.
    pub fn lemma_steps(&self, terms: &mut Terms, derivation: &mut Derivation) -> Vec<StepId> {
        let Some(records) = &self.records else { return Vec::new() };
        let summands: IdMap<_, Term> =
            self.variables.iter().map(|(&term, &variable)| (variable, term)).collect();
        let formula = |terms: &mut Terms, lit: Lit| {
            let atom = match self.theories.owners[lit.var().index()] {
                Owner::Nobody => Term::TRUE,
                Owner::Bound(atom) => {
                    let form = self.theories.arithmetic.meaning(atom);
                    let monomials =
                        form.monomials.into_iter().map(|(variable, factor)| (summands[&variable], factor));
                    terms.at_most_zero(Linear::new(monomials.collect(), form.constant))
                }
                Owner::Graph(node) => match self.theories.graph.shape(node) {
                    Shape::Equation(left, right) => {
                        terms.make(Op::Eq, &[left, right].map(|side| self.member(side).term))
                    }
                    _ => self.member(node).term,
                },
            };
            terms.signed(atom, lit.is_positive())
        };
        let step = |record: &Record| match record {
            Record::Formula(rule, formula) => derivation.add(*formula, *rule, []),
            Record::Clause(rule, clause) => {
                let literals: Vec<Term> = clause.iter().map(|&lit| formula(terms, lit)).collect();
                derivation.add(terms.or(&literals), *rule, [])
            }
        };
        records.iter().map(step).collect()
    }
}
