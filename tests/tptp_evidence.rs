//! What TPTP users expect beside a status: answers, finite models, `$let`, and models over their own array axioms.

mod common;

use common::{Dice, options, output, status};
use pretty_assertions::assert_eq;
use saturay::{Engine, Source};

fn run(problem: &str) -> String {
    let mut options = options(Engine::Auto);
    options.print_model = true;
    output(&Source::from_text("test.p", problem), &options)
}

fn answer(problem: &str) -> Option<String> {
    let text = run(problem);
    Some(
        text.split_once("% SZS answers Tuple ")?
            .1
            .split_once(" for test")?
            .0
            .to_owned(),
    )
}

#[test]
fn a_question_gets_a_tuple() {
    let sums = "fof(zero, axiom, ![Y]: add(z, Y, Y)). fof(step, axiom, ![X, Y, Z]: (add(X, Y, Z) => add(s(X), Y, s(Z)))).";
    for (problem, expected) in [
        (format!("{sums} fof(q, question, ?[X]: add(s(z), X, s(s(z))))."), Some("[[s(z)]|_]")),
        (format!("{sums} fof(q, conjecture, ?[X]: add(s(z), X, s(s(z))))."), None),
        ("fof(a, axiom, f(a) = b). fof(q, question, ?[X, Y]: (f(X) = Y & p(Y))). fof(b, axiom, p(b)).".into(), Some("[[a, b]|_]")),
        ("fof(a, axiom, ![X]: p(f(X))). fof(q, question, ?[X]: p(X)).".into(), Some("[[f(X0)]|_]")),
    ] {
        assert_eq!(answer(&problem).as_deref(), expected, "{problem}");
    }
    let either = answer("fof(a, axiom, p(a) | p(b)). fof(q, question, ?[X]: p(X)).").unwrap();
    assert!(
        ["[([a]|[b])|_]", "[([b]|[a])|_]"].contains(&&*either),
        "{either}"
    );
}

#[test]
fn an_answer_is_a_node_that_a_random_graph_reaches() {
    for seed in 1..=30 {
        let dice = &mut Dice(seed);
        let edges: Vec<[usize; 2]> = (0..7).map(|_| [dice.roll(6), dice.roll(6)]).collect();
        let mut reached = vec![0];
        for _ in 0..6 {
            reached.extend(
                edges
                    .iter()
                    .filter(|edge| reached.contains(&edge[0]))
                    .map(|edge| edge[1])
                    .collect::<Vec<_>>(),
            );
        }
        let facts: String = edges
            .iter()
            .map(|[from, to]| format!("fof(e, axiom, edge(n{from}, n{to}))."))
            .collect();
        let problem = facts
            + "fof(s, axiom, reach(n0) & far(n4) & far(n5)). fof(r, axiom, ![X, Y]: ((reach(X) & edge(X, Y)) => reach(Y))).
               fof(q, question, ?[X]: (reach(X) & far(X))).";
        let right: Vec<String> = reached
            .iter()
            .filter(|&&node| node >= 4)
            .map(|node| format!("[[n{node}]|_]"))
            .collect();
        assert!(
            answer(&problem).map_or(right.is_empty(), |found| right.contains(&found)),
            "{problem}"
        );
    }
}

#[test]
fn a_finite_model_is_consistent_and_implies_the_axioms() {
    for (types, axioms) in [
        (
            "",
            "fof(a, @, (![X]: (f(f(X)) = X & f(X) != X & (p(X) <=> ~p(f(X)))) & p(c))).",
        ),
        (
            "",
            "fof(a, @, (f(\"0\") = \"b\" & c != \"0\" & c != \"b\" & q)).",
        ),
        (
            "tff(t, type, t: $tType). tff(g, type, g: (t * $i) > t). tff(c, type, c: t).",
            "tff(a, @, (g(c, d) != c & g(g(c, d), d) = c)).",
        ),
    ] {
        let mut options = options(Engine::Instantiation);
        options.print_model = true;
        let text = output(
            &Source::from_text("test.p", types.to_owned() + &axioms.replace('@', "axiom")),
            &options,
        );
        let model = text
            .split_once("start FiniteModel for test\n")
            .and_then(|(_, rest)| rest.split_once("% SZS"))
            .expect(&text)
            .0;
        assert_eq!(status(model), "Satisfiable", "{model}");
        assert_eq!(
            status(&(model.to_owned() + &axioms.replace('@', "conjecture"))),
            "Theorem",
            "{model}"
        );
    }
}

