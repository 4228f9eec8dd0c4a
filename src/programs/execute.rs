//! Symbolic execution of the whole automaton, once, in its weak topological order.

use super::accelerate::{Body, Changing, Culprit, Summary, summarise};
use super::automaton::{Automaton, Liveness};
use super::paths::{Path, Paths, State};
use super::{Hindrance, Substitution};
use crate::logic::{ArrayOp, Budget, IdMap, IdSet, Limited, Op, OrderedSet, Sort, Term, Terms};
use crate::programs::program::{Edge, Point, Program, Site};

/// An inner loop with at most this many iterations is written out, so that the loop around it is flat.
const LONGEST_WRITTEN_OUT: i64 = 12;
/// How far back along its path the summary of a loop looks for facts.
const MOST_FACTS: usize = 64;
const LARGEST_UNNAMED_ARRAY: usize = 250;

/// What is done with a loop that has no exact summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fallback {
    /// What is not solved takes any value that the invariants allow.
    Approximate,
    /// The same, but a cell that is computed from earlier ones keeps its equation.
    KeepRecurrences,
    Unroll(usize),
}

/// The value of an input in the iterations that satisfy a condition. Both speak of `Loop::iteration`.
#[derive(Clone, Copy)]
pub struct Supply {
    pub input: Term,
    pub condition: Term,
    pub value: Term,
}

/// All error paths at once.
pub struct Encoding {
    /// Satisfiable if the error is reached.
    pub error: Vec<Term>,
    /// The number of the site at which it is reached.
    pub site: Term,
    /// Satisfiable if a run goes on beyond where its loops were unrolled.
    pub cut_off: Vec<Term>,
    /// A constant that is true on every path through an inexact summary.
    pub is_approximate: Term,
    /// The numbers of iterations of the outermost summaries.
    pub counts: Vec<Term>,
    pub supplies: Vec<Supply>,
    /// For each loop that was reached, what keeps its summary from being exact.
    pub hindrances: IdMap<usize, Option<Hindrance>>,
}

type Arrivals = IdMap<Point, Vec<State>>;

struct Executor<'a> {
    terms: &'a mut Terms,
    automaton: &'a Automaton,
    live: &'a Liveness,
    is_strict: bool,
    fallback: Fallback,
    budget: &'a Budget,
    paths: Paths,
    /// By loop, the variables that it has been seen to change.
    changing: Vec<OrderedSet<Term>>,
    /// Which iteration of each loop around is being executed.
    iterations: Vec<Term>,
    /// How many of the loops around are being executed for their summary.
    summarising: usize,
    cut_off: Vec<State>,
    definitions: Vec<Term>,
    encoding: Encoding,
}

/// If `is_strict`, only runs whose behaviour is defined count.
pub fn encode(
    terms: &mut Terms,
    automaton: &Automaton,
    live: &Liveness,
    is_strict: bool,
    fallback: Fallback,
    budget: &Budget,
) -> Limited<Encoding> {
    let (site, is_approximate) = (
        terms.fresh("site", &[], Sort::INT),
        terms.fresh("approximate", &[], Sort::BOOL),
    );
    let (error, cut_off, counts, supplies, hindrances) = Default::default();
    let mut executor = Executor {
        terms,
        automaton,
        live,
        is_strict,
        fallback,
        budget,
        paths: Paths::default(),
        changing: vec![OrderedSet::default(); automaton.loops.list.len()],
        iterations: Vec::new(),
        summarising: 0,
        cut_off: Vec::new(),
        definitions: Vec::new(),
        encoding: Encoding {
            error,
            site,
            cut_off,
            is_approximate,
            counts,
            supplies,
            hindrances,
        },
    };
    let mut arrivals = Arrivals::from_iter([(Program::ENTRY, vec![State::default()])]);
    executor.run(0..automaton.loops.order.len(), &mut arrivals)?;
    let Executor {
        terms,
        mut paths,
        cut_off,
        definitions,
        encoding,
        ..
    } = executor;
    let ends = [
        arrivals.remove(&Program::ERROR).unwrap_or_default(),
        cut_off,
    ]
    .map(|states| paths.merge(terms, states));
    let site = ends[0].as_ref().map_or(site, |state| state.values[&site]);
    let [error, cut_off] = ends.map(|end| {
        end.map_or(vec![Term::FALSE], |state| {
            paths
                .since(Path::default(), state.path)
                .chain(definitions.iter().copied())
                .collect()
        })
    });
    Ok(Encoding {
        error,
        cut_off,
        site,
        ..encoding
    })
}

