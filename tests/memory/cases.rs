//! One construct at a time.

use crate::common::{options, output};
use crate::verdict;
use saturay::{Engine, Source};

const PRELUDE: &str = "struct node { int key; struct node *next; }; typedef struct { char c; long l[2]; } pair; int g; \
    int sum(int n) { return n <= 0 ? 0 : n + sum(n - 1); } \
    int even(int n); int odd(int n) { return n != 0 && even(n - 1); } int even(int n) { return n == 0 || odd(n - 1); } \
    void tick(int n) { if (n > 0) { g++; tick(n - 1); } } \
    int corner(int rows, int columns, int m[rows][columns]) { return m[rows - 1][columns - 1]; }";

fn program(code: &str) -> String {
    format!(
        "{PRELUDE} int main() {{ int n = __VERIFIER_nondet_int(); __VERIFIER_assume(0 < n && n < 10000);\n{code} }}"
    )
}

/// Each has no undefined behaviour, and is safe with `@` as 0 but not as 1.
const PROGRAMS: &[&str] = &[
    "int x = 1, *p = &x, **q = &p; **q = 2; assert(x == 2 + @);",
    "int x = 0, y = 0, *p = n > 5 ? &x : &y; *p = 1; assert(x + y == 1 + @);",
    "int a[n]; for (int *p = a; p != a + n; p++) *p = 7; for (int i = 0; i < n; i++) assert(a[i] == 7 + @);",
    "int a[n]; for (unsigned long i = 0; i < n; i++) a[i] = 5; for (short i = 0; i < n; i++) assert(a[i] == 5 + @);",
    "int a[9], *p = &a[2], *q = a + 9; assert(q - p == 7 + @ && p < q && p != 0);",
    "int *p = 0; if (n > 3) p = malloc(n * sizeof *p); if (p) p[3] = 1; assert(!p == (n <= 3 + @)); free(p);",
    "struct node *list = 0; for (int i = 0; i < 2; i++) { struct node *own = malloc(sizeof *own); own->key = i; own->next = list; list = own; } \
     assert(list->next->key == @ && !list->next->next);",
    "pair s = {'a', {1, 2}}, t = s; t.l[1]++; assert(s.l[1] == 2 + @ && t.l[1] == 3 && sizeof s == 24);",
    "pair s[2] = {1, 2, 3, [1].l[1] = 4}; assert(s[0].l[1] + s[1].l[1] + s[1].c == 7 + @);",
    "struct node own = (struct node){.key = n}; assert(own.key == n + @ && !own.next);",
    "int m[2][3] = {{1, 2, 3}, {4, 5, 6}}; assert(corner(2, 3, m) == 6 + @ && sizeof m[0] == 12);",
    "int m[n][n]; for (int i = 0; i < n; i++) for (int j = @; j < n; j++) m[i][j] = 0; for (int i = 0; i < n; i++) assert(m[i][i] == 0);",
    "char s[8] = \"ab\" \"\\n\"; assert(strlen(s) == 3 + @ && s[2] == 10 && sizeof \"\\x41\\0\" == 3);",
    "char s[8]; strcpy(s, \"ab\"); strcat(s, \"c\"); assert((strcmp(s, \"abc\") == 0) != @ && strchr(s, 'c') == s + 2);",
    "int a[n], b[n]; memset(a, 0, sizeof a); memcpy(b, a, (n - @) * sizeof(int)); assert(b[n - 1] == 0);",
    "int a[3] = {1, 2, 3}; memmove(a + 1, a, 2 * sizeof *a); assert(a[2] == 2 + @);",
    "printf(\"%d\\n\", g++); assert(g == 1 + @);",
    "unsigned char x = n, y = __VERIFIER_nondet_uchar(); assert(((x ^ y) ^ y) == x && (x & y) <= x - @);",
    "assert(n > 9 || (1 << n) >= 2 + @);",
    "assert(n > 3 || sum(n) >= n + @);",
    "int m[2][2]; for (int i = 0; i < 2; i++) for (int j = 0; j < 2; j++) m[i][j] = 2 + i + j; assert(m[1][1] * (m[0][1] ^ m[0][0]) == 4 + @);",
    "assert(even(4) != @);",
    "tick(n); assert(g == n + @);",
    "int a[n], m = 0; for (int j = 1 + @; j < n; j++) if (a[j] > a[m]) m = j; for (int k = 0; k < n; k++) assert(a[k] <= a[m]);",
    "int a[n]; for (int i = 1 + @; i < n; i++) for (int j = i; j > 0 && a[j - 1] > a[j]; j--) { int t = a[j]; a[j] = a[j - 1]; a[j - 1] = t; } \
     for (int k = 0; k + 1 < n; k++) assert(a[k] <= a[k + 1]);",
    "int a[n]; for (int e = n - 1; e > @; e--) for (int j = 0; j < e; j++) if (a[j] > a[j + 1]) { int t = a[j]; a[j] = a[j + 1]; a[j + 1] = t; } \
     for (int k = 1; k < n; k++) assert(a[k - 1] <= a[k]);",
    "int a[n], c = 0, d = 0; for (int i = 0; i < n; i++) if (a[i] > 0) c++; for (int i = n - 1; i >= @; i--) if (a[i] <= 0) d++; assert(c + d == n);",
    "int a[n], c = 0; for (int j = @; j < n; j++) if (a[j] == 0) c++; if (c == 0) for (int k = 0; k < n; k++) assert(a[k] != 0);",
];

