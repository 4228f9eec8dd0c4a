//! One formula for any number of iterations of a loop.
//!
//! ```text
//! while (i < n && a[i] != 0) { b[i] = a[i]; i++; }          from i = 0, after `count` iterations:
//!
//! i = count
//! b = lambda j. if 0 <= j < count then a[j] else b[j]
//! count = 0 or count <= n,   forall j. 0 <= j < count => a[j] != 0
//! ```
//!
//! Variables are solved one after another as terms in the iteration `t`, their closed forms:
//! counters first, then what depends on solved variables only. The guards become universals over
//! `0 <= t < count`. An input becomes a read of a new array, with a cell for each iteration. What
//! cannot be solved is left to `approximate`, and then the summary is an over-approximation.

mod approximate;
mod arrays;
mod inputs;
mod invariants;
mod iterations;
mod scalars;
#[cfg(test)]
mod tests;
mod wraps;

pub use wraps::without_wraps;

use super::{Substitution, open_reads};
use crate::logic::{Budget, IdSet, Int, Limited, OrderedMap, Sort, SortKind, Term, Terms};
use arrays::Precision;
use iterations::Iterations;

/// What is done with a loop that has no exact summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fallback {
    /// What is not solved takes any value that the invariants allow.
    Approximate,
    /// The same, but a cell that is computed from earlier ones keeps its equation, and a conditional
    /// counter is a count of cells.
    KeepRecurrences,
    /// The loop is written out for this many iterations.
    Unroll(usize),
}

/// A variable that the loop changes.
#[derive(Clone, Copy)]
pub struct Changing {
    pub variable: Term,
    /// Its value when the loop is entered.
    pub entry: Term,
    /// The constant for its value at the start of an iteration, and its value at the end of that
    /// one.
    pub before: Term,
    pub after: Term,
}

/// One iteration that comes back to the head.
pub struct Body {
    /// The variable `t` for the number of iterations before this one.
    pub iteration: Term,
    /// The constant for the number of iterations that the summary stands for.
    pub count: Term,
    pub changing: Vec<Changing>,
    /// What holds if the iteration comes back, in terms of `before` constants and locals.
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

impl Body {
    /// All that an iteration computes: the values after it, and its guards.
    fn roots(&self) -> impl Iterator<Item = Term> {
        let values = self.changing.iter().map(|changing| changing.after);
        values.chain(self.guards.iter().copied())
    }
}

/// Why a summary is not exact.
#[derive(Clone, Copy)]
pub struct Culprit {
    pub variable: Option<Term>,
    pub cause: &'static str,
}

/// The effect of `count` iterations.
pub struct Summary {
    /// They hold if the loop can go round that often.
    pub conditions: Vec<Term>,
    /// The changing variables after `count` iterations.
    pub finals: Vec<(Term, Term)>,
    /// Each local as a term in the iteration.
    pub(super) locals: Substitution,
    /// The new constants.
    pub unknowns: Vec<Term>,
    /// None if the summary is exact.
    pub culprit: Option<Culprit>,
    /// A small bound on `count` that the guards show by their form.
    pub most_iterations: Option<i64>,
}

const INNER_LOOP: Culprit = Culprit {
    variable: None,
    cause: "the body has an inner loop, or declares an array",
};

/// A summary in the making.
///
/// A variable may have a final value and still be `open`: the value of a running maximum is known
/// after the loop, but not in each iteration.
struct Accelerator<'a> {
    terms: &'a mut Terms,
    body: &'a Body,
    budget: &'a Budget,
    range: Iterations,
    fallback: Fallback,
    /// Terms in the iteration, for `before` constants, locals, and reads of cells that are still as
    /// on entry.
    solved: OrderedMap<Term, Term>,
    /// The `before` constants and the locals that are not solved.
    open: IdSet<Term>,
    /// By `before` constant: the value after `count` iterations.
    finals: OrderedMap<Term, Term>,
    /// The cell that stands for an iteration in the arrays of inputs.
    cell: Term,
    /// Formulas in the iteration that hold for each one.
    always: Vec<Term>,
    /// Formulas about the loop as a whole.
    conditions: Vec<Term>,
    unknowns: Vec<Term>,
    culprit: Option<Culprit>,
}

