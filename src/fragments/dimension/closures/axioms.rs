//! The axioms of arrays with dimension, at given indexes. The numbers are those of the paper.

use crate::logic::{ArrayOp, Op, Sort, Term, Terms};

/// An operator whose meaning is given by an axiom about all indexes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Dimension,
    Domain,
    Injective,
    Sorted,
    Prefix,
    Map,
}

impl Operator {
    /// The operator at the top of a term, and the `FinArray` that it is about.
    pub fn of(terms: &Terms, term: Term) -> Option<(Operator, Term)> {
        let Op::Array(op) = terms.op(term) else {
            return None;
        };
        let args = terms.args(term);
        Some(match op {
            ArrayOp::Dimension => (Operator::Dimension, args[0]),
            ArrayOp::Domain => (Operator::Domain, args[0]),
            ArrayOp::Injective => (Operator::Injective, args[0]),
            ArrayOp::Sorted => (Operator::Sorted, args[0]),
            ArrayOp::Prefix => (Operator::Prefix, args[0]),
            ArrayOp::MapDefined => (Operator::Map, args[1]),
            ArrayOp::Select
            | ArrayOp::Store
            | ArrayOp::ConstArray(_)
            | ArrayOp::Undefined(_)
            | ArrayOp::Precedes => return None,
        })
    }
}

fn is_undefined(terms: &mut Terms, array: Term, index: Term) -> Term {
    let cell = terms.select(array, index);
    let blank = terms.blank(terms.sort(array));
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
    let is_empty = terms.le(dimension, zero);
    let has_gap = is_undefined(terms, terms.args(dimension)[0], last);
    let parts = [terms.le(zero, dimension), terms.implies(has_gap, is_empty)];
    terms.and(&parts)
}

/// What `term` says of the cells at `indexes`, if it is true or is not a formula.
fn body(terms: &mut Terms, term: Term, indexes: &[Term]) -> Term {
    let (operator, array) = Operator::of(terms, term).expect("the term has an axiom");
    let index = indexes[0];
    let cell = terms.select(array, index);
    let is_blank = is_undefined(terms, array, index);
    let cases = match operator {
        // (10): cells from the dimension on are undefined.
        Operator::Dimension => vec![terms.lt(index, term), is_blank],
        // (20): the members are the indexes of the defined cells.
        Operator::Domain => {
            let is_member = terms.select(term, index);
            vec![terms.ne(is_member, is_blank)]
        }
        // (14) and (24): a defined cell differs from, or precedes, each later one.
        Operator::Injective | Operator::Sorted => {
            let later = terms.select(array, indexes[1]);
            let in_order = if operator == Operator::Injective {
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
        // (21): the arrays agree below the dimension of the first.
        Operator::Prefix => {
            let dimension = terms.make(Op::Array(ArrayOp::Dimension), &[array]);
            let other = terms.select(terms.args(term)[1], index);
            vec![terms.le(dimension, index), terms.eq(cell, other)]
        }
        // (22), with undefined cells kept so in place of (23)
        Operator::Map => {
            let image = terms.instantiate(terms.args(term)[0], &[cell]);
            let mapped = terms.select(term, index);
            let expected = terms.ite(is_blank, cell, image);
            vec![terms.eq(mapped, expected)]
        }
    };
    terms.or(&cases)
}

/// The axiom for `term` at these indexes.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fragments::presburger::Player;
    use crate::logic::testing::Fixture;
    use crate::logic::{Budget, IdMap};

    /// Whether the instance at `i` and `j` of the axiom for `term` contradicts `facts`, given that
    /// the two cells are defined.
    fn is_excluded(term: &str, facts: &str) -> bool {
        let mut terms = Fixture::default();
        let budget = Budget::default();
        let [term, facts, array, i, j] = [term, facts, "l", "i", "j"].map(|text| terms.read(text));
        let mut formulas = vec![instance(&mut terms, term, &[i, j]), facts];
        for index in [i, j] {
            let is_blank = is_undefined(&mut terms, array, index);
            formulas.push(terms.not(is_blank));
        }
        let whole = terms.and(&formulas);
        let whole = terms
            .simplify(whole, &mut IdMap::default(), &budget)
            .unwrap();
        Player::new(whole)
            .choose(&mut terms, &[], &budget)
            .unwrap()
            .is_err()
    }

    #[test]
    fn a_defined_cell_is_below_the_dimension() {
        assert!(is_excluded("(dimension l)", "(= i (dimension l))"));
        assert!(!is_excluded("(dimension l)", "(= (+ i 1) (dimension l))"));
    }

    #[test]
    fn a_sorted_array_has_no_descent() {
        let descent = "(< i j) (< (select l j) (select l i))";
        assert!(is_excluded(
            "(sorted l)",
            &format!("(and (sorted l) {descent})")
        ));
        assert!(!is_excluded("(sorted l)", &format!("(and {descent})")));
    }
}
