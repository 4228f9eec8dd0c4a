//! The output side of the translation: the edges of the automaton, and the terms on them.
//!
//! Nothing here knows about C's statements or names. Each file builds on those before it:
//!
//! | file | job |
//! | --- | --- |
//! | `value` | the symbolic value of a C expression |
//! | `events` | what evaluations do, and whether their order matters |
//! | `reachable` | drops dead code from a finished automaton |
//! | `builder` | collects assignments and conditions into edges |
//! | `conversions` | changes of type, wrapping and overflow |
//! | `bits` | shifts and bitwise operators |
//! | `arithmetic` | the other operators |

pub mod arithmetic;
mod bits;
mod builder;
pub mod conversions;
mod events;
mod reachable;
mod value;

pub use builder::{Builder, OpenEdge, Origin};
pub use events::{Event, order_matters};
pub use value::{Value, Variable};
