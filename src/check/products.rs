//! The rule `product`: a clause that follows from the signs of two factors and of their product.
//!
//! ```text
//! x <= 2  or  y <= 3  or  x*y > 3x + 2y - 6        since  (x - 2)(y - 3) = x*y - 3x - 2y + 6
//! ```
//!
//! The identity is checked by multiplying out. Then each of the nine ways to give the factors signs
//! must make a literal of the clause true.

use super::clause::Clause;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use crate::logic::{ArithOp, Budget, IdMap, Limited, Op, Rational, RealOp, Term, Terms, walk};
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// The cost of a product of two monomials.
const TICKS_PER_MONOMIAL: u64 = 50;
const SIGNS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

/// For each sorted list of factors, its coefficient, which is not zero.
type Polynomial = BTreeMap<Vec<Term>, Rational>;

pub fn check(context: &mut Context, clause: &Clause, evidence: &[Term]) -> Checked {
    let &[_, left, right, product] = evidence else {
        return Err(Flaw::Malformed.into());
    };
    let are_numbers = evidence
        .iter()
        .all(|&term| context.terms.sort(term).is_number());
    require(are_numbers, Flaw::Malformed)?;
    let expand = |term| polynomial(context.terms, term, context.budget);
    let expected = multiply(&expand(left)?, &expand(right)?, context.budget)?;
    require(expand(product)? == expected, Flaw::DoesNotFollow)?;

    for left_sign in SIGNS {
        for right_sign in SIGNS {
            let product_sign = (left_sign as i8 * right_sign as i8).cmp(&0);
            let signs = [
                (left, left_sign),
                (right, right_sign),
                (product, product_sign),
            ];
            // A term has one sign, so a square has only three cases.
            let is_impossible = left == right && left_sign != right_sign;
            let holds = is_impossible
                || signs
                    .into_iter()
                    .any(|(term, sign)| follows_from_sign(context, clause, term, sign));
            require(holds, Flaw::DoesNotFollow)?;
        }
    }
    Ok(())
}

/// Whether the clause says that `term` has this sign, or that it lacks another.
fn follows_from_sign(context: &mut Context, clause: &Clause, term: Term, actual: Ordering) -> bool {
    let zero = context
        .terms
        .number(Rational::ZERO, context.terms.sort(term));
    SIGNS.into_iter().any(|sign| {
        let statement = match sign {
            Ordering::Less => context.terms.below(term, zero),
            Ordering::Equal => context.terms.eq(term, zero),
            Ordering::Greater => context.terms.below(zero, term),
        };
        let literal = context.normal_literal(statement);
        clause.includes(if sign == actual {
            literal
        } else {
            literal.negated()
        })
    })
}

fn polynomial(terms: &Terms, root: Term, budget: &Budget) -> Limited<Polynomial> {
    let is_sum = |term| {
        matches!(
            terms.op(term),
            Op::Arith(ArithOp::Add) | Op::Real(RealOp::Add | RealOp::FromInt)
        )
    };
    let is_product = |term| {
        matches!(
            terms.op(term),
            Op::Arith(ArithOp::Mul) | Op::Real(RealOp::Mul)
        )
    };
    let operands = |_: &mut (), term, out: &mut Vec<Term>| {
        if is_sum(term) || is_product(term) {
            out.extend(terms.args(term));
        }
    };
    walk::try_fold(
        &mut (),
        root,
        &mut IdMap::default(),
        operands,
        |_, term, parts: &[Polynomial]| {
            let mut result = Polynomial::new();
            if is_sum(term) {
                for (factors, coefficient) in parts.iter().flatten() {
                    add(&mut result, factors.clone(), coefficient);
                }
            } else if is_product(term) {
                add(&mut result, Vec::new(), &Rational::ONE);
                for part in parts {
                    result = multiply(&result, part, budget)?;
                }
            } else if let Some(value) = terms.as_number(term) {
                add(&mut result, Vec::new(), &value);
            } else {
                add(&mut result, vec![term], &Rational::ONE);
            }
            Ok(result)
        },
    )
}

fn add(polynomial: &mut Polynomial, factors: Vec<Term>, coefficient: &Rational) {
    let total = &polynomial.remove(&factors).unwrap_or_default() + coefficient;
    if !total.is_zero() {
        polynomial.insert(factors, total);
    }
}

fn multiply(left: &Polynomial, right: &Polynomial, budget: &Budget) -> Limited<Polynomial> {
    let mut result = Polynomial::new();
    for (own, own_coefficient) in left {
        for (other, other_coefficient) in right {
            let mut factors = [&own[..], other].concat();
            budget.spend(TICKS_PER_MONOMIAL + factors.len() as u64)?;
            factors.sort_unstable();
            add(&mut result, factors, &(own_coefficient * other_coefficient));
        }
    }
    Ok(result)
}
