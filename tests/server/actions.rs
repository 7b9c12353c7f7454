//! Code actions, each judged by what happens once it is applied.

use crate::client::Client;
use crate::processes::wait_for;
use crate::programs::*;
use crate::project::{Project, Run, assert_has, strings};

#[test]
fn the_squeezer_is_inserted_in_the_files_own_layout() {
    let project = Project::new();
    let mut client = Client::editing(&project, &SUM.replace("    ", "\t").replace('\n', "\r\n"));
    client.settle("a.c");
    client.apply("a.c", "assert(l", "squeezer");
    let text = client.text("a.c");
    assert_has(text, &["r = 0;\r\n\t/* @squeezer base ", "\r\n\t *   ", "\r\n\t */\r\n\tfor ("]);
    assert_eq!(text.matches('\n').count(), text.matches("\r\n").count());

    assert_eq!(client.settle("a.c"), ["proved"]);
    assert_has(client.hover("a.c", "sum_bidi"), &["Your squeezer"]);
    assert_eq!(client.action("a.c", "assert(l", "squeezer"), None);
}

#[test]
fn a_squeezer_replaces_an_older_one() {
    let project = Project::new();
    let older = "// @squeezer base 0\n    //   remove(a, 0);\n    for (";
    let mut client = Client::editing(&project, &SUM.replace("for (", older));
    client.settle("a.c");
    client.apply("a.c", "sum_bidi", "squeezer");
    assert_eq!(client.text("a.c").matches("@squeezer").count(), 1);
    assert_eq!(client.settle("a.c"), ["proved"]);
    assert_eq!(client.diagnostics("a.c"), serde_json::json!([]));
}

#[test]
fn inferred_invariants_are_inserted_as_acsl_and_then_proved() {
    let project = Project::new();
    let mut client = Client::editing(
        &project,
        "void keep(int a[], int n) {\n    int kept = 0;\n    \
        for (int i = 0; i < n; i++)\n        if (a[i] > 0) a[kept++] = a[i];\n}\n",
    );
    client.settle("a.c");
    client.apply("a.c", "keep", "invariants");
    assert_has(client.text("a.c"), &["0;\n    /*@ loop invariant ", "; */\n    for ("]);
    assert_eq!(client.settle("a.c"), ["proved"]);
}

#[test]
fn a_guess_becomes_a_precondition() {
    let project = Project::new();
    let mut client = Client::editing(&project, &format!("/*@ requires n < 9; */\n{CLEAR}"));
    client.apply("a.c", "clear", "guessed length");
    assert_has(
        client.text("a.c"),
        &["/*@ requires \\valid(a + (0 .. n - 1));\n    requires n < 9; */"],
    );
    assert_eq!(client.settle("a.c"), ["proved"]);
    assert_eq!(client.hints("a.c"), serde_json::json!([]));
}

#[test]
fn a_contract_goes_before_the_whole_declaration() {
    let project = Project::new();
    let macros = "#define API\n#define EXPORT(type) type\n#define LIST(type) type list;\n";
    for (before, head) in [
        ("", "EXPORT(int)"),
        ("", "API int"),
        ("int x; /* The last one. */\n", "API\nEXPORT( int )"),
        ("LIST(int)\n", "API /* since 2 */ int"),
        ("API\n\n", "int"),
        ("#if 0\nit's off\n#endif /* two\nlines */\n", "API int"),
    ] {
        let function = LAST.replacen("int", head, 1);
        let mut client = Client::editing(&project, &[macros, before, &function].concat());
        client.apply("a.c", "return", "missing precondition");
        assert_eq!(
            client.text("a.c"),
            format!("{macros}{before}/*@ requires n > 0; */\n{function}")
        );
        assert_eq!(client.settle("a.c"), ["proved"]);
    }
}

#[test]
fn no_contract_is_offered_that_a_proved_caller_breaks() {
    let project = Project::new();
    let callee = "int first(const int *a, int n) { int s = 0; for (int i = 0; i < n; i++) { if (a[i] == 0) break; s = a[i]; } return s; }\n";
    let caller = "int stops_early(void) { int a[2] = {1, 0}; return first(a, 9); }\n";
    let mut client = Client::editing(&project, &[callee, caller].concat());
    assert_eq!(client.settle("a.c"), ["proved", "proved"]);
    assert_eq!(client.action("a.c", "first", "guessed length"), None);
    client.replace("a.c", "first(a, 9)", "first(a, 2)");
    client.apply("a.c", "first", "guessed length");
    assert_eq!(client.settle("a.c"), ["proved", "proved"]);
}

#[test]
fn the_missing_precondition_mends_the_failure() {
    let project = Project::new();
    for (text, precondition) in [
        (LAST, "n > 0"),
        ("int first(int *p) { int none = !p; return *p + none; }", "p != \\null"),
        ("int at(int n, int a[n], int k) { return a[k]; }", "0 <= k < n"),
        ("int share(int sum, int parts) { return sum / parts; }", "parts != 0"),
        ("void fill(int n) { char b[16]; for (int i = 0; i < n; i++) b[i] = 0; }", "n <= 16"),
    ] {
        let mut client = Client::editing(&project, text);
        assert_eq!(client.settle("a.c"), ["violated"]);
        client.apply("a.c", "{", "missing precondition");
        assert_eq!(client.text("a.c"), format!("/*@ requires {precondition}; */\n{text}"));
        assert_eq!(client.settle("a.c"), ["proved"]);
    }
}

