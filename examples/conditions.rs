//! Checks the verification conditions of a loop that clears an array, each in a scope of its own.
//!
//! ```text
//! i = 0; while (i < n) { a[i] = 0; i += 1; }
//! ```

use saturay::Operator::{Add, And, Eq, Implies, Le, Lt, Not, Select, Store};
use saturay::{Answer, ApiError, Solver, Sort, Term};

/// That `array` is zero from 0 up to, but not including, `end`.
fn is_cleared(solver: &Solver, array: Term, end: Term) -> Result<Term, ApiError> {
    let (k, zero) = (solver.variable("k", Sort::INT)?, solver.integer(0));
    let is_inside = solver.apply(
        And,
        &[solver.apply(Le, &[zero, k])?, solver.apply(Lt, &[k, end])?],
    )?;
    let is_zero = solver.apply(Eq, &[solver.apply(Select, &[array, k])?, zero])?;
    solver.forall(&[k], solver.apply(Implies, &[is_inside, is_zero])?)
}

/// Whether `goal` follows from the assertions and the hypotheses. If not, prints a counterexample.
fn prove(
    solver: &mut Solver,
    name: &str,
    hypotheses: &[Term],
    goal: Term,
) -> Result<bool, ApiError> {
    solver.push();
    hypotheses
        .iter()
        .try_for_each(|&hypothesis| solver.assert(hypothesis))?;
    solver.assert(solver.apply(Not, &[goal])?)?;
    let answer = solver.check();
    match &answer {
        Answer::Unsat => println!("{name}: holds"),
        Answer::Sat => println!("{name}: fails in\n{}", solver.model()?),
        other => println!("{name}: {other:?}"),
    }
    solver.pop()?;
    Ok(answer == Answer::Unsat)
}

fn main() -> Result<(), ApiError> {
    let mut solver = Solver::new();
    let a = solver.constant("a", solver.array_sort(Sort::INT, Sort::INT)?)?;
    let (i, n) = (
        solver.constant("i", Sort::INT)?,
        solver.constant("n", Sort::INT)?,
    );
    let (zero, goes_on) = (solver.integer(0), solver.apply(Lt, &[i, n])?);
    let (written, has_ended) = (
        solver.apply(Store, &[a, i, zero])?,
        solver.apply(Not, &[goes_on])?,
    );
    let step = |stride| {
        is_cleared(
            &solver,
            written,
            solver.apply(Add, &[i, solver.integer(stride)])?,
        )
    };
    let (initially, by_one, by_two, finally) = (
        is_cleared(&solver, a, zero)?,
        step(1)?,
        step(2)?,
        is_cleared(&solver, a, n)?,
    );
    assert!(prove(
        &mut solver,
        "the invariant holds on entry",
        &[],
        initially
    )?);

    // The other conditions share the invariant.
    solver.push();
    solver.assert(is_cleared(&solver, a, i)?)?;
    assert!(prove(
        &mut solver,
        "an iteration keeps it",
        &[goes_on],
        by_one
    )?);
    assert!(prove(
        &mut solver,
        "it gives the postcondition",
        &[has_ended],
        finally
    )?);
    assert!(!prove(
        &mut solver,
        "a stride of two would keep it",
        &[goes_on],
        by_two
    )?);
    solver.pop()
}
