//! The TPTP language, and clausification against brute force.

mod common;

use common::{Dice, options, status, status_of};
use pretty_assertions::assert_eq;
use saturay::{Engine, Error, Source};

fn claim(formula: &str) -> String {
    status(&format!("tff(claim, conjecture, {formula})."))
}

fn error(problem: &str) -> String {
    let result = saturay::run(
        &Source::from_text("t.p", problem),
        &options(Engine::Auto),
        &mut Vec::new(),
    );
    let Err(Error::Input(error)) = result else {
        panic!("accepted: {problem}")
    };
    format!("{} {error}", status(problem))
}

#[test]
fn connectives_and_names_mean_what_the_standard_says() {
    for theorem in [
        "(p <= q) <=> (q => p)",
        "(p <~> q) <=> ~(p <=> q)",
        "(p ~| q) <=> (~p & ~q)",
        "(p ~& q) <=> (~p | ~q)",
        "'p' => p",
        "'it\\'s' => 'it\\'s'",
        "\"a\" != \"b\"",
        "$distinct(a, b, c) => a != c",
        "~ a = b <=> a != b",
        "![X]: ?[X]: p(X) => ?[Y]: p(Y)",
        "$ite(p, a, a) = a",
    ] {
        assert_eq!(claim(theorem), "Theorem", "{theorem}");
    }
    for falsehood in [
        "a != b",
        "\"a\" != a",
        "(![X]: ?[Y]: r(X, Y)) => ?[Y]: ![X]: r(X, Y)",
    ] {
        assert_eq!(claim(falsehood), "CounterSatisfiable", "{falsehood}");
    }
}

#[test]
fn all_conjectures_must_hold() {
    assert_eq!(
        status("fof(a, axiom, p). fof(b, conjecture, p). fof(c, conjecture, q)."),
        "CounterSatisfiable"
    );
}

#[test]
fn distinct_objects_need_room() {
    for count in [2, 100] {
        let objects: String = (0..count)
            .map(|n| format!("cnf(o, axiom, p(\"{n}\"))."))
            .collect();
        assert_eq!(status(&objects), "Satisfiable");
        assert_eq!(
            status(&format!("{objects} cnf(one, axiom, X = Y).")),
            "Unsatisfiable"
        );
    }
}

#[test]
fn sorts_do_not_leak_into_each_other() {
    let problem =
        "tff(s, type, s: $tType). tff(one, axiom, ![X: s, Y: s]: X = Y). tff(two, axiom, a != b).";
    assert_eq!(status(problem), "Satisfiable");
}

#[test]
fn saturation_never_calls_arithmetic_satisfiable() {
    let problem =
        "tff(f, type, f: $int > $int). tff(a, axiom, ![X: $int]: $product(f(X), f(X)) = 2).";
    assert_eq!(
        status_of(&Source::from_text("t.p", problem), Engine::Superposition),
        "GaveUp"
    );
}

#[test]
fn errors_are_located() {
    assert_eq!(
        error("fof(a, axiom,\r\n p & q | r)."),
        "SyntaxError t.p:2:8: '|' after '&' needs parentheses"
    );
    assert_eq!(
        error("fof(a, axiom, p(X))."),
        "InputError t.p:1:17: the variable X is not quantified"
    );
    assert_eq!(
        error("fof(a, axiom, p)\n"),
        "SyntaxError t.p:1:17: expected '.', found the end of the file"
    );
    assert_eq!(
        error("tff(a, axiom, p(1))."),
        "InputError t.p:1:17: expected a term of type $i, found a term of type $int"
    );
    assert_eq!(
        error("fof(a, axiom, p & p(a))."),
        "InputError t.p:1:19: 'p' takes 0 argument(s), not 1"
    );
    assert_eq!(
        error("thf(a, axiom, p)."),
        "Inappropriate t.p:1:1: higher-order formulas (THF) are not supported"
    );
    assert_eq!(
        error("tff(a, axiom, 1/2 = 0.5)."),
        "Inappropriate t.p:1:21: problems with both $rat and $real, and $is_rat on $real are not supported"
    );
    assert!(error("tff(a, type, f: !>[A: $tType]: A).").contains("TF1"));
    assert!(error("fof(a, axiom, \u{2018}p').").contains("curly quote"));
}

#[test]
fn deep_terms_and_formulas_do_not_overflow_the_stack() {
    let nested = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(100_000), close.repeat(100_000))
    };
    assert_eq!(
        claim(&format!("p => {}", nested("~(", "p", ")"))),
        "Theorem"
    );
    assert_eq!(
        claim(&format!("(![X]: p(X)) => p({})", nested("f(", "a", ")"))),
        "Theorem"
    );
    assert_eq!(
        claim(&format!("(![X]: p({})) => p(a)", nested("f(", "X", ")"))),
        "CounterSatisfiable"
    );
    assert_eq!(
        claim(&format!(
            "(![X]: p(X)) => {}",
            nested("(p(b) & (q | ", "r", "))")
        )),
        "CounterSatisfiable"
    );
}

