//! Presburger arithmetic, linear over the integers and here the reals too, with any alternation of
//! quantifiers.
//!
//! Quantifiers are not eliminated all at once, which can be exponential. Two ground solvers play a
//! `game`, and only the `cube` around a losing move is eliminated.

mod cube;
mod game;
mod reals;

pub use cube::project;
pub use game::{Game, Player};

use crate::logic::{ArithOp, Op, RealOp, Sort, Term, Terms};

/// Whether Presburger arithmetic has the operation at the top of this term.
pub fn is_presburger_operation(terms: &Terms, term: Term) -> bool {
    let is_scalar = |term: &Term| matches!(terms.sort(*term), Sort::BOOL | Sort::INT | Sort::REAL);
    if !is_scalar(&term) {
        return false;
    }
    match terms.op(term) {
        Op::Arith(ArithOp::Mul) => terms.as_multiple(term).is_some(),
        Op::Arith(ArithOp::Div | ArithOp::Mod) => {
            let divisor = terms.as_numeral(terms.args(term)[1]);
            divisor.is_some_and(|divisor| divisor.is_positive())
        }
        Op::Arith(ArithOp::Numeral(_) | ArithOp::Add | ArithOp::Le) | Op::Ite | Op::Variable(_) => {
            true
        }
        Op::Real(RealOp::Mul) => terms.as_real_multiple(term).is_some(),
        Op::Real(RealOp::Numeral(_) | RealOp::Add | RealOp::Le) => true,
        Op::Real(RealOp::FromInt | RealOp::Floor) => true,
        op if op == Op::Eq || terms.is_connective(term) => terms.args(term).iter().all(is_scalar),
        _ => false,
    }
}
