//! The laws of products, quotients and conversions, stated afresh for the checker. `N(x)` is the
//! unsigned value of the word `x`. Formulas are built without simplification.

use crate::check::axioms::have_same_sorts;
use crate::logic::{ArithOp, BitOp, Int, Op, Term, Terms};

const AT_MOST: Op = Op::Bits(BitOp::AtMost);

/// The laws about `subject` that the hints choose. Any other term has none.
pub fn about(terms: &mut Terms, subject: Term, hints: &[Term]) -> Vec<Term> {
    let args = terms.owned_args(subject);
    let op = terms.op(subject);
    match (op, &args[..], hints) {
        (Op::Bits(BitOp::Mul), &[x, y], []) => of_product(terms, subject, x, y),
        (Op::Bits(BitOp::Div), &[x, y], []) => of_quotient(terms, subject, x, y),
        (Op::Bits(BitOp::Rem), &[x, y], []) => of_remainder(terms, subject, x, y),
        // Equal operands give equal results.
        (Op::Bits(_), &[x, y], &[a, b]) if have_same_sorts(terms, &args, hints) => {
            let result = terms.make(op, hints);
            let cases = [
                differ(terms, x, a),
                differ(terms, y, b),
                equal(terms, subject, result),
            ];
            vec![terms.make(Op::Or, &cases)]
        }
        (Op::Bits(BitOp::ToInt), &[x], []) => of_value(terms, subject, x),
        (Op::Bits(BitOp::ToInt), &[x], [_]) => {
            let sum = sum_of_bits(terms, x);
            vec![equal(terms, subject, sum)]
        }
        (Op::Bits(BitOp::FromInt(width)), &[n], []) => {
            let sides = [value(terms, subject), modulo(terms, n, width)];
            vec![terms.make(Op::Eq, &sides)]
        }
        (Op::Eq | AT_MOST | Op::Bits(BitOp::SignedAtMost), &[x, y], []) if terms.is_word(x) => {
            let read = if op == Op::Eq || op == AT_MOST {
                value
            } else {
                signed_value
            };
            let values = [read(terms, x), read(terms, y)];
            let on_values = terms.make(
                if op == Op::Eq {
                    op
                } else {
                    Op::Arith(ArithOp::Le)
                },
                &values,
            );
            vec![equal(terms, subject, on_values)]
        }
        _ => Vec::new(),
    }
}

/// ```text
/// x = 1 => p = y        p & (x | -x) = p        and likewise for y        p[0] = x[0] and y[0]
/// ```
fn of_product(terms: &mut Terms, p: Term, x: Term, y: Term) -> Vec<Term> {
    let one = terms.word(terms.width(p), 1);
    let lowest = [terms.has_bit(x, 0), terms.has_bit(y, 0)];
    let parities = [terms.has_bit(p, 0), terms.make(Op::And, &lowest)];
    let mut laws = vec![terms.make(Op::Eq, &parities)];
    for [x, y] in [[x, y], [y, x]] {
        laws.push(equal_if_equal(terms, [x, one], [p, y]));
        let negated = terms.negated_word(x);
        let from_lowest_set_bit = terms.make_bits(BitOp::Or, &[x, negated]);
        let masked = terms.make_bits(BitOp::And, &[p, from_lowest_set_bit]);
        laws.push(equal(terms, masked, p));
    }
    laws
}

/// ```text
/// y = 0 => q = -1        y = 1 => q = x        y = 0 or q <= x        q != 0 <=> y <= x
/// ```
fn of_quotient(terms: &mut Terms, q: Term, x: Term, y: Term) -> Vec<Term> {
    let [zero, one, minus_one] = [0, 1, -1].map(|number| terms.word(terms.width(q), number));
    let cases = [equal(terms, y, zero), terms.make(AT_MOST, &[q, x])];
    let sides = [differ(terms, q, zero), terms.make(AT_MOST, &[y, x])];
    vec![
        equal_if_equal(terms, [y, zero], [q, minus_one]),
        equal_if_equal(terms, [y, one], [q, x]),
        terms.make(Op::Or, &cases),
        terms.make(Op::Eq, &sides),
    ]
}

/// ```text
/// y = 0 => r = x        r < y or y = 0        y <= x or r = x        r <= x        x = (x / y) * y + r
/// ```
fn of_remainder(terms: &mut Terms, r: Term, x: Term, y: Term) -> Vec<Term> {
    let zero = terms.word(terms.width(r), 0);
    let is_small = [terms.word_less(BitOp::AtMost, r, y), equal(terms, y, zero)];
    let is_whole = [terms.make(AT_MOST, &[y, x]), equal(terms, r, x)];
    let quotient = terms.make_bits(BitOp::Div, &[x, y]);
    let multiple = terms.make_bits(BitOp::Mul, &[quotient, y]);
    let recombined = terms.make_bits(BitOp::Add, &[multiple, r]);
    vec![
        equal_if_equal(terms, [y, zero], [r, x]),
        terms.make(Op::Or, &is_small),
        terms.make(Op::Or, &is_whole),
        terms.make(AT_MOST, &[r, x]),
        equal(terms, x, recombined),
    ]
}

