//! The GNU attributes that change what a program does.
//!
//! Most attributes, such as `unused` or `nonnull`, only steer warnings and optimisation. System
//! headers are full of them and each compiler release adds some, so the few that matter are listed
//! and the others are ignored.

use lang_c::ast::Attribute;
use lang_c::span::Span;
use lang_c::visit::Visit;

/// What the attributes seen so far do. As a visitor, it looks at all those in a syntax tree.
#[derive(Default)]
pub struct Attributes {
    /// One of them changes the declared name's type or what it refers to, or attaches code to the
    /// end of its scope. That matters only to whoever uses the name.
    pub changes_declaration: bool,
    /// One of them runs a function before or after `main`, even if nothing uses its name.
    pub runs_around_main: bool,
    /// One of them may change the size of a struct.
    pub changes_layout: bool,
}

impl Attributes {
    /// Takes note of the attribute called `name`, which may be written `__name__`.
    pub fn note(&mut self, name: &str) {
        match name.trim_matches('_') {
            "mode" | "vector_size" | "packed" | "cleanup" | "alias" => {
                self.changes_declaration = true;
            }
            "aligned" => self.changes_layout = true,
            "constructor" | "destructor" => self.runs_around_main = true,
            _ => {}
        }
    }

    /// Whether the program means the same without them.
    pub fn are_harmless(&self) -> bool {
        !self.changes_declaration && !self.runs_around_main
    }
}

impl Visit<'_> for Attributes {
    fn visit_attribute(&mut self, attribute: &Attribute, _: &Span) {
        self.note(&attribute.name.node);
    }
}
