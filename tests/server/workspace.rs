//! What reaches beyond the open C files: the whole workspace, `squeeze.toml`, and the flags.

use serde_json::{Value as Json, json};

use crate::client::Client;
use crate::programs::*;
use crate::project::{Project, assert_has, strings};

#[test]
fn the_workspace_is_verified_and_a_closed_files_problems_last_until_it_changes() {
    let project = Project::with("squeeze.toml", "exclude = [\"vendor/\"]");
    for (name, text) in [("src/good.c", CLEAR), ("src/bad.c", LAST), ("vendor/bad.c", LAST)] {
        project.write(name, text);
    }
    let mut client = Client::start(&project);
    client.add_folder("");
    client.execute(&json!({"command": "squeeze.verifyWorkspace", "arguments": []}));
    let summary = client.expect("window/showMessage");
    assert_eq!(summary["message"], "Squeeze checked 2 files: 1 violated, 1 proved.");
    assert_eq!(strings(&client.wait_for_problems("src/bad.c", 1), "/code"), ["bounds"]);
    assert!(!json!(client.received).to_string().contains("vendor"));

    client.open("src/bad.c", CLEAR);
    client.wait_for_problems("src/bad.c", 0);
    client.tell("didClose", "src/bad.c");
    client.wait_for_problems("src/bad.c", 1);
    project.write("src/bad.c", CLEAR);
    client.wait_for_problems("src/bad.c", 0);
}

#[test]
fn verifying_the_workspace_can_be_stopped() {
    let project = Project::with("a.c", CLEAR);
    let mut client = Client::start(&project);
    client.add_folder("");
    let frozen = client.freeze_workers();
    client.execute(&json!({"command": "squeeze.verifyWorkspace", "arguments": []}));
    client.wait_for_solver_runs(1);
    client.execute(&json!({"command": "squeeze.stop", "arguments": []}));
    crate::processes::wait_until_gone(&frozen);
    client.open("b.c", LAST);
    client.settle("b.c");
    assert!(!json!(client.received).to_string().contains("Squeeze checked"));
}

#[test]
fn a_mistake_in_the_project_file_is_marked_there_whether_or_not_it_is_open() {
    let text = "# é\r\ntimeout = 50\r\nengine = \"fast\"\r\n";
    let project = Project::with("squeeze.toml", text);
    let mut client = Client::editing(&project, CLEAR);
    let marked = client.wait_for_problems("squeeze.toml", 1);
    assert_has(&marked[0]["message"], &["fast", "`auto`"]);

    client.open("squeeze.toml", text);
    assert_eq!(marked[0]["range"], client.range_of("squeeze.toml", "\"fast\""));
    client.replace("squeeze.toml", "fast", "auto");
    client.wait_for_problems("squeeze.toml", 0);
    client.replace("squeeze.toml", "timeout", "time-out");
    let marked = client.wait_for_problems("squeeze.toml", 1);
    assert_eq!(marked[0]["range"], client.range_of("squeeze.toml", "time-out"));

    client.tell("didClose", "squeeze.toml");
    project.write("squeeze.toml", "");
    client.wait_for_problems("squeeze.toml", 0);
    client.wait_for_problems("a.c", 0);
}

#[test]
fn the_flags_and_headers_in_use_are_listed() {
    let project = Project::with("compile_flags.txt", "-Iinclude\n-DSIZE=3\n");
    project.write("include/size.h", "");
    let text = "#include <size.h>\n#include <assert.h>\n#include \"absent.h\"\n";
    let mut client = Client::editing(&project, text);
    let Json::String(listing) = client.run("squeeze.showFlags", "a.c") else { panic!() };
    let path = |name| project.path(name).display().to_string();
    let folder = format!("-I {}", path("include"));
    assert_has(&listing, &[&path("compile_flags.txt"), &folder, &path("include/size.h")]);
    assert_has(&listing, &["-DSIZE=3", "assert.h", "line 3: the header \"absent.h\""]);
    assert_eq!(client.expect("window/showMessage")["message"], listing);
}
