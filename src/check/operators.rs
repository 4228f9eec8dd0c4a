//! The rule `operator`: clauses that state part of the meaning of one operator.
//!
//! These are the clauses of the Tseitin encoding, and their like for terms. A subformula stands for
//! itself as an atom, so no names need be defined:
//!
//! ```text
//! (p and q) or not p or not q             a connective, from its arguments
//! not (p and q) or p                      an argument, from its connective
//! x = y or not x <= y or not y <= x       an equation between numbers, as two bounds
//! not c or ite(c, s, t) = s               a conditional term
//! mod(x, 3) <= 2                          a remainder
//! ```
//!
//! The check assumes that the clause is false, which gives truth values to its atoms, and looks for
//! a literal that is true all the same.

use super::arithmetic::{constant_truth, is_division_axiom, is_floor_axiom};
use super::clause::{Clause, Literal, equation_sides};
use super::context::Context;
use super::error::{Checked, Flaw, require};
use crate::logic::{Linear, Op, Term};

/// A connective is evaluated only if it has at most this many arguments for each literal of the
/// clause, plus `SPARE_ARGUMENTS`. A junction of n arguments has n clauses of two literals, and
/// evaluating it for each would be quadratic. `junction_fixes_argument` accepts those clauses.
const ARGUMENTS_PER_LITERAL: usize = 4;
/// Connectives up to this size are cheap, and are evaluated whatever the length of the clause.
const SPARE_ARGUMENTS: usize = 64;

/// Checks that the clause holds by the meaning of one operator in it.
pub fn check(context: &mut Context, clause: &Clause) -> Checked {
    if clause.is_tautology() {
        return Ok(());
    }

    let mut denial = Denial { context, clause };
    for &literal in clause.iter() {
        let holds = denial.evaluate_connective(literal.atom) == Some(literal.is_positive)
            || denial.follows_from_bounds(literal)
            || denial.follows_from_conditional(literal)
            || (clause.len() == 1 && is_division_axiom(denial.context.terms, literal))
            || is_floor_axiom(denial.context.terms, literal);
        if holds {
            return Ok(());
        }
    }

    let holds = clause.iter().any(|&literal| {
        denial.junction_fixes_argument(literal)
            || denial.evaluate_majority(literal.atom) == Some(literal.is_positive)
    });
    require(holds, Flaw::NoContradiction)
}

/// The assumption that every literal of a clause is false.
struct Denial<'a, 'b> {
    context: &'a mut Context<'b>,
    clause: &'a Clause,
}

impl Denial<'_, '_> {
    /// The truth value that the assumption gives to a formula, if the clause mentions it.
    fn truth(&mut self, formula: Term) -> Option<bool> {
        let literal = self.context.normal_literal(formula);
        if self.clause.includes(literal) {
            Some(false)
        } else if self.clause.includes(literal.negated()) {
            Some(true)
        } else {
            None
        }
    }

    /// The truth value of a connective, if those of its arguments determine it.
    fn evaluate_connective(&mut self, atom: Term) -> Option<bool> {
        let terms = &*self.context.terms;
        let most_arguments = ARGUMENTS_PER_LITERAL * self.clause.len() + SPARE_ARGUMENTS;
        if !terms.is_connective(atom) || terms.args(atom).len() > most_arguments {
            return None;
        }

        let op = terms.op(atom);
        let args = terms.owned_args(atom);
        let values: Vec<Option<bool>> = args.into_iter().map(|arg| self.truth(arg)).collect();
        let all_are_known = values.iter().all(Option::is_some);
        match (op, &values[..]) {
            (Op::And, _) if values.contains(&Some(false)) => Some(false),
            (Op::And, _) if all_are_known => Some(true),
            (Op::Or, _) if values.contains(&Some(true)) => Some(true),
            (Op::Or, _) if all_are_known => Some(false),
            (Op::Eq, &[Some(left), Some(right)]) => Some(left == right),
            (Op::Ite, &[Some(true), then, _]) => then,
            (Op::Ite, &[Some(false), _, otherwise]) => otherwise,
            _ => None,
        }
    }

