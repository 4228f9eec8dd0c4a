//! TPTP's conditionals, arrays, subroles and selections; packed files; and several sources in one solver.

mod common;

use common::{options, output, status, status_of};
use pretty_assertions::assert_eq;
use saturay::{Answer, ApiError, Engine, Language, Operator, Solver, Sort, Source};
use std::path::Path;

type Outcome = Result<(), ApiError>;

const ENGINES: [Engine; 3] = [Engine::Auto, Engine::Superposition, Engine::Instantiation];

fn claim(formula: &str) -> String {
    status(&format!("tff(claim, conjecture, {formula})."))
}

fn tptp(text: &str) -> Source {
    Source::from_text("part.p", text)
}

fn smt(text: &str) -> Source {
    Source::from_text("part.smt2", text)
}

/// The status of `problem`, beside which lies `library.ax`.
fn status_beside(library: &str, problem: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("library.ax", library),
        ("some.ax", "include('library.ax', [a, b])."),
        ("problem.p", problem),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    status_of(
        &Source::from_file(folder.path().join("problem.p")).unwrap(),
        Engine::Auto,
    )
}

#[test]
fn a_conditional_chooses_between_formulas_or_terms_by_its_place() {
    for theorem in [
        "$ite(p, q, r) <=> ((p => q) & (~p => r))",
        "$ite(p, $ite(q, r(a), s), t & u) => (r(a) | s | u)",
        "$ite($ite(p, q, r), s, t) => (s | t)",
        "~ $ite(p, (q), ![X]: r(X)) => (~q | ~p)",
        "$ite(p, a, b) = a | ($ite(p, c, b)) = b",
        "$ite(p, $ite(q, a, b), c) != c => p",
        "c = $ite(p, a, b) => (c = a | c = b)",
        "r($ite(p, a, b)) => (r(a) | r(b))",
        "$ite(p, a = b, q) => (b = a | q)",
        "(a) = b => b = a",
    ] {
        assert_eq!(claim(theorem), "Theorem", "{theorem}");
    }
    assert_eq!(claim("$ite(p, q, r) => q"), "CounterSatisfiable");
    assert_eq!(
        status("tff(f, type, f: $o > $i). tff(g, conjecture, f($ite(p, q, q)) = f(q))."),
        "Theorem"
    );
    assert_eq!(claim("$ite(p, q, 1)"), "InputError");
    assert_eq!(status("tff(a, axiom, $ite(p, $ite(q, r"), "SyntaxError");
    let depth = 20_000;
    let deep = format!(
        "tff(a, axiom, {}q{}).",
        "$ite($false, r, ".repeat(depth),
        ")".repeat(depth)
    );
    assert!(Solver::new().load(&tptp(&deep)).is_ok());
}

#[test]
fn a_subrole_is_any_general_term() {
    for subrole in [
        "old",
        "1",
        "from(book, [1, 2])",
        "[a, b]",
        "a:b",
        "X",
        "\"x\"",
        "$fof(p & q)",
    ] {
        assert_eq!(
            status(&format!(
                "fof(a, axiom-{subrole}, p). fof(g, conjecture-{subrole}, p)."
            )),
            "Theorem"
        );
    }
    assert_eq!(status("fof(a, axiom-, p)."), "SyntaxError");
    assert_eq!(status("fof(a, axiom-from(book, p)."), "SyntaxError");
}

#[test]
fn arrays_are_built_in() {
    for theorem in [
        "![A: $array($int, $int), I: $int]: $select($store(A, I, 7), I) = 7",
        "![A: $array($i, $i), I]: $store(A, I, $select(A, I)) = A",
        "![A: $array($i, $o), I]: $select($store(A, I, p), I) = p",
        "![M: $array($int, $array($int, $i)), R: $array($int, $i)]: $select($select($store(M, 0, R), 0), 1) = $select(R, 1)",
    ] {
        assert_eq!(claim(theorem), "Theorem", "{theorem}");
    }
    let declared = "tff(k, type, key: $tType). tff(a, type, a: $array(key, $i)). tff(i, type, i: key). tff(j, type, j: key).";
    let goal = |formula| format!("{declared} tff(g, conjecture, {formula}).");
    assert_eq!(
        status(&goal("$select($store(a, i, e), j) = e")),
        "CounterSatisfiable"
    );
    for ill_typed in [
        "$select(a, 1) = e",
        "$select(i, i) = e",
        "$store(a, i) = a",
        "$select = e",
    ] {
        assert_eq!(status(&goal(ill_typed)), "InputError", "{ill_typed}");
    }
    assert_eq!(
        status(&format!(
            "tff(a, type, a: {}$i).",
            "$array(".repeat(100_000)
        )),
        "InputError"
    );

    let mut options = options(Engine::Auto);
    options.print_proof = true;
    let proof = output(&tptp(&goal("$select($store(a, i, e), i) = e")), &options);
    assert!(
        proof.contains("$array(key, $i)") && proof.contains("$select($store("),
        "{proof}"
    );
    assert_ne!(status(&proof), "InputError", "{proof}");
}

