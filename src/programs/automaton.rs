//! The automaton that is analysed: simplified, ordered, and sliced to what the error depends on.

use super::Hindrance;
use super::loops::Loops;
use super::simplify::{Transition, determinise, transitions};
use crate::logic::{Budget, IdSet, Limited, OrderedSet, Term, Terms};
use crate::programs::program::{Edge, Point, Program, Site};

pub struct Automaton {
    /// By point, the transitions that leave it.
    pub leaving: Vec<Vec<Transition>>,
    pub loops: Loops,
    /// The inputs that only choose among edges.
    pub choices: IdSet<Term>,
    previous: Vec<Vec<Point>>,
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
    let (mut found, mut done) = (OrderedSet::from_iter([start]), 0);
    while let Some(point) = found.get_index(done).copied() {
        found.extend(&links[point]);
        done += 1;
    }
    found
}

impl Automaton {
    /// Unless `keeps_dead_ends`, what cannot lead to the error is left out.
    pub fn new(
        terms: &mut Terms,
        program: &Program,
        keeps_dead_ends: bool,
        budget: &Budget,
    ) -> Limited<Result<Automaton, Hindrance>> {
        Self::build(terms, program, keeps_dead_ends, budget, |terms, own| {
            determinise(terms, own, budget)
        })
    }

    /// For a program in which definedness leaves at most one edge open. Only strict encodings may use it.
    pub fn of_exclusive_edges(
        terms: &mut Terms,
        program: &Program,
        budget: &Budget,
    ) -> Limited<Result<Automaton, Hindrance>> {
        Self::build(terms, program, false, budget, |_, _| Ok(None))
    }

    fn build(
        terms: &mut Terms,
        program: &Program,
        keeps_dead_ends: bool,
        budget: &Budget,
        add_choice: impl Fn(&mut Terms, &mut [Transition]) -> Limited<Option<Term>>,
    ) -> Limited<Result<Automaton, Hindrance>> {
        let (mut given, mut previous) = (
            vec![Vec::new(); program.points],
            vec![Vec::new(); program.points],
        );
        program
            .edges
            .iter()
            .for_each(|edge| previous[edge.to].push(edge.from));
        let dangerous = reachable(Program::ERROR, &previous);
        let kept = program
            .edges
            .iter()
            .filter(|edge| keeps_dead_ends || dangerous.contains(&edge.to));
        kept.for_each(|edge| given[edge.from].push(edge));
        let (mut leaving, mut choices) = (Vec::new(), IdSet::default());
        for edges in given {
            let mut own = transitions(terms, &edges, budget)?;
            choices.extend(add_choice(terms, &mut own)?);
            leaving.push(own);
        }
        let next: Vec<Vec<Point>> = leaving
            .iter()
            .map(|own| own.iter().map(|step| step.edge.to).collect())
            .collect();
        let points: Vec<Point> = reachable(Program::ENTRY, &next).into_iter().collect();
        previous.iter_mut().for_each(Vec::clear);
        points
            .iter()
            .for_each(|&from| next[from].iter().for_each(|&to| previous[to].push(from)));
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

    /// The edges that start in a loop.
    pub fn edges_in(&self, own: usize) -> impl Iterator<Item = &Edge> {
        self.loops
            .points(own)
            .iter()
            .flat_map(|&point| &self.leaving[point])
            .map(|step| &step.edge)
    }

    pub fn site_of_loop(&self, own: usize) -> Site {
        let stays = |edge: &&Edge| self.loops.around[edge.to].contains(&own);
        self.edges_in(own)
            .find(stays)
            .expect("a loop has an edge")
            .site
    }

    /// A variable is live if a use depends on it. Feeding only variables that are dead is no use.
    pub fn liveness(&self, terms: &Terms, uses: Uses, budget: &Budget) -> Limited<Liveness> {
        let mut live: Liveness = vec![OrderedSet::default(); self.leaving.len()];
        let mut pending: std::collections::BTreeSet<usize> = (0..self.loops.order.len()).collect();
        while let Some(position) = pending.pop_last() {
            let point = self.loops.order[position];
            let known = live[point].len();
            for Transition { edge, original } in &self.leaving[point] {
                let (mut roots, mut passed) = (vec![edge.guard], live[edge.to].clone());
                roots.extend((uses != Uses::Guards).then_some(edge.defined));
                roots.extend(
                    edge.updates
                        .iter()
                        .filter(|update| passed.swap_remove(&update.0))
                        .map(|update| update.1),
                );
                if uses == Uses::Everything {
                    roots.extend(
                        original
                            .updates
                            .iter()
                            .map(|update| update.1)
                            .chain([original.guard, original.defined]),
                    );
                }
                let read = terms.subterms(&roots);
                budget.spend(10 * (read.len() + passed.len()) as u64)?;
                passed.extend(
                    read.into_iter()
                        .filter(|&term| terms.is_constant(term) && !edge.inputs.contains(&term)),
                );
                live[point].extend(passed);
            }
            if live[point].len() > known {
                pending.extend(
                    self.previous[point]
                        .iter()
                        .map(|&earlier| self.loops.position[earlier]),
                );
            }
        }
        Ok(live)
    }
}
