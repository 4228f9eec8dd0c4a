//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses a part")]

use saturay::{Engine, Options, Source};

/// Runs an input and checks that the output contains `expected`, so that no wrong answer is timed.
pub fn solve(source: &Source, engine: Engine, expected: &str) {
    let (mut options, mut output) = (Options::default(), Vec::new());
    options.engine = engine;
    saturay::run(source, &options, &mut output).expect("the input is valid");
    let output = String::from_utf8_lossy(&output);
    assert!(
        output.split_whitespace().any(|word| word == expected) || expected.is_empty(),
        "got {output}"
    );
}

/// A script in which `size` writes to distinct indexes give another array when done in reverse.
pub fn commuting_writes(size: usize) -> String {
    let declarations: String = (0..size)
        .map(|n| format!("(declare-const i{n} I) (declare-const e{n} E)\n"))
        .collect();
    let write = |array, n| format!("(store {array} i{n} e{n})");
    let (forward, backward) = (
        (0..size).fold("a".to_owned(), write),
        (0..size).rev().fold("a".to_owned(), write),
    );
    let indexes: String = (0..size).map(|n| format!(" i{n}")).collect();
    format!(
        "(declare-sort I 0) (declare-sort E 0) (declare-const a (Array I E)) {declarations}
         (assert (distinct{indexes})) (assert (distinct {forward} {backward})) (check-sat)"
    )
}

/// A union is no larger than the sum of its parts.
pub fn union_bound(sets: usize) -> String {
    let each = |line: &str| {
        (0..sets)
            .map(|n| line.replace('#', &format!("s{n}")))
            .collect::<String>()
    };
    let (declarations, names, sizes) = (
        each("(declare-const # (Set Int))"),
        each(" #"),
        each(" (set.card #)"),
    );
    format!("{declarations} (assert (> (set.card (set.union{names})) (+{sizes}))) (check-sat)")
}

/// The peak of the process where the system tells it, and else its present size.
pub fn peak_kibibytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .split_once("VmHWM:")
        .and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
    peak.or_else(|| Some(memory_stats::memory_stats()?.physical_mem / 1024))
        .unwrap_or(0)
}
