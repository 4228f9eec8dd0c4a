//! The SMT-LIB commands, in a file and over a pipe.

mod common;

use common::{options, smt, smt_with};
use pretty_assertions::assert_eq;
use saturay::Engine;

/// What a dialogue prints, on one line.
fn dialogue(script: &str) -> String {
    let mut output = Vec::new();
    let _ = saturay::converse(&mut script.as_bytes(), &options(Engine::Auto), &mut output);
    String::from_utf8(output)
        .unwrap()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn scopes_hold_names_and_assertions() {
    let script = "(declare-const x Int) (assert (> x 0)) (push 2) (declare-const y Int) (assert (= x y 0)) (check-sat)
        (pop 1) (declare-const y Bool) (assert y) (check-sat) (get-assertions) (get-info :assertion-stack-levels)
        (pop 1) (get-assertions) (reset-assertions) (declare-const x Bool) (get-assertions)";
    assert_eq!(
        dialogue(script),
        "unsat sat ((> x 0) y) (:assertion-stack-levels 1) ((> x 0)) ()"
    );
    let global = "(set-option :global-declarations true) (push 1) (declare-const y Int) (pop 1) (assert (< y y)) (check-sat)";
    assert_eq!(dialogue(global), "unsat");
}

#[test]
fn models_are_total() {
    let script = "(declare-sort E 0) (declare-const |an e| E) (declare-fun f (Int Bool) Int) (declare-const a (Array Int Int))
        (assert (! (= (f 1 true) (- 5)) :named one)) (assert (= (select a 2) 7)) (check-sat)
        (get-model) (get-value ((+ 1 (f 1 true)) (select a 2))) (get-assignment)";
    let expected = "sat ( (define-fun |an e| () E (as @E_0 E)) \
        (define-fun f ((x0 Int) (x1 Bool)) Int (ite (= x0 1) (ite (= x1 true) (- 5) 0) 0)) \
        (define-fun a () (Array Int Int) (store ((as const (Array Int Int)) 0) 2 7)) ) \
        (((+ 1 (f 1 true)) (- 4)) ((select a 2) 7)) ((one true))";
    assert_eq!(dialogue(script), expected);
}

#[test]
fn cores_leave_out_what_is_not_needed() {
    let script = "(set-option :produce-unsat-cores true) (declare-const x Int) (declare-const p Bool) (declare-const q Bool)
        (assert (! (> x 5) :named large)) (assert (! (< x 100) :named idle)) (assert (! (=> p (< x 3)) :named small))
        (check-sat-assuming (q p)) (get-unsat-core) (get-unsat-assumptions) (check-sat-assuming ((not p)))";
    assert_eq!(dialogue(script), "unsat (large small p) (p) sat");
}

#[test]
fn options_and_information() {
    let script = r#"(set-option :print-success true) (set-option :random-seed 7) (get-option :random-seed) (set-option :colour 1)
        (maximize x) (echo "a ""quoted"" ) word") (get-info :name) (reset) (get-option :print-success) (exit) (echo "never")"#;
    assert_eq!(
        dialogue(script),
        r#"success success 7 unsupported unsupported "a ""quoted"" ) word" (:name "saturay") success false"#
    );
}

#[test]
fn the_regular_channel_can_be_a_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let redirect = format!(
        "(set-option :regular-output-channel \"{}\")",
        file.path().display()
    );
    assert_eq!(
        dialogue(&format!(
            "{redirect} (check-sat) (set-option :regular-output-channel \"stdout\") (echo \"x\")"
        )),
        "\"x\""
    );
    assert_eq!(std::fs::read_to_string(file).unwrap(), "sat\n");
}

/// Clauses for which neither the program verifier nor the general solver has an answer.
const UNDECIDED_CLAUSES: &str = "(set-logic HORN) (declare-fun p ((Set Int)) Bool)
    (assert (p (set.comprehension ((x Int)) (> x 0) x))) (check-sat)";

