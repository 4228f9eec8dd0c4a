//! Finite multisets, which cvc5 calls bags.
//!
//! A bag is stored as an array of counts, as `collections.rs` describes. So `(bag.count x b)` is
//! `b[x]`. No count is negative: `(bag x n)` holds `x` as often as the larger of `n` and 0 says.

use super::collections::{Collection::Bag, read_once};
use super::theory::{Arity, BuiltinSort, Theory, binary};
use crate::logic::{ArithOp, Op, Sort, SortKind, Term, Terms};
use crate::syntax::Read;
use crate::syntax::smtlib::read::{call::Call, reader::Reader};

pub struct Bags;

impl Theory for Bags {
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[BuiltinSort {
            name: "Bag",
            arity: Arity::Exactly(1),
            make: |terms, args| terms.intern_sort(SortKind::Bag(args[0])),
        }]
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        if call.name != "bag" && !call.name.starts_with("bag.") {
            return Ok(None);
        }
        read_once(reader, call.name, call, |reader| operation(reader, call))
    }
}

fn operation(reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
    Ok(Some(match call.name {
        "bag.empty" => {
            let sort = Bag.constant_sort(reader, call.name, call)?;
            reader.terms.empty(sort)
        }
        "bag" => {
            let [member, count] = call.operands()?;
            reader.expect_sort(count, Sort::INT, call.place(1))?;
            let count = at_least_zero(reader.terms, count);
            Bag.singleton(reader.terms, member, count)
        }
        "bag.count" => Bag.lookup(reader, call)?,
        "bag.member" => {
            let count = Bag.lookup(reader, call)?;
            is_positive(reader.terms, count)
        }
        "bag.union_disjoint" => Bag.combine(reader, call, binary(Op::Arith(ArithOp::Add)))?,
        "bag.union_max" => Bag.combine(reader, call, maximum)?,
        "bag.inter_min" => Bag.combine(reader, call, minimum)?,
        "bag.difference_subtract" => Bag.combine(reader, call, subtract)?,
        "bag.difference_remove" => Bag.combine(reader, call, remove)?,
        "bag.setof" => {
            let at = Bag.unary(reader, call)?;
            let count = minimum(reader.terms, at.cells[0], at.one);
            at.collect(reader.terms, count)
        }
        "bag.card" => {
            let at = Bag.unary(reader, call)?;
            at.sum(reader.terms, at.cells[0])
        }
        "bag.subbag" => {
            let at = Bag.binary(reader, call)?;
            let is_included = reader.terms.make(Op::Arith(ArithOp::Le), &at.cells);
            at.for_all(reader.terms, is_included)
        }
        _ => return Ok(None),
    }))
}

fn maximum(terms: &mut Terms, left: Term, right: Term) -> Term {
    let is_less = terms.make(Op::Arith(ArithOp::Lt), &[left, right]);
    terms.make(Op::Ite, &[is_less, right, left])
}

fn minimum(terms: &mut Terms, left: Term, right: Term) -> Term {
    let is_less = terms.make(Op::Arith(ArithOp::Lt), &[left, right]);
    terms.make(Op::Ite, &[is_less, left, right])
}

fn at_least_zero(terms: &mut Terms, count: Term) -> Term {
    let zero = terms.numeral(0);
    maximum(terms, count, zero)
}

fn is_positive(terms: &mut Terms, count: Term) -> Term {
    let zero = terms.numeral(0);
    terms.make(Op::Arith(ArithOp::Lt), &[zero, count])
}

/// Each copy on the right takes away one on the left.
fn subtract(terms: &mut Terms, left: Term, right: Term) -> Term {
    let difference = terms.minus(left, right);
    at_least_zero(terms, difference)
}

/// One copy on the right takes away all on the left.
fn remove(terms: &mut Terms, left: Term, right: Term) -> Term {
    let is_present = is_positive(terms, right);
    let zero = terms.numeral(0);
    terms.make(Op::Ite, &[is_present, zero, left])
}
