//! Comparisons as atoms: asserting them, and finding those that the bounds imply.

use super::differences::Differences;
use super::simplex::Simplex;
use super::{End, Form, Var};
use crate::logic::{Budget, IdMap, Int, Limited};
use std::ops::{Not, Range};

/// Longer rows rarely imply a bound, and explain it badly.
const LONGEST_PROPAGATING_ROW: usize = 24;

const ROWS_PER_IMPLICATION: usize = 8;
const MOST_CREDIT: usize = 2000;
/// No path through the matrix of differences can overflow with such bounds.
const MOST_BITS_IN_MATRIX: usize = 48;
const LEAST_ATOMS_PER_NODE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AtomId(u32);

/// `variable <= bound`.
struct Atom<R> {
    variable: Var,
    bound: Int,
    literal: R,
    /// Where its reasons are, while it is implied.
    explanation: Range<usize>,
}

/// The solver for one search. `R` is the caller's literal.
pub struct Arithmetic<R> {
    pub(super) simplex: Simplex<R>,
    /// For a variable that names a sum, that sum of free variables.
    pub(super) definitions: Vec<Option<Form>>,
    names: IdMap<Vec<(Var, Int)>, Var>,
    atoms: Vec<Atom<R>>,
    /// For each variable, by ascending bound.
    atoms_of: Vec<Vec<AtomId>>,
    explanations: Vec<R>,
    levels: Vec<(usize, usize)>,
    /// Bounds that have not been propagated, each with the one that it replaced.
    tightened: Vec<(Var, End, Option<Int>)>,
    touched_rows: Vec<u32>,
    is_touched: Vec<bool>,
    /// How many rows may be examined. Implications earn more, so fruitless problems pay little.
    credit: usize,
    pub(super) effort: super::integer::Effort,
    /// Stands in for the simplex during the search, while all atoms are differences.
    differences: Option<Differences<R>>,
}

impl<R> Default for Arithmetic<R> {
    fn default() -> Self {
        Self {
            simplex: Simplex::default(),
            definitions: Vec::new(),
            names: IdMap::default(),
            atoms: Vec::new(),
            atoms_of: Vec::new(),
            explanations: Vec::new(),
            levels: Vec::new(),
            tightened: Vec::new(),
            touched_rows: Vec::new(),
            is_touched: Vec::new(),
            credit: MOST_CREDIT,
            effort: Default::default(),
            differences: None,
        }
    }
}

impl<R: Copy + Not<Output = R>> Arithmetic<R> {
    pub fn new_variable(&mut self) -> Var {
        self.add_variable(None)
    }

    fn add_variable(&mut self, definition: Option<Form>) -> Var {
        self.differences = self.differences.take().and_then(|mut graph| {
            graph.push(graph.ends_of(definition.as_ref()?)?);
            Some(graph)
        });
        let variable = self.simplex.add_variable(definition.as_ref());
        self.definitions.push(definition);
        self.atoms_of.push(Vec::new());
        variable
    }

    /// Turns to the matrix of differences, if nothing has been asserted yet and the atoms suit it.
    pub fn try_differences(&mut self) {
        let nodes = self
            .definitions
            .iter()
            .filter(|definition| definition.is_none())
            .count();
        let is_dense = self.atoms.len() > LEAST_ATOMS_PER_NODE * nodes;
        if self.levels.is_empty()
            && self.simplex.mark() == 0
            && is_dense
            && self
                .atoms
                .iter()
                .all(|atom| atom.bound.bits() <= MOST_BITS_IN_MATRIX)
        {
            self.differences = Differences::new(&self.definitions);
        }
    }

    /// A variable as a sum of free variables.
    pub fn definition(&self, variable: Var) -> Form {
        self.definitions[variable.index()]
            .clone()
            .unwrap_or_else(|| Form::of(variable))
    }

    /// The literal for `form <= 0`, where `form` is not constant. A new atom gets its own from `name`.
    pub fn at_most_zero(&mut self, mut form: Form, name: impl FnOnce(AtomId) -> R) -> R {
        form.divide_rounding_up(&form.content());
        let flipped = form.monomials[0].1.is_negative();
        let constant = std::mem::take(&mut form.constant);
        let (sum, bound) = if flipped {
            (form.scaled(&Int::MINUS_ONE), constant - Int::ONE)
        } else {
            (form, -constant)
        };
        let variable = match (&sum.monomials[..], self.names.get(&sum.monomials)) {
            (&[(variable, _)], _) | (_, Some(&variable)) => variable,
            _ => {
                let variable = self.add_variable(Some(sum.clone()));
                self.names.insert(sum.monomials, variable);
                variable
            }
        };
        self.differences
            .take_if(|_| bound.bits() > MOST_BITS_IN_MATRIX);
        let position = self.first_atom_from(variable, &bound);
        let siblings = &mut self.atoms_of[variable.index()];
        if siblings
            .get(position)
            .is_none_or(|id| self.atoms[id.0 as usize].bound != bound)
        {
            let id = AtomId(self.atoms.len() as u32);
            siblings.insert(position, id);
            self.atoms.push(Atom {
                variable,
                bound,
                literal: name(id),
                explanation: 0..0,
            });
        }
        let literal = self.atoms[siblings[position].0 as usize].literal;
        if flipped { !literal } else { literal }
    }

