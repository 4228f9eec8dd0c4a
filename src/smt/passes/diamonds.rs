//! Learning diamonds: an equation that every branch of a disjunction implies holds outright.
//!
//! A chain of `n` disjunctions such as `x = y & y = z | x = w & w = z` has `2^n` paths, and a search
//! that has no atom for `x = z` must refute each.

use crate::logic::{IdMap, Op, OrderedMap, Term, Terms};

pub fn implied_equations(terms: &mut Terms, clauses: &[Term]) -> Vec<Term> {
    let mut equations = Vec::new();
    for &clause in clauses {
        let is_branch = |branch: &Term| matches!(terms.op(*branch), Op::And | Op::Eq);
        if terms.op(clause) != Op::Or || !terms.args(clause).iter().all(is_branch) {
            continue;
        }
        let mut partitions = terms
            .args(clause)
            .iter()
            .map(|&branch| partition(terms, branch));
        let mut common = partitions.next().unwrap_or_default();
        while !common.is_empty()
            && let Some(other) = partitions.next()
        {
            let mut leaders: IdMap<(Term, Term), Term> = IdMap::default();
            common.retain(|term, leader| {
                other
                    .get(term)
                    .map(|&theirs| *leader = *leaders.entry((*leader, theirs)).or_insert(*term))
                    .is_some()
            });
        }
        equations.extend(
            common
                .into_iter()
                .filter(|(term, leader)| term != leader)
                .map(|(term, leader)| terms.eq(term, leader)),
        );
    }
    equations.retain(|&equation| equation != Term::TRUE);
    equations
}

/// For each side of an equation among the conjuncts of `branch`, the leader of its class.
fn partition(terms: &Terms, branch: Term) -> OrderedMap<Term, Term> {
    let mut leaders: OrderedMap<Term, Term> = OrderedMap::default();
    let find = |leaders: &mut OrderedMap<Term, Term>, mut term: Term| {
        while *leaders.entry(term).or_insert(term) != term {
            leaders[&term] = leaders[&leaders[&term]];
            term = leaders[&term];
        }
        term
    };
    let conjuncts = if terms.op(branch) == Op::And {
        terms.args(branch)
    } else {
        std::slice::from_ref(&branch)
    };
    for &equation in conjuncts
        .iter()
        .filter(|&&part| terms.op(part) == Op::Eq && !terms.is_connective(part))
    {
        let [left, right] = terms
            .operands(equation)
            .map(|side| find(&mut leaders, side));
        leaders[&left] = right;
    }
    for position in 0..leaders.len() {
        let leader = leaders[position];
        leaders[position] = find(&mut leaders, leader);
    }
    leaders
}
