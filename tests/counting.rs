//! Sets, multisets, counting and Skolem arithmetic, against brute force on small universes.

mod common;

use common::{Dice, brute_force, expand, options, smt, ticks_to_refute};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};
use std::rc::Rc;

/// Two sets and a Boolean array within `0..3`, as bits, and two integers in `0..3`.
struct World {
    sets: [u32; 2],
    flags: u32,
    numbers: [i64; 2],
}

type Meaning<T> = Rc<dyn Fn(&World) -> T>;

const SMALL_WORLD: &str = "
    (declare-const s0 (Set Int)) (declare-const s1 (Set Int)) (declare-const flags (Array Int Bool))
    (declare-const n0 Int) (declare-const n1 Int)
    (assert (and (set.subset (set.union s0 s1) (set.range 0 2)) (<= 0 n0 2) (<= 0 n1 2)))";

fn set(dice: &mut Dice, depth: usize) -> (String, Meaning<u32>) {
    let (choice, n) = (dice.roll(if depth == 0 { 4 } else { 10 }), dice.roll(2));
    if choice < 4 {
        return match choice {
            0 => (
                format!("(set.singleton n{n})"),
                Rc::new(move |w| 1 << w.numbers[n]),
            ),
            1 => (
                "(set.range n0 n1)".into(),
                Rc::new(|w| {
                    (w.numbers[0]..=w.numbers[1])
                        .map(|member| 1 << member)
                        .sum()
                }),
            ),
            _ => (format!("s{n}"), Rc::new(move |w| w.sets[n])),
        };
    }
    let ((left, a), (right, b)) = (set(dice, depth - 1), set(dice, depth - 1));
    match choice {
        4 => (
            format!("(union {left} {right})"),
            Rc::new(move |w| a(w) | b(w)),
        ),
        5 => (
            format!("(set.intersect {left} {right})"),
            Rc::new(move |w| a(w) & b(w)),
        ),
        6 => (
            format!("(set.minus {left} {right})"),
            Rc::new(move |w| a(w) & !b(w)),
        ),
        7 => (
            format!("(set.insert n{n} {left})"),
            Rc::new(move |w| a(w) | 1 << w.numbers[n]),
        ),
        8 => (
            format!("(set.filter (lambda ((i Int)) (select (store flags n{n} true) i)) {left})"),
            Rc::new(move |w| a(w) & (w.flags | 1 << w.numbers[n])),
        ),
        _ => (
            format!("(set.filter (lambda ((i Int)) (xor (< i n{n}) (select flags i))) {left})"),
            Rc::new(move |w| a(w) & (w.flags ^ ((1 << w.numbers[n]) - 1))),
        ),
    }
}

fn literal(dice: &mut Dice) -> (String, Meaning<bool>) {
    let ((left, a), (right, b), n) = (set(dice, 2), set(dice, 1), dice.roll(2));
    let (atom, holds): (String, Meaning<bool>) = match dice.roll(6) {
        0 => (
            format!("(= {left} {right})"),
            Rc::new(move |w| a(w) == b(w)),
        ),
        1 => (
            format!("(set.subset {left} {right})"),
            Rc::new(move |w| a(w) & !b(w) == 0),
        ),
        2 => (
            format!("(set.member n{n} {left})"),
            Rc::new(move |w| a(w) >> w.numbers[n] & 1 == 1),
        ),
        3 => (
            format!("(= (set.card {left}) n{n})"),
            Rc::new(move |w| i64::from(a(w).count_ones()) == w.numbers[n]),
        ),
        4 => (
            format!("(set.is_empty {left})"),
            Rc::new(move |w| a(w) == 0),
        ),
        _ => (
            format!("(< (set.size {left}) (card {right}))"),
            Rc::new(move |w| a(w).count_ones() < b(w).count_ones()),
        ),
    };
    if dice.roll(3) > 0 {
        (atom, holds)
    } else {
        (format!("(not {atom})"), Rc::new(move |w| !holds(w)))
    }
}

