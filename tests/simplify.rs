//! `(simplify t)` prints a small term that is equal to `t`.

mod common;

use common::{Dice, expand, smt};
use pretty_assertions::assert_eq;

const DECLARATIONS: &str = "
    (declare-const p Bool) (declare-const q Bool) (declare-const x Int) (declare-const y Int)
    (declare-const a (Array Int Int)) (declare-const f (FinArray Int)) (declare-fun g (Int Int) Int)
    (declare-const s (Set Int)) (declare-const t (Set Int)) (declare-const b (Bag Int)) (declare-const c (Bag Int))
    (declare-fun h (Int) Int) (define-fun next ((n Int)) Int (+ n 1))
    (define-fun both ((u (Set Int)) (v (Set Int))) (Set Int) (set.union u v))";

fn simplified(term: &str) -> String {
    smt(&format!("{DECLARATIONS} (simplify {term})"))
}

fn assert_equal(term: &str, result: &str) {
    let answer = smt(&format!(
        "{DECLARATIONS} (assert (distinct {term} {result})) (check-sat)"
    ));
    assert_eq!(answer, "unsat", "{term} became {result}");
}

#[test]
fn terms_of_each_theory_shrink() {
    for (term, expected) in [
        ("(and p (or q p) true)", "p"),
        ("(or q p (not q))", "true"),
        ("(- (+ x y 3) (+ 1 x 2))", "y"),
        ("(+ (* 2 x) y (* 3 x) (- y))", "(* 5 x)"),
        ("(set.card (set.singleton x))", "1"),
        ("(div (- 7) 2)", "(- 4)"),
        ("(mod (- 7) (- 2))", "1"),
        ("(* 4294967296 4294967296)", "18446744073709551616"),
        ("(< x (next x))", "true"),
        ("(select (store (store a 1 x) 2 y) 1)", "x"),
        ("(select (store (store a x 5) (+ x 1) y) x)", "5"),
        ("(store a x (select a (+ x 0)))", "a"),
        ("(select (store f 2 x) 2)", "x"),
        ("(store f (- 1) x)", "f"),
        ("(set.union s s)", "s"),
        ("(union s (intersection t t))", "(set.union s t)"),
        ("(both (both s t) s)", "(set.union s t)"),
        ("(set.minus s s)", "(as set.empty (Set Int))"),
        ("(set.member 2 (set.insert 1 2 s))", "true"),
        ("(let ((x y) (y x)) (g x (* y 1)))", "(g y x)"),
        ("(forall ((i Int)) (= (+ i 0) i))", "true"),
        (
            "(exists ((i Int)) (< (h (+ i 0)) x))",
            "(exists ((i Int)) (< (h i) x))",
        ),
    ] {
        assert_eq!(simplified(term), expected, "{term}");
    }
}

#[test]
fn a_smallest_term_is_printed_as_a_script_writes_it() {
    for term in [
        "(+ x y (h x))",
        "(- x y)",
        "(abs x)",
        "(div x 0)",
        "(mod 1 0)",
        "(select (store f x y) x)",
        "(select (store a x 1) y)",
        "((as const (Array Int Int)) x)",
        "(as fa.undef Int)",
        "(fa.dom f)",
        "(set.card (set.singleton s))",
        "(set.minus s t)",
        "(set.complement s)",
        "(as set.universe (Set Int))",
        "(set.card (set.inter s (set.range x y)))",
        "(set.filter (lambda ((i Int)) (< i x)) s)",
        "(and (set.subset s t) (set.is_empty t) (bag.subbag b c) (bag.member x b))",
        "(bag.card (bag.union_max (bag x y) (bag.setof b)))",
        "(bag.difference_remove (bag.inter_min b c) (bag.difference_subtract c (bag.union_disjoint b c)))",
        "((_ fa.map h) ((_ fa.map next) f))",
    ] {
        assert_eq!(simplified(&format!("(ite true {term} {term})")), term);
    }
}

