//! Linear integer arithmetic, exact at any size.
//!
//! Every variable is an integer, so no bound is strict, and a row with a common denominator needs no
//! fractions. Bounds carry a reason of the caller's type, which comes back in conflicts.

mod atoms;
mod cuts;
mod differences;
mod farkas;
mod integer;
mod lattice;
mod projection;
mod simplex;
mod tableau;
mod unbounded;

#[cfg(test)]
mod tests;

pub use atoms::{Arithmetic, AtomId};
pub use cuts::Cut;
pub use farkas::{Separator, farkas_coefficients};
pub use integer::Step;
pub use projection::{Constraint, Projection, Relation};

/// A variable, or a name for a sum of variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type Form = crate::logic::Linear<Var>;

/// Which of a variable's two bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    Lower,
    Upper,
}

impl End {
    #[inline]
    fn upper_if(condition: bool) -> End {
        if condition { End::Upper } else { End::Lower }
    }

    #[inline]
    fn opposite(self) -> End {
        End::upper_if(self == End::Lower)
    }

    /// Whether `value` lies strictly outside a bound at this end.
    #[inline]
    fn excludes(self, bound: &crate::logic::Int, value: &crate::logic::Int) -> bool {
        if self == End::Upper {
            value > bound
        } else {
            value < bound
        }
    }
}
