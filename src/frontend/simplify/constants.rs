//! Constant folding, as an *e-class analysis*: facts that egg keeps up to date for each class.
//!
//! The facts are the class's value, if that is a numeral or a truth value, and its sort. Once `x`
//! is merged with `2`, the class of `(+ x 3)` has the value 5, and is merged with that numeral.

use super::language::{Head, Node};
use crate::logic::{Int, Sort};
use egg::{Analysis, DidMerge, EGraph, Id};
use std::collections::HashSet;

/// Repeated squaring would fill any memory.
const MOST_BITS_IN_A_PRODUCT: usize = 1 << 14;

/// An e-graph that folds constants.
pub type Graph = EGraph<Node, Folding>;

/// The analysis that computes [`Facts`].
pub struct Folding;

/// What is known of a class.
#[derive(Debug)]
pub struct Facts {
    /// The numeral or truth value that all its terms equal.
    pub value: Option<Head>,
    /// Known for the input and for sets made from it, so that a rule can name the empty set.
    pub sort: Option<Sort>,
}

impl Analysis<Node> for Folding {
    type Data = Facts;

    fn make(graph: &mut Graph, node: &Node) -> Facts {
        let value = match node.head {
            Head::Numeral(_) | Head::Builtin("true" | "false") => Some(node.head.clone()),
            Head::Builtin(name) => {
                let values: Option<Vec<&Head>> = node
                    .args
                    .iter()
                    .map(|&arg| graph[arg].data.value.as_ref())
                    .collect();
                values.and_then(|values| fold(name, &values))
            }
            // A quantifier over a constant body is that body, since no sort is empty.
            Head::Binder("forall" | "exists", _) => graph[node.args[0]].data.value.clone(),
            _ => None,
        };
        let sort = match node.head {
            Head::Builtin("set.union" | "set.inter" | "set.minus") => graph[node.args[0]].data.sort,
            _ => None,
        };
        Facts { value, sort }
    }

    fn merge(&mut self, kept: &mut Facts, other: Facts) -> DidMerge {
        // The rules are sound, so where both classes know a fact they agree on it.
        let value = egg::merge_option(&mut kept.value, other.value, |_, _| DidMerge(false, false));
        let sort = egg::merge_option(&mut kept.sort, other.sort, |_, _| DidMerge(false, false));
        value | sort
    }

    fn modify(graph: &mut Graph, class: Id) {
        if let Some(value) = graph[class].data.value.clone() {
            let constant = graph.add(Node::leaf(value));
            graph.union(class, constant);
            // Nothing is smaller, and `0 = (* 0 x)` would feed the rules for ever.
            graph[class].nodes.retain(|node| node.args.is_empty());
        }
    }
}

/// The value of an operator on constants. The connectives need none: rules cover them.
fn fold(name: &str, values: &[&Head]) -> Option<Head> {
    use Head::Numeral;
    Some(match (name, values) {
        ("=", [a, b]) => Head::truth(a == b),
        ("distinct", _) => {
            let different: HashSet<_> = values.iter().collect();
            Head::truth(different.len() == values.len())
        }
        ("-", [Numeral(a)]) => Numeral(-a),
        ("abs", [Numeral(a)]) => Numeral(a.abs()),
        (_, [Numeral(a), Numeral(b)]) => return fold_numerals(name, a, b),
        _ => return None,
    })
}

/// The value of a binary operator on numerals. Division by zero has no fixed value.
fn fold_numerals(name: &str, a: &Int, b: &Int) -> Option<Head> {
    Some(match name {
        "<" => Head::truth(a < b),
        "<=" => Head::truth(a <= b),
        "+" => Head::Numeral(a + b),
        "-" => Head::Numeral(a - b),
        "*" if a.bits() + b.bits() <= MOST_BITS_IN_A_PRODUCT => Head::Numeral(a * b),
        "div" if !b.is_zero() => Head::Numeral(a.div_euclid(b)),
        "mod" if !b.is_zero() => Head::Numeral(a.rem_euclid(b)),
        _ => return None,
    })
}
