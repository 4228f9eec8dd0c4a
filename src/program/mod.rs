//! Programs as control-flow automata over integers, truth values and arrays of these.
//!
//! Variables and inputs are uninterpreted constants. A variable has no value until an edge assigns one.

use crate::logic::Term;

/// A control location. They are numbered from zero, without gaps.
pub type Point = usize;

/// What the front end knows a statement or a clause by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub usize);

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: Point,
    pub to: Point,
    /// Constants that take any value, anew each time. Only edges that leave one point may share them.
    pub inputs: Vec<Term>,
    /// The edge can be taken where this holds.
    pub guard: Term,
    /// A run that takes the edge where this is false does not count: its behaviour is undefined, or an
    /// input or a cell is outside its type. Leaving it out only adds runs.
    pub defined: Term,
    /// Simultaneous assignments. The other variables keep their values.
    pub updates: Vec<(Term, Term)>,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub points: usize,
    pub edges: Vec<Edge>,
}

impl Program {
    /// Where every run starts. No edge leads to it.
    pub const ENTRY: Point = 0;
    /// A program is safe if no run gets here. No edge leaves it.
    pub const ERROR: Point = 1;

    pub fn new_point(&mut self) -> Point {
        self.points += 1;
        self.points - 1
    }
}

impl Default for Program {
    fn default() -> Program {
        Program { points: 2, edges: Vec::new() }
    }
}
