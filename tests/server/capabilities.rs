//! A client is sent only what it has offered to take, as LSP 3.17 says.

use std::process::{Command, Stdio};

use serde_json::{Value as Json, json};

use crate::client::Client;
use crate::processes::{wait_for, wait_until_gone, workers_of};
use crate::programs::*;
use crate::project::{Project, SQUEEZE, assert_has};

fn offering_only<'a>(project: &'a Project, params: Json) -> Client<'a> {
    let mut client = Client::spawn(project, project.command(SQUEEZE).arg("lsp"));
    client.initialize_with(params, json!({}));
    client
}

#[test]
fn a_client_that_offers_nothing_gets_plain_text_and_commands() {
    let project = Project::new();
    let mut client = offering_only(&project, json!({"capabilities": {}}));
    client.open("a.c", &[SUM, LAST].concat());
    client.settle("a.c");
    let hover = client.hover("a.c", "sum_bidi");
    assert!(hover.starts_with("proved: ") && !hover.contains("```"), "{hover}");
    let diagnostic = client.diagnostics("a.c")[0].take();
    let fields = Vec::from_iter(diagnostic.as_object().unwrap().keys());
    assert_eq!(fields, ["range", "severity", "code", "source", "message"]);
    let actions = client.actions("a.c", client.range_of("a.c", "a[n - 1]"), json!({}));
    let commands = Vec::from_iter(actions.iter().map(|action| &action["command"]));
    assert_eq!(commands, ["squeeze.showTrace"]);
    assert!(client.received.iter().all(|message| message["id"].is_null()));
}

#[test]
fn without_action_literals_an_edit_comes_by_way_of_a_command() {
    let project = Project::new();
    let params = json!({"capabilities": {"workspace": {"applyEdit": true}}});
    let mut client = offering_only(&project, params);
    client.open("a.c", SUM);
    client.settle("a.c");
    let command = client.action("a.c", "sum_bidi", "squeezer").unwrap();
    client.execute(&command);
    let request = client.expect("workspace/applyEdit");
    assert_has(&request["edit"]["changes"][client.uri("a.c")][0]["newText"], &["@squeezer"]);
}

#[test]
fn the_server_ends_with_the_editors_process() {
    let project = Project::new();
    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let mut client = offering_only(&project, json!({"capabilities": {}, "processId": editor.id()}));
    client.open("a.c", CLEAR);
    assert_eq!(client.settle("a.c"), ["proved"]);
    let workers = workers_of(client.server.id());
    editor.kill().unwrap();
    editor.wait().unwrap();
    assert_eq!(wait_for("the exit", || client.server.try_wait().unwrap()).code(), Some(1));
    wait_until_gone(&workers);
}

#[test]
fn typing_that_changes_no_lens_or_hint_refreshes_none() {
    let project = Project::new();
    let refresh = json!({"refreshSupport": true});
    let capabilities = json!({"workspace": {"codeLens": refresh, "inlayHint": refresh}});
    let mut client = Client::with(&project, capabilities, json!({}));
    client.open("a.h", "// header\n");
    client.open("a.c", &format!("#include \"a.h\"\n// source\n{CLEAR}"));
    client.settle("a.c");
    client.lenses("a.c");
    // The refresh that this setting calls for comes after all the earlier ones.
    let refreshes_until = |client: &mut Client, are_lenses_on: bool| {
        client.configure(json!({"lenses": are_lenses_on}));
        client.expect("workspace/codeLens/refresh");
        client.lenses("a.c");
        let earlier = std::mem::take(&mut client.received);
        earlier.iter().filter(|message| message["method"].to_string().contains("refresh")).count()
    };
    refreshes_until(&mut client, false);
    refreshes_until(&mut client, true);
    for _ in 0..5 {
        client.replace("a.c", "source", "source!");
        client.replace("a.h", "header", "header!");
        client.verdicts("a.c");
    }
    assert_eq!(refreshes_until(&mut client, false), 1);
}

#[test]
fn a_busy_server_asks_for_no_second_refresh_until_the_first_is_heeded() {
    const REFRESH: &str = "workspace/codeLens/refresh";
    let project = Project::new();
    let capabilities = json!({"workspace": {"codeLens": {"refreshSupport": true}}});
    let mut client = Client::with(&project, capabilities, json!({"timeout": 100_000}));
    client.freeze_workers();
    client.open("a.c", CLEAR);
    client.expect(REFRESH);
    client.received.clear();
    client.open("b.c", "void nothing(void) {}");
    std::thread::sleep(std::time::Duration::from_secs(1));
    client.lenses("a.c");
    assert!(client.received.iter().all(|message| message["method"] != REFRESH));
    client.expect(REFRESH);
}

#[test]
fn a_diagnostics_code_links_to_its_explanation() {
    let project = Project::new();
    let mut client = Client::editing(&project, LAST);
    client.settle("a.c");
    let link = client.diagnostics("a.c")[0]["codeDescription"]["href"].take();
    let path = link.as_str().unwrap().strip_prefix("file://").unwrap();
    assert_has(std::fs::read_to_string(path).unwrap(), &["# `bounds`", "outside its array"]);
    drop(client);
    assert!(!std::path::Path::new(path).exists());
}

#[test]
fn an_address_in_the_source_is_no_link_in_a_hover() {
    let project = Project::new();
    let text = "char at(int i) { return \"` https://a.example `\"[i]; }\n\
        int broken(void) {\n#error see www.a.example\n}\n";
    let mut client = Client::editing(&project, text);
    client.settle("a.c");
    for place in ["at(", "broken"] {
        let hover = client.hover("a.c", place);
        assert_has(&hover, &["a.example"]);
        let mut prose = hover.split('`').step_by(2);
        assert!(prose.all(|text| !text.contains("s://") && !text.contains("www.")), "{hover}");
    }
}
