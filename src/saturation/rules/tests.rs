//! Each rule alone: where it must fire, and where it must not.

use crate::proof::Rule::{self, *};
use crate::sat::Solver;
use crate::saturation::strategy::Strategy;
use crate::saturation::testing::{ORDERED, SELECTING, Workbench};
use pretty_assertions::assert_eq;

#[track_caller]
fn fires(strategy: Strategy, rule: Rule, premises: &[&str], conclusion: &str) {
    let mut bench = Workbench::new(strategy, &[premises, &[conclusion]].concat());
    bench.activate(premises.len());
    let expected = bench.clauses[premises.len()].clone();
    assert!(
        bench
            .made_by(rule)
            .into_iter()
            .any(|id| bench.is_variant(id, &expected)),
        "no {conclusion}"
    );
}

#[track_caller]
fn rests(strategy: Strategy, rule: Rule, premises: &[&str]) {
    let mut bench = Workbench::new(strategy, premises);
    bench.activate(premises.len());
    assert_eq!(bench.made_by(rule), []);
}

#[track_caller]
fn survivors(premises: &[&str]) -> usize {
    let mut bench = Workbench::new(ORDERED, premises);
    bench.activate(premises.len());
    bench.active_count()
}

#[test]
fn superposition() {
    fires(
        ORDERED,
        Superposition,
        &["f(X, a) = X", "p(f(b, Y), Y)"],
        "p(b, a)",
    );
    fires(
        ORDERED,
        Superposition,
        &["p(f(b, Y), f(b, Y))", "f(X, a) = X"],
        "p(b, b)",
    );
    fires(
        ORDERED,
        Superposition,
        &["f(f(X)) = g(X)"],
        "f(g(X)) = g(f(X))",
    );
    fires(
        ORDERED,
        Superposition,
        &["f(a) = b | c = d", "g(f(X)) != X"],
        "g(b) != a | c = d",
    );
    // Not into a variable, not from the smaller side, not into the smaller side, not past a selection.
    rests(ORDERED, Superposition, &["f(a) = b", "p(X)"]);
    rests(ORDERED, Superposition, &["f(a, a) = g(a)", "p(g(X))"]);
    rests(ORDERED, Superposition, &["g(a) = b", "f(X, X, X) != g(X)"]);
    rests(SELECTING, Superposition, &["f(a) = b | c != d", "p(f(X))"]);
}

#[test]
fn resolution() {
    fires(
        ORDERED,
        Resolution,
        &["p(X, a) | q(X)", "~p(b, Y) | r(Y)"],
        "q(b) | r(a)",
    );
    fires(
        SELECTING,
        Resolution,
        &["~q(X, a) | p(f(f(X)))", "q(b, Y)"],
        "p(f(f(b)))",
    );
    // Not on a smaller literal, not past a selection, not without a unifier.
    rests(ORDERED, Resolution, &["~q(X, a) | p(f(f(X)))", "q(b, Y)"]);
    rests(
        SELECTING,
        Resolution,
        &["~q(X) | p(f(X), a)", "~p(Y, Y) | r", "~p(f(b), Z)"],
    );
    rests(ORDERED, Resolution, &["p(X, f(X))", "~p(Y, Y)"]);
}

#[test]
fn factoring() {
    fires(ORDERED, Factoring, &["p(X, a) | p(b, Y)"], "p(b, a)");
    rests(ORDERED, Factoring, &["~p(X, a) | ~p(b, Y)"]);
    rests(
        ORDERED,
        Factoring,
        &["p(X, a) | p(b, Y) | q(f(f(f(X))), Y)"],
    );
}

#[test]
fn equality_resolution() {
    fires(
        ORDERED,
        EqualityResolution,
        &["f(X, a) != f(b, Y) | g(X) = Y"],
        "g(b) = a",
    );
    fires(
        ORDERED,
        EqualityResolution,
        &["X != Y | p(X, Y)"],
        "p(X, X)",
    );
    rests(ORDERED, EqualityResolution, &["X != f(X) | a = b"]);
    rests(ORDERED, EqualityResolution, &["f(X) != f(a) | p(X)"]);
}

