//! Verdicts follow the text: its versions, its encodings of position, and its headers.

use serde_json::json;

use crate::client::Client;
use crate::processes::signal;
use crate::programs::*;
use crate::project::{Project, assert_has, strings};

#[test]
fn success_is_not_shown_while_solving_and_no_verdict_outlives_its_version() {
    let project = Project::new();
    let mut client = Client::editing(&project, SUM);
    assert_eq!(client.settle("a.c"), ["proved"]);
    for ((old, new), verdict) in [(SUM_BUG, "violated"), (("i == 2", "i < 0"), "proved")] {
        let frozen = client.freeze_workers();
        client.replace("a.c", old, new);
        assert_eq!(strings(&client.lenses("a.c"), "/command/title"), ["verifying…"]);
        assert_eq!(client.diagnostics("a.c"), json!([]));
        assert!(client.hover("a.c", "sum_bidi").starts_with("**verifying:**"));
        assert_eq!(client.action("a.c", "sum_bidi", "squeezer"), None);
        frozen.into_iter().for_each(|worker| signal("CONT", worker));
        assert_eq!(client.settle("a.c"), [verdict]);
    }
}

#[test]
fn half_typed_code_affects_only_its_own_function() {
    let project = Project::new();
    let mut client = Client::editing(&project, &[CLEAR, LAST, SUM].concat());
    client.settle("a.c");
    client.replace("a.c", "a[n - 1];", "a[n - ");
    assert_eq!(client.verdicts("a.c"), ["proved", "unsupported", "proved"]);
}

#[test]
fn closing_a_file_clears_its_diagnostics() {
    let project = Project::new();
    let mut client = Client::editing(&project, LAST);
    assert_eq!(client.settle("a.c"), ["violated"]);
    client.tell("didClose", "a.c");
    let cleared = client.wait(|message| message["method"] == "textDocument/publishDiagnostics");
    assert_eq!(cleared["params"]["diagnostics"], json!([]));
}

#[test]
fn positions_are_right_in_each_encoding_and_with_each_line_end() {
    let project = Project::new();
    for (encodings, line_end) in
        [(json!(["utf-8", "utf-16"]), "\r\n"), (json!(["utf-16"]), "\r"), (json!(null), "\n")]
    {
        let mut client =
            Client::with(&project, json!({"general": {"positionEncodings": encodings}}), json!({}));
        let text =
            format!("\u{feff}{LAST}").replace("return", "/* é😀 */ return").replace('\n', line_end);
        client.open("a.c", &text);
        client.replace("a.c", "n - 1", "n /* 😀 */");
        assert_eq!(client.settle("a.c"), ["violated"]);
        assert_eq!(client.diagnostics("a.c")[0]["range"], client.range_of("a.c", "a[n /* 😀 */]"));
        assert_eq!(client.lenses("a.c")[0]["range"], client.range_of("a.c", "last"));
    }
}

const USES_HEADER: &str =
    "#include \"size.h\"\nint third(void) { int a[SIZE] = {0}; return a[2]; }\n";

#[test]
fn an_unsaved_header_is_what_its_users_see() {
    let project = Project::with("size.h", "#define SIZE 3\n");
    let mut client = Client::editing(&project, USES_HEADER);
    client.open("size.h", "#define SIZE 3\n");
    assert_eq!(client.settle("a.c"), ["proved"]);
    client.replace("size.h", "3", "2");
    assert_eq!(client.settle("a.c"), ["violated"]);
    client.tell("didClose", "size.h");
    assert_eq!(client.settle("a.c"), ["proved"]);
}

#[test]
fn a_comment_typed_in_a_header_lowers_nothing_again_and_what_follows_it_moves() {
    let project = Project::new();
    let mut client = Client::start(&project);
    client.open("one.h", "// note\n//@ ensures \\result == 1;\nint one(void);\n");
    client.open("a.c", &format!("#include \"one.h\"\nint one(void) {{ return 2; }}\n{CLEAR}"));
    assert_eq!(client.settle("a.c"), ["violated", "proved"]);
    let lowerings = client.lowerings();
    client.replace("one.h", "note", "a longer\n// note");
    assert_eq!(client.verdicts("a.c"), ["violated", "proved"]);
    assert_eq!((lowerings, client.lowerings()), (2, 2));
    let origin = client.diagnostics("a.c")[0]["relatedInformation"][0].take();
    assert_eq!(origin["location"]["range"]["start"]["line"], 2);
    client.replace("one.h", "== 1", "== 2");
    assert_eq!(client.settle("a.c"), ["proved", "proved"]);
}

#[test]
fn a_header_that_appears_or_changes_on_disk_is_noticed_unprompted() {
    let project = Project::new();
    let mut client = Client::editing(&project, USES_HEADER);
    assert_eq!(client.settle("a.c"), ["unsupported"]);
    assert_has(client.diagnostics("a.c"), &["size.h"]);
    for (size, verdict) in [(3, "proved"), (2, "violated")] {
        project.write("size.h", format!("#define SIZE {size}\n"));
        client.wait_for_verdicts("a.c", &[verdict]);
    }
}

#[test]
fn a_clause_in_a_header_is_shown_on_the_function_and_linked_to_its_place() {
    let project = Project::with("one.h", "//@ ensures \\result == 1;\nint one(void);\n");
    let mut client = Client::editing(&project, "#include \"one.h\"\nint one(void) { return 2; }\n");
    assert_eq!(client.settle("a.c"), ["violated"]);
    let diagnostic = client.diagnostics("a.c")[0].take();
    assert_eq!(diagnostic["range"]["start"], client.range_of("a.c", "one(")["start"]);
    assert_eq!(diagnostic["relatedInformation"][0]["location"]["uri"], client.uri("one.h"));
}

#[test]
fn a_buffer_with_no_file_is_verified() {
    let project = Project::new();
    let mut client = Client::start(&project);
    let item = json!({"uri": "untitled:Untitled-1", "languageId": "c", "version": 4, "text": LAST});
    client.notify("textDocument/didOpen", json!({"textDocument": item}));
    let published = client.wait(|message| message["params"]["diagnostics"][0].is_object());
    assert_eq!(
        [&published["params"]["uri"], &published["params"]["version"]],
        [&json!("untitled:Untitled-1"), &json!(4)]
    );
}
