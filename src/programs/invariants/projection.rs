//! Model-based projection for arithmetic and arrays: what a clause says of one of its predicates.
//!
//! ```text
//! formulas     b = store(a, j, 0),   0 <= j < i,   b[j + 1] < 0         onto the parameters a and i
//! literals     1 <= k <= i,   a[k] < 0                                   for some k
//! ```
//!
//! The literals hold in the model, and imply that the other variables have values. A variable at which a
//! parameter is read cannot be eliminated, and is left over. That is where quantifiers come from.

use super::cubes::{Cube, Indexes, solution};
use super::implicant::Implicant;
use crate::fragments::project;
use crate::logic::{ArrayOp, IdSet, Limited, Op, Sort, Term, Terms};
use crate::model::Value;
use crate::programs::Substitution;
use crate::programs::clauses::constants_in;
use std::collections::BTreeMap;

/// The cost of a literal in each pass over them.
const TICKS_FOR_A_LITERAL: u64 = 150;

pub struct Projection<'a, 'b> {
    implicant: &'b mut Implicant<'a>,
    kept: IdSet<Term>,
    pub literals: Vec<Term>,
}

impl<'a, 'b> Projection<'a, 'b> {
    /// Projects formulas that hold in the model onto `parameters`, which stand for `args` and do not occur yet.
    pub fn new(
        implicant: &'b mut Implicant<'a>,
        formulas: &[Term],
        parameters: &[Term],
        args: &[Term],
    ) -> Limited<Self> {
        let mut renaming = Substitution::default();
        let mut formulas = formulas.to_vec();
        for (&parameter, &arg) in parameters.iter().zip(args) {
            implicant.define(parameter, arg)?;
            if implicant.terms.is_constant(arg) && !renaming.images.contains_key(&arg) {
                renaming.images.insert(arg, parameter);
            } else {
                formulas.push(implicant.terms.make(Op::Eq, &[parameter, arg]));
            }
        }
        let literals = implicant.of(&formulas)?;
        let mut projection = Projection {
            implicant,
            kept: parameters.iter().copied().collect(),
            literals,
        };
        projection.substitute(renaming)?;
        while projection.solve_an_array()?
            || projection.name_the_cells_of_an_array()?
            || projection.solve_an_index()?
        {}
        projection.eliminate_numbers()?;
        Ok(projection)
    }

    /// The variables that are left, other than the parameters.
    pub fn leftovers(&self) -> Vec<Term> {
        let mut variables = constants_in(self.implicant.terms, &self.literals);
        variables.retain(|variable| !self.kept.contains(variable));
        variables
    }

    pub fn terms(&self) -> &Terms {
        self.implicant.terms
    }

    /// The literals as a cube with at most so many indexes. The other variables that are left get their values.
    pub fn as_cube(&mut self, indexes: Indexes, most: usize) -> Limited<Cube> {
        let mut others = self.leftovers();
        others.retain(|&variable| self.terms().sort(variable) != Sort::INT);
        self.fix(&others)?;
        let integers = self.leftovers();
        self.fix(&integers[most.min(integers.len())..])?;
        let integers = self.leftovers();
        Ok(indexes.cube(self.implicant.terms, &self.literals, &integers))
    }

    /// Gets rid of variables by giving them their values in the model.
    fn fix(&mut self, variables: &[Term]) -> Limited<()> {
        let mut values = Substitution::default();
        for &variable in variables {
            let sort = self.implicant.terms.sort(variable);
            values.images.insert(
                variable,
                self.implicant
                    .value(variable)?
                    .to_term(self.implicant.terms, sort),
            );
        }
        self.substitute(values)
    }

    fn substitute(&mut self, mut substitution: Substitution) -> Limited<()> {
        if substitution.images.is_empty() {
            return Ok(());
        }
        self.implicant
            .budget
            .spend(TICKS_FOR_A_LITERAL * self.literals.len() as u64)?;
        let terms = &mut *self.implicant.terms;
        let changed: Vec<Term> = self
            .literals
            .iter()
            .map(|&literal| substitution.apply(terms, literal))
            .collect();
        self.literals = self.implicant.of(&changed)?;
        Ok(())
    }

    fn is_local(&self, term: Term) -> bool {
        self.implicant.terms.is_constant(term) && !self.kept.contains(&term)
    }

