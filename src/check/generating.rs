//! The generating rules of the superposition calculus.
//!
//! ```text
//! resolution            C or A,  D or not B       gives   C or D                 unifying A, B
//! superposition         C or l = r,  D[s]         gives   C or D[r]              unifying l, s
//! equality resolution   C or s != t               gives   C                      unifying s, t
//! factoring             C or s = t or u = v       gives   C or t != v or u = v   unifying s, u
//! ```
//!
//! An atom `A` that is no equation is read as `A = true`, so the last line covers plain factoring.
//!
//! A step does not record which literals and positions it used. The checker applies the rule in
//! every possible way, until a result subsumes the conclusion. That keeps the prover's records
//! small. Term orderings and literal selection play no part, as they matter to completeness only,
//! and the labels of split clauses are ordinary literals.

use super::clause::{Clause, Literal, atoms, disjuncts, orientations};
use super::context::Context;
use super::error::{Checked, Flaw, require};
use super::subsumption::subsumes;
use super::unification::{Mode, Replacement, Unifier};
use crate::logic::{Limited, Op, Term, Terms};

/// The price of one attempt to unify, and to build the result.
const TICKS_PER_UNIFICATION: u64 = 50;

/// A rule from the table above.
#[derive(Clone, Copy)]
pub enum Inference {
    Resolution,
    Superposition,
    EqualityResolution,
    Factoring,
}

/// Checks that some application of the rule to the premises subsumes the conclusion. A step with
/// one premise may use it twice.
pub fn check(
    context: &mut Context,
    inference: Inference,
    conclusion: &Clause,
    premises: &[Term],
) -> Checked {
    let (Some(&first), Some(&last)) = (premises.first(), premises.last()) else {
        return Err(Flaw::Malformed.into());
    };
    let first = with_new_variables(context.terms, first);
    let second = with_new_variables(context.terms, last);
    let second_subterms = context.terms.subterms(&atoms(&second));

    let mut search = Search {
        context,
        conclusion,
    };
    for (position, &literal) in first.iter().enumerate() {
        let rest = without(&first, position);
        let is_equation = search.context.terms.op(literal.atom) == Op::Eq;
        for [left, right] in orientations(search.context.terms, literal.atom) {
            let pivot = Pivot {
                literal,
                left,
                right,
                rest: &rest,
            };
            let is_found = match inference {
                Inference::Resolution => !is_equation && search.resolve(&pivot, &second)?,
                Inference::Superposition => {
                    is_equation
                        && literal.is_positive
                        && search.superpose(&pivot, &second, &second_subterms)?
                }
                Inference::EqualityResolution => {
                    is_equation && !literal.is_positive && search.resolve_equation(&pivot)?
                }
                Inference::Factoring => literal.is_positive && search.factor(&pivot)?,
            };
            if is_found {
                return Ok(());
            }
        }
    }
    require(conclusion.is_tautology(), Flaw::DoesNotFollow)
}

/// The literal of the first premise that an inference works on, read as `left = right`.
struct Pivot<'a> {
    literal: Literal,
    left: Term,
    right: Term,
    /// The other literals of the first premise.
    rest: &'a [Literal],
}

/// One way to apply a rule, before the unifier is known.
struct Application<'a> {
    to_unify: [Term; 2],
    /// The literals that go into the result with only the unifier applied.
    kept: &'a [Literal],
    /// For superposition, the rest of the result.
    rewriting: Option<Rewriting<'a>>,
}

/// Literals in which the subterm `from` is to be replaced by `to`.
struct Rewriting<'a> {
    literals: &'a [Literal],
    from: Term,
    to: Term,
}

/// The search for an application that gives `conclusion`. Each method says whether it found one.
struct Search<'a, 'b> {
    context: &'a mut Context<'b>,
    conclusion: &'a Clause,
}

