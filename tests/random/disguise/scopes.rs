//! Scopes around a problem, with decoys in them that would change its answer if they stayed.

use super::Choices;
use super::names::constant;
use crate::common::Dice;
use crate::sexp::{Sexp, joined};

/// A contradiction that hides in an equation.
const FALSE_DEFINITION: &str = "(define-fun-rec decoy ((k Int)) Int (+ (decoy k) 1))";

pub fn add_scopes(script: Vec<Sexp>, choices: Choices) -> Vec<Sexp> {
    let dice = &mut choices.overall();
    let logic = &script[0];
    let (assertions, declarations): (Vec<_>, Vec<_>) = script[1..]
        .iter()
        .partition(|command| command.head() == "assert");
    let is_global = dice.roll(2) == 0;
    let mut text = if is_global {
        // The problem's own declarations and definitions must outlive their scope.
        let contents = format!("{} (assert false)", joined(&declarations, " "));
        format!(
            "(set-option :global-declarations true) {logic} {}",
            discarded(&contents, dice)
        )
    } else {
        let contents = format!(
            "{} {FALSE_DEFINITION} (assert false)",
            namesakes(&declarations, dice)
        );
        let start = match dice.roll(4) {
            0 => format!("(set-option :global-declarations true) {contents} (reset) {logic}"),
            _ => format!("{logic} {}", discarded(&contents, dice)),
        };
        start + &joined(&declarations, " ")
    };
    for assertion in assertions {
        let decoy = match logic.mentions("HORN") {
            true => "(assert false)".to_owned(),
            false => format!("(assert (not {}))", assertion.args()[0]),
        };
        text += &match choices.about(assertion).roll(6) {
            0 => format!("(push 1) {assertion}"),
            1 => format!("(push 1) {decoy} (pop 1) {assertion}"),
            2 => format!("{assertion} (push 2) {decoy} (pop 1) {assertion} (pop 1)"),
            _ => assertion.to_string(),
        };
    }
    Sexp::all(&text)
}

/// The commands, and then the end of their scope.
fn discarded(commands: &str, dice: &mut Dice) -> String {
    match dice.roll(4) {
        0 => format!("{commands} (reset-assertions)"),
        1 => format!("(push 1) {commands} (reset-assertions)"),
        2 => format!("(push 1) {commands} (push 1) (pop 2)"),
        _ => format!("(push 1) {commands} (pop 1)"),
    }
}

/// Other meanings for the names of the problem's constants.
fn namesakes(declarations: &[&Sexp], dice: &mut Dice) -> String {
    let namesake = |(name, _)| match dice.roll(3) {
        0 => format!("(declare-const {name} Bool) (assert {name})"),
        1 => format!("(define-fun {name} () Int 7)"),
        _ => format!("(define-fun-rec {name} () Int 7)"),
    };
    joined(
        declarations
            .iter()
            .copied()
            .filter_map(constant)
            .map(namesake),
        " ",
    )
}
