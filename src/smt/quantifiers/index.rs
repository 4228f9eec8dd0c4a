//! The relevant terms of one round, by class and operator, and the search for matches among them.
//!
//! A *class* is a set of terms that are equal. Matching is modulo those equalities:
//!
//! ```text
//! terms      f(c),  g(d),  c = g(d)
//! pattern    f(g(x))        matches at f(c), because the class of c has g(d); so x := d
//! ```
//!
//! The core makes no read of an array that is only written to. So the arrays that writes connect,
//! a *family*, count as one where they are read, and a write counts as a read of its cell.

use super::evaluation::{Binding, Known, KnownValues, value_of};
use super::triggers::is_application;
use crate::logic::{
    Args, ArrayOp, Budget, IdMap, IdSet, Limited, Linear, Op, Sort, SortKind, Term, Terms, hash_ids,
};
use crate::smt::Candidate;
use std::ops::ControlFlow;

const SELECT: Op = Op::Array(ArrayOp::Select);
const STORE: Op = Op::Array(ArrayOp::Store);
/// The cost of comparing the arguments of a pattern with those of a term.
const TICKS_FOR_A_COMPARISON: u64 = 25;
/// The cost of copying a partial match for one more way to go on.
const TICKS_FOR_A_BRANCH: u64 = 10;

/// When two integer terms are in one class.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Equality {
    /// The core has merged them.
    Derived,
    /// The model gives them the same value.
    InModel,
}

#[derive(Default)]
pub struct Index {
    /// The term that stands for each one's class.
    classes: IdMap<Term, Term>,
    /// A union-find forest on the classes of arrays, whose roots stand for the families.
    parents: IdMap<Term, Term>,
    /// For each class, a digest of its members.
    digests: IdMap<Term, u64>,
    pub known: KnownValues,
    /// Of applications that are congruent, this and the next two tables have the first only.
    pub by_operator: IdMap<Op, Vec<Term>>,
    /// By operator and the class of the result.
    by_class: IdMap<(Op, Term), Vec<Term>>,
    /// By operator, position and the [key](Index::key) of the argument there.
    by_argument: IdMap<(Op, usize, Term), Vec<Term>>,
}

/// A pattern that is still to be matched.
#[derive(Clone, Copy)]
struct Goal {
    pattern: Term,
    /// The class in which it must match. A whole term of the trigger may match in any.
    class: Option<Term>,
}

/// A match under way.
#[derive(Clone, Default)]
struct PartialMatch {
    /// The last comes next.
    goals: Vec<Goal>,
    bindings: Vec<Binding>,
    /// The applications that patterns have matched so far.
    matched: Args,
}

/// A way to go on with a partial match: to try `pattern` at `application`.
struct Branch {
    pattern: Term,
    application: Term,
    state: PartialMatch,
}

impl Index {
    pub fn new(candidate: &Candidate, relevant: &[Term], equality: Equality) -> Index {
        let mut index = Index::default();
        index.add_classes(candidate, relevant, equality);
        index.add_families(candidate.terms, relevant);
        index.add_applications(candidate.terms, relevant);
        index
    }

    fn add_classes(&mut self, candidate: &Candidate, relevant: &[Term], equality: Equality) {
        let mut class_of_value = IdMap::default();
        for &term in relevant.iter().filter(|&&term| candidate.knows(term)) {
            let sort = candidate.terms.sort(term);
            let mut class = candidate.representative(term);
            let value = match candidate.terms.sort_kind(sort) {
                SortKind::Int | SortKind::BitVector(_) => {
                    Known::Number(candidate.value(term).as_int().clone())
                }
                SortKind::Bool => Known::Truth(candidate.value(term).is_true()),
                SortKind::Declared(_)
                | SortKind::Real
                | SortKind::Data(_)
                | SortKind::Array(..)
                | SortKind::FinArray(_)
                | SortKind::Set(_)
                | SortKind::Bag(_) => Known::Class(class),
            };
            if equality == Equality::InModel || sort == Sort::BOOL {
                class = *class_of_value.entry((sort, value.clone())).or_insert(class);
            }
            *self.digests.entry(class).or_default() ^= hash_ids(term);
            self.classes.insert(term, class);
            self.known.of_terms.insert(term, value);
        }
    }

