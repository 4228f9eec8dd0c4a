//! The total order on a declared sort: it exists exactly when the relevant comparisons have no cycle.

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

/// Puts an order into the model, or proposes a lemma against a cycle.
pub fn arrange_elements(candidate: &mut Candidate, relevant: &[Term]) -> Limited<()> {
    let mut graphs: BTreeMap<Sort, BTreeMap<Value, Vec<(Value, Edge)>>> = BTreeMap::new();
    for &atom in relevant
        .iter()
        .filter(|&&term| candidate.terms.op(term) == Op::Array(ArrayOp::Precedes))
    {
        let ([left, right], is_strict) = (candidate.terms.operands(atom), !candidate.is_true(atom));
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
fn ascending(edges_into: &BTreeMap<Value, Vec<(Value, Edge)>>) -> Result<Vec<Value>, Vec<Edge>> {
    let (mut order, mut done, mut depth_of) = (Vec::new(), BTreeSet::new(), BTreeMap::new());
    for root in edges_into.keys() {
        let mut path = Vec::from_iter((!done.contains(root)).then_some((root, 0)));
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
                    return Err(path[depth..]
                        .iter()
                        .map(|&(vertex, next)| edges_into[vertex][next - 1].1)
                        .collect());
                }
            }
        }
    }
    Ok(order)
}

/// Along a cycle no step is strict, and all elements are equal.
fn exclude(candidate: &mut Candidate, cycle: &[Edge]) -> Limited<()> {
    let (terms, mut cases) = (&mut *candidate.terms, Vec::new());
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
    candidate
        .propose(Rule::TotalOrder, cycle[0].atom, lemma)
        .map(drop)
}
