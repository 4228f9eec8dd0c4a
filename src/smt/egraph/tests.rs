use super::{EGraph, Node, NodePair, Shape};
use crate::sat::{Lit, Trail, Var};
use pretty_assertions::assert_eq;

/// A literal that serves only as the name of a reason.
fn reason(number: usize) -> Lit {
    Var::numbered(number).lit(true)
}

fn leaves<const N: usize>(graph: &mut EGraph) -> [Node; N] {
    [(); N].map(|()| graph.add(Shape::Leaf))
}

fn merge(graph: &mut EGraph, left: Node, right: Node, because: Lit) -> Result<(), Vec<Lit>> {
    graph.assert_equal(NodePair::new(left, right), because);
    graph.propagate(&mut Trail::default())
}

fn explanation(graph: &mut EGraph, left: Node, right: Node) -> Vec<Lit> {
    let mut reasons = Vec::new();
    graph.explain(vec![NodePair::new(left, right)], &mut reasons);
    reasons.sort();
    reasons
}

#[test]
fn equal_arguments_give_equal_results_but_not_the_reverse() {
    let mut graph = EGraph::new();
    let [f, a, b, c] = leaves(&mut graph);
    let [fa, fb, fc] = [a, b, c].map(|argument| graph.add(Shape::Apply(f, argument)));

    merge(&mut graph, a, b, reason(1)).unwrap();
    merge(&mut graph, fa, fc, reason(2)).unwrap();

    assert!(graph.are_equal(NodePair::new(fb, fc)));
    assert!(!graph.are_equal(NodePair::new(a, c)));
}

#[test]
fn an_explanation_leaves_out_merges_that_play_no_part() {
    let mut graph = EGraph::new();
    let [f, a, b, c, d] = leaves(&mut graph);
    let [fa, fd] = [a, d].map(|argument| graph.add(Shape::Apply(f, argument)));

    merge(&mut graph, a, b, reason(1)).unwrap();
    merge(&mut graph, c, d, reason(2)).unwrap();
    merge(&mut graph, b, d, reason(3)).unwrap();

    assert_eq!(explanation(&mut graph, fa, fd), [reason(1), reason(3)]);
}

#[test]
fn two_values_in_one_class_are_a_conflict() {
    let mut graph = EGraph::new();
    let [one, two] = [(); 2].map(|()| graph.add(Shape::Value));
    let [a, b] = leaves(&mut graph);

    merge(&mut graph, a, one, reason(1)).unwrap();
    merge(&mut graph, b, two, reason(2)).unwrap();
    let mut conflict = merge(&mut graph, a, b, reason(3)).unwrap_err();

    conflict.sort();
    assert_eq!(conflict, [reason(1), reason(2), reason(3)]);
}

#[test]
fn a_node_added_above_a_level_is_still_congruent_after_backtracking() {
    let mut graph = EGraph::new();
    let [f, a, b, c] = leaves(&mut graph);
    let fa = graph.add(Shape::Apply(f, a));
    merge(&mut graph, a, b, reason(1)).unwrap();

    graph.open_level();
    let fb = graph.add(Shape::Apply(f, b));
    merge(&mut graph, b, c, reason(2)).unwrap();
    graph.backtrack(0);
    graph.propagate(&mut Trail::default()).unwrap();

    assert!(graph.are_equal(NodePair::new(fa, fb)));
    assert!(!graph.are_equal(NodePair::new(b, c)));
}

#[test]
fn an_equation_is_one_node_either_way_round() {
    let mut graph = EGraph::new();
    let [a, b] = leaves(&mut graph);
    let equation = graph.add(Shape::Equation(a, b));

    assert_eq!(graph.add(Shape::Equation(b, a)), equation);
    assert_ne!(graph.add(Shape::Apply(a, b)), equation);
}
