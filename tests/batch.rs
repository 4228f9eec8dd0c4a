//! `saturay batch`, and the completions, as a user runs them.
#![cfg(all(feature = "cli", unix))]

use pretty_assertions::assert_eq;
use serde_json::{Value, json};
use std::fs;
use std::os::unix::fs::symlink;
use std::process::{Command, Output};
use tempfile::TempDir;

const SAT: &str = "(set-info :status sat) (declare-const p Bool) (assert p) (check-sat)";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// Runs a shell command in which `$0` is saturay.
fn shell(folder: &TempDir, command: &str) -> Output {
    Command::new("sh")
        .args(["-c", command, env!("CARGO_BIN_EXE_saturay")])
        .current_dir(folder)
        .output()
        .unwrap()
}

fn batch(folder: &TempDir, arguments: &str) -> Output {
    shell(folder, &format!("\"$0\" batch {arguments}"))
}

/// In order of file.
fn lines(text: &[u8]) -> Vec<Value> {
    let mut lines: Vec<Value> = str::from_utf8(text)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    lines.sort_by_key(|line| line["file"].to_string());
    lines
}

fn column(output: &Output, key: &str) -> Value {
    lines(&output.stdout)
        .iter()
        .map(|line| line[key].clone())
        .collect()
}

fn stderr(output: &Output) -> &str {
    str::from_utf8(&output.stderr).unwrap()
}

#[test]
fn each_problem_of_each_language_gets_a_line() {
    let folder = folder(&[
        ("a.smt2", SAT),
        (
            "deep/er/b.p",
            "% Status : Theorem\nfof(goal, conjecture, p | ~p).",
        ),
        ("deep/c.c", "// Status: safe\nint main() { return 0; }"),
        ("notes.txt", "no problem"),
    ]);
    let output = batch(&folder, ". ./a.smt2 --jobs 3");
    assert_eq!(
        column(&output, "file"),
        json!(["./a.smt2", "./deep/c.c", "./deep/er/b.p"])
    );
    assert_eq!(
        column(&output, "answers"),
        json!([["sat"], ["safe"], ["Theorem"]])
    );
    assert_eq!(column(&output, "declared"), column(&output, "answers"));
    assert!(
        stderr(&output).starts_with("3 file(s) in "),
        "no bar off a terminal: {}",
        stderr(&output)
    );
    assert!(stderr(&output).ends_with("3 solved; 0 disagreement(s)\n"));
    assert_eq!(output.status.code(), Some(0));
}

#[test]
fn a_disagreement_is_flagged_query_by_query() {
    let folder = folder(&[
        (
            "a.smt2",
            &format!("{SAT} (assert false) (set-info :status sat) (check-sat)"),
        ),
        ("b.smt2", &format!("{SAT} (assert false) (check-sat)")),
        (
            "c.smt2",
            "; (set-info :status unsat)\n(set-info :source |(set-info :status unsat)|) (check-sat)",
        ),
        (
            "d.p",
            "% Status : Theorem\nfof(a, axiom, $false). fof(goal, conjecture, p).",
        ),
        ("e.p", "% Status : Theorem\nfof(goal, conjecture, p)."),
    ]);
    let output = batch(&folder, ".");
    assert_eq!(
        column(&output, "disagrees"),
        json!([true, false, false, false, true])
    );
    assert!(
        stderr(&output)
            .contains("DISAGREEMENT \"./a.smt2\": answered sat unsat, declared sat sat\n")
    );
    assert_eq!(output.status.code(), Some(3));
}

#[test]
fn flags_for_solving_reach_the_children_from_either_side() {
    let folder = folder(&[
        ("a.txt", "include('one.ax'). include('two.ax')."),
        ("x/one.ax", "fof(a, axiom, p)."),
        ("y/two.ax", "fof(b, axiom, ~p)."),
    ]);
    let output = shell(
        &folder,
        "\"$0\" --stats batch a.txt --proof --include-dir x --include-dir y --lang tptp",
    );
    let line = &lines(&output.stdout)[0];
    assert_eq!(line["answers"], json!(["Unsatisfiable"]));
    assert!(
        line["stdout"]
            .as_str()
            .unwrap()
            .contains("SZS output start")
    );
    assert!(line["stderr"].as_str().unwrap().contains("procedure: "));
    assert_eq!(batch(&folder, "a.txt --seed x").status.code(), Some(2));
}

