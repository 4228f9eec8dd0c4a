//! Definitions of arrays: an unconditional `forall j. a[j] = t` or `a = lambda j. t`.
//!
//! Inlining one removes its quantifier, whatever `t` is. So `forall j. a[j] = b[j + 1]` is no
//! obstacle, although it is in no fragment.

use crate::fragments::universals::Base;
use crate::logic::{Budget, IdSet, Limited, Op, OrderedMap, Term, Terms};

/// The cost of visiting one term in the search for a cycle.
const TICKS_FOR_A_VISIT: u64 = 10;

struct ArrayDefinition {
    array: Term,
    lambda: Term,
}

/// Takes out of the formulas each definition that makes no cycle. Gives the lambda for each array.
pub fn take(
    terms: &mut Terms,
    formulas: &mut [Term],
    may_vanish: impl Fn(usize) -> bool,
    budget: &Budget,
) -> Limited<OrderedMap<Term, Term>> {
    let mut lambdas = OrderedMap::default();
    for (position, formula) in formulas.iter_mut().enumerate() {
        if !may_vanish(position) || !terms.has_binder(*formula) {
            continue;
        }
        let mut clauses = terms.clauses(&[*formula]);
        for clause in &mut clauses {
            for ArrayDefinition { array, lambda } in readings(terms, *clause) {
                let reached = dependencies(terms, lambda, &lambdas);
                budget.spend(TICKS_FOR_A_VISIT * reached.len() as u64)?;
                let is_unused = *clause != Term::TRUE;
                if is_unused && !reached.contains(&array) && !lambdas.contains_key(&array) {
                    lambdas.insert(array, lambda);
                    *clause = Term::TRUE;
                }
            }
        }
        *formula = terms.and(&clauses);
    }
    Ok(lambdas)
}

/// The terms below `root`, also by way of the definitions so far.
pub fn dependencies(terms: &Terms, root: Term, lambdas: &OrderedMap<Term, Term>) -> IdSet<Term> {
    let mut reached = IdSet::default();
    let mut pending = vec![root];
    while let Some(term) = pending.pop() {
        for &part in terms.args(term).iter().chain(lambdas.get(&term)) {
            if reached.insert(part) {
                pending.push(part);
            }
        }
    }
    reached
}

/// The ways to read a clause as the definition of an array constant.
fn readings(terms: &mut Terms, clause: Term) -> Vec<ArrayDefinition> {
    let (variable, equation) = match (terms.op(clause), terms.args(clause)) {
        (Op::Forall, &[variable, body]) => (Some(variable), body),
        _ => (None, clause),
    };
    let (Op::Eq, &[left, right]) = (terms.op(equation), terms.args(equation)) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    for (defined, value) in [(left, right), (right, left)] {
        if variable.is_none() && terms.op(value) == Op::Lambda {
            found.push(ArrayDefinition {
                array: defined,
                lambda: value,
            });
        } else if let Some((Base::Array(array), index)) = Base::of(terms, defined)
            && variable == Some(index)
        {
            let lambda = terms.make(Op::Lambda, &[index, value]);
            found.push(ArrayDefinition { array, lambda });
        }
    }
    // A set must be finite, which a lambda does not say.
    found.retain(|&ArrayDefinition { array, .. }| {
        terms.is_constant(array) && !terms.has_finite_support(terms.sort(array))
    });
    found
}
