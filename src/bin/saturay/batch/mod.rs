//! `saturay batch`: many files, each in a process of its own, and one JSON line for each.
//!
//! `walk` finds the files, and a few threads take them in turn. A thread runs its file in a `child`
//! process, and compares the answers with those `declared` in the file, which makes a `record`. The
//! main thread alone writes the records to the `journal`, and sums them up at the end.

mod child;
mod declared;
mod journal;
mod record;
mod walk;

use child::Launcher;
pub use child::MARK_VARIABLE;
use indicatif::{ProgressBar, ProgressStyle};
use journal::{Existing, Journal};
use record::{Outcome, Record};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;
use walk::Entry;

const EXAMPLES: &str = "\
Examples:
  saturay batch problems --jobs 4 --time-limit 10 --output run.jsonl
  saturay batch problems --jobs 4 --time-limit 10 --output run.jsonl --resume

The limits hold for each file.
Exit status: 3 if an answer contradicts a declared status; \
else 1 if a file was rejected or crashed; else 0.";

/// The exit status if an answer contradicts a declared one. 1 and 2 stand for rejected input.
const DISAGREEMENT_STATUS: u8 = 3;
/// How often the progress bar is redrawn while no file ends. Its clock shows whole seconds.
const REDRAW_INTERVAL: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Batch {
    /// Problems, and folders to search for them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How many files to solve at once
    #[arg(short, long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// Write the lines to this new file, in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Add to the output file, and skip the problems that have a line in it
    #[arg(long, requires = "output")]
    resume: bool,
}

impl Batch {
    /// Runs every file under `flags`, of which `time_limit` is one.
    pub fn run(&self, flags: &[OsString], time_limit: Option<Duration>) -> io::Result<ExitCode> {
        let launcher = Launcher::new(flags, time_limit)?;
        let entries = walk::problems(&self.paths);
        if entries.is_empty() {
            return Err(io::Error::other(
                "the folders hold no .smt2, .smt, .p, .tptp, .c or .i file, packed or not",
            ));
        }
        let existing = if self.resume {
            Existing::Resume
        } else {
            Existing::Refuse
        };
        let (mut journal, mut earlier) = Journal::open(self.output.as_deref(), existing)?;
        let mut records = Vec::new();
        let mut pending = Vec::new();
        for entry in entries {
            match earlier.remove(entry.path.as_os_str().as_encoded_bytes()) {
                Some(record) => records.push(record),
                None => pending.push(entry),
            }
        }

        let resumed = records.len();
        let bar = progress_bar(resumed, resumed + pending.len());
        let result = self.solve(&launcher, &pending, |record, line| {
            bar.suspend(|| journal.append(line))?;
            bar.inc(1);
            records.push(record);
            Ok(())
        });
        bar.finish_and_clear();
        // Even a closed pipe is a failure here, since some files have no line.
        result.map_err(io::Error::other)?;
        // The status matters more than its explanation.
        let _ = io::stderr().write_all(summary(&mut records, resumed).as_bytes());
        Ok(exit_status(&records))
    }

    /// Reports the record and the line of each file as it ends. If that fails, the children are
    /// killed.
    fn solve(
        &self,
        launcher: &Launcher,
        entries: &[Entry],
        mut report: impl FnMut(Record, &str) -> io::Result<()>,
    ) -> io::Result<()> {
        let next = AtomicUsize::new(0);
        let is_over = AtomicBool::new(false);
        let work = |sender: mpsc::Sender<_>| {
            while let Some(entry) = entries.get(next.fetch_add(1, Ordering::Relaxed)) {
                let run = launcher.run(entry, &is_over);
                let finished = run.map(|run| Record::of(&entry.path, &run));
                if sender.send(finished).is_err() {
                    break;
                }
            }
        };
        std::thread::scope(|scope| {
            let mut supervise = || {
                let (sender, receiver) = mpsc::channel();
                for _ in 0..entries.len().min(self.jobs.into()) {
                    let sender = sender.clone();
                    std::thread::Builder::new().spawn_scoped(scope, move || work(sender))?;
                }
                // The loop below ends when the last sender is gone.
                drop(sender);
                for finished in receiver {
                    let (record, line) = finished?;
                    report(record, &line)?;
                }
                Ok(())
            };
            let result = supervise();
            // The scope waits for its threads, so after a failure they must be told to give up.
            is_over.store(true, Ordering::Relaxed);
            result
        })
    }
}

fn exit_status(records: &[Record]) -> ExitCode {
    let has_failed = |record: &Record| match record.outcome {
        Outcome::Error | Outcome::Crashed => true,
        Outcome::Solved | Outcome::Unknown | Outcome::Killed => false,
    };
    if records.iter().any(|record| record.disagrees) {
        ExitCode::from(DISAGREEMENT_STATUS)
    } else if records.iter().any(has_failed) {
        ExitCode::FAILURE
    } else {
        ExitCode::SUCCESS
    }
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(done: usize, total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {elapsed}");
    let bar = ProgressBar::new(total as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_position(done as u64);
    if !bar.is_hidden() {
        bar.enable_steady_tick(REDRAW_INTERVAL);
    }
    bar
}

/// A line for each disagreement, and one with the totals. `resumed` records are an earlier run's.
fn summary(records: &mut [Record], resumed: usize) -> String {
    records.sort_by(|a, b| a.file.cmp(&b.file));
    let mut counts: BTreeMap<Outcome, usize> = BTreeMap::new();
    let mut disagreements = Vec::new();
    for record in records.iter() {
        *counts.entry(record.outcome).or_default() += 1;
        if record.disagrees {
            disagreements.push(format!(
                "DISAGREEMENT {:?}: answered {}, declared {}\n",
                record.file,
                record.answers.join(" "),
                record.declared.join(" ")
            ));
        }
    }
    let counts: Vec<String> = counts
        .iter()
        .map(|(outcome, count)| format!("{count} {}", outcome.name()))
        .collect();
    let earlier = if resumed > 0 {
        format!(" ({resumed} from an earlier run)")
    } else {
        String::new()
    };
    let seconds: f64 = records.iter().map(|record| record.seconds).sum();
    format!(
        "{}{} file(s){earlier} in {seconds:.1} s: {}; {} disagreement(s)\n",
        disagreements.concat(),
        records.len(),
        counts.join(", "),
        disagreements.len()
    )
}
