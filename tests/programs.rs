//! Programs, as C and as Horn clauses: the classic array loops, the limits of acceleration, and random flat programs.

mod common;

use common::{Dice, options, output, smt};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

const PRELUDE: &str =
    "int __VERIFIER_nondet_int(); void __VERIFIER_assume(int); void reach_error();
void check_assert(int holds) { if (!holds) reach_error(); }\n";

/// A `main` with a length `n`, a value `v`, counters `i`, `j`, `k`, and arrays `a`, `b`, `c`.
fn c_source(body: &str) -> Source {
    let main = format!(
        "int main() {{ int n = __VERIFIER_nondet_int(), v = __VERIFIER_nondet_int(), i, j, k;
         __VERIFIER_assume(n > 0); int a[n], b[n], c[n];\n{body}\n}}"
    );
    Source::from_text("test.c", PRELUDE.to_owned() + &main)
}

fn c_output(body: &str) -> String {
    output(&c_source(body), &options(Engine::Auto))
}

fn c_verdict(body: &str) -> String {
    c_output(body).lines().next().unwrap().to_owned()
}

fn classification(source: &Source) -> String {
    let mut text = Vec::new();
    saturay::classify(source, &options(Engine::Auto), &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// Clauses over the predicates `p` and `q` of `i f n v a b c`, with a further variable `k`. Each is on a line of its own, from the second.
fn horn(clauses: &[&str]) -> String {
    let sorts = "(Int Int Int Int (Array Int Int) (Array Int Int) (Array Int Int))";
    let variables = "((i Int) (f Int) (n Int) (v Int) (k Int) (a (Array Int Int)) (b (Array Int Int)) (c (Array Int Int)))";
    let line = |clause: &&str| {
        format!(
            "(assert (forall {variables} {}))\n",
            clause.replace('@', "i f n v a b c")
        )
    };
    format!(
        "(set-logic HORN) (declare-fun p {sorts} Bool) (declare-fun q {sorts} Bool)\n{}(check-sat)",
        clauses.iter().map(line).collect::<String>()
    )
}

/// A program in both languages. `?` stands for the right constant, or else for one that makes a bug.
struct Classic {
    name: &'static str,
    c: &'static str,
    horn: &'static [&'static str],
    right_and_wrong: [&'static str; 2],
}

const CLASSICS: [Classic; 8] = [
    Classic {
        name: "initEven",
        c: "for (i = 0; i < n; i += 2) a[i] = v; for (k = 0; k < n; k += ?) check_assert(a[k] == v);",
        horn: &[
            "(p 0 f n v a b c)",
            "(=> (and (p @) (< i n)) (p (+ i 2) f n v (store a i v) b c))",
            "(=> (and (p @) (>= i n) (<= 0 k) (< k n) (= (mod k ?) 0)) (= (select a k) v))",
        ],
        right_and_wrong: ["2", "3"],
    },
    Classic {
        name: "mergeInterleave",
        c: "for (i = 0; i < n; i += 2) c[i] = a[i]; for (i = ?; i < n; i += 2) c[i] = b[i];
            for (k = 0; k < n; k++) check_assert(c[k] == (k % 2 == 0 ? a[k] : b[k]));",
        horn: &[
            "(p 0 f n v a b c)",
            "(=> (and (p @) (< i n)) (p (+ i 2) f n v a b (store c i (select a i))))",
            "(=> (and (p @) (>= i n)) (q ? f n v a b c))",
            "(=> (and (q @) (< i n)) (q (+ i 2) f n v a b (store c i (select b i))))",
            "(=> (and (q @) (>= i n) (<= 0 k) (< k n)) (= (select c k) (select (ite (= (mod k 2) 0) a b) k)))",
        ],
        right_and_wrong: ["1", "3"],
    },
    Classic {
        name: "searching",
        c: "for (i = ?; i < n; i++) if (a[i] == v) break; for (k = 0; k < i && k < n; k++) check_assert(a[k] != v);",
        horn: &[
            "(p ? f n v a b c)",
            "(=> (and (p @) (< i n) (distinct (select a i) v)) (p (+ i 1) f n v a b c))",
            "(=> (and (p @) (or (>= i n) (= (select a i) v))) (q @))",
            "(=> (and (q @) (<= 0 k) (< k i) (= (select a k) v)) false)",
        ],
        right_and_wrong: ["0", "1"],
    },
    Classic {
        name: "copying",
        c: "for (i = n - 1; i >= ?; i--) b[i] = a[i]; for (k = 0; k < n; k++) check_assert(a[k] == b[k]);",
        horn: &[
            "(p (- n 1) f n v a b c)",
            "(=> (and (p @) (>= i ?)) (p (- i 1) f n v a (store b i (select a i)) c))",
            "(=> (and (p @) (< i ?) (<= 0 k) (< k n)) (= (select a k) (select b k)))",
        ],
        right_and_wrong: ["0", "1"],
    },
    Classic {
        name: "comparing",
        c: "j = 1; for (i = 0; i < n; i++) if (a[i] != b[i]) j = ?; if (j) for (k = 0; k < n; k++) check_assert(a[k] == b[k]);",
        horn: &[
            "(p 0 1 n v a b c)",
            "(=> (and (p @) (< i n)) (p (+ i 1) (ite (= (select a i) (select b i)) f ?) n v a b c))",
            "(=> (and (p @) (>= i n) (distinct f 0) (<= 0 k) (< k n)) (= (select a k) (select b k)))",
        ],
        right_and_wrong: ["0", "2"],
    },
    Classic {
        name: "initialising",
        c: "for (i = 0; i < n; i++) a[i] = i < 20000 ? v : ?; for (k = 0; k < n; k++) check_assert(a[k] == v);",
        horn: &[
            "(p 0 f n v a b c)",
            "(=> (and (p @) (< i n)) (p (+ i 1) f n v (store a i (ite (< i 20000) v ?)) b c))",
            "(=> (and (p @) (>= i n) (<= 0 k) (< k n)) (= (select a k) v))",
        ],
        right_and_wrong: ["v", "0"],
    },
    Classic {
        name: "replacing",
        c: "for (i = 0; i < n; i++) if (a[i] < 0) a[i] = ?; for (k = 0; k < n; k++) check_assert(a[k] >= 0);",
        horn: &[
            "(p 0 f n v a b c)",
            "(=> (and (p @) (< i n) (< (select a i) 0)) (p (+ i 1) f n v (store a i ?) b c))",
            "(=> (and (p @) (< i n) (>= (select a i) 0)) (p (+ i 1) f n v a b c))",
            "(=> (and (p @) (>= i n) (<= 0 k) (< k n)) (>= (select a k) 0))",
        ],
        right_and_wrong: ["0", "v"],
    },
    Classic {
        name: "testing",
        c: "for (i = 0; i < n; i++) b[i] = a[i] > ?; for (k = 0; k < n; k++) if (b[k]) check_assert(a[k] > v);",
        horn: &[
            "(p 0 f n v a b c)",
            "(=> (and (p @) (< i n)) (p (+ i 1) f n v a (store b i (ite (> (select a i) ?) 1 0)) c))",
            "(=> (and (p @) (>= i n)) (q 0 f n v a b c))",
            "(=> (and (q @) (< i n) (or (= (select b i) 0) (> (select a i) v))) (q (+ i 1) f n v a b c))",
            "(=> (and (q @) (< i n) (distinct (select b i) 0) (<= (select a i) v)) false)",
        ],
        right_and_wrong: ["v", "7"],
    },
];

#[test]
fn the_classic_programs_are_safe_and_their_bugs_are_replayed() {
    for Classic {
        name,
        c,
        horn: clauses,
        right_and_wrong,
    } in CLASSICS
    {
        for (constant, verdicts) in right_and_wrong
            .into_iter()
            .zip([["safe", "sat"], ["unsafe", "unsat"]])
        {
            // In C, a question mark after a space and before a value is the conditional operator.
            let c = c
                .replace("?;", &format!("{constant};"))
                .replace("?)", &format!("{constant})"));
            let script = horn(clauses).replace('?', constant);
            for (text, verdict) in [c_output(&c), smt(&script)].into_iter().zip(verdicts) {
                assert_eq!(text.lines().next(), Some(verdict), "{name}");
                assert_eq!(
                    text.contains("replayed in"),
                    verdict.starts_with("un"),
                    "{name}: {text}"
                );
            }
            for source in [c_source(&c), Source::from_text("test.smt2", script)] {
                assert!(
                    classification(&source).starts_with("flat array program"),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn a_read_of_a_cell_that_the_loop_has_written_is_not_accelerated() {
    let program = |second: i32| {
        format!(
            "__VERIFIER_assume(n > 2); a[0] = 0;\nfor (i = 0; i < n; i++)\na[i] = a[0] + 1;\ncheck_assert(a[1] != {second});"
        )
    };
    assert_eq!(c_verdict(&program(2)), "unsafe");
    assert_eq!(c_verdict(&program(1)), "safe");
    assert_eq!(
        classification(&c_source(&program(2))),
        "outside\ntest.c:6: the loop is not accelerated: the value written depends on a cell that an earlier \
         iteration may have written\n  line 7: a[i] = a[0] + 1;\n"
    );
}

#[test]
fn other_loops_are_approximated_or_unrolled() {
    let counting = "j = 0; for (i = 0; i < n; i++) if (a[i] == v) j++;";
    assert_eq!(
        c_verdict(&format!("{counting} check_assert(0 <= j && j <= n);")),
        "safe"
    );
    assert_eq!(
        c_verdict(&format!("{counting} check_assert(j != 5);")),
        "unsafe"
    );
    assert_eq!(
        c_verdict("j = 1; for (i = 0; i < n; i++) j = 2 * j; check_assert(j != 1024);"),
        "unsafe"
    );
    assert_eq!(
        c_verdict("for (i = 0; i < n; i++) for (j = 0; j < i; j++) check_assert(j < n);"),
        "safe"
    );
}

#[test]
fn an_inner_loop_is_accelerated_from_its_head() {
    let nested = "for (i = 1; i < n; i++)\nfor (j = i - 1; j >= 0; j--)\nif (a[i] == a[j]) v = 1;\ncheck_assert(v);";
    assert!(classification(&c_source(nested)).ends_with("test.c:6: the loop is accelerated\n"));
}

#[test]
fn extremes_and_last_values_are_exact() {
    let largest = "v = a[0]; j = -1; for (i = 0; i < n; i++) { if (a[i] > v) v = a[i]; if (b[i] == 3) j = i; }";
    assert_eq!(
        c_verdict(&format!(
            "{largest} for (k = 0; k < n; k++) check_assert(a[k] <= v && (k <= j || b[k] != 3));"
        )),
        "safe"
    );
    assert_eq!(
        c_verdict(&format!(
            "{largest} for (k = 0; k < n; k++) check_assert(a[k] < v || j < 1000);"
        )),
        "unsafe"
    );
}

#[test]
fn a_counterexample_names_the_inputs_and_the_line() {
    let text =
        c_output("for (i = 0; i < n; i++) if (a[i] != i + 5) return 0;\ncheck_assert(n != 1000);");
    assert!(
        text.contains("line 3: __VERIFIER_nondet_int() = 1000\n"),
        "{text}"
    );
    assert!(text.contains("i + 5 for 0 <= i <= 999"), "{text}");
    assert!(
        text.contains("\nfails at line 6: check_assert(n != 1000);\nreplayed in "),
        "{text}"
    );
}

#[test]
fn a_run_too_long_to_replay_counts_only_if_its_loops_are_exact() {
    let start = [
        "(p 0 0 n v a b c)",
        "(=> (and (p @) (> i 5000000000) (= (select a 77) 77)) false)",
    ];
    let exact = smt(&horn(&[
        start[0],
        start[1],
        "(=> (p @) (p (+ i 1) f n v (store a i i) b c))",
    ]));
    assert!(
        exact.starts_with("unsat\n")
            && exact.contains("; fails at line 3")
            && exact.contains("not replayed"),
        "{exact}"
    );
    let inexact = horn(&[
        start[0],
        start[1],
        "(=> (and (p @) (>= f 0)) (p (+ i 1) (+ f i) n v (store a i i) b c))",
    ]);
    assert_eq!(common::attempt(Engine::Auto, &inexact), None);
}

#[test]
fn clauses_as_front_ends_emit_them() {
    let script = |bound: i32| {
        format!(
            "(set-logic HORN) (declare-fun start () Bool) (declare-fun fail () Bool) (declare-fun head (Bool Int (Array Int Int)) Bool)
             (assert start)
             (assert (forall ((A Int) (M (Array Int Int)) (F Bool)) (=> (and start (= A 0) F) (head F A M))))
             (assert (forall ((F Bool) (I Int) (J Int) (V Int) (M (Array Int Int)) (N (Array Int Int)) (L Bool) (R Bool))
               (let ((old (select M I)))
                 (=> (and (head F I M) (or L R) (= L (> old 9)) (or (not R) (not L))
                          (or (not L) (= V 9)) (or (not R) (= V old)) (= N (store M I V)) (= J (+ 1 I)))
                     (head F J N)))))
             (assert (not (exists ((I Int) (K Int) (M (Array Int Int)))
               (and (head true I M) (< (- 1) K I) (> (select M K) {bound}) (not fail)))))
             (assert (=> fail false)) (check-sat)"
        )
    };
    assert_eq!(smt(&script(9)), "sat");
    assert!(smt(&script(8)).starts_with("unsat\n"));
}

#[test]
fn what_is_no_linear_program_is_answered_all_the_same() {
    for (clause, reason, answer) in [
        ("(=> (and (p x) (p (+ x 1))) false)", "not linear", "unsat"),
        ("(=> (and (p x) (q x)) false)", "not linear", "sat"),
        ("(or (p x) (q x))", "no Horn clause", "sat"),
        (
            "(=> (and (p x) (forall ((j Int)) (=> (> j x) (> j 1)))) false)",
            "universal quantifier",
            "unsat",
        ),
    ] {
        let script = format!(
            "(set-logic HORN) (declare-fun p (Int) Bool) (declare-fun q (Int) Bool) (assert (p 1)) (assert (p 2))
             (assert (forall ((x Int)) {clause})) (check-sat)"
        );
        assert_eq!(smt(&script).lines().next(), Some(answer), "{clause}");
        let text = classification(&Source::from_text("test.smt2", script));
        assert!(
            text.contains("test.smt2:2: ") && text.contains(reason),
            "{text}"
        );
    }
}

#[test]
fn every_unknown_on_clauses_has_a_reason() {
    let mut options = options(Engine::Auto);
    options.canceller.insert(Default::default()).cancel();
    let script = horn(CLASSICS[1].horn).replace('?', "1");
    let mut text = Vec::new();
    let report = saturay::converse(&mut script.as_bytes(), &options, &mut text).unwrap();
    assert_eq!(text, b"unknown\n");
    assert_eq!(report.remarks()[0], "<stdin>:7: cancelled");
}

const CELLS: usize = 64;

/// The state of a random program, which is run here as it is written.
struct World {
    arrays: [[i64; CELLS]; 3],
    i: i64,
    j: i64,
    v: i64,
}

type Expression = (String, Box<dyn Fn(&World) -> i64>);

fn name(array: usize) -> char {
    ['x', 'y', 'z'][array]
}

/// A value that reads the written array only where it is about to be written.
fn value(dice: &mut Dice, written: usize) -> Expression {
    let (array, constant) = (dice.roll(3), dice.roll(9) as i64);
    match dice.roll(4) {
        0 => (
            format!("i - {constant}"),
            Box::new(move |world| world.i - constant),
        ),
        1 => (
            format!("j + {constant}"),
            Box::new(move |world| world.j + constant),
        ),
        2 if array != written => (
            format!("{}[i + 1]", name(array)),
            Box::new(move |world| world.arrays[array][world.i as usize + 1]),
        ),
        _ => (
            format!("{}[i] + {constant}", name(array)),
            Box::new(move |world| world.arrays[array][world.i as usize] + constant),
        ),
    }
}

fn random_loop(dice: &mut Dice, world: &mut World) -> String {
    let (written, stride, step, [start, end]) = (
        dice.roll(3),
        dice.pick(&[1, 1, 2, 3, -1, -2]),
        dice.pick(&[0, 1, -2]),
        [0, 0].map(|_| 4 + dice.roll(40) as i64),
    );
    let [stored, tested, watched] = [0; 3].map(|_| value(dice, written));
    let (threshold, stop, is_recorded) = (
        dice.pick(&[-99, 3, 12]),
        dice.pick(&[99, 99, 20, 7]),
        dice.roll(3) == 0,
    );
    world.i = start;
    while if stride > 0 {
        world.i < end
    } else {
        world.i > end
    } {
        if watched.1(world) == stop {
            break;
        }
        if tested.1(world) > threshold {
            world.arrays[written][world.i as usize] = stored.1(world);
            world.v = if is_recorded { world.i } else { world.v };
        }
        (world.i, world.j) = (world.i + stride, world.j + step);
    }
    format!(
        "for (i = {start}; i {} {end}; i += {stride}, j += {step}) {{ if ({} == {stop}) break; if ({} > {threshold}) {{ {}[i] = {}; {} }} }}\n",
        if stride > 0 { '<' } else { '>' },
        watched.0,
        tested.0,
        name(written),
        stored.0,
        if is_recorded { "v = i;" } else { "" }
    )
}

#[test]
fn summaries_of_random_flat_programs_agree_with_running_them() {
    for seed in 0..60 {
        let (mut dice, mut world) = (
            Dice(seed),
            World {
                arrays: [[0; CELLS]; 3],
                i: 0,
                j: 0,
                v: 0,
            },
        );
        let mut program = format!("static int x[{CELLS}], y[{CELLS}], z[{CELLS}]; j = v = 0;\n");
        (0..=dice.roll(3)).for_each(|_| program += &random_loop(&mut dice, &mut world));
        let mut facts = vec![format!(
            "i == {} && j == {} && v == {}",
            world.i, world.j, world.v
        )];
        for (array, cell) in (0..12).map(|_| (dice.roll(3), dice.roll(48))) {
            facts.push(format!(
                "{}[{cell}] == {}",
                name(array),
                world.arrays[array][cell]
            ));
        }
        let [holds, fails] =
            ["", "!"].map(|sign| format!("{program}check_assert({sign}({}));", facts.join(" && ")));
        assert!(
            classification(&c_source(&holds)).starts_with("flat array program"),
            "{holds}"
        );
        assert_eq!(c_verdict(&holds), "safe", "{holds}");
        assert_eq!(c_verdict(&fails), "unsafe", "{fails}");
    }
}
