//! What Why3, Boogie and Dafny ask of Z3. `.ci/clients` runs the verifiers themselves.

mod common;

use common::{options, output, smt};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

const PRELUDE: &str = "(set-option :smt.MBQI false) (declare-sort U 0) (declare-const u U) (declare-const n Int)
    (declare-fun f (U Int) Int) (assert (forall ((x U) (i Int)) (! (> (f x i) i) :pattern ((f x i)))))";

/// Each instance makes two terms that match again.
const LOOP: &str = "(declare-fun g (Int) Int) (declare-fun h (Int) Int)
    (assert (forall ((x U) (i Int)) (! (< (f x (g i)) (f x (h i))) :pattern ((f x i))))) (assert (> (f u n) 0))";

fn as_z3(commands: &str) -> String {
    let mut options = options(Engine::Auto);
    options.speaks_as_z3 = true;
    output(
        &Source::from_text("test.smt2", format!("{PRELUDE} {commands}")),
        &options,
    )
}

#[test]
fn a_failed_proof_shows_its_candidate() {
    let script = "(assert (= (f u n) 5)) (assert (> n 3)) (check-sat) (get-info :reason-unknown) (get-value (n u))";
    assert_eq!(
        as_z3(script),
        "unknown\n(:reason-unknown \"(incomplete quantifiers)\")\n((n 4) (u U!val!0))"
    );
    assert!(smt(&format!("{PRELUDE} {script}")).ends_with("((n 4) (u (as @U_0 U)))"));
}

#[test]
fn models_come_in_both_of_z3s_forms() {
    let query = "(assert (= (f u 4) 5)) (check-sat) (get-model)";
    let model = as_z3(query);
    assert!(
        model.contains("(model\n  (declare-fun U!val!0 () U)"),
        "{model}"
    );
    assert!(
        model.contains("(ite (and (= x!1 U!val!0) (= x!2 4)) 5 0)"),
        "{model}"
    );
    let table = as_z3(&format!("(set-option :MODEL.V2 true) {query}"));
    assert!(
        table.contains("f -> {\n  U!val!0 4 -> 5\n  else -> 0\n}"),
        "{table}"
    );
}

#[test]
fn labels_name_one_failing_assertion_after_another() {
    let script = "(declare-const first Bool) (declare-const second Bool) (declare-const third Bool)
        (assert (not (=> (! (> n 0) :lblpos entry) (and
            (! (or first (> (f u n) 0)) :lblneg @1)
            (! (or second (> (f u n) 9)) :lblneg @2)
            (=> (> (f u n) 9) (! (or third (> n 9)) :lblneg @3))))))
        (push) (assert third) (check-sat) (labels) (pop)
        (assert second) (check-sat) (labels) (assert third) (check-sat) (labels)";
    assert_eq!(
        as_z3(script),
        "unknown\n(labels entry @2)\nunknown\n(labels entry @3)\nunsat\n(labels)"
    );
    let ground = "(declare-const p Bool) (assert (not (and (! true :lblneg a) (! p :lblneg b)))) (check-sat) (labels)";
    assert_eq!(smt(ground), "sat\n(labels b)");
}

#[test]
fn a_matching_loop_ends_and_does_not_hide_a_proof() {
    assert_eq!(
        as_z3(&format!(
            "{LOOP} (set-option :smt.qi.eager_threshold 5) (check-sat) (assert (< (f u n) n)) (check-sat)"
        )),
        "unknown\nunsat"
    );
}

#[test]
fn a_resource_limit_stops_at_the_same_point_each_time() {
    let script = format!(
        "{LOOP} (set-option :rlimit 2000) (check-sat) (get-info :reason-unknown) (get-info :rlimit)"
    );
    let replies = as_z3(&script);
    assert!(
        replies
            .starts_with("unknown\n(:reason-unknown \"max. resource limit exceeded\")\n(:rlimit 2"),
        "{replies}"
    );
    assert_eq!(as_z3(&script), replies);
}

#[test]
fn z3s_options_are_taken_in_silence_and_its_refusal_is_quoted() {
    let replies = as_z3(
        "(set-option :smt.RESTART_FACTOR |1.5|) (assert (< (f u n) n)) (check-sat) (get-value (n))",
    );
    assert!(
        replies.starts_with("unsat\n(error") && replies.contains("model is not available"),
        "{replies}"
    );
}

