//! Cases whose answers follow by a short argument.

use crate::common::{smt, ticks_to_answer, ticks_to_refute};
use crate::with_and_without_proof;
use pretty_assertions::assert_eq;
use saturay::{Answer, ApiError, IndexedOperator, Operator, Solver};

const DECLARATIONS: &str = "(define-sort Word () (_ BitVec 32)) (define-sort Memory () (Array Word (_ BitVec 8)))
    (declare-const x Word) (declare-const y Word) (declare-const z Word) (declare-const n Word) (declare-const k Int)
    (declare-const old Memory) (declare-const new Memory) (declare-fun f (Word) Word)";

#[track_caller]
fn assert_answers(background: &str, cases: &[(&str, &str)]) {
    for &(formula, expected) in cases {
        let script = format!("{DECLARATIONS} {background} (assert {formula}) (check-sat)");
        assert_eq!(with_and_without_proof(&script), [expected; 2], "{formula}");
    }
}

#[test]
fn laws_of_wide_products_need_no_circuit() {
    assert_answers(
        "",
        &[
            (
                "(distinct (bvmul x (bvadd y z)) (bvadd (bvmul y x) (bvmul x z)))",
                "unsat",
            ),
            (
                "(distinct x (bvadd (bvmul (bvudiv x y) y) (bvurem x y)))",
                "unsat",
            ),
            (
                "(distinct (f (bvadd x (bvadd y z))) (f (bvadd (bvadd z x) y)))",
                "unsat",
            ),
            ("(bvugt (bvurem x y) x)", "unsat"),
            (
                "(and (bvugt (bvudiv x y) x) (distinct y #x00000000))",
                "unsat",
            ),
            (
                "(and (= (bvmul x y) #x00000001) (= ((_ extract 0 0) x) #b0))",
                "unsat",
            ),
            (
                "(and (= (bvmul x y) #x0000008f) (bvult x y) (bvult y #x00000020))",
                "sat",
            ),
            (
                "(and (= (bvmul x y) #x00000097) (bvult x y) (bvult y #x00000020))",
                "unsat",
            ),
        ],
    );
}

