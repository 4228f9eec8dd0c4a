//! Proves each rewrite rule with saturay itself, at every kind of sort that it can match.

use super::rules;
use crate::logic::Budget;
use crate::solver::Options;
use crate::syntax::Source;
use crate::syntax::smtlib::Tree;
use pretty_assertions::assert_eq;
use std::time::Duration;

/// One sort of each kind. The first three are those that a `FinArray` may hold, and that the rules
/// about `set.card` meet.
const SORTS: [&str; 7] = [
    "Bool",
    "Int",
    "U",
    "(Array U Int)",
    "(FinArray Int)",
    "(Set U)",
    "(Bag U)",
];

/// The letters of the rules' variables, with their sort.
const VARIABLES: [(&str, &str); 8] = [
    ("pqr", "Bool"),
    ("kmn", "Int"),
    ("xyz", "E"),
    ("ij", "I"),
    ("a", "(Array I E)"),
    ("f", "(FinArray E)"),
    ("stu", "(Set E)"),
    ("b", "(Bag E)"),
];

/// The answer to the denial of a rule, with these sorts for elements and indexes.
fn denial(rule: &str, element: &str, index: &str) -> String {
    let rule = rule
        .replace("(const ?A", "((as const (Array I E))")
        .replace("(fa.empty ?F)", "(as fa.empty (FinArray E))")
        .replace("(set.empty ?S)", "(as set.empty (Set E))")
        .replace("(bag.empty ?B)", "(as bag.empty (Bag E))")
        .replace("fa.store", "store");
    let mut script =
        format!("(declare-sort U 0) (define-sort E () {element}) (define-sort I () {index})");
    for (letters, sort) in VARIABLES {
        for name in letters.chars().map(|letter| format!("?{letter}")) {
            if rule.contains(&name) {
                script += &format!("(declare-const {name} {sort})");
            }
        }
    }

    let mut tree = Tree::new(&rule);
    let mut next = || Some(tree.read(&Budget::default()).ok()??.text().to_owned());
    let left = next().unwrap();
    let right = next().unwrap();
    let guard = next().unwrap_or("true".into());
    script += &format!("(assert {guard}) (assert (distinct {left} {right})) (check-sat)");

    let options = Options {
        time_limit: Some(Duration::from_secs(10)),
        ..Options::default()
    };
    let mut output = Vec::new();
    crate::frontend::run(
        &Source::from_text("rule.smt2", script),
        &options,
        &mut output,
    )
    .expect(&rule);
    String::from_utf8(output).unwrap().trim_end().to_owned()
}

/// Products of unknowns are beyond saturay. But polynomials of degree at most `d` in a variable
/// are equal if they are at `d + 1` of its values, and fixing `k` and `m` leaves a linear problem.
fn is_polynomial_identity(rule: &str) -> bool {
    let values = |name| (0..=rule.matches(name).count()).map(|value| value.to_string());
    let holds =
        |k: &str, m: &str| denial(&rule.replace("?k", k).replace("?m", m), "Int", "Int") == "unsat";
    rule.chars()
        .all(|character| "()+* ?kmn1".contains(character))
        && values("?k").all(|k| values("?m").all(|m| holds(&k, &m)))
}

#[test]
fn every_rule_is_proved_at_every_kind_of_sort() {
    let mut unproved = Vec::new();
    for rules::Rule { text, .. } in rules::all() {
        let has = |letters: &str| {
            letters
                .chars()
                .any(|letter| text.contains(&format!("?{letter}")))
        };
        let elements = match (has("fF") || text.contains("set.card"), has("xyzaAstuSbB")) {
            (true, _) => &SORTS[..3],
            (_, true) => &SORTS[..],
            _ => &SORTS[..1],
        };
        let indexes = if has("ijaA") { &SORTS[..] } else { &SORTS[..1] };
        for element in elements {
            for index in indexes {
                let answer = denial(text, element, index);
                if answer != "unsat" && !is_polynomial_identity(text) {
                    unproved.push(format!("{answer}: {text} at {element}, {index}"));
                }
            }
        }
    }
    assert!(unproved.is_empty(), "{}", unproved.join("\n"));
}

#[test]
fn an_unsound_rule_is_not_proved() {
    for rule in [
        "(select (fa.store ?f ?n ?x) ?n) ?x",
        "(set.minus ?s ?t) (set.minus ?t ?s)",
        "(div 0 ?n) 0",
    ] {
        assert_eq!(denial(rule, "Int", "Int"), "sat", "{rule}");
    }
    assert!(!is_polynomial_identity("(* ?k (* ?k ?n)) (* ?k ?n)"));
}
