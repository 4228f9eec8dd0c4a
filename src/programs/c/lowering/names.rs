//! What a C name stands for.

use super::memory::PartId;
use super::types::Type;
use lang_c::ast::FunctionDefinition;
use lang_c::span::Node;
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone)]
pub enum Binding<'a> {
    /// A variable, by the root of its storage.
    Object(PartId),
    /// A constant of an enumeration.
    Enumerator(i32),
    /// A `typedef`, or the tag of an enumeration or a struct.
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
    /// Whether its text is saturay's own, and not the user's.
    pub is_library: bool,
}

/// The names that one block declares, or the file.
pub type Scope<'a> = HashMap<String, Binding<'a>>;

/// The key in a scope for the tag of an enumeration. Its space keeps it apart from all names.
pub fn enumeration_key(tag: &str) -> String {
    format!("enum {tag}")
}

pub fn struct_key(tag: &str) -> String {
    format!("struct {tag}")
}