    /// The truth value of a disjunction of three connectives, which is how the carry of an adder is
    /// written.
    fn evaluate_majority(&mut self, atom: Term) -> Option<bool> {
        let terms = &*self.context.terms;
        let (Op::Or, &[first, second, third]) = (terms.op(atom), terms.args(atom)) else {
            return None;
        };
        match [first, second, third].map(|pair| self.evaluate_connective(pair)) {
            values if values.contains(&Some(true)) => Some(true),
            [Some(false), Some(false), Some(false)] => Some(false),
            _ => None,
        }
    }

    /// Whether the literal is a disjunction with a true argument, or a negated conjunction with a
    /// false one.
    fn junction_fixes_argument(&mut self, literal: Literal) -> bool {
        let junction = if literal.is_positive { Op::Or } else { Op::And };
        if self.context.terms.op(literal.atom) != junction {
            return false;
        }
        let arity = self.context.terms.args(literal.atom).len();
        (0..arity).any(|position| {
            let argument = self.context.terms.args(literal.atom)[position];
            self.truth(argument) == Some(literal.is_positive)
        })
    }

    /// Whether the literal is `s = t` with both `s <= t` and `t <= s` true, or `s != t` with one of
    /// them false.
    fn follows_from_bounds(&mut self, literal: Literal) -> bool {
        let Some([left, right]) = equation_sides(self.context.terms, literal.atom) else {
            return false;
        };
        if !self.context.terms.sort(left).is_number() {
            return false;
        }

        let at_most = self.truth_of_bound(left, right);
        let at_least = self.truth_of_bound(right, left);
        if literal.is_positive {
            at_most == Some(true) && at_least == Some(true)
        } else {
            at_most == Some(false) || at_least == Some(false)
        }
    }

    fn truth_of_bound(&mut self, low: Term, high: Term) -> Option<bool> {
        let bound = self.context.terms.at_most(low, high);
        self.truth(bound)
    }

    /// Whether the literal compares a conditional term, and holds for each branch that the
    /// condition may still take.
    fn follows_from_conditional(&mut self, literal: Literal) -> bool {
        let terms = &*self.context.terms;
        let relation = terms.op(literal.atom);
        if relation != Op::Eq && terms.as_comparison(literal.atom).is_none() {
            return false;
        }
        let [left, right] = terms.operands(literal.atom);

        if !terms.sort(left).is_number() {
            return [(left, right), (right, left)]
                .into_iter()
                .any(|(side, other_side)| {
                    self.possible_branches(side).is_some_and(|branches| {
                        literal.is_positive && branches.iter().all(|&branch| branch == other_side)
                    })
                });
        }

        // Between numbers, the conditional may be any summand of either side.
        let difference = terms.cleared_difference(left, right);
        for (summand, coefficient) in &difference.monomials {
            let summand = *summand;
            let Some(branches) = self.possible_branches(summand) else {
                continue;
            };
            let holds_for = |branch: Term| {
                let value = self.context.terms.fractional(branch);
                let rest = difference.clone().substituted(summand, &Linear::default());
                let instance = rest
                    .scaled(&value.denominator)
                    .plus(&value.numerator, coefficient);
                constant_truth(relation, &instance) == Some(literal.is_positive)
            };
            if branches.into_iter().all(holds_for) {
                return true;
            }
        }
        false
    }

    /// If the term is an `ite`, those of its branches that the assumption does not rule out.
    fn possible_branches(&mut self, term: Term) -> Option<Vec<Term>> {
        if self.context.terms.op(term) != Op::Ite {
            return None;
        }
        let [condition, then, otherwise] = self.context.terms.operands(term);
        Some(match self.truth(condition) {
            Some(true) => vec![then],
            Some(false) => vec![otherwise],
            None => vec![then, otherwise],
        })
    }
}
