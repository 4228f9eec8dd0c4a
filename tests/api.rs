//! The typed API and the bridge to egg.

use pretty_assertions::assert_eq;
use saturay::Operator::*;
use saturay::bridge::egg::{self, EGraph, Pattern, Rewrite, Runner, SymbolLang};
use saturay::bridge::{Bridge, Verdict};
use saturay::{Answer, ApiError, Language, Options, Reason, Solver, Sort, Source, Term, Value};

type Outcome = Result<(), ApiError>;

fn is_valid(solver: &mut Solver, formula: Term) -> bool {
    solver.check_assuming(&[solver.apply(Not, &[formula]).unwrap()]) == Ok(Answer::Unsat)
}

#[test]
fn every_theory_is_reached() -> Outcome {
    let mut s = Solver::new();
    let (element, [zero, one, ten]) = (
        s.declare_sort("E")?,
        [0, 1, 10].map(|value| s.integer(value)),
    );
    let (lists, sets, bags) = (
        s.finite_array_sort(element)?,
        s.set_sort(Sort::INT)?,
        s.bag_sort(element)?,
    );
    let (list, e, f, k) = (
        s.constant("list", lists)?,
        s.constant("e", element)?,
        s.function("f", &[element], element)?,
        s.variable("k", Sort::INT)?,
    );
    let (zeros, set) = (
        s.constant_array(s.array_sort(Sort::INT, Sort::INT)?, zero)?,
        s.constant("set", sets)?,
    );
    let small = s.apply(
        Filter,
        &[
            s.lambda(k, s.apply(Lt, &[k, ten])?)?,
            s.apply(Range, &[zero, s.integer(99)])?,
        ],
    )?;
    let twice = s.apply(BagSum, &[s.apply(Bag, &[e, ten])?, s.empty(bags)?])?;
    let theorems = [
        s.apply(
            Eq,
            &[
                s.apply(Select, &[list, s.apply(Dimension, &[list])?])?,
                s.undefined(element)?,
            ],
        )?,
        s.apply(
            Le,
            &[
                s.apply(Dimension, &[s.map_defined(f, list)?])?,
                s.apply(Dimension, &[list])?,
            ],
        )?,
        s.apply(Eq, &[s.apply(Cardinality, &[small])?, ten])?,
        s.apply(Subset, &[set, s.universe(sets)?])?,
        s.apply(Eq, &[s.apply(BagCount, &[e, twice])?, ten])?,
        s.forall(&[k], s.apply(Lt, &[s.apply(Select, &[zeros, k])?, one])?)?,
        s.exists(&[k], s.apply(Gt, &[k, ten])?)?,
    ];
    for theorem in theorems {
        assert!(is_valid(&mut s, theorem), "{}", s.display(theorem)?);
    }
    let open = s.apply(Eq, &[s.call(f, &[e])?, e])?;
    assert!(!is_valid(&mut s, open));
    assert!(matches!(s.model()?.value(e)?, Value::Member(_)));
    assert_eq!(s.statistics().procedure(), Some("cdcl(t)"));
    Ok(())
}

#[test]
fn mistakes_are_errors() -> Outcome {
    let (mut s, other) = (Solver::new(), Solver::new());
    let (x, k, f) = (
        s.constant("x", Sort::INT)?,
        s.variable("k", Sort::INT)?,
        s.function("f", &[Sort::BOOL], Sort::INT)?,
    );
    let arrays = s.array_sort(Sort::INT, Sort::INT)?;
    let ill_sorted = [
        s.apply(And, &[x]),
        s.apply(Select, &[]),
        s.call(f, &[x]),
        s.call(f, &[]),
        s.forall(&[x], s.boolean(true)),
        s.forall(&[k], k),
        s.empty(arrays),
        s.map_defined(f, x),
    ];
    assert!(
        ill_sorted
            .iter()
            .all(|result| matches!(result, Err(ApiError::IllSorted(_)))),
        "{ill_sorted:?}"
    );
    assert!(matches!(
        s.finite_array_sort(arrays),
        Err(ApiError::IllSorted(_))
    ));
    assert!(matches!(s.assert(x), Err(ApiError::IllSorted(_))));
    assert_eq!(s.assert(s.apply(Lt, &[k, x])?), Err(ApiError::FreeVariable));
    assert_eq!(
        [
            other.apply(Abs, &[x]),
            other.constant("a", arrays),
            other.call(f, &[])
        ],
        [0; 3].map(|_| Err(ApiError::Foreign))
    );
    assert_eq!(s.constant("x", Sort::INT), Ok(x));
    assert!(
        ["x", "and", "a|b"]
            .iter()
            .all(|name| matches!(s.constant(name, Sort::BOOL), Err(ApiError::BadName(_))))
    );
    assert!(
        ["", "x x", "(+ x true)"]
            .iter()
            .all(|text| matches!(s.parse_term(text), Err(ApiError::Input(_))))
    );
    assert_eq!(s.pop(), Err(ApiError::NoScope));
    assert!(s.model().is_err() && s.core().is_err() && s.proof(Language::Tptp).is_err());
    Ok(())
}

