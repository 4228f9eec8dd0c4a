//! What the fragments promise, in the forms that users write: witnesses, counts, long `distinct`s and finite indexes.

mod common;

use common::{Dice, expand, smt, ticks_to_refute};
use pretty_assertions::assert_eq;

const ARRAYS: &str = "(declare-const a (Array Int Int)) (declare-const b (Array Int Int))
    (declare-const i Int) (declare-const j Int) (declare-const n Int) (declare-const v Int)";

const COUNT: &str = "(define-fun count ((c (Array Int Int)) (lo Int) (hi Int) (e Int)) Int
    (set.card (set.filter (lambda ((x Int)) (= (select c x) e)) (set.range lo hi))))";

/// The same count for ranges within 0 to 3, cell by cell.
const COUNT_BY_CELLS: &str = "
    (define-fun at ((c (Array Int Int)) (lo Int) (hi Int) (e Int) (x Int)) Int
      (ite (and (<= lo x hi) (= (select c x) e)) 1 0))
    (define-fun count ((c (Array Int Int)) (lo Int) (hi Int) (e Int)) Int
      (+ (at c lo hi e 0) (at c lo hi e 1) (at c lo hi e 2) (at c lo hi e 3)))";

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(" ")
}

#[test]
fn neighbours_in_an_array_that_changes_with_the_index_form_no_chain() {
    for array in [
        "(ite (= k 0) a b)",
        "(store a k (select b k))",
        "(store a (+ k 1) 9)",
    ] {
        let script = format!(
            "{ARRAYS} (assert (> (select a 0) (select a 2)))
             (assert (forall ((k Int)) (=> (<= 0 k 1) (<= (select {array} k) (select {array} (+ k 1))))))
             (check-sat)"
        );
        assert_eq!(smt(&script), "sat", "{array}");
    }
}

#[test]
fn strict_guards_do_not_excuse_each_other() {
    let script = format!(
        "{ARRAYS} (assert (> n 4)) (assert (forall ((x Int) (y Int))
           (=> (and (< 0 x y n) (not (= y x))) (> (select a x) (select a y))))) (check-sat)"
    );
    assert_eq!(smt(&script), "sat");
}

#[test]
fn a_goal_under_a_universal_has_a_counterexample_with_witnesses() {
    let goals = [
        (
            "(Array Int Int)",
            "(=> (forall ((k Int)) (<= 0 (select w k))) (< 0 (select w 3)))",
        ),
        ("(Set Int)", "(< (set.card w) 1000)"),
        ("(Bag Int)", "(bag.subbag w (bag 1 5))"),
        ("(FinArray Int)", "(=> (fa.sorted w) (fa.inj w))"),
    ];
    for (sort, goal) in goals {
        let output = smt(&format!(
            "(declare-const w!0 Bool) (assert (not (forall ((w {sort})) {goal}))) (check-sat) (get-model)"
        ));
        assert!(output.starts_with("sat\n"), "{output}");
        assert!(
            output.contains(&format!("(define-fun w!1 () {sort} ")),
            "{output}"
        );
        assert_eq!(output.matches("define-fun").count(), 2, "{output}");
    }
}

#[test]
fn an_existential_array_may_stand_inside_a_universal_that_it_does_not_depend_on() {
    let script = "(assert (forall ((x Int)) (exists ((s (Set Int))) (or (< x 0) (= (set.card s) 2))))) (check-sat)";
    assert_eq!(smt(script), "sat");
}

#[test]
fn a_witness_need_not_lie_in_the_universe() {
    let script = "(assert (exists ((s (Set Int))) (not (set.subset s (as set.universe (Set Int)))))) (check-sat)";
    assert_eq!(smt(script), "sat");
}

#[test]
fn skolem_arithmetic_is_recognised_under_existentials() {
    let script = "(assert (exists ((x Int) (y Int)) (and (> x 0) (> y 0) (= (* x x) (* 3 y y))))) (check-sat)";
    assert_eq!(smt(script), "unsat");
}

