//! `squeeze check`, as a person and a project's CI use it.

use std::os::unix::fs::{MetadataExt, chown};
use std::process::Stdio;

use serde_json::{Value as Json, json};

use crate::processes::{signal, wait_for, wait_until_gone, workers_of};
use crate::programs::*;
use crate::project::{Project, Run, SQUEEZE, assert_has, items, solver_runs, strings};

fn mixed_project() -> Project {
    let project = Project::with("proved.c", SUM);
    project.write("violated.c", broken_sum());
    project.write("unknown.c", ROUNDING);
    project.write("unsupported.c", HALF_TYPED);
    project.write("empty.c", "");
    project
}

#[test]
fn the_exit_status_tells_the_worst_verdict() {
    let project = mixed_project();
    for (arguments, status) in [
        ("proved.c empty.c", 0),
        ("proved.c unknown.c violated.c", 1),
        ("proved.c unknown.c", 3),
        ("unsupported.c", 3),
        ("--allow-unknown unknown.c unsupported.c", 0),
        ("--allow-unknown violated.c", 1),
        ("violated.c missing.c", 2),
        ("--entry absent proved.c", 2),
        ("--checks bonds proved.c", 2),
        ("--timeout nan proved.c", 2),
        ("-j 0 proved.c", 2),
    ] {
        assert_eq!(project.check(arguments).status, status, "{arguments}");
    }
}

#[test]
fn text_shows_the_source_the_input_the_proof_and_a_summary() {
    let project = mixed_project();
    let run = project.check(".");
    assert_has(
        &run.out,
        &[
            "error[assert]",
            "--> ./violated.c:9:",
            "9 |     assert(l == r);",
            "counterexample: a = [",
        ],
    );
    assert_has(
        &run.out,
        &["sum_bidi proved by a squeezer", "remove(a, ", "assumes: a has n elements (guessed)"],
    );
    let summary = run.out.lines().last().unwrap();
    assert!(
        summary.starts_with(
            "4 functions in 5 files: 1 proved, 1 violated, 1 unknown, 1 unsupported ("
        ),
        "{summary}"
    );
    assert_eq!(run.errors, "");
    assert_eq!(project.check("--quiet proved.c").out.lines().count(), 1);
}

#[test]
fn colour_is_for_those_who_want_it() {
    let project = Project::with("a.c", LAST);
    let is_coloured = |variables: &[&str]| {
        let mut command = project.check_command("a.c");
        command
            .envs(variables.iter().map(|name| (name, "1")))
            .output()
            .unwrap()
            .stdout
            .contains(&0x1b)
    };
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&[]) && !is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn json_has_the_promised_fields() {
    let project = mixed_project();
    let report = project.check("--format json proved.c violated.c missing.c").json();
    assert_eq!(report["version"], 1);
    assert_eq!(strings(&report["files"], "/path"), ["proved.c", "violated.c"]);
    assert_has(&report["errors"], &["missing.c"]);
    let [proved, violated] = [0, 1].map(|file| &report["files"][file]["functions"][0]);
    assert_eq!(
        json!([proved["name"], proved["line"], proved["verdict"]]),
        json!(["sum_bidi", 3, "proved"])
    );
    assert!(proved["millis"].is_u64());
    assert_eq!(strings(&proved["checks"], "/kind"), ["bounds", "bounds", "assert"]);
    let check = &proved["checks"][2];
    assert!(
        check["line"] == 9 && check["method"] == "squeezer" && check["base"].is_u64(),
        "{check}"
    );
    let check = &violated["checks"][2];
    let inputs = &check["counterexample"]["inputs"];
    assert!(check["method"].is_null() && inputs["n"] == items(&inputs["a"]).count(), "{check}");
}

#[test]
fn stats_print_the_search_of_this_run() {
    let project = Project::with("a.c", SUM);
    project.check("a.c");
    let run =
        Run::from(project.check_command("--stats a.c").env("SQUEEZE_LOG", "1").output().unwrap());
    assert_eq!(solver_runs(&run.errors), 1);
    let mut table = run.out.lines().skip_while(|line| !line.starts_with("function"));
    assert_has(table.next().unwrap(), &["base", "candidates", "bank", "phase 1", "phase 3"]);
    let candidates: u64 = table.next().unwrap().split_whitespace().nth(3).unwrap().parse().unwrap();
    assert!(candidates > 0);
}

#[test]
fn entry_reports_one_function_and_merges_the_copies_of_a_check() {
    let text = "static int at(const int *a, int k) { return a[k] + a[0]; }\n\
                int main(void) { int a[2] = {0};\n return at(a, 2); }\n";
    let report = Project::with("a.c", text).report("--entry main a.c");
    assert_eq!(strings(&report["functions"], "/name"), ["main"]);
    let checks = &report["functions"][0]["checks"];
    assert_eq!(strings(checks, "/verdict"), ["violated"]);
    assert_eq!([&checks[0]["line"], &checks[0]["origin"]["line"]], [3, 1]);
}

