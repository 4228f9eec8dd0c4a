//! How the binary ends at a limit, at a signal, and when its output fails.
#![cfg(all(feature = "cli", target_os = "linux"))]

use pretty_assertions::assert_eq;
use rustix::process::{Pid, Signal, kill_process};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

/// The clauses describe an infinite order, and saturating them never ends.
const ENDLESS: &str = "cnf(a, axiom, ~r(X, Y) | ~r(Y, Z) | r(X, Z)). cnf(b, axiom, r(X, f(X, Y))). cnf(c, axiom, ~r(X, X)).";

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_saturay"));
    command
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Standard input stays open.
fn start(command: &mut Command, input: &str) -> Child {
    let mut child = command.spawn().unwrap();
    // A limit may end the run before it has read everything.
    let _ = child.stdin.as_mut().unwrap().write_all(input.as_bytes());
    child
}

fn finish(child: Child) -> (Option<i32>, String) {
    let output = child.wait_with_output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

fn finish_with_open_input(mut child: Child) -> (Option<i32>, String) {
    let _input = child.stdin.take();
    finish(child)
}

fn wait_for<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let mut attempts = std::iter::repeat_n(Duration::from_millis(5), 6000).map(std::thread::sleep);
    attempts.find_map(|()| look()).expect("it never happened")
}

/// The second thread starts once signals are handled.
fn send(child: &Child, signal: Signal) {
    wait_for(|| {
        std::fs::read_dir(format!("/proc/{}/task", child.id()))
            .unwrap()
            .nth(1)
    })
    .unwrap();
    kill_process(Pid::from_child(child), signal).unwrap();
}

#[test]
fn signals_end_a_search_with_an_answer() {
    for signal in [Signal::INT, Signal::TERM, Signal::XCPU] {
        let mut child = start(&mut command("--lang tptp"), ENDLESS);
        child.stdin = None;
        send(&child, signal);
        assert_eq!(
            finish(child),
            (Some(0), "% SZS status Timeout for <stdin>\n".into())
        );
    }
}

#[test]
fn signals_end_an_experiment_with_its_first_line() {
    for (experiment, line) in [("saturate", "cancelled\n"), ("terminate", "unknown\n")] {
        let child = start(&mut command(&format!("{experiment} /dev/stdin")), ENDLESS);
        send(&child, Signal::TERM);
        assert_eq!(finish_with_open_input(child), (Some(0), line.into()));
    }
}

#[test]
fn the_time_limit_holds_while_input_is_awaited() {
    for (language, line) in [
        ("smt2", "unknown"),
        ("c", "unknown"),
        ("tptp", "% SZS status Timeout for <stdin>"),
    ] {
        let child = start(
            &mut command(&format!("--lang {language} --time-limit 0.05")),
            "",
        );
        assert_eq!(
            finish_with_open_input(child),
            (Some(0), format!("{line}\n"))
        );
    }
}

#[test]
fn the_memory_limit_holds_while_input_is_read() {
    let child = start(
        &mut command("--lang tptp --memory-limit 30"),
        &" ".repeat(40 << 20),
    );
    assert_eq!(
        finish_with_open_input(child),
        (Some(0), "% SZS status MemoryOut for <stdin>\n".into())
    );
}

#[test]
fn a_query_gets_no_second_answer() {
    let mut child = start(&mut command(""), "(check-sat)");
    let mut lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "sat");
    send(&child, Signal::TERM);
    assert_eq!(lines.next(), None);
    assert!(child.wait().unwrap().success());
}

/// A folder whose only program is this shell script.
fn with_program(name: &str, script: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    // Written by another process, since a file that this one holds open for writing cannot be run.
    let writer = [
        "-c",
        "printf '#!/bin/sh\\n%s\\n' \"$1\" > \"$0\"",
        name,
        script,
    ];
    assert!(
        Command::new("sh")
            .args(writer)
            .current_dir(&folder)
            .status()
            .unwrap()
            .success()
    );
    std::fs::set_permissions(folder.path().join(name), PermissionsExt::from_mode(0o755)).unwrap();
    folder
}

