//! Quantifiers: against their expansions over bounded ranges, the procedures against each other, and `classify`.

mod common;

use common::{Dice, expand, options, smt, smt_with, status, ticks_to_refute};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

const DECLARATIONS: &str =
    "(declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-fun f (Int) Int)
    (declare-const m Int) (declare-const n Int) (declare-const v Int) (declare-const p Bool)";

fn decide(assertions: &str) -> String {
    smt_with(
        Engine::Instantiation,
        &format!("{DECLARATIONS} {assertions} (check-sat)"),
    )
}

/// Capitals are ground integers (`N`), arrays (`A`), ground formulas (`B`), and parts of a property:
/// guards on `i` (`G`) and on `j` (`H`), and elements at them (`E`, `F`).
fn part(dice: &mut Dice, sort: &str, has_strides: bool) -> String {
    let shape = dice.pick::<&str>(match sort {
        "N" => &["m", "n", "0", "2", "(+ m 1)", "v"],
        "A" => &["a", "a", "b", "(store a N N)"],
        "B" => &[
            "(= (select A N) N)",
            "(< (select A N) (f N))",
            "(= A A)",
            "(distinct A A)",
            "(< N N)",
            "(> (select A N) (select A N))",
        ],
        "G" if has_strides => &["(= (mod i 2) 1)", "((_ divisible 3) (+ i N))", "(< i N)"],
        "G" => &[
            "(<= N i)",
            "(< i N)",
            "(distinct i N)",
            "(<= (* 2 i) N)",
            "true",
        ],
        "H" => &["(<= N j)", "(> N j)", "true"],
        "E" => &["(select A i)", "(select A i)", "(f i)"],
        _ => &["(select A j)", "(f j)"],
    });
    expand(shape, |inner| part(dice, inner, has_strides))
}

/// The bodies of properties that may share their arrays, by fragment.
const FRAGMENTS: [(&[&str], bool); 3] = [
    (
        &[
            "(=> (and G H (<= i j)) (<= E F))",
            "(=> G (= E E))",
            "(or (not G) (> E N))",
            "(=> (and G H) (< E F))",
        ],
        false,
    ),
    (
        &[
            "(=> (and G H) (= E F))",
            "(=> G (distinct E N))",
            "(=> (and G H) (> E F))",
        ],
        true,
    ),
    (
        &[
            "(=> G (= E (+ i N)))",
            "(=> G (< E i E))",
            "(ite G (= (* 2 E) i) (> E E))",
            "(=> G (<= E N))",
        ],
        true,
    ),
];

fn bodies(dice: &mut Dice, (shapes, has_strides): (&[&str], bool)) -> Vec<String> {
    (0..3)
        .map(|_| expand(dice.pick(shapes), |inner| part(dice, inner, has_strides)))
        .collect()
}

/// Puts the properties under some Boolean structure, beside ground facts.
fn problem(seed: u64, properties: &[String]) -> String {
    let dice = &mut Dice(seed);
    let frames = [
        "#",
        "#",
        "#",
        "(not #)",
        "(xor p #)",
        "(or B #)",
        "(= v (ite # 0 1))",
    ];
    let assertion = |property: &String| {
        format!(
            "(assert {})",
            expand(dice.pick(&frames), |inner| part(dice, inner, false)).replace('#', property)
        )
    };
    properties.iter().map(assertion).collect::<String>()
        + &format!(
            "(assert {}) (assert {})",
            part(dice, "B", false),
            part(dice, "B", false)
        )
}

#[test]
fn bounded_properties_agree_with_their_expansions() {
    let mut answers = Vec::new();
    for seed in 0..300 {
        let bodies = bodies(&mut Dice(seed), FRAGMENTS[seed as usize % 3]);
        let quantified = |body: &String| {
            format!("(forall ((i Int) (j Int)) (=> (and (<= 0 i 3) (<= 0 j 3)) {body}))")
        };
        let expanded = |body: &String| {
            format!(
                "(and {})",
                (0..16)
                    .map(|n| format!("(let ((i {}) (j {})) {body})", n % 4, n / 4))
                    .collect::<String>()
            )
        };
        let assertions = problem(seed, &bodies.iter().map(quantified).collect::<Vec<_>>());
        answers.push(decide(&assertions));
        assert_eq!(
            answers[seed as usize],
            decide(&problem(
                seed,
                &bodies.iter().map(expanded).collect::<Vec<_>>()
            )),
            "{assertions}"
        );
    }
    assert!((50..250).contains(&answers.iter().filter(|answer| *answer == "sat").count()));
}

#[test]
fn unbounded_properties_are_always_decided() {
    for seed in 1000..1300 {
        let bodies = bodies(&mut Dice(seed), FRAGMENTS[seed as usize % 3]);
        let assertions = problem(
            seed,
            &bodies
                .iter()
                .map(|body| format!("(forall ((i Int) (j Int)) {body})"))
                .collect::<Vec<_>>(),
        );
        assert!(
            ["sat", "unsat"].contains(&&*decide(&assertions)),
            "{assertions}"
        );
    }
}

