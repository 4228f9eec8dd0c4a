//! Quantified problems outside the decidable fragments: each technique on a problem that needs it.

mod common;

use common::{options, smt, smt_with, status, status_of};
use pretty_assertions::assert_eq;
use saturay::{Engine, Report, Source};
use std::time::Duration;

fn run(script: &str, engine: Engine, limit: Option<Duration>) -> (String, Report) {
    let (mut options, mut output) = (options(engine), Vec::new());
    options.time_limit = limit.or(options.time_limit);
    let report = saturay::run(
        &Source::from_text("test.smt2", script),
        &options,
        &mut output,
    )
    .unwrap();
    (String::from_utf8(output).unwrap(), report)
}

const LISTS: &str = "(declare-fun cons (Int Int) Int) (declare-fun len (Int) Int) (declare-fun next (Int) Int) (declare-const nil Int)";

#[test]
fn a_matching_loop_does_not_starve_the_rest() {
    let script = format!(
        "{LISTS} (assert (forall ((l Int)) (! (> (len (next l)) (len l)) :pattern ((len l)) :qid grows)))
         (assert (forall ((x Int) (l Int)) (! (= (len (cons x l)) (+ 1 (len l))) :pattern ((cons x l)) :weight 3)))
         (assert (distinct (len (cons 1 (cons 2 (cons 3 nil)))) (+ 3 (len nil)))) (check-sat)"
    );
    let (answer, report) = run(&script, Engine::Auto, None);
    assert_eq!(
        (&*answer, report.procedure()),
        ("unsat\n", Some("e-matching"))
    );
    assert!(!report.to_string().contains("instances of"));
}

#[test]
fn a_useless_pattern_only_delays_the_inferred_ones() {
    for annotation in [
        ":pattern ((next (cons x l)))",
        ":no-pattern (len (cons x l))",
        ":pattern (cons x l)",
    ] {
        let script = format!(
            "{LISTS} (assert (forall ((x Int) (l Int)) (! (> (len (cons x l)) (len l)) {annotation})))
             (assert (< (len (cons 5 nil)) (len nil))) (check-sat)"
        );
        assert_eq!(
            smt_with(Engine::Instantiation, &script),
            "unsat",
            "{annotation}"
        );
    }
    assert!(
        smt(&format!(
            "{LISTS} (assert (forall ((x Int)) (! true :pattern ((nowhere x)))))"
        ))
        .contains("unknown function 'nowhere'")
    );
}

#[test]
fn an_unknown_lists_the_quantifiers_by_their_instances() {
    let script = format!(
        "{LISTS} (assert (forall ((l Int)) (! (> (len (next l)) (* 2 (len l))) :pattern ((len l)) :qid grows)))
         (assert (forall ((x Int)) (distinct (len (cons x x)) (len x))))
         (assert (> (len (cons nil nil)) 0)) (assert (forall ((x Int)) (> (len x) 0))) (check-sat)"
    );
    let (answer, report) = run(
        &script,
        Engine::Instantiation,
        Some(Duration::from_millis(1500)),
    );
    let text = report.to_string();
    assert_eq!(answer, "unknown\n");
    assert!(
        text.contains("instances of grows: ") && text.contains("instances of line 2 (x): "),
        "{text}"
    );
}

