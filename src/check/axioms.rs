//! The axioms of quantifiers, `distinct`, multisets and `FinArray`s, stated afresh for the checker.
//!
//! A `FinArray` is an array over the integers that holds the value `undef` below 0 and from some
//! index on. Most operators here are defined by a statement about all indexes, their *body*:
//!
//! ```text
//! term                body, at the indexes i and j
//! forall x. B(x)      B(i)                       and likewise for exists
//! lambda x. t(x)      it holds t(i) at i
//! distinct(t1..tn)    no two of t1..tn equal i
//! dim(a)              i < dim(a) or a[i] = undef
//! dom(a)              dom(a)[i] != (a[i] = undef)
//! injective(a)        j <= i or a[i] = undef or a[j] = undef or a[i] != a[j]
//! sorted(a)           j <= i or a[i] = undef or a[j] = undef or a[i] <= a[j]
//! prefix(a, b)        dim(a) <= i or a[i] = b[i]
//! map(f, a)           map(f, a)[i] = if a[i] = undef then a[i] else f(a[i])
//! ```
//!
//! The body of a function holds at all indexes. A predicate is true exactly if its body holds at
//! all indexes, except for `exists`, which is true if it holds at some. Formulas are built without
//! simplification, so that the code can be compared with this table.

use crate::logic::{ArithOp, ArrayOp, Op, Sort, SortKind, Term, Terms};

/// The instances at `indexes` of all axioms about the term `subject`. An operator that is not
/// known here has none.
pub fn axioms_about(terms: &mut Terms, subject: Term, indexes: &[Term]) -> Vec<Term> {
    let zero = terms.numeral(0);
    let mut axioms = Vec::new();

    if let Some(body) = body_at(terms, subject, indexes) {
        let is_predicate = terms.sort(subject) == Sort::BOOL;
        if !is_predicate {
            axioms.push(body);
        } else if terms.op(subject) == Op::Exists {
            axioms.push(terms.make(Op::Implies, &[body, subject]));
        } else {
            axioms.push(terms.make(Op::Implies, &[subject, body]));
        }
    }

    // i = j => a[i] = a[j]
    if let (Op::Array(ArrayOp::Select), &[array, i], &[j]) =
        (terms.op(subject), terms.args(subject), indexes)
        && terms.sort(i) == terms.sort(j)
    {
        let other_read = read(terms, array, j);
        let sides = [
            terms.make(Op::Eq, &[i, j]),
            terms.make(Op::Eq, &[subject, other_read]),
        ];
        axioms.push(terms.make(Op::Implies, &sides));
    }
    match (terms.op(subject), terms.args(subject), indexes) {
        // 0 <= i or a[i] = undef
        (_, _, &[i]) if is_finite_array(terms, subject) && terms.sort(i) == Sort::INT => {
            let cases = [at_most(terms, zero, i), is_undefined_at(terms, subject, i)];
            axioms.push(terms.make(Op::Or, &cases));
        }
        // distinct(.., s, .., t, ..) => s != t
        (Op::Distinct, operands, &[s, t])
            if s != t && operands.contains(&s) && operands.contains(&t) =>
        {
            let differ = terms.make(Op::Distinct, &[s, t]);
            axioms.push(terms.make(Op::Implies, &[subject, differ]));
        }
        // 0 <= dim(a), and a[dim(a) - 1] = undef => dim(a) <= 0
        (Op::Array(ArrayOp::Dimension), &[array], []) => {
            let last = terms.offset(subject, -1);
            let last_is_undefined = is_undefined_at(terms, array, last);
            let is_empty = at_most(terms, subject, zero);
            axioms.push(at_most(terms, zero, subject));
            axioms.push(terms.make(Op::Implies, &[last_is_undefined, is_empty]));
        }
        (Op::Sum, _, &[low, high]) => axioms.extend(length_of_interval(terms, subject, low, high)),
        // 0 <= bag[x]: a multiplicity is not negative.
        (Op::Array(ArrayOp::Select), &[bag, _], [])
            if matches!(terms.sort_kind(terms.sort(bag)), SortKind::Bag(_)) =>
        {
            axioms.push(at_most(terms, zero, subject));
        }
        _ => {}
    }
    axioms
}

/// `Σ ite(low < x <= high, 1, 0)`, over the variable `x`.
pub fn interval(terms: &mut Terms, x: Term, low: Term, high: Term) -> Term {
    let bounds = [
        terms.strictly_less(low, x),
        terms.make(Op::Arith(ArithOp::Le), &[x, high]),
    ];
    let cases = [
        terms.make(Op::And, &bounds),
        terms.numeral(1),
        terms.numeral(0),
    ];
    let weight = terms.make(Op::Ite, &cases);
    terms.make(Op::Sum, &[x, weight])
}

