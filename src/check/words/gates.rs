//! Gates as formulas. A gate with a constant or a repeated input is a simpler one, and negations
//! stand outside where they can.

use crate::logic::{Op, Term, Terms};

/// A formula without its negation, and whether it had none. `false` is the negation of `true`.
fn unsigned(terms: &Terms, formula: Term) -> (Term, bool) {
    match formula {
        Term::FALSE => (Term::TRUE, false),
        _ => terms.signed_atom(formula),
    }
}

fn are_opposite(terms: &Terms, a: Term, b: Term) -> bool {
    let (atom, sign) = unsigned(terms, a);
    unsigned(terms, b) == (atom, !sign)
}

fn sorted(terms: &mut Terms, op: Op, mut operands: Vec<Term>) -> Term {
    operands.sort_unstable();
    terms.make(op, &operands)
}

pub fn all(terms: &mut Terms, mut inputs: Vec<Term>) -> Term {
    inputs.retain(|&input| input != Term::TRUE);
    inputs.sort_unstable();
    inputs.dedup();
    let is_denied = |&input: &Term| {
        let (atom, is_positive) = unsigned(terms, input);
        input == Term::FALSE || !is_positive && inputs.binary_search(&atom).is_ok()
    };
    match inputs[..] {
        _ if inputs.iter().any(is_denied) => Term::FALSE,
        [] => Term::TRUE,
        [only] => only,
        _ => terms.make(Op::And, &inputs),
    }
}

pub fn and(terms: &mut Terms, a: Term, b: Term) -> Term {
    all(terms, vec![a, b])
}

pub fn or(terms: &mut Terms, a: Term, b: Term) -> Term {
    let negations = vec![terms.not(a), terms.not(b)];
    let neither = all(terms, negations);
    terms.not(neither)
}

pub fn xor(terms: &mut Terms, a: Term, b: Term) -> Term {
    let ((a, a_sign), (b, b_sign)) = (unsigned(terms, a), unsigned(terms, b));
    let agree = match [a.min(b), a.max(b)] {
        _ if a == b => Term::TRUE,
        [Term::TRUE, other] => other,
        sides => terms.make(Op::Eq, &sides),
    };
    terms.signed(agree, a_sign != b_sign)
}

pub fn choice(terms: &mut Terms, condition: Term, then: Term, otherwise: Term) -> Term {
    let (condition, is_positive) = unsigned(terms, condition);
    let branches = if is_positive {
        [then, otherwise]
    } else {
        [otherwise, then]
    };
    if condition == Term::TRUE {
        return branches[0];
    }
    // Inside a branch, the condition is known.
    let within = |branch: Term, known: bool| match unsigned(terms, branch) {
        (atom, sign) if atom == condition => Term::truth(sign == known),
        _ => branch,
    };
    let [then, otherwise] = [within(branches[0], true), within(branches[1], false)];
    let negated = terms.not(condition);
    match [then, otherwise] {
        _ if then == otherwise => then,
        _ if are_opposite(terms, then, otherwise) => xor(terms, condition, otherwise),
        [Term::TRUE, _] => or(terms, condition, otherwise),
        [Term::FALSE, _] => and(terms, negated, otherwise),
        [_, Term::TRUE] => or(terms, negated, then),
        [_, Term::FALSE] => and(terms, condition, then),
        _ => {
            let (_, sign) = unsigned(terms, then);
            let operands = [
                condition,
                terms.signed(then, sign),
                terms.signed(otherwise, sign),
            ];
            let gate = terms.make(Op::Ite, &operands);
            terms.signed(gate, sign)
        }
    }
}

/// That at least two of the three are true.
pub fn majority(terms: &mut Terms, [a, b, c]: [Term; 3]) -> Term {
    let rotations = [[a, b, c], [b, c, a], [c, a, b]];
    for [first, second, third] in rotations {
        if first == second {
            return first;
        } else if are_opposite(terms, first, second) {
            return third;
        }
    }
    for [first, second, third] in rotations {
        match first {
            Term::TRUE => return or(terms, second, third),
            Term::FALSE => return and(terms, second, third),
            _ => {}
        }
    }
    let sign = [a, b, c]
        .iter()
        .filter(|&&input| terms.op(input) != Op::Not)
        .count()
        >= 2;
    let pairs = rotations.map(|[first, second, _]| {
        let pair = vec![terms.signed(first, sign), terms.signed(second, sign)];
        sorted(terms, Op::And, pair)
    });
    let gate = sorted(terms, Op::Or, pairs.to_vec());
    terms.signed(gate, sign)
}
