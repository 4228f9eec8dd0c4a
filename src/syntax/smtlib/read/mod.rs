//! From s-expressions to sorts, terms and declarations, with every sort checked.
//!
//! The files here know the grammar: `let`, binders, attributes and commands. Those in `theories/`
//! know the built-in names.

mod attributes;
mod call;
mod constructors;
mod datatypes;
mod declarations;
mod identifiers;
mod locals;
mod patterns;
mod reader;
mod rules;
mod sorts;
mod terms;
mod theories;

pub use declarations::is_declaration;
pub use reader::{LARGEST_SORT, Reader};
