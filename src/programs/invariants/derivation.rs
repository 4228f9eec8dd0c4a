//! From the fact about the error to a derivation in the original clauses, with values, which is replayed.
//!
//! ```text
//! ERROR                        The facts say which clauses make the tree. One formula for the whole tree
//! +-- P(3)                     then gives the values, and each step is evaluated on them.
//!     +-- P(0)
//!     +-- F(0, 3)
//! ```

use super::frames::Knowledge;
use crate::logic::{Budget, Limited, Op, Term, Terms};
use crate::model::{Evaluator, Model, Obstacle, Value};
use crate::programs::clauses::{Clause, Outline, PredicateId, System};
use crate::programs::{Decide, Finding};

/// The cost of a step, whose clause is copied.
const TICKS_FOR_A_STEP: u64 = 2000;

/// One use of a clause.
pub struct Node {
    /// A copy with variables of its own.
    pub clause: Clause,
    /// The position of the node that has its head as a premise, and which premise that is.
    pub parent: Option<(usize, usize)>,
    pub depth: usize,
}

/// A derivation of the error that has been replayed.
pub struct Derivation {
    /// In preorder.
    pub nodes: Vec<Node>,
    pub model: Model,
}

/// The nodes for some clauses in preorder, and the formulas that their values must satisfy.
pub fn tree(
    terms: &mut Terms,
    original: &System,
    clauses: &[usize],
    budget: &Budget,
) -> Limited<(Vec<Node>, Vec<Term>)> {
    let mut nodes: Vec<Node> = Vec::new();
    let mut formulas = Vec::new();
    // The premises that have no node yet, the next one last.
    let mut open: Vec<(usize, usize)> = Vec::new();
    for &position in clauses {
        budget.spend(TICKS_FOR_A_STEP)?;
        let clause = original.clauses[position].renamed(terms);
        formulas.push(clause.constraint);
        let parent = open.pop();
        if let Some((parent, slot)) = parent {
            let pairs = nodes[parent].clause.premises[slot]
                .args
                .iter()
                .zip(&clause.head.args);
            formulas.extend(pairs.map(|(&wanted, &given)| terms.make(Op::Eq, &[wanted, given])));
        }
        open.extend(
            (0..clause.premises.len())
                .rev()
                .map(|slot| (nodes.len(), slot)),
        );
        let depth = parent.map_or(0, |(parent, _)| nodes[parent].depth + 1);
        nodes.push(Node {
            clause,
            parent,
            depth,
        });
    }
    assert!(open.is_empty(), "each premise has a node");
    Ok((nodes, formulas))
}

/// Nothing, if the tree has no values. That can be where a clause was made linear.
pub fn derive(
    terms: &mut Terms,
    original: &System,
    clauses: &[usize],
    decide: Decide,
    budget: &Budget,
) -> Limited<Option<Derivation>> {
    let (nodes, formulas) = tree(terms, original, clauses, budget)?;
    let Finding::Model(model) = decide(terms, &formulas)? else {
        return Ok(None);
    };
    let derivation = Derivation { nodes, model };
    match derivation.replay(terms, budget) {
        Ok(holds) => Ok(holds.then_some(derivation)),
        Err(Obstacle::Interrupted(interrupt)) => Err(interrupt),
        Err(_) => Ok(None),
    }
}

impl Derivation {
    /// Whether each constraint holds, and each premise is what its node concludes.
    fn replay(&self, terms: &Terms, budget: &Budget) -> Result<bool, Obstacle> {
        let mut evaluator = Evaluator::default();
        let mut values = |list: &[Term]| {
            list.iter()
                .map(|&term| evaluator.value(terms, &self.model, term, budget))
                .collect::<Result<Vec<Value>, _>>()
        };
        for Node { clause, parent, .. } in &self.nodes {
            let is_wanted = match *parent {
                None => clause.head.predicate == System::ERROR,
                Some((parent, slot)) => {
                    let premise = &self.nodes[parent].clause.premises[slot];
                    premise.predicate == clause.head.predicate
                        && values(&premise.args)? == values(&clause.head.args)?
                }
            };
            if !is_wanted || !values(&[clause.constraint])?[0].is_true() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The nodes in the order of a run: each after those of its premises.
    pub fn in_order_of_run(&self) -> Vec<&Node> {
        let mut order = Vec::new();
        let mut open: Vec<&Node> = Vec::new();
        for node in &self.nodes {
            order.extend(open.drain(node.depth..).rev());
            open.push(node);
        }
        order.extend(open.into_iter().rev());
        order
    }
}

/// The positions of the original clauses in the derivation of the first fact about the error, in preorder.
pub fn clauses_used(
    reduced: &System,
    outlines: &[Outline],
    knowledge: &[Knowledge],
    budget: &Budget,
) -> Limited<Vec<usize>> {
    enum Task {
        Fact(PredicateId, usize),
        Clause(usize),
    }
    let mut clauses = Vec::new();
    let mut pending = vec![Task::Fact(System::ERROR, 0)];
    while let Some(task) = pending.pop() {
        budget.spend(TICKS_FOR_A_STEP)?;
        match task {
            Task::Clause(position) => clauses.push(position),
            Task::Fact(predicate, position) => {
                let fact = &knowledge[predicate].facts[position];
                let mut premises = reduced.clauses[fact.clause]
                    .premises
                    .iter()
                    .zip(&fact.premises)
                    .rev();
                pending.extend(outlines[fact.clause].iter().rev().filter_map(|node| {
                    match node {
                        Some(clause) => Some(Task::Clause(*clause)),
                        None => premises
                            .next()
                            .map(|(premise, &fact)| Task::Fact(premise.predicate, fact)),
                    }
                }));
            }
        }
    }
    Ok(clauses)
}
