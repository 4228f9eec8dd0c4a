//! Verdicts on programs as text, for C and for Horn clauses alike.

use crate::logic::{ArithOp, IdMap, Int, Limited, Op, Term, Terms, walk};
use crate::programs::program::Site;
use crate::programs::{Counterexample, Hindrance, Input, LoopReport};

/// The line of a site, and the text there.
pub type Locate<'a> = &'a dyn Fn(Site) -> (usize, String);

/// A line for each input, and then the line that fails.
pub fn counterexample_lines(terms: &Terms, run: &Counterexample, locate: Locate) -> Vec<String> {
    let mut lines: Vec<String> = run
        .inputs
        .iter()
        .map(|input| {
            format!(
                "line {}: {}",
                locate(input.site).0,
                input_text(terms, input)
            )
        })
        .collect();
    let (line, text) = locate(run.site);
    lines.push(format!("fails at line {line}: {text}"));
    lines.push(match run.steps {
        Some(steps) => format!("replayed in {steps} steps"),
        None => "not replayed: the run has more than 10^8 steps, so its exactly accelerated path was checked in the model".into(),
    });
    lines
}

fn input_text(terms: &Terms, input: &Input) -> String {
    let mut names: IdMap<Term, String> = (1..)
        .zip(&input.iterations)
        .map(|(depth, &own)| (own, format!("t{depth}")))
        .collect();
    names.extend(input.index.map(|index| (index, "i".to_owned())));
    let variable = input
        .index
        .or(input.iterations.last().copied())
        .map_or(String::new(), |own| names[&own].clone());
    let mut start: Option<Int> = None;
    let piece = |(end, value): &(Option<Int>, Term)| {
        let range = match (
            std::mem::replace(&mut start, end.as_ref().map(|end| end + &Int::ONE)),
            end,
        ) {
            (None, None) => String::new(),
            (None, Some(end)) => format!(" for {variable} <= {end}"),
            (Some(start), None) => format!(" for {variable} >= {start}"),
            (Some(start), Some(end)) if start == *end => format!(" for {variable} = {end}"),
            (Some(start), Some(end)) => format!(" for {start} <= {variable} <= {end}"),
        };
        infix(terms, *value, &mut names) + &range
    };
    let pieces: Vec<String> = input.pieces.iter().map(piece).collect();
    let iterations: Vec<&str> = input
        .iterations
        .iter()
        .map(|own| names[own].as_str())
        .collect();
    format!(
        "{}{}{} = {}",
        input.name.replace(char::is_control, " "),
        if input.index.is_some() { "[i]" } else { "" },
        if iterations.is_empty() {
            String::new()
        } else {
            format!(" in iteration {}", iterations.join(", "))
        },
        pieces.join(", ")
    )
}

/// A Presburger term as C would write it, except that `div` and `mod` round down.
fn infix(terms: &Terms, root: Term, texts: &mut IdMap<Term, String>) -> String {
    walk::fold(
        &mut (),
        root,
        texts,
        |_, term, out| out.extend(terms.args(term)),
        |_, term, parts: &[String]| {
            let bracketed = |(&arg, part): (&Term, &String)| {
                if terms.args(arg).is_empty() {
                    part.clone()
                } else {
                    format!("({part})")
                }
            };
            let parts: Vec<String> = terms.args(term).iter().zip(parts).map(bracketed).collect();
            let operator = match terms.op(term) {
                Op::Not => return format!("!{}", parts[0]),
                Op::Ite => return format!("{} ? {} : {}", parts[0], parts[1], parts[2]),
                Op::And => " && ",
                Op::Or => " || ",
                Op::Eq => " == ",
                Op::Arith(ArithOp::Le) => " <= ",
                Op::Arith(ArithOp::Add) => " + ",
                Op::Arith(ArithOp::Mul) => " * ",
                Op::Arith(ArithOp::Div) => " div ",
                Op::Arith(ArithOp::Mod) => " mod ",
                op => {
                    return terms
                        .as_numeral(term)
                        .map_or_else(|| (op == Op::True).to_string(), Int::to_string);
                }
            };
            parts.join(operator)
        },
    )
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
            return format!("outside\n{file}:{}: {cause}", locate(site).0);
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
        text += &format!("\n{file}:{}: the loop is ", locate(site).0);
        text += &hindrance.map_or("accelerated".to_owned(), |Hindrance { site, cause }| {
            let (line, statement) = locate(site);
            format!("not accelerated: {cause}\n  line {line}: {statement}")
        });
    }
    text
}
