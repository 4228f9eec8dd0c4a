//! The values of a model, as terms that the reader accepts.
//!
//! ```text
//! an array      (store ((as const (Array Int Int)) 0) 1 5)
//! a set         (set.insert 1 2 (as set.empty (Set Int)))
//! a multiset    (bag.union_disjoint (bag 1 3) (bag 2 1))
//! ```

use super::spelling::{
    data_operator_text, empty_text, integer_text, member_text, qualified_text, real_text, word_text,
};
use crate::logic::{DataOp, Int, Sort, SortKind, Terms};
use crate::model::Value;
use crate::syntax::smtlib::names::own_name;

pub fn value_text(terms: &Terms, value: &Value, sort: Sort) -> String {
    match terms.sort_kind(sort) {
        SortKind::Bool => value.is_true().to_string(),
        SortKind::Int => integer_text(terms, value.as_int()),
        SortKind::Real => real_text(terms, &value.as_number()),
        SortKind::BitVector(width) => word_text(value.as_int(), width),
        SortKind::Data(_) => data_text(terms, value, sort),
        SortKind::Declared(_) => member_text(terms, sort, value.as_int()),
        SortKind::Array(index, element) => {
            let default = value_text(terms, value.as_array().default_value(), element);
            let constant = format!("({} {default})", qualified_text(terms, "const", sort));
            stores_text(terms, &constant, value, index, element)
        }
        SortKind::FinArray(element) => {
            stores_text(terms, &empty_text(terms, sort), value, Sort::INT, element)
        }
        SortKind::Set(member) => set_text(terms, value, sort, member),
        SortKind::Bag(member) => bag_text(terms, value, sort, member),
    }
}

/// A list may be too long for recursion, so the fields wait on a stack.
fn data_text(terms: &Terms, root: &Value, sort: Sort) -> String {
    enum Piece<'a> {
        Value(&'a Value, Sort),
        Text(&'static str),
    }
    let mut text = String::new();
    let mut pending = vec![Piece::Value(root, sort)];
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Text(part) => text += part,
            Piece::Value(Value::Data(data), _) => {
                if !data.fields.is_empty() {
                    text += "(";
                    pending.push(Piece::Text(")"));
                }
                text += &data_operator_text(terms, DataOp::Construct(data.constructor));
                let fields = &terms.constructor(data.constructor).fields;
                for (value, &field) in data.fields.iter().zip(fields).rev() {
                    pending.extend([
                        Piece::Value(value, terms.field(field).sort),
                        Piece::Text(" "),
                    ]);
                }
            }
            Piece::Value(other, sort) => text += &value_text(terms, other, sort),
        }
    }
    text
}

/// Each cell of `array`, stored into `base`.
fn stores_text(terms: &Terms, base: &str, array: &Value, index: Sort, element: Sort) -> String {
    let array = array.as_array();
    let opening = format!("({} ", own_name(terms, "store"));
    let mut text = opening.repeat(array.cells().count()) + base;
    for (place, content) in array.cells() {
        let place = value_text(terms, place, index);
        let content = value_text(terms, content, element);
        text += &format!(" {place} {content})");
    }
    text
}

fn set_text(terms: &Terms, set: &Value, sort: Sort, member_sort: Sort) -> String {
    let mut members = String::new();
    for (member, _) in set.as_array().cells() {
        members += &value_text(terms, member, member_sort);
        members += " ";
    }
    let empty = empty_text(terms, sort);
    if members.is_empty() {
        return empty;
    }
    format!("({} {members}{empty})", own_name(terms, "set.insert"))
}

fn bag_text(terms: &Terms, bag: &Value, sort: Sort, member_sort: Sort) -> String {
    let singleton = own_name(terms, "bag");
    let mut parts = Vec::new();
    for (member, count) in bag.as_array().cells() {
        let member = value_text(terms, member, member_sort);
        parts.push(format!("({singleton} {member} {})", count.as_int()));
    }
    union_text(&own_name(terms, "bag.union_disjoint"), parts)
        .unwrap_or_else(|| empty_text(terms, sort))
}

/// A set of integers, as a union of ranges.
pub fn ranges_text(terms: &Terms, ranges: &[(Int, Int)]) -> String {
    let range = own_name(terms, "set.range");
    let mut parts = Vec::new();
    for (first, last) in ranges {
        let first = integer_text(terms, first);
        let last = integer_text(terms, last);
        parts.push(format!("({range} {first} {last})"));
    }
    union_text(&own_name(terms, "set.union"), parts)
        .unwrap_or_else(|| format!("(as {} (Set Int))", own_name(terms, "set.empty")))
}

/// `(operator (operator a b) c)`. Nothing, if there are no parts.
fn union_text(operator: &str, parts: Vec<String>) -> Option<String> {
    let (first, others) = parts.split_first()?;
    let mut text = format!("({operator} ").repeat(others.len()) + first;
    for part in others {
        text += &format!(" {part})");
    }
    Some(text)
}
