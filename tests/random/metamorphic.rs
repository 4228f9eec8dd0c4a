//! Changes to a problem that keep its answer, and keep it inside its fragment.

use crate::common::Dice;
use crate::problem::{Problem, SYMBOLS, Verdict, declaration, solve};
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

fn shuffled<T>(mut items: Vec<T>, dice: &mut Dice) -> Vec<T> {
    (1..items.len()).for_each(|last| items.swap(last, dice.roll(last + 1)));
    items
}

/// The symbols trade names, and are declared in another order.
pub fn renaming(problem: &Problem, expected: Verdict, dice: &mut Dice) {
    let names = shuffled(SYMBOLS.iter().map(Sexp::head).collect(), dice);
    let declarations = joined(shuffled(problem.symbols().map(declaration).collect(), dice), "");
    let mut rename = |expr: Sexp| match SYMBOLS.iter().position(|symbol| symbol.items()[0] == expr) {
        Some(position) => Sexp::Atom(names[position].into()),
        None => expr,
    };
    let commands = Sexp::all(&(declarations + &problem.assertions()));
    let script =
        problem.preamble() + &joined(commands.iter().map(|command| command.rewrite(&mut rename)), "\n");
    problem.expect(expected, solve(&script, &problem.options()), &script);
}

pub fn reordering(problem: &Problem, expected: Verdict, dice: &mut Dice) {
    let changed = problem.with(shuffled(problem.formulas.clone(), dice));
    problem.expect(expected, changed.solve(), &changed.script());
}

pub fn swapping(problem: &Problem, expected: Verdict, dice: &mut Dice) {
    let mut swap = |expr: Sexp| {
        let mirrored = MIRRORED.iter().find(|pair| pair.0 == expr.head()).map(|pair| pair.1);
        match mirrored.or(COMMUTATIVE.iter().copied().find(|name| *name == expr.head())) {
            Some(name) if !expr.args().is_empty() && dice.roll(2) == 0 => Sexp::List(
                [Sexp::Atom(name.into())].into_iter().chain(expr.args().iter().rev().cloned()).collect(),
            ),
            _ => expr,
        }
    };
    let changed = problem.with(problem.formulas.iter().map(|formula| formula.rewrite(&mut swap)).collect());
    problem.expect(expected, changed.solve(), &changed.script());
}

pub fn reseeding(problem: &Problem, expected: Verdict, dice: &mut Dice) {
    let mut options = problem.options();
    options.seed = 1 + dice.roll(1000) as u64;
    problem.expect(expected, solve(&problem.script(), &options), &format!("seed {}", options.seed));
}
