//! Growing families: a hint at why a saturation does not stop.
//!
//! A *family* is a line of clauses in which each is derived from the one before, and is larger:
//!
//! ```text
//! p(a),   p(f(a)),   p(f(f(a))),   ...        by resolution with  ~p(X) | p(f(X))
//! ```

/// One step of growth happens in most runs, and suggests no pattern.
const SHORTEST_FAMILY: usize = 3;
/// A longer family shows nothing new.
const FAMILY_SHOWN: usize = 6;

/// What the search for a family needs to know of a clause.
pub struct Descent {
    pub size: u32,
    /// The positions of its parents, which are earlier.
    pub parents: Vec<usize>,
}

/// The longest family that ends in one clause.
struct Line {
    length: usize,
    previous: Option<usize>,
}

/// The positions of the first few clauses of the longest family. None, if that is too short.
pub fn growing_family(clauses: &[Descent]) -> Vec<usize> {
    let mut lines: Vec<Line> = Vec::new();
    for clause in clauses {
        let parents = clause.parents.iter().copied();
        let smaller = parents.filter(|&parent| clauses[parent].size < clause.size);
        let previous = smaller.max_by_key(|&parent| lines[parent].length);
        let length = 1 + previous.map_or(0, |parent| lines[parent].length);
        lines.push(Line { length, previous });
    }

    // Reversed, so that the earliest of equally long lines wins.
    let last = (0..lines.len()).rev().max_by_key(|&end| lines[end].length);
    let backwards = std::iter::successors(last, |&position| lines[position].previous);
    let mut family: Vec<usize> = backwards.collect();
    if family.len() < SHORTEST_FAMILY {
        return Vec::new();
    }
    family.reverse();
    family.truncate(FAMILY_SHOWN);
    family
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The family among clauses of these sizes, each derived from the one before.
    fn family_in_chain(sizes: &[u32]) -> Vec<usize> {
        let descent = |(position, &size): (usize, &u32)| Descent {
            size,
            parents: position.checked_sub(1).into_iter().collect(),
        };
        let clauses: Vec<Descent> = sizes.iter().enumerate().map(descent).collect();
        growing_family(&clauses)
    }

    #[test]
    fn the_longest_growing_line_is_found_and_cut_short() {
        assert_eq!(family_in_chain(&[5, 6, 1, 2, 3, 3]), [2, 3, 4]);
        assert_eq!(family_in_chain(&[1, 2, 3, 4, 5, 6, 7]), [0, 1, 2, 3, 4, 5]);
    }

    #[test]
    fn clauses_that_do_not_keep_growing_are_no_family() {
        assert!(family_in_chain(&[1, 2, 2, 2]).is_empty());
        assert!(family_in_chain(&[]).is_empty());
    }
}
