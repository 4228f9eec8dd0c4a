//! Schematic saturation, and real saturations as a check on it.

use pretty_assertions::assert_eq;
use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};
use saturay::termination::{
    Clause, Ending, Experiment, Order, Saturation, Termination, saturate, terminate,
};
use saturay::{Options, Source};
use std::time::Duration;

/// The theories that terminate, with their symbols and arities. `member` is a predicate.
const THEORIES: [(&str, &[(&str, usize)]); 5] = [
    ("lists", &[("cons", 2), ("head", 1), ("tail", 1)]),
    (
        "records",
        &[("key", 1), ("value", 1), ("with_key", 2), ("with_value", 2)],
    ),
    ("encryption", &[("encrypt", 2), ("decrypt", 2)]),
    ("arrays", &[("select", 2), ("store", 3)]),
    ("sets", &[("member", 2), ("insert", 2)]),
];

fn axioms(theory: &str) -> String {
    let read = |folder| {
        std::fs::read_to_string(format!(
            "{}/tptp/{folder}/{theory}.ax",
            env!("CARGO_MANIFEST_DIR")
        ))
    };
    let text = read("theories").unwrap();
    if text.contains("include('../axioms") {
        read("axioms").unwrap()
    } else {
        text
    }
}

fn limited(order: Order, clause_limit: usize) -> Experiment {
    let mut experiment = Experiment::default();
    (experiment.order, experiment.clause_limit) = (order, clause_limit);
    experiment
}

fn analysed(text: &str, experiment: &Experiment) -> Termination {
    terminate(
        &Source::from_text("theory.ax", text),
        experiment,
        &Options::default(),
    )
    .unwrap()
}

fn saturated(text: &str, experiment: &Experiment) -> Saturation {
    saturate(
        &Source::from_text("problem.p", text),
        experiment,
        &Options::default(),
    )
    .unwrap()
}

#[test]
fn the_classic_theories_terminate_under_any_names_and_in_any_order() {
    for (theory, symbols) in THEORIES {
        let renamed = symbols.iter().zip(["q", "'z <'", "a", "m"]).fold(
            axioms(theory),
            |text, (symbol, name)| {
                [" ", "("].iter().fold(text, |text, before| {
                    text.replace(
                        &format!("{before}{}(", symbol.0),
                        &format!("{before}{name}("),
                    )
                })
            },
        );
        let reversed = renamed.lines().rev().collect::<Vec<_>>().join("\n");
        for (text, order) in [
            (axioms(theory), Order::Lpo),
            (reversed, Order::Lpo),
            (renamed, Order::Kbo),
        ] {
            let result = analysed(&text, &limited(order, 500));
            assert!(result.is_variable_inactive(), "{text}\n{result}");
            assert!(result.to_string().starts_with("terminates\nordering: "));
            assert_eq!(
                result.bound.unwrap().exponent.is_empty(),
                !["arrays", "sets"].contains(&theory)
            );
        }
    }
}

#[test]
fn theories_that_diverge_are_unknown() {
    for text in [
        &*axioms("associativity"),
        "cnf(a, axiom, f(g(f(X))) = g(f(X))).",
        "cnf(a, axiom, f(g(X)) = g(f(X))). cnf(b, axiom, f(h(X, Y)) = h(f(X), Y)). cnf(c, axiom, h(c, X) = g(X)).",
        // Neither a predicate of one sign nor a constant of the axioms hides an inference.
        "cnf(a, axiom, ~ p(X, f(Y)) | ~ p(X, Z) | p(f(X), Y) | p(Z, Y)).",
        "cnf(a, axiom, f(c, g(f(d, X))) = g(f(c, X))).",
        "cnf(a, axiom, f($$c, f($$d, X)) = f($$d, X) | g(f($$c, X)) = f($$c, g(X))).",
    ] {
        let result = analysed(text, &limited(Order::Lpo, 60));
        assert!(
            result.to_string().starts_with("unknown\n"),
            "{text}\n{result}"
        );
        assert!(result.bound.is_none() && !result.is_variable_inactive());
    }
    assert!(
        analysed(&axioms("associativity"), &limited(Order::Lpo, 60))
            .family
            .len()
            >= 3
    );
}