#[test]
fn macros_recurrences_and_array_variables_have_checked_models() {
    for (script, value) in [
        ("(declare-fun f (Int Int) Int) (assert (forall ((x Int) (y Int)) (= (+ (f x y) y) (* 2 x)))) (check-sat) (get-value ((f 9 4)))", "14"),
        ("(declare-const a (Array Int Int)) (assert (forall ((i Int)) (= (select a (+ i 1)) (- (select a i) 2))))
          (assert (= (select a 3) 50)) (check-sat) (get-value ((select a 20)))", "16"),
        ("(declare-const i Int) (declare-const j Int) (assert (= j 8))
          (assert (forall ((m (Array Int Int))) (= (select (store m i 5) j) 5))) (check-sat) (get-value (i))", "8"),
    ] {
        let output = smt(script);
        assert!(output.starts_with("sat\n") && output.ends_with(&format!(" {value}))")), "{output}");
    }
}

#[test]
fn an_array_variable_stays_if_an_inner_variable_is_its_index() {
    // With one variable for the cell, this would say that some number is below all others.
    let script = "(assert (exists ((n Int)) (forall ((m (Array Int Int))) (exists ((i Int)) (distinct (select m i) i))))) (check-sat)";
    assert_ne!(
        common::attempt(Engine::Auto, script).as_deref(),
        Some("sat")
    );
}

#[test]
fn a_small_model_settles_what_saturation_cannot() {
    let problem = "fof(a, axiom, ![X, Y, Z]: m(m(X, Y), Z) = m(X, m(Y, Z))). fof(b, axiom, ![X, Y]: m(X, m(Y, X)) = m(Y, m(X, Y))).
        fof(c, conjecture, ![X, Y]: m(X, Y) = m(Y, X)).";
    assert_eq!(status(problem), "CounterSatisfiable");
}

#[test]
fn decidable_assertions_are_decided_beside_others() {
    let script = "(declare-fun f (Int) Int) (declare-const a (Array Int Int))
        (assert (forall ((x Int)) (> (f (f x)) (f x))))
        (assert (forall ((i Int)) (and (= (mod (select a i) 2) 0) (= (select a i) (+ i i 1))))) (assert (= (f 0) 1)) (check-sat)";
    assert_eq!(smt(script), "unsat");
}

#[test]
fn arrays_may_have_several_indexes() {
    let script = "(declare-const m (Array Int Int Bool)) (assert (= m (store (lambda ((x Int) (y Int)) (< x y)) 2 1 true)))
        (assert (or (not (select m 2 1)) (select m 2 0) (not (select m 2 3)))) (check-sat)";
    assert_eq!(smt(script), "unsat");
}

fn by_superposition(axioms: &str, goal: &str) -> String {
    let problem = format!(
        "tff(p, type, p: $int > $o). tff(f, type, f: $int > $int). tff(c, type, c: $int). tff(a, axiom, {axioms}). tff(g, conjecture, {goal})."
    );
    let mut options = options(Engine::Superposition);
    options.time_limit = Some(Duration::from_secs(if goal == "$false" { 1 } else { 30 }));
    common::output(&Source::from_text("test.p", problem), &options)
        .split_whitespace()
        .nth(3)
        .unwrap()
        .to_owned()
}

#[test]
fn superposition_calculates_with_integers() {
    for (axioms, goal) in [
        ("![X: $int]: f(X) = $sum(X, 2)", "f(f(c)) = $sum(4, c)"),
        ("![X: $int]: p($sum(X, 1))", "p(f(c))"),
        (
            "![X: $int]: ($lesseq(0, X) => p(X))",
            "?[Y: $int]: (p(Y) & $less(c, Y))",
        ),
        (
            "![X: $int]: ($less(f(X), c) | p(X)) & $less($product(2, c), $product(2, f(3)))",
            "p(3)",
        ),
    ] {
        assert_eq!(by_superposition(axioms, goal), "Theorem", "{goal}");
    }
}

#[test]
fn a_proof_may_use_that_numerals_differ() {
    let script = "(declare-fun h (Int) Int) (declare-const k Int) (assert (distinct (h 0) (h 1)))
        (assert (forall ((i Int)) (= (h i) i))) (assert (forall ((i Int)) (= (h i) k))) (check-sat)";
    assert_eq!(smt_with(Engine::Superposition, script), "unsat");
}

#[test]
fn a_failed_occurs_check_is_no_contradiction() {
    let axioms = "(![Y: $int]: $sum(3, Y) != Y) & (![Y: $int]: (p($sum(3, Y)) | ~p(Y))) & (![Y: $int]: f($sum(3, Y)) != f(Y))";
    assert!(["GaveUp", "Timeout"].contains(&&*by_superposition(axioms, "$false")));
    assert_eq!(
        status_of(
            &Source::from_text("test.p", "tff(a, axiom, ![Y: $int]: $sum(3, Y) != Y)."),
            Engine::Auto
        ),
        "Satisfiable"
    );
}
