//! Closed forms for arrays that are written at indexes that move by constants.
//!
//! ```text
//! a[2 * t] = t     gives     lambda i. if 0 <= i <= 2 * (count - 1) and i mod 2 = 0
//!                                      then i div 2 else a[i]
//! ```
//!
//! After some iterations a cell holds what the last of them that wrote it left there. A conditional
//! write counts as writing back the old value. This is exact only if no value that is written
//! depends on a cell of the array that an earlier iteration wrote: from zeros, `a[i] = a[0] + 1`
//! gives 1, 2, 2.

use super::iterations::Iterations;
use super::{Accelerator, Changing, Fallback};
use crate::logic::{ArrayOp, Int, Limited, Linear, Op, OrderedSet, Sort, Term, Terms};
use crate::programs::are_contradictory;

/// Each pair of writes is compared, so the closed form is quadratic in their number.
const MOST_WRITES: usize = 32;

/// What happens to an array whose indexes or values have no closed form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Precision {
    /// It stays unsolved, and may be tried again.
    Exact,
    /// They are taken to be arbitrary.
    Approximate,
}

/// A cell that each iteration writes, and what it holds at the iteration's end.
#[derive(Clone, Copy)]
struct Write {
    index: Term,
    value: Term,
}

/// Two iterations that come round, and what is known of them.
struct TwoIterations {
    earlier: Term,
    later: Term,
    /// `0 <= earlier < later`.
    order: Term,
    /// The guards in both, and what holds on entry.
    facts: Vec<Term>,
}

impl Accelerator<'_> {
    /// The writes that lead from `before` to `after`, unless the array is replaced as a whole.
    fn writes(&self, changing: &Changing) -> Option<Vec<Term>> {
        let is_array = |&term: &Term| self.terms.is_array_sort(self.terms.sort(term));
        let mut parts = self.terms.subterms_where(&[changing.after], |term| {
            is_array(&term) && !self.terms.op(term).is_binder()
        });
        parts.retain(|part| {
            is_array(part) && *part != changing.before && self.terms.op(*part) != Op::Ite
        });
        parts
            .iter()
            .all(|&part| self.terms.op(part) == Op::Array(ArrayOp::Store))
            .then_some(parts)
    }

    /// The indexes that an iteration may write, if they all move by constants.
    pub(super) fn written_indexes(&mut self, changing: &Changing) -> Limited<Option<Vec<Term>>> {
        let Some(writes) = self.writes(changing) else {
            return Ok(None);
        };
        let indexes = writes
            .into_iter()
            .map(|write| self.current(self.terms.args(write)[1]))
            .collect::<Limited<OrderedSet<Term>>>()?;
        let is_affine = |&index: &Term| {
            self.is_closed_form(index, &[]) && self.range.affine(self.terms, index).is_some()
        };
        let is_solvable = indexes.len() <= MOST_WRITES && indexes.iter().all(is_affine);
        Ok(is_solvable.then(|| indexes.into_iter().collect()))
    }

    /// Solves an array as a lambda, if the precision allows it.
    pub(super) fn solve_array(&mut self, changing: &Changing, precision: Precision) -> Limited<()> {
        let Some(indexes) = self.written_indexes(changing)? else {
            if precision == Precision::Approximate {
                let last = self.unknown("last", self.terms.sort(changing.before));
                self.finals.insert(changing.before, last);
            }
            return Ok(());
        };
        self.solve_untouched_reads(changing, &indexes)?;
        let mut writes = Vec::new();
        let mut recurrences = Vec::new();
        for index in indexes {
            let cell = self.terms.read_through(changing.after, index);
            let mut value = self.current(cell)?;
            if !self.is_closed_form(value, &[]) {
                if precision == Precision::Exact {
                    return Ok(());
                }
                let moves = self.terms.has_free(index, self.body.iteration);
                let place = if moves { index } else { self.cell };
                let name = self.unknown_at("written", place, self.terms.sort(value));
                recurrences.push(self.terms.eq(name, value));
                value = name;
            }
            writes.push(Write { index, value });
        }
        let now = self.array_after(self.body.iteration, changing.entry, &writes);
        let end = self.array_after(self.body.count, changing.entry, &writes);
        self.finals.insert(changing.before, end);
        self.solve(changing.before, now);
        if self.fallback == Fallback::KeepRecurrences {
            for recurrence in recurrences {
                let recurrence = self.current(recurrence)?;
                if self.is_closed_form(recurrence, &[]) {
                    self.always.push(recurrence);
                }
            }
        }
        Ok(())
    }

    /// What the iterations before `end` make of the array `entry`.
    fn array_after(&mut self, end: Term, entry: Term, writes: &[Write]) -> Term {
        // `end` may be the iteration itself, so the range needs a variable of its own.
        let variable = self.terms.variable_like(self.body.iteration);
        let range = Iterations {
            variable,
            end,
            ..self.range
        };
        let renamed = |write: &Write| Write {
            index: self.range.at(self.terms, write.index, variable),
            value: self.range.at(self.terms, write.value, variable),
        };
        let writes: Vec<Write> = writes.iter().map(renamed).collect();
        after_writes(self.terms, range, entry, &writes)
    }

    /// A read of a cell that no earlier iteration has written gives what was there on entry.
    fn solve_untouched_reads(&mut self, changing: &Changing, written: &[Term]) -> Limited<()> {
        let mut iterations = None;
        for read in self.reads(changing, written)? {
            let index = self.terms.args(read)[1];
            let free = self.terms.free_variables(index);
            let is_under_binder = free.iter().any(|&variable| variable != self.body.iteration);
            if is_under_binder || !self.is_closed_form(index, &[]) {
                continue;
            }
            let iterations = match &iterations {
                Some(iterations) => iterations,
                None => iterations.insert(self.two_iterations()?),
            };
            if self.is_untouched(index, written, iterations)? {
                let value = self.terms.read_through(changing.entry, index);
                let value = self.current(value)?;
                self.solved.insert(read, value);
            }
        }
        Ok(())
    }

    /// The body's reads of an array as it is at the start of the iteration.
    fn reads(&mut self, changing: &Changing, written: &[Term]) -> Limited<Vec<Term>> {
        let mut roots = Vec::new();
        for &index in written {
            roots.push(self.terms.read_through(changing.after, index));
        }
        roots.extend(self.body.roots());
        for root in &mut roots {
            *root = self.current(*root)?;
        }
        let mut reads = self.terms.subterms(&roots);
        reads.retain(|&term| {
            self.terms.op(term) == Op::Array(ArrayOp::Select)
                && self.terms.args(term)[0] == changing.before
        });
        Ok(reads)
    }

    /// Whether `index` in a later iteration is shown to be none of `written` in an earlier one.
    fn is_untouched(
        &mut self,
        index: Term,
        written: &[Term],
        iterations: &TwoIterations,
    ) -> Limited<bool> {
        let read = self.range.at(self.terms, index, iterations.later);
        let mut hits = Vec::new();
        for &write in written {
            let write = self.range.at(self.terms, write, iterations.earlier);
            hits.push(self.terms.eq(write, read));
        }
        let hit = self.terms.or(&hits);
        // Most loops need no facts: they read where they are about to write.
        if are_contradictory(self.terms, &[iterations.order, hit], self.budget)? {
            return Ok(true);
        }
        let with_facts = [&[iterations.order], &iterations.facts[..], &[hit]].concat();
        are_contradictory(self.terms, &with_facts, self.budget)
    }

    fn two_iterations(&mut self) -> Limited<TwoIterations> {
        let earlier = self.terms.fresh("earlier", &[], Sort::INT);
        let later = self.terms.fresh("later", &[], Sort::INT);
        let order = self.range.until(later).contains(self.terms, earlier);
        let mut facts = Vec::new();
        for guard in self.guards_in_closed_form()? {
            facts.push(self.range.at(self.terms, guard, earlier));
            facts.push(self.range.at(self.terms, guard, later));
        }
        facts.extend(&self.body.facts);
        Ok(TwoIterations {
            earlier,
            later,
            order,
            facts,
        })
    }
}

