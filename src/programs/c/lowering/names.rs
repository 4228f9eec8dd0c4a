//! What a C name stands for.
//!
//! There is no model of memory. A pointer is only another name for a whole array, and which array
//! is known during the translation:
//!
//! ```text
//! void f(int *p) { p[0] = 1; }       in the call f(a), `p` is bound to the cells and length of `a`
//! ```

use super::types::Type;
use crate::logic::Term;
use crate::programs::c::automaton::Variable;
use crate::programs::c::integer::IntegerType;
use lang_c::ast::FunctionDefinition;
use lang_c::span::Node;
use std::collections::HashMap;
use std::rc::Rc;

/// The length that `free` gives an array.
pub const FREED_LENGTH: i64 = -1;

#[derive(Clone, Copy)]
pub struct Array {
    /// The array variable that holds the contents.
    pub cells: Term,
    pub cell_type: IntegerType,
    /// A numeral, or a variable that holds the number of cells or [`FREED_LENGTH`].
    pub length: Term,
    /// Whether the name stands for a pointer to the array, which `sizeof` tells apart.
    pub is_pointer: bool,
    pub region: Region,
}

/// Where an array lives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    /// It comes from `malloc` or `calloc`, and may be freed.
    Heap,
    StackOrStatic,
}

#[derive(Clone)]
pub enum Binding<'a> {
    Scalar(Variable),
    Array(Array),
    /// A constant of an enumeration.
    Enumerator(i32),
    /// A `typedef`, or the tag of an enumeration.
    Type(Type<'a>),
    /// A function of this type whose body has not been seen.
    DeclaredFunction(Type<'a>),
    DefinedFunction(Function<'a>),
    /// Harmless until it is used. Holds what a refusal calls such things.
    Unusable(&'static str),
    /// A global whose declaration was refused with this message, which its first use reports.
    Refused(Rc<str>),
}

/// A function with a body.
#[derive(Clone)]
pub struct Function<'a> {
    pub signature: Type<'a>,
    pub definition: &'a Node<FunctionDefinition>,
}

/// The names that one block declares, or the file.
pub type Scope<'a> = HashMap<String, Binding<'a>>;

/// The key in a scope for the tag of an enumeration. Its space keeps it apart from all names.
pub fn enumeration_key(tag: &str) -> String {
    format!("enum {tag}")
}
