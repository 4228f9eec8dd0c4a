//! Solving asserted equations for constants, so that these need not be searched for.

use crate::logic::{
    Budget, IdMap, Int, Limited, Linear, Op, OrderedMap, Sort, SymbolKind, Term, Terms,
};

/// Solving a longer linear equation makes every row in which its constant occurs that much denser.
const LONGEST_SOLVED_SUM: usize = 8;

/// Takes definitions out of `clauses`. Each mentions only the constants of those before it.
pub fn solve(
    terms: &mut Terms,
    clauses: &mut [Term],
    in_use: &dyn Fn(Term) -> bool,
    budget: &Budget,
) -> Limited<Vec<(Term, Term)>> {
    let mut candidates: OrderedMap<Term, (Term, usize)> = OrderedMap::default();
    for (position, &clause) in clauses.iter().enumerate() {
        let is_free = |terms: &Terms, term: Term| {
            let is_object = terms
                .head(term)
                .is_some_and(|symbol| terms.kind(symbol) == SymbolKind::DistinctObject);
            terms.is_constant(term)
                && !is_object
                && !in_use(term)
                && !candidates.contains_key(&term)
        };
        if let Some((constant, value)) = definition(terms, clause, is_free) {
            candidates.insert(constant, (value, position));
        }
    }
    let solved = acyclic(terms, &mut candidates, budget)?;
    solved
        .iter()
        .for_each(|constant| clauses[candidates[constant].1] = Term::TRUE);
    Ok(solved
        .into_iter()
        .map(|constant| (constant, candidates[&constant].0))
        .collect())
}

fn definition(
    terms: &mut Terms,
    clause: Term,
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term)> {
    let (atom, positive) = terms.signed_atom(clause);
    if is_free(terms, atom) {
        return Some((atom, Term::truth(positive)));
    }
    let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    if terms.has_binder(atom) || !positive && terms.sort(left) != Sort::BOOL {
        return None;
    }
    if terms.sort(left) != Sort::INT {
        let (constant, value) = [(right, left), (left, right)]
            .into_iter()
            .find(|pair| is_free(terms, pair.0))?;
        return Some((constant, terms.signed(value, positive)));
    }
    let mut difference = terms.difference(left, right);
    difference.divide_rounding_up(&difference.content());
    let is_solvable = |monomial: &&(Term, Int)| monomial.1.is_unit() && is_free(terms, monomial.0);
    let stands_alone = |monomial: &&(Term, Int)| monomial.0 == left || monomial.0 == right;
    let (constant, sign) = difference
        .monomials
        .iter()
        .filter(is_solvable)
        .max_by_key(stands_alone)?;
    (difference.monomials.len() <= LONGEST_SOLVED_SUM).then(|| {
        (
            *constant,
            terms.sum(&Linear::of(*constant).plus(&difference, &-sign)),
        )
    })
}

/// Drops candidates until no cycle is left, and lists the rest with dependencies first.
fn acyclic(
    terms: &Terms,
    candidates: &mut OrderedMap<Term, (Term, usize)>,
    budget: &Budget,
) -> Limited<Vec<Term>> {
    // False while a term is on the path, true once it is done.
    let mut is_done: IdMap<Term, bool> = IdMap::default();
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for root in candidates.keys().copied().collect::<Vec<_>>() {
        path.extend((!is_done.contains_key(&root)).then_some((root, 0)));
        while let Some((term, next)) = path.pop() {
            budget.spend(5)?;
            let children = candidates.get(&term).map_or(terms.args(term), |candidate| {
                std::slice::from_ref(&candidate.0)
            });
            let Some(&child) = children.get(next) else {
                is_done.insert(term, true);
                order.extend(candidates.contains_key(&term).then_some(term));
                continue;
            };
            is_done.insert(term, false);
            path.push((term, next + 1));
            match is_done.get(&child) {
                None => path.push((child, 0)),
                Some(true) => {}
                // Terms alone have no cycles, so the nearest candidate on the path is on this one.
                Some(false) => {
                    while let Some((abandoned, _)) = path.pop() {
                        is_done.remove(&abandoned);
                        if candidates.swap_remove(&abandoned).is_some() {
                            break;
                        }
                    }
                }
            }
        }
    }
    Ok(order)
}
