//! Cases whose answers follow by a short argument.

use crate::common::{attempt, smt, smt_with, status};
use pretty_assertions::assert_eq;
use saturay::{Answer, Engine, Operator, Solver, Sort};

const LIST: &str =
    "(declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))
    (declare-const l (List Int)) (declare-const m (List Int))";
const REALS: &str = "(declare-const x Real) (declare-const y Real) (declare-const n Int)";
const SUM: &str =
    "(define-fun-rec sum ((k Int)) Int (ite (<= k 0) 0 (+ k (sum (- k 1))))) (declare-const n Int)";

#[track_caller]
fn assert_answers(declarations: &str, cases: &[(&str, &str)]) {
    for (formula, expected) in cases {
        assert_eq!(
            smt(&format!("{declarations} (assert {formula}) (check-sat)")),
            *expected,
            "{formula}"
        );
    }
}

#[test]
fn reals_are_dense_and_integers_are_not() {
    assert_answers(
        REALS,
        &[
            ("(< 0 x 1)", "sat"),
            ("(and (< 0 x 1) (is_int x))", "unsat"),
            ("(and (< x y) (<= y x))", "unsat"),
            ("(< 0.1 (to_real n) 0.9)", "unsat"),
            ("(distinct (to_int (- 0.5)) (- 1))", "unsat"),
            ("(distinct (+ 0.1 0.2) 0.3)", "unsat"),
            ("(forall ((z Real)) (or (<= z x) (<= y z)))", "sat"),
            (
                "(and (< x y) (forall ((z Real)) (or (<= z x) (<= y z))))",
                "unsat",
            ),
        ],
    );
}

#[test]
fn division_by_zero_is_some_function() {
    assert_answers(
        REALS,
        &[
            ("(= (/ x 0) 7)", "sat"),
            ("(and (= x y) (distinct (/ x 0) (/ y 0.0)))", "unsat"),
        ],
    );
}

#[test]
fn products_obey_signs_and_tangents() {
    assert_answers(
        REALS,
        &[
            ("(< (* x x) 0)", "unsat"),
            ("(and (> x 2) (> y 3) (< (* x y) 6))", "unsat"),
            ("(and (> x 0) (< y 1) (> (* x y) x))", "unsat"),
            ("(and (> n 0) (= (* n n) 49))", "sat"),
        ],
    );
    assert_eq!(
        attempt(
            Engine::Auto,
            &format!("{REALS} (assert (= (* x x) 2)) (check-sat)")
        ),
        None
    );
}

#[test]
fn a_script_keeps_its_own_real_and_its_own_division() {
    let script = "(declare-sort Real 0) (declare-fun / (Real Real) Real) (declare-const x Real)
        (assert (distinct (/ x x) x)) (check-sat)";
    assert_eq!(smt(script), "sat");
}

#[test]
fn constructors_are_injective_distinct_and_acyclic() {
    assert_answers(
        LIST,
        &[
            ("(and (= (cons 1 l) m) (= (head m) 2))", "unsat"),
            ("(and (= l (as nil (List Int))) ((_ is cons) l))", "unsat"),
            ("(and (= l (cons 1 m)) (= m (cons 2 l)))", "unsat"),
            ("(and (is-cons l) (= (tail l) l))", "unsat"),
            // A selector on the wrong constructor may give anything.
            ("(= (tail l) l)", "sat"),
            ("(= (match l ((nil 0) ((cons h t) h))) 5)", "sat"),
            (
                "(and (is-cons l) (distinct (head ((_ update head) l 5)) 5))",
                "unsat",
            ),
            ("(distinct ((_ tuple.select 1) (tuple l 2)) 2)", "unsat"),
        ],
    );
}

#[test]
fn superposition_knows_the_laws_of_datatypes() {
    for formula in [
        "(= l (cons 1 (cons 2 l)))",
        "(and (= l m) (is-cons l) (is-nil m))",
    ] {
        let script = format!("{LIST} (assert {formula}) (check-sat)");
        assert_eq!(
            smt_with(Engine::Superposition, &script),
            "unsat",
            "{formula}"
        );
    }
}

