//! The model of memory: a variable of the automaton for each integer member, and what each pointer
//! may point to.
//!
//! ```text
//! struct { int x; int *p; } a[9];      a.x, tag(a.p), offset(a.p), ...: each an array over a's index
//! int m[3][4];                         m, an array of arrays
//! ```
//!
//! An *object* is a C variable or an allocation. It is a tree of *parts*, which are numbered in
//! preorder. A pointer is the *tag* of a part, an *offset* in the innermost array around that, and
//! the *outer* indexes. Most pointers have one tag and the offset 0 in the whole program, and then cost
//! nothing.
//!
//! What a pointer may hold is collected while the program is translated. If that grows after it was
//! used, the translation starts again with what is known, and meets the same objects in the same order.

use super::types::Type;
use crate::logic::{IdMap, IdSet, Term};
use crate::programs::c::automaton::Variable;
use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

/// A position in [`Memory::parts`].
pub type PartId = usize;

/// A stored pointer has room for this many outer indexes, which is enough for three dimensions.
pub const OUTER_INDEXES: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    /// The pointer was never assigned.
    Unset,
    Null,
    Part(PartId),
}

impl Target {
    pub fn tag(self) -> i64 {
        match self {
            Target::Unset => -1,
            Target::Null => 0,
            Target::Part(id) => id as i64 + 1,
        }
    }

    pub fn part(self) -> Option<PartId> {
        if let Target::Part(id) = self {
            Some(id)
        } else {
            None
        }
    }
}

#[derive(Clone)]
pub struct Part<'a> {
    pub ty: Type<'a>,
    pub object: Object,
    /// How many indexes it takes to single out one instance of it.
    pub rank: usize,
    /// If it is the cell of an array: the length of that, or an array of lengths by allocation.
    pub extent: Option<Term>,
    /// One for an integer. For a pointer the tag, the offset and the outer indexes. Otherwise none.
    pub variables: Vec<Variable>,
    /// Its own parts are those after it and before this.
    pub end: PartId,
}

#[derive(Clone, Copy)]
pub struct Object {
    pub root: PartId,
    pub region: Region,
    /// How many blocks are around its lifetime. It outlives the objects that lie deeper.
    pub depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Static,
    Literal,
    Stack,
    /// The stack of a recursive function.
    Procedure,
    Heap {
        /// It is 1 until `free`. There is none if the program never calls that.
        is_live: Option<Variable>,
    },
}

/// All that a pointer variable ever holds.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Contents {
    pub targets: BTreeSet<Target>,
    /// Unless this is set, the offset is always 0.
    pub has_offset: bool,
}

#[derive(Default)]
pub struct Memory<'a> {
    /// Those from `next_part` on are still as the last pass left them.
    pub parts: Vec<Part<'a>>,
    pub next_part: PartId,
    /// The variables for lengths and allocations, likewise.
    pub helpers: Vec<Variable>,
    pub next_helper: usize,
    /// The variables of which a recursive call has no copy of its own.
    pub shared: IdSet<Term>,
    pub declared_at: IdMap<Term, usize>,
    pub shape: Shape<'a>,
    contents: IdMap<PartId, Contents>,
    /// The pointers whose contents this pass has used.
    consulted: IdSet<PartId>,
    /// Whether this pass has used something that has changed since.
    pub is_stale: bool,
    has_new_shape: bool,
}

/// What decides which parts there are.
#[derive(Default)]
pub struct Shape<'a> {
    recursive: HashSet<&'a str>,
    /// The roots of the allocations of which several results are in use at once.
    plural: IdSet<PartId>,
    /// They take effect in the next pass.
    newly_recursive: Vec<&'a str>,
    newly_plural: Vec<PartId>,
}

impl<'a> Memory<'a> {
    /// A part, and all within it.
    pub fn within(&self, id: PartId) -> Range<PartId> {
        id..self.parts[id].end
    }

    pub fn member(&self, id: PartId, position: usize) -> PartId {
        (0..position).fold(id + 1, |member, _| self.parts[member].end)
    }

    /// How many outer indexes a pointer to it has.
    pub fn outer_rank(&self, id: PartId) -> usize {
        self.parts[id].rank - usize::from(self.parts[id].extent.is_some())
    }

    pub fn variables_within(&self, id: PartId) -> Vec<Variable> {
        self.parts[self.within(id)]
            .iter()
            .flat_map(|part| part.variables.clone())
            .collect()
    }

    pub fn contents(&mut self, pointer: PartId) -> Contents {
        self.consulted.insert(pointer);
        self.contents.get(&pointer).cloned().unwrap_or_default()
    }

    /// Whether a pointer that was read has several targets, of which some may not exist yet in a run.
    pub fn has_choices(&self) -> bool {
        self.consulted.iter().any(|pointer| {
            self.contents
                .get(pointer)
                .is_some_and(|contents| contents.targets.len() > 1)
        })
    }

    /// Notes that a pointer may be given these contents. False if it may outlive a variable among them.
    pub fn admit(&mut self, pointer: PartId, new: &Contents) -> bool {
        let depth = self.parts[pointer].object.depth;
        for target in new.targets.iter().filter_map(|target| target.part()) {
            let object = self.parts[target].object;
            if depth < object.depth {
                if !matches!(object.region, Region::Heap { .. }) {
                    return false;
                }
                self.shape.newly_plural.push(object.root);
                self.has_new_shape = true;
            }
        }
        let known = self.contents.entry(pointer).or_default();
        let before = known.clone();
        known.targets.extend(&new.targets);
        known.has_offset |= new.has_offset;
        self.is_stale |= *known != before && self.consulted.contains(&pointer);
        true
    }

    pub fn is_plural(&self, root: PartId) -> bool {
        self.shape.plural.contains(&root)
    }

    pub fn is_recursive(&self, function: &str) -> bool {
        self.shape.recursive.contains(function)
    }

    pub fn note_recursion(&mut self, function: &'a str) {
        self.shape.newly_recursive.push(function);
        self.has_new_shape = true;
    }

    /// Whether the pass has rested on nothing that has changed.
    pub fn is_settled(&self) -> bool {
        !self.is_stale && !self.has_new_shape
    }

    pub fn has_new_shape(&self) -> bool {
        self.has_new_shape
    }

    /// What the next pass starts from.
    pub fn for_next_pass(mut self) -> Memory<'a> {
        if !self.has_new_shape {
            self.consulted.clear();
            return Memory {
                next_part: 0,
                next_helper: 0,
                is_stale: false,
                ..self
            };
        }
        let mut shape = self.shape;
        shape.plural.extend(shape.newly_plural.drain(..));
        // A function that is no longer inlined renumbers the parts, which a plural allocation does not.
        if !shape.newly_recursive.is_empty() {
            shape.recursive.extend(shape.newly_recursive.drain(..));
            shape.plural.clear();
        }
        Memory {
            shape,
            ..Memory::default()
        }
    }
}
