//! Arrays with dimension: the two engines against each other, and against brute force.

mod common;

use common::{Dice, brute_force, options, smt, smt_with};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The defined cells. The undefined element is 0.
type Cells = BTreeMap<i64, i64>;

struct World {
    arrays: [Cells; 2],
    index: i64,
    element: i64,
}

type Meaning<T> = Rc<dyn Fn(&World) -> T>;

/// Both arrays lie within `0..2`, with elements in `0..3`.
const SMALL_WORLD: &str = "
    (declare-const a0 (FinArray Int)) (declare-const a1 (FinArray Int)) (declare-const i Int) (declare-const e Int)
    (define-fun f ((x Int)) Int (- 2 x))
    (define-fun small ((a (FinArray Int))) Bool (and (<= (fa.dim a) 2) (<= 0 (select a 0) 2) (<= 0 (select a 1) 2)))
    (assert (and (small a0) (small a1) (<= (- 1) i 2) (<= 0 e 2) (= (as fa.undef Int) 0)))";

fn dimension(cells: &Cells) -> i64 {
    cells.last_key_value().map_or(0, |last| last.0 + 1)
}

fn defined(cells: impl IntoIterator<Item = (i64, i64)>) -> Cells {
    let cells: Cells = cells.into_iter().collect();
    cells
        .into_iter()
        .filter(|&(index, element)| index >= 0 && element != 0)
        .collect()
}

struct Generator {
    dice: Dice,
    /// Whether to use what only the closures decide.
    mixes: bool,
}

impl Generator {
    fn array(&mut self, depth: usize) -> (String, Meaning<Cells>) {
        match self.dice.roll(if depth == 0 {
            5
        } else {
            10 + usize::from(self.mixes)
        }) {
            n @ 0..4 => (
                format!("a{}", n % 2),
                Rc::new(move |w| w.arrays[n % 2].clone()),
            ),
            4 => (
                "(as fa.empty (FinArray Int))".into(),
                Rc::new(|_| Cells::new()),
            ),
            10 => {
                let (text, a) = self.array(depth - 1);
                (
                    format!("((_ fa.map f) {text})"),
                    Rc::new(move |w| defined(a(w).into_iter().map(|(at, x)| (at, 2 - x)))),
                )
            }
            _ => {
                let ((below, a), (index, i), (value, v)) = (
                    self.array(depth - 1),
                    self.number(depth - 1),
                    self.number(depth - 1),
                );
                (
                    format!("(store {below} {index} {value})"),
                    Rc::new(move |w| defined(a(w).into_iter().chain([(i(w), v(w))]))),
                )
            }
        }
    }

    fn number(&mut self, depth: usize) -> (String, Meaning<i64>) {
        match self.dice.roll(if depth == 0 { 4 } else { 7 }) {
            0 => ("i".into(), Rc::new(|w| w.index)),
            1 => ("e".into(), Rc::new(|w| w.element)),
            2 => ("(as fa.undef Int)".into(), Rc::new(|_| 0)),
            3 => ("(- e 1)".into(), Rc::new(|w| w.element - 1)),
            4 => {
                let ((array, a), (index, i)) = (self.array(depth), self.number(depth - 1));
                (
                    format!("(select {array} {index})"),
                    Rc::new(move |w| a(w).get(&i(w)).copied().unwrap_or(0)),
                )
            }
            _ => {
                let (array, a) = self.array(depth);
                (
                    format!("(fa.dim {array})"),
                    Rc::new(move |w| dimension(&a(w))),
                )
            }
        }
    }

    fn set(&mut self) -> (String, Meaning<BTreeSet<i64>>) {
        let ((array, a), (member, m)) = (self.array(1), self.number(0));
        match self.dice.roll(4) {
            0 => (
                format!("(set.singleton {member})"),
                Rc::new(move |w| [m(w)].into()),
            ),
            1 => (
                format!("(set.insert {member} (fa.dom {array}))"),
                Rc::new(move |w| a(w).into_keys().chain([m(w)]).collect()),
            ),
            _ => (
                format!("(fa.dom {array})"),
                Rc::new(move |w| a(w).into_keys().collect()),
            ),
        }
    }

