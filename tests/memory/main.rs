//! C with pointers, structs, allocation, strings and recursion.

mod cases;
#[path = "../common/mod.rs"]
mod common;
mod generate;

use common::{Dice, options, output};
use saturay::{Engine, Options, Source};
use std::process::Command;
use std::time::Duration;

fn verdict(program: &str, checks_safety: bool) -> String {
    let mut options = options(Engine::Auto);
    options.checks_safety = checks_safety;
    output(&Source::from_text("test.c", program), &options)
}

/// Returns whether both questions about the result were answered. The program has no undefined behaviour,
/// so `--safety` must change nothing.
fn check_result(program: &generate::Program, result: i64, seed: u64, mut options: Options) -> bool {
    options.checks_safety = seed.is_multiple_of(2);
    [("!=", "safe"), ("==", "unsafe")]
        .into_iter()
        .all(|(test, expected)| {
            let text = program.text(&format!("if (result {test} {result}) reach_error();"));
            let answer = output(&Source::from_text("test.c", text.clone()), &options);
            assert!(
                answer == "unknown" || answer.lines().next() == Some(expected),
                "seed {seed}: {answer}\n{text}"
            );
            answer != "unknown"
        })
}

#[test]
fn random_programs_compute_what_a_flat_memory_does() {
    for seed in 1..=40 {
        let program = generate::program(&mut Dice(seed));
        assert!(
            check_result(&program, program.result, seed, options(Engine::Auto)),
            "seed {seed}"
        );
    }
}

#[test]
#[ignore = "it needs gcc, and takes minutes"]
fn random_programs_agree_with_gcc() {
    let folder = tempfile::tempdir().unwrap();
    let [source, binary] = ["random.c", "random"].map(|name| folder.path().join(name));
    let mut brief = Options::default();
    brief.time_limit = Some(Duration::from_secs(3));
    let mut unanswered = Vec::new();
    for seed in 1000..1100 {
        let program = generate::program(&mut Dice(seed));
        let prelude = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
            int __VERIFIER_nondet_int(void) { return 1; } void __VERIFIER_assume(int holds) {}\n";
        std::fs::write(
            &source,
            prelude.to_owned() + &program.text(r#"printf("%ld", result);"#),
        )
        .unwrap();
        assert!(
            Command::new("gcc")
                .arg("-w")
                .arg(&source)
                .arg("-o")
                .arg(&binary)
                .status()
                .unwrap()
                .success()
        );
        let printed = String::from_utf8(Command::new(&binary).output().unwrap().stdout).unwrap();
        if !check_result(&program, printed.parse().unwrap(), seed, brief.clone()) {
            unanswered.push(seed);
        }
    }
    println!("no answer for the seeds {unanswered:?}");
    assert!(unanswered.len() <= 10);
}
