//! Symbolic execution of the whole automaton, once, in its weak topological order.
//!
//! A point is visited after all that lead to it. The states that have arrived there are merged, and
//! the result is sent along each edge that leaves. A loop is dealt with as a whole, in `summaries`.
//! In the end the path of the state at the error is the formula for all error paths.

mod summaries;

use super::accelerate::Fallback;
use super::automaton::{Automaton, Liveness};
use super::loops::LoopId;
use super::paths::{Path, Paths, State};
use super::{Hindrance, Substitution};
use crate::logic::{ArrayOp, Budget, IdMap, IdSet, Limited, Op, OrderedSet, Sort, Term, Terms};
use crate::programs::program::{Edge, Point, Program, Site};

/// Which runs an encoding stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runs {
    /// `Edge::defined` is ignored, which only adds runs.
    All,
    /// Those whose behaviour is defined.
    Defined,
}

/// The value of an input in the iterations that satisfy a condition. Both speak of
/// `Loop::iteration`.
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
    pub hindrances: IdMap<LoopId, Option<Hindrance>>,
}

impl Encoding {
    /// Of the hindrances, the one that comes first in the source.
    pub fn first_hindrance(&self) -> Option<Hindrance> {
        let hindrances = self.hindrances.values().flatten().copied();
        hindrances.min_by_key(|hindrance| hindrance.site)
    }
}

/// By point, the states that wait there to be merged.
type Arrivals = IdMap<Point, Vec<State>>;

struct Executor<'a> {
    terms: &'a mut Terms,
    automaton: &'a Automaton,
    live: &'a Liveness,
    runs: Runs,
    fallback: Fallback,
    budget: &'a Budget,
    paths: Paths,
    /// By loop, the variables that it has been seen to change.
    changing: Vec<OrderedSet<Term>>,
    /// Which iteration of each loop around is being executed.
    iterations: Vec<Term>,
    /// How many of the loops around are being executed for their summary.
    summarising: usize,
    /// The states that go round a loop more often than it was unrolled.
    cut_off: Vec<State>,
    /// Equations that give names to large arrays.
    definitions: Vec<Term>,
    encoding: Encoding,
}

/// The formula for all error paths. `live` must count the uses that matter to these `runs`.
pub fn encode(
    terms: &mut Terms,
    automaton: &Automaton,
    live: &Liveness,
    runs: Runs,
    fallback: Fallback,
    budget: &Budget,
) -> Limited<Encoding> {
    let encoding = Encoding {
        error: Vec::new(),
        site: terms.fresh("site", &[], Sort::INT),
        cut_off: Vec::new(),
        is_approximate: terms.fresh("approximate", &[], Sort::BOOL),
        counts: Vec::new(),
        supplies: Vec::new(),
        hindrances: IdMap::default(),
    };
    let mut executor = Executor {
        terms,
        automaton,
        live,
        runs,
        fallback,
        budget,
        paths: Paths::default(),
        changing: vec![OrderedSet::default(); automaton.loops.list.len()],
        iterations: Vec::new(),
        summarising: 0,
        cut_off: Vec::new(),
        definitions: Vec::new(),
        encoding,
    };
    let mut arrivals = Arrivals::from_iter([(Program::ENTRY, vec![State::default()])]);
    executor.run(0..automaton.loops.order.len(), &mut arrivals)?;
    let at_error = arrivals.remove(&Program::ERROR).unwrap_or_default();
    Ok(executor.finish(at_error))
}

impl Executor<'_> {
    fn finish(mut self, at_error: Vec<State>) -> Encoding {
        let at_error = self.paths.merge(self.terms, at_error);
        let cut_off = self.paths.merge(self.terms, self.cut_off);
        if let Some(state) = &at_error {
            self.encoding.site = state.values[&self.encoding.site];
        }
        let formulas = |end: Option<State>| match end {
            Some(state) => {
                let conditions = self.paths.since(Path::default(), state.path);
                conditions.chain(self.definitions.iter().copied()).collect()
            }
            None => vec![Term::FALSE],
        };
        Encoding {
            error: formulas(at_error),
            cut_off: formulas(cut_off),
            ..self.encoding
        }
    }

    /// Takes the states that have arrived in a stretch of the order out of that stretch.
    fn run(&mut self, mut stretch: std::ops::Range<usize>, arrivals: &mut Arrivals) -> Limited<()> {
        let loops = &self.automaton.loops;
        while let Some(position) = stretch.next() {
            let point = loops.order[position];
            if let Some(id) = loops.headed_by(point) {
                self.run_loop(id, arrivals)?;
                stretch.start = loops.list[id].stretch.end;
            } else if point != Program::ERROR
                && let Some(state) = self.take(point, arrivals)
            {
                self.step(point, &state, arrivals)?;
            }
        }
        Ok(())
    }

    /// The merged state at a point, if any has arrived.
    fn take(&mut self, point: Point, arrivals: &mut Arrivals) -> Option<State> {
        self.paths.merge(self.terms, arrivals.remove(&point)?)
    }

    /// Sends a state along each edge that leaves its point.
    fn step(&mut self, point: Point, state: &State, arrivals: &mut Arrivals) -> Limited<()> {
        let mut now = Substitution::new(state.values.clone());
        let mut supplied = IdSet::default();
        for edge in self.automaton.edges_from(point) {
            for &input in &edge.inputs {
                if supplied.insert(input) {
                    now.images.insert(input, self.supply(input));
                }
            }
            if let Some(next) = self.follow(edge, state.path, &mut now)? {
                arrivals.entry(edge.to).or_default().push(next);
            }
        }
        self.budget.spend(100 + 30 * now.images.len() as u64)
    }

    /// A new constant for what an input is in the present iterations.
    fn supply(&mut self, input: Term) -> Term {
        let value = self
            .paths
            .unknown(self.terms, "input", self.terms.sort(input));
        let condition = self.terms.and(&self.iterations);
        self.encoding.supplies.push(Supply {
            input,
            condition,
            value,
        });
        value
    }

    /// The state after an edge, unless the edge plainly cannot be taken.
    fn follow(
        &mut self,
        edge: &Edge,
        path: Path,
        now: &mut Substitution,
    ) -> Limited<Option<State>> {
        let defined = match self.runs {
            Runs::All => Term::TRUE,
            Runs::Defined => edge.defined,
        };
        let guard = self.evaluate(now, edge.guard);
        let defined = self.evaluate(now, defined);
        let Some(path) = self.paths.extend(self.terms, path, &[guard?, defined?]) else {
            return Ok(None);
        };
        let updates: IdMap<Term, Term> = edge.updates.iter().copied().collect();
        let mut next = State {
            path,
            ..State::default()
        };
        for &variable in &self.live[edge.to] {
            let value = updates.get(&variable).copied().unwrap_or(variable);
            next.values.insert(variable, self.evaluate(now, value)?);
        }
        // The site is carried like a variable, so that merging says which edge was taken.
        if edge.to == Program::ERROR {
            let Site(number) = edge.site;
            next.values
                .insert(self.encoding.site, self.terms.numeral(number as i64));
        }
        Ok(Some(next))
    }

    /// A term in a state. Reads of accelerated arrays are opened, so that only universals bind
    /// variables in a condition.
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
}