    fn add_families(&mut self, terms: &Terms, relevant: &[Term]) {
        for &write in relevant.iter().filter(|&&term| terms.op(term) == STORE) {
            let after = self.family(write);
            let before = self.family(terms.args(write)[0]);
            let root = after.min(before);
            if after != before {
                self.parents.insert(after.max(before), root);
            }
            // A short cut, so that a long chain of writes makes no long path.
            if self.class(write) != root {
                self.parents.insert(self.class(write), root);
            }
        }
    }

    fn add_applications(&mut self, terms: &Terms, relevant: &[Term]) {
        let mut signatures = IdSet::default();
        for &term in relevant.iter().filter(|&&term| is_application(terms, term)) {
            self.known.add_application(terms, term);
            let op = terms.op(term);
            let classes: Args = terms
                .args(term)
                .iter()
                .map(|&arg| self.class(arg))
                .collect();
            if signatures.insert((op, classes)) {
                self.enter(terms, op, term, term);
                if op == STORE {
                    let written = terms.args(term)[2];
                    self.enter(terms, SELECT, term, written);
                }
            }
        }
    }

    /// Files `term` as an application of `op` whose value is that of `result`.
    fn enter(&mut self, terms: &Terms, op: Op, term: Term, result: Term) {
        self.by_operator.entry(op).or_default().push(term);
        let class = self.class(result);
        self.by_class.entry((op, class)).or_default().push(term);
        if terms.is_array_sort(terms.sort(result)) {
            let family = self.family(result);
            if family != class {
                self.by_class.entry((op, family)).or_default().push(term);
            }
        }
        for (position, &arg) in terms.args(term).iter().enumerate() {
            let key = self.key(op, position, arg);
            self.by_argument
                .entry((op, position, key))
                .or_default()
                .push(term);
        }
    }

    pub fn class(&self, term: Term) -> Term {
        self.classes.get(&term).copied().unwrap_or(term)
    }

    fn family(&self, array: Term) -> Term {
        let mut root = self.class(array);
        while let Some(&parent) = self.parents.get(&root) {
            root = parent;
        }
        root
    }

    /// What an argument is compared by: its family if it is the array of a read, else its class.
    fn key(&self, op: Op, position: usize, arg: Term) -> Term {
        if op == SELECT && position == 0 {
            self.family(arg)
        } else {
            self.class(arg)
        }
    }

    /// Changes when a match at this application could: when the class of an argument does.
    pub fn digest(&self, terms: &Terms, application: Term) -> u64 {
        terms.args(application).iter().fold(0, |digest, &arg| {
            let members = self.digests.get(&self.class(arg));
            hash_ids((digest, (members, self.family(arg))))
        })
    }

