//! The rules for datatypes.
//!
//! ```text
//! datatype       head(cons(x, l)) = x              is-cons(cons(x, l))      not is-cons(nil)
//!                t = nil or is-cons(t)             not is-cons(t) or t = cons(head(t), tail(t))
//! acyclicity     not l = cons(1, m) or not m = cons(2, l)
//! pigeonhole     x = y or y = z or x = z           over an enumeration of two values
//! ```

use super::clause::Clause;
use super::closure::Closure;
use super::context::Context;
use super::error::{Checked, Flaw, require};
use crate::logic::{Constructor, DataOp, Op, Term};

/// Checks that the clause includes an axiom about the one term of the evidence.
pub fn check_axiom(context: &mut Context, clause: &Clause, evidence: &[Term]) -> Checked {
    let &[term] = evidence else {
        return Err(Flaw::Malformed.into());
    };
    let constructors = context
        .terms
        .constructors_of(context.terms.sort(term))
        .to_vec();
    require(!constructors.is_empty(), Flaw::Malformed)?;

    let holds = match context.terms.as_construction(term) {
        _ if clause.is_tautology() => true,
        Some(own) => {
            states_selection(context, clause, term, own) || states_test(context, clause, term, own)
        }
        // Some constructor has built the term, and in each case the clause is true.
        None => constructors
            .into_iter()
            .all(|constructor| covers_case(context, clause, term, constructor)),
    };
    require(holds, Flaw::DoesNotFollow)
}

fn includes(context: &mut Context, clause: &Clause, formula: Term) -> bool {
    let literal = context.normal_literal(formula);
    clause.contains(&literal)
}

fn states_selection(context: &mut Context, clause: &Clause, term: Term, own: Constructor) -> bool {
    let selections = context.terms.selections(own, term);
    selections
        .into_iter()
        .zip(context.terms.owned_args(term))
        .any(|(selection, field)| {
            let equation = context.terms.make(Op::Eq, &[selection, field]);
            includes(context, clause, equation)
        })
}

fn states_test(context: &Context, clause: &Clause, term: Term, own: Constructor) -> bool {
    clause.iter().any(|literal| {
        match (
            context.terms.op(literal.atom),
            context.terms.args(literal.atom),
        ) {
            (Op::Data(DataOp::Test(tested)), &[operand]) => {
                operand == term && literal.is_positive == (tested == own)
            }
            _ => false,
        }
    })
}

/// Whether the clause is true if this constructor has built the term.
fn covers_case(
    context: &mut Context,
    clause: &Clause,
    term: Term,
    constructor: Constructor,
) -> bool {
    let fields = context.terms.selections(constructor, term);
    let rebuilt = context.terms.construct(constructor, &fields);
    let equation = context.terms.make(Op::Eq, &[term, rebuilt]);
    includes(context, clause, equation) || states_test(context, clause, term, constructor)
}

/// Checks that, were the clause false, each construction of the evidence would have the next as a
/// field, and the last the first.
pub fn check_acyclicity(context: &mut Context, clause: &Clause, cycle: &[Term]) -> Checked {
    require(!cycle.is_empty(), Flaw::Malformed)?;
    let mut closure = Closure::of_negation(context, clause, cycle)?;
    if closure.is_contradictory() {
        return Ok(());
    }
    for (&outer, &inner) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        require(
            context.terms.as_construction(outer).is_some(),
            Flaw::Malformed,
        )?;
        let inner = closure.class(inner);
        let mut fields = context.terms.args(outer).iter();
        require(
            fields.any(|&field| closure.class(field) == inner),
            Flaw::NoContradiction,
        )?;
    }
    Ok(())
}

/// Checks that there are more pigeons than their enumeration has values, and that the clause is true
/// if any two are equal.
pub fn check_pigeonhole(context: &mut Context, clause: &Clause, pigeons: &[Term]) -> Checked {
    let sort = context.terms.sort(*pigeons.first().ok_or(Flaw::Malformed)?);
    let holes = context
        .terms
        .enumeration_size(sort)
        .ok_or(Flaw::Malformed)?;
    let have_one_sort = pigeons.iter().all(|&each| context.terms.sort(each) == sort);
    require(have_one_sort && pigeons.len() > holes, Flaw::Malformed)?;

    for (position, &later) in pigeons.iter().enumerate() {
        for &earlier in &pigeons[..position] {
            let constructors = [earlier, later].map(|each| context.terms.as_construction(each));
            let are_apart = matches!(constructors, [Some(one), Some(other)] if one != other);
            let equation = context.terms.make(Op::Eq, &[earlier, later]);
            require(
                are_apart || includes(context, clause, equation),
                Flaw::DoesNotFollow,
            )?;
        }
    }
    Ok(())
}