#[test]
fn a_bad_file_costs_only_its_own_line() {
    let stuck = "(set-option :regular-output-channel \"pipe\") (check-sat)";
    let long = format!("(echo \"{}\")", "x".repeat(100_000));
    let folder = folder(&[
        ("a.smt2", "(assert"),
        ("c.smt2", &long),
        ("d.smt2", stuck),
        ("e.smt2", SAT),
    ]);
    symlink("b.smt2", folder.path().join("b.smt2")).unwrap();
    symlink(".", folder.path().join("loop")).unwrap();
    // The limit on file size ends one child by a signal, and another waits on the pipe until its time limit.
    let script =
        "mkfifo pipe; ulimit -c 0; ulimit -f 8; \"$0\" batch . missing pipe --time-limit 1 -j 2";
    let output = shell(&folder, script);
    let outcomes = json!([
        "error", "error", "crashed", "unknown", "solved", "error", "error"
    ]);
    assert_eq!(column(&output, "outcome"), outcomes);
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn odd_names_are_only_names() {
    let names = ["-", "--model", "-in", "batch", "it's \"a\"\n$x.smt2"];
    let folder = folder(&names.map(|name| (name, SAT)));
    assert_eq!(column(&batch(&folder, "-- *"), "file"), json!(names));
    assert_eq!(
        column(&batch(&folder, "-- *"), "outcome"),
        json!(vec!["solved"; 5])
    );
}

#[test]
#[cfg(target_os = "linux")]
fn names_that_are_not_unicode_are_told_apart() {
    let folder = folder(&[("a", SAT)]);
    shell(
        &folder,
        "cp a \"$(printf '\\376.smt2')\"; \"$0\" batch . -o run; cp a \"$(printf '\\377.smt2')\"",
    );
    assert!(
        stderr(&batch(&folder, ". -o run --resume"))
            .starts_with("2 file(s) (1 from an earlier run)")
    );
    let lines = lines(&fs::read(folder.path().join("run")).unwrap());
    assert_eq!(
        [&lines[0]["file_bytes"][2], &lines[1]["file_bytes"][2]],
        [254, 255]
    );
    assert_eq!(lines[1]["outcome"], "solved");
}

#[test]
fn a_run_resumes_from_a_torn_line() {
    let folder = folder(&[
        ("a.smt2", "(set-info :status unsat) (check-sat)"),
        ("b.smt2", SAT),
        ("c.smt2", SAT),
    ]);
    let (path, whole) = (folder.path().join("run"), batch(&folder, ".").stdout);
    let second = whole.iter().position(|&byte| byte == b'\n').unwrap() + 1;
    fs::write(folder.path().join("a.smt2"), SAT).unwrap();
    for length in [
        second,
        second + 3,
        second + 40,
        whole.len() - 1,
        whole.len(),
    ] {
        fs::write(&path, &whole[..length]).unwrap();
        let output = batch(&folder, ". --output run --resume");
        assert_eq!(
            output.status.code(),
            Some(3),
            "the earlier disagreement still counts"
        );
        let files: Value = lines(&fs::read(&path).unwrap())
            .iter()
            .map(|line| line["file"].clone())
            .collect();
        assert_eq!(files, json!(["./a.smt2", "./b.smt2", "./c.smt2"]));
    }
}

#[test]
fn another_file_is_never_overwritten() {
    let folder = folder(&[("a.smt2", SAT)]);
    for (flag, message) in [
        ("", "pass --resume"),
        ("--resume", "line 1 was not written by"),
    ] {
        let output = batch(&folder, &format!(". --output a.smt2 {flag}"));
        assert!(stderr(&output).contains(message), "{}", stderr(&output));
        assert_eq!(output.status.code(), Some(1));
        assert_eq!(
            fs::read_to_string(folder.path().join("a.smt2")).unwrap(),
            SAT
        );
    }
}

#[test]
fn completions_know_the_subcommands_and_flags() {
    let folder = folder(&[]);
    for name in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script =
            String::from_utf8(shell(&folder, &format!("\"$0\" completions {name}")).stdout)
                .unwrap();
        assert!(
            ["batch", "resume", "time-limit"]
                .iter()
                .all(|word| script.contains(word)),
            "{name}"
        );
    }
    assert_eq!(
        shell(&folder, "\"$0\" completions other").status.code(),
        Some(2)
    );
}

#[test]
fn only_queries_give_answers() {
    let script = "(declare-const unsat Bool) (simplify (and unsat true)) (echo \"\nsafe\n% SZS status Theorem\n\")";
    let folder = folder(&[("a.smt2", &format!("{script} {SAT}"))]);
    let output = batch(&folder, ".");
    assert_eq!(column(&output, "answers"), json!([["sat"]]));
    assert_eq!(
        column(&output, "stdout"),
        json!(["unsat\n\"\nsafe\n% SZS status Theorem\n\"\nsat\n"])
    );
    assert_eq!(output.status.code(), Some(0));
}

#[test]
fn a_file_before_a_subcommand_is_a_usage_error() {
    let folder = folder(&[("a.smt2", SAT), ("b.smt2", SAT)]);
    for command in ["batch", "classify"] {
        let output = shell(&folder, &format!("\"$0\" a.smt2 {command} b.smt2"));
        assert_eq!((output.status.code(), &*output.stdout), (Some(2), &b""[..]));
        assert!(
            stderr(&output).contains("'a.smt2' stands before"),
            "{}",
            stderr(&output)
        );
    }
}

#[test]
fn packed_problems_are_found_and_their_status_read() {
    let folder = folder(&[("a.smt2", SAT), ("notes.txt", "no problem")]);
    assert!(shell(&folder, "gzip a.smt2 notes.txt").status.success());
    let output = batch(&folder, ".");
    assert_eq!(column(&output, "file"), json!(["./a.smt2.gz"]));
    assert_eq!(
        [column(&output, "answers"), column(&output, "declared")],
        [json!([["sat"]]), json!([["sat"]])]
    );
}
