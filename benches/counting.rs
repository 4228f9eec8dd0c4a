//! Time and memory for 4, 40 and 100 sets in one constraint.
#![allow(missing_docs, reason = "criterion's macros make public items")]

mod common;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use saturay::{Engine, Source};

fn sets(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("union");
    group.sample_size(10);
    for sets in [4, 40, 100] {
        let source = Source::from_text("bench.smt2", common::union_bound(sets));
        group.bench_function(BenchmarkId::from_parameter(sets), |bencher| {
            bencher.iter(|| common::solve(&source, Engine::Auto, "unsat"))
        });
        println!(
            "union/{sets} memory: {} KiB resident at most, so far",
            common::peak_kibibytes()
        );
    }
}

criterion_group!(benches, sets);
criterion_main!(benches);
