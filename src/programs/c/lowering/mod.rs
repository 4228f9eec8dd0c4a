//! From a syntax tree to an automaton: one walk from `main`, which inlines every call.
//!
//! A first pass over the file only binds its names. A body is looked at when it is called, and a
//! declaration that is not understood is refused when its name is used. So the structs and pointers
//! of a system header do no harm to a program that leaves them alone.
//!
//! | files | job |
//! | --- | --- |
//! | `types`, `literals`, `effects` | what the syntax alone says |
//! | `names`, `frame`, `state` | what the walk keeps track of |
//! | `specifiers`, `declarations`, `variables`, `allocation` | declarations |
//! | `expressions`, `places`, `conditions`, `calls`, `library` | expressions |
//! | `statements`, `jumps` | statements |
//!
//! The last three rows call each other as C's grammar does, so they are all methods of `Lowering`.

mod allocation;
mod calls;
mod conditions;
mod declarations;
mod effects;
mod expressions;
mod frame;
mod jumps;
mod library;
mod literals;
mod names;
mod places;
mod specifiers;
mod state;
mod statements;
mod types;
mod variables;

use super::integer::DataModel;
use super::parsing::{Statement, Text};
use crate::logic::{Budget, Terms};
use crate::programs::program::Program;
use crate::syntax::Read;
use lang_c::ast::TranslationUnit;
use state::Lowering;

/// The automaton of a C program, and the lines that its edges come from.
#[derive(Debug)]
pub struct Translation {
    pub program: Program,
    /// Indexed by `Site`.
    pub sites: Vec<Statement>,
}

/// Translates `tree`, which was parsed from `text`.
pub fn lower<'a>(
    terms: &'a mut Terms,
    text: &'a Text<'a>,
    tree: &'a TranslationUnit,
    model: DataModel,
    budget: &'a Budget,
) -> Read<Translation> {
    let mut lowering = Lowering::new(terms, text, model, budget);
    let TranslationUnit(items) = tree;
    for item in items {
        lowering.declare_external(item)?;
    }
    lowering.run_main()?;
    Ok(Translation {
        sites: lowering.sites(),
        program: lowering.builder.finish(),
    })
}
