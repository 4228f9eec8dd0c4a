//! Time and memory for 4, 40 and 100 sets in one constraint.
#![allow(missing_docs, reason = "criterion's macros make public items")]

mod common;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use saturay::{Engine, Source};

/// A union is no larger than the sum of its parts.
fn union_bound(sets: usize) -> String {
    let each = |line: &str| (0..sets).map(|n| line.replace('#', &format!("s{n}"))).collect::<String>();
    let (declarations, names, sizes) =
        (each("(declare-const # (Set Int))"), each(" #"), each(" (set.card #)"));
    format!("{declarations} (assert (> (set.card (set.union{names})) (+{sizes}))) (check-sat)")
}

fn sets(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("union");
    group.sample_size(10);
    for sets in [4, 40, 100] {
        let source = Source::from_text("bench.smt2", union_bound(sets));
        group.bench_function(BenchmarkId::from_parameter(sets), |bencher| {
            bencher.iter(|| common::solve(&source, Engine::Auto, "unsat"))
        });
        println!("union/{sets} memory: {} KiB resident at most, so far", peak_kibibytes().unwrap_or(0));
    }
}

/// The peak of the process where the system tells it, and else its present size.
fn peak_kibibytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
    peak.or_else(|| Some(memory_stats::memory_stats()?.physical_mem / 1024))
}

criterion_group!(benches, sets);
criterion_main!(benches);
