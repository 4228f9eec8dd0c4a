//! A perfect discrimination tree: finds the stored terms of which a query is an instance.
//!
//! A key is a sequence of terms in prefix order, with variables numbered by first occurrence. A path
//! that reaches a leaf has therefore done the matching. Each node knows the date of the newest entry
//! below it, so a term that was irreducible at some date skips all that is older.

use crate::saturation::bank::{Bank, Expr};
use smallvec::SmallVec;

struct Node<T> {
    /// Sorted by functor.
    by_functor: SmallVec<[(u32, u32); 2]>,
    by_variable: SmallVec<[(Expr, u32); 2]>,
    entries: Vec<T>,
    newest: u32,
}

impl<T> Default for Node<T> {
    fn default() -> Self {
        Node {
            by_functor: SmallVec::new(),
            by_variable: SmallVec::new(),
            entries: Vec::new(),
            newest: 0,
        }
    }
}

pub struct DiscriminationTree<T> {
    nodes: Vec<Node<T>>,
    free: Vec<u32>,
}

impl<T> Default for DiscriminationTree<T> {
    fn default() -> Self {
        Self {
            nodes: vec![Node::default()],
            free: Vec::new(),
        }
    }
}

const END: u32 = u32::MAX;

/// A branch that is yet to be explored.
struct Branch {
    node: u32,
    /// The list of subterms that the path has not consumed.
    rest: u32,
    /// How many variables are bound above, and what the edge binds the next one to.
    bound: u32,
    binds: Option<Expr>,
}

/// The state of a retrieval, which can be resumed after each leaf.
#[derive(Default)]
pub struct Search {
    branches: Vec<Branch>,
    /// Linked lists that share their tails.
    cells: Vec<(Expr, u32)>,
    /// The values of the key's variables, in order of first occurrence.
    pub bindings: Vec<Expr>,
    newer_than: u32,
    pub ticks: u64,
}

impl Search {
    /// Starts to look for generalisations of `query`, among the entries newer than a date.
    #[inline]
    pub fn start(&mut self, query: &[Expr], newer_than: u32) {
        self.branches.clear();
        self.cells.clear();
        self.newer_than = newer_than;
        let rest = self.prepend(query, END);
        self.branches.push(Branch {
            node: 0,
            rest,
            bound: 0,
            binds: None,
        });
    }

    #[inline]
    fn prepend(&mut self, terms: &[Expr], mut list: u32) -> u32 {
        for &term in terms.iter().rev() {
            self.cells.push((term, list));
            list = self.cells.len() as u32 - 1;
        }
        list
    }
}

impl<T> DiscriminationTree<T> {
    pub fn is_empty(&self) -> bool {
        self.nodes.len() == self.free.len() + 1
    }

    /// The nodes from the root to the leaf of `key`, made if need be, and the key's variables in order.
    fn path(&mut self, bank: &Bank, key: &[Expr]) -> (Vec<u32>, Vec<Expr>) {
        let (mut path, mut variables) = (vec![0], Vec::new());
        let mut step = |term: Expr| {
            let unused = self.free.last().copied().unwrap_or(self.nodes.len() as u32);
            let node = &mut self.nodes[path[path.len() - 1] as usize];
            let child = if term.is_variable() {
                let number = variables
                    .iter()
                    .position(|&known| known == term)
                    .unwrap_or_else(|| {
                        variables.push(term);
                        variables.len() - 1
                    });
                follow(
                    &mut node.by_variable,
                    Expr::variable(number, bank.sort(term)),
                    unused,
                )
            } else {
                follow(&mut node.by_functor, bank.head(term), unused)
            };
            if child == unused && self.free.pop().is_none() {
                self.nodes.push(Node::default());
            }
            path.push(child);
            true
        };
        key.iter().for_each(|&term| bank.walk(term, &mut step));
        (path, variables)
    }

    /// Stores the entry made from the key's variables, which come in the order of [`Search::bindings`].
    pub fn insert(
        &mut self,
        bank: &Bank,
        key: &[Expr],
        date: u32,
        entry: impl FnOnce(Vec<Expr>) -> T,
    ) {
        let (path, variables) = self.path(bank, key);
        path.iter()
            .for_each(|&node| self.nodes[node as usize].newest = date);
        self.nodes[path[path.len() - 1] as usize]
            .entries
            .push(entry(variables));
    }

    pub fn remove(&mut self, bank: &Bank, key: &[Expr], is_removed: impl Fn(&T) -> bool) {
        let (path, _) = self.path(bank, key);
        self.nodes[path[path.len() - 1] as usize]
            .entries
            .retain(|entry| !is_removed(entry));
        for edge in path.windows(2).rev() {
            let child = &self.nodes[edge[1] as usize];
            if !(child.entries.is_empty()
                && child.by_functor.is_empty()
                && child.by_variable.is_empty())
            {
                break;
            }
            self.nodes[edge[0] as usize]
                .by_functor
                .retain(|out| out.1 != edge[1]);
            self.nodes[edge[0] as usize]
                .by_variable
                .retain(|out| out.1 != edge[1]);
            self.free.push(edge[1]);
        }
    }

    /// The entries of the next key that matches.
    pub fn next(&self, bank: &Bank, search: &mut Search) -> Option<&[T]> {
        while let Some(Branch {
            node: mut position,
            mut rest,
            bound,
            binds,
        }) = search.branches.pop()
        {
            search.bindings.truncate(bound as usize);
            search.bindings.extend(binds);
            let bound = search.bindings.len() as u32;
            loop {
                let node = &self.nodes[position as usize];
                search.ticks += 2;
                if node.newest <= search.newer_than {
                    break;
                } else if rest == END {
                    return Some(&node.entries);
                }
                let term;
                (term, rest) = search.cells[rest as usize];
                for &(variable, child) in &node.by_variable {
                    let known = search.bindings.get(variable.number());
                    // Below the root, the path so far has fixed the sort.
                    if known.map_or_else(
                        || position != 0 || bank.sort(variable) == bank.sort(term),
                        |&value| value == term,
                    ) {
                        search.branches.push(Branch {
                            node: child,
                            rest,
                            bound,
                            binds: known.is_none().then_some(term),
                        });
                    }
                }
                if term.is_variable() {
                    break;
                }
                let Ok(edge) = node
                    .by_functor
                    .binary_search_by_key(&bank.head(term), |edge| edge.0)
                else {
                    break;
                };
                position = node.by_functor[edge].1;
                rest = search.prepend(bank.args(term), rest);
            }
        }
        None
    }
}

/// The child along the edge `label`, which is `unused` if the edge had to be made.
fn follow<L: Ord + Copy>(edges: &mut SmallVec<[(L, u32); 2]>, label: L, unused: u32) -> u32 {
    let position = edges.partition_point(|edge| edge.0 < label);
    if edges.get(position).is_none_or(|edge| edge.0 != label) {
        edges.insert(position, (label, unused));
    }
    edges[position].1
}
