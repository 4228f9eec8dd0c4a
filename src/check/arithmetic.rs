//! Linear arithmetic, by adding up inequalities. A false `s <= t` is `t + 1 <= s`: that is the only rounding.

use super::{Checker, Literal, disjuncts, has};
use crate::logic::{ArithOp, IdMap, Int, Linear, Op, Sort, Term, Terms};

/// A form that is at most zero exactly where the comparison is false.
fn denial(terms: &Terms, (atom, positive): Literal) -> Option<Linear> {
    let (Op::Arith(ArithOp::Le), &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    let one = Linear::new(Vec::new(), Int::ONE);
    Some(if positive {
        terms.difference(right, left).plus(&one, &Int::ONE)
    } else {
        terms.difference(left, right)
    })
}

/// Whether the denials of the clause's literals, weighted by the coefficients, sum to a positive number.
pub fn sums_to_contradiction(terms: &Terms, clause: Term, coefficients: &[Int]) -> bool {
    let (mut monomials, mut constant) = (Vec::new(), Int::ZERO);
    for (literal, coefficient) in disjuncts(terms, clause).into_iter().zip(coefficients) {
        let Some(form) =
            denial(terms, terms.signed_atom(literal)).filter(|_| !coefficient.is_negative())
        else {
            return false;
        };
        let form = form.scaled(coefficient);
        monomials.extend(form.monomials);
        constant += &form.constant;
    }
    constant_truth(Op::Arith(ArithOp::Le), &Linear::new(monomials, constant)) == Some(false)
}

/// The truth of `form = 0` or `form <= 0`, if the form is a number.
pub fn constant_truth(op: Op, form: &Linear) -> Option<bool> {
    form.is_constant().then(|| {
        form.constant.is_zero() || op == Op::Arith(ArithOp::Le) && form.constant.is_negative()
    })
}

/// Whether the literal is a bound of a remainder, or a half of `x = k * (div x k) + (mod x k)`.
pub fn defines_division(terms: &mut Terms, literal: Literal) -> bool {
    let Some(denied) = denial(terms, literal) else {
        return false;
    };
    denied.monomials.iter().any(|&(remainder, _)| {
        let (Op::Arith(ArithOp::Mod), &[dividend, divisor]) =
            (terms.op(remainder), terms.args(remainder))
        else {
            return false;
        };
        let Some(size) = terms
            .as_numeral(divisor)
            .filter(|size| size.is_positive())
            .cloned()
        else {
            return false;
        };
        let quotient = Linear::of(terms.make(Op::Arith(ArithOp::Div), &[dividend, divisor]));
        let values = [terms.linear(dividend).plus(&quotient, &-&size)];
        let ends = [Int::ZERO, size - Int::ONE].map(|end| Linear::new(Vec::new(), end));
        [&values[..], &ends].iter().any(|cases| {
            cases.iter().all(|value| {
                constant_truth(
                    Op::Arith(ArithOp::Le),
                    &denied.clone().substituted(remainder, value),
                ) == Some(false)
            })
        })
    })
}

impl Checker<'_> {
    /// The literals of a clause in first-order form, with its arithmetic interpreted. An equation is two bounds.
    fn interpreted(&mut self, formula: Term) -> Vec<Literal> {
        let (mut literals, mut memo) = (Vec::new(), IdMap::default());
        for part in disjuncts(self.terms, formula) {
            let part = self.terms.with_arithmetic(part, &mut memo);
            let (mut atom, positive) = self.terms.signed_atom(part);
            if let (Op::Eq, &[left, right]) = (self.terms.op(atom), self.terms.args(atom))
                && self.terms.sort(left) == Sort::INT
            {
                let bounds = [self.terms.le(left, right), self.terms.le(right, left)];
                atom = self.terms.and(&bounds);
            }
            let literal = self.terms.signed(atom, positive);
            literals.push(self.literal(literal));
        }
        literals.sort_unstable();
        literals
    }

    fn implies_in_arithmetic(&mut self, premise: Term, conclusion: Term) -> bool {
        let conclusion = self.interpreted(conclusion);
        conclusion.contains(&(Term::TRUE, true))
            || self
                .interpreted(premise)
                .into_iter()
                .all(|literal| has(&conclusion, literal))
    }

    pub(super) fn is_evaluated(&mut self, conclusion: Term, premises: &[Term]) -> bool {
        premises
            .first()
            .is_some_and(|&premise| self.implies_in_arithmetic(premise, conclusion))
    }

    /// Whether the conclusion is the premise with a variable solved for, or with each of its lower bounds set against each upper one.
    pub(super) fn is_eliminated(&mut self, conclusion: Term, premises: &[Term]) -> bool {
        let &[premise] = premises else { return false };
        let mut memo = IdMap::default();
        let literals: Vec<Term> = disjuncts(self.terms, premise)
            .into_iter()
            .map(|part| self.terms.with_arithmetic(part, &mut memo))
            .collect();
        self.terms
            .free_variables(premise)
            .to_vec()
            .into_iter()
            .any(|variable| {
                let (mut values, mut bounds, mut others) =
                    (Vec::new(), [Vec::new(), Vec::new()], Vec::new());
                for &literal in &literals {
                    let (atom, positive) = self.terms.signed_atom(literal);
                    let form = match (self.terms.op(atom), self.terms.args(atom)) {
                        (Op::Eq, &[left, right]) if self.terms.sort(left) == Sort::INT => {
                            Some(self.terms.difference(left, right))
                        }
                        _ => denial(self.terms, (atom, positive)),
                    };
                    let is_alone = |form: &Linear| {
                        form.monomials.iter().all(|monomial| {
                            monomial.0 == variable || !self.terms.has_free(monomial.0, variable)
                        })
                    };
                    match form.filter(is_alone).and_then(|form| {
                        Some((
                            form.coefficient(variable)
                                .filter(|sign| sign.is_unit())?
                                .clone(),
                            form,
                        ))
                    }) {
                        Some((sign, form)) if self.terms.op(atom) == Op::Arith(ArithOp::Le) => {
                            bounds[usize::from(sign.is_one())].push(form)
                        }
                        Some((sign, form)) => {
                            values.push(self.terms.sum(&Linear::of(variable).plus(&form, &-sign)));
                            others.push(literal);
                        }
                        None => others.push(literal),
                    }
                }
                let whole = self.terms.clause(&literals);
                let mut results: Vec<Term> = values
                    .into_iter()
                    .map(|value| self.terms.substitute(whole, &[variable], &[value]))
                    .collect();
                if !others
                    .iter()
                    .any(|&literal| self.terms.has_free(literal, variable))
                {
                    for (lower, upper) in bounds[0]
                        .iter()
                        .flat_map(|lower| bounds[1].iter().map(move |upper| (lower, upper)))
                    {
                        let is_compatible = self
                            .terms
                            .at_most_zero(lower.clone().plus(upper, &Int::ONE));
                        others.push(self.terms.not(is_compatible));
                    }
                    results.push(self.terms.clause(&others));
                }
                results
                    .into_iter()
                    .any(|result| self.implies_in_arithmetic(result, conclusion))
            })
    }
}