#[test]
fn a_finite_domain_is_not_variable_inactive() {
    let result = analysed(
        "cnf(two, axiom, X = yes | X = no).",
        &limited(Order::Lpo, 30),
    );
    assert!(
        result.variable_active.is_some() && !result.is_variable_inactive(),
        "{result}"
    );
}

/// Both ways to write the literal, with `c` for each constant that is not `named`, and `names[n]` for `Xn`.
fn outlines(literal: &str, names: &[usize], named: &[String]) -> Vec<String> {
    let outline = |piece: &str| {
        let word = piece.trim_end_matches([' ', ',', ')']);
        match word.strip_prefix('X') {
            Some(number) => format!(
                "X{}{}",
                names[number.parse::<usize>().unwrap()],
                &piece[word.len()..]
            ),
            None if word.ends_with(char::is_alphanumeric)
                && !named.iter().any(|name| name == word) =>
            {
                format!("c{}", &piece[word.len()..])
            }
            None => piece.to_owned(),
        }
    };
    let text: String = literal.split_inclusive([' ', '(']).map(outline).collect();
    let flip = |sign| {
        text.split_once(sign)
            .map(|(left, right)| format!("{right}{sign}{left}"))
    };
    [" = ", " != "]
        .into_iter()
        .filter_map(flip)
        .chain([text.clone()])
        .collect()
}

/// For clauses with at most four variables.
fn is_instance(clause: &Clause, schema: &Clause, named: &[String]) -> bool {
    let renamings = (0..256).map(|code| [0, 2, 4, 6].map(|shift| code >> shift & 3));
    let is_ground = !clause.literals.concat().contains('X');
    let renamings = renamings.filter(|names| (0..4).all(|name| names.contains(&name)));
    renamings.take(if is_ground { 1 } else { 24 }).any(|names| {
        let mut rest: Vec<Vec<String>> = clause
            .literals
            .iter()
            .map(|literal| outlines(literal, &names, named))
            .collect();
        let plain = |literal: &String| outlines(literal, &[0, 1, 2, 3], named).remove(0);
        schema.literals.iter().map(plain).all(|needed| {
            rest.iter()
                .position(|ways| ways.contains(&needed))
                .map(|found| rest.remove(found))
                .is_some()
        }) && rest.iter().all(|ways| {
            schema
                .repeated
                .iter()
                .any(|literal| ways.contains(&plain(literal)))
        })
    })
}

fn flat_literal(
    symbols: &[(&str, usize)],
    (kind, sign, constants): (usize, usize, [usize; 4]),
) -> String {
    let constants = constants.map(|number| ["a", "b", "c", "d", "empty"][number]);
    let relation = if sign == 0 { "!=" } else { "=" };
    let literal = match symbols.get(kind % (2 * symbols.len() + 1) / 2) {
        None => format!(
            "{} {} {}",
            constants[0],
            if sign < 3 { "!=" } else { "=" },
            constants[1]
        ),
        Some(("member", _)) => {
            format!(
                "{}member({})",
                if sign < 2 { "~" } else { "" },
                constants[..2].join(",")
            )
        }
        Some((name, arity)) => {
            format!(
                "{name}({}) {relation} {}",
                constants[..*arity].join(","),
                constants[3]
            )
        }
    };
    format!("cnf(fact, axiom, {literal}).\n")
}