#[test]
fn function_reports_only_those_that_are_named() {
    let text = "static int at(const int *a, int k) { return a[k]; }\n\
                int first(void) { int a[2] = {0}; return at(a, 0); }\n\
                int half(int n) { return 1 / n; }\n";
    let report = Project::with("a.c", text).report("--function at a.c");
    assert_eq!(strings(&report["functions"], "/name"), ["at"]);
    assert_eq!(strings(&report["functions"], "/verdict"), ["proved"]);
}

#[test]
fn a_proof_says_when_it_rests_on_a_contract_that_is_not_proved() {
    let contract = "//@ ensures \\result >= 1;\nint size(int x)";
    let caller = "//@ ensures \\result > 0;\nint more(int x) { return size(x) + 1; }\n";
    for (body, verdict, is_trusting) in [
        (";", "proved", true),
        ("{ return x < 0 ? 0 : x; }", "unknown", true),
        ("{ return x < 1 ? 1 : x; }", "proved", false),
    ] {
        let report = Project::with("a.c", format!("{contract}{body}\n{caller}")).report("a.c");
        let more = items(&report["functions"]).last().unwrap();
        assert_eq!(more["verdict"], verdict);
        assert_eq!(
            more["assumptions"].to_string().contains("not proved here"),
            is_trusting,
            "{more:#}"
        );
    }
}

#[test]
fn a_folder_is_walked_in_order_less_what_git_ignores() {
    let project = Project::with(".gitignore", "build/\n");
    for name in ["src/b.c", "src/a.h", "build/generated.c", ".hidden/c.c", "notes.txt"] {
        project.write(name, CLEAR);
    }
    let report = project.check("--format json . src/b.c build/generated.c").json();
    assert_eq!(strings(&report["files"], "/path"), ["./src/a.h", "./src/b.c", "build/generated.c"]);
}

#[test]
fn the_results_do_not_depend_on_the_number_of_jobs() {
    let project = mixed_project();
    project.write("many.c", [CLEAR, LAST, include_str!("../../examples/max_ind.c")].concat());
    let [one, four] = [1, 4].map(|jobs| {
        let mut report = project.check(&format!("--format json --no-cache -j {jobs} .")).json();
        let files = report["files"].as_array_mut().unwrap().iter_mut();
        files
            .flat_map(|file| file["functions"].as_array_mut().unwrap())
            .for_each(|f| f["millis"] = Json::Null);
        report
    });
    assert_eq!(one, four);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let project = mixed_project();
    for format in ["text", "json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(
            project.check_command(&format!("--format {format} .")).stdout(writer).output().unwrap(),
        );
        assert_eq!((run.status, run.errors.as_str()), (141, ""));
    }
}

#[test]
fn ctrl_c_prints_what_is_known_and_leaves_no_worker() {
    let project = Project::with("a.c", LAST);
    project.write(
        "b.c",
        (0..50)
            .map(|n| {
                HARD.replace("cubes", &format!("f{n}")).replace("33", &format!("33 + 81 * {n}"))
            })
            .collect::<String>(),
    );
    let out = std::fs::File::create(project.path("out")).unwrap();
    let mut child =
        project.check_command("-j 1 a.c b.c").stdout(out).stderr(Stdio::null()).spawn().unwrap();
    wait_for("the first file", || project.read("out").contains("counterexample").then_some(()));
    let workers = workers_of(child.id());
    signal("INT", child.id());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_has(project.read("out"), &["interrupted after 1 function in 1 file: 1 violated"]);
    wait_until_gone(&workers);
}

#[test]
fn sarif_carries_the_trace() {
    let project = Project::with("é/a.c", broken_sum());
    let result = project.check("--format sarif .").json()["runs"][0]["results"][0].take();
    assert_eq!([&result["ruleId"], &result["level"]], ["assert", "error"]);
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        json!([place["artifactLocation"]["uri"], place["region"]["startLine"]]),
        json!(["%C3%A9/a.c", 9])
    );
    let steps =
        strings(&result["codeFlows"][0]["threadFlows"][0]["locations"], "/location/message/text");
    assert_has(steps.join("\n"), &["input: a = [", "iteration 3", "fails"]);
}

