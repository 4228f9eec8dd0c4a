//! The axioms of arrays with dimension, at given indexes. The numbers are those of the paper.

use crate::logic::{ArrayOp, Op, Sort, Term, Terms};

fn is_undefined(terms: &mut Terms, array: Term, index: Term) -> Term {
    let (cell, blank) = (terms.select(array, index), terms.blank(terms.sort(array)));
    terms.eq(cell, blank)
}

/// The paper's indexes are naturals, and ours integers.
pub fn undefined_below_zero(terms: &mut Terms, array: Term, index: Term) -> Term {
    let zero = terms.numeral(0);
    let cases = [terms.le(zero, index), is_undefined(terms, array, index)];
    terms.or(&cases)
}

/// (11): the cell just below a positive dimension is defined.
pub fn last_cell(terms: &mut Terms, dimension: Term) -> Term {
    let [zero, minus_one] = [0, -1].map(|value| terms.numeral(value));
    let last = terms.add(&[dimension, minus_one]);
    let (is_empty, has_gap) = (
        terms.le(dimension, zero),
        is_undefined(terms, terms.args(dimension)[0], last),
    );
    let parts = [terms.le(zero, dimension), terms.implies(has_gap, is_empty)];
    terms.and(&parts)
}

/// What `term` says of the cells at `indexes`, if it is true or is not a formula.
fn body(terms: &mut Terms, term: Term, indexes: &[Term]) -> Term {
    let (op, args, index) = (terms.op(term), terms.owned_args(term), indexes[0]);
    let array = args[usize::from(op == Op::Array(ArrayOp::MapDefined))];
    let (cell, is_blank) = (
        terms.select(array, index),
        is_undefined(terms, array, index),
    );
    let cases = match op {
        // (10)
        Op::Array(ArrayOp::Dimension) => vec![terms.lt(index, term), is_blank],
        // (20)
        Op::Array(ArrayOp::Domain) => {
            let is_member = terms.select(term, index);
            vec![terms.ne(is_member, is_blank)]
        }
        // (14) and (24)
        Op::Array(ArrayOp::Injective) | Op::Array(ArrayOp::Sorted) => {
            let later = terms.select(array, indexes[1]);
            let in_order = if op == Op::Array(ArrayOp::Injective) {
                terms.ne(cell, later)
            } else {
                terms.element_order(cell, later)
            };
            vec![
                terms.le(indexes[1], index),
                is_blank,
                is_undefined(terms, array, indexes[1]),
                in_order,
            ]
        }
        // (21)
        Op::Array(ArrayOp::Prefix) => {
            let (dimension, other) = (
                terms.make(Op::Array(ArrayOp::Dimension), &[array]),
                terms.select(args[1], index),
            );
            vec![terms.le(dimension, index), terms.eq(cell, other)]
        }
        // (22), with undefined cells kept so in place of (23)
        _ => {
            let (image, mapped) = (
                terms.instantiate(args[0], &[cell]),
                terms.select(term, index),
            );
            let expected = terms.ite(is_blank, cell, image);
            vec![terms.eq(mapped, expected)]
        }
    };
    terms.or(&cases)
}

pub fn instance(terms: &mut Terms, term: Term, indexes: &[Term]) -> Term {
    let body = body(terms, term, indexes);
    if terms.sort(term) == Sort::BOOL {
        terms.implies(term, body)
    } else {
        body
    }
}

/// A predicate holds, or fails at these indexes, which are new.
pub fn witness(terms: &mut Terms, predicate: Term, indexes: &[Term]) -> Term {
    let body = body(terms, predicate, indexes);
    terms.implies(body, predicate)
}
