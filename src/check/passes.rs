//! The steps from the input to the clauses of the search.
//!
//! ```text
//! sealing           forall x. p(x)             gives   forall x. triggered(p(x), x)
//! solve_equations   not p                      gives   p = false
//! conjunction       x = y + 1,  p = false      give    (x = y + 1 and p = false and true)
//! rewriting         p or f(x) = 0,  and that   give    f(y + 1) = 0
//! ```

use super::clause::Clause;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::rewrites::Simplifier;
use crate::logic::{IdMap, IdSet, Op, Term, Terms};

/// What the `rewriting` steps of one proof share, by the conjunction of their definitions.
#[derive(Default)]
pub struct Rewritings(IdMap<Term, Rewriting>);

#[derive(Default)]
struct Rewriting {
    simplifier: Simplifier,
    /// By premise: its simplified form, and the clauses of both.
    results: IdMap<Term, IdSet<Term>>,
}

impl Rewritings {
    /// Checks that the conclusion is the first premise, or one of its clauses, after simplification.
    /// A second premise is a conjunction of equations, whose right sides replace their left ones.
    pub fn check(&mut self, context: &mut Context, conclusion: Term, premises: &[Term]) -> Checked {
        let terms = &mut *context.terms;
        let (premise, equations) = match *premises {
            [premise] => (premise, Term::TRUE),
            [premise, equations] if terms.op(equations) == Op::And => (premise, equations),
            _ => return Err(Flaw::Malformed.into()),
        };
        let rewriting = self.0.entry(equations).or_insert_with(|| {
            let equations = terms
                .args(equations)
                .iter()
                .filter(|&&part| terms.op(part) == Op::Eq);
            let sides = equations.map(|&equation| terms.operands(equation));
            let definitions = sides
                .filter(|&[_, value]| terms.is_closed(value))
                .map(|[constant, value]| (constant, value));
            let mut rewriting = Rewriting::default();
            rewriting.simplifier.definitions = definitions.collect();
            rewriting
        });
        if !rewriting.results.contains_key(&premise) {
            let simplified =
                rewriting
                    .simplifier
                    .run(terms, premise, &mut context.journal, context.budget)?;
            let clauses = terms.clauses(&[premise, simplified]);
            rewriting
                .results
                .insert(premise, clauses.into_iter().chain([simplified]).collect());
        }
        require(
            rewriting.results[&premise].contains(&conclusion),
            Flaw::DoesNotFollow,
        )
    }
}

/// Checks that the conclusion is the premise, but for the triggers that it holds.
pub fn check_sealing(terms: &mut Terms, conclusion: Term, premises: &[Term]) -> Checked {
    let unsealed = terms.without_seals(conclusion, &mut IdMap::default());
    require(premises == [unsealed], Flaw::DoesNotFollow)
}

/// Checks that an equation only restates its premise: with the sides swapped, or as the truth value
/// of an atom.
pub fn check_solved(terms: &Terms, conclusion: Term, premises: &[Term]) -> Checked {
    let (Op::Eq, &[premise]) = (terms.op(conclusion), premises) else {
        return Err(Flaw::Malformed.into());
    };
    let [constant, value] = terms.operands(conclusion);
    let (atom, is_positive) = terms.signed_atom(premise);
    let is_swapped = terms.op(premise) == Op::Eq && terms.args(premise) == [value, constant];
    require(
        is_swapped || (constant, value) == (atom, Term::truth(is_positive)),
        Flaw::DoesNotFollow,
    )
}

/// Checks that the conclusion lists the premises, and then `true`.
pub fn check_conjunction(terms: &Terms, conclusion: Term, premises: &[Term]) -> Checked {
    let parts = terms.args(conclusion).split_last();
    require(
        terms.op(conclusion) == Op::And && parts == Some((&Term::TRUE, premises)),
        Flaw::DoesNotFollow,
    )
}

/// Checks that the conclusion is an operand of its premise, which is a conjunction.
pub fn check_conjunct(terms: &Terms, conclusion: Term, premises: &[Term]) -> Checked {
    let has_it =
        |&premise: &Term| terms.op(premise) == Op::And && terms.args(premise).contains(&conclusion);
    require(premises.iter().any(has_it), Flaw::DoesNotFollow)
}

/// Checks that the conclusion has its whole premise as one literal.
pub fn check_unit(context: &mut Context, conclusion: &Clause, premises: &[Term]) -> Checked {
    let &[premise] = premises else {
        return Err(Flaw::Malformed.into());
    };
    let literal = context.normal_literal(premise);
    require(conclusion.includes(literal), Flaw::DoesNotFollow)
}