#[test]
fn a_let_is_expanded_in_its_body_only() {
    let types = "tff(c, type, c: $int). tff(c_is, axiom, c = 5).";
    for (claim, expected) in [
        ("$let(c: $int, c := $sum(c, 1), c = 6)", "Theorem"),
        (
            "$let([c: $int, d: $int], [c := 1, d := c], $sum(c, d)) = 6",
            "Theorem",
        ),
        (
            "($let(c: $int, c := 1, c = 1) & c = 1)",
            "CounterSatisfiable",
        ),
        (
            "$let(big: ($int * $int) > $o, big(X, Y) := $less(Y, X) & X != 0, ![Y: $int]: (big(Y, c) => big(Y, 0)))",
            "Theorem",
        ),
        (
            "$let(f: $int > $o, f(X) := ?[Y: $int]: $less(X, Y), ![Y: $int]: f(Y))",
            "Theorem",
        ),
        ("$let(p: $o, p := q, p | ~ q)", "Theorem"),
        ("$let(x: $i, x := a, x) = a", "Theorem"),
        ("$ite_f(c = 5, $ite_t(r, c, 5) = 5, $false)", "Theorem"),
        ("$let([x: $int, y: $int], x := 1, x = y)", "InputError"),
        ("$let(x: $int, x := a, x = x)", "InputError"),
    ] {
        assert_eq!(
            status(&format!("{types} tff(goal, conjecture, {claim}).")),
            expected,
            "{claim}"
        );
    }
}

#[test]
fn a_model_may_rest_on_any_law_of_arrays() {
    let axioms = "cnf(same, axiom, get(put(A, I, E), I) = E). cnf(other, axiom, I = J | get(put(A, I, E), J) = get(A, J)).";
    for extensionality in [
        "cnf(ext, axiom, A = B | get(A, at(A, B)) != get(B, at(A, B))).",
        "fof(ext, axiom, ![A, B]: (![I]: get(A, I) = get(B, I) => A = B)).",
    ] {
        assert_eq!(
            status(&format!(
                "{axioms} {extensionality} cnf(g, axiom, put(a, i, e) != a)."
            )),
            "Satisfiable"
        );
        assert_eq!(
            status(&format!(
                "{axioms} {extensionality} cnf(g, axiom, put(a, i, get(a, i)) != a)."
            )),
            "Unsatisfiable"
        );
    }
    // Here `at` is no mere Skolem function.
    for law in [
        "cnf(ext, axiom, A = B | get(A, at(A, B)) != get(B, at(A, B))). cnf(h, axiom, at(put(a, i, e), a) != i).",
        "cnf(ext, axiom, A = B | get(A, at(A)) != get(B, at(A))). cnf(h, axiom, i != j). cnf(k, axiom, put(a, j, e) != a).",
    ] {
        assert_eq!(
            status(&format!("{axioms} {law} cnf(g, axiom, put(a, i, e) != a).")),
            "Unsatisfiable",
            "{law}"
        );
    }
}

#[test]
fn axiomatised_arrays_may_hold_integers() {
    let axioms = "tff(t, type, row: $tType). tff(t, type, get: (row * $int) > $int). tff(t, type, put: (row * $int * $int) > row).
        tff(t, type, a: row). tff(t, type, i: $int). tff(same, axiom, ![A: row, I: $int, E: $int]: get(put(A, I, E), I) = E).
        tff(other, axiom, ![A: row, I: $int, J: $int, E: $int]: (I = J | get(put(A, I, E), J) = get(A, J))).";
    for (written, expected) in [
        ("$difference(4, i)", "CounterSatisfiable"),
        ("$difference(5, i)", "Theorem"),
    ] {
        assert_eq!(
            status(&format!(
                "{axioms} tff(g, conjecture, get(put(a, {written}, 0), i) = get(a, i))."
            )),
            expected
        );
    }
}
