//! Arrays with dimension by instantiation (Ghilardi, Nicolini, Ranise and Zucchelli, 2007, section
//! 6.2).
//!
//! The core's model leaves a `FinArray` undefined wherever it is not read or written. Each operator
//! is compared with that value, and its axiom is instantiated at the indexes where it fails. Those
//! are indexes that terms already name, so the instances are finite, as are the witnesses.
//!
//! If a model has `dim(a) = 2` and a defined cell `a[i]` with `i = 5`, the lemma is
//! `i < dim(a) or a[i] = undefined`.

pub mod axioms;
mod order;

use crate::logic::{ArrayOp, Limited, Op, Sort, Term, Terms};
use crate::model::Value;
use crate::proof::Rule;
use crate::smt::{Candidate, Procedure, Verdict};
use axioms::Operator;
use std::collections::BTreeMap;

/// The procedure. It keeps nothing from round to round.
pub struct Closures;

/// A cell that is not blank.
struct Cell {
    /// A term for the index, and its value.
    index: Term,
    position: Value,
    element: Value,
}

/// The check of one model.
struct Round<'r, 'a> {
    candidate: &'r mut Candidate<'a>,
    /// For each value of an index, a term that has it.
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
        round.check_below_zero()?;
        for term in relevant {
            round.check(term)?;
        }
        Ok(candidate.verdict())
    }
}

/// Whether a term is a `FinArray` that is not well formed merely because its arguments are.
fn is_source(terms: &Terms, term: Term) -> bool {
    let is_built = matches!(
        terms.op(term),
        Op::Array(ArrayOp::Store | ArrayOp::ConstArray(_)) | Op::Ite
    );
    terms.finite_array_element(terms.sort(term)).is_some() && !is_built
}

impl Round<'_, '_> {
    /// Any array may end up in the model, relevant or not, so none may have a cell below zero.
    fn check_below_zero(&mut self) -> Limited<()> {
        let mut arrays: Vec<Term> = self.candidate.members().collect();
        arrays.retain(|&term| is_source(self.candidate.terms, term));
        for array in arrays {
            for Cell {
                index, position, ..
            } in self.cells(array)
            {
                if !position.as_int().is_negative() {
                    break;
                }
                let lemma = axioms::undefined_below_zero(self.candidate.terms, array, index);
                self.candidate
                    .propose_at(Rule::Instance, array, &[index], lemma)?;
            }
        }
        Ok(())
    }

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

    /// Proposes the lemmas that a term's value in the model calls for.
    fn check(&mut self, term: Term) -> Limited<()> {
        let Some((operator, array)) = Operator::of(self.candidate.terms, term) else {
            return Ok(());
        };
        let value = self.candidate.value(term);
        let cells = self.cells(array);
        self.candidate.budget.spend(50 + 20 * cells.len() as u64)?;
        let violations = self.violations(operator, term, array, &cells, &value);
        // A predicate that is false needs a violation, and gets new indexes for one.
        if value == Value::Bool(false) {
            if violations.is_empty() && !self.candidate.has_lemma(term, Rule::Witness) {
                let indexes = [(); 2].map(|()| self.candidate.terms.fresh("at", &[], Sort::INT));
                let lemma = axioms::witness(self.candidate.terms, term, &indexes);
                self.candidate
                    .propose_at(Rule::Witness, term, &indexes, lemma)?;
            }
            return Ok(());
        }
        if operator == Operator::Dimension {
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
    fn violations(
        &self,
        operator: Operator,
        term: Term,
        array: Term,
        cells: &[Cell],
        value: &Value,
    ) -> Vec<Vec<Term>> {
        let terms = &*self.candidate.terms;
        let contents = self.candidate.value(array);
        let contents = contents.as_array();
        match operator {
            Operator::Dimension => singles(cells, &[], |position| position >= value),
            Operator::Domain => singles(cells, &self.cells(term), |position| {
                let is_defined = contents.get(position) != *contents.default_value();
                is_defined != value.as_array().get(position).is_true()
            }),
            Operator::Injective => {
                let mut holders = BTreeMap::new();
                let mut repeats = Vec::new();
                for cell in cells {
                    if let Some(earlier) = holders.insert(&cell.element, cell.index) {
                        repeats.push(vec![earlier, cell.index]);
                    }
                }
                repeats
            }
            // Neighbours are enough, because the model's order is transitive.
            Operator::Sorted => {
                let sort = terms
                    .finite_array_element(terms.sort(array))
                    .unwrap_or(Sort::INT);
                let model = &self.candidate.model;
                let descents = cells
                    .windows(2)
                    .filter(|pair| !model.precedes(sort, &pair[0].element, &pair[1].element));
                descents
                    .map(|pair| vec![pair[0].index, pair[1].index])
                    .collect()
            }
            Operator::Prefix => {
                let whole = terms.args(term)[1];
                let theirs = self.candidate.value(whole);
                let last = cells.last().map(|cell| &cell.position);
                singles(cells, &self.cells(whole), |position| {
                    Some(position) <= last
                        && contents.get(position) != theirs.as_array().get(position)
                })
            }
            // The function's values are known only where it has been instantiated.
            Operator::Map => singles(cells, &self.cells(term), |_| true),
        }
    }
}

/// The index of each cell in either list whose position is wrong.
fn singles(first: &[Cell], second: &[Cell], is_wrong: impl Fn(&Value) -> bool) -> Vec<Vec<Term>> {
    let wrong = first
        .iter()
        .chain(second)
        .filter(|cell| is_wrong(&cell.position));
    wrong.map(|cell| vec![cell.index]).collect()
}
