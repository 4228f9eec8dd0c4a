//! Difference logic by all-pairs shortest paths, kept up to date edge by edge (Floyd and Warshall).
//!
//! The constraint `y - x <= c` is an edge from `x` to `y` of weight `c`. A path adds up
//! constraints, so the shortest one is the tightest bound on a difference, and a negative cycle is
//! a conflict:
//!
//! ```text
//! y - x <= 2,  z - y <= 3       x --2--> y --3--> z      so z - x <= 5
//! x - z <= -6                   z --(-6)--> x            closes a cycle of weight -1
//! ```
//!
//! A bound on one variable is a difference with a node that stands for the number zero.
//!
//! The matrix finds each conflict without a pivot, and every bound on a difference that follows. A
//! sparse graph with Bellman and Ford's algorithm would scale further, but would have to search for
//! implied bounds; large problems are left to the simplex instead. The simplex is given all bounds
//! in any case: it finds the model, and takes over as soon as another kind of atom appears.

use super::variable::{Form, Limit, Range, Side, Var};
use crate::logic::Int;
use smallvec::{SmallVec, smallvec};

/// The most nodes, that of zero included. A new edge may update the square of this many cells.
const MOST_NODES: usize = 256;
/// The longest weight in binary. Paths of [`MOST_NODES`] such weights stay far below [`NO_PATH`].
const MOST_WEIGHT_BITS: usize = 48;
/// The distance where there is no path. It leaves room to add weights without overflow, which
/// spares the inner loop the tests that an `Option` would need.
const NO_PATH: i64 = i64::MAX / 4;

/// A node of the graph: zero, or an original variable.
type Node = usize;
/// The node that stands for the number zero.
const ZERO: Node = 0;
/// A position in the matrix: `from * node_count + to`, for the paths from `from` to `to`.
type Cell = usize;

/// Over the reals a weight counts δs, of which a unit has two to this power. That is more than a
/// path has strict edges, so they never add up to a unit.
const DELTA_BITS: usize = 10;

fn unit_bits(range: Range) -> usize {
    match range {
        Range::Integers => 0,
        Range::Reals => DELTA_BITS,
    }
}

/// The weight of an edge for this limit, unless it is too large.
pub fn weight_of(limit: &Limit, range: Range) -> Option<i64> {
    let value = limit.value.to_i64()?;
    let fits = limit.value.bits() + unit_bits(range) <= MOST_WEIGHT_BITS;
    fits.then(|| (value << unit_bits(range)) + i64::from(limit.delta))
}

/// The limit that the length of a path stands for. Any number of δs is as good as one.
pub fn limit_of(length: i64, range: Range) -> Limit {
    let half_unit = (1 << unit_bits(range)) / 2;
    let value = (length + half_unit) >> unit_bits(range);
    let deltas = length - (value << unit_bits(range));
    Limit {
        value: value.into(),
        delta: deltas.signum() as i8,
    }
}

/// The difference `to - from`, which the paths from `from` to `to` bound from above.
#[derive(Clone, Copy)]
pub struct Difference {
    from: Node,
    to: Node,
}

/// The asserted constraint `to - from <= weight`. Only the matrix keeps the weight.
#[derive(Clone, Copy)]
struct Edge<R> {
    from: Node,
    to: Node,
    reason: R,
}

/// The variable of the simplex that a cell's distance bounds, and on which side.
#[derive(Clone, Copy)]
struct BoundedVariable {
    variable: Var,
    /// Upper if the variable is the cell's `to - from`, and lower if it is `from - to`.
    side: Side,
}

/// A bound on a variable of the simplex that follows from a shortest path.
pub struct PathBound {
    pub variable: Var,
    pub side: Side,
    pub limit: i64,
    /// The ends of the path, for [`Differences::explain`].
    pub path: Difference,
}

/// An entry of the undo log: what a cell held before a shorter path was found.
struct ReplacedCell {
    cell: u32,
    newest_edge: u32,
    distance: i64,
}

/// The lengths of the lists at the start of a decision level.
#[derive(Clone, Copy)]
struct LevelStart {
    edges: usize,
    replaced: usize,
}

