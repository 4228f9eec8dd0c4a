//! Each rule alone: where it must fire, and where it must not.

use crate::logic::Budget;
use crate::proof::Rule::{self, *};
use crate::saturation::strategy::Strategy;
use crate::saturation::testing::{ORDERED, SELECTING, Workbench};
use pretty_assertions::assert_eq;

/// Giving the premises in order makes `rule` derive the conclusion.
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

/// Giving the premises in order leaves no clause derived by `rule`.
#[track_caller]
fn does_not_fire(strategy: Strategy, rule: Rule, premises: &[&str]) {
    let mut bench = Workbench::new(strategy, premises);
    bench.activate(premises.len());
    assert_eq!(bench.made_by(rule), []);
}

/// How many of the premises are active once all have been given.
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
    // Not into a variable, not from or into the smaller side, and not past a selection.
    does_not_fire(ORDERED, Superposition, &["f(a) = b", "p(X)"]);
    does_not_fire(ORDERED, Superposition, &["f(a, a) = g(a)", "p(g(X))"]);
    does_not_fire(ORDERED, Superposition, &["g(a) = b", "f(X, X, X) != g(X)"]);
    does_not_fire(SELECTING, Superposition, &["f(a) = b | c != d", "p(f(X))"]);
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
    does_not_fire(ORDERED, Resolution, &["~q(X, a) | p(f(f(X)))", "q(b, Y)"]);
    does_not_fire(
        SELECTING,
        Resolution,
        &["~q(X) | p(f(X), a)", "~p(Y, Y) | r", "~p(f(b), Z)"],
    );
    does_not_fire(ORDERED, Resolution, &["p(X, f(X))", "~p(Y, Y)"]);
}

#[test]
fn factoring() {
    fires(ORDERED, Factoring, &["p(X, a) | p(b, Y)"], "p(b, a)");
    does_not_fire(ORDERED, Factoring, &["~p(X, a) | ~p(b, Y)"]);
    does_not_fire(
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
    does_not_fire(ORDERED, EqualityResolution, &["X != f(X) | a = b"]);
    does_not_fire(ORDERED, EqualityResolution, &["f(X) != f(a) | p(X)"]);
}

#[test]
fn equality_factoring() {
    fires(
        ORDERED,
        EqualityFactoring,
        &["f(X) = a | f(c) = b"],
        "b != a | f(c) = a",
    );
    does_not_fire(ORDERED, EqualityFactoring, &["f(X) = a | g(c) = b"]);
    does_not_fire(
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
    // Not upwards, not by unification, not by a conditional equation, and not from a variant's side
    // to above the other side.
    does_not_fire(
        ORDERED,
        Demodulation,
        &["q(a, b)", "f(X, Y) = f(Y, X)", "p(f(a, b))"],
    );
    does_not_fire(ORDERED, Demodulation, &["f(a) = a", "p(f(X))"]);
    does_not_fire(ORDERED, Demodulation, &["f(X) = X | a = b", "p(f(a))"]);
    does_not_fire(ORDERED, Demodulation, &["f(X, Y) = g(X)", "f(X, Y) = g(Y)"]);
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
    does_not_fire(ORDERED, UnitSimplification, &["p(a)", "~p(X) | q"]);
    does_not_fire(ORDERED, UnitSimplification, &["a != b", "h(a) = h(b) | q"]);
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
    does_not_fire(
        ORDERED,
        SubsumptionResolution,
        &["p(X) | q(X)", "~p(a) | q(b) | r"],
    );
    does_not_fire(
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
fn clean_up() {
    fires(ORDERED, Cleanup, &["f(X) != f(X) | p(X)"], "p(X)");
    fires(ORDERED, Cleanup, &["X != Y | p(X) | p(Y)"], "p(X)");
    does_not_fire(ORDERED, Cleanup, &["f(X) != g(X) | p(a) | p(b)"]);
}

/// Whether a strategy that drops joinable equations gives up `equation`, after the laws.
fn drops(laws: &[&str], equation: &str) -> bool {
    let strategy = Strategy {
        drops_joinable: true,
        ..ORDERED
    };
    let mut bench = Workbench::new(strategy, &[laws, &[equation]].concat());
    bench.activate(laws.len());
    let id = bench.add(laws.len(), None);
    bench.prover.has_dropped_clauses = false;
    let kept = bench
        .prover
        .simplify_with(id, super::Effort::Thorough, &Budget::default());
    let is_dropped = kept.unwrap().is_none();
    assert_eq!(bench.prover.is_complete(), !is_dropped);
    is_dropped
}

#[test]
fn joinable_equations() {
    let commutativity = "f(X, Y) = f(Y, X)";
    let associativity = "f(f(X, Y), Z) = f(X, f(Y, Z))";
    let reversal = "f(W, f(X, f(Y, Z))) = f(Z, f(Y, f(X, W)))";
    assert!(drops(&[commutativity, associativity], reversal));
    assert!(drops(
        &[commutativity],
        "g(f(X, Y), f(X, Y)) = g(f(Y, X), f(Y, X))"
    ));
    // Not if one instance stays apart.
    assert!(!drops(&[commutativity], reversal));
    assert!(!drops(
        &[commutativity],
        "g(f(X, Y), f(X, X)) = g(f(Y, X), f(Y, Y))"
    ));
}
