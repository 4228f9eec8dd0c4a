//! Removes the remainders by which an unsigned or a narrow counter wraps, where it is shown not to.
//!
//! ```text
//! while (i < n) i = (i + 1) mod 2^32       with 0 <= i as an invariant and n < 2^32:   i = i + 1
//! ```

use super::invariants::{inductive, sift};
use super::{Body, Changing};
use crate::logic::{ArithOp, Budget, IdMap, Int, Limited, Op, Sort, Term, Terms};
use crate::programs::Substitution;

/// That of a `char`. A remainder by less is meant as one.
const LEAST_MODULUS: i64 = 256;

/// The same iterations, with fewer remainders.
pub fn without_wraps(terms: &mut Terms, mut body: Body, budget: &Budget) -> Limited<Body> {
    let wraps = wraps_in(terms, &body);
    if wraps.is_empty() {
        return Ok(body);
    }
    let has_wrap = |terms: &Terms, term: Term| {
        terms
            .subterms(&[term])
            .iter()
            .any(|part| wraps.contains(part))
    };
    let in_wraps = terms.subterms(&wraps);
    let subjects: Vec<Changing> = body
        .changing
        .iter()
        .copied()
        .filter(|changing| in_wraps.contains(&changing.before))
        .collect();
    let now = terms.fresh("now", &[], Sort::INT);
    let zero = terms.numeral(0);
    let mut premises = [&body.facts[..], &[terms.le(zero, now)]].concat();
    let all_premises = [&premises[..], &body.guards].concat();
    for invariant in inductive(terms, &body, &subjects, now, &all_premises, budget)? {
        premises.push(terms.replace(invariant, [(body.iteration, now)]));
    }
    // A guard that is about to change is no reason for the change.
    premises.extend(body.guards.iter().filter(|&&guard| !has_wrap(terms, guard)));

    let claims: Vec<Term> = wraps
        .iter()
        .map(|&wrap| terms.eq(wrap, terms.args(wrap)[0]))
        .collect();
    let mut shown = claims.clone();
    sift(
        terms,
        &premises,
        &mut shown,
        None,
        &mut Substitution::new([]),
        budget,
    )?;
    let mut replacements = IdMap::default();
    for (&wrap, claim) in wraps.iter().zip(claims) {
        if shown.contains(&claim) {
            let dividend = terms.replace_with(terms.args(wrap)[0], &mut replacements);
            replacements.insert(wrap, dividend);
        }
    }
    let values = body.changing.iter_mut().map(|changing| &mut changing.after);
    for term in values.chain(&mut body.guards) {
        *term = terms.replace_with(*term, &mut replacements);
    }
    Ok(body)
}

/// The remainders of sums of variables that the loop changes, inner ones first.
fn wraps_in(terms: &Terms, body: &Body) -> Vec<Term> {
    let changes = |part: &Term| {
        body.changing
            .iter()
            .any(|changing| changing.before == *part)
    };
    let is_wrap = |&term: &Term| {
        let (Op::Arith(ArithOp::Mod), &[dividend, modulus]) = (terms.op(term), terms.args(term))
        else {
            return false;
        };
        let parts = terms.subterms(&[dividend]);
        terms
            .as_numeral(modulus)
            .is_some_and(|modulus| *modulus >= Int::from(LEAST_MODULUS))
            && terms.is_closed(dividend)
            && parts.iter().any(changes)
            && !parts
                .iter()
                .any(|&part| terms.is_array_sort(terms.sort(part)))
    };
    terms
        .subterms(&body.roots().collect::<Vec<_>>())
        .into_iter()
        .filter(is_wrap)
        .collect()
}
