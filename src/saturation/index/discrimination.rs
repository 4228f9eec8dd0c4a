//! A perfect discrimination tree (McCune, 1992): finds the stored keys of which a query is an
//! instance.
//!
//! A key is a sequence of terms. It is written out in prefix order, with its variables numbered by
//! first occurrence, and the tree is a trie of such strings:
//!
//! ```text
//! keys   f(X, X)   f(Y, a)        root -f- . -X0- . -X0- leaf of f(X, X)
//!                                                  \--a- leaf of f(Y, a)
//! ```
//!
//! The query `f(b, a)` binds `X0` to `b`, fails at the second `X0`, and reaches the other leaf. So
//! a path that reaches a leaf has done the matching. An imperfect tree, which has one wildcard for
//! all variables, would be smaller but would need a match for each candidate.
//!
//! Each entry has a date, and each node knows the newest date below it. A search for a term that
//! was irreducible at some date skips all subtrees that have gained nothing since.

use crate::saturation::bank::{Bank, Date, Expr, FunctorId};
use crate::saturation::cost;
use smallvec::SmallVec;

/// The earliest date that an entry may have. A tree that makes no use of dates gives it to all.
pub const FIRST_DATE: Date = 1;

/// A position in [`DiscriminationTree::nodes`].
type NodeId = u32;
const ROOT: NodeId = 0;

#[derive(Clone, Copy)]
struct Edge<Label> {
    label: Label,
    child: NodeId,
}

/// Edges, sorted by label. Most nodes have one or two, which then need no allocation.
type Edges<Label> = SmallVec<[Edge<Label>; 2]>;

/// The child along the edge with this label. If there is none, an edge to `unused` is made.
fn follow_or_add<Label: Ord + Copy>(
    edges: &mut Edges<Label>,
    label: Label,
    unused: NodeId,
) -> NodeId {
    let position = edges.partition_point(|edge| edge.label < label);
    if edges.get(position).is_none_or(|edge| edge.label != label) {
        let child = unused;
        edges.insert(position, Edge { label, child });
    }
    edges[position].child
}

struct Node<T> {
    functor_edges: Edges<FunctorId>,
    /// Labelled by variables that are numbered by their first occurrence in the key.
    variable_edges: Edges<Expr>,
    /// The entries of the key that ends here.
    entries: Vec<T>,
    /// No entry here or below has a later date.
    newest: Date,
}

impl<T> Default for Node<T> {
    fn default() -> Self {
        Node {
            functor_edges: SmallVec::new(),
            variable_edges: SmallVec::new(),
            entries: Vec::new(),
            newest: 0,
        }
    }
}

impl<T> Node<T> {
    fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.functor_edges.is_empty() && self.variable_edges.is_empty()
    }
}

/// A list of subterms of the query: the position of its first cell in [`Search::cells`].
type List = u32;
const EMPTY_LIST: List = u32::MAX;

#[derive(Clone, Copy)]
struct Cell {
    first: Expr,
    rest: List,
}

/// A subtree that a search has yet to explore.
struct Branch {
    node: NodeId,
    /// The subterms of the query that the path to the node has not consumed.
    unread: List,
    /// How many variables were bound before the edge to the node.
    bound: u32,
    /// The value that this edge gives to the next variable, if it is a first occurrence.
    new_binding: Option<Expr>,
}

/// The state of a retrieval, which [`DiscriminationTree::next`] resumes after each leaf.
#[derive(Default)]
pub struct Search {
    branches: Vec<Branch>,
    /// Linked lists that share their tails, so that a branch saves its place in one number.
    cells: Vec<Cell>,
    /// At a leaf: the values of the key's variables, in the order of their first occurrence.
    pub bindings: Vec<Expr>,
    newer_than: Date,
    /// Work that has not yet been charged to a budget.
    pub ticks: u64,
}

impl Search {
    /// Starts to look for all generalisations of `query`, which has as many terms as each key.
    #[inline]
    pub fn start(&mut self, query: &[Expr]) {
        self.start_after(query, FIRST_DATE - 1);
    }