type Meaning = Box<dyn Fn(usize, &[usize]) -> bool>;

/// A formula over two unary predicates, and the interpretations and assignments that satisfy it.
///
/// Without equality, a model is a non-empty set of the four kinds of individual.
fn monadic(dice: &mut Dice, depth: usize, bound: usize) -> (String, Meaning) {
    if bound > 0 && (depth == 0 || dice.roll(6) == 0) {
        let (predicate, variable) = (dice.roll(2), dice.roll(bound));
        return (
            format!("p{predicate}(X{variable})"),
            Box::new(move |_, kinds| kinds[variable] >> predicate & 1 == 1),
        );
    }
    if bound == 0 || dice.roll(3) == 0 {
        let (is_universal, (text, holds)) = (
            dice.roll(2) == 0,
            monadic(dice, depth.saturating_sub(1), bound + 1),
        );
        let meaning = move |model: usize, kinds: &[usize]| {
            let mut present = (0..4).filter(|kind| model >> kind & 1 == 1);
            present.all(|kind| holds(model, &[kinds, &[kind]].concat()) == is_universal)
                == is_universal
        };
        return (
            format!("{}[X{bound}]: {text}", if is_universal { '!' } else { '?' }),
            Box::new(meaning),
        );
    }
    let (name, table) = dice.pick(&[
        ("&", 0b1000),
        ("|", 0b1110),
        ("=>", 0b1011),
        ("<=>", 0b1001),
        ("<~>", 0b0110),
        ("~|", 0b0001),
    ]);
    let ((left, first), (right, second)) = (
        monadic(dice, depth - 1, bound),
        monadic(dice, depth - 1, bound),
    );
    let meaning = move |model, kinds: &[usize]| {
        table >> (2 * u8::from(first(model, kinds)) + u8::from(second(model, kinds))) & 1 == 1
    };
    (format!("({left} {name} {right})"), Box::new(meaning))
}

#[test]
fn monadic_formulas_agree_with_their_finite_models() {
    let mut answered = 0;
    for seed in 0..300 {
        let dice = &mut Dice(seed);
        let ((axiom, assumed), (conjecture, claimed)) = (monadic(dice, 4, 0), monadic(dice, 4, 0));
        let problem = format!("fof(a, axiom, {axiom}). fof(c, conjecture, {conjecture}).");
        let mut options = options(Engine::Superposition);
        (options.seed, options.time_limit) = (seed, Some(std::time::Duration::from_secs(2)));
        let output = common::output(&Source::from_text("t.p", &problem), &options);
        if !output.contains("Timeout") {
            let has_countermodel = (1..16).any(|model| assumed(model, &[]) && !claimed(model, &[]));
            assert_eq!(
                output.contains("CounterSatisfiable"),
                has_countermodel,
                "{problem}"
            );
            answered += 1;
        }
    }
    assert!(answered > 250);
}

fn proof_of(problem: &str, format: saturay::ProofFormat) -> String {
    let mut options = common::options(saturay::Engine::Instantiation);
    (options.print_proof, options.proof_format) = (true, format);
    common::output(&saturay::Source::from_text("test.p", problem), &options)
}

#[test]
fn a_step_that_needs_distinct_objects_has_their_difference_as_a_parent() {
    let problem =
        r#"fof(goal, conjecture, ? [X, Y] : X != Y). fof(fact, axiom, p("left", "right"))."#;
    let proof = proof_of(problem, saturay::ProofFormat::Native);
    let axiom = proof
        .lines()
        .find(|line| line.contains(r#""left" != "right""#))
        .expect(&proof);
    let name = &axiom[4..axiom.find(',').unwrap()];
    assert!(
        proof
            .lines()
            .any(|line| line.contains("inference(instance") && line.contains(&format!("{name}]"))),
        "{proof}"
    );
}

#[test]
fn the_exported_steps_of_a_problem_are_all_refuted() {
    let problem = "fof(all, axiom, ! [X] : (p(X) => select(X))). fof(one, axiom, p(a)). fof(goal, conjecture, ? [Y] : select(Y)).";
    let proof = proof_of(problem, saturay::ProofFormat::Steps);
    let (_, script) = proof.split_once('\n').unwrap();
    let answers = common::smt(script);
    assert!(
        answers.lines().count() > 1 && answers.lines().all(|line| line == "unsat"),
        "{answers}"
    );
}