/// The axiom that `sum` is the length of an interval, if it is the [`interval`] between these closed bounds.
fn length_of_interval(terms: &mut Terms, sum: Term, low: Term, high: Term) -> Option<Term> {
    let x = terms.args(sum)[0];
    let are_integers = [x, low, high]
        .iter()
        .all(|&term| terms.sort(term) == Sort::INT);
    if !are_integers
        || !terms.is_closed(low)
        || !terms.is_closed(high)
        || sum != interval(terms, x, low, high)
    {
        return None;
    }
    let cases = [
        terms.strictly_less(low, high),
        terms.minus(high, low),
        terms.numeral(0),
    ];
    let length = terms.make(Op::Ite, &cases);
    Some(terms.make(Op::Eq, &[sum, length]))
}

/// The body of `subject` at `indexes`. `None` if it has none, or if the indexes do not fit it.
pub fn body_at(terms: &mut Terms, subject: Term, indexes: &[Term]) -> Option<Term> {
    match terms.op(subject) {
        Op::Forall | Op::Exists => {
            let (variables, _) = terms.binder_parts(subject);
            have_same_sorts(terms, &variables, indexes)
                .then(|| terms.instantiate_with_witnesses(subject, indexes))
        }
        Op::Lambda | Op::Collection(_) => {
            if !have_same_sorts(terms, &terms.args(subject)[..1], indexes) {
                return None;
            }
            let sides = [
                read(terms, subject, indexes[0]),
                terms.instantiate_with_witnesses(subject, indexes),
            ];
            Some(terms.make(Op::Eq, &sides))
        }
        Op::Distinct => {
            let operands = terms.owned_args(subject);
            if !have_same_sorts(terms, &operands[..1], indexes) {
                return None;
            }
            let collision = terms.occurs_twice(indexes[0], &operands);
            Some(terms.not(collision))
        }
        _ => finite_array_body_at(terms, subject, indexes),
    }
}

/// [`body_at`] for an operator on `FinArray`s.
fn finite_array_body_at(terms: &mut Terms, subject: Term, indexes: &[Term]) -> Option<Term> {
    let args = terms.owned_args(subject);
    let &array = args.iter().find(|&&arg| is_finite_array(terms, arg))?;
    if indexes.iter().any(|&index| terms.sort(index) != Sort::INT) {
        return None;
    }
    let &i = indexes.first()?;

    let undefined = terms.blank(terms.sort(array));
    let element = read(terms, array, i);
    let is_undefined = terms.make(Op::Eq, &[element, undefined]);

    let disjuncts = match terms.op(subject) {
        Op::Array(ArrayOp::Dimension) => {
            vec![
                terms.make(Op::Arith(ArithOp::Lt), &[i, subject]),
                is_undefined,
            ]
        }
        Op::Array(ArrayOp::Domain) => {
            let is_member = read(terms, subject, i);
            vec![terms.make(Op::Distinct, &[is_member, is_undefined])]
        }
        Op::Array(op @ (ArrayOp::Injective | ArrayOp::Sorted)) => {
            let &j = indexes.get(1)?;
            let later_element = read(terms, array, j);
            let are_related = if op == ArrayOp::Sorted {
                terms.element_order(element, later_element)
            } else {
                terms.make(Op::Distinct, &[element, later_element])
            };
            let is_not_later = at_most(terms, j, i);
            let later_is_undefined = terms.make(Op::Eq, &[later_element, undefined]);
            vec![is_not_later, is_undefined, later_is_undefined, are_related]
        }
        Op::Array(ArrayOp::Prefix) => {
            let dimension = terms.make(Op::Array(ArrayOp::Dimension), &[array]);
            let element_of_whole = read(terms, args[1], i);
            let is_beyond = at_most(terms, dimension, i);
            vec![is_beyond, terms.make(Op::Eq, &[element, element_of_whole])]
        }
        Op::Array(ArrayOp::MapDefined) => {
            let image = terms.instantiate(args[0], &[element]);
            let mapped = read(terms, subject, i);
            let expected = terms.make(Op::Ite, &[is_undefined, element, image]);
            vec![terms.make(Op::Eq, &[mapped, expected])]
        }
        _ => return None,
    };
    Some(terms.make(Op::Or, &disjuncts))
}

/// Whether the lists are equally long, and have the same sort at each position.
pub fn have_same_sorts(terms: &Terms, left: &[Term], right: &[Term]) -> bool {
    let sort_of = |&term: &Term| terms.sort(term);
    left.iter().map(sort_of).eq(right.iter().map(sort_of))
}

fn is_finite_array(terms: &Terms, term: Term) -> bool {
    terms.finite_array_element(terms.sort(term)).is_some()
}

fn read(terms: &mut Terms, array: Term, index: Term) -> Term {
    terms.make(Op::Array(ArrayOp::Select), &[array, index])
}

fn at_most(terms: &mut Terms, low: Term, high: Term) -> Term {
    terms.make(Op::Arith(ArithOp::Le), &[low, high])
}

fn is_undefined_at(terms: &mut Terms, array: Term, index: Term) -> Term {
    let element = read(terms, array, index);
    let undefined = terms.blank(terms.sort(array));
    terms.make(Op::Eq, &[element, undefined])
}
