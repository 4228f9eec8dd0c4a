//! The inverted path index: which programs a change to an application can give new matches.
//!
//! ```text
//! triggers   f(g(x))   h(y, g(y))   g(z)
//!
//! g  -+-  run the program of g(z)
//!     +-  up to an f, as its first argument   ->  run the program of f(g(x))
//!     +-  up to an h, as its second argument  ->  run the program of h(y, g(y))
//! ```
//!
//! So an axiom costs nothing until a query mentions its symbols.

use super::applications::{ApplicationId, Applications, Head, Place};
use super::program::Path;
use crate::logic::{IdMap, IdSet};
use crate::smt::egraph::EGraph;

/// A vertex of the index. Paths that begin alike share their first vertices.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stop(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ProgramId {
    pub axiom: usize,
    pub position: usize,
}

/// A program, with an application at which it is to be run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attempt {
    pub program: ProgramId,
    pub start: ApplicationId,
}

#[derive(Default)]
struct Vertex {
    onward: Vec<(Place, Stop)>,
    /// Those of the axioms that are active.
    programs: Vec<ProgramId>,
}

#[derive(Default)]
pub struct Paths {
    first: IdMap<Head, Stop>,
    vertices: Vec<Vertex>,
    /// Where programs have been entered, oldest first.
    entered: Vec<Stop>,
    /// What has been looked at since the last [`Paths::take_attempts`].
    visited: IdSet<(ApplicationId, Stop)>,
    attempts: Vec<Attempt>,
}

impl Paths {
    /// The vertex at which a path ends.
    pub fn end_of(&mut self, path: &Path) -> Stop {
        let new = |vertices: &mut Vec<Vertex>| {
            vertices.push(Vertex::default());
            Stop(vertices.len() as u32 - 1)
        };
        let mut stop = *self
            .first
            .entry(path.head)
            .or_insert_with(|| new(&mut self.vertices));
        for &place in &path.places {
            let from = stop.0 as usize;
            stop = match self.vertices[from]
                .onward
                .iter()
                .find(|(known, _)| *known == place)
            {
                Some(&(_, next)) => next,
                None => {
                    let next = new(&mut self.vertices);
                    self.vertices[from].onward.push((place, next));
                    next
                }
            };
        }
        stop
    }

    pub fn enter(&mut self, stop: Stop, program: ProgramId) {
        self.vertices[stop.0 as usize].programs.push(program);
        self.entered.push(stop);
    }

    pub fn attempt(&mut self, attempt: Attempt) {
        self.attempts.push(attempt);
    }

    /// Takes in that an application is new, or that the class of one of its arguments has grown.
    pub fn note_change(&mut self, graph: &EGraph, applications: &Applications, id: ApplicationId) {
        if let Some(&stop) = self.first.get(&applications[id].head) {
            self.visit(graph, applications, id, stop);
        }
    }

    /// Takes in that an application has joined another class.
    pub fn note_move(&mut self, graph: &EGraph, applications: &Applications, id: ApplicationId) {
        if let Some(&stop) = self.first.get(&applications[id].head) {
            self.climb(graph, applications, id, stop);
        }
    }

    fn visit(
        &mut self,
        graph: &EGraph,
        applications: &Applications,
        start: ApplicationId,
        stop: Stop,
    ) {
        if self.visited.insert((start, stop)) {
            let programs = self.vertices[stop.0 as usize].programs.iter();
            self.attempts
                .extend(programs.map(|&program| Attempt { program, start }));
            self.climb(graph, applications, start, stop);
        }
    }

    fn climb(
        &mut self,
        graph: &EGraph,
        applications: &Applications,
        id: ApplicationId,
        stop: Stop,
    ) {
        for edge in 0..self.vertices[stop.0 as usize].onward.len() {
            let (place, next) = self.vertices[stop.0 as usize].onward[edge];
            for user in applications.using(graph, place, applications[id].node) {
                self.visit(graph, applications, user, next);
            }
        }
    }

    pub fn take_attempts(&mut self) -> Vec<Attempt> {
        if !self.visited.is_empty() {
            self.visited = IdSet::default();
        }
        std::mem::take(&mut self.attempts)
    }

    pub fn mark(&self) -> usize {
        self.entered.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        self.take_attempts();
        for stop in self.entered.drain(mark..) {
            self.vertices[stop.0 as usize].programs.pop();
        }
    }
}