#[test]
fn a_count_with_a_free_variable_is_evaluated() {
    let mut dice = Dice(5);
    for _ in 0..40 {
        let cells = expand(
            &each(4, |k| format!("(assert (= (select a {k}) K))")),
            |_| dice.roll(3).to_string(),
        );
        let claim = dice.pick::<&str>(&[
            "(forall ((e Int)) (<= (count a 0 3 e) K))",
            "(exists ((e Int)) (= (count a 1 3 e) K))",
            "(forall ((m Int)) (=> (<= m 3) (<= (count a 0 m K) K)))",
            "(exists ((l Int) (m Int) (e Int)) (and (<= 0 l) (< m (+ l 2) 5) (= (count a l m e) K)))",
        ]);
        let claim = expand(claim, |_| dice.roll(3).to_string());
        let value = |count| {
            let output = smt(&format!(
                "{ARRAYS} {count} {cells} (check-sat) (get-value ({claim}))"
            ));
            output.rsplit(' ').next().unwrap().to_owned()
        };
        assert!(
            ["true))", "false))"].contains(&&*value(COUNT)),
            "{cells} {claim}"
        );
        assert_eq!(value(COUNT), value(COUNT_BY_CELLS), "{cells} {claim}");
    }
}

#[test]
fn an_array_may_be_defined_by_counts() {
    let definitions = [
        ("(count a 0 n k)", "(>= (select b 20) 2)"),
        ("(count a 0 k v)", "(>= (select b 20) 2)"),
        ("(count (lambda ((x Int)) (mod x 3)) 0 k 1)", "true"),
        ("(count (lambda ((x Int)) (* x x)) 0 k 4)", "true"),
    ];
    for (count, fact) in definitions {
        let definition = format!("(forall ((k Int)) (= (select b k) {count}))");
        assert_eq!(
            smt(&format!(
                "{ARRAYS} {COUNT} (assert {definition}) (assert {fact}) (check-sat)"
            )),
            "sat",
            "{count}"
        );
    }
}

#[test]
fn a_mapped_function_may_have_a_quantifier() {
    let script = "(declare-const f (FinArray Int))
        (define-fun third ((x Int)) Int (ite (exists ((y Int)) (= x (* 3 y))) 7 8))
        (assert (= (fa.dim f) 2)) (assert (= (select f 0) 9)) (assert (not (fa.sorted ((_ fa.map third) (store f 2 3)))))
        (check-sat)";
    assert_eq!(smt(script), "sat");
}

fn written_array(dice: &mut Dice, depth: usize) -> String {
    if depth == 0 {
        return dice.pick(&["a", "a", "b"]).to_owned();
    }
    let below = written_array(dice, depth - 1);
    let shape = dice.pick::<&str>(&[
        "(store A I I)",
        "(store A I (select A I))",
        "(store (store A i (select A j)) j (select A i))",
        "(ite (< I I) A (store A I v))",
    ]);
    expand(shape, |part| {
        if part == "A" {
            below.clone()
        } else {
            dice.pick(&["i", "j", "1", "v"]).to_owned()
        }
    })
}

#[test]
fn counts_over_writes_agree_with_counting_cell_by_cell() {
    let mut dice = Dice(11);
    for _ in 0..60 {
        let shape = dice.pick::<&str>(&[
            "(distinct (count A 0 n v) (count a 0 n v))",
            "(> (count A 0 n v) (+ 1 (count A 0 3 v)))",
            "(and (<= 0 i j n) (< (count A 0 n v) (count a 0 n v)))",
        ]);
        let claim = expand(shape, |_| written_array(&mut dice, 2));
        let answer = |count| {
            smt(&format!(
                "{ARRAYS} {count} (assert (<= n 3)) (assert {claim}) (check-sat)"
            ))
        };
        assert_eq!(answer(COUNT), answer(COUNT_BY_CELLS), "{claim}");
    }
}

#[test]
fn swaps_keep_a_count_at_a_cost_that_is_polynomial_in_their_number() {
    let ticks = |swaps: usize| {
        let steps = each(swaps, |k| {
            format!(
                "(declare-const i{k} Int) (declare-const j{k} Int) (declare-const a{next} (Array Int Int))
                 (assert (and (<= 0 i{k} n) (<= 0 j{k} n)))
                 (assert (= a{next} (store (store a{k} i{k} (select a{k} j{k})) j{k} (select a{k} i{k}))))",
                next = k + 1
            )
        });
        ticks_to_refute(&format!(
            "{ARRAYS} {COUNT} (declare-const a0 (Array Int Int)) {steps}
             (assert (distinct (count a0 0 n v) (count a{swaps} 0 n v))) (check-sat)"
        ))
    };
    assert!(ticks(16) < 64 * ticks(4));
}

