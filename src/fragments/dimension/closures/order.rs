//! The total order on a declared sort: it exists exactly when the relevant comparisons have no
//! cycle.
//!
//! The comparisons are edges between the model's values, and a topological order extends them. For
//! the cycle `c <= d`, `d <= e`, `not (c <= e)` the lemma is that these cannot all hold.

use crate::logic::{ArrayOp, Limited, Op, Sort, Term};
use crate::model::Value;
use crate::proof::Rule;
use crate::smt::Candidate;
use std::collections::{BTreeMap, BTreeSet};

/// A comparison, read as `from` lying below `to`.
#[derive(Clone, Copy)]
struct Edge {
    atom: Term,
    /// The atom is false, so `from` lies strictly below.
    is_strict: bool,
    from: Term,
    to: Term,
}

/// For each value, the edges into it, each with the value that it comes from.
type Graph = BTreeMap<Value, Vec<(Value, Edge)>>;

/// Puts an order into the model, or proposes a lemma against a cycle.
pub fn arrange_elements(candidate: &mut Candidate, relevant: &[Term]) -> Limited<()> {
    let mut graphs: BTreeMap<Sort, Graph> = BTreeMap::new();
    for &atom in relevant {
        if candidate.terms.op(atom) != Op::Array(ArrayOp::Precedes) {
            continue;
        }
        let [left, right] = candidate.terms.operands(atom);
        let is_strict = !candidate.is_true(atom);
        let (from, to) = if is_strict {
            (right, left)
        } else {
            (left, right)
        };
        if is_strict || candidate.value(from) != candidate.value(to) {
            let edges_into = graphs
                .entry(candidate.terms.sort(from))
                .or_default()
                .entry(candidate.value(to))
                .or_default();
            edges_into.push((
                candidate.value(from),
                Edge {
                    atom,
                    is_strict,
                    from,
                    to,
                },
            ));
        }
    }
    for (sort, graph) in graphs {
        match ascending(&graph) {
            Ok(order) => candidate.model.set_order(sort, order),
            Err(cycle) => exclude(candidate, &cycle)?,
        }
    }
    Ok(())
}

/// A topological order, or a cycle in which each edge ends where the one before it starts.
fn ascending(edges_into: &Graph) -> Result<Vec<Value>, Vec<Edge>> {
    let mut order = Vec::new();
    let mut done = BTreeSet::new();
    let mut depth_of = BTreeMap::new();
    for root in edges_into.keys() {
        if done.contains(root) {
            continue;
        }
        // A depth-first search: each vertex with the number of its edges that have been followed.
        let mut path = vec![(root, 0)];
        while let Some((vertex, next)) = path.pop() {
            depth_of.insert(vertex, path.len());
            let Some((below, _)) = edges_into.get(vertex).and_then(|edges| edges.get(next)) else {
                done.insert(vertex);
                order.push(vertex.clone());
                continue;
            };
            path.push((vertex, next + 1));
            match depth_of.get(below) {
                None => path.push((below, 0)),
                Some(_) if done.contains(below) => {}
                Some(&depth) => {
                    let last_followed = |&(vertex, next): &(&Value, usize)| {
                        let (_, edge) = edges_into[vertex][next - 1];
                        edge
                    };
                    return Err(path[depth..].iter().map(last_followed).collect());
                }
            }
        }
    }
    Ok(order)
}

/// Along a cycle no step is strict, and all elements are equal.
fn exclude(candidate: &mut Candidate, cycle: &[Edge]) -> Limited<()> {
    let terms = &mut *candidate.terms;
    let mut cases = Vec::new();
    for (edge, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        cases.extend([
            terms.signed(edge.atom, edge.is_strict),
            terms.ne(edge.from, next.to),
        ]);
    }
    if !cycle.iter().any(|edge| edge.is_strict) {
        cases.push(terms.eq(cycle[0].from, cycle[0].to));
    }
    let lemma = terms.or(&cases);
    candidate.propose(Rule::TotalOrder, cycle[0].atom, lemma)?;
    Ok(())
}