#[test]
fn equality_factoring() {
    fires(
        ORDERED,
        EqualityFactoring,
        &["f(X) = a | f(c) = b"],
        "b != a | f(c) = a",
    );
    rests(ORDERED, EqualityFactoring, &["f(X) = a | g(c) = b"]);
    rests(
        SELECTING,
        EqualityFactoring,
        &["f(X) = a | f(c) = b | d != e"],
    );
}

#[test]
fn demodulation() {
    fires(ORDERED, Demodulation, &["f(X) = X", "p(f(f(a)))"], "p(a)");
    fires(ORDERED, Demodulation, &["p(f(f(a)))", "f(X) = X"], "p(a)");
    fires(
        ORDERED,
        Demodulation,
        &["q(a, b)", "f(X, Y) = f(Y, X)", "p(f(b, a))"],
        "p(f(a, b))",
    );
    // Not upwards, not by unification, not by a conditional equation, not a variant's side to above the other side.
    rests(
        ORDERED,
        Demodulation,
        &["q(a, b)", "f(X, Y) = f(Y, X)", "p(f(a, b))"],
    );
    rests(ORDERED, Demodulation, &["f(a) = a", "p(f(X))"]);
    rests(ORDERED, Demodulation, &["f(X) = X | a = b", "p(f(a))"]);
    rests(ORDERED, Demodulation, &["f(X, Y) = g(X)", "f(X, Y) = g(Y)"]);
}

#[test]
fn unit_simplification() {
    fires(ORDERED, UnitSimplification, &["p(X)", "~p(a) | q"], "q");
    fires(
        ORDERED,
        UnitSimplification,
        &["f(X) = g(Y)", "h(f(Z)) != h(g(b)) | q"],
        "q",
    );
    rests(ORDERED, UnitSimplification, &["p(a)", "~p(X) | q"]);
    rests(ORDERED, UnitSimplification, &["a != b", "h(a) = h(b) | q"]);
}

#[test]
fn subsumption_resolution() {
    fires(
        ORDERED,
        SubsumptionResolution,
        &["p(X) | q(X)", "~p(a) | q(a) | r"],
        "q(a) | r",
    );
    fires(
        ORDERED,
        SubsumptionResolution,
        &["~p(a) | q(a) | r", "p(X) | q(X)"],
        "q(a) | r",
    );
    rests(
        ORDERED,
        SubsumptionResolution,
        &["p(X) | q(X)", "~p(a) | q(b) | r"],
    );
    rests(
        ORDERED,
        SubsumptionResolution,
        &["p(X) | q(X)", "~p(a) | ~q(a) | r"],
    );
}

#[test]
fn subsumption_and_tautologies() {
    assert_eq!(survivors(&["p(X) | f(X) = b", "q | b = f(a) | p(a)"]), 1);
    assert_eq!(survivors(&["q | b = f(a) | p(a)", "p(X) | f(X) = b"]), 1);
    assert_eq!(survivors(&["p(X) | q(X)", "p(a) | q(b)"]), 2);
    assert_eq!(
        survivors(&["~p(X, a) | ~p(b, Y) | q", "~p(b, a) | q | r"]),
        2
    );
    assert_eq!(
        survivors(&["p(X) | ~p(X)", "a = a | q", "a = b | b != a"]),
        0
    );
    assert_eq!(survivors(&["p(X) | ~p(f(X))"]), 1);
}

#[test]
fn a_clause_returns_when_the_label_that_subsumed_it_goes() {
    let mut bench = Workbench::new(ORDERED, &["p(X)", "p(a)", "~p(a)"]);
    let label = Solver::new(0).new_variable();
    bench.prover.assume(label);
    bench
        .prover
        .add(&bench.clauses[0], 0, Some(label), (0, false));
    bench.prover.add(&bench.clauses[1], 1, None, (0, false));
    assert!(bench.saturates());
    assert_eq!(bench.active_count(), 1);
    bench.prover.retract(&[label]);
    bench.prover.add(&bench.clauses[2], 2, None, (0, false));
    assert!(!bench.saturates());
}
