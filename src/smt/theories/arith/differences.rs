//! Difference logic: while every atom is `x - y <= c`, all shortest paths are kept up to date (Floyd and Warshall).
//!
//! That finds each conflict without a pivot, and every atom that the bounds imply. The matrix is
//! quadratic, so it serves small and dense problems only. The simplex still holds all bounds: it gives
//! the model, and takes over as soon as another kind of atom appears.

use super::{Form, Var};

/// Node zero is the number zero, and each free variable is a further one.
pub const MOST_NODES: usize = 256;
const UNREACHED: i64 = i64::MAX / 4;

/// `to - from <= weight`.
#[derive(Clone, Copy)]
pub struct Edge<R> {
    pub from: usize,
    pub to: usize,
    pub weight: i64,
    pub reason: R,
}

pub struct Differences<R> {
    nodes: usize,
    /// By variable, for one that is or names a difference: its positive node and its negative one.
    ends: Vec<Option<[usize; 2]>>,
    /// By cell `from * nodes + to`: the shortest distance, and an edge of that path.
    distances: Vec<i64>,
    through: Vec<u32>,
    /// By cell: the variable that is `to - from` or, if the flag is set, its negation.
    named: Vec<Option<(Var, bool)>>,
    edges: Vec<Edge<R>>,
    replaced: Vec<(u32, u32, i64)>,
    levels: Vec<(usize, usize)>,
    /// The named cells that have changed since they were last taken.
    pub changed: Vec<usize>,
    targets: Vec<usize>,
    pub ticks: u64,
}

impl<R: Copy> Differences<R> {
    /// For variables with these definitions, if all are differences and few are free.
    pub fn new(definitions: &[Option<Form>]) -> Option<Self> {
        let nodes = 1 + definitions
            .iter()
            .filter(|definition| definition.is_none())
            .count();
        (nodes <= MOST_NODES).then_some(())?;
        let (ends, edges, replaced, levels, changed, targets) = Default::default();
        let distances = (0..nodes * nodes)
            .map(|cell| {
                if cell % (nodes + 1) == 0 {
                    0
                } else {
                    UNREACHED
                }
            })
            .collect();
        let (through, named) = (vec![0; nodes * nodes], vec![None; nodes * nodes]);
        let mut graph = Differences {
            nodes,
            ends,
            distances,
            through,
            named,
            edges,
            replaced,
            levels,
            changed,
            targets,
            ticks: 0,
        };
        let mut free = 0;
        for definition in definitions {
            free += usize::from(definition.is_none());
            graph.push(
                definition
                    .as_ref()
                    .map_or(Some([free, 0]), |sum| graph.ends_of(sum))?,
            );
        }
        Some(graph)
    }

    pub fn ends_of(&self, sum: &Form) -> Option<[usize; 2]> {
        let [(x, a), (y, b)] = &sum.monomials[..] else {
            return None;
        };
        (a.is_one() && (a + b).is_zero())
            .then(|| Some([self.ends[x.index()]?[0], self.ends[y.index()]?[0]]))?
    }

    /// Takes note of the next variable.
    pub fn push(&mut self, [positive, negative]: [usize; 2]) {
        let variable = Var(self.ends.len() as u32);
        self.ends.push(Some([positive, negative]));
        self.named[negative * self.nodes + positive] = Some((variable, false));
        self.named[positive * self.nodes + negative] = Some((variable, true));
    }

    /// The edge for `variable <= bound`, or for its negation.
    pub fn edge(&self, variable: Var, bound: i64, truth: bool, reason: R) -> Edge<R> {
        let [to, from] = self.ends[variable.index()].expect("each variable is a difference");
        if truth {
            Edge {
                from,
                to,
                weight: bound,
                reason,
            }
        } else {
            Edge {
                from: to,
                to: from,
                weight: -bound - 1,
                reason,
            }
        }
    }

    /// Fails with the reasons of a negative cycle.
    pub fn add(&mut self, edge: Edge<R>) -> Result<(), Vec<R>> {
        let (
            Edge {
                from, to, weight, ..
            },
            n,
        ) = (edge, self.nodes);
        if self.distances[from * n + to] <= weight {
            return Ok(());
        } else if self.distances[to * n + from] + weight < 0 {
            let mut reasons = vec![edge.reason];
            self.explain(to * n + from, &mut reasons);
            return Err(reasons);
        }
        let (number, distances) = (self.edges.len() as u32, &mut self.distances);
        self.edges.push(edge);
        let is_shorter = |first: i64, old: i64| first < UNREACHED && first + weight < old;
        self.targets.clear();
        self.targets.extend((0..n).filter(|&target| {
            is_shorter(distances[to * n + target], distances[from * n + target])
        }));
        for source in 0..n {
            if !is_shorter(distances[source * n + from], distances[source * n + to]) {
                continue;
            }
            let start = distances[source * n + from] + weight;
            self.ticks += self.targets.len() as u64;
            for &target in &self.targets {
                let (cell, distance) = (source * n + target, start + distances[to * n + target]);
                if distance < distances[cell] {
                    self.replaced
                        .push((cell as u32, self.through[cell], distances[cell]));
                    (distances[cell], self.through[cell]) = (distance, number);
                    self.changed.extend(self.named[cell].map(|_| cell));
                }
            }
        }
        self.ticks += n as u64;
        Ok(())
    }

    /// For a named cell: its variable, whether the distance bounds it from below, and that bound.
    pub fn bound(&self, cell: usize) -> Option<(Var, bool, i64)> {
        self.named[cell].map(|(variable, is_negated)| {
            (
                variable,
                is_negated,
                if is_negated {
                    -self.distances[cell]
                } else {
                    self.distances[cell]
                },
            )
        })
    }

    /// Appends the reasons of the shortest path of a cell.
    pub fn explain(&self, cell: usize, reasons: &mut Vec<R>) {
        let mut pending = smallvec::SmallVec::<[(usize, usize); 16]>::from_elem(
            (cell / self.nodes, cell % self.nodes),
            1,
        );
        while let Some((from, to)) = pending.pop() {
            if from != to {
                let edge = self.edges[self.through[from * self.nodes + to] as usize];
                reasons.push(edge.reason);
                pending.extend([(from, edge.from), (edge.to, to)]);
            }
        }
    }

    pub fn open_level(&mut self) {
        self.levels.push((self.edges.len(), self.replaced.len()));
    }

    pub fn backtrack(&mut self, level: usize) {
        let (edges, replaced) = self.levels[level];
        for (cell, through, distance) in self.replaced.drain(replaced..).rev() {
            (self.through[cell as usize], self.distances[cell as usize]) = (through, distance);
        }
        self.edges.truncate(edges);
        self.levels.truncate(level);
        self.changed.clear();
    }
}
