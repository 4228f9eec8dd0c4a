//! With triggers only, nothing but a match may instantiate a quantifier.

mod common;

use common::{options, output};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const c U) (declare-const d U) (declare-const n Int)
    (declare-fun f (U) U) (declare-fun g (U U) U) (declare-fun p (U) Bool) (declare-fun h (Int) Int)";

fn answer_by(engine: Engine, assertions: &str) -> String {
    let mut options = options(engine);
    options.triggers_only = true;
    output(
        &Source::from_text(
            "test.smt2",
            format!("{DECLARATIONS} {assertions} (check-sat)"),
        ),
        &options,
    )
}

fn answer(assertions: &str) -> String {
    answer_by(Engine::Auto, assertions)
}

#[test]
fn a_contradiction_stays_shut_until_its_pattern_matches() {
    let bodies = [
        "false",
        "(< n n)",
        "(distinct x x)",
        "(and (p x) (not (p x)))",
        "(=> (= x c) (distinct c c))",
    ];
    for body in bodies {
        let axiom = format!("(assert (forall ((x U)) (! {body} :pattern ((f x))))) (assert (p c))");
        for engine in [Engine::Auto, Engine::Superposition, Engine::Instantiation] {
            assert_eq!(answer_by(engine, &axiom), "unknown", "{body}");
            assert_eq!(
                answer_by(engine, &format!("{axiom} (assert (p (f c)))")),
                "unsat",
                "{body}"
            );
        }
    }
}

#[test]
fn a_pattern_keeps_definitions_and_arithmetic_from_their_procedures() {
    let definition = "(declare-const a (Array Int Int))
        (assert (forall ((i Int)) (! (= (select a i) 0) :pattern ((h i))))) (assert (= (select a n) 1))";
    assert_eq!(answer(definition), "unknown");
    assert_eq!(
        answer(&format!("{definition} (assert (> (h n) 0))")),
        "unsat"
    );
    assert_eq!(
        answer("(assert (forall ((i Int)) (! (< i n) :pattern ((h i)))))"),
        "unknown"
    );
}

#[test]
fn a_nested_pattern_speaks_of_the_outer_instance() {
    let axiom = "(assert (forall ((x U)) (! (forall ((y U)) (! (distinct x x y) :pattern ((g x y)))) :pattern ((f x)))))";
    assert_eq!(
        answer(&format!(
            "{axiom} (assert (distinct c d)) (assert (= (f c) (g d d)))"
        )),
        "unknown"
    );
    assert_eq!(
        answer(&format!("{axiom} (assert (= (f c) (g c d)))")),
        "unsat"
    );
}

#[test]
fn a_pattern_counts_under_any_lets_and_annotations() {
    let bodies = [
        "(let ((y x)) (! (p y) :pattern ((f y))))",
        "(let ((y x)) (let ((z (f y))) (! (p y) :pattern (z))))",
        "(! (let ((y x)) (! (p y) :pattern ((f y)))) :qid outer)",
        "(let ((y x)) (! (let ((z y)) (! (p z) :weight 1)) :pattern ((f y))))",
        "(! (! (p x) :pattern ((f x))) :pattern ((g x (! x :remark))))",
        "(let ((y x)) (! (and (p y) (= (f y) c)) :no-pattern (p y)))",
    ];
    for body in bodies {
        let axiom = format!("(assert (forall ((x U)) {body})) (assert (not (p c)))");
        assert_eq!(answer(&axiom), "unknown", "{body}");
    }
    for body in bodies {
        let axiom = format!("(assert (forall ((x U)) {body})) (assert (not (p c)))");
        let matched = format!("{axiom} (assert (p (f c)))");
        assert_eq!(answer(&matched), "unsat", "{body}");
    }
}

#[test]
fn a_pattern_on_a_bound_term_is_not_the_quantifiers() {
    let axiom = "(assert (forall ((x U)) (let ((y (! x :pattern ((f x))))) (p y))))";
    assert_eq!(answer(&format!("{axiom} (assert (not (p c)))")), "unsat");
}

#[test]
fn a_pattern_in_a_definition_speaks_of_the_argument() {
    let definition =
        "(define-fun all ((x U)) Bool (forall ((y U)) (! (p (g x y)) :pattern ((g x y)))))";
    assert_eq!(
        answer(&format!(
            "{definition} (assert (all c)) (assert (not (p (g c d))))"
        )),
        "unsat"
    );
}

#[test]
fn a_quantifier_without_patterns_gets_inferred_ones() {
    let axiom = "(assert (forall ((x U) (y U)) (= (g x y) (f x))))";
    assert_eq!(
        answer(&format!("{axiom} (assert (distinct (g c d) (f c)))")),
        "unsat"
    );
    // Only an instance at terms that do not occur would show that this is contradictory.
    assert_eq!(
        answer(&format!(
            "{axiom} (assert (forall ((x U)) (distinct (g x x) (f x))))"
        )),
        "unknown"
    );
}

#[test]
fn a_fragment_keeps_its_models_and_without_patterns_its_refutations() {
    assert_eq!(
        answer("(assert (forall ((i Int)) (! (> (h i) 0) :pattern ((h i)))))"),
        "sat"
    );
    assert_eq!(answer("(assert (forall ((i Int)) (< i n)))"), "unsat");
}

#[test]
fn operators_on_sets_are_no_quantifiers_of_the_input() {
    let assertions = "(assert (forall ((x U) (y U)) (! (p x) :pattern ((g x y)))))
        (declare-const s (Set Int)) (declare-const t (Set Int))
        (assert (set.subset s t)) (assert (> (set.card s) (set.card t)))";
    assert_eq!(answer(assertions), "unsat");
}

#[test]
fn a_matching_loop_ends() {
    let axiom =
        "(assert (forall ((x U)) (! (= (g (f x) x) (g (f (f x)) (g x x))) :pattern ((f x)))))";
    assert_eq!(answer(&format!("{axiom} (assert (p (f c)))")), "unknown");
}