    /// The position among a variable's atoms of the first with at least this bound.
    fn first_atom_from(&self, variable: Var, bound: &Int) -> usize {
        self.atoms_of[variable.index()]
            .partition_point(|id| self.atoms[id.0 as usize].bound < *bound)
    }

    /// The form that the atom says is at most zero.
    pub fn meaning(&self, id: AtomId) -> Form {
        let atom = &self.atoms[id.0 as usize];
        Form {
            constant: -&atom.bound,
            ..self.definition(atom.variable)
        }
    }

    /// The value of a form, once every variable has an integer one.
    pub fn value(&self, form: &Form) -> Int {
        form.evaluate(|variable| self.simplex.tableau.floor(variable))
    }

    /// Whether the current assignment satisfies the atom or its negation, if it satisfies either.
    pub fn current_truth(&self, id: AtomId) -> Option<bool> {
        let atom = &self.atoms[id.0 as usize];
        if self.differences.is_some() {
            return None;
        }
        let (numerator, denominator) = self.simplex.tableau.fraction(atom.variable);
        let scaled = &atom.bound * denominator;
        if *numerator <= scaled {
            Some(true)
        } else {
            (*numerator >= scaled + denominator).then_some(false)
        }
    }

    /// Fails with two literals that contradict each other.
    pub fn assert(&mut self, id: AtomId, truth: bool) -> Result<(), Vec<R>> {
        let Atom {
            variable,
            ref bound,
            literal,
            ..
        } = self.atoms[id.0 as usize];
        let (end, value, reason) = if truth {
            (End::Upper, bound.clone(), literal)
        } else {
            (End::Lower, bound + &Int::ONE, !literal)
        };
        let old = self
            .simplex
            .bound(variable, end)
            .map(|old| old.value.clone());
        if self
            .simplex
            .tighten(variable, end, value, reason)
            .map_err(|other| vec![reason, other])?
        {
            self.tightened.push((variable, end, old));
            if let (Some(graph), Some(bound)) = (&mut self.differences, bound.to_i64()) {
                graph.add(graph.edge(variable, bound, truth, reason))?;
            }
        }
        Ok(())
    }

    pub fn check(&mut self, budget: &Budget) -> Limited<Option<Vec<R>>> {
        match &mut self.differences {
            Some(graph) => budget
                .spend(std::mem::take(&mut graph.ticks))
                .map(|()| None),
            None => self.simplex.check(budget),
        }
    }

    pub fn explanation(&self, id: AtomId) -> &[R] {
        &self.explanations[self.atoms[id.0 as usize].explanation.clone()]
    }

    pub fn open_level(&mut self) {
        self.levels
            .push((self.simplex.mark(), self.explanations.len()));
        self.differences
            .iter_mut()
            .for_each(Differences::open_level);
    }

    pub fn backtrack(&mut self, level: usize) {
        let (bounds, explanations) = self.levels[level];
        self.simplex.undo(bounds);
        self.differences
            .iter_mut()
            .for_each(|graph| graph.backtrack(level));
        self.explanations.truncate(explanations);
        self.levels.truncate(level);
        self.tightened.clear();
        self.touched_rows
            .drain(..)
            .for_each(|position| self.is_touched[position as usize] = false);
    }

    /// Offers the atoms that a new bound on their own variable decides. `imply` says if the literal was open.
    pub fn propagate_bounds(&mut self, imply: &mut impl FnMut(R) -> bool) {
        while let Some((variable, end, old)) = self.tightened.pop() {
            let Some(bound) = self.simplex.bound(variable, end) else {
                continue;
            };
            let [new, old] = [Some(&bound.value), old.as_ref()]
                .map(|value| value.map(|value| self.first_atom_from(variable, value)));
            let (siblings, start) = (&self.atoms_of[variable.index()], self.explanations.len());
            let (from, to) = if end == End::Upper {
                (new, old)
            } else {
                (old, new)
            };
            self.explanations.push(bound.reason);
            for id in &siblings[from.unwrap_or(0)..to.unwrap_or(siblings.len())] {
                let atom = &mut self.atoms[id.0 as usize];
                if imply(if end == End::Upper {
                    atom.literal
                } else {
                    !atom.literal
                }) {
                    atom.explanation = start..start + 1;
                }
            }
            // No more rows can be examined than there is credit for.
            if self.differences.is_some() || self.touched_rows.len() > self.credit + 2 {
                continue;
            }
            let tableau = &self.simplex.tableau;
            self.is_touched.resize(tableau.rows.len(), false);
            for &position in tableau
                .position(variable)
                .iter()
                .chain(tableau.column(variable))
                .take(self.credit + 2)
            {
                if !std::mem::replace(&mut self.is_touched[position as usize], true) {
                    self.touched_rows.push(position);
                }
            }
        }
    }

