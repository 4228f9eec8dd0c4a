//! Breaking symmetries among constants (Déharbe, Fontaine, Merz and Woltzenlogel Paleo, 2011).
//!
//! If any permutation of some constants leaves the clauses as they are, and a term must equal one
//! of them, then it may be taken to equal one that is in use already, or one particular other.
//!
//! ```text
//! s, t each equal one of a, b, c        add   s = a        and   t = a  or  t = b
//! ```
//!
//! Problems about finite algebras have this form, and the search would go through every
//! permutation.

use crate::logic::{Budget, IdMap, Limited, Op, OrderedMap, SymbolKind, Term, Terms, walk};

/// The test for symmetry rebuilds all clauses three times. It may take this many ticks, for small
/// problems, and so many times the work so far, which has been about one such rebuilding.
const LEAST_ALLOWANCE: u64 = 1_000_000;
const ALLOWANCE_FOR_A_SPENT_TICK: u64 = 4;
/// The cost of rebuilding a term, and of each argument.
const TICKS_FOR_A_TERM: u64 = 10;
const TICKS_FOR_AN_ARGUMENT: u64 = 4;

/// Clauses that keep the others satisfiable, if they are.
pub fn symmetry_breakers(
    terms: &mut Terms,
    clauses: &[Term],
    budget: &Budget,
) -> Limited<Vec<Term>> {
    // By set of constants, the terms that must equal one of them.
    let mut families: OrderedMap<Vec<Term>, Vec<Term>> = OrderedMap::default();
    for membership in clauses
        .iter()
        .filter_map(|&clause| Membership::read(terms, clause))
    {
        families
            .entry(membership.constants)
            .or_default()
            .push(membership.term);
    }
    let largest = families
        .into_iter()
        .max_by_key(|(_, members)| members.len());
    let Some((constants, members)) = largest else {
        return Ok(Vec::new());
    };

    let allowance = LEAST_ALLOWANCE + ALLOWANCE_FOR_A_SPENT_TICK * budget.ticks();
    match budget.within(allowance, || {
        is_symmetric(terms, clauses, &constants, budget)
    })? {
        Some(true) => Ok(breakers(terms, &constants, &members)),
        Some(false) | None => Ok(Vec::new()),
    }
}

/// A term that must equal one of the constants, with those of them that occur in it.
struct Member {
    term: Term,
    constants: Vec<Term>,
}

/// Restricts one member after another. A constant that a clause mentions is *used*: the symmetry
/// goes on only among the others.
fn breakers(terms: &mut Terms, constants: &[Term], members: &[Term]) -> Vec<Term> {
    let describe = |&term: &Term| {
        let mut own = terms.subterms(&[term]);
        own.retain(|part| constants.contains(part));
        Member {
            term,
            constants: own,
        }
    };
    let mut members: Vec<Member> = members.iter().map(describe).collect();
    let unused = |among: &[Term], used: &[Term]| -> Vec<Term> {
        among
            .iter()
            .copied()
            .filter(|constant| !used.contains(constant))
            .collect()
    };

    let mut used = Vec::new();
    let mut breakers = Vec::new();
    // The member that uses up the fewest constants leaves the most symmetry for the rest.
    while let Some(best) =
        (0..members.len()).min_by_key(|&position| unused(&members[position].constants, &used).len())
    {
        let member = members.remove(best);
        used.extend(unused(&member.constants, &used));
        let [next, _, ..] = unused(constants, &used)[..] else {
            break;
        };
        used.push(next);
        let cases: Vec<Term> = used
            .iter()
            .map(|&constant| terms.eq(member.term, constant))
            .collect();
        breakers.push(terms.or(&cases));
    }
    terms.clauses(&breakers)
}

/// A clause `term = c1 or ... or term = cn`, over a declared sort.
struct Membership {
    term: Term,
    /// Sorted.
    constants: Vec<Term>,
}

impl Membership {
    fn read(terms: &Terms, clause: Term) -> Option<Membership> {
        let equations = terms.args(clause);
        let is_equation = |&literal: &Term| terms.op(literal) == Op::Eq;
        if terms.op(clause) != Op::Or || !equations.iter().all(is_equation) {
            return None;
        }
        let is_in_second = |side: &&Term| terms.args(equations[1]).contains(side);
        let term = *terms.args(equations[0]).iter().find(is_in_second)?;
        if !terms.is_declared_sort(terms.sort(term)) {
            return None;
        }

        let mut constants = Vec::new();
        for &equation in equations {
            let other = match terms.operands(equation) {
                [own, other] | [other, own] if own == term => other,
                _ => return None,
            };
            let kind = terms.head(other).map(|symbol| terms.kind(symbol));
            if !terms.is_constant(other) || kind != Some(SymbolKind::Declared) {
                return None;
            }
            constants.push(other);
        }
        constants.sort_unstable();
        Some(Membership { term, constants })
    }
}

/// Whether every permutation of the constants leaves the clauses as they are. It is enough to try a
/// swap and a rotation, which generate all the others.
fn is_symmetric(
    terms: &mut Terms,
    clauses: &[Term],
    constants: &[Term],
    budget: &Budget,
) -> Limited<bool> {
    let mut swapped = constants.to_vec();
    swapped.swap(0, 1);
    let mut rotated = constants.to_vec();
    rotated.rotate_left(1);

    // Building sorts the operands, so with `and` and `or` flattened, equal sets give the same term.
    let whole = terms.make(Op::And, clauses);
    let operands = |terms: &mut Terms, term, out: &mut Vec<Term>| match terms.op(term) {
        op @ (Op::And | Op::Or) => out.extend(terms.flattened(op, &[term])),
        _ => out.extend(terms.args(term)),
    };
    let mut permuted = |images: &[Term]| {
        let mut memo: IdMap<Term, Term> = constants
            .iter()
            .copied()
            .zip(images.iter().copied())
            .collect();
        walk::try_fold(terms, whole, &mut memo, operands, |terms, term, args| {
            budget.spend(TICKS_FOR_A_TERM + TICKS_FOR_AN_ARGUMENT * args.len() as u64)?;
            Ok(terms.build(terms.op(term), args))
        })
    };
    let original = permuted(constants)?;
    Ok(permuted(&swapped)? == original && permuted(&rotated)? == original)
}
