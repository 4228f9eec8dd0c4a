//! Finite sets, in the spellings of cvc5, Z3 and CVC4.
//!
//! A set is stored as an array of truth values, as `collections.rs` describes. So
//! `(set.member x s)` is `s[x]`, and `(set.insert x s)` writes `true` at `x`.

use super::collections::{Collection::Set, Pointwise, cell, read_once};
use super::theory::{Arity, BuiltinSort, Theory, binary, left_associative};
use crate::logic::{ArithOp, ArrayOp, Op, Sort, SortKind, Term, Terms};
use crate::syntax::smtlib::read::{call::Call, reader::Reader};
use crate::syntax::{Flaw, Read};

/// What `(Set T)` means to a script that is written for Z3.
pub const SET_AS_ARRAY: BuiltinSort = BuiltinSort {
    name: "Set",
    arity: Arity::Exactly(1),
    make: |terms, args| terms.intern_sort(SortKind::Array(args[0], Sort::BOOL)),
};

/// The operations that, as in Z3, also take an `(Array T Bool)` for a set.
const ON_ARRAYS: [&str; 5] = ["union", "intersection", "setminus", "complement", "subset"];

pub struct Sets;

impl Theory for Sets {
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[
            BuiltinSort {
                name: "Set",
                arity: Arity::Exactly(1),
                make: set_sort,
            },
            BuiltinSort {
                name: "FiniteSet",
                arity: Arity::Exactly(1),
                make: set_sort,
            },
        ]
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        if ON_ARRAYS.contains(&call.name)
            && let Some(&first) = call.args.first()
            && let SortKind::Array(member, Sort::BOOL) =
                reader.terms.sort_kind(reader.terms.sort(first))
        {
            return read_once(reader, call.name, call, |reader| {
                on_arrays(reader, call, member)
            });
        }
        let name = canonical(call.name);
        if !name.starts_with("set.") {
            return Ok(None);
        }
        read_once(reader, name, call, |reader| operation(reader, name, call))
    }
}

fn set_sort(terms: &mut Terms, args: &[Sort]) -> Sort {
    terms.intern_sort(SortKind::Set(args[0]))
}

/// The name that cvc5 has for an operation.
fn canonical(name: &str) -> &str {
    match name {
        "emptyset" => "set.empty",
        "univset" => "set.universe",
        "singleton" => "set.singleton",
        "insert" => "set.insert",
        "set.in" | "member" => "set.member",
        "subset" => "set.subset",
        "union" => "set.union",
        "set.intersect" | "intersection" => "set.inter",
        "set.difference" | "setminus" => "set.minus",
        "complement" => "set.complement",
        "set.size" | "card" => "set.card",
        _ => name,
    }
}

fn operation(reader: &mut Reader, name: &str, call: &Call) -> Read<Option<Term>> {
    Ok(Some(match name {
        "set.empty" => {
            let sort = Set.constant_sort(reader, name, call)?;
            reader.terms.empty(sort)
        }
        "set.universe" => {
            let sort = Set.constant_sort(reader, name, call)?;
            reader.terms.universe(sort)
        }
        "set.singleton" => {
            let [member] = call.operands()?;
            Set.singleton(reader.terms, member, Term::TRUE)
        }
        "set.insert" => insert_all(reader, call)?,
        "set.member" => Set.lookup(reader, call)?,
        "set.range" => range(reader, call)?,
        "set.filter" => filter(reader, call)?,
        "set.union" => Set.combine(reader, call, binary(Op::Or))?,
        "set.inter" => Set.combine(reader, call, binary(Op::And))?,
        "set.minus" => Set.combine(reader, call, and_not)?,
        "set.complement" => complement(reader, call)?,
        "set.card" => {
            let at = Set.unary(reader, call)?;
            let count = reader.terms.make(Op::Ite, &[at.cells[0], at.one, at.zero]);
            at.sum(reader.terms, count)
        }
        "set.is_empty" => {
            let at = Set.unary(reader, call)?;
            let is_absent = reader.terms.not(at.cells[0]);
            at.for_all(reader.terms, is_absent)
        }
        "set.subset" => {
            let at = Set.binary(reader, call)?;
            let is_included = reader.terms.make(Op::Implies, &at.cells);
            at.for_all(reader.terms, is_included)
        }
        _ => return Ok(None),
    }))
}

fn and_not(terms: &mut Terms, left: Term, right: Term) -> Term {
    let is_absent = terms.not(right);
    terms.make(Op::And, &[left, is_absent])
}

fn insert(terms: &mut Terms, member: Term, set: Term) -> Term {
    terms.make(Op::Array(ArrayOp::Store), &[set, member, Term::TRUE])
}

