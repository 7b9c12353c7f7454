//! Baselines and shards, with which a project adopts `squeeze check` in its CI.

use serde_json::{Value as Json, json};

use crate::programs::*;
use crate::project::{Project, Run, assert_has, items, strings};

/// One access is proved, and one depends on floating point.
const PARTLY: &str = "\
int partly(long double x, int k) {
    int a[4] = {0}, b[4] = {0};
    return a[k & 3] + b[(int)(x * x)];
}
";

fn with_baseline() -> Project {
    let project = Project::with("src/a.c", [LAST, CLEAR, PARTLY, HALF_TYPED].concat());
    assert_eq!(project.check("--write-baseline known.json src").status, 0);
    project
}

fn check_edited(project: &Project, old: &str, new: &str, flags: &str) -> Run {
    let text = project.read("src/a.c");
    assert!(text.contains(old), "{old}");
    project.write("src/a.c", text.replacen(old, new, 1));
    let run = project.check(format!("--baseline known.json src {flags}").trim_end());
    project.write("src/a.c", text);
    run
}

#[test]
fn a_baseline_fails_only_what_has_got_worse() {
    let project = with_baseline();
    for (old, new, status, said) in [
        ("int last", "\n\n// Moved.\nint last", 0, "0 lost proofs, 1 known violation"),
        ("a[n - 1];", "a[\n        n-1];  // Reformatted.", 0, "1 known violation"),
        ("return a[n - 1];", "return n > 0 ? a[n - 1] : 0;", 0, "1 violation gone, 1 new proof"),
        ("void clear", &format!("{ROUNDING}void clear"), 0, "0 lost proofs"),
        (CLEAR, "", 0, "0 lost proofs"),
        ("i < n", "i <= n", 1, "1 new violation"),
        ("return a[n - 1];", "return n % 2 ? a[n - 1] : a[n - 1];", 1, "1 new violation"),
        ("a[i] = 0", "a[(int)(i * 0.5)] = 0", 3, "1 lost proof"),
        ("a[i] = 0", "a[i] = ", 3, "1 lost proof"),
        ("a[4] = {0}, b", "c[4] = {0}, *a = c + (int)x, b", 3, "1 lost proof"),
        ("void clear", "#error stop\nvoid clear", 3, "1 new place that cannot be read"),
        ("return a[n - 1];", "/* return", 3, "1 new place that cannot be read"),
        ("void clear", "/* void clear", 3, "1 new place that cannot be read"),
    ] {
        let run = check_edited(&project, old, new, "");
        assert_eq!(run.status, status, "{new}\n{}", run.out);
        assert_has(&run.out, &[said]);
        assert_eq!(run.out.contains("-->"), status != 0, "{}", run.out);
    }
}

#[test]
fn a_baseline_serves_another_checkout_and_another_folder() {
    let (first, second) = (with_baseline(), Project::new());
    for name in ["src/a.c", "known.json"] {
        second.write(name, first.read(name).replace('\n', "\r\n"));
    }
    let mut command = second.check_command("--baseline ../known.json a.c");
    assert!(command.current_dir(second.path("src")).output().unwrap().status.success());
    let mut command = second.check_command("--baseline known.json");
    assert!(command.arg(second.path("src")).output().unwrap().status.success());
}

#[test]
fn sarif_and_json_say_what_is_new_and_sarif_has_the_baselines_fingerprints() {
    let project = with_baseline();
    let run = check_edited(&project, "i < n", "i <= n", "--format json --sarif out.sarif");
    let functions = &run.json()["files"][0]["functions"];
    let new: Vec<_> = items(functions).map(|function| items(&function["new"]).count()).collect();
    assert_eq!(new, [0, 1, 0, 0]);

    let log: Json = serde_json::from_str(&project.read("out.sarif")).unwrap();
    let results = &log["runs"][0]["results"];
    assert_eq!(strings(results, "/baselineState"), ["unchanged", "new", "unchanged", "unchanged"]);
    let baseline: Json = serde_json::from_str(&project.read("known.json")).unwrap();
    let known = &baseline["baseline"]["src/a.c"]["functions"]["last"]["violations"][0];
    assert_eq!(results[0]["partialFingerprints"]["squeeze/v1"], known["fingerprint"]);
}

#[test]
fn a_baseline_of_version_1_still_opens() {
    let project = Project::with("a.c", [LAST, CLEAR].concat());
    let last = json!({"violations": [{"fingerprint": "cfa70cafa0a5127d:1"}]});
    let files = json!({"a.c": {"functions": {"last": last, "clear": {"proved": true}}}});
    project.write("known.json", format!("\u{feff}{}", json!({"version": 1, "baseline": files})));
    let run = project.check("--baseline known.json a.c");
    assert_eq!(run.status, 0, "{}", run.out);
}

