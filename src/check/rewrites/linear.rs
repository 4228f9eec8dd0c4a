//! Rewrites of sums, products and comparisons, confirmed by linear forms.
//!
//! ```text
//! y + 2 * (x + 1)          and   2*x + y + 2          have one form
//! 2*x + 2 < 7              and   x <= 2               both say that  x - 2 <= 0
//! ```

use super::Rewrite;
use crate::logic::{ArithOp, Int, Op, Rational, RealOp, Sort, Term, Terms};
use std::collections::BTreeMap;

/// For each sorted list of factors its coefficient, which is not zero. The empty list has the constant.
#[derive(Default, PartialEq)]
struct Form(BTreeMap<Vec<Term>, Rational>);

/// What a comparison says.
#[derive(PartialEq)]
enum Claim {
    Always(bool),
    /// The form is scaled so that equivalent comparisons have the same one.
    AtMostZero(Form),
    BelowZero(Form),
}

/// Whether the rewrite is right, if it is of this kind.
pub fn verdict(terms: &Terms, Rewrite { before, after }: Rewrite) -> Option<bool> {
    match terms.op(before) {
        _ if is_opened(terms, before) => Some(difference(terms, before, after).0.is_empty()),
        Op::Arith(ArithOp::Le | ArithOp::Lt) | Op::Real(RealOp::Le) => {
            Some(claim(terms, before) == claim(terms, after))
        }
        _ => None,
    }
}

/// Whether two numbers are equal, if that is the same for all values of their parts.
pub fn equality(terms: &Terms, left: Term, right: Term) -> Option<bool> {
    let mut form = difference(terms, left, right);
    let constant = form.take_constant();
    if form.0.is_empty() {
        return Some(constant.is_zero());
    }
    let lacks_whole_solution =
        form.is_integral(terms) && !(&constant * &form.content().reciprocal()).is_whole();
    lacks_whole_solution.then_some(false)
}

fn is_opened(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Arith(ArithOp::Add | ArithOp::Mul)
        | Op::Real(RealOp::Add | RealOp::Mul | RealOp::FromInt) => true,
        Op::Real(RealOp::Divide) => terms
            .as_number(terms.args(term)[1])
            .is_some_and(|divisor| !divisor.is_zero()),
        _ => false,
    }
}

fn difference(terms: &Terms, left: Term, right: Term) -> Form {
    let mut form = Form::default();
    // From the largest id down, so that a shared term is opened once.
    let mut pending = BTreeMap::new();
    add(&mut pending, left, &Rational::ONE);
    add(&mut pending, right, &Rational::MINUS_ONE);
    while let Some((term, factor)) = pending.pop_last() {
        match terms.op(term) {
            _ if let Some(value) = terms.as_number(term) => {
                add(&mut form.0, Vec::new(), &(&factor * &value))
            }
            _ if !is_opened(terms, term) => add(&mut form.0, vec![term], &factor),
            Op::Arith(ArithOp::Add) | Op::Real(RealOp::Add | RealOp::FromInt) => {
                for &summand in terms.args(term) {
                    add(&mut pending, summand, &factor);
                }
            }
            Op::Real(RealOp::Divide) => {
                let [dividend, divisor] = terms.operands(term);
                let divisor = terms.as_number(divisor).expect("it is opened");
                add(&mut pending, dividend, &(&factor * &divisor.reciprocal()));
            }
            _ => match factors(terms, term, factor) {
                (coefficient, others) if others.len() == 1 => {
                    add(&mut pending, others[0], &coefficient)
                }
                (coefficient, others) => add(&mut form.0, others, &coefficient),
            },
        }
    }
    form
}

/// `coefficient` times the numerals in a product, and its other factors in order.
fn factors(terms: &Terms, product: Term, mut coefficient: Rational) -> (Rational, Vec<Term>) {
    let mut others = Vec::new();
    let mut pending = terms.args(product).to_vec();
    while let Some(factor) = pending.pop() {
        if let Some(value) = terms.as_number(factor) {
            coefficient = &coefficient * &value;
        } else if terms.as_multiple(factor).is_some() || terms.as_real_multiple(factor).is_some() {
            pending.extend(terms.args(factor));
        } else {
            others.push(factor);
        }
    }
    others.sort_unstable();
    (coefficient, others)
}

fn add<K: Ord>(sum: &mut BTreeMap<K, Rational>, key: K, coefficient: &Rational) {
    let total = &sum.remove(&key).unwrap_or_default() + coefficient;
    if !total.is_zero() {
        sum.insert(key, total);
    }
}

fn claim(terms: &Terms, literal: Term) -> Option<Claim> {
    let (atom, is_positive) = terms.signed_atom(literal);
    let is_strict = match terms.op(atom) {
        Op::True | Op::False => return Some(Claim::Always((atom == Term::TRUE) == is_positive)),
        Op::Arith(ArithOp::Le) | Op::Real(RealOp::Le) => !is_positive,
        Op::Arith(ArithOp::Lt) => is_positive,
        _ => return None,
    };
    let [left, right] = terms.operands(atom);
    let mut form = if is_positive {
        difference(terms, left, right)
    } else {
        difference(terms, right, left)
    };

    let constant = form.take_constant();
    if form.0.is_empty() {
        return Some(Claim::Always(
            constant.is_negative() || (constant.is_zero() && !is_strict),
        ));
    }
    let scale = form.content().reciprocal();
    for coefficient in form.0.values_mut() {
        *coefficient = &*coefficient * &scale;
    }
    let constant = &constant * &scale;
    if !form.is_integral(terms) {
        add(&mut form.0, Vec::new(), &constant);
        return Some(if is_strict {
            Claim::BelowZero(form)
        } else {
            Claim::AtMostZero(form)
        });
    }
    let rounded = if is_strict {
        constant.floor() + Int::ONE
    } else {
        -(-&constant).floor()
    };
    add(&mut form.0, Vec::new(), &rounded.into());
    Some(Claim::AtMostZero(form))
}

impl Form {
    fn take_constant(&mut self) -> Rational {
        self.0.remove(&Vec::new()).unwrap_or_default()
    }

    fn is_integral(&self, terms: &Terms) -> bool {
        self.0
            .keys()
            .flatten()
            .all(|&factor| terms.sort(factor) == Sort::INT)
    }

    /// The greatest number of which all coefficients are whole multiples.
    fn content(&self) -> Rational {
        let numerator = self
            .0
            .values()
            .fold(Int::ZERO, |divisor, each| divisor.gcd(each.numerator()));
        let denominator = self
            .0
            .values()
            .fold(Int::ONE, |multiple, each| multiple.lcm(each.denominator()));
        Rational::new(numerator, denominator)
    }
}
