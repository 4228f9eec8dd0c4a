//! An over-approximation for the variables that have no closed form.
//!
//! Take `s += a[i]; b[i] = s`. The final `s` becomes a new constant, and `s` in iteration `t` a
//! read of a new array, its history. With that, `b` has a closed form. Three things restrict the
//! new symbols: the invariants hold at the end; invariants and guards hold of the histories; and
//! the final values come from one execution of the body.

use super::arrays::Precision;
use super::{Accelerator, Changing, Culprit, Fallback, INNER_LOOP, invariants};
use crate::logic::{Limited, Term};
use crate::programs::Substitution;

impl Accelerator<'_> {
    /// Gives up on exactness, so that every variable has a final value.
    pub(super) fn approximate(&mut self, unsolved: &[Changing]) -> Limited<()> {
        let culprit = self.find_culprit(unsolved);
        self.culprit.get_or_insert(culprit);
        let invariants = match self.fallback {
            Fallback::Approximate | Fallback::KeepRecurrences => invariants::infer(self, unsolved)?,
            // Unrolling replaces the summary, so they would be wasted.
            Fallback::Unroll(_) => Vec::new(),
        };
        let histories = self.solve_arbitrarily(unsolved)?;

        let mut at_end = Substitution::new(self.finals.clone());
        at_end.images.insert(self.body.iteration, self.body.count);
        for &invariant in &invariants {
            self.conditions.push(at_end.apply(self.terms, invariant));
        }
        for &formula in invariants.iter().chain(&self.body.guards) {
            let formula = self.current(formula)?;
            let parts = self.terms.subterms(&[formula]);
            let has_history = histories
                .iter()
                .any(|history| parts.binary_search(history).is_ok());
            if has_history && self.is_closed_form(formula, &[]) {
                self.always.push(formula);
            }
        }
        self.relate_last_iteration(unsolved, &invariants);
        Ok(())
    }

    /// Solves variables by new symbols. Gives the histories that went into arrays: only they
    /// matter.
    fn solve_arbitrarily(&mut self, unsolved: &[Changing]) -> Limited<Vec<Term>> {
        let (arrays, scalars): (Vec<&Changing>, _) = unsolved
            .iter()
            .partition(|changing| self.is_array(changing.before));
        let mut histories = Vec::new();
        for changing in scalars {
            let sort = self.terms.sort(changing.before);
            if !self.finals.contains_key(&changing.before) {
                let last = self.unknown("last", sort);
                self.finals.insert(changing.before, last);
            }
            let history = self.unknown_at("history", self.cell, sort);
            self.solve(changing.before, history);
            histories.push(history);
        }
        for changing in arrays {
            self.solve_array(changing, Precision::Approximate)?;
        }
        let results: Vec<Term> = self.finals.values().chain(&self.always).copied().collect();
        let used = self.terms.subterms(&results);
        histories.retain(|&history| used.binary_search(&self.terms.args(history)[0]).is_ok());
        Ok(histories)
    }

    /// Either there was no iteration, or the last one started within the invariants and did what
    /// the body does.
    fn relate_last_iteration(&mut self, unsolved: &[Changing], invariants: &[Term]) {
        let mut in_last = self.start_of_last_iteration(unsolved);
        let mut if_none = Vec::new();
        let mut if_some = Vec::new();
        for &formula in invariants.iter().chain(&self.body.guards) {
            if !self.terms.has_binder(formula) {
                if_some.push(in_last.apply(self.terms, formula));
            }
        }
        for changing in unsolved {
            let end = self.finals[&changing.before];
            let after = in_last.apply(self.terms, changing.after);
            for (equations, value) in [(&mut if_none, changing.entry), (&mut if_some, after)] {
                if !self.terms.has_binder(end) && !self.terms.has_binder(value) {
                    equations.push(self.terms.eq(end, value));
                }
            }
        }
        let is_empty = self.range.is_empty(self.terms);
        let if_none = self.terms.and(&if_none);
        let if_some = self.terms.and(&if_some);
        self.conditions
            .push(self.terms.ite(is_empty, if_none, if_some));
    }

    /// The closed forms at `count - 1`, and new constants for what has none.
    fn start_of_last_iteration(&mut self, unsolved: &[Changing]) -> Substitution {
        let last = self.range.last(self.terms);
        let mut state = Substitution::new([(self.body.iteration, last)]);
        for (&constant, &value) in &self.solved {
            state
                .images
                .insert(constant, self.range.at(self.terms, value, last));
        }
        let mut arbitrary: Vec<Term> = unsolved.iter().map(|changing| changing.before).collect();
        arbitrary.extend(
            self.body
                .locals
                .iter()
                .filter(|local| self.open.contains(local)),
        );
        for constant in arbitrary {
            let value = self.unknown("previous", self.terms.sort(constant));
            state.images.insert(constant, value);
        }
        state
    }

    /// The root of the trouble: a variable with no final value that waits for the fewest others.
    fn find_culprit(&mut self, unsolved: &[Changing]) -> Culprit {
        let innocence = |changing: &&Changing| {
            let parts = self.terms.subterms(&[changing.after]);
            let is_awaited = |other: &&Changing| parts.binary_search(&other.before).is_ok();
            let has_final = self.finals.contains_key(&changing.before);
            (has_final, unsolved.iter().filter(is_awaited).count())
        };
        match unsolved.iter().min_by_key(innocence) {
            Some(changing) => self.explain(changing),
            None => INNER_LOOP,
        }
    }

    fn explain(&mut self, changing: &Changing) -> Culprit {
        let is_read = |local: &Term| self.terms.subterms(&[changing.after]).contains(local);
        if self.terms.has_binder(changing.after) && self.body.locals.iter().any(is_read) {
            return INNER_LOOP;
        }
        let cause = if self.finals.contains_key(&changing.before) {
            "the variable is assigned in some iterations only, and is read in later ones"
        } else if !self.is_array(changing.before) {
            "the variable depends on its own value, and does not move by a constant"
        } else if matches!(self.written_indexes(changing), Ok(Some(_))) {
            "the value written depends on a cell that an earlier iteration may have written"
        } else {
            "the array is not written at indexes that move by constants"
        };
        Culprit {
            variable: Some(changing.variable),
            cause,
        }
    }
}