#[test]
fn unselected_formulas_have_no_effect() {
    for unselected in [
        "fof(c, axiom, $false).",
        "fof(c, conjecture, $false).",
        "fof(c, axiom, p(x, y) & f(q)).",
        "fof(c, axiom, r(X)).",
        "fof(c, whatever, q).",
        "tff(c, axiom, $less(0.5, 1/3)).",
        "tff(c, type, p: $int > $o).",
        "tff(c, type, list: $tType > $tType).",
        "thf(c, axiom, ![P: $i > $o]: (P @ x), file('f', c)).",
        "tff(c, logic, $modal == [$domains == $constant]). tff(d, axiom, [.] p & {$box} @ (q)).",
    ] {
        let library = format!("{unselected} fof(a, axiom, p). fof(b, axiom, q).");
        for include in ["include('library.ax', [a]).", "include('some.ax', [a])."] {
            let goal =
                |goal| status_beside(&library, &format!("{include} fof(g, conjecture, {goal})."));
            assert_eq!(
                [goal("p"), goal("q")],
                ["Theorem", "CounterSatisfiable"],
                "{unselected}"
            );
        }
    }
    let library = "fof(a, axiom, p). fof(b, axiom, q). fof(c, axiom, r).";
    assert_eq!(
        status_beside(library, "include('some.ax', [c])."),
        "InputError"
    );
    for malformed in [
        "fof(c, axiom, p & & q).",
        "tff(c, axiom, (p).",
        "fof(c, axiom, p q).",
    ] {
        let library = format!("fof(a, axiom, p). {malformed}");
        assert_eq!(
            status_beside(&library, "include('library.ax', [a])."),
            "SyntaxError",
            "{malformed}"
        );
    }
}

#[test]
fn unselected_types_serve_a_problem_that_is_ill_typed_without_them() {
    let library = "tff(r, type, r: $real). tff(t, type, n: $int). tff(a, axiom, $less(0, n)).";
    assert_eq!(
        status_beside(
            library,
            "include('library.ax', [a]). tff(g, conjecture, n != 0)."
        ),
        "Theorem"
    );
}

#[test]
fn packed_files_are_read_and_included() {
    for extension in ["gz", "xz", "zst"] {
        let packed =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/packed/goal.p.{extension}"));
        let source = Source::from_file(&packed).unwrap();
        assert_eq!(
            output(&source, &options(Engine::Auto)),
            "% SZS status Theorem for goal"
        );

        let (folder, bytes) = (tempfile::tempdir().unwrap(), std::fs::read(packed).unwrap());
        let file = |name: &str, bytes: &[u8]| {
            std::fs::write(folder.path().join(name), bytes).unwrap();
            Source::from_file(folder.path().join(name))
        };
        let misnamed = file(&format!("goal.smt2.{extension}"), &bytes).unwrap();
        assert!(output(&misnamed, &options(Engine::Auto)).starts_with("(error"));
        file(&format!("whole.ax.{extension}"), &bytes).unwrap();
        let cut = file(&format!("cut.ax.{extension}"), &bytes[..bytes.len() - 1]).unwrap_err();
        assert!(cut.message.contains("truncated"), "{cut}");
        assert!(file(&format!("empty.p.{extension}"), b"").is_err());
        for (name, expected) in [
            ("whole.ax", "Theorem"),
            (&format!("whole.ax.{extension}"), "Theorem"),
            ("cut.ax", "InputError"),
        ] {
            let problem = file("problem.p", format!("include('{name}').").as_bytes()).unwrap();
            assert_eq!(status_of(&problem, Engine::Auto), expected, "{name}");
        }
    }
}

