//! Growing the e-graph. The limits count nodes, rounds and ticks: `egg::Runner` would also look at the clock.

use super::constants::{Folding, Graph};
use super::language::{Expression, Head, Node};
use super::rules::Rule;
use crate::logic::{Budget, Int, Limited};
use crate::syntax::smtlib::{Expr, Tree};
use egg::{ENodeOrVar, Id, Language, Pattern, PatternAst, Searcher, Subst, Var};

/// The graph may hold this many nodes, and `NODES_PER_INPUT_NODE` more for each of the input.
const NODES: usize = 4000;
const NODES_PER_INPUT_NODE: usize = 4;
const ROUNDS: usize = 200;
const TICKS_PER_NODE: u64 = 10_000;
/// In one round, a rearranging rule stops after this many uses that changed the graph.
const REARRANGEMENTS: usize = 200;
const MATCHES_PER_CLASS: usize = 64;

pub struct Rewrite {
    head: Head,
    left: Pattern<Node>,
    right: PatternAst<Node>,
    guard: Option<PatternAst<Node>>,
    /// Whether the right side alone names the sort.
    needs_sort: bool,
    is_reducing: bool,
}

fn variable(letter: u8) -> Var {
    // A named variable would enter egg's global table of symbols.
    Var::from_u32(letter.into())
}

fn add_pattern(expr: Expr, text: &'static str, pattern: &mut PatternAst<Node>) -> Id {
    let span = expr.items().next().unwrap_or(expr).span();
    let name = &text[span.start..span.end];
    let args = expr
        .items()
        .skip(1)
        .map(|arg| add_pattern(arg, text, pattern))
        .collect();
    pattern.add(match name.as_bytes() {
        &[b'?', letter] => ENodeOrVar::Var(variable(letter)),
        _ => ENodeOrVar::ENode(Node {
            head: Int::parse(name).map_or(Head::Builtin(name), Head::Numeral),
            args,
        }),
    })
}

impl Rewrite {
    pub fn new(Rule { text, is_reducing }: Rule) -> Rewrite {
        let (mut tree, budget) = (Tree::new(text), Budget::default());
        let mut next = || {
            let mut pattern = PatternAst::default();
            add_pattern(tree.read(&budget).ok()??, text, &mut pattern);
            Some(pattern)
        };
        let (Some(left), Some(right), guard) = (next(), next(), next()) else {
            unreachable!("a rule has two sides")
        };
        let Some(ENodeOrVar::ENode(Node { head, .. })) = left.last().cloned() else {
            unreachable!("a left side is no variable")
        };
        let sort = ENodeOrVar::Var(variable(b'S'));
        let needs_sort = right.contains(&sort) && !left.contains(&sort);
        Rewrite {
            head,
            left: Pattern::new(left),
            right,
            guard,
            needs_sort,
            is_reducing,
        }
    }

    fn search(&self, graph: &Graph, budget: &Budget) -> Limited<Vec<(Id, Subst)>> {
        let mut classes: Vec<Id> = graph
            .classes_for_op(&self.head)
            .into_iter()
            .flatten()
            .collect();
        classes.sort_unstable();
        let mut matches = Vec::new();
        for class in classes {
            let found = self
                .left
                .search_eclass_with_limit(graph, class, MATCHES_PER_CLASS);
            let found = found.map(|found| found.substs).unwrap_or_default();
            budget.spend(20 * graph[class].len() as u64 + 100 * found.len() as u64)?;
            matches.extend(found.into_iter().map(|bindings| (class, bindings)));
        }
        Ok(matches)
    }

    /// Whether two classes were merged.
    fn apply(&self, graph: &mut Graph, class: Id, mut bindings: Subst) -> bool {
        if let Some(guard) = &self.guard {
            let guard = instantiate(graph, guard, &bindings);
            if graph[guard].data.value != Some(Head::truth(true)) {
                return false;
            }
        }
        if self.needs_sort {
            let Some(sort) = graph[class].data.sort else {
                return false;
            };
            bindings.insert(variable(b'S'), graph.add(Node::leaf(Head::Sort(sort))));
        }
        let right = instantiate(graph, &self.right, &bindings);
        graph.union(class, right)
    }
}

fn instantiate(graph: &mut Graph, pattern: &PatternAst<Node>, bindings: &Subst) -> Id {
    let class = graph.add_instantiation(pattern, bindings);
    graph.find(class)
}

/// A graph of terms equal to the subterms of `input`, and the class of its root.
pub fn saturate(input: &Expression, rules: &[Rewrite], budget: &Budget) -> Limited<(Graph, Id)> {
    let (mut graph, mut classes) = (Graph::new(Folding), Vec::<Id>::new());
    for (node, &sort) in input.nodes.iter().zip(&input.sorts) {
        budget.spend(100)?;
        let class = graph.add(node.clone().map_children(|arg| classes[usize::from(arg)]));
        graph[class].data.sort = sort.or(graph[class].data.sort);
        classes.push(class);
    }
    graph.rebuild();
    let most_nodes = NODES + NODES_PER_INPUT_NODE * input.nodes.len();
    budget.within(TICKS_PER_NODE * (NODES + input.nodes.len()) as u64, || {
        for _ in 0..ROUNDS {
            let size = graph.nodes().len();
            // Rearranging waits until nothing reduces, since it is what fills the graph.
            let has_merged = round(&mut graph, rules, true, most_nodes, budget)?
                || round(&mut graph, rules, false, most_nodes, budget)?;
            if !has_merged && graph.nodes().len() == size {
                break;
            }
        }
        Ok(())
    })?;
    graph.rebuild();
    let root = graph.find(classes[usize::from(input.root())]);
    Ok((graph, root))
}

/// Applies the rules of one kind, and says whether that merged any classes.
fn round(
    graph: &mut Graph,
    rules: &[Rewrite],
    is_reducing: bool,
    most_nodes: usize,
    budget: &Budget,
) -> Limited<bool> {
    // Half of the room is kept for the reductions that rearranging makes possible.
    let (most_nodes, most_merges) = if is_reducing {
        (most_nodes, usize::MAX)
    } else {
        (most_nodes / 2, REARRANGEMENTS)
    };
    if graph.nodes().len() >= most_nodes {
        return Ok(false);
    }
    let rules = rules.iter().filter(|rule| rule.is_reducing == is_reducing);
    let found = rules
        .map(|rule| Ok((rule, rule.search(graph, budget)?)))
        .collect::<Limited<Vec<_>>>()?;
    let mut has_merged = false;
    for (rule, matches) in found {
        let mut merges = 0;
        for (class, bindings) in matches {
            if merges == most_merges || graph.nodes().len() >= most_nodes {
                break;
            }
            budget.spend(200)?;
            merges += usize::from(rule.apply(graph, class, bindings));
        }
        has_merged |= merges > 0;
    }
    budget.spend(20 * graph.nodes().len() as u64)?;
    graph.rebuild();
    Ok(has_merged)
}