/// The summary of a loop with this body.
pub fn summarise(
    terms: &mut Terms,
    body: &Body,
    fallback: Fallback,
    budget: &Budget,
) -> Limited<Summary> {
    let mut accelerator = Accelerator::new(terms, body, fallback, budget);
    accelerator.solve_counters();
    let counted = accelerator.guards_in_closed_form()?;
    let most_iterations = accelerator.range.small_bound(accelerator.terms, &counted);
    accelerator.supply_locals()?;
    accelerator.solve_all()?;
    let unsolved: Vec<Changing> = body
        .changing
        .iter()
        .copied()
        .filter(|changing| accelerator.open.contains(&changing.before))
        .collect();
    let guards = accelerator.guards_in_closed_form()?;
    let is_guard_lost = guards.len() < body.guards.len();
    accelerator.always.extend(guards);
    if is_guard_lost || accelerator.finals.len() < body.changing.len() {
        accelerator.approximate(&unsolved)?;
    }
    accelerator.finish(most_iterations)
}

impl<'a> Accelerator<'a> {
    fn new(terms: &'a mut Terms, body: &'a Body, fallback: Fallback, budget: &'a Budget) -> Self {
        let zero = terms.numeral(0);
        let befores = body.changing.iter().map(|changing| changing.before);
        let has_inexact_inner_loop = body.guards.contains(&body.is_approximate);
        Accelerator {
            conditions: vec![terms.le(zero, body.count)],
            terms,
            body,
            budget,
            range: Iterations {
                variable: body.iteration,
                start: zero,
                end: body.count,
            },
            fallback,
            solved: OrderedMap::default(),
            open: befores.chain(body.locals.iter().copied()).collect(),
            finals: OrderedMap::default(),
            cell: body.iteration,
            always: Vec::new(),
            unknowns: Vec::new(),
            culprit: has_inexact_inner_loop.then_some(INNER_LOOP),
        }
    }

    fn finish(mut self, most_iterations: Option<i64>) -> Limited<Summary> {
        for formula in self.terms.clauses(&self.always) {
            self.conditions
                .push(self.range.all(self.terms, formula, self.budget)?);
        }
        let final_value = |changing: &Changing| (changing.variable, self.finals[&changing.before]);
        Ok(Summary {
            finals: self.body.changing.iter().map(final_value).collect(),
            conditions: self.conditions,
            locals: Substitution::new(self.solved),
            unknowns: self.unknowns,
            culprit: self.culprit,
            most_iterations,
        })
    }

    fn unknown(&mut self, hint: &str, sort: Sort) -> Term {
        let unknown = self.terms.fresh(hint, &[], sort);
        self.unknowns.push(unknown);
        unknown
    }

    fn is_array(&self, term: Term) -> bool {
        self.terms.is_array_sort(self.terms.sort(term))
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

    /// The guards that depend on solved variables only, as terms in the iteration.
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

    /// Records a closed form. The final value follows from it, unless there is one already.
    fn solve(&mut self, before: Term, value: Term) {
        self.open.remove(&before);
        self.solved.insert(before, value);
        self.finals
            .entry(before)
            .or_insert_with(|| self.range.at(self.terms, value, self.body.count));
    }

    fn solve_counters(&mut self) {
        for changing in &self.body.changing {
            if self.terms.sort(changing.before) != Sort::INT {
                continue;
            }
            let step = self.terms.difference(changing.after, changing.before);
            if step.is_constant() {
                self.solve_counter(changing, step.constant);
            }
        }
    }

    /// A counter is `entry + stride * t`.
    fn solve_counter(&mut self, changing: &Changing, stride: Int) {
        let value = self
            .terms
            .combination([(changing.entry, Int::ONE), (self.body.iteration, stride)]);
        let value = self.terms.sum(&value);
        self.solve(changing.before, value);
    }

    /// Solves variables until none is left whose dependencies are solved.
    fn solve_all(&mut self) -> Limited<()> {
        loop {
            let progress = (self.solved.len(), self.finals.len());
            for changing in &self.body.changing {
                if self.finals.contains_key(&changing.before) {
                    continue;
                }
                if self.is_array(changing.before) {
                    self.solve_array(changing, Precision::Exact)?;
                } else {
                    self.solve_scalar(changing)?;
                }
            }
            if progress == (self.solved.len(), self.finals.len()) {
                return Ok(());
            }
        }
    }
}
