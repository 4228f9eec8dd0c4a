//! Clauses of three or more literals, stored back to back in one vector.

use super::Lit;

/// The offset of a clause: its length, its flags and glue, then its literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseRef(u32);

impl ClauseRef {
    /// Marks the watch of a binary clause, which lives in the watch lists alone.
    pub const BINARY: ClauseRef = ClauseRef(u32::MAX);
}

const HEADER: usize = 2;
const DELETED: u32 = 1;
const USED: u32 = 2;
const GLUE_SHIFT: u32 = 2;

#[derive(Default)]
pub struct Arena {
    words: Vec<Lit>,
}

impl Arena {
    /// Glue 0 marks a clause that is not learned, and so is kept until it is satisfied for good.
    pub fn add(&mut self, literals: &[Lit], glue: u32) -> ClauseRef {
        let clause = ClauseRef(self.words.len() as u32);
        self.words
            .extend([Lit(literals.len() as u32), Lit(glue << GLUE_SHIFT | USED)]);
        self.words.extend_from_slice(literals);
        clause
    }

    pub fn size(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize;
        &self.words[start + HEADER..][..self.words[start].0 as usize]
    }

    #[inline]
    pub fn literals_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let (start, length) = (clause.0 as usize, self.words[clause.0 as usize].0 as usize);
        &mut self.words[start + HEADER..][..length]
    }

    fn flags(&mut self, clause: ClauseRef) -> &mut u32 {
        &mut self.words[clause.0 as usize + 1].0
    }

    pub fn glue(&self, clause: ClauseRef) -> u32 {
        self.words[clause.0 as usize + 1].0 >> GLUE_SHIFT
    }

    pub fn mark_used(&mut self, clause: ClauseRef) {
        *self.flags(clause) |= USED;
    }

    /// Whether the clause took part in a conflict since the last call.
    pub fn take_used(&mut self, clause: ClauseRef) -> bool {
        let flags = self.flags(clause);
        let was_used = *flags & USED != 0;
        *flags &= !USED;
        was_used
    }

    pub fn delete(&mut self, clause: ClauseRef) {
        *self.flags(clause) |= DELETED;
    }

    /// The clauses that are not deleted.
    pub fn clauses(&self) -> impl Iterator<Item = ClauseRef> {
        let within = |offset: usize| (offset < self.words.len()).then_some(offset);
        std::iter::successors(within(0), move |&offset| {
            within(offset + HEADER + self.words[offset].0 as usize)
        })
        .filter(|&offset| self.words[offset + 1].0 & DELETED == 0)
        .map(|offset| ClauseRef(offset as u32))
    }
}
