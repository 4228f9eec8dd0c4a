//! Small models: each declared sort is given a few constants, and its quantifiers are written out over them.
//!
//! A model of the result is one of the input. A refutation shows only that there is none of that size.

use crate::logic::{Budget, IdMap, Limited, Op, OrderedMap, Sort, SymbolKind, Term, Terms, walk};

/// The formulas over at most `size` members of each sort, and what says that there are no others.
pub fn over_small_sorts(
    terms: &mut Terms,
    formulas: &[Term],
    size: usize,
    budget: &Budget,
) -> Limited<Vec<Term>> {
    let mut members: OrderedMap<Sort, Vec<Term>> = OrderedMap::default();
    for sort in terms
        .subterms(formulas)
        .into_iter()
        .map(|term| terms.sort(term))
        .filter(|&sort| terms.is_declared_sort(sort))
        .collect::<Vec<_>>()
    {
        members.entry(sort).or_insert_with(|| {
            let symbols: Vec<_> = (0..size)
                .map(|_| terms.declare("member", &[], sort, SymbolKind::Declared))
                .collect();
            symbols
                .into_iter()
                .map(|symbol| terms.apply(symbol, &[]))
                .collect()
        });
    }
    let (mut memo, mut normal_forms, mut result) = (IdMap::default(), IdMap::default(), Vec::new());
    let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
        out.extend(terms.args(term).iter().filter(|_| terms.has_binder(term)))
    };
    for &formula in formulas {
        let simplified = terms.simplify(formula, &mut IdMap::default(), budget)?;
        let narrowed = terms.negation_normal_form(simplified, &mut normal_forms, budget)?;
        result.push(walk::try_fold(
            terms,
            narrowed,
            &mut memo,
            children,
            |terms, term, args| match (terms.op(term), args) {
                (_, []) => Ok(term),
                (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
                    variables.iter().try_fold(*body, |body, &variable| {
                        let Some(members) = members.get(&terms.sort(variable)) else {
                            return Ok(terms.quantify(op, &[variable], body));
                        };
                        let mut cases = Vec::new();
                        for &member in members {
                            let size = terms.count();
                            cases.push(terms.substitute(body, &[variable], &[member]));
                            budget.spend(50 + 100 * (terms.count() - size) as u64)?;
                        }
                        Ok(terms.junction(if op == Op::Forall { Op::And } else { Op::Or }, &cases))
                    })
                }
                _ => Ok(terms.with_args(term, args)),
            },
        )?);
    }
    let mut placed = terms.subterms(&result);
    placed.retain(|&term| {
        members.contains_key(&terms.sort(term))
            && terms.op(term) != Op::Ite
            && !terms.is_variable(term)
    });
    for term in placed {
        budget.spend(50 * size as u64)?;
        let cases: Vec<Term> = members[&terms.sort(term)]
            .iter()
            .map(|&member| terms.eq(term, member))
            .collect();
        let is_member = terms.or(&cases);
        result.push(terms.universal_closure(is_member));
    }
    // With one sort, the smaller sizes have been tried before.
    if let ([only], 2..) = (&members.values().collect::<Vec<_>>()[..], size) {
        result.push(terms.make(Op::Distinct, only));
    }
    Ok(result)
}
