//! `saturay batch`: many files, each in a process of its own, and one JSON line for each.

mod child;
mod declared;
mod journal;
mod record;
mod walk;

use child::Launcher;
pub use child::MARK_VARIABLE;
use indicatif::{ProgressBar, ProgressStyle};
use journal::Journal;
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
Exit status: 3 if an answer contradicts a declared status; else 1 if a file was rejected or crashed; else 0.";

const DISAGREEMENT_STATUS: u8 = 3;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Batch {
    /// Problems, and folders to search for them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// How many files to solve at once
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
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
        let (mut journal, mut earlier) = Journal::open(self.output.as_deref(), self.resume)?;
        let (mut records, mut pending) = (Vec::new(), Vec::new());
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
        Ok(if records.iter().any(|record| record.disagrees) {
            ExitCode::from(DISAGREEMENT_STATUS)
        } else if records
            .iter()
            .any(|record| matches!(record.outcome, Outcome::Error | Outcome::Crashed))
        {
            ExitCode::FAILURE
        } else {
            ExitCode::SUCCESS
        })
    }

    /// Reports each file as it ends. If that fails, the children are killed.
    fn solve(
        &self,
        launcher: &Launcher,
        entries: &[Entry],
        mut report: impl FnMut(Record, &str) -> io::Result<()>,
    ) -> io::Result<()> {
        let (next, is_over) = (&AtomicUsize::new(0), &AtomicBool::new(false));
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let started = (0..entries.len().min(self.jobs.into())).try_for_each(|_| {
                let sender = sender.clone();
                let work = move || {
                    while let Some(entry) = entries.get(next.fetch_add(1, Ordering::Relaxed)) {
                        let line = launcher
                            .run(entry, is_over)
                            .map(|run| Record::of(&entry.path, &run));
                        if sender.send(line).is_err() {
                            break;
                        }
                    }
                };
                std::thread::Builder::new()
                    .spawn_scoped(scope, work)
                    .map(drop)
            });
            drop(sender);
            let result = started.and_then(|()| {
                receiver
                    .into_iter()
                    .try_for_each(|line| line.and_then(|(record, text)| report(record, &text)))
            });
            is_over.store(true, Ordering::Relaxed);
            result
        })
    }
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(done: usize, total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {elapsed}");
    let bar = ProgressBar::new(total as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_position(done as u64);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(500));
    }
    bar
}

fn summary(records: &mut [Record], resumed: usize) -> String {
    records.sort_by(|a, b| a.file.cmp(&b.file));
    let mut counts: BTreeMap<Outcome, usize> = BTreeMap::new();
    records
        .iter()
        .for_each(|record| *counts.entry(record.outcome).or_default() += 1);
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
    let disagreements: Vec<String> = records
        .iter()
        .filter(|record| record.disagrees)
        .map(
            |Record {
                 file,
                 answers,
                 declared,
                 ..
             }| {
                format!(
                    "DISAGREEMENT {file:?}: answered {}, declared {}\n",
                    answers.join(" "),
                    declared.join(" ")
                )
            },
        )
        .collect();
    format!(
        "{}{} file(s){earlier} in {seconds:.1} s: {}; {} disagreement(s)\n",
        disagreements.concat(),
        records.len(),
        counts.join(", "),
        disagreements.len()
    )
}
