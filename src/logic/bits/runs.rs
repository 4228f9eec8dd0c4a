//! Reads through long chains of writes to a memory.
//!
//! A *run* is a chain of writes whose addresses have one base, such as `p + 1`, `p + 2` and `p`, or
//! have none. A read with that base is decided by the offsets. To walk down the run for each read
//! would be quadratic, so each write of a long run gets a table of the offsets up to it. The tables
//! are persistent, and share all but a logarithmic part.

use crate::logic::{ArrayOp, Int, Op, Term, Terms};
use rpds::RedBlackTreeMapSync;

/// So many writes are walked before a table is used. Most chains are shorter, and never get one.
const LONGEST_WALK: usize = 16;

/// The run that ends with some write.
#[derive(Clone)]
pub struct Run {
    /// The array that its first write is to.
    below: Term,
    /// The last write at each offset.
    writes: RedBlackTreeMapSync<Int, Term>,
}

impl Terms {
    /// Goes down from `array`, past all writes that are evidently not at `index`.
    pub(in crate::logic) fn last_relevant_write(&mut self, mut array: Term, index: Term) -> Term {
        let read = self.address(index);
        for _ in 0..LONGEST_WALK {
            match self.offset_in_run(array, read.base) {
                Some(offset) if offset != read.offset => array = self.args(array)[0],
                _ => return array,
            }
        }
        let run = self.run(array, read.base);
        run.writes.get(&read.offset).copied().unwrap_or(run.below)
    }

    /// If `array` is a write at an address with this base, the offset.
    fn offset_in_run(&self, array: Term, base: Option<Term>) -> Option<Int> {
        if self.op(array) != Op::Array(ArrayOp::Store) {
            return None;
        }
        let address = self.address(self.args(array)[1]);
        (address.base == base).then_some(address.offset)
    }

    /// The run with this base that ends at `top`. It may be empty.
    fn run(&mut self, top: Term, base: Option<Term>) -> Run {
        let mut untabled = Vec::new();
        let mut array = top;
        let mut run = loop {
            let Some(offset) = self.offset_in_run(array, base) else {
                break Run {
                    below: array,
                    writes: RedBlackTreeMapSync::new_sync(),
                };
            };
            if let Some(known) = self.runs.get(&array) {
                break known.clone();
            }
            untabled.push((offset, array));
            array = self.args(array)[0];
        };
        for (offset, write) in untabled.into_iter().rev() {
            run.writes.insert_mut(offset, write);
            self.runs.insert(write, run.clone());
        }
        run
    }
}
