//! Worker processes: fairness, limits, crashes, and that none outlives its server.

use std::process::Command;

use serde_json::json;

use crate::client::Client;
use crate::processes::{signal, wait_for, wait_until_gone, workers_of};
use crate::programs::*;
use crate::project::{Project, assert_has};

#[test]
fn one_hard_function_does_not_starve_the_rest() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"timeout": 100_000}));
    client.freeze_workers();
    client.open("a.c", SUM);
    client.wait_for_solver_runs(1);
    client.replace("a.c", "#include", &format!("{LAST}{CLEAR}#include"));
    client.wait_for_status("a.c", |all| {
        all[0]["verdict"] == "violated" && all[1]["verdict"] == "proved"
    });
}

#[test]
fn a_function_that_outlasts_its_first_turn_gives_way_and_gets_another() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"timeout": 100_000}));
    let frozen = client.freeze_workers();
    client.open("a.c", &[SUM, CLEAR].concat());
    client.wait_for_status("a.c", |all| (0..2).any(|at| all[at]["verdict"] == "proved"));
    // If the other function has taken the spare slot, nothing waited, and the first keeps its turn.
    for worker in frozen {
        Command::new("sh").args(["-c", &format!("kill -CONT {worker}")]).output().unwrap();
    }
    assert_eq!(client.settle("a.c"), ["proved", "proved"]);
}

#[test]
fn outdated_work_is_cancelled() {
    let project = Project::new();
    let mut client = Client::with(&project, json!({}), json!({"timeout": 100_000}));
    let frozen = client.freeze_workers();
    client.open("a.c", CLEAR);
    client.wait_for_solver_runs(1);
    client.replace("a.c", "i < n", "i <= n");
    assert_eq!(client.settle("a.c"), ["violated"]);
    wait_until_gone(&frozen);
}

#[test]
fn workers_are_reused() {
    let project = Project::new();
    let mut client = Client::editing(&project, CLEAR);
    client.settle("a.c");
    let first = workers_of(client.server.id())[0];
    client.replace("a.c", "= 0;\n}", "= 1;\n}");
    client.settle("a.c");
    assert!(workers_of(client.server.id()).contains(&first));
}

#[test]
fn a_worker_killed_mid_proof_costs_one_unknown() {
    let project = Project::new();
    let mut client = Client::start(&project);
    let frozen = client.freeze_workers();
    client.open("a.c", CLEAR);
    client.wait_for_solver_runs(1);
    signal("KILL", frozen[0]);
    assert_eq!(client.settle("a.c"), ["unknown"]);
    assert_has(client.hover("a.c", "clear"), &["process failed", "SIGKILL"]);
    // The crash is not remembered, so the same function elsewhere is proved.
    client.open("b.c", CLEAR);
    assert_eq!(client.settle("b.c"), ["proved"]);
}

#[test]
fn a_worker_killed_while_idle_costs_nothing() {
    let project = Project::new();
    let mut client = Client::start(&project);
    let idle = workers_of(client.server.id());
    signal("KILL", idle[0]);
    wait_until_gone(&idle);
    client.open("a.c", CLEAR);
    assert_eq!(client.settle("a.c"), ["proved"]);
}

#[test]
fn a_worker_past_its_memory_limit_gives_unknown() {
    let project = Project::with("a.c", HARD);
    let report = project.report("--memory 1 a.c");
    assert_has(&report["functions"][0]["checks"][0]["reason"], &["memory limit of 1 MB"]);
}

#[test]
fn no_worker_outlives_a_server_that_is_killed_mid_proof() {
    let project = Project::new();
    let mut client = Client::editing(&project, HARD);
    client.wait_for_solver_runs(1);
    let workers = workers_of(client.server.id());
    client.server.kill().unwrap();
    wait_until_gone(&workers);
}

#[test]
fn exit_ends_the_server_and_its_workers_with_the_input_still_open() {
    let project = Project::new();
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut client = Client::editing(&project, HARD);
        let workers = workers_of(client.server.id());
        if shuts_down {
            client.request("shutdown", json!(null));
        }
        client.notify("exit", json!(null));
        assert_eq!(wait_for("the exit", || client.server.try_wait().unwrap()).code(), Some(status));
        wait_until_gone(&workers);
    }
}