#[test]
fn projection_and_sat_mono_agree_where_both_apply() {
    // Always true, but it relates indexes to elements of every array.
    let mixing = "(assert (forall ((i Int)) (let ((sum (+ (select a i) (select b i) (f i)))) (or (< sum i) (< i (+ sum 5))))))";
    for seed in 0..150 {
        let bodies = bodies(
            &mut Dice(seed),
            (
                &["(=> G (distinct E N))", "(=> G (< E E))", "(=> G (= E N))"],
                seed % 2 == 0,
            ),
        );
        let assertions = problem(
            seed,
            &bodies
                .iter()
                .map(|body| format!("(forall ((i Int)) {body})"))
                .collect::<Vec<_>>(),
        );
        assert_eq!(
            decide(&assertions),
            decide(&format!("{assertions} {mixing}")),
            "{assertions}"
        );
    }
}

#[test]
fn alternations_agree_with_their_expansions() {
    fn formula(dice: &mut Dice, scope: &[&str]) -> [String; 2] {
        let Some(&bound) = ["x", "y", "z"]
            .get(scope.len() - 2)
            .filter(|_| scope.len() == 2 || dice.roll(4) > 0)
        else {
            let sum: String = scope
                .iter()
                .map(|name| format!(" (* {} {name})", dice.roll(9) as i64 - 4))
                .collect();
            let atom = dice
                .pick(&[
                    "(< (+#) 2)",
                    "(= (+#) 1)",
                    "(= (mod (+#) 3) 1)",
                    "(<= (div (+#) 2) (mod m 20))",
                    "(> (abs (+#)) 3)",
                ])
                .replace('#', &sum);
            return [atom.clone(), atom];
        };
        let ([left, right], connective) = (
            [(); 2].map(|()| formula(dice, &[scope, &[bound]].concat())),
            dice.pick(&["and", "or", "xor"]),
        );
        let [body, expanded] =
            [0, 1].map(|form| format!("({connective} {} {})", left[form], right[form]));
        let cases: String = (-2..=2)
            .map(|value| format!("(let (({bound} {value})) {expanded})"))
            .collect();
        match dice.roll(2) {
            0 => [
                format!("(forall (({bound} Int)) (=> (<= -2 {bound} 2) {body}))"),
                format!("(and {cases})"),
            ],
            _ => [
                format!("(exists (({bound} Int)) (and (<= -2 {bound} 2) {body}))"),
                format!("(or {cases})"),
            ],
        }
    }
    for seed in 0..100 {
        let [quantified, expanded] = formula(&mut Dice(seed), &["m", "n"]);
        let script = format!(
            "{DECLARATIONS} (assert (<= -3 m n 3)) (assert (xor {quantified} {expanded})) (check-sat)"
        );
        let mut options = common::options(Engine::Instantiation);
        // The subproofs for such alternations take a second each.
        options.check_proofs = seed < 5;
        assert_eq!(
            common::output(&saturay::Source::from_text("test.smt2", script), &options),
            "unsat",
            "{quantified}"
        );
    }
}

#[test]
fn a_model_has_few_pieces_however_long_the_array() {
    let script = "(declare-const a (Array Int Int))
        (assert (forall ((i Int)) (=> (<= 0 i 1000000000) (= (select a i) (ite (= (mod i 2) 0) (* 3 i) 7)))))
        (check-sat) (get-value ((select a 999999998) (select a 999999999) (exists ((i Int)) (= (select a i) 30)))) (get-model)";
    let output = smt(script);
    assert!(
        output.contains("999999998) 2999999994) ((select a 999999999) 7)")
            && output.contains("30)) true)"),
        "{output}"
    );
    assert!(
        output.contains("(lambda ((i Int))") && output.len() < 700,
        "{output}"
    );
}

#[test]
fn the_fragments_are_recognised_in_tptp() {
    let sorted = "tff(a, type, a: $int > $int). tff(s, axiom, ![I: $int, J: $int]: ($lesseq(I, J) => $lesseq(a(I), a(J)))).";
    assert_eq!(
        status(&format!(
            "{sorted} tff(c, conjecture, $lesseq(a(1), a(5)))."
        )),
        "Theorem"
    );
    assert_eq!(
        status(&format!("{sorted} tff(c, conjecture, $less(a(1), a(5))).")),
        "CounterSatisfiable"
    );
}

