//! Presburger arithmetic with any alternation of quantifiers.

mod cube;
mod game;

pub use cube::project;
pub use game::{Game, Player};

use crate::logic::{ArithOp, Op, Sort, Term, Terms};

/// Whether Presburger arithmetic has the operation at the top of this term.
pub fn is_presburger_operation(terms: &Terms, term: Term) -> bool {
    let is_scalar = |term: &Term| matches!(terms.sort(*term), Sort::BOOL | Sort::INT);
    is_scalar(&term)
        && match terms.op(term) {
            Op::Arith(ArithOp::Mul) => terms.as_multiple(term).is_some(),
            Op::Arith(ArithOp::Div) | Op::Arith(ArithOp::Mod) => terms
                .as_numeral(terms.args(term)[1])
                .is_some_and(|divisor| divisor.is_positive()),
            Op::Arith(ArithOp::Numeral(_))
            | Op::Arith(ArithOp::Add)
            | Op::Arith(ArithOp::Le)
            | Op::Ite
            | Op::Variable(_) => true,
            op => {
                (op == Op::Eq || terms.is_connective(term))
                    && terms.args(term).iter().all(is_scalar)
            }
        }
}
