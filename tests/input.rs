//! Input as people save it, at great depth, and with awkward names.

mod common;

use common::{options, smt, status};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

const DEPTH: usize = 100_000;
const DECLARATIONS: &str =
    "(declare-const a (Array Int Int)) (declare-const i Int) (declare-const p Bool)
    (declare-sort U 0) (declare-const u U) (declare-fun g (U U) U) (declare-fun r (U Bool) Bool)";

fn with_evidence(name: &str, text: &str) -> String {
    let mut options = options(Engine::Auto);
    (options.print_model, options.print_proof) = (true, true);
    common::output(&Source::from_text(name, text), &options)
}

fn nest(opening: &str, core: &str, closing: &str, depth: usize) -> String {
    opening.repeat(depth) + core + &closing.repeat(depth)
}

/// The same text, saved in other ways.
fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let mut all = vec![text.chars().map(|character| character as u8).collect()];
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        all.extend([text, &marked].map(|text| text.encode_utf16().flat_map(unit).collect()));
    }
    let changes = [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\u{a0}")];
    all.extend(changes.map(|(old, new)| text.replace(old, new).into_bytes()));
    all.extend([text.trim_end().into(), marked.into()]);
    all
}

#[test]
fn the_way_a_file_is_saved_does_not_matter() {
    let script =
        "; caf\u{e9}\n(declare-const |\u{e9}| Int)\n(assert (< |\u{e9}| |\u{e9}|))\n(check-sat)\n";
    for (name, text, answer) in [
        ("d\u{e9} j\u{e0}/a.SMT2", script, "unsat"),
        (
            "a.P",
            "% caf\u{e9}\nfof(a, conjecture, '\u{e9}' => '\u{e9}').\n",
            "% SZS status Theorem for a",
        ),
        (
            "a.C",
            "// caf\u{e9}\nint main() {\n int x = 1; assert(x); }\n",
            "safe",
        ),
    ] {
        for bytes in variants(text) {
            for name in [name, "a"] {
                assert_eq!(
                    common::output(&Source::from_bytes(name, &*bytes), &options(Engine::Auto)),
                    answer
                );
            }
        }
    }
    for bytes in variants(script) {
        let mut output = Vec::new();
        saturay::converse(&mut &*bytes, &options(Engine::Auto), &mut output).unwrap();
        assert_eq!(output, b"unsat\n");
    }
}

#[test]
fn curly_quotes_are_named() {
    for (name, before) in [
        ("a.smt2", "(echo "),
        ("a.p", "fof(a, axiom, "),
        ("a.c", "int main() { int x = "),
    ] {
        for quote in ["\u{2018}".as_bytes(), b"\x91"] {
            let source = Source::from_bytes(name, [before.as_bytes(), quote, b"a"].concat());
            let error = saturay::run(&source, &options(Engine::Auto), &mut Vec::new()).unwrap_err();
            assert!(error.to_string().contains("curly quote"), "{error}");
        }
    }
}

#[test]
fn deep_scripts_are_solved_and_printed() {
    for (formula, denial) in [
        (nest("(not ", "p", ")", DEPTH), "(not p)"),
        (
            nest("(let ((i (+ i 1))) ", "(= i 0)", ")", DEPTH),
            "(= i 0)",
        ),
        (
            format!("(= 1 (select {} 0))", nest("(store ", "a", " i 1)", DEPTH)),
            "(= 0 (select a 0) (- i 1))",
        ),
    ] {
        let queries = format!("(check-sat) (get-value ({formula})) (assert {denial}) (check-sat)");
        let output = with_evidence(
            "a.smt2",
            &format!("{DECLARATIONS} (assert {formula}) {queries}"),
        );
        assert!(
            output.starts_with("sat\n(") && output.contains(" true))\nunsat\n(proof"),
            "{denial}"
        );
    }
}

#[test]
fn deep_problems_are_solved_and_printed() {
    for goal in [
        format!("p({})", nest("f(", "a", ")", DEPTH)),
        nest("~ (", "p(a)", ")", DEPTH),
    ] {
        let output = with_evidence(
            "a.p",
            &format!("fof(a, axiom, ![X]: p(X)). fof(b, conjecture, {goal})."),
        );
        assert!(output.starts_with("% SZS status Theorem") && output.len() > DEPTH);
    }
}

#[test]
fn what_is_too_large_is_refused() {
    let variables: String = (0..=10_000)
        .map(|number| format!("(x{number} Int)"))
        .collect();
    for (command, limit) in [
        (
            format!("(assert (= 1 {}))", "9".repeat(100_001)),
            "100000 digits",
        ),
        (
            format!(
                "(declare-const a {})",
                nest("(Array Int ", "Int", ")", DEPTH)
            ),
            "128 parts",
        ),
        (
            format!("(assert (forall ({variables}) true))"),
            "10000 variables",
        ),
    ] {
        assert!(smt(&command).contains(limit), "{limit}");
    }
}

