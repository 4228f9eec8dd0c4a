//! Random ground formulas against brute force, and scripts against their queries solved afresh.

mod common;

use common::{Dice, attempt, smt, smt_with, status};
use pretty_assertions::assert_eq;
use saturay::Engine;
use std::rc::Rc;

/// Every unknown is in `0..3`, and arrays and the function are used at those places only.
struct World {
    scalars: [i64; 2],
    tables: [[i64; 3]; 2],
}

type Meaning<T> = Rc<dyn Fn(&World) -> T>;

const DECLARATIONS: &str = "
    (declare-const x0 Int) (declare-const x1 Int) (declare-const a (Array Int Int)) (declare-fun f (Int) Int)
    (define-fun small ((n Int)) Bool (<= 0 n 2))
    (assert (and (small x0) (small x1) (small (f 0)) (small (f 1)) (small (f 2))))
    (assert (and (small (select a 0)) (small (select a 1)) (small (select a 2))))";

fn array(dice: &mut Dice, depth: usize) -> (String, Meaning<[i64; 3]>) {
    if depth == 0 || dice.roll(3) == 0 {
        return ("a".into(), Rc::new(|world| world.tables[0]));
    }
    let ((below, old), (index, at), (value, new)) = (
        array(dice, depth - 1),
        small(dice, depth - 1),
        small(dice, depth - 1),
    );
    let meaning = move |world: &World| {
        let mut cells = old(world);
        cells[at(world) as usize] = new(world);
        cells
    };
    (format!("(store {below} {index} {value})"), Rc::new(meaning))
}

fn small(dice: &mut Dice, depth: usize) -> (String, Meaning<i64>) {
    let choice = dice.roll(if depth == 0 { 4 } else { 10 });
    if choice < 3 {
        return (
            format!("x{}", choice % 2),
            Rc::new(move |world| world.scalars[choice % 2]),
        );
    } else if choice == 3 {
        let value = dice.roll(3) as i64;
        return (value.to_string(), Rc::new(move |_| value));
    }
    let ((left, l), (right, r)) = (small(dice, depth - 1), small(dice, depth - 1));
    match choice {
        4 => (
            format!("(f {left})"),
            Rc::new(move |w| w.tables[1][l(w) as usize]),
        ),
        5 => (
            format!("(mod (- {left} (* 2 {right})) 3)"),
            Rc::new(move |w| (l(w) - 2 * r(w)).rem_euclid(3)),
        ),
        6 => (
            format!("(abs (div (- {left} {right} 2) (- 2)))"),
            Rc::new(move |w| (l(w) - r(w) - 2).div_euclid(-2).abs()),
        ),
        7 => {
            let (condition, holds) = formula(dice, depth - 1);
            (
                format!("(ite {condition} {left} {right})"),
                Rc::new(move |w| if holds(w) { l(w) } else { r(w) }),
            )
        }
        _ => {
            let (text, cells) = array(dice, depth);
            (
                format!("(select {text} {left})"),
                Rc::new(move |w| cells(w)[l(w) as usize]),
            )
        }
    }
}

fn formula(dice: &mut Dice, depth: usize) -> (String, Meaning<bool>) {
    let choice = dice.roll(if depth == 0 { 3 } else { 7 });
    if choice < 3 {
        let ((left, l), (right, r)) = (small(dice, depth), small(dice, depth));
        return match choice {
            0 => (
                format!("(= {left} {right})"),
                Rc::new(move |w| l(w) == r(w)),
            ),
            1 => (format!("(< {left} {right})"), Rc::new(move |w| l(w) < r(w))),
            _ => (
                format!("(<= (* {left} {right}) (+ {left} 1))"),
                Rc::new(move |w| l(w) * r(w) <= l(w) + 1),
            ),
        };
    } else if choice == 3 {
        let ((left, l), (right, r)) = (array(dice, depth + 1), array(dice, depth));
        return (
            format!("(= {left} {right})"),
            Rc::new(move |w| l(w) == r(w)),
        );
    }
    let ((left, l), (right, r)) = (formula(dice, depth - 1), formula(dice, depth));
    match choice {
        4 => (
            format!("(or {left} {right})"),
            Rc::new(move |w| l(w) || r(w)),
        ),
        5 => (
            format!("(xor {left} {right})"),
            Rc::new(move |w| l(w) != r(w)),
        ),
        _ => (format!("(not {right})"), Rc::new(move |w| !r(w))),
    }
}

