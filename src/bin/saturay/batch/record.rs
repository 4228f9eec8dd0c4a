//! The line of one file.

use super::child::{Ending, Run};
use serde_json::{Value, json};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Solved,
    Unknown,
    Killed,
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
    pub disagrees: bool,
    pub seconds: f64,
}

impl Record {
    /// How every line starts.
    pub const OPENING: &str = "{\"file\":";

    /// The record of a run, and its line.
    pub fn of(path: &Path, run: &Run) -> (Record, String) {
        let answers = run.answers.clone();
        let is_decided =
            !answers.is_empty() && answers.iter().all(|answer| verdict(answer).is_some());
        let outcome = match run.ending {
            Ending::NotStarted => Outcome::Error,
            Ending::Killed => Outcome::Killed,
            Ending::Exited(status) => match status.code() {
                Some(0) if is_decided => Outcome::Solved,
                Some(0) => Outcome::Unknown,
                Some(1) => Outcome::Error,
                _ => Outcome::Crashed,
            },
        };
        let disagrees = answers.iter().zip(&run.declared).any(|(answer, declared)| {
            verdict(answer)
                .zip(verdict(declared))
                .is_some_and(|(ours, theirs)| ours != theirs)
        });
        let (file, seconds) = (
            path.to_string_lossy().into_owned(),
            run.time.as_millis() as f64 / 1000.0,
        );
        let mut fields = vec![
            ("file", json!(file)),
            ("outcome", json!(outcome.name())),
            ("answers", json!(answers)),
            ("declared", json!(run.declared)),
            ("disagrees", json!(disagrees)),
            ("seconds", json!(seconds)),
        ];
        if path.to_str().is_none() {
            fields.push(("file_bytes", json!(path.as_os_str().as_encoded_bytes())));
        }
        if let (Outcome::Crashed, Ending::Exited(status)) = (outcome, &run.ending) {
            fields.push(("ending", json!(status.to_string())));
        }
        if run.stdout.lines().count() > answers.len() {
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
        let record = Record {
            file,
            outcome,
            answers,
            declared: run.declared.clone(),
            disagrees,
            seconds,
        };
        (record, format!("{{{}}}\n", fields.join(",")))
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

/// Whether a status says that there is a model, or a run that fails. Nothing, if it says neither.
fn verdict(status: &str) -> Option<bool> {
    match status {
        "sat" | "unsafe" | "Satisfiable" | "CounterSatisfiable" => Some(true),
        "unsat" | "safe" | "Unsatisfiable" | "Theorem" | "ContradictoryAxioms" => Some(false),
        _ => None,
    }
}
