//! Verdicts on programs as text, for C and for Horn clauses alike.

use crate::logic::{ArithOp, IdMap, Int, Limited, Op, Term, Terms, walk};
use crate::programs::program::Site;
use crate::programs::{Counterexample, Hindrance, Input, LoopReport, Piece};

/// The line of a site, and the text there.
pub type Locate<'a> = &'a dyn Fn(Site) -> (usize, String);

const NOT_REPLAYED: &str = "not replayed: the run has more than 10^8 steps, \
    so its exactly accelerated path was checked in the model";

/// A line for each input, and then the line that fails.
pub fn counterexample_lines(terms: &Terms, run: &Counterexample, locate: Locate) -> Vec<String> {
    let mut lines = Vec::new();
    for input in &run.inputs {
        let (line, _) = locate(input.site);
        lines.push(format!("line {line}: {}", input_text(terms, input)));
    }
    let (line, text) = locate(run.site);
    lines.push(format!("fails at line {line}: {text}"));
    lines.push(match run.steps {
        Some(steps) => format!("replayed in {steps} steps"),
        None => NOT_REPLAYED.into(),
    });
    lines
}

/// Such as `a[i] in iteration t1 = 0 for i <= 4, t1 for i >= 5`.
fn input_text(terms: &Terms, input: &Input) -> String {
    let iterations: Vec<String> = (1..=input.iterations.len())
        .map(|depth| format!("t{depth}"))
        .collect();
    let mut names: IdMap<Term, String> = input
        .iterations
        .iter()
        .copied()
        .zip(iterations.clone())
        .collect();
    let mut subject = input.name.replace(char::is_control, " ");
    // The variable whose range the pieces divide.
    let mut variable = iterations.last().map_or("", String::as_str);
    if let Some(index) = input.index {
        variable = "i";
        names.insert(index, variable.to_owned());
        subject += "[i]";
    }
    if !iterations.is_empty() {
        subject += &format!(" in iteration {}", iterations.join(", "));
    }

    let mut pieces = Vec::new();
    let mut start: Option<Int> = None;
    for Piece { end, value } in &input.pieces {
        let range = match (&start, end) {
            (None, None) => String::new(),
            (None, Some(end)) => format!(" for {variable} <= {end}"),
            (Some(start), None) => format!(" for {variable} >= {start}"),
            (Some(start), Some(end)) if start == end => format!(" for {variable} = {end}"),
            (Some(start), Some(end)) => format!(" for {start} <= {variable} <= {end}"),
        };
        pieces.push(infix(terms, *value, &mut names) + &range);
        start = end.as_ref().map(|end| end + &Int::ONE);
    }
    format!("{subject} = {}", pieces.join(", "))
}

/// A simplified Presburger term as C would write it, except that `div` and `mod` round down.
/// `texts` has the names of its variables.
fn infix(terms: &Terms, root: Term, texts: &mut IdMap<Term, String>) -> String {
    walk::fold(
        &mut (),
        root,
        texts,
        |_, term, out| out.extend(terms.args(term)),
        |_, term, operands| operation_text(terms, term, operands),
    )
}

fn operation_text(terms: &Terms, term: Term, operands: &[String]) -> String {
    let bracketed = |(&arg, text): (&Term, &String)| {
        if terms.args(arg).is_empty() {
            text.clone()
        } else {
            format!("({text})")
        }
    };
    let parts: Vec<String> = terms
        .args(term)
        .iter()
        .zip(operands)
        .map(bracketed)
        .collect();
    match terms.op(term) {
        Op::Not => format!("!{}", parts[0]),
        Op::Ite => format!("{} ? {} : {}", parts[0], parts[1], parts[2]),
        Op::And => parts.join(" && "),
        Op::Or => parts.join(" || "),
        Op::Eq => parts.join(" == "),
        Op::Arith(ArithOp::Le) => parts.join(" <= "),
        Op::Arith(ArithOp::Add) => parts.join(" + "),
        Op::Arith(ArithOp::Mul) => parts.join(" * "),
        Op::Arith(ArithOp::Div) => parts.join(" div "),
        Op::Arith(ArithOp::Mod) => parts.join(" mod "),
        op => match terms.as_numeral(term) {
            Some(value) => value.to_string(),
            None => (op == Op::True).to_string(),
        },
    }
}

/// What `classify` prints for a program.
pub fn loops_text(
    loops: Limited<Result<Vec<LoopReport>, Hindrance>>,
    file: &str,
    locate: Locate,
) -> String {
    let loops = match loops {
        Ok(Ok(loops)) => loops,
        Ok(Err(Hindrance { site, cause })) => {
            let (line, _) = locate(site);
            return format!("outside\n{file}:{line}: {cause}");
        }
        Err(_) => return "unknown".to_owned(),
    };
    let is_flat = loops.iter().all(|report| report.hindrance.is_none());
    let mut text = if is_flat {
        "flat array program\nprocedure: loop acceleration"
    } else {
        "outside"
    }
    .to_owned();
    for LoopReport { site, hindrance } in loops {
        let (line, _) = locate(site);
        text += &format!("\n{file}:{line}: the loop is ");
        match hindrance {
            None => text += "accelerated",
            Some(Hindrance { site, cause }) => {
                let (line, statement) = locate(site);
                text += &format!("not accelerated: {cause}\n  line {line}: {statement}");
            }
        }
    }
    text
}
