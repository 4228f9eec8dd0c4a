//! What counting tells the core when the unnamed indexes cannot make the totals.
//!
//! No index is in `s ∩ t` without being in `s`, so `|s ∩ t| - |s| <= 0`. In general such a law has
//! been found only at the present values of the parameters. So a lemma says: the law holds, or
//! else there is an index whose weights break it.

use super::aids::{Aids, SIGNS};
use super::power::{Power, combination};
use super::problem::{Problem, numeral_cases};
use crate::fragments::presburger::is_presburger_operation;
use crate::logic::{Int, Limited, Op, Term, Terms};
use crate::proof::{Rule, Step};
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
    let aids = aids_for(candidate, problem, |aids| aids.inequality(multipliers))?;
    some_index(candidate, problem, is_violated, breaks_law, aids)
}

/// There are no regions but the known ones, so whole numbers of those make the totals.
pub fn only_known_regions(
    candidate: &mut Candidate,
    problem: &Problem,
    power: &Power,
) -> Limited<()> {
    let terms = &mut *candidate.terms;
    let (sizes, law) = power.sizes_make(terms, &problem.unnamed_totals);
    let breaks_law = power.is_unknown_region(terms, &problem.weights);
    let law = terms.and(&[law]);
    let is_violated = terms.not(law);
    let aids = aids_for(candidate, problem, |aids| aids.regions(power, &sizes))?;
    some_index(candidate, problem, is_violated, breaks_law, aids)
}

/// Some index of a tail satisfies its condition.
pub fn tail(candidate: &mut Candidate, problem: &Problem, condition: Term) -> Limited<()> {
    let aids = aids_for(candidate, problem, |aids| {
        aids.tails();
        Ok(())
    })?;
    some_index(candidate, problem, Term::TRUE, condition, aids)
}

/// If `reason` holds, some unnamed index and its elements satisfy `condition`. No values do so now,
/// so without parameters none ever will.
fn some_index(
    candidate: &mut Candidate,
    problem: &Problem,
    reason: Term,
    condition: Term,
    aids: Vec<Step>,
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
    if has_parameters {
        introduce(candidate, problem, wanted, &witnesses);
    }
    propose(candidate, premise, example, aids)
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
            let aids = aids_for(candidate, problem, |aids| {
                aids.sign_of_total(sum, Int::MINUS_ONE)
            })?;
            propose(candidate, problem.premise, is_natural, aids)?;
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
        .map(|&old| terms.ne(old, problem.index()))
        .collect();
    conjuncts.push(has_weight);
    let premise = terms.and(&[problem.premise, is_needed]);
    let wanted = terms.and(&conjuncts);
    let values = problem.values_at(terms, point);
    let example = terms.substitute(wanted, &problem.variables, &values);

    introduce(candidate, problem, wanted, &[point]);
    let aids = aids_for(candidate, problem, |aids| {
        for position in 0..problem.weights.len() {
            for sign in SIGNS {
                aids.sign_of_total(position, sign)?;
            }
        }
        Ok(())
    })?;
    propose(candidate, premise, example, aids)
}

/// For a proof, says that the first of `constants` is an index at which `wanted` holds, if there is one,
/// and that any others are its elements.
fn introduce(candidate: &mut Candidate, problem: &Problem, wanted: Term, constants: &[Term]) {
    if !candidate.records_proof() {
        return;
    }
    let terms = &mut *candidate.terms;
    let reads = problem.values_at(terms, problem.index());
    let mut with_reads = problem.variables.iter().copied().zip(reads).collect();
    let wanted = terms.transform(wanted, &mut with_reads, Terms::with_args);
    let somewhere = terms.make(Op::Exists, &[problem.index(), wanted]);
    terms.note_witnesses(somewhere, &constants[..1]);
    for (&element, read) in constants
        .iter()
        .zip(problem.values_at(terms, constants[0]))
        .skip(1)
    {
        terms.note_name(element, read);
    }
}

fn aids_for(
    candidate: &mut Candidate,
    problem: &Problem,
    add: impl FnOnce(&mut Aids) -> Limited<()>,
) -> Limited<Vec<Step>> {
    if !candidate.records_proof() {
        return Ok(Vec::new());
    }
    let mut aids = Aids::new(candidate.terms, problem, candidate.budget);
    add(&mut aids)?;
    Ok(aids.steps)
}

fn propose(
    candidate: &mut Candidate,
    premise: Term,
    conclusion: Term,
    aids: Vec<Step>,
) -> Limited<()> {
    let lemma = candidate.terms.implies(premise, conclusion);
    candidate.propose_aided(Rule::Cardinality, Term::TRUE, lemma, aids)?;
    Ok(())
}