#[test]
fn each_construct_means_what_c_says() {
    for code in PROGRAMS {
        for (digit, expected) in [("0", "safe"), ("1", "unsafe")] {
            let answer = verdict(&program(&code.replace('@', digit)), false);
            assert_eq!(answer.lines().next(), Some(expected), "{code}: {answer}");
        }
    }
}

#[test]
fn with_safety_undefined_behaviour_is_an_error() {
    for (code, kind) in [
        (
            "int a[n]; for (int i = 0; i <= n - 1 + @; i++) a[i] = 0;",
            "out of bounds",
        ),
        ("int m[2][3]; m[0][2 + @] = 0;", "out of bounds"),
        ("g = 2147483647 - 9999 + @ + n;", "overflow"),
        ("g = 7 / (n - @);", "division by zero"),
        ("int *p = n > @ ? &g : 0; *p = 1;", "null pointer"),
        ("int *p; if (n > @) p = &g; *p = 1;", "no value"),
        (
            "int *p = malloc(sizeof *p); if (@) free(p); *p = 1;",
            "freed",
        ),
        ("int *p = malloc(8); free(p + @);", "did not return"),
        ("char s[] = \"a\", *p = @ ? \"a\" : s; *p = 0;", "literal"),
        ("int a[4]; memcpy(a, a + 2 - @, 8);", "overlap"),
        (
            "int a[2], b[2], *p = @ ? b : a; g = p < a + 1;",
            "different arrays",
        ),
        (
            "char s[3] = {1, 1, @}; printf(\"%d%% %.1s %s\", n, s, s);",
            "out of bounds",
        ),
        (
            "char s[3]; strcpy(s, @ ? \"abc\" : \"ab\");",
            "out of bounds",
        ),
    ] {
        assert_eq!(
            verdict(&program(&code.replace('@', "0")), true),
            "safe",
            "{code}"
        );
        let faulty = program(&code.replace('@', "1"));
        assert_eq!(verdict(&faulty, false), "safe", "{code}");
        let answer = verdict(&faulty, true);
        assert!(
            answer.starts_with("unsafe\n")
                && answer.contains("fails at line 2")
                && answer.contains(kind),
            "{code}: {answer}"
        );
    }
}

#[test]
fn a_model_shows_an_invariant_at_each_loop() {
    let code = "int a[n]; for (int i = 0; i < n; i++) a[i] = 7;\nfor (int j = 0; j < n; j++) assert(a[j] == 7);";
    let mut options = options(Engine::Auto);
    options.print_model = true;
    let text = output(&Source::from_text("test.c", program(code)), &options);
    let first = text.split("invariant at line ").nth(1).unwrap();
    assert!(
        first.starts_with("2:")
            && first.contains("\\forall k; ")
            && first.contains("k < i")
            && first.contains("a[k] == 7"),
        "{text}"
    );
    assert!(text.contains("invariant at line 3:"), "{text}");
}

#[test]
fn an_invariant_tells_variables_of_one_name_apart() {
    let code = "int i = 0, *p = &i;\nfor (int i = 0; i < n; i++) ++*p; assert(i == n);";
    let mut options = options(Engine::Auto);
    options.print_model = true;
    let text = output(&Source::from_text("test.c", program(code)), &options);
    assert!(text.contains("i@2 "), "{text}");
}

#[test]
fn only_a_run_that_compares_different_members_is_refused() {
    let code = "struct { int x, y; } s; int *p = n > 5 ? &s.x : &s.y; assert(p + 1 > @);";
    assert_eq!(
        verdict(&program(&code.replace('@', "p")), false)
            .lines()
            .next(),
        Some("safe")
    );
    assert_eq!(
        verdict(&program(&code.replace('@', "&s.x")), false),
        "unknown"
    );
}

#[test]
fn literals_may_share_their_place() {
    assert_eq!(
        verdict(&program("char *s = \"ab\"; assert(s != \"ab\");"), false),
        "unknown"
    );
}

#[test]
fn brackets_nest_as_deeply_as_macros_make_them() {
    let code = format!("assert({}n{} > 0);", "(".repeat(500), ")".repeat(500));
    assert_eq!(verdict(&program(&code), false), "safe");
}
