//! What is known of each class: its value, if that is a numeral or a truth value, and its sort.

use super::language::{Head, Node};
use crate::logic::{Int, Sort};
use egg::{Analysis, DidMerge, EGraph, Id};
use std::collections::HashSet;

/// Repeated squaring would fill any memory.
const MOST_BITS_IN_A_PRODUCT: usize = 1 << 14;

pub type Graph = EGraph<Node, Folding>;

pub struct Folding;

#[derive(Debug)]
pub struct Facts {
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
            // No sort is empty.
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
        egg::merge_option(&mut kept.value, other.value, |_, _| DidMerge(false, false))
            | egg::merge_option(&mut kept.sort, other.sort, |_, _| DidMerge(false, false))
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
        ("distinct", _) => Head::truth(values.iter().collect::<HashSet<_>>().len() == values.len()),
        ("-", [Numeral(a)]) => Numeral(-a),
        ("abs", [Numeral(a)]) => Numeral(a.abs()),
        (_, [Numeral(a), Numeral(b)]) => return fold_numerals(name, a, b),
        _ => return None,
    })
}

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