    fn literal(&mut self) -> (String, Meaning<bool>) {
        let ((left, a), (right, b), (x, m), (y, n)) =
            (self.array(2), self.array(1), self.number(1), self.number(1));
        let ((first, s), (second, t)) = (self.set(), self.set());
        let (atom, holds): (String, Meaning<bool>) =
            match self.dice.roll(if self.mixes { 8 } else { 5 }) {
                0 => (
                    format!("(= {left} {right})"),
                    Rc::new(move |w| a(w) == b(w)),
                ),
                1 => (format!("(= {x} {y})"), Rc::new(move |w| m(w) == n(w))),
                2 => (format!("(< {x} {y})"), Rc::new(move |w| m(w) < n(w))),
                3 => (
                    format!("(= {first} {second})"),
                    Rc::new(move |w| s(w) == t(w)),
                ),
                4 => (
                    format!("(set.member {x} {first})"),
                    Rc::new(move |w| s(w).contains(&m(w))),
                ),
                5 => (
                    format!("(fa.inj {left})"),
                    Rc::new(move |w| a(w).values().collect::<BTreeSet<_>>().len() == a(w).len()),
                ),
                6 => (
                    format!("(fa.sorted {left})"),
                    Rc::new(move |w| a(w).values().is_sorted()),
                ),
                _ => (
                    format!("(fa.prefix {right} {left})"),
                    Rc::new(move |w| {
                        (0..dimension(&b(w))).all(|at| a(w).get(&at) == b(w).get(&at))
                    }),
                ),
            };
        if self.dice.roll(2) == 0 {
            (atom, holds)
        } else {
            (format!("(not {atom})"), Rc::new(move |w| !holds(w)))
        }
    }
}

#[test]
fn both_engines_agree_with_brute_force() {
    let cells = |code: i64| defined([(0, code % 3), (1, code / 3 % 3)]);
    let worlds: Vec<World> = (0..972)
        .map(|code| World {
            arrays: [cells(code), cells(code / 9)],
            element: code / 81 % 3,
            index: code / 243 - 1,
        })
        .collect();
    for seed in 0..200 {
        let mut generator = Generator {
            dice: Dice(seed),
            mixes: seed % 2 == 0,
        };
        let literals: Vec<_> = (0..4).map(|_| generator.literal()).collect();
        let query = |count: usize| brute_force(&worlds, &literals[..count]);
        let [p, q, r, s] = [0, 1, 2, 3].map(|n| &literals[n].0);
        let script = format!(
            "{SMALL_WORLD} (assert (and {p} {q})) (push 1) (assert (and {r} {s})) (check-sat) (pop 1) (assert {r}) (check-sat)"
        );
        for engine in [
            Engine::Instantiation,
            if generator.mixes {
                Engine::Auto
            } else {
                Engine::Superposition
            },
        ] {
            assert_eq!(
                smt_with(engine, &script),
                format!("{}\n{}", query(4), query(3)),
                "{engine:?} on {script}"
            );
        }
    }
}

/// A term of one of the sorts `N` (integers), `E`, `A`, `S` and `B`.
fn open_term(dice: &mut Dice, sort: &str, depth: usize, mixes: bool) -> String {
    let shapes: &[&str] = match (sort, mixes) {
        ("N", _) => &["i", "j", "1", "(fa.dim A)", "(+ N 1)", "(g E)"],
        ("E", _) => &["e", "undefined", "(select A N)", "(select A N)", "(f E)"],
        ("A", false) => &["a", "b", "(store A N E)", "(h N)", "(ite B A A)"],
        ("A", true) => &["a", "b", "(store A N E)", "(mapped A)"],
        ("S", _) => &["s", "(fa.dom a)", "(fa.dom A)", "(set.insert N S)"],
        (_, false) => &[
            "p",
            "(not p)",
            "(= A A)",
            "(= S S)",
            "(= E E)",
            "(< N N)",
            "(set.member N S)",
            "(not B)",
        ],
        (_, true) => &[
            "p",
            "(not p)",
            "(= A A)",
            "(fa.inj A)",
            "(fa.sorted A)",
            "(fa.le E E)",
            "(fa.prefix A A)",
            "(< N N)",
            "(not B)",
            "(not B)",
        ],
    };
    let shape = if depth == 0 {
        shapes[dice.roll(2)]
    } else {
        dice.pick(shapes)
    };
    common::expand(shape, |part| open_term(dice, part, depth - 1, mixes))
}