    /// Like [`Search::start`], but skips keys that have had no new entry after `date`.
    #[inline]
    pub fn start_after(&mut self, query: &[Expr], date: Date) {
        self.branches.clear();
        self.cells.clear();
        self.newer_than = date;
        let unread = self.prepend(query, EMPTY_LIST);
        self.branches.push(Branch {
            node: ROOT,
            unread,
            bound: 0,
            new_binding: None,
        });
    }

    #[inline]
    fn prepend(&mut self, terms: &[Expr], mut rest: List) -> List {
        for &first in terms.iter().rev() {
            self.cells.push(Cell { first, rest });
            rest = self.cells.len() as List - 1;
        }
        rest
    }
}

/// The way from the root to the leaf of a key.
struct Path {
    nodes: Vec<NodeId>,
    /// The key's variables, in the order of their first occurrence.
    variables: Vec<Expr>,
}

impl Path {
    fn end(&self) -> usize {
        self.nodes[self.nodes.len() - 1] as usize
    }

    /// The number of a variable of the key in the tree.
    fn number(&mut self, variable: Expr) -> usize {
        if let Some(number) = self.variables.iter().position(|&seen| seen == variable) {
            return number;
        }
        self.variables.push(variable);
        self.variables.len() - 1
    }
}

/// Maps keys to entries of type `T`. Every node but the root leads to some entry.
pub struct DiscriminationTree<T> {
    nodes: Vec<Node<T>>,
    /// Empty nodes that are not in the tree, to be used again.
    free: Vec<NodeId>,
}

impl<T> Default for DiscriminationTree<T> {
    fn default() -> Self {
        Self {
            nodes: vec![Node::default()],
            free: Vec::new(),
        }
    }
}

impl<T> DiscriminationTree<T> {
    pub fn is_empty(&self) -> bool {
        self.nodes.len() == self.free.len() + 1
    }

    /// Stores an entry under `key`. Dates must not decrease from call to call.
    ///
    /// `make_entry` gets the key's variables, in the order in which [`Search::bindings`] will list
    /// their values.
    pub fn insert(
        &mut self,
        bank: &Bank,
        key: &[Expr],
        date: Date,
        make_entry: impl FnOnce(Vec<Expr>) -> T,
    ) {
        debug_assert!(date >= FIRST_DATE.max(self.nodes[ROOT as usize].newest));
        let path = self.make_path(bank, key);
        for &node in &path.nodes {
            self.nodes[node as usize].newest = date;
        }
        let leaf = &mut self.nodes[path.end()];
        leaf.entries.push(make_entry(path.variables));
    }

    /// Removes the entries under `key` that satisfy `is_removed`.
    pub fn remove(&mut self, bank: &Bank, key: &[Expr], is_removed: impl Fn(&T) -> bool) {
        let path = self.make_path(bank, key);
        let leaf = &mut self.nodes[path.end()];
        leaf.entries.retain(|entry| !is_removed(entry));

        // Prune from the leaf upwards, as far as nodes have become empty.
        for pair in path.nodes.windows(2).rev() {
            let (parent, child) = (pair[0], pair[1]);
            if !self.nodes[child as usize].is_empty() {
                break;
            }
            let parent = &mut self.nodes[parent as usize];
            parent.functor_edges.retain(|edge| edge.child != child);
            parent.variable_edges.retain(|edge| edge.child != child);
            self.free.push(child);
        }
    }

    /// The path of `key`, whose nodes are made if need be.
    fn make_path(&mut self, bank: &Bank, key: &[Expr]) -> Path {
        let mut path = Path {
            nodes: vec![ROOT],
            variables: Vec::new(),
        };
        for &root in key {
            bank.walk(root, |term| {
                self.extend_path(bank, &mut path, term);
                true
            });
        }
        path
    }

