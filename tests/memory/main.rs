//! C with pointers, structs, allocation, strings and recursion.

mod cases;
#[path = "../common/mod.rs"]
mod common;
mod generate;

use common::{Dice, options, output};
use saturay::{Engine, Source};
use std::process::Command;

fn verdict(program: &str, checks_safety: bool) -> String {
    let mut options = options(Engine::Auto);
    options.checks_safety = checks_safety;
    output(&Source::from_text("test.c", program), &options)
}

/// The program has no undefined behaviour, so it must be safe with `--safety` too.
fn check_result(program: &generate::Program, result: i64, seed: u64) {
    for (test, expected) in [("!=", "safe"), ("==", "unsafe")] {
        let text = program.text(&format!("if (result {test} {result}) reach_error();"));
        let answer = verdict(&text, seed.is_multiple_of(2));
        assert_eq!(
            answer.lines().next(),
            Some(expected),
            "seed {seed}: {answer}\n{text}"
        );
    }
}

#[test]
fn random_programs_compute_what_a_flat_memory_does() {
    for seed in 1..=40 {
        let program = generate::program(&mut Dice(seed));
        check_result(&program, program.result, seed);
    }
}

#[test]
#[ignore = "it needs gcc, and takes minutes"]
fn random_programs_agree_with_gcc() {
    let folder = tempfile::tempdir().unwrap();
    let [source, binary] = ["random.c", "random"].map(|name| folder.path().join(name));
    for seed in 1000..1300 {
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
        check_result(&program, printed.parse().unwrap(), seed);
    }
}
