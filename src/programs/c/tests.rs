use super::{Semantics, Translation, read};
use crate::logic::{ArrayOp, Budget, IdMap, Interrupt, Op, Sort, Term, Terms};
use crate::programs::program::{Edge, Program};
use crate::syntax::{Flaw, InputError, InputErrorKind, Source};

fn translate(terms: &mut Terms, source: &Source) -> Result<Translation, InputError> {
    read(terms, source, Semantics::default(), &Budget::default())
        .map_err(|flaw| source.explain(flaw).unwrap())
}

fn rejection(text: &str) -> Option<InputError> {
    translate(&mut Terms::default(), &Source::from_text("test.c", text)).err()
}

#[derive(Debug, PartialEq)]
enum End {
    Normal,
    Undefined,
    ErrorAt(usize),
}

/// Runs a program with 1 for every input. At most one edge may be enabled at a time, and all that
/// it reads must have been assigned.
fn execute(source: &Source) -> End {
    let terms = &mut Terms::default();
    let Translation { program, sites, .. } = translate(terms, source).unwrap();
    let (mut point, mut state, one) = (Program::ENTRY, IdMap::default(), terms.numeral(1));
    let evaluate = |terms: &mut Terms, state: &IdMap<Term, Term>, term| {
        let value = terms
            .simplify(term, &mut state.clone(), &Budget::default())
            .unwrap();
        let is_unassigned = |part: &Term| terms.is_constant(*part) && !state.contains_key(part);
        assert!(
            !terms.subterms(&[term]).iter().any(is_unassigned),
            "{}",
            source.text()
        );
        value
    };
    loop {
        let mut open: Vec<&Edge> = program
            .edges
            .iter()
            .filter(|edge| edge.from == point)
            .collect();
        for &input in open.iter().flat_map(|edge| &edge.inputs) {
            let sort = terms.sort(input);
            state.insert(
                input,
                if sort == Sort::INT {
                    one
                } else {
                    terms.make(Op::Array(ArrayOp::ConstArray(sort)), &[one])
                },
            );
        }
        open.retain(|edge| evaluate(terms, &state, edge.guard) != Term::FALSE);
        if open
            .iter()
            .any(|edge| evaluate(terms, &state, edge.defined) != Term::TRUE)
        {
            return End::Undefined;
        }
        assert!(open.len() <= 1, "{}", source.text());
        let Some(edge) = open.first() else {
            return End::Normal;
        };
        if edge.to == Program::ERROR {
            return End::ErrorAt(sites[edge.site.0].line);
        }
        let values: Vec<_> = edge
            .updates
            .iter()
            .map(|&(to, from)| (to, evaluate(terms, &state, from)))
            .collect();
        state.extend(values);
        point = edge.to;
    }
}

fn run(text: &str) -> End {
    execute(&Source::from_text("test.c", text))
}

const PRELUDE: &str = "typedef unsigned char byte; enum tone { LOW = -1, MID, HIGH = MID + 5 }; \
    int g, z[3]; \
    extern int h; int h = 4; int h; int next(void) { static int n = 10; return n++; } \
    int twice(int x) { x *= 2; return x; } void put(int *a, int i, int v) { a[i] = v; } \
    int sign(int x) { if (x < 0) return -1; if (x > 0) return 1; } int bump() { return ++g; } ";