impl Executor<'_> {
    /// Takes the states that have arrived in a stretch of the order out of that stretch.
    fn run(&mut self, mut stretch: std::ops::Range<usize>, arrivals: &mut Arrivals) -> Limited<()> {
        let loops = &self.automaton.loops;
        while let Some(position) = stretch.next() {
            let point = loops.order[position];
            if let Some(own) = loops.headed_by(point) {
                self.run_loop(own, arrivals)?;
                stretch.start = loops.list[own].stretch.end;
            } else if point != Program::ERROR
                && let Some(state) = self.take(point, arrivals)
            {
                self.step(point, &state, arrivals)?;
            }
        }
        Ok(())
    }

    fn take(&mut self, point: Point, arrivals: &mut Arrivals) -> Option<State> {
        self.paths.merge(self.terms, arrivals.remove(&point)?)
    }

    fn step(&mut self, point: Point, state: &State, arrivals: &mut Arrivals) -> Limited<()> {
        let (mut now, mut supplied) = (Substitution::new(state.values.clone()), IdSet::default());
        for edge in self.automaton.leaving[point].iter().map(|step| &step.edge) {
            for &input in edge.inputs.iter().filter(|&&input| supplied.insert(input)) {
                let value = self
                    .paths
                    .unknown(self.terms, "input", self.terms.sort(input));
                now.0.insert(input, value);
                self.encoding.supplies.push(Supply {
                    input,
                    condition: self.terms.and(&self.iterations),
                    value,
                });
            }
            let conditions = [
                edge.guard,
                if self.is_strict {
                    edge.defined
                } else {
                    Term::TRUE
                },
            ]
            .map(|term| self.evaluate(&mut now, term));
            let conditions = [conditions[0]?, conditions[1]?];
            let Some(path) = self.paths.extend(self.terms, state.path, &conditions) else {
                continue;
            };
            let updates: IdMap<Term, Term> = edge.updates.iter().copied().collect();
            let mut next = State {
                path,
                ..State::default()
            };
            for &variable in &self.live[edge.to] {
                next.values.insert(
                    variable,
                    self.evaluate(&mut now, *updates.get(&variable).unwrap_or(&variable))?,
                );
            }
            if edge.to == Program::ERROR {
                next.values
                    .insert(self.encoding.site, self.terms.numeral(edge.site.0 as i64));
            }
            arrivals.entry(edge.to).or_default().push(next);
        }
        self.budget.spend(100 + 30 * now.0.len() as u64)
    }

    /// A term in a state. Reads of accelerated arrays are opened, so that only universals bind variables in a condition.
    fn evaluate(&mut self, now: &mut Substitution, term: Term) -> Limited<Term> {
        let value = now.apply(self.terms, term);
        if !self.terms.has_binder(value) || self.terms.is_array_sort(self.terms.sort(value)) {
            return Ok(value);
        }
        self.terms.expand_reads(
            value,
            |terms, part| terms.op(part) == Op::Array(ArrayOp::Select) && terms.has_binder(part),
            self.budget,
        )
    }

    /// Executes a loop's body once, from its head if a state is given, and returns the state back at the head.
    fn iterate(
        &mut self,
        own: usize,
        start: Option<&State>,
        which: Term,
        arrivals: &mut Arrivals,
    ) -> Limited<Option<State>> {
        let stretch = self.automaton.loops.list[own].stretch.clone();
        let head = self.automaton.loops.order[stretch.start];
        self.iterations.push(which);
        start.map_or(Ok(()), |state| self.step(head, state, arrivals))?;
        self.run(stretch.start + 1..stretch.end, arrivals)?;
        self.iterations.pop();
        Ok(self.take(head, arrivals))
    }

    fn is_iteration(&mut self, own: usize, number: Term) -> Term {
        self.terms
            .eq(self.automaton.loops.list[own].iteration, number)
    }

    fn run_loop(&mut self, own: usize, arrivals: &mut Arrivals) -> Limited<()> {
        // What enters in the middle gets to the head in iteration -1.
        let before_first = self.terms.numeral(-1);
        let which = self.is_iteration(own, before_first);
        let Some(entry) = self.iterate(own, None, which, arrivals)? else {
            return Ok(());
        };
        let (supplied, unknowns) = (self.encoding.supplies.len(), self.paths.unknowns.len());
        let count = self.terms.fresh("count", &[], Sort::INT);
        let Some(body) = self.body(own, &entry, count)? else {
            self.encoding.hindrances.entry(own).or_default();
            return self.unroll(own, entry, 0, arrivals);
        };
        let summary = summarise(self.terms, &body, self.fallback, self.budget)?;
        let hindrance = summary.culprit.map(|culprit| self.blame(own, culprit));
        let is_short = summary
            .most_iterations
            .is_some_and(|most| most <= LONGEST_WRITTEN_OUT);
        let is_written_out = is_short && (!self.iterations.is_empty() || hindrance.is_some());
        let known = self.encoding.hindrances.entry(own).or_default();
        *known = known.or(hindrance.filter(|_| !is_written_out));
        let depth = match self.fallback {
            _ if is_written_out => summary.most_iterations.map(|most| most as usize),
            Fallback::Unroll(depth) if hindrance.is_some() && self.summarising == 0 => Some(depth),
            _ => None,
        };
        if let Some(depth) = depth {
            self.encoding.supplies.truncate(supplied);
            self.paths.unknowns.truncate(unknowns);
            return self.unroll(own, entry, depth, arrivals);
        }
        let Summary {
            mut conditions,
            finals,
            mut locals,
            unknowns: made,
            ..
        } = summary;
        for supply in &mut self.encoding.supplies[supplied..] {
            (supply.condition, supply.value) = (
                locals.apply(self.terms, supply.condition),
                locals.apply(self.terms, supply.value),
            );
        }
        self.paths.unknowns.extend(made.into_iter().chain([count]));
        self.encoding
            .counts
            .extend((self.summarising == 0).then_some(count));
        conditions.extend(hindrance.map(|_| self.encoding.is_approximate));
        let Some(path) = self.paths.extend(self.terms, entry.path, &conditions) else {
            return Ok(());
        };
        let mut last = State { path, ..entry };
        for (variable, value) in finals {
            last.values.insert(variable, self.named_if_large(value));
        }
        // Every exit, early or not, is taken in the iteration after those that the summary stands for.
        let which = self.is_iteration(own, count);
        self.iterate(own, Some(&last), which, arrivals).map(drop)
    }

    /// Each summary copies the arrays that it reads, so a chain of loops would be quadratic without names.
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

    fn unroll(
        &mut self,
        own: usize,
        mut state: State,
        depth: usize,
        arrivals: &mut Arrivals,
    ) -> Limited<()> {
        for number in 0..=depth {
            let number = self.terms.numeral(number as i64);
            let which = self.is_iteration(own, number);
            let Some(next) = self.iterate(own, Some(&state), which, arrivals)? else {
                return Ok(());
            };
            state = next;
        }
        // Inside a summary a loop is unrolled only as far as it can go.
        self.cut_off.extend((self.summarising == 0).then(|| State {
            path: state.path,
            ..State::default()
        }));
        Ok(())
    }

    /// One iteration from any state that agrees with `entry` on what the loop does not change. None if it cannot come round.
    fn body(&mut self, own: usize, entry: &State, count: Term) -> Limited<Option<Body>> {
        let iteration = self.automaton.loops.list[own].iteration;
        let (supplied, unknowns) = (self.encoding.supplies.len(), self.paths.unknowns.len());
        loop {
            let mut start = entry.clone();
            for variable in &self.changing[own] {
                start.values[variable] =
                    self.terms.fresh("before", &[], self.terms.sort(*variable));
            }
            let which = self.terms.lt(iteration, count);
            self.summarising += 1;
            let end = self.iterate(own, Some(&start), which, &mut Arrivals::default())?;
            self.summarising -= 1;
            let (locals, known) = (
                self.paths.unknowns.split_off(unknowns),
                self.changing[own].len(),
            );
            if let Some(end) = &end {
                self.changing[own].extend(
                    start
                        .values
                        .iter()
                        .filter(|pair| end.values[pair.0] != *pair.1)
                        .map(|pair| *pair.0),
                );
            }
            if let Some(end) = end.as_ref().filter(|_| self.changing[own].len() == known) {
                let describe = |&variable: &Term| {
                    let [entry, before, after] =
                        [entry, &start, end].map(|state| state.values[&variable]);
                    Changing {
                        variable,
                        entry,
                        before,
                        after,
                    }
                };
                let facts = self
                    .paths
                    .since(Path::default(), entry.path)
                    .take(MOST_FACTS);
                return Ok(Some(Body {
                    iteration,
                    count,
                    changing: self.changing[own].iter().map(describe).collect(),
                    guards: self.paths.since(entry.path, end.path).collect(),
                    facts: facts.filter(|&fact| !self.terms.has_binder(fact)).collect(),
                    hints: self.hints(own, &start),
                    is_approximate: self.encoding.is_approximate,
                    locals,
                }));
            }
            self.encoding.supplies.truncate(supplied);
            if end.is_none() {
                return Ok(None);
            }
        }
    }

    /// The conditions in a loop and just after it, read as if they stood at its head.
    fn hints(&mut self, own: usize, start: &State) -> Vec<Term> {
        let automaton = self.automaton;
        let after = automaton
            .edges_in(own)
            .flat_map(|edge| &automaton.leaving[edge.to])
            .map(|step| &step.edge);
        let guards: Vec<Term> = automaton
            .edges_in(own)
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
    fn blame(&self, own: usize, culprit: Culprit) -> Hindrance {
        let assigns = |edge: &&Edge, is_copy: bool| {
            edge.updates.iter().any(|&(variable, value)| {
                Some(variable) == culprit.variable && self.terms.is_constant(value) == is_copy
            })
        };
        let assignment = [false, true].into_iter().find_map(|is_copy| {
            self.automaton
                .edges_in(own)
                .find(|edge| assigns(edge, is_copy))
        });
        let loops = &self.automaton.loops;
        let inner = loops.points(own)[1..]
            .iter()
            .find_map(|&point| loops.headed_by(point));
        let site: Site = assignment.map_or_else(
            || self.automaton.site_of_loop(inner.unwrap_or(own)),
            |edge| edge.site,
        );
        Hindrance {
            site,
            cause: culprit.cause,
        }
    }
}
