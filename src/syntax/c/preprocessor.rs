//! Runs the system's C preprocessor.

use crate::logic::Budget;
use crate::syntax::{Flaw, InputErrorKind, Read, Span};
use std::fs::File;
use std::io::{self, Read as _, Seek, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

/// What the preprocessor calls the text that it is fed.
pub const OWN_FILE: &str = "<stdin>";
const COMMANDS: [&str; 2] = ["cpp", "cc"];
const MOST_MEBIBYTES: u64 = 16;

pub enum Outcome {
    Expanded(String),
    /// The first error, and the line of the input that led to it.
    Rejected(Option<usize>, String),
}

/// Ends the preprocessor when dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            // The compiler's driver leaves the work to a child of its own.
            #[cfg(unix)]
            let _ = rustix::process::kill_process_group(
                rustix::process::Pid::from_child(&self.0),
                rustix::process::Signal::KILL,
            );
            let _ = self.0.kill();
            let _ = self.0.wait();
        }
    }
}

/// Failures to run it are reported at `directive`.
pub fn run(input: &str, folder: Option<&Path>, directive: Span, budget: &Budget) -> Read<Outcome> {
    let failure = |cause: io::Error| {
        Flaw::invalid(directive, format!("this line needs a C preprocessor, which cannot be run: {cause}"))
    };
    budget.check()?;
    let (mut running, output, errors) = start(input, folder).map_err(failure)?;
    let size = |file: &File| file.metadata().map(|data| data.len()).map_err(failure);
    loop {
        let status = running.0.try_wait().map_err(failure)?;
        if size(&output)? + size(&errors)? > MOST_MEBIBYTES << 20 {
            let message = format!("the preprocessed text may have at most {MOST_MEBIBYTES} MiB");
            return Err(Flaw::At(directive, InputErrorKind::Unsupported, message));
        }
        match status {
            Some(status) if status.success() => {
                return contents(output).map(Outcome::Expanded).map_err(failure);
            }
            Some(_) => return Ok(first_error(&contents(errors).map_err(failure)?)),
            None => std::thread::sleep(Duration::from_millis(1)),
        }
        budget.check()?;
    }
}

/// The streams are nameless files, because pipes would block.
fn start(input: &str, folder: Option<&Path>) -> io::Result<(Running, File, File)> {
    let (mut feed, output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?);
    feed.write_all(input.as_bytes())?;
    feed.rewind()?;
    for name in COMMANDS {
        let mut command = Command::new(name);
        command.args(["-E", "-w", "-std=gnu11", "-iquote", ".", "-x", "c", "-"]).env("LC_ALL", "C");
        command.stdin(feed.try_clone()?).stdout(output.try_clone()?).stderr(errors.try_clone()?);
        if let Some(folder) = folder.filter(|folder| folder.is_dir()) {
            command.current_dir(folder);
        }
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        match command.spawn() {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {}
            started => return Ok((Running(started?), output, errors)),
        }
    }
    Err(io::Error::other("neither `cpp` nor `cc` is on the PATH; install one, or give a preprocessed file"))
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn first_error(report: &str) -> Outcome {
    let line = report.split_once(OWN_FILE).and_then(|(_, rest)| rest.split([':', ',']).nth(1)?.parse().ok());
    let message = report.split_once("error: ").map_or(report, |parts| parts.1).lines().next();
    Outcome::Rejected(line, format!("the preprocessor failed: {}", message.unwrap_or("it gave no reason")))
}
