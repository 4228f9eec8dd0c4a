//! Runs the system's C preprocessor as a child process, within the budget.
//!
//! System headers depend on the predefined macros and search paths of the system's own compiler,
//! which is why no preprocessor is built in.
//!
//! A few lines of macros can expand without bound, so the child is polled: it is killed when the
//! budget runs out, or when its output grows too large. Its streams are temporary files. With
//! pipes, each stream would need a thread to keep the child from blocking.

use super::ilp32::{HEADER_CHECK, Ilp32Target};
use crate::logic::Budget;
use crate::programs::c::integer::DataModel;
use crate::syntax::{Flaw, InputErrorKind, Read, Span};
use std::fs::File;
use std::io::{self, Read as _, Seek, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;

/// What the preprocessor calls the user's file in line markers and errors, since it gets that on
/// standard input.
pub const INPUT_NAME: &str = "<stdin>";
/// The programs to try, in order.
const PROGRAMS: [&str; 2] = ["cpp", "cc"];
/// The limit on the output. It leaves room for many system headers, and stops a runaway macro
/// before it fills the disk.
const MOST_MEBIBYTES: u64 = 16;
/// The pause between two looks at the child. A typical run takes some milliseconds, so a longer
/// one would be felt.
const POLLING_PAUSE: Duration = Duration::from_millis(1);

/// What a preprocessor that ran to its end made of the input.
pub enum Outcome {
    /// The output, with line markers.
    Expanded(String),
    /// The first error.
    Rejected {
        /// The line of the input that led to it, if the report names one.
        line: Option<usize>,
        message: String,
    },
}

/// Preprocesses `input`. Quoted includes are looked for in `folder`, or else in the current one.
///
/// `directive` is the line that calls for a preprocessor. A failure to run one is reported there.
pub fn run(
    input: &str,
    folder: Option<&Path>,
    model: DataModel,
    directive: Span,
    budget: &Budget,
) -> Read<Outcome> {
    let cannot_run = |cause: io::Error| {
        let message = format!("this line needs a C preprocessor, which cannot be run: {cause}");
        Flaw::invalid(directive, message)
    };
    budget.check()?;
    let target = match model {
        DataModel::Lp64 => None,
        DataModel::Ilp32 => Some(Ilp32Target::new().map_err(cannot_run)?),
    };
    let mut process = Process::start(input, folder, target.as_ref()).map_err(cannot_run)?;

    loop {
        // The size is read after the status, so that all output of a finished child is counted.
        let status = process.child.try_wait().map_err(cannot_run)?;
        if process.bytes_written().map_err(cannot_run)? > MOST_MEBIBYTES << 20 {
            let message = format!("the preprocessed text may have at most {MOST_MEBIBYTES} MiB");
            return Err(Flaw::At(directive, InputErrorKind::Unsupported, message));
        }
        if let Some(status) = status {
            let outcome = if status.success() {
                contents(&mut process.output).map(Outcome::Expanded)
            } else {
                contents(&mut process.errors).map(|report| first_error(&report))
            };
            return outcome.map_err(cannot_run);
        }
        std::thread::sleep(POLLING_PAUSE);
        budget.check()?;
    }
}

/// A preprocessor that was started. Dropping this kills it, if it still runs.
struct Process {
    child: Child,
    /// Its standard output.
    output: File,
    /// Its standard error.
    errors: File,
}

impl Process {
    /// Starts the first of [`PROGRAMS`] that exists. Without `ilp32` it keeps the system's model.
    fn start(
        input: &str,
        folder: Option<&Path>,
        ilp32: Option<&Ilp32Target>,
    ) -> io::Result<Process> {
        let mut input_file = tempfile::tempfile()?;
        input_file.write_all(input.as_bytes())?;
        if ilp32.is_some() {
            input_file.write_all(HEADER_CHECK.as_bytes())?;
        }
        input_file.rewind()?;
        let output = tempfile::tempfile()?;
        let errors = tempfile::tempfile()?;

        for program in PROGRAMS {
            let started = command(program, folder, ilp32)
                .stdin(input_file.try_clone()?)
                .stdout(output.try_clone()?)
                .stderr(errors.try_clone()?)
                .spawn();
            let child = match started {
                Err(cause) if cause.kind() == io::ErrorKind::NotFound => continue,
                started => started?,
            };
            log::info!("preprocessing with `{program}`");
            return Ok(Process {
                child,
                output,
                errors,
            });
        }
        Err(io::Error::other(
            "neither `cpp` nor `cc` is on the PATH; install one, or give a preprocessed file",
        ))
    }

    fn bytes_written(&self) -> io::Result<u64> {
        Ok(self.output.metadata()?.len() + self.errors.metadata()?.len())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            // The compiler's driver leaves the work to a child of its own, which is in its group.
            #[cfg(unix)]
            let _ = rustix::process::kill_process_group(
                rustix::process::Pid::from_child(&self.child),
                rustix::process::Signal::KILL,
            );
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

/// The command that makes `program` preprocess its standard input.
fn command(program: &str, folder: Option<&Path>, ilp32: Option<&Ilp32Target>) -> Command {
    let mut command = Command::new(program);
    // Only preprocess, give no warnings, and look for quoted includes in the working folder.
    command.args(["-E", "-w", "-std=gnu11", "-iquote", "."]);
    // `first_error` reads English.
    command.env("LC_ALL", "C");
    if let Some(target) = ilp32 {
        target.configure(&mut command);
    }
    // The file's name stays off the command line, where it could be taken for a flag.
    command.args(["-x", "c", "-"]);
    if let Some(folder) = folder.filter(|folder| folder.is_dir()) {
        command.current_dir(folder);
    }
    // In a process group of its own, it can be killed together with its children.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

fn contents(file: &mut File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Reads a report such as `<stdin>:2:10: fatal error: absent.h: No such file or directory`.
fn first_error(report: &str) -> Outcome {
    let after_label = report
        .split_once("error: ")
        .map_or(report, |(_, rest)| rest);
    let reason = after_label.lines().next().unwrap_or("it gave no reason");
    Outcome::Rejected {
        line: reported_line(report),
        message: format!("the preprocessor failed: {reason}"),
    }
}

/// The first line of the input that `report` names. For an error inside a header, that is the one
/// in `In file included from <stdin>:3,`.
fn reported_line(report: &str) -> Option<usize> {
    let (_, after_name) = report.split_once(INPUT_NAME)?;
    after_name.split([':', ',']).nth(1)?.parse().ok()
}