#[test]
fn many_quorums_meet() {
    let quorums = each(10, |k| {
        format!(
            "(declare-const q{k} (Set U)) (assert (set.subset q{k} all))
             (assert (< (* 9 (set.card all)) (* 10 (set.card q{k})))) (declare-const m{k} U) (assert (set.member m{k} q{k}))"
        )
    });
    let common = each(10, |k| format!("q{k}"));
    let script = format!(
        "(declare-sort U 0) (declare-const all (Set U)) {quorums} (assert (set.is_empty (set.inter {common}))) (check-sat)"
    );
    assert_eq!(smt(&script), "unsat");
}

#[test]
fn a_few_members_may_lie_beyond_any_machine_word() {
    let script = "(declare-sort U 0) (declare-const s (Set U)) (declare-const t (Set U))
        (assert (= (set.card (set.minus s t)) 100000000000000000000000)) (assert (= (set.card (set.inter s t)) 2))
        (check-sat)";
    assert_eq!(smt(script), "sat");
}

#[test]
fn a_set_may_hold_the_result_of_an_operation_on_sets() {
    let script = "(declare-const s (Set Int)) (declare-const t (Set Int)) (assert (set.member 4 t))
        (assert (distinct (as set.empty (Set (Set Int))) (set.singleton (set.union s t)))) (check-sat)";
    assert_eq!(smt(script), "sat");
}

#[test]
fn writes_cover_a_finite_sort_of_arrays_only_if_there_are_enough() {
    // Each sort with its number of values, where `U` has the two members that are asserted.
    let sorts = [
        ("(Array Bool Bool)", 4),
        ("(Set Bool)", 4),
        ("(Array Bool U)", 4),
        ("(Set U)", 4),
    ];
    for (sort, size) in sorts {
        for writes in 1..=size + 1 {
            let constant = |value| format!("((as const (Array {sort} Int)) {value})");
            let written =
                (0..writes).fold(constant(0), |below, k| format!("(store {below} x{k} 1)"));
            let indexes = each(writes, |k| format!("(declare-const x{k} {sort})"));
            let script = format!(
                "(declare-sort U 0) (declare-const p U) (declare-const q U) (assert (distinct p q))
                 {indexes} (assert (= {written} {})) (check-sat)",
                constant(1)
            );
            assert_eq!(
                smt(&script),
                if writes < size { "unsat" } else { "sat" },
                "{sort}, {writes} writes"
            );
        }
    }
}

#[test]
fn a_number_splits_into_digits_of_any_radixes() {
    let split = |largest_digit: u32| {
        smt(&format!(
            "(assert (forall ((t Int)) (exists ((w Int) (x Int) (y Int) (z Int))
               (and (<= 0 x 364) (<= 0 y {largest_digit}) (<= 0 z 999)
                    (= t (+ (* 31536000000 w) (* 86400000 x) (* 1000 y) z)))))) (check-sat)"
        ))
    };
    assert_eq!(split(86_399), "sat");
    assert_eq!(split(86_398), "unsat");
}

#[test]
fn a_long_distinct_agrees_with_its_pairs() {
    const LENGTH: usize = 34;
    let mut dice = Dice(3);
    for round in 0..40 {
        let (sort, shapes): (_, &[&str]) = if round % 2 == 0 {
            ("U", &["X", "X", "(f X)", "(ite p X X)"])
        } else {
            ("Int", &["X", "X", "(+ X 1)", "(f X)", "(- X X)"])
        };
        let mut operands = Vec::new();
        for own in 0..LENGTH {
            let mut variables = [own, dice.roll(LENGTH)].into_iter();
            operands.push(expand(dice.pick(shapes), |_| {
                format!("x{}", variables.next().unwrap())
            }));
        }
        let facts = "(assert (or (= O O) (= O X))) (assert (or p (= X X))) (assert (or D (= O X)))";
        let facts = format!(
            "{facts} (assert {})",
            dice.pick(&["D", "D", "(not D)", "(= p D)"])
        );
        let facts = expand(&facts, |part| match part {
            "O" => operands[dice.roll(LENGTH)].clone(),
            "X" => format!("x{}", dice.roll(LENGTH)),
            _ => "all".to_owned(),
        });
        let pairs = each(LENGTH, |k| {
            each(k, |l| format!("(distinct {} {})", operands[l], operands[k]))
        });
        let answer = |all: String| {
            let constants = each(LENGTH, |k| format!("(declare-const x{k} {sort})"));
            smt(&format!(
                "(declare-sort U 0) (declare-fun f ({sort}) {sort}) (declare-const p Bool) {constants}
                 (define-fun all () Bool {all}) {facts} (check-sat)"
            ))
        };
        assert_eq!(
            answer(format!("(distinct {})", operands.join(" "))),
            answer(format!("(and {pairs})"))
        );
    }
}

