//! A theorem prover for arrays.
//!
//! [`run`] solves a TPTP problem or carries out an SMT-LIB script, and writes what the `saturay`
//! command would print.
//!
//! ```
//! use saturay::{Options, Source};
//!
//! let script = "
//!     (declare-sort Index 0)
//!     (declare-const a (Array Index Bool))
//!     (declare-const i Index)
//!     (assert (not (select (store a i true) i)))
//!     (check-sat)";
//! let mut output = Vec::new();
//! saturay::run(&Source::from_text("write.smt2", script), &Options::default(), &mut output)?;
//! assert_eq!(output, b"unsat\n");
//! # Ok::<(), saturay::Error>(())
//! ```

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

mod arith;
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

pub use frontend::{Error, Language, Report, classify, converse, run};
pub use solver::{Engine, Options};
pub use syntax::{InputError, InputErrorKind, Location, Source};
