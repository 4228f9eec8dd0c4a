#![doc = include_str!("../docs/guide/tutorial.md")]

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

mod api;
mod check;
mod fragments;
mod frontend;
mod logic;
mod model;
mod programs;
mod proof;
mod sat;
mod saturation;
mod smt;
mod solver;
mod syntax;

pub use api::{
    Answer, ApiError, Function, IndexedOperator, Integer, Model, Operator, Reason, Solver, Sort,
    Term, Value,
};
pub use frontend::termination;
pub use frontend::{Error, answer_at_limit, bridge, classify, converse, run};
pub use programs::c::DataModel;
pub use solver::{Canceller, Engine, Language, Options, ProofFormat, Report};
pub use syntax::{InputError, InputErrorKind, Location, Source};
