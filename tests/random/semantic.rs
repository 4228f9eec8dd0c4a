//! Oracles that know the answer from evaluating the formulas.

use crate::common::Dice;
use crate::families::Form;
use crate::problem::{Problem, Verdict, agree, declaration};
use crate::sexp::Sexp;
use crate::world::{Table, Value, World, text};
use std::collections::BTreeSet;

/// The formulas that the world gives a truth value, each negated if that is false.
fn made_true(problem: &Problem, world: &mut World) -> Problem {
    let signed = |formula: &Sexp| {
        Some(if world.truth(formula)? {
            formula.clone()
        } else {
            Sexp::parse(&format!("(not {formula})"))
        })
    };
    let (frame, facts) = problem.formulas.split_at(problem.family.frame.len());
    problem.with(
        frame
            .iter()
            .cloned()
            .chain(facts.iter().filter_map(signed))
            .collect(),
    )
}

fn holds(problem: &Problem, world: &mut World) -> bool {
    problem
        .formulas
        .iter()
        .all(|formula| world.truth(formula) == Some(true))
}

/// Formulas that are true in some world are satisfiable.
pub fn planted_model(problem: &Problem, _: Verdict, dice: &mut Dice) {
    if problem.family.form == Form::Horn {
        return;
    }
    for _ in 0..2 {
        let world = &mut World::random(problem, dice);
        let planted = made_true(problem, world);
        if holds(&planted, world) {
            planted.check(Some(true), &planted.plain_script());
        }
    }
}

/// Fixes all but three constants, confines those to small values, and tries every case.
pub fn brute_force(problem: &Problem, _: Verdict, dice: &mut Dice) {
    if problem.family.form == Form::Horn {
        return;
    }
    let mut world = World::random(problem, dice);
    let is_scalar =
        |symbol: &&Sexp| symbol.args()[0].items().is_empty() && symbol.args()[1].items().is_empty();
    let mut free: Vec<&Sexp> = problem.symbols().filter(is_scalar).collect();
    while free.len() > 3 {
        free.remove(dice.roll(free.len()));
    }
    let mut script = Problem {
        sorts: world.sorts.map(Some),
        ..problem.clone()
    }
    .preamble();
    problem
        .symbols()
        .filter(|symbol| !free.contains(symbol))
        .for_each(|symbol| script += &world.definition(symbol));
    script += &format!(
        "(assert (= (as fa.undef E) {}))\n",
        text(&world.undefined, &Sexp::parse("E"))
    );
    if problem.mentions("set.universe") || problem.mentions("set.complement") {
        script += &format!(
            "(assert (= (as set.universe (Set I)) {}))\n",
            text(&world.universe(), &Sexp::parse("(Set I)"))
        );
    }
    // Only one formula may be false at first, or nearly every problem would be unsatisfiable.
    let mut posed = made_true(problem, &mut world);
    posed.formulas.extend(
        problem
            .formulas
            .last()
            .filter(|_| dice.roll(2) == 0)
            .cloned(),
    );
    let mut worlds = vec![world];
    for symbol in free {
        let (name, sort) = (symbol.head(), &symbol.args()[1]);
        let values = worlds[0].small_values(sort);
        let cases: String = values
            .iter()
            .map(|value| format!(" (= {name} {})", text(value, sort)))
            .collect();
        script += &format!("{}(assert (or{cases}))\n", declaration(symbol));
        let vary = |world: &World, value: &Value| {
            let mut world = world.clone();
            world.symbols.insert(name.into(), value.clone());
            world
        };
        worlds = worlds
            .iter()
            .flat_map(|world| values.iter().map(move |value| vary(world, value)))
            .collect();
    }
    let fails = |world: &mut World| {
        posed
            .formulas
            .iter()
            .any(|formula| world.truth(formula) == Some(false))
    };
    let expected = if worlds.iter_mut().all(fails) {
        Some(false)
    } else {
        worlds
            .iter_mut()
            .any(|world| holds(&posed, world))
            .then_some(true)
    };
    script += &posed.assertions();
    problem.check(expected, &script);
}

/// A program that reaches its error from some small state is not safe.
pub fn execution(problem: &Problem, verdict: Verdict, dice: &mut Dice) {
    if problem.family.form != Form::Horn {
        return;
    }
    let mut world = World::random(&problem.with(Vec::new()), dice);
    let mut pending = Vec::new();
    for (limit, filler) in (0..5).flat_map(|limit| (0..3).map(move |filler| (limit, filler))) {
        let plain = Table::constant(Value::Int(filler));
        for array in [
            plain.with(
                Value::Int(1 + dice.roll(3) as i64),
                Value::Int(dice.roll(4) as i64),
            ),
            plain,
        ] {
            pending.push((
                "",
                vec![
                    Value::Int(0),
                    Value::Int(limit),
                    Value::Int(0),
                    Value::Array(array),
                ],
            ));
        }
    }
    let mut seen = BTreeSet::new();
    while let Some((location, state)) = pending.pop() {
        world.symbols.extend(
            ["i", "j", "l", "w"]
                .map(String::from)
                .into_iter()
                .zip(state),
        );
        for clause in &problem.formulas {
            let (body, head) = (clause.args()[0].args(), &clause.args()[1]);
            let source = ["first", "second"]
                .into_iter()
                .find(|name| body[0].head() == *name)
                .unwrap_or("");
            let guards = &body[usize::from(!source.is_empty())..];
            if source == location && guards.iter().all(|guard| world.truth(guard) == Some(true)) {
                if head.head() == "false" {
                    return agree(Some(false), verdict, "a run reaches the error");
                }
                let next = (
                    head.head(),
                    head.args()
                        .iter()
                        .map(|arg| world.value(arg).unwrap())
                        .collect::<Vec<_>>(),
                );
                pending.extend(seen.insert(next.clone()).then_some(next));
            }
        }
    }
}
