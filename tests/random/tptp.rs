//! First-order problems in TPTP, where the last formula is denied as the conjecture.

use crate::common::output;
use crate::families::Form;
use crate::problem::{Problem, Verdict};
use crate::sexp::{Sexp, joined};
use saturay::Source;

fn sort(sort: &Sexp) -> &'static str {
    match sort.head() {
        "Int" => "$int",
        "Bool" => "$o",
        _ => "$i",
    }
}

fn is_formula(expr: &Sexp) -> bool {
    ["r", "rel", "not", "=", "<"].contains(&expr.head())
}

fn expression(expr: &Sexp, is_typed: bool) -> String {
    let all = |args: &[Sexp], separator| {
        joined(args.iter().map(|arg| expression(arg, is_typed)), separator)
    };
    let infix = |connective| format!("({})", all(expr.args(), connective));
    let call = |name| format!("{name}({})", all(expr.args(), ", "));
    match (expr.head(), expr.args()) {
        (variable @ ("i" | "j"), []) => variable.to_uppercase(),
        (constant, []) => constant.to_owned(),
        (quantifier @ ("forall" | "exists"), [variables, body]) => {
            let variable = |pair: &Sexp| {
                let name = pair.head().to_uppercase();
                if is_typed {
                    format!("{name}: {}", sort(&pair.args()[0]))
                } else {
                    name
                }
            };
            let (sign, variables) = (
                if quantifier == "forall" { '!' } else { '?' },
                variables.items().iter(),
            );
            format!(
                "({sign}[{}]: {})",
                joined(variables.map(variable), ", "),
                expression(body, is_typed)
            )
        }
        ("not", _) => call("~"),
        ("and", _) => infix(" & "),
        ("or", _) => infix(" | "),
        ("=>", _) => infix(" => "),
        ("xor", _) => infix(" <~> "),
        ("=", [left, _]) => infix(if is_formula(left) { " <=> " } else { " = " }),
        ("<", _) => call("$less"),
        ("<=", _) => call("$lesseq"),
        ("+", _) => call("$sum"),
        ("*", _) => call("$product"),
        ("-", [_]) => call("$uminus"),
        ("-", _) => call("$difference"),
        (name, _) => call(name),
    }
}

/// The problem in TPTP, if its family has such a form.
pub fn text(problem: &Problem) -> Option<String> {
    let (dialect, is_typed) = match problem.family.form {
        Form::Untyped => ("fof", false),
        Form::Typed => ("tff", true),
        _ => return None,
    };
    let mut text = String::new();
    for symbol in problem.symbols().filter(|_| is_typed) {
        let parameters = joined(symbol.args()[0].items().iter().map(sort), " * ");
        let arrow = if parameters.is_empty() {
            parameters
        } else {
            format!("({parameters}) > ")
        };
        text += &format!(
            "tff({0}_type, type, {0}: {arrow}{1}).\n",
            symbol.head(),
            sort(&symbol.args()[1])
        );
    }
    for (number, formula) in (1..).zip(&problem.formulas) {
        let role = if number == problem.formulas.len() {
            "conjecture, ~"
        } else {
            "axiom, "
        };
        text += &format!(
            "{dialect}(f{number}, {role}({})).\n",
            expression(formula, is_typed)
        );
    }
    Some(text)
}

pub fn solve(problem: &Problem, text: &str) -> Verdict {
    let output = output(&Source::from_text("random.p", text), &problem.options());
    match output.split_whitespace().nth(3) {
        Some("Theorem" | "ContradictoryAxioms" | "Unsatisfiable") => Some(false),
        Some("CounterSatisfiable" | "Satisfiable") => Some(true),
        Some("Timeout" | "GaveUp") => None,
        _ => panic!("{output} on\n{text}"),
    }
}
