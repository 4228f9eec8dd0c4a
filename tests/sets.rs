//! Comprehensions, sets written as arrays, and the universe in a model.

mod common;

use common::{options, output, smt};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

const DECLARATIONS: &str = "(declare-const s (Set Int)) (declare-const t (Set Int)) (declare-const m (Bag Int))
    (declare-const a (Array Int Bool)) (declare-const b (Array Int Bool)) (declare-const n Int) (declare-const p Bool)";

fn answer(formula: &str) -> String {
    smt(&format!("{DECLARATIONS} (assert {formula}) (check-sat)"))
}

#[test]
fn a_confined_comprehension_has_its_members() {
    for (parts, set) in [
        (
            "((x Int)) (and (set.member x s) (not (set.member x t))) x",
            "(set.minus s t)",
        ),
        (
            "((x Int)) (or (set.member x s) (= n x)) x",
            "(set.insert n s)",
        ),
        (
            "((x Int)) (and (not (< x 0)) (> n x)) x",
            "(set.range 0 (- n 1))",
        ),
        ("((x Int) (y Int)) (<= 1 x y 4) x", "(set.range 1 4)"),
        ("((x Int) (y Int)) (and (set.member x s) (< x y)) x", "s"),
        ("((x Int)) (<= 1 x n) (+ x 1)", "(set.range 2 (+ n 1))"),
        (
            "((x Int)) (and (bag.member x m) (< (bag.count x m) 1)) x",
            "(as set.empty (Set Int))",
        ),
        ("((q Bool)) true (ite q 1 2)", "(set.range 1 2)"),
    ] {
        assert_eq!(
            answer(&format!("(distinct (set.comprehension {parts}) {set})")),
            "unsat",
            "{parts}"
        );
    }
    let size = "(set.card (set.comprehension ((x Int)) (and (set.member x s) (> x 5)) x))";
    assert_eq!(answer(&format!("(= 3 {size} (- (set.card s) 2))")), "sat");
    assert_eq!(answer(&format!("(> {size} (set.card s))")), "unsat");
}

#[test]
fn an_unconfined_comprehension_is_unknown() {
    for parts in [
        "((x Int)) (> x 0) x",
        "((x Int)) (select a x) x",
        "((x Int)) (or p (set.member x s)) x",
        "((x Int)) (not (set.member x s)) x",
        "((x Int)) (set.member x (set.insert x s)) x",
        "((x Int) (y Int)) (<= 0 x y) x",
        "((x Int) (y Int)) (set.member x s) (+ x y)",
    ] {
        let set = format!("(set.comprehension {parts})");
        let script = format!(
            "{DECLARATIONS} (push 1) (assert (= t {set})) (check-sat) (get-info :reason-unknown) (pop 1)
             (check-sat) (eval (set.card {set}))"
        );
        let output = smt(&script);
        let lines: Vec<&str> = output.lines().collect();
        assert_eq!([lines[0], lines[2]], ["unknown", "sat"], "{parts}");
        assert!(
            lines[1].contains("not confined") && lines[3].starts_with("(error"),
            "{output}"
        );
    }
}

#[test]
fn a_finite_set_is_read_and_written_as_an_array() {
    for law in [
        "(= (select s n) (set.member n s))",
        "(= (store s n true) (set.insert n s))",
        "(= (select (store s n p) 3) (ite (= n 3) p (select s 3)))",
        "(= (set.card (store s n false)) (- (set.card s) (ite (select s n) 1 0)))",
        "(set.is_empty ((as const (Set Int)) false))",
    ] {
        assert_eq!(
            [answer(law), answer(&format!("(not {law})"))],
            ["sat", "unsat"],
            "{law}"
        );
    }
    assert!(answer("(= s ((as const (Set Int)) true))").contains("a set is finite"));
}

#[test]
fn an_array_of_truth_values_is_a_set_that_may_be_infinite() {
    for law in [
        "(= (union a (complement a)) ((as const (Array Int Bool)) true))",
        "(= (setminus a b) (intersection a (complement b)))",
        "(= (subset a b) (= (union a b a) b))",
    ] {
        assert_eq!(
            [answer(law), answer(&format!("(not {law})"))],
            ["sat", "unsat"],
            "{law}"
        );
    }
    assert!(answer("(subset a s)").starts_with("(error"));
}