#[test]
fn no_precondition_is_offered_that_fails_to_mend_or_that_nothing_meets() {
    for text in [CLEAR.replace("i < n", "i <= n"), format!("//@ requires n == 0;\n{LAST}")] {
        let project = Project::new();
        let mut client = Client::editing(&project, &text);
        assert_eq!(client.settle("a.c"), ["violated"]);
        client.wait_for_solver_runs(2);
        // Searches run one at a time, so this one is over when a later one has its offer.
        client.open("b.c", LAST);
        wait_for("the later offer", || client.action("b.c", "{", "precondition"));
        assert_eq!(client.action("a.c", "{", "precondition"), None);
    }
}

#[test]
fn the_reproducer_fails_natively() {
    let project = Project::new();
    let fields = "#include <assert.h>\nstruct ring { int head; int slot[4]; };\nint limit;\n\
        void peek(struct ring *r, long *out) { *out += 1; assert(r->slot[1] != r->head + limit + 3); }";
    let pointers = "#include <assert.h>\ntypedef struct { unsigned char *data; unsigned len; } Buffer;\n\
        void sum(const Buffer *b) { int s = 0; for (unsigned i = 0; i < b->len; i++) s += b->data[i]; assert(s != 300); }";
    let records = "#include <assert.h>\nstruct p { int x, y; };\n\
        void skew(struct p v[], int n) { for (int i = 1; i < n; i++) assert(v[i].x != v[i - 1].y + 7); }";
    let string =
        "#include <assert.h>\nvoid no_dots(const char *s) { while (*s) assert(*s++ != '.'); }";
    let matrix = "#include <assert.h>\nvoid m(int r, int c, int g[r][c]) { if (r > 1 && c > 2) assert(g[1][2] != 5); }";
    let null = "int first(int *p) { int none = !p; return *p + none; }";
    for (text, report) in [
        (broken_sum().as_str(), "Assertion"),
        (LAST, "AddressSanitizer"),
        (fields, "Assertion"),
        (pointers, "Assertion"),
        (records, "Assertion"),
        (string, "Assertion"),
        (matrix, "Assertion"),
        (null, "null pointer"),
    ] {
        let text = text.replace("a[n - 1]", "a[n]");
        let mut client = Client::editing(&project, &text);
        assert_eq!(client.settle("a.c"), ["violated"], "{text}");
        let place = &text[text.rfind(") {").unwrap()..];
        assert!(
            client.action("a.c", place, "`main`").is_some(),
            "{text}\n{}",
            client.diagnostics("a.c")
        );
        client.apply("a.c", place, "`main`");
        project.write("a.c", client.text("a.c"));
        let script = "cc -fsanitize=address,undefined a.c -o a && ./a";
        let run = Run::from(project.command("sh").args(["-c", script]).output().unwrap());
        assert!(run.errors.contains(report), "{}\n{}", client.text("a.c"), run.errors);
    }
}

#[test]
fn the_reproducer_spells_plain_char_as_such_even_where_it_is_unsigned() {
    let project = Project::with("compile_flags.txt", "-funsigned-char\n");
    let mut client = Client::editing(&project, "int past(int n, char s[n]) { return s[n]; }\n");
    client.settle("a.c");
    client.apply("a.c", "return", "`main`");
    assert_has(client.text("a.c"), &["\n    char *s = "]);
}

#[test]
fn trying_harder_runs_the_engine_again() {
    let project = Project::new();
    let mut client =
        Client::with(&project, serde_json::json!({}), serde_json::json!({"timeout": 2}));
    client.freeze_workers();
    client.open("a.c", CLEAR);
    assert_eq!(client.settle("a.c"), ["unknown"]);
    assert_has(&client.lenses("a.c")[0]["command"]["title"], &["timed out after 2 s"]);
    client.apply("a.c", "clear", "Try harder, for up to 12 s");
    assert_eq!(client.settle("a.c"), ["proved"]);
}

#[test]
fn a_silenced_check_becomes_a_listed_assumption() {
    let project = Project::new();
    let text = "int ratio(int n, const int a[n]) {\n    return a[0] / n;\n}\n";
    let mut client = Client::editing(&project, text);
    client.settle("a.c");
    client.apply("a.c", "a[0]", "Silence the bounds check");
    assert_has(client.text("a.c"), &["/ n; // squeeze: ignore bounds\n"]);
    assert_eq!(client.settle("a.c"), ["proved"]);
    assert_has(client.hover("a.c", "ratio"), &["a silenced check"]);

    client.replace("a.c", "ignore bounds", "ignore division");
    client.settle("a.c");
    assert_eq!(strings(&client.diagnostics("a.c"), "/code"), ["bounds"]);
}
