//! Rewriting quantifiers towards the form `forall i j. guards => a statement about a[i] and a[j]`.
//!
//! An outer existential gets constants for its variables. A universal is rewritten until none of
//! these applies:
//!
//! ```text
//! guard => p and q            two universals:  guard => p,  guard => q
//! i = t => p(i)               p(t)
//! a[i + m], a[i] <= a[i + 1]  plain indexes: see `indexes`
//! ```

use super::indexes::{Substitution, chain_neighbours, shift};
use crate::fragments::universals::{is_arithmetic, is_guard, pull_universals};
use crate::logic::{Args, Budget, IdMap, Limited, Op, Term, Terms, walk};

/// `root` is in negation normal form.
pub fn quantifiers(terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Term> {
    let children = |terms: &mut Terms, formula, out: &mut Vec<Term>| match terms.op(formula) {
        Op::Exists => {
            let (variables, _) = terms.binder_parts(formula);
            let witness_for = |variable| terms.fresh("sk", &[], terms.sort(variable));
            let witnesses: Args = variables.into_iter().map(witness_for).collect();
            terms.note_witnesses(formula, &witnesses);
            out.push(terms.instantiate(formula, &witnesses));
        }
        Op::And | Op::Or if terms.has_binder(formula) => out.extend(terms.args(formula)),
        _ => {}
    };
    let build = |terms: &mut Terms, formula, parts: &[Term]| match (terms.op(formula), parts) {
        (Op::Forall, _) => universal(terms, formula, budget),
        (_, []) => terms.simplify(formula, &mut IdMap::default(), budget),
        (Op::Exists, _) => Ok(parts[0]),
        (op, _) => Ok(terms.junction(op, parts)),
    };
    walk::try_fold(terms, root, &mut IdMap::default(), children, build)
}

/// An equivalent conjunction of universals.
fn universal(terms: &mut Terms, root: Term, budget: &Budget) -> Limited<Term> {
    let (_, body) = terms.binder_parts(root);
    let (outer_layer, _) = terms.signed_atom(body);
    let is_sealed = terms.op(outer_layer) == Op::Triggered;
    if is_sealed || is_arithmetic(terms, body) {
        return terms.simplify(root, &mut IdMap::default(), budget);
    }

    let mut universals = Vec::new();
    // The free variables of these are universal.
    let mut pending = vec![root];
    while let Some(formula) = pending.pop() {
        let (_, body) = pull_universals(terms, formula);
        let body = terms.simplify(body, &mut IdMap::default(), budget)?;
        let disjuncts = terms.flattened(Op::Or, &[body]);
        if let Some(clauses) = distribute(terms, &disjuncts) {
            pending.extend(clauses);
            continue;
        }
        let by_guard = disjuncts
            .iter()
            .find_map(|&part| equation_in_guard(terms, part));
        if let Some(Substitution { variable, value }) = by_guard.or_else(|| shift(terms, body)) {
            pending.push(terms.substitute(body, &[variable], &[value]));
            continue;
        }
        let body = chain_neighbours(terms, body, &disjuncts).unwrap_or(body);
        universals.push(terms.universal_closure(body));
    }
    Ok(terms.and(&universals))
}

/// Distributes a disjunction over its conjunction with reads, if it has just one. Several would
/// multiply.
fn distribute(terms: &mut Terms, disjuncts: &[Term]) -> Option<Vec<Term>> {
    let is_conjunction = |&&part: &&Term| terms.op(part) == Op::And && !is_guard(terms, part);
    let (conjunctions, others): (Vec<Term>, Vec<Term>) = disjuncts.iter().partition(is_conjunction);
    let [conjunction] = conjunctions[..] else {
        return None;
    };
    let mut clauses = Vec::new();
    for conjunct in terms.owned_args(conjunction) {
        clauses.push(terms.or(&[&others[..], &[conjunct]].concat()));
    }
    Some(clauses)
}

/// Reads a disjunct as the guard `i = t`, where `t` is closed or a variable.
fn equation_in_guard(terms: &Terms, disjunct: Term) -> Option<Substitution> {
    let (atom, false) = terms.signed_atom(disjunct) else {
        return None;
    };
    let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else {
        return None;
    };
    for (variable, value) in [(left, right), (right, left)] {
        if terms.is_variable(variable) && (terms.is_variable(value) || terms.is_closed(value)) {
            return Some(Substitution { variable, value });
        }
    }
    None
}
