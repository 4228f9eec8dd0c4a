//! Constants of any sort bound by an outer quantifier, which is how verifiers write their goals.

use super::Choices;
use super::names::constant;
use crate::sexp::{Sexp, joined};

pub fn bind_constants(script: Vec<Sexp>, choices: Choices) -> Vec<Sexp> {
    let dice = &mut choices.overall();
    // The universe holds each declared set, but need not hold a bound one.
    let has_universe = script
        .iter()
        .any(|command| command.mentions("set.universe") || command.mentions("set.complement"));
    let (mut kept, mut variables, mut formulas) = (Vec::new(), Vec::new(), Vec::new());
    for command in script {
        if command.head() == "assert"
            && variables
                .iter()
                .any(|bound: &Sexp| command.mentions(bound.head()))
        {
            formulas.push(command.args()[0].clone());
            continue;
        }
        if let Some((name, sort)) = constant(&command).filter(|_| command.head() == "declare-fun") {
            let dice = &mut choices.about(&command);
            if dice.roll(4) > 0 && !(has_universe && sort.mentions("Set")) {
                variables.push(Sexp::call(name, [sort.clone()]));
                // Otherwise the declaration stays, and is shadowed.
                if dice.roll(2) == 0 {
                    continue;
                }
            }
        }
        kept.push(command);
    }
    let Some((last, others)) = formulas.split_last() else {
        return kept;
    };
    let premises = match others {
        [] => "true".to_owned(),
        [only] => only.to_string(),
        _ => format!("(and {})", joined(others, " ")),
    };
    let all = joined(&variables, " ");
    let formula = match dice.roll(4) {
        0 => format!("(exists ({all}) (and {premises} {last}))"),
        1 => format!("(not (forall ({all}) (not (and {premises} {last}))))"),
        2 => format!("(not (forall ({all}) (=> {premises} (not {last}))))"),
        _ => {
            let bind = |body, variable| format!("(forall ({variable}) {body})");
            format!(
                "(not {})",
                variables
                    .iter()
                    .fold(format!("(=> {premises} (not {last}))"), bind)
            )
        }
    };
    kept.push(Sexp::call("assert", [Sexp::parse(&formula)]));
    kept
}
