//! How short and plain a failing input is, and when it comes with a reproducer.

use serde_json::{Value as Json, json};

use crate::project::{Project, items};

const HEADERS: &str = "#include <assert.h>\n#include <stdlib.h>\n#include <string.h>\n";

/// The first violated check of the last function.
fn violation(project: &Project, flags: &str) -> Json {
    let report = project.report(&format!("{flags} a.c"));
    let checks = &items(&report["functions"]).last().unwrap()["checks"];
    let violated = items(checks).find(|check| check["verdict"] == "violated");
    violated.unwrap_or_else(|| panic!("nothing is violated: {report:#}")).clone()
}

#[test]
fn the_input_is_short_and_printable_and_leaves_out_what_does_not_matter() {
    for (text, shown) in [
        ("void f(const char *s) { char b[4]; strcpy(b, s); }", r#"s = "aaaa""#),
        ("void f(const char *s) { char b[300]; strcpy(b, s); }", r#"s = "aaaa…" (300 characters)"#),
        (
            "int main(int argc, char **argv) { char b[8]; if (argc > 1) strcpy(b, argv[1]); }",
            r#"argc = 2, argv = ["", "aaaaaaaa"]"#,
        ),
        (
            "int table[99]; int f(unsigned i, int k, const char *t) { return table[i] + k + *t; }",
            "i = 99",
        ),
        ("struct s { int a, b; }; int f(struct s *p) { return p ? p->a / 0 : 1; }", "p != NULL"),
        (
            "void f(int n, int a[n]) { int b[20]; for (int i = 0; i < n; i++) b[i] = a[i]; }",
            "n = 21, a = [0, 0, 0, ",
        ),
    ] {
        let out = Project::with("a.c", format!("{HEADERS}{text}\n")).check("a.c").out;
        let line = out.lines().find_map(|line| Some(line.split_once("counterexample: ")?.1));
        let is_right =
            |line: &str| line == shown || shown.ends_with(' ') && line.starts_with(shown);
        assert!(line.is_some_and(is_right), "{shown} is not in:\n{out}");
    }
}

#[test]
fn json_keeps_the_inputs_that_do_not_matter() {
    let project = Project::with("a.c", "int f(int k, int n) { return k / n; }");
    let inputs = violation(&project, "--no-cache")["counterexample"]["inputs"].take();
    assert_eq!(inputs, json!({"k": 0, "n": 0}));
}

/// That each one offered does fail is tested on all the cases, `reproducers.c` among them.
#[test]
fn each_failure_that_the_sanitizers_can_see_has_a_reproducer() {
    let project = Project::with("a.c", include_str!("../cases/language/reproducers.c"));
    for function in items(&project.report("--reproducers a.c")["functions"]) {
        let name = function["name"].as_str().unwrap();
        let is_offered = items(&function["checks"]).any(|check| check["reproducer"].is_string());
        assert_eq!(function["verdict"], "violated", "{name}");
        assert_eq!(is_offered, !name.starts_with("unseen_"), "{name}");
    }
}
