//! Choosing a smallest term of a class, by Knuth's generalisation of Dijkstra's algorithm.
//!
//! A class is settled only after the arguments of its chosen node, so the choice has no cycle even
//! where sizes saturate.

use super::constants::Graph;
use super::language::{Expression, Head, Node};
use crate::logic::{IdMap, Limited, walk};
use crate::syntax::smtlib::Reader;
use egg::Id;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The term and its size when written out. It has no built-in whose name the script has taken.
pub fn smallest(graph: &Graph, root: Id, reader: &Reader) -> Limited<Option<(u128, Expression)>> {
    // These are in order of age, so that of two equally small terms the one that was written wins.
    let nodes = graph.nodes();
    let class_of = |id: Id| usize::from(graph.find(id));
    let mut users: Vec<Vec<usize>> = vec![Vec::new(); nodes.len()];
    let (mut waiting, mut sizes, mut ready) = (Vec::new(), Vec::new(), BinaryHeap::new());
    for (position, node) in nodes.iter().enumerate() {
        reader.budget.spend(30)?;
        let size = u128::from(!matches!(node.head, Head::Sort(_)));
        waiting.push(node.args.len());
        sizes.push(size);
        if node
            .head
            .spelling()
            .is_some_and(|name| reader.environment.has_function(name))
        {
            continue;
        }
        node.args
            .iter()
            .for_each(|&arg| users[class_of(arg)].push(position));
        if node.args.is_empty() {
            ready.push(Reverse((size, position)));
        }
    }
    let mut chosen: Vec<Option<usize>> = vec![None; nodes.len()];
    while let Some(Reverse((size, position))) = ready.pop() {
        reader.budget.spend(30)?;
        let class = class_of(position.into());
        if chosen[class].is_some() {
            continue;
        }
        chosen[class] = Some(position);
        for &user in &users[class] {
            sizes[user] = sizes[user].saturating_add(size);
            waiting[user] -= 1;
            if waiting[user] == 0 {
                ready.push(Reverse((sizes[user], user)));
            }
        }
    }
    let Some(top) = chosen[class_of(root)] else {
        return Ok(None);
    };
    let mut expression = Expression::default();
    walk::fold(
        &mut expression,
        top,
        &mut IdMap::default(),
        |_, position, out| {
            out.extend(
                nodes[position]
                    .args
                    .iter()
                    .filter_map(|&arg| chosen[class_of(arg)]),
            )
        },
        |expression, position, args: &[Id]| {
            let node = Node {
                head: nodes[position].head.clone(),
                args: args.into(),
            };
            expression.push(node, graph[Id::from(position)].data.sort)
        },
    );
    Ok(Some((sizes[top], expression)))
}