#[test]
fn foreign_sorts_allow_refutations_and_no_models() {
    let modes = "(declare-const a RoundingMode) (declare-const b RoundingMode)";
    assert_eq!(
        smt(&format!(
            "{modes} (assert (distinct a b)) (check-sat) (assert (= a b)) (check-sat)"
        )),
        "unknown\nunsat"
    );
    assert_eq!(
        smt(&format!(
            "{modes} (declare-const p Bool) (assert p) (check-sat)"
        )),
        "sat"
    );
    let floats = "(declare-const a (Array Int Float32)) (declare-const b (Array Int (_ FloatingPoint 8 24)))";
    assert_eq!(
        smt(&format!("{floats} (assert (distinct a b)) (check-sat)")),
        "unknown"
    );
    assert_eq!(
        smt(
            "(declare-sort String 0) (declare-const s String) (declare-const t String) (assert (= s t)) (check-sat)"
        ),
        "sat"
    );
}

#[test]
fn triggers_see_through_offsets_writes_and_records() {
    for script in [
        "(declare-fun a (Int) Int) (assert (forall ((i Int)) (! (= (a (+ n i)) i) :pattern ((a (+ n i))))))
         (declare-const k Int) (assert (distinct (a (+ k 1 n)) (+ k 1)))",
        "(declare-const a (Array Int U)) (declare-const k Int) (assert (distinct k n))
         (assert (forall ((i Int)) (! (distinct (select a i) u) :pattern ((select a i))))) (assert (= (select (store a n u) k) u))",
        "(declare-datatype P ((pair (left Int) (right Int)))) (declare-fun ok (P) Bool) (declare-const p P)
         (assert (forall ((i Int) (j Int)) (! (=> (ok (pair i j)) (< i j)) :pattern ((ok (pair i j))))))
         (assert (ok p)) (assert (> (left p) (right p)))",
        "(declare-const k Int) (declare-const m Int) (assert (= k (+ m 1))) (assert (distinct (* k (f u n)) (+ (* m (f u n)) (f u n))))",
    ] {
        assert_eq!(as_z3(&format!("{script} (check-sat)")), "unsat", "{script}");
    }
}

#[test]
fn a_conditional_from_an_instance_keeps_its_value_after_backtracking() {
    let script = "(declare-datatype E ((A) (B) (C))) (declare-const r Real) (declare-const s Real) (declare-const e E)
        (declare-fun p (Real) Bool) (declare-fun g (E) Real) (declare-fun h (E Real) E)
        (assert (xor (= (g (h B 0.5)) (g (h e r))) (p 0.5)))
        (assert (forall ((x E) (y E)) (=> (= y (h (h x r) r))
            (distinct (ite (forall ((z Real)) (= (h x z) (h (h x z) (+ s z)))) (h y r) e) (h x r)))))";
    assert_eq!(as_z3(&format!("{script} (check-sat)")), "unknown");
}

#[test]
fn a_function_that_a_formula_defines_gives_lists_too() {
    let script = "(declare-datatype L ((nil) (cons (head Int) (tail L)))) (declare-fun f (Int) L)
        (assert (forall ((i Int)) (= (f i) (cons 1 nil)))) (check-sat) (get-value ((f 2)))";
    assert_eq!(smt(script), "sat\n(((f 2) (cons 1 nil)))");
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn the_link_takes_z3s_command_line() {
    use std::process::Command;
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("link");
    let printed =
        |command: &mut Command| String::from_utf8(command.output().unwrap().stdout).unwrap();
    // The second time, it replaces its own link.
    for _ in 0..2 {
        let hint = printed(
            Command::new(env!("CARGO_BIN_EXE_saturay"))
                .args(["setup", "boogie", "--into"])
                .arg(&folder),
        );
        assert!(hint.contains("/z3exe:"), "{hint}");
    }
    let z3 = || Command::new(folder.join("z3"));
    let version = printed(z3().arg("--version"));
    assert!(
        version.starts_with("Z3 version 4.8.12 ") && version.contains("saturay"),
        "{version}"
    );

    let file = folder.join("a=b.smt2");
    std::fs::write(
        &file,
        "(get-option :smt.mbqi) (reset) (get-option :timeout)",
    )
    .unwrap();
    let arguments = [
        "-smt2",
        "-T:9",
        "-t:750",
        "-st",
        "-memory:4000",
        "AUTO_CONFIG=false",
        "smt.MBQI=false",
        "a=b.smt2",
    ];
    assert_eq!(
        printed(z3().args(arguments).current_dir(&folder)),
        "false\n750\n"
    );
}
