//! The line of JSON for one file: how it is made from a run, and read back on resuming.
//!
//! ```text
//! {"file":"a.p","outcome":"solved","answers":["Theorem"],"declared":[],"disagrees":false,...}
//! ```

use super::child::{Ending, Run};
use serde_json::{Value, json};
use std::path::Path;

/// How a file fared. The summary lists outcomes in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// It has a query, and every query was decided.
    Solved,
    Unknown,
    /// It did not stop by itself at its time limit.
    Killed,
    /// It was rejected, or could not be read.
    Error,
    Crashed,
}

impl Outcome {
    const ALL: [Outcome; 5] = [
        Self::Solved,
        Self::Unknown,
        Self::Killed,
        Self::Error,
        Self::Crashed,
    ];

    fn of(run: &Run) -> Outcome {
        let has_verdict = |answer: &String| Verdict::of(answer).is_some();
        let is_decided = !run.answers.is_empty() && run.answers.iter().all(has_verdict);
        match run.ending {
            Ending::NotStarted => Outcome::Error,
            Ending::Killed => Outcome::Killed,
            Ending::Exited(status) => match status.code() {
                Some(0) if is_decided => Outcome::Solved,
                Some(0) => Outcome::Unknown,
                Some(1) => Outcome::Error,
                _ => Outcome::Crashed,
            },
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Unknown => "unknown",
            Self::Killed => "killed",
            Self::Error => "error",
            Self::Crashed => "crashed",
        }
    }
}

/// What the summary needs of a line.
pub struct Record {
    pub file: String,
    pub outcome: Outcome,
    pub answers: Vec<String>,
    pub declared: Vec<String>,
    /// Whether an answer contradicts the one declared for its query.
    pub disagrees: bool,
    pub seconds: f64,
}

impl Record {
    /// How every line starts.
    pub const OPENING: &str = "{\"file\":";

    /// The record of a run, and its line.
    pub fn of(path: &Path, run: &Run) -> (Record, String) {
        let mut pairs = run.answers.iter().zip(&run.declared);
        let record = Record {
            file: path.to_string_lossy().into_owned(),
            outcome: Outcome::of(run),
            answers: run.answers.clone(),
            declared: run.declared.clone(),
            disagrees: pairs.any(|(answer, declared)| contradicts(answer, declared)),
            seconds: run.time.as_millis() as f64 / 1000.0,
        };
        let line = record.line(path, run);
        (record, line)
    }

    /// The record as JSON, and whatever else of the run is worth keeping.
    fn line(&self, path: &Path, run: &Run) -> String {
        let mut fields = vec![
            ("file", json!(self.file)),
            ("outcome", json!(self.outcome.name())),
            ("answers", json!(self.answers)),
            ("declared", json!(self.declared)),
            ("disagrees", json!(self.disagrees)),
            ("seconds", json!(self.seconds)),
        ];
        // JSON cannot spell a path that is not UTF-8, but resuming needs it exactly.
        if path.to_str().is_none() {
            fields.push(("file_bytes", json!(path.as_os_str().as_encoded_bytes())));
        }
        if let (Outcome::Crashed, Ending::Exited(status)) = (self.outcome, &run.ending) {
            fields.push(("ending", json!(status.to_string())));
        }
        if run.stdout.lines().count() > self.answers.len() {
            fields.push(("stdout", json!(run.stdout)));
        }
        if !run.stderr.is_empty() {
            fields.push(("stderr", json!(run.stderr)));
        }
        // A `Value` would sort the keys, and the file should come first.
        let fields: Vec<String> = fields
            .iter()
            .map(|(key, value)| format!("\"{key}\":{value}"))
            .collect();
        format!("{{{}}}\n", fields.join(","))
    }

    /// The exact path in a line, and its record.
    pub fn parse(line: &[u8]) -> Option<(Vec<u8>, Record)> {
        let value: Value = serde_json::from_slice(line).ok()?;
        let words = |key: &str| serde_json::from_value(value[key].clone()).ok();
        let record = Record {
            file: value["file"].as_str()?.to_owned(),
            outcome: Outcome::ALL
                .into_iter()
                .find(|outcome| value["outcome"] == outcome.name())?,
            answers: words("answers")?,
            declared: words("declared")?,
            disagrees: value["disagrees"].as_bool()?,
            seconds: value["seconds"].as_f64()?,
        };
        let path = match value.get("file_bytes") {
            Some(bytes) => serde_json::from_value(bytes.clone()).ok()?,
            None => record.file.clone().into_bytes(),
        };
        Some((path, record))
    }
}

/// What a definite status says, in any of the three languages.
#[derive(PartialEq, Eq)]
enum Verdict {
    /// There is a model, or a run that fails.
    Witness,
    NoWitness,
}

impl Verdict {
    /// `None` for a status that says neither, such as `unknown` or `Timeout`.
    fn of(status: &str) -> Option<Verdict> {
        match status {
            "sat" | "unsafe" | "Satisfiable" | "CounterSatisfiable" => Some(Verdict::Witness),
            "unsat" | "safe" | "Unsatisfiable" | "Theorem" | "ContradictoryAxioms" => {
                Some(Verdict::NoWitness)
            }
            _ => None,
        }
    }
}

fn contradicts(answer: &str, declared: &str) -> bool {
    match (Verdict::of(answer), Verdict::of(declared)) {
        (Some(ours), Some(theirs)) => ours != theirs,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_opposite_verdicts_contradict() {
        assert!(contradicts("Theorem", "CounterSatisfiable"));
        assert!(!contradicts("Theorem", "ContradictoryAxioms"));
        assert!(!contradicts("unknown", "sat"));
    }
}
