//! Schematic saturation (Lynch and Morawska, 2002; Lynch, Ranise, Ringeissen and Tran, 2011).
//!
//! A *schema* is a clause with a *wildcard*, here `_`, for any constant. Finitely many schemas
//! cover all ground flat literals, and an inference between schemas covers those between their
//! instances:
//!
//! ```text
//! car(cons(X, Y)) = X      an axiom
//! cons(_, _) = _           flat literals
//! car(_) = _               by superposition: flat again, so nothing new
//! ```
//!
//! The axioms and the schemas of flat literals are closed under every rule of the prover,
//! simplifications included. If that ends, every clause that a real run keeps is an instance of a
//! schema, and over finitely many constants there are finitely many of those.
//!
//! A schema says what may be there, not what is. So it never makes another one redundant: only the
//! *laws* do that, the axioms that a run activates first and never loses.

mod algebra;
mod closure;
mod rules;
mod schema;

use super::family::{Descent, growing_family};
use super::results::{Bound, Ending, Ordering, Termination};
use super::setup::{Runs, Setup};
use super::vocabulary::Vocabulary;
use crate::logic::Budget;
use crate::saturation::bank::{Bank, Expr};
use crate::saturation::clause::Literal;
use crate::saturation::order::Order;
use algebra::Algebra;
use closure::{Closure, Record};

/// The work allowed for each schema that the limit allows.
const TICKS_PER_SCHEMA: u64 = 100_000;

/// Tries to show that every run stops. Gives up beyond `limit` schemas.
pub fn analyse(setup: Setup, limit: usize, budget: &Budget) -> Termination {
    let mut ordering = setup.ordering(Runs::All);
    let Setup {
        bank,
        clauses,
        vocabulary,
        sorts,
        strategy,
        is_faithful,
        ..
    } = setup;
    let order = Order::new(strategy.order, strategy.ranks_predicates);
    let mut algebra = Algebra::new(bank, order, sorts);
    let work = TICKS_PER_SCHEMA.saturating_mul(limit as u64);
    let attempt = |algebra: &mut Algebra| {
        let mut closure = Closure::new(algebra, limit, budget);
        let outcome = budget.within(work, || closure.close(&clauses, &vocabulary));
        (outcome, closure.into_records())
    };

    let (mut outcome, mut records) = attempt(&mut algebra);
    // Telling the axioms' own constants apart is more precise, but takes more schemas and
    // constrains the ordering. So it is only the second attempt.
    let named = vocabulary.constants(&mut algebra.bank, |entry| !entry.is_fresh);
    if outcome == Ok(None) && !named.is_empty() {
        for &constant in named.iter().rev() {
            let entry = &vocabulary.entries[&algebra.bank.head(constant)];
            ordering.least.push(entry.name.clone());
        }
        algebra.named = named;
        (outcome, records) = attempt(&mut algebra);
    }

    let ending = match outcome {
        Ok(Some(())) if is_faithful && !algebra.unifier.gave_up => Ending::Saturated,
        Ok(Some(())) => Ending::Incomplete,
        Ok(None) => Ending::ClauseLimit,
        Err(interrupt) => interrupt.into(),
    };
    report(ending, ordering, &records, &algebra, &vocabulary)
}

/// Puts what an attempt has found into text.
fn report(
    ending: Ending,
    ordering: Ordering,
    records: &[Record],
    algebra: &Algebra,
    vocabulary: &Vocabulary,
) -> Termination {
    let bank = &algebra.bank;
    let text =
        |record: &Record| vocabulary.clause(bank, &record.schema.once, &record.schema.repeated);
    let kept = || records.iter().filter(|record| !record.is_transient);
    let is_active = |record: &&Record| {
        record
            .premises
            .iter()
            .any(|premise| is_variable_active(bank, premise.literal))
    };
    let mut result = Termination {
        ending,
        ordering,
        clauses: Vec::new(),
        bound: None,
        variable_active: kept().find(is_active).map(text),
        family: Vec::new(),
    };
    if ending == Ending::Saturated {
        result.clauses = kept().map(text).collect();
        result.bound = Some(bound(algebra, kept()));
    } else {
        let descent = |record: &Record| Descent {
            size: record.schema.size(bank),
            parents: record.parents.clone(),
        };
        let descents: Vec<Descent> = records.iter().map(descent).collect();
        for position in growing_family(&descents) {
            result.family.push(text(&records[position]));
        }
    }
    result
}

/// Whether a literal is `X = t` with `X` not in `t`. That superposes into the terms of any theory.
fn is_variable_active(bank: &Bank, literal: Literal) -> bool {
    let escapes = |variable: Expr, other: Expr| {
        variable.is_variable() && !bank.contains_variable(other, variable)
    };
    let Literal { left, right, .. } = literal;
    literal.positive && (escapes(left, right) || escapes(right, left))
}

/// Counts the instances of the schemas over `n` constants. A literal with `k` wildcards has `n^k`
/// instances, and a clause holds any subset of those of a repeated one.
fn bound<'a>(algebra: &Algebra, records: impl Iterator<Item = &'a Record>) -> Bound {
    let mut bound = Bound::default();
    for Record { schema, .. } in records {
        let wildcards = schema
            .once
            .iter()
            .map(|&literal| algebra.wildcards_in(literal));
        *coefficient(&mut bound.factor, wildcards.sum()) += 1;

        let mut exponent = Vec::new();
        for &literal in &schema.repeated {
            *coefficient(&mut exponent, algebra.wildcards_in(literal)) += 1;
        }
        // One exponent serves all schemas, so it takes the greatest coefficient of each degree.
        for (degree, count) in exponent.into_iter().enumerate() {
            let most = coefficient(&mut bound.exponent, degree);
            *most = count.max(*most);
        }
    }
    bound
}

fn coefficient(polynomial: &mut Vec<usize>, degree: usize) -> &mut usize {
    polynomial.resize(polynomial.len().max(degree + 1), 0);
    &mut polynomial[degree]
}