#[test]
fn without_bounds_the_engines_agree_and_always_answer() {
    for seed in 0..300 {
        let (dice, mixes) = (&mut Dice(seed), seed % 2 == 0);
        let element = dice.pick(&[
            "(declare-sort T 0)",
            "(define-sort T () Bool)",
            "(define-sort T () Int)",
        ]);
        let assertions: String = (0..5)
            .map(|_| format!("(assert (xor p {}))", open_term(dice, "B", 3, mixes)))
            .collect();
        let script = format!(
            "{element} (declare-const a (FinArray T)) (declare-const b (FinArray T)) (declare-const s (Set Int)) (declare-const e T)
             (declare-const i Int) (declare-const j Int) (declare-const p Bool) (define-fun undefined () T (as fa.undef T))
             (declare-fun f (T) T) (declare-fun g (T) Int) (declare-fun h (Int) (FinArray T))
             (define-fun mapped ((x (FinArray T))) (FinArray T) ((_ fa.map f) x)) {assertions} (check-sat)"
        );
        let answer = smt_with(Engine::Instantiation, &script);
        assert!(["sat", "unsat"].contains(&&*answer), "{answer} on {script}");
        assert_eq!(
            smt_with(
                if mixes {
                    Engine::Auto
                } else {
                    Engine::Superposition
                },
                &script
            ),
            answer,
            "{script}"
        );
    }
}

#[test]
fn a_model_lists_the_defined_cells_of_a_huge_array() {
    let script = "(declare-const a (FinArray Int)) (assert (= (as fa.undef Int) (- 1))) (assert (= (fa.dim a) 1000000000))
        (assert (= (fa.dom a) (set.singleton 999999999))) (assert (= (select a 999999999) 7)) (check-sat) (get-model)";
    let expected = "sat\n(\n  (define-fun a () (FinArray Int) (store (as fa.empty (FinArray Int)) 999999999 7)) ; dimension 1000000000\n  \
        ; (as fa.undef Int) is (- 1)\n)";
    for engine in [Engine::Instantiation, Engine::Superposition] {
        assert_eq!(smt_with(engine, script), expected);
    }
}

#[test]
fn domains_go_to_rewriting() {
    let script =
        "(declare-const a (FinArray Int)) (assert (set.member (fa.dim a) (fa.dom a))) (check-sat)";
    let report = saturay::run(
        &Source::from_text("t.smt2", script),
        &options(Engine::Auto),
        &mut Vec::new(),
    )
    .unwrap()
    .to_string();
    assert!(
        report.contains("procedure: rewriting\n") && report.contains("arrangements tried: "),
        "{report}"
    );
}

#[test]
fn misuse_is_explained() {
    let plain = smt("(declare-const a (Array Int Int))\n(assert (= 0 (fa.dim a)))");
    assert_eq!(
        plain,
        "(error \"test.smt2:2:22: expected a term of sort (FinArray _), found one of sort (Array Int Int)\")"
    );
    let script = "(declare-const a (FinArray Int)) (assert (fa.inj a)) (check-sat) (get-info :reason-unknown)";
    let output = smt_with(Engine::Superposition, script);
    assert!(
        output.starts_with("unknown") && output.contains("need the instantiation closures"),
        "{output}"
    );
}
