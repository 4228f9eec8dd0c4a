//! The triggers of a quantifier: those that the input gives, and those inferred from its body.
//!
//! ```text
//! body                            inferred
//! P(f(x))                         f(x)               the smallest term that has every variable
//! f(x) = f(g(x))                  g(x)               f(x) would match the f(g(x)) that it makes
//! P(x) and P(y) => x = y          {P(x), P(y)}       no one term will do: a multi-trigger
//! ```

use super::quantifier::{Quantifier, Trigger, open_subterms};
use crate::logic::{
    ArithOp, ArrayOp, Budget, IdMap, IdSet, Limited, Op, OrderedSet, Sort, Term, Terms,
};
use std::cmp::Reverse;

/// Every trigger is searched for in every round, and further ones mostly find the same instances.
const MOST_INFERRED: usize = 8;
/// Each term that is considered is compared with every application in the body.
const MOST_CONSIDERED: usize = 8 * MOST_INFERRED;
/// Fewer than single triggers, since the matches of their terms multiply.
const MOST_MULTI_TRIGGERS: usize = 3;

/// Whether a term is matched by its operator and its arguments. A sum, for one, is not.
pub fn is_application(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Apply(_) => !terms.args(term).is_empty(),
        Op::Bits(_) | Op::Data(_) => !terms.args(term).is_empty(),
        Op::Arith(ArithOp::Mul) => terms.as_multiple(term).is_none(),
        Op::Array(ArrayOp::Select | ArrayOp::Store | ArrayOp::Dimension | ArrayOp::Domain) => true,
        _ => false,
    }
}

/// The patterns of the input, over the variables that the quantifier has now.
pub fn given(terms: &mut Terms, quantifier: &Quantifier, budget: &Budget) -> Limited<Vec<Trigger>> {
    let variables = &quantifier.variables;
    let origins: Vec<Term> = variables
        .iter()
        .map(|&variable| terms.origin(variable))
        .collect();
    let annotations = variables
        .iter()
        .filter_map(|&variable| terms.annotation(variable));
    let patterns: OrderedSet<Trigger> = annotations
        .flat_map(|annotation| annotation.patterns.clone())
        .collect();

    let mut triggers = Vec::new();
    let mut simplified = IdMap::default();
    for pattern in patterns {
        let mut trigger = Vec::new();
        for part in pattern {
            let renamed = terms.substitute(part, &origins, variables);
            trigger.push(terms.simplify(renamed, &mut simplified, budget)?);
        }
        if are_patterns(terms, &trigger) {
            // Where nested quantifiers were merged, the pattern of one has only some variables.
            let eligible = eligible_terms(terms, quantifier);
            triggers.extend(with_all_variables(terms, trigger, &eligible, variables));
        }
    }
    Ok(triggers)
}

/// The only triggers of a sealed quantifier: its patterns, or inferred ones if it was given none.
pub fn of_sealed(terms: &Terms, quantifier: &Quantifier, patterns: &[Trigger]) -> Vec<Trigger> {
    if !terms.has_own_patterns(quantifier.atom) {
        return inferred(terms, quantifier);
    }
    let mut triggers = patterns.to_vec();
    triggers.retain(|trigger| {
        missing_variables(terms, trigger, &quantifier.variables).is_empty()
            && are_patterns(terms, trigger)
    });
    triggers
}

/// Single terms if any has all variables, and else sets of terms.
pub fn inferred(terms: &Terms, quantifier: &Quantifier) -> Vec<Trigger> {
    let eligible = eligible_terms(terms, quantifier);
    let single = single_triggers(terms, quantifier, &eligible);
    if single.is_empty() {
        multi_triggers(terms, quantifier, &eligible)
    } else {
        single
    }
}

/// The smallest terms that have all variables. Those that loop are taken only if all do.
fn single_triggers(terms: &Terms, quantifier: &Quantifier, eligible: &[Term]) -> Vec<Trigger> {
    let has_all =
        |&term: &Term| missing_variables(terms, &[term], &quantifier.variables).is_empty();
    let mut chosen: Vec<Term> = eligible
        .iter()
        .copied()
        .filter(has_all)
        .take(MOST_CONSIDERED)
        .collect();

    let mut applications = open_subterms(terms, quantifier.body);
    applications.retain(|&term| is_application(terms, term));
    let loops = |term: Term| {
        applications.iter().any(|&other| {
            terms.is_instance(term, other, &[]) && !terms.is_instance(other, term, &[])
        })
    };
    let loop_free: Vec<Term> = chosen
        .iter()
        .copied()
        .filter(|&term| !loops(term))
        .collect();
    if !loop_free.is_empty() {
        chosen = loop_free;
    }

    let is_smallest = |&term: &Term| {
        let inner = terms.subterms(terms.args(term));
        !inner.iter().any(|part| chosen.contains(part))
    };
    let smallest = chosen.iter().copied().filter(is_smallest);
    smallest
        .take(MOST_INFERRED)
        .map(|term| vec![term])
        .collect()
}

/// Sets of terms that have all variables together, each grown from a term that has many.
fn multi_triggers(terms: &Terms, quantifier: &Quantifier, eligible: &[Term]) -> Vec<Trigger> {
    let most_variables_first = |term: Term| Reverse(terms.free_variables(term).len());
    let mut starts = eligible.to_vec();
    starts.sort_by_key(|&term| most_variables_first(term));
    starts.truncate(MOST_INFERRED);

    let mut triggers = OrderedSet::default();
    for start in starts {
        let grown = with_all_variables(terms, vec![start], eligible, &quantifier.variables);
        if let Some(mut trigger) = grown {
            trigger.sort_by_key(|&part| (most_variables_first(part), part));
            triggers.insert(trigger);
        }
    }
    triggers.into_iter().take(MOST_MULTI_TRIGGERS).collect()
}

