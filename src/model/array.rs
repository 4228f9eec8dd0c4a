//! Arrays as values: a default, and the cells that differ from it.
//!
//! Over a finite sort of indexes, one array can be written down in several ways: on `Bool`, "0 but
//! for `true -> 1`" is "1 but for `false -> 0`". So an array knows its [`Domain`], and compares by
//! its cells.

use super::Value;
use crate::logic::{Int, Sort};
use rpds::RedBlackTreeMapSync;
use std::cell::LazyCell;
use std::cmp::Ordering;
use std::sync::Arc;

/// The indexes of an array.
#[derive(Clone, Debug)]
pub enum Domain {
    /// More than any array can list.
    Unlimited,
    /// The members of a declared sort of this size, or the words of one width.
    Below(Sort, Int),
    Listed(Arc<[Value]>),
}

/// Arrays compare by what they hold, not by how it is written down.
#[derive(Clone, Debug)]
pub struct ArrayValue {
    domain: Domain,
    default: Value,
    /// Persistent, so that a chain of writes shares its cells.
    cells: RedBlackTreeMapSync<Value, Value>,
}

impl ArrayValue {
    pub fn constant(domain: Domain, default: Value) -> ArrayValue {
        ArrayValue {
            domain,
            default,
            cells: RedBlackTreeMapSync::new_sync(),
        }
    }

    pub fn default_value(&self) -> &Value {
        &self.default
    }

    /// The cells that do not hold the default, by ascending index.
    pub fn cells(&self) -> impl DoubleEndedIterator<Item = (&Value, &Value)> {
        self.cells.iter()
    }

    pub fn get(&self, index: &Value) -> Value {
        self.cells.get(index).unwrap_or(&self.default).clone()
    }

    pub fn set(&mut self, index: Value, value: Value) {
        if value == self.default {
            self.cells.remove_mut(&index);
        } else {
            self.cells.insert_mut(index, value);
        }
    }

    /// The same array once a declared sort has grown. Its new members hold the default.
    pub(super) fn grown(&self, sort: Sort, size: &Int) -> ArrayValue {
        let grown = |value: &Value| {
            if let Value::Array(inner) = value {
                inner.grown(sort, size).into()
            } else {
                value.clone()
            }
        };
        let domain = match self.domain {
            Domain::Below(own, _) if own == sort => Domain::Below(sort, size.clone()),
            _ => self.domain.clone(),
        };
        let mut array = ArrayValue::constant(domain, grown(&self.default));
        for (index, element) in self.cells() {
            array.set(grown(index), grown(element));
        }
        array
    }

    /// Whether the array, or one inside it, has parts that no growth would update: a listed domain
    /// of arrays, or a datatype with fields.
    pub(super) fn cannot_grow(&self) -> bool {
        let is_composite = |value: &Value| matches!(value, Value::Array(_)) || value.cannot_grow();
        let lists_composites =
            matches!(&self.domain, Domain::Listed(members) if members.iter().any(is_composite));
        lists_composites
            || self.default.cannot_grow()
            || self
                .cells()
                .any(|(index, element)| index.cannot_grow() || element.cannot_grow())
    }

    /// For a `FinArray`: the least index from which it is undefined.
    pub fn dimension(&self) -> Int {
        self.cells
            .last()
            .map_or(Int::ZERO, |(index, _)| index.as_int() + &Int::ONE)
    }

    /// Indexes among which is the least one where the arrays differ, if there is any.
    fn telling_indexes(&self, other: &ArrayValue) -> Vec<Value> {
        let mut indexes: Vec<Value> = self
            .cells
            .keys()
            .chain(other.cells.keys())
            .cloned()
            .collect();
        match &self.domain {
            Domain::Unlimited => {}
            Domain::Listed(members) => return members.to_vec(),
            // The least index that neither array lists is among the first so many.
            Domain::Below(_, size) => {
                let first = (0..=indexes.len() as i64)
                    .map(Int::from)
                    .take_while(|position| position < size);
                indexes.extend(first.map(Value::Int));
            }
        }
        indexes.sort();
        indexes.dedup();
        indexes
    }

    /// An index at which the arrays differ, unless they are equal or differ only by their defaults.
    pub fn first_difference(&self, other: &ArrayValue) -> Option<Value> {
        self.telling_indexes(other)
            .into_iter()
            .find(|index| self.get(index) != other.get(index))
    }
}

/// Each pair of elements is compared once. A function of n arguments is an array nested n deep, so
/// comparing any pair twice would double the time with each argument.
impl Ord for ArrayValue {
    fn cmp(&self, other: &ArrayValue) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        let defaults = LazyCell::new(|| self.default.cmp(&other.default));
        if matches!(self.domain, Domain::Unlimited) && defaults.is_ne() {
            return *defaults;
        }
        let order_at = |index: &Value| match (self.cells.get(index), other.cells.get(index)) {
            (None, None) => *defaults,
            (own, theirs) => own
                .unwrap_or(&self.default)
                .cmp(theirs.unwrap_or(&other.default)),
        };
        let indexes = self.telling_indexes(other);
        indexes
            .iter()
            .map(order_at)
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for ArrayValue {
    fn partial_cmp(&self, other: &ArrayValue) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ArrayValue {
    fn eq(&self, other: &ArrayValue) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ArrayValue {}

impl Value {
    pub(super) fn cannot_grow(&self) -> bool {
        match self {
            Value::Bool(_) | Value::Int(_) | Value::Real(_) => false,
            Value::Array(array) => array.cannot_grow(),
            Value::Data(data) => !data.fields.is_empty(),
        }
    }
}
