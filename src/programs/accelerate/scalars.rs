//! Closed forms for integers and truth values that are no counters: flags, last values and extremes.

use super::iterations::Iterations;
use super::{Accelerator, Changing};
use crate::logic::{IdMap, Limited, Op, Sort, Term, walk};

impl Accelerator<'_> {
    pub(super) fn solve_scalar(&mut self, own: &Changing) -> Limited<()> {
        let (after, iteration) = (self.current(own.after)?, self.body.iteration);
        if self.is_closed_form(after, &[]) {
            // The value that the iteration before has left.
            let previous = self.terms.offset(iteration, -1);
            let (left, is_first) = (
                self.range.at(self.terms, after, previous),
                self.terms.le(iteration, self.range.start),
            );
            let fits = self.range.at(self.terms, left, self.range.start) == own.entry;
            let value = if fits {
                left
            } else {
                self.terms.ite(is_first, own.entry, left)
            };
            self.solve(own.before, value);
            return Ok(());
        } else if !self.is_closed_form(after, &[own.before]) {
            return Ok(());
        }
        if self.terms.sort(after) == Sort::INT
            && self.terms.difference(after, own.before).is_constant()
        {
            self.solve_counter(own, self.terms.difference(after, own.before).constant);
            return Ok(());
        }
        let (condition, value) = self.as_assignment(own.before, after);
        if !self.is_closed_form(value, &[]) {
            Ok(())
        } else if self.terms.is_closed(value) {
            self.solve_flag(own, condition, value)
        } else if self.is_closed_form(condition, &[]) {
            self.solve_last_value(own, condition, value)
        } else {
            self.solve_extreme(own, condition, value);
            Ok(())
        }
    }

    /// `after` as `if condition then value else before`.
    fn as_assignment(&mut self, before: Term, after: Term) -> (Term, Term) {
        if self.terms.sort(before) == Sort::BOOL {
            let [if_true, if_false] =
                [Term::TRUE, Term::FALSE].map(|truth| self.terms.replace(after, [(before, truth)]));
            return match (if_true, if_false) {
                (Term::TRUE, _) => (if_false, Term::TRUE),
                (_, Term::FALSE) => (self.terms.not(if_true), Term::FALSE),
                _ => (Term::TRUE, after),
            };
        }
        let branches = |terms: &mut crate::logic::Terms, term, out: &mut Vec<Term>| {
            out.extend(
                terms
                    .args(term)
                    .iter()
                    .skip(1)
                    .filter(|_| terms.op(term) == Op::Ite),
            )
        };
        walk::fold(
            self.terms,
            after,
            &mut IdMap::default(),
            branches,
            |terms, term, cases: &[(Term, Term)]| match *cases {
                [then, otherwise] => {
                    let test = terms.args(term)[0];
                    let value = match (then.0, otherwise.0) {
                        (Term::FALSE, _) => otherwise.1,
                        (_, Term::FALSE) => then.1,
                        _ => terms.ite(test, then.1, otherwise.1),
                    };
                    (terms.ite(test, then.0, otherwise.0), value)
                }
                _ => (Term::truth(term != before), term),
            },
        )
    }

    /// A variable that is only ever given one value has it from the first such iteration on.
    fn solve_flag(&mut self, own: &Changing, condition: Term, value: Term) -> Limited<()> {
        let (condition, first) = (
            self.terms.replace(condition, [(own.before, own.entry)]),
            self.unknown("first", Sort::INT),
        );
        let (is_quiet, is_raised) = (
            self.terms.not(condition),
            self.range.at(self.terms, condition, first),
        );
        let cases = [self.terms.eq(first, self.body.count), {
            let is_inside = self.range.contains(self.terms, first);
            self.terms.and(&[is_inside, is_raised])
        }];
        self.conditions.push(self.terms.or(&cases));
        self.conditions.push(
            Iterations {
                end: first,
                ..self.range
            }
            .all(self.terms, is_quiet, self.budget)?,
        );
        let is_early = self.terms.le(self.body.iteration, first);
        let value = self.terms.ite(is_early, own.entry, value);
        self.solve(own.before, value);
        Ok(())
    }

    /// Names an iteration that assigns the variable, or -1 for none, and makes its value the final one.
    fn choose_assignment(&mut self, own: &Changing, condition: Term, value: Term) -> Term {
        let (chosen, none) = (self.unknown("chosen", Sort::INT), self.terms.numeral(-1));
        let assigns = [
            self.range.contains(self.terms, chosen),
            self.range.at(self.terms, condition, chosen),
        ];
        let cases = [self.terms.eq(chosen, none), self.terms.and(&assigns)];
        self.conditions.push(self.terms.or(&cases));
        let value = self.range.at(self.terms, value, chosen);
        self.finals
            .insert(own.before, self.terms.ite(cases[0], own.entry, value));
        chosen
    }

    fn solve_last_value(&mut self, own: &Changing, condition: Term, value: Term) -> Limited<()> {
        let last = self.choose_assignment(own, condition, value);
        let (later, is_quiet) = (
            Iterations {
                start: self.terms.offset(last, 1),
                ..self.range
            },
            self.terms.not(condition),
        );
        self.conditions
            .push(later.all(self.terms, is_quiet, self.budget)?);
        Ok(())
    }

    /// A running maximum or minimum is one of the values offered, and bounds them all.
    fn solve_extreme(&mut self, own: &Changing, condition: Term, value: Term) {
        for is_maximum in [true, false] {
            let ordered = |a, b| if is_maximum { (a, b) } else { (b, a) };
            let (low, high) = ordered(own.before, value);
            let (tests, mut others) = (
                [self.terms.lt(low, high), self.terms.le(low, high)],
                self.terms.clauses(&[condition]),
            );
            let count = others.len();
            others.retain(|conjunct| !tests.contains(conjunct));
            let is_offered = self.terms.and(&others);
            if others.len() < count && self.is_closed_form(is_offered, &[]) {
                self.choose_assignment(own, is_offered, value);
                let [bounds_entry, bounds_value] = [own.entry, value].map(|offered| {
                    let (low, high) = ordered(offered, self.finals[&own.before]);
                    self.terms.le(low, high)
                });
                self.conditions.push(bounds_entry);
                return self
                    .always
                    .push(self.terms.implies(is_offered, bounds_value));
            }
        }
    }
}
