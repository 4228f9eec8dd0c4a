//! Time and peak memory at sizes n and 10n. A ratio near 10 is linear, and one near 100 quadratic.
//!
//! Each measurement is a process of its own, so that its peak is its own.

mod common;

use saturay::{Engine, Source};
use std::process::Command;
use std::time::Instant;

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// A name, the smaller size, the answer, and the script of a size.
type Workload = (&'static str, usize, &'static str, fn(usize) -> String);

const WORKLOADS: [Workload; 6] = [
    ("parsing", 20_000, "", |n| {
        each(n, |k| {
            format!("(declare-const x{k} Int) (assert (or (< x{k} {k}) (= (+ x{k} 1) x0)))\n")
        })
    }),
    ("store chains", 2000, "unsat", |n| {
        let (writes, indexes) = (
            each(n, |k| format!(" i{k} {k})")),
            each(n, |k| {
                format!("(declare-const i{k} I) (assert (distinct j i{k}))")
            }),
        );
        let chain = format!("{}a{writes}", "(store ".repeat(n));
        format!(
            "(declare-sort I 0) (declare-const a (Array I Int)) (declare-const j I) {indexes} (assert (distinct (select a j) (select {chain} j))) (check-sat)"
        )
    }),
    ("scopes", 2000, "sat", |n| {
        let query = |k| {
            format!(
                "(push) (declare-const j Int) (assert (< (select (store a i {k}) j) (select a j))) (check-sat) (pop)"
            )
        };
        format!(
            "(declare-const a (Array Int Int)) (declare-const i Int) {}",
            each(n, query)
        )
    }),
    ("arrays in a property", 30, "unsat", |n| {
        let (arrays, order) = (
            each(n + 1, |k| format!("(declare-const a{k} (Array Int Int))")),
            each(n, |k| {
                format!(" (<= (select a{k} i) (select a{} i))", k + 1)
            }),
        );
        format!(
            "{arrays} (declare-const j Int) (assert (forall ((i Int)) (=> (<= 0 i) (and{order})))) (assert (<= 0 j)) (assert (> (select a0 j) (select a{n} j))) (check-sat)"
        )
    }),
    ("loops in a program", 20, "sat", |n| {
        let clause = |body: String, head: String| {
            format!("(assert (forall ((i Int) (m Int) (a (Array Int Int))) (=> {body} {head})))\n")
        };
        let stage = |k| {
            clause(
                format!("(and (p{k} i m a) (< i m))"),
                format!("(p{k} (+ i 1) m (store a i (+ (select a i) 1)))"),
            ) + &clause(
                format!("(and (p{k} i m a) (>= i m))"),
                format!("(p{} 0 m a)", k + 1),
            )
        };
        let points = each(n + 1, |k| {
            format!("(declare-fun p{k} (Int Int (Array Int Int)) Bool)")
        });
        let (start, error) = (
            clause("(= (select a 3) 0)".into(), "(p0 0 m a)".into()),
            clause(
                format!("(and (p{n} i m a) (> m 3))"),
                format!("(= (select a 3) {n})"),
            ),
        );
        format!(
            "(set-logic HORN) {points} {start} {} {error} (check-sat)",
            each(n, stage)
        )
    }),
    ("sets in a count", 20, "unsat", common::union_bound),
];

/// Seconds, and the KiB by which the peak grew.
fn measure(workload: usize, size: usize) -> [f64; 2] {
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["measure", &workload.to_string(), &size.to_string()])
        .output()
        .unwrap();
    assert!(
        child.status.success(),
        "{}",
        String::from_utf8_lossy(&child.stderr)
    );
    let figures: Vec<f64> = String::from_utf8_lossy(&child.stdout)
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();
    [figures[0], figures[1]]
}

fn main() {
    if let [_, command, workload, size] = &std::env::args().collect::<Vec<String>>()[..]
        && command == "measure"
    {
        let (_, _, answer, script) = WORKLOADS[workload.parse::<usize>().unwrap()];
        let source = Source::from_text("growth.smt2", script(size.parse().unwrap()));
        let (before, start) = (common::peak_kibibytes(), Instant::now());
        common::solve(&source, Engine::Auto, answer);
        return println!(
            "{} {}",
            start.elapsed().as_secs_f64(),
            common::peak_kibibytes() - before
        );
    }
    println!(
        "| workload | n | ms at n | time at 10n | memory at 10n |\n| --- | --- | --- | --- | --- |"
    );
    for (workload, (name, size, ..)) in WORKLOADS.into_iter().enumerate() {
        let [small, large] = [size, 10 * size].map(|size| {
            (0..3)
                .map(|_| measure(workload, size))
                .min_by(|a, b| a[0].total_cmp(&b[0]))
                .unwrap()
        });
        println!(
            "| {name} | {size} | {:.1} | x{:.1} | x{:.1} |",
            1000.0 * small[0],
            large[0] / small[0],
            large[1] / small[1]
        );
    }
}
