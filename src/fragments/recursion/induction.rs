//! Induction, as the principle of the least counterexample.
//!
//! To prove `sum(n) >= 0` is to refute `A(n)`, which is `sum(n) < 0`. If some `n` satisfies `A`, a
//! least one does. A new constant `k` names it:
//!
//! ```text
//! A(n)  =>  A(k)  and  (0 <= k  =>  not A(k - 1))             for an integer
//! A(l)  =>  A(k)  and  (is-cons(k)  =>  not A(tail(k)))       for a list
//! ```
//!
//! Such a lemma is valid for any `A`. The definitions only suggest the constant, the measure and
//! the step. One constant changes at a time, and the goal is not generalised, so a proof that needs
//! an accumulator or a stronger claim is not found.

use super::recognise::{Definitions, Function};
use super::termination::integer_measures;
use crate::logic::{Int, Op, OrderedMap, Sort, Term, Terms};
use crate::proof::{Evidence, Rule, Step};

/// Each lemma holds several copies of the goal.
const MOST_LEMMAS: usize = 4;

/// How to get from a value of a constant to smaller ones.
enum Descent {
    /// To its fields of the same sort.
    Fields,
    /// By these amounts, each of which makes `measure` smaller.
    Steps { measure: Term, amounts: Vec<Int> },
}

/// Lemmas for the constants that the recursive functions of `formulas` are applied to.
pub fn induction_lemmas(
    terms: &mut Terms,
    definitions: &Definitions,
    formulas: &[Term],
) -> Vec<Step> {
    let rest: Vec<Term> = formulas
        .iter()
        .map(|&formula| definitions.remove_from(terms, formula))
        .collect();
    let mut descents: OrderedMap<Term, Descent> = OrderedMap::default();
    for application in terms.subterms(&rest) {
        let Some(function) = definitions.functions.get(&terms.op(application)) else {
            continue;
        };
        for (position, arg) in terms.owned_args(application).into_iter().enumerate() {
            if terms.is_constant(arg)
                && terms.is_closed(application)
                && !descents.contains_key(&arg)
                && let Some(descent) = descent(terms, function, application, position)
            {
                descents.insert(arg, descent);
            }
        }
    }

    let mut lemmas = Vec::new();
    for (constant, descent) in descents.into_iter().take(MOST_LEMMAS) {
        let mut about_it = rest.clone();
        about_it.retain(|&formula| terms.subterms(&[formula]).contains(&constant));
        let claim = terms.and(&about_it);
        lemmas.push(lemma(terms, claim, constant, descent));
    }
    lemmas
}

/// How the function's calls to itself change the argument at `position`.
fn descent(
    terms: &mut Terms,
    function: &Function,
    application: Term,
    position: usize,
) -> Option<Descent> {
    let parameter = function.parameters[position];
    let values: Vec<Term> = function.cases.iter().map(|case| case.value).collect();
    let mut calls = terms.subterms(&values);
    calls.retain(|&call| {
        terms.op(call) == terms.op(application) && terms.args(call)[position] != parameter
    });
    if terms.sort(parameter) != Sort::INT {
        let is_recursive = terms.datatype(terms.sort(parameter))?.is_recursive();
        return (is_recursive && !calls.is_empty()).then_some(Descent::Fields);
    }

    let changes = calls
        .iter()
        .map(|&call| terms.difference(terms.args(call)[position], parameter));
    let mut amounts: Vec<Int> = changes
        .filter(|change| change.is_constant())
        .map(|change| change.constant)
        .collect();
    let direction = amounts.first()?.clone();
    amounts.retain(|amount| (amount * &direction).is_positive());

    // Comparisons come last among the measures, and are the better guess: they say where the base
    // case is.
    let candidates = integer_measures(terms, function);
    let falls = |&measure: &Term| {
        terms
            .linear(measure)
            .coefficient(parameter)
            .is_some_and(|factor| (factor * &direction).is_negative())
    };
    let measure = candidates.into_iter().rfind(falls)?;
    let args = terms.owned_args(application);
    Some(Descent::Steps {
        measure: terms.substitute(measure, &function.parameters, &args),
        amounts,
    })
}

/// The evidence is the claim, its constant, the new constant, and for an integer the measure and
/// the smaller values.
fn lemma(terms: &mut Terms, claim: Term, constant: Term, descent: Descent) -> Step {
    let sort = terms.sort(constant);
    let least = terms.fresh("least", &[], sort);
    let mut evidence = vec![claim, constant, least];
    // Each smaller value, with the condition under which it is smaller.
    let mut smaller = Vec::new();
    match descent {
        Descent::Fields => {
            for field in Vec::from_iter(terms.fields_of(sort)) {
                let constructor = terms.field(field).constructor;
                let position = terms.field(field).position;
                if terms.field(field).sort == sort {
                    smaller.push((
                        terms.selections(constructor, least)[position],
                        terms.tester(constructor, least),
                    ));
                }
            }
        }
        Descent::Steps { measure, amounts } => {
            let measure = terms.replace(measure, [(constant, least)]);
            let zero = terms.numeral(0);
            evidence.push(measure);
            for amount in amounts {
                let value = terms.offset(least, amount);
                // The measure may have the constant in other places too, where it does not fall.
                let after = terms.replace(measure, [(least, value)]);
                let conditions = [terms.le(zero, measure), terms.lt(after, measure)];
                smaller.push((value, terms.and(&conditions)));
                evidence.push(value);
            }
        }
    }

    let mut parts = vec![terms.replace(claim, [(constant, least)])];
    for (value, condition) in smaller {
        let counterexample = terms.replace(claim, [(constant, value)]);
        let both = terms.and(&[condition, counterexample]);
        parts.push(terms.not(both));
    }
    let conclusion = terms.make(Op::And, &parts);
    Step {
        formula: terms.make(Op::Implies, &[claim, conclusion]),
        rule: Rule::Induction,
        premises: Vec::new(),
        evidence: Evidence {
            terms: evidence,
            ..Evidence::default()
        },
    }
}