#[test]
fn programs_compute_what_c_says() {
    for (code, claim) in [
        (
            "int x = -7, y = 2;",
            "x / y == -3 && x % y == -1 && 7 / -y == -3 && x / -y == 3 && x % -y == -1",
        ),
        (
            "unsigned u = 0; u--;",
            "u == 4294967295 && u + 1 == 0 && u == -1 && -u == 1 && ~u == 0",
        ),
        (
            "unsigned long u = -1;",
            "u * u == 1 && u / 2 == 9223372036854775807",
        ),
        (
            "int x = -1; long y = -1;",
            "x > 1u && y < 1u && 0xffffffff + 1 == 0 && 4294967295 + 1 > 0 && 010 == 8",
        ),
        (
            "byte b = 255; char c = 127; b++; c++; _Bool t = 256;",
            "b == 0 && c == -128 && t == 1 && b - 1 < 0",
        ),
        (
            "int x = -6;",
            "(x & 13) == 8 && (x | 3) == -5 && (x ^ -3) == 7 && (x & ~3) == -8 && x >> 2 == -2",
        ),
        (
            "unsigned u = 3;",
            "u << 31 == 0x80000000 && (1 & u) && ((u > 2) ^ (u > 3)) && (short) 65535 == -1",
        ),
        (
            "",
            "'a' == 97 && '\\n' == 10 && '\\377' == -1 && '\\x41' == 65 && HIGH == 5 && LOW < 0",
        ),
        (
            "int n = 3; long a[n]; n++;",
            "sizeof a == 24 && sizeof(a[n++]) == 8 && n == 4 && sizeof(byte) == 1",
        ),
        (
            "int a[] = {4, [3] = 5, 6}, i = 0; a[i++] += 2;",
            "a[0] == 6 && !a[1] && a[4] == 6 && i == 1",
        ),
        (
            "put(z, 1, 7);",
            "z[0] == 0 && z[1] == 7 && g == 0 && h == 4",
        ),
        (
            "next(); int x = 3, y = x + twice(x) + twice(twice(1));",
            "x == 3 && y == 13 && next() == 11",
        ),
        (
            "int x = __VERIFIER_nondet_int() + twice(2); z[twice(1)] = x++;",
            "z[2] == 5 && x == 6",
        ),
        (
            "int x = 0 && bump(), y = 1 || bump(), w = !g && bump();",
            "!x && y && w && g == 1",
        ),
        (
            "int i = 3; long x = i < 3 ? z[i] : i++ ? -1 : 1u;",
            "x == 4294967295 && (i > 2 || z[i])",
        ),
        (
            "int s = 0; for (int i = 0; ; i++) { if (i == 1) continue; if (i > 3) break; s += i; }",
            "s == 5",
        ),
        (
            "int i = 0; do { if (i++ < 2) continue; g++; } while (i < 4); while (i--, i > 1);",
            "g == 2 && i == 1",
        ),
        (
            "for (int i = 0; i < 4; i++) switch (i) \
             { case 0: g++; default: g += 10; break; case 2: continue; }",
            "g == 31",
        ),
        (
            "switch (g++) { int x; case 0: h = x; } goto on; int y = 5; on: h += y;",
            "h == 2 && g == 1",
        ),
        (
            "again: if (++g < 3) goto again; \
             int x = ({ int g = 5; g + 1; }); { int x = 0; } sign(0);",
            "g + x == 9",
        ),
        (
            "int *a = calloc(h, sizeof *a), *b = malloc(2 * sizeof(int) * h); b[7] = *a; free(a);",
            "b[7] == 0",
        ),
    ] {
        let program = |sign| {
            format!("{PRELUDE} int main() {{ {code}\n if ({sign}({claim})) reach_error(); }}")
        };
        assert_eq!(
            (run(&program("")), run(&program("!"))),
            (End::ErrorAt(2), End::Normal),
            "{code}"
        );
    }
}

#[test]
fn undefined_behaviour_ends_a_run() {
    for code in [
        "int x = 2147483647; x++;",
        "int x = -2147483647 - 1; x % -1;",
        "h / g;",
        "z[3] = 0;",
        "put(z, -1, 0);",
        "h << 30;",
        "h >> 32;",
        "int a[g];",
        "g = sign(0);",
        "int *a = malloc(8); free(a); a[0];",
    ] {
        assert_eq!(
            run(&format!("{PRELUDE} int main() {{ {code} reach_error(); }}")),
            End::Undefined,
            "{code}"
        );
    }
}

#[test]
fn what_is_not_modelled_is_refused_where_it_is_used() {
    let unused = "union { int x; } s; float f = 1.5; struct { int x : 3; } b; extern int e; \
        unsigned u = __VERIFIER_nondet_uint(); typedef int tiny __attribute__((mode(QI)));";
    let program = |code| format!("{PRELUDE} {unused} int main() {{\n {code} }}");
    assert_eq!(rejection(&program("")), None);
    for (code, reason) in [
        ("s.x = 1;", "unions"),
        ("g = f;", "floating"),
        ("b.x = 1;", "bit-fields"),
        ("g = e;", "another file"),
        ("g = u;", "not constant"),
        ("tiny t;", "attributes"),
        (
            "int x; if (g) { static int *p; p = &x; main(); }",
            "outlive",
        ),
        ("int *p = (int *) 4096;", "pointers and integers"),
        ("*(char *) &g = 1;", "another type"),
        ("int *p; { int x; p = &x; }", "outlive"),
        ("void *p = malloc(4);", "their type"),
        ("memset(z, 0, 5);", "whole cells"),
        ("int (*p)() = bump;", "functions"),
        ("pthread_exit(0);", "`pthread_exit`"),
        ("g + bump();", "order"),
        ("z[g] = g++;", "order"),
        ("g = g++;", "order"),
        ("int x = x;", "own variable"),
        ("goto in; int a[h]; in: ;", "jumps past"),
    ] {
        let error = rejection(&program(code)).unwrap();
        assert!(error.message.contains(reason), "{code}: {error}");
        assert_eq!(
            (error.kind, error.location.unwrap().line),
            (InputErrorKind::Unsupported, 2),
            "{code}"
        );
    }
}

