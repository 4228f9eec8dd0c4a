//! Programs as control-flow automata over integers, truth values and arrays of these.
//!
//! ```text
//! i = 0;                      ENTRY --[ i := 0 ]-->             2
//! while (i < n) i++;          2     --[ i < n,  i := i + 1 ]--> 2
//! assert(i == n);             2     --[ i >= n and i != n ]-->  ERROR
//! ```
//!
//! Variables and inputs are uninterpreted constants. A variable has no value until an edge assigns
//! one.

use crate::logic::Term;
use std::fmt;

/// A control location. They are numbered from zero, without gaps.
pub type Point = usize;

/// What the front end knows a statement or a clause by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub usize);

/// A guarded assignment that leads from one point to another.
#[derive(Clone, Debug)]
pub struct Edge {
    pub from: Point,
    pub to: Point,
    /// Constants that take any value, anew each time. Only edges that leave one point may share
    /// them.
    pub inputs: Vec<Term>,
    /// The edge can be taken where this holds.
    pub guard: Term,
    /// A run that takes the edge where this is false does not count: its behaviour is undefined, or
    /// an input or a cell is outside its type. Leaving it out only adds runs.
    pub defined: Term,
    /// Simultaneous assignments. The other variables keep their values.
    pub updates: Vec<(Term, Term)>,
    pub site: Site,
}

impl Edge {
    /// The left-hand sides of the updates.
    pub fn assigned_variables(&self) -> impl Iterator<Item = Term> {
        self.updates.iter().map(|&(variable, _)| variable)
    }

    /// The right-hand sides of the updates.
    pub fn assigned_values(&self) -> impl Iterator<Item = Term> {
        self.updates.iter().map(|&(_, value)| value)
    }
}

/// A kind of undefined behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Undefined {
    Overflow,
    OutOfBounds,
    DivisionByZero,
    ShiftCount,
    NegativeShifted,
    ArrayLength,
    Freed,
    NullPointer,
    UnsetPointer,
    UnrelatedPointers,
    InvalidFree,
    ReadOnly,
    Overlap,
    MissingValue,
    Unreachable,
}

impl fmt::Display for Undefined {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Undefined::Overflow => "signed overflow",
            Undefined::OutOfBounds => "an index out of bounds",
            Undefined::DivisionByZero => "division by zero",
            Undefined::ShiftCount => "a shift by a negative or too large count",
            Undefined::NegativeShifted => "a left shift of a negative number",
            Undefined::ArrayLength => "an array length below 1",
            Undefined::Freed => "the use of a freed array",
            Undefined::NullPointer => "the use of a null pointer",
            Undefined::UnsetPointer => "the use of a pointer that has no value",
            Undefined::UnrelatedPointers => {
                "the order or distance of pointers into different arrays"
            }
            Undefined::InvalidFree => "`free` of what `malloc` did not return",
            Undefined::ReadOnly => "a write to a string literal",
            Undefined::Overlap => "a copy between ranges that overlap",
            Undefined::MissingValue => "the use of a value that a function did not return",
            Undefined::Unreachable => "a call of `__builtin_unreachable`",
        })
    }
}

/// Why a run is led to the error where the program has no assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trap {
    Undefined(Undefined),
    /// It does one of these things, which are not modelled. Then there is no verdict.
    Unsupported(&'static str),
}

/// An operation whose behaviour is undefined unless a condition holds. Its terms speak of the state
/// at `from`.
///
/// The condition is also part of `defined` on the edges that carry the operation out.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub from: Point,
    pub inputs: Vec<Term>,
    /// A run gets from the point to the operation, with its behaviour defined, where all of these
    /// hold.
    pub context: Vec<Term>,
    pub condition: Term,
    pub kind: Undefined,
    pub site: Site,
}

/// A recursive function, whose points no edge from outside leads to.
#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub entry: Point,
    pub exit: Point,
    /// The variables that get the arguments, and those that hold the results at the exit.
    pub parameters: Vec<Term>,
    pub results: Vec<Term>,
    /// The variables that it uses, and of which a call does not have its own copies.
    pub shared: Vec<Term>,
    /// Those of them that it may assign.
    pub assigned: Vec<Term>,
}

/// A way from one point to another through a procedure.
#[derive(Clone, Debug)]
pub struct Call {
    pub from: Point,
    pub to: Point,
    /// A position in [`Program::procedures`].
    pub procedure: usize,
    /// The caller's variables that hold the arguments, and those that get the results.
    pub arguments: Vec<Term>,
    pub results: Vec<Term>,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub struct Program {
    /// How many there are.
    pub points: usize,
    pub edges: Vec<Edge>,
    pub procedures: Vec<Procedure>,
    pub calls: Vec<Call>,
    /// They explain where runs are cut off. No verdict depends on them.
    pub hazards: Vec<Hazard>,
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
        Program {
            points: 2,
            edges: Vec::new(),
            procedures: Vec::new(),
            calls: Vec::new(),
            hazards: Vec::new(),
        }
    }
}
