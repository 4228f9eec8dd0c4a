//! Equality saturation: growing the e-graph until no rule adds anything, or a limit is reached.
//!
//! Commutativity and associativity alone give a sum of `n` terms exponentially many nodes. So a
//! round tries the reducing rules first, and rearranges only if none of them merged two classes.
//!
//! The limits count nodes, rounds and ticks. `egg::Runner` would also look at the clock, and the
//! answer would then depend on the machine.

use super::constants::{Folding, Graph};
use super::language::{Expression, Head, Node};
use super::rules::{Rule, RuleKind};
use crate::logic::{Budget, Int, Limited};
use crate::syntax::smtlib::{Expr, Tree};
use egg::{ENodeOrVar, Id, Language, Pattern, PatternAst, Searcher, Subst, Var};

/// The graph may hold this many nodes, and `NODES_PER_INPUT_NODE` more for each of the input.
const NODES: usize = 4000;
const NODES_PER_INPUT_NODE: usize = 4;
/// A round may merge classes and add no node, so the limit on nodes alone does not end the loop.
const ROUNDS: usize = 200;
/// The share of the budget for one saturation, for each of `NODES` and each node of the input.
const TICKS_PER_NODE: u64 = 10_000;
/// In one round, a rearranging rule stops after this many uses that changed the graph, so that it
/// leaves room for the others.
const REARRANGEMENTS: usize = 200;
/// A nested pattern can match one class in very many ways.
const MATCHES_PER_CLASS: usize = 64;

/// The cost of looking at one node, in a search or in a rebuild.
const TICKS_TO_VISIT_A_NODE: u64 = 20;
/// The cost of hashing and storing one node of the input.
const TICKS_TO_ADD_A_NODE: u64 = 100;
/// The cost of building the bindings of one match.
const TICKS_TO_FIND_A_MATCH: u64 = 100;
/// The cost of adding a right side and merging it.
const TICKS_TO_APPLY_A_MATCH: u64 = 200;

/// A rule, compiled to egg's patterns.
pub struct Rewrite {
    /// The operator at the top of `left`. Only classes that have it are searched.
    head: Head,
    left: Pattern<Node>,
    right: PatternAst<Node>,
    guard: Option<PatternAst<Node>>,
    /// Whether the right side alone names the sort.
    needs_sort: bool,
    kind: RuleKind,
}

/// A class that has the left side of a rule, and the classes that its variables stand for.
struct Match {
    class: Id,
    bindings: Subst,
}

/// The variable that a rule writes as `?` and this letter.
fn variable(letter: u8) -> Var {
    // A named variable would enter egg's global table of symbols.
    Var::from_u32(letter.into())
}

/// Adds the nodes of `expr`, which was read from `text`, to `pattern`.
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
    pub fn new(Rule { text, kind }: Rule) -> Rewrite {
        let mut tree = Tree::new(text);
        let budget = Budget::default();
        let mut next = || {
            let mut pattern = PatternAst::default();
            add_pattern(tree.read(&budget).ok()??, text, &mut pattern);
            Some(pattern)
        };
        let left = next().expect("a rule has a left side");
        let right = next().expect("a rule has a right side");
        let guard = next();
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
            kind,
        }
    }

    fn search(&self, graph: &Graph, budget: &Budget) -> Limited<Vec<Match>> {
        let mut classes: Vec<Id> = graph
            .classes_for_op(&self.head)
            .into_iter()
            .flatten()
            .collect();
        // They come from a hash set, and the order of the matches must be the same on each run.
        classes.sort_unstable();
        let mut matches = Vec::new();
        for class in classes {
            let found = self
                .left
                .search_eclass_with_limit(graph, class, MATCHES_PER_CLASS);
            let found = found.map(|found| found.substs).unwrap_or_default();
            let visiting = TICKS_TO_VISIT_A_NODE * graph[class].len() as u64;
            budget.spend(visiting + TICKS_TO_FIND_A_MATCH * found.len() as u64)?;
            matches.extend(found.into_iter().map(|bindings| Match { class, bindings }));
        }
        Ok(matches)
    }

    /// Adds the right side to the matched class. Returns whether two classes were merged.
    fn apply(
        &self,
        graph: &mut Graph,
        Match {
            class,
            mut bindings,
        }: Match,
    ) -> bool {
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

/// Adds an instance of `pattern`, and returns its class.
fn instantiate(graph: &mut Graph, pattern: &PatternAst<Node>, bindings: &Subst) -> Id {
    let class = graph.add_instantiation(pattern, bindings);
    graph.find(class)
}

/// A graph of terms equal to the subterms of `input`, and the class of its root.
pub fn saturate(input: &Expression, rules: &[Rewrite], budget: &Budget) -> Limited<(Graph, Id)> {
    let mut graph = Graph::new(Folding);
    let mut classes: Vec<Id> = Vec::new();
    for (node, &sort) in input.nodes.iter().zip(&input.sorts) {
        budget.spend(TICKS_TO_ADD_A_NODE)?;
        let class = graph.add(node.clone().map_children(|arg| classes[usize::from(arg)]));
        graph[class].data.sort = sort.or(graph[class].data.sort);
        classes.push(class);
    }
    graph.rebuild();

    let most_nodes = NODES + NODES_PER_INPUT_NODE * input.nodes.len();
    let share = TICKS_PER_NODE * (NODES + input.nodes.len()) as u64;
    // If the share runs out, the graph so far is still good to extract from.
    budget.within(share, || {
        for _ in 0..ROUNDS {
            let size = graph.nodes().len();
            // Rearranging waits until nothing reduces, since it is what fills the graph.
            let has_merged = round(&mut graph, rules, RuleKind::Reducing, most_nodes, budget)?
                || round(&mut graph, rules, RuleKind::Rearranging, most_nodes, budget)?;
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
    kind: RuleKind,
    most_nodes: usize,
    budget: &Budget,
) -> Limited<bool> {
    let (most_nodes, most_merges) = match kind {
        RuleKind::Reducing => (most_nodes, usize::MAX),
        // Half of the room is kept for the reductions that rearranging makes possible.
        RuleKind::Rearranging => (most_nodes / 2, REARRANGEMENTS),
    };
    if graph.nodes().len() >= most_nodes {
        return Ok(false);
    }

    // All searches come first: a graph that has been changed must be rebuilt before the next.
    let mut searches = Vec::new();
    for rule in rules.iter().filter(|rule| rule.kind == kind) {
        searches.push((rule, rule.search(graph, budget)?));
    }

    let mut has_merged = false;
    for (rule, matches) in searches {
        let mut merges = 0;
        for found in matches {
            if merges == most_merges || graph.nodes().len() >= most_nodes {
                break;
            }
            budget.spend(TICKS_TO_APPLY_A_MATCH)?;
            if rule.apply(graph, found) {
                merges += 1;
            }
        }
        has_merged |= merges > 0;
    }
    budget.spend(TICKS_TO_VISIT_A_NODE * graph.nodes().len() as u64)?;
    graph.rebuild();
    Ok(has_merged)
}