/// `(set.insert member ... set)`
fn insert_all(reader: &mut Reader, call: &Call) -> Read<Term> {
    let count = call.args.len().max(2) - 1;
    Set.expect_members(reader, call, count)?;
    let members = call.args[..count].iter().rev();
    Ok(members.fold(call.args[count], |set, &member| {
        insert(reader.terms, member, set)
    }))
}

/// `(set.range first last)`, with both ends.
fn range(reader: &mut Reader, call: &Call) -> Read<Term> {
    reader.expect_arguments(call, &[Sort::INT; 2])?;
    let [first, last] = call.operands()?;
    let terms = &mut *reader.terms;
    let sort = set_sort(terms, &[Sort::INT]);
    let at = Pointwise::new(terms, sort, Sort::INT, &[]);
    let lower = terms.make(Op::Arith(ArithOp::Le), &[first, at.member]);
    let upper = terms.make(Op::Arith(ArithOp::Le), &[at.member, last]);
    let is_between = terms.make(Op::And, &[lower, upper]);
    Ok(at.collect(terms, is_between))
}

/// `(set.filter predicate set)`, where the predicate is an array, such as a lambda.
fn filter(reader: &mut Reader, call: &Call) -> Read<Term> {
    let member = Set.member_sort(reader, call, 1)?;
    let [_, set] = call.operands()?;
    let sort = reader.terms.sort(set);
    let predicate = reader
        .terms
        .intern_sort(SortKind::Array(member, Sort::BOOL));
    reader.expect_arguments(call, &[predicate, sort])?;
    let at = Pointwise::new(reader.terms, sort, member, call.args);
    let is_kept = reader.terms.make(Op::And, &at.cells);
    Ok(at.collect(reader.terms, is_kept))
}

/// A complement is taken within the *universe*, a finite set of each sort, to keep it finite.
fn complement(reader: &mut Reader, call: &Call) -> Read<Term> {
    let at = Set.unary(reader, call)?;
    let terms = &mut *reader.terms;
    let universe = terms.universe(at.sort);
    let is_in_universe = cell(terms, universe, at.member);
    let is_kept = and_not(terms, is_in_universe, at.cells[0]);
    Ok(at.collect(terms, is_kept))
}

/// An operation of [`ON_ARRAYS`]. Such a set may be infinite, so it needs no universe.
fn on_arrays(reader: &mut Reader, call: &Call, member: Sort) -> Read<Option<Term>> {
    let sort = reader.terms.sort(call.args[0]);
    match call.name {
        "complement" => reader.expect_arguments(call, &[sort])?,
        "subset" => reader.expect_arguments(call, &[sort; 2])?,
        _ => reader.expect_alike(call)?,
    }
    let terms = &mut *reader.terms;
    let variable = terms.variable("x", member);
    let cell_of = |&array| cell(terms, array, variable);
    let cells: Vec<Term> = call.args.iter().map(cell_of).collect();
    if !matches!(call.name, "complement" | "subset") {
        // As for finite sets, zero comes before the body in the order of terms.
        terms.numeral(0);
    }
    let (binder, body) = match call.name {
        "complement" => (Op::Lambda, terms.not(cells[0])),
        "subset" => (Op::Forall, terms.make(Op::Implies, &cells)),
        "union" => (Op::Lambda, left_associative(terms, &cells, binary(Op::Or))),
        "intersection" => (Op::Lambda, left_associative(terms, &cells, binary(Op::And))),
        "setminus" => (Op::Lambda, left_associative(terms, &cells, and_not)),
        _ => return Ok(None),
    };
    Ok(Some(terms.spell_operator(binder, variable, body)))
}

/// `((as const sort) value)`, for a sort of finite sets.
pub fn constant(reader: &mut Reader, call: &Call, sort: Sort) -> Read<Term> {
    if call.operands()? == [Term::FALSE] {
        return Ok(reader.terms.empty(sort));
    }
    let message = "a set is finite, so the only constant one is that of false; use (Array _ Bool)";
    Err(Flaw::invalid(call.place(0).span(), message))
}

/// `(store set member is_inside)`, whose sorts have been checked. The only write that a set has as
/// a term is an insertion, so a removal is a difference.
pub fn store(reader: &mut Reader, call: &Call) -> Read<Term> {
    let [set, member, is_inside] = call.operands()?;
    let inserted = insert(reader.terms, member, set);
    if is_inside == Term::TRUE {
        return Ok(inserted);
    }
    let singleton = Set.singleton(reader.terms, member, Term::TRUE);
    let removal = Call {
        name: "set.minus",
        args: &[set, singleton],
        ..*call
    };
    let removed = Sets
        .function(reader, &removal)?
        .expect("sets have a difference");
    Ok(reader.terms.ite(is_inside, inserted, removed))
}
