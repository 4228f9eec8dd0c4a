//! Verdicts on programs as text, for C and for Horn clauses alike.

use super::infix::infix;
use crate::logic::{IdMap, Int, Limited, Term, Terms};
use crate::programs::program::Site;
use crate::programs::{Counterexample, Derived, Hindrance, Input, LoopReport, Piece};
use crate::syntax::smtlib::Printer;

/// The line of a site, and the text there.
pub type Locate<'a> = &'a dyn Fn(Site) -> (usize, String);

const NOT_REPLAYED: &str = "not replayed: the run has more than 10^8 steps, \
    so its exactly accelerated path was checked in the model";

pub const NO_INVARIANTS: &str = "no invariants were found: the proof is by accelerating loops, or by writing them and calls out";
/// A derivation of a loop is one long branch, which would run off the page.
const DEEPEST_INDENT: usize = 20;

/// A line for each input or each derived fact, and then the line that fails.
pub fn counterexample_lines(terms: &Terms, run: &Counterexample, locate: Locate) -> Vec<String> {
    let mut lines = Vec::new();
    for input in &run.inputs {
        let (line, _) = locate(input.site);
        lines.push(format!("line {line}: {}", input_text(terms, input)));
    }
    for &Derived { atom, site, depth } in &run.tree {
        let (line, _) = locate(site);
        let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
        lines.push(format!(
            "{indent}{} by line {line}",
            Printer::new(terms, &[atom]).term(atom)
        ));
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
    for (&index, name) in input.indexes.iter().zip('i'..) {
        variable = "i";
        names.insert(index, name.to_string());
        subject += &format!("[{name}]");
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
        pieces.push(infix(terms, *value, &names) + &range);
        start = end.as_ref().map(|end| end + &Int::ONE);
    }
    format!("{subject} = {}", pieces.join(", "))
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