#[test]
fn an_enumeration_has_just_its_members() {
    let declarations = "(declare-datatypes () ((Colour red green))) (declare-const s (Set Colour))
        (declare-const c Colour) (declare-const d Colour) (declare-const e Colour)";
    assert_answers(
        declarations,
        &[
            ("(distinct c d e)", "unsat"),
            ("(= (set.card s) 2)", "sat"),
            ("(= (set.card s) 3)", "unsat"),
            ("(forall ((z Colour)) (= z c))", "unsat"),
            (
                "(= (store (store ((as const (Array Colour Int)) 0) c 1) d 1) ((as const (Array Colour Int)) 1))",
                "sat",
            ),
            (
                "(= (store ((as const (Array Colour Int)) 0) c 1) ((as const (Array Colour Int)) 1))",
                "unsat",
            ),
        ],
    );
}

#[test]
fn bad_datatypes_get_located_errors() {
    for (script, message) in [
        (
            "(declare-datatype S ((more (rest S))))",
            "the datatype S has no finite value",
        ),
        (
            "(declare-datatype T ((node (kids (Array Int T)))))",
            "hold arrays or sets of themselves",
        ),
        (
            "(declare-datatypes ((N 1)) ((par (T) ((end) (go (on (N (Array T T))))))))",
            "at most",
        ),
        (
            &format!("{LIST} (assert (= (head 3) 1))"),
            "expected a term of sort List",
        ),
        (
            &format!("{LIST} (assert (match l ((nil true))))"),
            "no case for 'cons'",
        ),
        (&format!("{LIST} (assert (= l nil))"), "write (as nil sort)"),
    ] {
        let output = smt(script);
        assert!(
            output.starts_with("(error \"test.smt2:") && output.contains(message),
            "{output}"
        );
    }
}

#[test]
fn a_deep_list_costs_no_stack() {
    let depth = 50_000;
    let list = "(cons 1 ".repeat(depth) + "m" + &")".repeat(depth);
    let output = smt(&format!(
        "{LIST} (assert (= l {list})) (check-sat) (get-value (l))"
    ));
    assert!(output.starts_with("sat") && output.matches("cons").count() >= depth);
}

#[test]
fn a_model_may_rest_on_a_definition_that_terminates() {
    let output = smt(&format!(
        "{SUM} (assert (= (sum n) 15)) (check-sat) (get-value (n (sum 100)))"
    ));
    assert_eq!(output, "sat\n((n 5) ((sum 100) 5050))");
    assert_answers(SUM, &[("(> n 0)", "sat"), ("(= (sum 3) 7)", "unsat")]);

    let length = format!(
        "{LIST} (declare-fun length ((List Int)) Int) (assert (= (length (as nil (List Int))) 0))
        (assert (forall ((x Int) (t (List Int))) (= (length (cons x t)) (+ 1 (length t)))))"
    );
    assert_answers(&length, &[("(= (length l) 3)", "sat")]);
}

#[test]
fn induction_proves_what_holds_at_every_depth() {
    assert_answers(
        SUM,
        &[
            ("(< (sum n) n)", "unsat"),
            (
                "(and (>= n 0) (distinct (* 2 (sum n)) (* n (+ n 1))))",
                "unsat",
            ),
            ("(> (sum n) (* 3 n) 0)", "sat"),
        ],
    );
    let append = format!(
        "{LIST} (define-fun-rec append ((x (List Int)) (y (List Int))) (List Int)
        (match x ((nil y) ((cons h t) (cons h (append t y))))))"
    );
    assert_answers(
        &append,
        &[
            ("(distinct (append l (as nil (List Int))) l)", "unsat"),
            ("(distinct (append l m) (append m l))", "sat"),
        ],
    );
}

#[test]
fn no_model_rests_on_a_definition_that_may_have_no_solution() {
    for axioms in [
        "(define-fun-rec f ((k Int)) Int (ite (<= k 900) 0 (+ 1 (f k))))",
        "(define-fun-rec f ((l (List Int))) Int (ite (= (head l) 900) 0 (+ 1 (f (tail l)))))
         (assert (= (tail (as nil (List Int))) (as nil (List Int)))) (assert (= (head (as nil (List Int))) 0))",
        "(declare-fun f (Int) Int) (assert (forall ((k Int)) (=> (> k 0) (= (f k) (+ 1 (f (- k 1)))))))
         (assert (forall ((k Int)) (=> (> k 900) (= (f k) 0))))",
    ] {
        let answer = attempt(Engine::Auto, &format!("{LIST} {axioms} (check-sat)"));
        assert_ne!(answer.as_deref(), Some("sat"), "{axioms}");
    }
}

