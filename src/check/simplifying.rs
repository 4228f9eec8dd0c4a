//! The simplifying rules of superposition: demodulation, the deletion of literals, and renaming.
//!
//! The first premise is the clause that is simplified, and the others are *side premises*:
//!
//! ```text
//! demodulation   p(f(a)) or q     with f(x) = x          gives   p(a) or q
//! deletion       p(a) or q        with not p(x) or q     gives   q
//! ```
//!
//! Both rest on one question: if the conclusion `C` is false, does a side premise force the literal
//! `L`? It does if it subsumes `C or L`. So a side premise may have more literals than the one that
//! is used, such as the labels of split clauses, as long as the conclusion has them too.

use super::clause::{Clause, Literal, atoms, sides};
use super::closure::Closure;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::subsumption::subsumes;
use crate::logic::{Limited, Op, Term, Terms};

/// Checks that a premise subsumes the conclusion, as a copy with other variables does.
pub fn check_renaming(context: &mut Context, conclusion: &Clause, premises: &[Term]) -> Checked {
    let is_subsumed = is_forced(context, Literal::FALSE, premises, conclusion)?;
    require(is_subsumed, Flaw::DoesNotFollow)
}

/// Checks that the conclusion is the first premise, rewritten by the others. The evidence lists
/// each term that was rewritten, followed by its result.
///
/// The order and the positions of the rewrites are not replayed. It is enough that each literal of
/// the premise equals one of the conclusion in the congruence closure of these pairs.
pub fn check_demodulation(
    context: &mut Context,
    conclusion: &Clause,
    premises: &[Term],
    evidence: &[Term],
) -> Checked {
    let (&main_premise, side_premises) = premises.split_first().ok_or(Flaw::Malformed)?;
    let original = context.syntactic_clause(main_premise);

    let roots = [&atoms(&original), &atoms(conclusion), evidence].concat();
    let mut closure = Closure::new(context.terms, &roots);
    let (rewrites, _) = evidence.as_chunks::<2>();
    for &[from, to] in rewrites {
        let equation = context.terms.make(Op::Eq, &[from, to]);
        let holds = is_forced(
            context,
            Literal::positive(equation),
            side_premises,
            conclusion,
        )?;
        require(holds, Flaw::UnjustifiedEquation(equation))?;
        closure.merge(from, to);
    }
    closure.close(context.terms, context.budget)?;
    if closure.is_contradictory() || conclusion.is_tautology() {
        return Ok(());
    }

    // A literal may also have been rewritten to `not true` or to `false`, and dropped.
    let false_literals = [Literal::FALSE, Literal::positive(Term::FALSE)];
    let mut modulo_rewrites = |literal: &Literal| literal.with_atom(closure.class(literal.atom));
    let accounted_for: Vec<Literal> = conclusion
        .iter()
        .chain(&false_literals)
        .map(&mut modulo_rewrites)
        .collect();
    for literal in original.iter() {
        let is_accounted_for = accounted_for.contains(&modulo_rewrites(literal));
        require(is_accounted_for, Flaw::LostLiteral(literal.atom))?;
    }
    Ok(())
}

/// Checks that each literal of the first premise is in the conclusion, or is contradicted by a side
/// premise. Repeated literals and those like `t != t` are gone once the premise is read as a
/// clause.
pub fn check_literal_deletion(
    context: &mut Context,
    conclusion: &Clause,
    premises: &[Term],
) -> Checked {
    let (&main_premise, side_premises) = premises.split_first().ok_or(Flaw::Malformed)?;
    let original = context.syntactic_clause(main_premise);

    for &deleted in original.iter() {
        if conclusion.includes(deleted) {
            continue;
        }
        // To contradict `f(s) != f(t)` it is enough to contradict `s != t`.
        let mut goal = deleted;
        while !is_forced(context, goal.negated(), side_premises, conclusion)? {
            goal = disequation_of_arguments(context.terms, goal)
                .ok_or(Flaw::LostLiteral(deleted.atom))?;
        }
    }
    Ok(())
}

/// For `f(.., s, ..) != f(.., t, ..)`, whose sides differ in one argument only, the literal
/// `s != t`.
fn disequation_of_arguments(terms: &mut Terms, literal: Literal) -> Option<Literal> {
    let [left, right] = sides(terms, literal.atom);
    let apply_same_symbol = terms.head(left).is_some() && terms.op(left) == terms.op(right);
    if literal.is_positive || !apply_same_symbol {
        return None;
    }

    let differing: Vec<(Term, Term)> = terms
        .argument_pairs(left, right)
        .filter(|(s, t)| s != t)
        .collect();
    let [(s, t)] = differing[..] else {
        return None;
    };
    Some(Literal::negative(terms.make(Op::Eq, &[s, t])))
}

/// Whether some side premise shows that `literal` holds wherever the conclusion is false.
fn is_forced(
    context: &mut Context,
    literal: Literal,
    side_premises: &[Term],
    conclusion: &Clause,
) -> Limited<bool> {
    let conclusion_or_literal = [&conclusion[..], &[literal]].concat();
    for &premise in side_premises {
        let premise = context.syntactic_clause(premise);
        if subsumes(context, &premise, &conclusion_or_literal)? {
            return Ok(true);
        }
    }
    Ok(false)
}
