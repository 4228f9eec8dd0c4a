//! The clause arena: clauses stored back to back in one vector of 32-bit words.
//!
//! ```text
//! | length | glue, flags | literal | literal | literal | length | glue, flags | literal | ...
//! ^ a ClauseRef                                        ^ the next one
//! ```
//!
//! With a vector for each clause, propagation would follow a pointer from the header to the
//! literals, and a reference would be twice as wide. The price is that deleting a clause only flags
//! it: its words come back when garbage collection copies the other clauses to a new arena.

use super::literal::Lit;

/// A clause, by the offset of its header. Garbage collection makes all references invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseRef(u32);

impl ClauseRef {
    /// Stands in the watches of a binary clause, which is not stored in the arena at all. A
    /// reserved offset in place of an `Option` keeps a watch at eight bytes.
    pub const BINARY: ClauseRef = ClauseRef(u32::MAX);

    #[inline]
    fn offset(self) -> usize {
        self.0 as usize
    }
}

/// The number of decision levels among a clause's literals when it was learned, also called its
/// literal block distance (LBD). The lower it is, the more useful the clause tends to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Glue(pub u32);

impl Glue {
    /// For a clause that was not learned. It is lower than any real glue, so no reduction deletes
    /// it.
    pub const NOT_LEARNED: Glue = Glue(0);
}

/// The words before a clause's literals: its length, then its glue and flags.
pub const HEADER_WORDS: usize = 2;
/// Flag: the clause is left behind at the next garbage collection.
const DELETED: u32 = 1;
/// Flag: the clause is new, or has taken part in a conflict since the last reduction.
const USED: u32 = 2;
/// Flag: vivification has tried the clause.
const VIVIFIED: u32 = 4;
/// The glue stands above the flags.
const GLUE_SHIFT: u32 = 3;

/// The clauses of three or more literals, and the reasons that the theory has given.
#[derive(Default)]
pub struct Arena {
    /// Headers are typed as literals too, so that a clause is a plain slice of this vector.
    words: Vec<Lit>,
}

impl Arena {
    /// Stores a clause. It starts as used, so it survives its first reduction.
    pub fn add(&mut self, literals: &[Lit], Glue(glue): Glue) -> ClauseRef {
        let clause = ClauseRef(self.words.len() as u32);
        let header: [u32; HEADER_WORDS] = [literals.len() as u32, glue << GLUE_SHIFT | USED];
        self.words.extend(header.map(Lit::from_bits));
        self.words.extend_from_slice(literals);
        clause
    }

    /// Stores a clause that serves only as the reason of a literal on the trail. It is deleted from
    /// the start, so it can be read until the next garbage collection but is never watched.
    pub fn add_reason(&mut self, literals: &[Lit]) -> ClauseRef {
        let clause = self.add(literals, Glue::NOT_LEARNED);
        self.delete(clause);
        clause
    }

    /// Stores a clause of another arena, with its glue and its flags.
    pub fn copy_from(&mut self, other: &Arena, clause: ClauseRef) -> ClauseRef {
        let copy = ClauseRef(self.words.len() as u32);
        self.words.extend_from_slice(
            &other.words[clause.offset()..][..HEADER_WORDS + other.length(clause)],
        );
        copy
    }

    /// The number of words, those of deleted clauses included.
    pub fn size(&self) -> usize {
        self.words.len()
    }

    /// The literals of a clause. The first two are the watched ones.
    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[clause.offset() + HEADER_WORDS..][..self.length(clause)]
    }

    /// The literals of a clause, for propagation to reorder.
    #[inline]
    pub fn literals_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let length = self.length(clause);
        &mut self.words[clause.offset() + HEADER_WORDS..][..length]
    }

    /// The glue that the clause was added with. It is not updated later.
    pub fn glue(&self, clause: ClauseRef) -> Glue {
        Glue(self.glue_and_flags(clause) >> GLUE_SHIFT)
    }

    /// Whether the clause was added or marked as used since it was last marked as unused.
    pub fn is_used(&self, clause: ClauseRef) -> bool {
        self.glue_and_flags(clause) & USED != 0
    }

    /// Notes that the clause has taken part in a conflict.
    pub fn mark_used(&mut self, clause: ClauseRef) {
        self.set_glue_and_flags(clause, self.glue_and_flags(clause) | USED);
    }

    /// Starts a new period in which the clause has to prove useful.
    pub fn mark_unused(&mut self, clause: ClauseRef) {
        self.set_glue_and_flags(clause, self.glue_and_flags(clause) & !USED);
    }

    pub fn is_vivified(&self, clause: ClauseRef) -> bool {
        self.glue_and_flags(clause) & VIVIFIED != 0
    }

    pub fn mark_vivified(&mut self, clause: ClauseRef) {
        self.set_glue_and_flags(clause, self.glue_and_flags(clause) | VIVIFIED);
    }

    /// Hides the clause from [`Arena::clauses`]. Its literals can still be read.
    pub fn delete(&mut self, clause: ClauseRef) {
        self.set_glue_and_flags(clause, self.glue_and_flags(clause) | DELETED);
    }

    /// The clauses that are not deleted, oldest first.
    pub fn clauses(&self) -> impl Iterator<Item = ClauseRef> {
        let mut offset = 0;
        std::iter::from_fn(move || {
            while offset < self.words.len() {
                let clause = ClauseRef(offset as u32);
                offset += HEADER_WORDS + self.length(clause);
                if self.glue_and_flags(clause) & DELETED == 0 {
                    return Some(clause);
                }
            }
            None
        })
    }

    #[inline]
    fn length(&self, clause: ClauseRef) -> usize {
        self.words[clause.offset()].bits() as usize
    }

    #[inline]
    fn glue_and_flags(&self, clause: ClauseRef) -> u32 {
        self.words[clause.offset() + 1].bits()
    }

    #[inline]
    fn set_glue_and_flags(&mut self, clause: ClauseRef, word: u32) {
        self.words[clause.offset() + 1] = Lit::from_bits(word);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reason_can_be_read_but_is_not_listed() {
        let literals = [2, 5, 6].map(Lit::from_bits);
        let mut arena = Arena::default();
        let reason = arena.add_reason(&literals[..2]);
        let learned = arena.add(&literals, Glue(3));
        arena.mark_unused(learned);

        assert_eq!(arena.literals(reason), &literals[..2]);
        assert_eq!(arena.clauses().collect::<Vec<_>>(), [learned]);
        assert_eq!(arena.glue(learned), Glue(3));
        assert!(!arena.is_used(learned));
    }
}
