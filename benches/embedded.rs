//! A small array query inside `push` and `pop`: through the API, over a pipe to Z3 if it is on the path, and late in a long run.
#![allow(missing_docs, reason = "criterion's macros make public items")]

use criterion::{Criterion, criterion_group, criterion_main};
use saturay::Operator::{Distinct, Lt, Select, Store};
use saturay::{Answer, ApiError, Solver, Sort, Term};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

struct Checker {
    solver: Solver,
    constants: [Term; 3],
    asked: i64,
}

impl Checker {
    fn new() -> Result<Checker, ApiError> {
        let solver = Solver::new();
        let memory = solver.constant("a", solver.array_sort(Sort::INT, Sort::INT)?)?;
        let constants = [
            memory,
            solver.constant("i", Sort::INT)?,
            solver.constant("j", Sort::INT)?,
        ];
        Ok(Checker {
            solver,
            constants,
            asked: 0,
        })
    }

    /// Can a write at `i` change the cell at a later `j`? Each query has new terms.
    fn query(&mut self) -> Result<(), ApiError> {
        let ([a, i, j], solver) = (self.constants, &mut self.solver);
        self.asked += 1;
        solver.push();
        let written = solver.apply(Store, &[a, i, solver.integer(self.asked)])?;
        solver.assert(solver.apply(Lt, &[i, j])?)?;
        solver.assert(solver.apply(
            Distinct,
            &[
                solver.apply(Select, &[written, j])?,
                solver.apply(Select, &[a, j])?,
            ],
        )?)?;
        assert_eq!(solver.check(), Answer::Unsat);
        solver.pop()
    }
}

fn against_a_pipe(criterion: &mut Criterion) {
    let (mut group, mut checker) = (
        criterion.benchmark_group("embedded"),
        Checker::new().unwrap(),
    );
    group.bench_function("api", |bencher| bencher.iter(|| checker.query().unwrap()));
    let Ok(mut z3) = Command::new("z3")
        .arg("-in")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
    else {
        return;
    };
    let (mut input, mut answers) = (
        z3.stdin.take().unwrap(),
        BufReader::new(z3.stdout.take().unwrap()).lines(),
    );
    input
        .write_all(
            b"(declare-const a (Array Int Int)) (declare-const i Int) (declare-const j Int)\n",
        )
        .unwrap();
    let mut asked = 0;
    let mut query = || {
        asked += 1;
        let text = format!(
            "(push 1) (assert (< i j)) (assert (distinct (select (store a i {asked}) j) (select a j))) (check-sat) (pop 1)\n"
        );
        input.write_all(text.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), "unsat");
    };
    group.bench_function("z3 over a pipe", |bencher| bencher.iter(&mut query));
    drop(input);
    z3.wait().unwrap();
}

/// The thousand queries up to the 1,000th, against those up to the 100,000th.
fn growth(_: &mut Criterion) {
    let mut checker = Checker::new().unwrap();
    let mut thousand = || {
        let start = Instant::now();
        (0..1000).for_each(|_| checker.query().unwrap());
        (
            start.elapsed().as_secs_f64(),
            memory_stats::memory_stats().map_or(f64::NAN, |usage| usage.physical_mem as f64),
        )
    };
    let batches: Vec<(f64, f64)> = (0..100).map(|_| thousand()).collect();
    let (first, last) = (batches[0], batches[99]);
    println!(
        "query 100,000 against query 1,000: time x{:.2}, memory x{:.2}",
        last.0 / first.0,
        last.1 / first.1
    );
}

criterion_group!(benches, growth, against_a_pipe);
criterion_main!(benches);
