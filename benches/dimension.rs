//! Both engines on the same families, at sizes n and 10n.
#![allow(missing_docs, reason = "criterion's macros make public items")]

mod common;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use saturay::{Engine, Source};

/// `size` writes of a defined item at increasing indexes, as the array `a{size}`, and then a claim about it.
fn writes(size: usize, claim: &str) -> String {
    let write = |n: usize| {
        format!(
            "(define-fun a{} () (FinArray E) (store a{n} (+ k {n}) e))",
            n + 1
        )
    };
    format!(
        "(declare-sort E 0) (declare-const a0 (FinArray E)) (declare-const e E) (declare-const k Int)
         (assert (and (distinct e (as fa.undef E)) (= k (fa.dim a0)))) {} (assert (not {claim})) (check-sat)",
        (0..size).map(write).collect::<String>()
    )
}

fn pushes(size: usize) -> String {
    writes(size, &format!("(= (fa.dim a{size}) (+ k {size}))"))
}

fn domain(size: usize) -> String {
    let members: String = (0..size).map(|n| format!("(+ k {n}) ")).collect();
    writes(
        size,
        &format!("(= (fa.dom a{size}) (set.insert {members}(fa.dom a0)))"),
    )
}

fn bound(size: usize) -> String {
    let dimension = 1000u64.pow(size as u32 / 3);
    format!(
        "(declare-const a (FinArray Int)) (assert (= (fa.dim a) {dimension}3)) (assert (not (set.member {dimension}2 (fa.dom a)))) (check-sat)"
    )
}

fn engines(criterion: &mut Criterion) {
    for (family, make, sizes) in [
        ("pushes", pushes as fn(usize) -> String, [3, 30]),
        ("domain", domain, [3, 30]),
        ("bound", bound, [0, 9]),
    ] {
        let mut group = criterion.benchmark_group(family);
        group.sample_size(10);
        for (name, engine) in [
            ("rewriting", Engine::Superposition),
            ("instantiation", Engine::Instantiation),
        ] {
            for size in sizes {
                let source = Source::from_text("bench.smt2", make(size));
                group.bench_function(BenchmarkId::new(name, size), |bencher| {
                    bencher.iter(|| common::solve(&source, engine, "unsat"))
                });
            }
        }
    }
}

criterion_group!(benches, engines);
criterion_main!(benches);