#[test]
fn sources_share_their_names() -> Outcome {
    for parts in [
        ["fof(a, axiom, ![X, Y]: X = Y).", "fof(b, axiom, c != d)."],
        [
            "fof(a, axiom, ![X]: (p(X) => q(f(X)))). fof(b, axiom, p(c)).",
            "fof(g, conjecture, q(f(c))).",
        ],
        [
            "fof(a, axiom, p(\"x\") & p(1)).",
            "fof(g, conjecture, p(\"x\") & p(1)).",
        ],
        ["fof(a, axiom, c = \"x\").", "fof(b, axiom, c = \"y\")."],
        [
            "fof(a, axiom, not(true)).",
            "fof(g, conjecture, not(true)).",
        ],
        [
            "tff(s, type, s: $tType). tff(a, axiom, ![X: s, Y: s]: X = Y).",
            "tff(s, type, s: $tType). tff(c, type, c: s). tff(d, type, d: s). tff(b, axiom, c != d).",
        ],
    ] {
        for engine in ENGINES {
            let mut options = options(engine);
            options.print_proof = true;
            let mut solver = Solver::with_options(&options);
            solver.load(&tptp(parts[0]))?;
            assert_ne!(solver.check(), Answer::Unsat, "{parts:?}");
            solver.load(&tptp(parts[1]))?;
            assert_eq!(solver.check(), Answer::Unsat, "{parts:?} with {engine:?}");
            assert!(solver.proof(Language::Tptp)?.contains("$false"));
        }
    }
    let mut solver = Solver::new();
    solver.load(&tptp("tff(a, axiom, $quotient_t(1, 0) = 2)."))?;
    solver.load(&tptp("tff(a, axiom, $quotient_t(1, 0) = 3)."))?;
    assert_eq!(solver.check(), Answer::Unsat);
    Ok(())
}

#[test]
fn names_end_with_their_scope_but_individuals_do_not() -> Outcome {
    let mut solver = Solver::new();
    solver.push();
    solver.load(&tptp(
        "tff(s, type, s: $tType). fof(a, axiom, p(c, \"x\")).",
    ))?;
    let individual = solver.sort_of(solver.parse_term("c")?)?;
    solver.pop()?;
    assert!(solver.parse_term("c").is_err() && solver.load(&tptp("tff(c, type, c: s).")).is_err());
    assert!(
        solver
            .load(&tptp("fof(a, axiom, p(c, c, \"y\")). fof(b, axiom, &)."))
            .is_err()
    );
    solver.load(&tptp(
        "fof(a, axiom, p = c(\"x\")). fof(b, axiom, c(\"x\") = c(\"y\")).",
    ))?;
    assert_eq!(solver.check(), Answer::Sat);

    let pair = [
        solver.constant("d", individual)?,
        solver.constant("e", individual)?,
    ];
    solver.assert(solver.apply(Operator::Distinct, &pair)?)?;
    solver.load(&tptp("fof(a, axiom, d = p & e = c(\"y\"))."))?;
    assert_eq!(solver.check(), Answer::Unsat);
    Ok(())
}

#[test]
fn each_source_denies_its_own_conjectures() -> Outcome {
    let mut solver = Solver::new();
    solver.load(&tptp("fof(a, axiom, p | q). fof(b, axiom, r)."))?;
    for (goals, answer) in [
        ("fof(g, conjecture, r).", Answer::Unsat),
        ("fof(g, conjecture, p).", Answer::Sat),
        ("fof(g, conjecture, r). fof(h, conjecture, q).", Answer::Sat),
    ] {
        solver.push();
        solver.load(&tptp(goals))?;
        assert_eq!(solver.check(), answer, "{goals}");
        solver.pop()?;
    }
    solver.load(&tptp("fof(g, conjecture, p)."))?;
    solver.load(&tptp("fof(h, conjecture, q)."))?;
    assert_eq!(solver.check(), Answer::Unsat);
    Ok(())
}

#[test]
fn tptp_shares_names_with_smtlib_and_the_api() -> Outcome {
    let mut solver = Solver::new();
    let colour = solver.declare_sort("colour")?;
    solver.function("rank", &[colour], Sort::INT)?;
    solver.load(&smt(
        "(declare-const red colour) (define-fun two () Int 2) (declare-sort box 1)",
    ))?;
    solver.load(&tptp(
        "tff(t, type, colour: $tType). tff(a, axiom, ![C: colour]: $less(0, rank(C))).
         tff(u, type, unit: $tType). tff(b, axiom, ![X: unit, Y: unit]: X = Y).
         fof(c, axiom, ![X]: p(X)). fof(d, axiom, ~ true).",
    ))?;
    for contradiction in [
        "(assert (< (rank red) 0))",
        "(declare-const u unit) (declare-const v unit) (assert (distinct u v))",
        "(declare-const e $i) (assert (not (p e)))",
        "(define-sort Row () (Array Int $i)) (declare-const r Row) (assert (not (p (select r 0))))",
        "(assert (not true))",
        "(assert |'true'|)",
    ] {
        solver.push();
        solver.load(&smt(contradiction))?;
        assert_eq!(solver.check(), Answer::Unsat, "{contradiction}");
        solver.pop()?;
    }
    for clash in [
        "tff(t, type, red: $int).",
        "fof(a, axiom, two).",
        "tff(t, type, box: $tType).",
    ] {
        assert!(
            matches!(solver.load(&tptp(clash)), Err(ApiError::Input(_))),
            "{clash}"
        );
    }
    assert!(matches!(
        solver.declare_sort("unit"),
        Err(ApiError::BadName(_))
    ));
    Ok(())
}
