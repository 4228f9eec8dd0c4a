//! The rules for bit-vectors.
//!
//! ```text
//! bit_blasting     not x <= y  or  C        where C is the comparator over the bits of x and y
//! word_equation    not p + 1 = q + 1  or  p = q
//! word_law         x % y <= x
//! ```
//!
//! A gate stands in a proof as a formula over bits, so its clauses are checked as those of any
//! connective. What is left to check here is that a circuit is the right one for its atom. The
//! checker builds that circuit itself, and the two formulas must be the same.

mod circuits;
mod gates;
mod laws;

pub use circuits::Circuits;

use super::clause::{Clause, Literal, equation_sides};
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::instances::check_is_clause_of;
use super::rewrites::Simplifier;
use crate::logic::{Sort, Term};

pub fn check_bit_blasting(
    context: &mut Context,
    circuits: &mut Circuits,
    clause: &Clause,
    evidence: &[Term],
) -> Checked {
    let &[atom] = evidence else {
        return Err(Flaw::Malformed.into());
    };
    let meanings = circuits.meanings(context.terms, atom, context.budget)?;
    let follows = meanings
        .into_iter()
        .any(|circuit| is_half_of_equivalence(context, clause, atom, circuit));
    require(follows, Flaw::DoesNotFollow)
}

pub fn check_equation(context: &mut Context, clause: &Clause, evidence: &[Term]) -> Checked {
    let &[equation] = evidence else {
        return Err(Flaw::Malformed.into());
    };
    let [left, right] = equation_sides(context.terms, equation).ok_or(Flaw::Malformed)?;
    let simplified = context.terms.eq(left, right);
    context.journal.note(equation, simplified);
    require(
        is_half_of_equivalence(context, clause, equation, simplified),
        Flaw::DoesNotFollow,
    )
}

pub fn check_law(context: &mut Context, clause: &Clause, evidence: &[Term]) -> Checked {
    let (&subject, hints) = evidence.split_first().ok_or(Flaw::Malformed)?;
    // The law must stay about the very terms that it was stated of.
    let mut simplifier = Simplifier::default();
    for &operand in context.terms.args(subject) {
        simplifier.keep(operand);
    }
    if context.terms.sort(subject) != Sort::BOOL {
        simplifier.keep(subject);
    }
    let mut simplified = Vec::new();
    for law in laws::about(context.terms, subject, hints) {
        simplified.push(simplifier.run(
            context.terms,
            law,
            &mut context.journal,
            context.budget,
        )?);
    }
    check_is_clause_of(context, clause, &simplified)
}

/// Whether the clause says that one of the formulas implies the other.
fn is_half_of_equivalence(
    context: &mut Context,
    clause: &Clause,
    first: Term,
    second: Term,
) -> bool {
    let [first, second] = [first, second].map(|formula| context.normal_literal(formula));
    let implies = |premise: Literal, conclusion| {
        clause.includes(premise.negated()) && clause.includes(conclusion)
    };
    clause.is_tautology() || implies(first, second) || implies(second, first)
}
