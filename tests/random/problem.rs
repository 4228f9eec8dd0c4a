//! A generated problem, its text and its answer.

use crate::common::{options, output};
use crate::disguise::{Disguise, Kind};
use crate::families::{Family, Form, VOCABULARY};
use crate::setting;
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
    pub disguises: Vec<Disguise>,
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

/// What a problem gets when it must be decided.
fn patience() -> Options {
    let mut options = options(Engine::Auto);
    options.time_limit = setting("RANDOM_SECONDS")
        .map(Duration::from_secs)
        .or(options.time_limit);
    options
}

/// Whether `classify` promises an answer.
fn is_classified_inside(script: &str) -> bool {
    let mut output = Vec::new();
    saturay::classify(
        &Source::from_text("random.smt2", script),
        &patience(),
        &mut output,
    )
    .unwrap();
    !output.starts_with(b"outside") && !output.starts_with(b"unknown")
}

pub fn run(script: &str, options: &Options) -> String {
    output(&Source::from_text("random.smt2", script), options)
}

/// The answer to a script without a query. A model or a proof that fails its check is a fault anywhere.
pub fn solve(script: &str, options: &Options) -> Verdict {
    let output = run(
        &format!("{script}(check-sat)(get-info :reason-unknown)"),
        options,
    );
    let is_failed_check = output.starts_with("unknown") && output.contains("internal");
    assert!(!is_failed_check, "{output} on\n{script}");
    verdict(&output)
}

impl Problem {
    pub fn with(&self, formulas: Vec<Sexp>) -> Problem {
        Problem {
            formulas,
            disguises: self.disguises.clone(),
            ..*self
        }
    }

    pub fn wears(&self, kind: Kind) -> bool {
        self.disguises.iter().any(|disguise| disguise.kind == kind)
    }

    pub fn without(&self, kinds: &[Kind]) -> Problem {
        let mut plainer = self.clone();
        plainer
            .disguises
            .retain(|disguise| !kinds.contains(&disguise.kind));
        plainer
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
        let logic = if self.family.form == Form::Horn {
            "HORN"
        } else {
            "ALL"
        };
        format!("(set-logic {logic})\n")
            + &joined(["I", "E"].into_iter().zip(self.sorts).map(sort), "")
    }

    pub fn declarations(&self) -> String {
        self.preamble() + &joined(self.symbols().map(declaration), "")
    }

    pub fn assertion(&self, formula: &Sexp) -> String {
        match self.family.form {
            Form::Horn => {
                format!(
                    "(assert (forall ((i Int) (j Int) (l Int) (w (Array Int Int))) {formula}))\n"
                )
            }
            _ => format!("(assert {formula})\n"),
        }
    }

    pub fn assertions(&self) -> String {
        self.formulas
            .iter()
            .map(|formula| self.assertion(formula))
            .collect()
    }

    pub fn plain_script(&self) -> String {
        self.declarations() + &self.assertions()
    }

    /// The script as the prover gets it.
    pub fn script(&self) -> String {
        self.disguised(&self.plain_script())
    }

    fn disguised(&self, script: &str) -> String {
        let commands = self
            .disguises
            .iter()
            .fold(Sexp::all(script), |script, disguise| disguise.apply(script));
        joined(commands, "\n") + "\n"
    }

    /// The options for a script without disguises.
    pub fn options(&self) -> Options {
        if self.family.is_decided {
            patience()
        } else {
            attempt(Engine::Auto)
        }
    }

    pub fn disguised_options(&self) -> Options {
        if self.is_inside_by_construction() {
            patience()
        } else {
            attempt(Engine::Auto)
        }
    }

    pub fn solve(&self) -> Verdict {
        self.answer(&self.script(), 0)
    }

    /// Whether the family and the disguises make sure that the problem lies in a decidable fragment.
    fn is_inside_by_construction(&self) -> bool {
        self.family.is_decided
            && self
                .disguises
                .iter()
                .all(|disguise| disguise.keeps_fragment())
    }

    /// The answer to a script in this problem's disguises. It is `unknown` only outside the fragments.
    pub fn answer(&self, script: &str, seed: u64) -> Verdict {
        let solve_with = |mut options: Options| {
            options.seed = seed;
            solve(script, &options)
        };
        if !self.is_inside_by_construction() {
            let attempted = solve_with(attempt(Engine::Auto));
            if attempted.is_some() || !is_classified_inside(script) {
                return attempted;
            }
        }
        let decided = solve_with(patience());
        assert!(decided.is_some(), "unknown inside a fragment:\n{script}");
        decided
    }

    /// Disguises a script of this problem's family, and fails if it gets the opposite answer.
    pub fn check(&self, expected: Verdict, plain_script: &str) {
        let script = self.disguised(plain_script);
        agree(expected, self.answer(&script, 0), &format!("\n{script}"));
    }

    /// For a script without disguises: fails unless `found` is `expected`, or an `unknown` that the family allows.
    pub fn expect(&self, expected: Verdict, found: Verdict, context: &str) {
        assert!(
            found.is_some() || !self.family.is_decided,
            "unknown inside a fragment: {context}"
        );
        agree(expected, found, context);
    }
}

pub fn declaration(symbol: &Sexp) -> String {
    format!("(declare-fun {})\n", joined(symbol.items(), " "))
}

pub fn agree(expected: Verdict, found: Verdict, context: &str) {
    let is_opposed = expected
        .zip(found)
        .is_some_and(|(expected, found)| expected != found);
    assert!(
        !is_opposed,
        "{} instead of {}: {context}",
        word(found),
        word(expected)
    );
}