#[test]
fn names_keep_their_meaning() {
    let own =
        "(declare-fun set.union (Int Int) Int) (declare-fun abs (Int) Int) (declare-const x Int)";
    assert_eq!(
        smt(&format!("{own} (simplify (set.union x (+ x 0)))")),
        "(set.union x x)"
    );
    assert_eq!(
        smt(&format!("{own} (simplify (abs (- 0 1)))")),
        "(abs (- 1))"
    );
    assert_eq!(
        smt(&format!("{own} (simplify (ite (<= 0 x) x (- x)))")),
        "(ite (<= 0 x) x (- x))"
    );
    let sets = "(declare-const s (Set Int)) (declare-const t (Set Int))";
    assert_eq!(
        smt(&format!("{sets} {own} (simplify (union s t))")),
        "(union s t)"
    );
    let capture = "(let ((z x)) (exists ((x Int)) (< (h x) z)))";
    assert_eq!(simplified(capture), "(exists ((x_1 Int)) (< (h x_1) x))");
}

#[test]
fn a_bad_term_is_an_error_that_ends_nothing() {
    let output = smt("(simplify (+ 1 true)) (simplify) (simplify (+ 1 1))");
    let lines: Vec<&str> = output.lines().collect();
    assert!(
        lines[0].starts_with("(error \"test.smt2:1:16: ") && lines[1].starts_with("(error"),
        "{output}"
    );
    assert_eq!(lines[2], "2");
}

#[test]
fn deep_terms_need_no_stack() {
    let nested =
        |opening: &str, core| format!("{}{core}{}", opening.repeat(20_000), ")".repeat(20_000));
    assert_eq!(simplified(&nested("(not ", "p")), "p");
    assert!(simplified(&nested("(h ", "(+ x 0)")) == nested("(h ", "x"));
}

#[test]
fn shared_terms_stay_shared() {
    let doubling = |first: &str, step: &str| {
        format!(
            "(let ((z {first})) {}z{})",
            format!("(let ((z {step})) ").repeat(200),
            ")".repeat(200)
        )
    };
    let plain = doubling("(+ x 0)", "(g z z)");
    let result = simplified(&plain);
    assert_equal(&plain, &result);
    let bound = simplified(&format!(
        "(forall ((i Int)) (< 0 {}))",
        doubling("(+ i 0)", "(g z z)")
    ));
    let branching = simplified(&doubling(
        "(< (+ x 0) y)",
        "(= (exists ((i Int)) (= z (< i x))) z)",
    ));
    for result in [result, bound, branching] {
        assert!(result.len() < 30_000 && !result.contains('+'), "{result}");
    }
    assert!(simplified(&doubling("3", "(* z z)")).len() < 30_000);
}

fn random(dice: &mut Dice, sort: &str, depth: usize) -> String {
    let (leaves, shapes) = match sort {
        "B" => (
            "p|q|true|false",
            "(not B)|(and B B)|(or B B B)|(=> B B)|(xor B B)|(ite B B B)|(= I I)|(< I I)|(>= I I)|(= A A)\
             |(distinct I I I)|(set.member I S)|(set.subset S S)|(= S S)",
        ),
        "I" => (
            "x|y|0|1|(- 1)",
            "(+ I I)|(- I I)|(- I)|(* 2 I)|(abs I)|(div I 2)|(mod I 3)|(ite B I I)|(select A I)|(select F I)",
        ),
        "A" => ("a", "(store A I I)|(ite B A A)"),
        "F" => ("f", "(store F I I)"),
        _ => (
            "s|t|(set.singleton x)",
            "(set.union S S)|(set.inter S S)|(set.minus S S)|(set.insert I S)",
        ),
    };
    let choices: Vec<&str> = if depth == 0 || dice.roll(5) == 0 {
        leaves
    } else {
        shapes
    }
    .split('|')
    .collect();
    expand(dice.pick(&choices), |sort| random(dice, sort, depth - 1))
}

#[test]
fn random_terms_keep_their_value_and_always_give_the_same_text() {
    let mut dice = Dice(1);
    for round in 0..60 {
        let term = random(&mut dice, ["B", "I", "A", "S"][round % 4], 3);
        let result = simplified(&term);
        assert_equal(&term, &result);
        assert_eq!(simplified(&term), result);
    }
}
