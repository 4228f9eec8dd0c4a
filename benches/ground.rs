//! One workload for each layer of the ground core.
#![allow(missing_docs, reason = "criterion's macros make public items")]

mod common;

use criterion::{Criterion, criterion_group, criterion_main};
use saturay::{Engine, Source};

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// Propositional: one pigeon too many.
fn pigeons(holes: usize) -> String {
    let sits = each(holes + 1, |p| {
        each(holes, |h| format!("(declare-const p{p}h{h} Bool)"))
    });
    let somewhere = each(holes + 1, |p| {
        format!("(assert (or{}))", each(holes, |h| format!(" p{p}h{h}")))
    });
    let alone = each(holes + 1, |p| {
        each(p, |q| {
            each(holes, |h| format!("(assert (not (and p{p}h{h} p{q}h{h})))"))
        })
    });
    format!("{sits}{somewhere}{alone}(check-sat)")
}

/// Congruence: two cycles of coprime lengths make a function fix its start.
fn cycles(length: usize) -> String {
    let power = |times: usize| format!("{}c{}", "(f ".repeat(times), ")".repeat(times));
    let (first, second) = (power(length), power(length + 1));
    format!(
        "(declare-sort S 0) (declare-const c S) (declare-fun f (S) S) (assert (= c {first} {second})) (assert (distinct c (f c))) (check-sat)"
    )
}

/// Simplex: jobs of length two that do not fit on one machine.
fn schedule(jobs: usize) -> String {
    let starts = each(jobs, |j| {
        format!(
            "(declare-const s{j} Int) (assert (<= 0 s{j} {}))",
            2 * jobs - 3
        )
    });
    let apart = each(jobs, |j| {
        each(j, |k| {
            format!("(assert (or (<= (+ s{j} 2) s{k}) (<= (+ s{k} 2) s{j})))")
        })
    });
    format!("{starts}{apart}(check-sat)")
}

/// Integers: the largest amount that three kinds of coin cannot pay.
fn coins() -> String {
    let counts = each(3, |n| {
        format!("(declare-const n{n} Int) (assert (<= 0 n{n}))")
    });
    format!("{counts}(assert (= (+ (* 101 n0) (* 102 n1) (* 103 n2)) 5049)) (check-sat)")
}

fn scopes(queries: usize) -> String {
    let query = |n| {
        format!(
            "(push 1) (assert (< (select (store a i {n}) j) (select a j))) (assert (< i j)) (check-sat) (pop 1)"
        )
    };
    format!(
        "(declare-const a (Array Int Int)) (declare-const i Int) (declare-const j Int) {}",
        each(queries, query)
    )
}

fn layers(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("ground");
    for (name, script) in [
        ("sat", pigeons(7)),
        ("congruence", cycles(5000)),
        ("simplex", schedule(6)),
        ("integers", coins()),
        ("arrays", common::commuting_writes(60)),
        ("scopes/100", scopes(100)),
        ("scopes/1000", scopes(1000)),
    ] {
        let source = Source::from_text("bench.smt2", script);
        group.bench_function(name, |bencher| {
            bencher.iter(|| common::solve(&source, Engine::Auto, "unsat"))
        });
    }
}

criterion_group!(benches, layers);
criterion_main!(benches);
