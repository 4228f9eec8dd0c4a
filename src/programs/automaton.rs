//! The automaton that is analysed: simplified, ordered, and sliced to what the error depends on.
//!
//! Slicing has two parts. Edges from which the error cannot be reached are dropped, and a backward
//! dataflow analysis finds the live variables. A loop such as `sum += a[i]` has no exact summary,
//! but is accelerated all the same if nothing tests `sum`.

use super::Hindrance;
use super::loops::{LoopId, Loops};
use super::simplify::{Transition, determinise, transitions};
use crate::logic::{Budget, IdSet, Limited, OrderedSet, Term, Terms};
use crate::programs::program::{Edge, Point, Program, Site};
use std::collections::BTreeSet;

/// A program whose inputs determine its run.
pub struct Automaton {
    /// By point, the transitions that leave it.
    pub leaving: Vec<Vec<Transition>>,
    pub loops: Loops,
    /// The inputs that only choose among edges.
    pub choices: IdSet<Term>,
    /// By point, the reachable points with an edge to it.
    previous: Vec<Vec<Point>>,
}

/// What becomes of the edges from which the error cannot be reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DeadEnds {
    Keep,
    Drop,
}

/// By point, the variables whose values there matter.
pub type Liveness = Vec<OrderedSet<Term>>;

/// What counts as a use of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Uses {
    Guards,
    GuardsAndDefinedness,
    /// All that the edges as given read.
    Everything,
}

/// The points that `start` leads to along `links`, itself first.
fn reachable(start: Point, links: &[Vec<Point>]) -> OrderedSet<Point> {
    let mut found = OrderedSet::from_iter([start]);
    let mut done = 0;
    while let Some(point) = found.get_index(done).copied() {
        found.extend(&links[point]);
        done += 1;
    }
    found
}

impl Automaton {
    /// Fails on recursion, on arrays of arrays, and if loops are nested too deeply.
    pub fn new(
        terms: &mut Terms,
        program: &Program,
        dead_ends: DeadEnds,
        budget: &Budget,
    ) -> Limited<Result<Automaton, Hindrance>> {
        Self::build(terms, program, dead_ends, budget, |terms, leaving| {
            determinise(terms, leaving, budget)
        })
    }

    /// For a program in which definedness leaves at most one edge open. Only encodings of defined
    /// runs may use it.
    pub fn of_exclusive_edges(
        terms: &mut Terms,
        program: &Program,
        budget: &Budget,
    ) -> Limited<Result<Automaton, Hindrance>> {
        Self::build(terms, program, DeadEnds::Drop, budget, |_, _| Ok(None))
    }

    fn build(
        terms: &mut Terms,
        program: &Program,
        dead_ends: DeadEnds,
        budget: &Budget,
        add_choice: impl Fn(&mut Terms, &mut [Transition]) -> Limited<Option<Term>>,
    ) -> Limited<Result<Automaton, Hindrance>> {
        if let Some(hindrance) = beyond_automata(terms, program) {
            return Ok(Err(hindrance));
        }
        let mut leaving = Vec::new();
        let mut choices = IdSet::default();
        for edges in edges_by_point(program, dead_ends) {
            let mut steps = transitions(terms, &edges, budget)?;
            choices.extend(add_choice(terms, &mut steps)?);
            leaving.push(steps);
        }
        let targets = |steps: &Vec<Transition>| steps.iter().map(|step| step.edge.to).collect();
        let next: Vec<Vec<Point>> = leaving.iter().map(targets).collect();
        let points: Vec<Point> = reachable(Program::ENTRY, &next).into_iter().collect();
        let mut previous = vec![Vec::new(); program.points];
        for &from in &points {
            for &to in &next[from] {
                previous[to].push(from);
            }
        }
        Ok(match Loops::new(terms, &points, &next, &previous) {
            Ok(loops) => Ok(Automaton {
                leaving,
                loops,
                choices,
                previous,
            }),
            Err(head) => Err(Hindrance {
                site: leaving[head][0].edge.site,
                cause: "loops are nested more than 16 deep",
            }),
        })
    }

