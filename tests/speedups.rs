//! Shortcuts that must not change an answer: the input's own array axioms, sweeping, difference logic, joinable
//! equations and threads.

mod common;

use common::{Dice, options, output, smt};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

/// With other names than usual, and the arguments in another order.
const AXIOMS: &str = "fof(same, axiom, ![M, K, V]: V = get(K, put(V, M, K))).
    fof(other, axiom, ![M, K, L, V]: (K != L => get(L, M) = get(L, put(V, M, K)))).";

/// The status, and whether the array axioms were recognised and settled the problem.
fn solve(clauses: &str) -> (String, bool) {
    let (source, mut text) = (
        Source::from_text("test.p", format!("{AXIOMS} {clauses}")),
        Vec::new(),
    );
    let report = saturay::run(&source, &options(Engine::Auto), &mut text).unwrap();
    let status = String::from_utf8(text)
        .unwrap()
        .split_whitespace()
        .nth(3)
        .unwrap()
        .to_owned();
    (
        status,
        report
            .procedure()
            .is_some_and(|name| name.contains("array axioms")),
    )
}

#[test]
fn the_input_s_own_array_axioms_go_to_the_ground_core() {
    let swapped =
        "cnf(c, axiom, get(k, put(e, put(d, a, i), j)) != get(k, put(d, put(e, a, j), i))).";
    let law = "cnf(law, axiom, put(get(K, M), M, K) = M).";
    assert_eq!(
        solve(&format!("{swapped} cnf(d, axiom, i != j).")),
        ("Unsatisfiable".into(), true)
    );
    assert_eq!(
        solve(&format!("{swapped} {law}")),
        ("Satisfiable".into(), true)
    );
    let mut options = options(Engine::Auto);
    options.print_proof = true;
    let proof = output(
        &Source::from_text(
            "test.p",
            format!("{AXIOMS} {swapped} cnf(d, axiom, i != j)."),
        ),
        &options,
    );
    assert!(proof.contains("$false, inference("), "{proof}");
}

#[test]
fn a_hard_refutation_takes_no_step_by_extensionality() {
    let mut clauses =
        String::from("cnf(start, axiom, a0 = b0). cnf(goal, axiom, get(k, a5) != get(k, b5)).");
    for n in 0..5 {
        for (name, [i, j]) in [('a', ['i', 'j']), ('b', ['j', 'i'])] {
            let (old, i, j) = (format!("{name}{n}"), format!("{i}{n}"), format!("{j}{n}"));
            let swapped = format!("put(get({i}, {old}), put(get({j}, {old}), {old}, {i}), {j})");
            clauses += &format!("cnf({old}, axiom, {name}{} = {swapped}).", n + 1);
        }
    }
    let source = Source::from_text("test.p", format!("{AXIOMS} {clauses}"));
    let mut options = options(Engine::Auto);
    options.print_proof = true;
    let proof = output(&source, &options);
    assert!(
        proof.contains("$false, inference(") && !proof.contains("extensionality"),
        "{proof}"
    );
}

#[test]
fn the_three_laws_of_writes_stand_in_for_extensionality() {
    let laws = [
        "cnf(kept, axiom, M = put(get(K, M), M, K)).",
        "cnf(last, axiom, put(W, put(V, M, K), K) = put(W, M, K)).",
        "cnf(swap, axiom, put(W, put(V, M, K), L) = put(V, put(W, M, L), K) | L = K).",
    ];
    let goal = "cnf(c, axiom, put(get(i, a), put(e, a, i), i) != a).";
    assert_eq!(
        solve(&format!("{} {goal}", laws.concat())),
        ("Unsatisfiable".into(), true)
    );
    let (source, mut options) = (
        Source::from_text("test.p", format!("{AXIOMS} {} {goal}", laws[1..].concat())),
        options(Engine::Auto),
    );
    options.time_limit = Some(std::time::Duration::from_millis(500));
    assert!(!output(&source, &options).contains("Unsatisfiable"));
}

#[test]
fn extensionality_and_sorts_are_not_assumed() {
    for (clauses, status) in [
        ("cnf(c, axiom, put(get(i, a), a, i) != a).", "Satisfiable"),
        (
            "cnf(c, axiom, p(put(get(i, a), a, i))). cnf(d, axiom, ~p(a)).",
            "Satisfiable",
        ),
        (
            "cnf(c, axiom, put(get(i, a), a, i) != a). cnf(law, axiom, put(get(K, M), M, K) = M).",
            "Unsatisfiable",
        ),
        // No law of arrays: it leaves one element, and so one index.
        (
            "cnf(c, axiom, i != j). cnf(d, axiom, get(i, a) = get(j, a)). cnf(one, axiom, get(K, M) = e).",
            "Unsatisfiable",
        ),
    ] {
        assert_eq!(solve(clauses), (status.into(), false), "{clauses}");
    }
}