/// Only an empty universe can make a set its own complement.
const OWN_COMPLEMENT: &str =
    "(declare-const s (Set Int)) (assert (= s (complement s))) (check-sat)";

#[test]
fn sets_can_be_what_they_are_in_z3() {
    let mut options = options(Engine::Auto);
    options.sets_are_arrays = true;
    let run = |script: &str| output(&Source::from_text("test.smt2", script), &options);
    let script = "(define-sort Both (T) (Array (FiniteSet T) (Set T))) (declare-const f (Both Int))
        (declare-const s (Set Int)) (assert (= (complement s) ((as const (Set Int)) false))) (check-sat)";
    assert_eq!(run(&format!("{script} (eval (select s 9))")), "sat\ntrue");
    assert!(
        run(&format!("{script} (get-model)"))
            .contains("f () (Array (FiniteSet Int) (Array Int Bool))")
    );
    assert_eq!(run(&format!("(reset) {OWN_COMPLEMENT}")), "unsat");
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn the_name_of_the_program_chooses_the_meaning_of_sets() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sets.smt2");
    std::fs::write(&file, OWN_COMPLEMENT).unwrap();
    for (name, answer) in [("z3-4.8", "unsat\n"), ("prover", "sat\n")] {
        let link = folder.path().join(name);
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_saturay"), &link).unwrap();
        let output = std::process::Command::new(link)
            .arg(&file)
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), answer);
    }
}

#[test]
fn the_universe_of_a_model_holds_every_declared_set() {
    let declarations = "(declare-const s (Set Int)) (declare-fun f (Int Bool) (Set Int))
        (declare-const rows (Array Int (Set Int))) (declare-sort U 0) (declare-const u U) (declare-const w (Set U))";
    for (formula, set, sort) in [
        ("(set.member 4 s)", "s", "Int"),
        ("(set.member 4 (f 1 true))", "(f 1 true)", "Int"),
        (
            "(and (set.member 4 (select rows 2)) (set.member 5 s))",
            "(set.union s (select rows 2))",
            "Int",
        ),
        ("(= s (set.range 1 1000000))", "s", "Int"),
        ("(= (set.card s) 1000)", "s", "Int"),
        ("(set.member u w)", "w", "U"),
        ("(= (set.card w) 100)", "w", "U"),
    ] {
        let universe = format!("(as set.universe (Set {sort}))");
        let questions = format!(
            "(eval (set.subset {set} {universe}))
             (eval (= (set.card {universe}) (+ (set.card {set}) (set.card (set.complement {set})))))"
        );
        let output = smt(&format!(
            "{declarations} (assert {formula}) (check-sat) {questions}"
        ));
        assert_eq!(output, "sat\ntrue\ntrue", "{formula}");
    }
}

#[test]
fn exported_steps_have_only_standard_operators() {
    let mut options = common::options(saturay::Engine::Auto);
    (options.print_proof, options.proof_format) = (true, saturay::ProofFormat::Steps);
    let problem = "(declare-const a (FinArray Int)) (declare-const s (Set Int)) (assert (set.subset s (fa.dom a)))
        (assert (set.member (fa.dim a) s)) (check-sat)";
    let proof = common::output(&saturay::Source::from_text("test.smt2", problem), &options);
    let script = proof.strip_prefix("unsat\n").unwrap();
    assert!(
        ["fa.", "set.", "FinArray", "(Set"]
            .iter()
            .all(|word| !script.contains(word)),
        "{script}"
    );
    let answers = common::smt(script);
    assert!(
        answers.lines().count() > 1 && answers.lines().all(|line| line == "unsat"),
        "{answers}"
    );
}

#[test]
fn a_guess_that_fails_the_model_check_is_no_internal_error() {
    let script = "(declare-const s (FinArray Int)) (assert (fa.inj s)) (assert (> (set.card (fa.dom s)) 0)) (check-sat)";
    let answer = common::attempt(saturay::Engine::Auto, script);
    assert!(
        answer.as_deref().is_none_or(|answer| answer == "sat"),
        "{answer:?}"
    );
}
