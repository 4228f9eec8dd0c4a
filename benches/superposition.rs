//! Parsing, indexing and whole problems.
#![allow(missing_docs, reason = "criterion's macros make public items")]

mod common;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use saturay::internals::{IndexedTerms, read_tptp};
use saturay::{Engine, Source};

fn parsing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parsing");
    let text: String = (0..5000)
        .map(|n| format!("fof(a{n}, axiom, ![X, Y]: (p{n}(X) => q(f(X, c{n}), Y))).\n"))
        .collect();
    group.throughput(Throughput::Bytes(text.len() as u64));
    let source = Source::from_text("axioms.p", text);
    group.bench_function("tptp", |bencher| {
        bencher.iter(|| assert_eq!(read_tptp(&source), Some(5000)))
    });
    let text = common::commuting_writes(2000).replace("(check-sat)", "");
    group.throughput(Throughput::Bytes(text.len() as u64));
    let source = Source::from_text("writes.smt2", text);
    group.bench_function("smtlib", |bencher| {
        bencher.iter(|| common::solve(&source, Engine::Auto, ""))
    });
}

fn indexing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("indexing");
    let mut terms = IndexedTerms::new(2000);
    assert_eq!(terms.matches_by_index(), terms.matches_by_scan());
    group.bench_function("match/discrimination tree", |bencher| {
        bencher.iter(|| terms.matches_by_index())
    });
    group.bench_function("match/linear scan", |bencher| {
        bencher.iter(|| terms.matches_by_scan())
    });
    group.bench_function("unify/fingerprints", |bencher| {
        bencher.iter(|| terms.unifiers_by_index())
    });
}

fn problems(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("problems");
    for name in ["group-commutator", "sets-distribute", "puzzle-pigeons"] {
        let source = Source::from_file(format!("{}/tptp/{name}.p", env!("CARGO_MANIFEST_DIR")))
            .expect("the file exists");
        group.bench_function(name, |bencher| {
            bencher.iter(|| common::solve(&source, Engine::Superposition, "Theorem"))
        });
    }
    let source = Source::from_text("writes.smt2", common::commuting_writes(20));
    group.bench_function("commuting writes", |bencher| {
        bencher.iter(|| common::solve(&source, Engine::Superposition, "unsat"))
    });
}

criterion_group!(benches, parsing, indexing, problems);
criterion_main!(benches);