#[test]
fn a_test_that_ends_a_loop_is_no_iteration() {
    for (body, visits) in [
        ("for (i = 0; i < 2; i++) {}", "iteration 1, iteration 2, loop ends"),
        ("while (i < n && n < 0) i++;", "loop ends"),
        ("while (i < 3 && (i < 1 || i == ')')) i++;", "iteration 1, loop ends"),
        ("for (; i < 5; i++) if (i == 1) break;", "iteration 1, iteration 2"),
        ("while (i < 5) { i++; if (i < 2) {} else break; }", "iteration 1, iteration 2"),
        ("do i++; while (i < 2);", "iteration 1, iteration 2"),
        ("while (i < 1 || 6 / (i - 1)) i++;", "iteration 1, iteration 2"),
        (
            "for (; i < 2; i++) for (int j = 0; j < i; j++) {}",
            "iteration 1, loop ends, iteration 2, iteration 1, loop ends, loop ends",
        ),
    ] {
        let text = format!("int f(int n) {{ int i = 0; {body} return i / n; }}");
        let log = Project::with("a.c", text).check("--format sarif a.c").json();
        let flow = &log["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0];
        let steps = strings(&flow["locations"], "/location/message/text");
        let events = steps.iter().filter_map(|step| step.split(':').next());
        let found: Vec<_> = events
            .filter(|event| event.starts_with("iteration") || *event == "loop ends")
            .collect();
        assert_eq!(found.join(", "), visits, "{body}");
    }
}

#[test]
fn fix_keeps_the_owner_and_replaces_no_file_that_it_may_not_write() {
    let project = Project::with("a.c", SUM);
    let mut command = project.squeeze_after("chmod 464 a.c");
    let run =
        Run::from(command.args(["check", "--fix", "--timeout", "60", "a.c"]).output().unwrap());
    assert_has(run.errors, &["cannot fix a.c", "Permission denied"]);
    assert_eq!(project.read("a.c"), SUM);

    project.write("b.c", SUM);
    // Only root can give the file away; anyone else must find it still their own.
    let _ = chown(project.path("b.c"), Some(1234), Some(1234));
    let owner = || project.path("b.c").metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    assert_has(project.check("--fix b.c").out, &["1 annotation inserted"]);
    assert_eq!(owner(), before);
}

#[test]
fn fix_inserts_each_squeezer_once_and_keeps_the_encoding() {
    let project =
        Project::with("a.c", [b"// \xe9\r\n", SUM.replace('\n', "\r\n").as_bytes()].concat());
    assert_has(project.check("--fix a.c").out, &["1 annotation inserted"]);
    let fixed = std::fs::read(project.path("a.c")).unwrap();
    assert!(fixed.starts_with(b"// \xe9\r\n"));
    assert_has(String::from_utf8_lossy(&fixed), &["r = 0;\r\n    /* @squeezer base"]);
    assert_eq!(project.check("--fix a.c").status, 0);
    assert_eq!(std::fs::read(project.path("a.c")).unwrap(), fixed);

    let partly_proved = SUM.replace("assert(l == r);", "assert(l == r);\n    assert(l != 7);");
    project.write("b.c", &partly_proved);
    assert_eq!(project.check("--fix b.c").status, 1);
    assert_eq!(project.read("b.c"), partly_proved);
}

#[test]
fn emitted_proofs_are_indexed_even_if_the_verdict_was_cached() {
    let project = Project::with("a.c", SUM);
    project.check("a.c");
    assert_eq!(project.check("--emit-proof proofs a.c").status, 0);
    let index: Json = serde_json::from_str(&project.read("proofs/index.json")).unwrap();
    let proof = items(&index["proofs"]).find(|proof| proof["method"] == "squeezer").unwrap();
    assert_has(&proof["obligations"], &["rank", "simulation"]);
    for name in strings(&proof["obligations"], "/file") {
        assert_has(project.read(&format!("proofs/{name}")), &["(check-sat)"]);
    }
    assert_eq!(project.check("--emit-proof a.c a.c").status, 2);
}

#[test]
fn the_version_names_z3_and_completions_know_the_options() {
    let output = |arguments: &[&str]| {
        Run::from(Project::new().command(SQUEEZE).args(arguments).output().unwrap()).out
    };
    assert_has(output(&["--version"]), &[env!("CARGO_PKG_VERSION"), "Z3 5."]);
    for shell in ["bash", "zsh", "fish"] {
        assert_has(output(&["completions", shell]), &["emit-proof", "ILP32"]);
    }
}

#[test]
fn unknown_checks_make_one_entry_for_each_function_and_the_summary_counts_their_causes() {
    let picks = |name| {
        format!(
            "int {name}(long double x) {{ int a[4] = {{0}};\n return a[(int)x] +\n a[(int)(x * x)]; }}\n"
        )
    };
    let project = Project::with("a.c", [&picks("one"), &picks("two"), ROUNDING].concat());
    let out = project.check("a.c").out;
    assert_has(
        &out,
        &["2 checks in `one`", "2 checks in `two`", "assert(half", "3  floating point"],
    );
    assert!(!out.contains("x * x"), "{out}");
    assert_has(project.check("--each-check a.c").out, &["a[(int)(x * x)]"]);

    let results = |flags: &str| {
        items(&project.check(&format!("--format sarif {flags}")).json()["runs"][0]["results"])
            .count()
    };
    assert_eq!([results("a.c"), results("--each-check a.c")], [3, 5]);
    assert_eq!(items(&project.report("a.c")["functions"][0]["diagnostics"]).count(), 2);
}

#[test]
fn a_file_that_a_compiler_rejects_does_not_exit_with_0() {
    let project = Project::with("broken.h", "#error in a header\n");
    for (rest, status) in [
        ("/* never closed", 3),
        ("stray text here;", 3),
        ("#error stop", 3),
        ("#if 1", 3),
        ("#include \"broken.h\"", 3),
        ("#if 0\n#error skipped\n#endif", 0),
        ("//@ requires \\true;", 0),
    ] {
        project.write("a.c", format!("{CLEAR}{rest}\n"));
        let run = project.check("a.c");
        assert_eq!(run.status, status, "{rest}\n{}", run.out);
        assert_eq!(run.out.contains("1 file not read in full"), status == 3, "{}", run.out);
    }
}

#[test]
fn no_escape_in_a_name_or_a_source_reaches_the_terminal() {
    let evil = "\u{1b}]0;x\u{7}\u{9b}2J\u{202e}\u{7f}";
    let text = format!(
        "#include <assert.h>\n#error {evil}\n{CLEAR}\
         void f(int n) {{ assert(n != sizeof \"{evil}\"); }} // {evil}\n"
    );
    let project = Project::with(&format!("{evil}\n.c"), text);
    for format in ["text", "json", "sarif"] {
        let mut command = project.check_command(&format!("--reproducers --format {format} ."));
        let run = Run::from(
            command.arg(format!("{evil}.h")).env("CLICOLOR_FORCE", "1").output().unwrap(),
        );
        assert_has(&run.errors, &["cannot check \\u{1b}]0;x"]);
        // Squeeze's own colours start with `ESC [`.
        let shown = (run.out + &run.errors).replace("\u{1b}[", "");
        assert!(!shown.contains(|c: char| evil.contains(c) && !c.is_ascii_graphic()), "{shown:?}");
    }
}

#[test]
fn sarif_keeps_text_as_text_and_meets_the_limits_of_code_scanning() {
    let text = "#include <assert.h>\nvoid f(void) { int a = 0, b = 0, c = 0;\n\
        for (int i = 0; i < 600; i++) { a++; b++; c++; a++; b++; c++; a--; b--; c--; }\n\
        assert(a != 600 || !\"[a](1) {0}\"); }\n";
    let project = Project::with("a.c", text);
    let mut command = project.check_command("--format sarif");
    let log = Run::from(command.arg(project.path("a.c").canonicalize().unwrap()).output().unwrap())
        .json();
    let result = &log["runs"][0]["results"][0];
    assert_has(result["message"]["text"].as_str().unwrap(), &["\\[a\\](1) {{0}}"]);
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "a.c");
    let flow = &result["codeFlows"][0]["threadFlows"][0]["locations"];
    let steps = strings(flow, "/location/message/text");
    assert_eq!(steps.len(), 1000);
    assert!(steps[0].starts_with("input") && steps[999].starts_with("fails"));
    for part in ["/shortDescription/text", "/fullDescription/text", "/help/text"] {
        let texts = strings(&log["runs"][0]["tool"]["driver"]["rules"], part);
        assert!(texts.len() == 1 && (1..1024).contains(&texts[0].len()), "{part}");
    }
}

#[test]
fn headers_are_found_through_links_as_a_compiler_finds_them() {
    let text = "#include \"link/../size.h\"\n#include \"link/once.h\"\n#include \"deep/inner/once.h\"\n\
        int f(void) { int a[SIZE] = {0}; return a[2]; }\n\
        int g(void) { int a[1] = {0}; return a[AGAIN]; }\n";
    let project = Project::with("a.c", text);
    project.write("size.h", "#define SIZE 4\n");
    project.write("deep/size.h", "#define SIZE 2\n");
    let once = "#pragma once\n#ifdef AGAIN\n#undef AGAIN\n#define AGAIN 1\n#else\n#define AGAIN 0\n#endif\n";
    project.write("deep/inner/once.h", once);
    std::os::unix::fs::symlink("deep/inner", project.path("link")).unwrap();
    assert_eq!(project.verdicts("a.c"), ["violated", "proved"]);
}
