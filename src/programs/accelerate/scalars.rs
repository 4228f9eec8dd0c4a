//! Closed forms for integers and truth values that are no counters.
//!
//! ```text
//! computed afresh   x = a[i]                  the value from the iteration before
//! flag              if (a[i] < 0) ok = 0      a constant names the first iteration that assigns
//! last value        if (a[i] == v) at = i     a constant names the last one
//! extreme           if (a[i] > m) m = a[i]    one of the values offered, which bounds them all
//! count             if (a[i] == v) c++        the number of such cells
//! ```
//!
//! The last three have a final value only. So the summary is exact only if the loop reads them
//! nowhere else.

use super::iterations::Iterations;
use super::{Accelerator, Changing, Fallback};
use crate::logic::{ArrayOp, IdMap, Int, Limited, Op, Sort, Term, Terms, walk};

/// An iteration gives a variable `value` if `condition` holds, and else leaves it alone.
#[derive(Clone, Copy)]
struct Assignment {
    condition: Term,
    value: Term,
}

#[derive(Clone, Copy)]
enum Extreme {
    Maximum,
    Minimum,
}

impl Extreme {
    /// The two terms in ascending order, if `winner` is the more extreme.
    fn ascending(self, loser: Term, winner: Term) -> (Term, Term) {
        match self {
            Extreme::Maximum => (loser, winner),
            Extreme::Minimum => (winner, loser),
        }
    }
}

impl Accelerator<'_> {
    /// Solves a variable if it is of one of the kinds, and depends on no other that is unsolved.
    pub(super) fn solve_scalar(&mut self, changing: &Changing) -> Limited<()> {
        let after = self.current(changing.after)?;
        if self.is_closed_form(after, &[]) {
            self.solve_computed_afresh(changing, after);
            return Ok(());
        }
        if !self.is_closed_form(after, &[changing.before]) {
            return Ok(());
        }
        // A step may have become constant now that other variables are solved.
        if self.terms.sort(after) == Sort::INT {
            let step = self.terms.difference(after, changing.before);
            if step.is_constant() {
                self.solve_counter(changing, step.constant);
                return Ok(());
            }
        }
        let assignment = as_assignment(self.terms, changing.before, after);
        if !self.is_closed_form(assignment.value, &[]) {
            self.solve_count(changing, assignment);
            Ok(())
        } else if self.terms.is_closed(assignment.value) {
            self.solve_flag(changing, assignment)
        } else if self.is_closed_form(assignment.condition, &[]) {
            self.solve_last_value(changing, assignment)
        } else {
            self.solve_extreme(changing, assignment);
            Ok(())
        }
    }

    fn solve_computed_afresh(&mut self, changing: &Changing, after: Term) {
        let previous = self.terms.offset(self.body.iteration, -1);
        let left_behind = self.range.at(self.terms, after, previous);
        let is_first = self.terms.le(self.body.iteration, self.range.start);
        let fits_entry = self.range.at(self.terms, left_behind, self.range.start) == changing.entry;
        let value = if fits_entry {
            left_behind
        } else {
            self.terms.ite(is_first, changing.entry, left_behind)
        };
        self.solve(changing.before, value);
    }

    /// A variable that is only ever given one value has it from the first such iteration on.
    fn solve_flag(&mut self, changing: &Changing, assignment: Assignment) -> Limited<()> {
        // Up to its first assignment the flag is as on entry.
        let condition = self
            .terms
            .replace(assignment.condition, [(changing.before, changing.entry)]);
        let first = self.unknown("first", Sort::INT);
        let is_left_alone = self.terms.not(condition);
        let is_raised = self.range.at(self.terms, condition, first);
        let never = self.terms.eq(first, self.body.count);
        let is_inside = self.range.contains(self.terms, first);
        let at_first = self.terms.and(&[is_inside, is_raised]);
        self.conditions.push(self.terms.or(&[never, at_first]));
        let earlier = self.range.until(first);
        self.conditions
            .push(earlier.all(self.terms, is_left_alone, self.budget)?);
        let is_early = self.terms.le(self.body.iteration, first);
        let value = self.terms.ite(is_early, changing.entry, assignment.value);
        self.solve(changing.before, value);
        Ok(())
    }

    /// Names an iteration that assigns the variable, or -1 for none, and makes its value the final
    /// one.
    fn choose_assignment(&mut self, changing: &Changing, assignment: Assignment) -> Term {
        let chosen = self.unknown("chosen", Sort::INT);
        let none = self.terms.numeral(-1);
        let is_inside = self.range.contains(self.terms, chosen);
        let assigns = self.range.at(self.terms, assignment.condition, chosen);
        let never = self.terms.eq(chosen, none);
        let at_chosen = self.terms.and(&[is_inside, assigns]);
        self.conditions.push(self.terms.or(&[never, at_chosen]));
        let value = self.range.at(self.terms, assignment.value, chosen);
        self.finals.insert(
            changing.before,
            self.terms.ite(never, changing.entry, value),
        );
        chosen
    }

    fn solve_last_value(&mut self, changing: &Changing, assignment: Assignment) -> Limited<()> {
        let last = self.choose_assignment(changing, assignment);
        let later = Iterations {
            start: self.terms.offset(last, 1),
            ..self.range
        };
        let is_left_alone = self.terms.not(assignment.condition);
        self.conditions
            .push(later.all(self.terms, is_left_alone, self.budget)?);
        Ok(())
    }

    /// A counter that moves only if a condition holds has moved as often as that did. A count takes a
    /// formula out of the array property fragment, so the other encodings do without.
    fn solve_count(&mut self, changing: &Changing, Assignment { condition, value }: Assignment) {
        if self.fallback != Fallback::KeepRecurrences
            || self.terms.sort(value) != Sort::INT
            || !self.is_closed_form(condition, &[])
        {
            return;
        }
        let terms = &mut *self.terms;
        let step = terms.difference(value, changing.before);
        if !step.is_constant() {
            return;
        }
        // The counting procedure wants an array to be read at the variable itself.
        let reads = terms
            .subterms(&[condition])
            .into_iter()
            .filter(|&part| terms.op(part) == Op::Array(ArrayOp::Select));
        let moving = reads
            .map(|read| terms.args(read)[1])
            .find(|&index| self.range.moves(terms, index));
        let cell = terms.variable("i", Sort::INT);
        let (is_visited, holds) = self.range.by_index(
            terms,
            moving.unwrap_or(self.body.iteration),
            cell,
            condition,
        );
        let is_counted = terms.and(&[is_visited, holds]);
        let [one, zero] = [1, 0].map(|number| terms.numeral(number));
        let summand = terms.ite(is_counted, one, zero);
        let count = terms.build(Op::Sum, &[cell, summand]);
        let last = terms.combination([(changing.entry, Int::ONE), (count, step.constant)]);
        self.finals.insert(changing.before, terms.sum(&last));
    }

    /// A running maximum or minimum is one of the values offered, and bounds them all.
    fn solve_extreme(&mut self, changing: &Changing, Assignment { condition, value }: Assignment) {
        for extreme in [Extreme::Maximum, Extreme::Minimum] {
            let (low, high) = extreme.ascending(changing.before, value);
            let tests = [self.terms.lt(low, high), self.terms.le(low, high)];
            let mut others = self.terms.clauses(&[condition]);
            let has_test = others.iter().any(|conjunct| tests.contains(conjunct));
            others.retain(|conjunct| !tests.contains(conjunct));
            let is_offered = self.terms.and(&others);
            if !has_test || !self.is_closed_form(is_offered, &[]) {
                continue;
            }
            self.choose_assignment(
                changing,
                Assignment {
                    condition: is_offered,
                    value,
                },
            );
            let [bounds_entry, bounds_value] = [changing.entry, value].map(|offered| {
                let (low, high) = extreme.ascending(offered, self.finals[&changing.before]);
                self.terms.le(low, high)
            });
            self.conditions.push(bounds_entry);
            self.always
                .push(self.terms.implies(is_offered, bounds_value));
            return;
        }
    }
}