impl Search<'_, '_> {
    /// Tries resolution with each literal of the second premise that has the opposite sign.
    fn resolve(&mut self, pivot: &Pivot, second: &[Literal]) -> Limited<bool> {
        for (position, partner) in second.iter().enumerate() {
            if partner.is_positive == pivot.literal.is_positive {
                continue;
            }
            let application = Application {
                to_unify: [pivot.literal.atom, partner.atom],
                kept: &[pivot.rest, &without(second, position)].concat(),
                rewriting: None,
            };
            if self.gives_conclusion(&application)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries superposition into each of `subterms`, which are those of the second premise.
    fn superpose(&mut self, pivot: &Pivot, second: &[Literal], subterms: &[Term]) -> Limited<bool> {
        for &target in subterms {
            let terms = &*self.context.terms;
            let may_unify =
                terms.is_variable(pivot.left) || terms.op(pivot.left) == terms.op(target);
            if terms.is_variable(target) || !may_unify {
                continue;
            }
            let application = Application {
                to_unify: [pivot.left, target],
                kept: pivot.rest,
                rewriting: Some(Rewriting {
                    literals: second,
                    from: target,
                    to: pivot.right,
                }),
            };
            if self.gives_conclusion(&application)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries equality resolution.
    fn resolve_equation(&mut self, pivot: &Pivot) -> Limited<bool> {
        self.gives_conclusion(&Application {
            to_unify: [pivot.left, pivot.right],
            kept: pivot.rest,
            rewriting: None,
        })
    }

    /// Tries factoring with each other positive literal of the first premise.
    fn factor(&mut self, pivot: &Pivot) -> Limited<bool> {
        let mut is_found = false;
        for partner in pivot.rest.iter().filter(|other| other.is_positive) {
            for [partner_left, partner_right] in orientations(self.context.terms, partner.atom) {
                let terms = &mut *self.context.terms;
                if terms.sort(pivot.right) != terms.sort(partner_right) {
                    continue;
                }
                let right_sides_agree = terms.make(Op::Eq, &[pivot.right, partner_right]);
                let application = Application {
                    to_unify: [pivot.left, partner_left],
                    kept: &[pivot.rest, &[Literal::negative(right_sides_agree)]].concat(),
                    rewriting: None,
                };
                is_found = is_found || self.gives_conclusion(&application)?;
            }
        }
        Ok(is_found)
    }

    /// Whether the result of the application subsumes the conclusion, with either kind of unifier.
    fn gives_conclusion(&mut self, application: &Application) -> Limited<bool> {
        let [left, right] = application.to_unify;
        for mode in [Mode::Syntactic, Mode::WithAbstraction] {
            self.context.budget.spend(TICKS_PER_UNIFICATION)?;
            if let Some(unifier) = Unifier::of(self.context.terms, left, right, mode) {
                let result = result_of(self.context, application, &unifier);
                if subsumes(self.context, &result, self.conclusion)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// The clause that an application derives, with a disequation for each constraint of the unifier.
fn result_of(context: &mut Context, application: &Application, unifier: &Unifier) -> Vec<Literal> {
    let mut rewritten: &[Literal] = &[];
    let mut replacement = None;
    if let Some(Rewriting { literals, from, to }) = application.rewriting {
        rewritten = literals;
        let to = unifier.apply(context.terms, to);
        replacement = Some(Replacement { from, to });
    }

    let mut kept = Vec::new();
    for constraint in &unifier.constraints {
        kept.push(Literal::negative(context.terms.make(Op::Eq, constraint)));
    }
    kept.extend(application.kept);

    let mut result = Vec::new();
    for (literals, replacement) in [(&kept[..], None), (rewritten, replacement)] {
        for literal in literals {
            let atom = unifier.apply_replacing(context.terms, literal.atom, replacement);
            let instance = context.terms.signed(atom, literal.is_positive);
            // Read as a clause, a literal that has become false is dropped.
            result.extend(context.syntactic_clause(instance).iter());
        }
    }
    result
}

/// The literals of a clause over new variables, so that it shares none with another premise. They
/// stay as they are written: equality resolution may work on `t != t`.
fn with_new_variables(terms: &mut Terms, clause: Term) -> Vec<Literal> {
    let variables = terms.free_variables(clause).to_vec();
    let copies: Vec<Term> = variables
        .iter()
        .map(|&variable| terms.variable_like(variable))
        .collect();
    let renamed = terms.substitute(clause, &variables, &copies);
    disjuncts(terms, renamed)
        .into_iter()
        .map(|disjunct| Literal::of(terms, disjunct))
        .collect()
}

/// All literals but the one at `position`.
fn without(literals: &[Literal], position: usize) -> Vec<Literal> {
    [&literals[..position], &literals[position + 1..]].concat()
}
