//! Horn clauses that need an invariant, and the evidence that comes with the answer.

mod common;

use common::{Dice, smt};
use pretty_assertions::assert_eq;
use std::collections::BTreeSet;

/// Asks the general solver whether the definitions in a model make each clause true.
fn check_model(model: &str, clauses: &[String]) {
    let definitions = model
        .trim()
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .unwrap();
    for clause in clauses {
        assert_eq!(
            smt(&format!(
                "{definitions} (assert (not {clause})) (check-sat)"
            )),
            "unsat",
            "{clause}\n{model}"
        );
    }
}

/// The answer, whose model has been checked if it has one.
fn solve(declarations: &str, clauses: &[String]) -> String {
    let assertions: String = clauses
        .iter()
        .map(|clause| format!("\n(assert {clause})"))
        .collect();
    let script = format!("(set-logic HORN) {declarations} {assertions} (check-sat)");
    let answer = smt(&script);
    if answer == "sat" {
        check_model(
            smt(&format!("{script} (get-model)"))
                .strip_prefix("sat")
                .unwrap(),
            clauses,
        );
    }
    answer
}

fn for_all(variables: &str, bodies: &[&str]) -> Vec<String> {
    bodies
        .iter()
        .map(|body| format!("(forall ({variables}) {body})"))
        .collect()
}

#[test]
fn a_recursive_function_gets_a_summary_or_a_derivation_tree() {
    let clauses = |bad: &str| {
        let step = "(=> (and (> n 1) (f (- n 1) x) (f (- n 2) y)) (f n (+ x y)))";
        for_all(
            "(n Int) (x Int) (y Int)",
            &[
                "(=> (<= n 1) (f n 1))",
                step,
                &format!("(=> (and (f n x) {bad}) false)"),
            ],
        )
    };
    let declaration = "(declare-fun f (Int Int) Bool)";
    assert_eq!(solve(declaration, &clauses("(< x n)")), "sat");
    let tree = solve(declaration, &clauses("(= x 2)"));
    let expected = "unsat\n; false by line 4\n;   (f 2 2) by line 3\n;     (f 0 1) by line 2\n;     (f 1 1) by line 2\n";
    assert!(tree.starts_with(expected), "{tree}");
}

#[test]
fn writes_at_any_index_get_a_quantified_invariant() {
    let bodies = [
        "(s 0 ((as const (Array Int Int)) 0))",
        "(=> (and (s t a) (>= t 0)) (s (+ t 1) (store a p (+ t 1))))",
        "(=> (and (s t a) (> (select a p) t)) false)",
    ];
    assert_eq!(
        solve(
            "(declare-fun s (Int (Array Int Int)) Bool)",
            &for_all("(t Int) (p Int) (a (Array Int Int))", &bodies)
        ),
        "sat"
    );
}

#[test]
fn reals_and_truth_values_may_be_arguments() {
    let bodies = [
        "(r 1.0 true)",
        "(=> (r x b) (r (/ x 2.0) (not b)))",
        "(=> (and (r x b) (<= x 0.0)) false)",
    ];
    assert_eq!(
        solve(
            "(declare-fun r (Real Bool) Bool)",
            &for_all("(x Real) (b Bool)", &bodies)
        ),
        "sat"
    );
}

#[test]
fn a_predicate_that_no_clause_can_start_is_false() {
    let bodies = [
        "(=> (< x x) (p x))",
        "(=> (p x) (p (+ x 1)))",
        "(q 2)",
        "(=> (and (q x) (p y)) (q (+ x y)))",
        "(=> (and (q x) (> x 2)) false)",
    ];
    assert_eq!(
        solve(
            "(declare-fun p (Int) Bool) (declare-fun q (Int) Bool)",
            &for_all("(x Int) (y Int)", &bodies)
        ),
        "sat"
    );
}

#[test]
fn a_query_is_sat_if_its_goal_is_reachable() {
    let rules = "(declare-rel p (Int)) (declare-rel bad ()) (declare-var x Int) (rule (p 0) start) (rule (=> (p x) (p (+ x 2))))";
    for (query, expected) in [
        ("(rule (=> (and (p x) (= x 7)) bad)) (query bad)", "unsat"),
        (
            "(rule (=> (and (p x) (= x 8)) bad)) (query bad :print-answer true)",
            "sat",
        ),
        ("(query (and (p x) (< x 0)))", "unsat"),
        ("(query p)", "sat"),
    ] {
        assert_eq!(
            smt(&format!("{rules} {query}")).lines().next(),
            Some(expected),
            "{query}"
        );
    }
}

/// Two predicates over the integers below this, so that their least model can be computed.
const RANGE: i64 = 12;

#[test]
fn random_clauses_agree_with_their_least_model() {
    let mut verdicts = BTreeSet::new();
    for seed in 1..=60 {
        let dice = &mut Dice(seed);
        let start = dice.roll(4) as i64;
        let mut bodies = vec![format!("(p0 {start})")];
        let mut rules = Vec::new();
        for _ in 0..3 {
            let [left, right, head] = [(); 3].map(|()| dice.roll(2));
            let [factor, shift, gap] =
                [dice.roll(2), dice.roll(4), dice.roll(3)].map(|number| number as i64);
            bodies.push(format!("(=> (and (p{left} x) (p{right} y) (<= (+ x {gap}) (* 2 y)) (= z (+ x (* {factor} y) {shift})) (< z {RANGE})) (p{head} z))"));
            rules.push(move |(own, x): (usize, i64), (other, y): (usize, i64)| {
                let z = x + factor * y + shift;
                (own == left && other == right && x + gap <= 2 * y && z < RANGE)
                    .then_some((head, z))
            });
        }
        let bad = (dice.roll(2), dice.roll(RANGE as usize) as i64);
        bodies.push(format!("(=> (p{} {}) false)", bad.0, bad.1));

        let mut facts = BTreeSet::from([(0, start)]);
        for _ in 0..2 * RANGE {
            let pairs: Vec<_> = facts
                .iter()
                .flat_map(|&left| facts.iter().map(move |&right| (left, right)))
                .collect();
            facts.extend(
                rules
                    .iter()
                    .flat_map(|rule| pairs.iter().filter_map(|&(left, right)| rule(left, right))),
            );
        }
        let expected = if facts.contains(&bad) { "unsat" } else { "sat" };
        let clauses = for_all(
            "(x Int) (y Int) (z Int)",
            &bodies.iter().map(String::as_str).collect::<Vec<_>>(),
        );
        let answer = solve(
            "(declare-fun p0 (Int) Bool) (declare-fun p1 (Int) Bool)",
            &clauses,
        );
        assert_eq!(answer.lines().next(), Some(expected), "{clauses:?}");
        verdicts.insert(expected);
    }
    assert_eq!(verdicts.len(), 2);
}