    /// Takes the edge for the top of `term`.
    fn extend_path(&mut self, bank: &Bank, path: &mut Path, term: Expr) {
        let fresh = self.nodes.len() as NodeId;
        let unused = self.free.last().copied().unwrap_or(fresh);
        let node = &mut self.nodes[path.end()];
        let child = if term.is_variable() {
            let label = Expr::variable(path.number(term), bank.sort(term));
            follow_or_add(&mut node.variable_edges, label, unused)
        } else {
            follow_or_add(&mut node.functor_edges, bank.head(term), unused)
        };

        if child == fresh {
            self.nodes.push(Node::default());
        } else if child == unused {
            self.free.pop();
        }
        path.nodes.push(child);
    }

    /// The entries of the next key that matches the query of `search`.
    pub fn next(&self, bank: &Bank, search: &mut Search) -> Option<&[T]> {
        while let Some(branch) = search.branches.pop() {
            search.bindings.truncate(branch.bound as usize);
            search.bindings.extend(branch.new_binding);
            if let Some(entries) = self.descend(bank, search, branch.node, branch.unread) {
                return Some(entries);
            }
        }
        None
    }

    /// Follows functor edges from `current` as far as they match. The variable edges that match on
    /// the way are left as branches.
    #[inline]
    fn descend(
        &self,
        bank: &Bank,
        search: &mut Search,
        mut current: NodeId,
        mut unread: List,
    ) -> Option<&[T]> {
        let bound = search.bindings.len() as u32;
        loop {
            let node = &self.nodes[current as usize];
            search.ticks += cost::TREE_NODE;
            if node.newest <= search.newer_than {
                return None;
            }
            if unread == EMPTY_LIST {
                return Some(&node.entries);
            }
            let Cell { first: term, rest } = search.cells[unread as usize];

            for edge in &node.variable_edges {
                let value = search.bindings.get(edge.label.number());
                let matches = match value {
                    Some(&value) => value == term,
                    // Below the root, the path so far has fixed the sort.
                    None => current != ROOT || bank.sort(edge.label) == bank.sort(term),
                };
                if matches {
                    search.branches.push(Branch {
                        node: edge.child,
                        unread: rest,
                        bound,
                        new_binding: value.is_none().then_some(term),
                    });
                }
            }

            if term.is_variable() {
                return None;
            }
            let edges = &node.functor_edges;
            let found = edges.binary_search_by_key(&bank.head(term), |edge| edge.label);
            current = edges[found.ok()?].child;
            unread = search.prepend(bank.args(term), rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::saturation::testing::random::{self, is_instance, shape};
    use proptest::collection::vec;
    use proptest::prelude::*;

    #[test]
    fn a_search_skips_old_keys_and_other_sorts() {
        let (bank, mut search) = (&random::bank(), Search::default());
        let mut tree = DiscriminationTree::default();
        let [x, other_sort] = [1, 2].map(|sort| Expr::variable(0, sort));
        tree.insert(bank, &[x], 5, |_| ());

        search.start_after(&[x], 4);
        assert!(tree.next(bank, &mut search).is_some());
        search.start_after(&[x], 5);
        assert!(tree.next(bank, &mut search).is_none());
        search.start(&[other_sort]);
        assert!(tree.next(bank, &mut search).is_none());

        tree.remove(bank, &[x], |_| true);
        assert!(tree.is_empty());
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(random::CASES))]

        #[test]
        fn finds_exactly_the_generalisations(keys in vec(shape(), 30), query in shape()) {
            let (bank, mut search) = (&mut random::bank(), Search::default());
            let keys: Vec<Expr> = keys.iter().map(|shape| random::term(bank, shape, 3)).collect();
            let query = random::term(bank, &query, 3);
            let mut tree = DiscriminationTree::default();
            for (position, &key) in keys.iter().enumerate() {
                tree.insert(bank, &[key], FIRST_DATE + position as Date, |_| position);
            }
            let mut expected = Vec::new();
            for (position, &key) in keys.iter().enumerate() {
                if position % 3 == 0 {
                    tree.remove(bank, &[key], |&entry| entry == position);
                } else if is_instance(bank, query, key) {
                    expected.push(position);
                }
            }

            let mut found = Vec::new();
            search.start(&[query]);
            while let Some(entries) = tree.next(bank, &mut search) {
                found.extend_from_slice(entries);
            }
            found.sort_unstable();
            prop_assert_eq!(found, expected);
        }
    }
}