/// One write of the body, seen from a cell.
struct Writer {
    /// Some iteration writes the cell.
    is_here: Term,
    value: Term,
    /// The last such iteration is `numerator / denominator`. The denominator is positive.
    numerator: Linear,
    denominator: Int,
}

impl Writer {
    fn new(terms: &mut Terms, range: Iterations, write: Write, cell: Term) -> Writer {
        let (stride, offset) = range
            .affine(terms, write.index)
            .expect("the index is affine");
        if stride.is_zero() {
            let is_empty = range.is_empty(terms);
            let last = range.last(terms);
            let conditions = [terms.not(is_empty), terms.eq(cell, write.index)];
            return Writer {
                is_here: terms.and(&conditions),
                value: range.at(terms, write.value, last),
                numerator: terms.linear(last),
                denominator: Int::ONE,
            };
        }
        let (is_here, value) = range.by_index(terms, write.index, cell, write.value);
        let sign = stride.div_euclid(&stride.abs());
        let numerator = Linear::of(cell)
            .plus(&offset, &Int::MINUS_ONE)
            .scaled(&sign);
        Writer {
            is_here,
            value,
            numerator,
            denominator: stride.abs(),
        }
    }

    /// Compares the two fractions by multiplying across.
    fn is_no_later_than(&self, terms: &mut Terms, other: &Writer) -> Term {
        let scaled = self.numerator.scaled(&other.denominator);
        terms.at_most_zero(scaled.plus(&other.numerator, &-&self.denominator))
    }
}

/// The lambda in which each cell has the value of its last writer, or else that of `entry`.
fn after_writes(terms: &mut Terms, range: Iterations, entry: Term, writes: &[Write]) -> Term {
    let cell = terms.variable("i", Sort::INT);
    let writer = |&write: &Write| Writer::new(terms, range, write, cell);
    let writers: Vec<Writer> = writes.iter().map(writer).collect();
    let mut body = terms.read_through(entry, cell);
    for (position, writer) in writers.iter().enumerate() {
        // Writers of one iteration agree, since each has the value that the cell has at its end.
        let mut conditions = vec![writer.is_here];
        for other in &writers[..position] {
            let is_no_later = other.is_no_later_than(terms, writer);
            conditions.push(terms.implies(other.is_here, is_no_later));
        }
        let is_last = terms.and(&conditions);
        body = terms.ite(is_last, writer.value, body);
    }
    terms.make(Op::Lambda, &[cell, body])
}
