//! Formulas moved into `define-fun` and `define-fun-rec`.

use super::Choices;
use super::names::{Meaning, Names, renamed, rewrite_terms};
use crate::common::Dice;
use crate::generate::shuffled;
use crate::sexp::Sexp;

/// Operators that are sure to make a formula.
const PREDICATES: &[&str] = &[
    "not",
    "and",
    "or",
    "=>",
    "forall",
    "exists",
    "=",
    "distinct",
    "<",
    "<=",
    "set.member",
    "set.subset",
];

/// `(< k m)` becomes `(part0 k m)`, after `(define-fun part0 ((m Int) (k Int)) Bool (< m k))`.
pub fn define_formulas(script: Vec<Sexp>, choices: Choices) -> Vec<Sexp> {
    let mut definitions = Vec::new();
    let script = rewrite_terms(script, |term, names| {
        let dice = &mut choices.about(&term);
        if !PREDICATES.contains(&term.head()) || dice.roll(3) > 0 {
            return term;
        }
        let Some(arguments) = arguments(&term, names, dice) else {
            return term;
        };
        let name = format!("part{}", definitions.len());
        definitions.push(definition(&name, &term, &arguments, names, dice));
        if arguments.is_empty() {
            return Sexp::Atom(name);
        }
        Sexp::call(
            &name,
            arguments
                .iter()
                .map(|&argument| Sexp::Atom(argument.into())),
        )
    });
    let (assertions, declarations): (Vec<_>, Vec<_>) = script
        .into_iter()
        .partition(|command| command.head() == "assert");
    [declarations, definitions, assertions].concat()
}

/// All variables of a formula and some of its constants, unless a sort is not known.
fn arguments<'a>(formula: &Sexp, names: &'a Names, dice: &mut Dice) -> Option<Vec<&'a str>> {
    let mut arguments = Vec::new();
    for (name, meaning) in names.iter().filter(|(name, _)| formula.mentions(name)) {
        match meaning {
            Meaning::Abbreviation => return None,
            Meaning::Constant(_) if dice.roll(3) == 0 => {}
            Meaning::Constant(_) | Meaning::Variable(_) => arguments.push(name.as_str()),
        }
    }
    Some(arguments)
}

/// The parameters have the names of the arguments, in another order.
fn definition(
    name: &str,
    formula: &Sexp,
    arguments: &[&str],
    names: &Names,
    dice: &mut Dice,
) -> Sexp {
    let parameters = shuffled(arguments.to_vec(), dice);
    let sorts = arguments
        .iter()
        .map(|&argument| names[argument].sort().cloned());
    let sorted = Sexp::List(
        parameters
            .iter()
            .zip(sorts)
            .map(|(name, sort)| Sexp::call(name, sort))
            .collect(),
    );
    let body = renamed(formula, arguments, &parameters);
    Sexp::parse(&format!("(define-fun {name} {sorted} Bool {body})"))
}

/// The last assertion holds only by way of a recursive definition, so that it is lost if the equation is.
pub fn define_recursively(mut script: Vec<Sexp>, choices: Choices) -> Vec<Sexp> {
    let Some(assertion) = script.pop_if(|command| command.head() == "assert") else {
        return script;
    };
    let formula = &assertion.args()[0];
    script.extend(Sexp::all(&match choices.overall().roll(4) {
        0 => format!("(define-fun-rec claim () Bool {formula}) (assert claim)"),
        1 => format!("(define-funs-rec ((claim () Bool) (denial () Bool)) ((not denial) (not {formula}))) (assert claim)"),
        2 => format!("(define-fun-rec same ((k Int)) Int k) (assert (=> (= (same 1) 1) {formula}))"),
        _ => format!(
            "(define-fun-rec total ((k Int)) Int (ite (<= k 0) 0 (+ k (total (- k 1)))))
             (assert (=> (= (total 1) 1) {formula}))"
        ),
    }));
    script
}
