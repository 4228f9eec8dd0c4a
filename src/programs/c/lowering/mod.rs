//! From a syntax tree to an automaton: one walk from `main`, which inlines every call.
//!
//! A first pass over the file only binds its names. A body is looked at when it is called, and a
//! declaration that is not understood is refused when its name is used. So the unions and floats
//! of a system header do no harm to a program that leaves them alone.
//!
//! | files | job |
//! | --- | --- |
//! | `types`, `literals`, `effects` | what the syntax alone says |
//! | `memory`, `operand`, `names`, `frame`, `state` | what the walk keeps track of |
//! | `specifiers`, `records`, `sizes` | types |
//! | `declarations`, `variables`, `initialisers`, `objects` | declarations |
//! | `expressions`, `places`, `pointers`, `conditions` | expressions |
//! | `calls`, `recursion`, `library`, `allocation`, `blocks`, `strings` | calls |
//! | `statements`, `jumps` | statements |
//!
//! All but the first two rows call each other as C's grammar does, so they are methods of `Lowering`.

mod allocation;
mod blocks;
mod calls;
mod conditions;
mod declarations;
mod effects;
mod expressions;
mod frame;
mod initialisers;
mod jumps;
mod library;
mod literals;
mod memory;
mod names;
mod objects;
mod operand;
mod places;
mod pointers;
mod records;
mod recursion;
mod sizes;
mod specifiers;
mod state;
mod statements;
mod strings;
mod types;
mod variables;

use super::Semantics;
use super::parsing::{Statement, Text};
use crate::logic::{Budget, IdMap, Term, Terms};
use crate::programs::program::Program;
use crate::syntax::Read;
use lang_c::ast::TranslationUnit;
use memory::Memory;
use state::Lowering;

/// The automaton of a C program, and the lines that its edges come from.
#[derive(Debug)]
pub struct Translation {
    pub program: Program,
    /// Indexed by `Site`.
    pub sites: Vec<Statement>,
    /// For the variables of the program's own objects, the line that declares each.
    pub declared_at: IdMap<Term, usize>,
}

/// Translates `tree`, which was parsed from `text`, as often as it takes to know what the pointers hold.
pub fn lower(
    terms: &mut Terms,
    text: &Text,
    tree: &TranslationUnit,
    semantics: Semantics,
    budget: &Budget,
) -> Read<Translation> {
    let mut memory = Memory::default();
    loop {
        // Each pass has the store to itself, and the memory outlives it.
        let mut lowering = Lowering::new(std::mem::take(terms), text, semantics, memory, budget);
        let outcome = lowering.translate(tree);
        memory = std::mem::take(&mut lowering.memory);
        let translation = Translation {
            sites: lowering.sites(),
            declared_at: memory.declared_at.clone(),
            program: lowering.builder.finish(),
        };
        *terms = lowering.builder.terms;
        // With other parts, the next pass may not meet what this one has refused.
        if !memory.has_new_shape() {
            outcome?;
        }
        if memory.is_settled() {
            return Ok(translation);
        }
        budget.check()?;
        memory = memory.for_next_pass();
    }
}

impl<'a> Lowering<'a> {
    fn translate(&mut self, TranslationUnit(items): &'a TranslationUnit) -> Read<()> {
        for item in items {
            self.declare_external(item)?;
        }
        self.run_main()?;
        self.finish_procedures()?;
        // A path may read from a target that it has not declared, and then discard what it has read.
        if self.memory.has_choices() {
            let of_parts = self.memory.parts.iter().flat_map(|part| &part.variables);
            for variable in of_parts.chain(&self.memory.helpers) {
                self.builder.ensure_initial_value(variable.term);
            }
        }
        Ok(())
    }
}
