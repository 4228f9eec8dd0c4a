//! Closed forms for arrays that are written at indexes that move by constants.
//!
//! After some iterations a cell holds what the last of them that wrote it left there. A conditional
//! write counts as writing back the old value. This is exact only if no value that is written depends
//! on a cell of the array that an earlier iteration wrote: from zeros, `a[i] = a[0] + 1` gives 1, 2, 2.

use super::iterations::Iterations;
use super::{Accelerator, Changing};
use crate::logic::{ArrayOp, Int, Limited, Linear, Op, OrderedSet, Sort, Term, Terms};
use crate::programs::are_contradictory;

/// Each pair of writes is compared.
const MOST_WRITES: usize = 32;

impl Accelerator<'_> {
    /// The writes that lead from `before` to `after`, unless the array is replaced as a whole.
    fn writes(&self, own: &Changing) -> Option<Vec<Term>> {
        let is_array = |&term: &Term| self.terms.is_array_sort(self.terms.sort(term));
        let mut parts = self.terms.subterms_where(&[own.after], |term| {
            is_array(&term) && !self.terms.op(term).is_binder()
        });
        parts.retain(|part| {
            is_array(part) && *part != own.before && self.terms.op(*part) != Op::Ite
        });
        parts
            .iter()
            .all(|&part| self.terms.op(part) == Op::Array(ArrayOp::Store))
            .then_some(parts)
    }

    /// The indexes that an iteration may write, if they all move by constants.
    pub(super) fn written_indexes(&mut self, own: &Changing) -> Limited<Option<Vec<Term>>> {
        let Some(writes) = self.writes(own) else {
            return Ok(None);
        };
        let indexes = writes
            .into_iter()
            .map(|write| self.current(self.terms.args(write)[1]))
            .collect::<Limited<OrderedSet<Term>>>()?;
        let is_affine = |&index: &Term| {
            self.is_closed_form(index, &[]) && self.range.affine(self.terms, index).is_some()
        };
        Ok(
            (indexes.len() <= MOST_WRITES && indexes.iter().all(is_affine))
                .then(|| indexes.into_iter().collect()),
        )
    }

    /// If `must`, values and indexes that have no closed form are taken to be arbitrary.
    pub(super) fn solve_array(&mut self, own: &Changing, must: bool) -> Limited<()> {
        let Some(indexes) = self.written_indexes(own)? else {
            if must {
                let last = self.unknown("last", self.terms.sort(own.before));
                self.finals.insert(own.before, last);
            }
            return Ok(());
        };
        self.solve_untouched_reads(own, &indexes)?;
        let (mut writes, mut recurrences) = (Vec::new(), Vec::new());
        for index in indexes {
            let cell = self.terms.read_through(own.after, index);
            let mut value = self.current(cell)?;
            if !self.is_closed_form(value, &[]) {
                if !must {
                    return Ok(());
                }
                let moves = self.terms.has_free(index, self.body.iteration);
                let name = self.unknown_at(
                    "written",
                    if moves { index } else { self.cell },
                    self.terms.sort(value),
                );
                recurrences.push(self.terms.eq(name, value));
                value = name;
            }
            writes.push((index, value));
        }
        let [now, end] = [self.body.iteration, self.body.count].map(|end| {
            let range = Iterations {
                variable: self.terms.variable_like(self.body.iteration),
                end,
                ..self.range
            };
            let renamed = |term, terms: &mut Terms| self.range.at(terms, term, range.variable);
            let writes: Vec<(Term, Term)> = writes
                .iter()
                .map(|&(index, value)| (renamed(index, self.terms), renamed(value, self.terms)))
                .collect();
            after_writes(self.terms, range, own.entry, &writes)
        });
        self.finals.insert(own.before, end);
        self.solve(own.before, now);
        for recurrence in recurrences
            .into_iter()
            .filter(|_| self.keeps_recurrences)
            .collect::<Vec<_>>()
        {
            let recurrence = self.current(recurrence)?;
            self.always
                .extend(self.is_closed_form(recurrence, &[]).then_some(recurrence));
        }
        Ok(())
    }

    /// A read of a cell that no earlier iteration has written gives what was there on entry.
    fn solve_untouched_reads(&mut self, own: &Changing, written: &[Term]) -> Limited<()> {
        let mut roots: Vec<Term> = written
            .iter()
            .map(|&index| self.terms.read_through(own.after, index))
            .collect();
        roots.extend(
            self.body
                .changing
                .iter()
                .map(|other| other.after)
                .chain(self.body.guards.iter().copied()),
        );
        let roots = roots
            .into_iter()
            .map(|root| self.current(root))
            .collect::<Limited<Vec<Term>>>()?;
        let mut reads = self.terms.subterms(&roots);
        reads.retain(|&term| {
            self.terms.op(term) == Op::Array(ArrayOp::Select)
                && self.terms.args(term)[0] == own.before
        });
        let mut context = None;
        for read in reads {
            let index = self.terms.args(read)[1];
            if !self.is_closed_form(index, &[])
                || self
                    .terms
                    .free_variables(index)
                    .iter()
                    .any(|&free| free != self.body.iteration)
            {
                continue;
            }
            let (earlier, later, facts) = match &context {
                Some(context) => context,
                None => context.insert(self.two_iterations()?),
            };
            let wanted = self.range.at(self.terms, index, *later);
            let is_hit = |&index: &Term| {
                let index = self.range.at(self.terms, index, *earlier);
                self.terms.eq(index, wanted)
            };
            let hits: Vec<Term> = written.iter().map(is_hit).collect();
            let hit = self.terms.or(&hits);
            // Most loops need no facts: they read where they are about to write.
            if are_contradictory(self.terms, &[facts[0], hit], self.budget)?
                || are_contradictory(self.terms, &[&facts[..], &[hit]].concat(), self.budget)?
            {
                let value = self.terms.read_through(own.entry, index);
                let value = self.current(value)?;
                self.solved.insert(read, value);
            }
        }
        Ok(())
    }

    /// Two iterations that come round, and what is known of them. Their order is the first fact.
    fn two_iterations(&mut self) -> Limited<(Term, Term, Vec<Term>)> {
        let [earlier, later] =
            ["earlier", "later"].map(|hint| self.terms.fresh(hint, &[], Sort::INT));
        let mut facts = vec![
            Iterations {
                end: later,
                ..self.range
            }
            .contains(self.terms, earlier),
        ];
        for guard in self.guards_in_closed_form()? {
            facts.extend(
                [earlier, later].map(|iteration| self.range.at(self.terms, guard, iteration)),
            );
        }
        facts.extend(&self.body.facts);
        Ok((earlier, later, facts))
    }
}