#[test]
fn a_variable_can_be_bound_twice() -> Outcome {
    let mut s = Solver::new();
    let k = s.variable("k", Sort::INT)?;
    let is_positive = s.apply(Gt, &[k, s.integer(0)])?;
    let claim = s.exists(
        &[k],
        s.apply(
            And,
            &[s.apply(Not, &[is_positive])?, s.exists(&[k], is_positive)?],
        )?,
    )?;
    assert!(is_valid(&mut s, claim));
    Ok(())
}

#[test]
fn outer_terms_outlive_the_reclaiming_of_inner_ones() -> Outcome {
    let mut s = Solver::new();
    let mut total = s.constant("x", Sort::INT)?;
    s.assert(s.parse_term("(= x 0)")?)?;
    for round in 1..=3000 {
        if round % 700 == 0 {
            total = s.apply(Add, &[total, s.integer(700)])?;
        }
        s.push();
        let y = s.constant("y", Sort::INT)?;
        s.assert(s.apply(Eq, &[y, s.apply(Sub, &[s.integer(round), total])?])?)?;
        assert_eq!(s.check(), Answer::Sat);
        assert_eq!(s.model()?.value(y)?.to_i64(), Some(round % 700));
        s.pop()?;
        assert_eq!(s.sort_of(y), Err(ApiError::Expired));
    }
    Ok(())
}

#[test]
fn a_rejected_script_leaves_nothing_behind() -> Outcome {
    let mut s = Solver::new();
    assert!(
        s.load(&Source::from_text(
            "bad.smt2",
            "(declare-const p Bool) (assert false) (assert q)"
        ))
        .is_err()
    );
    s.load(&Source::from_text(
        "good.smt2",
        "(declare-const p Int) (assert (= p 100000000000000000000)) (check-sat)",
    ))?;
    assert_eq!(s.check(), Answer::Sat);
    assert_eq!(
        s.model()?.value(s.parse_term("p")?)?.to_string(),
        "100000000000000000000"
    );
    Ok(())
}

#[test]
fn proofs_about_arrays_are_printed_in_both_forms() -> Outcome {
    let mut options = Options::default();
    options.print_proof = true;
    let mut s = Solver::with_options(&options);
    s.load(&Source::from_text(
        "p.smt2",
        "(declare-const a (Array Int Int)) (declare-const s (Set Int)) (declare-const i Int)",
    ))?;
    for text in [
        "(> (select (store a i 1) 5) (+ 1 (abs (select a 5))))",
        "(< (set.card (set.union s (set.range 1 i))) 0)",
    ] {
        assert_eq!(s.check_assuming(&[s.parse_term(text)?])?, Answer::Unsat);
        assert!(
            s.proof(Language::Tptp)?.contains("$false")
                && s.proof(Language::SmtLib)?.contains("(step ")
        );
    }
    Ok(())
}

