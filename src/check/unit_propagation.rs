//! Reverse unit propagation (RUP), the check for learned clauses.
//!
//! Assume that every literal of the conclusion is false. A premise with one literal left forces
//! that literal. The conclusion follows if some premise has no literal left:
//!
//! ```text
//! conclusion   p           assume not p
//! premises     p or q      forces q
//!              p or not q  has no literal left
//! ```
//!
//! A step lists only the premises that it needs, so sweeping over them is fast enough, and simpler
//! to trust than watched literals.

use super::clause::{Clause, Literal};
use super::context::Context;
use super::error::{Checked, Flaw, require};
use crate::logic::{IdSet, Term};

/// The price of looking a literal up in a hash set.
const TICKS_PER_LITERAL: u64 = 5;

/// Checks that the negation of `conclusion` conflicts with `premises` by unit propagation.
pub fn check(context: &mut Context, conclusion: &Clause, premises: &[Term]) -> Checked {
    let mut unused: Vec<Clause> = premises
        .iter()
        .map(|&premise| context.normal_clause(premise))
        .collect();
    if conclusion.is_tautology() {
        return Ok(());
    }

    let mut false_literals: IdSet<Literal> = conclusion.iter().copied().collect();
    loop {
        let literal_count: usize = unused.iter().map(|premise| premise.len()).sum();
        context
            .budget
            .spend(TICKS_PER_LITERAL * literal_count as u64)?;

        let unused_before = unused.len();
        for premise in std::mem::take(&mut unused) {
            let mut remaining = premise
                .iter()
                .copied()
                .filter(|literal| !false_literals.contains(literal));
            match (remaining.next(), remaining.next()) {
                (None, _) => return Ok(()),
                (Some(forced), None) => {
                    false_literals.insert(forced.negated());
                }
                (Some(_), Some(_)) => unused.push(premise),
            }
        }

        let has_propagated = unused.len() < unused_before;
        require(has_propagated, Flaw::NoContradiction)?;
    }
}
