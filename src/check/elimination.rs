//! The rules `evaluation` and `elimination`, by which superposition reasons about integers.
//!
//! Superposition works on clauses in first-order form, where numerals and operations such as `$sum`
//! are plain symbols. The checker gives them their meaning back, and compares normal forms.
//!
//! ```text
//! evaluation    p($sum(1, 2)) or $lesseq(3, 2)           gives   p(3)
//! elimination   x + 1 != c or p(x)                       gives   p(c - 1)     by solving for x
//!               not c <= x or not x <= d or q            gives   not c <= d or q
//! ```
//!
//! The last line is Fourier-Motzkin elimination. Over the integers it is exact only where the
//! variable has the coefficient 1 or -1, so no other is accepted.

use super::arithmetic::negated_inequality;
use super::clause::{Clause, Literal, disjuncts, equation_sides};
use super::context::Context;
use super::error::{Checked, Flaw, require};
use crate::logic::{IdMap, Int, Linear, Sort, Term, Terms};

/// Checks that the conclusion has all literals of the first premise, up to arithmetic normal form.
pub fn check_evaluation(context: &mut Context, conclusion: Term, premises: &[Term]) -> Checked {
    let &premise = premises.first().ok_or(Flaw::Malformed)?;
    require(implies(context, premise, conclusion), Flaw::DoesNotFollow)
}

/// Checks that the conclusion follows from the premise by getting rid of one variable. The step
/// does not say which, or how, so every way is tried.
pub fn check_elimination(context: &mut Context, conclusion: Term, premises: &[Term]) -> Checked {
    let &[premise] = premises else {
        return Err(Flaw::Malformed.into());
    };
    let mut memo = IdMap::default();
    let mut literals = Vec::new();
    for disjunct in disjuncts(context.terms, premise) {
        literals.push(context.terms.with_arithmetic(disjunct, &mut memo));
    }

    let variables = context.terms.free_variables(premise).to_vec();
    for variable in variables {
        for result in eliminations(context.terms, &literals, variable) {
            if implies(context, result, conclusion) {
                return Ok(());
            }
        }
    }
    Err(Flaw::DoesNotFollow.into())
}

/// The clauses without `variable` that follow from the clause with these literals.
fn eliminations(terms: &mut Terms, literals: &[Term], variable: Term) -> Vec<Term> {
    let constraints = Constraints::on(terms, variable, literals);

    // Any instance of a clause follows from it, so the solutions need no justification.
    let clause = terms.clause(literals);
    let mut results = Vec::new();
    for &solution in &constraints.solutions {
        results.push(terms.substitute(clause, &[variable], &[solution]));
    }

    let mut remaining = constraints.other_literals;
    let occurs_only_in_bounds = !remaining
        .iter()
        .any(|&other| terms.has_free(other, variable));
    if occurs_only_in_bounds {
        for lower in &constraints.lower_bounds {
            for upper in &constraints.upper_bounds {
                // The variable cancels in the sum of the two bounds.
                let leave_room = terms.at_most_zero(lower.clone().plus(upper, &Int::ONE));
                remaining.push(terms.not(leave_room));
            }
        }
        results.push(terms.clause(&remaining));
    }
    results
}

/// The literals of a clause, sorted by what they say about one variable `x`.
#[derive(Default)]
struct Constraints {
    /// Each `t` such that the atom of some literal amounts to `x = t`.
    solutions: Vec<Term>,
    /// Each `t - x` such that the negation of some literal amounts to `t - x <= 0`.
    lower_bounds: Vec<Linear>,
    /// Each `x - t` such that the negation of some literal amounts to `x - t <= 0`.
    upper_bounds: Vec<Linear>,
    /// The literals that give no bound, equations included.
    other_literals: Vec<Term>,
}

impl Constraints {
    fn on(terms: &mut Terms, variable: Term, literals: &[Term]) -> Constraints {
        let mut constraints = Constraints::default();
        for &formula in literals {
            let literal = Literal::of(terms, formula);
            if let Some(bound) = negated_inequality(terms, literal)
                && let Some(sign) = unit_coefficient(terms, &bound, variable)
            {
                if sign.is_one() {
                    constraints.upper_bounds.push(bound);
                } else {
                    constraints.lower_bounds.push(bound);
                }
                continue;
            }

            if let Some([left, right]) = integer_equation(terms, literal.atom) {
                let difference = terms.difference(left, right);
                if let Some(sign) = unit_coefficient(terms, &difference, variable) {
                    let solution = Linear::of(variable).plus(&difference, &-sign);
                    constraints.solutions.push(terms.sum(&solution));
                }
            }
            constraints.other_literals.push(formula);
        }
        constraints
    }
}

/// The coefficient of `variable` in `sum`, if that is 1 or -1 and no other summand mentions it.
fn unit_coefficient(terms: &Terms, sum: &Linear, variable: Term) -> Option<Int> {
    let coefficient = sum.coefficient(variable)?;
    let mut summands = sum.monomials.iter();
    let occurs_elsewhere =
        summands.any(|&(summand, _)| summand != variable && terms.has_free(summand, variable));
    (coefficient.is_unit() && !occurs_elsewhere).then(|| coefficient.clone())
}

/// The sides of an atom that is an equation between integers.
fn integer_equation(terms: &Terms, atom: Term) -> Option<[Term; 2]> {
    equation_sides(terms, atom).filter(|&[left, _]| terms.sort(left) == Sort::INT)
}

/// Whether, with arithmetic interpreted, the conclusion is true or has every literal of the
/// premise.
fn implies(context: &mut Context, premise: Term, conclusion: Term) -> bool {
    let conclusion = interpreted_clause(context, conclusion);
    if conclusion.includes(Literal::TRUE) {
        return true;
    }
    let premise = interpreted_clause(context, premise);
    premise.iter().all(|&literal| conclusion.includes(literal))
}

/// A clause in first-order form, with its arithmetic interpreted and in normal form.
fn interpreted_clause(context: &mut Context, formula: Term) -> Clause {
    let mut memo = IdMap::default();
    let mut literals = Vec::new();
    for disjunct in disjuncts(context.terms, formula) {
        let terms = &mut *context.terms;
        let interpreted = terms.with_arithmetic(disjunct, &mut memo);
        let mut literal = Literal::of(terms, interpreted);

        // Inequalities have a normal form and equations do not: `x + 1 = y` and `x = y - 1` are
        // different terms. So an equation is replaced by its two bounds.
        if let Some([left, right]) = integer_equation(terms, literal.atom) {
            let bounds = [terms.le(left, right), terms.le(right, left)];
            literal.atom = terms.and(&bounds);
        }

        let signed = terms.signed(literal.atom, literal.is_positive);
        literals.push(context.normal_literal(signed));
    }
    Clause::new(literals)
}
