//! Random problems of every family, put to every oracle. `docs/internals/testing.md` describes the settings.

#[path = "../common/mod.rs"]
mod common;

mod calls;
mod consistency;
mod disguise;
mod evaluate;
mod families;
mod generate;
mod metamorphic;
mod model;
mod problem;
mod semantic;
mod sexp;
mod shrink;
mod tptp;
mod world;

use common::Dice;
use families::{FAMILIES, Family};
use generate::Draft;
use problem::{Problem, Verdict, word};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

/// Panics if something is wrong with a problem that got this answer.
type Oracle = fn(&Problem, Verdict, &mut Dice);

const ORACLES: &[(&str, Oracle)] = &[
    ("the plain script", metamorphic::undisguising),
    ("unrolling", metamorphic::unrolling),
    ("a planted model", semantic::planted_model),
    ("brute force", semantic::brute_force),
    ("execution", semantic::execution),
    ("the other engines", consistency::other_engines),
    ("the other language", consistency::other_language),
    ("the model evaluated", model::evaluation),
    ("the model read back", consistency::model_read_back),
    ("the core alone", consistency::core_alone),
    ("an incremental script", consistency::incremental),
    ("a sequence of calls", calls::call_sequence),
    ("renaming", metamorphic::renaming),
    ("reordering", metamorphic::reordering),
    ("swapping", metamorphic::swapping),
    ("another seed", metamorphic::reseeding),
];

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok().map(|text| {
        text.parse()
            .unwrap_or_else(|_| panic!("{name} cannot be '{text}'"))
    })
}

fn seeds() -> Range<u64> {
    let first = setting("RANDOM_SEED").unwrap_or(0);
    first..first + setting("RANDOM_COUNT").unwrap_or(24)
}

fn families() -> Vec<&'static Family> {
    let wanted: Option<String> = setting("RANDOM_FAMILY");
    let chosen: Vec<_> = FAMILIES
        .iter()
        .filter(|family| wanted.as_ref().is_none_or(|name| name == family.name))
        .collect();
    assert!(!chosen.is_empty(), "no family is called {wanted:?}");
    chosen
}

/// The message of a panic, in the library or in an oracle.
fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        panic
            .downcast_ref::<String>()
            .cloned()
            .or(panic.downcast_ref::<&str>().map(|&text| text.into()))
            .unwrap_or_default()
    })
}

/// The answer, or a report on the shrunk problem that an oracle objects to.
fn examine(family: &'static Family, seed: u64) -> Result<Verdict, String> {
    let draft = Draft::new(family, seed);
    let problem = draft.problem();
    let verdict = caught(|| problem.solve());
    for (name, oracle) in ORACLES {
        let judge = |problem: &Problem, verdict| oracle(problem, verdict, &mut Dice(!seed));
        let Err(first) = verdict
            .clone()
            .and_then(|verdict| caught(|| judge(&problem, verdict)))
        else {
            continue;
        };
        let fault =
            |draft: &Draft| caught(|| judge(&draft.problem(), draft.problem().solve())).err();
        let small = shrink::shrink(draft, |draft| fault(draft).is_some());
        let (script, message) = (small.problem().script(), fault(&small).unwrap_or(first));
        return Err(format!(
            "FAULT in {}, seed {seed}, by {name}:\n{script}{message}\n",
            family.name
        ));
    }
    verdict
}

#[test]
fn no_oracle_objects() {
    let mut faults = Vec::new();
    for family in families() {
        match seeds()
            .map(|seed| examine(family, seed))
            .collect::<Result<Vec<_>, _>>()
        {
            Ok(verdicts) => {
                let [sat, unsat, unknown] = [Some(true), Some(false), None]
                    .map(|kind| verdicts.iter().filter(|&&verdict| verdict == kind).count());
                println!(
                    "{}: {sat} sat, {unsat} unsat, {unknown} unknown",
                    family.name
                );
            }
            Err(fault) => faults.push(fault),
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

/// Also gives many more problems to the prover's own checks of models and proofs than the oracles have time for.
#[test]
fn both_answers_are_common_in_each_family() {
    for family in families() {
        let solve = |seed| {
            caught(|| Draft::new(family, seed).problem().solve()).unwrap_or_else(|message| {
                panic!("{}", examine(family, seed).err().unwrap_or(message))
            })
        };
        let verdicts: Vec<Verdict> = (1000..1100).map(solve).collect();
        for kind in [Some(true), Some(false)] {
            let count = verdicts.iter().filter(|&&verdict| verdict == kind).count();
            assert!(
                count >= 10,
                "{} has {count} problems in 100 that are {}",
                family.name,
                word(kind)
            );
        }
    }
}

/// Each file starts with a comment that has the prover's answer, to compare with another's.
#[test]
#[ignore = "writes files to RANDOM_FOLDER"]
fn write_problems() {
    let folder: PathBuf = setting("RANDOM_FOLDER").expect("RANDOM_FOLDER names a folder");
    std::fs::create_dir_all(&folder).unwrap();
    for (family, seed) in families()
        .into_iter()
        .flat_map(|family| seeds().map(move |seed| (family, seed)))
    {
        let problem = Draft::new(family, seed).problem();
        let write = |extension, text| {
            std::fs::write(
                folder.join(format!("{}-{seed}.{extension}", family.name)),
                text,
            )
            .unwrap()
        };
        let answer = caught(|| problem.solve()).map_or("panic", word);
        write(
            "smt2",
            format!("; saturay: {answer}\n{}(check-sat)\n", problem.script()),
        );
        if let Some(text) = tptp::text(&problem) {
            write(
                "p",
                format!(
                    "% saturay: {}\n{text}",
                    caught(|| tptp::solve(&problem, &text)).map_or("panic", word)
                ),
            );
        }
    }
}