#[test]
fn a_long_distinct_is_refuted_and_denied_with_checked_steps() {
    let constants = each(40, |k| format!("(declare-const x{k} Int)"));
    let all = format!("(distinct {})", each(40, |k| format!("x{k}")));
    let ascending = format!("(< {})", each(40, |k| format!("x{k}")));
    assert_eq!(
        smt(&format!(
            "{constants} (assert {all}) (assert (<= x3 x20 x3)) (check-sat)"
        )),
        "unsat"
    );
    assert_eq!(
        smt(&format!(
            "{constants} (assert (not {all})) (assert {ascending}) (check-sat)"
        )),
        "unsat"
    );
}

#[test]
fn work_is_linear_in_a_long_distinct() {
    let ticks = |length: usize| {
        let constants = each(length, |k| {
            format!("(declare-const x{k} Int) (assert (<= 0 x{k} {length}))")
        });
        let all = each(length, |k| format!("x{k}"));
        common::ticks_to_answer(
            &format!("{constants} (assert (distinct {all})) (check-sat)"),
            "sat",
        )
    };
    assert!(ticks(1000) < 15 * ticks(100));
}

#[test]
fn a_function_may_have_many_boolean_arguments() {
    let constants = each(120, |k| format!("(declare-const p{k} Bool)"));
    let applications = each(3, |call| {
        format!("(f {})", each(40, |k| format!("p{}", 40 * call + k)))
    });
    let parameters = each(40, |_| "Bool".to_owned());
    let script = format!(
        "(declare-fun f ({parameters}) Int) {constants} (assert (distinct {applications})) (check-sat)"
    );
    assert_eq!(smt(&script), "sat");
}

#[test]
fn an_array_that_is_indexed_by_arrays_may_be_defined_cell_by_cell() {
    let index_sorts = [
        "(Array Bool Bool)",
        "(Array (Array Bool Bool) Bool)",
        "(Array U Bool)",
        "(Array Int Int)",
        "(Set Int)",
    ];
    let cells = [
        "(select (store u w b) k)",
        "(select (store ((as const Table) b) w (not b)) k)",
    ];
    for index in index_sorts {
        for cell in cells {
            let script = format!(
                "(declare-sort U 0) (define-sort Table () (Array {index} Bool))
                 (declare-const u Table) (declare-const v Table) (declare-const b Bool)
                 (declare-const w {index}) (declare-fun h ({index}) Int)
                 (assert (forall ((k {index})) (= (select v k) {cell})))
                 (assert (> (h w) 0)) (assert (distinct u v)) (check-sat)"
            );
            assert_eq!(smt(&script), "sat", "{index} {cell}");
        }
    }
}

#[test]
fn a_quantifier_over_arrays_is_evaluated_at_the_keys_and_elsewhere() {
    let value = |index: &str, facts: &str, claim: &str| {
        let output = smt(&format!(
            "(declare-fun p ((Array {index} Bool)) Bool)
             (define-fun at ((x {index}) (here Bool) (elsewhere Bool)) Bool
               (p (store ((as const (Array {index} Bool)) elsewhere) x here)))
             (assert {facts}) (check-sat) (get-value ((forall ((k (Array {index} Bool))) {claim})))"
        ));
        output.rsplit(' ').next().unwrap().to_owned()
    };
    let three = "(at true true true) (at true true false) (at true false true)";
    let all_four = format!("(and {three} (at true false false))");
    let all_but_one = format!("(and {three} (not (at true false false)))");
    assert_eq!(value("Bool", &all_four, "(p k)"), "true))");
    assert_eq!(value("Bool", &all_but_one, "(p k)"), "false))");

    let is_read = "(or (p k) (not (select k true)))";
    assert_eq!(value("Bool", &all_but_one, is_read), "true))");

    let one_key = "(and (at 0 true false) (not (at 0 false false)))";
    assert_eq!(value("Int", one_key, "(=> (p k) (select k 0))"), "true))");
    assert_eq!(value("Int", one_key, "(=> (select k 0) (p k))"), "false))");
}
