//! A generated problem, its text and its answer.

use crate::common::{options, output};
use crate::families::{Family, Form, VOCABULARY};
use crate::sexp::{Sexp, joined};
use saturay::{Engine, Options, Source};
use std::sync::LazyLock;
use std::time::Duration;

/// Each is `(name (parameter ...) result)`.
pub static SYMBOLS: LazyLock<Vec<Sexp>> = LazyLock::new(|| Sexp::all(VOCABULARY));

/// What a problem gets when it need not be decided.
const ATTEMPT: Duration = Duration::from_millis(40);

#[derive(Clone)]
pub struct Problem {
    pub family: &'static Family,
    /// What `I` and `E` are.
    pub sorts: [Option<&'static str>; 2],
    pub formulas: Vec<Sexp>,
}

/// `Some(true)` for `sat`, and `None` for `unknown`.
pub type Verdict = Option<bool>;

pub fn verdict(output: &str) -> Verdict {
    match output.lines().next() {
        Some("sat") => Some(true),
        Some("unsat") => Some(false),
        Some("unknown") => None,
        _ => panic!("no answer: {output}"),
    }
}

pub fn word(verdict: Verdict) -> &'static str {
    verdict.map_or("unknown", |is_sat| if is_sat { "sat" } else { "unsat" })
}

pub fn attempt(engine: Engine) -> Options {
    let mut options = options(engine);
    options.time_limit = Some(ATTEMPT);
    options
}

pub fn run(script: &str, options: &Options) -> String {
    output(&Source::from_text("random.smt2", script), options)
}

/// The answer to a script without a query. A model or a proof that fails its check is a fault anywhere.
pub fn solve(script: &str, options: &Options) -> Verdict {
    let output = run(&format!("{script}(check-sat)(get-info :reason-unknown)"), options);
    let is_failed_check = output.starts_with("unknown") && output.contains("internal");
    assert!(!is_failed_check, "{output} on\n{script}");
    verdict(&output)
}

impl Problem {
    pub fn with(&self, formulas: Vec<Sexp>) -> Problem {
        Problem { formulas, ..*self }
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.formulas.iter().any(|formula| formula.mentions(name))
    }

    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = &'static Sexp> {
        SYMBOLS.iter().filter(|symbol| self.mentions(symbol.head()))
    }

    pub fn preamble(&self) -> String {
        let sort = |(name, meaning): (&str, Option<&str>)| match meaning {
            Some(meaning) => format!("(define-sort {name} () {meaning})\n"),
            None => format!("(declare-sort {name} 0)\n"),
        };
        let logic = if self.family.form == Form::Horn { "HORN" } else { "ALL" };
        format!("(set-logic {logic})\n") + &joined(["I", "E"].into_iter().zip(self.sorts).map(sort), "")
    }

    pub fn declarations(&self) -> String {
        self.preamble() + &joined(self.symbols().map(declaration), "")
    }

    pub fn assertion(&self, formula: &Sexp) -> String {
        match self.family.form {
            Form::Horn => {
                format!("(assert (forall ((i Int) (j Int) (l Int) (w (Array Int Int))) {formula}))\n")
            }
            _ => format!("(assert {formula})\n"),
        }
    }

    pub fn assertions(&self) -> String {
        self.formulas.iter().map(|formula| self.assertion(formula)).collect()
    }

    pub fn script(&self) -> String {
        self.declarations() + &self.assertions()
    }

    pub fn options(&self) -> Options {
        if self.family.is_decided { options(Engine::Auto) } else { attempt(Engine::Auto) }
    }

    pub fn solve(&self) -> Verdict {
        solve(&self.script(), &self.options())
    }

    /// Fails unless `found` is `expected`, or an `unknown` that the family allows.
    pub fn expect(&self, expected: Verdict, found: Verdict, context: &str) {
        assert!(found.is_some() || !self.family.is_decided, "unknown inside a fragment: {context}");
        agree(expected, found, context);
    }
}

pub fn declaration(symbol: &Sexp) -> String {
    format!("(declare-fun {})\n", joined(symbol.items(), " "))
}

pub fn agree(expected: Verdict, found: Verdict, context: &str) {
    let is_opposed = expected.zip(found).is_some_and(|(expected, found)| expected != found);
    assert!(!is_opposed, "{} instead of {}: {context}", word(found), word(expected));
}
