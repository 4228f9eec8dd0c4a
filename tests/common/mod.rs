//! What the integration tests share.
#![allow(dead_code, reason = "each test file uses a part")]

use saturay::{Engine, Error, Options, Source};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

/// A limit that only a hang reaches.
pub fn options(engine: Engine) -> Options {
    let mut options = Options::default();
    options.check_proofs = true;
    (options.engine, options.time_limit) = (engine, Some(Duration::from_secs(30)));
    options
}

/// The output of a run, rejected or not.
pub fn output(source: &Source, options: &Options) -> String {
    let mut output = Vec::new();
    let result = saturay::run(source, options, &mut output);
    assert!(!matches!(result, Err(Error::Io(_))));
    String::from_utf8(output).unwrap().trim_end().to_owned()
}

pub fn smt_with(engine: Engine, script: &str) -> String {
    output(&Source::from_text("test.smt2", script), &options(engine))
}

/// The answer to a script that the engine need not decide.
pub fn attempt(engine: Engine, script: &str) -> Option<String> {
    let mut options = options(engine);
    options.time_limit = Some(Duration::from_millis(500));
    Some(output(&Source::from_text("test.smt2", script), &options))
        .filter(|answer| answer != "unknown")
}

pub fn smt(script: &str) -> String {
    smt_with(Engine::Auto, script)
}

/// The work that it takes to refute a script, which unlike its time is the same in every run.
pub fn ticks_to_refute(script: &str) -> u64 {
    ticks_to_answer(script, "unsat")
}

pub fn ticks_to_answer(script: &str, expected: &str) -> u64 {
    let (mut options, mut answer) = (options(Engine::Auto), Vec::new());
    options.check_proofs = false;
    let report = saturay::run(
        &Source::from_text("test.smt2", script),
        &options,
        &mut answer,
    )
    .unwrap();
    assert_eq!(String::from_utf8(answer).unwrap().trim_end(), expected);
    report
        .counters()
        .find(|counter| counter.0 == "ticks")
        .unwrap()
        .1
}

/// The SZS status of a TPTP problem.
pub fn status_of(source: &Source, engine: Engine) -> String {
    output(source, &options(engine))
        .split_whitespace()
        .nth(3)
        .unwrap()
        .to_owned()
}

pub fn status(problem: &str) -> String {
    status_of(&Source::from_text("test.p", problem), Engine::Auto)
}

/// The files with this extension in a folder of the project and below it.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let (mut found, mut pending) = (
        Vec::new(),
        vec![Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)],
    );
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    assert!(!found.is_empty(), "no problems in {folder}");
    found.sort();
    found
}

/// The word after `marker` in a file.
pub fn declared(path: &Path, marker: &str) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    text.split_once(marker)
        .unwrap()
        .1
        .trim_start()
        .chars()
        .take_while(|c| c.is_alphabetic())
        .collect()
}

/// Fills in a shape such as `(select A I)`, where each capital stands for a term of that sort.
pub fn expand(shape: &str, mut fill: impl FnMut(&str) -> String) -> String {
    let word = |part: &str| match part.trim_end_matches(')') {
        sort if sort.len() == 1 && sort.chars().all(char::is_uppercase) => fill(sort) + &part[1..],
        _ => part.to_owned(),
    };
    shape.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// A formula's text, and its truth in a world.
type Literal<World> = (String, Rc<dyn Fn(&World) -> bool>);

/// The answer for a conjunction, by trying every world.
pub fn brute_force<World>(worlds: &[World], literals: &[Literal<World>]) -> &'static str {
    if worlds
        .iter()
        .any(|world| literals.iter().all(|literal| literal.1(world)))
    {
        "sat"
    } else {
        "unsat"
    }
}

/// A seeded source of choices for random problems.
pub struct Dice(pub u64);

impl Dice {
    /// A number in `0..bound`.
    pub fn roll(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        ((self.0 ^ self.0 >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 33) as usize % bound
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.roll(items.len())]
    }
}