#[test]
fn sets_and_counts_agree_with_brute_force() {
    let world = |code: u32| World {
        sets: [code % 8, code / 8 % 8],
        flags: code / 64 % 8,
        numbers: [code / 512 % 3, code / 1536].map(i64::from),
    };
    let worlds: Vec<World> = (0..4608).map(world).collect();
    for seed in 0..300 {
        let dice = &mut Dice(seed);
        let literals: Vec<_> = (0..4).map(|_| literal(dice)).collect();
        let answer = |count: usize| brute_force(&worlds, &literals[..count]);
        let [p, q, r, s] = [0, 1, 2, 3].map(|n| &literals[n].0);
        let script = format!(
            "{SMALL_WORLD} (assert (and {p} {q})) (push 1) (assert (and {r} {s})) (check-sat) (pop 1) (check-sat)"
        );
        assert_eq!(
            smt(&script),
            format!("{}\n{}", answer(4), answer(2)),
            "{script}"
        );
    }
}

/// A member (`E`), set (`S`), multiset (`M`), integer (`N`) or formula (`B`).
fn term(dice: &mut Dice, sort: &str, depth: usize) -> String {
    let shapes: &[&str] = match sort {
        "E" => &["x", "y", "(select a E)"],
        "S" => &[
            "s",
            "t",
            "(g E)",
            "(set.union S S)",
            "(set.inter S S)",
            "(set.complement S)",
            "(set.insert E S)",
            "(set.filter (lambda ((i T)) (= (f i) k)) S)",
        ],
        "M" => &[
            "m",
            "(bag x k)",
            "(bag.union_disjoint M M)",
            "(bag.union_max M M)",
            "(bag.inter_min M M)",
            "(bag.difference_subtract M M)",
            "(bag.difference_remove M M)",
            "(bag.setof M)",
        ],
        "N" => &[
            "k",
            "100000",
            "(set.card S)",
            "(set.card S)",
            "(+ N N)",
            "(bag.count E M)",
        ],
        _ => &[
            "p",
            "p",
            "(= S S)",
            "(set.subset S S)",
            "(set.member E S)",
            "(< N N)",
            "(= N N)",
            "(= M M)",
            "(bag.subbag M M)",
            "(bag.member E M)",
        ],
    };
    let shape = if depth == 0 {
        shapes[dice.roll(2)]
    } else {
        dice.pick(shapes)
    };
    expand(shape, |part| {
        if part == "T" {
            "Item".into()
        } else {
            term(dice, part, depth - 1)
        }
    })
}

#[test]
fn every_member_sort_is_decided() {
    for seed in 0..300 {
        let dice = &mut Dice(seed);
        let member = dice.pick(&[
            "(declare-sort Item 0)",
            "(define-sort Item () Bool)",
            "(define-sort Item () Int)",
        ]);
        let assertions: String = (0..4)
            .map(|_| format!("(assert (xor p {}))", term(dice, "B", 3)))
            .collect();
        let script = format!(
            "{member} (declare-const s (Set Item)) (declare-const t (Set Item)) (declare-const m (Bag Item)) (declare-const x Item)
             (declare-const y Item) (declare-const k Int) (declare-const p Bool) (declare-const a (Array Item Item))
             (declare-fun f (Item) Int) (declare-fun g (Item) (Set Item)) {assertions} (check-sat) (get-info :reason-unknown)"
        );
        let output = smt(&script);
        assert!(
            ["sat", "unsat"].contains(&output.lines().next().unwrap()),
            "{output} on {script}"
        );
    }
}

