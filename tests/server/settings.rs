//! `squeeze.toml`, compilation databases and the editor's settings.

use serde_json::json;

use crate::client::Client;
use crate::programs::*;
use crate::project::{Project, assert_has, strings};

const ADD: &str = "int add(int x) { return x + 1; }\n";
const SIZED: &str = "int third(void) { int a[SIZE] = {0}; return a[2]; }\n";

#[test]
fn the_editors_settings_apply_at_once_and_a_wrong_one_is_named() {
    let project = Project::new();
    let mut client = Client::editing(&project, ADD);
    assert_eq!(client.settle("a.c"), ["unchecked"]);
    client
        .configure(json!({"checks": ["overflow"], "timeout": "soon", "path": "not the server's"}));
    assert_eq!(client.settle("a.c"), ["violated"]);
    assert_has(json!(client.received), &["squeeze.timeout is ignored"]);
}

#[test]
fn each_workspace_folder_has_its_own_settings() {
    let project = Project::new();
    let mut client =
        Client::with(&project, json!({"workspace": {"configuration": true}}), json!({}));
    for (folder, size) in [("small", 2), ("large", 3)] {
        client
            .configuration
            .insert(client.uri(folder), json!({"flags": [format!("-DSIZE={size}")]}));
        client.add_folder(folder);
        client.open(&format!("{folder}/a.c"), SIZED);
    }
    client.wait_for_verdicts("small/a.c", &["violated"]);
    client.wait_for_verdicts("large/a.c", &["proved"]);
}

#[test]
fn the_project_file_is_shared_and_followed_and_wins_over_the_editor() {
    let project = Project::with("src/a.c", ADD);
    let mut client = Client::with(&project, json!({}), json!({"checks": ["bounds"]}));
    client.open("src/a.c", ADD);
    assert_eq!(client.settle("src/a.c"), ["unchecked"]);
    project.write("squeeze.toml", "checks = [\"overflow\"]\n");
    client.wait_for_verdicts("src/a.c", &["violated"]);
    assert_eq!(project.verdicts("src/a.c"), ["violated"]);
    assert_eq!(project.verdicts("--checks bounds,assert src/a.c"), ["unchecked"]);
}

#[test]
fn flags_come_from_the_database_the_project_file_and_the_command_line() {
    let project = Project::with("src/a.c", format!("#include <size.h>\n{SIZED}"));
    project
        .write("headers/size.h", "#ifdef SMALL\n#define SIZE 2\n#else\n#define SIZE 3\n#endif\n");
    assert_eq!(project.verdicts("-I headers src/a.c"), ["proved"]);
    project.write("squeeze.toml", "flags = [\"-Wall\", \"-Iheaders\"]");
    assert_eq!(project.verdicts("src/a.c"), ["proved"]);
    assert_eq!(project.verdicts("-DSMALL src/a.c"), ["violated"]);
    project.write("compile_flags.txt", "-DSMALL\n");
    assert_eq!(project.verdicts("src/a.c"), ["violated"]);
}

#[test]
fn the_project_file_may_have_any_encoding() {
    let project = Project::with("a.c", ADD);
    let text = "# é\r\nchecks = [\"overflow\"]";
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
    };
    let latin1 = text.chars().map(|character| character as u8).collect();
    let encodings: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        latin1,
    ];
    for bytes in encodings {
        project.write("squeeze.toml", bytes);
        assert_eq!(project.verdicts("a.c"), ["violated"]);
    }
}

#[test]
fn a_mistake_in_the_project_file_names_the_file_and_the_key() {
    let project = Project::with("a.c", LAST);
    project.write("squeeze.toml", "engine = \"fast\"");
    let run = project.check("a.c");
    assert_eq!(run.status, 2);
    assert_has(run.errors, &["squeeze.toml", "engine", "fast"]);
    let mut client = Client::editing(&project, LAST);
    assert_eq!(client.settle("a.c"), ["violated"]);
    assert_has(&client.diagnostics("a.c")[0]["message"], &["squeeze.toml", "engine"]);
}

#[test]
fn on_save_a_changed_function_waits_and_shows_no_old_verdict() {
    let project = Project::with("squeeze.toml", "verify = \"save\"");
    let mut client = Client::editing(&project, &[SUM, CLEAR].concat());
    assert_eq!(client.settle("a.c"), ["proved", "proved"]);
    let runs = client.solver_runs();
    client.replace("a.c", "a[i] = 0", "a[i + 1] = 0");
    assert_eq!(client.settle("a.c"), ["proved", "waiting"]);
    assert_has(client.hover("a.c", "clear"), &["Save the file"]);
    assert_eq!(client.solver_runs(), runs);
    client.tell("didSave", "a.c");
    assert_eq!(client.settle("a.c"), ["proved", "violated"]);
}

#[test]
fn an_excluded_file_is_checked_only_if_it_is_named() {
    let project = Project::with("lib/squeeze.toml", "exclude = [\"/vendor\", \"*.gen.c\"]");
    for name in ["lib/a.c", "lib/b.gen.c", "lib/vendor/c.c", "vendor/d.c"] {
        project.write(name, ADD);
    }
    let checked = |arguments: &str| {
        strings(&project.check(&format!("--format json {arguments}")).json()["files"], "/path")
    };
    assert_eq!(checked("lib vendor"), ["lib/a.c", "vendor/d.c"]);
    assert_eq!(checked("lib lib/vendor/c.c"), ["lib/a.c", "lib/vendor/c.c"]);
    assert_eq!(checked("--force-exclude lib/a.c vendor/../lib/vendor/c.c"), ["lib/a.c"]);
    assert_has(project.check(".").out, &["in 2 files", "2 files excluded"]);
}
