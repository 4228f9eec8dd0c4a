//! Counts over a short range, written out.
//!
//! ```text
//! |{ i : k <= i <= k + 1, a[i] = 7 }|        ite(a[k] = 7, 1, 0) + ite(a[k + 1] = 7, 1, 0)
//! ```
//!
//! Counting moves elements between indexes, which an order or injectivity forbids. Once the count
//! is written out, the other procedures can take the array.

use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Linear, Op, Sort, Term, Terms, walk};

/// The search tries the cells of a count one by one, and is lost among more than these.
const LONGEST_RANGE: i64 = 64;

/// `root` is simplified, and its reads go through to arrays that are not lambdas.
pub fn write_out(terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Term> {
    let children = |terms: &mut Terms, term, out: &mut Vec<Term>| {
        if terms.has_binder(term) {
            out.extend(terms.args(term));
        }
    };
    walk::try_fold(
        terms,
        root,
        &mut IdMap::default(),
        children,
        |terms, term, args| {
            let is_unchanged = args.is_empty() || terms.args(term) == args;
            let term = if is_unchanged {
                term
            } else {
                terms.build(terms.op(term), args)
            };
            let Some(indexes) = short_range(terms, term) else {
                return Ok(term);
            };
            let weights: Vec<Term> = indexes
                .into_iter()
                .map(|index| terms.instantiate(term, &[index]))
                .collect();
            let total = terms.add(&weights);
            terms.simplify(total, &mut IdMap::default(), budget)
        },
    )
}

/// Indexes outside which the weight of a sum is zero, if there are few.
fn short_range(terms: &mut Terms, sum: Term) -> Option<Vec<Term>> {
    let (Op::Sum, &[variable, weight]) = (terms.op(sum), terms.args(sum)) else {
        return None;
    };
    let (Op::Ite, &[condition, _, otherwise]) = (terms.op(weight), terms.args(weight)) else {
        return None;
    };
    if terms.sort(variable) != Sort::INT || !terms.as_numeral(otherwise).is_some_and(Int::is_zero) {
        return None;
    }

    let mut lower_bounds = Vec::new();
    let mut upper_bounds = Vec::new();
    for literal in terms.flattened(Op::And, &[condition]) {
        let Some(form) = at_most_zero(terms, literal) else {
            continue;
        };
        let rest = form.clone().substituted(variable, &Linear::default());
        if rest
            .monomials
            .iter()
            .any(|&(summand, _)| terms.has_free(summand, variable))
        {
            continue;
        }
        match form.coefficient(variable) {
            Some(factor) if factor.is_one() => upper_bounds.push(rest.scaled(&Int::MINUS_ONE)),
            Some(factor) if factor.is_unit() => lower_bounds.push(rest),
            _ => {}
        }
    }

    for lower in &lower_bounds {
        for upper in &upper_bounds {
            let width = upper.clone().plus(lower, &Int::MINUS_ONE);
            if width.is_constant()
                && let Some(last @ ..LONGEST_RANGE) = width.constant.to_i64()
            {
                let first = terms.sum(lower);
                return Some((0..=last).map(|step| terms.offset(first, step)).collect());
            }
        }
    }
    None
}

/// What a comparison of integers, or its negation, says is at most zero.
fn at_most_zero(terms: &Terms, literal: Term) -> Option<Linear> {
    let (atom, is_positive) = terms.signed_atom(literal);
    let (Op::Arith(ArithOp::Le), &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    if is_positive {
        return Some(terms.difference(left, right));
    }
    let mut form = terms.difference(right, left);
    form.constant += &Int::ONE;
    Some(form)
}