/// The graph of the asserted differences. `R` is the type of a constraint's reason.
///
/// Invariant: the graph has no negative cycle, and `distances` holds its shortest paths.
pub struct Differences<R> {
    node_count: usize,
    /// By variable of the simplex: the difference that it equals.
    difference_of: Vec<Difference>,
    /// By cell: the variable that it bounds, if some variable equals its difference or the
    /// negation.
    bounded: Vec<Option<BoundedVariable>>,
    /// By cell: the weight of the shortest path, or [`NO_PATH`].
    distances: Vec<i64>,
    /// By cell: the edge that made that path the shortest, as a position in `edges`.
    newest_edges: Vec<u32>,
    /// The asserted edges that shortened some path, oldest first.
    edges: Vec<Edge<R>>,
    /// The undo log, oldest first.
    replaced: Vec<ReplacedCell>,
    /// One for each open decision level.
    level_starts: Vec<LevelStart>,
    /// The cells that bound a variable and have shrunk, until [`Differences::next_bound`] takes
    /// them.
    shrunk: Vec<Cell>,
    /// A buffer for the nodes that a new edge brings nearer.
    targets: Vec<Node>,
    /// Work that has yet to be charged to the budget.
    pub ticks: u64,
}

impl<R: Copy> Differences<R> {
    /// A graph without edges, if there are few original variables and each slack variable is a
    /// difference. `definitions` has the sum of each slack variable, and `None` for an original
    /// one.
    pub fn new(definitions: &[Option<Form>]) -> Option<Self> {
        let node_count = 1 + definitions.iter().filter(|sum| sum.is_none()).count();
        if node_count > MOST_NODES {
            return None;
        }

        let cell_count = node_count * node_count;
        let mut graph = Differences {
            node_count,
            difference_of: Vec::new(),
            bounded: vec![None; cell_count],
            distances: vec![NO_PATH; cell_count],
            newest_edges: vec![0; cell_count],
            edges: Vec::new(),
            replaced: Vec::new(),
            level_starts: Vec::new(),
            shrunk: Vec::new(),
            targets: Vec::new(),
            ticks: 0,
        };
        for node in 0..node_count {
            graph.distances[node * node_count + node] = 0;
        }

        let mut last_node = ZERO;
        for definition in definitions {
            let difference = match definition {
                Some(sum) => graph.as_difference(sum)?,
                None => {
                    last_node += 1;
                    Difference {
                        from: ZERO,
                        to: last_node,
                    }
                }
            };
            graph.add_variable(difference);
        }
        Some(graph)
    }

    /// A sum of original variables as a difference of nodes, if it is `x - y`.
    pub fn as_difference(&self, sum: &Form) -> Option<Difference> {
        let [(x, x_factor), (y, y_factor)] = &sum.monomials[..] else {
            return None;
        };
        if *x_factor != Int::ONE || *y_factor != Int::MINUS_ONE {
            return None;
        }
        let node_of = |original: &Var| self.difference_of[original.index()].to;
        Some(Difference {
            from: node_of(y),
            to: node_of(x),
        })
    }

    /// Takes note that the simplex's next variable equals this difference.
    pub fn add_variable(&mut self, difference: Difference) {
        let variable = Var::numbered(self.difference_of.len());
        self.difference_of.push(difference);

        let Difference { from, to } = difference;
        for (cell, side) in [
            (self.cell(from, to), Side::Upper),
            (self.cell(to, from), Side::Lower),
        ] {
            self.bounded[cell] = Some(BoundedVariable { variable, side });
        }
    }

    /// Asserts a bound on a variable. Fails with the reasons of a negative cycle.
    pub fn assert(
        &mut self,
        variable: Var,
        side: Side,
        limit: i64,
        reason: R,
    ) -> Result<(), Vec<R>> {
        let Difference { from, to } = self.difference_of[variable.index()];
        // `to - from >= limit` is `from - to <= -limit`.
        let (from, to, weight) = match side {
            Side::Upper => (from, to, limit),
            Side::Lower => (to, from, -limit),
        };

        if self.distances[self.cell(from, to)] <= weight {
            return Ok(());
        }
        if self.distances[self.cell(to, from)] + weight < 0 {
            let mut reasons = vec![reason];
            self.explain(Difference { from: to, to: from }, &mut reasons);
            return Err(reasons);
        }
        self.add_edge(Edge { from, to, reason }, weight);
        Ok(())
    }