/// Adds the eligible terms that bring the most variables, until all are there.
fn with_all_variables(
    terms: &Terms,
    mut trigger: Trigger,
    eligible: &[Term],
    variables: &[Term],
) -> Option<Trigger> {
    loop {
        let missing = missing_variables(terms, &trigger, variables);
        if missing.is_empty() {
            return Some(trigger);
        }
        let gain = |term: Term| {
            missing
                .iter()
                .filter(|&&bound| terms.has_free(term, bound))
                .count()
        };
        let merit = |&term: &Term| (gain(term), terms.free_variables(term).len(), Reverse(term));
        let useful = eligible.iter().copied().filter(|&term| gain(term) > 0);
        trigger.push(useful.max_by_key(merit)?);
    }
}

fn missing_variables(terms: &Terms, trigger: &[Term], variables: &[Term]) -> Vec<Term> {
    let occurs = |variable: Term| trigger.iter().any(|&part| terms.has_free(part, variable));
    variables
        .iter()
        .copied()
        .filter(|&variable| !occurs(variable))
        .collect()
}

fn are_patterns(terms: &Terms, parts: &[Term]) -> bool {
    parts
        .iter()
        .all(|&part| is_application(terms, part) && !terms.has_binder(part))
}

/// The matchable terms of the body that have a variable of the quantifier, and no `:no-pattern`.
fn eligible_terms(terms: &Terms, quantifier: &Quantifier) -> Vec<Term> {
    let variables = &quantifier.variables;
    let annotations = variables
        .iter()
        .filter_map(|&variable| terms.annotation(variable));
    let excluded: Vec<Term> = annotations
        .flat_map(|annotation| &annotation.excluded)
        .copied()
        .collect();
    // The variables have been renamed since the input was read.
    let are_variants = |a, b| terms.is_instance(a, b, &[]) && terms.is_instance(b, a, &[]);

    let mut eligible = matchable_terms(terms, quantifier.body);
    eligible.retain(|&term| {
        let is_excluded = excluded.iter().any(|&other| are_variants(other, term));
        !is_excluded
            && variables
                .iter()
                .any(|&variable| terms.has_free(term, variable))
    });
    // An operator of words matches all over a problem, so it is a trigger only if nothing else is.
    let is_interpreted = |term: &Term| matches!(terms.op(*term), Op::Bits(_));
    let uninterpreted: Vec<Term> = eligible
        .iter()
        .copied()
        .filter(|term| !is_interpreted(term))
        .collect();
    if missing_variables(terms, &uninterpreted, variables).is_empty() {
        return uninterpreted;
    }
    eligible
}

/// The open applications of which a match finds every variable.
fn matchable_terms(terms: &Terms, body: Term) -> Vec<Term> {
    let mut matchable = Vec::new();
    // What may be an argument of one, besides closed terms.
    let mut arguments = IdSet::default();
    for term in open_subterms(terms, body) {
        let is_argument = |arg: &Term| terms.is_closed(*arg) || arguments.contains(arg);
        if is_application(terms, term) && terms.args(term).iter().all(is_argument) {
            matchable.push(term);
            arguments.insert(term);
        } else if terms.is_variable(term) || is_offset_variable(terms, term) {
            arguments.insert(term);
        }
    }
    matchable
}

/// Whether a term is `±x + t` with `t` closed, which a match can solve for `x`.
fn is_offset_variable(terms: &Terms, term: Term) -> bool {
    if terms.sort(term) != Sort::INT {
        return false;
    }
    let mut open = terms.linear(term).monomials;
    open.retain(|(summand, _)| !terms.is_closed(*summand));
    matches!(&open[..], [(only, factor)] if terms.is_variable(*only) && factor.is_unit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::testing::Fixture;

    #[track_caller]
    fn assert_infers(body: &str, expected: &[&[&str]]) {
        let mut terms = Fixture::default();
        let body = terms.read(body);
        let variables = terms.free_variables(body).to_vec();
        let atom = terms.quantify(Op::Forall, &variables, body);
        let quantifier = Quantifier {
            atom,
            literal: atom,
            name: "test".into(),
            variables,
            body,
            sealed_patterns: None,
        };
        let mut read = |parts: &&[&str]| parts.iter().map(|part| terms.read(part)).collect();
        let expected: Vec<Trigger> = expected.iter().map(&mut read).collect();
        assert_eq!(inferred(&terms, &quantifier), expected);
    }

    #[test]
    fn the_smallest_term_with_all_variables_is_chosen() {
        assert_infers("(P (f u))", &[&["(f u)"]]);
    }

    #[test]
    fn a_term_that_loops_is_avoided() {
        assert_infers("(= (f u) (f (f2 u)))", &[&["(f2 u)"]]);
    }

    #[test]
    fn terms_are_combined_if_none_has_all_variables() {
        assert_infers("(=> (and (P u) (P v)) (= u v))", &[&["(P u)", "(P v)"]]);
    }

    #[test]
    fn an_index_that_cannot_be_solved_for_is_no_trigger() {
        assert_infers("(<= 0 (select a (+ x 1)))", &[&["(select a (+ x 1))"]]);
        assert_infers("(<= 0 (select a (* 2 x)))", &[]);
    }
}
