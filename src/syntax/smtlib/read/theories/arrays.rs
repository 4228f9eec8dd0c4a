//! The theory ArraysEx, with Z3's constant arrays, maps and arrays of several indexes.
//!
//! ```text
//! (Array I J E)        (Array I (Array J E))
//! (store a i j v)      (store a i (store (select a i) j v))
//! ((_ map f) a b)      (lambda ((i I)) (f (select a i) (select b i)))
//! ```
//!
//! `select` and `store` also take a `FinArray` or a finite set.

use super::sets;
use super::theory::{Arity, BuiltinSort, Theory};
use crate::logic::{ArrayOp, Op, Sort, SortKind, Term, Terms};
use crate::syntax::Read;
use crate::syntax::smtlib::read::{call::Call, reader::Reader};
use crate::syntax::smtlib::sexp::Expr;

pub struct Arrays;

impl Theory for Arrays {
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[BuiltinSort {
            name: "Array",
            arity: Arity::AtLeast(2),
            make: array_sort,
        }]
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        Ok(Some(match call.name {
            "select" => access(reader, call, Access::Select)?,
            "store" => access(reader, call, Access::Store)?,
            "const" => constant_array(reader, call)?,
            _ => return Ok(None),
        }))
    }

    fn indexed_function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        match (call.name, call.indexes) {
            ("map", &[function]) => map(reader, call, function).map(Some),
            _ => Ok(None),
        }
    }
}

#[derive(Clone, Copy)]
enum Access {
    Select,
    Store,
}

impl Access {
    /// The number of arguments, with one index.
    fn arity(self) -> usize {
        match self {
            Access::Select => 2,
            Access::Store => 3,
        }
    }
}

fn array_sort(terms: &mut Terms, args: &[Sort]) -> Sort {
    let (&element, indexes) = args.split_last().expect("there are two or more");
    let nest = |inner, &index| terms.intern_sort(SortKind::Array(index, inner));
    indexes.iter().rev().fold(element, nest)
}

/// `((as const sort) value)`
fn constant_array(reader: &mut Reader, call: &Call) -> Read<Term> {
    match call
        .qualifier
        .map(|sort| (sort, reader.terms.sort_kind(sort)))
    {
        Some((sort, SortKind::Set(_))) => sets::constant(reader, call, sort),
        Some((sort, SortKind::Array(_, element))) => {
            reader.expect_arguments(call, &[element])?;
            let op = Op::Array(ArrayOp::ConstArray(sort));
            Ok(reader.terms.make(op, call.args))
        }
        _ => Err(call.head.expected("(as const (Array index element))")),
    }
}

fn access(reader: &mut Reader, call: &Call, kind: Access) -> Read<Term> {
    let Some(&array) = call.args.first() else {
        return Err(call.wrong_count(kind.arity()));
    };
    let sort = reader.terms.sort(array);
    let sort_kind = reader.terms.sort_kind(sort);
    let (index, element) = match sort_kind {
        SortKind::Array(index, element) => (index, element),
        SortKind::FinArray(element) => (Sort::INT, element),
        SortKind::Set(member) => (member, Sort::BOOL),
        _ => {
            let expected = "(Array _ _), (FinArray _) or (Set _)";
            return Err(reader.mismatch(array, expected, call.place(0)));
        }
    };
    if call.args.len() > kind.arity() && reader.terms.is_array_sort(element) {
        return access_in_row(reader, call, kind);
    }
    reader.expect_arguments(call, &[sort, index, element][..kind.arity()])?;
    Ok(match (kind, sort_kind) {
        (Access::Select, _) => reader.terms.make(Op::Array(ArrayOp::Select), call.args),
        (Access::Store, SortKind::Set(_)) => sets::store(reader, call)?,
        (Access::Store, SortKind::FinArray(_)) => {
            let [_, index, value] = call.operands()?;
            reader.terms.finite_store(array, index, value)
        }
        (Access::Store, _) => reader.terms.make(Op::Array(ArrayOp::Store), call.args),
    })
}

/// An access with several indexes is carried out on the row at the first of them.
fn access_in_row(reader: &mut Reader, call: &Call, kind: Access) -> Read<Term> {
    let (outer, rest) = call.args.split_at(2);
    let row_call = Call {
        name: "select",
        args: outer,
        ..*call
    };
    let row = access(reader, &row_call, Access::Select)?;
    let args = &[&[row], rest].concat();
    let inner = access(reader, &Call { args, ..*call }, kind)?;
    Ok(match kind {
        Access::Select => inner,
        Access::Store => reader
            .terms
            .make(Op::Array(ArrayOp::Store), &[outer[0], outer[1], inner]),
    })
}

/// `(_ map f)`, where `f` is of the script or of any theory, and may come with its signature.
fn map(reader: &mut Reader, call: &Call, function: Expr) -> Read<Term> {
    let name = function.items().next().unwrap_or(function).symbol()?;
    let index_sort = common_index_sort(reader, call)?;
    let index = reader.terms.variable("i", index_sort);
    let cell_of = |&array| {
        reader
            .terms
            .make(Op::Array(ArrayOp::Select), &[array, index])
    };
    let cells: Vec<Term> = call.args.iter().map(cell_of).collect();
    let on_cells = Call {
        name,
        head: function,
        whole: call.whole,
        indexes: &[],
        qualifier: None,
        args: &cells,
    };
    let body = match reader.environment.functions.get(name).cloned() {
        Some(known) => reader.apply(&known, &on_cells)?,
        None => reader.builtin(&on_cells)?,
    };
    Ok(reader.terms.make(Op::Lambda, &[index, body]))
}

/// Checks for one or more arrays with the same index sort.
fn common_index_sort(reader: &Reader, call: &Call) -> Read<Sort> {
    let mut common = None;
    for (position, &array) in call.args.iter().enumerate() {
        match reader.terms.sort_kind(reader.terms.sort(array)) {
            SortKind::Array(index, _) if common.is_none_or(|sort| sort == index) => {
                common = Some(index)
            }
            _ => {
                let expected = "(Array I _), with one I for all";
                return Err(reader.mismatch(array, expected, call.place(position)));
            }
        }
    }
    common.ok_or_else(|| call.wrong_count("at least 1"))
}
