//! Verdicts on C programs that hinge on the semantics of C.

mod common;

use saturay::{DataModel, Engine, Source};

fn verdict(program: &str) -> String {
    let output = common::output(
        &Source::from_text("test.c", program),
        &common::options(Engine::Auto),
    );
    output.lines().next().unwrap_or_default().to_owned()
}

fn in_main(code: &str) -> String {
    verdict(&format!(
        "int g, z[4]; int main() {{ int x = __VERIFIER_nondet_int(); {code} }}"
    ))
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
    assert_eq!(
        in_main("if (x < 0 || x > 3 || z[x]) assert(x != 9);"),
        "unsafe"
    );
}

#[test]
fn arithmetic_is_exact() {
    for (code, expected) in [
        ("if (x < 0) assert(x % 2 <= 0 && x / 2 * 2 >= x);", "safe"),
        ("assert(x % 2 >= 0);", "unsafe"),
        (
            "unsigned u = __VERIFIER_nondet_uint(); assert(u + 1 > u);",
            "unsafe",
        ),
        (
            "unsigned char c = x; assert(c <= 255 && c == (x & 255));",
            "safe",
        ),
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
        in_main(
            "__VERIFIER_assume(x > 0); if (x > 5) abort(); if (x > 1) exit(0); assert(x == 1);"
        ),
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
    assert_eq!(
        in_main("char *p = (char *) &x; *p = 0; assert(x == 0);"),
        "unknown"
    );
    assert_eq!(in_main("z[g] = g++; assert(z[0] == 0);"), "unknown");
}

#[test]
fn arguments_take_the_types_of_their_parameters() {
    for (declaration, code, expected) in [
        (
            "void __VERIFIER_assert(int);",
            "__VERIFIER_assert(1L << 32);",
            "unsafe",
        ),
        ("", "__VERIFIER_assert(1L << 32);", "unsafe"),
        (
            "void __VERIFIER_assert(_Bool); void __VERIFIER_assert();",
            "__VERIFIER_assert(1L << 32);",
            "safe",
        ),
        (
            "void __VERIFIER_assert();",
            "void __VERIFIER_assert(char); __VERIFIER_assert(256);",
            "unsafe",
        ),
        (
            "void __VERIFIER_assert(double);",
            "__VERIFIER_assert(1);",
            "unknown",
        ),
        ("", "assert(1L << 32);", "safe"),
        ("void assert(int);", "assert(1L << 32);", "unsafe"),
        (
            "typedef short s; void __VERIFIER_assume(s);",
            "__VERIFIER_assume(65536); reach_error();",
            "safe",
        ),
        (
            "void assume_abort_if_not(long);",
            "assume_abort_if_not(1L << 32); reach_error();",
            "unsafe",
        ),
        (
            "void *malloc(unsigned);",
            "char *a = malloc((1L << 32) + 1); a[1] = 0; reach_error();",
            "safe",
        ),
        (
            "",
            "long n = 1L << 62; int *a = malloc(n * sizeof(int)); reach_error();",
            "unsafe",
        ),
        ("", "char *a = calloc(-1, -1); reach_error();", "safe"),
    ] {
        assert_eq!(
            verdict(&format!("{declaration} int main() {{ {code} }}")),
            expected,
            "{declaration} {code}"
        );
    }
}

#[test]
fn gnu_forms_are_read() {
    for (code, claim) in [
        (
            "__int128 w = x; w = w * 4294967296 * 4294967296;",
            "w >> 64 == x && sizeof w == 16",
        ),
        (
            "unsigned __int128 w = -1; __uint128_t v = w + 2; __int128_t s = w;",
            "w > 0 && v == 1 && s == -1",
        ),
        (
            "unsigned __int128 w = -1;",
            "(w & (__uint128_t) 1 << 127) >> 127 == 1 && (unsigned long) w == -1UL",
        ),
        (
            "switch (0) { case 0: g++; __attribute__((fallthrough)); case 1: g++; [[fallthrough]]; default: }",
            "g == 2",
        ),
        (
            "goto on; on: __attribute__((unused)) g++; struct __attribute__((aligned(8))) s { __float128 f; };",
            "g",
        ),
        (
            "static __thread char c = 127; __typeof__(c) d = c + 1; typeof(c + 1) e = c + 1;",
            "d == -128 && e == 128",
        ),
        ("switch (1) { case 1: int y = 3; g = y; }", "g == 3"),
        (
            "if (x < 0) __builtin_unreachable();",
            "__builtin_expect(x >= 0, 1)",
        ),
    ] {
        assert_eq!(
            in_main(&format!("{code} assert({claim});")),
            "safe",
            "{code}"
        );
        assert_eq!(
            in_main(&format!("{code} assert(!({claim}));")),
            "unsafe",
            "{code}"
        );
    }
    assert_eq!(
        verdict("; int g;; int main() { for (;;) return g; };"),
        "safe"
    );
    for code in [
        "g = x ?: 1;",
        "__auto_type y = x;",
        "{ __label__ on; on: ; }",
        "void *p = &&on; on: goto *p;",
        "enum __attribute__((packed)) e { A } y = 256; assert(y);",
    ] {
        assert_eq!(in_main(code), "unknown", "{code}");
    }
}

#[test]
fn the_data_model_sets_the_width_of_long() {
    let claims = [
        "sizeof(long) == 4",
        "sizeof(sizeof 0) == 4",
        "4294967295UL + 1 == 0",
        "-1L > 1U",
        "__VERIFIER_nondet_ulong() <= 4294967295",
        "LONG_MAX == INT_MAX",
        "SIZE_MAX == UINT_MAX",
    ];
    let always =
        "sizeof(long long) == 8 && sizeof(int64_t) == 8 && sizeof 1LL == 8 && 4294967295L + 1 > 0";
    for (model, expected) in [(DataModel::Ilp32, "safe"), (DataModel::Lp64, "unsafe")] {
        let mut options = common::options(Engine::Auto);
        options.data_model = model;
        for (claim, expected) in claims
            .map(|claim| (claim, expected))
            .into_iter()
            .chain([(always, "safe")])
        {
            let program = format!(
                "#include <limits.h>\n#include <stdint.h>\nint main() {{ assert({claim}); }}"
            );
            let output = common::output(&Source::from_text("test.c", program), &options);
            assert_eq!(output.lines().next(), Some(expected), "{model:?}: {claim}");
        }
    }
}

fn verdict_under(model: DataModel, program: &str) -> String {
    let mut options = common::options(Engine::Auto);
    options.data_model = model;
    let output = common::output(&Source::from_text("test.c", program), &options);
    output.lines().next().unwrap_or_default().to_owned()
}

#[test]
fn predefined_macros_agree_with_the_data_model() {
    let by_processor = "#ifdef __x86_64__
        typedef unsigned long u64;
        #else
        typedef unsigned long long u64;
        #endif
        int main() { u64 x = 4294967295U; if (x + 1 == 0) reach_error(); }";
    let by_width = "#include <assert.h>
        #include <limits.h>
        #include <stddef.h>
        #include <stdint.h>
        #include <stdio.h>
        #include <stdlib.h>
        int main() {
        #if defined __i386__ || defined __ILP32__
            assert(sizeof(long) == 4);
        #endif
        #if defined __amd64__ || defined __LP64__
            assert(sizeof(long) == 8);
        #endif
        #ifdef __WORDSIZE
            assert(__WORDSIZE == 8 * sizeof(long));
        #endif
            assert(__SIZEOF_LONG__ == sizeof(long) && __SIZEOF_POINTER__ == sizeof(intptr_t));
            assert(__SIZE_WIDTH__ == 8 * sizeof(size_t) && SIZE_MAX == (size_t) -1);
            assert(__PTRDIFF_WIDTH__ == 8 * sizeof(ptrdiff_t) && LONG_MAX == -1UL / 2);
            assert(__UINT_FAST32_MAX__ == (__UINT_FAST32_TYPE__) -1);
            assert(sizeof(__INT_FAST64_TYPE__) == 8 && sizeof(INT64_C(1)) == 8);
        }";
    for model in [DataModel::Lp64, DataModel::Ilp32] {
        for program in [by_processor, by_width] {
            assert_eq!(
                verdict_under(model, program),
                "safe",
                "{model:?}: {program}"
            );
        }
    }
}

#[test]
fn the_declared_type_of_an_input_wins_over_its_name_in_each_data_model() {
    for model in [DataModel::Lp64, DataModel::Ilp32] {
        for (declaration, condition, expected) in [
            (
                "long long",
                "__VERIFIER_nondet_long() > 2147483647",
                "unsafe",
            ),
            ("long long", "__VERIFIER_nondet_uint() < 0", "unsafe"),
            ("short", "__VERIFIER_nondet_long() > 32767", "safe"),
        ] {
            let name = condition.split('(').next().unwrap();
            let program = format!(
                "extern {declaration} {name}(void); int main() {{ if ({condition}) reach_error(); }}"
            );
            assert_eq!(verdict_under(model, &program), expected, "{program}");
        }
    }
}

/// What is said about undefined behaviour in a safe program, whose second line is `code`.
fn cut_off(code: &str) -> Option<String> {
    let program = format!(
        "int g, z[4]; int none() {{}} int main() {{ int x = __VERIFIER_nondet_int();\n{code} }}"
    );
    let mut output = Vec::new();
    let report = saturay::run(
        &Source::from_text("test.c", program),
        &common::options(Engine::Auto),
        &mut output,
    );
    assert_eq!(output, b"safe\n", "{code}");
    report
        .unwrap()
        .remarks()
        .iter()
        .find(|remark| remark.contains("cut off"))
        .cloned()
}

#[test]
fn a_safe_verdict_says_where_a_run_was_cut_off() {
    for (code, kind) in [
        (
            "int a[100000]; for (int i = 0; i <= 100000; i++) a[i] = 0; reach_error();",
            "out of bounds",
        ),
        ("for (int i = 0; i >= 0; i++) {} reach_error();", "overflow"),
        ("for (int i = 1; i > 0; i *= 3) {}", "overflow"),
        ("exit(1 / x);", "division by zero"),
        ("g = x < 0 || x > 4 ? 0 : z[x];", "out of bounds"),
        ("g = x >> 32;", "shift"),
        ("int a[x];", "length"),
        ("int *a = malloc(4); free(a); *a = 0;", "freed"),
        ("g = none();", "did not return"),
    ] {
        let remark = cut_off(code).unwrap_or_default();
        assert!(
            remark.starts_with("test.c:2: ") && remark.contains(kind),
            "{code}: {remark}"
        );
    }
}

#[test]
fn a_program_without_undefined_behaviour_gets_no_remark() {
    for code in [
        "g = x < 0 || x > 3 ? 0 : z[x];",
        "g = x > 0 && 7 / x;",
        "__VERIFIER_assume(x < 9), g = x + 1;",
        "int *a = malloc(x * sizeof(int)); for (int i = 0; i < x; i++) a[i] = a[i] / 2 + 1;",
        "int a[2]; long sum = (long) a[0] + a[1] + x;",
        "for (int i = 1; i < 1000000; i *= 3) {}",
        "none(); g = sizeof(z[9]); return 0; z[9] = 0;",
    ] {
        assert_eq!(cut_off(code), None, "{code}");
    }
}