/// Reads `after` as `if condition then value else before`.
fn as_assignment(terms: &mut Terms, before: Term, after: Term) -> Assignment {
    if terms.sort(before) == Sort::BOOL {
        let if_true = terms.replace(after, [(before, Term::TRUE)]);
        let if_false = terms.replace(after, [(before, Term::FALSE)]);
        let (condition, value) = match (if_true, if_false) {
            (Term::TRUE, _) => (if_false, Term::TRUE),
            (_, Term::FALSE) => (terms.not(if_true), Term::FALSE),
            _ => (Term::TRUE, after),
        };
        return Assignment { condition, value };
    }
    let branches = |terms: &mut Terms, term, out: &mut Vec<Term>| {
        if terms.op(term) == Op::Ite {
            out.extend(&terms.args(term)[1..]);
        }
    };
    let combine = |terms: &mut Terms, term, branches: &[Assignment]| {
        let &[then, otherwise] = branches else {
            return Assignment {
                condition: Term::truth(term != before),
                value: term,
            };
        };
        let test = terms.args(term)[0];
        let value = match (then.condition, otherwise.condition) {
            (Term::FALSE, _) => otherwise.value,
            (_, Term::FALSE) => then.value,
            _ => terms.ite(test, then.value, otherwise.value),
        };
        let condition = terms.ite(test, then.condition, otherwise.condition);
        Assignment { condition, value }
    };
    walk::fold(terms, after, &mut IdMap::default(), branches, combine)
}
