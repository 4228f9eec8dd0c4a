//! One formula for any number of iterations of a loop.
//!
//! Variables are solved one after another as terms in the iteration `t`: counters first, then what
//! depends on solved variables only. The guards become universals over `0 <= t < count`. An input
//! becomes a read of a new array, with a cell for each iteration. What cannot be solved is treated like
//! an input too, within inferred invariants, and then the summary is an over-approximation.

mod arrays;
mod invariants;
mod iterations;
mod scalars;

use super::execute::Fallback;
use super::{Substitution, open_reads};
use crate::logic::{
    ArrayOp, Budget, IdSet, Int, Limited, Op, OrderedMap, Sort, SortKind, Term, Terms,
};
use iterations::Iterations;

/// A variable that the loop changes.
#[derive(Clone, Copy)]
pub struct Changing {
    pub variable: Term,
    /// Its value when the loop is entered.
    pub entry: Term,
    /// The constant for its value at the start of an iteration, and its value at the end of that one.
    pub before: Term,
    pub after: Term,
}

/// One iteration that comes back to the head.
pub struct Body {
    pub iteration: Term,
    pub count: Term,
    pub changing: Vec<Changing>,
    pub guards: Vec<Term>,
    /// Constants that are chosen anew in each iteration.
    pub locals: Vec<Term>,
    /// Ground formulas that hold on entry.
    pub facts: Vec<Term>,
    /// Atoms that may be invariants.
    pub hints: Vec<Term>,
    /// Is among the guards if an inner loop has no exact summary.
    pub is_approximate: Term,
}

/// Why a summary is not exact.
#[derive(Clone, Copy)]
pub struct Culprit {
    pub variable: Option<Term>,
    pub cause: &'static str,
}

pub struct Summary {
    pub conditions: Vec<Term>,
    /// The changing variables after `count` iterations.
    pub finals: Vec<(Term, Term)>,
    /// Each local as a term in the iteration.
    pub(super) locals: Substitution,
    /// The new constants.
    pub unknowns: Vec<Term>,
    pub culprit: Option<Culprit>,
    /// A small bound on `count` that the guards show by their form.
    pub most_iterations: Option<i64>,
}

const INNER_LOOP: Culprit = Culprit {
    variable: None,
    cause: "the body has an inner loop, or declares an array",
};

struct Accelerator<'a> {
    terms: &'a mut Terms,
    body: &'a Body,
    budget: &'a Budget,
    range: Iterations,
    keeps_recurrences: bool,
    /// Terms in the iteration, for `before` constants, locals, and reads of cells that are still as on entry.
    solved: OrderedMap<Term, Term>,
    /// The `before` constants and the locals that are not solved.
    open: IdSet<Term>,
    /// By `before` constant: the value after `count` iterations.
    finals: OrderedMap<Term, Term>,
    /// The cell that stands for an iteration in the arrays of inputs.
    cell: Term,
    /// Formulas in the iteration that hold for each one.
    always: Vec<Term>,
    conditions: Vec<Term>,
    unknowns: Vec<Term>,
    culprit: Option<Culprit>,
}

pub fn summarise(
    terms: &mut Terms,
    body: &Body,
    fallback: Fallback,
    budget: &Budget,
) -> Limited<Summary> {
    let zero = terms.numeral(0);
    let mut accelerator = Accelerator {
        conditions: vec![terms.le(zero, body.count)],
        terms,
        body,
        budget,
        range: Iterations {
            variable: body.iteration,
            start: zero,
            end: body.count,
        },
        keeps_recurrences: fallback == Fallback::KeepRecurrences,
        solved: OrderedMap::default(),
        open: body
            .changing
            .iter()
            .map(|own| own.before)
            .chain(body.locals.iter().copied())
            .collect(),
        finals: OrderedMap::default(),
        cell: body.iteration,
        always: Vec::new(),
        unknowns: Vec::new(),
        culprit: body
            .guards
            .contains(&body.is_approximate)
            .then_some(INNER_LOOP),
    };
    accelerator.solve_counters();
    let counted = accelerator.guards_in_closed_form()?;
    let most_iterations = accelerator.range.small_bound(accelerator.terms, &counted);
    accelerator.supply_locals()?;
    accelerator.solve_all()?;
    let unsolved: Vec<Changing> = body
        .changing
        .iter()
        .copied()
        .filter(|own| accelerator.open.contains(&own.before))
        .collect();
    let guards = accelerator.guards_in_closed_form()?;
    let is_guard_lost = guards.len() < body.guards.len();
    accelerator.always.extend(guards);
    if is_guard_lost || accelerator.finals.len() < body.changing.len() {
        accelerator.approximate(&unsolved, !matches!(fallback, Fallback::Unroll(_)))?;
    }
    let Accelerator {
        terms,
        range,
        always,
        mut conditions,
        finals,
        solved,
        unknowns,
        culprit,
        ..
    } = accelerator;
    for formula in terms.clauses(&always) {
        conditions.push(range.all(terms, formula, budget)?);
    }
    let finals = body
        .changing
        .iter()
        .map(|own| (own.variable, finals[&own.before]))
        .collect();
    Ok(Summary {
        conditions,
        finals,
        locals: Substitution::new(solved),
        unknowns,
        culprit,
        most_iterations,
    })
}