#[test]
fn solvers_run_side_by_side_and_can_be_cancelled() {
    let pigeons = |holes: usize| {
        let solver = Solver::new();
        let all: Vec<Term> = (0..=holes)
            .map(|n| solver.constant(&format!("p{n}"), Sort::INT).unwrap())
            .collect();
        let fits = |&pigeon: &Term| {
            solver
                .apply(
                    Le,
                    &[solver.integer(1), pigeon, solver.integer(holes as i64)],
                )
                .unwrap()
        };
        let formulas: Vec<Term> = all
            .iter()
            .map(fits)
            .chain(solver.apply(Distinct, &all))
            .collect();
        (solver, formulas)
    };
    let mut problems = [pigeons(3), pigeons(4), pigeons(40)];
    let canceller = problems[2].0.canceller();
    let workers = problems.map(|(mut solver, formulas)| {
        std::thread::spawn(move || (solver.check_assuming(&formulas).unwrap(), solver))
    });
    let [small, medium, endless] = workers;
    assert_eq!(
        [small, medium].map(|worker| worker.join().unwrap().0),
        [Answer::Unsat, Answer::Unsat]
    );
    canceller.cancel();
    let (answer, mut solver) = endless.join().unwrap();
    assert_eq!(answer, Answer::Unknown(Reason::Cancelled));
    canceller.reset();
    assert_eq!(solver.check(), Answer::Sat);
}

fn arithmetic() -> Bridge<SymbolLang> {
    Bridge::new(
        Solver::new(),
        |solver, node: &SymbolLang, args| match node.op.as_str() {
            "+" => solver.apply(Add, args),
            "abs" => solver.apply(Abs, args),
            "<" => solver.apply(Lt, args),
            name => name.parse().map_or_else(
                |_| solver.constant(name, Sort::INT),
                |value| Ok(solver.integer(value)),
            ),
        },
    )
}

fn pattern(text: &str) -> Pattern<SymbolLang> {
    text.parse().unwrap()
}

#[test]
fn a_side_condition_decides_whether_a_rule_is_sound() -> Outcome {
    let (bridge, sorts) = (arithmetic(), [("?x".parse().unwrap(), Sort::INT)]);
    let check = |condition| {
        bridge.check_rule(
            &pattern("(abs ?x)"),
            &pattern("?x"),
            Some(&pattern(condition)),
            &sorts,
        )
    };
    assert_eq!(check("(< -1 ?x)")?, Verdict::Sound);
    assert!(
        matches!(check("(< -2 ?x)")?, Verdict::Counterexample(values) if values[0].1.to_i64() == Some(-1))
    );
    assert!(check("(< ?y ?x)").is_err() && check("?x").is_err());
    Ok(())
}

#[test]
fn a_guard_is_proved_under_the_assumptions_and_only_once() -> Outcome {
    let bridge = arithmetic();
    let rule: Rewrite<SymbolLang, ()> =
        egg::rewrite!("drop abs"; "(abs ?x)" => "?x" if bridge.proves(pattern("(< 0 ?x)")));
    let fires = || {
        let runner = Runner::default()
            .with_expr(&"(abs (+ n 1))".parse().unwrap())
            .run([&rule]);
        runner.egraph.lookup_expr(&"(+ n 1)".parse().unwrap())
            == Some(runner.egraph.find(runner.roots[0]))
    };
    assert!(!fires() && !fires());
    assert_eq!(bridge.queries(), 1);
    bridge.assume(&"(< 5 n)".parse().unwrap())?;
    assert!(fires() && fires());
    assert_eq!((bridge.queries(), bridge.take_error()), (2, None));
    Ok(())
}

#[test]
fn only_equal_classes_are_merged() -> Outcome {
    let (bridge, mut graph) = (arithmetic(), EGraph::<SymbolLang, ()>::default());
    let ids = [
        "(+ a (+ b 1))",
        "(+ 1 (+ b a))",
        "(abs a)",
        "(abs (abs a))",
        "a",
        "(< a b)",
        "(< (+ a 1) (+ b 1))",
    ]
    .map(|text| graph.add_expr(&text.parse().unwrap()));
    graph.rebuild();
    assert_eq!(bridge.merge_equal(&mut graph)?, 3);
    let same = |a: usize, b: usize| graph.find(ids[a]) == graph.find(ids[b]);
    assert_eq!(
        [same(0, 1), same(2, 3), same(5, 6), same(2, 4)],
        [true, true, true, false]
    );
    Ok(())
}
