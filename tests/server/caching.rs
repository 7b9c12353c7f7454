//! Only a change of meaning costs a run of the engine.

use serde_json::json;

use crate::client::Client;
use crate::programs::*;
use crate::project::{Project, Run, SQUEEZE, assert_has, solver_runs};

#[test]
fn comments_white_space_and_other_functions_cost_no_solver_call() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"cache": false}));
    client.open("a.c", &[CLEAR, SUM, ROUNDING].concat());
    let verdicts = client.settle("a.c");
    let runs = client.solver_runs();
    for (old, new) in [
        ("void clear", "// é\n\nvoid clear"),
        ("l += a[i]", "l /* left */ +=\n a[i]"),
        ("rounding", "halves"),
    ] {
        client.replace("a.c", old, new);
        assert_eq!(client.verdicts("a.c"), verdicts);
        assert_eq!(
            client.diagnostics("a.c")[0]["range"]["start"]["line"],
            client.range_of("a.c", "assert(half")["start"]["line"]
        );
    }
    assert_eq!(client.solver_runs(), runs);

    client.replace("a.c", "a[i] = 0", "a[i] = 1");
    assert_eq!(client.verdicts("a.c")[1..], verdicts[1..]);
    client.settle("a.c");
    client.replace("a.c", "a[i] = 1", "a[i] = 0");
    assert_eq!(client.verdicts("a.c"), verdicts);
    assert_eq!(client.solver_runs(), runs + 1);
    assert!(!project.path(".cache").exists());
}

#[test]
fn a_change_to_a_callee_a_macro_or_a_type_reaches_those_that_use_it() {
    let project = Project::new();
    let text = "#define STEP 1\ntypedef int index;\nstatic int start(void) { return 200; }\n\
                int pick(void) { char a[202] = {0}; index i = start(); return a[i + STEP]; }\n";
    let mut client = Client::editing(&project, text);
    for (old, new) in
        [("return 200", "return 201"), ("STEP 1", "STEP 2"), ("typedef int", "typedef char")]
    {
        assert_eq!(client.settle("a.c")[1], "proved");
        client.replace("a.c", old, new);
        assert_eq!(client.settle("a.c")[1], "violated", "{new}");
        client.replace("a.c", new, old);
    }
}

#[test]
fn the_last_squeezer_is_tried_first() {
    let project = Project::new();
    let annotation = "/* @squeezer base 2\n if (i > 0) { remove(a, 0); l -= a[0]; r -= a[n - i]; } else { remove(a, 0); } */";
    let mut client =
        Client::editing(&project, &SUM.replace("for (", &format!("{annotation} for (")));
    client.settle("a.c");
    client.replace("a.c", annotation, "");
    client.settle("a.c");
    // The search chooses a smaller base, and the command line must not inherit the editor's.
    assert_has(client.hover("a.c", "sum_bidi"), &["This squeezer", "length 2,"]);
    project.write("a.c", client.text("a.c"));
    assert_eq!(project.report("a.c")["functions"][0]["checks"][2]["base"], 0);
}

#[test]
fn a_file_reopened_in_a_new_server_is_answered_from_disk() {
    let project = Project::with("a.c", SUM);
    assert_eq!(Client::editing(&project, SUM).settle("a.c"), ["proved"]);
    let mut client = Client::editing(&project, SUM);
    assert_eq!(client.verdicts("a.c"), ["proved"]);
    assert_eq!(client.solver_runs(), 0);
    assert_eq!(runs_of(&project, "a.c"), 0);
    assert_eq!(runs_of(&project, "a.c --no-cache"), 1);
}

#[test]
fn a_damaged_or_deleted_cache_costs_only_time() {
    let project = Project::with("a.c", CLEAR);
    assert_eq!(runs_of(&project, "a.c"), 1);
    for path in project.cached_answers() {
        let bytes = std::fs::read(&path).unwrap();
        std::fs::write(path, &bytes[..bytes.len() - 9]).unwrap();
    }
    assert_eq!([runs_of(&project, "a.c"), runs_of(&project, "a.c")], [1, 0]);
    std::fs::remove_dir_all(project.path(".cache")).unwrap();
    assert_eq!(runs_of(&project, "a.c"), 1);
}

#[test]
fn a_time_out_is_not_remembered_against_a_longer_limit() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"timeout": 0.2}));
    client.freeze_workers();
    client.open("a.c", CLEAR);
    assert_eq!(client.settle("a.c"), ["unknown"]);
    client.configure(json!({"timeout": 60}));
    assert_eq!(client.settle("a.c"), ["proved"]);
}

#[test]
fn a_time_out_of_a_starved_worker_is_not_remembered() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"timeout": 0.2}));
    client.freeze_workers();
    client.open("a.c", CLEAR);
    assert_eq!(client.settle("a.c"), ["unknown"]);
    assert_eq!(project.cached_answers().len(), 0);
}

#[test]
fn the_cache_serves_a_copy_of_the_program_in_another_checkout() {
    let [first, second] = [(); 2].map(|()| Project::with("a.c", SUM));
    assert_eq!(runs_of(&first, "a.c"), 1);
    let script = "cp -R \"$0\" .cache && cp \"$1\" copy && touch -t 200101010000 copy &&
        SQUEEZE_LOG=1 ./copy check a.c";
    let mut command = second.command("sh");
    command.args(["-c", script]).arg(first.path(".cache")).arg(SQUEEZE);
    let run = Run::from(command.output().unwrap());
    assert_eq!((run.status, solver_runs(&run.errors)), (0, 0), "{}", run.errors);
}

/// How often the engine runs in a check that must pass.
fn runs_of(project: &Project, arguments: &str) -> usize {
    let run = Run::from(project.check_command(arguments).env("SQUEEZE_LOG", "1").output().unwrap());
    assert_eq!(run.status, 0, "{}", run.out);
    solver_runs(&run.errors)
}
