//! Small models: each declared sort is given a few constants, and quantifiers are written out.
//!
//! ```text
//! forall u. P(f(u))       with 2 members:   P(f(m1)) and P(f(m2)),
//!                                           f(m1) = m1 or f(m1) = m2,  and the same for f(m2)
//! ```
//!
//! A model of the result is one of the input. A refutation shows only that none has that size.

use crate::logic::{Budget, IdMap, Limited, Op, OrderedMap, Sort, SymbolKind, Term, Terms, walk};

/// The cost of one case of a quantifier, or of one equation between a term and a member.
const TICKS_FOR_A_CASE: u64 = 50;
/// The cost of each term that a case makes.
const TICKS_FOR_A_NEW_TERM: u64 = 100;

/// The constants of each declared sort.
type Members = OrderedMap<Sort, Vec<Term>>;

/// The formulas over at most `size` members of each sort, and what says that there are no others.
pub fn over_small_sorts(
    terms: &mut Terms,
    formulas: &[Term],
    size: usize,
    budget: &Budget,
) -> Limited<Vec<Term>> {
    let members = declare_members(terms, formulas, size);
    let mut result = Vec::new();
    let mut normal_forms = IdMap::default();
    let mut expanded = IdMap::default();
    for &formula in formulas {
        let simplified = terms.simplify(formula, &mut IdMap::default(), budget)?;
        let normal = terms.negation_normal_form(simplified, &mut normal_forms, budget)?;
        result.push(expand(terms, normal, &members, &mut expanded, budget)?);
    }

    for term in terms.subterms(&result) {
        let Some(own) = members.get(&terms.sort(term)) else {
            continue;
        };
        // A conditional is a member if its branches are.
        if terms.op(term) == Op::Ite || terms.is_variable(term) {
            continue;
        }
        budget.spend(TICKS_FOR_A_CASE * size as u64)?;
        let cases: Vec<Term> = own.iter().map(|&member| terms.eq(term, member)).collect();
        let is_member = terms.or(&cases);
        result.push(terms.universal_closure(is_member));
    }
    // With one sort, the smaller sizes have been tried before.
    if members.len() == 1 && size >= 2 {
        result.push(terms.make(Op::Distinct, &members[0]));
    }
    Ok(result)
}

fn declare_members(terms: &mut Terms, formulas: &[Term], size: usize) -> Members {
    let mut members = Members::default();
    for term in terms.subterms(formulas) {
        let sort = terms.sort(term);
        if terms.is_declared_sort(sort) && !members.contains_key(&sort) {
            let declare = |_| terms.declare("member", &[], sort, SymbolKind::Declared);
            let symbols: Vec<_> = (0..size).map(declare).collect();
            let constants = symbols.into_iter().map(|symbol| terms.apply(symbol, &[]));
            members.insert(sort, constants.collect());
        }
    }
    members
}

/// Writes out the quantifiers over declared sorts, the innermost first.
fn expand(
    terms: &mut Terms,
    root: Term,
    members: &Members,
    memo: &mut IdMap<Term, Term>,
    budget: &Budget,
) -> Limited<Term> {
    let build = |terms: &mut Terms, term, args: &[Term]| match (terms.op(term), args) {
        (_, []) => Ok(term),
        (op @ (Op::Forall | Op::Exists), &[ref variables @ .., mut body]) => {
            for &variable in variables {
                body = match members.get(&terms.sort(variable)) {
                    Some(own) => cases(terms, op, variable, body, own, budget)?,
                    None => terms.quantify(op, &[variable], body),
                };
            }
            Ok(body)
        }
        _ => Ok(terms.with_args(term, args)),
    };
    walk::try_fold(terms, root, memo, walk::towards_binders, build)
}

/// A conjunction or a disjunction in place of a quantifier over one variable.
fn cases(
    terms: &mut Terms,
    quantifier: Op,
    variable: Term,
    body: Term,
    members: &[Term],
    budget: &Budget,
) -> Limited<Term> {
    let mut cases = Vec::new();
    for &member in members {
        let count_before = terms.count();
        cases.push(terms.substitute(body, &[variable], &[member]));
        let made = (terms.count() - count_before) as u64;
        budget.spend(TICKS_FOR_A_CASE + TICKS_FOR_A_NEW_TERM * made)?;
    }
    let junction = if quantifier == Op::Forall {
        Op::And
    } else {
        Op::Or
    };
    Ok(terms.junction(junction, &cases))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    #[test]
    fn only_quantifiers_over_declared_sorts_are_written_out() {
        let mut terms = Fixture::default();
        let formulas = ["(forall u (P u))", "(forall x (<= 0 (select a x)))"];
        let formulas = formulas.map(|text| terms.read(text));
        let result = over_small_sorts(&mut terms, &formulas, 3, &Budget::new(None, None)).unwrap();
        assert_eq!(terms.flattened(Op::And, &result[..1]).len(), 3);
        assert!(!terms.has_binder(result[0]));
        assert!(terms.has_binder(result[1]));
    }
}
