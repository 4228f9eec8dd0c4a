//! The loops of an automaton, as a weak topological order (Bourdoncle, 1993).
//!
//! Each loop is a stretch of the order that starts with its head. Every edge goes forwards in the
//! order, or else to the head of a loop that it is in. A loop may be entered in its middle.

use crate::logic::{IdSet, Sort, Term, Terms};
use crate::programs::program::Point;
use std::ops::Range;

/// A loop's body is executed twice for each loop around it.
pub const DEEPEST_LOOP: usize = 16;

pub struct Loop {
    /// Positions in the order.
    pub stretch: Range<usize>,
    /// Stands for the number of iterations completed since the loop was entered.
    pub iteration: Term,
}

#[derive(Default)]
pub struct Loops {
    pub order: Vec<Point>,
    pub position: Vec<usize>,
    /// By the position of the head, ascending.
    pub list: Vec<Loop>,
    /// For each point, the loops that it is in, outermost first.
    pub around: Vec<Vec<usize>>,
}

impl Loops {
    /// Orders `points`, the first of which reaches all others. Fails with the head of a loop that is nested too deeply.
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
        let mut pending: Vec<(Vec<Point>, Vec<usize>)> =
            components(points, &points[..1], next, previous)
                .into_iter()
                .rev()
                .map(|part| (part, Vec::new()))
                .collect();
        while let Some((component, mut around)) = pending.pop() {
            let (head, start) = (component[0], loops.order.len());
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
            (loops.position[head], loops.around[head]) = (start, around);
        }
        Ok(loops)
    }

    /// The loop of which this point is the head.
    pub fn headed_by(&self, point: Point) -> Option<usize> {
        self.around[point]
            .last()
            .copied()
            .filter(|&own| self.list[own].stretch.start == self.position[point])
    }

    pub fn points(&self, own: usize) -> &[Point] {
        &self.order[self.list[own].stretch.clone()]
    }
}

/// The strongly connected components among `points` in topological order, each starting with an entry (Kosaraju).
/// The `roots` reach them all.
fn components(
    points: &[Point],
    roots: &[Point],
    next: &[Vec<Point>],
    previous: &[Vec<Point>],
) -> Vec<Vec<Point>> {
    let (mut unseen, mut finished) = (points.iter().copied().collect::<IdSet<Point>>(), Vec::new());
    for &root in roots {
        let mut path = if unseen.remove(&root) {
            vec![(root, next[root].iter().rev())]
        } else {
            Vec::new()
        };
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
    let (mut unplaced, mut components) =
        (points.iter().copied().collect::<IdSet<Point>>(), Vec::new());
    for &root in finished.iter().rev() {
        if unplaced.remove(&root) {
            let (mut component, mut done) = (vec![root], 0);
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
    }
    components
}
