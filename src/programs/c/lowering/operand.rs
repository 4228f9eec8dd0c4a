//! What an expression evaluates to. Like an integer's value, each is valid only until the open edge
//! is closed.

use super::memory::{PartId, Target};
use super::types::Type;
use crate::logic::Term;
use crate::programs::c::automaton::Value;
use std::collections::BTreeSet;

#[derive(Clone)]
pub enum Operand<'a> {
    Integer(Value),
    Pointer(Pointer<'a>),
    /// Where the struct is stored.
    Struct(Place<'a>),
}

impl<'a> Operand<'a> {
    pub fn ty(&self) -> Type<'a> {
        match self {
            Operand::Integer(value) => Type::Integer(value.ty),
            Operand::Pointer(pointer) => Type::pointer_to(pointer.pointee.clone()),
            Operand::Struct(place) => place.ty.clone(),
        }
    }
}

#[derive(Clone)]
pub struct Pointer<'a> {
    pub pointee: Type<'a>,
    /// The tag is that of one of these, in every run that counts.
    pub targets: BTreeSet<Target>,
    pub tag: Term,
    /// If the target is no cell of an array, this is 0, or 1 for the address after it.
    pub offset: Term,
    /// As many as any target needs.
    pub outer: Vec<Term>,
}

impl Pointer<'_> {
    pub fn parts(&self) -> Vec<PartId> {
        self.targets
            .iter()
            .filter_map(|target| target.part())
            .collect()
    }
}

/// What can be assigned to, which C calls an lvalue.
#[derive(Clone)]
pub struct Place<'a> {
    pub ty: Type<'a>,
    /// It is the one whose condition holds. There is none if no run gets here with its behaviour defined.
    pub locations: Vec<Location>,
}

#[derive(Clone)]
pub struct Location {
    pub condition: Term,
    pub part: PartId,
    /// As many as the part's rank.
    pub indexes: Vec<Term>,
}

impl<'a> Place<'a> {
    pub fn at(ty: Type<'a>, part: PartId, indexes: Vec<Term>) -> Place<'a> {
        Place {
            ty,
            locations: vec![Location {
                condition: Term::TRUE,
                part,
                indexes,
            }],
        }
    }

    /// The part, for a place that is known to have one location.
    pub fn part(&self) -> PartId {
        self.locations[0].part
    }
}
