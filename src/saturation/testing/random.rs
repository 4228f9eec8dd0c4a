//! Random terms over six functors, to test the orderings against their laws and each index against
//! a linear scan.
//!
//! A term is drawn as a shape: a list of choices, each of which picks the next functor or variable
//! in prefix order. A failing case then shrinks as a list does.

use crate::saturation::bank::{Bank, Expr, Functor, FunctorId, SortId};
use crate::saturation::unify::Matcher;
use proptest::collection::vec;
use proptest::prelude::*;

/// How many cases each property is tried on.
pub const CASES: u32 = 1000;
/// The sort of all terms.
pub const SORT: SortId = 1;
pub const UNARY: [FunctorId; 2] = [3, 4];
pub const BINARY: FunctorId = 5;

/// The arities of the functors from 1 on.
const ARITIES: [usize; 6] = [0, 0, 1, 1, 2, 3];

pub fn shape() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 1..7)
}

/// A bank with the six functors. Ranks, weights and arities are in no common order.
pub fn bank() -> Bank {
    let mut bank = Bank::default();
    for (rank, weight) in [(3, 1), (1, 2), (6, 1), (2, 2), (5, 1), (4, 1)] {
        bank.add_functor(Functor {
            weight,
            ..Functor::auxiliary(SORT, rank)
        });
    }
    bank
}

/// The term of a shape, with at most this many different variables.
pub fn term(bank: &mut Bank, shape: &[u8], variables: usize) -> Expr {
    build(bank, &mut shape.iter().copied(), variables)
}

fn build(bank: &mut Bank, choices: &mut dyn Iterator<Item = u8>, variables: usize) -> Expr {
    // Once the choices have run out, constants close the term.
    let choice = usize::from(choices.next().unwrap_or(0)) % (ARITIES.len() + variables);
    let Some(&arity) = ARITIES.get(choice) else {
        return Expr::variable(choice - ARITIES.len(), SORT);
    };
    let args: Vec<Expr> = (0..arity)
        .map(|_| build(bank, choices, variables))
        .collect();
    bank.make(1 + choice as FunctorId, &args)
}

pub fn is_instance(bank: &Bank, term: Expr, pattern: Expr) -> bool {
    Matcher::default().extend(bank, pattern, term)
}
