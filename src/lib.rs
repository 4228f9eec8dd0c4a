#![doc = include_str!("../docs/tutorial.md")]

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

mod api;
mod arith;
mod check;
mod decide;
mod frontend;
mod ground;
mod logic;
mod model;
mod program;
mod proof;
mod reach;
mod sat;
mod saturation;
mod solver;
mod syntax;

pub use api::{Answer, ApiError, Function, Integer, Model, Operator, Reason, Solver, Sort, Term, Value};
pub use frontend::termination;
pub use frontend::{Error, answer_at_limit, bridge, classify, converse, run};
pub use solver::{Canceller, Engine, Language, Options, Report};
pub use syntax::c::DataModel;
pub use syntax::{InputError, InputErrorKind, Location, Source};