    /// The simplified edges.
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.leaving.iter().flatten().map(|step| &step.edge)
    }

    pub fn edges_from(&self, point: Point) -> impl Iterator<Item = &Edge> {
        self.leaving[point].iter().map(|step| &step.edge)
    }

    /// The edges that start in a loop.
    pub fn edges_in(&self, id: LoopId) -> impl Iterator<Item = &Edge> {
        self.loops
            .points(id)
            .iter()
            .flat_map(|&point| self.edges_from(point))
    }

    /// The site of the first edge that stays in a loop.
    pub fn site_of_loop(&self, id: LoopId) -> Site {
        let stays = |edge: &&Edge| self.loops.around[edge.to].contains(&id);
        self.edges_in(id)
            .find(stays)
            .expect("a loop has an edge")
            .site
    }

    /// A variable is live if a use depends on it. Feeding only variables that are dead is no use.
    pub fn liveness(&self, terms: &Terms, uses: Uses, budget: &Budget) -> Limited<Liveness> {
        let mut live: Liveness = vec![OrderedSet::default(); self.leaving.len()];
        // Facts flow backwards, so the last position in the order is taken first.
        let mut pending: BTreeSet<usize> = (0..self.loops.order.len()).collect();
        while let Some(position) = pending.pop_last() {
            let point = self.loops.order[position];
            let known = live[point].len();
            for step in &self.leaving[point] {
                let before = live_before(terms, step, &live[step.edge.to], uses, budget)?;
                live[point].extend(before);
            }
            if live[point].len() > known {
                for &earlier in &self.previous[point] {
                    pending.insert(self.loops.position[earlier]);
                }
            }
        }
        Ok(live)
    }
}

fn beyond_automata(terms: &Terms, program: &Program) -> Option<Hindrance> {
    if let Some(call) = program.calls.first() {
        return Some(Hindrance {
            site: call.site,
            cause: "acceleration does not take recursion",
        });
    }
    let is_nested = |variable: Term| {
        terms
            .array_parts(terms.sort(variable))
            .is_some_and(|(_, element)| terms.is_array_sort(element))
    };
    let edge = program
        .edges
        .iter()
        .rfind(|edge| edge.assigned_variables().any(is_nested))?;
    Some(Hindrance {
        site: edge.site,
        cause: "acceleration takes only arrays of one dimension",
    })
}

fn edges_by_point(program: &Program, dead_ends: DeadEnds) -> Vec<Vec<&Edge>> {
    let mut previous = vec![Vec::new(); program.points];
    for edge in &program.edges {
        previous[edge.to].push(edge.from);
    }
    let leading_to_error = reachable(Program::ERROR, &previous);
    let mut leaving = vec![Vec::new(); program.points];
    for edge in &program.edges {
        if dead_ends == DeadEnds::Keep || leading_to_error.contains(&edge.to) {
            leaving[edge.from].push(edge);
        }
    }
    leaving
}

/// The variables that are live before a transition, given those that are live after it.
fn live_before(
    terms: &Terms,
    step: &Transition,
    after: &OrderedSet<Term>,
    uses: Uses,
    budget: &Budget,
) -> Limited<OrderedSet<Term>> {
    let Transition { edge, original } = step;
    let mut live = after.clone();
    let mut used = vec![edge.guard];
    if uses != Uses::Guards {
        used.push(edge.defined);
    }
    for (variable, value) in &edge.updates {
        if live.swap_remove(variable) {
            used.push(*value);
        }
    }
    if uses == Uses::Everything {
        used.extend(original.assigned_values());
        used.extend([original.guard, original.defined]);
    }
    let read = terms.subterms(&used);
    budget.spend(10 * (read.len() + live.len()) as u64)?;
    let is_variable = |term: &Term| terms.is_constant(*term) && !edge.inputs.contains(term);
    live.extend(read.into_iter().filter(is_variable));
    Ok(live)
}