#[test]
fn the_compiler_stands_in_for_a_missing_preprocessor() {
    let folder = with_program("cc", "[ \"$1\" = -E ] && echo 'int main() { return 0; }'");
    let child = start(
        command("--lang c").env("PATH", folder.path()),
        "#define N\n",
    );
    assert_eq!(finish(child), (Some(0), "safe\n".into()));
}

#[test]
fn a_batch_kills_a_process_that_does_not_stop() {
    let folder = with_program("cpp", "kill -STOP $PPID");
    std::fs::write(folder.path().join("stuck.c"), "#define N\n").unwrap();
    let mut batch = command("batch stuck.c --time-limit 2");
    let (status, line) = finish(start(
        batch.env("PATH", folder.path()).current_dir(&folder),
        "",
    ));
    assert_eq!(status, Some(0));
    assert!(line.contains(r#""outcome":"killed""#), "{line}");
}

#[test]
fn the_preprocessor_is_not_left_behind() {
    let folder = with_program("cpp", "echo $$ > pid; exec /bin/sleep 60");

    let mut child = start(
        command("--lang c")
            .env("PATH", folder.path())
            .current_dir(&folder),
        "#define N\n",
    );
    child.stdin = None;
    let pid: u32 = wait_for(|| {
        std::fs::read_to_string(folder.path().join("pid"))
            .ok()?
            .trim()
            .parse()
            .ok()
    });
    send(&child, Signal::INT);
    assert_eq!(finish(child), (Some(0), "unknown\n".into()));
    assert!(!std::fs::exists(format!("/proc/{pid}")).unwrap());
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_an_error() {
    let (_, closed) = std::io::pipe().unwrap();
    let output = start(command("").stdout(closed), "(check-sat)")
        .wait_with_output()
        .unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
    for (arguments, input) in [("", "(check-sat)"), ("--time-limit 0.05", "")] {
        let full = std::fs::File::options()
            .write(true)
            .open("/dev/full")
            .unwrap();
        let child = start(command(arguments).stdout(full), input);
        let status = if input.is_empty() {
            finish_with_open_input(child)
        } else {
            finish(child)
        }
        .0;
        assert_eq!(status, Some(1));
    }
}

/// The fields of `/proc/PID/stat` that follow the name, while the process exists.
fn process_status(pid: u32) -> Option<Vec<String>> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    Some(
        status
            .rsplit_once(')')?
            .1
            .split_whitespace()
            .map(str::to_owned)
            .collect(),
    )
}

#[test]
fn ctrl_c_ends_only_the_query_of_a_dialogue() {
    const USER_TIME: usize = 11;
    let endless = "(declare-sort U 0) (declare-fun r (U U) Bool) (declare-fun f (U U) U) (push) \
        (assert (forall ((x U) (y U) (z U)) (and (=> (and (r x y) (r y z)) (r x z)) (r x (f x y)) (not (r x x))))) \
        (echo \"ready\") (check-sat) (pop) (check-sat)\n";
    let mut child = start(&mut command("--engine superposition"), endless);
    let mut lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "\"ready\"");
    // Only the query is left to use the processor.
    let user_time = || {
        process_status(child.id()).unwrap()[USER_TIME]
            .parse::<u64>()
            .unwrap()
    };
    let before = user_time();
    wait_for(|| (user_time() > before + 2).then_some(()));
    send(&child, Signal::INT);
    assert_eq!(
        [lines.next().unwrap(), lines.next().unwrap()],
        ["unknown", "sat"]
    );
    // Between queries it ends the dialogue.
    send(&child, Signal::INT);
    assert_eq!(lines.next(), None);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_children_of_a_batch_end_with_it() {
    let folder = with_program("cpp", "echo $PPID $$ > pids; exec /bin/sleep 600");
    std::fs::write(folder.path().join("slow.c"), "#define N\n").unwrap();
    let mut batch = start(
        command("batch slow.c")
            .env("PATH", folder.path())
            .current_dir(&folder),
        "",
    );
    let written = || {
        std::fs::read_to_string(folder.path().join("pids"))
            .ok()
            .filter(|text| text.ends_with('\n'))
    };
    let pids = wait_for(written);
    batch.kill().unwrap();
    batch.wait().unwrap();
    for pid in pids.split_whitespace() {
        wait_for(|| {
            process_status(pid.parse().unwrap())
                .is_none_or(|status| status[0] == "Z")
                .then_some(())
        });
    }
}
