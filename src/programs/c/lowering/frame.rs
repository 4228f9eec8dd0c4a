//! What the translation remembers about the call that it is inlining: its scopes, and where
//! `return`, `break`, `continue` and `goto` lead. It exists only during the translation, for the
//! automaton has no stack. A recursive function has a record that outlasts its calls.

use super::memory::PartId;
use super::names::Scope;
use super::operand::Place;
use crate::logic::{OrderedMap, OrderedSet, Term};
use crate::programs::c::automaton::{Event, Variable};
use crate::programs::c::integer::IntegerType;
use crate::programs::program::{Point, Site};
use lang_c::span::Span;
use std::collections::HashMap;

/// One call of a function. The default is the file's level, which has no scopes.
#[derive(Default)]
pub struct Frame<'a> {
    /// Innermost last, as in all the stacks here. The first holds the parameters.
    pub scopes: Vec<Scope<'a>>,
    /// Those in scope, oldest first.
    pub locals: Vec<Local>,
    pub attribution: Attribution,
    /// The depth of the function's outermost block.
    pub depth: usize,
    /// Where `return` leads.
    pub exit: Point,
    /// The variable for the returned value, if the caller uses that.
    pub result: Option<Place<'a>>,
    pub break_targets: Vec<Point>,
    pub continue_targets: Vec<Point>,
    pub switches: Vec<Switch>,
    pub labels: HashMap<&'a str, Anchor>,
    /// They get their edges at the end of the body, when all labels are known.
    pub gotos: Vec<Goto<'a>>,
}

/// Which line the user is shown for the statements of a function.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Attribution {
    #[default]
    OwnLines,
    /// For a wrapper such as `__VERIFIER_assert`, whose own lines would not say which call failed.
    LineOfCall,
}

/// What a jump may skip the declaration of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Local {
    Object(PartId),
    /// A declaration with a variable length, or a statement expression. No jump may enter its scope.
    Barrier {
        /// Its place in the code, which tells it from other barriers.
        offset: usize,
    },
}

/// An end of a jump: a `goto`, a label or a case.
pub struct Anchor {
    pub point: Point,
    /// Those in scope there.
    pub locals: Vec<Local>,
    pub span: Span,
    pub site: Site,
}

pub struct Goto<'a> {
    pub label: &'a str,
    pub anchor: Anchor,
}

/// A `switch`, with the labels that have been met in its body.
pub struct Switch {
    /// The type to which the cases are converted.
    pub ty: IntegerType,
    /// By their numerals.
    pub cases: OrderedMap<Term, Anchor>,
    pub default: Option<Anchor>,
}

/// A recursive function.
pub struct Callee<'a> {
    pub name: &'a str,
    pub interface: Interface<'a>,
    /// What its body does, and with what. At first that leaves out the procedures which it calls.
    pub events: OrderedSet<Event>,
}

/// The variables through which values pass. A procedure has them, and so has each call.
#[derive(Clone)]
pub struct Interface<'a> {
    pub parameters: Vec<Place<'a>>,
    pub result: Option<Place<'a>>,
    /// It is 0 if the function has ended without `return`.
    pub has_result: Variable,
}

/// The events of operands that C evaluates in any order, among which is a call of a procedure.
pub struct Ordering {
    pub operands: Vec<Vec<Event>>,
    pub span: Span,
}
