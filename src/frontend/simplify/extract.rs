//! Extraction: choosing a smallest term of a class, by Knuth's generalisation of Dijkstra's
//! algorithm.
//!
//! A node is *ready* once a node has been chosen for each of its arguments' classes. The smallest
//! ready node is chosen for its class, which may make others ready. So the choice has no cycle,
//! even where a class contains itself, as in `x = (+ x 0)`, or where sizes saturate.

use super::constants::Graph;
use super::language::{Expression, Head, Node};
use crate::logic::{IdMap, Limited, walk};
use crate::syntax::smtlib::Reader;
use egg::Id;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The cost of listing a node, and again of taking it from the queue.
const TICKS_PER_NODE: u64 = 30;

/// A smallest term of a class.
pub struct Extracted {
    pub expression: Expression,
    /// The number of its operators when it is written out.
    pub size: u128,
}

/// A ready node. The order of the fields is the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// The size of the smallest term with this node at its top.
    size: u128,
    /// Nodes are numbered by age, so of two equally small terms the one that was written wins.
    node: Id,
}

/// A smallest term of `root` without a built-in whose name the script has taken, if there is one.
pub fn smallest(graph: &Graph, root: Id, reader: &Reader) -> Limited<Option<Extracted>> {
    let chosen = choose_nodes(graph, reader)?;
    let chosen_for = |id: Id| chosen[class_of(graph, id)];
    let Some(top) = chosen_for(root) else {
        return Ok(None);
    };

    let list_args = |_: &mut Expression, id: Id, out: &mut Vec<Id>| {
        for &arg in &graph.id_to_node(id).args {
            out.push(chosen_for(arg).expect("a chosen node was ready").node);
        }
    };
    let build = |expression: &mut Expression, id: Id, args: &[Id]| {
        let head = graph.id_to_node(id).head.clone();
        expression.push(Node::new(head, args), graph[id].data.sort)
    };
    let mut expression = Expression::default();
    let mut memo = IdMap::default();
    walk::fold(&mut expression, top.node, &mut memo, list_args, build);
    Ok(Some(Extracted {
        expression,
        size: top.size,
    }))
}

fn class_of(graph: &Graph, id: Id) -> usize {
    usize::from(graph.find(id))
}

/// For each class, the top node of a smallest term.
fn choose_nodes(graph: &Graph, reader: &Reader) -> Limited<Vec<Option<Candidate>>> {
    let nodes = graph.nodes();
    // For each class, the nodes that have it as an argument.
    let mut users: Vec<Vec<usize>> = vec![Vec::new(); nodes.len()];
    // For each node, how many arguments it still waits for, and its size without those.
    let mut waiting = Vec::new();
    let mut sizes = Vec::new();
    let mut ready = BinaryHeap::new();
    for (position, node) in nodes.iter().enumerate() {
        reader.budget.spend(TICKS_PER_NODE)?;
        let size = if matches!(node.head, Head::Sort(_)) {
            0
        } else {
            1
        };
        waiting.push(node.args.len());
        sizes.push(size);
        if let Some(name) = node.head.spelling()
            && reader.environment.has_function(name)
        {
            // The name means something else in this script, so the node must never be ready.
            continue;
        }
        for &arg in &node.args {
            users[class_of(graph, arg)].push(position);
        }
        if node.args.is_empty() {
            let node = Id::from(position);
            ready.push(Reverse(Candidate { size, node }));
        }
    }

    let mut chosen = vec![None; nodes.len()];
    while let Some(Reverse(candidate)) = ready.pop() {
        reader.budget.spend(TICKS_PER_NODE)?;
        let class = class_of(graph, candidate.node);
        if chosen[class].is_some() {
            continue;
        }
        chosen[class] = Some(candidate);
        for &user in &users[class] {
            sizes[user] = sizes[user].saturating_add(candidate.size);
            waiting[user] -= 1;
            if waiting[user] == 0 {
                ready.push(Reverse(Candidate {
                    size: sizes[user],
                    node: Id::from(user),
                }));
            }
        }
    }
    Ok(chosen)
}