#[test]
fn skolem_arithmetic_finds_what_brute_force_does() {
    let mut refuted = 0;
    for seed in 0..200 {
        let dice = &mut Dice(seed);
        let mut product = || {
            (0..2 + dice.roll(2))
                .map(|_| dice.pick(&[0, 0, 1, 1, 2, 6]))
                .collect::<Vec<i64>>()
        };
        let atoms: Vec<_> = (0..3)
            .map(|n| {
                (
                    product(),
                    product(),
                    (seed >> n) % 2 == 0,
                    (seed >> (n + 3)) % 2 == 0,
                )
            })
            .collect();
        let text = |factors: &[i64]| {
            format!(
                "(*{})",
                factors
                    .iter()
                    .map(|&f| if f < 2 {
                        format!(" x{f}")
                    } else {
                        format!(" {f}")
                    })
                    .collect::<String>()
            )
        };
        let assertion = |(left, right, divides, positive): &(Vec<i64>, Vec<i64>, bool, bool)| {
            let atom = if *divides {
                format!("(= (mod {} {}) 0)", text(left), text(right))
            } else {
                format!("(= {} {})", text(left), text(right))
            };
            format!("(assert (= {positive} {atom}))")
        };
        let holds = |unknowns: [i64; 2]| {
            let value = |factors: &[i64]| {
                factors
                    .iter()
                    .map(|&f| if f < 2 { unknowns[f as usize] } else { f })
                    .product::<i64>()
            };
            atoms.iter().all(|(left, right, divides, positive)| {
                *positive
                    == if *divides {
                        value(left) % value(right) == 0
                    } else {
                        value(left) == value(right)
                    }
            })
        };
        let script = format!(
            "(declare-const x0 Int) (declare-const x1 Int) (assert (and (> x0 0) (>= x1 1))) {} (check-sat)",
            atoms.iter().map(assertion).collect::<String>()
        );
        let answer = smt(&script);
        refuted += usize::from(answer == "unsat");
        // A `sat` has been checked on the numbers, which may be larger than those tried here.
        assert!(
            answer == "sat"
                || answer == "unsat"
                    && !(0..3600).any(|code| holds([1 + code % 60, 1 + code / 60])),
            "{answer} on {script}"
        );
    }
    assert!((40..160).contains(&refuted));
}