impl Accelerator<'_> {
    fn unknown(&mut self, hint: &str, sort: Sort) -> Term {
        self.unknowns.push(self.terms.fresh(hint, &[], sort));
        self.unknowns[self.unknowns.len() - 1]
    }

    /// A read of a new array.
    fn unknown_at(&mut self, hint: &str, index: Term, sort: Sort) -> Term {
        let sort = self.terms.intern_sort(SortKind::Array(Sort::INT, sort));
        let array = self.unknown(hint, sort);
        self.terms.select(array, index)
    }

    /// A term of the body with all that is solved put in.
    fn current(&mut self, term: Term) -> Limited<Term> {
        let term = open_reads(self.terms, term, self.budget)?;
        let term = self.terms.replace(term, self.solved.clone());
        let term = open_reads(self.terms, term, self.budget)?;
        // Reads that are solved are known by indexes in closed form.
        Ok(self.terms.replace(term, self.solved.clone()))
    }

    /// Whether a term depends on nothing that is unsolved, other than `allowed`.
    fn is_closed_form(&self, term: Term, allowed: &[Term]) -> bool {
        let is_open = |part: &Term| self.open.contains(part) && !allowed.contains(part);
        !self.terms.has_binder(term) && !self.terms.subterms(&[term]).iter().any(is_open)
    }

    fn guards_in_closed_form(&mut self) -> Limited<Vec<Term>> {
        let mut guards = self
            .body
            .guards
            .iter()
            .map(|&guard| self.current(guard))
            .collect::<Limited<Vec<Term>>>()?;
        guards.retain(|&guard| self.is_closed_form(guard, &[]));
        Ok(guards)
    }

    fn solve(&mut self, before: Term, value: Term) {
        self.open.remove(&before);
        self.solved.insert(before, value);
        self.finals
            .entry(before)
            .or_insert_with(|| self.range.at(self.terms, value, self.body.count));
    }

    fn solve_counters(&mut self) {
        for own in self
            .body
            .changing
            .iter()
            .filter(|own| self.terms.sort(own.before) == Sort::INT)
            .collect::<Vec<_>>()
        {
            let step = self.terms.difference(own.after, own.before);
            if step.is_constant() {
                self.solve_counter(own, step.constant);
            }
        }
    }

    fn solve_counter(&mut self, own: &Changing, stride: Int) {
        let value = self
            .terms
            .combination([(own.entry, Int::ONE), (self.body.iteration, stride)]);
        let value = self.terms.sum(&value);
        self.solve(own.before, value);
    }

    /// Inputs are kept at the index that the body writes or reads, so that a property needs only one.
    fn supply_locals(&mut self) -> Limited<()> {
        let roots: Vec<Term> = self
            .body
            .changing
            .iter()
            .map(|own| own.after)
            .chain(self.body.guards.iter().copied())
            .collect();
        let mut accesses = self
            .terms
            .subterms_where(&roots, |term| !self.terms.op(term).is_binder());
        accesses.retain(|&term| {
            matches!(
                self.terms.op(term),
                Op::Array(ArrayOp::Store) | Op::Array(ArrayOp::Select)
            )
        });
        accesses.sort_by_key(|&term| self.terms.op(term) == Op::Array(ArrayOp::Select));
        for access in accesses {
            let index = self.current(self.terms.args(access)[1])?;
            let moves = self
                .range
                .affine(self.terms, index)
                .is_some_and(|(stride, _)| !stride.is_zero());
            if moves && self.is_closed_form(index, &[]) {
                self.cell = index;
                break;
            }
        }
        for &local in &self.body.locals {
            let sort = self.terms.sort(local);
            let fixed = self.body.guards.iter().find_map(|&guard| {
                match (self.terms.op(guard), self.terms.args(guard)) {
                    (Op::Eq, &[side, value] | &[value, side])
                        if side == local && self.terms.as_numeral(value).is_some() =>
                    {
                        Some(value)
                    }
                    _ => None,
                }
            });
            if !self.terms.is_array_sort(sort) {
                let value = fixed.unwrap_or_else(|| self.unknown_at("inputs", self.cell, sort));
                self.open.remove(&local);
                self.solved.insert(local, value);
            }
        }
        Ok(())
    }

    fn solve_all(&mut self) -> Limited<()> {
        loop {
            let progress = (self.solved.len(), self.finals.len());
            for own in &self.body.changing {
                if self.finals.contains_key(&own.before) {
                    continue;
                } else if self.terms.is_array_sort(self.terms.sort(own.before)) {
                    self.solve_array(own, false)?;
                } else {
                    self.solve_scalar(own)?;
                }
            }
            if progress == (self.solved.len(), self.finals.len()) {
                return Ok(());
            }
        }
    }

    /// Gives up on exactness for the variables that have no closed form.
    fn approximate(&mut self, unsolved: &[Changing], wants_invariants: bool) -> Limited<()> {
        // The variable that waits for the fewest others is the root of the trouble.
        let awaited = |own: &&Changing| {
            let parts = self.terms.subterms(&[own.after]);
            (
                self.finals.contains_key(&own.before),
                unsolved
                    .iter()
                    .filter(|other| parts.binary_search(&other.before).is_ok())
                    .count(),
            )
        };
        let culprit = unsolved
            .iter()
            .min_by_key(awaited)
            .map_or(INNER_LOOP, |own| self.explain(own));
        self.culprit = self.culprit.or(Some(culprit));
        let invariants = if wants_invariants {
            invariants::infer(self, unsolved)?
        } else {
            Vec::new()
        };
        let (arrays, scalars): (Vec<&Changing>, _) = unsolved
            .iter()
            .partition(|own| self.terms.is_array_sort(self.terms.sort(own.before)));
        let mut histories = Vec::new();
        for own in scalars {
            let sort = self.terms.sort(own.before);
            if !self.finals.contains_key(&own.before) {
                let last = self.unknown("last", sort);
                self.finals.insert(own.before, last);
            }
            histories.push(self.unknown_at("history", self.cell, sort));
            self.solve(own.before, histories[histories.len() - 1]);
        }
        for own in arrays {
            self.solve_array(own, true)?;
        }
        // Only the histories that went into arrays matter.
        let kept = self.terms.subterms(
            &self
                .finals
                .values()
                .copied()
                .chain(self.always.iter().copied())
                .collect::<Vec<_>>(),
        );
        histories.retain(|&history| kept.binary_search(&self.terms.args(history)[0]).is_ok());
        let mut at_end = Substitution::new(
            self.finals
                .clone()
                .into_iter()
                .chain([(self.body.iteration, self.body.count)]),
        );
        for &invariant in &invariants {
            self.conditions.push(at_end.apply(self.terms, invariant));
        }
        for &formula in invariants.iter().chain(&self.body.guards) {
            let formula = self.current(formula)?;
            let parts = self.terms.subterms(&[formula]);
            if self.is_closed_form(formula, &[])
                && histories
                    .iter()
                    .any(|history| parts.binary_search(history).is_ok())
            {
                self.always.push(formula);
            }
        }
        self.relate_last_iteration(unsolved, &invariants);
        Ok(())
    }

    /// Either there was no iteration, or the last one started within the invariants and did what the body does.
    fn relate_last_iteration(&mut self, unsolved: &[Changing], invariants: &[Term]) {
        let last = self.range.last(self.terms);
        let mut then = Substitution::new([(self.body.iteration, last)]);
        for (&constant, &value) in &self.solved.clone() {
            then.0
                .insert(constant, self.range.at(self.terms, value, last));
        }
        for constant in unsolved
            .iter()
            .map(|own| own.before)
            .chain(
                self.body
                    .locals
                    .iter()
                    .copied()
                    .filter(|local| self.open.contains(local)),
            )
            .collect::<Vec<_>>()
        {
            let value = self.unknown("previous", self.terms.sort(constant));
            then.0.insert(constant, value);
        }
        let mut some: Vec<Term> = invariants
            .iter()
            .chain(&self.body.guards)
            .copied()
            .filter(|&formula| !self.terms.has_binder(formula))
            .collect();
        some.iter_mut()
            .for_each(|formula| *formula = then.apply(self.terms, *formula));
        let mut none = Vec::new();
        for own in unsolved {
            let (end, after) = (self.finals[&own.before], then.apply(self.terms, own.after));
            for (equations, value) in [(&mut none, own.entry), (&mut some, after)] {
                if !self.terms.has_binder(end) && !self.terms.has_binder(value) {
                    equations.push(self.terms.eq(end, value));
                }
            }
        }
        let (is_empty, none, some) = (
            self.range.is_empty(self.terms),
            self.terms.and(&none),
            self.terms.and(&some),
        );
        self.conditions.push(self.terms.ite(is_empty, none, some));
    }

    fn explain(&mut self, own: &Changing) -> Culprit {
        let cause = if self.terms.has_binder(own.after)
            && self
                .body
                .locals
                .iter()
                .any(|&local| self.terms.subterms(&[own.after]).contains(&local))
        {
            return INNER_LOOP;
        } else if self.finals.contains_key(&own.before) {
            "the variable is assigned in some iterations only, and is read in later ones"
        } else if !self.terms.is_array_sort(self.terms.sort(own.before)) {
            "the variable depends on its own value, and does not move by a constant"
        } else if matches!(self.written_indexes(own), Ok(Some(_))) {
            "the value written depends on a cell that an earlier iteration may have written"
        } else {
            "the array is not written at indexes that move by constants"
        };
        Culprit {
            variable: Some(own.variable),
            cause,
        }
    }
}