#[test]
fn errors_point_into_the_users_file() {
    for (text, expected) in [
        (
            "/* é\r */\rint main() { return 1 }",
            "test.c:3:23: unexpected `}`",
        ),
        (
            "#include <stdlib.h>\r\n#line 70\r\nint main() {   return 1 }",
            "test.c:3:25: unexpected `}`",
        ),
        (
            "#define N 1\nint main() { return \u{2018}a\u{2019}; }",
            "test.c:2:21: unexpected curly quote",
        ),
        (
            "\n#include \"absent.h\"\n",
            "test.c:2:1: the preprocessor failed: ",
        ),
        (
            "int main() {\n/* ",
            "test.c:2:1: this comment is never closed",
        ),
        ("int main() {\n", "test.c:1:13: unexpected end"),
        (
            "# 7 \"other.c\"\nint\u{a0}main() { x = 1; }",
            "test.c:2:14: `x` is not declared",
        ),
        ("", "test.c:1:1: the program defines no function `main`"),
    ] {
        let error = rejection(text).unwrap().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_failing_assertion_is_the_line_that_states_it() {
    let wrapper =
        "void __VERIFIER_assert(int c) { if (!c) { ERROR: { reach_error(); abort(); } } }";
    assert_eq!(
        run(&format!(
            "{wrapper}\nint main() {{\n__VERIFIER_assert(0); }}"
        )),
        End::ErrorAt(3)
    );
    let folder = tempfile::tempdir().unwrap();
    let text = "#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include \"own.h\"\n\
        int main() { int x = 0; assert(x++ < N);\nassert(x == N); }";
    std::fs::write(folder.path().join("own.h"), "#define N 2\n").unwrap();
    std::fs::write(folder.path().join("-o d d.c"), text).unwrap();
    assert_eq!(
        execute(&Source::from_file(folder.path().join("-o d d.c")).unwrap()),
        End::ErrorAt(6)
    );
}

#[test]
fn the_preprocessor_ends_with_the_budget() {
    let macros: String = (0..60)
        .map(|level| format!("#define M{level} M{0} M{0}\n", level + 1))
        .collect();
    let source = Source::from_text("test.c", macros + "#define M60\nM0");
    let soon = std::time::Instant::now() + std::time::Duration::from_millis(50);
    let outcome = read(
        &mut Terms::default(),
        &source,
        Semantics::default(),
        &Budget::new(Some(soon), None),
    );
    assert!(matches!(outcome, Err(Flaw::Interrupted(Interrupt::Time))));
}

/// The stack of the reading thread must hold the deepest program that is accepted.
#[test]
fn nesting_is_refused_before_it_does_harm() {
    for [before, open, core, close, after] in [
        ["", "(", "g", ")", ";"],
        ["", "z[", "g", "]", ";"],
        ["", "twice(", "g", ")", ";"],
        ["", "({", "g", ";})", ";"],
        ["", "{", "g;", "}", ""],
        ["", "!", "g", "", ";"],
        ["", "(int)", "g", "", ";"],
        ["", "sizeof ", "g", "", ";"],
        ["", "g + ", "g", "", ";"],
        ["", "bump() && ", "g", "", ";"],
        ["", "z[0] = ", "g", "", ";"],
        ["", "g ? g, g : ", "g", "", ";"],
        ["", "g ? ", "g++", " : g", ";"],
        ["", "if (g) g++; else ", "g;", "", ""],
        ["", "if (g) { g++; } else ", "g;", "", ""],
        ["", "for (;;) ", "g;", "", ""],
        ["", "do ", "g;", "while (g);", ""],
        ["", "switch (g) case 1: ", "g;", "", ""],
        ["", "l: ", "g;", "", ""],
        ["int ", "(", "x", ")", ";"],
        ["int x = ", "{", "1", "}", ";"],
        ["", "struct { ", "int x;", "} x;", ""],
        ["void f", "(byte ", "", ")", ";"],
        ["void f", "(int (*)", "()", ")", ";"],
        ["", "sizeof(int[", "1", "])", ";"],
        ["", "typeof(", "int", ")", " x;"],
        ["", "(int){", "1", "}", ";"],
        ["", "({ int x = ", "1", "; x; })", ";"],
    ] {
        let is_refused = |depth: usize| {
            let (open, close) = (open.repeat(depth), close.repeat(depth));
            let text = format!("{PRELUDE} int main() {{ {before}{open}{core}{close}{after} }}");
            rejection(&text).is_some_and(|error| error.message.contains("deep"))
        };
        // The last depth that is accepted is within a quarter of the limit.
        let mut depths = std::iter::successors(Some(3), |depth| Some(depth + 1 + depth / 4));
        let limit = depths.find(|&depth| depth > 10_000 || is_refused(depth));
        assert!(
            limit.is_some_and(|limit| (4..10_000).contains(&limit)),
            "{open}: {limit:?}"
        );
    }
}

#[test]
fn inlining_is_bounded() {
    for (levels, calls, limit) in [(4000, 1, "deep"), (40, 2, "statements")] {
        let function = |level| {
            format!(
                "int f{level}() {{ {} }}",
                format!("f{}();", level + 1).repeat(calls)
            )
        };
        let functions: String = (0..levels).map(function).collect();
        let error = rejection(&format!(
            "{functions} int f{levels}() {{}} int main() {{ f0(); }}"
        ))
        .unwrap();
        assert!(error.message.contains(limit), "{error}");
    }
}