#[test]
fn diagnostics_go_to_their_channel() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let run = |channel: &str| {
        let script =
            format!("(set-option :diagnostic-output-channel \"{channel}\") {UNDECIDED_CLAUSES}");
        let (mut options, mut output) = (options(Engine::Auto), Vec::new());
        options.print_statistics = true;
        let report = saturay::converse(&mut script.as_bytes(), &options, &mut output).unwrap();
        let remarks: String = report
            .remarks()
            .iter()
            .map(|remark| format!("{remark}\n"))
            .collect();
        (String::from_utf8(output).unwrap(), remarks)
    };
    let (answer, diagnostics) = run("stderr");
    assert_eq!(answer, "unknown\n");
    assert!(
        diagnostics.starts_with("<stdin>:2: ") && diagnostics.contains("\nreason: "),
        "{diagnostics}"
    );
    assert_eq!(
        run("stdout"),
        (format!("{answer}{diagnostics}"), String::new())
    );
    assert_eq!(run(file.path().to_str().unwrap()), (answer, String::new()));
    assert_eq!(std::fs::read_to_string(file).unwrap(), diagnostics);
}

#[test]
fn eval_prints_a_bare_value() {
    let script = "(declare-const x Int) (assert (= x 4)) (eval x) (check-sat) (eval (- x)) (eval (> x 1) :completion true)";
    assert!(dialogue(script).ends_with("have not been checked\") sat (- 4) true"));
}

#[test]
fn a_script_is_told_that_errors_need_not_end_it() {
    let output = smt("(get-model) (get-info :error-behavior)");
    assert_eq!(
        output.lines().nth(1),
        Some("(:error-behavior continued-execution)")
    );
}

#[test]
fn mbqi_is_the_opposite_of_triggers_only() {
    let script =
        "(get-option :smt.mbqi) (set-option :SMT.Mbqi true) (get-option :mbqi) (set-option :MBQI false)
        (get-option :smt.mbqi) (set-option :mbqi true) (reset) (get-option :mbqi)";
    assert_eq!(dialogue(script), "true true false true");
    let mut options = options(Engine::Auto);
    options.triggers_only = true;
    assert_eq!(
        common::output(&saturay::Source::from_text("test.smt2", script), &options),
        "false\ntrue\nfalse\nfalse"
    );
}

#[test]
fn a_rejected_command_ends_a_file_but_not_a_dialogue() {
    let script = "(assert (and (! false :named n)\n oops)) (declare-const n Int) (check-sat)";
    assert_eq!(
        smt(script),
        "(error \"test.smt2:2:2: unknown constant 'oops'\")"
    );
    assert_eq!(
        dialogue(script),
        "(error \"<stdin>:2:2: unknown constant 'oops'\") sat"
    );
    assert_eq!(smt("(assert-soft true) (check-sat)").lines().count(), 1);
    assert_eq!(
        smt("(assert false) (check-sat) (get-model) (check-sat)")
            .lines()
            .last(),
        Some("unsat")
    );
}

#[test]
fn other_theories_are_refused_by_name() {
    for (command, theory) in [
        (
            "(declare-const x Float32) (assert (fp.isNaN x))",
            "floating-point numbers",
        ),
        ("(assert (= \"a\" \"b\"))", "strings"),
    ] {
        assert!(
            smt(command).contains(&format!("{theory} are not supported")),
            "{command}"
        );
    }
}

#[test]
fn the_query_after_a_timeout_works() {
    let pigeons: String = (0..30)
        .map(|n| format!("(declare-const p{n} Int) (assert (<= 1 p{n} 29))"))
        .collect();
    let names: String = (0..30).map(|n| format!(" p{n}")).collect();
    let script = format!(
        "{pigeons} (set-option :timeout 20) (push 1) (assert (distinct{names})) (check-sat) (get-info :reason-unknown)
         (pop 1) (set-option :timeout 0) (check-sat)"
    );
    assert_eq!(dialogue(&script), "unknown (:reason-unknown timeout) sat");
}

#[test]
fn saturation_has_no_model_to_show() {
    let output = smt_with(
        Engine::Superposition,
        "(declare-const p Bool) (assert p) (check-sat) (get-model)",
    );
    assert!(
        output.starts_with("sat\n(error") && output.contains("saturation"),
        "{output}"
    );
}

