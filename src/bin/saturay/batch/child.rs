//! Runs one file in a process of its own, so that a crash or a limit costs only that file.
//!
//! The child is this same program. A script can print anything, `sat` included, so the child is
//! told a random *mark* to put before its real answers:
//!
//! ```text
//! (echo "sat") (assert false) (check-sat)        "sat"
//!                                                answer-5f0c9e1b7a3d2c48:unsat
//! ```
//!
//! The child's standard input is a pipe on which nothing is written. The system closes it however
//! the batch ends, even by SIGKILL, and the child then ends too.

use super::declared;
use super::walk::Entry;
use saturay::Source;
use std::ffi::OsString;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The environment variable that holds the mark. It also tells a process that a batch started it.
pub const MARK_VARIABLE: &str = "SATURAY_BATCH_MARK";

/// How long after its time limit a child may take to stop by itself.
const GRACE: Duration = Duration::from_secs(2);
/// The pause between two looks at a child is one part in this many of its time so far, so that
/// it adds little to the time reported.
const PAUSE_DIVISOR: u32 = 50;
/// Shorter pauses would keep a processor busy.
const SHORTEST_PAUSE: Duration = Duration::from_micros(500);
/// Longer pauses would delay the next file, and the end of an abandoned batch.
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

/// How a child ended.
#[derive(Default)]
pub enum Ending {
    #[default]
    NotStarted,
    Exited(ExitStatus),
    /// By the batch, because it outlasted its time limit or the batch was abandoned.
    Killed,
}

/// What came of one file.
#[derive(Default)]
pub struct Run {
    pub ending: Ending,
    pub time: Duration,
    /// One for each query that was answered.
    pub answers: Vec<String>,
    /// Without the marks.
    pub stdout: String,
    pub stderr: String,
    /// The answers that the file itself gives.
    pub declared: Vec<String>,
}

/// What all the children of a batch are started with.
pub struct Launcher<'a> {
    program: PathBuf,
    flags: &'a [OsString],
    /// How long a child may run before it is killed.
    patience: Option<Duration>,
    /// Drawn at random, so that no script prints it.
    mark: String,
}

impl<'a> Launcher<'a> {
    pub fn new(flags: &'a [OsString], time_limit: Option<Duration>) -> io::Result<Self> {
        let patience = time_limit.map(|limit| limit.saturating_add(GRACE));
        let mark = format!("answer-{:016x}:", RandomState::new().hash_one(()));
        Ok(Launcher {
            program: std::env::current_exe()?,
            flags,
            patience,
            mark,
        })
    }

    /// Runs one file, or kills its child once `is_over` is set. It fails only through no fault of
    /// the file, which then gets no line and is tried again on resuming.
    pub fn run(&self, entry: &Entry, is_over: &AtomicBool) -> io::Result<Run> {
        if let Some(obstacle) = &entry.obstacle {
            return Ok(Run {
                stderr: obstacle.clone(),
                ..Run::default()
            });
        }
        self.launch(&entry.path, is_over).map_err(|cause| {
            io::Error::other(format!(
                "cannot run a process for {}: {cause}",
                entry.path.display()
            ))
        })
    }

    fn launch(&self, path: &Path, is_over: &AtomicBool) -> io::Result<Run> {
        // Unlike a pipe, a file never makes the child wait for its reader.
        let stdout = tempfile::tempfile()?;
        let stderr = tempfile::tempfile()?;
        let start = Instant::now();
        let mut child = Command::new(&self.program)
            .args(self.flags)
            // After `./` no name is taken for a flag, a subcommand or standard input.
            .arg(Path::new(".").join(path))
            .env(MARK_VARIABLE, &self.mark)
            .stdin(Stdio::piped())
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?)
            .spawn()?;
        let ending = self.wait(&mut child, start, is_over)?;
        let time = start.elapsed();
        // The child has reported a file that cannot be read.
        let declared = Source::from_file(path)
            .map(|source| declared::statuses(source.text()))
            .unwrap_or_default();
        let marked = contents(stdout)?;
        Ok(Run {
            ending,
            time,
            answers: self.answers(&marked),
            stdout: marked.replace(&self.mark, ""),
            stderr: contents(stderr)?,
            declared,
        })
    }

    fn answers(&self, output: &str) -> Vec<String> {
        // A TPTP problem has one answer, which comes first. No response to SMT-LIB starts like it.
        match output.strip_prefix("% SZS status ") {
            Some(rest) => rest.split_whitespace().take(1).map(str::to_owned).collect(),
            None => output
                .lines()
                .filter_map(|line| line.strip_prefix(&self.mark))
                .map(str::to_owned)
                .collect(),
        }
    }

    fn wait(&self, child: &mut Child, start: Instant, is_over: &AtomicBool) -> io::Result<Ending> {
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(Ending::Exited(status));
            }
            let elapsed = start.elapsed();
            let is_late = self.patience.is_some_and(|patience| elapsed > patience);
            if is_late || is_over.load(Ordering::Relaxed) {
                child.kill()?;
                child.wait()?;
                return Ok(Ending::Killed);
            }
            std::thread::sleep((elapsed / PAUSE_DIVISOR).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
        }
    }
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
