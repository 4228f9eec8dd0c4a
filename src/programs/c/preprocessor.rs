//! Runs the system's C preprocessor.

use super::DataModel;
use crate::logic::Budget;
use crate::syntax::{Flaw, InputErrorKind, Read, Span};
use std::fs::File;
use std::io::{self, Read as _, Seek, Write};
use std::path::Path;
use std::process::{Child, Command};
use std::time::Duration;
use tempfile::TempDir;

/// What the preprocessor calls the text that it is fed.
pub const OWN_FILE: &str = "<stdin>";
const COMMANDS: [&str; 2] = ["cpp", "cc"];
const MOST_MEBIBYTES: u64 = 16;

/// The predefined macros that tell the widths of integer types and pointers, as `gcc -m32` sets
/// them. That flag itself needs a second set of headers, which few machines have.
const ILP32_MACROS: &[&str] = &[
    "-U__LP64__",
    "-U_LP64",
    "-D__ILP32__=1",
    "-D_ILP32=1",
    "-U__SIZEOF_INT128__",
    "-D__SIZEOF_POINTER__=4",
    "-D__POINTER_WIDTH__=32",
    "-D__SIZEOF_LONG__=4",
    "-D__LONG_WIDTH__=32",
    "-D__LONG_MAX__=0x7fffffffL",
    "-D__SIZEOF_SIZE_T__=4",
    "-D__SIZE_WIDTH__=32",
    "-D__SIZEOF_PTRDIFF_T__=4",
    "-D__PTRDIFF_WIDTH__=32",
    "-D__INTPTR_WIDTH__=32",
    "-D__INT_FAST16_WIDTH__=32",
    "-D__INT_FAST32_WIDTH__=32",
    "-D__INT64_C(c)=c##LL",
    "-D__UINT64_C(c)=c##ULL",
    "-D__INTMAX_C(c)=c##LL",
    "-D__UINTMAX_C(c)=c##ULL",
];

/// A basic type under ILP32, and the types of the standard library that are other names for it.
struct Aliases {
    basic_type: &'static str,
    maximum: &'static str,
    /// Each stands for two macros, `__NAME_TYPE__` and `__NAME_MAX__`.
    names: &'static [&'static str],
}

/// The aliases that are `long` or `unsigned long` under LP64.
const ILP32_ALIASES: [Aliases; 4] = [
    Aliases {
        basic_type: "int",
        maximum: "0x7fffffff",
        names: &["PTRDIFF", "INTPTR", "INT_FAST16", "INT_FAST32"],
    },
    Aliases {
        basic_type: "unsigned int",
        maximum: "0xffffffffU",
        names: &["SIZE", "UINTPTR", "UINT_FAST16", "UINT_FAST32"],
    },
    Aliases {
        basic_type: "long long int",
        maximum: "0x7fffffffffffffffLL",
        names: &["INT64", "INTMAX", "INT_LEAST64", "INT_FAST64"],
    },
    Aliases {
        basic_type: "long long unsigned int",
        maximum: "0xffffffffffffffffULL",
        names: &["UINT64", "UINTMAX", "UINT_LEAST64", "UINT_FAST64"],
    },
];

/// Programs also infer the widths from the processor, so x86-64 must pass for its 32-bit ancestor.
const I386_MACROS: &[&str] = &[
    "-U__x86_64__",
    "-U__x86_64",
    "-U__amd64__",
    "-U__amd64",
    "-U__k8__",
    "-U__k8",
    "-D__i386__=1",
    "-D__i386=1",
    "-Di386=1",
    "-D__i686__=1",
    "-D__i686=1",
    "-D__SIZEOF_LONG_DOUBLE__=12",
    "-D__SIZEOF_FLOAT80__=12",
];

/// Under those macros the GNU C library includes one of these lists of functions that it lacks. Empty ones do.
const ILP32_STUBS: [&str; 3] = ["stubs-32.h", "stubs-x32.h", "stubs-ilp32.h"];
/// Follows the program, and stops headers that ignore the macros from giving it the wrong types.
const ILP32_CHECK: &str = "

#if defined UINTPTR_MAX && UINTPTR_MAX > 0xffffffff || defined LLONG_MAX && LONG_MAX == LLONG_MAX
#error the headers of this system do not support ILP32; give a preprocessed file
#endif
";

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
pub fn run(
    input: &str,
    folder: Option<&Path>,
    model: DataModel,
    directive: Span,
    budget: &Budget,
) -> Read<Outcome> {
    let failure = |cause: io::Error| {
        Flaw::invalid(
            directive,
            format!("this line needs a C preprocessor, which cannot be run: {cause}"),
        )
    };
    budget.check()?;
    let stubs = (model == DataModel::Ilp32)
        .then(ilp32_stubs)
        .transpose()
        .map_err(failure)?;
    let (mut running, output, errors) =
        start(input, folder, stubs.as_ref().map(TempDir::path)).map_err(failure)?;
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

fn define_ilp32_macros(command: &mut Command) {
    command.args(ILP32_MACROS);
    for aliases in &ILP32_ALIASES {
        for name in aliases.names {
            command.arg(format!("-D__{name}_TYPE__={}", aliases.basic_type));
            command.arg(format!("-D__{name}_MAX__={}", aliases.maximum));
        }
    }
    if cfg!(target_arch = "x86_64") {
        command.args(I386_MACROS);
    }
}

fn ilp32_stubs() -> io::Result<TempDir> {
    let stubs = tempfile::tempdir()?;
    let folder = stubs.path().join("gnu");
    std::fs::create_dir(&folder)?;
    ILP32_STUBS
        .iter()
        .try_for_each(|name| std::fs::write(folder.join(name), ""))?;
    Ok(stubs)
}

/// The streams are nameless files, because pipes would block.
fn start(
    input: &str,
    folder: Option<&Path>,
    ilp32_stubs: Option<&Path>,
) -> io::Result<(Running, File, File)> {
    let (mut feed, output, errors) = (
        tempfile::tempfile()?,
        tempfile::tempfile()?,
        tempfile::tempfile()?,
    );
    feed.write_all(input.as_bytes())?;
    if ilp32_stubs.is_some() {
        feed.write_all(ILP32_CHECK.as_bytes())?;
    }
    feed.rewind()?;
    for name in COMMANDS {
        let mut command = Command::new(name);
        command
            .args(["-E", "-w", "-std=gnu11", "-iquote", "."])
            .env("LC_ALL", "C");
        if let Some(stubs) = ilp32_stubs {
            define_ilp32_macros(&mut command);
            command.arg("-idirafter").arg(stubs);
        }
        command.args(["-x", "c", "-"]);
        command
            .stdin(feed.try_clone()?)
            .stdout(output.try_clone()?)
            .stderr(errors.try_clone()?);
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
    Err(io::Error::other(
        "neither `cpp` nor `cc` is on the PATH; install one, or give a preprocessed file",
    ))
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn first_error(report: &str) -> Outcome {
    let line = report
        .split_once(OWN_FILE)
        .and_then(|(_, rest)| rest.split([':', ',']).nth(1)?.parse().ok());
    let message = report
        .split_once("error: ")
        .map_or(report, |parts| parts.1)
        .lines()
        .next();
    Outcome::Rejected(
        line,
        format!(
            "the preprocessor failed: {}",
            message.unwrap_or("it gave no reason")
        ),
    )
}