#[test]
fn a_proof_lists_its_lemmas() {
    let output = smt("(set-option :produce-proofs true) (declare-const a (Array Int Int)) (declare-const i Int) (declare-const j Int)
        (assert (< i j)) (assert (distinct (select (store a i 0) j) (select a j))) (check-sat) (get-proof)");
    assert!(
        output.contains(":rule read_over_write") && output.contains("false :rule unit_propagation"),
        "{output}"
    );
}

#[test]
fn work_does_not_grow_with_the_queries_popped_before() {
    let ticks = |queries: usize| {
        let query = |n| {
            format!(
                "(push 1) (declare-const y Int) (assert (< (f y) (+ x {n}) (f x))) (check-sat) (pop 1)"
            )
        };
        let script = format!(
            "(declare-fun f (Int) Int) (declare-const x Int) {} (get-info :all-statistics)",
            (0..queries).map(query).collect::<String>()
        );
        dialogue(&script)
            .split(":ticks ")
            .nth(1)
            .unwrap()
            .split([' ', ')'])
            .next()
            .unwrap()
            .parse::<usize>()
            .unwrap()
    };
    assert!(ticks(2000) < 12 * ticks(200));
}

#[test]
fn deep_and_shared_terms_stay_cheap() {
    let nested = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(100_000), close.repeat(100_000))
    };
    let declarations =
        "(declare-const x Int) (declare-fun f (Int Int) Int) (declare-const a (Array Int Int))";
    for formula in [
        nested("(not ", "(< x x)", ")"),
        nested("(let ((x (f x x))) ", "(< x x)", ")"),
        format!("(< {} x)", nested("(+ 1 ", "x", ")")),
        format!("(= 1 (select {} 0))", nested("(store ", "a", " 0 0)")),
    ] {
        assert_eq!(
            smt(&format!("{declarations} (assert {formula}) (check-sat)")),
            "unsat"
        );
    }
}

#[cfg(feature = "cli")]
#[test]
fn a_real_client_can_drive_the_binary() -> std::io::Result<()> {
    use easy_smt::{ContextBuilder, Response};
    let mut client = ContextBuilder::new()
        .solver(env!("CARGO_BIN_EXE_saturay"))
        .solver_args(["-smt2", "-in"])
        .build()?;
    let array =
        client.declare_const("a", client.array_sort(client.int_sort(), client.int_sort()))?;
    let index = client.declare_const("i", client.int_sort())?;
    let cell = client.select(
        client.store(array, client.numeral(3), client.numeral(8)),
        index,
    );
    client.assert(client.gt(cell, client.select(array, index)))?;
    client.push()?;
    client.assert(client.gt(index, client.numeral(3)))?;
    assert_eq!(client.check()?, Response::Unsat);
    client.pop()?;
    assert_eq!(client.check()?, Response::Sat);
    assert_eq!(
        client.get_value(vec![index, cell])?,
        [(index, client.numeral(3)), (cell, client.numeral(8))]
    );
    Ok(())
}

#[test]
fn each_exported_step_is_a_query_that_is_refuted() {
    let script = "(declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T))))))) (declare-sort U 0)
        (declare-fun f (U) (List Int)) (declare-const u U) (declare-const n Int) (assert (= n (+ 1 (head (f u)))))
        (assert (forall ((x U)) (! (exists ((k Int)) (and (> k 0) (= (f x) (cons k (as nil (List Int)))))) :pattern ((f x)))))
        (assert (< n 2)) (check-sat)";
    let mut options = common::options(saturay::Engine::Auto);
    options.print_proof = true;
    options.proof_format = saturay::ProofFormat::Steps;
    let printed = common::output(&saturay::Source::from_text("test.smt2", script), &options);
    let steps = printed.strip_prefix("unsat\n").unwrap();
    let queries = steps.matches("(check-sat)").count();
    assert!(queries > 5, "{steps}");
    assert_eq!(smt(steps), vec!["unsat"; queries].join("\n"), "{steps}");
}