    /// Offers the atoms that the rows with a new bound decide.
    pub fn propagate_rows(&mut self, imply: &mut impl FnMut(R) -> bool) {
        self.propagate_differences(imply);
        let mut rows = std::mem::take(&mut self.touched_rows);

        self.simplex.tableau.ticks += rows.len() as u64 + 10 * self.credit.min(rows.len()) as u64;
        self.credit = (self.credit + 2).min(MOST_CREDIT);
        for position in rows.drain(..) {
            self.is_touched[position as usize] = false;
            if self.credit > 0
                && self.simplex.tableau.rows[position as usize].entries.len()
                    <= LONGEST_PROPAGATING_ROW
            {
                self.credit -= 1;
                self.propagate_row(position, End::Lower, imply);
                self.propagate_row(position, End::Upper, imply);
            }
        }
        self.touched_rows = rows;
    }

    /// Offers, for each distance that has shrunk, the tightest atom that it decides.
    fn propagate_differences(&mut self, imply: &mut impl FnMut(R) -> bool) {
        while let Some(cell) = self
            .differences
            .as_mut()
            .and_then(|graph| graph.changed.pop())
        {
            let Some((graph, (variable, is_lower, value))) = self
                .differences
                .as_ref()
                .and_then(|graph| Some((graph, graph.bound(cell)?)))
            else {
                continue;
            };
            let nearest = self
                .first_atom_from(variable, &value.into())
                .wrapping_sub(usize::from(is_lower));
            let Some(id) = self.atoms_of[variable.index()].get(nearest) else {
                continue;
            };
            let atom = &mut self.atoms[id.0 as usize];
            if imply(if is_lower {
                !atom.literal
            } else {
                atom.literal
            }) {
                let start = self.explanations.len();
                graph.explain(cell, &mut self.explanations);
                atom.explanation = start..self.explanations.len();
            }
        }
    }

    /// The row's terms sum to zero. With all others at their `extreme`, each one is bounded the other way.
    fn propagate_row(&mut self, position: u32, extreme: End, imply: &mut impl FnMut(R) -> bool) {
        let row = &self.simplex.tableau.rows[position as usize];
        let own = (row.basic, -&row.scale);
        let entries = || row.entries.iter().chain([&own]);
        let end_of = |coefficient: &Int| {
            if coefficient.is_negative() {
                extreme.opposite()
            } else {
                extreme
            }
        };
        let bound_of = |(variable, coefficient): &(Var, Int)| {
            self.simplex.bound(*variable, end_of(coefficient))
        };
        let mut unbounded = entries().filter(|entry| bound_of(entry).is_none());
        let (only, None) = (unbounded.next(), unbounded.next()) else {
            return;
        };
        if only.is_some_and(|entry| self.atoms_of[entry.0.index()].is_empty()) {
            return;
        }
        let contribution =
            |entry: &(Var, Int)| bound_of(entry).map_or(Int::ZERO, |bound| &bound.value * &entry.1);
        let total = entries().fold(Int::ZERO, |total, entry| total + contribution(entry));
        for entry @ (variable, coefficient) in
            entries().filter(|entry| only.is_none_or(|only| only.0 == entry.0))
        {
            let (end, rest) = (
                end_of(coefficient).opposite(),
                &total - &contribution(entry),
            );
            let (limit, size) = (
                if coefficient.is_negative() {
                    rest
                } else {
                    -rest
                },
                coefficient.abs(),
            );
            let value = if end == End::Upper {
                limit.div_euclid(&size)
            } else {
                limit.div_ceil(&size)
            };
            if self
                .simplex
                .bound(*variable, end)
                .is_some_and(|known| !end.excludes(&value, &known.value))
            {
                continue;
            }
            let nearest = self
                .first_atom_from(*variable, &value)
                .wrapping_sub(usize::from(end == End::Lower));
            let Some(id) = self.atoms_of[variable.index()].get(nearest) else {
                continue;
            };
            let atom = &mut self.atoms[id.0 as usize];
            if imply(if end == End::Upper {
                atom.literal
            } else {
                !atom.literal
            }) {
                self.credit += ROWS_PER_IMPLICATION;
                let start = self.explanations.len();
                self.explanations.extend(
                    entries()
                        .filter(|other| other.0 != *variable)
                        .filter_map(bound_of)
                        .map(|bound| bound.reason),
                );
                atom.explanation = start..self.explanations.len();
            }
        }
    }
}
