//! The time for a property does not depend on the size of its bound.
#![allow(missing_docs, reason = "criterion's macros make public items")]

mod common;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use saturay::{Engine, Source};

fn bounds(criterion: &mut Criterion) {
    for (name, property) in [
        ("sorted", "(=> (<= 0 i j n) (<= (select a i) (select a j)))"),
        (
            "monic",
            "(=> (and (<= 0 i n) (<= 0 j n) (= (mod i 2) 0) (= (mod j 2) 1)) (< (select a i) (select a j)))",
        ),
        ("one variable", "(=> (<= 0 i n) (< i (select a i) (+ i 9)))"),
    ] {
        let mut group = criterion.benchmark_group(name);
        for bound in [10, 1_000_000_000] {
            let script = format!(
                "(declare-const a (Array Int Int)) (define-fun n () Int {bound}) (assert (forall ((i Int) (j Int)) {property}))
                 (assert (< (+ 5 (select a 0)) (select a n))) (check-sat)"
            );
            let source = Source::from_text("bench.smt2", script);
            group.bench_function(BenchmarkId::from_parameter(bound), |bencher| {
                bencher.iter(|| common::solve(&source, Engine::Auto, "sat"))
            });
        }
    }
}

criterion_group!(benches, bounds);
criterion_main!(benches);