    /// Uses up an equation or a disequation between arrays, one of which is built on a local.
    fn solve_an_array(&mut self) -> Limited<bool> {
        for position in 0..self.literals.len() {
            let terms = &*self.implicant.terms;
            let (atom, is_positive) = terms.signed_atom(self.literals[position]);
            let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
                continue;
            };
            if !terms.is_array_sort(terms.sort(left)) {
                continue;
            }
            let is_solvable = |&[side, other]: &[Term; 2]| {
                let base = base_of(terms, side);
                self.is_local(base) && !terms.subterms(&[other]).contains(&base)
            };
            let Some([side, other]) = [[left, right], [right, left]].into_iter().find(is_solvable)
            else {
                continue;
            };
            // A local array can always be made to differ, at an index that nothing mentions.
            self.literals.swap_remove(position);
            if is_positive {
                self.equate(side, other)?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// `store(s, i, v) = t` says that `t[i] = v`, and that `s` is `t` with its own cell at `i`.
    fn equate(&mut self, mut side: Term, mut other: Term) -> Limited<()> {
        while self.implicant.terms.op(side) == Op::Array(ArrayOp::Store) {
            let [below, index, value] = self.implicant.terms.operands(side);
            let old_cell = self.implicant.terms.select(below, index);
            let old_cell = self.implicant.name(old_cell)?;
            let terms = &mut *self.implicant.terms;
            let cell = terms.select(other, index);
            self.literals.push(terms.eq(cell, value));
            other = terms.store(other, index, old_cell);
            side = below;
        }
        self.substitute(Substitution::new([(side, other)]))
    }

    /// Replaces the reads of a local array that is only read by variables (Ackermann's reduction).
    fn name_the_cells_of_an_array(&mut self) -> Limited<bool> {
        let terms = &*self.implicant.terms;
        let parts = terms.subterms(&self.literals);
        let mut otherwise_used: IdSet<Term> = IdSet::default();
        let mut reads = Vec::new();
        for &part in &parts {
            let is_read = terms.op(part) == Op::Array(ArrayOp::Select);
            otherwise_used.extend(&terms.args(part)[usize::from(is_read)..]);
            if is_read && self.is_local(terms.args(part)[0]) {
                reads.push(part);
            }
        }
        let Some(array) = reads
            .iter()
            .map(|&read| terms.args(read)[0])
            .find(|array| !otherwise_used.contains(array))
        else {
            return Ok(false);
        };
        reads.retain(|&read| terms.args(read)[0] == array);

        let mut by_index: BTreeMap<Value, [Term; 2]> = BTreeMap::new();
        let mut cells = Substitution::default();
        for read in reads {
            let index = self.implicant.terms.args(read)[1];
            let value = self.implicant.value(index)?;
            if !by_index.contains_key(&value) {
                by_index.insert(value.clone(), [index, self.implicant.name(read)?]);
            }
            let [first, cell] = by_index[&value];
            self.literals.push(self.implicant.terms.eq(first, index));
            cells.images.insert(read, cell);
        }
        for (&[lower, _], &[higher, _]) in by_index.values().zip(by_index.values().skip(1)) {
            self.literals.push(self.implicant.terms.lt(lower, higher));
        }
        self.substitute(cells)?;
        Ok(true)
    }

    /// The locals that stand inside an operation on arrays, where arithmetic cannot eliminate them.
    fn pinned(&self) -> Vec<Term> {
        let terms = &*self.implicant.terms;
        let mut opaque = terms.subterms(&self.literals);
        opaque.retain(|&part| {
            matches!(terms.op(part), Op::Array(_) | Op::Distinct)
                || terms.is_array_sort(terms.sort(part))
        });
        let mut pinned = constants_in(terms, &opaque);
        pinned.retain(|&variable| self.is_local(variable));
        pinned
    }

    /// Solves an equation for a pinned integer.
    fn solve_an_index(&mut self) -> Limited<bool> {
        let pinned = self.pinned();
        if pinned.is_empty() {
            return Ok(false);
        }
        let terms = &mut *self.implicant.terms;
        for &literal in &self.literals {
            let (Op::Eq, &[left, right]) = (terms.op(literal), terms.args(literal)) else {
                continue;
            };
            if terms.sort(left) != Sort::INT {
                continue;
            }
            let difference = terms.difference(left, right);
            for &variable in pinned.iter().rev() {
                if let Some(value) = solution(terms, &difference, variable) {
                    self.substitute(Substitution::new([(variable, value)]))?;
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn eliminate_numbers(&mut self) -> Limited<()> {
        let pinned = self.pinned();
        let mut free = self.leftovers();
        free.retain(|variable| !pinned.contains(variable));
        if free.is_empty() {
            return Ok(());
        }
        let Implicant {
            terms,
            model,
            budget,
            ..
        } = self.implicant;
        let cube = project(terms, &self.literals, &free, model, false, budget)?;
        self.literals = terms.clauses(&[cube.formula]);
        Ok(())
    }
}

/// The array to which some writes are made.
pub fn base_of(terms: &Terms, mut array: Term) -> Term {
    while terms.op(array) == Op::Array(ArrayOp::Store) {
        array = terms.args(array)[0];
    }
    array
}
