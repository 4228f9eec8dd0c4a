//! Rewrites of connectives, equations, arrays and binders, confirmed by the law that each uses.
//!
//! Nothing here calls a constructor that simplifies.

use super::{Rewrite, linear};
use crate::logic::{ArrayOp, IdSet, Int, Op, Sort, Term, Terms};

/// Whether the rewrite is right, if it is of this kind.
pub fn verdict(terms: &mut Terms, Rewrite { before, after }: Rewrite) -> Option<bool> {
    let args = terms.owned_args(before);
    Some(match (terms.op(before), &args[..]) {
        (Op::Not, &[operand]) => after == negation(terms, operand),
        (op @ (Op::And | Op::Or), operands) => is_junction(terms, op, operands, after),
        (Op::Implies, &[premise, conclusion]) => {
            let operands = [negation(terms, premise), conclusion];
            is_junction(terms, Op::Or, &operands, after)
        }
        (Op::Ite, &[condition, then, otherwise]) => {
            is_conditional(terms, condition, [then, otherwise], after)
        }
        (Op::Eq, &[left, right]) => return is_equation(terms, left, right, after),
        (Op::Array(ArrayOp::Select), &[array, index]) => is_read(terms, array, index, after),
        (Op::Array(ArrayOp::Store), &[array, index, value]) => {
            is_write(terms, [array, index, value], after)
        }
        (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
            is_quantified(terms, op, variables, *body, after)
        }
        (Op::Triggered, &[body, ..]) => after == body,
        (Op::Sum, &[_, weight]) => {
            after == weight && terms.as_numeral(weight).is_some_and(Int::is_zero)
        }
        (Op::Bits(_) | Op::Data(_) | Op::Arith(_) | Op::Real(_) | Op::Distinct, _) => return None,
        _ => false,
    })
}

fn negation(terms: &mut Terms, formula: Term) -> Term {
    match terms.op(formula) {
        Op::True | Op::False => Term::truth(formula == Term::FALSE),
        Op::Not => terms.args(formula)[0],
        _ => terms.make(Op::Not, &[formula]),
    }
}

/// Junctions are associative, commutative and idempotent, and `p` clashes with `not p`.
fn is_junction(terms: &Terms, op: Op, operands: &[Term], result: Term) -> bool {
    let neutral = Term::truth(op == Op::And);
    let absorbing = Term::truth(op == Op::Or);
    let inner = |term: Term| {
        if terms.op(term) == op {
            terms.args(term)
        } else {
            &[]
        }
    };
    let available: IdSet<Term> = operands
        .iter()
        .flat_map(|&operand| inner(operand))
        .chain(operands)
        .copied()
        .collect();
    if result == absorbing {
        let clashes =
            |&part: &Term| terms.op(part) == Op::Not && available.contains(&terms.args(part)[0]);
        return available.contains(&absorbing) || available.iter().any(clashes);
    }

    let kept: IdSet<Term> = inner(result)
        .iter()
        .copied()
        .chain([result, neutral])
        .collect();
    let is_kept = |&operand: &Term| {
        kept.contains(&operand)
            || (terms.op(operand) == op && inner(operand).iter().all(|part| kept.contains(part)))
    };
    let adds_nothing = result == neutral
        || available.contains(&result)
        || (terms.op(result) == op && inner(result).iter().all(|part| available.contains(part)));
    adds_nothing && operands.iter().all(is_kept)
}

fn is_conditional(
    terms: &mut Terms,
    condition: Term,
    mut branches: [Term; 2],
    result: Term,
) -> bool {
    let (condition, is_positive) = terms.signed_atom(condition);
    if !is_positive {
        branches.reverse();
    }
    // Inside a branch the condition is known.
    for (position, branch) in (1..).zip(&mut branches) {
        if terms.op(*branch) == Op::Ite && terms.args(*branch)[0] == condition {
            *branch = terms.args(*branch)[position];
        }
    }
    let [then, otherwise] = branches;
    let denied = negation(terms, condition);
    match (condition, then, otherwise) {
        (Term::TRUE, ..) => result == then,
        (Term::FALSE, ..) => result == otherwise,
        _ if then == otherwise => result == then,
        (_, Term::TRUE, _) => is_junction(terms, Op::Or, &[condition, otherwise], result),
        (_, _, Term::FALSE) => is_junction(terms, Op::And, &[condition, then], result),
        (_, _, Term::TRUE) => is_junction(terms, Op::Or, &[denied, then], result),
        (_, Term::FALSE, _) => is_junction(terms, Op::And, &[denied, otherwise], result),
        _ => result == terms.make(Op::Ite, &[condition, then, otherwise]),
    }
}