    /// Searches depth first for the matches of a trigger whose first term is at one of `roots`.
    /// Calls `found` with the bindings of each, and the applications that it has matched.
    pub fn matches(
        &self,
        terms: &mut Terms,
        trigger: &[Term],
        roots: &[Term],
        budget: &Budget,
        mut found: impl FnMut(&[Binding], &[Term]) -> ControlFlow<()>,
    ) -> Limited<()> {
        let mut start = PartialMatch::default();
        for &pattern in trigger[1..].iter().rev() {
            start.goals.push(Goal {
                pattern,
                class: None,
            });
        }
        let mut branches = Vec::new();
        for &root in roots {
            branches.push(Branch {
                pattern: trigger[0],
                application: root,
                state: start.clone(),
            });
            while let Some(Branch {
                pattern,
                application,
                mut state,
            }) = branches.pop()
            {
                budget.spend(TICKS_FOR_A_COMPARISON)?;
                if !self.match_arguments(terms, pattern, application, &mut state) {
                    continue;
                }
                state.matched.push(application);
                if let Some(goal) = state.goals.pop() {
                    for &application in self.choices(terms, goal, &state.bindings).iter().rev() {
                        budget.spend(TICKS_FOR_A_BRANCH)?;
                        let state = state.clone();
                        branches.push(Branch {
                            pattern: goal.pattern,
                            application,
                            state,
                        });
                    }
                } else if found(&state.bindings, &state.matched).is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The applications that may meet a goal: those in its class, if it has one. Otherwise the
    /// shortest list of those that agree with it in an argument that is known.
    fn choices(&self, terms: &Terms, goal: Goal, bindings: &[Binding]) -> &[Term] {
        let op = terms.op(goal.pattern);
        if let Some(class) = goal.class {
            return or_empty(self.by_class.get(&(op, class)));
        }
        let with_argument = |(position, &arg): (usize, &Term)| {
            let known = if terms.is_closed(arg) {
                self.classes.contains_key(&arg).then_some(arg)
            } else {
                value_of(bindings, arg)
            };
            let key = self.key(op, position, known?);
            Some(or_empty(self.by_argument.get(&(op, position, key))))
        };
        let lists = terms
            .args(goal.pattern)
            .iter()
            .enumerate()
            .filter_map(with_argument);
        let shortest = lists.min_by_key(|list| list.len());
        shortest.unwrap_or_else(|| or_empty(self.by_operator.get(&op)))
    }

    /// Compares the arguments, and binds variables. Those that are applications become goals.
    fn match_arguments(
        &self,
        terms: &mut Terms,
        pattern: Term,
        application: Term,
        state: &mut PartialMatch,
    ) -> bool {
        let op = terms.op(pattern);
        let arity = terms.args(pattern).len();
        if op == terms.op(application) && arity != terms.args(application).len() {
            return false;
        }
        let is_write_as_read = op == SELECT && terms.op(application) == STORE;
        (0..arity).all(|position| {
            let part = terms.args(pattern)[position];
            // The write `store(a, i, e)` stands for the read `store(a, i, e)[i]`.
            let arg = if is_write_as_read && position == 0 {
                application
            } else {
                terms.args(application)[position]
            };
            if terms.sort(part) != terms.sort(arg) {
                return false;
            }
            let closed = if terms.is_closed(part) {
                Some(part)
            } else {
                value_of(&state.bindings, part)
            };
            if let Some(closed) = closed
                && (self.classes.contains_key(&closed) || terms.args(closed).is_empty())
            {
                self.key(op, position, closed) == self.key(op, position, arg)
            } else if closed.is_none() && terms.is_variable(part) {
                state.bindings.push(Binding {
                    variable: part,
                    value: arg,
                });
                true
            } else if let Some(binding) = solve_word(terms, part, arg, &state.bindings) {
                state.bindings.push(binding);
                true
            } else if is_application(terms, part) {
                let class = Some(self.key(op, position, arg));
                state.goals.push(Goal {
                    pattern: part,
                    class,
                });
                true
            } else {
                terms.sort(part) == Sort::INT
                    && self.match_sum(terms, part, arg, &mut state.bindings)
                    || terms.is_word(part) && self.has_value_of(terms, part, arg, &state.bindings)
            }
        })
    }

    fn has_value_of(
        &self,
        terms: &Terms,
        pattern: Term,
        target: Term,
        bindings: &[Binding],
    ) -> bool {
        let value = self.known.evaluate(terms, pattern, bindings);
        value.is_some() && value.as_ref() == self.known.of_terms.get(&target)
    }

    /// Solves a sum for its one unbound variable: `x + 1` matches `k` with `x := k - 1`. A sum
    /// without one is compared by value.
    fn match_sum(
        &self,
        terms: &mut Terms,
        sum: Term,
        target: Term,
        bindings: &mut Vec<Binding>,
    ) -> bool {
        let mut unbound = Args::from_slice(terms.free_variables(sum));
        unbound.retain(|variable| value_of(bindings, *variable).is_none());
        let variable = match unbound[..] {
            [only] => only,
            [] => return self.has_value_of(terms, sum, target, bindings),
            _ => return false,
        };
        let difference = terms.difference(sum, target);
        let Some(sign) = difference
            .coefficient(variable)
            .filter(|sign| sign.is_unit())
        else {
            return false;
        };
        let solution = terms.sum(&Linear::of(variable).plus(&difference, &-sign));
        let images = bindings
            .iter()
            .map(|binding| (binding.variable, binding.value));
        let value = terms.replace(solution, images);
        bindings.push(Binding { variable, value });
        terms.is_closed(value)
    }
}

/// Solves an address for its one unbound variable: `p + x` matches `q` with `x := q - p`.
fn solve_word(
    terms: &mut Terms,
    pattern: Term,
    target: Term,
    bindings: &[Binding],
) -> Option<Binding> {
    if !terms.is_invertible(pattern) {
        return None;
    }
    let is_unbound =
        |terms: &Terms, term| terms.is_variable(term) && value_of(bindings, term).is_none();
    let solved = terms.isolate(pattern, target, &is_unbound)?;
    let images = bindings
        .iter()
        .map(|binding| (binding.variable, binding.value));
    let value = terms.replace(solved.value, images);
    terms.is_closed(value).then_some(Binding {
        variable: solved.unknown,
        value,
    })
}

fn or_empty(list: Option<&Vec<Term>>) -> &[Term] {
    list.map_or(&[], Vec::as_slice)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    /// The values of `variable` in the matches of `pattern`, among some classes of terms.
    fn matches(
        terms: &mut Fixture,
        classes: &[&[&str]],
        pattern: &str,
        variable: &str,
    ) -> Vec<Term> {
        let mut index = Index::default();
        let mut relevant = Vec::new();
        for class in classes {
            for member in *class {
                relevant.push(terms.read(member));
                index
                    .classes
                    .insert(terms.read(member), terms.read(class[0]));
            }
        }
        index.add_families(terms, &relevant);
        index.add_applications(terms, &relevant);

        let [pattern, variable] = [pattern, variable].map(|text| terms.read(text));
        let roots = &index.by_operator[&terms.op(pattern)];
        let mut values = Vec::new();
        let found = |bindings: &[Binding], _: &[Term]| {
            values.extend(value_of(bindings, variable));
            ControlFlow::Continue(())
        };
        index
            .matches(terms, &[pattern], roots, &Budget::new(None, None), found)
            .unwrap();
        values
    }

    #[test]
    fn a_nested_pattern_matches_only_through_an_equality() {
        let terms = &mut Fixture::default();
        let equal = matches(terms, &[&["(f c)"], &["c", "(f2 d)"]], "(f (f2 u))", "u");
        assert_eq!(equal, [terms.read("d")]);
        let apart = matches(terms, &[&["(f c)"], &["c"], &["(f2 d)"]], "(f (f2 u))", "u");
        assert_eq!(apart, []);
    }

    #[test]
    fn a_write_counts_as_a_read_of_its_family_only() {
        let terms = &mut Fixture::default();
        let write: &[&[&str]] = &[&["(store a k 0)"]];
        assert_eq!(
            matches(terms, write, "(select a x)", "x"),
            [terms.read("k")]
        );
        assert_eq!(matches(terms, write, "(select b x)", "x"), []);
    }

    #[test]
    fn an_offset_is_solved_for_but_a_multiple_is_not() {
        let terms = &mut Fixture::default();
        let read: &[&[&str]] = &[&["(select a 4)"]];
        assert_eq!(
            matches(terms, read, "(select a (+ x 1))", "x"),
            [terms.read("3")]
        );
        assert_eq!(matches(terms, read, "(select a (* 2 x))", "x"), []);
    }
}
