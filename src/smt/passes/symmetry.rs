//! Breaking symmetries among constants (Déharbe, Fontaine, Merz and Woltzenlogel Paleo, 2011).
//!
//! If any permutation of some constants leaves the clauses as they are, and a term must equal one of
//! them, it may be taken to equal one that is in use already or one particular other.

use crate::logic::{Budget, IdMap, Limited, Op, OrderedMap, SymbolKind, Term, Terms, walk};

/// Clauses that keep the others satisfiable.
pub fn symmetry_breakers(
    terms: &mut Terms,
    clauses: &[Term],
    budget: &Budget,
) -> Limited<Vec<Term>> {
    let mut families: OrderedMap<Vec<Term>, Vec<Term>> = OrderedMap::default();
    for (term, constants) in clauses
        .iter()
        .filter_map(|&clause| as_membership(terms, clause))
    {
        families.entry(constants).or_default().push(term);
    }
    let Some((constants, members)) = families.into_iter().max_by_key(|family| family.1.len())
    else {
        return Ok(Vec::new());
    };
    let allowance = 1_000_000 + 4 * budget.ticks();
    if budget.within(allowance, || {
        is_symmetric(terms, clauses, &constants, budget)
    })? != Some(true)
    {
        return Ok(Vec::new());
    }
    let constants_in = |term| {
        terms
            .subterms(&[term])
            .into_iter()
            .filter(|part| constants.contains(part))
            .collect()
    };
    let mut members: Vec<(Term, Vec<Term>)> = members
        .into_iter()
        .map(|term| (term, constants_in(term)))
        .collect();
    let (mut used, mut breakers) = (Vec::new(), Vec::new());
    let unused_in = |own: &[Term], used: &[Term]| {
        own.iter()
            .copied()
            .filter(|constant| !used.contains(constant))
            .collect::<Vec<_>>()
    };
    while let Some(best) =
        (0..members.len()).min_by_key(|&position| unused_in(&members[position].1, &used).len())
    {
        let (term, own) = members.remove(best);
        used.extend(unused_in(&own, &used));
        let [next, _, ..] = unused_in(&constants, &used)[..] else {
            break;
        };
        used.push(next);
        let cases: Vec<Term> = used
            .iter()
            .map(|&constant| terms.eq(term, constant))
            .collect();
        breakers.push(terms.or(&cases));
    }
    Ok(terms.clauses(&breakers))
}

/// The term and the constants of `t = c1 | ... | t = cn`.
fn as_membership(terms: &Terms, clause: Term) -> Option<(Term, Vec<Term>)> {
    let equations = terms.args(clause);
    if terms.op(clause) != Op::Or
        || equations
            .iter()
            .any(|&equation| terms.op(equation) != Op::Eq)
    {
        return None;
    }
    let term = *terms
        .args(equations[0])
        .iter()
        .find(|side| terms.args(equations[1]).contains(side))?;
    let is_plain = |other: &Term| {
        terms.is_constant(*other)
            && terms
                .head(*other)
                .is_some_and(|symbol| terms.kind(symbol) == SymbolKind::Declared)
    };
    let other_side = |&equation: &Term| match terms.operands(equation) {
        [own, other] | [other, own] if own == term => Some(other).filter(is_plain),
        _ => None,
    };
    let mut constants = equations
        .iter()
        .map(other_side)
        .collect::<Option<Vec<Term>>>()?;
    constants.sort_unstable();
    terms
        .is_declared_sort(terms.sort(term))
        .then_some((term, constants))
}

/// A swap and a rotation generate all permutations.
fn is_symmetric(
    terms: &mut Terms,
    clauses: &[Term],
    constants: &[Term],
    budget: &Budget,
) -> Limited<bool> {
    let (mut swapped, mut rotated) = (constants.to_vec(), constants.to_vec());
    swapped.swap(0, 1);
    rotated.rotate_left(1);
    let whole = terms.make(Op::And, clauses);
    let mut canonical_under = |images: &[Term]| {
        let children = |terms: &mut Terms, term, out: &mut Vec<Term>| match terms.op(term) {
            op @ (Op::And | Op::Or) => out.extend(terms.flattened(op, &[term])),
            _ => out.extend(terms.args(term)),
        };
        let mut memo: IdMap<Term, Term> = constants
            .iter()
            .copied()
            .zip(images.iter().copied())
            .collect();
        walk::try_fold(terms, whole, &mut memo, children, |terms, term, args| {
            budget
                .spend(10 + 4 * args.len() as u64)
                .map(|()| terms.build(terms.op(term), args))
        })
    };
    let original = canonical_under(constants)?;
    Ok(canonical_under(&swapped)? == original && canonical_under(&rotated)? == original)
}
