//! Each program that is proved has a twin with one slip, which must not be.

use super::{Detail, prove_by_abstraction};
use crate::program::CheckId;
use crate::proof::tests::program;

fn is_proved(source: &str, repeats_loops: bool) -> bool {
    let program = program(&format!("#include <string.h>\n{source}"));
    let goals: Vec<CheckId> = (0..program.checks.len() as u32).map(CheckId).collect();
    let detail =
        Detail { heads: 32, states: 8, repeats_loops, fuel: std::time::Duration::from_secs(10) };
    prove_by_abstraction(&program, &goals, detail).is_some_and(|proof| proof.checks() == goals)
}

/// `«right|wrong»` marks the slip.
#[track_caller]
fn tells_apart(source: &str) {
    let (before, rest) = source.split_once('«').unwrap();
    let (slip, after) = rest.split_once('»').unwrap();
    let (right, wrong) = slip.rsplit_once('|').unwrap();
    assert!(is_proved(&[before, right, after].concat(), true), "not proved: {source}");
    for repeats_loops in [true, false] {
        assert!(
            !is_proved(&[before, wrong, after].concat(), repeats_loops),
            "the slip is proved: {source}"
        );
    }
}

#[test]
fn counters_stay_within_their_limits() {
    tells_apart("void f(int *a, int n) { for (int i = 0; i «<|<=» n; i++) a[i] = 0; }");
    tells_apart("void f(int *a, size_t n) { for (size_t i = 0; i != n; i «+= 1|+= 2») a[i] = 0; }");
    tells_apart("void f(int *a, size_t n) { while (n--) «*a++|*++a» = 0; }");
    tells_apart("void f(void) { char b[«64|63»]; for (int i = 0; i < 63; i += 4) b[i + 3] = 0; }");
    tells_apart(
        "void f(int n) { char b[8]; int at = 0; while (n-- > 0) { b[at] = 0; if (++at == «8|9») at = 0; } }",
    );
    tells_apart(
        "void f(int *a, int n) { for (int i = 0; i < n; i++) for (int j = i; j «>|>=» 0; j--) a[j] = a[j - 1]; }",
    );
}

#[test]
fn one_pass_forgets_only_what_a_loop_writes() {
    let source = |step| {
        format!(
            "void f(int n) {{ char b[4] = {{3}}; int at = 0; while (n-- > 0) {{ b[at] = 0; {step}; }} }}"
        )
    };
    assert!(is_proved(&source("n--"), false));
    assert!(!is_proved(&source("at++"), false));
    assert!(!is_proved(
        "void f(int n) { char b[4] = {0}; while (n-- > 0) { b[b[0]] = 0; b[0] = 4; } }",
        false
    ));
}

#[test]
fn a_scan_stops_at_the_end_of_its_string() {
    tells_apart("int f(const char *s) { while («*s && |»*s != ',') s++; return *s; }");
    tells_apart("int f(const char *s) { while ((unsigned char)*s «>|>=» 0) s++; return *s; }");
    tells_apart("int f(const char *s) { return s[strlen(s) + «0|1»]; }");
    tells_apart(
        "int f(int at) { char b[4] = \"abc\"; if (at >= 0 && at < «3|4») b[at] = 'x';
           int i = 0; while (b[i]) i++; return i; }",
    );
}

#[test]
fn flags_keep_runs_apart() {
    tells_apart(
        "static int find(const char *s, int n) { for (int i = 0; i < n; i++) if (s[i]) return i; return -1; }
         int f(const char *s, int n) { int at = find(s, n); return at == «-1|-2» ? 0 : s[at]; }",
    );
    tells_apart(
        "void f(void) { char b[2]; int i = 0;
           for (const char *p = «\"a-a-\"|\"aa-a\"»; *p; p++) if (*p == 'a') b[i++] = 0; }",
    );
}

#[test]
fn arithmetic_has_its_bounds() {
    let index = |size: &str, index: &str| {
        format!("void f(unsigned u, int s) {{ char b[{size}]; b[{index}] = 0; }}")
    };
    tells_apart(&index("«16|15»", "u & 15"));
    tells_apart(&index("«16|15»", "u >> 28"));
    tells_apart(&index("«16|15»", "(u & 12) ^ (u & 3)"));
    tells_apart(&index("7", "«u|s» % 7"));
    tells_apart(&index("«13|12»", "s % 7 + 6"));
    tells_apart(&index("«86|85»", "(unsigned char)s / 3"));
    tells_apart(&index("«129|128»", "1 << (u & 7)"));
    tells_apart(&index("8", "u - 1 < «7|8» ? u : 0"));
}

#[test]
fn a_sum_of_many_tests_makes_few_states() {
    let list = |item: fn(usize) -> String, sign| (0..24).map(item).collect::<Vec<_>>().join(sign);
    let (inputs, sum) =
        (list(|i| format!("int x{i}"), ", "), list(|i| format!("(x{i} > 5)"), " + "));
    tells_apart(&format!("void f({inputs}) {{ char b[«25|24»]; b[{sum}] = 0; }}"));
}

#[test]
fn a_write_may_hit_a_cell_that_was_read() {
    tells_apart(
        "int f(unsigned i, unsigned j) { int a[4] = { 0 }; i %= 4; j %= 4;
           a[i] = 1; if («i != j|i <= j») a[j] = 0; return 1 / a[i]; }",
    );
}
