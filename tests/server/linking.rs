//! Calls into the other files of a project, on the command line and in the editor.

use serde_json::json;

use crate::client::Client;
use crate::project::{Project, assert_has, items, strings};

const CALLER: &str = "int slot(unsigned key);
static int table[8];
int lookup(unsigned key) { return table[slot(key)]; }
int first(void) { return table[0] / 2; }
";
const CALLEE: &str = "int slot(unsigned key) { return key % 8; }
int other(void) { return 1; }
";

fn broken_callee() -> String {
    CALLEE.replace("% 8", "% 9")
}

/// The verdict on `lookup`, which is in the first file.
fn verdict(project: &Project, arguments: &str) -> String {
    project.verdicts(arguments).swap_remove(0)
}

#[test]
fn a_call_goes_to_the_file_that_the_command_line_gives() {
    let project = Project::with("a.c", CALLER);
    project.write("good/slot.c", CALLEE);
    project.write("bad/slot.c", broken_callee());
    assert_eq!(verdict(&project, "a.c"), "unknown");
    assert_eq!(verdict(&project, "a.c good"), "proved");
    assert_eq!(verdict(&project, "a.c bad"), "violated");
    assert_eq!(verdict(&project, "a.c good bad"), "unknown");
    project.write("slot.c", CALLEE);
    assert_eq!(verdict(&project, "."), "proved");

    let lookup_in = |shard| {
        let report = project.report(&format!("--shard {shard}/2 ."));
        let mut functions = items(&report["functions"]);
        functions.any(|it| it["name"] == "lookup" && it["verdict"] == "proved")
    };
    assert!(lookup_in(1) != lookup_in(2));
}

#[test]
fn a_chain_of_calls_is_followed_and_a_name_with_rivals_is_not() {
    let project = Project::with("a.c", CALLER);
    let step =
        |own, next| format!("int {next}(unsigned); int {own}(unsigned k) {{ return {next}(k); }}");
    project.write("b.c", step("slot", "second"));
    project.write("c.c", step("second", "third"));
    project.write("d.c", step("third", "last"));
    project.write("e.c", CALLEE.replace("slot", "last"));
    assert_eq!(verdict(&project, "."), "proved");
    // `d.c` is linked for `third`, which must not settle which `last` is meant.
    project.write("c.c", step("second", "last") + &step("more", "third"));
    project.write("d.c", step("third", "last") + &CALLEE.replace("slot", "last"));
    project.write("b.c", step("slot", "second") + &step("also", "third"));
    assert_eq!(verdict(&project, "."), "unknown");
}

#[test]
fn a_database_gives_the_files_and_each_its_own_flags() {
    let project = Project::with("a.c", CALLER);
    project.write("lib/slot.c", CALLEE.replace('8', "SLOTS"));
    project.write("unbuilt.c", broken_callee());
    let entry = |file, command| json!({"directory": ".", "file": file, "command": command});
    let entries = [entry("a.c", "cc -DSLOTS=9"), entry("lib/slot.c", "cc -DSLOTS=8")];
    project.write("compile_commands.json", json!(entries).to_string());
    assert_eq!(verdict(&project, "a.c"), "proved");
    project.write("squeeze.toml", "exclude = [\"lib/\"]");
    assert_eq!(verdict(&project, "a.c"), "unknown");
}

#[test]
fn separate_programs_and_files_that_need_nothing_cost_no_parse() {
    let program = |text| format!("{text}int main(void) {{ return 0; }}\n");
    let project = Project::with("a.c", program(CALLER));
    project.write("b.c", program(CALLEE));
    project.write("c.c", "int slot(unsigned key);\nint alone(void) { return 0; }\n");
    let output = project.check_command(".").env("SQUEEZE_LOG", "1").output().unwrap();
    assert!(!String::from_utf8_lossy(&output.stderr).contains("to link it"));
}

#[test]
fn a_reproducer_names_the_files_to_compile_with() {
    let project = Project::with("a.c", CALLER);
    project.write("lib/slot.c", broken_callee());
    assert_has(project.report("--reproducers ."), &["Compile with lib/slot.c -g"]);
    project.write("lib/slot.c", broken_callee() + "int main(void) { return 0; }\n");
    assert!(!project.report("--reproducers .").to_string().contains("Compile with"));
}

/// A client whose workspace is the project, with `a.c` open.
fn editing_caller(project: &Project) -> Client<'_> {
    let mut client = Client::start(project);
    client.add_folder("");
    client.open("a.c", CALLER);
    client
}

#[test]
fn an_unsaved_edit_turns_the_caller_in_another_file_red_and_back() {
    let project = Project::with("a.c", CALLER);
    project.write("slot.c", CALLEE);
    let mut client = editing_caller(&project);
    client.wait_for_verdicts("a.c", &["proved", "proved"]);
    assert_has(client.run("squeeze.showFlags", "a.c"), &["Linked files", "slot.c"]);
    client.open("slot.c", CALLEE);
    client.settle("slot.c");
    client.settle("a.c");

    // Only `other` itself is lowered again.
    let lowerings = client.lowerings();
    client.replace("slot.c", "return 1", "return 2");
    client.settle("slot.c");
    assert_eq!(client.settle("a.c"), ["proved", "proved"]);
    assert_eq!(client.lowerings(), lowerings + 1);

    client.replace("slot.c", "% 8", "% 9");
    client.wait_for_verdicts("a.c", &["violated", "proved"]);
    assert_eq!(strings(&client.wait_for_problems("a.c", 1), "/code"), ["bounds"]);
    client.replace("slot.c", "% 9", "% 7");
    client.wait_for_problems("a.c", 0);
    client.replace("slot.c", "% 7", "% 10");
    client.wait_for_problems("a.c", 1);
    client.tell("didClose", "slot.c");
    client.wait_for_verdicts("a.c", &["proved", "proved"]);
}

#[test]
fn files_that_come_change_and_go_are_noticed() {
    let project = Project::with("a.c", CALLER);
    let mut client = editing_caller(&project);
    client.wait_for_verdicts("a.c", &["unknown", "proved"]);
    project.write("lib/slot.c", CALLEE);
    client.wait_for_verdicts("a.c", &["proved", "proved"]);
    project.write("lib/slot.c", broken_callee());
    client.tell("didSave", "a.c");
    client.wait_for_verdicts("a.c", &["violated", "proved"]);

    // One that was never saved counts once it defines the name.
    client.open("new.c", &CALLEE.replace("slot", "slo"));
    client.replace("new.c", "slo", "slot");
    client.wait_for_verdicts("a.c", &["proved", "proved"]);
    std::fs::remove_file(project.path("lib/slot.c")).unwrap();
    client.tell("didClose", "new.c");
    client.wait_for_verdicts("a.c", &["unknown", "proved"]);
}

#[test]
fn a_closed_callers_problem_lasts_until_its_callee_changes() {
    let project = Project::with("a.c", CALLER);
    project.write("slot.c", broken_callee());
    let mut client = Client::start(&project);
    client.add_folder("");
    client.execute(&json!({"command": "squeeze.verifyWorkspace", "arguments": []}));
    client.wait_for_problems("a.c", 1);
    project.write("slot.c", CALLEE);
    client.wait_for_problems("a.c", 0);
}