/// No verdict for what is particular to words and datatypes.
fn is_equation(terms: &mut Terms, left: Term, right: Term, result: Term) -> Option<bool> {
    let sort = terms.sort(left);
    if equality(terms, left, right).map(Term::truth) == Some(result)
        || result == terms.make(Op::Eq, &[right, left])
    {
        return Some(true);
    }
    if sort != Sort::BOOL {
        return (!terms.is_word_sort(sort) && terms.datatype(sort).is_none()).then_some(false);
    }

    let (left, left_sign) = terms.signed_atom(left);
    let (right, right_sign) = terms.signed_atom(right);
    let unsigned = if left_sign == right_sign {
        result
    } else {
        negation(terms, result)
    };
    Some(
        [[left, right], [right, left]]
            .into_iter()
            .any(|[first, second]| match first {
                _ if first == second => unsigned == Term::TRUE,
                Term::TRUE => unsigned == second,
                Term::FALSE => unsigned == negation(terms, second),
                _ => unsigned == terms.make(Op::Eq, &[first, second]),
            }),
    )
}

/// Whether two terms are equal, if that is the same in all models.
fn equality(terms: &Terms, left: Term, right: Term) -> Option<bool> {
    if left == right {
        return Some(true);
    }
    let are_values = terms.is_value(left) && terms.is_value(right);
    // For superposition, distinct objects stand in for the numerals.
    let are_objects = are_values && terms.head(left).is_some() && terms.head(right).is_some();
    if terms.sort(left).is_number() && !are_objects {
        return linear::equality(terms, left, right);
    }
    let are_built_apart = matches!((terms.as_construction(left), terms.as_construction(right)), (Some(one), Some(other)) if one != other);
    let are_offset = terms.is_word(left) && {
        let [left, right] = [left, right].map(|side| terms.address(side));
        left.base == right.base && left.offset != right.offset
    };
    (are_values || are_built_apart || are_offset).then_some(false)
}

/// A read passes the writes that miss it.
fn is_read(terms: &Terms, mut array: Term, index: Term, result: Term) -> bool {
    loop {
        if terms.op(result) == Op::Array(ArrayOp::Select) && terms.args(result) == [array, index] {
            return true;
        }
        match (terms.op(array), terms.args(array)) {
            (Op::Array(ArrayOp::ConstArray(_)), &[value]) => return result == value,
            (Op::Array(ArrayOp::Store), &[below, written, value]) => {
                match equality(terms, index, written) {
                    Some(true) => return result == value,
                    Some(false) => array = below,
                    None => return false,
                }
            }
            _ => return false,
        }
    }
}

/// A write undoes the last one at its index, and changes nothing if it writes what is there.
fn is_write(terms: &mut Terms, [mut array, index, value]: [Term; 3], result: Term) -> bool {
    if terms.op(array) == Op::Array(ArrayOp::Store) && terms.args(array)[1] == index {
        array = terms.args(array)[0];
    }
    let is_there =
        terms.op(value) == Op::Array(ArrayOp::Select) && terms.args(value) == [array, index];
    (is_there && result == array)
        || result == terms.make(Op::Array(ArrayOp::Store), &[array, index, value])
}

/// Unused variables go, and like quantifiers merge.
fn is_quantified(terms: &Terms, op: Op, variables: &[Term], body: Term, result: Term) -> bool {
    let used: Vec<Term> = variables
        .iter()
        .copied()
        .filter(|&variable| terms.has_free(body, variable))
        .collect();
    if used.is_empty() {
        return result == body;
    }
    let rest = if terms.op(body) == op {
        terms.args(body)
    } else {
        &[body]
    };
    terms.op(result) == op && terms.args(result) == [&used, rest].concat()
}
