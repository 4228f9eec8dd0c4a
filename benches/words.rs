//! What a symbolic executor asks: thousands of small queries under `push` and `pop`, over one memory.
#![allow(missing_docs, reason = "criterion's macros make public items")]

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use saturay::Operator::{BvAdd, BvUlt, BvXor, Concat, Not, Select, Store};
use saturay::{Answer, ApiError, Solver, Term};

/// Explores a parser that reads a field from its input, branches on it, and writes it back.
struct Executor {
    solver: Solver,
    pointer: Term,
    queries: u64,
}

impl Executor {
    fn explore_all(depth: u64) -> Result<u64, ApiError> {
        let solver = Solver::new();
        let [address, byte] = [solver.bit_vector_sort(32)?, solver.bit_vector_sort(8)?];
        let memory = solver.constant("memory", solver.array_sort(address, byte)?)?;
        let pointer = solver.constant("p", address)?;
        let mut executor = Executor {
            solver,
            pointer,
            queries: 0,
        };
        executor.explore(memory, depth)?;
        Ok(executor.queries)
    }

    fn address(&self, offset: u64) -> Result<Term, ApiError> {
        self.solver
            .apply(BvAdd, &[self.pointer, self.solver.bit_vector(offset, 32)?])
    }

    /// Follows each feasible side of the next `depth` branches.
    fn explore(&mut self, memory: Term, depth: u64) -> Result<(), ApiError> {
        if depth == 0 {
            return Ok(());
        }
        let solver = &self.solver;
        let high = solver.apply(Select, &[memory, self.address(depth)?])?;
        let low = solver.apply(Select, &[memory, self.address(depth + 1)?])?;
        let field = solver.apply(Concat, &[high, low])?;
        let is_small = solver.apply(
            BvUlt,
            &[field, solver.bit_vector(0x8000 + 1000 * depth, 16)?],
        )?;
        let checksum = solver.apply(BvXor, &[high, low])?;
        let written = solver.apply(Store, &[memory, self.address(depth + 1)?, checksum])?;

        for condition in [is_small, solver.apply(Not, &[is_small])?] {
            self.solver.push();
            self.solver.assert(condition)?;
            self.queries += 1;
            if self.solver.check() == Answer::Sat {
                self.explore(written, depth - 1)?;
            }
            self.solver.pop()?;
        }
        Ok(())
    }
}

/// The time for each query should hardly grow with their number.
fn symbolic_execution(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("symbolic execution");
    group.sample_size(10);
    for depth in [8, 12] {
        let queries = Executor::explore_all(depth).unwrap();
        group.throughput(Throughput::Elements(queries));
        group.bench_function(BenchmarkId::new("queries", queries), |bencher| {
            bencher.iter(|| Executor::explore_all(depth).unwrap())
        });
    }
    group.finish();
}

criterion_group!(benches, symbolic_execution);
criterion_main!(benches);
