//! Oracles that hold one answer of the prover against another.

use crate::common::Dice;
use crate::disguise::Kind;
use crate::families::Form;
use crate::model::{printed_model, remarks};
use crate::problem::{Problem, Verdict, agree, attempt, run, solve, verdict};
use crate::sexp::{Sexp, joined};
use crate::tptp;
use saturay::Engine;
use std::collections::BTreeSet;
use std::time::Duration;

pub fn other_engines(problem: &Problem, expected: Verdict, _: &mut Dice) {
    for engine in [Engine::Superposition, Engine::Instantiation] {
        let mut options = attempt(engine);
        options.time_limit = Some(Duration::from_millis(15));
        agree(
            expected,
            solve(&problem.script(), &options),
            &format!("{engine:?}"),
        );
    }
}

pub fn other_language(problem: &Problem, expected: Verdict, _: &mut Dice) {
    if let Some(text) = tptp::text(problem) {
        problem.expect(expected, tptp::solve(problem, &text), &text);
    }
}

/// The printed model, put in place of the declarations, satisfies the assertions.
pub fn model_read_back(problem: &Problem, expected: Verdict, _: &mut Dice) {
    if expected != Some(true) {
        return;
    }
    // A bound name is not the constant that the plain formulas speak of.
    let Some(model) = printed_model(&problem.without(&[Kind::OuterQuantifier])) else {
        return;
    };
    let equations = joined(
        remarks(&model).map(|(term, value)| format!("(assert (= {term} {value}))")),
        "",
    );
    let model = model + &equations;
    let mut members = BTreeSet::new();
    let mut name_member = |expr: Sexp| match expr.args() {
        [Sexp::Atom(name), sort] if expr.head() == "as" && name.starts_with('@') => {
            members.insert((sort.to_string(), name[1..].to_owned()));
            Sexp::Atom(name[1..].to_owned())
        }
        _ => expr,
    };
    let definitions = joined(
        Sexp::all(&model)
            .iter()
            .map(|command| command.rewrite(&mut name_member)),
        "\n",
    );
    let mut script = problem.preamble();
    for member @ (sort, name) in &members {
        script += &format!("(declare-const {name} {sort})");
        let earlier = members.range(..member).filter(|other| other.0 == *sort);
        script.extend(earlier.map(|(_, other)| format!("(assert (distinct {name} {other}))")));
    }
    script += &format!("\n{definitions}\n{}", problem.assertions());
    problem.expect(expected, solve(&script, &problem.options()), &script);
}

pub fn core_alone(problem: &Problem, expected: Verdict, _: &mut Dice) {
    if expected != Some(false) || problem.family.form == Form::Horn {
        return;
    }
    let named = problem
        .formulas
        .iter()
        .enumerate()
        .map(|(n, formula)| format!("(assert (! {formula} :named n{n}))"));
    let script = format!(
        "(set-option :produce-unsat-cores true){}{}",
        problem.declarations(),
        joined(named, "\n")
    );
    let output = run(
        &(script + "(check-sat)(get-unsat-core)"),
        &problem.options(),
    );
    problem.expect(expected, verdict(&output), "with named assertions");
    let Some(core) = output.strip_prefix("unsat").map(Sexp::parse) else {
        return;
    };
    let is_kept = |n: &usize| *n < problem.family.frame.len() || core.mentions(&format!("n{n}"));
    let alone = problem.with(
        (0..problem.formulas.len())
            .filter(is_kept)
            .map(|n| problem.formulas[n].clone())
            .collect(),
    );
    agree(expected, alone.solve(), &format!("the core {core}"));
}

/// Each query of a script with scopes gets the answer that it gets alone.
pub fn incremental(problem: &Problem, _: Verdict, dice: &mut Dice) {
    let (frame, facts) = problem.formulas.split_at(problem.family.frame.len());
    let mut script = problem.declarations() + &problem.with(frame.to_vec()).assertions();
    let (mut scopes, mut expected) = (vec![frame.to_vec()], Vec::new());
    for _ in 0..3 {
        if dice.roll(4) > 0 {
            script += "(push 1)\n";
            scopes.push(Vec::new());
        }
        for fact in facts.iter().filter(|_| dice.roll(2) == 0) {
            script += &problem.assertion(fact);
            scopes.last_mut().unwrap().push(fact.clone());
        }
        script += "(check-sat)\n";
        expected.push(problem.with(scopes.concat()).solve());
        if scopes.len() > 1 && dice.roll(4) > 0 {
            script += "(pop 1)\n";
            scopes.pop();
        }
    }
    let output = run(&script, &problem.options());
    let mut answers = output.lines().filter(|line| !line.starts_with(';'));
    for expected in expected {
        // A run that is out of time may end before its last queries.
        let answer = answers
            .next()
            .filter(|line| !line.starts_with("(error"))
            .and_then(verdict);
        problem.expect(expected, answer, &format!("{output}\nfrom\n{script}"));
    }
}
