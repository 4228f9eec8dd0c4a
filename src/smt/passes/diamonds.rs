//! Learning diamonds: an equation that every branch of a disjunction implies holds outright.
//!
//! ```text
//! (x = y and y = z)  or  (x = w and w = z)        two paths from x to z, so  x = z  is added
//! ```
//!
//! A chain of `n` such diamonds has `2^n` paths, and a search that has no atom for `x = z` must
//! refute each. Each branch partitions terms by its equations, and the classes that all branches
//! share give the new equations.

use super::problem::{Pass, Problem};
use crate::logic::{IdMap, Limited, Op, OrderedMap, Term, Terms};
use crate::proof::Rule;

pub struct LearnDiamonds;

impl Pass for LearnDiamonds {
    const RULE: Rule = Rule::LearnDiamonds;

    fn apply(&mut self, problem: &mut Problem) -> Limited<()> {
        let mut equations = Vec::new();
        for &clause in &problem.clauses {
            for (term, leader) in common_partition(problem.terms, clause).leaders {
                if term != leader {
                    let equation = problem.terms.eq(term, leader);
                    problem.lineage.derive(equation, Self::RULE, &[clause]);
                    equations.push(equation);
                }
            }
        }
        equations.retain(|&equation| equation != Term::TRUE);
        problem.clauses.extend(equations);
        Ok(())
    }
}

/// The equalities that hold in every branch of a clause.
fn common_partition(terms: &Terms, clause: Term) -> Partition {
    let branches = terms.args(clause);
    let may_equate = |&branch: &Term| matches!(terms.op(branch), Op::And | Op::Eq);
    if terms.op(clause) != Op::Or || !branches.iter().all(may_equate) {
        return Partition::default();
    }
    let mut common = Partition::of_branch(terms, branches[0]);
    for &branch in &branches[1..] {
        if common.leaders.is_empty() {
            break;
        }
        common.intersect(&Partition::of_branch(terms, branch));
    }
    common
}

/// Classes of equal terms.
#[derive(Default)]
struct Partition {
    /// For each term, the one that stands for its class. While it is built, this is a union-find
    /// forest.
    leaders: OrderedMap<Term, Term>,
}

impl Partition {
    /// The classes that the equations among the conjuncts of `branch` make.
    fn of_branch(terms: &Terms, branch: Term) -> Partition {
        let conjuncts = match terms.op(branch) {
            Op::And => terms.args(branch),
            _ => std::slice::from_ref(&branch),
        };
        let mut partition = Partition::default();
        for &conjunct in conjuncts {
            if terms.op(conjunct) == Op::Eq && !terms.is_connective(conjunct) {
                let [left, right] = terms.operands(conjunct).map(|side| partition.find(side));
                partition.leaders[&left] = right;
            }
        }
        for position in 0..partition.leaders.len() {
            partition.leaders[position] = partition.find(partition.leaders[position]);
        }
        partition
    }

    /// The root of a term's tree, with path halving. A new term is a root.
    fn find(&mut self, mut term: Term) -> Term {
        while *self.leaders.entry(term).or_insert(term) != term {
            let grandparent = self.leaders[&self.leaders[&term]];
            self.leaders[&term] = grandparent;
            term = grandparent;
        }
        term
    }

    /// Keeps two terms in one class only if `other` has them in one too.
    fn intersect(&mut self, other: &Partition) {
        let mut by_both_leaders: IdMap<[Term; 2], Term> = IdMap::default();
        self.leaders.retain(|&term, leader| {
            let Some(&other_leader) = other.leaders.get(&term) else {
                return false;
            };
            *leader = *by_both_leaders
                .entry([*leader, other_leader])
                .or_insert(term);
            true
        });
    }
}
