//! What a datatype consists of.
//!
//! ```text
//! List = nil | cons(head: Int, tail: List)        two constructors; the second has two fields
//! ```
//!
//! Each instance of a parametric datatype is a sort of its own, with its own constructors and
//! fields.

use super::Sort;
use super::sort::SortName;

/// A constructor of some datatype of a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constructor(pub(super) u32);

/// A field of some constructor of a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Field(pub(super) u32);

#[derive(Clone)]
pub struct ConstructorInfo {
    pub name: Box<str>,
    pub datatype: Sort,
    pub fields: Vec<Field>,
}

#[derive(Clone)]
pub struct FieldInfo {
    /// The name of its selector.
    pub name: Box<str>,
    pub constructor: Constructor,
    /// Among the fields of its constructor.
    pub position: usize,
    pub sort: Sort,
}

/// A datatype. All but its name and its constructors is worked out when it is completed.
#[derive(Clone)]
pub struct Datatype {
    pub name: SortName,
    pub constructors: Vec<Constructor>,
    /// The constructor of its simplest value.
    pub base: Option<Constructor>,
    /// How deep that value is.
    pub height: usize,
    /// Fields that lead from a value of this sort to another inside it. Empty unless it is
    /// recursive.
    pub cycle: Vec<Field>,
    /// As [`Terms::least_size`](super::Terms::least_size).
    pub least_size: usize,
    /// As [`Terms::stratum`](super::Terms::stratum).
    pub stratum: usize,
}

impl Datatype {
    pub fn is_recursive(&self) -> bool {
        !self.cycle.is_empty()
    }

    /// Its constructor, if it is a record: it has just one, and is not recursive.
    pub fn as_record(&self) -> Option<Constructor> {
        match self.constructors[..] {
            [only] if !self.is_recursive() => Some(only),
            _ => None,
        }
    }
}