#[test]
fn unchanged_code_that_timed_out_for_the_baseline_has_nothing_new() {
    let project = with_baseline();
    let mut baseline: Json = serde_json::from_str(&project.read("known.json")).unwrap();
    let last = &mut baseline["baseline"]["src/a.c"]["functions"]["last"];
    *last = json!({"timed_out": true, "digest": last["digest"]});
    project.write("known.json", baseline.to_string());
    assert_eq!(project.check("--baseline known.json src").status, 0);
    assert_eq!(check_edited(&project, "a[n - 1]", "a[n]", "").status, 1);
}

#[test]
fn a_proof_is_not_lost_to_a_slow_machine() {
    // No run verifies anything in a microsecond, so the baseline stands for a faster machine's.
    let project = Project::with("a.c", SUM);
    project.check("--timeout 0.000001 --write-baseline known.json a.c");
    let mut baseline: Json = serde_json::from_str(&project.read("known.json")).unwrap();
    let sum = &mut baseline["baseline"]["a.c"]["functions"]["sum_bidi"];
    assert_eq!(sum["timed_out"], true);
    *sum = json!({"proved": true, "digest": sum["digest"]});
    project.write("known.json", baseline.to_string());
    assert_eq!(project.check("--timeout 0.000001 --baseline known.json a.c").status, 0);
    assert_eq!(project.check("--timeout 0.000002 --baseline known.json a.c").status, 3);
}

#[test]
fn writing_a_baseline_keeps_the_files_that_were_not_checked() {
    let project = with_baseline();
    project.write("b.c", LAST);
    project.check("--write-baseline known.json b.c");
    assert_eq!(project.check("--baseline known.json .").status, 0);
    std::fs::remove_file(project.path("b.c")).unwrap();
    project.check("--write-baseline known.json src");
    assert!(!project.read("known.json").contains("b.c"));
}

#[test]
fn a_bad_baseline_is_an_error_and_is_not_replaced() {
    let project = Project::with("a.c", LAST);
    assert_has(project.check("--baseline known.json a.c").errors, &["--write-baseline makes one"]);
    assert_has(project.check("--write-baseline no/known.json a.c").errors, &["cannot write"]);
    for (text, cause) in [
        (LAST, "line 1"),
        ("{\"version\": 1,\n<<<<<<< HEAD\n", "merge conflict at line 2"),
        ("{\"version\": 2}", "newer Squeeze"),
        ("{\"version\": 1, \"files\": []}", "as --write-baseline writes"),
        ("{\"version\": 1, \"baseline\": {\"a.c\":\n{\"function\": {}}}}", "`function`"),
    ] {
        project.write("known.json", text);
        for option in ["--baseline", "--write-baseline"] {
            let run = project.check(&format!("{option} known.json a.c"));
            assert_eq!((run.status, project.read("known.json")), (2, text.into()));
            assert_has(run.errors, &["known.json", cause]);
        }
    }
    assert_eq!((project.check("--sarif a.c a.c").status, project.read("a.c")), (2, LAST.into()));
}

#[test]
fn the_shards_together_say_just_what_one_run_says() {
    let callee = "//@ ensures \\result >= 1;\nint size(int x) { return x < 1 ? 1 : x; }\n";
    let caller =
        |n| format!("//@ ensures \\result > 0;\nint more{n}(int x) {{ return size(x); }}\n");
    let project = Project::with("a.c", callee.to_owned() + &(0..6).map(caller).collect::<String>());
    project.write("broken_callee.c", project.read("a.c").replace("x < 1 ? 1", "x < 1 ? 0"));
    project.write("b.c", [LAST, CLEAR, ROUNDING, "#error stop\n"].concat());
    let said = |arguments: &str| {
        let report = project.check(&format!("--format json {arguments}")).json();
        let each = items(&report["files"])
            .flat_map(|file| items(&file["functions"]).chain(items(&file["diagnostics"])).cloned());
        let timeless = |mut each: Json| {
            each["millis"] = Json::Null;
            each.to_string()
        };
        each.map(timeless).collect::<Vec<_>>()
    };
    let shards = [1, 2, 3].map(|number| said(&format!("--shard {number}/3 .")));
    assert!(shards.iter().all(|shard| !shard.is_empty()));
    let (mut together, mut whole) = (shards.concat(), said("."));
    together.sort();
    whole.sort();
    assert_eq!(together, whole);
    for wrong in ["0/3", "4/3", "1/0", "2", "a/b"] {
        assert_has(project.check(&format!("--shard {wrong} .")).errors, &["K from 1 to N"]);
    }
}
