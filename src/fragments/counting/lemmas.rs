//! What counting tells the core when the unnamed indexes cannot make the totals.
//!
//! No index is in `s ∩ t` without being in `s`, so `|s ∩ t| - |s| <= 0`. In general such a law has
//! been found only at the present values of the parameters. So a lemma says: the law holds, or
//! else there is an index whose weights break it.

use super::power::{Power, combination};
use super::problem::{Problem, numeral_cases};
use crate::fragments::presburger::is_presburger_operation;
use crate::logic::{Int, Limited, Term};
use crate::proof::Rule;
use crate::smt::Candidate;

/// No index makes this combination of the weights positive, so the totals do not either.
pub fn inequality(
    candidate: &mut Candidate,
    problem: &Problem,
    multipliers: &[Int],
) -> Limited<()> {
    let terms = &mut *candidate.terms;
    let zero = terms.numeral(0);
    // The model violates the law for the unnamed indexes. Stated for the named ones too, it spares
    // the search their arrangements.
    let bounds = [&problem.unnamed_totals, &problem.general_totals].map(|totals| {
        let total = combination(terms, multipliers, totals);
        terms.le(total, zero)
    });
    let weight = combination(terms, multipliers, &problem.weights);
    let breaks_law = terms.lt(zero, weight);
    let law = terms.and(&bounds);
    let is_violated = terms.not(law);
    some_index(candidate, problem, is_violated, breaks_law)
}

/// There are no regions but the known ones, so whole numbers of those make the totals.
pub fn only_known_regions(
    candidate: &mut Candidate,
    problem: &Problem,
    power: &Power,
) -> Limited<()> {
    let terms = &mut *candidate.terms;
    let (_, law) = power.sizes_make(terms, &problem.unnamed_totals);
    let breaks_law = power.is_unknown_region(terms, &problem.weights);
    let law = terms.and(&[law]);
    let is_violated = terms.not(law);
    some_index(candidate, problem, is_violated, breaks_law)
}

/// If `reason` holds, some unnamed index and its elements satisfy `condition`. No values do so now,
/// so without parameters none ever will.
pub fn some_index(
    candidate: &mut Candidate,
    problem: &Problem,
    reason: Term,
    condition: Term,
) -> Limited<()> {
    let terms = &mut *candidate.terms;
    let wanted = terms.and(&[problem.constraint, condition]);
    let subterms = terms.subterms(&[wanted]);
    let has_parameters = !subterms
        .iter()
        .all(|&term| is_presburger_operation(terms, term));
    let witness_for = |&variable: &Term| terms.fresh("sk", &[], terms.sort(variable));
    let witnesses: Vec<Term> = problem.variables.iter().map(witness_for).collect();
    let example = if has_parameters {
        terms.substitute(wanted, &problem.variables, &witnesses)
    } else {
        Term::FALSE
    };
    let premise = terms.and(&[problem.premise, reason]);
    propose(candidate, premise, example)
}

/// If some count has a negative total, none has: else each of them would cost a round.
pub fn keep_counts_natural(
    candidate: &mut Candidate,
    problem: &Problem,
    totals: &[Int],
) -> Limited<()> {
    let is_count = |&sum: &usize| {
        let cases = numeral_cases(candidate.terms, problem.weights[sum]);
        cases.is_some_and(|cases| !cases.iter().any(|case| case.is_negative()))
    };
    let counts: Vec<usize> = (0..totals.len()).filter(is_count).collect();
    if counts.iter().any(|&sum| totals[sum].is_negative()) {
        let zero = candidate.terms.numeral(0);
        for sum in counts {
            let is_natural = candidate.terms.le(zero, problem.unnamed_totals[sum]);
            propose(candidate, problem.premise, is_natural)?;
        }
    }
    Ok(())
}

/// If the unnamed indexes add anything to a sum, a new constant names one that does.
pub fn name_an_index(candidate: &mut Candidate, problem: &Problem) -> Limited<()> {
    let terms = &mut *candidate.terms;
    let point = terms.fresh("at", &[], terms.sort(problem.index()));
    let zero = terms.numeral(0);
    let nonzero_totals: Vec<Term> = problem
        .unnamed_totals
        .iter()
        .map(|&total| terms.ne(total, zero))
        .collect();
    let mut values = vec![point];
    values.extend(
        problem
            .classes
            .iter()
            .map(|class| class[0].read(terms, point)),
    );
    let nonzero_weights: Vec<Term> = problem
        .weights
        .iter()
        .map(|&weight| terms.ne(weight, zero))
        .collect();
    let is_needed = terms.or(&nonzero_totals);
    let has_weight = terms.or(&nonzero_weights);

    let mut conjuncts: Vec<Term> = problem
        .named
        .iter()
        .map(|&old| terms.ne(old, point))
        .collect();
    conjuncts.push(terms.substitute(has_weight, &problem.variables, &values));
    let premise = terms.and(&[problem.premise, is_needed]);
    let example = terms.and(&conjuncts);
    propose(candidate, premise, example)
}

fn propose(candidate: &mut Candidate, premise: Term, conclusion: Term) -> Limited<()> {
    let lemma = candidate.terms.implies(premise, conclusion);
    candidate.propose(Rule::Cardinality, Term::TRUE, lemma)?;
    Ok(())
}
