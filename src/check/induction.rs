//! The rule `induction`: if a claim holds of some value, it holds of a least one.
//!
//! ```text
//! A(n)  =>  A(k)  and  not (0 <= m(k)  and  m(k - 1) < m(k)  and  A(k - 1))
//! A(l)  =>  A(k)  and  not (is-cons(k)  and  A(tail(k)))
//! ```
//!
//! Among the values that satisfy `A`, let `k` be one of the least depth, or one whose measure is
//! negative or else least. So `k` must be new, and may be chosen in one step only.

use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::instances::check_follows_by_simplifying;
use crate::logic::{IdSet, Op, Sort, Term, Terms};
use crate::proof::Step;

/// `used` has the terms of the earlier steps of this rule.
pub fn check(
    context: &mut Context,
    step: &Step,
    inputs: &[Term],
    used: &mut IdSet<Term>,
) -> Checked {
    let terms = &mut *context.terms;
    let &[claim, constant, least, ref descent @ ..] = &step.evidence.terms[..] else {
        return Err(Flaw::Malformed.into());
    };
    let are_constants = terms.is_constant(constant) && terms.is_constant(least);
    require(
        are_constants && terms.sort(constant) == terms.sort(least),
        Flaw::Malformed,
    )?;
    let old_terms = terms.subterms(&[inputs, &[claim, constant]].concat());
    require(
        !old_terms.contains(&least) && !used.contains(&least),
        Flaw::DoesNotFollow,
    )?;
    used.extend(terms.subterms(&[step.formula, least]));

    let mut parts = vec![terms.replace(claim, [(constant, least)])];
    let smaller = match descent {
        [] => smaller_by_depth(terms, least),
        [measure, values @ ..] => {
            require(
                descent.iter().all(|&term| terms.sort(term) == Sort::INT),
                Flaw::Malformed,
            )?;
            require(terms.sort(least) == Sort::INT, Flaw::Malformed)?;
            smaller_by_measure(terms, least, *measure, values)
        }
    };
    for Smaller { value, condition } in smaller {
        let at_value = terms.replace(claim, [(constant, value)]);
        let exception = terms.and(&[condition, at_value]);
        parts.push(terms.not(exception));
    }
    let conclusion = terms.make(Op::And, &parts);
    let lemma = terms.make(Op::Implies, &[claim, conclusion]);
    if step.formula == lemma {
        return Ok(());
    }
    let clause = context.normal_clause(step.formula);
    check_follows_by_simplifying(context, &clause, &[lemma])
}

/// Under `condition`, `value` comes before the least constant in a well-founded order.
struct Smaller {
    value: Term,
    condition: Term,
}

fn smaller_by_depth(terms: &mut Terms, least: Term) -> Vec<Smaller> {
    let sort = terms.sort(least);
    let mut smaller = Vec::new();
    for constructor in terms.constructors_of(sort).to_vec() {
        let condition = terms.tester(constructor, least);
        let fields = terms.selections(constructor, least).into_iter();
        smaller.extend(
            fields
                .filter(|&field| terms.sort(field) == sort)
                .map(|value| Smaller { value, condition }),
        );
    }
    smaller
}

fn smaller_by_measure(
    terms: &mut Terms,
    least: Term,
    measure: Term,
    values: &[Term],
) -> Vec<Smaller> {
    let zero = terms.numeral(0);
    let smaller = |&value: &Term| {
        let at_value = terms.replace(measure, [(least, value)]);
        let conditions = [terms.le(zero, measure), terms.lt(at_value, measure)];
        Smaller {
            value,
            condition: terms.and(&conditions),
        }
    };
    values.iter().map(smaller).collect()
}
