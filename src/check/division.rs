//! The rule `division`: what a quotient or a remainder by an unknown is.
//!
//! ```text
//! y != 3  or  x div y = x div 3                           at any one divisor
//! y = 0   or  x = y * (x div y) + x mod y  and  0 <= x mod y < |y|
//! y = 0   or  (x / y) * y = x                             for reals
//! ```

use super::clause::Clause;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::instances::check_follows_by_simplifying;
use crate::logic::{ArithOp, Op, Rational, RealOp, Term, Terms};

/// The evidence is the division, and for the first form the value of its divisor.
pub fn check(context: &mut Context, clause: &Clause, evidence: &[Term]) -> Checked {
    let terms = &mut *context.terms;
    let (&division, value) = evidence.split_first().ok_or(Flaw::Malformed)?;
    let op = terms.op(division);
    require(
        matches!(
            op,
            Op::Arith(ArithOp::Div | ArithOp::Mod) | Op::Real(RealOp::Divide)
        ),
        Flaw::Malformed,
    )?;
    let [dividend, divisor] = terms.operands(division);
    let cases = match *value {
        [value] if terms.sort(value) == terms.sort(divisor) => {
            let by_value = terms.make(op, &[dividend, value]);
            [
                terms.ne(divisor, value),
                terms.make(Op::Eq, &[division, by_value]),
            ]
        }
        [] => {
            let zero = terms.number(Rational::ZERO, terms.sort(divisor));
            [terms.eq(divisor, zero), definition(terms, division)]
        }
        _ => return Err(Flaw::Malformed.into()),
    };
    let lemma = terms.make(Op::Or, &cases);
    check_follows_by_simplifying(context, clause, &[lemma])
}

fn definition(terms: &mut Terms, division: Term) -> Term {
    let [dividend, divisor] = terms.operands(division);
    if terms.op(division) == Op::Real(RealOp::Divide) {
        let product = terms.make(Op::Real(RealOp::Mul), &[division, divisor]);
        return terms.make(Op::Eq, &[product, dividend]);
    }
    let [quotient, remainder] =
        [ArithOp::Div, ArithOp::Mod].map(|op| terms.make(Op::Arith(op), &[dividend, divisor]));
    let multiple = terms.make(Op::Arith(ArithOp::Mul), &[divisor, quotient]);
    let recombined = terms.make(Op::Arith(ArithOp::Add), &[multiple, remainder]);
    let (zero, size) = (terms.numeral(0), terms.absolute(divisor));
    let parts = [
        terms.make(Op::Eq, &[dividend, recombined]),
        terms.le(zero, remainder),
        terms.lt(remainder, size),
    ];
    terms.make(Op::And, &parts)
}
