//! Verdicts on C programs that hinge on the semantics of C.

mod common;

use saturay::{Engine, Source};

fn verdict(program: &str) -> String {
    let output = common::output(&Source::from_text("test.c", program), &common::options(Engine::Auto));
    output.lines().next().unwrap_or_default().to_owned()
}

fn in_main(code: &str) -> String {
    verdict(&format!("int g, z[4]; int main() {{ int x = __VERIFIER_nondet_int(); {code} }}"))
}

#[test]
fn runs_with_undefined_behaviour_do_not_count() {
    for code in [
        "if (x == 2147483647) { x++; reach_error(); }",
        "z[x] = 1; assert(x < 4);",
        "g = 1 / x; assert(x);",
        "int a[x]; assert(x > 0);",
    ] {
        assert_ne!(in_main(code), "unsafe", "{code}");
    }
    assert_eq!(in_main("if (x < 0 || x > 3 || z[x]) assert(x != 9);"), "unsafe");
}

#[test]
fn arithmetic_is_exact() {
    for (code, expected) in [
        ("if (x < 0) assert(x % 2 <= 0 && x / 2 * 2 >= x);", "safe"),
        ("assert(x % 2 >= 0);", "unsafe"),
        ("unsigned u = __VERIFIER_nondet_uint(); assert(u + 1 > u);", "unsafe"),
        ("unsigned char c = x; assert(c <= 255 && c == (x & 255));", "safe"),
        ("char c = x; assert(c == x);", "unsafe"),
        ("assert(__VERIFIER_nondet_bool() <= 1);", "safe"),
    ] {
        assert_eq!(in_main(code), expected, "{code}");
    }
}

#[test]
fn locals_hold_anything_and_globals_zero() {
    assert_eq!(in_main("assert(g == 0 && z[2] == 0);"), "safe");
    assert_eq!(in_main("int a[4]; assert(a[2] == 0);"), "unsafe");
    assert_eq!(in_main("goto on; int y = 0; on: assert(y == 0);"), "unsafe");
}

#[test]
fn assumptions_and_exits_end_a_run() {
    assert_eq!(
        in_main("__VERIFIER_assume(x > 0); if (x > 5) abort(); if (x > 1) exit(0); assert(x == 1);"),
        "safe"
    );
    assert_eq!(
        in_main("switch (x) { case 1: return 0; case 2: g++; default: g++; } assert(g == 1);"),
        "unsafe"
    );
}

#[test]
fn arrays_are_passed_by_reference() {
    let program = |claim| {
        format!(
            "#include <assert.h>\n#define N 3\n\
             void fill(int *a, int v) {{ for (int i = 0; i < N; i++) a[i] = v; }}\n\
             int main() {{ int a[N]; fill(a, 7); assert({claim}); }}"
        )
    };
    assert_eq!(verdict(&program("a[1] == 7")), "safe");
    assert_eq!(verdict(&program("a[1] != 7")), "unsafe");
}

#[test]
fn what_is_not_modelled_gives_unknown() {
    assert_eq!(in_main("int *p = &x; *p = 0; assert(x == 0);"), "unknown");
    assert_eq!(in_main("z[g] = g++; assert(z[0] == 0);"), "unknown");
}
