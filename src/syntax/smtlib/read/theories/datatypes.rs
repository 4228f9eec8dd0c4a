//! The built-in names around datatypes: testers, updates, and cvc5's tuples.
//!
//! ```text
//! ((_ is cons) l)         (is-cons l)
//! ((_ update head) l 5)   ((_ update-field head) l 5)
//! (tuple 1 true)          ((_ tuple.select 0) t)        ((_ tuple.update 0) t 5)
//! ```
//!
//! Constructors and selectors have the script's own names.

use super::theory::{Arity, BuiltinSort, Theory};
use crate::logic::{DataOp, Field, Op, Sort, Term};
use crate::syntax::smtlib::environment::Function;
use crate::syntax::smtlib::read::{call::Call, reader::Reader};
use crate::syntax::smtlib::sexp::Expr;
use crate::syntax::{Flaw, Read};

pub struct Datatypes;

impl Theory for Datatypes {
    fn sorts(&self) -> &'static [BuiltinSort] {
        &[
            BuiltinSort {
                name: "Tuple",
                arity: Arity::AtLeast(0),
                make: |terms, members| terms.tuple_sort(members),
            },
            BuiltinSort {
                name: "UnitTuple",
                arity: Arity::Exactly(0),
                make: |terms, _| terms.tuple_sort(&[]),
            },
        ]
    }

    fn function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        if matches!(call.name, "tuple" | "mkTuple" | "tuple.unit") {
            return tuple(reader, call).map(Some);
        }
        match call.name.strip_prefix("is-") {
            Some(constructor) => test(reader, call, constructor),
            None => Ok(None),
        }
    }

    fn indexed_function(&self, reader: &mut Reader, call: &Call) -> Read<Option<Term>> {
        let &[index] = call.indexes else {
            return Ok(None);
        };
        // Z3 writes a function with its sorts here, as in `(_ is (cons (Int List) List))`.
        let named = index.items().next().unwrap_or(index);
        let term = match call.name {
            "is" => test(reader, call, named.symbol()?)?
                .ok_or_else(|| named.expected("a constructor"))?,
            "update" | "update-field" => {
                let field = named_field(reader, call, named)?;
                update(reader, call, field)?
            }
            "tuple.update" => {
                let field = tuple_field(reader, call, index)?;
                update(reader, call, field)?
            }
            "tuple.select" | "tupSel" => {
                let field = tuple_field(reader, call, index)?;
                reader
                    .terms
                    .make(Op::Data(DataOp::Select(field)), &call.operands::<1>()?)
            }
            _ => return Ok(None),
        };
        Ok(Some(term))
    }
}

fn tuple(reader: &mut Reader, call: &Call) -> Read<Term> {
    let members: Vec<Sort> = call
        .args
        .iter()
        .map(|&arg| reader.terms.sort(arg))
        .collect();
    let sort = reader.terms.tuple_sort(&members);
    reader.complete_sorts(call.whole)?;
    reader.check_sort_size(sort, call.whole)?;
    Ok(reader
        .terms
        .construct(reader.terms.constructors_of(sort)[0], call.args))
}

/// Nothing, if no constructor has this name.
fn test(reader: &mut Reader, call: &Call, name: &str) -> Read<Option<Term>> {
    let Some(&Function::Constructor(named)) = reader.environment.functions.get(name) else {
        return Ok(None);
    };
    let [operand] = call.operands()?;
    let constructor = reader.constructor_for(named, operand, call.place(0))?;
    Ok(Some(reader.terms.tester(constructor, operand)))
}

fn named_field(reader: &Reader, call: &Call, name: Expr) -> Read<Field> {
    let Some(&Function::Selector(named, position)) =
        reader.environment.functions.get(name.symbol()?)
    else {
        return Err(name.expected("a selector"));
    };
    let [record, _] = call.operands()?;
    let constructor = reader.constructor_for(named, record, call.place(0))?;
    Ok(reader.terms.constructor(constructor).fields[position])
}

fn tuple_field(reader: &Reader, call: &Call, index: Expr) -> Read<Field> {
    let &tuple = call
        .args
        .first()
        .ok_or_else(|| call.wrong_count("at least 1"))?;
    let sort = reader.terms.sort(tuple);
    if !reader.terms.is_tuple(sort) {
        return Err(reader.mismatch(tuple, "(Tuple ...)", call.place(0)));
    }
    let field = reader.terms.fields_of(sort).nth(index.count()?);
    field.ok_or_else(|| Flaw::invalid(index.span(), "the tuple has no member at this position"))
}

fn update(reader: &mut Reader, call: &Call, field: Field) -> Read<Term> {
    let [record, value] = call.operands()?;
    let value = reader.convert(value, reader.terms.field(field).sort, call.place(1))?;
    Ok(reader.terms.update_field(field, record, value))
}