    /// Shortens every path `source ~> from -> to ~> target` that the new edge improves.
    fn add_edge(&mut self, edge: Edge<R>, weight: i64) {
        let Edge { from, to, .. } = edge;
        let edge_position = self.edges.len() as u32;
        self.edges.push(edge);

        let node_count = self.node_count;
        let cell = |from: Node, to: Node| from * node_count + to;
        let distances = &mut self.distances;
        let improves = |rest: i64, old: i64| rest < NO_PATH && rest + weight < old;

        // Such a path is shorter only if both `from ~> target` and `source ~> to` are. Testing each
        // half first usually leaves few pairs.
        self.targets.clear();
        for target in 0..node_count {
            if improves(distances[cell(to, target)], distances[cell(from, target)]) {
                self.targets.push(target);
            }
        }
        self.ticks += node_count as u64;

        for source in 0..node_count {
            if !improves(distances[cell(source, from)], distances[cell(source, to)]) {
                continue;
            }
            let across_edge = distances[cell(source, from)] + weight;
            self.ticks += self.targets.len() as u64;
            for &target in &self.targets {
                let path = cell(source, target);
                let distance = across_edge + distances[cell(to, target)];
                if distance >= distances[path] {
                    continue;
                }
                self.replaced.push(ReplacedCell {
                    cell: path as u32,
                    newest_edge: self.newest_edges[path],
                    distance: distances[path],
                });
                distances[path] = distance;
                self.newest_edges[path] = edge_position;
                if self.bounded[path].is_some() {
                    self.shrunk.push(path);
                }
            }
        }
    }

    /// Takes one of the bounds that have become tighter, the newest first.
    pub fn next_bound(&mut self) -> Option<PathBound> {
        let cell = self.shrunk.pop()?;
        let BoundedVariable { variable, side } =
            self.bounded[cell].expect("only cells that bound a variable are queued");
        let limit = match side {
            Side::Upper => self.distances[cell],
            Side::Lower => -self.distances[cell],
        };
        let path = Difference {
            from: cell / self.node_count,
            to: cell % self.node_count,
        };
        Some(PathBound {
            variable,
            side,
            limit,
            path,
        })
    }

    /// Appends the reasons of the edges on the shortest path between two connected nodes.
    pub fn explain(&self, path: Difference, reasons: &mut Vec<R>) {
        // One edge of a path is known, and the parts before and after it are shortest paths too.
        let mut parts: SmallVec<[Difference; 16]> = smallvec![path];
        while let Some(Difference { from, to }) = parts.pop() {
            if from == to {
                continue;
            }
            debug_assert!(self.distances[self.cell(from, to)] < NO_PATH);
            let edge = self.edges[self.newest_edges[self.cell(from, to)] as usize];
            reasons.push(edge.reason);
            parts.push(Difference {
                from,
                to: edge.from,
            });
            parts.push(Difference { from: edge.to, to });
        }
    }

    /// Starts a decision level.
    pub fn open_level(&mut self) {
        self.level_starts.push(LevelStart {
            edges: self.edges.len(),
            replaced: self.replaced.len(),
        });
    }

    /// Retracts the edges of the decision levels above `level`.
    pub fn backtrack(&mut self, level: usize) {
        let start = self.level_starts[level];
        for old in self.replaced.drain(start.replaced..).rev() {
            self.distances[old.cell as usize] = old.distance;
            self.newest_edges[old.cell as usize] = old.newest_edge;
        }
        self.edges.truncate(start.edges);
        self.level_starts.truncate(level);
        self.shrunk.clear();
    }

    #[inline]
    fn cell(&self, from: Node, to: Node) -> Cell {
        from * self.node_count + to
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::smt::theories::arith::tests::form;

    #[test]
    fn only_a_negative_cycle_is_a_conflict() {
        let [x, y, x_minus_y] = [0, 1, 2].map(Var::numbered);
        let definitions = [None, None, Some(form(&[(1, x), (-1, y)], 0))];
        let mut graph = Differences::new(&definitions).unwrap();
        graph.assert(x, Side::Upper, 5, "x <= 5").unwrap();
        graph.assert(y, Side::Lower, 2, "y >= 2").unwrap();

        let implied = std::iter::from_fn(|| graph.next_bound())
            .find(|bound| bound.variable == x_minus_y)
            .unwrap();
        assert_eq!((implied.side, implied.limit), (Side::Upper, 3));

        let mut cycle = graph
            .assert(x_minus_y, Side::Lower, 4, "x - y >= 4")
            .unwrap_err();
        cycle.sort_unstable();
        assert_eq!(cycle, ["x - y >= 4", "x <= 5", "y >= 2"]);
        assert_eq!(
            graph.assert(x_minus_y, Side::Lower, 3, "x - y >= 3"),
            Ok(())
        );
    }

    #[test]
    fn a_sum_is_not_a_difference() {
        let [x, y] = [0, 1].map(Var::numbered);
        let definitions = [None, None, Some(form(&[(1, x), (1, y)], 0))];
        assert!(Differences::<()>::new(&definitions).is_none());
    }
}
