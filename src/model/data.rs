//! Values of datatypes: a constructor, and a value for each of its fields.
//!
//! A list of a million members is a value a million deep, so nothing here recurses. Values share
//! their parts, and a tree of height 100 may have just 100 nodes, so nothing visits a pair of nodes
//! twice.

use super::Value;
use crate::logic::{Constructor, IdSet};
use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

pub struct DataValue {
    pub constructor: Constructor,
    pub fields: Vec<Value>,
    /// How deep constructors are nested in it. Most values that differ do so here.
    height: usize,
}

impl Value {
    pub fn construct(constructor: Constructor, fields: Vec<Value>) -> Value {
        let heights = fields.iter().map(|field| match field {
            Value::Data(inner) => inner.height,
            _ => 0,
        });
        let height = 1 + heights.max().unwrap_or(0);
        Value::Data(Arc::new(DataValue {
            constructor,
            fields,
            height,
        }))
    }
}

impl DataValue {
    pub fn height(&self) -> usize {
        self.height
    }

    fn compare_heads(&self, other: &DataValue) -> Ordering {
        self.height
            .cmp(&other.height)
            .then(self.constructor.cmp(&other.constructor))
    }
}

/// By height, then by constructor, then by the fields from the left.
impl Ord for DataValue {
    fn cmp(&self, other: &DataValue) -> Ordering {
        let heads = self.compare_heads(other);
        if heads.is_ne() || std::ptr::eq(self, other) {
            return heads;
        }
        let mut pending: Vec<(&Value, &Value)> =
            self.fields.iter().zip(&other.fields).rev().collect();
        let mut seen = IdSet::default();
        while let Some(pair) = pending.pop() {
            let order = match pair {
                (Value::Data(left), Value::Data(right)) => {
                    if !Arc::ptr_eq(left, right) && seen.insert([left, right].map(Arc::as_ptr)) {
                        pending.extend(left.fields.iter().zip(&right.fields).rev());
                    }
                    left.compare_heads(right)
                }
                (left, right) => left.cmp(right),
            };
            if order.is_ne() {
                return order;
            }
        }
        Ordering::Equal
    }
}

impl PartialOrd for DataValue {
    fn partial_cmp(&self, other: &DataValue) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for DataValue {
    fn eq(&self, other: &DataValue) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for DataValue {}

impl Drop for DataValue {
    fn drop(&mut self) {
        // Each value that dies with this one is emptied first, so that its own drop has nothing to
        // do.
        while let Some(field) = self.fields.pop() {
            if let Value::Data(inner) = field
                && let Some(mut inner) = Arc::into_inner(inner)
            {
                self.fields.append(&mut inner.fields);
            }
        }
    }
}

impl fmt::Debug for DataValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?} of height {}", self.constructor, self.height)
    }
}
