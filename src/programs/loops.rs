//! The loops of an automaton, as a weak topological order (Bourdoncle, 1993).
//!
//! Each loop is a stretch of the order that starts with its head. Every edge goes forwards in the
//! order, or else to the head of a loop that it is in. A loop may be entered in its middle.
//!
//! ```text
//! 0 -> 2 -> 3 -> 4 -> 5 -> 1,   4 -> 3,   5 -> 2        is ordered as   0 (2 (3 4) 5) 1
//! ```
//!
//! A loop is a strongly connected component. Its inner loops are the components that are left when
//! its head is taken out.

use crate::logic::{IdSet, Sort, Term, Terms};
use crate::programs::program::Point;
use std::ops::Range;

/// A loop's body is executed twice for each loop around it.
pub const DEEPEST_LOOP: usize = 16;

/// A position in [`Loops::list`].
pub type LoopId = usize;

pub struct Loop {
    /// Positions in the order.
    pub stretch: Range<usize>,
    /// Stands for the number of iterations completed since the loop was entered.
    pub iteration: Term,
}

#[derive(Default)]
pub struct Loops {
    pub order: Vec<Point>,
    /// For each point, where it is in the order.
    pub position: Vec<usize>,
    /// By the position of the head, ascending.
    pub list: Vec<Loop>,
    /// For each point, the loops that it is in, outermost first.
    pub around: Vec<Vec<LoopId>>,
}

impl Loops {
    /// Orders `points`, the first of which reaches all others. Fails with the head of a loop that
    /// is nested too deeply.
    pub fn new(
        terms: &mut Terms,
        points: &[Point],
        next: &[Vec<Point>],
        previous: &[Vec<Point>],
    ) -> Result<Loops, Point> {
        let mut loops = Loops {
            position: vec![0; next.len()],
            around: vec![Vec::new(); next.len()],
            ..Loops::default()
        };
        // Components with the loops around them. The one that comes next in the order is on top.
        let mut pending: Vec<(Vec<Point>, Vec<LoopId>)> = Vec::new();
        let outermost = components(points, &points[..1], next, previous);
        pending.extend(outermost.into_iter().rev().map(|part| (part, Vec::new())));
        while let Some((component, mut around)) = pending.pop() {
            let head = component[0];
            let start = loops.order.len();
            if component.len() > 1 || next[head].contains(&head) {
                if around.len() == DEEPEST_LOOP {
                    return Err(head);
                }
                around.push(loops.list.len());
                let iteration = terms.variable("t", Sort::INT);
                loops.list.push(Loop {
                    stretch: start..start + component.len(),
                    iteration,
                });
                let inner = components(&component[1..], &next[head], next, previous);
                pending.extend(inner.into_iter().rev().map(|part| (part, around.clone())));
            }
            loops.order.push(head);
            loops.position[head] = start;
            loops.around[head] = around;
        }
        Ok(loops)
    }

    /// The loop of which this point is the head.
    pub fn headed_by(&self, point: Point) -> Option<LoopId> {
        self.around[point]
            .last()
            .copied()
            .filter(|&id| self.list[id].stretch.start == self.position[point])
    }

    pub fn points(&self, id: LoopId) -> &[Point] {
        &self.order[self.list[id].stretch.clone()]
    }
}

/// The strongly connected components among `points` in topological order, each starting with an
/// entry (Kosaraju). The `roots` reach them all.
fn components(
    points: &[Point],
    roots: &[Point],
    next: &[Vec<Point>],
    previous: &[Vec<Point>],
) -> Vec<Vec<Point>> {
    let mut unplaced: IdSet<Point> = points.iter().copied().collect();
    let mut components = Vec::new();
    for root in postorder(points, roots, next).into_iter().rev() {
        if !unplaced.remove(&root) {
            continue;
        }
        // What reaches the root and is in no earlier component is in the root's.
        let mut component = vec![root];
        let mut done = 0;
        while let Some(&point) = component.get(done) {
            component.extend(
                previous[point]
                    .iter()
                    .filter(|earlier| unplaced.remove(earlier)),
            );
            done += 1;
        }
        components.push(component);
    }
    components
}

/// The `points` in the order in which a depth-first search from the `roots` leaves them.
fn postorder(points: &[Point], roots: &[Point], next: &[Vec<Point>]) -> Vec<Point> {
    let mut unseen: IdSet<Point> = points.iter().copied().collect();
    let mut finished = Vec::new();
    for &root in roots {
        if !unseen.remove(&root) {
            continue;
        }
        let mut path = vec![(root, next[root].iter().rev())];
        while let Some((point, successors)) = path.last_mut() {
            match successors.find(|successor| unseen.remove(successor)) {
                Some(&successor) => path.push((successor, next[successor].iter().rev())),
                None => {
                    finished.push(*point);
                    path.pop();
                }
            }
        }
    }
    finished
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_loop_is_a_stretch_of_the_outer_one() {
        let next = [vec![2], vec![], vec![3], vec![4], vec![3, 5], vec![2, 1]];
        let previous = [vec![], vec![5], vec![0, 5], vec![2, 4], vec![3], vec![4]];
        let points = [0, 2, 3, 4, 5, 1];
        let loops = Loops::new(&mut Terms::default(), &points, &next, &previous).unwrap();
        assert_eq!(loops.order, points);
        assert_eq!(loops.points(0), [2, 3, 4, 5]);
        assert_eq!(loops.points(1), [3, 4]);
        assert_eq!(loops.headed_by(3), Some(1));
        assert_eq!(loops.headed_by(4), None);
    }
}
