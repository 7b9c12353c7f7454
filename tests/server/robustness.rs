//! The server outlives bad messages, bad edits and a bad cache.

use serde_json::json;

use crate::client::Client;
use crate::programs::*;
use crate::project::{Project, Run, SQUEEZE, assert_has};

#[test]
fn a_malformed_message_gets_an_error_and_the_next_is_served() {
    let project = Project::new();
    let mut client = Client::editing(&project, LAST);
    let deep = "[".repeat(100_000);
    let bodies: [(&[u8], i64); 6] = [
        (b"{not json", -32700),
        (b"", -32700),
        (b"\xff\xfe", -32700),
        (deep.as_bytes(), -32700),
        (b"[1, 2]", -32600),
        (br#"{"jsonrpc": "1.0", "id": 900, "method": 5}"#, -32600),
    ];
    for (body, code) in bodies {
        client.send_body(body);
        assert_eq!(client.wait(|message| message["error"].is_object())["error"]["code"], code);
    }
    client.send_bytes(
        b"stray text\r\nContent-Length: many\r\n\r\n{}Content-Length: 99999999999999\r\n\r\n",
    );
    client.send_body(br#"{"jsonrpc": "2.0", "id": 77, "result": "to no request"}"#);
    client.notify("textDocument/didChange", json!({"textDocument": 3}));
    assert_eq!(client.exchange("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(client.exchange("no/such/method", json!({}))["error"]["code"], -32601);
    for command in
        [json!({"command": "other"}), json!({"command": "squeeze.showTrace", "arguments": [1]})]
    {
        assert_eq!(client.exchange("workspace/executeCommand", command)["error"]["code"], -32602);
    }
    assert_eq!(client.settle("a.c"), ["violated"]);
}

#[test]
fn messages_out_of_order_do_no_harm() {
    let project = Project::new();
    let mut client = Client::spawn(&project, project.command(SQUEEZE).arg("lsp"));
    client.open("early.c", LAST);
    assert_eq!(client.exchange("shutdown", json!(null))["error"]["code"], -32002);
    client.initialize(json!({}), json!({}));
    assert!(client.exchange("initialize", json!({"capabilities": {}}))["error"].is_object());

    client.replace("early.c", "n - 1", "n");
    client.tell("didSave", "early.c");
    client.tell("didClose", "early.c");
    assert_eq!(client.lenses("early.c"), json!(null));
    client.open("a.c", LAST);
    client.open("a.c", CLEAR);
    assert_eq!(client.settle("a.c"), ["proved"]);
    client.request("shutdown", json!(null));
    assert!(client.exchange("textDocument/codeLens", json!({}))["error"].is_object());
}

#[test]
fn an_edit_out_of_range_is_clamped() {
    let project = Project::new();
    let mut client = Client::editing(&project, &format!("// 😀\n{CLEAR}"));
    let at = |line: u32, character: u32| json!({"line": line, "character": character});
    for (start, end, text) in [
        (at(0, 4), at(0, 4), "inside a character"),
        (at(0, 900), at(0, 3), "backwards"),
        (at(u32::MAX, u32::MAX), at(u32::MAX, 0), LAST),
    ] {
        client.send_change("a.c", json!({"range": {"start": start, "end": end}, "text": text}));
    }
    assert_eq!(client.settle("a.c"), ["proved", "violated"]);
}

#[test]
fn an_edit_with_a_broken_character_is_not_lost() {
    let project = Project::new();
    let mut client = Client::editing(&project, CLEAR);
    let params = json!({
        "textDocument": {"uri": client.uri("a.c"), "version": 1},
        "contentChanges": [{"text": format!("// HALF\n{LAST}")}],
    });
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
    client.send_body(message.to_string().replace("HALF", "\\ud83d").as_bytes());
    assert_eq!(client.settle("a.c"), ["violated"]);
}

#[test]
fn a_cache_folder_that_is_full_read_only_or_no_folder_costs_nothing() {
    for (obstacle, stored) in [
        ("mkdir .cache", 2),
        ("trap '' XFSZ; ulimit -f 0; exec 2>/dev/null", 0),
        ("mkdir .cache; chmod 555 .cache", 0),
        ("touch .cache", 0),
    ] {
        let project = Project::new();
        let mut client = Client::spawn(&project, project.squeeze_after(obstacle).arg("lsp"));
        client.initialize(json!({}), json!({}));
        client.open("a.c", &[CLEAR, LAST].concat());
        assert_eq!(client.settle("a.c"), ["proved", "violated"], "{obstacle}");
        assert_eq!(project.cached_answers().len(), stored, "{obstacle}");
    }
}

#[test]
fn two_servers_share_one_cache() {
    let project = Project::new();
    let text: String = (0..12)
        .map(|n| CLEAR.replace("clear", &format!("f{n}")).replace("] = 0", &format!("] = {n}")))
        .collect();
    let mut clients = [Client::editing(&project, &text), Client::editing(&project, &text)];
    for client in &mut clients {
        assert_eq!(client.settle("a.c"), ["proved"; 12]);
    }
    let mut third = Client::editing(&project, &text);
    assert_eq!(third.verdicts("a.c"), ["proved"; 12]);
    assert_eq!(third.solver_runs(), 0);
}

#[test]
fn an_include_of_a_device_or_a_pipe_does_not_hang() {
    let text = format!("#include \"/dev/zero\"\n#include \"pipe.h\"\n{CLEAR}");
    let project = Project::with("a.c", &text);
    assert!(project.command("mkfifo").arg("pipe.h").status().unwrap().success());
    let mut client = Client::editing(&project, &text);
    assert_eq!(client.settle("a.c"), ["proved"]);
    assert_has(client.diagnostics("a.c"), &["/dev/zero", "pipe.h"]);
    assert_eq!(project.verdicts("a.c"), ["proved"]);
    let Run { status, errors, .. } = project.check("pipe.h");
    assert_eq!(status, 2);
    assert_has(errors, &["pipe.h", "not a regular file"]);
}
