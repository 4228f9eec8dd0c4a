//! The execution of a loop: by a summary of any number of iterations, or by unrolling.
//!
//! The body is executed once from a state in which the variables that change are new constants.
//! `accelerate` turns that into a summary of `count` complete iterations. Then the body is executed
//! once more from the state after those, and only the exits from the loop are kept. So a `break` or
//! an error in the body needs no treatment of its own.

use super::{Arrivals, Executor};
use crate::logic::{Limited, Op, Sort, Term};
use crate::programs::accelerate::{
    Body, Changing, Culprit, Fallback, Summary, summarise, without_wraps,
};
use crate::programs::loops::LoopId;
use crate::programs::paths::{Path, State};
use crate::programs::program::Edge;
use crate::programs::{Hindrance, Substitution};

/// An inner loop with at most this many iterations is written out, so that the loop around it is
/// flat.
const LONGEST_WRITTEN_OUT: i64 = 12;
/// How far back along its path the summary of a loop looks for facts.
const MOST_FACTS: usize = 64;
/// An array with more subterms gets a name. A smaller one stays in place, where reads of it open.
const LARGEST_UNNAMED_ARRAY: usize = 250;

impl Executor<'_> {
    /// Executes a loop's body once, from its head if a state is given, and returns the state back
    /// at the head.
    fn iterate(
        &mut self,
        id: LoopId,
        start: Option<&State>,
        which: Term,
        arrivals: &mut Arrivals,
    ) -> Limited<Option<State>> {
        let stretch = self.automaton.loops.list[id].stretch.clone();
        let head = self.automaton.loops.order[stretch.start];
        self.iterations.push(which);
        if let Some(state) = start {
            self.step(head, state, arrivals)?;
        }
        self.run(stretch.start + 1..stretch.end, arrivals)?;
        self.iterations.pop();
        Ok(self.take(head, arrivals))
    }

    fn is_iteration(&mut self, id: LoopId, number: Term) -> Term {
        self.terms
            .eq(self.automaton.loops.list[id].iteration, number)
    }

    /// Takes the states that have arrived in a loop to its exits.
    pub(super) fn run_loop(&mut self, id: LoopId, arrivals: &mut Arrivals) -> Limited<()> {
        // What enters in the middle gets to the head in iteration -1.
        let before_first = self.terms.numeral(-1);
        let which = self.is_iteration(id, before_first);
        let Some(entry) = self.iterate(id, None, which, arrivals)? else {
            return Ok(());
        };
        let earlier_supplies = self.encoding.supplies.len();
        let earlier_unknowns = self.paths.unknowns.len();
        let count = self.terms.fresh("count", &[], Sort::INT);
        let Some(body) = self.body(id, &entry, count)? else {
            self.encoding.hindrances.entry(id).or_default();
            return self.unroll(id, entry, 0, arrivals);
        };
        let body = without_wraps(self.terms, body, self.budget)?;
        let mut summary = summarise(self.terms, &body, self.fallback, self.budget)?;
        if let Some(depth) = self.depth_to_unroll(id, &summary) {
            self.encoding.supplies.truncate(earlier_supplies);
            self.paths.unknowns.truncate(earlier_unknowns);
            return self.unroll(id, entry, depth, arrivals);
        }
        for supply in &mut self.encoding.supplies[earlier_supplies..] {
            supply.condition = summary.locals.apply(self.terms, supply.condition);
            supply.value = summary.locals.apply(self.terms, supply.value);
        }
        if let Some(last) = self.state_after(entry, summary, count) {
            // Every exit, early or not, is taken in the iteration after those of the summary.
            let which = self.is_iteration(id, count);
            self.iterate(id, Some(&last), which, arrivals)?;
        }
        Ok(())
    }

    /// None if the summary is to be used. Also records what keeps the loop from being exact.
    fn depth_to_unroll(&mut self, id: LoopId, summary: &Summary) -> Option<usize> {
        let hindrance = summary.culprit.map(|culprit| self.blame(id, culprit));
        let recorded = self.encoding.hindrances.entry(id).or_default();
        let is_inner = !self.iterations.is_empty();
        if let Some(most) = summary.most_iterations
            && most <= LONGEST_WRITTEN_OUT
            && (is_inner || hindrance.is_some())
        {
            return Some(most as usize);
        }
        *recorded = recorded.or(hindrance);
        match self.fallback {
            Fallback::Unroll(depth) if hindrance.is_some() && self.summarising == 0 => Some(depth),
            Fallback::Unroll(_) | Fallback::Approximate | Fallback::KeepRecurrences => None,
        }
    }

    /// The state at the head after `count` iterations, unless the summary is plainly false.
    fn state_after(&mut self, entry: State, summary: Summary, count: Term) -> Option<State> {
        self.paths.unknowns.extend(summary.unknowns);
        self.paths.unknowns.push(count);
        if self.summarising == 0 {
            self.encoding.counts.push(count);
        }
        let mut conditions = summary.conditions;
        if summary.culprit.is_some() {
            conditions.push(self.encoding.is_approximate);
        }
        let path = self.paths.extend(self.terms, entry.path, &conditions)?;
        let mut last = State { path, ..entry };
        for (variable, value) in summary.finals {
            last.values.insert(variable, self.named_if_large(value));
        }
        Some(last)
    }

    /// Each summary copies the arrays that it reads, so a chain of loops would be quadratic without
    /// names.
    fn named_if_large(&mut self, value: Term) -> Term {
        if self.summarising > 0
            || self.terms.op(value) != Op::Lambda
            || self.terms.subterms(&[value]).len() <= LARGEST_UNNAMED_ARRAY
        {
            return value;
        }
        let name = self.terms.fresh("array", &[], self.terms.sort(value));
        self.definitions
            .push(self.terms.make(Op::Eq, &[name, value]));
        name
    }

    /// Executes `depth` complete iterations, and the exits of one more.
    fn unroll(
        &mut self,
        id: LoopId,
        mut state: State,
        depth: usize,
        arrivals: &mut Arrivals,
    ) -> Limited<()> {
        for number in 0..=depth {
            let number = self.terms.numeral(number as i64);
            let which = self.is_iteration(id, number);
            let Some(next) = self.iterate(id, Some(&state), which, arrivals)? else {
                return Ok(());
            };
            state = next;
        }
        // Inside a summary a loop is unrolled only as far as it can go.
        if self.summarising == 0 {
            self.cut_off.push(State {
                path: state.path,
                ..State::default()
            });
        }
        Ok(())
    }

    /// One iteration from any state that agrees with `entry` on what the loop does not change. None
    /// if it cannot come round.
    fn body(&mut self, id: LoopId, entry: &State, count: Term) -> Limited<Option<Body>> {
        let iteration = self.automaton.loops.list[id].iteration;
        let earlier_supplies = self.encoding.supplies.len();
        let earlier_unknowns = self.paths.unknowns.len();
        // Variables are taken to be constant until an execution of the body shows otherwise.
        loop {
            let mut start = entry.clone();
            for variable in &self.changing[id] {
                start.values[variable] =
                    self.terms.fresh("before", &[], self.terms.sort(*variable));
            }
            let which = self.terms.lt(iteration, count);
            self.summarising += 1;
            let end = self.iterate(id, Some(&start), which, &mut Arrivals::default())?;
            self.summarising -= 1;
            let locals = self.paths.unknowns.split_off(earlier_unknowns);
            let Some(end) = end else {
                self.encoding.supplies.truncate(earlier_supplies);
                return Ok(None);
            };
            let known = self.changing[id].len();
            for (variable, &value) in &start.values {
                if end.values[variable] != value {
                    self.changing[id].insert(*variable);
                }
            }
            if self.changing[id].len() > known {
                self.encoding.supplies.truncate(earlier_supplies);
                continue;
            }
            let describe = |&variable: &Term| Changing {
                variable,
                entry: entry.values[&variable],
                before: start.values[&variable],
                after: end.values[&variable],
            };
            let facts = self
                .paths
                .since(Path::default(), entry.path)
                .take(MOST_FACTS);
            return Ok(Some(Body {
                iteration,
                count,
                changing: self.changing[id].iter().map(describe).collect(),
                guards: self.paths.since(entry.path, end.path).collect(),
                facts: facts.filter(|&fact| !self.terms.has_binder(fact)).collect(),
                hints: self.hints(id, &start),
                is_approximate: self.encoding.is_approximate,
                locals,
            }));
        }
    }

    /// The conditions in a loop and just after it, read as if they stood at its head.
    fn hints(&mut self, id: LoopId, start: &State) -> Vec<Term> {
        let automaton = self.automaton;
        let after = automaton
            .edges_in(id)
            .flat_map(|edge| automaton.edges_from(edge.to));
        let guards: Vec<Term> = automaton
            .edges_in(id)
            .chain(after)
            .map(|edge| edge.guard)
            .collect();
        let mut atoms = self
            .terms
            .subterms_where(&guards, |term| self.terms.is_connective(term));
        let is_known =
            |&part: &Term| !self.terms.is_constant(part) || start.values.contains_key(&part);
        atoms.retain(|&atom| {
            !self.terms.is_connective(atom) && self.terms.subterms(&[atom]).iter().all(is_known)
        });
        let mut now = Substitution::new(start.values.clone());
        atoms
            .into_iter()
            .map(|atom| now.apply(self.terms, atom))
            .collect()
    }

    /// The statement that is responsible for a culprit.
    fn blame(&self, id: LoopId, culprit: Culprit) -> Hindrance {
        let assignment = |is_wanted: &dyn Fn(Term) -> bool| {
            let assigns = |edge: &&Edge| {
                edge.updates.iter().any(|&(variable, value)| {
                    Some(variable) == culprit.variable && is_wanted(value)
                })
            };
            self.automaton.edges_in(id).find(assigns)
        };
        // A computation says more than a copy of another variable.
        let computation = assignment(&|value| !self.terms.is_constant(value));
        let site = match computation.or_else(|| assignment(&|_| true)) {
            Some(edge) => edge.site,
            None => {
                let loops = &self.automaton.loops;
                let inner = loops.points(id)[1..]
                    .iter()
                    .find_map(|&point| loops.headed_by(point));
                self.automaton.site_of_loop(inner.unwrap_or(id))
            }
        };
        Hindrance {
            site,
            cause: culprit.cause,
        }
    }
}