#[test]
fn a_huge_set_is_a_few_ranges() {
    let output = smt("(declare-const s (Set Int)) (assert (set.subset s (set.range 5 1000000005))) (assert (= (set.card s) 1000000000))
        (assert (not (set.member 9 s))) (check-sat) (get-model) (get-value ((set.card (set.inter s (set.range 0 99)))))");
    assert!(
        output.contains(
            "(define-fun s () (Set Int) (set.union (set.range 5 8) (set.range 10 1000000005)))"
        ) && output.ends_with(" 94))"),
        "{output}"
    );
}

#[test]
fn classify_knows_the_fragments() {
    let classify = |formula: &str| {
        let script = format!(
            "(declare-const s (Set Int)) (declare-const x Int) (declare-const y Int) (declare-const a (Array Int Int)) (assert {formula})"
        );
        let mut output = Vec::new();
        saturay::classify(
            &Source::from_text("t.smt2", script),
            &options(Engine::Auto),
            &mut output,
        )
        .unwrap();
        String::from_utf8(output)
            .unwrap()
            .lines()
            .next()
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        classify("(set.subset s (set.range x y))"),
        "finite sets and multisets"
    );
    assert_eq!(
        classify("(< x (set.card (set.filter (lambda ((i Int)) (< (select a i) y)) s)))"),
        "sets and arrays with cardinalities"
    );
    assert_eq!(
        classify("(and (> x 0) (> y 0) (= (* x x) (* 2 y)))"),
        "Skolem arithmetic"
    );
    assert_eq!(classify("(and (> x 0) (= (* x x) (* 2 y)))"), "outside");
    assert_eq!(
        classify(
            "(< x (set.card (set.filter (lambda ((i Int)) (< (select a i) (select a (+ i 1)))) s)))"
        ),
        "outside"
    );
    assert!(smt("(declare-const r (Relation Int Int))").contains("relations are not supported"));
}

#[test]
fn what_is_said_of_a_sort_holds_of_the_members_that_a_count_adds() {
    let declarations = "(declare-sort I 0) (declare-const x I) (declare-const y I) (declare-const s (Set I))
        (declare-fun r (I) Bool) (declare-const a (Array I Bool)) (declare-fun digest ((Array I Bool)) Bool)";
    for (fact, answer) in [
        ("(forall ((i I)) (or (= i x) (= i y)))", "unsat"),
        ("(forall ((i I) (j I)) (= i j))", "unsat"),
        ("(forall ((i I)) (r i))", "sat"),
        (
            "(= (store ((as const (Array I Int)) 0) x 1) ((as const (Array I Int)) 1))",
            "unsat",
        ),
        ("(= a ((as const (Array I Bool)) (digest a)))", "sat"),
    ] {
        let script =
            format!("{declarations} (assert {fact}) (assert (= (set.card s) 3)) (check-sat)");
        assert_eq!(smt(&script), answer, "{fact}");
    }
}

#[test]
fn a_filtered_array_may_be_compared_with_a_cell_of_another() {
    let declarations = "(declare-const a (Array Int Int)) (declare-const b (Array Int Int))
        (declare-const rows (Array Int (Array Int Int))) (declare-const y Int)
        (declare-const s (Set Int)) (declare-const t (Set Int))
        (assert (distinct (select a 5) (select b 5)))
        (assert (= t (set.filter (lambda ((i Int)) (= 7 (select b i))) s)))";
    for (fact, answer) in [
        ("(distinct b (select rows y))", "sat"),
        ("(and (= b (select rows y)) (set.member 3 t))", "sat"),
        (
            "(and (= b (select rows y)) (set.member 1 t) (= (select (select rows y) 1) 8))",
            "unsat",
        ),
    ] {
        assert_eq!(
            smt(&format!("{declarations} (assert {fact}) (check-sat)")),
            answer,
            "{fact}"
        );
    }
}

#[test]
fn results_at_equal_arguments_have_one_size() {
    let script = "(declare-const k Int) (declare-const m Int) (declare-fun near (Int) (Set Int))
        (assert (= (set.card (near m)) 0)) (assert (= (set.card (near k)) 2)) (assert (<= m k)) (check-sat)
        (assert (<= k m)) (check-sat)";
    assert_eq!(smt(script), "sat\nunsat");
}

#[test]
fn a_small_model_names_the_members_that_a_count_adds() {
    let model = smt(
        "(declare-sort I 0) (declare-fun r (I) Bool) (declare-const s (Set I))
        (assert (= (set.card (set.filter (lambda ((i I)) (r i)) s)) 3)) (check-sat) (get-model)",
    );
    assert!(
        model.contains("(as @I_2 I)") && !model.contains("@position"),
        "{model}"
    );
}

#[test]
fn work_is_at_most_quadratic_in_the_sets_of_a_count() {
    let ticks = |sets: usize| {
        let each = |line: &str| {
            (0..sets)
                .map(|n| line.replace('#', &format!("s{n}")))
                .collect::<String>()
        };
        let (sets, names, sizes) = (
            each("(declare-const # (Set Int))"),
            each(" #"),
            each(" (set.card #)"),
        );
        ticks_to_refute(&format!(
            "{sets} (assert (> (set.card (set.union{names})) (+{sizes}))) (check-sat)"
        ))
    };
    assert!(ticks(240) < 9 * ticks(80));
}

#[test]
fn products_whose_values_keep_growing_come_to_an_end() {
    let answer =
        smt("(declare-const q Bool) (declare-const k Int) (declare-const m Int) (declare-const n Int)
        (assert (< (+ n 0) (* 2 n))) (assert (= (* 3 2) (mod m (+ m 2))))
        (assert (<= (+ n n) (* k k))) (assert (or q (not (<= k n)))) (check-sat) (get-info :reason-unknown)");
    assert!(
        answer.starts_with("sat") || answer.contains("incomplete"),
        "{answer}"
    );
}