#[test]
fn incremental_scripts_agree_with_brute_force() {
    let digits = |code: i64, from: u32| [0, 1, 2].map(|place| code / 3i64.pow(from + place) % 3);
    let worlds: Vec<World> = (0..6561)
        .map(|code| World {
            scalars: [code % 3, code / 3 % 3],
            tables: [digits(code, 2), digits(code, 5)],
        })
        .collect();
    let mut counts = [0, 0];
    for seed in 0..150 {
        let (dice, mut script, mut expected) =
            (&mut Dice(seed), DECLARATIONS.to_owned(), Vec::new());
        let mut scopes: Vec<Vec<&World>> = vec![worlds.iter().collect()];
        for _ in 0..12 {
            if scopes.len() > 1 && dice.roll(3) == 0 {
                script += "(pop 1)";
                scopes.pop();
            } else if dice.roll(2) == 0 {
                script += "(push 1)";
                scopes.push(scopes[scopes.len() - 1].clone());
            }
            let ((text, holds), remaining) = (formula(dice, 2), scopes.last_mut().unwrap());
            let is_satisfiable = remaining.iter().any(|world| holds(world));
            if dice.roll(4) == 0 {
                script += &format!("(check-sat-assuming ({text}))\n");
            } else {
                script += &format!("(assert {text}) (check-sat)\n");
                remaining.retain(|world| holds(world));
            }
            counts[usize::from(is_satisfiable)] += 1;
            expected.push(if is_satisfiable { "sat" } else { "unsat" });
        }
        assert_eq!(smt(&script), expected.join("\n"), "{script}");
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

/// A term over declared sorts, with nested and constant arrays, and arrays as arguments.
fn pure(dice: &mut Dice, sort: &str, depth: usize) -> String {
    let shapes: &[&str] = match sort {
        "I" => &["i", "j", "k", "(select A I)", "(select A I)", "(ite B I I)"],
        "A" => &[
            "a",
            "b",
            "(store A I I)",
            "(store A I I)",
            "((as const (Array Item Item)) I)",
        ],
        _ => &[
            "p",
            "(= I I)",
            "(= A A)",
            "(not B)",
            "(or B B)",
            "(distinct A A)",
            "(q B I)",
        ],
    };
    let shape = if depth == 0 {
        shapes[dice.roll(if sort == "B" { 1 } else { 2 })]
    } else {
        dice.pick(shapes)
    };
    common::expand(shape, |part| pure(dice, part, depth - 1))
}

#[test]
fn both_engines_agree_on_arrays_over_declared_sorts() {
    let mut compared = 0;
    for seed in 0..200 {
        let dice = &mut Dice(seed);
        let assertions: String = (0..4)
            .map(|_| format!("(assert {})", pure(dice, "B", 3)))
            .collect();
        let script = format!(
            "(declare-sort Item 0) (declare-const i Item) (declare-const j Item) (declare-const k Item) (declare-const p Bool)
             (declare-const a (Array Item Item)) (declare-const b (Array Item Item)) (declare-fun q (Bool Item) Bool) {assertions} (check-sat)"
        );
        // Constant arrays can make a sort finite, and then saturation need not end.
        if let Some(saturated) = attempt(Engine::Superposition, &script) {
            assert_eq!(
                smt_with(Engine::Instantiation, &script),
                saturated,
                "{script}"
            );
            compared += 1;
        }
    }
    assert!(compared > 150);
}

#[test]
fn unbounded_systems_are_decided() {
    for seed in 0..200 {
        let dice = &mut Dice(seed);
        let strip = |_| {
            let sum: String = ["x", "y", "z", "w"]
                .iter()
                .map(|name| format!(" (* {} {name})", dice.roll(25) as i64 - 12))
                .collect();
            let low = dice.roll(20);
            format!("(assert (<= {low} (+{sum}) {}))", low + dice.roll(2))
        };
        let strips: String = (0..3).map(strip).collect();
        let script = format!(
            "(declare-const x Int) (declare-const y Int) (declare-const z Int) (declare-const w Int) {strips} (check-sat)"
        );
        assert!(["sat", "unsat"].contains(&&*smt(&script)), "{script}");
    }
}

#[test]
fn a_symmetry_is_broken_for_one_query_only() {
    let script =
        "(declare-sort S 0) (declare-const a S) (declare-const b S) (declare-const c S) (declare-const x S)
        (assert (distinct a b c)) (assert (or (= x a) (= x b) (= x c))) (check-sat)
        (check-sat-assuming ((= x a))) (check-sat-assuming ((= x b))) (check-sat-assuming ((= x c)))";
    assert_eq!(smt(script), "sat\nsat\nsat\nsat");
}

#[test]
fn ground_tptp_has_arithmetic() {
    let claim = |formula: &str| {
        status(&format!(
            "tff(x, type, x: $int). tff(c, conjecture, {formula})."
        ))
    };
    assert_eq!(
        claim("$less(x, 3) => $lesseq($product(2, x), 4)"),
        "Theorem"
    );
    assert_eq!(
        claim("$quotient_t(-7, 2) = -3 & $remainder_f(7, -2) = -1 & $quotient_e(-7, -2) = 4"),
        "Theorem"
    );
    assert_eq!(
        claim("$quotient_t(x, 0) = $quotient_e(x, 0)"),
        "CounterSatisfiable"
    );
}

#[test]
fn a_sort_that_no_term_names_still_has_a_member() {
    let script = "(declare-sort I 0) (declare-const d Int) (declare-const e Int)
        (assert (= ((as const (Array I Int)) d) ((as const (Array I Int)) e))) (check-sat) (assert (< d e)) (check-sat)";
    assert_eq!(smt(script), "sat\nunsat");
}

#[test]
fn naming_the_values_of_a_finite_index_sort_comes_to_an_end() {
    let declarations = "(declare-sort U 0) (declare-const v Int) (declare-const s (Array U Bool))
        (declare-const t (Array U Bool))
        (define-fun all ((x Int)) (Array (Array U Bool) Int)
          ((as const (Array (Array U Bool) Int)) x))";
    for (assertion, expected) in [
        ("(distinct (store (all v) s 0) (store (all 1) s 0))", "sat"),
        ("(= (store (all 0) s 1) (store (all 1) t 0))", "sat"),
        ("(= (store (all 0) s 1) (all 1))", "unsat"),
    ] {
        let script = format!("{declarations} (assert {assertion}) (check-sat)");
        assert_eq!(smt(&script).trim(), expected, "{assertion}");
    }
}
