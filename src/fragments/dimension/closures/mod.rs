//! Arrays with dimension by instantiation (Ghilardi, Nicolini, Ranise and Zucchelli, 2007, section 6.2).
//!
//! The core's model leaves a `FinArray` undefined wherever it is not read or written. Each operator is
//! compared with that value, and its axiom is instantiated at the indexes where it fails. Those are
//! indexes that terms already name, so the instances are finite, as are the witnesses.

pub mod axioms;
mod order;

use crate::logic::{ArrayOp, Limited, Op, Sort, Term};
use crate::model::Value;
use crate::proof::Rule;
use crate::smt::{Candidate, Procedure, Verdict};
use std::collections::BTreeMap;

pub struct Closures;

/// A cell that is not blank.
struct Cell {
    index: Term,
    position: Value,
    element: Value,
}

struct Round<'r, 'a> {
    candidate: &'r mut Candidate<'a>,
    names: BTreeMap<(Sort, Value), Term>,
}

impl Procedure for Closures {
    fn refine(&mut self, candidate: &mut Candidate) -> Limited<Verdict> {
        let relevant = candidate.relevant_terms();
        order::arrange_elements(candidate, &relevant)?;
        let mut round = Round {
            names: candidate.index_terms(),
            candidate,
        };
        // Any array may end up in the model, so all must be well formed. Writes keep them so.
        let is_source = |&term: &Term| {
            let terms = &round.candidate.terms;
            terms.finite_array_element(terms.sort(term)).is_some()
                && !matches!(
                    terms.op(term),
                    Op::Array(ArrayOp::Store) | Op::Ite | Op::Array(ArrayOp::ConstArray(_))
                )
        };
        for array in round
            .candidate
            .members()
            .filter(is_source)
            .collect::<Vec<_>>()
        {
            for cell in round
                .cells(array)
                .iter()
                .take_while(|cell| cell.position.as_int().is_negative())
            {
                let lemma = axioms::undefined_below_zero(round.candidate.terms, array, cell.index);
                round
                    .candidate
                    .propose_at(Rule::Instance, array, &[cell.index], lemma)?;
            }
        }
        relevant
            .into_iter()
            .try_for_each(|term| round.check(term))?;
        Ok(candidate.verdict())
    }
}

impl Round<'_, '_> {
    /// By ascending index.
    fn cells(&self, array: Term) -> Vec<Cell> {
        let cell = |(position, element): (&Value, &Value)| Cell {
            index: self.names[&(Sort::INT, position.clone())],
            position: position.clone(),
            element: element.clone(),
        };
        self.candidate
            .value(array)
            .as_array()
            .cells()
            .map(cell)
            .collect()
    }

    fn check(&mut self, term: Term) -> Limited<()> {
        let op = self.candidate.terms.op(term);
        let (Op::Array(ArrayOp::Dimension)
        | Op::Array(ArrayOp::Domain)
        | Op::Array(ArrayOp::Injective)
        | Op::Array(ArrayOp::Sorted)
        | Op::Array(ArrayOp::Prefix)
        | Op::Array(ArrayOp::MapDefined)) = op
        else {
            return Ok(());
        };
        let (array, value) = (
            self.candidate.terms.args(term)[usize::from(op == Op::Array(ArrayOp::MapDefined))],
            self.candidate.value(term),
        );
        let cells = self.cells(array);
        self.candidate.budget.spend(50 + 20 * cells.len() as u64)?;
        let violations = self.violations(term, array, &cells, &value);
        if value == Value::Bool(false) {
            if violations.is_empty() && !self.candidate.has_lemma(term, Rule::Witness) {
                let indexes = [(); 2].map(|()| self.candidate.terms.fresh("at", &[], Sort::INT));
                let lemma = axioms::witness(self.candidate.terms, term, &indexes);
                self.candidate
                    .propose_at(Rule::Witness, term, &indexes, lemma)?;
            }
            return Ok(());
        }
        if op == Op::Array(ArrayOp::Dimension) {
            let lemma = axioms::last_cell(self.candidate.terms, term);
            self.candidate.propose(Rule::Instance, term, lemma)?;
        }
        for indexes in violations {
            let lemma = axioms::instance(self.candidate.terms, term, &indexes);
            self.candidate
                .propose_at(Rule::Instance, term, &indexes, lemma)?;
        }
        Ok(())
    }

    /// The indexes, single or in pairs, at which the universal axiom for `term` may fail.
    fn violations(&self, term: Term, array: Term, cells: &[Cell], value: &Value) -> Vec<Vec<Term>> {
        let (terms, own) = (&*self.candidate.terms, self.candidate.value(array));
        let single = |cell: &Cell| vec![cell.index];
        let is_defined =
            |cell: &Cell| own.as_array().get(&cell.position) != *own.as_array().default_value();
        match terms.op(term) {
            Op::Array(ArrayOp::Dimension) => cells
                .iter()
                .filter(|cell| cell.position >= *value)
                .map(single)
                .collect(),
            Op::Array(ArrayOp::Domain) => {
                let is_wrong = |cell: &&Cell| {
                    is_defined(cell) != value.as_array().get(&cell.position).is_true()
                };
                cells
                    .iter()
                    .chain(&self.cells(term))
                    .filter(is_wrong)
                    .map(single)
                    .collect()
            }
            Op::Array(ArrayOp::Injective) => {
                let mut holders = BTreeMap::new();
                cells
                    .iter()
                    .filter_map(|cell| {
                        holders
                            .insert(&cell.element, cell.index)
                            .map(|earlier| vec![earlier, cell.index])
                    })
                    .collect()
            }
            Op::Array(ArrayOp::Sorted) => {
                let element = terms
                    .finite_array_element(terms.sort(array))
                    .unwrap_or(Sort::INT);
                let descents = cells.windows(2).filter(|pair| {
                    !self
                        .candidate
                        .model
                        .precedes(element, &pair[0].element, &pair[1].element)
                });
                descents
                    .map(|pair| vec![pair[0].index, pair[1].index])
                    .collect()
            }
            Op::Array(ArrayOp::Prefix) => {
                let whole = terms.args(term)[1];
                let (theirs, last) = (
                    self.candidate.value(whole),
                    cells.last().map(|cell| &cell.position),
                );
                let is_wrong = |cell: &&Cell| {
                    Some(&cell.position) <= last
                        && own.as_array().get(&cell.position)
                            != theirs.as_array().get(&cell.position)
                };
                cells
                    .iter()
                    .chain(&self.cells(whole))
                    .filter(is_wrong)
                    .map(single)
                    .collect()
            }
            // The function's values are known only where it has been instantiated.
            _ => cells.iter().chain(&self.cells(term)).map(single).collect(),
        }
    }
}