#[test]
fn a_short_count_may_stand_beside_an_order() {
    let sorted = "(declare-const a (Array Int Int))
        (assert (forall ((i Int) (j Int)) (=> (<= 0 i j 2) (<= (select a i) (select a j)))))
        (define-const sevens Int (set.card (set.filter (lambda ((i Int)) (= (select a i) 7)) (set.range 0 2))))";
    assert_answers(
        sorted,
        &[
            ("(= sevens 2)", "sat"),
            ("(and (= sevens 2) (distinct (select a 1) 7))", "unsat"),
        ],
    );
}

#[test]
fn tptp_has_rationals_and_reals() {
    for (formula, expected) in [
        (
            "! [X: $rat, Y: $rat] : ($less(X, Y) => ? [Z: $rat] : ($less(X, Z) & $less(Z, Y)))",
            "Theorem",
        ),
        ("$sum(1/3, 1/6) = 1/2", "Theorem"),
        ("$ceiling(-2.5e0) = $to_real(-2)", "Theorem"),
        (
            "$round(2.5) = 2.0 & $round(3.5) = 4.0 & $round(-2.6) = -3.0",
            "Theorem",
        ),
        (
            "$quotient_e(-3.5, -2.0) = 2.0 & $remainder_e(-3.5, -2.0) = 0.5",
            "Theorem",
        ),
        (
            "$quotient_t(-7/2, 2/1) = -1/1 & $remainder_f(-7/2, 2/1) = 1/2",
            "Theorem",
        ),
        ("$quotient_f(1.0, 0.0) = 0.0", "Inappropriate"),
        ("! [X: $real] : $is_int(X)", "CounterSatisfiable"),
        ("! [X: $real] : $is_rat(X)", "Inappropriate"),
    ] {
        assert_eq!(
            status(&format!("tff(goal, conjecture, {formula}).")),
            expected,
            "{formula}"
        );
    }
}

#[test]
fn the_library_has_reals_and_datatypes() {
    let mut solver = Solver::new();
    let x = solver.constant("x", Sort::REAL).unwrap();
    let third = solver.real(1, 3.try_into().unwrap());
    solver
        .assert(solver.apply(Operator::Eq, &[x, third]).unwrap())
        .unwrap();
    let pair = solver
        .apply(Operator::Tuple, &[x, solver.integer(2)])
        .unwrap();
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(
        solver.model().unwrap().value(pair).unwrap().to_string(),
        "tuple(1/3, 2)"
    );
}

#[test]
fn more_different_terms_than_values_are_refuted_at_once() {
    let names = |prefix: &'static str, count| (0..count).map(move |k| format!("{prefix}{k}"));
    let holes: String = names("h", 40).map(|name| format!("({name})")).collect();
    let mut declarations = format!("(declare-datatype Hole ({holes}))");
    declarations.extend(names("p", 41).map(|name| format!("(declare-const {name} Hole)")));
    let differ = |count| names("p", count).collect::<Vec<_>>().join(" ");
    assert_answers(
        &declarations,
        &[
            (&format!("(distinct {})", differ(41)), "unsat"),
            (&format!("(distinct h0 h1 {})", differ(39)), "unsat"),
            (&format!("(distinct h0 {})", differ(39)), "sat"),
        ],
    );
}

#[test]
fn a_count_beside_an_order_may_have_any_length() {
    let sorted = "(declare-const cells (Array Int Int)) (declare-const size Int)
        (assert (forall ((i Int) (j Int))
            (=> (and (<= 0 i j) (< j size)) (<= (select cells i) (select cells j)))))
        (define-fun fives () Int (set.card
            (set.filter (lambda ((i Int)) (= (select cells i) 5)) (set.range 0 (- size 1)))))";
    assert_answers(
        sorted,
        &[
            ("(= fives 2)", "sat"),
            ("(and (= fives 3) (< (select cells 0) 5))", "sat"),
            (
                "(and (<= 3 size 5) (= (select cells 0) (select cells 2) 5) (= fives 2))",
                "unsat",
            ),
        ],
    );
}

#[test]
fn a_parsed_term_mixes_only_numerals_with_reals() {
    let solver = Solver::new();
    solver.constant("n", Sort::INT).unwrap();
    let error = solver.parse_term("(+ n 1.5)").unwrap_err().to_string();
    assert!(
        error.contains(":1:6: integer terms beside reals"),
        "{error}"
    );
    let sum = solver.parse_term("(+ (to_real n) 1.5 (- 2))").unwrap();
    assert_eq!(solver.sort_of(sum), Ok(Sort::REAL));
}
