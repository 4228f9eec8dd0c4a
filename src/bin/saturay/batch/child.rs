//! Running one file in a process of its own.

use super::declared;
use super::walk::Entry;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How long after its time limit a child may take to stop by itself.
const GRACE: Duration = Duration::from_secs(2);
const SHORTEST_PAUSE: Duration = Duration::from_micros(500);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

#[derive(Default)]
pub enum Ending {
    #[default]
    NotStarted,
    Exited(ExitStatus),
    Killed,
}

/// What came of one file.
#[derive(Default)]
pub struct Run {
    pub ending: Ending,
    pub time: Duration,
    pub stdout: String,
    pub stderr: String,
    pub declared: Vec<String>,
}

pub struct Launcher<'a> {
    program: PathBuf,
    flags: &'a [OsString],
    patience: Option<Duration>,
}

impl<'a> Launcher<'a> {
    pub fn new(flags: &'a [OsString], time_limit: Option<Duration>) -> io::Result<Self> {
        let patience = time_limit.map(|limit| limit.saturating_add(GRACE));
        Ok(Launcher { program: std::env::current_exe()?, flags, patience })
    }

    /// Fails only through no fault of the file, which then gets no line and is tried again on resuming.
    pub fn run(&self, entry: &Entry, is_over: &AtomicBool) -> io::Result<Run> {
        if let Some(obstacle) = &entry.obstacle {
            return Ok(Run { stderr: obstacle.clone(), ..Run::default() });
        }
        self.launch(&entry.path, is_over).map_err(|cause| {
            io::Error::other(format!("cannot run a process for {}: {cause}", entry.path.display()))
        })
    }

    fn launch(&self, path: &Path, is_over: &AtomicBool) -> io::Result<Run> {
        // Unlike a pipe, a file never makes the child wait for its reader.
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let start = Instant::now();
        let mut child = Command::new(&self.program)
            .args(self.flags)
            // After `./` no name is taken for a flag, a subcommand or standard input.
            .arg(Path::new(".").join(path))
            .stdin(Stdio::null())
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?)
            .spawn()?;
        let ending = self.wait(&mut child, start, is_over)?;
        let time = start.elapsed();
        // The child has reported a file that cannot be read.
        let declared = std::fs::read(path).map(declared::statuses).unwrap_or_default();
        Ok(Run { ending, time, stdout: contents(stdout)?, stderr: contents(stderr)?, declared })
    }

    fn wait(&self, child: &mut Child, start: Instant, is_over: &AtomicBool) -> io::Result<Ending> {
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(Ending::Exited(status));
            }
            let elapsed = start.elapsed();
            if is_over.load(Ordering::Relaxed) || self.patience.is_some_and(|patience| elapsed > patience) {
                child.kill()?;
                return child.wait().map(|_| Ending::Killed);
            }
            // The pause grows with the run, so that it adds little to the time reported.
            std::thread::sleep((elapsed / 50).clamp(SHORTEST_PAUSE, LONGEST_PAUSE));
        }
    }
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
