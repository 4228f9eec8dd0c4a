//! Bit-vectors: each operator of the language at all small values, cases by hand, and random
//! problems with an oracle.

#[path = "../common/mod.rs"]
mod common;
#[path = "../random/sexp.rs"]
#[allow(dead_code, reason = "the other random tests use the rest")]
mod sexp;

mod cases;
mod evaluate;
mod generate;

use common::{Dice, attempt, options, output, smt};
use evaluate::{Value, World};
use generate::{BINARY, Generator, PREDICATES, UNARY};
use saturay::{Engine, Source};
use sexp::Sexp;

fn seeds(default_count: u64) -> std::ops::Range<u64> {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = setting("RANDOM_SEED", 0);
    first..first + setting("RANDOM_COUNT", default_count)
}

/// Some simplifications are left out while a proof is recorded, so a script is run in both ways.
fn with_and_without_proof(script: &str) -> [String; 2] {
    let mut unchecked = options(Engine::Auto);
    unchecked.check_proofs = false;
    [
        smt(script),
        output(&Source::from_text("test.smt2", script), &unchecked),
    ]
}

#[test]
fn each_operator_has_the_standard_value_at_all_words_of_up_to_four_bits() {
    for width in 1..=4 {
        let indexed = (0..6).flat_map(|count| {
            ["zero_extend", "sign_extend", "rotate_left", "rotate_right"]
                .map(|name| format!("((_ {name} {count}) x)"))
                .into_iter()
                .chain([
                    format!("((_ repeat {}) x)", count + 1),
                    format!("((_ int_to_bv {}) (- (sbv_to_int x) {count}))", count + 1),
                ])
        });
        let unary = UNARY.iter().chain(&[
            "bvredor",
            "bvredand",
            "bvnego",
            "ubv_to_int",
            "bv2nat",
            "sbv_to_int",
        ]);
        let binary = BINARY
            .iter()
            .chain(&PREDICATES)
            .chain(&["bvcomp", "concat"]);
        let applications = indexed
            .chain(unary.map(|name| format!("({name} x)")))
            .chain(binary.map(|name| format!("({name} x y)")));

        for application in applications {
            let mut exceptions = String::new();
            for row in 0..1 << (2 * width) {
                let [x, y] = [row >> width, row].map(|value| Value::word(value, width));
                let mut world = World::from([("x", x.clone()), ("y", y.clone())]);
                let result = world.value(&Sexp::parse(&application));
                exceptions +=
                    &format!("(and (= x {x}) (= y {y}) (distinct {application} {result}))");
            }
            let script = format!(
                "(declare-const x (_ BitVec {width})) (declare-const y (_ BitVec {width})) (assert (or {exceptions})) (check-sat)"
            );
            assert_eq!(smt(&script), "unsat", "{application} at width {width}");
        }
    }
}

/// Adds one fact after another, and compares each answer with trying every world.
fn try_all_worlds(generator: &mut Generator, fact: fn(&mut Generator) -> Sexp, is_decided: bool) {
    let mut answers = Vec::new();
    for seed in seeds(60) {
        generator.dice = Dice(seed);
        let mut worlds = generator.all_worlds();
        let mut script = generator.declarations();
        let mut expected = Vec::new();
        for _ in 0..1 + generator.dice.roll(3) {
            script += generator.dice.pick(&["", "", "(push)"]);
            for _ in 0..1 + generator.dice.roll(3) {
                let formula = fact(generator);
                worlds.retain_mut(|world| world.value(&formula) == Value::Bool(true));
                script += &format!("\n(assert {formula})");
            }
            script += "\n(check-sat)";
            expected.push(if worlds.is_empty() { "unsat" } else { "sat" });
        }
        // Shown only if the test fails, so that a panic in the solver comes with its problem.
        println!("seed {seed}: {script}");
        let outputs = if is_decided {
            with_and_without_proof(&script).to_vec()
        } else {
            Vec::from_iter(attempt(Engine::Auto, &script))
        };
        for output in outputs {
            let agrees =
                |(found, &due): (&str, &&str)| found == due || found == "unknown" && !is_decided;
            assert!(
                output.lines().count() == expected.len()
                    && output.lines().zip(&expected).all(agrees),
                "{output} is not {expected:?} for\n{script}"
            );
        }
        answers.extend(expected);
    }
    assert!(answers.contains(&"sat") && answers.contains(&"unsat"));
}

#[test]
fn narrow_words_agree_with_trying_every_value() {
    try_all_worlds(
        &mut Generator::new(&["x", "y", "z"], &[], 3),
        Generator::fact,
        true,
    );
}

#[test]
fn narrow_memories_agree_with_trying_every_value() {
    try_all_worlds(
        &mut Generator::new(&["x", "y"], &["m", "n"], 2),
        Generator::memory_fact,
        true,
    );
}

#[test]
fn array_properties_agree_with_trying_every_value() {
    try_all_worlds(
        &mut Generator::new(&["x", "y"], &["m"], 3),
        Generator::property,
        true,
    );
}

#[test]
fn copies_and_other_quantifiers_agree_with_trying_every_value() {
    try_all_worlds(
        &mut Generator::new(&["x", "y"], &["m", "n"], 2),
        Generator::quantified,
        false,
    );
}

/// Too wide to try out, and wide enough that products start without circuits.
#[test]
fn wide_facts_that_hold_in_some_world_get_a_true_model() {
    let mut models = 0;
    for seed in seeds(60) {
        let mut generator = Generator::new(&["x", "y", "z"], &[], [17, 32, 60][seed as usize % 3]);
        generator.dice = Dice(seed);
        let mut world = generator.random_world();
        let mut script = generator.declarations();
        let facts = [(); 3].map(|()| generator.fact());
        let facts =
            facts.map(|fact| Sexp::call("=", [Sexp::parse(&world.value(&fact).to_string()), fact]));
        for fact in &facts {
            script += &format!("\n(assert {fact})");
        }
        println!("seed {seed}: {script}");
        let output = attempt(
            Engine::Auto,
            &(script.clone() + "(check-sat) (get-value (x y z))"),
        )
        .unwrap_or_default();
        assert!(!output.starts_with("unsat"), "{script}");
        if let Some(values) = output.strip_prefix("sat") {
            let values = Sexp::parse(values);
            let value = |pair: &Sexp| World::default().value(&pair.args()[0]);
            let mut model =
                World::from([0, 1, 2].map(|at| (["x", "y", "z"][at], value(&values.items()[at]))));
            assert!(
                facts
                    .iter()
                    .all(|fact| model.value(fact) == Value::Bool(true)),
                "{output} for\n{script}"
            );
            models += 1;
        }
    }
    assert!(models > 0);
}