/// One write of the body, seen from a cell.
struct Writer {
    is_here: Term,
    value: Term,
    /// The iteration in which it writes the cell, as a fraction with a positive denominator.
    when: (Linear, Int),
}

fn after_writes(
    terms: &mut Terms,
    range: Iterations,
    entry: Term,
    writes: &[(Term, Term)],
) -> Term {
    let cell = terms.variable("i", Sort::INT);
    let writer = |&(index, value): &(Term, Term)| {
        let (stride, offset) = range.affine(terms, index).expect("the index is affine");
        if stride.is_zero() {
            let (is_empty, last) = (range.is_empty(terms), range.last(terms));
            let conditions = [terms.not(is_empty), terms.eq(cell, index)];
            return Writer {
                is_here: terms.and(&conditions),
                value: range.at(terms, value, last),
                when: (terms.linear(last), Int::ONE),
            };
        }
        let (is_here, value) = range.by_index(terms, index, cell, value);
        let travelled = Linear::of(cell)
            .plus(&offset, &Int::MINUS_ONE)
            .scaled(&stride.div_euclid(&stride.abs()));
        Writer {
            is_here,
            value,
            when: (travelled, stride.abs()),
        }
    };
    let writers: Vec<Writer> = writes.iter().map(writer).collect();
    let mut body = terms.read_through(entry, cell);
    for (position, own) in writers.iter().enumerate() {
        // Writers of one iteration agree, since each has the value that the cell has at its end.
        let mut conditions = vec![own.is_here];
        for other in &writers[..position] {
            let is_no_later = terms.at_most_zero(
                other
                    .when
                    .0
                    .scaled(&own.when.1)
                    .plus(&own.when.0, &-&other.when.1),
            );
            conditions.push(terms.implies(other.is_here, is_no_later));
        }
        let is_last = terms.and(&conditions);
        body = terms.ite(is_last, own.value, body);
    }
    terms.make(Op::Lambda, &[cell, body])
}
