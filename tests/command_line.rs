//! The binary: files, includes, limits and exit statuses.
#![cfg(feature = "cli")]

use pretty_assertions::assert_eq;
use std::process::Command;
use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = TempDir::new().unwrap();
        for (name, content) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        Folder(folder)
    }

    /// The exit status, standard output and standard error.
    fn run(&self, arguments: &str) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_saturay"));
        let output = command
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .env("TPTP", "library")
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (
            output.status.code().unwrap(),
            text(output.stdout),
            text(output.stderr),
        )
    }
}

#[test]
fn includes_are_found_and_selected() {
    let folder = Folder::with(&[
        ("set/problems/all.p", b"include('beside.ax'). include('above.ax'). include('given.ax'). include('shared.ax'). fof(g, conjecture, p & q & r & s)."),
        ("set/problems/some.p", b"include('beside.ax', [other]). fof(g, conjecture, p)."),
        ("set/problems/beside.ax", b"fof(p, axiom, p). fof(other, axiom, t)."),
        ("set/above.ax", b"fof(q, axiom, q)."),
        ("extra/given.ax", b"fof(r, axiom, r)."),
        ("library/shared.ax", b"fof(s, axiom, s)."),
    ]);
    assert_eq!(
        folder.run("set/problems/all.p --include-dir extra").1,
        "% SZS status Theorem for all\n"
    );
    assert_eq!(
        folder.run("set/problems/some.p").1,
        "% SZS status CounterSatisfiable for some\n"
    );
    let (code, output, errors) = folder.run("set/problems/all.p");
    assert_eq!((code, &*output), (1, "% SZS status InputError for all\n"));
    assert!(
        errors.contains("all.p:1:52: cannot find 'given.ax'"),
        "{errors}"
    );
}

#[test]
fn bad_input_shows_its_line_and_gets_no_answer() {
    let folder = Folder::with(&[
        ("loop.p", b"include('back.ax')."),
        ("back.ax", b"\ninclude('loop.p')."),
        (
            "sorts.smt2",
            b"(declare-const x Int)\n(assert (not x))\n(check-sat)",
        ),
    ]);
    let (code, output, errors) = folder.run("sorts.smt2");
    assert_eq!(
        (code, &*output),
        (
            1,
            "(error \"sorts.smt2:2:14: expected a term of sort Bool, found one of sort Int\")\n"
        )
    );
    assert!(errors.contains("(assert (not x))"), "{errors}");
    let (code, _, errors) = folder.run("loop.p");
    assert!(
        code == 1 && errors.contains("back.ax:2:9: include cycle"),
        "{errors}"
    );
    let (code, _, errors) = folder.run("absent.p");
    assert!(
        code == 1 && errors.contains("absent.p: cannot read"),
        "{errors}"
    );
    assert_eq!(folder.run("loop.p --time-limit soon").0, 2);
}

#[test]
fn limits_are_answers() {
    // The clauses describe an infinite order, and saturating them never ends.
    let endless = b"cnf(a, axiom, ~r(X, Y) | ~r(Y, Z) | r(X, Z)). cnf(b, axiom, r(X, f(X, Y))). cnf(c, axiom, ~r(X, X)).";
    let folder = Folder::with(&[("endless.p", endless)]);
    let (code, output, errors) = folder.run("endless.p --time-limit 0.2 --stats");
    assert_eq!((code, &*output), (0, "% SZS status Timeout for endless\n"));
    assert!(errors.contains("reason: timeout\n"), "{errors}");
    assert_eq!(
        folder.run("endless.p --memory-limit 1").1,
        "% SZS status MemoryOut for endless\n"
    );
}

#[test]
fn the_language_and_the_encoding_are_detected() {
    let script = "; caf\u{e9}\r(assert false)\r(check-sat)";
    let utf16: Vec<u8> = format!("\u{feff}{script}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let latin1: Vec<u8> = script.chars().map(|character| character as u8).collect();
    let marked = format!("\u{feff}{script}");
    let folder = Folder::with(&[
        ("wide.SMT2", &utf16),
        ("latin", &latin1),
        ("marked.p", marked.as_bytes()),
    ]);
    for arguments in ["wide.SMT2", "latin", "marked.p --lang smt2"] {
        assert_eq!(folder.run(arguments).1, "unsat\n", "{arguments}");
    }
}

#[test]
fn the_data_model_and_undefined_behaviour_reach_the_user() {
    let program = b"int main() {\nlong x = 2147483647;\nx++;\nreach_error(); }";
    let folder = Folder::with(&[("long.c", program)]);
    assert!(folder.run("long.c").1.starts_with("unsafe\n"));
    let remark = "long.c:3: a run was cut off at undefined behaviour (signed overflow), and does not count: x++;\n";
    assert_eq!(
        folder.run("long.c --data-model ilp32"),
        (0, "safe\n".into(), remark.into())
    );
    assert_eq!(folder.run("long.c --data-model llp64").0, 2);
}

#[test]
fn verbose_runs_log_to_standard_error_and_answer_the_same() {
    let folder = Folder::with(&[("a.smt2", b"(check-sat)")]);
    assert_eq!(folder.run("a.smt2"), (0, "sat\n".into(), String::new()));
    for flag in ["-v", "--verbose", "-vvv"] {
        let (code, output, log) = folder.run(&format!("{flag} a.smt2"));
        assert_eq!((code, &*output), (0, "sat\n"));
        assert!(log.contains(" info saturay] reading a.smt2\n"), "{log}");
    }
    let (_, _, log) = folder.run("-v a.smt2");
    assert!(log.lines().all(|line| line.contains(" info ")), "{log}");

    // A batch hands the flag on, and keeps each log in the line of its file.
    let (_, line, _) = folder.run("batch -v a.smt2");
    assert!(line.contains("reading ./a.smt2"), "{line}");
}