fn classify(formula: &str) -> String {
    let (script, mut output) = (
        format!("{}\n(assert {formula})", DECLARATIONS.replace('\n', "")),
        Vec::new(),
    );
    saturay::classify(
        &Source::from_text("t.smt2", script),
        &options(Engine::Auto),
        &mut output,
    )
    .unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn classify_names_the_fragment() {
    for (formula, fragment) in [
        ("(< m n)", "quantifier-free"),
        (
            "(forall ((x Int)) (exists ((y Int)) (< x (* 2 y) (+ x m))))",
            "Presburger arithmetic",
        ),
        (
            "(forall ((i Int) (j Int)) (=> (< m i j n) (<= (f i) (f j))))",
            "array property fragment",
        ),
        (
            "(forall ((i Int)) (=> (<= 1 i n) (= (select a (- i 1)) (select a i))))",
            "array property fragment",
        ),
        (
            "(forall ((i Int)) (< (select a (+ i m)) (select b (+ m i))))",
            "array property fragment",
        ),
        (
            "(forall ((i Int) (j Int)) (=> (= (mod i 2) 0) (<= (f i) (f j))))",
            "monic flat array properties",
        ),
        (
            "(forall ((i Int)) (< (select a i) i))",
            "flat array properties with one variable",
        ),
        (
            "(forall ((i Int)) (=> (= (mod i 2) 0) (<= (f i) (f (+ i 1)))))",
            "outside",
        ),
        (
            "(forall ((i Int)) (=> (distinct i m) (<= (f i) (f (+ i 1)))))",
            "outside",
        ),
        (
            "(and (forall ((i Int)) (< (f i) i)) (forall ((i Int) (j Int)) (=> (<= i j) (<= (f i) (f j)))))",
            "outside",
        ),
    ] {
        assert_eq!(
            classify(formula).lines().next(),
            Some(fragment),
            "{formula}"
        );
    }
}

#[test]
fn outside_the_fragments_the_subterm_is_named() {
    let formula = "(forall ((i Int) (j Int)) (=> (< i j) (< (f i) (f j))))";
    let output = classify(formula);
    assert!(
        output.starts_with("outside\nt.smt2:2:39: at ")
            && output.contains("hint: guard with i <= j"),
        "{output}"
    );
    let output = decide(&format!(
        "(set-option :timeout 1000) (assert {formula}) (assert (forall ((i Int)) (< 0 (f i)))) (check-sat) (get-info :reason-unknown) (reset)"
    ));
    assert!(
        output.starts_with("unknown") && output.contains("hint: guard with i <= j"),
        "{output}"
    );
}

#[test]
fn an_array_inside_another_is_outside_and_fails_no_check() {
    let output = decide(
        "(declare-const rows (Array Int (Array Int Int))) (assert (= (store rows 1 b) rows)) (assert (forall ((i Int)) (< (select b i) i))) (check-sat) (get-info :reason-unknown) (reset)",
    );
    assert!(
        output.starts_with("unknown") && output.contains("is put inside another"),
        "{output}"
    );
}

#[test]
fn arrays_that_differ_only_in_unread_cells_stay_different() {
    let ones = "((as const (Array Int Int)) 1)";
    for apart in [
        format!("(distinct b {ones})"),
        format!("(distinct (digest b) (digest {ones}))"),
    ] {
        for (most, answer) in [(2, "sat"), (1, "unsat")] {
            let script = format!(
                "(declare-fun digest ((Array Int Int)) Int) (assert (= (select b 5) 1)) (assert {apart})
                 (assert (forall ((i Int)) (<= 1 (select b i) {most})))"
            );
            assert_eq!(decide(&script), answer, "{script}");
        }
    }
}

#[test]
fn a_function_of_arrays_may_be_applied_to_its_own_result() {
    let script =
        "(declare-fun digest ((Array Int Int)) Int) (assert (forall ((i Int)) (< (select b i) i)))
        (assert (< (digest b) (digest (store b 0 (digest b)))))";
    assert_eq!(decide(script), "sat");
}

#[test]
fn a_function_of_arrays_under_a_quantifier_is_outside() {
    let script =
        "(declare-sort I 0) (declare-const rows (Array I (Array I Int))) (declare-const c (Array I Int))
        (declare-fun digest ((Array I Int)) Int) (declare-const x I) (declare-const y I) (declare-const z I)
        (assert (forall ((i I)) (or (= i z) (= (digest (select rows i)) (select c i)))))
        (assert (distinct x y z)) (assert (distinct (select c x) 0 (digest c)))";
    let mut output = Vec::new();
    saturay::classify(
        &Source::from_text("t.smt2", script),
        &options(Engine::Auto),
        &mut output,
    )
    .unwrap();
    let output = String::from_utf8(output).unwrap();
    assert!(
        output.starts_with("outside") && output.contains("a function of arrays"),
        "{output}"
    );
}

#[test]
fn work_is_linear_in_a_chain_of_arrays() {
    let ticks = |last: usize| {
        let arrays: String = (0..=last)
            .map(|k| format!("(declare-const a{k} (Array Int Int))"))
            .collect();
        let order: String = (0..last)
            .map(|k| format!(" (<= (select a{k} i) (select a{} i))", k + 1))
            .collect();
        ticks_to_refute(&format!(
            "{arrays} (declare-const j Int) (assert (forall ((i Int)) (=> (<= 0 i) (and{order}))))
             (assert (and (<= 0 j) (> (select a0 j) (select a{last} j)))) (check-sat)"
        ))
    };
    assert!(ticks(300) < 20 * ticks(30));
}