/// That `n`, which is `N(x)`, is in range, and what the operator of `x` makes it.
fn of_value(terms: &mut Terms, n: Term, x: Term) -> Vec<Term> {
    let [zero, greatest] = [terms.numeral(0), terms.numeral(Int::ones(terms.width(x)))];
    let mut laws = vec![
        arithmetic(terms, ArithOp::Le, zero, n),
        arithmetic(terms, ArithOp::Le, n, greatest),
    ];
    if let Some(from_operands) = value_by_operator(terms, x) {
        laws.push(equal(terms, n, from_operands));
    }
    laws
}

fn value_by_operator(terms: &mut Terms, x: Term) -> Option<Term> {
    let args = terms.owned_args(x);
    let words = args
        .iter()
        .copied()
        .filter(|&arg| terms.is_word(arg))
        .collect::<Vec<_>>();
    let values: Vec<Term> = words.iter().map(|&word| value(terms, word)).collect();
    let has_divisor = words
        .last()
        .and_then(|&last| terms.as_word(last))
        .is_some_and(Int::is_positive);
    let unbounded = match (terms.op(x), &values[..]) {
        (Op::Ite, &[a, b]) => return Some(terms.make(Op::Ite, &[args[0], a, b])),
        (Op::Bits(BitOp::Concat), _) => {
            let mut above = terms.numeral(0);
            for (&word, &part) in words.iter().zip(&values) {
                let shifted = times_power_of_two(terms, above, terms.width(word));
                above = arithmetic(terms, ArithOp::Add, shifted, part);
            }
            return Some(above);
        }
        (Op::Bits(BitOp::Add), &[a, b]) => arithmetic(terms, ArithOp::Add, a, b),
        (Op::Bits(BitOp::Sub), &[a, b]) => terms.minus(a, b),
        (Op::Bits(BitOp::Mul), &[a, b]) => arithmetic(terms, ArithOp::Mul, a, b),
        (Op::Bits(BitOp::Div), &[a, b]) if has_divisor => arithmetic(terms, ArithOp::Div, a, b),
        (Op::Bits(BitOp::Rem), &[a, b]) if has_divisor => arithmetic(terms, ArithOp::Mod, a, b),
        (Op::Bits(BitOp::Not), &[a]) => {
            let minus_one = terms.numeral(-1);
            terms.minus(minus_one, a)
        }
        (Op::Bits(BitOp::SignExtend(_)), _) => signed_value(terms, args[0]),
        (Op::Bits(BitOp::Extract { low, .. }), &[a]) => {
            let weight = terms.numeral(Int::power_of_two(low));
            arithmetic(terms, ArithOp::Div, a, weight)
        }
        _ => return None,
    };
    Some(modulo(terms, unbounded, terms.width(x)))
}

fn sum_of_bits(terms: &mut Terms, x: Term) -> Term {
    let mut summands = Vec::new();
    for position in 0..terms.width(x) {
        let cases = [
            terms.has_bit(x, position),
            terms.numeral(1),
            terms.numeral(0),
        ];
        let bit = terms.make(Op::Ite, &cases);
        summands.push(times_power_of_two(terms, bit, position));
    }
    terms.make(Op::Arith(ArithOp::Add), &summands)
}

fn value(terms: &mut Terms, x: Term) -> Term {
    terms.make_bits(BitOp::ToInt, &[x])
}

/// `N(x)` in the lower half of its range, and `N(x) - 2^width` in the upper.
fn signed_value(terms: &mut Terms, x: Term) -> Term {
    let n = value(terms, x);
    let half = terms.numeral(Int::power_of_two(terms.width(x) - 1));
    let modulus = terms.numeral(Int::power_of_two(terms.width(x)));
    let cases = [
        arithmetic(terms, ArithOp::Lt, n, half),
        n,
        terms.minus(n, modulus),
    ];
    terms.make(Op::Ite, &cases)
}

fn times_power_of_two(terms: &mut Terms, n: Term, exponent: u32) -> Term {
    let power = terms.numeral(Int::power_of_two(exponent));
    arithmetic(terms, ArithOp::Mul, power, n)
}

fn modulo(terms: &mut Terms, n: Term, width: u32) -> Term {
    let modulus = terms.numeral(Int::power_of_two(width));
    arithmetic(terms, ArithOp::Mod, n, modulus)
}

fn arithmetic(terms: &mut Terms, op: ArithOp, left: Term, right: Term) -> Term {
    terms.make(Op::Arith(op), &[left, right])
}

fn equal(terms: &mut Terms, left: Term, right: Term) -> Term {
    terms.make(Op::Eq, &[left, right])
}

fn differ(terms: &mut Terms, left: Term, right: Term) -> Term {
    terms.make(Op::Distinct, &[left, right])
}

fn equal_if_equal(terms: &mut Terms, premise: [Term; 2], conclusion: [Term; 2]) -> Term {
    let equations = [
        terms.make(Op::Eq, &premise),
        terms.make(Op::Eq, &conclusion),
    ];
    terms.make(Op::Implies, &equations)
}
