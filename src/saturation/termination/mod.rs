//! Experiments on termination: one plain saturation under a chosen ordering, and its schematic twin.

mod observe;
mod results;
mod schematic;
mod setup;

pub use observe::observe;
pub use results::{
    Bound, Clause, Ending, Growth, Order, Ordering, Saturation, Selection, Termination,
};
pub use schematic::analyse;
pub use setup::{Setup, is_schematic};

/// A longer family shows nothing new.
const FAMILY_SHOWN: usize = 6;

/// The start of the longest line of descent in which each clause is larger than the last.
///
/// Each clause comes with its size and the positions of its parents, which are earlier.
fn growing_family(clauses: &[(u32, Vec<usize>)]) -> Vec<usize> {
    let mut lines: Vec<(usize, Option<usize>)> = Vec::new();
    for (size, parents) in clauses {
        let smaller = parents
            .iter()
            .copied()
            .filter(|&parent| clauses[parent].0 < *size);
        let parent = smaller.max_by_key(|&parent| lines[parent].0);
        lines.push((parent.map_or(1, |parent| lines[parent].0 + 1), parent));
    }
    let last = (0..lines.len())
        .rev()
        .max_by_key(|&position| lines[position].0);
    let line: Vec<usize> = std::iter::successors(last, |&position| lines[position].1).collect();
    if line.len() < 3 {
        Vec::new()
    } else {
        line.into_iter().rev().take(FAMILY_SHOWN).collect()
    }
}
