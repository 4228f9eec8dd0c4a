//! Which binding a name has, and how long a definition lasts.

mod common;

use common::smt;
use pretty_assertions::assert_eq;

#[test]
fn a_qualified_name_is_the_innermost_binding() {
    for (commands, answer) in [
        ("(assert (let ((n 8)) (= (as n Int) 8)))", "sat"),
        ("(assert (let ((n true)) (as n Bool)))", "sat"),
        ("(assert (forall ((n Int)) (= (as n Int) 3)))", "unsat"),
        (
            "(assert (= 4 (select (lambda ((n Int)) (as |n| Int)) 4)))",
            "sat",
        ),
        (
            "(define-fun same ((n Int)) Int (as n Int)) (assert (= (same 5) 3))",
            "unsat",
        ),
        (
            "(define-fun-rec same ((n Int)) Int (as n Int)) (assert (= (same 5) 3))",
            "unsat",
        ),
        (
            "(assert (let ((fa.undef 1)) (= (as fa.undef Int) 2)))",
            "unsat",
        ),
        (
            "(assert (let ((set.empty (set.singleton n))) (set.member 3 (as set.empty (Set Int)))))",
            "sat",
        ),
        (
            "(assert (let ((const 7)) (= 7 (select ((as const (Array Int Int)) const) n))))",
            "sat",
        ),
    ] {
        let script = format!("(declare-const n Int) (assert (= n 3)) {commands} (check-sat)");
        assert_eq!(smt(&script), answer, "{commands}");
    }
    assert!(
        smt("(declare-const n Int) (assert (let ((n true)) (= (as n Int) 1)))")
            .contains("of sort Bool")
    );
}

#[test]
fn a_local_name_hides_a_function() {
    let declarations = "(declare-fun f (Int) Int) (declare-const a (Array Int Int)) (declare-const b (FinArray Int))";
    for (name, term) in [
        ("f", "(f 1)"),
        ("f", "((as f Int) 1)"),
        ("f", "((_ map f) a)"),
        ("f", "((_ map (f (Int) Int)) a)"),
        ("f", "((_ fa.map f) b)"),
        ("abs", "((_ map abs) a)"),
    ] {
        let output = smt(&format!(
            "{declarations} (assert (let (({name} 0)) (= {term} {term})))"
        ));
        assert!(
            output.contains(&format!("'{name}' is not a function")),
            "{term}: {output}"
        );
    }
    assert!(smt("(define-sort S (Set) (Set Int))").contains("the parameter 'Set' takes no sorts"));
    let own = "(declare-fun comprehension (Int) Bool) (assert (comprehension 1)) (check-sat)";
    assert_eq!(smt(own), "sat");
}

#[test]
fn a_global_recursive_function_keeps_its_equation() {
    let single = "(define-fun-rec up ((n Int)) Int (ite (<= n 0) 5 (+ 1 (up (- n 1)))))";
    let mutual =
        "(define-funs-rec ((up ((n Int)) Int) (base () Int)) ((ite (<= n 0) base (up (- n 1))) 5))";
    for definition in [single, mutual] {
        for (before, after) in [
            ("(push 1)", "(pop 1)"),
            ("(push 3)", "(pop 1) (push 1) (pop 2) (pop 1)"),
            ("", "(reset-assertions)"),
            (
                "(push 1)",
                "(reset-assertions) (push 1) (pop 1) (reset-assertions)",
            ),
        ] {
            let script = format!(
                "(set-option :global-declarations true) (set-option :produce-unsat-cores true) {before}
                 (assert (! false :named gone)) {definition} (check-sat) {after}
                 (assert (! (= (up 0) 6) :named wrong)) (check-sat) (get-unsat-core)"
            );
            assert_eq!(smt(&script), "unsat\nunsat\n(wrong)", "{script}");
        }
    }
}

#[test]
fn an_equation_ends_with_its_name() {
    let contradiction = "(define-fun-rec odd () Bool (not odd))";
    assert_eq!(
        smt(&format!(
            "(push 1) {contradiction} (check-sat) (pop 1) (check-sat)"
        )),
        "unsat\nsat"
    );
    let global = "(set-option :global-declarations true)";
    assert_eq!(
        smt(&format!("{global} {contradiction} (reset) (check-sat)")),
        "sat"
    );
    let named = "(push 1) (declare-const p Bool) (assert (! p :named n)) (pop 1) (assert (not n))";
    assert_eq!(
        smt(&format!("{global} {named} (check-sat) (get-value (p))")),
        "sat\n((p false))"
    );
}

#[test]
fn a_pattern_may_start_with_any_term() {
    for pattern in [
        "(k (h x))",
        "(x (h x))",
        "(0 (h x))",
        "(true (h x))",
        "(d (h x))",
        "((h x) k)",
        "(h x)",
    ] {
        let script = format!(
            "(declare-fun h (Int) Int) (declare-const k Int) (define-const d Int k)
             (assert (forall ((x Int)) (! (< (h x) x) :pattern {pattern}))) (assert (= (h k) k)) (check-sat)"
        );
        assert_eq!(smt(&script), "unsat", "{pattern}");
    }
}

#[test]
fn reserved_words_keep_their_bars() {
    for word in ["push", "check-sat", "get-value", "NUMERAL", "let"] {
        let output = smt(&format!(
            "(declare-sort |{word}| 0) (declare-const |{word}| |{word}|) (check-sat) (get-model)"
        ));
        assert!(
            output.contains(&format!("(define-fun |{word}| () |{word}| ")),
            "{output}"
        );
    }
}

#[test]
fn declared_functions_share_a_name_if_their_parameters_differ() {
    let declarations =
        "(declare-fun f (Int Int) Int) (declare-fun f (Int) Int) (declare-const f Bool)";
    let script = format!(
        "{declarations} (assert f) (assert (< (f 1) (f 1 1))) (check-sat) (assert (= (f 1) (f 1 1))) (check-sat)"
    );
    assert_eq!(smt(&script), "sat\nunsat");
    assert!(
        smt(&format!("{declarations} (declare-fun f (Int) Bool)"))
            .contains("'f' is already declared")
    );
    let popped =
        "(declare-fun f (Int) Int) (push) (declare-fun f (Bool) Int) (pop) (assert (= 0 (f true)))";
    assert!(smt(popped).contains("expected a term of sort Int"));
}
