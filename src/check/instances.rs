//! Instantiation and Skolemisation: the rules `universal`, `instance` and `witness`.
//!
//! ```text
//! universal   (forall x. p(x)) => p(x)
//! instance    not (forall x. p(x)) or p(t)      from that premise, with the evidence t
//! instance    0 <= dim(a)                       an axiom about the evidence dim(a)
//! witness     (forall x. p(x)) or not p(k)      for a new constant k
//! ```
//!
//! The solver simplifies an instance and splits it into clauses before it uses it. So the checker
//! builds the instance from the evidence, does the same, and looks for the conclusion among the
//! results.

use super::axioms::{axioms_about, body_at, have_same_sorts};
use super::clause::{Clause, Literal};
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::witnesses::WitnessRegistry;
use crate::logic::{Op, Sort, Term, Terms};

/// Checks that the formula is `(forall x. B) => B` or `(not exists x. B) => not B`.
pub fn check_universal(terms: &mut Terms, formula: Term) -> Checked {
    require(terms.op(formula) == Op::Implies, Flaw::Malformed)?;
    let [antecedent, consequent] = terms.operands(formula);

    let quantified = Literal::of(terms, antecedent);
    let universal = if quantified.is_positive {
        Op::Forall
    } else {
        Op::Exists
    };
    require(terms.op(quantified.atom) == universal, Flaw::Malformed)?;

    let (_, body) = terms.binder_parts(quantified.atom);
    let expected = terms.signed(body, quantified.is_positive);
    require(consequent == expected, Flaw::DoesNotFollow)
}

/// Checks an instance of the premise, or, if there is no premise, of an axiom.
///
/// With a premise, the evidence has a term for each of its free variables, in ascending order.
/// Without one, it has the term that the axiom is about, and then the indexes of the instance.
pub fn check_instance(
    context: &mut Context,
    conclusion: Term,
    premises: &[Term],
    evidence: &[Term],
) -> Checked {
    let terms = &mut *context.terms;
    let instances = match (premises, evidence) {
        (&[premise], values) => {
            let variables = terms.free_variables(premise).to_vec();
            require(have_same_sorts(terms, &variables, values), Flaw::Malformed)?;
            vec![terms.substitute(premise, &variables, values)]
        }
        ([], [subject, indexes @ ..]) => axioms_about(terms, *subject, indexes),
        _ => Vec::new(),
    };
    if instances.contains(&conclusion) {
        return Ok(());
    }
    let clause = context.normal_clause(conclusion);
    check_follows_by_simplifying(context, &clause, &instances)
}

/// Checks a Skolemisation lemma. The evidence is a quantifier, or a predicate that is defined by a
/// statement about all indexes, and then the new constants that decide it.
pub fn check_witness(
    context: &mut Context,
    witnesses: &mut WitnessRegistry,
    conclusion: &Clause,
    evidence: &[Term],
) -> Checked {
    let terms = &mut *context.terms;
    let (&statement, constants) = evidence.split_first().ok_or(Flaw::Malformed)?;
    let body = body_at(terms, statement, constants).ok_or(Flaw::Malformed)?;
    require(terms.sort(statement) == Sort::BOOL, Flaw::Malformed)?;

    // The constants are an example for an existential, and a counterexample for a universal.
    let lemma = if terms.op(statement) == Op::Exists {
        terms.make(Op::Implies, &[statement, body])
    } else {
        terms.make(Op::Implies, &[body, statement])
    };
    witnesses.register(terms, constants, statement, &[statement])?;
    check_follows_by_simplifying(context, conclusion, &[lemma])
}

/// Checks that the conclusion has all literals of some clause that the formulas simplify to.
pub fn check_follows_by_simplifying(
    context: &mut Context,
    conclusion: &Clause,
    formulas: &[Term],
) -> Checked {
    let mut simplified = Vec::new();
    for &formula in formulas {
        simplified.push(context.simplify(formula)?);
    }
    check_is_clause_of(context, conclusion, &simplified)
}

/// Checks that the conclusion has all literals of some clause of these simplified formulas.
pub fn check_is_clause_of(
    context: &mut Context,
    conclusion: &Clause,
    simplified: &[Term],
) -> Checked {
    let candidates = context.terms.clauses(simplified);

    if conclusion.is_tautology() {
        return Ok(());
    }
    for candidate in candidates {
        let literals = context.normal_clause(candidate);
        if literals.iter().all(|&literal| conclusion.includes(literal)) {
            return Ok(());
        }
    }
    Err(Flaw::DoesNotFollow.into())
}
