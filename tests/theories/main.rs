//! Reals, datatypes and recursive functions: small cases by hand, and random problems with an
//! oracle.

#[path = "../common/mod.rs"]
mod common;
#[path = "../random/sexp.rs"]
#[allow(dead_code, reason = "the other random tests use the rest")]
mod sexp;

mod cases;
mod evaluate;
mod grammar;

use common::{Dice, attempt, smt};
use evaluate::World;
use grammar::{DATATYPES, FAMILIES, Family, SYMBOLS};
use saturay::Engine;
use sexp::Sexp;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

fn script(formulas: &[Sexp]) -> String {
    let mut text = DATATYPES.to_owned();
    for (name, sort) in SYMBOLS {
        text += &format!("(declare-const {name} {sort})");
    }
    for formula in formulas {
        text += &format!("\n(assert {formula})");
    }
    text + "\n(check-sat)"
}

/// Refutations are checked on the way. A printed model is judged by the tests' own evaluator.
fn answer(family: &Family, formulas: &[Sexp]) -> Option<bool> {
    let script = script(formulas);
    let with_model = script.clone() + "(get-model)";
    let output = if family.is_decided {
        smt(&with_model)
    } else {
        attempt(Engine::Auto, &with_model)?
    };
    match output.split_once('\n') {
        Some(("sat", model)) => {
            let mut world = World::of_model(&Sexp::parse(model));
            for formula in formulas {
                assert_ne!(
                    world.truth(formula),
                    Some(false),
                    "{formula} in {model} of\n{script}"
                );
            }
            Some(true)
        }
        Some(("unsat", _)) => Some(false),
        Some(("unknown", _)) if !family.is_decided => None,
        _ => panic!("{output} for\n{script}"),
    }
}

fn try_family(family: &Family) {
    let first = setting("RANDOM_SEED", 0);
    let mut answers = Vec::new();
    for seed in first..first + setting("RANDOM_COUNT", 40) {
        let dice = &mut Dice(seed);
        let count = 2 + dice.roll(family.facts);
        let formulas: Vec<Sexp> = (0..count).map(|_| family.derive("Fact", dice)).collect();
        // Shown only if the test fails, so that a panic in the solver comes with its problem.
        println!(
            "{}, seed {seed}: {}",
            family.name,
            sexp::joined(&formulas, " ")
        );
        answers.push(answer(family, &formulas));

        // Formulas that are true in some world are satisfiable.
        let mut world = World::random(dice);
        let made_true = |formula: &Sexp| {
            Some(if world.truth(formula)? {
                formula.clone()
            } else {
                Sexp::call("not", [formula.clone()])
            })
        };
        let planted: Vec<Sexp> = formulas.iter().filter_map(made_true).collect();
        assert_ne!(
            answer(family, &planted),
            Some(false),
            "{}",
            script(&planted)
        );
    }
    assert!(
        answers.contains(&Some(true)) && answers.contains(&Some(false)),
        "{}: {answers:?}",
        family.name
    );
}

#[test]
fn no_oracle_objects() {
    let only = std::env::var("RANDOM_FAMILY").ok();
    let mut failed = Vec::new();
    for family in FAMILIES {
        if only.as_ref().is_none_or(|name| name == family.name) {
            let outcome = std::panic::catch_unwind(|| try_family(family));
            failed.extend(outcome.err().map(|_| family.name));
        }
    }
    assert!(failed.is_empty(), "{failed:?}");
}