/// Hard enough that variables are eliminated and clauses vivified, in a proof and under a scope.
#[test]
fn simplified_clauses_serve_later_queries() {
    let script = "(declare-const x (_ BitVec 6)) (declare-const y (_ BitVec 6))
        (define-fun both () (_ BitVec 6) (bvadd (bvmul (bvand x y) (bvor x y)) (bvmul (bvand x (bvnot y)) (bvand y (bvnot x)))))
        (push) (assert (distinct both (bvmul x y))) (check-sat) (pop)
        (assert (= both #b100011)) (check-sat) (assert (= ((_ extract 0 0) x) #b0)) (check-sat)";
    assert_eq!(with_and_without_proof(script), ["unsat\nsat\nunsat"; 2]);
}

#[test]
fn words_meet_integers_and_the_other_theories() {
    assert_answers(
        "(declare-datatype Cell ((cell (tag (_ BitVec 1)))))  (declare-fun c (Int) Cell) (declare-const l (FinArray Word))",
        &[
            ("(and (bvult x y) (> (bv2nat x) (bv2nat y)))", "unsat"),
            (
                "(and (not (bvuaddo x y)) (distinct (bv2nat (bvadd x y)) (+ (bv2nat x) (bv2nat y))))",
                "unsat",
            ),
            (
                "(and (<= 0 k 1000) (distinct (bv2nat ((_ int2bv 32) k)) k))",
                "unsat",
            ),
            ("(= (sbv_to_int x) (* 7 k) (- 1001))", "sat"),
            ("(distinct (c 0) (c 1) (c 2))", "unsat"),
            (
                "(and (fa.sorted l) (= (fa.dim l) 2) (distinct (select l 0) (as fa.undef Word)) (bvugt (select l 0) (select l 1)))",
                "unsat",
            ),
        ],
    );
}

#[test]
fn writes_can_cover_a_narrow_index() {
    let filled = |indexes: &[&str]| {
        let constant = |bit| format!("((as const (Array (_ BitVec 1) Bool)) {bit})");
        let written = indexes.iter().fold(constant(false), |array, index| {
            format!("(store {array} {index} true)")
        });
        format!("(= {written} {})", constant(true))
    };
    assert_answers(
        "(declare-const i (_ BitVec 1)) (declare-const j (_ BitVec 1))",
        &[
            (&filled(&["i"]), "unsat"),
            (&filled(&["i", "j"]), "sat"),
            (
                &format!("(and (bvule i j) (bvule j i) {})", filled(&["i", "j"])),
                "unsat",
            ),
        ],
    );
}

#[test]
fn a_range_is_set_at_any_length() {
    let zeroed = "(assert (forall ((i Word)) (=> (bvult i n) (= (select new (bvadd x i)) #x00)))) (assert (bvugt n #xf0000000))";
    assert_answers(
        zeroed,
        &[
            ("(= (select new (bvadd x #xe0000000)) #x01)", "unsat"),
            ("(= (select new y) #x01)", "sat"),
            (
                "(forall ((i Word)) (=> (bvule #x70000000 i) (= (select new i) #x01)))",
                "unsat",
            ),
        ],
    );
}

#[test]
fn a_copy_defines_a_new_array_at_any_length() {
    let in_one = "(assert (forall ((i Word)) (= (select new i) (ite (bvult (bvsub i x) n) (select old (bvadd y (bvsub i x))) (select old i)))))";
    let in_two = "(assert (forall ((i Word)) (=> (bvult i n) (= (select new (bvadd x i)) (select old (bvadd y i))))))
        (assert (forall ((i Word)) (=> (bvuge (bvsub i x) n) (= (select new i) (select old i)))))";
    for copy in [in_one, in_two] {
        assert_answers(
            &format!("{copy} (assert (bvugt n #x80000000))"),
            &[
                (
                    "(and (bvult z n) (distinct (select new (bvadd x z)) (select old (bvadd y z))))",
                    "unsat",
                ),
                (
                    "(distinct (select new (bvadd x n)) (select old (bvadd x n)))",
                    "unsat",
                ),
                ("(distinct (select new z) (select old z))", "sat"),
            ],
        );
    }
}

#[test]
fn other_quantifiers_are_instantiated() {
    assert_answers(
        "",
        &[
            ("(forall ((v Word)) (distinct (bvadd v x) y))", "unsat"),
            (
                "(forall ((v Word)) (exists ((w Word)) (= (bvxor v w) x)))",
                "sat",
            ),
            ("(forall ((v Word)) (= (bvand v x) v))", "sat"),
            (
                "(and (forall ((v Word)) (bvult (f (bvadd v x)) (f v))) (= (f y) #x00000000))",
                "unsat",
            ),
        ],
    );
}

#[test]
fn a_chain_of_writes_at_offsets_costs_about_its_length() {
    let ticks = |length: usize| {
        let address = |offset: usize| format!("(bvadd x (_ bv{offset} 32))");
        let writes: String = (0..length)
            .map(|at| format!(" {} (_ bv{at} 8))", address(at)))
            .collect();
        let reads: String = (0..length)
            .map(|at| format!("(assert (= (select new {}) (_ bv{at} 8)))", address(at)))
            .collect();
        let chain = format!("{}old{writes}", "(store ".repeat(length));
        ticks_to_answer(
            &format!(
                "{DECLARATIONS} (assert (= new {chain})) {reads} (assert (= (select new y) #x07)) (check-sat)"
            ),
            "sat",
        )
    };
    assert!(ticks(4000) < 15 * ticks(400));
}

#[test]
fn a_script_keeps_its_own_meaning_for_a_name() {
    let own = "(declare-fun concat (Int Int) Int) (declare-fun bvadd ((_ BitVec 4) (_ BitVec 4)) (_ BitVec 4))";
    assert_eq!(
        smt(&format!(
            "{own} (assert (= (concat 1 2) 3)) (assert (= (bvadd #x1 #x1) #x7)) (check-sat)"
        )),
        "sat"
    );
}

#[test]
fn bad_widths_get_a_located_error() {
    for (command, message) in [
        (
            "(declare-const v (_ BitVec 0))",
            "1:28: a bit-vector has at least one bit",
        ),
        (
            "(declare-const v (_ BitVec 99999999999))",
            "1:28: a bit-vector may have at most 1048576 bits",
        ),
        (
            "(assert (= #b1 ((_ repeat 600000) #b11)))",
            "1:27: a bit-vector may have at most",
        ),
        (
            "(assert (bvult #x1 #b1))",
            "1:20: expected a term of sort (_ BitVec 4), found one of sort (_ BitVec 1)",
        ),
        (
            "(assert (= #b1 ((_ extract 4 4) #x1)))",
            "1:28: a bit-vector of width 4 has no bit 4",
        ),
        (
            "(assert (= #b1 ((_ extract 1 2) #x1)))",
            "1:30: the low bit 2 is above the high bit 1",
        ),
        ("(assert (= #b1 #b2))", "1:16: expected binary digits"),
    ] {
        let output = smt(command);
        assert!(output.contains(message), "{output}");
    }
}

#[test]
fn the_library_has_words() -> Result<(), ApiError> {
    let mut solver = Solver::new();
    let x = solver.constant("x", solver.bit_vector_sort(64)?)?;
    let sum = solver.apply(Operator::BvAdd, &[x, solver.bit_vector(2, 64)?])?;
    solver.assert(solver.apply(Operator::Eq, &[sum, solver.bit_vector(1, 64)?])?)?;
    let low = solver.apply_indexed(IndexedOperator::Extract { high: 4, low: 0 }, x)?;
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.model()?.value(x)?.to_u64(), Some(u64::MAX));
    assert_eq!(solver.model()?.value(low)?.to_string(), "#b11111");
    assert!(solver.bit_vector_sort(0).is_err());
    assert!(solver.apply(Operator::BvAdd, &[x, low]).is_err());
    Ok(())
}

#[test]
fn a_bit_that_is_also_a_condition_passes_the_proof_check() {
    let background = "(define-sort Bit () (_ BitVec 1)) (declare-const p Bit) (declare-const q Bit)
        (declare-const a (Array Bit (_ BitVec 2))) (declare-const b (Array Bit (_ BitVec 2)))
        (declare-const c (Array Bit (_ BitVec 2)))
        (assert (forall ((i Bit)) (bvugt (select c (bvsub i q)) (select b #b1))))
        (assert (forall ((i Bit)) (= (select b i) (select a i))))";
    let choice =
        "(forall ((i Bit)) (= (select a i) (ite (bvuge q (bvadd i q)) (select c p) (select c i))))";
    assert_answers(background, &[(choice, "unsat")]);
}

#[test]
fn a_read_at_an_unknown_address_costs_about_the_length_of_the_table() {
    let script = |length: usize, base: &str, wanted: &str| {
        let mut table = "m".to_owned();
        for offset in 0..length {
            table = format!(
                "(store {table} (bvadd {base} (_ bv{offset} 32)) (_ bv{} 8))",
                offset % 200
            );
        }
        format!(
            "(declare-const m (Array (_ BitVec 32) (_ BitVec 8))) (declare-const p (_ BitVec 32))
             (declare-const x (_ BitVec 32)) (assert (bvult x (_ bv{length} 32)))
             (assert (= (select {table} (bvadd {base} x)) {wanted})) (check-sat)"
        )
    };
    for base in ["#x00000000", "p"] {
        assert_eq!(smt(&script(100, base, "#xff")), "unsat");
        assert_eq!(smt(&script(100, base, "#x63")), "sat");
        let [short, long] =
            [300, 1200].map(|length| ticks_to_refute(&script(length, base, "#xff")));
        assert!(long < 8 * short, "{short} and {long} ticks");
    }
}
