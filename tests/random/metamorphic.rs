//! Changes to a problem that keep its answer, and keep it inside its fragment.

use crate::common::Dice;
use crate::generate::shuffled;
use crate::problem::{Problem, SYMBOLS, Verdict, agree, declaration};
use crate::sexp::{Sexp, joined};

const COMMUTATIVE: &[&str] = &[
    "and",
    "or",
    "xor",
    "=",
    "distinct",
    "+",
    "*",
    "set.union",
    "set.inter",
    "bag.union_disjoint",
    "bag.union_max",
    "bag.inter_min",
];
const MIRRORED: [(&str, &str); 4] = [("<", ">"), (">", "<"), ("<=", ">="), (">=", "<=")];

pub fn undisguising(problem: &Problem, expected: Verdict, _: &mut Dice) {
    let plain = Problem {
        disguises: Vec::new(),
        ..problem.clone()
    };
    plain.check(expected, &plain.plain_script());
}

/// A universal over an interval between numerals becomes its instances, which need no reasoning about quantifiers.
pub fn unrolling(problem: &Problem, expected: Verdict, _: &mut Dice) {
    let mut unroll =
        |expr: Sexp| instances(&expr).map_or(expr, |instances| Sexp::call("and", instances));
    let formulas: Vec<_> = problem
        .formulas
        .iter()
        .map(|formula| formula.rewrite(&mut unroll))
        .collect();
    if formulas != problem.formulas {
        let unrolled = Problem {
            formulas,
            disguises: Vec::new(),
            ..problem.clone()
        };
        unrolled.check(expected, &unrolled.plain_script());
    }
}

/// Those of `(forall ((i Int)) (=> (<= low i high) body))`, if there are several.
fn instances(formula: &Sexp) -> Option<Vec<Sexp>> {
    let ("forall", [variables, implication]) = (formula.head(), formula.args()) else {
        return None;
    };
    let ("=>", [guard, body]) = (implication.head(), implication.args()) else {
        return None;
    };
    let ("<=", [Sexp::Atom(low), i, Sexp::Atom(high)]) = (guard.head(), guard.args()) else {
        return None;
    };
    let (low, high): (u32, u32) = (low.parse().ok()?, high.parse().ok()?);
    let is_interval = variables.to_string() == format!("(({i} Int))") && low < high;
    let instance = |value| Sexp::parse(&format!("(let (({i} {value})) {body})"));
    is_interval.then(|| (low..=high).map(instance).collect())
}

/// The symbols trade names, and are declared in another order.
pub fn renaming(problem: &Problem, expected: Verdict, dice: &mut Dice) {
    let names = shuffled(SYMBOLS.iter().map(Sexp::head).collect(), dice);
    let declarations = joined(
        shuffled(problem.symbols().map(declaration).collect(), dice),
        "",
    );
    let mut rename = |expr: Sexp| match SYMBOLS.iter().position(|symbol| symbol.items()[0] == expr)
    {
        Some(position) => Sexp::Atom(names[position].into()),
        None => expr,
    };
    let commands = Sexp::all(&(declarations + &problem.assertions()));
    let script = problem.preamble()
        + &joined(
            commands.iter().map(|command| command.rewrite(&mut rename)),
            "\n",
        );
    problem.check(expected, &script);
}

pub fn reordering(problem: &Problem, expected: Verdict, dice: &mut Dice) {
    let changed = problem.with(shuffled(problem.formulas.clone(), dice));
    changed.check(expected, &changed.plain_script());
}

pub fn swapping(problem: &Problem, expected: Verdict, dice: &mut Dice) {
    let mut swap = |expr: Sexp| {
        let mirrored = MIRRORED
            .iter()
            .find(|pair| pair.0 == expr.head())
            .map(|pair| pair.1);
        match mirrored.or(COMMUTATIVE
            .iter()
            .copied()
            .find(|name| *name == expr.head()))
        {
            Some(name) if !expr.args().is_empty() && dice.roll(2) == 0 => Sexp::List(
                [Sexp::Atom(name.into())]
                    .into_iter()
                    .chain(expr.args().iter().rev().cloned())
                    .collect(),
            ),
            _ => expr,
        }
    };
    let changed = problem.with(
        problem
            .formulas
            .iter()
            .map(|formula| formula.rewrite(&mut swap))
            .collect(),
    );
    changed.check(expected, &changed.plain_script());
}

pub fn reseeding(problem: &Problem, expected: Verdict, dice: &mut Dice) {
    let seed = 1 + dice.roll(1000) as u64;
    agree(
        expected,
        problem.answer(&problem.script(), seed),
        &format!("seed {seed}"),
    );
}