#[test]
fn signs_on_which_the_c_parser_would_backtrack_are_refused() {
    for expression in ["-".repeat(64), "++(".repeat(20), "--a[".repeat(20)] {
        let source = Source::from_text("a.c", format!("int main() {{ {expression} int; }}"));
        let report = saturay::run(&source, &options(Engine::Auto), &mut Vec::new()).unwrap();
        assert!(report.remarks()[0].contains("at most 8 of `++` and `--`"));
    }
}

#[test]
fn shared_terms_stay_shared_in_output() {
    let level = "(let ((b (and (forall ((x U)) (r x b)) (exists ((y U)) (r (g y y) b))))) ";
    for start in ["p", "(r z p)"] {
        let body = format!("(let ((b {start})) {})", nest(level, "b", ")", 60));
        let output = smt(&format!(
            "{DECLARATIONS} (define-fun-rec h ((z U)) Bool {body}) (get-assertions)"
        ));
        assert!((1000..20_000).contains(&output.len()), "{output}");
        let again = format!(
            "{DECLARATIONS} (declare-fun h (U) Bool) (assert {}) (echo \"read\")",
            &output[1..output.len() - 1]
        );
        assert_eq!(smt(&again), "\"read\"");
    }
    let goal = format!("$lesseq(0, {})", nest("$abs(", "a", ")", 30));
    let proof = with_evidence(
        "a.p",
        &format!("tff(a, type, a: $int). tff(b, conjecture, {goal})."),
    );
    assert!(proof.len() < 1_000_000 && proof.contains("tff(shared, definition, "));
}

#[test]
fn a_model_means_the_same_whatever_names_the_script_takes() {
    let taken =
        "(declare-const store Int) (declare-const - Int) (declare-const const Int) (declare-const x0 Int)
        (declare-const a (Array Int Int))";
    let facts = "(and (= (select a 1) 5) (= (+ (select a 2) 3) 0))";
    let output = smt(&format!(
        "{taken} (assert {facts}) (check-sat) (get-value (a))"
    ));
    let value = output
        .strip_prefix("sat\n((a ")
        .and_then(|rest| rest.strip_suffix("))"))
        .unwrap();
    assert_eq!(
        smt(&format!(
            "{taken} (assert (= a {value})) (assert (not {facts})) (check-sat)"
        )),
        "unsat"
    );

    let output = smt("(declare-sort U 0) (declare-const @U_0 U) (check-sat) (get-value (@U_0))");
    assert_eq!(output, "sat\n((@U_0 (as @@U_0 U)))");
    let output = smt("(define-fun-rec f ((+ Int) (?t Int)) Int (- + ?t)) (get-assertions)");
    assert!(output.contains("(_+ Int)"), "{output}");
}

#[test]
fn a_name_cannot_pass_for_a_line_of_output() {
    assert_eq!(
        smt("(assert |\nsat\n\"|)"),
        "(error \"test.smt2:1:9: unknown constant '\\nsat\\n\"\"'\")"
    );
    let model =
        smt("(declare-sort |a\nb| 0) (declare-const f (FinArray |a\nb|)) (check-sat) (get-model)");
    assert!(model.contains("; (as fa.undef |a\\nb|) is"), "{model}");
    let proof = with_evidence("it's\n.p", "fof('a\\'b', conjecture, '$p' => '$p').");
    assert!(
        proof.contains(r"('$p' => '$p'), file('it\'s\\n.p', 'a\'b')"),
        "{proof}"
    );
}

#[test]
fn different_names_in_tptp_stay_different() {
    assert_eq!(
        status("fof(a, axiom, ~ '$true'). fof(b, conjecture, $true)."),
        "Theorem"
    );
    assert_eq!(
        status("fof(a, axiom, '$false'). fof(b, conjecture, $false)."),
        "CounterSatisfiable"
    );
    assert_eq!(
        status(r"fof(a, conjecture, 'a\b' => ab)."),
        "CounterSatisfiable"
    );
    let output = with_evidence(
        "a.p",
        r#"fof(a, axiom, 'a|b' & ~a_b & ~'_a_b' & and & ite("x") & ~ite('"x"'))."#,
    );
    let definitions: Vec<&str> = output
        .lines()
        .filter(|line| line.contains("define-fun"))
        .collect();
    let names = definitions
        .iter()
        .map(|line| line.split_whitespace().nth(1).unwrap());
    assert_eq!(
        names.collect::<std::collections::HashSet<_>>().len(),
        7,
        "{output}"
    );
    assert!(
        output.contains("; _and stands for and\n") && output.contains("(define-fun _and ()"),
        "{output}"
    );
}
