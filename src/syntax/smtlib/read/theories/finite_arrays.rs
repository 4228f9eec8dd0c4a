//! Arrays with dimension: the sort `(FinArray E)`, and the functions whose names start with `fa.`.
//!
//! Such an array is indexed by integers and has finitely many defined cells. The others hold
//! `(as fa.undef E)`. It is read and written by `select` and `store`, which are in `arrays.rs`.

use super::theory::{Arity, BuiltinSort, Theory};
use super::unsupported::unknown;
use crate::logic::{ArrayOp, Op, Sort, SortKind, Term, Terms};
use crate::syntax::smtlib::read::{call::Call, reader::Reader};
use crate::syntax::smtlib::sexp::Expr;
use crate::syntax::{Flaw, Read};

pub struct FiniteArrays;

impl Theory for FiniteArrays {
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[BuiltinSort {
            name: "FinArray",
            arity: Arity::Exactly(1),
            make: |terms, args| terms.intern_sort(SortKind::FinArray(args[0])),
        }]
    }

    fn sort_defect(&self, terms: &Terms, sort: Sort) -> Option<&'static str> {
        if is_element_sort(terms, terms.finite_array_element(sort)?) {
            return None;
        }
        Some(
            "the elements of a FinArray are numbers, bit-vectors, Bool, or of a datatype or a declared sort",
        )
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        Ok(Some(match call.name {
            "fa.undef" => undefined(reader, call)?,
            "fa.empty" => empty(reader, call)?,
            "fa.le" => element_order(reader, call)?,
            "fa.dim" => on_arrays(reader, call, ArrayOp::Dimension, 1)?,
            "fa.dom" => on_arrays(reader, call, ArrayOp::Domain, 1)?,
            "fa.inj" => on_arrays(reader, call, ArrayOp::Injective, 1)?,
            "fa.sorted" => on_arrays(reader, call, ArrayOp::Sorted, 1)?,
            "fa.prefix" => on_arrays(reader, call, ArrayOp::Prefix, 2)?,
            name if name.starts_with("fa.") => return Err(unknown("function", name, call.head)),
            _ => return Ok(None),
        }))
    }

    fn indexed_function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        match (call.name, call.indexes) {
            ("fa.map", &[function]) => map_defined(reader, call, function).map(Some),
            _ => Ok(None),
        }
    }
}

fn is_element_sort(terms: &Terms, sort: Sort) -> bool {
    match terms.sort_kind(sort) {
        SortKind::Bool | SortKind::Int | SortKind::Real => true,
        SortKind::BitVector(_) | SortKind::Declared(_) | SortKind::Data(_) => true,
        SortKind::Array(..) | SortKind::FinArray(_) | SortKind::Set(_) | SortKind::Bag(_) => false,
    }
}

fn undefined(reader: &mut Reader, call: &Call) -> Read<Term> {
    let is_fit = |&sort: &Sort| is_element_sort(reader.terms, sort);
    let Some(sort) = call.qualifier.filter(is_fit) else {
        let form = "(as fa.undef E), where E is no sort of arrays";
        return Err(call.whole.expected(form));
    };
    reader.expect_arguments(call, &[])?;
    Ok(reader.terms.make(Op::Array(ArrayOp::Undefined(sort)), &[]))
}

fn empty(reader: &mut Reader, call: &Call) -> Read<Term> {
    let is_fit = |&sort: &Sort| reader.terms.finite_array_element(sort).is_some();
    let Some(sort) = call.qualifier.filter(is_fit) else {
        return Err(call.whole.expected("(as fa.empty (FinArray E))"));
    };
    reader.expect_arguments(call, &[])?;
    Ok(reader.terms.empty(sort))
}

fn element_order(reader: &mut Reader, call: &Call) -> Read<Term> {
    let [smaller, larger] = call.operands()?;
    if !is_element_sort(reader.terms, reader.terms.sort(smaller)) {
        return Err(reader.mismatch(
            smaller,
            "Int, Real, Bool, a datatype or a declared one",
            call.place(0),
        ));
    }
    reader.expect_alike(call)?;
    Ok(reader.terms.element_order(smaller, larger))
}

fn on_arrays(reader: &mut Reader, call: &Call, op: ArrayOp, arity: usize) -> Read<Term> {
    expect_finite_arrays(reader, call, arity)?;
    Ok(reader.terms.make(Op::Array(op), call.args))
}

/// Checks for `count` arguments of one `FinArray` sort, and returns its element sort.
fn expect_finite_arrays(reader: &Reader, call: &Call, count: usize) -> Read<Sort> {
    let &first = call.args.first().ok_or_else(|| call.wrong_count(count))?;
    let sort = reader.terms.sort(first);
    let Some(element) = reader.terms.finite_array_element(sort) else {
        return Err(reader.mismatch(first, "(FinArray _)", call.place(0)));
    };
    reader.expect_arguments(call, &vec![sort; count])?;
    Ok(element)
}

/// `(_ fa.map f)` applies a function of the script to the defined cells.
fn map_defined(reader: &mut Reader, call: &Call, function: Expr) -> Read<Term> {
    let element = expect_finite_arrays(reader, call, 1)?;
    let name = function.symbol()?;
    let Some(known) = reader.environment.functions.get(name).cloned() else {
        return Err(unknown("function", name, function));
    };
    let variable = reader.terms.variable("x", element);
    let on_cell = Call {
        name,
        args: &[variable],
        ..*call
    };
    let body = match reader.apply(&known, &on_cell) {
        Ok(body) if reader.terms.sort(body) == element => body,
        Err(stop @ Flaw::Interrupted(_)) => return Err(stop),
        _ => {
            let message = "expected a function from the array's elements to its elements";
            return Err(Flaw::invalid(function.span(), message));
        }
    };
    // One term for each function, so that equal maps are one term too.
    let lambda = reader.terms.make(Op::Lambda, &[variable, body]);
    let earlier = reader.environment.mapped.entry(name.to_owned());
    let args = [*earlier.or_insert(lambda), call.args[0]];
    Ok(reader.terms.make(Op::Array(ArrayOp::MapDefined), &args))
}
