//! The rule `total_order`: lemmas about the order `<=` on a declared sort (`ArrayOp::Precedes`).
//!
//! The negation of the clause is read as a graph, with an edge from `a` to `b` where `a <= b` must
//! hold. Elements on a cycle are equal, so the lemma is valid if two of them must also differ:
//!
//! ```text
//! clause     not a <= b  or  not b <= c  or  a <= c
//! negation   a <= b,  b <= c,  c <= a,  a != c        (as the order is total)
//! ```

use super::clause::Clause;
use super::closure::Closure;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use crate::logic::{ArrayOp, Op, Term};
use std::collections::BTreeSet;

/// The fact `low <= high`, between two classes of equal terms.
struct Edge {
    low: Term,
    high: Term,
}

/// Checks that the negation of the clause puts different elements on a cycle.
pub fn check(context: &mut Context, clause: &Clause) -> Checked {
    let mut closure = Closure::of_negation(context, clause, &[])?;
    let mut edges = Vec::new();
    let mut different_pairs = Vec::new();
    let mut values = BTreeSet::new();
    for literal in clause.iter() {
        let op = context.terms.op(literal.atom);
        let is_order = op == Op::Array(ArrayOp::Precedes);
        if !is_order && op != Op::Eq {
            continue;
        }
        let sides = context.terms.operands(literal.atom);
        values.extend(
            sides
                .into_iter()
                .filter(|&side| context.terms.is_value(side)),
        );
        let [left, right] = sides.map(|side| closure.class(side));

        // The atom of a positive literal is assumed false, and that of a negative one true.
        if literal.is_positive {
            different_pairs.push([left, right]);
        }
        if is_order {
            let (low, high) = if literal.is_positive {
                (right, left)
            } else {
                (left, right)
            };
            edges.push(Edge { low, high });
        }
    }

    // If two values differ, the clause need not say so.
    let classes: Vec<Term> = values
        .into_iter()
        .map(|value| closure.class(value))
        .collect();
    for (position, &later) in classes.iter().enumerate() {
        different_pairs.extend(classes[..position].iter().map(|&earlier| [earlier, later]));
    }

    // Each pair takes a search that scans all edges for each element that it reaches.
    let work = edges.len() * edges.len() * different_pairs.len();
    context.budget.spend(work as u64)?;

    let is_on_cycle = |&[a, b]: &[Term; 2]| has_path(&edges, a, b) && has_path(&edges, b, a);
    let is_refuted = closure.is_contradictory() || different_pairs.iter().any(is_on_cycle);
    require(is_refuted, Flaw::NoContradiction)
}

/// Whether zero or more edges lead from `start` to `goal`.
fn has_path(edges: &[Edge], start: Term, goal: Term) -> bool {
    let mut reached = vec![start];
    let mut pending = vec![start];
    while let Some(element) = pending.pop() {
        for edge in edges {
            if edge.low == element && !reached.contains(&edge.high) {
                reached.push(edge.high);
                pending.push(edge.high);
            }
        }
    }
    reached.contains(&goal)
}