#[test]
fn difference_logic_agrees_with_the_simplex() {
    let mut answers = Vec::new();
    for mut dice in (0..150).map(Dice) {
        let mut atom = || {
            format!(
                "(<= (- x{} x{}) (- {} 6))",
                dice.roll(7),
                dice.roll(7),
                dice.roll(10)
            )
        };
        let clauses: String = (0..36)
            .map(|_| format!("(assert (or {} (not {})))", atom(), atom()))
            .collect();
        let declarations: String = (0..9)
            .map(|n| format!("(declare-const x{n} Int)"))
            .collect();
        // A sum, which says nothing about the others, keeps the matrix from being used.
        let [matrix, simplex] = ["", "(assert (< (+ x7 x8) 0))"]
            .map(|sum| smt(&format!("{declarations} {clauses} {sum} (check-sat)")));
        assert_eq!(matrix, simplex, "{clauses}");
        answers.push(matrix);
    }
    assert!(
        ["sat", "unsat"]
            .iter()
            .all(|word| answers.iter().any(|answer| answer == word)),
        "{answers:?}"
    );
}

#[test]
fn a_comparison_that_was_irrelevant_can_become_relevant() {
    let script = "(declare-const x Int) (declare-const y Int) (declare-const p Bool)
        (assert (or p (<= (+ x y) 0))) (assert (or (not p) (> (+ x x y) 9))) (check-sat)
        (assert (or (> (+ x y) 0) (> x (+ x x y 3)))) (check-sat) (assert (<= 0 x 1)) (assert (<= 0 y 1)) (check-sat)";
    assert_eq!(smt(script), "sat\nsat\nunsat");
}

#[test]
fn threads_give_checked_answers_and_the_script_goes_on() {
    let mut options = options(Engine::Auto);
    options.threads = 3;
    let pigeons: String = (0..8)
        .map(|n| format!("(declare-const p{n} Int) (assert (<= 0 p{n} last))"))
        .collect();
    let script = format!(
        "(declare-const last Int) {pigeons} (assert (distinct p0 p1 p2 p3 p4 p5 p6 p7))
         (push) (assert (< last 7)) (check-sat) (pop) (assert (< last 8)) (check-sat) (get-value (last))"
    );
    assert_eq!(
        output(&Source::from_text("test.smt2", script), &options),
        "unsat\nsat\n((last 7))"
    );
    for path in common::files("tptp", "p") {
        let status = output(&Source::from_file(&path).unwrap(), &options);
        assert_eq!(
            status.split_whitespace().nth(3),
            Some(&*common::declared(&path, "% Status :"))
        );
    }
}

/// `a{n}` and `b{n}` come from one array by the same swaps, each with its two writes in the other order.
/// The faulty swap of `b` has `k` for its second index.
fn swaps(count: usize, index_sort: &str, faulty: Option<usize>) -> String {
    let mut script = format!(
        "(declare-sort I 0) (declare-const a0 (Array {index_sort} Int)) (define-const b0 (Array {index_sort} Int) a0)
        (declare-const k {index_sort})"
    );
    script.extend((0..count).map(|n| format!("(declare-const i{n} {index_sort})")));
    let mut dice = Dice(count as u64);
    for n in 0..count {
        let [i, j] = [0, 1].map(|_| format!("i{}", dice.roll(count)));
        script += &format!("(define-const j{n} {index_sort} {j})");
        for (name, i, j) in [
            ("a", &i[..], &j[..]),
            ("b", if faulty == Some(n) { "k" } else { &j }, &i),
        ] {
            let swapped = format!(
                "(store (store {name}{n} {i} (select {name}{n} {j})) {j} (select {name}{n} {i}))"
            );
            script += &format!(
                "(define-const {name}{} (Array {index_sort} Int) {swapped})",
                n + 1
            );
        }
    }
    script
}

#[test]
fn long_chains_of_writes_are_compared_step_by_step() {
    for sort in ["I", "Int"] {
        let (sound, faulty) = (swaps(40, sort, None), swaps(40, sort, Some(20)));
        for goal in [
            "(distinct a40 b40)",
            "(distinct (select a40 k) (select b40 k))",
        ] {
            assert_eq!(
                smt(&format!("{sound} (assert {goal}) (check-sat)")),
                "unsat"
            );
            let script = format!(
                "{faulty} (push) (assert {goal}) (check-sat) (pop) (assert (= k j20)) (check-sat)"
            );
            assert_eq!(
                smt(&format!("{script} (check-sat-assuming ({goal}))")),
                "sat\nsat\nunsat"
            );
        }
    }
}