/// Saturates the axioms with random facts, under the ordering of `result`.
fn check_real_runs(axioms: &str, result: &Termination, facts: impl Strategy<Value = String>) {
    let mut experiment = limited(result.ordering.order, 5000);
    experiment.precedence = result.ordering.precedence.clone();
    let config = Config {
        cases: 40,
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&prop::collection::vec(facts, 1..7), |facts| {
        let run = saturated(&format!("{axioms}{}", facts.concat()), &experiment);
        prop_assert!(
            matches!(run.ending, Ending::Saturated | Ending::Refuted),
            "{run}"
        );
        prop_assert!(run.ordering.precedence.ends_with(&result.ordering.least));
        prop_assert!(run.clauses.len() as f64 <= result.bound.as_ref().unwrap().at(5));
        for (clause, _) in &run.given {
            let covers = |schema| is_instance(clause, schema, &result.ordering.least);
            prop_assert!(result.clauses.iter().any(covers), "{clause}");
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn real_saturations_stay_within_the_schematic_clauses() {
    for (theory, symbols) in THEORIES {
        for order in [Order::Lpo, Order::Kbo] {
            let choices = (0..315usize, 0..6usize, prop::array::uniform4(0..5usize));
            let (axioms, facts) = (
                axioms(theory),
                choices.prop_map(|choice| flat_literal(symbols, choice)),
            );
            check_real_runs(&axioms, &analysed(&axioms, &limited(order, 500)), facts);
        }
    }
}

fn included(theory: &str) -> String {
    format!(
        "include('{}/tptp/theories/{theory}.ax').\n",
        env!("CARGO_MANIFEST_DIR").replace('\\', "/")
    )
}

#[test]
fn the_instances_of_the_domain_axiom_terminate() {
    let mut axioms = included("dom-instances");
    let result = analysed(&axioms, &Experiment::default());
    assert!(result.is_variable_inactive(), "{result}");
    for (letter, sort) in [
        ("a", "array"),
        ("i", "index"),
        ("e", "element"),
        ("s", "set"),
        ("t", "truth"),
    ] {
        axioms.extend((1..3).map(|number| format!("tff(name, type, {letter}{number}: {sort}).\n")));
    }
    let literal = prop_oneof![
        r"store\(a[12], i[12], (e[12]|undefined)\) = a[12]",
        r"select\(a[12], i[12]\) !?= (e[12]|undefined)",
        r"dom\(a[12]\) = (s[12]|empty)",
        r"insert\(i[12], (s[12]|empty)\) = s[12]",
        r"member\(i[12], s[12]\) = (t1|yes|no)",
        r"i1 !?= i2|e1 !?= undefined|s1 = s2|a1 = a2|t1 != (yes|no)",
    ];
    check_real_runs(
        &axioms,
        &result,
        literal.prop_map(|literal| format!("tff(fact, axiom, {literal}).\n")),
    );
}

#[test]
fn the_domain_axiom_itself_is_unknown() {
    let result = analysed(&included("dom-axiom"), &Experiment::default());
    assert!(
        !result.terminates()
            && result
                .family
                .iter()
                .any(|clause| clause.to_string().contains("dom(store("))
    );
}

#[test]
fn a_run_reports_its_set_its_growth_and_the_family_that_grows() {
    let text = "cnf(a, axiom, f(g(f(X))) = g(f(X))).";
    let run = saturated(text, &limited(Order::Kbo, 8));
    assert_eq!((run.ending, run.given.len()), (Ending::ClauseLimit, 8));
    assert_eq!(run.family[1].to_string(), "f(g(g(f(X0)))) = g(g(f(X0)))");
    assert!(
        run.growth
            .iter()
            .any(|growth| growth.rule == "superposition" && growth.totals[7] >= 7)
    );

    let mut experiment = Experiment::default();
    for (greatest, expected) in [("f", "f(X0) = g(X0)"), ("g", "g(X0) = f(X0)")] {
        experiment.precedence = vec![greatest.to_owned()];
        let run = saturated("cnf(a, axiom, f(X) = g(X)).", &experiment);
        assert_eq!(
            (run.ending, run.clauses[0].to_string()),
            (Ending::Saturated, expected.to_owned())
        );
    }
}

#[test]
fn a_schematic_constant_is_the_same_throughout_its_clause() {
    let ending = |fact| {
        saturated(
            &format!("cnf(a, axiom, p($$x, $$x)). cnf(b, axiom, {fact})."),
            &Experiment::default(),
        )
        .ending
    };
    assert_eq!(
        [ending("~ p(a, a)"), ending("~ p(a, b)")],
        [Ending::Refuted, Ending::Saturated]
    );
}

#[test]
fn bad_settings_and_bad_theories_are_rejected() {
    for (text, precedence, expected) in [
        (
            "cnf(a, axiom, f(X) = c).",
            &["g"][..],
            "names 'g', which is no symbol",
        ),
        ("cnf(a, axiom, f(X) = c).", &["f", "f"], "twice"),
        (
            "cnf(a, axiom, f(X) = c).",
            &["c"],
            "constants must be least",
        ),
        (
            "cnf(a, axiom, $$f(X) = c).",
            &[],
            "only constants can be schematic",
        ),
        (
            "fof(a, axiom, ?[X]: f(X) = $$c).",
            &[],
            "in the form of a clause",
        ),
        ("fof(a, conjecture, p).", &[], "is a conjecture"),
        ("cnf(a, axiom, f(X) = ).", &[], "theory.ax:1:22"),
    ] {
        let mut experiment = Experiment::default();
        experiment.precedence = precedence.iter().map(|&name| name.to_owned()).collect();
        let error = terminate(
            &Source::from_text("theory.ax", text),
            &experiment,
            &Options::default(),
        )
        .unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn limits_end_both_experiments() {
    let source = Source::from_text("braid.ax", "cnf(a, axiom, f(g(f(X))) = g(f(g(X)))).");
    let (mut late, mut small, experiment) = (
        Options::default(),
        Options::default(),
        limited(Order::Kbo, usize::MAX),
    );
    (late.time_limit, small.memory_limit) = (Some(Duration::ZERO), Some(1));
    for (options, ending) in [(late, Ending::TimeLimit), (small, Ending::MemoryLimit)] {
        assert_eq!(
            saturate(&source, &experiment, &options).unwrap().ending,
            ending
        );
        assert_eq!(
            terminate(&source, &experiment, &options).unwrap().ending,
            ending
        );
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_traces_plots_and_rejects_an_unknown_symbol() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a&b.p"), axioms("lists")).unwrap();
    let command = |flags: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_saturay"));
        command
            .current_dir(folder.path())
            .args(["saturate", "a&b.p"])
            .args(flags)
            .output()
            .unwrap()
    };
    let text = String::from_utf8(command(&["--trace", "--plot", "growth.svg"]).stdout).unwrap();
    assert!(
        text.starts_with("saturated\n") && text.contains("1. head(cons(X0, X1)) = X0  [input]"),
        "{text}"
    );
    let svg = std::fs::read_to_string(folder.path().join("growth.svg")).unwrap();
    assert!(
        svg.contains("a&amp;b.p") && svg.contains("<polyline"),
        "{svg}"
    );
    assert_eq!(command(&["--precedence", "car"]).status.code(), Some(2));
}

#[test]
fn the_bound_counts_literals_over_symbols_that_no_clause_keeps() {
    let bound = |axioms| {
        analysed(axioms, &Experiment::default())
            .bound
            .unwrap()
            .at(3)
    };
    // With three constants there are nine equations `f(a) = b` alone.
    assert!(bound("cnf(trivial, axiom, f(X) = f(X)).") >= bound("") + 9.0);
    assert!(bound("cnf(trivial, axiom, p(X) | ~ p(X)).") >= bound("") + 6.0);
    let involution = "cnf(twice, axiom, g(g(X)) = X).";
    let with_trivial = "cnf(twice, axiom, g(g(X)) = X). cnf(trivial, axiom, f(X, Y) = f(X, Y)).";
    assert!(bound(with_trivial) >= bound(involution) + 27.0);
    for axioms in ["", "cnf(a, axiom, X = X).", "fof(a, axiom, $true)."] {
        assert!(bound(axioms) >= 6.0, "{axioms}");
    }
    assert!(bound("fof(a, axiom, $false).") >= 1.0);
}

#[test]
fn a_search_finds_the_precedence_that_offsets_need() {
    let axioms = "cnf(a, axiom, s(p(X)) = X). cnf(b, axiom, p(s(X)) = X). cnf(c, axiom, s(s(s(X))) = X). cnf(d, axiom, s(X) != X). cnf(e, axiom, s(s(X)) != X).";
    for searches_orderings in [false, true] {
        let mut experiment = Experiment::default();
        experiment.searches_orderings = searches_orderings;
        let result = terminate(
            &Source::from_text("offsets.ax", axioms),
            &experiment,
            &Options::default(),
        )
        .unwrap();
        assert_eq!(result.terminates(), searches_orderings, "{result}");
    }
}
